"""Which fit an arc gets: one over the whole ring, windows along it, or windows with a loaded edge."""

from dataclasses import dataclass

import numpy as np

from fepost.stress import errors
from fepost.stress.averaging import readings
from fepost.stress.fit import Batch, Fit, Windows, ring_fit
from fepost.stress.modes import Action, Modes, Plates

K = dict(
    ring=0.004,
    point=0.6,
    sides=6,
    widest=1.4,
    suspect=0.01,
    radial=0.08,
    radial_b=0.5,
    better=0.5,
    lsides=3.5,
    log=None,
)


@dataclass(frozen=True, eq=False)
class Estimate:
    tangential: np.ndarray
    """(arcs, edge points, cases)."""
    error_products: np.ndarray
    accepted: np.ndarray
    loaded: np.ndarray


def _modes(batch: Batch, action: Action, order: int, *, free: bool, ring: bool) -> tuple[Modes, np.ndarray]:
    modes = Modes(Plates(action, batch.poisson, batch.slenderness), order, free=free, ring=ring)
    return modes, modes.at(np.ones((len(batch.span), 1)), batch.edge_angle)


def whole_ring(batch: Batch, action: Action, scale: np.ndarray) -> Estimate:
    """The cheap fit, accepted where it leaves next to nothing unexplained. `scale` is the size of each arc's stresses."""
    modes, edge = _modes(batch, action, 4, free=True, ring=True)
    fit = ring_fit(batch, modes.at(batch.rho, batch.angle), edge)
    accepted = np.all(errors.misfit(batch, fit) <= K["ring"] * scale, axis=1)
    if K["log"] is not None:
        K["log"].append(("ring", action, (errors.misfit(batch, fit) / scale).max(1)))
    return Estimate(fit.tangential, errors.products(batch, fit, []), accepted, np.zeros_like(accepted))


def in_windows(batch: Batch, action: Action, scale: np.ndarray, spread: np.ndarray, nodal: bool) -> Estimate:
    """Local fits, which follow a crack, a near edge or a junction; without the free edge where something bears on it."""
    wide = np.clip(K["sides"] * batch.step, 0.6, K["widest"])
    fit, others = _best_reading(batch, action, spread, nodal, Windows(batch, 16, wide), free=True)
    products, loaded = errors.products(batch, fit, others), np.zeros(len(scale), bool)

    misfit = errors.misfit(batch, fit)
    suspect = np.flatnonzero(np.any(misfit > K["suspect"] * scale, axis=1))
    if len(suspect):
        loaded[suspect] = _is_loaded(batch.take(suspect), action, spread[suspect], scale[suspect], misfit[suspect])
    if loaded.any():
        part = batch.take(loaded)
        narrow = Windows(part, 32, np.clip(K["lsides"] * part.step, 0.3, K["widest"]))
        unfree, others = _best_reading(part, action, spread[loaded], nodal, narrow, free=False)
        fit.put(loaded, unfree)
        products[loaded] = errors.products(part, unfree, others)
    return Estimate(fit.tangential, products, np.ones_like(loaded), loaded)


def _best_reading(
    batch: Batch, action: Action, spread: np.ndarray, nodal: bool, windows: Windows, *, free: bool
) -> tuple[Fit, list[Fit]]:
    """The fit by the reading that matches best; and by that reading, one of shorter reach and one of lower order."""
    modes, edge = _modes(batch, action, 3, free=free, ring=False)
    designs = readings(modes, batch.rho, batch.angle, spread, nodal)
    fits = [windows.fit(design, edge, batch.weight) for design in designs]
    misfits = np.array([np.linalg.norm(errors.misfit(batch, fit), axis=1) for fit in fits])
    # Point values give the lowest peak, so that reading must win clearly.
    misfits[-1] /= K["point"]
    best, fit, design = misfits.argmin(axis=0), fits[0], designs[0]
    for k in range(1, len(fits)):
        fit.put(best == k, fits[k].take(best == k))
        design[best == k] = designs[k][best == k]
    shorter = windows.fit(design, edge, batch.weight * np.where(batch.layer < 2, 1, 0.05))
    return fit, [shorter, windows.fit(design[:, : -modes.highest], edge[:, : -modes.highest], batch.weight)]


def _is_loaded(
    batch: Batch, action: Action, spread: np.ndarray, scale: np.ndarray, free_misfit: np.ndarray
) -> np.ndarray:
    """Whether, left to itself, the fit puts a clear radial stress on the edge and then matches far better."""
    modes, edge = _modes(batch, action, 2, free=False, ring=False)
    windows = Windows(batch, 12, np.full(len(scale), K["widest"]))
    fit = windows.fit(readings(modes, batch.rho, batch.angle, spread, False)[0], edge, batch.weight)
    radial = np.abs(errors.with_changes(fit.radial)).max(axis=1) / scale
    better = errors.misfit(batch, fit) / np.maximum(free_misfit, 1e-30)
    if K["log"] is not None:
        j = radial.argmax(1)
        K["log"].append(
            ("load", action, radial.max(1), better[np.arange(len(j)), j], (free_misfit / scale)[np.arange(len(j)), j])
        )
    return np.any((radial > K["radial" if action == "membrane" else "radial_b"]) & (better < K["better"]), axis=1)
