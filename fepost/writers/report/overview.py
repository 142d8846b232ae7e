"""The picture of the whole model: a small PNG of the structure, with the markers and labels over it as SVG."""

import base64
import io
from typing import NamedTuple

import numpy as np

from fepost.result import Screening
from fepost.viewing.annotation import KEY_HEIGHT, draw_holes, draw_key
from fepost.viewing.camera import MARGINS, overview
from fepost.viewing.drawing import Disc, Drawing, Quad
from fepost.viewing.raster import rasterise
from fepost.viewing.scale import STRUCTURE, rgb
from fepost.viewing.scene import Scene, shell_surface

WIDTH = 1000
_GREYS = 32


class Picture(NamedTuple):
    width: int
    height: int
    top: float
    """What lies above this is empty: the report has its headline elsewhere."""
    png: str
    """In base 64."""
    drawing: Drawing
    places: np.ndarray
    """(holes, 2) pixels, worst first."""


def overview_picture(result: Screening, scene: Scene) -> Picture:
    model = result.model
    corners = model.corners.copy()
    corners[:, 3] = np.where(corners[:, 3] < 0, corners[:, 2], corners[:, 3])
    surface = shell_surface(model.points / result.settings.units.factor("length"), corners)
    camera = overview(surface, scene.spots)
    aspect = camera.half_size[1] / camera.half_size[0]
    # Low enough for the first screen, unless a crowd of holes needs the room.
    tallest = 600 if len(scene.spots) < 500 else 740
    height = int(np.clip((WIDTH - 2 * MARGINS[0]) * aspect + 2 * MARGINS[1], 400, tallest))
    top = MARGINS[1] / 2

    def project(points: np.ndarray) -> np.ndarray:
        return camera.project(points, WIDTH, height)[:, :2]

    drawing = Drawing([], [])
    draw_holes(drawing, scene, project, (0, top, WIDTH, height - KEY_HEIGHT))
    draw_key(drawing, scene, WIDTH, height)
    raster = rasterise(surface, camera, WIDTH, height, fineness=2)
    greys = np.where(raster.cell < 0, _GREYS, np.round(raster.shade * (_GREYS - 1))).astype(np.uint8)
    return Picture(WIDTH, height, top, _png(greys), drawing, project(np.array([spot.centre for spot in scene.spots])))


def svg(shapes: list[Disc | Quad]) -> str:
    """Shapes as SVG elements. There may be tens of thousands, and they hold no text."""
    return "".join(
        '<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}" fill="{}"/>'.format(*shape)
        if isinstance(shape, Disc)
        else '<path d="M{}z" fill="{}"/>'.format(" ".join(f"{x:.1f} {y:.1f}" for x, y in shape.corners), shape.colour)
        for shape in shapes
    )


def _png(greys: np.ndarray) -> str:
    from PIL import Image

    image, file = Image.fromarray(greys), io.BytesIO()
    palette = np.vstack([np.outer(np.linspace(0, 1.05, _GREYS), rgb(STRUCTURE)), np.ones(3)])
    image.putpalette(np.round(255 * palette).astype(np.uint8).tobytes())
    image.save(file, "PNG")
    return base64.b64encode(file.getvalue()).decode()
