"""Abaqus's output databases, by way of the file that plugins/abaqus_export.py writes in Abaqus's own Python."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost.errors import FepostError
from fepost.model import LoadCase, ShellModel
from fepost.plugins.abaqus_export import is_export
from fepost.readers.cases import file_names, uniquely_named
from fepost.readers.odb.export import Export
from fepost.readers.odb.field import read_field
from fepost.readers.odb.launcher import run_exporter
from fepost.readers.odb.mesh import Mesh
from fepost.settings import Settings
from fepost.text import read_bytes

_NLGEOM = "The job has NLGEOM: its stresses are put on the undeformed mesh, and cannot be scaled or added."


def recognise(path: Path, head: bytes) -> bool:
    """An export is known by its content; an ODB, whose layout is not published, by its name."""
    return is_export(head) or path.suffix.lower() == ".odb"


def read(paths: Sequence[Path], settings: Settings) -> ShellModel:
    """The model in ODBs or exports of one mesh, with the load cases of them all."""
    heads = {path: read_bytes(path, 64) for path in paths}
    for path, head in heads.items():
        if not recognise(path, head):
            raise FepostError(
                "Cannot be read together with an ODB", "An ODB holds its own mesh: give it alone", path=path
            )
    exports = [Export(path) if is_export(head) else run_exporter(path) for path, head in heads.items()]
    # Damaged numbers overflow or cancel to NaN, which counts as unknown from here on.
    with np.errstate(all="ignore"):
        mesh = Mesh(exports[0], settings.units)
    cases, notes = [], [*mesh.model.notes]
    source_of: dict[tuple[int, int], Export] = {}
    for export, stem in zip(exports, file_names(list(heads)), strict=True):
        if any(export.fingerprint(part) != exports[0].fingerprint(part) for part in ("nodes", "connectivity")):
            raise FepostError(
                f"Its mesh is not that of {paths[0].name}", "Screen each model on its own", path=export.source
            )
        notes += [*export.notes, *(_NLGEOM for case in export.cases if case["nlgeom"])]
        for k, name in enumerate(_case_names(export)):
            member, name = f"stress/{k}", f"{stem}:{name}" if len(exports) > 1 else name
            # One frame in two files would count as two states with no range between them, and every hole would pass.
            if (first := source_of.setdefault(export.fingerprint(member), export)) is not export:
                notes.append(f"Load case {name} repeats one of {first.source.name}, which is used once.")
            else:
                cases.append(LoadCase(name, partial(read_field, export, member, mesh, settings)))
    return replace(mesh.model, load_cases=uniquely_named(cases), files=tuple(heads), notes=tuple(dict.fromkeys(notes)))


def _case_names(export: Export) -> list[str]:
    """The step's name; with Abaqus's load case, or the frame's number where a step has several."""
    per_step = Counter(case["step"] for case in export.cases)
    return [
        f"{case['step']}:{case['load_case'] or case['frame']}"
        if case["load_case"] or per_step[case["step"]] > 1
        else case["step"]
        for case in export.cases
    ]
