"""What a sample of lives says, each figure with its confidence interval. A run-out's life is infinite."""

import math
from dataclasses import dataclass

import numpy as np

CONFIDENCE = 0.95
LOWER_BOUND = 0.025
"""The share of the lives that lie below the lower bound."""
_TAILS = np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2


@dataclass(frozen=True)
class Estimate:
    """NaN where the sample says nothing."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def describe(lives: np.ndarray) -> dict[str, Estimate]:
    """The mean and the deviation of log10 N leave run-outs out; the lower bound counts them."""
    logs = np.log10(lives[np.isfinite(lives)])
    return {
        "log_mean": _mean(logs),
        "log_sd": _deviation(logs),
        "lower_bound": _lower_bound(lives),
        "runout_share": share(np.isinf(lives)),
    }


def share(hits: np.ndarray) -> Estimate:
    """With Clopper and Pearson's interval, which holds for rare events too."""
    from scipy.special import betaincinv

    yes, no = int(hits.sum()), int((~hits).sum())
    low, high = betaincinv([yes, yes + 1], [no + 1, no], _TAILS)
    return Estimate(yes / len(hits), low if yes else 0.0, high if no else 1.0)


def _mean(logs: np.ndarray) -> Estimate:
    from scipy.special import stdtrit

    if len(logs) < 2:
        return Estimate(*logs)
    return Estimate(logs.mean(), *logs.mean() + stdtrit(len(logs) - 1, _TAILS) * logs.std(ddof=1) / len(logs) ** 0.5)


def _deviation(logs: np.ndarray) -> Estimate:
    """The interval uses the sample's kurtosis, since lives near the threshold are far from lognormal."""
    from scipy.special import stdtrit

    if (count := len(logs)) < 2:
        return Estimate()
    if np.ptp(logs) < 1e-9:
        return Estimate(0.0, 0.0, 0.0)
    kurtosis = np.mean(((logs - logs.mean()) / logs.std()) ** 4)
    error = np.sqrt((kurtosis - (count - 3) / (count - 1)) / count) / 2
    return Estimate(logs.std(ddof=1), *logs.std(ddof=1) * np.exp(stdtrit(count - 1, _TAILS) * error))


def _lower_bound(lives: np.ndarray) -> Estimate:
    """The 25th lowest of 1,000, between the ranks that the binomial distribution allows."""
    from scipy.special import bdtrik

    count = len(lives)
    low, high = np.ceil(np.nan_to_num(bdtrik(_TAILS, count, LOWER_BOUND))).astype(int)
    ranked = np.concatenate([[0.0], np.sort(lives), [np.inf]])
    return Estimate(*ranked[[math.ceil(LOWER_BOUND * count), low, high + 1]])
