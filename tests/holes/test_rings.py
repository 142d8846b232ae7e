"""Whole holes: flat, curved, coarse, stacked, and among junctions."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.holes import meshes as m
from tests.holes.meshes import R, codes, found, opening_kinds


def assert_one_hole(holes, kind="hole", centre=(0, 0, 0)):
    assert list(holes.kind) == [kind]
    assert np.linalg.norm(holes.centre[0] - centre) < 0.02 * R
    assert holes.radius[0] == pytest.approx(R, rel=0.01)


@pytest.mark.parametrize("edges", [8, 9, 16, 100])
def test_a_plain_hole(edges):
    holes = found(m.plate(m.box(), m.ring(5, -3, edges)))
    assert holes.ids == ("H1",)
    assert_allclose(holes.centre, [(5, -3, 0)], atol=1e-9)
    assert_allclose([holes.radius, holes.half_length], R)
    assert_allclose([holes.normal[0], holes.axis[0]], [(0, 0, 1), (1, 0, 0)], atol=1e-12)
    assert_allclose(holes.edges_per_turn, edges)
    assert holes.arcs.span.tolist() == [2 * np.pi]
    assert holes.thickness.tolist() == [9]
    assert np.isnan(holes.crack_length[0])
    assert not holes.flags and not holes.openings


def test_uneven_edges():
    angle = np.radians([0, 8, 20, 75, 140, 150, 215, 280, 330])
    assert_one_hole(found(m.plate(m.box(), R * np.c_[np.cos(angle), np.sin(angle)])))


@pytest.mark.parametrize("collapsed", [False, True])
def test_quadrilaterals(collapsed):
    model = m.revolved([R, 16, 25], [0, 0, 0])
    first, second = np.split(model.corners, 2)
    corners = model.corners[:, [0, 1, 2, 2]] if collapsed else np.c_[first[:, :3], second[:, 2]]
    assert_one_hole(found(m.shell(model.points, corners)))


@pytest.mark.parametrize("edges", [8, 24])
@pytest.mark.parametrize("radius", [2 * R, 10 * R])
def test_a_hole_drilled_in_a_tube_is_centred_on_its_surface(radius, edges):
    flat = m.plate(m.box(-np.pi * radius, -40, np.pi * radius, 40), m.unrolled(m.ring(edges=edges), radius))
    holes = found(m.welded(m.rolled(flat, radius)))
    assert_one_hole(holes)
    assert abs(holes.normal[0, 2]) > 0.9999
    assert not holes.flags and not holes.openings


def test_a_hole_cut_before_rolling():
    holes = found(m.rolled(m.plate(m.box(), m.ring()), 30))
    assert list(holes.kind) == ["hole"]
    assert 30 * np.sin(R / 30) < holes.radius[0] < R


def test_a_hole_in_a_dome():
    radii = np.array([R, 15, 19, 24, 29])
    assert_one_hole(found(m.revolved(radii, np.sqrt(30**2 - radii**2))), centre=(0, 0, 30))


@pytest.mark.parametrize(("end", "edges"), [(180, 4), (180, 12), (90, 2), (90, 8), (45, 4)])
def test_the_part_that_symmetry_planes_leave(end, edges):
    holes = found(m.half_hole(end, edges))
    assert_one_hole(holes, "partial")
    assert_allclose([holes.arcs.start[0], holes.arcs.span[0]], [0, np.radians(end)], atol=1e-9)
    assert codes(holes) == ["partial-hole"]


def test_a_quarter_hole_in_a_tube():
    edge = m.unrolled(m.arc(start=90, end=0, edges=6), 30)
    assert_one_hole(found(m.rolled(m.plate(m.loop(edge, (40, 0), (40, 40), (0, 40))), 30)), "partial")


def test_a_hole_that_breaks_out_of_the_plate():
    model = m.plate(m.loop(m.arc(start=220, end=-40), (60, -7.7134513), (60, 50), (-60, 50), (-60, -7.7134513)))
    assert_one_hole(found(model), "partial")


@pytest.mark.parametrize("heights", [(0, 10, 20), (-10, 0, 10)])
def test_a_stiffener_across_a_hole_parts_it_into_two_arcs(heights):
    line = m.path((0, -60), (0, -R), (0, R), (0, 60))
    holes = found(m.welded(m.plate(m.box(), m.ring(), lines=[line[abs(line[:, 1]) >= R]]), m.wall(line, heights)))
    assert_one_hole(holes)
    assert_allclose([holes.arcs.start, holes.arcs.span], np.radians([(90, 270), (180, 180)]))
    assert codes(holes) == ["junction"]
    assert not holes.openings


def test_a_stiffener_that_touches_a_hole():
    line = m.path((R, -40), (R, -9), [(R, -9), (R, 0), (R, 9)], (R, 40))
    holes = found(m.welded(m.plate(m.box(), m.ring(), lines=[line]), m.wall(line)))
    assert_one_hole(holes)
    assert 6.28 < holes.arcs.span[0] < 2 * np.pi
    assert codes(holes) == ["junction"]


@pytest.mark.parametrize("gap", [0, 4])
@pytest.mark.parametrize("whole", [True, False])
def test_stacked_plates_have_a_hole_each(whole, gap):
    model = m.plate(m.box(), m.ring()) if whole else m.half_hole()
    holes = found(m.together(model, m.moved(model, lambda x: np.add(x, (0, 0, gap)))))
    assert_allclose(holes.centre, [(0, 0, 0), (0, 0, gap)], atol=1e-9)


def test_halves_on_different_plates_of_a_stack_stay_apart():
    model = m.half_hole()
    holes = found(m.together(model, m.moved(model, lambda x: x * (1, -1, 1) + (0, 0, 9))))
    assert list(holes.kind) == ["partial", "partial"]


def test_the_thinnest_cell_gives_the_thickness():
    model = m.plate(m.box(), m.ring())
    left = model.points[model.corners[:, 0], 0] < 0
    holes = found(replace(model, thickness=np.where(left, 6.0, 9.0)))
    assert holes.thickness.tolist() == [6]
    assert codes(holes) == ["thickness-varies"]
    assert np.isnan(found(replace(model, thickness=np.where(left, np.nan, 9.0))).thickness[0])


def test_doubled_cells_do_not_hide_a_hole():
    model = m.plate(m.box(), m.ring())
    holes = found(m.welded(model, replace(model, thickness=model.thickness / 2)))
    assert_one_hole(holes)
    assert holes.thickness.tolist() == [4.5]
    assert codes(holes) == ["doubled-cells"]


def test_a_slightly_oval_hole_is_flagged():
    assert codes(found(m.plate(m.box(), m.ring() * (1.02, 1)))) == ["out-of-round"]


def test_a_plug_with_its_own_nodes_is_flagged():
    holes = found(m.together(m.plate(m.box(), m.ring()), m.plate(m.ring(edges=20))))
    assert_one_hole(holes)
    assert codes(holes) == ["plugged"]


@pytest.mark.parametrize("thickness", [1.0, 30.0])
def test_a_patch_is_listed_but_a_washer_is_not(thickness):
    def filled(*loops):
        patch = m.plate(m.ring(r=20, edges=24), *loops)
        patch = replace(patch, thickness=np.full(len(patch.corners), thickness))
        return found(m.welded(m.plate(m.box(), m.ring(r=20, edges=24)), patch))

    assert opening_kinds(filled()) == ["filled hole"]
    assert filled().openings[0].size == pytest.approx(40)
    assert_one_hole(filled(m.ring()))
    assert not filled(m.ring()).openings
