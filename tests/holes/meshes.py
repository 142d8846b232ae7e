"""Small triangle meshes of known shapes, made from outlines."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import Delaunay, KDTree

from fepost.holes import find_holes
from fepost.model import ShellModel
from fepost.settings import Settings

R = 12.0
STEP = 5.0


def arc(x=0.0, y=0.0, start=0.0, end=360.0, edges=16, r=R):
    """Points from one angle to another, in degrees, both included."""
    angle = np.radians(np.linspace(start, end, edges + 1))
    return np.c_[x + r * np.cos(angle), y + r * np.sin(angle)]


def ring(x=0.0, y=0.0, edges=16, r=R):
    return arc(x, y, edges=edges, r=r)[:-1]


def path(*parts):
    """A line through points and arcs, with nodes added on the straight stretches between them."""
    parts = [np.atleast_2d(np.asarray(part, float)) for part in parts]
    points = [parts[0]]
    for before, after in pairwise(parts):
        count = int(np.ceil(np.linalg.norm(after[0] - before[-1]) / STEP - 1e-9))
        points += [np.linspace(before[-1], after[0], count + 1)[1:], after[1:]]
    return np.concatenate(points)


def loop(*parts):
    return path(*parts, np.atleast_2d(parts[0])[0])[:-1]


def box(x0=-80, y0=-60, x1=80, y1=60):
    return loop((x0, y0), (x1, y0), (x1, y1), (x0, y1))


def shell(points, corners, thickness=9.0):
    corners = np.pad(corners, ((0, 0), (0, 4 - np.shape(corners)[1])), constant_values=-1).astype(np.int32)
    return ShellModel(np.ascontiguousarray(points, float), corners, np.full(len(corners), thickness))


def plate(*loops, lines=(), cracks=()):
    """The plate in z = 0 that the loops bound. It has nodes on the `lines`, and is cut along the `cracks`."""
    fixed = np.concatenate([*loops, *lines, *cracks])
    fixed = fixed[np.unique(fixed.round(6) + 0.0, axis=0, return_index=True)[1]]
    low, high = fixed.min(axis=0), fixed.max(axis=0)
    grid = np.mgrid[low[0] : high[0] : 7, low[1] : high[1] : 7].reshape(2, -1).T
    grid += np.random.default_rng(0).uniform(-1, 1, grid.shape)
    points = np.r_[fixed, grid[KDTree(fixed).query(grid)[0] > 1.3 * STEP]]
    cells = Delaunay(points).simplices
    a, b, c = points[cells].transpose(1, 0, 2) @ (1, 1j)
    middle = (a + b + c) / 3
    windings = sum(
        abs(np.angle((np.roll(z, 1) - middle[:, None]) / (z - middle[:, None])).sum(axis=1))
        for z in (outline @ (1, 1j) for outline in loops)
    )
    inside = (np.round(windings / (2 * np.pi)) % 2 == 1) & (abs(((b - a).conj() * (c - a)).imag) > 1e-6)
    model = shell(np.c_[points, np.zeros(len(points))], cells[inside])
    assert np.sum(model.neighbours == -1) >= sum(map(len, loops)) - 1, "the mesh does not follow its outline"
    return cut(model, *cracks) if cracks else model


def nodes_on(model, line):
    return KDTree(model.points).query(np.c_[line, np.zeros(len(line))])[1]


def cut(model, *lines, stays=lambda one, other: False):
    """Give the cells either side of each line nodes of their own, but for the pairs of cells that `stays` names."""
    parted = {frozenset(side) for line in lines for side in pairwise(nodes_on(model, line))}
    users = {}
    for cell, nodes in enumerate(model.corners[:, :3].tolist()):
        for k in range(3):
            ends = {nodes[k]: 3 * cell + k, nodes[k - 1]: 3 * cell + (k - 1) % 3}
            users.setdefault(frozenset(ends), []).append((cell, ends))
    assert parted <= users.keys(), "the mesh does not follow the crack"
    pairs = [
        (ends[node], other_ends[node])
        for side, cells in users.items()
        for cell, ends in cells
        for other, other_ends in cells
        if side not in parted or stays(cell, other)
        for node in side
    ]
    size = 3 * len(model.corners)
    count, node = csgraph.connected_components(coo_array((np.ones(len(pairs)), np.transpose(pairs)), (size, size)))
    points = np.zeros((count, 3))
    points[node] = model.points[model.corners[:, :3].ravel()]
    return shell(points, node.reshape(-1, 3))


def moved(model, place):
    return replace(model, points=place(model.points))


def together(*models):
    """Several meshes in one model, sharing no nodes."""
    offsets = np.cumsum([0] + [len(model.points) for model in models])
    corners = [np.where(m.corners < 0, -1, m.corners + k) for m, k in zip(models, offsets, strict=False)]
    model = shell(np.concatenate([m.points for m in models]), np.concatenate(corners))
    return replace(model, thickness=np.concatenate([m.thickness for m in models]))


def welded(*models):
    """Several meshes in one model, sharing the nodes that coincide."""
    model = together(*models)
    _, first, node = np.unique(model.points.round(6) + 0.0, axis=0, return_index=True, return_inverse=True)
    corners = np.where(model.corners < 0, -1, node[model.corners]).astype(np.int32)
    return replace(model, points=model.points[first], corners=corners)


def sheet(rows):
    """Triangles through a grid of points, (rows, columns, 3)."""
    index = np.arange(rows[..., 0].size).reshape(rows.shape[:2])
    a, b, c, d = (part.ravel() for part in (index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]))
    return shell(rows.reshape(-1, 3), np.r_[np.c_[a, b, c], np.c_[a, c, d]])


def wall(line, heights=(0, 10, 20)):
    """A plate that stands on a line in z = 0."""
    return sheet(np.array([np.c_[line, np.full(len(line), z)] for z in heights]))


def revolved(radii, heights, edges=24):
    return welded(
        sheet(
            np.array([np.c_[arc(edges=edges, r=r), np.full(edges + 1, z)] for r, z in zip(radii, heights, strict=True)])
        )
    )


def annulus(degrees, stray=1.0, cracked=False):
    """Rings of cells round a hole whose nodes lie at these angles, the fourth `stray` radii from the centre.
    A crack runs from the first node to the outline."""
    angle = np.radians([*degrees, degrees[0] + 360])
    radii = np.outer([R, 16, 22, 30], np.ones(len(angle)))
    radii[0, 3] *= stray
    model = sheet(np.stack([radii * np.cos(angle), radii * np.sin(angle), 0 * radii], axis=-1))
    return model if cracked else welded(model)


def unrolled(points, radius):
    """Where points that are drilled into a tube lie before it is rolled."""
    return np.c_[radius * np.arcsin(points[:, 0] / radius), points[:, 1]]


def rolled(model, radius):
    """The plate rolled about an axis along Y, a radius below the origin."""
    x, y, _ = model.points.T
    return replace(model, points=np.c_[radius * np.sin(x / radius), y, radius * (np.cos(x / radius) - 1)])


def stop_holes(*crack, radii=(R, R), more=()):
    """Stop-holes at x = -40 and 40, and a crack between their nearest nodes through these points."""
    rings = [ring(x, r=r, edges=16 if r <= R else 24) for x, r in zip((-40, 40), radii, strict=True)]
    return plate(box(), *rings, cracks=[path((radii[0] - 40, 0), *crack, (40 - radii[1], 0)), *more])


def saw_cut(width):
    """The same stop-holes, joined by an open cut."""
    lip = np.degrees(np.arcsin(width / 2 / R))
    return plate(box(), loop(arc(-40, 0, lip, 360 - lip), arc(40, 0, 180 + lip, 540 - lip)))


def half_hole(end=180, edges=8):
    """The part of a hole from angle 0 to `end`, between two symmetry planes."""
    return plate(loop(arc(start=end, end=0, edges=edges), arc(start=0, end=end, edges=end // 5, r=60)))


def found(model, **options):
    return find_holes(model, Settings(**options))


def codes(holes):
    return sorted(flag.code for flag in holes.flags)


def opening_kinds(holes):
    return [opening.kind for opening in holes.openings]
