"""How far a fit may be off.

Errors are kept as products between load cases, (arcs, cases, cases), since the range that governs is a difference of
cases: an error in the dead load, which both hold, then drops out as the dead load does.
"""

import numpy as np

from fepost.stress.fit import Batch, Fit
from fepost.stress.rim import wrapped


def with_changes(values: np.ndarray) -> np.ndarray:
    """The load cases (last axis), then their departures from their mean, which a large dead load would hide."""
    if values.shape[-1] == 1:
        return values
    return np.concatenate([values, values - values.mean(axis=-1, keepdims=True)], axis=-1)


def misfit(batch: Batch, fit: Fit) -> np.ndarray:
    """(arcs, cases and changes): the root mean square of the residual."""
    squares = np.einsum("as,aksc->ac", batch.weight, with_changes(fit.residual) ** 2)
    return np.sqrt(squares / np.maximum(batch.weight.sum(axis=1), 1e-30)[:, None])


def products(batch: Batch, fit: Fit, others: list[Fit]) -> np.ndarray:
    """From the residual near the peaks, and from how much the peaks move in `others`, which are as defensible."""
    focus = _focus(fit.tangential)
    # An arc's edge points are evenly spaced, so each sample finds the one beside it by its angle.
    first = batch.edge_angle[:, :1]
    offset = np.where(batch.closed[:, None], wrapped(batch.angle - first - np.pi) + np.pi, batch.angle - first)
    beside = np.clip(np.round(offset / (batch.edge_angle[:, 1:2] - first)), 0, focus.shape[1] - 1).astype(int)
    near = batch.weight * (np.take_along_axis(focus, beside, axis=1) ** 0.25 + 0.05)
    total = sum(_mean_products(fit.residual[:, k], near) for k in range(3))
    for other in others:
        total = total + _mean_products(other.tangential - fit.tangential, focus)
    return np.asarray(total)


def peak_products(stress: np.ndarray, error: np.ndarray) -> np.ndarray:
    """From an error along the edge, (arcs, points, cases), where `stress` peaks."""
    return _mean_products(error, _focus(stress))


def _focus(stress: np.ndarray) -> np.ndarray:
    """(arcs, points): 1 at any load case's peak, and next to nothing away from them."""
    size = np.abs(with_changes(stress))
    return np.max(size / np.maximum(size.max(axis=1, keepdims=True), 1e-30), axis=2) ** 8 + 1e-30


def _mean_products(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    share = weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    return (values * share[..., None]).transpose(0, 2, 1) @ values
