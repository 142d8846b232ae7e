"""What is drawn over a model: markers, labels, the headline and the key.

They keep their size on the screen and lie on top of the structure, so no hole is too small to see or hidden by a flange.
"""

import math
from typing import Callable, Optional  # noqa: UP035

import numpy as np

from fepost.viewing.drawing import Disc, Drawing, Quad, Text, box, ring, stroke, text_width
from fepost.viewing.scale import BANDS, INK, NOT_ASSESSED_COLOUR, PAPER, STEP, VERDICT_COLOURS, colour_of, ratio_text
from fepost.viewing.scene import Scene, Spot, headline, small_print

HEADLINE_HEIGHT, KEY_HEIGHT = 78, 64
_LABELS = {"fail": 5, "marginal": 2, "not assessed": 2}
"""How many holes of each verdict are labelled."""
_LAYERS = ("pass", "marginal", "fail", "not assessed")
_GREY = "#59616b"


def draw_holes(drawing: Drawing, scene: Scene, project: Callable, area: tuple, chosen: Optional[Spot] = None) -> None:  # noqa: UP045
    """Mark the holes that `project` puts inside `area` (left, top, right, bottom), and label the worst and `chosen`."""

    def inside(centres: list) -> dict[int, complex]:
        x, y = project(np.reshape(centres, (-1, 3))).T[:2]
        within = (x >= area[0]) & (y >= area[1]) & (x <= area[2]) & (y <= area[3])
        return {index: complex(x[index], y[index]) for index in np.flatnonzero(within).tolist()}

    spots, places = scene.spots, inside([spot.centre for spot in scene.spots])
    by_verdict = {verdict: [i for i in places if spots[i].verdict == verdict] for verdict in _LAYERS}
    labelled = [i for verdict, most in _LABELS.items() for i in by_verdict[verdict][:most]]
    if not by_verdict["fail"] and not by_verdict["marginal"]:
        labelled += by_verdict["pass"][:3]
    labelled = list(dict.fromkeys([i for i in places if spots[i] is chosen] + sorted(labelled)))

    for place in inside(scene.openings).values():
        drawing.shapes.extend(_symbol("opening", place, _marker_size(len(scene.openings), 6), PAPER))
    for verdict, members in by_verdict.items():
        # Rare holes stay large among thousands of others.
        size = _marker_size(len(places), 5) if verdict == "pass" else _marker_size(len(members), 8)
        for i in reversed(members):
            drawing.shapes.extend(_symbol(verdict, places[i], size, colour_of(spots[i].value)))

    marked = np.array(list(places.values()))
    weights = np.where([spots[i].verdict == "pass" for i in places], 1.0, 3.0) / max(len(places) / 20, 1)
    weights[np.isin(list(places), labelled)] = 100
    taken: list[np.ndarray] = []
    labels = Drawing([], drawing.texts)
    for i in labelled:
        first = spots[i] is chosen or (chosen is None and i == 0)
        text, size = _label_text(spots[i], first and chosen is None and len(spots) > 1), 19 if first else 14
        half = complex(text_width(text, size) / 2 + 8, 0.85 * size)
        middle = _free_place(places[i], half, area, taken, marked, weights)
        drawing.shapes.extend(stroke(places[i], middle, width, colour) for width, colour in ((5, PAPER), (2, INK)))
        _label(labels, spots[i].verdict, text, size, middle, half)
        if first and chosen is None:
            drawing.shapes.extend(ring(places[i], 19, 31, PAPER) + ring(places[i], 22.5, 27.5, INK))
    for i in reversed(labelled):
        drawing.shapes.append(Disc(places[i].real, places[i].imag, 12, PAPER))
        drawing.shapes.extend(_symbol(spots[i].verdict, places[i], 8, colour_of(spots[i].value)))
    drawing.shapes.extend(labels.shapes)


def draw_headline(drawing: Drawing, scene: Scene, width: float) -> None:
    verdict, sentence = headline(scene)
    drawing.shapes.extend([box(0, 0, width, HEADLINE_HEIGHT, PAPER), box(16, 14, 26, 68, VERDICT_COLOURS[verdict])])
    drawing.texts.append(Text(38, 30, sentence, 27, INK, bold=True))
    drawing.texts.append(Text(38, 59, small_print(scene), 16, INK))


