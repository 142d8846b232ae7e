"""Exact elastic solutions round a circular hole, harmonic by harmonic. The radius rho is in units of the hole's.

Each comes from a biharmonic function f(rho) cos(n angle): Airy's function for membrane stress, the deflection for
bending. A thick plate adds the boundary layer K_n(sqrt(10) radius / t). With a free edge, only the combinations that
leave it unloaded are kept. Stresses are (mean, difference, shear), as in `samples`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np


@dataclass(frozen=True, eq=False)
class Plates:
    """The theory for a batch of arcs."""

    action: Literal["membrane", "thin", "thick"]
    poisson: np.ndarray
    slenderness: np.ndarray
    """sqrt(10) radius / thickness: how fast a thick plate's boundary layer dies away."""


def stresses(plates: Plates, rho: np.ndarray, angle: np.ndarray, order: int, *, free: bool, ring: bool) -> np.ndarray:
    """(arcs, modes, 3, points), lowest harmonic first, at points given as (arcs, points).

    On a whole `ring` the solutions whose displacements do not close are left out.
    """
    blocks: list[np.ndarray] = []
    turn = np.exp(1j * angle)
    wave = np.ones_like(turn)
    for n, (functions, layer) in enumerate(zip(_powers(rho, order), _layers(plates, rho, order, free), strict=False)):
        table = _table(plates, n, free, ring, None if layer is None else layer[1])
        if layer is not None:
            functions = functions + layer[0]
        count = table.shape[1]
        profile = (table.reshape(len(rho), 3 * count, -1) @ np.stack(functions, axis=1)).reshape(len(rho), count, 3, -1)
        cos, sin = wave.real, wave.imag
        if n == 0:
            blocks.append(profile)
        else:
            blocks.append(profile * np.stack([cos, cos, sin], axis=1)[:, None])
            blocks.append(profile * np.stack([sin, sin, -cos], axis=1)[:, None])
        wave = wave * turn
    return np.concatenate(blocks, axis=1)


def _powers(rho: np.ndarray, order: int) -> Iterator[list[np.ndarray]]:
    """For each n, how the stresses of rho^n, rho^-n, rho^(n+2) and rho^(2-n), or their stand-ins, vary."""
    inverse = 1 / rho
    square, up, down = inverse * inverse, np.ones_like(rho), np.ones_like(rho)
    for n in range(order + 1):
        yield [np.log(rho) if n == 0 else up * square, down * square, up, down]
        up, down = up * rho, down * inverse


def _layers(
    plates: Plates, rho: np.ndarray, order: int, free: bool
) -> Iterator[tuple[list[np.ndarray], np.ndarray] | None]:
    """For each n, the boundary layer g = K_n(s rho) / K_n(s) as [g / rho^2, g' / rho, g], and g' on the edge."""
    yield None
    if plates.action != "thick" or not free:
        yield from [None] * order
        return
    from scipy.special import k0e, k1e

    s = plates.slenderness[:, None]
    x = s * np.hstack([np.ones_like(s), np.maximum(rho, 1.0)])
    decay = np.exp(s - x)
    before, bessel = k0e(x) * decay, k1e(x) * decay
    for n in range(1, order + 1):
        g, slope = bessel / bessel[:, :1], -s * (before + n * bessel / x) / bessel[:, :1]
        yield [g[:, 1:] / rho**2, slope[:, 1:] / rho, g[:, 1:]], slope[:, 0]
        before, bessel = bessel, before + 2 * n * bessel / x


def _biharmonics(n: int) -> tuple[np.ndarray, np.ndarray]:
    """For each f: (f'/rho - n^2 f/rho^2, f'', n (f/rho)') by radial function; and its Laplacian's slope on the edge."""
    terms, slope = np.zeros((4, 3, 4)), np.zeros(4)
    for place, k in enumerate((n, -n, n + 2, 2 - n)):
        terms[place, :, place] = k - n * n, k * (k - 1), n * (k - 1)
        slope[place] = (k * k - n * n) * (k - 2)
    if n == 0:  # the angle itself, ln rho, rho^2, rho^2 ln rho
        terms[0, :, 1], terms[1, :, 1] = (0, 0, 1), (1, -1, 0)
        terms[3, :, 3], terms[3, :, 0], slope[3] = (1, 3, 0), (2, 2, 0), 4
    if n == 1:  # rho angle sin(angle), 1 / rho, rho^3, rho ln rho
        terms[0, :, 0], slope[0] = (2, 0, 0), -2
        terms[3, :, 3], slope[3] = (1, 1, 1), -2
    return terms, slope


def _table(plates: Plates, n: int, free: bool, ring: bool, layer_slope: np.ndarray | None) -> np.ndarray:
    """(arcs, modes, 3, functions) for one harmonic."""
    terms, slope = _biharmonics(n)
    if n < 2 and free:
        # Left out: what puts a net force or moment on the edge and, on a ring, what opens a gap in it.
        kept = [1, 2] if ring and (plates.action == "membrane" or n == 0) else [1, 2, 3]
        terms, slope = terms[kept], slope[kept]
    if plates.action == "membrane":
        stress = terms[None]
        load = _on_edge(stress, n)[:, [0, 2] if n > 1 else [0]]
    else:
        stress, load = _bending(plates, n, terms, slope, layer_slope)
        load = load[:, :1] if n == 0 and ring else load
    if free:
        stress = np.einsum("amk,akcf->amcf", np.linalg.svd(load)[2][:, load.shape[1] :], stress)
    rr, tt, rt = np.moveaxis(stress, 2, 0)
    table = np.stack([(rr + tt) / 2, (rr - tt) / 2, rt], axis=2)
    return np.broadcast_to(table, (len(plates.poisson), *table.shape[1:]))


def _on_edge(stress: np.ndarray, n: int) -> np.ndarray:
    """(arcs, 3, solutions) at rho = 1, where every power is 1 and the logarithm 0."""
    return stress[..., int(n == 0) :].sum(axis=-1).transpose(0, 2, 1)


def _bending(
    plates: Plates, n: int, terms: np.ndarray, slope: np.ndarray, layer_slope: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Moments (arcs, solutions, 3, functions), and the edge's loads (arcs, conditions, solutions)."""
    nu = plates.poisson[:, None, None]
    across, radial, twist = terms[:, 0], terms[:, 1], terms[:, 2]
    stress = np.stack([radial + nu * across, across + nu * radial, (nu - 1) * twist], axis=2)
    moment, _, twisting = np.moveaxis(_on_edge(stress, n), 1, 0)
    shear = np.broadcast_to(slope, moment.shape)
    if layer_slope is None:
        return stress, np.stack([moment, shear + n * twisting], axis=1)

    soft, s2 = 1 - plates.poisson, plates.slenderness**2
    stress = np.pad(stress, ((0, 0), (0, 1), (0, 0), (0, 3)))
    stress[:, -1, :, 4:6] = soft[:, None, None] * np.array([[-n, n], [n, -n], [-n * n, 1]])
    stress[:, -1, 2, 6] = -soft * s2 / 2
    layer_load = soft * np.array([n * (layer_slope - 1), layer_slope - n * n - s2 / 2, n * s2 / 2])
    return stress, np.concatenate([np.stack([moment, twisting, shear], axis=1), layer_load.T[..., None]], axis=2)
