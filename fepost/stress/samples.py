"""The places near each edge where the solver's stresses are best, and those stresses in polar axes.

A stress is held as three numbers: the mean (rr + tt) / 2, the difference (rr - tt) / 2 and the shear rt. Their sum of
squares does not depend on the axes, so least squares weighs them alike.
"""

from dataclasses import dataclass

import numpy as np

from fepost.model import ShellModel, StressField
from fepost.stress.patches import Patches, bulges
from fepost.stress.rim import Rim, cylindrical, wrapped
from fepost.topology import side_ends

_SIGNS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
# Corner weights of the integration points of a quad and of a triangle, and those of the midside nodes' bulges.
_QUAD = np.prod(1 + _SIGNS[:, None] * _SIGNS[None] / np.sqrt(3), axis=2) / 4
_QUAD_BULGE = (_QUAD + np.roll(_QUAD, -1, axis=1)) * 2 / 3
_TRIANGLE = np.pad(np.eye(3) / 2 + 1 / 6, (0, 1))
_TRIANGLE_BULGE = np.pad(4 * _TRIANGLE[:3, :3] * np.roll(_TRIANGLE[:3, :3], -1, axis=1), (0, 1))


@dataclass(frozen=True, eq=False)
class Samples:
    """One row per sample, sorted by arc."""

    arc: np.ndarray
    rho: np.ndarray
    """Distance from the centre along the shell, in radii; 1 on the edge."""
    angle: np.ndarray
    layer: np.ndarray
    cell: np.ndarray
    slot: np.ndarray | None
    """Which of the cell's nodes a nodal sample is."""
    shape: np.ndarray | None
    """(samples, 8) weights on the cell's corners, and on its midside nodes' departures from their sides' means."""
    sign: np.ndarray
    """-1 where the cell's top is the hole's bottom."""
    to_polar: np.ndarray
    """(samples, 3, 6) from global components."""

    def gather(self, model: ShellModel, field: StressField) -> np.ndarray:
        """(2, samples, 3): membrane and bending stress."""
        top, bottom = (
            np.einsum("sij,sj->si", self.to_polar, self._values(model, field, face))
            for face in (field.top, field.bottom)
        )
        return np.stack([(top + bottom) / 2, (top - bottom) * (self.sign[:, None] / 2)])

    def _values(self, model: ShellModel, field: StressField, face: np.ndarray) -> np.ndarray:
        if field.location == "cell":
            return face.take(self.cell, axis=0)
        rows = _eight(model.corners, model.midsides, self.cell) if field.rows is None else field.rows[self.cell]
        return _at_nodes(face, rows, self.slot, self.shape)


def _eight(corners: np.ndarray, midsides: np.ndarray | None, cells: np.ndarray) -> np.ndarray:
    return corners[cells] if midsides is None else np.hstack([corners[cells], midsides[cells]])


def _at_nodes(face: np.ndarray, rows: np.ndarray, slot: np.ndarray | None, shape: np.ndarray | None) -> np.ndarray:
    if slot is not None:
        row = rows[np.arange(len(rows)), slot]
        return np.where(row[:, None] < 0, np.nan, face[row])
    assert shape is not None
    corners = np.where(rows[:, :4, None] < 0, 0.0, face[rows[:, :4]])
    values = np.einsum("sk,skj->sj", shape[:, :4], corners)
    if rows.shape[1] > 4:
        departure = face[rows[:, 4:]] - (corners + face[side_ends(rows[:, :4])]) / 2
        values += np.einsum("sk,skj->sj", shape[:, 4:], np.where(rows[:, 4:, None] < 0, 0.0, departure))
    return values


def sample(model: ShellModel, rim: Rim, patches: Patches, field: StressField) -> Samples:
    """The samples for stresses given where `field` gives them."""
    row, position, slot, shape = np.arange(len(patches.cell)), patches.centre, None, None
    if field.location == "node":
        row, slot, position = _nodes(model, patches, field)
    elif field.location == "corner":
        row, shape, position = _integration_points(model, patches)
    return _placed(rim, patches, row, position, slot, shape)


