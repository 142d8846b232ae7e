"""`fepost inspect`."""

from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter
from rich.table import Table

from fepost.cli.options import HoleOptions, ReadOptions, settings_from
from fepost.cli.terminal import console, progress_bar
from fepost.errors import FepostError, listing
from fepost.flags import WARNING

_MOST_ROWS = 40


def inspect(
    *files: Path,
    json: Annotated[bool, Parameter(group="Output")] = False,
    reading: ReadOptions | None = None,
    finding: HoleOptions | None = None,
) -> None:
    """Say what is in the files, what will be used and what is missing.

    A bare mesh or deck is enough: the holes, and how finely each is meshed, are listed before any solve.

    Parameters
    ----------
    files
        A mesh or a deck, result files, or both.
    json
        Print everything as JSON.
    """
    from fepost.holes import find_holes
    from fepost.readers import read_model
    from fepost.writers.inspection import describe

    settings = settings_from(reading, finding)
    problems: list[FepostError] = []
    with progress_bar() as progress:
        progress("Reading", 0, 0)
        model = read_model(files, settings, problems.append)
        for done, case in enumerate(model.load_cases):
            progress("Checking the load cases", done, len(model.load_cases))
            try:
                case.load()
            except FepostError as problem:
                problems.append(problem)
        progress("Finding holes", 0, 0)
        found = describe(model, find_holes(model, settings), problems)
    if json:
        console().print_data(found)
    else:
        _show(found, settings.units.length)


def _show(found: dict[str, Any], unit: str) -> None:
    from fepost.writers.inspection import ENOUGH_EDGES

    def counts(table: dict[str, int]) -> str:
        return ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in table.items() if count)

    thickness = " to ".join(dict.fromkeys(f"{t:.4g}" for t in found["thickness_range"] or ()))
    shapes = counts({name: found[name] for name in ("quads", "triangles", "quadratic")})
    facts = {
        "Files": listing(found["files"]),
        "Units": found["units"],
        "Mesh": f"{found['nodes']} nodes, {found['shell_elements']} shell elements ({shapes})",
        "Set aside": counts(found["set_aside"]),
        "Size": " x ".join(f"{size:.5g}" for size in found["size"]) + f" {unit}",
        "Thickness": f"{thickness} {unit}" if thickness else "unknown",
        "Shell theory": counts(found["theory"]),
        "Instances": found["instances"] and listing(found["instances"]),
        "Sets": found["sets"] and listing(found["sets"]),
        "Load cases": listing([f"{k + 1} {name}" for k, name in enumerate(found["load_cases"])], _MOST_ROWS),
        "Holes": f"{len(found['holes'])}, and {len(found['openings'])} other openings",
    }
    terminal = console()
    for label, text in facts.items():
        if text:
            terminal.print(f"{label + ':':14}{text}", soft_wrap=True)

    holes = sorted(found["holes"], key=lambda hole: round(hole["edges_per_turn"]))
    _table(
        f"Holes, coarsest mesh first ({unit})",
        ["Hole", "Kind", "Centre", "Radius", "Thickness", "Edges/turn", "Remarks"],
        [
            [hole["id"], hole["kind"], *_numbers(hole, "radius", "thickness"), f"{hole['edges_per_turn']:.0f}",
             ", ".join(["coarse"] * hole["coarse"] + hole["flags"])]
            for hole in holes
        ],
    )  # fmt: skip
    _table(
        f"Openings that will not be checked ({unit})",
        ["Opening", "Kind", "Centre", "Size", "Why"],
        [[item["id"], item["kind"], *_numbers(item, "size"), item["reason"]] for item in found["openings"]],
    )
    advice = [f"Give the coarse holes at least {ENOUGH_EDGES} linear elements round the edge."]
    lines = found["notes"] + advice * any(hole["coarse"] for hole in holes)
    lines += [f"{WARNING}{problem}" for problem in found["problems"]] or ["Nothing is missing for `fepost screen`."]
    terminal.print("", *lines, sep="\n", soft_wrap=True)


def _numbers(item: dict[str, Any], *keys: str) -> list[str]:
    """The centre and some sizes, without the rounding noise of a centre that lies on an axis."""
    centre = ", ".join(f"{x if abs(x) > 1e-4 * item[keys[0]] else 0:.6g}" for x in item["centre"])
    return [centre, *("unknown" if item[key] is None else f"{item[key]:.4g}" for key in keys)]


def _table(title: str, headings: list[str], rows: list[list[str]]) -> None:
    if not rows:
        return
    table = Table(*headings, box=None, pad_edge=False)
    table.columns[headings.index("Centre")].no_wrap = True
    for row in rows[:_MOST_ROWS]:
        table.add_row(*row)
    terminal = console()
    terminal.print(f"\n{title}")
    terminal.print_table(table, prose=True)
    if len(rows) > _MOST_ROWS:
        terminal.print(f"and {len(rows) - _MOST_ROWS} more, which --json lists.")
