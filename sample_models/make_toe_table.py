"""Make fepost/fracture/toe_table.json: Fg at the toe of a non-load-carrying fillet weld.

A quarter of Yamada and Nagatsu's cruciform joint is solved in plane strain, with quadratic triangles, for each flank
angle and toe radius. The crack runs straight into the plate from the most stressed point of the toe, and
Fg(a) = (2/pi) * integral from 0 to a of stress(x) / sqrt(a^2 - x^2) dx, for a nominal stress of 1.

Needs gmsh and scikit-fem:  python sample_models/make_toe_table.py
"""

import json
from itertools import pairwise
from pathlib import Path

import gmsh
import numpy as np
import skfem
from skfem.helpers import sym_grad, trace
from skfem.models.elasticity import lame_parameters, linear_elasticity

TABLE = Path(__file__).parents[1] / "fepost" / "fracture" / "toe_table.json"
PLATE, RIB, LEG = 10.0, 10.0, 6.0
LENGTH, RIB_HEIGHT = 50.0, 40.0
ANGLES = np.linspace(15, 75, 7)
RADII = np.geomspace(0.01, 5, 8)
DEPTHS = np.geomspace(0.005, 9, 37)
LAME = lame_parameters(1.0, 0.3)


def mesh_joint(angle: float, radius: float, fineness: float) -> skfem.MeshTri:
    """x runs along the plate from the middle of the rib, y from the middle of the plate. The rib is fused to it."""
    flank, surface, toe = np.radians(angle), PLATE / 2, RIB / 2 + LEG
    tangent = radius * np.tan(flank / 2)
    outline = [
        (toe - tangent * np.cos(flank), surface + tangent * np.sin(flank)),
        (RIB / 2, surface + LEG * np.tan(flank)),
        (RIB / 2, RIB_HEIGHT),
        (0, RIB_HEIGHT),
        (0, 0),
        (LENGTH, 0),
        (LENGTH, surface),
        (toe + tangent, surface),
    ]
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        shape = gmsh.model.geo
        points = [shape.addPoint(x, y, 0) for x, y in outline]
        curves = [shape.addLine(*ends) for ends in pairwise(points)]
        curves.append(shape.addCircleArc(points[-1], shape.addPoint(toe + tangent, surface + radius, 0), points[0]))
        shape.addPlaneSurface([shape.addCurveLoop(curves)])
        shape.synchronize()
        size = gmsh.model.mesh.field.add("MathEval")
        distance = f"max(sqrt((x - {toe})^2 + (y - {surface})^2) - {1.2 * tangent}, 0)"
        finest = min(radius * flank / 24, 0.04)
        gmsh.model.mesh.field.setString(size, "F", f"({finest} + 0.16 * {distance}) / {fineness}")
        gmsh.model.mesh.field.setAsBackgroundMesh(size)
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        used, triangles = np.unique(gmsh.model.mesh.getElementsByType(2)[1], return_inverse=True)
    finally:
        gmsh.finalize()
    nodes = coordinates.reshape(-1, 3)[np.argsort(tags)][used - 1, :2]
    return skfem.MeshTri(nodes.T.copy(), triangles.reshape(-1, 3).T.copy())


def solve_joint(mesh: skfem.MeshTri) -> tuple[skfem.Basis, np.ndarray, np.ndarray]:
    """A scalar basis, and on it the stress along the plate and the sum of the in-plane stresses."""
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    end = basis.boundary(lambda x: np.isclose(x[0], LENGTH))
    load = skfem.LinearForm(lambda v, w: v[0]).assemble(end)
    held = [basis.get_dofs(lambda x, axis=axis: np.abs(x[axis]) < 1e-9).all(f"u^{axis + 1}") for axis in (0, 1)]
    stiffness = linear_elasticity(*LAME).assemble(basis)
    strain = sym_grad(basis.interpolate(skfem.solve(*skfem.condense(stiffness, load, D=np.concatenate(held)))))
    scalar = basis.with_element(skfem.ElementTriP2())
    along = LAME[0] * trace(strain) + 2 * LAME[1] * strain[0, 0]
    return scalar, scalar.project(along), scalar.project(2 * sum(LAME) * trace(strain))


def gradient_factor(angle: float, radius: float, depths: np.ndarray, fineness: float = 1.0) -> np.ndarray:
    basis, along, total = solve_joint(mesh_joint(angle, radius, fineness))
    surface = basis.get_dofs().all()
    x, y = basis.doflocs[:, surface[np.argmax(total[surface])]]
    # x = a sin(u) takes the root out of the integral. The stress is symmetric about the middle of the plate.
    below = np.geomspace(1e-5, depths.max(), 400)
    stress = basis.probes(np.array([np.full_like(below, x), np.minimum(np.abs(y - below), y - 1e-5)])) @ along
    turn = (np.arange(4000) + 0.5) * np.pi / 8000
    return np.interp(np.outer(depths, np.sin(turn)), below, stress).mean(axis=1)


def main() -> None:
    head = {"schema": 1, "thickness": PLATE, "flank_angle": ANGLES, "toe_radius": RADII, "depth": DEPTHS}
    lines = [f'"{key}": {json.dumps(np.round(value, 7).tolist())}' for key, value in head.items()]
    blocks = [
        ",\n".join(json.dumps(gradient_factor(angle, radius, DEPTHS).round(4).tolist()) for radius in RADII)
        for angle in ANGLES
    ]
    lines.append('"fg": [[\n' + "\n], [\n".join(blocks) + "\n]]")
    TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
