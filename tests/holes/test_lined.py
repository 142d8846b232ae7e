"""Openings with no free edge, because a collar or a pipe shares their nodes."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from fepost.holes.folds import fold_sides
from tests.holes import meshes as m
from tests.holes.meshes import R, found, opening_kinds

GUSSET = m.path((R, 0), (40, 0))


def pierced(**lines):
    return m.plate(m.box(), m.ring(), **lines)


def tube(*heights):
    return m.revolved([R] * len(heights), heights, edges=16)


LINED = {
    "collar": (lambda: m.welded(pierced(), tube(0, 10, 20)), 1),
    "pipe": (lambda: m.welded(pierced(), tube(-10, 0, 20)), 1),
    "collar with a gusset": (lambda: m.welded(pierced(lines=[GUSSET]), tube(0, 10, 20), m.wall(GUSSET)), 1),
    "sleeve between two plates": (
        lambda: m.welded(pierced(), tube(0, 10, 20), m.moved(pierced(), lambda x: np.add(x, (0, 0, 20)))),
        2,
    ),
    "square trunk": (
        lambda: m.welded(
            m.plate(m.box(), m.box(-10, -10, 10, 10)), m.wall(m.path(m.box(-10, -10, 10, 10), (-10, -10)))
        ),
        1,
    ),
    "half a pipe": (lambda: m.welded(m.half_hole(), m.wall(m.arc(end=180, edges=8), (-10, 0, 10))), 1),
    "quarter of a collar": (lambda: m.welded(m.half_hole(90, 4), m.wall(m.arc(end=90, edges=4))), 1),
    "tube on a whole plate": (lambda: m.welded(m.plate(m.box(), lines=[m.ring()]), tube(0, 10, 20)), 0),
    "capped tube": (lambda: m.welded(m.plate(m.ring()), tube(0, 10, 20)), 0),
}


@pytest.mark.parametrize("shape", LINED)
def test_only_a_void_is_listed(shape):
    make, count = LINED[shape]
    holes = found(m.moved(make(), Rotation.random(random_state=1).apply))
    assert len(holes) == 0
    assert opening_kinds(holes) == ["lined opening"] * count


def test_a_lined_hole_is_described_whichever_way_its_cells_face():
    model = LINED["collar"][0]()
    corners = model.corners.copy()
    corners[::2, :3] = corners[::2, 2::-1]
    (opening,) = found(replace(model, corners=corners)).openings
    assert_allclose([*opening.centre, opening.size, opening.edges], [0, 0, 0, 2 * R, 16], atol=1e-9)


@pytest.mark.parametrize(("degrees", "sides"), [(0, 0), (49, 0), (51, 2), (90, 2), (129, 2)])
def test_a_fold_is_seen_in_any_position(degrees, sides):
    angle = np.radians(degrees)
    pair = m.shell([(0, 0, 0), (9, 0, 0), (0, -9, 0), (0, np.cos(angle), np.sin(angle))], [[1, 0, 2], [0, 1, 3]])
    pairs = m.together(*(m.moved(pair, turn.apply) for turn in Rotation.random(200, random_state=0)))
    assert len(fold_sides(pairs)) == 200 * sides
