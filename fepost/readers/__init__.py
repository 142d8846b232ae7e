"""Files to a ShellModel."""

import importlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost.errors import FepostError
from fepost.model import LoadCase, ShellModel, StressField
from fepost.settings import Settings
from fepost.text import read_bytes


def read_model(paths: Sequence[str | Path], settings: Settings, *, need_stress: bool = True) -> ShellModel:
    """The shell model in these files, in mm and MPa."""
    files = [Path(path) for path in paths]
    if all(path.suffix in (".vtu", ".vtk", ".xdmf") for path in files):
        models = [_read(path, settings) for path in files]
        model = replace(models[0], load_cases=sum((m.load_cases for m in models), ()), files=tuple(files))
    else:
        odb = files[0].suffix in (".odb", ".npz") and read_bytes(files[0], 1)
        model = importlib.import_module("fepost.readers." + ("odb" if odb else "abaqus")).read(files, settings)
    if settings.thickness:
        model = replace(model, thickness=np.where(np.isnan(model.thickness), settings.thickness, model.thickness))
    if need_stress and not model.load_cases:
        raise FepostError("Holds no stresses", path=files[0])
    return model


def _read(path: Path, settings: Settings) -> ShellModel:
    import meshio
    import pyvista

    grid = pyvista.from_meshio(meshio.read(path)) if path.suffix == ".xdmf" else pyvista.read(path)
    length, stress = settings.units.factor("length"), settings.units.factor("stress")
    nodes = np.full((grid.n_cells, 8), -1, np.int32)
    for kind, slots in {5: [0, 1, 2], 9: [0, 1, 2, 3], 22: [0, 1, 2, 4, 5, 6], 23: list(range(8))}.items():
        cells = np.flatnonzero(grid.celltypes == kind)
        nodes[cells[:, None], slots] = grid.cell_connectivity[grid.offset[cells, None] + np.arange(len(slots))]
    points, rows = np.array(grid.points, float) * length, None
    if (nodes >= 0).sum() == len(points):
        points, merged = np.unique(points, axis=0, return_inverse=True)
        rows, nodes = nodes[:, :4], np.where(nodes < 0, -1, merged[nodes]).astype(np.int32)
    arrays = {k.lower(): np.array(v) for d in (grid.point_data, grid.cell_data, grid.field_data) for k, v in d.items()}
    t = np.broadcast_to(arrays.get("thickness", np.nan), grid.n_cells).astype(float)
    if "n" in arrays:
        n, m = arrays["n"] / t[:, None], 6 * arrays["m"] / t[:, None] ** 2
        arrays |= {"top": n + m, "bottom": n - m}
    faces = [v for k, v in arrays.items() if any(w in k for w in ("top", "upper", "spos"))]
    faces += [v for k, v in arrays.items() if any(w in k for w in ("bottom", "lower", "sneg"))]
    faces = [stress * (v if v.shape[1] == 6 else v[:, [0, 4, 8, 1, 5, 2]]) for v in faces]
    where = "corner" if rows is not None else "node" if any(k != "RF" for k in grid.point_data) else "cell"
    cases = (LoadCase(path.stem, partial(StressField, where, *faces, rows)),) if len(faces) == 2 else ()  # type: ignore
    midsides = nodes[:, 4:].copy() if (nodes[:, 4] >= 0).any() else None
    return ShellModel(points, nodes[:, :4].copy(), t * length, midsides, cases, files=(path,), units=settings.units)
