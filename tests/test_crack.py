"""Crack growth as functions. tests/fracture goes through its numbers."""

import pytest

from fepost import FepostError, crack
from tests.fracture import runs


@pytest.mark.parametrize(
    ("detail", "options"),
    [
        ("hole", {"radius": 10, "thickness": "0.5in", "width": 100, "finish": "drilled"}),
        ("toe", {"samples": 50, "seed": 3, "by_cycles": 1e6}),
        ("blowhole", {"pore_width": 2, "pore_height": 5}),
    ],
)
def test_a_function_returns_what_its_command_prints(detail, options):
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    assert getattr(crack, detail)(stress_range=150, **options) == runs.crack(f"{detail} --stress-range 150 {flags}")


def test_a_distribution_and_a_plot(tmp_path):
    flaw = {"distribution": "uniform", "min": 0.028, "max": "100um"}
    found = crack.hole(shape="through", radius=10, stress_range=100, initial=flaw, plot=str(tmp_path / "a.svg"))
    assert found["cycles"] == pytest.approx(295_800, rel=1e-3)
    assert (tmp_path / "a.svg").stat().st_size


def test_a_keyword_of_another_detail_is_refused():
    with pytest.raises(FepostError, match="Did you mean toe_radius"):
        crack.toe(stress_range=100, radius=1)
