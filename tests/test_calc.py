"""The calculators as functions. tests/cli/test_calc.py goes through their numbers."""

import json

import numpy as np
import pytest

from fepost import FepostError, calc
from fepost.cli import main

SECTION = {"web_depth": 356, "web_thickness": 9.5, "connected_leg": 152, "web_leg": 89, "angle_thickness": 11.1}


@pytest.mark.parametrize(
    ("command", "function", "options"),
    [
        ("stop-hole", calc.stop_hole, {"half_length": 2, "radius": "12mm", "shear": -5, "yield_stress": 50}),
        ("hole", calc.hole, {"radius": 0.5, "thickness": 0.4, "membrane": 9, "yield_stress": 50, "roughness": 12}),
        ("scf splice", calc.splice, {"stagger": 0, "gauge": 2, "edge": 1.5, "area": 3.7, "gross_stress": 12}),
        ("scf built-up", calc.built_up, {"stagger": 1.5, "edge": 2, "area_ratio": 2.1, "shear_lag": 0.08}),
    ],
)
def test_a_function_returns_what_its_command_prints(capsys, command, function, options):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert main(["calc", *command.split(), *flags, "--units", "in-ksi", "--json"]) == 0
    assert function(**options, units="in-ksi") == json.loads(capsys.readouterr().out)


def test_numbers_of_any_kind():
    found = calc.stop_hole(half_length=np.float64(52.35), radius=12.35, normal=np.int64(40), shear=15, yield_stress=355)
    assert (found["stress_range"], found["key_units"]["stress_range"]) == (pytest.approx(255.5, abs=0.05), "MPa")
    assert calc.built_up(stagger=38.1, edge=51.4, length=457, **SECTION)["scf"] == pytest.approx(4.24, abs=0.005)


def test_what_is_missing_is_named():
    with pytest.raises(FepostError, match="yield stress"):
        calc.hole(radius=10, thickness=10, membrane=80, yield_stress=None)
    with pytest.raises(FepostError, match="radius is None"):
        calc.hole(radius=None, thickness=10, membrane=80, yield_stress=355)
    with pytest.raises(FepostError, match="--web-thickness"):
        calc.built_up(stagger=38.1, edge=51.4, length=457, web_depth=356)
