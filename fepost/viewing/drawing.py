"""Flat shapes and text, in pixels from the top left. VTK, SVG and Pillow each draw the same list of them."""

from typing import NamedTuple

import numpy as np

_TURNS = np.linspace(0, 2 * np.pi, 20, endpoint=False)
_CIRCLE = np.stack([np.cos(_TURNS), np.sin(_TURNS)], axis=1)


class Disc(NamedTuple):
    x: float
    y: float
    radius: float
    colour: str


class Quad(NamedTuple):
    corners: list[tuple[float, float]]
    colour: str


class Text(NamedTuple):
    x: float
    """Its left end, or its middle if `centred`."""
    y: float
    """Its middle."""
    text: str
    size: int
    colour: str
    bold: bool = False
    centred: bool = False


class Drawing(NamedTuple):
    shapes: list[Disc | Quad]
    """Later ones cover earlier ones."""
    texts: list[Text]


def text_width(text: str, size: int) -> float:
    """Enough for bold sans-serif letters."""
    return 0.58 * size * len(text)


def box(left: float, top: float, right: float, bottom: float, colour: str) -> Quad:
    return Quad([(left, top), (right, top), (right, bottom), (left, bottom)], colour)


def stroke(start: complex, end: complex, width: float, colour: str) -> Quad:
    aside = 0.5j * width * (end - start) / (abs(end - start) or 1)
    return Quad([(z.real, z.imag) for z in (start + aside, end + aside, end - aside, start - aside)], colour)


def ring(centre: complex, inner: float, outer: float, colour: str) -> list[Quad]:
    # Each piece overlaps the next, so that no seam shows.
    ends = [(np.exp(1j * turn), np.exp(1j * (turn + 0.22))) for turn in np.linspace(0, 2 * np.pi, 40)]
    pieces = [centre + np.array([inner * a, outer * a, outer * b, inner * b]) for a, b in ends]
    return [Quad([(z.real, z.imag) for z in piece], colour) for piece in pieces]


def outline(shape: Disc | Quad) -> np.ndarray:
    """(corners, 2)."""
    if isinstance(shape, Disc):
        return shape.radius * _CIRCLE + (shape.x, shape.y)
    return np.array(shape.corners)
