"""Openings whose edge is a fold or a junction, because a collar, a pipe or a ring stiffener shares its nodes."""

import numpy as np

from fepost import topology
from fepost.holes.circles import fit_circles
from fepost.holes.folds import FOLD, fold_sides
from fepost.holes.openings import describe
from fepost.holes.outline import side_nodes, side_vectors, trace
from fepost.holes.types import Opening
from fepost.model import ShellModel
from fepost.vectors import dot

_LEAST_SPAN = np.radians(80)
"""Two symmetry planes leave a quarter."""
_DEEP, _HAIRPIN = np.radians([135, 160])
_MOST_PLATES = 8


def lined_openings(model: ShellModel) -> list[Opening]:
    """Wherever a plate ends against others along a loop round a void, or along a part of a circle."""
    sides = np.r_[fold_sides(model), _ending_at_junctions(model)]
    if not len(sides):
        return []
    edge = trace(model, sides)
    # Where a fold ends, its chain comes back along the other plate.
    runs = edge.runs(np.ones(len(edge), bool), edge.plate_ends)
    closed = ~edge.plate_ends[runs.last]
    # A crack along a stiffener leaves a loop too, but one that doubles back.
    round_a_void = edge.inner_loop[edge.chains.group[runs.first]] & (runs.max(edge.turn[runs.items]) < _HAIRPIN)
    bend = runs.sum((edge.turn * ~edge.corner)[runs.items])
    lined = np.where(closed, round_a_void, bend > _DEEP)
    arcs = np.flatnonzero(~lined & ~closed & (bend > _LEAST_SPAN / 2))
    circles = fit_circles(edge, runs[arcs])
    lined[arcs] = circles.round & circles.fine & (circles.span > _LEAST_SPAN)
    return describe(edge, runs[lined], "lined opening")


def _ending_at_junctions(model: ShellModel) -> np.ndarray:
    """The sides on junctions beyond which their own plate does not go on."""
    sides = np.flatnonzero(model.neighbours.ravel() == topology.JUNCTION)
    corners = side_nodes(model, sides)
    key = topology.side_keys(*corners[:, :2].T)
    order = np.argsort(key)
    key, void = key[order], side_vectors(model, corners[order])[2]
    ends = np.ones(len(sides), bool)
    for gap in range(1, _MOST_PLATES):
        pair = np.flatnonzero(key[gap:] == key[:-gap])
        through = pair[dot(void[pair], void[pair + gap]) < -np.cos(FOLD)]
        ends[through] = ends[through + gap] = False
    return sides[order[ends]]
