"""Each stress intensity solution, against its limits and against independent values."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from fepost.fracture.geometries import toe
from fepost.fracture.geometries.ligament import DEPTHS, LigamentCrack
from fepost.fracture.geometries.part_through import PartThroughCrack, bore_crack, corner_crack
from fepost.fracture.geometries.penny import PennyCrack
from fepost.fracture.geometries.through import ThroughCrack
from tests.fracture.runs import crack

LENGTHS = np.array([0.1, 0.5, 1, 2, 5])
TWO_CRACKS = np.array([2.787, 1.833, 1.472, 1.245, 1.098])
"""The exact factors for two cracks at a hole of radius 1 in an infinite plate."""
ONE, TINY = np.ones(1), np.full(1, 1e-6)
BOTH = pytest.mark.parametrize("solution", [corner_crack, bore_crack])


def test_through_cracks_stay_near_the_exact_solution_also_where_the_fit_ends():
    assert ThroughCrack(1.0).factor(LENGTHS) == pytest.approx(TWO_CRACKS, rel=0.035)
    assert ThroughCrack(1.0).factor(LENGTHS[3:]) == pytest.approx(TWO_CRACKS[3:], rel=0.005)


def test_a_short_crack_in_a_strip_sees_howlands_stress():
    # Howland's gross concentration factors for d/w = 0.2 and 0.5, over Kirsch's.
    raised = ThroughCrack(1.0, np.array([10.0, 4.0])).factor(TINY) / ThroughCrack(1.0).factor(TINY)
    assert raised == pytest.approx([3.14 / 3, 4.32 / 3], rel=0.02)


def test_a_small_crack_in_the_bore_is_a_surface_crack_under_three_times_the_stress():
    # A half circle in a half space has 1.04 x 2/pi at its deepest point, and a tenth more at the surface.
    deepest, surface = (bore_crack(ONE, TINY, TINY, phi)[0] for phi in (0, np.pi / 2))
    assert (deepest, surface) == pytest.approx(3 * 2 / np.pi * np.array([1.04, 1.144]), rel=0.005)


@pytest.mark.parametrize("phi", [0, np.pi / 2])
def test_a_small_corner_crack_sees_three_times_the_stress(phi):
    # A quarter circle in a quarter space has 1.05 x 1.08 x 2/pi at its ends. The fit has that at its smallest depth,
    # a/t = 0.2, and falls to 11 % below it as the depth goes to nothing.
    factors = corner_crack(ONE, np.array([0.2, 1e-6]), TINY, phi) / (3 * 1.05 * 1.08 * 2 / np.pi)
    assert factors == pytest.approx([1, 0.89], abs=0.015)


def test_a_crack_that_is_long_in_the_bore_becomes_a_through_crack():
    factors = bore_crack(1e4 * ONE, TINY, LENGTHS, 0) * np.sqrt(1e4)
    assert factors == pytest.approx(TWO_CRACKS, rel=0.07)


@BOTH
@pytest.mark.parametrize("phi", [0, 0.7, np.pi / 2])
def test_the_two_branches_meet_at_a_round_crack(solution, phi):
    flatter, deeper = solution(np.array([0.9999, 1.0001]), 0.6 * ONE, 0.3 * ONE, phi)
    assert flatter == pytest.approx(deeper, rel=2e-3)  # The published coefficients are rounded.


@pytest.mark.parametrize(("solution", "shape", "t"), [(corner_crack, "corner", 12.0), (bore_crack, "bore", 6.0)])
def test_part_through_life_equals_that_of_both_tips_grown_cycle_by_cycle(solution, shape, t):
    def rates(cycles, tips):
        a, c = np.minimum(tips[:1], t), tips[1:]
        factors = np.ravel([solution(a / c, a / t, c / 10, phi) for phi in (np.pi / 2, 0)])
        return 2e-13 * (100 * np.sqrt(np.pi * a) * factors) ** 3

    def through(cycles, tips):
        return tips[0] - t

    through.terminal = True
    reference = solve_ivp(rates, (0, 1e8), [0.064, 0.064], events=through, rtol=1e-7, atol=1e-9)
    (stage,) = crack(f"hole --shape {shape} --radius 10 --thickness 12 --stress-range 100")["stages"]
    assert (stage["cycles"], stage["final"]) == pytest.approx((reference.t[-1], reference.y[1, -1]), rel=1e-3)


@BOTH
def test_a_part_through_crack_can_be_stopped_at_a_length(solution):
    grown = PartThroughCrack.growing(solution, np.full(3, 10.0), np.full(3, 8.0), np.inf, np.full(3, 0.1), 3.0)
    size = grown.size_at(np.array([0.3, 2.0, 50.0]))
    assert grown.length(size[None])[0, :2] == pytest.approx([0.3, 2.0])
    assert size[2] == pytest.approx(8.0)


def test_a_penny_crack_far_from_any_surface_is_sneddons():
    assert PennyCrack().factor(ONE) == pytest.approx(2 / np.pi)


def test_the_toe_factor_is_the_product_of_yamadas_equations():
    # At a = 5, a/b has gone half way from 2/3 to 1/3; E(k) = 1.2111 for a/b = 1/2.
    factor = toe.ToeCrack(40.0, 0.5, 2 / 3).factor(5 * ONE) / toe.gradient_factor(40.0, 0.5, 5 * ONE)
    assert factor == pytest.approx(1.06 / 1.2111 * np.sqrt(4 / np.pi), rel=1e-4)


def test_the_table_gives_what_a_new_solve_gives_between_its_entries():
    pytest.importorskip("skfem")
    try:
        spec = importlib.util.spec_from_file_location(
            "maker", Path(__file__).parents[2] / "sample_models/make_toe_table.py"
        )
        spec.loader.exec_module(maker := importlib.util.module_from_spec(spec))
    except (ImportError, OSError):
        pytest.skip("needs gmsh")
    depths = np.array([0.075, 0.15, 0.4, 1.0, 3.0, 8.0, 9.0])
    assert toe.gradient_factor(41.0, 0.6, depths) == pytest.approx(maker.gradient_factor(41.0, 0.6, depths), rel=0.005)


def test_the_weight_function_bounds_two_cracks_at_a_hole_from_above():
    nearness = 1 / (1 + 5 * DEPTHS[:, None])
    factors = LigamentCrack(1 + nearness**2 / 2 + 1.5 * nearness**4, 5.0, np.inf).factor(LENGTHS[:, None])[:, 0]
    assert np.all((factors > TWO_CRACKS) & (factors < 1.2 * TWO_CRACKS))


def test_the_weight_function_bounds_a_strip_in_bending_from_above():
    share = np.array([0.1, 0.3, 0.5])
    gross_srawley = np.polyval([14.0, -13.08, 7.33, -1.40, 1.122], share)
    factors = LigamentCrack(1 - DEPTHS[:, None], 0.5, 1.0).factor(share[:, None])[:, 0]
    assert np.all((factors > gross_srawley) & (factors < 1.06 * gross_srawley))
