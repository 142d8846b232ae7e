"""Superposition, counting and Miner's sum, for many points in bounded memory.

A point's `pattern` is its stress under each load case; its signal is that pattern times each step of the loading.
"""

from collections.abc import Iterator

import numpy as np

from fepost.fatigue import rainflow
from fepost.fatigue.curves import Curve
from fepost.fatigue.loading import Loading

SAMPLES = 2**16
"""How many samples are in memory at a time, unless one signal alone has more."""


def batches(items: np.ndarray, signals_each: int, loading: Loading) -> Iterator[np.ndarray]:
    """`items` in groups of about SAMPLES samples, where each item has this many signals."""
    size = max(SAMPLES // (signals_each * max(loading.steps.shape)), 1)
    return (items[start : start + size] for start in range(0, len(items), size))


def _signals(patterns: np.ndarray, loading: Loading) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    flat = patterns.reshape(-1, patterns.shape[-1])
    return ((rows, flat[rows] @ loading.steps) for rows in batches(np.arange(len(flat)), 1, loading))


def extremes(patterns: np.ndarray, loading: Loading) -> tuple[np.ndarray, np.ndarray]:
    """For patterns (..., cases): each one's largest range, and (..., 2) its highest and its lowest step."""
    steps = np.empty((*patterns.shape[:-1], 2), int)
    for rows, signals in _signals(patterns, loading):
        steps.reshape(-1, 2)[rows] = np.column_stack([signals.argmax(axis=1), signals.argmin(axis=1)])
    change = loading.steps.T[steps[..., 0]] - loading.steps.T[steps[..., 1]]
    return np.sum(patterns * change, axis=-1) * loading.largest_factor, steps


def damage(
    patterns: np.ndarray, loading: Loading, curve: Curve, raised_by: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For patterns (holes, points, cases): Miner's sums (2, holes, points), and each point's largest range.

    The second sum is with each hole's stress times `raised_by`, which is at least 1. The only points not counted are
    those whose largest range stays below the knee even then: the curve gives them no damage.
    """
    count, points, _ = patterns.shape
    sums, largest = np.zeros((2, count * points)), np.empty(count * points)
    scales = np.stack([np.ones(count), raised_by]).repeat(points, axis=1)
    for rows, signals in _signals(patterns, loading):
        largest[rows] = np.ptp(signals, axis=1) * loading.largest_factor
        live = ~(largest[rows] * scales[1, rows] < curve.knee_range)
        if live.any():
            cycles = rainflow.count(signals if live.all() else signals[live], closed=loading.closed)
            for total, scale in zip(sums, scales[:, rows[live]], strict=True):
                ranges = cycles.ranges * scale[cycles.signal]
                each = sum(times * curve.cycle_damage(factor * ranges) for factor, times in loading.levels)
                total[rows[live]] = np.bincount(cycles.signal, each * cycles.counts, len(scale))
    sums[largest * scales < curve.knee_range] = 0.0
    return sums.reshape(2, count, points), largest.reshape(count, points)


def counted(pattern: np.ndarray, loading: Loading) -> tuple[np.ndarray, np.ndarray]:
    """The ranges and counts of the whole loading at one point."""
    cycles = rainflow.count(pattern[None] @ loading.steps, closed=loading.closed)
    factors, times = loading.levels.T
    return np.outer(factors, cycles.ranges).ravel(), np.outer(times, cycles.counts).ravel()


def equivalent(patterns: np.ndarray, loading: Loading, curve: Curve, totals: np.ndarray) -> np.ndarray:
    """(2, points): a point's cycles above the cut-off, and the one range with which they do its total damage.

    A point without damage has the count of its largest range, and that range.
    """
    places = []
    for pattern, total in zip(patterns, totals, strict=True):
        ranges, counts = counted(pattern, loading)
        if total > 0:
            cycles = counts[ranges >= curve.cut_off_range].sum()
            places.append((cycles, curve.range_at(cycles / total)))
        else:
            largest = ranges.max(initial=0.0)
            places.append((counts[ranges >= largest * (1 - 1e-9)].sum(), largest))
    return np.transpose(places)
