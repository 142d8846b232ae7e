"""A table of numbers as spreadsheets and loggers save it: any separator or decimal mark, titles and blank rows."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import FepostError
from fepost.text import read_text

MAX_BYTES = 128 * 2**20
MAX_TITLE_LINES = 200
_SEPARATORS = ",;\t| "
_ONE_COLUMN = "\x1f"
_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?\s*%?")
_UNIT = re.compile(r"|-|m?s|sec|min|h|[(\[].*[)\]]")
_GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
"""Such as 1,250, which is a decimal to some and thousands to others."""


def _spelling(mark: str, group: str) -> re.Pattern[str]:
    digits = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d+"
    return re.compile(rf"[-+]?(?:(?:{digits})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


@dataclass(frozen=True, eq=False)
class Sheet:
    """The headings of a table by column, and the rows under them with their line numbers."""

    path: Path
    separator: str
    heading_line: int
    headings: dict[int, str]
    lines: list[int]
    rows: list[list[str]]

    def error(self, cause: str, remedy: str, row: int | None = None) -> FepostError:
        """A fault in this row, or else in the headings."""
        return FepostError(cause, remedy, path=self.path, line=self.heading_line if row is None else self.lines[row])

    def starts_with_numbers(self, column: int) -> bool:
        return all(_NUMERIC.fullmatch(row[column].strip()[:40]) for row in self.rows[:2])

    def numbers(self, columns: Sequence[int]) -> np.ndarray:
        """(columns, rows). One decimal mark must serve for all of them."""
        cells = [row[column] for column in columns for row in self.rows]
        if self.separator != ";" and "_" not in "".join(cells):
            try:
                if np.isfinite(numbers := np.array(cells, float)).all():
                    return numbers.reshape(len(columns), -1)
            except ValueError:
                pass

        def fault(cell: str, cause: str, remedy: str) -> FepostError:
            column, row = divmod(cells.index(cell), len(self.rows))
            return self.error(f"The column {self.headings[columns[column]]!r} {cause}", remedy, row)

        values = self._values(dict.fromkeys(cells), fault)
        return np.array([values[cell] for cell in cells]).reshape(len(columns), -1)

    def _values(self, cells: Iterable[str], fault: Callable[[str, str, str], FepostError]) -> dict[str, float]:
        bare = {cell: _GROUPING.sub("", cell.strip().replace("−", "-").removesuffix("%").strip()) for cell in cells}
        marks = list(_SPELLINGS)
        for cell, word in bare.items():
            if not (fitting := [mark for mark in marks if _SPELLINGS[mark].fullmatch(word)]):
                if not word:
                    raise fault(cell, "has a gap", "Fill in the number, 0 for no load, or delete the row")
                raise fault(
                    cell,
                    f"has {cell.strip()[:40]!r}, which is not a number",
                    "Give a number in each row, all with decimal points or all with decimal commas",
                )
            marks = fitting
        if len(marks) > 1:
            for cell, word in bare.items():
                if _EITHER_WAY.fullmatch(word) and ("," in word or self.separator == ";"):
                    remedy = "Save the numbers without thousands separators, and decimals with two or four places"
                    raise fault(cell, f"has {word}, which may be a decimal or thousands", remedy)
        to_point = str.maketrans({",": ".", ".": None} if marks == [","] else {",": None})
        return {cell: float(word.translate(to_point)) / (100 if "%" in cell else 1) for cell, word in bare.items()}


def read_sheet(path: Path, known: Callable[[str], bool]) -> Sheet:
    """The table in a file. `known` tells the headings that may come, and so the header from the titles above it."""
    text = read_text(path, MAX_BYTES).rstrip("\x1a")
    if text.startswith("PK\x03\x04") or "\0" in text:
        raise FepostError("Is not a text file", "Save the sheet as CSV", path=path)
    start, separator = _find_header(text, known, path)
    rest = text.split("\n", start)[-1]
    reader = _reader(io.StringIO(rest), separator)
    lines, rows = [], []
    try:
        header = [cell.strip() for cell in next(reader)]
        # A header comes again where records were joined; but one of numbers cannot be told from a row.
        wordy = not all(_NUMERIC.fullmatch(cell[:40]) for cell in header if cell)
        for row in reader:
            first = row[0].strip() if row else ""
            again = wordy and row and first == header[0] and _trimmed(row) == _trimmed(header)
            if (first or any(map(str.strip, row))) and not first.startswith("# ") and not again:
                lines.append(start + reader.line_num)
                rows.append(row + [""] * (len(header) - len(row)) if len(row) < len(header) else row)
    except csv.Error as problem:
        raise FepostError(f"Is not a table: {problem}", "Save it as CSV", path=path, line=start + 1) from None
    if rows and _is_units(rows[0]):
        del lines[0], rows[0]
    sheet = Sheet(path, separator, start + 1, {at: cell for at, cell in enumerate(header) if cell}, lines, rows)
    if not rows:
        raise sheet.error("Has no rows under its header", "Give a header row, and then the numbers")
    _refuse_unheaded(sheet)
    return sheet


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _trimmed(row: list[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_units(row: list[str]) -> bool:
    cells = _trimmed(row)
    return all(_UNIT.fullmatch(cell) for cell in cells) and not set(cells) <= {"", "-"}


def _find_header(text: str, known: Callable[[str], bool], path: Path) -> tuple[int, str]:
    """The index of the line that reads most like a header, and the separator that makes it so."""
    lines = [line.rstrip("\n")[:20000] for line in islice(io.StringIO(text), MAX_TITLE_LINES + 2)]

    def candidates(separator: str) -> Iterator[tuple[tuple[int, ...], int, str]]:
        rows = [(at, _trimmed(next(_reader([line], separator), []))) for at, line in enumerate(lines)]
        rows = [(at, row) for at, row in rows if row and not _is_units(row)]
        for (at, row), (_, below) in zip(rows, [*rows[1:], (0, [])], strict=False):
            named = sum(known(cell[:200]) for cell in row if cell)
            over_numbers = len(below) == len(row) and any(_NUMERIC.fullmatch(cell[:40]) for cell in below)
            yield (named > 0 and over_numbers, named, over_numbers, -at, -len(row)), at, separator

    # Where no separator splits the header, there is one column, and a comma in a row is a decimal mark.
    ranked = [candidate for separator in _ONE_COLUMN + _SEPARATORS for candidate in candidates(separator)]
    if not ranked:
        raise FepostError("Holds no table", "Give a header row, and then the numbers", path=path)
    rank, start, separator = max(ranked, key=lambda candidate: candidate[0])
    if not rank[1] and all(_NUMERIC.fullmatch(cell[:40]) for cell in lines[start].replace(separator, " ").split()):
        raise FepostError("Has no header row", "Head each column with its name", path=path, line=start + 1)
    return start, separator


def _refuse_unheaded(sheet: Sheet) -> None:
    """A cell under no heading may be half of a number that a decimal comma split. Row numbers alone may stand so."""
    columns = set(sheet.headings)
    numbers = [row[0].strip() for row in sheet.rows] if 0 not in columns else []
    if any(numbers == [str(first + k) for k in range(len(numbers))] for first in (0, 1)):
        columns.add(0)
    headed = next(column for column in range(len(columns) + 1) if column not in columns)
    for at, row in enumerate(sheet.rows):
        for column in range(headed, len(row)):
            if column not in columns and row[column].strip():
                remedy = "Head every column; with decimal commas, separate the columns by semicolons or tabs"
                raise sheet.error(f"Column {column + 1} has {row[column].strip()[:40]!r} but no heading", remedy, at)
