"""The public names, which every later release keeps."""

from pathlib import Path

import pytest

import fepost
from tests.plates import write_plate


@pytest.mark.parametrize("name", [name for name in fepost.__all__ if name != "__version__"])
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(fepost, name).__doc__.strip()
    assert not getattr(fepost, name).__doc__.startswith(f"{name}(")


def test_files_and_models_give_the_closed_form(tmp_path):
    path = write_plate(tmp_path / "plate.vtu", 100)
    for source in (path, str(path), [path], fepost.read(path)):
        assert fepost.screen(source, yield_stress=355).rows[0]["stress_range"] == pytest.approx(321, rel=1e-3)
        life = fepost.assess_life(source, curve="notch-drilled", cycles=1e5).rows[0]
        assert life["life_cycles"] == pytest.approx(2e6 * (225 / 321) ** 3, rel=3e-3)


def test_a_bare_deck_has_holes_but_cannot_be_screened():
    model = fepost.read(Path(__file__).parents[1] / "sample_models" / "abaqus" / "stop_holes.inp")
    assert fepost.find_holes(model).kind.tolist() == ["stop-hole"] * 2
    with pytest.raises(fepost.FepostError, match="no stresses"):
        fepost.screen(model, yield_stress=355)


def test_options_that_would_do_nothing_are_refused(tmp_path):
    model = fepost.read(write_plate(tmp_path / "plate.vtu"))
    with pytest.raises(fepost.FepostError, match=r"fepost\.read"):
        fepost.screen(model, yield_stress=355, thickness=5)
    with pytest.raises(fepost.FepostError, match="Did you mean yield_stress"):
        fepost.screen(model, yeild_stress=355)
