"""Plates with holes that carry exact elastic fields, as models or as VTU files."""

import numpy as np

from fepost.model import LoadCase, ShellModel, StressField

NU = 0.3


def ring_mesh(edges=32, rings=6, radius=12.0, outer=4.0):
    """Points (complex) and quads of a square plate of half-width outer x radius, with a hole at 0."""
    ray = np.exp(2j * np.pi * np.arange(edges) / edges)
    rim = outer / np.maximum(abs(ray.real), abs(ray.imag))
    points = (radius * ray * rim ** (np.arange(rings + 1)[:, None] / rings)).ravel()
    ring, k = np.divmod(np.arange(rings * edges), edges)
    inner, after = ring * edges, (k + 1) % edges
    return points, np.c_[inner + k, inner + edges + k, inner + edges + after, inner + after]


def cartesian(z, rr, tt, rt):
    mean, deviator = (rr + tt) / 2, ((rr - tt) / 2 + 1j * rt) * np.exp(2j * np.angle(z))
    zero = np.zeros_like(mean)
    return np.stack([mean + deviator.real, mean - deviator.real, zero, deviator.imag, zero, zero], axis=-1)


def kirsch(z, radius, direction=0.0):
    """Stress at z round a hole under unit tension (Timoshenko and Goodier, Theory of Elasticity, art. 35)."""
    q, angle = (radius / abs(z)) ** 2, 2 * (np.angle(z) - direction)
    rr = (1 - q + (1 - 4 * q + 3 * q * q) * np.cos(angle)) / 2
    tt = (1 + q - (1 + 3 * q * q) * np.cos(angle)) / 2
    return cartesian(z, rr, tt, -(1 + 2 * q - 3 * q * q) * np.sin(angle) / 2)


def goodier(z, radius, direction=0.0):
    """Top-face stress at z round a hole in a thin plate under unit bending (Goodier 1936)."""
    q, angle = (radius / abs(z)) ** 2, 2 * (np.angle(z) - direction)
    a, b = 4 * NU * q / (3 + NU), 3 * (1 - NU) * q * q / (3 + NU)
    rr = (1 - q + (1 - a - b) * np.cos(angle)) / 2
    tt = (1 + q - (1 + 4 * q / (3 + NU) - b) * np.cos(angle)) / 2
    return cartesian(z, rr, tt, -(1 - 2 * (1 - NU) * q / (3 + NU) + b) * np.sin(angle) / 2)


def perforated(tension=(100.0,), bending=0.0, direction=0.0, columns=None, edges=32, rings=6, radius=12.0):
    """Points, quads, top and bottom stress of square tiles side by side, one hole and one load in each."""
    tension, bending, direction = (v[:, None] for v in np.broadcast_arrays(np.atleast_1d(tension), bending, direction))
    tile, quads = ring_mesh(edges, rings, radius)
    row, column = np.divmod(np.arange(len(tension)), columns or len(tension))
    nodes, shared = np.unique(np.round((8 * radius * (column + 1j * row))[:, None] + tile, 6), return_inverse=True)
    cells = shared.reshape(len(tension), -1)[:, quads].reshape(-1, 4)
    z = tile[quads].mean(1)
    m, b = tension[..., None] * kirsch(z, radius, direction), bending[..., None] * goodier(z, radius, direction)
    return np.c_[nodes.real, nodes.imag, 0 * nodes.real], cells, (m + b).reshape(-1, 6), (m - b).reshape(-1, 6)


def model_of(points, cells, states, thickness=10.0, location="cell", **extra):
    """A model from states given as {name: (top, bottom)}."""
    cases = tuple(LoadCase(name, lambda s=s: StressField(location, *s)) for name, s in states.items())
    thickness = np.broadcast_to(np.asarray(thickness, float), len(cells)).copy()
    return ShellModel(np.asarray(points, float), np.asarray(cells, np.int32), thickness, load_cases=cases, **extra)


def plate_model(tension=(100.0,), bending=0.0, thickness=10.0, factors=(1.0,), **mesh):
    """One hole for each tension, whose membrane peak is 3 x tension; one load case for each factor."""
    points, cells, top, bottom = perforated(tension, bending, **mesh)
    return model_of(points, cells, {f"case {k + 1}": (f * top, f * bottom) for k, f in enumerate(factors)}, thickness)


def write_plate(path, tension=(100.0,), bending=0.0, thickness=10.0, **mesh):
    """The same plate as a VTK file."""
    import pyvista as pv

    points, cells, top, bottom = perforated(tension, bending, **mesh)
    grid = pv.UnstructuredGrid({pv.CellType.QUAD: cells}, points)
    grid.cell_data["stress_top"], grid.cell_data["stress_bottom"] = top.astype(np.float32), bottom.astype(np.float32)
    grid.cell_data["thickness"] = np.full(len(cells), thickness)
    grid.save(path)
    return path
