"""Stop-holes, and the cracks that run into them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.holes import meshes as m
from tests.holes.meshes import R, codes, found, opening_kinds


def assert_pair(holes, length, flags=(), rtol=1e-6):
    assert list(holes.kind) == ["stop-hole"] * 2
    assert_allclose(holes.centre, [(-40, 0, 0), (40, 0, 0)], atol=1e-6)
    assert_allclose(holes.crack_length, length, rtol)
    assert_allclose(holes.half_length, length / 2 + holes.radius.sum(), rtol)
    assert codes(holes) == list(flags)
    assert not holes.openings


def test_a_pair():
    holes = found(m.stop_holes())
    assert_pair(holes, 56)
    assert_allclose(holes.half_length, 52)
    assert_allclose(holes.arcs.start, [0, np.pi], atol=1e-9)
    assert (holes.arcs.span > 6.28).all() and (holes.arcs.span < 2 * np.pi).all()


def test_different_radii():
    holes = found(m.stop_holes(radii=(8, 20)))
    assert_pair(holes, 52)
    assert_allclose(holes.radius, [8, 20])


@pytest.mark.parametrize("width", [0.02, 3, 10])
def test_a_saw_cut(width):
    assert_pair(found(m.saw_cut(width)), 80 - 2 * np.sqrt(R**2 - width**2 / 4))


def test_a_kinked_crack_is_measured_along_its_path():
    assert_pair(found(m.stop_holes((0, 21))), 70)


def test_the_face_of_a_curved_crack_is_no_hole():
    crack = m.arc(0, 0, 180, 0, edges=16, r=20)
    assert_pair(found(m.stop_holes(crack)), 16 + 16 * 40 * np.sin(np.pi / 32))


def test_a_branch_counts_and_its_tip_is_flagged():
    assert_pair(found(m.stop_holes((0, 0), more=[m.path((0, 0), (0, 30))])), 86, ["crack-tip"])


def test_a_very_short_crack_between_two_holes():
    holes = found(m.plate(m.box(), m.ring(-12.5), m.ring(12.5), cracks=[m.path((-0.5, 0), (0.5, 0))]))
    assert list(holes.kind) == ["stop-hole"] * 2
    assert_allclose(holes.crack_length, 1)


def test_a_crack_from_the_outline():
    holes = found(m.plate(m.box(), m.ring(), cracks=[m.path((-80, 0), (-R, 0))]))
    assert list(holes.kind) == ["stop-hole"]
    assert_allclose([holes.crack_length[0], holes.half_length[0]], [68, 92])
    assert not holes.flags and not holes.openings


@pytest.mark.parametrize("length", [0.1, 1, 30])
def test_a_crack_that_ends_in_the_plate(length):
    holes = found(m.plate(m.box(), m.ring(), cracks=[m.path((R, 0), (R + length, 0))]))
    assert list(holes.kind) == ["stop-hole"]
    assert_allclose([holes.crack_length[0], holes.half_length[0]], [length, R + length / 2])
    assert codes(holes) == ["crack-tip"]


def test_a_saw_cut_that_ends_in_the_plate():
    holes = found(m.plate(m.box(), m.loop(m.arc(start=5, end=355), (50, -1.0458689), (50, 1.0458689))))
    assert_allclose(holes.crack_length, 50 - R * np.cos(np.radians(5)))
    assert codes(holes) == ["crack-tip"]
    assert not holes.openings


@pytest.mark.parametrize("directions", [[(1, 0), (-1, 0)], [(1, 0), (0, 1)], [(1, 0), (0, 1), (-1, 0), (0, -1)]])
def test_several_cracks_leave_one_hole(directions):
    holes = found(m.plate(m.box(), m.ring(), cracks=[m.path(R * d, 32 * d) for d in np.array(directions)]))
    assert list(holes.kind) == ["stop-hole"]
    assert len(holes.arcs.span) == len(directions)
    assert_allclose([holes.arcs.span.sum(), holes.crack_length[0]], [2 * np.pi, 20 * len(directions)])


def test_a_row_of_holes_is_one_flaw():
    cracks = [m.path((-28, 0), (-R, 0)), m.path((R, 0), (28, 0))]
    holes = found(m.plate(m.box(), m.ring(-40), m.ring(), m.ring(40), cracks=cracks))
    assert_allclose([holes.crack_length, holes.half_length], [(16, 32, 16), (52, 52, 52)])


def test_a_cut_right_across_the_plate_is_a_seam():
    holes = found(m.plate(m.box(), m.ring(), cracks=[m.path((-80, 0), (-R, 0)), m.path((R, 0), (80, 0))]))
    assert list(holes.kind) == ["hole"]
    assert codes(holes) == ["unmerged-seam"]
    assert np.isnan(holes.crack_length[0])


def test_half_a_pair_on_the_crack_plane():
    model = m.plate(m.loop((-80, 0), m.arc(-40, 0, 180, 0, 8), m.arc(40, 0, 180, 0, 8), (80, 0), (80, 50), (-80, 50)))
    holes = found(model)
    assert list(holes.kind) == ["partial"] * 2
    assert np.isnan(holes.crack_length).all()


def test_a_crack_that_passes_under_a_stiffener():
    crack, line = m.path((-28, 0), (0, 0), (28, 0)), m.path((0, -60), (0, 60))
    whole = m.welded(m.plate(m.box(), m.ring(-40), m.ring(40), lines=[crack, line]), m.wall(line))
    assert_pair(found(m.cut(whole, crack)), 56)


def test_a_crack_along_the_toe_of_a_stiffener():
    line = m.path((-80, 0), (-52, 0), (-28, 0), (28, 0), (52, 0), (80, 0))
    on_plate = line[abs(abs(line[:, 0]) - 40) >= R]
    whole = m.welded(m.plate(m.box(), m.ring(-40), m.ring(40), lines=[on_plate]), m.wall(line))
    attached = whole.points[whole.corners[:, :3], 1].mean(axis=1) >= 0
    model = m.cut(whole, m.path((-28, 0), (28, 0)), stays=lambda one, other: attached[one] and attached[other])
    assert_pair(found(model), 56, ["junction"])


def test_a_crack_from_a_cut_out_leaves_it_listed():
    holes = found(m.plate(m.box(), m.ring(), m.box(40, -10, 60, 10), cracks=[m.path((R, 0), (40, 0))]))
    assert_allclose(holes.crack_length, 28)
    assert opening_kinds(holes) == ["cut-out"]


def test_a_cut_made_by_deleting_cells():
    model = m.plate(m.box(), m.ring(-40), m.ring(40))
    x, y, _ = model.points[model.corners[:, :3]].T
    kept = (y.min(axis=0) > 1) | (y.max(axis=0) < 1) | (abs(x.mean(axis=0)) > 40)
    holes = found(m.shell(model.points, model.corners[kept]))
    assert list(holes.kind) == ["stop-hole"] * 2
    assert (holes.crack_length >= 56).all()
