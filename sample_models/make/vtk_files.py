"""Write a solution as VTU, in the three ways that exporters place stress."""

from pathlib import Path

import numpy as np
import pyvista as pv

from .opensees import Solution

_CELL_TYPES = {3: 5, 4: 9, 6: 22, 8: 23}


def grid(points: np.ndarray, cells: list[np.ndarray], thickness: np.ndarray) -> pv.UnstructuredGrid:
    types = np.array([_CELL_TYPES[len(cell)] for cell in cells], np.uint8)
    mesh = pv.UnstructuredGrid(np.concatenate([[len(cell), *cell] for cell in cells]), types, points)
    mesh.cell_data["thickness"] = thickness
    return mesh


def write_cells(solution: Solution, case: str, path: Path) -> None:
    mesh = grid(solution.points, solution.cells, solution.mesh.thickness)
    mesh.cell_data.update(_faces(solution.at_centroids(case)))
    mesh.save(path)


def write_nodes(solution: Solution, case: str, path: Path) -> None:
    """Stresses averaged at the nodes."""
    mesh = grid(solution.points, solution.cells, solution.mesh.thickness)
    mesh.point_data.update(_faces(solution.at_nodes(case)))
    mesh.save(path)


def write_corners(solution: Solution, case: str, path: Path) -> None:
    """Every cell has points of its own, which carry its unaveraged stresses."""
    nodes = np.concatenate(solution.cells)
    cells = np.split(np.arange(len(nodes)), np.cumsum([len(cell) for cell in solution.cells])[:-1])
    mesh = grid(solution.points[nodes], cells, solution.mesh.thickness)
    mesh.point_data.update(_faces(solution.at_corners(case)))
    mesh.save(path)


def _faces(tensors: np.ndarray) -> dict[str, np.ndarray]:
    # Rounding to 1/256 MPa lets the files compress to about half.
    six = (np.round(256 * tensors[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]) / 256 + 0.0).astype(np.float32)
    return {"stress_top": six[:, 0], "stress_bottom": six[:, 1]}
