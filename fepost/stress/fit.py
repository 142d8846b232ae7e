"""Weighted least squares of the elastic modes to the samples, for a batch of arcs and all load cases at once."""

from dataclasses import dataclass

import numpy as np

from fepost.stress import modes
from fepost.stress.rim import TURN, wrapped

K = dict(ridge=1e-8, windows=24, inner=1.0, power=1.0)


@dataclass(frozen=True, eq=False)
class Batch:
    """Arcs with like numbers of samples, padded to one size with samples of no weight."""

    rho: np.ndarray
    angle: np.ndarray
    weight: np.ndarray
    stress: np.ndarray
    """(arcs, 3, samples, cases)."""
    edge_angle: np.ndarray
    start: np.ndarray
    span: np.ndarray
    closed: np.ndarray
    plates: modes.Plates


@dataclass(frozen=True, eq=False)
class Fit:
    tangential: np.ndarray
    """(arcs, edge points, cases)."""
    radial: np.ndarray
    residual: np.ndarray
    """(arcs, 3, samples, cases)."""


def _solve(gram: np.ndarray, right: np.ndarray) -> np.ndarray:
    diagonal = np.einsum("...ii->...i", gram)
    diagonal *= 1 + K["ridge"]
    diagonal += 1e-30
    return np.linalg.solve(gram, right)


def ring_fit(batch: Batch, design: np.ndarray, order: int, free: bool) -> Fit:
    arcs, count = design.shape[:2]
    weighted = (design * batch.weight[:, None, None]).reshape(arcs, count, -1)
    flat = design.reshape(arcs, count, -1).transpose(0, 2, 1)
    amounts = _solve(weighted @ flat, weighted @ batch.stress.reshape(arcs, flat.shape[1], -1))
    edge = modes.stresses(batch.plates, np.ones_like(batch.edge_angle), batch.edge_angle, order, free=free, ring=True)
    mean, difference = (edge[:, :, k].transpose(0, 2, 1) @ amounts for k in (0, 1))
    return Fit(mean - difference, mean + difference, batch.stress - (flat @ amounts).reshape(batch.stress.shape))


def window_fit(batch: Batch, design: np.ndarray, order: int, free: bool, half_width: np.ndarray) -> Fit:
    arcs, count, _, size = design.shape
    W = K["windows"]
    spacing = (batch.span / (W - 1 + batch.closed))[:, None, None]
    middle = batch.start[:, None, None] + spacing * np.arange(W)[:, None]

    def offset(angle: np.ndarray) -> np.ndarray:
        gap = angle[:, None] - middle
        return np.abs(np.where(batch.closed[:, None, None], wrapped(gap), gap))

    weight = (
        batch.weight[:, None]
        * np.cos(np.pi / 2 * np.minimum(offset(batch.angle) / half_width[:, None, None], 1)) ** K["power"]
    )
    by_sample = np.ascontiguousarray(design.transpose(0, 3, 1, 2))
    gram = weight @ (by_sample @ by_sample.transpose(0, 1, 3, 2)).reshape(arcs, size, -1)
    right = weight @ (by_sample @ batch.stress.transpose(0, 2, 1, 3)).reshape(arcs, size, -1)
    amounts = _solve(gram.reshape(arcs, W, count, count), right.reshape(arcs, W, count, -1)).reshape(arcs, W, -1)

    def evaluate(at: np.ndarray, angle: np.ndarray) -> np.ndarray:
        held = np.where(
            batch.closed[:, None], angle, np.clip(angle, batch.start[:, None], (batch.start + batch.span)[:, None])
        )
        blend = np.maximum(1 - offset(held) / spacing, 0).transpose(0, 2, 1)
        return (at.transpose(0, 3, 2, 1) @ (blend @ amounts).reshape(arcs, angle.shape[1], count, -1)).transpose(
            0, 2, 1, 3
        )

    edge = modes.stresses(batch.plates, np.ones_like(batch.edge_angle), batch.edge_angle, order, free=free, ring=False)
    on_edge = evaluate(edge, batch.edge_angle)
    return Fit(
        on_edge[:, 0] - on_edge[:, 1], on_edge[:, 0] + on_edge[:, 1], batch.stress - evaluate(design, batch.angle)
    )
