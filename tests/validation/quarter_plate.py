"""A quarter plate with a hole, solved by scikit-fem: an independent source of real finite-element stresses."""

import numpy as np
import skfem
from skfem.helpers import dd, ddot, dot, eye, grad, sym_grad, trace

from tests.plates import NU, model_of


def mesh(edges, radius, half_width, half_length):
    """Quads, `edges` to the whole turn, about as deep as they are wide. The load is along x."""
    count = edges // 4
    ray = np.exp(0.5j * np.pi * np.arange(count + 1) / count)
    rings = max(4, round(np.log(half_width / radius) * edges / 2 / np.pi))
    reach = half_width / np.maximum(ray.real, ray.imag)
    z = radius * ray * (reach / radius) ** (np.arange(rings + 1)[:, None] / rings)
    index = np.arange(z.size).reshape(z.shape)
    blocks, points = [index], z.ravel()
    if half_length > half_width:
        end = z[-1, : count // 2 + 1]
        more = end + np.linspace(0, half_length - half_width, 2 * count + 1)[1:, None]
        blocks.append(np.vstack([index[-1, : len(end)], len(points) + np.arange(more.size).reshape(more.shape)]))
        points = np.concatenate([points, more.ravel()])
    quads = [np.stack([b[:-1, :-1], b[1:, :-1], b[1:, 1:], b[:-1, 1:]]).reshape(4, -1) for b in blocks]
    return skfem.MeshQuad(np.array([points.real, points.imag]), np.hstack(quads))


def _hooke(strain):
    return ((1 - NU) * strain + NU * eye(trace(strain), 2)) / (1 - NU**2)


def _on(axis, value):
    return lambda x: np.isclose(x[axis], value)


def _model(grid, basis, stress, sign, thickness):
    """A model with each cell's mean of `stress` on top, and `sign` times that on the bottom."""
    mean = (stress * basis.dx).sum(axis=-1) / basis.dx.sum(axis=-1)
    top = np.zeros((grid.nelements, 6))
    top[:, 0], top[:, 1], top[:, 3] = mean[0, 0], mean[1, 1], mean[0, 1]
    a, b, c = (grid.p[0] + 1j * grid.p[1])[grid.t[:3]]
    cells = np.where(((c - a) / (b - a)).imag > 0, grid.t, grid.t[::-1]).T  # scikit-fem's come either way round
    cells = np.pad(cells, ((0, 0), (0, 4 - len(grid.t))), constant_values=-1)
    return model_of(np.pad(grid.p.T, ((0, 0), (0, 1))), cells, {"unit": (top, sign * top)}, thickness)


def _end_load(grid, element, form):
    return skfem.LinearForm(form).assemble(
        skfem.FacetBasis(grid, element, facets=grid.facets_satisfying(_on(0, grid.p[0].max())))
    )


def in_tension(grid, thickness=10.0):
    """Unit gross stress, on bilinear quads."""
    basis = skfem.Basis(grid, skfem.ElementVector(skfem.ElementQuad1()))
    stiffness = skfem.BilinearForm(lambda u, v, _: ddot(_hooke(sym_grad(u)), sym_grad(v))).assemble(basis)
    fixed = np.concatenate([basis.get_dofs(_on(k, 0)).all(f"u^{k + 1}") for k in (0, 1)])
    u = skfem.solve(*skfem.condense(stiffness, _end_load(grid, basis.elem, lambda v, _: v[0]), D=fixed))
    return _model(grid, basis, _hooke(sym_grad(basis.interpolate(u))), 1, thickness)


def in_thin_bending(grid, thickness=10.0):
    """Unit face stress, on Morley's triangles."""
    grid = grid.to_meshtri(style="x")
    basis = skfem.Basis(grid, skfem.ElementTriMorley())
    stiffness = skfem.BilinearForm(lambda u, v, _: ddot(_hooke(dd(u)), dd(v))).assemble(basis)
    fixed = [*np.concatenate([basis.get_dofs(_on(k, 0)).all("u_n") for k in (0, 1)]), 0]
    w = skfem.solve(*skfem.condense(stiffness, _end_load(grid, basis.elem, lambda v, _: grad(v)[0]), D=np.array(fixed)))
    return _model(grid, basis, _hooke(dd(basis.interpolate(w))), -1, thickness)


def in_thick_bending(grid, thickness):
    """Unit face stress, on biquadratic Reissner-Mindlin quads."""
    basis = skfem.Basis(grid, skfem.ElementVector(skfem.ElementQuad2()) * skfem.ElementQuad2(), intorder=4)
    shear = 5 / (1 + NU) / thickness**2

    @skfem.BilinearForm
    def energy(turn, w, other_turn, other_w, _):
        bending = ddot(_hooke(sym_grad(turn)), sym_grad(other_turn))
        return bending + shear * dot(grad(w) - turn, grad(other_w) - other_turn)

    fixed = [basis.get_dofs(_on(k, 0)).all(f"u^{k + 1}^1") for k in (0, 1)] + [basis.nodal_dofs[2, :1]]
    load = _end_load(grid, basis.elem, lambda turn, w, _: turn[0])
    u = skfem.solve(*skfem.condense(energy.assemble(basis), load, D=np.concatenate(fixed)))
    return _model(grid, basis, _hooke(sym_grad(basis.interpolate(u)[0])), -1, thickness)
