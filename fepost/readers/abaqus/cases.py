"""Results files to load cases: one for each frame of each job."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.errors import FepostError
from fepost.model import LoadCase, StressField
from fepost.readers.abaqus.columns import Columns, Conflict
from fepost.readers.abaqus.faces import face_values
from fepost.readers.abaqus.field import global_field
from fepost.readers.abaqus.locate import locate
from fepost.readers.abaqus.mesh import Mesh
from fepost.readers.abaqus.origin import check_continuity, job_notes, step_notes
from fepost.readers.abaqus.passage import Passage
from fepost.readers.abaqus.sections import Sections
from fepost.readers.abaqus.table import FORCES, MOMENTS, REQUEST, STRESS, Frame, Position, Results, Table
from fepost.readers.cases import case_name, file_names
from fepost.settings import Settings


@dataclass(frozen=True, eq=False)
class _Case:
    frame: Frame
    place: Passage
    field: StressField
    means: np.ndarray
    """(cells, 12): each cell's mean stress on both faces."""
    notes: list[str]

    @property
    def covered(self) -> np.ndarray:
        return ~np.isnan(self.means[:, 0])

    def load(self) -> StressField:
        return self.field


def load_cases(
    files: dict[Path, Results], mesh: Mesh, sections: Sections, settings: Settings
) -> tuple[tuple[LoadCase, ...], list[str]]:
    """The load cases, in the order of the files, and the notes on them."""
    if not files:
        return (), []
    notes = [note for results in files.values() for note in results.notes]
    cases: list[_Case] = []
    for tables in _frames(files, notes):
        try:
            found = [_case(tables, mesh, sections, settings)]
        except Conflict:  # a job that was run again under the same name, and reported to another file
            paths = dict.fromkeys(table.place.path for table in tables)
            found = [_case([t for t in tables if t.place.path == path], mesh, sections, settings) for path in paths]
        for case in filter(None, found):
            if twin := next((other for other in cases if _repeats(case, other)), None):
                notes.append(f"{case.place.path.name} repeats a frame of {twin.place.path.name}, which is used once.")
            else:
                cases.append(case)
    if not cases:
        raise FepostError("Has no results for the deck's shell elements", REQUEST, path=next(iter(files)))
    names = _names(cases)
    for case in cases:
        notes += case.notes + job_notes(case.frame, case.place, mesh)
    # Each file's strongest frame stands for it: an unloaded one is only noise.
    for case in {c.place.path: c for c in sorted(cases, key=lambda c: np.nansum(abs(c.means)))}.values():
        check_continuity(case.means, case.place, mesh, sections)
    counts = [int(case.covered.sum()) for case in cases]
    if min(counts) < len(mesh):
        subject = "The files have" if len(set(counts)) == 1 else f"Load case {names[counts.index(min(counts))]} has"
        notes.append(f"{subject} results for {min(counts)} of {len(mesh)} shell elements.")
    notes += step_notes([case.frame for case in cases], mesh.deck)
    return tuple(LoadCase(name, case.load) for name, case in zip(names, cases, strict=True)), notes


def _frames(files: dict[Path, Results], notes: list[str]) -> list[list[Table]]:
    frames: dict[tuple[str, ...], list[Table]] = defaultdict(list)
    for path, results in files.items():
        tables = [table for table in results.tables if not table.frame.mode]
        if len(tables) < len(results.tables):
            notes.append(f"The eigenmodes in {path.name} are left out: their stresses have no scale.")
        if not any(table.values.keys() & {*STRESS, *FORCES, *MOMENTS} for table in tables):
            held = "eigenmodes" if len(tables) < len(results.tables) else ", ".join(list(results.variables)[:12])
            raise FepostError(
                "Holds no stress components or section forces of shells" + (f", only {held}" if held else ""),
                REQUEST,
                path=path,
            )
        for table in tables:
            if table.frame.job.casefold() != tables[0].frame.job.casefold():
                raise table.place.error(
                    f"This report is from another job, {table.frame.job}, than the first, {tables[0].frame.job}",
                    "Abaqus/CAE appends to an old report: write each job's to a new file",
                )
            frames[table.frame.job.casefold(), table.frame.step.casefold(), table.frame.increment].append(table)
    return list(frames.values())


def _case(tables: list[Table], mesh: Mesh, sections: Sections, settings: Settings) -> _Case | None:
    """Of a frame that is given at several positions, the one that covers most."""
    found = []
    for position in Position:
        own = [table for table in tables if table.position is position]
        if own and (parts := locate(own, mesh)):
            columns = Columns(parts, mesh, sections)
            if columns.has(STRESS + FORCES + MOMENTS) or not sections.assessable(columns.cells).any():
                faces, place = face_values(columns, sections, settings), parts[0].table.place
                field = global_field(faces, mesh, sections, settings.units.factor("stress"), place)
                found.append(_Case(tables[0].frame, place, field, _means(field), faces.notes))
    best = max(found, key=lambda case: case.covered.sum(), default=None)
    if best and len(found) > 1:
        best.notes.append(
            f"A frame is given at several positions: that of {best.place.path.name} line {best.place.line} is used."
        )
    return best


def _means(field: StressField) -> np.ndarray:
    both = np.hstack([field.top, field.bottom]).astype(np.float32)
    if field.rows is None:
        return both
    return np.mean(both[field.rows], axis=1, where=field.rows[..., None] >= 0)


def _repeats(case: _Case, other: _Case) -> bool:
    """One frame in two files would count as two states with no range between them, and every hole would pass."""
    if case.place.path == other.place.path or case.frame.increment != other.frame.increment:
        return False
    shared = case.covered & other.covered
    if case.frame.step.casefold() != other.frame.step.casefold() or not shared.any():
        return False
    return bool(abs(case.means[shared] - other.means[shared]).max() <= 2e-3 * abs(case.means[shared]).max())


def _names(cases: list[_Case]) -> list[str]:
    """The step's name; with the increment where a step has several, and the file's where that is still not enough."""
    paths = list(dict.fromkeys(case.place.path for case in cases))
    files = dict(zip(paths, file_names(paths), strict=True))
    frames = Counter((case.place.path, case.frame.step) for case in cases)
    names = [
        case_name(case.frame.step, case.frame.increment if frames[case.place.path, case.frame.step] > 1 else "")
        for case in cases
    ]
    counts = Counter(name.casefold() for name in names)
    return [
        name if name and counts[name.casefold()] == 1 else case_name(files[case.place.path], name)
        for name, case in zip(names, cases, strict=True)
    ]
