"""The samples screen to the converged answers that OpenSees gave on far finer meshes."""

import json
from pathlib import Path

import numpy as np
import pytest

from fepost.cli import main

SAMPLES = Path(__file__).parents[1] / "sample_models"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text())
VERDICTS = {"hole": "pass", "stop-hole": "fail"}


@pytest.mark.parametrize("name", ["plate", "stop_holes", "abaqus", "girder"])
def test_every_hole_is_found_and_within_its_tolerance(name, tmp_path, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    assert main(["screen", *EXPECTED[name]["arguments"], "--no-report", "--out", str(tmp_path)]) == 0
    found = json.loads((tmp_path / "holes.json").read_text())["holes"]
    assert len(found) == len(EXPECTED[name]["holes"])
    for wanted in EXPECTED[name]["holes"]:
        (hole,) = (hole for hole in found if np.allclose(hole["centre"], wanted["centre"], atol=0.1))
        assert (hole["kind"], hole["verdict"]) == (wanted["kind"], VERDICTS[wanted["kind"]])
        assert hole["stress_range"] == pytest.approx(wanted["stress_range"], rel=wanted["tolerance"])
