"""A crack growth result in the terminal."""

from collections.abc import Callable
from typing import Any

from rich.table import Table

from fepost.cli.terminal import console
from fepost.flags import WARNING
from fepost.fracture.outcome import cycles_text


def show(summary: dict[str, Any], as_json: bool) -> None:
    if as_json:
        console().print_data(summary)
    else:
        out = console()
        medians = " at the median inputs" if summary["distributions"] else ""
        blocks = f", or {summary['blocks']:,.4g} blocks" if summary.get("blocks") else ""
        life = "run-out, no failure" if summary["runout"] else f"{cycles_text(summary['cycles'])} cycles{blocks}"
        out.print(f"Life{medians}: {life}", style="bold")
        tables = [_stages(summary), _inputs(summary)]
        tables[1:1] = [
            make(summary) for key, make in (("samples", _scatter), ("sensitivity", _alone)) if key in summary
        ]
        for table in tables:
            out.print()
            out.print_table(table, prose=True)
        out.print()
        for note in summary["assumptions"]:
            out.print(note)
    for warning in summary["warnings"]:
        console(stderr=True).print(WARNING + warning, style="yellow", soft_wrap=True)


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


def _share(value: float) -> str:
    return f"{100 * value:.4g} %"


def _table(*headings: str) -> Table:
    return Table(*headings, box=None, pad_edge=False)


def _stages(summary: dict[str, Any]) -> Table:
    table = _table("Stage", f"Size, {summary['input_units']['final']}", "Cycles")
    for stage in summary["stages"]:
        grows = "curve" in stage
        end = "stops: dK meets the threshold" if grows else "never: below the endurance limit"
        size = f"{stage['initial']:.4g} to {stage['final']:.4g}" if grows else ""
        table.add_row(stage["name"], size, end if stage["runout"] else cycles_text(stage["cycles"]))
    return table


def _scatter(summary: dict[str, Any]) -> Table:
    table = _table(
        f"{summary['samples']:,} samples, seed {summary['seed']}",
        "Value",
        f"{_share(summary['confidence'])} confidence",
    )
    rows: dict[str, tuple[str, Callable[[Any], str]]] = {
        "log_mean": ("mean of log N, without run-outs", _figure),
        "log_sd": ("its standard deviation", _figure),
        "lower_bound": ("lower bound (2.5 % fail sooner)", cycles_text),
        "runout_share": ("run-outs", _share),
    }
    if "by_cycles" in summary:
        rows["failure_probability"] = (f"failed by {summary['by_cycles']:,.0f} cycles", _share)
    for key, (label, text) in rows.items():
        ends = dict.fromkeys(map(text, summary["confidence_intervals"][key]))
        table.add_row(label, text(summary[key]), " to ".join(ends))
    return table


def _alone(summary: dict[str, Any]) -> Table:
    table = _table("Scattering alone", "Mean of log N", "Deviation", "Lower bound", "Run-outs")
    for name, row in summary["sensitivity"].items():
        figures = _figure(row["log_mean"]), _figure(row["log_sd"]), cycles_text(row["lower_bound"])
        table.add_row(name.replace("_", "-"), *figures, _share(row["runout_share"]))
    return table


def _inputs(summary: dict[str, Any]) -> Table:
    table = _table("Input", "Value", "")
    for name, value in summary["inputs"].items():
        notes = ["default"] if name in summary["defaults"] else []
        if spread := summary["distributions"].get(name):
            notes.append(f"{spread['distribution']}, {spread['min']:.3g} to {spread['max']:.3g}")
        text = value if isinstance(value, str) else f"{value:.4g} {summary['input_units'][name]}"
        table.add_row(name.replace("_", "-"), text, "; ".join(notes))
    return table
