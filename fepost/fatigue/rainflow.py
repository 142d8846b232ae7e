"""Rainflow counting of many signals, by pyLife's four-point detector."""

from typing import Any, NamedTuple

import numpy as np


class Cycles(NamedTuple):
    """Counted cycles, one entry each."""

    signal: np.ndarray
    """The row of the signals that the cycle is in."""
    ranges: np.ndarray
    counts: np.ndarray
    """1, or 0.5 for a half cycle."""


def count(signals: np.ndarray, *, closed: bool = True) -> Cycles:
    """The cycles in each row of `signals`.

    With `closed`, a row is a block that repeats, so its residue closes into whole cycles. Otherwise the residue
    counts as half cycles. ASTM E1049 has both rules.
    """
    if closed:
        signal, ranges = _closed(signals)
        return Cycles(signal, ranges, np.ones(len(ranges)))
    parts = [_with_half_cycles(row, signal) for row, signal in enumerate(signals)]
    return Cycles(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _closed(signals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows, steps = np.arange(len(signals)), signals.shape[1]
    if steps <= 3:
        # Round three states there is one rise and one fall.
        return rows, np.ptp(signals, axis=1)
    # A block that runs from its highest peak to that peak again leaves no residue. With every such peak shifted to
    # zero, the blocks can follow each other through one detector, after a valley deep enough to stay open.
    blocks = np.lib.stride_tricks.sliding_window_view(np.hstack([signals, signals]), steps + 1, axis=1)
    blocks = blocks[rows, signals.argmax(axis=1)]
    joined = np.empty(blocks.size + 1)
    np.subtract(blocks, blocks[:, :1], out=joined[1:].reshape(blocks.shape))
    joined[0] = 2 * joined[1:].min() - 1
    loops = _detect(joined).recorder
    # A loop may start on an earlier block's peak, but it turns within its own block.
    return (loops.index_to.astype(np.intp) - 1) // (steps + 1), np.abs(loops.values_to - loops.values_from)


def _with_half_cycles(row: int, signal: np.ndarray) -> Cycles:
    detector = _detect(signal)
    whole = np.abs(detector.recorder.values_to - detector.recorder.values_from)
    half = np.abs(np.diff(detector.residuals))
    counts = np.repeat([1.0, 0.5], [len(whole), len(half)])
    return Cycles(np.full(len(counts), row), np.concatenate([whole, half]), counts)


def _detect(signal: np.ndarray) -> Any:
    from pylife.stress.rainflow import FourPointDetector, FullRecorder

    return FourPointDetector(FullRecorder()).process(np.ascontiguousarray(signal, float))
