"""A tensor's components, from one array or several, in VTK's order."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.errors import FepostError
from fepost.readers.fields import sample
from fepost.readers.vtk.grid import Grid
from fepost.readers.vtk.naming import component_key
from fepost.readers.vtk.recipes import Tensor

ORDER = ("xx", "yy", "zz", "xy", "yz", "xz")
_UNNAMED = {
    3: ("xx", "yy", "xy"),
    4: ("xx", "yy", "zz", "xy"),
    6: ORDER,
    9: ("xx", "xy", "xz", "xy", "yy", "yz", "xz", "yz", "zz"),
}
_PLANES = {0: {"yy", "zz", "yz"}, 1: {"xx", "zz", "xz"}, 2: {"xx", "yy", "xy"}}


@dataclass(frozen=True, eq=False)
class Components:
    values: np.ndarray
    """(rows, 6); zero where the file has no such component."""
    plane: int | None
    """The axis that the components leave out, if they are those of one plane only."""
    lettered: bool
    """Whether they were named by X, Y and Z."""
    order_assumed: bool


def read_components(grid: Grid, tensor: Tensor, path: Path) -> Components:
    array = next(iter(tensor))
    if array.width == 1:
        values, labels = np.hstack([grid.values[single] for single in tensor]), tuple(tensor.values())
    else:
        values, labels = grid.values[array], array.components
        labels = () if all(label.isdigit() and len(label) == 1 for label in labels) else labels
    if values.dtype not in (np.float32, np.float64):
        values = values.astype(float)
    if np.isinf(values).any():
        values = np.where(np.isinf(values), np.nan, values)
    keys = tuple(map(component_key, labels)) if labels else _unnamed(values)
    planes = [axis for axis, needed in _PLANES.items() if needed <= set(keys)]
    if not planes or _disagree(values, keys):
        held = f"the components {', '.join(labels)}" if labels else f"{array.width} unnamed components"
        raise FepostError(
            f"{array.name!r} has {held}, which do not make a symmetric tensor",
            "Export XX YY ZZ XY YZ XZ, or name the components",
            path=path,
        )
    if keys != ORDER:
        full = np.zeros((len(values), 6), values.dtype)
        for slot, key in enumerate(ORDER):
            if key in keys:
                full[:, slot] = values[:, keys.index(key)]
        values = full
    lettered = any(label[-1:].lower() in ("x", "y", "z") for label in labels)
    return Components(values, None if len(planes) == 3 else planes[-1], lettered, not labels and array.width == 6)


def _unnamed(values: np.ndarray) -> tuple[str, ...]:
    if values.shape[1] == 4 and values[:, 2].any() and np.array_equal(values[:, 1], values[:, 2], equal_nan=True):
        return "xx", "xy", "xy", "yy"
    return _UNNAMED.get(values.shape[1], ())


def _disagree(values: np.ndarray, keys: tuple[str | None, ...]) -> bool:
    """Whether two columns that should be the same component are not."""
    some = np.nan_to_num(values[sample(len(values))]).astype(float)
    twins = [(k, keys.index(key)) for k, key in enumerate(keys) if key and keys.index(key) != k]
    return any(np.abs(some[:, a] - some[:, b]).sum() > 0.02 * np.abs(some).sum() for a, b in twins)
