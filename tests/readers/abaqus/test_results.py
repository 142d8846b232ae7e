"""A known stress field, written in every format and at every position, comes back as it was."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fepost.errors import FepostError
from tests.readers.abaqus import layouts
from tests.readers.abaqus.jobs import FORMATS, assert_holds, strip

TURN = Rotation.from_rotvec([20, -50, 35], degrees=True).as_matrix()
FACING_X = Rotation.from_euler("y", 90, degrees=True).as_matrix()
PRINTED = 0.05  # a .dat has five digits


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("names", [("S11", "S22", "S12"), layouts.FORCES], ids=["S", "SF"])
@pytest.mark.parametrize(
    ("position", "location"),
    [("points", "cell"), ("centroids", "cell"), ("element nodes", "corner"), ("nodes", "node")],
)
def test_every_format_and_position(tmp_path, read, kind, names, position, location):
    job = strip(turn=TURN, flipped=() if position == "nodes" else (1, 4))
    model = read(job.write(tmp_path, kind, position=position, names=names)[::-1])
    # This field is continuous, so that element-nodal values look averaged unless the normals differ.
    assert model.load_cases[0].load().location in ({location, "node"} if position == "element nodes" else {location})
    assert_holds(model, job, tolerance=PRINTED)
    assert model.load_cases[0].name == "live"


@pytest.mark.parametrize("kind", ["dat", "fil", "rpt"])
def test_a_deck_without_parts_keeps_its_numbers(tmp_path, read, kind):
    job = strip(parts=False)
    assert_holds(read(job.write(tmp_path, kind)), job, tolerance=PRINTED)


@pytest.mark.parametrize(
    ("element", "location"),
    {"S4R": "cell", "S3": "cell", "STRI3": "cell", "S8R": "corner", "S8R5": "corner", "STRI65": "corner"}.items(),
)
def test_quadratic_elements_keep_their_gradient(tmp_path, read, element, location):
    job = strip(element, 5, 4, turn=TURN)
    model = read(job.write(tmp_path, "rpt"))
    assert model.load_cases[0].load().location == location
    assert_holds(model, job)


@pytest.mark.parametrize("element", ["CPS4", "CPS8", "CPS6"])
@pytest.mark.parametrize("kind", FORMATS)
def test_plane_stress_needs_no_faces(tmp_path, read, element, kind):
    job = strip(element)
    assert_holds(read(job.write(tmp_path, kind, fractions=(None,))), job, tolerance=PRINTED)


def test_element_nodal_values_stay_unaveraged(tmp_path, read):
    job = strip("S8R")
    smooth = job.steps["live"]
    job.steps["live"] = lambda k, x: [(1 + k / 10) * s for s in smooth(k, x)]
    model = read(job.write(tmp_path, "rpt", position="element nodes"))
    assert model.load_cases[0].load().location == "corner"
    assert_holds(model, job)


def test_six_node_triangles_in_another_point_order_are_refused(tmp_path, read):
    job = strip("STRI65", 5, 4)
    places = job.places
    job.places = lambda k, position: [(point % 3 + 1, x) for point, x in places(k, position)]
    with pytest.raises(FepostError, match="not in the order"):
        read(job.write(tmp_path, "rpt"))


def test_a_plate_facing_x_has_z_for_its_first_axis(tmp_path, read):
    job = strip(turn=FACING_X)
    assert_holds(read(job.write(tmp_path, "rpt")), job)


def test_a_collapsed_quad_is_a_triangle(tmp_path, read):
    job = strip("S4R", 1, 1)
    job.cells[0] = [0, 1, 1, 2]
    model = read(job.write(tmp_path, "rpt", position="element nodes"))
    assert model.corners.tolist() == [[0, 1, 2, -1]]
    job.cells[0] = [0, 1, 2]
    assert_holds(model, job)


def test_units(tmp_path, read):
    job = strip()
    model = read(job.write(tmp_path, "rpt", names=layouts.FORCES), units="in-ksi")
    assert_holds(model, job, factor=6.894757)
    np.testing.assert_allclose(model.thickness, 8 * 25.4)


def radial(x, normal):
    return x - (-5, -7, 0)


@pytest.mark.parametrize(
    ("orientation", "direction"),
    [
        ("\n1, 1, 0, -1, 1, 0\n3, 0.", lambda x, n: (1, 1, 0)),
        ("\n1, 0, 0, 0, 1, 0\n3, 30.", lambda x, n: (3**0.5, 1, 0)),
        ("\n0, 0, 1, 2, 1, 0\n1, 0.", lambda x, n: (2, 1, 0)),
        ("\n5, 3, 1, 3, 4, 1, 3, 2, 1\n3,", lambda x, n: (2, 1, 0)),
        (", system=Z RECTANGULAR\n0, 0, 1, 1, 2, 9\n3, 0", lambda x, n: (1, 2, 0)),
        (", system=CYLINDRICAL\n-5, -7, 0, -5, -7, 1\n3, 0.", radial),
        (", system=SPHERICAL\n-5, -7, 0, -5, -7, 1\n3, 90.", lambda x, n: np.cross(n, radial(x, n))),
        (", definition=NODES\n13, 16\n3, 0", lambda x, n: (1, 1, 0)),
        (", definition=OFFSET TO NODES\n3, 4\n3, 0", lambda x, n: (1, 1, 0)),
        (
            "\nSpread\n3, 0\n*Distribution, name=Spread\n, 1, 0, 0, 0, 1, 0\nAll, 1, 3, 0, -3, 1, 0",
            lambda x, n: (1, 3, 0),
        ),
    ],
)
def test_orientation(tmp_path, read, orientation, direction):
    section = f"*Orientation, name=Ori{orientation}\n*Shell Section, elset=All, material=Steel, orientation=ORI\n8."
    job = strip("S8R", section=section, direction=direction)
    assert_holds(read(job.write(tmp_path, "rpt")), job)


def test_an_orientation_turns_with_its_instance_and_default_axes_do_not(tmp_path, read):
    turn = Rotation.from_euler("z", 40, degrees=True).as_matrix()
    oriented = "*Orientation, name=O\n1,0,0,0,1,0\n3,0\n*Shell Section, elset=All, material=Steel, orientation=O\n8."
    for options in ({}, {"section": oriented, "direction": lambda x, n: turn[:, 0]}):
        deck, report = (job := strip(turn=turn, **options)).write(tmp_path, "rpt")
        deck.write_text(strip(**options).deck().replace("*End Instance", "0,0,0\n0,0,0, 0,0,1, 40\n*End Instance"))
        assert_holds(read([deck, report]), job)


def test_an_orientation_along_the_normal_leaves_holes_unassessed(tmp_path, read):
    section = "*Orientation, name=O\n0,0,1,0,1,0\n3,0\n*Shell Section, elset=All, material=Steel, orientation=O\n8."
    model = read(strip(section=section).write(tmp_path, "rpt"))
    assert np.isnan(model.load_cases[0].load().top).all()
    assert ["*Orientation" in reason for reason in model.unassessable] == [True]


def test_directions_in_a_fil_are_used(tmp_path, read):
    job = strip(direction=lambda x, n: (1, 2, 0))
    assert_holds(read(job.write(tmp_path, "fil", directions=True)), job)


def test_gauss_section_points_are_carried_to_the_faces(tmp_path, read):
    job = strip()
    model = read(job.write(tmp_path, "rpt", fractions=(-0.774597, 0.774597)))
    assert_holds(model, job)
    assert "linear through the thickness" in " ".join(model.notes)


def test_numbered_section_points_follow_the_decks_rule(tmp_path, read):
    """Points 1 and 5 of Gauss's five lie at 0.90618 of the half thickness."""
    job = strip(section="*Shell Section, elset=All, material=Steel, section integration=GAUSS\n8., 5")
    found = read(job.write(tmp_path, "fil")).load_cases[0].load()
    assert (found.top - found.bottom)[0, 0] / 2 == pytest.approx(25 / 0.90618, rel=1e-5)


