"""A result in the terminal: the worst holes, and all that the user must not overlook."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Column, Table
from rich.text import Text

from fepost.cli.terminal import console
from fepost.errors import listing
from fepost.flags import WARNING
from fepost.result import FAIL, MARGINAL, NOT_ASSESSED, PASS, Screening
from fepost.viewing.scale import ratio_text

SHOWN = 12
STYLES = {FAIL: "bold red", MARGINAL: "bold yellow", NOT_ASSESSED: "bold magenta", PASS: "green"}
_HEADINGS = {
    "screen": {
        "radius": "Radius",
        "stress_range": "Range",
        "limit": "Limit",
        "utilisation": "Util.",
        "uncertainty": "+/-",
        "fisher_utilisation": "Fisher",
        "scf": "SCF",
    },
    "life": {
        "stress_range": "Range",
        "damage": "Damage",
        "life_cycles": "Life",
        "years_left": "Years",
        "crack_growth_cycles": "Growth",
        "scf": "SCF",
    },
}


def show(result: Screening, folder: Path) -> None:
    out = console()
    if len(result.holes):
        out.print_table(_table(result))
        if len(result.holes) > SHOWN:
            out.print(f"The worst {SHOWN} are shown; holes.csv has them all.")
    alarming = [line for line in result.assumptions if line.startswith(WARNING)]
    assumed = [line for line in result.assumptions if line not in alarming]
    for title, lines in (("Assumed", assumed), ("To note", alarming + _warnings(result))):
        if lines:
            out.print(f"\n{title}", style="bold")
            out.print(_bullets(lines))
    out.print(Text("\n") + _counts(result))
    out.print(f"Results are in {folder}" + (": open report.html." if result.settings.report else "."), soft_wrap=True)


def _bullets(lines: list[str]) -> Table:
    grid = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 1))
    for line in lines:
        grid.add_row("-", line)
    return grid


def _table(result: Screening) -> Table:
    rows, units = result.rows[:SHOWN], result.settings.units
    keys = [key for key in _HEADINGS[result.job] if key in result.columns]
    keys = [key for key in keys if not all(math.isnan(value) for value in result.values(key))]
    table = Table("Hole", "Kind", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for key in keys:
        dimension = result.columns[key].dimension
        unit = f"\n{units.label(dimension)}" if dimension else ""
        table.add_column(_HEADINGS[result.job][key] + unit, justify="right")
    table.add_column("Verdict")
    for hole, row in zip(result.order, rows, strict=False):
        cells = ("endless" if math.isinf(result.values(key)[hole]) else _number(key, row[key]) for key in keys)
        table.add_row(row["id"], row["kind"], *cells, Text(row["verdict"], STYLES[row["verdict"]]))
    return table


def _number(key: str, value: Any) -> str:
    if value is None:
        return "-"
    if key == "uncertainty":
        return f"{value:.0%}"
    if key in ("utilisation", "fisher_utilisation", "damage"):
        return ratio_text(value, 3 if key == "damage" else 2)
    return f"{value:.2f}" if key == "scf" else f"{value:.4g}"


def _counts(result: Screening) -> Text:
    if not len(result.holes):
        return Text("No round hole was found, so nothing was checked.", STYLES[NOT_ASSESSED])
    parts = [Text(f"{count} {verdict}", STYLES[verdict]) for verdict, count in result.counts.items() if count]
    return Text(f"{len(result.holes)} hole{'s' * (len(result.holes) != 1)}: ") + Text(", ").join(parts) + Text(".")


def _warnings(result: Screening) -> list[str]:
    lines, rows = [], result.rows
    for reason, _ in Counter(row["reason"] for row in rows if row["reason"]).most_common():
        lines.append(f"{listing([row['id'] for row in rows if row['reason'] == reason], 4)} not assessed: {reason}.")
    length = result.settings.units.length
    lines += [
        f"{row['id']} would need a radius of about {row['required_radius']:.3g} {length}."
        for row in rows[:SHOWN]
        if row["required_radius"]
    ]
    ids = result.values("id")[result.order]
    for flag, raised in result.flags.items():
        if raised.any():
            lines.append(f"{listing(ids[raised[result.order]].tolist(), 4)}: {flag.meaning} {flag.advice}")
    if kinds := Counter(opening.kind for opening in result.holes.openings):
        listed = ", ".join(f"{count} x {kind}" for kind, count in kinds.items())
        lines.append(f"Openings that were not checked: {listed}. holes.json says where they are, and why.")
    return lines
