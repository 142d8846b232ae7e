"""What a solver's value stands for. It is seldom the stress at a point, and no file says what it is.

A cell's value is mostly the mean over the cell, and a node's the mean of the cells round it. So the modes are averaged
in the same way before they are fitted, and the fit keeps whichever reading matches the values best.
"""

import numpy as np

from fepost.model import ShellModel
from fepost.stress import shapes
from fepost.stress.modes import Modes
from fepost.stress.rim import Rim
from fepost.stress.samples import Samples

_EXTRAPOLATED = 0.7
"""A fully integrated quad carries the tangential stress's gradient out to its nodes, but not the other two stresses'.
This is the share of the way from the cells' mean to the true value that it gets, as measured on solved plates."""


def spread(model: ShellModel, rim: Rim, samples: Samples) -> np.ndarray:
    """(samples, 4): four points that have the centre and the extent of what each sample averages, as complex factors
    on the sample's own place."""
    if samples.slot is None:
        triangle = shapes.is_triangle(model, samples.cell)
        owner, point = np.nonzero(np.arange(4) < 4 - triangle[:, None])
        weights = shapes.INTEGRATION_POINTS[triangle[owner].astype(int), point]
        places = shapes.interpolate(model.points, shapes.nodes_of(model, samples.cell[owner]), weights)
    else:
        owner, places = _cells_at_nodes(model, samples)
    offset = (places - samples.position[owner]).T / (samples.rho * rim.holes.radius[rim.holes.arcs.hole[samples.arc]])[
        owner
    ]
    if samples.slot is not None or samples.weights is not None:
        offset *= ~shapes.is_quadratic(model, samples.cell[owner])
    x, y = (np.sum(offset * axis[:, owner], axis=0) for axis in (samples.outward, samples.around))

    count = np.maximum(np.bincount(owner, minlength=len(samples.arc)), 1)
    mx, my, xx, xy, yy = (np.bincount(owner, v, len(count)) / count for v in (x, y, x * x, x * y, y * y))
    along = np.sqrt(np.maximum(xx - mx * mx, 1e-12))
    skew = (xy - mx * my) / along
    across = np.sqrt(np.maximum(yy - my * my - skew * skew, 0))
    first, second = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
    return (1 + mx + 1j * my)[:, None] + (along + 1j * skew)[:, None] * first + 1j * across[:, None] * second


def _cells_at_nodes(model: ShellModel, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """For samples on nodes: each sample once for every cell at it, and that cell's centre."""
    node = shapes.nodes_of(model, samples.cell)[np.arange(len(samples.cell)), samples.slot]
    wanted = np.zeros(len(model.points) + 1, bool)
    wanted[node] = True
    cell, corner = np.nonzero(wanted[model.corners])
    order = np.argsort(model.corners[cell, corner])
    low, high = (np.searchsorted(model.corners[cell, corner][order], node, side) for side in ("left", "right"))
    owner = np.repeat(np.arange(len(node)), high - low)
    member = order[np.arange(len(owner)) - (np.cumsum(high - low) - high)[owner]]
    return owner, shapes.centres(model, cell[member])


def readings(modes: Modes, rho: np.ndarray, angle: np.ndarray, factors: np.ndarray, nodal: bool) -> list[np.ndarray]:
    """The modes (arcs, modes, 3, samples) as each kind of solver would report them; last, the stress at the point."""
    point = modes.at(rho, angle)
    mean = np.zeros_like(point)
    for factor in np.moveaxis(factors, -1, 0):
        turn = np.angle(factor)
        there = modes.at(rho * np.abs(factor), angle + turn)
        cos, sin = np.cos(2 * turn)[:, None] / 4, np.sin(2 * turn)[:, None] / 4
        mean[:, :, 0] += there[:, :, 0] / 4
        mean[:, :, 1] += cos * there[:, :, 1] - sin * there[:, :, 2]
        mean[:, :, 2] += sin * there[:, :, 1] + cos * there[:, :, 2]
    if not nodal:
        return [mean, point]
    lost = (point[:, :, 0] - point[:, :, 1]) - (mean[:, :, 0] - mean[:, :, 1])
    return [mean, mean + lost[:, :, None] * (_EXTRAPOLATED * np.array([0.5, -0.5, 0])[:, None]), point]
