"""How much room each hole has to be enlarged."""

import numpy as np

from fepost import topology
from fepost.graph import components
from fepost.holes.arrays import Groups, norm, to_segment
from fepost.holes.folds import fold_sides
from fepost.holes.outline import side_nodes
from fepost.holes.types import Holes
from fepost.model import ShellModel
from fepost.vectors import cross, dot, unit

_BATCH = 2**18
"""How many pairs of a hole and a side are held at once."""


def clearance(model: ShellModel, holes: Holes, which: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distance from the centre of each hole in `which` to the nearest obstacle on its plate, and what that is.

    An obstacle is another hole's edge ("hole"), the outline or an opening's edge ("edge"), or a junction or a fold
    ("junction"). The hole's own crack is none, nor is the symmetry plane that cuts it. With none: infinity and "".
    """
    which = np.arange(len(holes))[which]
    distance, obstacle = np.full(len(which), np.inf), np.full(len(which), "", "U8")
    if not len(which):
        return distance, obstacle
    from scipy.spatial import KDTree

    plate, sides = _plates(model)
    nodes = side_nodes(model, sides)[:, :2]
    real = nodes[:, 0] != nodes[:, 1]
    sides, nodes = sides[real], nodes[real]
    free = model.neighbours.ravel()[sides] == topology.FREE
    hole = _look_up(nodes, holes.sides.nodes, holes.side_hole)
    flaw = _look_up(nodes, holes.cracks.nodes, holes.cracks.flaw) if holes.cracks else np.full(len(sides), -1)
    own_flaw = holes.cracks.flaw_of_hole if holes.cracks else np.arange(len(holes))
    start, end = model.points[nodes[:, 0]], model.points[nodes[:, 1]]

    # Marks along the sides, so that a long side is found by its nearest part. A fourth coordinate parts the plates.
    length = norm(end - start)
    spacing = max(np.median(holes.radius[which]), length.mean())
    counts = (length // spacing).astype(int) + 1
    marks = Groups(np.arange(counts.sum()), counts)
    share = (marks.items - marks.spread(marks.offsets) + 0.5) / marks.spread(counts)
    apart = 8 * (norm(start - start[0]).max() + length.max())
    places = marks.spread(start) + share[:, None] * marks.spread(end - start)
    tree = KDTree(np.c_[places, apart * marks.spread(plate[sides >> 2])], balanced_tree=False)
    centres = np.c_[holes.centre, apart * plate[holes.first_cell]]

    def search(rows: np.ndarray, count: int) -> np.ndarray:
        """Look among the nearest marks, and return the rows for which a nearer side may lie beyond them."""
        own = which[rows, None]
        reach, mark = tree.query(centres[own[:, 0]], count, distance_upper_bound=apart / 2)
        side = marks.group[np.minimum(mark, tree.n - 1)]
        row, column = np.nonzero(np.isfinite(reach) & (hole[side] != own) & (flaw[side] != own_flaw[own]))
        own, other = own[row, 0], side[row, column]
        centre, a, b = holes.centre[own], start[other], end[other]
        mirror = (holes.kind == "partial")[own] & free[other] & (hole[other] < 0)
        mirror[mirror] = _on_symmetry_plane(holes, own[mirror], a[mirror], b[mirror])
        gaps = np.full(side.shape, np.inf)
        gaps[row, column] = np.where(mirror, np.inf, norm(to_segment(centre, a, b)))
        nearest = side[np.arange(len(rows)), gaps.argmin(axis=1)]
        distance[rows] = gaps.min(axis=1)
        obstacle[rows] = np.select([hole[nearest] >= 0, free[nearest]], ["hole", "edge"], "junction")
        unsure = np.isfinite(reach[:, -1]) & (reach[:, -1] - spacing / 2 < distance[rows])
        # A hole's real edge is its circle, which lies a little nearer than the mesh's chords.
        circle = norm(holes.centre[hole[nearest]] - holes.centre[which[rows]]) - holes.radius[hole[nearest]]
        distance[rows] = np.where((hole[nearest] >= 0) & (circle > 0.9 * distance[rows]), circle, distance[rows])
        return rows[unsure]

    rows, count = np.arange(len(which)), 96
    while len(rows):
        batches = np.array_split(rows, min(len(rows), len(rows) * count // _BATCH + 1))
        rows, count = np.concatenate([search(batch, count) for batch in batches]), 3 * count
    obstacle[np.isinf(distance)] = ""
    return distance, obstacle


def _plates(model: ShellModel) -> tuple[np.ndarray, np.ndarray]:
    """The plate of each cell, and the sides that bound the plates: free sides, junctions and folds."""
    cells, across = np.arange(len(model.corners)), model.neighbours
    smooth = across >= 0
    smooth.flat[fold_sides(model)] = False
    once = np.flatnonzero(smooth & (across > cells[:, None]))
    bounds = np.flatnonzero(~smooth & (across != topology.NO_SIDE))
    return components(len(cells), once >> 2, across.ravel()[once]), bounds


def _look_up(sides: np.ndarray, known: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The value of each side that is among the known ones, both as pairs of nodes; -1 for the others."""
    wanted, keys = topology.side_keys(*sides.T), topology.side_keys(*known.T)
    order = np.argsort(keys)
    at = np.searchsorted(keys[order], wanted)
    return np.where(np.r_[keys[order], -1][at] == wanted, np.r_[values[order], -1][at], -1)


def _on_symmetry_plane(holes: Holes, hole: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Whether each side points straight at its hole's axis."""
    across = unit(cross(end - start, holes.normal[hole]))
    offset = (start + end) / 2 - holes.centre[hole]
    return abs(dot(offset, across)) < 0.2 * norm(offset)
