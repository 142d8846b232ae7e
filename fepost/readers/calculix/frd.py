"""A CalculiX .frd file: its mesh, and its stress blocks one at a time.

The file is cut into blocks here, because the parser would merge steps that end at the same time,
and takes a file that is cut short for a whole one.
"""

import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost.readers.formats import damaged
from fepost.readers.vtk.grid import Grid, checked_grid

_RESULT = re.compile(rb"  100C([^\n]*)\n -4  (\S+)")
_STEP = re.compile(rb"1PSTEP +\d+ +(\d+) +(\d+)")
_MODES = (b"2", b"4")
"""The analysis codes of vibration and buckling modes, which are no states of load."""


@dataclass(frozen=True)
class Block:
    """The stresses of one increment, as a range of bytes."""

    step: int
    increment: int
    start: int
    stop: int


@dataclass(frozen=True, eq=False)
class Frd:
    path: Path
    grid: Grid
    node_ids: np.ndarray
    element_ids: np.ndarray
    mesh_bytes: int
    blocks: list[Block]
    mode_count: int

    def stress(self, block: Block) -> np.ndarray:
        """(points, 6) in VTK's order, which is CalculiX's too; NaN at nodes that the block leaves out."""
        with self.path.open("rb") as file:
            data = file.read(self.mesh_bytes)
            file.seek(block.start)
            data += file.read(block.stop - block.start)
        with _parsed(self.path, data) as native:
            if not native.n_steps or (index := native.find_array(0, "STRESS")) < 0:
                raise damaged(self.path, f"the stresses of step {block.step} cannot be read")
            stress = np.array(native.array(0, index))
        if stress.shape != (len(self.node_ids), 6):
            raise damaged(self.path, f"the stresses of step {block.step} do not have six components")
        # The parser gives zeros for a node that is left out, and for one whose line it cannot read.
        empty = ~stress.any(axis=1)
        stress[(empty & ~empty.all()) | ~np.isfinite(stress).all(axis=1)] = np.nan
        return stress


def open_frd(path: Path) -> Frd:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if not data[-200:].rstrip().endswith(b" 9999"):
            raise damaged(path, "it does not end with the line 9999, so the job may not have finished")
        headers = [(match.start(), match[1], match[2]) for match in _RESULT.finditer(data)]
        starts = [start for start, _, _ in headers] + [len(data)]
        blocks, mode_count = list[Block](), 0
        for (start, header, name), stop in zip(headers, starts[1:], strict=True):
            if name == b"STRESS" and header[50:52].strip() in _MODES:
                mode_count += 1
            elif name == b"STRESS":
                steps = _STEP.findall(data[max(0, start - 200) : start])
                increment, step = map(int, steps[-1]) if steps else (1, len(blocks) + 1)
                blocks.append(Block(step, increment, start, stop))
        mesh = data[: starts[0]]
    with _parsed(path, mesh) as native:
        if native.diagnostics:
            raise damaged(path, f"the element on line {native.diagnostics[0].line} cannot be read")
        declared = [int(count) for count in re.findall(rb"    [23]C {10,}(\d{1,12})", mesh)[:2]]
        # A composite shell is counted once, but written once for each layer.
        if len(declared) < 2 or native.n_points != declared[0] or native.n_cells < max(declared[1], 1):
            raise damaged(path, "it does not hold the nodes and elements that it declares")
        cells = [np.array(part) for part in (native.cell_types, native.cell_offsets, native.cell_connectivity)]
        grid = checked_grid(path, np.array(native.points), cells, {})
        return Frd(path, grid, np.array(native.node_ids), np.array(native.cell_ids), starts[0], blocks, mode_count)


@contextmanager
def _parsed(path: Path, data: bytes) -> Iterator[Any]:
    import pyvista_frd

    try:
        with pyvista_frd.NativeFile.from_bytes(data) as native:
            yield native
    except pyvista_frd.FRDError as problem:
        raise damaged(path, problem) from None
