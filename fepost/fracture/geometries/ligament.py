"""A through crack in a known field of stress, by a weight function. S is the stress at the crack's mouth.

The weight function is that of an edge crack in a strip as wide as the ligament, with nothing behind the mouth and free
to bend. Any real surroundings (the rest of a hole, a stop-hole's long crack) only stiffen that: dK is an upper bound.
"""

from dataclasses import dataclass

import numpy as np

from fepost.fracture.growth import Geometry
from fepost.fracture.per_sample import Values

LARGEST_SHARE = 0.5
"""How far across its ligament a crack may be followed."""
DEPTHS = np.linspace(0, 1, 49) ** 2
"""Where the stress is stored, as shares of the extent; closest at the mouth, where it changes fastest."""

# With x = size sin(turn), the root at the crack's tip drops out. Both sets of weights add up to 1.
_GAUSS, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_PLACES = np.sin(np.pi / 4 * (1 + _GAUSS))
_HALF_PLANE = _WEIGHTS * (1.3 - 0.3 * _PLACES**1.25)
_HALF_PLANE /= _HALF_PLANE.sum()
_HINGE = _WEIGHTS * np.sqrt(1 - _PLACES**2) * (1 - _PLACES)
_HINGE /= _HINGE.sum()


def strip_factor(share: Values) -> np.ndarray:
    """Tada's factor for an edge crack through this share of a strip in tension."""
    turn = np.pi / 2 * share
    return np.sqrt(np.sinc(share / 2) / np.cos(turn) ** 3) * (0.752 + 2.02 * share + 0.37 * (1 - np.sin(turn)) ** 3)


@dataclass(frozen=True, eq=False)
class LigamentCrack(Geometry):
    """The size is the length from the mouth, up to `extent`."""

    profile: np.ndarray
    """(DEPTHS, samples): the uncracked stress over S."""
    extent: Values
    ligament: Values

    def factor(self, size: np.ndarray) -> np.ndarray:
        # What the strip adds to a half plane's factor comes from its bending, so it weighs the mouth most.
        half_plane = strip_factor(0.0)
        bending, total = strip_factor(size / self.ligament) - half_plane, np.zeros(size.shape)
        for place, near_tip, near_mouth in zip(_PLACES, _HALF_PLANE, _HINGE, strict=True):
            total += (half_plane * near_tip + bending * near_mouth) * self._stress(place * size / self.extent)
        return total

    def _stress(self, share: np.ndarray) -> np.ndarray:
        step = np.minimum((np.sqrt(share) * (len(DEPTHS) - 1)).astype(int), len(DEPTHS) - 2)
        low, high = (np.take_along_axis(self.profile, step + up, axis=0) for up in (0, 1))
        return low + (high - low) * (share - DEPTHS[step]) / (DEPTHS[step + 1] - DEPTHS[step])
