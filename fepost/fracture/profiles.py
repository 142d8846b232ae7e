"""How the stress range falls along each hole's ligament, under the loading of a life job."""

from itertools import pairwise

import numpy as np

from fepost.fatigue import miner, rainflow
from fepost.fatigue.correction import face_stress
from fepost.fatigue.loading import Loading
from fepost.model import ShellModel
from fepost.stress.ligament import Ligaments


def cell_ratios(
    model: ShellModel, paths: Ligaments, eta: np.ndarray, at_edge: np.ndarray, loading: Loading, exponent: float
) -> np.ndarray:
    """For each cell of the ligaments: its stress range on the worse face, over that at the edge; NaN if unknown.

    `at_edge` (holes, cases) is the stress by Eq. 25. Loads need not keep in step along a ligament, so the cycles are
    counted in every cell, and the ratio is the larger of two: of the largest ranges, and of the growth that all cause.
    """
    stress = np.stack([paths.opening_stress(model, case.load()) for case in model.load_cases], axis=-1)
    stress[..., ~loading.steps.any(axis=1)] = 0.0
    known = np.isfinite(stress).all(axis=(0, 2))
    faces = face_stress(stress[0, known], stress[1, known], eta[paths.hole[known], None])
    inside = np.maximum(*(_severity(face, loading, exponent) for face in faces))
    edge = _severity(at_edge, loading, exponent)[:, paths.hole[known]]
    ratios = np.full(len(known), np.nan)
    ratios[known] = np.max(inside / np.where(edge > 0, edge, np.inf), axis=0)
    return ratios


def profiles(paths: Ligaments, ratios: np.ndarray, radius: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """(depths, holes): from 1 at the edge through the cells' ratios. A cell without a stress counts as the edge.

    What is interpolated is the excess over Kirsch's curve, which has the bend that a few cells cannot show. Cells read
    low beside a hole, so no profile falls below that curve.
    """
    bounds = np.searchsorted(paths.hole, np.arange(len(radius) + 1))
    excess = np.maximum(np.nan_to_num(ratios, nan=1.0) / _kirsch(paths.depth / radius[paths.hole]), 1.0)
    lines = [
        np.interp(depths, np.append(0.0, paths.depth[start:end]), np.append(1.0, excess[start:end]))
        for start, end in pairwise(bounds)
    ]
    return np.transpose(lines) * _kirsch(depths[:, None] / radius)


def _kirsch(depth_over_radius: np.ndarray) -> np.ndarray:
    """The stress beside a hole in a wide plate in tension, over that at its edge."""
    nearness = 1 / (1 + depth_over_radius)
    return (1 + 0.5 * nearness**2 + 1.5 * nearness**4) / 3


def _severity(patterns: np.ndarray, loading: Loading, exponent: float) -> np.ndarray:
    """(2, points): the largest range of one event, and the single range that grows a crack as much as all of them."""
    severity = np.zeros((2, len(patterns)))
    for rows in miner.batches(np.arange(len(patterns)), 1, loading):
        signals = patterns[rows] @ loading.steps
        cycles = rainflow.count(signals, closed=loading.closed)
        growth = cycles.total(cycles.ranges**exponent)
        severity[:, rows] = np.ptp(signals, axis=1), growth ** (1 / exponent)
    return severity