def test_the_legend_says_which_face_is_which(tmp_path, read):
    job = strip()
    assert_holds(read(job.write(tmp_path, "rpt", fractions=(1.0, 0.0, -1.0))), job)


def test_a_narrow_page(tmp_path, read):
    job = strip()
    assert_holds(read(job.write(tmp_path, "rpt", per_line=4)), job)


def test_names_with_blanks_among_the_columns(tmp_path, read):
    deck, report = (job := strip()).write(tmp_path, "rpt")
    report.write_text(report.read_text().replace(f"{'S.S33':>16}", "S.Max. Principal"))
    assert_holds(read([deck, report]), job)


@pytest.mark.parametrize("blank", ["", "NoValue"])
def test_locations_that_an_element_lacks(tmp_path, read, blank):
    deck, report = (job := strip("S4R")).write(tmp_path, "rpt", fractions=(-1.0, 0.0, 1.0))
    lines = report.read_text().split("\n")
    row = next(i for i, line in enumerate(lines) if line.split()[:1] == ["103"])
    words = [blank if i in (3, 6, 9, 12) else word for i, word in enumerate(lines[row].split())]
    lines[row] = "".join(f"{word:>16}" for word in words)
    report.write_text("\n".join(lines))
    assert_holds(read([deck, report]), job)


