import numpy as np
import pytest

from fepost.viewing.camera import Camera
from fepost.viewing.raster import rasterise
from fepost.viewing.scene import Surface
from tests.plates import ring_mesh

CAMERA = Camera(np.zeros(3), np.eye(3), np.array([48.0, 48.0]), 1000.0)


@pytest.mark.parametrize(("edges", "rings"), [(16, 2), (1024, 200)])
def test_cells_larger_or_smaller_than_a_pixel_cover_the_plate_and_leave_the_hole(edges, rings):
    points, quads = ring_mesh(edges, rings)
    raster = rasterise(Surface(np.c_[points.real, points.imag, 0 * points.real], quads), CAMERA, 400, 400, 1)
    x, y = (np.mgrid[:400, :400] + 0.5 - 200) / CAMERA.zoom(400, 400)
    radius, inside = np.hypot(x, y), np.maximum(abs(x), abs(y)) < 48
    assert (raster.cell[inside & (radius > 12)] >= 0).all()
    assert (raster.cell[~inside | (radius < 12 * np.cos(np.pi / edges))] == -1).all()


def test_the_nearer_of_two_crossing_triangles_is_seen():
    flat = np.array([[-40.0, -40, 0], [40, -40, 0], [0, 40, 0]])
    rising = flat + flat[:, :1] * [0, 0, 1]
    raster = rasterise(Surface(np.vstack([flat, rising]), np.array([[0, 1, 2, 2], [3, 4, 5, 5]])), CAMERA, 400, 400, 1)
    assert set(raster.cell[:, :200].ravel()) == {-1, 0}
    assert set(raster.cell[:, 200:].ravel()) == {-1, 1}
