"""Rainflow counting of many signals, by pyLife's four-point detector."""

from typing import Any, NamedTuple

import numpy as np

_SHORT = 10_000
"""Up to this many steps, one call of pyLife for many signals beats a call for each."""
_DEEP = -1e100


class Cycles(NamedTuple):
    """The cycles of several signals, one signal after another. Each has at least one, if only of range zero."""

    ranges: np.ndarray
    counts: np.ndarray | None
    """1, or 0.5 for a half cycle. None where all are whole."""
    starts: np.ndarray
    """Where each signal's cycles start."""

    def total(self, values: np.ndarray) -> np.ndarray:
        """For each signal, the sum of a value per whole cycle."""
        return np.add.reduceat(values if self.counts is None else values * self.counts, self.starts)

    def scaled(self, factors: np.ndarray) -> np.ndarray:
        """The ranges, with each signal times its factor."""
        if len(factors) > 1:
            factors = factors.repeat(np.diff(self.starts, append=len(self.ranges)))
        return self.ranges * factors


def count(signals: np.ndarray, *, closed: bool = True) -> Cycles:
    """The cycles in each row of `signals`.

    With `closed`, a row is a block that repeats, so its residue closes into whole cycles. Otherwise the residue
    counts as half cycles. ASTM E1049 has both rules.
    """
    if closed and signals.shape[1] <= _SHORT:
        return _blocks(signals)
    parts = []
    for signal in map(_thinned, signals):
        if closed:
            # From the highest peak to that peak again, all that stays open is the largest cycle.
            peak = signal.argmax()
            signal = np.concatenate([signal[peak:], signal[: peak + 1]])
        detector = _detect(signal, indexed=False)
        residue = np.abs(np.diff(detector.residuals))
        parts += [_ranges(detector), residue[:1] if closed else residue]
    sizes = [len(part) for part in parts]
    counts = None if closed else np.repeat([1.0, 0.5] * len(signals), sizes)
    return Cycles(np.concatenate(parts), counts, np.cumsum([0, *sizes])[:-1:2])


def _blocks(signals: np.ndarray) -> Cycles:
    """Repeating blocks, all at once."""
    rows, steps = np.arange(len(signals)), signals.shape[1]
    if steps <= 3:
        # Round three states there is one rise and one fall.
        return Cycles(np.ptp(signals, axis=1), None, rows)
    # Each block runs from its highest peak to that peak again. With every such peak shifted to zero, the blocks can
    # follow each other through one detector, and after a valley deep enough they close all their cycles.
    peaks = signals.argmax(axis=1)
    twice = np.tile(signals - signals[rows, peaks, None], 2)
    blocks = np.lib.stride_tricks.sliding_window_view(twice, steps + 1, axis=1)[rows, peaks]
    detector = _detect(np.append(_DEEP, blocks), indexed=True)
    # A loop may start on an earlier block's peak, but it turns within its own block.
    starts = np.searchsorted(detector.recorder.index_to, (rows * (steps + 1) + 1).astype(np.uintp))
    return Cycles(np.insert(_ranges(detector), starts, 0.0), None, starts + rows)


def _thinned(signal: np.ndarray) -> np.ndarray:
    """A signal with the same cycles, and fewer samples on its slopes."""
    rises = signal[1:] > signal[:-1]
    kept = np.ones(len(signal), bool)
    np.not_equal(rises[1:], rises[:-1], out=kept[1:-1])
    # Where most samples are turns, picking them out costs more than it saves.
    return signal.compress(kept) if np.count_nonzero(kept) < len(signal) / 3 else signal


def _detect(signal: np.ndarray, *, indexed: bool) -> Any:
    from pylife.stress.rainflow import FourPointDetector, FullRecorder, LoopValueRecorder

    return FourPointDetector(FullRecorder() if indexed else LoopValueRecorder()).process(np.asarray(signal, float))


def _ranges(detector: Any) -> np.ndarray:
    return np.abs(detector.recorder.values_to - detector.recorder.values_from)
