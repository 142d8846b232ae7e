"""Solver results against the same solver's converged answers, from a far finer mesh."""

import json
from pathlib import Path

import numpy as np
import pytest

from fepost.cli import main

ROOT = Path(__file__).parents[2]
SAMPLES = json.loads((ROOT / "sample_models" / "expected.json").read_text())
# The CalculiX sample has to be solved first, which its reader's tests do.
del SAMPLES["calculix"]
CASES = [pytest.param(ROOT / "sample_models", case, id=name) for name, case in SAMPLES.items()] + [
    pytest.param(path.parent, json.loads(path.read_text()), id=path.parent.name)
    for path in sorted(ROOT.parent.glob("shared/cases/*/expected.json"))
]
REFERENCE_ERROR = 0.005


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_every_hole_is_found_and_within_its_uncertainty(folder, case, tmp_path, monkeypatch):
    monkeypatch.chdir(folder)
    assert main(["screen", *case["arguments"], "--no-report", "--out", str(tmp_path)]) == 0

    found = json.loads((tmp_path / "holes.json").read_text())["holes"]
    assert len(found) == len(case["holes"])
    for wanted in case["holes"]:
        hole = min(found, key=lambda hole: np.linalg.norm(np.subtract(hole["centre"], wanted["centre"])))
        assert hole["centre"] == pytest.approx(wanted["centre"], abs=0.02 * wanted["radius"])
        assert hole["kind"] == wanted["kind"]
        assert hole["stress_range"] == pytest.approx(wanted["stress_range"], rel=wanted["tolerance"])
        assert hole["stress_range"] * (1 + hole["uncertainty"]) >= wanted["stress_range"] * (1 - REFERENCE_ERROR)