def at_centres(rim: Rim, patches: Patches) -> Samples:
    return _placed(rim, patches, np.arange(len(patches.cell)), patches.centre, None, None)


def _nodes(model: ShellModel, patches: Patches, field: StressField) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each node of a patch once, but for those whose values were averaged with another plate's."""
    nodes = _eight(model.corners, model.midsides, patches.cell)
    nodes = nodes if field.rows is None else nodes[:, : field.rows.shape[1]]
    keys = patches.arc[:, None] * len(model.points) + nodes
    ends = patches.arc[:, None] * len(model.points) + side_ends(nodes[:, :4])
    shared = [keys[:, :4][patches.barrier], ends[patches.barrier]]
    if nodes.shape[1] > 4:
        shared.append(keys[:, 4:][patches.barrier & (nodes[:, 4:] >= 0)])
    row, slot = np.nonzero((nodes >= 0) & ~np.isin(keys, np.concatenate(shared)))
    inner_first = np.argsort(patches.layer[row], kind="stable")
    once = inner_first[np.unique(keys[row, slot][inner_first], return_index=True)[1]]
    return row[once], slot[once], model.points[nodes[row[once], slot[once]]]


def _integration_points(model: ShellModel, patches: Patches) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A linear cell's mean, which is better than its points; a quadratic cell's points."""
    triangle = model.corners[patches.cell, 3] < 0
    quadratic = np.zeros(len(triangle), bool) if model.midsides is None else model.midsides[patches.cell, 0] >= 0
    row, point = np.nonzero(np.arange(4) < np.where(quadratic, 4 - triangle, 1)[:, None])
    table = np.array([np.hstack([_QUAD, _QUAD_BULGE]), np.hstack([_TRIANGLE, _TRIANGLE_BULGE])])
    means = np.array([[1 / 4] * 4 + [0] * 4, [1 / 3] * 3 + [0] * 5])
    kind = triangle[row].astype(int)
    shape = np.where(quadratic[row, None], table[kind, point], means[kind])
    position = np.einsum("sk,skj->sj", shape[:, :4], model.corner_points(patches.cell[row]))
    if model.midsides is not None:
        position += np.einsum("sk,skj->sj", shape[:, 4:], bulges(model, patches.cell[row]))
    return row, shape, position


def _placed(
    rim: Rim, patches: Patches, row: np.ndarray, position: np.ndarray, slot: np.ndarray | None, shape: np.ndarray | None
) -> Samples:
    holes, arc, normal = rim.holes, patches.arc[row], patches.normal[row]
    hole = holes.arcs.hole[arc]
    angle, distance, _ = cylindrical(holes, hole, position)
    angle = patches.angle[row] + wrapped(angle - patches.angle[row])
    rho = 1 + (distance - rim.along(rim.distance, rim.place(arc, angle))) / holes.radius[hole]

    # Axes in the cell's own plane, which unrolls a curved shell.
    around = np.cross(normal, position - holes.centre[hole])
    around /= np.maximum(np.linalg.norm(around, axis=1, keepdims=True), 1e-300)
    r, t = np.cross(around, normal).T.astype(np.float32), around.T.astype(np.float32)
    i, j = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
    half = np.array([0.5, 0.5, 0.5, 1, 1, 1], np.float32)[:, None]
    rr, tt, rt = r[i] * r[j], t[i] * t[j], r[i] * t[j] + r[j] * t[i]
    to_polar = np.ascontiguousarray((np.stack([rr + tt, rr - tt, rt]) * half).transpose(2, 0, 1))
    sign = np.where(patches.flipped[row], -1, 1).astype(np.float32)
    return Samples(arc, rho, angle, patches.layer[row], patches.cell[row], slot, shape, sign, to_polar)
