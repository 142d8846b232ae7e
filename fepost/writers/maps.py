"""The three VTK files of a result. They are in the user's units, so that they overlay the user's model."""

from pathlib import Path
from typing import Any

import numpy as np

from fepost.result import FAIL, MARGINAL, NOT_ASSESSED, PASS, Column, Screening
from fepost.writers import vtk
from fepost.writers.rings import hole_numbers, ring_owner

SCHEMA = 1

VERDICT_CODES = {PASS: 1, NOT_ASSESSED: 2, MARGINAL: 3, FAIL: 4}
"""Higher is worse. 0 is a cell that belongs to no hole."""

_ON_CELLS = ("utilisation", "damage", "life_cycles", "crack_growth_cycles")
"""The columns that are painted on rings and edge lines where the result has them. Markers carry every column."""


def write_mesh(result: Screening, path: Path) -> None:
    """The whole mesh, with each hole's figures on a ring of cells."""
    grid = vtk.shell_grid(result.model, result.settings.units.factor("length"))
    worst_first = result.order[np.argsort(-_verdict_codes(result)[result.order], kind="stable")]
    vtk.add_arrays(grid.GetCellData(), _painted(result, ring_owner(result.model, result.holes, worst_first)))
    grid.GetCellData().SetActiveScalars(result.measure)
    _save(grid, path)


def write_edges(result: Screening, path: Path) -> None:
    """One line for each arc of a hole's edge, with the stresses along it."""
    edge, arcs = result.edge, result.holes.arcs
    arc = edge.arc.ravel()
    nodes, sizes = np.argsort(arc, kind="stable"), np.bincount(arc, minlength=len(arcs.hole))
    ends = np.cumsum(sizes)
    closed = (arcs.span == 2 * np.pi) & (sizes > 0)
    nodes = np.insert(nodes, ends[closed], nodes[(ends - sizes)[closed]])
    drawn = sizes > 0
    poly = vtk.lines(_shown(result, Column(edge.position.reshape(-1, 3), "length")), (sizes + closed)[drawn], nodes)
    along = {key: _shown(result, column).astype(np.float32).ravel() for key, column in result.edge_columns.items()}
    along["angle"] = (np.degrees(edge.angle) % 360).astype(np.float32).ravel()
    vtk.add_arrays(poly.GetPointData(), along | _identity(result, arcs.hole[arc]))
    vtk.add_arrays(poly.GetCellData(), _painted(result, arcs.hole[drawn]))
    poly.GetPointData().SetActiveScalars(result.measure)
    _save(poly, path)


def write_markers(result: Screening, path: Path) -> None:
    """One point at each hole's centre, worst first, with its whole row."""
    order = result.order
    arrays = {key: _shown(result, column)[order] for key, column in result.columns.items()}
    arrays["flags"] = np.array([" ".join(row["flags"]) for row in result.rows], str)
    poly = vtk.vertices(_shown(result, Column(result.holes.centre[order], "length")))
    vtk.add_arrays(poly.GetPointData(), arrays | _identity(result, order))
    poly.GetPointData().SetActiveScalars(result.measure)
    _save(poly, path)


def _verdict_codes(result: Screening) -> np.ndarray:
    return np.array([VERDICT_CODES[verdict] for verdict in result.values("verdict")], np.int16)


def _identity(result: Screening, hole: np.ndarray) -> dict[str, np.ndarray]:
    """Number and verdict for an array of hole indices, in which -1 is no hole."""
    numbers = np.append(hole_numbers(result.holes), np.int32(-1))
    return {"hole_id": numbers[hole], "verdict_code": np.append(_verdict_codes(result), np.int16(0))[hole]}


def _painted(result: Screening, hole: np.ndarray) -> dict[str, np.ndarray]:
    keys = [key for key in _ON_CELLS if key in result.columns]
    return {key: np.append(_shown(result, result.columns[key]), np.nan)[hole] for key in keys} | _identity(result, hole)


def _shown(result: Screening, column: Column) -> np.ndarray:
    """A column in the user's units, in a type that VTK holds: no value is NaN among numbers and "" among text."""
    values = column.values
    if values.dtype == object:
        items = values.tolist()
        if any(issubclass(kind, int | float | np.number) for kind in set(map(type, items))):
            values = np.array([np.nan if item in (None, "") else item for item in items], float)
        else:
            values = np.array(["" if item is None else item for item in items], str)
    return values / result.settings.units.factor(column.dimension) if values.dtype.kind == "f" else values


def _save(dataset: Any, path: Path) -> None:
    # Numbers only, since meshio refuses a file with text in it.
    vtk.add_arrays(dataset.GetFieldData(), {"fepost_schema": [SCHEMA]})
    vtk.save(dataset, path)
