"""The tabulated Kt of two holes joined by a slit, against a plane FE model solved here with scikit-fem."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

from fepost.fatigue.closed_forms import SLIT_KT, ellipse_shortfall

skfem = pytest.importorskip("skfem")


def quarter_mesh(centre, rays=24):
    """Curved triangles round half a hole of radius 1 at x = centre, out to 60 times the half-length."""
    radii = np.exp(np.arange(0, np.log(60 * (centre + 1)), np.pi / rays))
    z = (centre + radii[:, None] * np.exp(1j * np.linspace(0, np.pi, rays + 1))).ravel()
    z = z[z.real > 0.3 * abs(z - centre) * np.pi / rays]
    # Touching holes leave a cusp of plate that carries nothing; it is cut off.
    lowest = 0 if centre > 1 else z[z.real < 0.5].imag.min()
    heights = np.sinh(np.linspace(0, np.arccosh(radii[-1] / centre), 2 * rays)) * centre
    z = np.append(z, 1j * (lowest + heights))
    triangles = Delaunay(np.c_[z.real, z.imag]).simplices
    corners = z[triangles]
    area = abs(((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag)
    triangles = triangles[(abs(corners.mean(axis=1) - centre) > 1) & (area > 1e-9)]
    mesh = skfem.MeshTri2.from_mesh(skfem.MeshTri(np.array([z.real, z.imag]), np.ascontiguousarray(triangles.T)))
    offset = mesh.doflocs - [[centre], [0]]
    mesh.doflocs[:] = [[centre], [0]] + offset / np.minimum(np.hypot(*offset), 1)
    return mesh


def solved_kt(ratio):
    from skfem.models.elasticity import linear_elasticity

    centre = ratio - 1
    mesh = quarter_mesh(centre)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    x, y = basis.doflocs
    along_y = np.arange(basis.N) % 2 == 1
    far = np.isin(np.arange(basis.N), basis.get_dofs().all()) & (np.hypot(x, y) > 30 * ratio) & (x > 1e-9) & (y > 1e-9)
    held = np.where(along_y, (y < 1e-9) & (x > centre), x < 1e-9) | far
    # E = 1 and no lateral contraction, so the far field of unit stress is v = y, and stress is strain.
    system = skfem.condense(linear_elasticity(0, 0.5).assemble(basis), x=y * along_y * far, D=np.flatnonzero(held))
    v = skfem.solve(*system)
    u_at, v_at = (
        np.flatnonzero((along_y == which) & (abs(np.hypot(x - centre, y) - 1) < 1e-9) & (x > centre) & (y < 0.3))
        for which in (False, True)
    )
    # The hoop strain at the tip is u + dv/dangle; v is odd in the angle.
    angle = np.arcsin(y[v_at])
    radial = v[u_at] * np.cos(angle) + v[v_at] * np.sin(angle)
    hoop = v[v_at] * np.cos(angle) - v[u_at] * np.sin(angle)
    slope = np.linalg.lstsq(np.c_[angle, angle**3, angle**5], hoop)[0][0]
    return slope + np.linalg.lstsq(np.c_[angle**0, angle**2, angle**4], radial)[0][0]


@pytest.mark.parametrize("ratio", [2, 3, 5, 10, 20, 50])
def test_kt_of_two_holes_and_a_slit(ratio):
    assert solved_kt(ratio) == pytest.approx(SLIT_KT[ratio], rel=0.005)  # 24 rays read 0.3 % low, 48 rays 0.13 %
    assert 0.01 < ellipse_shortfall(1, ratio) < 0.056
