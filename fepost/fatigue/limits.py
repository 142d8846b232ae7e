"""The fatigue limit of a hole's edge: k sqrt(yield stress in MPa)."""

import numpy as np
from numpy.typing import ArrayLike

TESTED_RATIOS = (0.1, 0.5)
COEFFICIENTS = (21.3, 20.0)
"""Okura and Ishikawa's Eq. 10, at each of TESTED_RATIOS."""
FISHER = 11.85
"""Fisher's Eq. 1 as an edge stress, by Eq. 6."""
BARSOM_ROLFE = 29.7
"""Eq. 7."""
YIELD_RANGE = (235.0, 460.0)
"""The steels that the tests stand for, MPa."""


def coefficient(stress_ratio: ArrayLike) -> np.ndarray:
    """k of Eq. 10: interpolated between the tested ratios, held outside them, and the lower one for NaN."""
    return np.interp(np.nan_to_num(np.asarray(stress_ratio, float), nan=1.0), TESTED_RATIOS, COEFFICIENTS)


def limit(yield_stress: ArrayLike, k: ArrayLike, partial_factor: float = 1.0) -> np.ndarray:
    """The stress range below which no crack starts, MPa."""
    return np.multiply(k, np.sqrt(yield_stress)) / partial_factor