def draw_key(drawing: Drawing, scene: Scene, width: float, height: float) -> None:
    """The scale, and the symbols that the scene holds."""
    top, left, band = height - KEY_HEIGHT, 20, 42
    drawing.shapes.append(box(0, top, width, height, PAPER))
    for index, colour in enumerate(BANDS):
        drawing.shapes.append(box(left + index * band, top + 24, left + (index + 1) * band, top + 38, colour))
    limit = left + band / STEP
    drawing.shapes.append(box(limit - 1.5, top + 6, limit + 1.5, top + 42, INK))
    drawing.texts.append(Text(left, top + 12, scene.measure.capitalize(), 14, INK, bold=True))
    drawing.texts.append(Text(limit + 8, top + 12, "fails from 1", 14, INK))
    for index, text in enumerate(("0", "0.5", "1", "1.5", "2+")):
        drawing.texts.append(Text(left + 2 * index * band, top + 52, text, 13, INK, text == "1", centred=True))
    present = {spot.verdict for spot in scene.spots} | ({"opening"} if scene.openings else set())
    x = left + len(BANDS) * band + 36.0
    for kind, text, colour in (
        ("marginal", "marginal", BANDS[3]),
        ("not assessed", "not assessed", NOT_ASSESSED_COLOUR),
        ("opening", "opening, not checked", PAPER),
    ):
        if kind in present:
            drawing.shapes.extend(_symbol(kind, complex(x, top + 31), 6, colour))
            drawing.texts.append(Text(x + 15, top + 31, text, 14, INK))
            x += text_width(text, 13) + 38


def _marker_size(count: int, largest: float) -> float:
    return min(largest, max(150 / math.sqrt(count or 1), 2.5))


def _symbol(kind: str, at: complex, size: float, colour: str) -> "list[Disc | Quad]":
    """A marker. Each kind has a shape of its own, for print without colour."""
    x, y, rim = at.real, at.imag, size + (1.5 if size > 4 else 0.6)
    if kind == "marginal":
        layers = ((1.7 * rim, INK), (1.7 * size, VERDICT_COLOURS[kind]), (0.8 * size, colour))
        return [Quad([(x - r, y), (x, y - r), (x + r, y), (x, y + r)], fill) for r, fill in layers]
    if kind == "not assessed":
        return [box(x - r, y - r, x + r, y + r, fill) for r, fill in ((rim, INK), (size, colour))]
    if kind == "opening":
        arms = (size * (1 + 1j), size * (1 - 1j))
        return [stroke(at - arm, at + arm, width, fill) for width, fill in ((5, colour), (2.5, _GREY)) for arm in arms]
    if kind == "pass" and size < 4:
        return [Disc(x, y, size, colour)]
    return [Disc(x, y, rim, INK if kind == "fail" else _GREY), Disc(x, y, size, colour)]


def _label_text(spot: Spot, worst: bool) -> str:
    if math.isnan(spot.value):
        return f"{spot.id} not assessed"
    return f"{'Worst: ' if worst else ''}{spot.id} {spot.verdict} {ratio_text(spot.value)}"


def _label(drawing: Drawing, verdict: str, text: str, size: int, middle: complex, half: complex) -> None:
    fill = PAPER if verdict == "pass" else VERDICT_COLOURS[verdict]
    for rim, colour in ((4, PAPER), (1.5, INK), (0, fill)):
        low, high = middle - half - rim * (1 + 1j), middle + half + rim * (1 + 1j)
        drawing.shapes.append(box(low.real, low.imag, high.real, high.imag, colour))
    drawing.texts.append(Text(middle.real, middle.imag, text, size, PAPER if verdict == "fail" else INK, True, True))


def _free_place(
    at: complex, half: complex, area: tuple, taken: list[np.ndarray], marked: np.ndarray, weights: np.ndarray
) -> complex:
    """The middle of a label near `at` that stays in the area and covers least. It is added to `taken`."""
    turns = np.exp(-1j * np.radians([60, 120, 300, 240, 90, 270, 25, 155, 335, 205]))
    steps = (np.array([55, 95, 140])[:, None] * turns).ravel()
    x = np.clip(
        at.real + steps.real + np.sign(steps.real.round()) * half.real, area[0] + half.real + 6, area[2] - half.real - 6
    )
    y = np.clip(at.imag + steps.imag, area[1] + half.imag + 6, area[3] - half.imag - 6)
    covered = (abs(marked.real - x[:, None]) < half.real + 16) & (abs(marked.imag - y[:, None]) < half.imag + 16)
    cost = covered @ weights + 0.05 * np.arange(len(x))
    for other_x, other_y, across, down in taken:
        cost += 1000 * ((abs(x - other_x) < half.real + across + 10) & (abs(y - other_y) < half.imag + down + 10))
    best = np.argmin(cost)
    taken.append(np.array([x[best], y[best], half.real, half.imag]))
    return complex(x[best], y[best])
