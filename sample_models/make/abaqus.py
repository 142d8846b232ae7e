"""Write an OpenSees solution of one thickness in the layout of an Abaqus deck and field report."""

from pathlib import Path

import numpy as np

from .mesh import POISSON, YOUNG, normal
from .opensees import Solution


def write_deck(solution: Solution, path: Path) -> None:
    lines = ["*Heading", "** The mesh of an OpenSees model, without its loads", "*Part, name=Plate", "*Node"]
    lines += [f"{node}, {x:.9g}, {y:.9g}, {z:.9g}" for node, (x, y, z) in enumerate(solution.points, 1)]
    for name, size in (("S4R", 4), ("S3", 3)):
        rows = [", ".join(map(str, [k, *cell + 1])) for k, cell in enumerate(solution.cells, 1) if len(cell) == size]
        lines += [f"*Element, type={name}", *rows] if rows else []
    lines += ["*Elset, elset=Web, generate", f"1, {len(solution.cells)}, 1"]
    lines += ["*Shell Section, elset=Web, material=Steel", f"{solution.mesh.thickness[0]:g}, 5", "*End Part"]
    lines += ["*Assembly, name=Assembly", "*Instance, name=Plate-1, part=Plate", "*End Instance", "*End Assembly"]
    lines += ["*Material, name=Steel", "*Elastic", f"{YOUNG:g}, {POISSON}"]
    path.write_text("\n".join(lines) + "\n")


def write_report(solution: Solution, case: str, path: Path) -> None:
    """S on both faces at each element's one integration point, in Abaqus's default shell axes."""
    lines = ["*" * 80, "Field Output Report, written Mon Jan 05 10:00:00 2026", "", "Source 1", "-" * 9, ""]
    lines += [f"   ODB: {path.stem}.odb", f"   Step: {case}", "   Frame: Increment      1: Step Time =    1.000", ""]
    lines += [
        f"Loc {place} : Integration point values at shell < STEEL > < 5 section points > from source 1 : {face}"
        for place, face in ((1, "SNEG, (fraction = -1.0)"), (2, "SPOS, (fraction = 1.0)"))
    ]
    lines += ["", 'Output sorted by column "Element Label".', ""]
    lines += ["Field Output reported at integration points for part: PLATE-1", ""]
    heads = [("Element Label", ""), ("Int", "Pt")]
    heads += [(f"S.S{component}", f"@Loc {place}") for component in (11, 22, 33, 12) for place in (1, 2)]
    lines += ["".join(f"{head[row]:>16}" for head in heads) for row in (0, 1)] + ["-" * (16 * len(heads) + 1)]
    for k, (cell, faces) in enumerate(zip(solution.cells, solution.at_centroids(case), strict=True), 1):
        axes = _default_axes(normal(solution.points[cell]))
        top, bottom = axes @ faces @ axes.T
        row = [k, 1, bottom[0, 0], top[0, 0], bottom[1, 1], top[1, 1], 0, 0, bottom[0, 1], top[0, 1]]
        lines.append("".join(f"{f'{value:.6G}' if value else '0.':>16}" for value in row))
    path.write_text("\n".join(lines) + "\n\n")


def _default_axes(n: np.ndarray) -> np.ndarray:
    """Axes 1 and 2. Not taken from fepost, so that the sample tests fepost's reading of them."""
    first = np.eye(3)[2 if abs(n[0]) > np.cos(np.radians(0.1)) else 0]
    first = first - (first @ n) * n
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(n, first)])
