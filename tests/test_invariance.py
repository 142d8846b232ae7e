"""Results do not depend on where the model lies, how it is numbered, which way its cells face or its units."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import fepost

SAMPLES = Path(__file__).parents[1] / "sample_models"
KEYS = ("stress_range", "utilisation", "uncertainty", "radius", "membrane", "bending")
TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])

quick = settings(max_examples=6, deadline=None, derandomize=True, database=None)
names, seeds = st.sampled_from(["plate.vtu", "stop_holes.vtu"]), st.integers(0, 2**32 - 1)


@cache
def sample(name):
    model = fepost.read(SAMPLES / name)
    return model, model.load_cases[0].load(), screened(model)


def screened(model):
    return fepost.screen(model, yield_stress=355, shell="thick").rows


def with_stress(model, top, bottom, **changes):
    case = fepost.LoadCase("changed", lambda: fepost.StressField("cell", top, bottom))
    return replace(model, load_cases=(case,), **changes)


def assert_same(rows, expected):
    assert [[row[key] for key in KEYS] for row in rows] == [
        pytest.approx([row[key] for key in KEYS], rel=1e-4) for row in expected
    ]


@quick
@given(names, seeds)
def test_rigid_motion(name, seed):
    model, field, expected = sample(name)
    random = np.random.default_rng(seed)
    turn, shift = Rotation.from_quat(random.normal(size=4)).as_matrix(), random.uniform(-5e4, 5e4, 3)
    faces = (
        (turn @ face[:, TENSOR] @ turn.T)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
        for face in (field.top, field.bottom)
    )
    rows = screened(with_stress(model, *faces, points=model.points @ turn.T + shift))
    assert_same(rows, expected)
    assert rows[0]["peak_position"] == pytest.approx(turn @ expected[0]["peak_position"] + shift, abs=1e-3)


@quick
@given(names, seeds)
def test_renumbering(name, seed):
    model, field, expected = sample(name)
    random = np.random.default_rng(seed)
    points, cells = random.permutation(len(model.points)), random.permutation(len(model.corners))
    corners = np.where(model.corners < 0, -1, np.argsort(points)[model.corners])[cells].astype(np.int32)
    changes = {"points": model.points[points], "corners": corners, "thickness": model.thickness[cells]}
    rows = screened(with_stress(model, field.top[cells], field.bottom[cells], **changes))
    assert_same(rows, expected)
    assert [row["id"] for row in rows] == [row["id"] for row in expected]


@quick
@given(names, seeds, st.sampled_from([0.3, 0.7, 1.0]))
def test_reversed_normals(name, seed, share):
    model, field, expected = sample(name)
    flip = (np.random.default_rng(seed).random(len(model.corners)) < share)[:, None]
    backwards = np.where(model.corners[:, 3:] < 0, model.corners[:, [0, 2, 1, 3]], model.corners[:, ::-1])
    faces = np.where(flip, field.bottom, field.top), np.where(flip, field.top, field.bottom)
    assert_same(screened(with_stress(model, *faces, corners=np.where(flip, backwards, model.corners))), expected)


@pytest.mark.parametrize(
    ("units", "mm", "mpa"), [("m-Pa", 1e3, 1e-6), ("in-ksi", 25.4, 6.894757), ("in-psi", 25.4, 6.894757e-3)]
)
def test_units(units, mm, mpa, tmp_path):
    grid = pv.read(SAMPLES / "stop_holes.vtu")
    grid.points = grid.points.astype(float) / mm
    for name, size in (("stress_top", mpa), ("stress_bottom", mpa), ("thickness", mm)):
        grid.cell_data[name] = grid.cell_data[name].astype(float) / size
    grid.save(tmp_path / "model.vtu")
    rows = fepost.screen(tmp_path / "model.vtu", units=units, yield_stress=355 / mpa, shell="thick").rows
    sizes = {"stress_range": mpa, "membrane": mpa, "bending": mpa, "radius": mm}
    assert_same([{key: row[key] * sizes.get(key, 1) for key in KEYS} for row in rows], sample("stop_holes.vtu")[2])
