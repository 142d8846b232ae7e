"""The table of all holes: which columns it has, and the text of each cell."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fepost.result import Screening
from fepost.viewing.scale import ratio_text
from fepost.writers.report.figures import count, figure, percent, point


class Heading(NamedTuple):
    key: str
    title: str
    unit: str


class Table(NamedTuple):
    """The numeric columns. Those with no value at all are left out, but for the one that the verdict rests on."""

    headings: list[Heading]
    cells: list[str]
    """For each row, its cells as HTML. They hold only numbers, and thousands of rows are faster joined here."""
    centres: list[str]
    notes: list[str]


_Format = Callable[[float], str]
_short: _Format = partial(figure, digits=3)
_SIZES: dict[str, tuple[str, _Format]] = {"radius": ("Radius", _short), "thickness": ("Thick\xadness", _short)}
_COLUMNS: dict[str, dict[str, tuple[str, _Format]]] = {
    "screen": {
        "utilisation": ("Utili\xadsation", ratio_text),
        "uncertainty": ("Uncer\xadtainty", percent),
        "stress_range": ("Range", figure),
        "limit": ("Limit", figure),
        "fisher_utilisation": ("By Fisher", ratio_text),
        "load_factor": ("Load factor", _short),
        "scf": ("SCF", _short),
        **_SIZES,
        "required_radius": ("Required radius", _short),
        "clearance": ("Clear\xadance", _short),
    },
    "life": {
        "damage": ("Damage", ratio_text),
        "life_cycles": ("Life", count),
        "years_left": ("Years left", count),
        "crack_growth_cycles": ("Crack growth", partial(count, endless="no growth")),
        "stress_range": ("Largest range", figure),
        "uncertainty": ("Uncer\xadtainty", percent),
        "utilisation": ("Utili\xadsation", ratio_text),
        "scf": ("SCF", _short),
        **_SIZES,
        "required_radius": ("Required radius", _short),
        "clearance": ("Clear\xadance", _short),
    },
}


def hole_table(result: Screening, rows: list[dict[str, Any]]) -> Table:
    headings, columns = [], []
    for key, (title, text) in _COLUMNS[result.job].items():
        values = [row.get(key) for row in rows]
        if key == result.measure or any(value is not None for value in values):
            headings.append(Heading(key, title, _unit(result, key)))
            cells = {value: f"<td>{'–' if value is None else text(value)}</td>" for value in set(values)}
            columns.append([cells[value] for value in values])
    centres = [point(row["centre"], row["radius"]) for row in rows]
    notes = ["; ".join(filter(None, [row["instance"], row["set"], row["reason"], *row["flags"]])) for row in rows]
    return Table(headings, list(map("".join, zip(*columns, strict=True))), centres, notes)


def _unit(result: Screening, key: str) -> str:
    if key.endswith("_cycles"):
        return result.details["loading"]["unit"]
    dimension = result.columns[key].dimension
    return result.settings.units.label(dimension) if dimension else "%" if key == "uncertainty" else ""
