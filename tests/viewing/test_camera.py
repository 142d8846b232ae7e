import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fepost.viewing.camera import close_up, overview
from fepost.viewing.raster import rasterise
from fepost.viewing.scene import Spot, Surface, shell_surface

WEB = [[-2000, 0, 0], [2000, 0, 0], [2000, 0, 600], [-2000, 0, 600]]
SPOT = Spot("H1", "fail", 1.2, [300, 0, 500], [0, 1, 0], 12.0)


def plates(*quads):
    return Surface(np.reshape(quads, (-1, 3)).astype(float), np.arange(4 * len(quads)).reshape(-1, 4))


def cell_at(surface, camera, point):
    x, y, _ = camera.project(np.array(point), 400, 400)[0].astype(int)
    return rasterise(surface, camera, 400, 400, 1).cell[y, x]


@pytest.mark.parametrize("seed", range(4))
def test_a_plate_lies_level_and_fills_the_picture_whatever_its_axes(seed):
    turn = Rotation.random(random_state=seed)
    surface = plates(turn.apply(WEB))
    camera = overview(surface, [SPOT._replace(centre=turn.apply(SPOT.centre), normal=turn.apply(SPOT.normal))])
    # The turn is sought in steps of half a degree.
    assert camera.half_size == pytest.approx([2000, 300], abs=10)
    seen = camera.project(surface.points, 1000, 600)
    assert [seen[:, 0].min(), seen[:, 0].max()] == pytest.approx([50, 950])


def test_z_is_upwards_in_a_girder_and_y_in_a_plan():
    assert overview(plates(WEB), [SPOT]).axes[1] == pytest.approx([0, 0, 1])
    assert overview(plates(np.array(WEB)[:, [0, 2, 1]]), []).axes == pytest.approx(np.eye(3))


def test_a_far_point_that_no_cell_uses_does_not_shrink_the_picture():
    surface = shell_surface(np.array([[1e6, 0, 0], *WEB]), np.array([[1, 2, 3, 4]]))
    assert overview(surface, [SPOT]).half_size == pytest.approx([2000, 300])


def test_the_overview_looks_under_a_flange_that_would_hide_the_worst_hole():
    surface = plates(WEB, [[-2000, -400, 600], [2000, -400, 600], [2000, 400, 600], [-2000, 400, 600]])
    assert cell_at(surface, overview(surface, [SPOT]), SPOT.centre) == 0


@pytest.mark.parametrize("gaps", [(20,), (-20,), (20, -15), (3000, -15)])
def test_a_close_up_shows_the_hole_s_own_plate_between_cover_plates(gaps):
    surface = plates(WEB, *(np.add(WEB, [0, gap, 0]) for gap in gaps))
    assert cell_at(surface, close_up(surface, SPOT, overview(surface, [SPOT])), SPOT.centre) == 0
