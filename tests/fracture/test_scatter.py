"""Distributions against scipy's, and the coverage of the confidence intervals."""

import numpy as np
import pytest
from scipy import stats

from fepost.fracture import problem, scatter
from fepost.fracture.distributions import Distribution
from tests.fracture.runs import crack

SHARES = np.array([0, 0.01, 0.3, 0.5, 0.99, 1])


def test_truncated_quantiles():
    normal = stats.truncnorm((0.3 - 0.88) / 0.26, (1.36 - 0.88) / 0.26, 0.88, 0.26)
    assert Distribution("normal", 0.3, 1.36, 0.88, 0.26).quantile(SHARES) == pytest.approx(normal.ppf(SHARES))
    lognormal = Distribution("lognormal", np.exp(0.3), np.exp(1.36), np.exp(0.88), 0.26)
    assert np.log(lognormal.quantile(SHARES)) == pytest.approx(normal.ppf(SHARES))


def test_the_largest_of_many_draws():
    largest = Distribution("uniform", 0, 1, largest_of=16).quantile(SHARES)
    assert largest == pytest.approx(stats.beta(16, 1).ppf(SHARES))


def test_the_intervals_hold_the_truth_95_times_in_100():
    random, logs = np.random.default_rng(5), stats.gamma(9, 5, 0.05)
    truth = {
        "log_mean": logs.mean(),
        "log_sd": logs.std(),
        "lower_bound": 10 ** logs.ppf(0.025 / 0.8),
        "runout_share": 0.2,
    }
    lives = np.where(random.random((600, 1000)) < 0.2, np.inf, 10 ** logs.rvs((600, 1000), random))
    estimates = [scatter.describe(sample) for sample in lives]
    for name, value in truth.items():
        assert 0.92 < np.mean([each[name].low <= value <= each[name].high for each in estimates]) < 0.985, name


def test_the_lower_bound_is_the_25th_of_a_thousand_and_counts_runouts():
    lives = np.arange(1.0, 1001)
    assert scatter.describe(lives)["lower_bound"].value == 25
    assert scatter.describe(np.where(lives > 24, np.inf, lives))["lower_bound"].value == np.inf


def test_a_known_distribution_of_lives(tmp_path):
    # With no threshold, the life goes as 1 / C, so a lognormal C gives a lognormal life.
    config = tmp_path / "c.toml"
    config.write_text('[crack]\ncoefficient = {distribution = "lognormal", median = 2e-13, ln_sd = 0.5}')
    result = crack(
        "hole --shape through --radius 10 --stress-range 100 --initial 0.064 --final 10 "
        f"--samples 20000 --by-cycles 200000 --config {config}"
    )
    life = stats.lognorm(0.5, scale=295_800)
    assert (result["log_mean"], result["log_sd"]) == pytest.approx((np.log10(295_800), 0.5 / np.log(10)), abs=0.005)
    assert result["lower_bound"] == pytest.approx(life.ppf(0.025), rel=0.03)
    assert result["failure_probability"] == pytest.approx(life.cdf(200_000), abs=0.01)


def test_the_seed_alone_decides_the_result(monkeypatch):
    first = crack("toe --stress-range 80 --samples 500 --seed 3")
    monkeypatch.setattr(problem, "CHUNK", 77)
    assert crack("toe --stress-range 80 --samples 500 --seed 3")["log_mean"] == pytest.approx(first["log_mean"], 1e-12)
    assert crack("toe --stress-range 80 --samples 500 --seed 4")["log_mean"] != pytest.approx(first["log_mean"], 1e-6)


def test_sensitivity_is_the_run_in_which_the_others_are_fixed_at_their_medians():
    result = crack("toe --stress-range 210 --samples 1000 --sensitivity")
    fixed = " ".join(f"--{name} {result['inputs'][name]}" for name in ("initial", "toe_radius", "aspect_ratio"))
    alone = crack(f"toe --stress-range 210 --samples 1000 {fixed.replace('_', '-')}")
    assert list(alone["distributions"]) == ["flank_angle"]
    assert result["sensitivity"]["flank_angle"]["log_sd"] == pytest.approx(alone["log_sd"])
