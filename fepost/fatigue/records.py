"""Load histories and spectra, from the tables that spreadsheets and loggers save."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import FepostError
from fepost.fatigue.sheet import Sheet, read_sheet

MAX_LEVELS = 1000
MAX_VALUE = 1e15

_TIME = {"time", "t", "timestamp", "time_stamp", "date", "datetime", "date_time", "seconds", "step", "sample", "index"}
_TIME |= {"time_s", "t_s", "time_ms", "time_sec", "time_min", "time_h", "elapsed", "elapsed_time"}
_TIME |= {"zeit", "uhrzeit", "datum", "temps"}
_REMARK = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
_LABEL = _REMARK | {"name", "label", "vehicle", "class", "level", "block"}
_SPECTRUM = {
    "factor": {"factor", "factors", "load_factor", "load_factors", "scale", "scale_factor", "multiplier"},
    "count": {"count", "counts", "cycles", "n", "number", "passages", "repetitions", "occurrences"}
    | {"number_of_cycles", "no_of_cycles", "n_cycles", "num_cycles", "cycle_count", "number_of_passages"},
}


class History(NamedTuple):
    factors: dict[int, np.ndarray]
    """The factor at each step, by the index of each load case that has a column."""
    warnings: list[str]


def read_history(path: Path, cases: Sequence[str]) -> History:
    """The history in a file, for load cases of these names."""
    spellings = [{_plain(name), _plain(re.sub(r"\.[a-zA-Z]{3,6}$", "", name))} for name in cases]

    def matches(heading: str) -> list[int]:
        if heading in cases:
            return [case for case, name in enumerate(cases) if name == heading]
        found = ([case for case, names in enumerate(spellings) if word in names] for word in _readings(heading))
        return next(filter(None, found), [])

    sheet = read_sheet(path, lambda heading: bool(matches(heading)) or _is(heading, _TIME | _REMARK))
    wanted = "Head each column with a load case's name: " + ", ".join(cases[:20]) + " ..." * (len(cases) > 20)
    columns: dict[int, int] = {}
    for column, heading in sheet.headings.items():
        if len(found := matches(heading)) > 1:
            raise sheet.error(f"The column {heading!r} fits {len(found)} load cases", wanted)
        if found and columns.setdefault(found[0], column) != column:
            raise sheet.error(f"The load case {cases[found[0]]!r} has two columns", "Keep one")
        if not found and not _is(heading, _TIME | _REMARK):
            close = difflib.get_close_matches(heading[:100], cases, 1)
            raise sheet.error(f"Unknown column {heading!r}", f"Did you mean {close[0]}? " + wanted if close else wanted)
    if not columns:
        raise sheet.error("No column is headed by a load case", wanted)
    factors = dict(zip(columns, _numbers(sheet, list(columns.values()), -MAX_VALUE), strict=True))
    times = [at for at, heading in sheet.headings.items() if _is(heading, _TIME) and at not in columns.values()]
    return History(factors, _check_time(sheet, times[0]) if times and sheet.starts_with_numbers(times[0]) else [])


def _check_time(sheet: Sheet, column: int) -> list[str]:
    """Time plays no part in the count, but it shows a row that is no step, and rows that were sorted by size."""
    heading, cells = sheet.headings[column], [row[column] for row in sheet.rows]
    try:
        times = np.array([cell.replace(",", ".") for cell in cells], float)
    except ValueError:
        if (row := next((at for at, cell in enumerate(cells) if not re.search(r"\d", cell)), None)) is None:
            return []  # Dates, or numbers in groups of digits.
        fault = f"has {word[:40]!r}, which is not a time" if (word := cells[row].strip()) else "has a gap"
        remedy = "Fill in the time or, if the row is no step of the history, delete it"
        raise sheet.error(f"The column {heading!r} {fault}", remedy, row) from None
    back = np.flatnonzero(times[1:] < times[:-1])
    if not len(back):
        return []
    return [
        f"The column {heading!r} of {sheet.path.name} goes back {len(back):,} time(s), first at line "
        f"{sheet.lines[back[0] + 1]}. Cycles are counted in the file's order: unless it joins records, sort it by time."
    ]


def read_spectrum(path: Path) -> np.ndarray:
    """(levels, 2): each load factor, rising, and its count. Factors that never come are left out."""
    known = _LABEL.union(*_SPECTRUM.values())
    sheet = read_sheet(path, lambda heading: _is(heading, known))
    wanted = "Head one column factor and one count"
    if unknown := [heading for heading in sheet.headings.values() if not _is(heading, known)]:
        raise sheet.error(f"Unknown column {unknown[0]!r}", wanted)
    columns = []
    for name, words in _SPECTRUM.items():
        if len(found := [column for column, heading in sheet.headings.items() if _is(heading, words)]) != 1:
            raise sheet.error(f"Has {len(found)} columns for the {name}", wanted)
        columns += found
    factors, counts = _numbers(sheet, columns, 0.0)
    distinct, level = np.unique(factors, return_inverse=True)
    levels = np.column_stack([distinct, np.bincount(level, counts)])
    levels = levels[levels[:, 1] > 0]
    if not levels[:, 0].any():
        raise FepostError("The spectrum holds no cycle", "Give factors and counts above zero", path=path)
    if len(levels) > MAX_LEVELS:
        raise FepostError(f"Has more than {MAX_LEVELS} different factors", "Round them up to fewer", path=path)
    return levels


def _numbers(sheet: Sheet, columns: list[int], lowest: float) -> np.ndarray:
    numbers = sheet.numbers(columns)
    for column, row in np.argwhere((numbers < lowest) | (numbers > MAX_VALUE))[:1]:
        cause = f"The column {sheet.headings[columns[column]]!r} has {numbers[column, row]:g}"
        raise sheet.error(cause, f"Give numbers from {lowest:g} to {MAX_VALUE:g}", row)
    return numbers


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")


def _readings(heading: str) -> list[str]:
    """A heading as it stands, then without a file's ending or a unit in brackets. A per cent sign is no mere unit."""
    bare = re.sub(r"\.[a-zA-Z]{3,6}$|[(\[][^()\[\]]*[)\]]$", "", heading)
    return [] if "%" in heading else [word for word in (_plain(heading), _plain(bare)) if word]


def _is(heading: str, words: set[str]) -> bool:
    return not words.isdisjoint(_readings(heading))
