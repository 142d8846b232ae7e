import math
from itertools import combinations

import numpy as np
import pytest

from fepost.viewing.annotation import draw_holes
from fepost.viewing.drawing import Disc, Drawing, text_width
from fepost.viewing.scale import NOT_ASSESSED_COLOUR
from fepost.viewing.scene import Scene, Spot, headline, scene_of, small_print

VALUES = {"fail": 1.3, "marginal": 0.98, "pass": 0.4, "not assessed": math.nan}


def scene(verdicts, spread=1.0, openings=()):
    centres = np.random.default_rng(0).uniform(0, [1000, 600, 0], (len(verdicts), 3)) * spread
    spots = [Spot(f"H{k + 1}", v, VALUES[v], centres[k], [0, 0, 1], 5.0) for k, v in enumerate(verdicts)]
    return Scene("utilisation", spots, list(openings))


def drawn(shown):
    drawing = Drawing([], [])
    draw_holes(drawing, shown, lambda points: points[:, :2], (0, 0, 1000, 600))
    return drawing


@pytest.mark.parametrize(
    ("verdicts", "verdict", "sentence"),
    [
        ([], "not assessed", "No holes found: nothing was checked"),
        (["pass"] * 3, "pass", "All 3 holes pass"),
        (["pass", "not assessed"], "not assessed", "1 of 2 holes is not assessed"),
        (["marginal", "marginal", "pass"], "marginal", "2 of 3 holes are marginal"),
        (["fail", "marginal", "pass"], "fail", "1 of 3 holes fails"),
    ],
)
def test_the_headline_says_pass_only_when_every_hole_does(verdicts, verdict, sentence):
    assert headline(scene(verdicts)) == (verdict, sentence)


def test_the_small_print_counts_what_the_headline_leaves_out():
    text = small_print(scene(["fail", "marginal", "not assessed"], openings=[[0, 0, 0]]))
    assert text.split("  ") == [
        "Worst: H1, utilisation 1.30.",
        "1 marginal.",
        "1 not assessed.",
        "1 opening not checked.",
    ]


def test_a_damage_beyond_any_number_is_a_failure_and_not_a_gap():
    row = {"id": "H1", "verdict": "fail", "damage": None, "centre": [0] * 3, "normal": [0, 0, 1], "radius": 1}
    assert scene_of([row], [], "damage").spots[0].value == math.inf


@pytest.mark.parametrize("spread", [1.0, 0.3])
def test_labels_keep_apart_and_inside_the_picture(spread):
    texts = drawn(scene(["fail"] * 6 + ["pass"] * 9 + ["not assessed"] * 2, spread)).texts
    assert [text.text.split()[-3] for text in texts] == ["H1", "H2", "H3", "H4", "H5", "H16", "H17"]
    halves = {text: text_width(text.text, text.size) / 2 for text in texts}
    assert all(halves[text] < text.x < 1000 - halves[text] and 0 < text.y < 600 for text in texts)
    for a, b in combinations(texts, 2):
        assert abs(a.x - b.x) > halves[a] + halves[b] or abs(a.y - b.y) > (a.size + b.size) / 2


def test_among_thousands_every_hole_is_marked_and_the_rare_ones_stay_large():
    shown = scene(["fail"] + ["pass"] * 5000 + ["not assessed"] * 9)
    drawing = drawn(shown)
    radius = {(shape.x, shape.y): shape.radius for shape in drawing.shapes if isinstance(shape, Disc)}
    assert min(radius[tuple(spot.centre[:2])] for spot in shown.spots[1:5001]) >= 2
    assert radius[tuple(shown.spots[0].centre[:2])] >= 3 * radius[tuple(shown.spots[1].centre[:2])]
    squares = {tuple(np.mean(s.corners, axis=0).round(6)) for s in drawing.shapes if s.colour == NOT_ASSESSED_COLOUR}
    assert {tuple(spot.centre[:2].round(6)) for spot in shown.spots[5001:]} <= squares
    assert drawing.texts[0].text == "Worst: H1 fail 1.30"
