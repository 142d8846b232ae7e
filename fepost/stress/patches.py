"""The cells round each arc that lie on the same plate as its edge."""

from dataclasses import dataclass

import numpy as np

from fepost.model import ShellModel
from fepost.stress.rim import Rim, cylindrical, wrapped
from fepost.stress.shapes import centres, is_triangle
from fepost.topology import JUNCTION

FOLD = np.cos(np.radians(25))
"""Neighbours whose normals differ by more are two plates."""
TILT = np.cos(np.radians(60))
"""A curved shell is followed until it has turned this far from the hole's plane."""
THICKNESS_STEP = 0.05


@dataclass(frozen=True, eq=False)
class Patches:
    """One row per arc and cell near it, sorted by arc. A cell between two holes comes twice."""

    arc: np.ndarray
    cell: np.ndarray
    layer: np.ndarray
    """How many layers of cells lie between it and the edge; a triangle is half a layer."""
    angle: np.ndarray
    """Of its centre, followed continuously from the edge, so that a crack's two sides lie a turn apart."""
    centre: np.ndarray
    normal: np.ndarray
    """Turned to the side of the hole's normal."""
    flipped: np.ndarray
    """Whether the cell's own normal points the other way, so that its top is the hole's bottom."""
    barrier: np.ndarray
    """(rows, 4) whether each side lies on a junction, a fold or a thickness step."""


def grow(model: ShellModel, rim: Rim, layers: float) -> Patches:
    """Walk out from every edge at once, cell by cell, never across a junction, a fold, a step or a crack."""
    holes, size = rim.holes, len(model.corners)
    key, first = np.unique(holes.sides.arc.astype(np.int64) * size + holes.sides.cell, return_index=True)
    toward = holes.normal[holes.side_hole[first]]
    near_angle = rim.angle[rim.side_start[first]]
    layer, normal = np.zeros(len(key)), model.normals(key % size)
    seen, waves = key, []
    while len(key):
        arc, cell = np.divmod(key, size)
        hole = holes.arcs.hole[arc]
        flipped = np.einsum("ij,ij->i", normal, toward) < 0
        normal = np.where(flipped[:, None], -normal, normal)
        centre = centres(model, cell)
        angle = near_angle + wrapped(cylindrical(holes, hole, centre)[0] - near_angle)

        across = model.neighbours[cell]
        row, side = np.nonzero(across >= 0)
        other = across[row, side]
        others, back = np.unique(other, return_inverse=True)
        other_normal = model.normals(others)[back]
        step = np.abs(model.thickness[other] - model.thickness[cell[row]]) > THICKNESS_STEP * model.thickness[other]
        blocked = step | (np.abs(np.einsum("ij,ij->i", other_normal, normal[row])) < FOLD)
        barrier = across == JUNCTION
        barrier[row, side] = blocked
        waves.append((arc, cell, layer, angle, centre, normal, flipped, barrier))

        next_layer = (layer + np.where(is_triangle(model, cell), 0.5, 1.0))[row]
        next_key = arc[row] * size + other
        new = np.flatnonzero(~blocked & (next_layer < layers))
        new = new[seen[np.minimum(np.searchsorted(seen, next_key[new]), len(seen) - 1)] != next_key[new]]
        new = new[np.abs(np.einsum("ij,ij->i", other_normal[new], holes.normal[hole[row[new]]])) > TILT]
        new = new[np.argsort(next_layer[new], kind="stable")]
        key, first = np.unique(next_key[new], return_index=True)
        new = new[first]
        layer, normal, toward, near_angle = next_layer[new], other_normal[new], normal[row[new]], angle[row[new]]
        seen = np.sort(np.concatenate([seen, key]), kind="stable")
    columns = [np.concatenate(column) for column in zip(*waves, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return Patches(*(column[order] for column in columns))
