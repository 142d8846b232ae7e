"""Read a deck of 500,000 shell elements with fepost and with meshio: python -m tests.benchmarks.deck [SIDE]

The deck has no parts and one block of nodes, since meshio reads nothing else correctly. fepost also reads its
sets, section and material. A report of that size is timed too; meshio reads none.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import meshio
import numpy as np

from fepost.readers import abaqus
from fepost.settings import Settings
from tests.readers.abaqus import jobs, layouts

REPEATS = 3


def write_deck(path: Path, side: int) -> None:
    numbers = np.arange(1, (side + 1) ** 2 + 1).reshape(side + 1, side + 1)
    x, y = (1.2345 * index.ravel() for index in np.indices(numbers.shape))
    quads = [corner.ravel() for corner in (numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:])]
    with path.open("w") as file:
        file.write("*Heading\n*Node\n")
        np.savetxt(file, np.column_stack([numbers.ravel(), x, y, 0 * x]), "%7d, %12.9g, %12.9g, %12.9g")
        file.write("*Element, type=S4R\n")
        np.savetxt(file, np.column_stack([np.arange(1, side**2 + 1), *quads]), "%6d", ", ")
        file.write(f"*Elset, elset=Plate, generate\n1, {side**2}, 1\n*Shell Section, elset=Plate, material=Steel\n")
        file.write("9., 5\n*Material, name=Steel\n*Elastic\n205000., 0.3\n")


def write_report(path: Path, side: int) -> None:
    heading = layouts.rpt(jobs.strip("S4R", 1, 1, parts=False)).rstrip().rpartition("\n")[0]
    labels = np.arange(1, side**2 + 1)
    stress = np.outer(100 + labels / side, [1, 0.9, 0.5, 0.4, 0, 0, 0.2, 0.1])
    rows = np.column_stack([labels, np.ones_like(labels), stress])
    np.savetxt(path, rows, "%16d%16d" + "%16.6G" * 8, header=heading, footer="\n", comments="")


def seconds(work: Callable[[], object]) -> float:
    """The least processor time of a few runs."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main(side: int = 708) -> int:
    with tempfile.TemporaryDirectory() as folder:
        deck, report = Path(folder, "job.inp"), Path(folder, "job.rpt")
        write_deck(deck, side)
        write_report(report, side)
        model, mesh = abaqus.read([deck], Settings()), meshio.read(deck)
        np.testing.assert_array_equal(model.corners, mesh.cells[0].data)
        np.testing.assert_array_equal(model.points, mesh.points)
        theirs = seconds(lambda: meshio.read(deck))
        ours = seconds(lambda: abaqus.read([deck], Settings()))
        both = seconds(lambda: abaqus.read([deck, report], Settings()))
    print(f"{side**2:,} elements: fepost {ours:.2f} s, meshio {theirs:.2f} s, ratio {ours / theirs:.2f} (at most 1)")
    print(f"with a report of S on both faces: fepost {both:.2f} s, ratio {both / theirs:.2f}")
    return int(ours > theirs)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
