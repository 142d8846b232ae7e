"""An independent reference: a plate with a hole, solved by scikit-fem with and without a crack.

The plate is in tension along y and symmetric about y = 0, where the crack lies. The crack is made by freeing the nodes
there one by one, and its K follows from the energy that this releases.
"""

from dataclasses import dataclass

import numpy as np
import skfem
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay
from skfem.helpers import sym_grad, trace
from skfem.models.elasticity import linear_elasticity

from tests.plates import model_of

RADIUS, STRESS = 10.0, 50.0
LAME = 0.3 / (1 - 0.3**2), 1 / 2.6  # Plane stress with E = 1.


@dataclass
class Plate:
    """The hole is at the origin, and the crack runs along +x. The plate spans -left < x < right."""

    left: float
    right: float
    mirrored: bool = True
    """Whether x = -left is a plane of symmetry; otherwise it is a free edge."""
    slit: bool = False
    """Whether an old crack runs from x = -left into the hole."""

    def mesh(self, sides, marks=()):
        """Rings of nodes round the hole, `sides` to a half turn, and more nodes along the crack at `marks`."""
        height, growth = 2.5 * (self.left + self.right), 1 + np.pi / sides
        radii = RADIUS * growth ** np.arange(np.log(2 * height / RADIUS) / np.log(growth))
        z = np.outer(radii, np.exp(1j * np.linspace(0, np.pi, sides + 1))).ravel()
        gap = np.minimum.reduce([z.real + self.left, self.right - z.real, height - z.imag]) / abs(z) / (growth - 1)
        border = np.r_[0, np.cumsum(radii * (growth - 1))]
        sides_at = [x + 1j * y for x in (-self.left, self.right) for y in [border * abs(x) / RADIUS]]
        z = np.r_[z[gap > 0.4], *(edge[edge.imag < 0.9 * height] for edge in sides_at)]
        z = np.r_[z, np.linspace(-self.left, self.right, 5) + 1j * height]
        if len(marks):
            # A wedge of nodes that grow finer towards the crack's mouth.
            wedge = RADIUS + np.outer(marks, 1 + 1j * np.r_[0, 0.07, 0.15, 0.27, 0.45, 0.7, 1.1, 1.7]).ravel()
            wedge = np.r_[wedge, RADIUS * np.exp(2.6j * marks[marks < 0.3][::2] / RADIUS)]
            x = z.real - RADIUS
            z = np.r_[z[(x < 1e-9) | (x > 1.03 * marks[-1]) | (z.imag > 1.8 * x)], wedge]
        points = np.unique(np.c_[z.real, abs(z.imag)].round(9), axis=0)
        cells = Delaunay(points).simplices
        cells = cells[(np.hypot(*points.T)[cells] > RADIUS + 1e-6).any(axis=1)]
        return skfem.MeshTri(points.T.copy(), cells.T.copy())

    def _system(self, mesh):
        basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
        top = basis.boundary(lambda x: np.isclose(x[1], mesh.p[1].max()))
        load = skfem.LinearForm(lambda v, w: STRESS * v[1]).assemble(top)
        line = basis.get_dofs(lambda x: (x[1] < 1e-9) & ((x[0] > 0) | (not self.slit))).all("u^2")
        side = basis.get_dofs(lambda x: np.isclose(x[0], -self.left)).all("u^1")
        held = np.r_[line, side if self.mirrored else side[:1]]
        return basis, linear_elasticity(*LAME).assemble(basis).tocsc(), load, line, held

    def model(self, sides=12):
        """The uncracked plate, both halves, as fepost gets it: one stress for each cell."""
        mesh = self.mesh(sides)
        basis, stiffness, load, _, held = self._system(mesh)
        strain = sym_grad(basis.interpolate(skfem.solve(*skfem.condense(stiffness, load, D=held))))
        xx, yy, xy = (
            LAME[0] * trace(strain) * (i == j) + 2 * LAME[1] * strain[i, j] for i, j in ((0, 0), (1, 1), (0, 1))
        )
        xx, yy, xy = (np.average(part, axis=1, weights=basis.dx) for part in (xx, yy, xy))
        stress = np.vstack([np.c_[xx, yy, 0 * xx, sign * xy, 0 * xx, 0 * xx] for sign in (1, -1)])
        (x, y), count = mesh.p, mesh.p.shape[1]
        joined = (y < 1e-9) & ((x > 0) | (not self.slit))
        lower = np.where(joined, 0, count) + np.arange(count)
        cells = np.pad(np.vstack([mesh.t.T, lower[mesh.t.T]]), ((0, 0), (0, 1)), constant_values=-1)
        return model_of(np.c_[np.r_[x, x], np.r_[y, -y], np.zeros(2 * count)], cells, {"tension": (stress, stress)})

    def intensity(self, final):
        """Crack lengths up to `final`, and K at each."""
        marks = np.geomspace(0.01, 1.15 * final, 75)
        basis, stiffness, load, line, held = self._system(self.mesh(20, marks))
        place = basis.doflocs[0, line] - RADIUS
        opens = line[(place > -1e-9) & (place < marks[-1])][np.argsort(place[(place > -1e-9) & (place < marks[-1])])]
        free = np.setdiff1d(np.arange(len(load)), held)
        coupling = stiffness[free][:, opens].toarray()
        solved = splu(stiffness[free][:, free].tocsc()).solve(np.c_[load[free], coupling])
        force, spring = -coupling.T @ solved[:, 0], stiffness[opens][:, opens].toarray() - coupling.T @ solved[:, 1:]
        tips = np.searchsorted(basis.doflocs[0, opens] - RADIUS, marks - 1e-7)
        energy = np.array([force[:n] @ np.linalg.solve(spring[:n, :n], force[:n]) for n in tips])
        return marks, np.sqrt(energy / marks * np.gradient(np.log(energy), np.log(marks)))

    def cycles(self, initial, final):
        """By da/dN = 2e-13 dK^3."""
        size = np.geomspace(initial, final, 400)
        intensity = np.exp(np.interp(np.log(size), *np.log(self.intensity(final))))
        return np.trapezoid(size / (2e-13 * intensity**3), np.log(size))
