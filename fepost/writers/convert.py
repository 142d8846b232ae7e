"""A model as one VTU file, in its input's units, which fepost reads again to the same effect."""

from pathlib import Path

import numpy as np

from fepost.atomic import write_file
from fepost.model import ShellModel, StressField
from fepost.readers.vtk import layout
from fepost.readers.vtk.naming import SET_PREFIX
from fepost.stress import shapes
from fepost.writers.vtk import add_arrays, save, shell_grid

SCHEMA = 1
_COMPONENTS = ("XX", "YY", "ZZ", "XY", "YZ", "XZ")


def write_model(model: ShellModel, path: Path) -> Path:
    """Write the mesh, with the stresses at the cells' centres. Several load cases get their names as suffixes."""
    length, stress = model.units.factor("length"), model.units.factor("stress")
    grid = shell_grid(model, length)
    for case in model.load_cases:
        suffix = f"_{case.name}" if len(model.load_cases) > 1 else ""
        for face, values in zip(("top", "bottom"), at_centres(model, case.load()), strict=True):
            name = _safe(f"stress_{face}{suffix}")
            add_arrays(grid.GetCellData(), {name: np.ascontiguousarray(values / stress)})
            for k, component in enumerate(_COMPONENTS):
                grid.GetCellData().GetArray(name).SetComponentName(k, component)

    cells = {
        "thickness": model.thickness / length,
        layout.THEORY.name: model.theory,
        layout.POISSON.name: model.poisson,
    }
    groups = ((SET_PREFIX, {**model.instances, **model.sets}), (layout.UNASSESSABLE_PREFIX, model.unassessable))
    for prefix, group in groups:
        cells |= {_safe(prefix + name): _mask(len(model.corners), members) for name, members in group.items()}
    add_arrays(grid.GetCellData(), {name: values for name, values in cells.items() if values is not None})
    if model.attached_nodes is not None:
        add_arrays(grid.GetPointData(), {layout.ATTACHED.name: _mask(len(model.points), model.attached_nodes)})
    about = {"fepost_schema": [SCHEMA], "units": [model.units.name], layout.STRESS_UNIT.name: [stress]}
    add_arrays(grid.GetFieldData(), about)
    return write_file(path, lambda draft: save(grid, draft), model.files)


def at_centres(model: ShellModel, field: StressField) -> list[np.ndarray]:
    """Top and bottom stress at every cell's centre."""
    if field.location == "cell":
        return [field.top, field.bottom]
    cells = np.arange(len(model.corners))
    rows = shapes.nodes_of(model, cells) if field.rows is None else field.rows
    weights = shapes.CENTRES[shapes.is_triangle(model, cells).astype(int)]
    return [shapes.interpolate(face, rows, weights).astype(face.dtype) for face in (field.top, field.bottom)]


def _mask(count: int, members: np.ndarray) -> np.ndarray:
    mask = np.zeros(count, np.uint8)
    mask[members] = 1
    return mask


def _safe(name: str) -> str:
    """VTK writes an array's name into XML as it is."""
    return "".join(letter if letter.isprintable() and letter not in '<>&"' else "_" for letter in name)
