"""Read a million cells with fepost and with VTK alone, then 50 load cases: python -m tests.benchmarks.reading [SIDE]

SIDE is the number of holes along each side of the plate. The load cases are on a plate of a third of that side.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyvista as pv

from tests.plates import write_plate

REPEATS = 3
CASES = 50
VTK = """
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
reader.Update()
"""
PYVISTA = "import pyvista; pyvista.read(sys.argv[1])"
FEPOST = """
from fepost.readers import read_model
from fepost.settings import Settings
for case in read_model(sys.argv[1:], Settings()).load_cases:
    case.load()
"""
# The high-water mark of this process alone: getrusage would start from the parent's.
REPORT = "print(time.process_time(), int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024)"


def measure(code: str, *paths: Path, repeats: int = REPEATS) -> np.ndarray:
    """The least CPU seconds and MiB of a whole process."""
    command = [sys.executable, "-c", f"import sys, time\n{code}\n{REPORT}", *paths]
    return np.min([np.array(subprocess.check_output(command).split(), float) for _ in range(repeats)], axis=0)


def show(name: str, figures: np.ndarray, base: np.ndarray) -> None:
    time, memory = figures / base
    print(f"{name:32}{figures[0]:7.2f} s ({time:5.2f} x){figures[1]:8.0f} MiB ({memory:4.2f} x)")


def main(side: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, loads = Path(name), np.random.default_rng(0).uniform(40, 130, side**2)
        large = write_plate(folder / "large.vtu", loads, columns=side)
        base = measure(VTK, large)
        show("VTK's reader", base, base)
        show("pyvista.read", measure(PYVISTA, large), base)
        show("fepost", measure(FEPOST, large), base)

        grid = pv.read(write_plate(folder / "0.vtu", loads[: (side // 3) ** 2], columns=side // 3))
        files = [folder / f"{k}.vtu" for k in range(CASES)]
        for path in files[1:]:
            path.write_bytes(files[0].read_bytes())
        for face in ("stress_top", "stress_bottom"):
            stress = grid.cell_data.pop(face)
            grid.cell_data.update({f"{face}_{k}": stress for k in range(CASES)})
        grid.save(folder / "all.vtu")
        base = measure(FEPOST, files[0])
        show("fepost, one load case", base, base)
        show(f"fepost, {CASES} files", measure(FEPOST, *files, repeats=1), base)
        show(f"fepost, {CASES} cases in one file", measure(FEPOST, folder / "all.vtu", repeats=1), base)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 72)
