"""Solve the stop-hole sample again at the radius that fepost estimates: python -m sample_models.make.resize"""

import tempfile
from pathlib import Path

from fepost.progress import silent
from fepost.screening import screen_files
from fepost.settings import load_settings

from .converged import stress_ranges
from .opensees import Solution
from .samples import STOP_HOLE_MESH, cracked_plate
from .structures import Plate
from .vtk_files import write_cells


def report(label: str, plate: Plate) -> dict:
    """Print the worse hole's utilisation by fepost and by the converged solve, and return fepost's row for it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.vtu")
        write_cells(Solution(plate.mesh(STOP_HOLE_MESH), "thick"), "live", path)
        worst = screen_files([path], load_settings(yield_stress=355, shell="thick"), silent).rows[0]
    converged = max(hole["stress_range"] for hole in stress_ranges(plate, "thick")) / worst["limit"]
    print(
        f"{label:32} radius {worst['radius']:.2f} mm, half-length {worst['half_length']:.2f} mm: "
        f"utilisation {worst['utilisation']:.3f}, converged {converged:.3f}"
    )
    return worst


def main() -> None:
    drilled = report("As drilled", cracked_plate())
    radius, half_length = round(drilled["required_radius"], 2), round(drilled["half_length"], 2)
    report("Enlarged, same half-length", cracked_plate(radius, half_length - radius))
    report("Enlarged about the same centre", cracked_plate(radius))


if __name__ == "__main__":
    main()