def test_nodal_averages_over_opposed_normals_are_not_used(tmp_path, read):
    model = read(strip(flipped=(0,)).write(tmp_path, "rpt", position="nodes"))
    found = model.load_cases[0].load()
    unknown = np.unique(model.corners[np.isnan(found.top[found.rows, 0])])
    assert sorted(model.points[unknown, :2].tolist()) == [[0, 10], [10, 0], [10, 10]]
    assert "At 3 nodes" in " ".join(model.notes)


def test_nodal_regions_keep_their_own_values(tmp_path, read):
    job = strip(columns=3, rows=1)
    smooth = job.steps["live"]
    job.steps["live"] = lambda k, x: [(2 if k == 2 else 1) * s for s in smooth(k, x)]
    stiff = replace(job, cells=job.cells[2:], steps={"live": lambda k, x: job.steps["live"](2, x)})
    deck, report = job.write(tmp_path, "rpt")
    texts = [layouts.rpt(region, "nodes") for region in (stiff, replace(job, cells=job.cells[:2]))]
    report.write_text("".join(t.replace("part: GIRDER-1", f"region: GIRDER-1.Region_{n}") for n, t in enumerate(texts)))
    assert_holds(read([deck, report]), job)


@pytest.mark.parametrize("kind", FORMATS)
def test_membrane_only(tmp_path, read, kind):
    paths = (job := strip()).write(tmp_path, kind, fractions=(0.0,))
    with pytest.raises(FepostError, match=r"bending is unknown.*--membrane-only"):
        read(paths)
    found = read(paths, membrane_only=True).load_cases[0].load()
    assert found.top[0, 0] == found.bottom[0, 0] == pytest.approx(np.mean(job.steps["live"](0, (5, 5, 0)), 0)[0, 0])


@pytest.mark.parametrize("kind", ["rpt", "csv"])
def test_part_of_the_model(tmp_path, read, kind):
    job = strip("S4R")
    paths = replace(job, cells=job.cells[:4], types=job.types[:4], thickness=job.thickness[:4]).write(tmp_path, kind)
    job.write_deck(tmp_path)
    model = read(paths)
    assert np.isnan(model.load_cases[0].load().top[:, 0]).tolist() == [False] * 4 + [True] * 2
    assert "results for 4 of 6" in " ".join(model.notes)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_value_that_is_not_a_number_spoils_its_cell_alone(tmp_path, read, kind):
    job = strip("S4R")
    smooth = job.steps["live"]
    job.steps["live"] = lambda k, x: [s * (np.nan if k == 2 else 1) for s in smooth(k, x)]
    found = read(job.write(tmp_path, kind)).load_cases[0].load()
    assert np.flatnonzero(np.isnan(found.top[:, 0])).tolist() == [2]


def test_rows_of_beams_are_passed_over(tmp_path, read):
    deck, report = (job := strip("S4R")).write(tmp_path, "rpt")
    last = ", ".join(map(str, [job.element(5), *map(job.node, job.cells[5])]))
    deck.write_text(deck.read_text().replace(last, "*Element, type=B31\n111, 7, 10"))
    assert_holds(read([deck, report]), replace(job, cells=job.cells[:5]))


def test_repeated_instances_take_their_own_rows(tmp_path, read):
    deck, report = (job := strip()).write(tmp_path, "rpt")
    second = "*End Instance\n*Instance, name=Copy, part=Girder\n0, 0, 50\n*End Instance"
    deck.write_text(deck.read_text().replace("*End Instance", second))
    doubled = replace(job, steps={"live": lambda k, x: [2 * s for s in job.steps["live"](k, x)]})
    report.write_text(layouts.rpt(doubled).replace("GIRDER-1", "COPY") + layouts.rpt(job))
    model = read([deck, report])
    assert_holds(model, job)
    top = model.load_cases[0].load().top
    np.testing.assert_allclose(top[model.instances["Copy"]], 2 * top[:6], atol=1e-3)
