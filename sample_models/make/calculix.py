"""Write a quadratic mesh as a CalculiX deck, and solve it with ccx."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pyvista as pv
from scipy.spatial import KDTree

from .mesh import POISSON, YOUNG, Mesh
from .vtk_files import grid


def write_deck(mesh: Mesh, path: Path) -> None:
    """For a mesh of one thickness, whose supports hold no rotation that matters."""
    lines = ["*NODE, NSET=NALL"]
    lines += [f"{node}, {x:.9g}, {y:.9g}, {z:.9g}" for node, (x, y, z) in enumerate(mesh.points.round(9), 1)]
    for name, size in (("S8R", 8), ("S6", 6)):
        rows = [", ".join(map(str, [k, *cell + 1])) for k, cell in enumerate(mesh.cells, 1) if len(cell) == size]
        lines += [f"*ELEMENT, TYPE={name}, ELSET=EALL", *rows] if rows else []
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{YOUNG:g}, {POISSON}"]
    lines += ["*SHELL SECTION, ELSET=EALL, MATERIAL=STEEL", f"{mesh.thickness[0]:g}", "*BOUNDARY"]
    lines += [f"{node + 1}, {i}, {i}" for node, flags in mesh.fixed.items() for i in (1, 2, 3) if flags[i - 1]]
    load = mesh.loads["live"]
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{node + 1}, {i + 1}, {load[node, i]:.9g}" for node, i in np.argwhere(abs(load) > 1e-6)]
    lines += ["*EL FILE, OUTPUT=3D", "S, NOE", "*END STEP"]
    path.write_text("\n".join(lines) + "\n")


def write_frd(mesh: Mesh, path: Path) -> None:
    """CalculiX's own result file, in which the shells have become bricks and wedges."""
    with tempfile.TemporaryDirectory() as work:
        write_deck(mesh, Path(work, "job.inp"))
        subprocess.run(["ccx", "job"], cwd=work, check=True, capture_output=True)
        shutil.copyfile(Path(work, "job.frd"), path)


def write_quadratic(mesh: Mesh, path: Path) -> None:
    """CalculiX's stresses on the two faces of a plate in z = 0, as point data on quadratic cells."""
    with tempfile.TemporaryDirectory() as work:
        write_frd(mesh, Path(work, "job.frd"))
        solid = pv.read(Path(work, "job.frd"))
    shell, tree = grid(mesh.points, mesh.cells, mesh.thickness), KDTree(solid.points)
    for name, side in (("stress_top", 1), ("stress_bottom", -1)):
        _, nearest = tree.query(mesh.points + np.array([0, 0, side * mesh.thickness[0] / 2]))
        shell.point_data[name] = solid.point_data["STRESS"][nearest]
    shell.save(path)
