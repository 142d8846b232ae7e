"""The radius at which a stop-hole would pass, by the law of Okura and Ishikawa's Eq. 16."""

import numpy as np
from numpy.typing import ArrayLike


def ellipse_factor(radius: ArrayLike, half_length: ArrayLike) -> np.ndarray:
    """Eq. 14: the stress concentration of two stop-holes and their crack, taken as one ellipse."""
    return 1 + 2 * np.sqrt(np.divide(half_length, radius))


def required_radius(radius: ArrayLike, half_length: ArrayLike, utilisation: ArrayLike) -> np.ndarray:
    """The radius that brings `utilisation` to 1 while the half-length stays as it is.

    NaN where even a radius equal to the half-length, which is one plain hole, does not pass.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        allowed = ellipse_factor(radius, half_length) / np.asarray(utilisation, float)
        return np.where(allowed >= 3, np.multiply(half_length, (2 / (allowed - 1)) ** 2), np.nan)
