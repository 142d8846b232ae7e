"""How far a hole is from whatever would stop it being enlarged."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fepost.holes import clearance
from tests.holes import meshes as m

LINE = m.path((25, -60), (25, 60))


def stacked():
    return m.together(
        m.plate(m.box(), m.ring()), m.moved(m.plate(m.box(-20, -20, 20, 20)), lambda x: np.add(x, (0, 0, 5)))
    )


CASES = {
    "outline": (lambda: m.plate(m.box(), m.ring(0, 17)), 43, "edge"),
    "hole": (lambda: m.plate(m.box(), m.ring(), m.ring(33, 7, edges=9)), np.hypot(33, 7) - 12, "hole"),
    "cut-out": (lambda: m.plate(m.box(), m.ring(), m.box(30, -11, 50, 12)), 30, "edge"),
    "other crack": (lambda: m.plate(m.box(), m.ring(), cracks=[m.path((20, -20), (20, 20))]), 20, "edge"),
    "junction": (lambda: m.welded(m.plate(m.box(), m.ring(), lines=[LINE]), m.wall(LINE)), 25, "junction"),
    "fold": (lambda: m.welded(m.plate(m.box(x1=25), m.ring()), m.wall(LINE)), 25, "junction"),
    "own crack": (m.stop_holes, 40, "edge"),
    "own saw cut": (lambda: m.saw_cut(3), 40, "edge"),
    "symmetry planes": (lambda: m.half_hole(90, 6), 60 * np.cos(np.radians(2.5)), "edge"),
    "fine mesh": (lambda: m.plate(m.box(), m.ring(edges=400)), 60, "edge"),
    "stack": (stacked, 60, "edge"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_nearest_obstacle(case):
    make, distance, obstacle = CASES[case]
    model = make()
    measured, what = clearance(model, m.found(model), np.array([0]))
    assert_allclose(measured, [distance])
    assert what.tolist() == [obstacle]


def test_answers_come_in_the_order_asked():
    model = m.plate(m.box(), m.ring(-60), m.ring(0, 30), m.ring(55))
    holes = m.found(model)
    assert_allclose(clearance(model, holes, np.array([2, 0]))[0], [25, 20])
    assert len(clearance(model, holes, np.array([], int))[0]) == 0


def test_a_closed_shell_has_no_obstacle():
    latitude = np.linspace(np.arcsin(0.3), np.pi, 16)
    model = m.revolved(40 * np.sin(latitude), 40 * np.cos(latitude))
    model = m.shell(model.points, model.corners[(np.diff(np.sort(model.corners)) > 0).all(axis=1)])
    distance, obstacle = clearance(model, m.found(model), np.array([0]))
    assert (distance.tolist(), obstacle.tolist()) == ([np.inf], [""])
