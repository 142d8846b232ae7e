"""Find a crack that joining has closed, from the stresses.

Nothing in the geometry tells a crack from any other line of the mesh. But a crack leaves a hole on the side away
from the hole's peak stress, runs to another free edge, and carries no load across itself anywhere on the way.
"""

import numpy as np

from fepost.model import ShellModel, StressField
from fepost.readers.vtk.evidence import rim_sides, side_stress
from fepost.readers.vtk.joining import components
from fepost.topology import FREE, side_ends

_UNLOADED = 0.1
"""Stress across a side, over the peak on the hole's edge, below which the side may be a crack's face."""
_MEAN_UNLOADED = 0.05
_STRAIGHT = np.cos(np.radians(25))
_AWAY = -0.4
"""The cosine of the angle from the crack to the peak must be below this."""
_MOST_STEPS = 2000


def find_cracks(model: ShellModel, field: StressField) -> np.ndarray:
    """(sides, 2): the cells that face each other across what must be a crack."""
    rim_cell, rim_side = rim_sides(model)
    if not len(rim_cell):
        return np.empty((0, 2), np.intp)
    ends = side_ends(model.corners)
    rim = np.column_stack([model.corners[rim_cell, rim_side], ends[rim_cell, rim_side]])
    hole = components(len(model.points), rim[:, 0], rim[:, 1])
    stress = side_stress(model, field, rim_cell, rim_side)
    worst = np.zeros(len(model.points), np.intp)
    rising = np.argsort(np.nan_to_num(stress.along))
    worst[hole[rim[rising, 0]]] = rising

    # Every inner side, once from each end, sorted by the node that it leaves.
    cell, side = np.nonzero(model.neighbours > np.arange(len(ends))[:, None])
    start = np.concatenate([model.corners[cell, side], ends[cell, side]])
    order = np.argsort(start)
    end = np.concatenate([ends[cell, side], model.corners[cell, side]])[order]
    start, cell, side = start[order], np.tile(cell, 2)[order], np.tile(side, 2)[order]
    is_free = np.zeros(len(model.points), bool)
    is_free[model.corners[model.neighbours == FREE]] = is_free[ends[model.neighbours == FREE]] = True

    def direction(links: np.ndarray) -> np.ndarray:
        vector = model.points[end[links]] - model.points[start[links]]
        return vector / np.maximum(np.linalg.norm(vector, axis=-1, keepdims=True), 1e-300)

    def load(links: np.ndarray) -> np.ndarray:
        here, there = cell[links], model.neighbours[cell[links], side[links]]
        back = np.argmax(model.neighbours[there] == here[:, None], axis=1)
        return np.maximum(
            side_stress(model, field, here, side[links]).across, side_stress(model, field, there, back).across
        )

    links = np.flatnonzero(np.isin(start, rim))
    peak = worst[hole[start[links]]]
    away = (np.sum(direction(links) * stress.inward[peak], axis=1) < _AWAY) & (stress.along[peak] > 0)
    links, level = links[away], stress.along[peak[away]]
    walkers, total = np.arange(len(links)), np.zeros(len(links))
    is_crack, trail = np.zeros(len(links), bool), [(walkers[:0], links[:0])]
    for step in range(1, _MOST_STEPS):
        if not len(links):
            break
        share = load(links) / level[walkers]
        total[walkers] += share
        walkers, links = walkers[share < _UNLOADED], links[share < _UNLOADED]
        trail.append((walkers, links))
        arrived = is_free[end[links]]
        is_crack[walkers[arrived]] = total[walkers[arrived]] < _MEAN_UNLOADED * step
        walkers, links = walkers[~arrived], links[~arrived]
        onward = np.minimum(np.searchsorted(start, end[links])[:, None] + np.arange(12), len(start) - 1)
        cosine = np.einsum("wki,wi->wk", direction(onward), direction(links)) * (start[onward] == end[links, None])
        going = cosine.max(axis=1) > _STRAIGHT
        walkers, links = walkers[going], onward[np.arange(len(links)), cosine.argmax(axis=1)][going]
    found = np.concatenate([links[is_crack[walkers]] for walkers, links in trail])
    return np.unique(np.column_stack([cell[found], model.neighbours[cell[found], side[found]]]), axis=0)
