"""The stress ranges that drive a crack: constant amplitude, or a block of cycles that repeats."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fepost.fracture.per_sample import PerSample, Values


@dataclass(frozen=True, eq=False)
class Block:
    """A spectrum's shape: its ranges as rising fractions of the largest, and each one's share of the cycles."""

    fractions: np.ndarray
    shares: np.ndarray

    @classmethod
    def of(cls, ranges: np.ndarray, counts: np.ndarray) -> "Block":
        """From ranges in any order, of which at least one is above zero and has a count."""
        levels, level = np.unique(ranges[counts > 0], return_inverse=True)
        return cls(levels / levels[-1], np.bincount(level, counts[counts > 0]) / counts.sum())


CONSTANT_AMPLITUDE = Block(np.ones(1), np.ones(1))


@dataclass(frozen=True, eq=False)
class Spectrum(PerSample):
    """Each sample's largest stress range, and which of `blocks` it sees."""

    stress_range: Values
    blocks: tuple[Block, ...] = (CONSTANT_AMPLITUDE,)
    block: int | np.ndarray = 0

    def excess(self, exponent: float) -> Callable[[np.ndarray, int | np.ndarray], np.ndarray]:
        """The mean over a block's cycles of max(fraction^exponent - cut, 0), as a function of the cut and the block.

        It is piecewise linear in the cut, so one look-up is exact however many levels the spectrum has.
        The blocks lie side by side on one axis, block n between 2n and 2n + 1.
        """
        if self.blocks == (CONSTANT_AMPLITUDE,):
            return lambda cut, block: np.maximum(1 - cut, 0.0)
        knots, means = [], []
        for place, block in enumerate(self.blocks):
            cuts = np.concatenate([[0.0], block.fractions**exponent])
            above = np.cumsum(block.shares[::-1])[::-1]
            knots.append(2 * place + cuts)
            means.append(np.append(np.cumsum((above * np.diff(cuts))[::-1])[::-1], 0.0))
        axis, values = np.concatenate(knots), np.concatenate(means)
        return lambda cut, block: np.interp(2 * block + np.minimum(cut, 1.0), axis, values)
