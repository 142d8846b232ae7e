"""Which cells are coloured for each hole, and the number that they carry."""

import numpy as np

from fepost.holes.types import Holes
from fepost.model import ShellModel

REACH = 1.5
"""A ring takes the cells whose centres lie within this many radii, so that it shows however fine the mesh is."""


def hole_numbers(holes: Holes) -> np.ndarray:
    """The number in each hole's id, 12 for H12, since text on a million cells would be slow and cannot be coloured."""
    digits = [name.removeprefix("H") for name in holes.ids]
    return np.array(digits if all(map(str.isdecimal, digits)) else range(1, len(holes) + 1), np.int32)


def ring_owner(model: ShellModel, holes: Holes, worst_first: np.ndarray) -> np.ndarray:
    """For each cell the index of the hole in whose ring it lies, or -1. A cell in two rings goes to the worse hole.

    A ring is every cell that touches the edge, grown from cell to cell so that it never jumps to a plate behind.
    """
    nobody = len(holes)
    hole_rank = np.argsort(worst_first).astype(np.int32)
    # The extra last entry serves the -1 that stands for a triangle's fourth corner.
    node_rank = np.full(len(model.points) + 1, nobody, np.int32)
    np.minimum.at(node_rank, holes.sides.nodes.ravel(), np.repeat(hole_rank[holes.side_hole], 2))
    rank = np.minimum.reduce([node_rank[corner] for corner in model.corners.T])

    centre, reach = holes.centre[worst_first], REACH * holes.radius[worst_first]
    front = np.flatnonzero(rank < nobody)
    while len(front):
        cells, claim = model.neighbours[front].ravel(), np.repeat(rank[front], 4)
        open_to = (cells >= 0) & (claim < rank[cells])
        cells, claim = cells[open_to], claim[open_to]
        offset = _centres(model, cells) - centre[claim]
        near = np.einsum("ij,ij->i", offset, offset) < reach[claim] ** 2
        np.minimum.at(rank, cells[near], claim[near])
        front = np.sort(cells[near])
        front = front[np.diff(front, prepend=-1) > 0]
    return np.append(worst_first, -1).astype(np.int32)[rank]


def _centres(model: ShellModel, cells: np.ndarray) -> np.ndarray:
    return np.einsum("ijk->ik", model.corner_points(cells)) / 4
