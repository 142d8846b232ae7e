"""Part-through cracks on both sides of a hole, after Newman and Raju (NASA TM 85793, 1984). S is the gross stress.

In their symbols, a runs along the bore and c away from the hole; phi is 0 at the tip of c and pi/2 at the tip of a.
t is the thickness for a corner crack, and half of it for a crack in the middle of the bore.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fepost.fracture.geometries.through import two_crack_factor, width_factor
from fepost.fracture.growth import Geometry
from fepost.fracture.per_sample import Values

Solution = Callable[[np.ndarray, np.ndarray, np.ndarray, float], np.ndarray]
"""K / (S sqrt(pi a)) in a wide plate, from a/c, a/t, c/r and phi."""

STEPS = 64
"""How finely the shape is stored."""


def corner_crack(a_c: np.ndarray, a_t: np.ndarray, c_r: np.ndarray, phi: float) -> np.ndarray:
    """A quarter ellipse, where the bore meets a face."""
    long, ratio = a_c <= 1, np.minimum(a_c, 1 / a_c)
    m1 = np.where(long, 1.13 - 0.09 * ratio, np.sqrt(ratio) * (1 + 0.04 * ratio))
    m2 = np.where(long, -0.54 + 0.89 / (0.2 + ratio), 0.2 * ratio**4)
    m3 = np.where(long, 0.5 - 1 / (0.65 + ratio) + 14 * (1 - ratio) ** 24, -0.11 * ratio**4)
    g1 = 1 + (0.1 + 0.35 * np.where(long, 1, ratio) * a_t**2) * (1 - np.sin(phi)) ** 2
    nearness = 1 / (1 + c_r * np.cos(0.85 * phi))
    g2 = two_crack_factor(nearness) / (1 + 0.13 * nearness**2)
    g3 = np.where(long, 1 + 0.04 * ratio, 1.13 - 0.09 * ratio) * (1 + 0.1 * (1 - np.cos(phi)) ** 2)
    g3 = g3 * (0.85 + 0.15 * a_t**0.25)
    g4 = np.where(long, 1 - 0.7 * (1 - a_t) * (ratio - 0.2) * (1 - ratio), 1)
    return (m1 + m2 * a_t**2 + m3 * a_t**4) * g1 * g2 * g3 * g4 * _ellipse(a_c, phi)


def bore_crack(a_c: np.ndarray, a_t: np.ndarray, c_r: np.ndarray, phi: float) -> np.ndarray:
    """A half ellipse, in the middle of the bore."""
    m1 = np.sqrt(np.minimum(1, 1 / a_c))
    m2, m3 = 0.05 / (0.11 + a_c**1.5), 0.29 / (0.23 + a_c**1.5)
    g1 = 1 - a_t**4 * np.sqrt(2.6 - 2 * a_t) / (1 + 4 * a_c) * np.cos(phi)
    nearness = 1 / (1 + c_r * np.cos(0.9 * phi))
    g2 = two_crack_factor(nearness) / (1 + 0.08 * nearness**2)
    g3 = 1 + 0.1 * (1 - np.cos(phi)) ** 2 * (1 - a_t) ** 10
    return (m1 + m2 * a_t**2 + m3 * a_t**4) * g1 * g2 * g3 * _ellipse(a_c, phi)


def _ellipse(a_c: np.ndarray, phi: float) -> np.ndarray:
    """f_phi / sqrt(Q)."""
    f_phi = (((a_c * np.cos(phi)) ** 2 + np.sin(phi) ** 2) / np.maximum(a_c, 1) ** 2) ** 0.25
    return f_phi / np.sqrt(1 + 1.464 * np.minimum(a_c, 1 / a_c) ** 1.65)


@dataclass(frozen=True, eq=False)
class PartThroughCrack(Geometry):
    """The size is a, from `initial` to t; the length that users read is c. Every array has one value per sample."""

    solution: Solution
    radius: np.ndarray
    t: np.ndarray
    width: Values
    initial: np.ndarray
    log_lengths: np.ndarray
    """(STEPS + 1, samples): ln c at even steps of ln a."""

    @classmethod
    def growing(
        cls, solution: Solution, radius: np.ndarray, t: np.ndarray, width: Values, initial: np.ndarray, exponent: float
    ) -> "PartThroughCrack":
        """A crack that starts round and finds its own shape, each tip advancing as its dK to the `exponent`."""
        from scipy.integrate import solve_ivp

        span = np.log(t / initial)

        def slope(way: float, log_length: np.ndarray) -> np.ndarray:
            a, c = initial * np.exp(way * span), np.exp(log_length)
            at_c, at_a = (solution(a / c, a / t, c / radius, phi) for phi in (0.0, np.pi / 2))
            return span * a / c * (at_c / at_a) ** exponent

        steps = np.linspace(0, 1, STEPS + 1)
        path = solve_ivp(slope, (0, 1), np.log(initial), t_eval=steps, first_step=0.01, rtol=1e-9, atol=1e-6)
        return cls(solution, radius, t, width, initial, path.y.T)

    def factor(self, size: np.ndarray) -> np.ndarray:
        c, a_t = self.length(size), size / self.t
        return self.solution(size / c, a_t, c / self.radius, np.pi / 2) * width_factor(self.radius, c, self.width, a_t)

    def length(self, size: np.ndarray) -> np.ndarray:
        place = STEPS * np.log(size / self.initial) / np.log(self.t / self.initial)
        step = np.clip(place.astype(int), 0, STEPS - 1)
        low, high = (np.take_along_axis(self.log_lengths, step + up, axis=0) for up in (0, 1))
        return np.exp(low + (place - step) * (high - low))

    def size_at(self, length: np.ndarray) -> np.ndarray:
        """The a at which c reaches `length`; t, if the crack breaks through first."""
        steps_made = np.clip((np.log(length) - self.log_lengths[:-1]) / np.diff(self.log_lengths, axis=0), 0, 1)
        return self.initial * (self.t / self.initial) ** steps_made.mean(axis=0)

    def outside_range(self, initial: np.ndarray, final: np.ndarray) -> dict[str, np.ndarray]:
        c, solution = self.length(final[None])[0], "outside the range of Newman and Raju's solution."
        return {
            f"The radius is not between 0.5 and 2 thicknesses (half thicknesses for a crack in the bore): {solution}": (
                np.abs(np.log2(self.radius / self.t)) > 1
            ),
            f"The hole and its part-through cracks take more than half the width: {solution}": (
                self.radius + c > self.width / 4
            ),
            f"The crack grows more than twice as far along the bore as away from it: {solution}": final > 2 * c,
        }
