"""The engine: the cycles that cracks take to grow, for arrays of samples at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fepost.fracture.law import ParisLaw
from fepost.fracture.per_sample import PerSample, Values
from fepost.fracture.spectrum import Spectrum

TOLERANCE = 1e-3
"""A panel is halved until its two rules agree this well; the finer rule, which is kept, is some ten times closer."""
MAX_HALVINGS = 32
PANELS = 2048
"""How many are evaluated at a time: so few that their arrays stay in the cache."""
AT_THRESHOLD = 1 - 1e-7
"""Closer to the threshold than this, the rate is rounding error, and the crack counts as stopped."""

# Lobatto's 4-point rule and its 7-point Kronrod extension, on [0, 1]. Both include the ends, where cracks stop.
_POINTS = np.array([-1, -((2 / 3) ** 0.5), -(0.2**0.5), 0, 0.2**0.5, (2 / 3) ** 0.5, 1])
_NODES = (1 + _POINTS[:, None]) / 2
_COARSE = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
_FINE = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
# Where a spectrum's level joins in, the rate leaps, and the two can agree by chance. So their difference has an odd
# partner, which is zero for polynomials up to degree 4.
_RULES = np.array([_FINE, _FINE - _COARSE, (_FINE - _COARSE) * _POINTS])


@dataclass(frozen=True, eq=False)
class Geometry(PerSample, ABC):
    """A kind of crack. Its fields are `Values`, in mm; a size is an array (points, samples)."""

    @abstractmethod
    def factor(self, size: np.ndarray) -> np.ndarray:
        """dK / (S sqrt(pi size)), for the stress range S that the geometry names."""

    def kinks(self) -> tuple[Values, ...]:
        """The sizes, rising, at which `factor` has a corner or turns steep. Naming them saves time."""
        return ()

    def length(self, size: np.ndarray) -> np.ndarray:
        """The dimension that users read, where that is not the size that the law drives."""
        return size

    def outside_range(self, initial: np.ndarray, final: np.ndarray) -> dict[str, np.ndarray]:
        """Warnings, each with the samples that it applies to."""
        return {}


def growth_cycles(
    geometry: Geometry, law: ParisLaw, spectrum: Spectrum, initial: np.ndarray, final: np.ndarray
) -> np.ndarray:
    """Cycles from `initial` to `final` (samples,), to 0.1 %; infinite where dK meets the threshold on the way.

    Under a spectrum each range above the threshold adds its own growth, and their order has no effect.
    """
    excess = spectrum.excess(law.exponent)

    def cycles_per_log_size(log_size: np.ndarray, samples: np.ndarray) -> np.ndarray:
        size, constants, load = np.exp(log_size), law.take(samples), spectrum.take(samples)
        drive = (load.stress_range * np.sqrt(np.pi * size) * geometry.take(samples).factor(size)) ** law.exponent
        cut = constants.threshold**law.exponent / drive
        return np.where(cut >= AT_THRESHOLD, np.inf, size / (constants.coefficient * drive * excess(cut, load.block)))

    edges = np.log([initial, *(np.clip(kink, initial, final) for kink in geometry.kinks()), final])
    with np.errstate(divide="ignore", invalid="ignore"):
        return _integrate(cycles_per_log_size, edges)


def growth_curve(
    geometry: Geometry, law: ParisLaw, spectrum: Spectrum, initial: float, final: float, points: int = 41
) -> tuple[np.ndarray, np.ndarray]:
    """Cycles and crack length along the first sample's way. The cycles are infinite past an arrest."""
    size, first = np.geomspace(initial, final, points), np.zeros(points - 1, int)
    steps = growth_cycles(geometry.take(first), law.take(first), spectrum.take(first), size[:-1], size[1:])
    return np.append(0.0, np.cumsum(steps)), geometry.take(first[:1]).length(size[:, None])[:, 0]


def _integrate(integrand: Callable[[np.ndarray, np.ndarray], np.ndarray], edges: np.ndarray) -> np.ndarray:
    """Adaptive quadrature over `edges` (edges, samples), with the open panels of all samples in one array.

    scipy's vectorised rules share one subdivision among the samples, but each crack nears its threshold elsewhere.
    """
    total = np.zeros(edges.shape[1])
    panel, samples = np.nonzero(np.diff(edges, axis=0) > 0)
    start, width = edges[panel, samples], edges[panel + 1, samples] - edges[panel, samples]
    for halvings_left in range(MAX_HALVINGS, -1, -1):
        if not len(samples):
            break
        parts = (slice(at, at + PANELS) for at in range(0, len(samples), PANELS))
        fine, even, odd = np.hstack([_RULES @ integrand(start[at] + width[at] * _NODES, samples[at]) for at in parts])
        # Written so that an infinite or undefined panel counts as finished.
        rough = (np.abs(even) + np.abs(odd) > TOLERANCE * fine) & (halvings_left > 0)
        total += np.bincount(samples[~rough], (fine * width)[~rough], len(total))
        rough &= np.isfinite(total[samples])
        start, half = start[rough], width[rough] / 2
        start, width, samples = np.concatenate([start, start + half]), np.tile(half, 2), np.tile(samples[rough], 2)
    return total
