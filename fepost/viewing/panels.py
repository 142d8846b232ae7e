"""The layout of a view: the whole model beside a close-up of its worst hole, or one chosen hole alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fepost.viewing.annotation import HEADLINE_HEIGHT, KEY_HEIGHT, draw_headline, draw_holes, draw_key
from fepost.viewing.camera import Camera, close_up, overview
from fepost.viewing.drawing import Drawing, Text, box
from fepost.viewing.scale import INK, PAPER
from fepost.viewing.scene import Scene, Spot, Surface

SIZE = (1500, 800)
"""Pixels of a screenshot."""
_MAIN_SHARE = 0.68


class Panel(NamedTuple):
    scene: Scene
    camera: Camera
    share: float
    """Of the window's width."""
    chosen: Spot | None = None
    """The hole that a close-up shows."""
    inset: bool = False

    def annotate(self, project: Callable, width: float, height: float) -> Drawing:
        """All that is drawn over this panel, where `project` turns points into pixels."""
        drawing = Drawing([], [])
        draw_holes(drawing, self.scene, project, (0, HEADLINE_HEIGHT, width, height - KEY_HEIGHT), self.chosen)
        if self.inset and self.chosen:
            drawing.shapes.append(box(0, 0, width, HEADLINE_HEIGHT, PAPER))
            drawing.shapes.append(box(0, height - KEY_HEIGHT, width, height, PAPER))
            drawing.shapes.append(box(width - 16, 0, width, height, PAPER))
            drawing.texts.append(Text(3, 59, f"Close-up of {self.chosen.id}", 16, INK, bold=True))
        else:
            draw_headline(drawing, self.scene, width)
            draw_key(drawing, self.scene, width, height)
        return drawing


def panels_for(scene: Scene, surface: Surface, hole: str | None = None) -> list[Panel]:
    """The panels, from left to right. `hole` must be one of the scene's ids."""
    whole = overview(surface, scene.spots)
    if hole:
        chosen = next(spot for spot in scene.spots if spot.id == hole)
        return [Panel(scene, close_up(surface, chosen, whole), 1.0, chosen)]
    if not scene.spots:
        return [Panel(scene, whole, 1.0)]
    worst = scene.spots[0]
    camera = close_up(surface, worst, whole)
    # Holes far behind the worst one would seem to lie beside it.
    distances = np.linalg.norm(np.array([spot.centre for spot in scene.spots]) - camera.focus, axis=1)
    near = [scene.spots[index] for index in np.flatnonzero(distances < 2 * camera.half_size[0])]
    return [
        Panel(scene, whole, _MAIN_SHARE),
        Panel(Scene(scene.measure, near, []), camera, 1 - _MAIN_SHARE, worst, True),
    ]
