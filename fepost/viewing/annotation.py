"""What is drawn over a model: markers, labels, the headline and the key.

They keep their size and lie on top of the structure, so that no hole is too small to see or hidden by a flange.
"""

import math
from collections.abc import Callable

import numpy as np

from fepost.viewing.drawing import Disc, Drawing, Quad, Text, box, stroke, text_width
from fepost.viewing.labels import Labels
from fepost.viewing.scale import BANDS, INK, NOT_ASSESSED_COLOUR, PAPER, STEP, VERDICT_COLOURS, colour_of
from fepost.viewing.scene import Scene, Spot, headline, small_print

HEADLINE_HEIGHT, KEY_HEIGHT = 78, 64
_LAYERS = ("pass", "marginal", "fail", "not assessed")
_GREY = "#59616b"


def draw_holes(
    drawing: Drawing, scene: Scene, project: Callable, area: tuple, chosen: Spot | None = None, curve: tuple = ()
) -> None:
    """Mark the holes that `project` puts inside `area` (left, top, right, bottom), and label the worst and `chosen`.

    In a chart, `curve` holds the points of a line that must stay in sight.
    """

    def inside(centres: list) -> dict[int, complex]:
        x, y = project(np.reshape(centres, (-1, 3))).T[:2]
        within = (x >= area[0]) & (y >= area[1]) & (x <= area[2]) & (y <= area[3])
        return {index: complex(x[index], y[index]) for index in np.flatnonzero(within).tolist()}

    spots, places = scene.spots, inside([spot.centre for spot in scene.spots])
    by_verdict = {verdict: [i for i in places if spots[i].verdict == verdict] for verdict in _LAYERS}
    doubtful = by_verdict["fail"] + by_verdict["marginal"]
    # In a crowd, more labels would only draw the eye from the worst.
    labelled = doubtful[: 5 if len(doubtful) <= 20 else 3] or by_verdict["pass"][:3]
    labelled += by_verdict["not assessed"][:2]
    labelled = list(dict.fromkeys([i for i in places if spots[i] is chosen] + sorted(labelled)))

    for place in inside(scene.openings).values():
        drawing.shapes.extend(_symbol("opening", place, _marker_size(len(scene.openings), 6), PAPER))
    # A rare kind of hole stays large among thousands of others.
    sizes = {
        "pass": _marker_size(len(places), 5, smallest=2),
        "marginal": _marker_size(len(doubtful), 6),
        "fail": _marker_size(len(by_verdict["fail"]), 8),
        "not assessed": _marker_size(len(by_verdict["not assessed"]), 7),
    }
    for verdict, members in by_verdict.items():
        for i in reversed(members):
            drawing.shapes.extend(_symbol(verdict, places[i], sizes[verdict], colour_of(spots[i].value)))

    labels = Labels(area, np.array([places[i] for i in labelled]), np.array(curve or list(places.values())))
    for i in labelled:
        worst = i == 0 and not (chosen or curve) and len(spots) > 1 and spots[i].verdict != "not assessed"
        clear = _radius_on_screen(chosen, project) if chosen else 0.0
        labels.add(spots[i], places[i], clear, large=worst or spots[i] is chosen, worst=worst)
    drawing.shapes.extend(labels.leaders.shapes)
    for i in reversed(labelled):
        drawing.shapes.append(Disc(places[i].real, places[i].imag, 12, PAPER))
        drawing.shapes.extend(_symbol(spots[i].verdict, places[i], 8, colour_of(spots[i].value)))
    drawing.shapes.extend(labels.boxes.shapes)
    drawing.texts.extend(labels.boxes.texts)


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


def _marker_size(count: int, largest: float, smallest: float = 3) -> float:
    return min(largest, max(70 / math.sqrt(count or 1), smallest))


def _symbol(kind: str, at: complex, size: float, colour: str) -> list[Disc | Quad]:
    """A marker. Each kind has a shape of its own, for print without colour."""
    layers: tuple[tuple[float, str], ...]
    x, y, rim = at.real, at.imag, size + (1.5 if size > 4 else 0.6)
    if kind == "marginal":
        layers = ((1.5 * rim, INK), (1.5 * size, VERDICT_COLOURS[kind]), (0.8 * size, colour))
        return [Quad([(x - r, y), (x, y - r), (x + r, y), (x, y + r)], fill) for r, fill in layers[size < 4 :]]
    if kind == "not assessed":
        return [box(x - r, y - r, x + r, y + r, fill) for r, fill in ((rim, INK), (size, colour))]
    if kind == "opening":
        arms = (size * (1 + 1j), size * (1 - 1j))
        layers = ((1.2, _GREY),) if size < 4 else ((5, colour), (2.5, _GREY))
        return [stroke(at - arm, at + arm, width, fill) for width, fill in layers for arm in arms]
    if kind == "pass" and size < 4:
        return [Disc(x, y, size, colour)]
    return [Disc(x, y, rim, INK if kind == "fail" else _GREY), Disc(x, y, size, colour)]


def _radius_on_screen(spot: Spot, project: Callable) -> float:
    centre, *tips = project(spot.centre + spot.radius * np.eye(4, 3, -1))
    return float(np.nan_to_num(np.linalg.norm(np.array(tips) - centre) / math.sqrt(2)))
