"""Stress ranges over the load states, point by point and face by face, and each hole's worst."""

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from fepost.fatigue import limits
from fepost.fatigue.correction import face_stress

_CHUNK = 2**21
"""Values worked on at a time, so that many load cases need little memory."""


@dataclass(frozen=True, eq=False)
class Ranges:
    """Each hole's worst point, and its edge on the worse face. State numbers past the load cases mean unloaded."""

    point: np.ndarray
    face: np.ndarray
    high: np.ndarray
    low: np.ndarray
    stress_ratio: np.ndarray
    """At the worst point; NaN where unknown."""
    largest: np.ndarray
    """The largest stress of either sign, in any state."""
    stress_range: np.ndarray
    """(holes, points)."""
    coefficient: np.ndarray
    """(holes, points): k of Eq. 10."""


def ranges(
    membrane: np.ndarray,
    bending: np.ndarray,
    eta: np.ndarray,
    unloaded: bool,
    stress_ratio: float | Literal["auto"] | None,
) -> Ranges:
    """From edge stresses (holes, cases, points). The worst point is that of the highest range over its own limit."""
    step = max(1, _CHUNK // (membrane.shape[1] * membrane.shape[2]))
    parts = [
        _ranges(membrane[at : at + step], bending[at : at + step], eta[at : at + step], unloaded, stress_ratio)
        for at in range(0, max(len(eta), 1), step)
    ]
    return Ranges(*(np.concatenate([getattr(part, item.name) for part in parts]) for item in fields(Ranges)))


def _ranges(
    membrane: np.ndarray, bending: np.ndarray, eta: np.ndarray, unloaded: bool, given: float | Literal["auto"] | None
) -> Ranges:
    stress = face_stress(membrane.astype(float), bending, eta[:, None, None])
    if unloaded:
        stress = np.pad(stress, ((0, 0), (0, 0), (0, 1), (0, 0)))
    highest, lowest = stress.max(axis=2), stress.min(axis=2)
    if given == "auto":
        # A cycle wholly in compression has no tested ratio: it stays unknown, and takes the lower limit.
        ratio = np.divide(lowest, highest, out=np.full_like(lowest, np.nan), where=highest > 0)
    else:
        ratio = np.full_like(lowest, np.nan if given is None else given)
    span, k = highest - lowest, limits.coefficient(ratio)

    severity = np.nan_to_num(span / k)
    face = severity.argmax(axis=0)
    point = severity.max(axis=0).argmax(axis=1)
    hole = np.arange(len(point))
    worst_face = face[hole, point]
    states = np.nan_to_num(stress[worst_face, hole, :, point])
    span, k = (np.take_along_axis(values, face[None], axis=0)[0] for values in (span, k))
    largest = np.maximum(highest, -lowest).max(axis=(0, 2))
    return Ranges(
        point,
        worst_face,
        states.argmax(axis=1),
        states.argmin(axis=1),
        ratio[worst_face, hole, point],
        largest,
        span,
        k,
    )
