"""A shaded picture of a shell mesh, by array arithmetic alone: it needs no OpenGL and no screen."""

from typing import NamedTuple

import numpy as np

from fepost.viewing.camera import Camera
from fepost.viewing.scene import Surface

_LIGHT = np.array([-0.35, -0.6, 0.72])
"""From the upper left, in the picture's axes."""
_CELLS_AT_ONCE = 2**15


class Raster(NamedTuple):
    cell: np.ndarray
    """(rows, columns) the cell seen in each pixel, or -1."""
    shade: np.ndarray
    """(rows, columns) brightness from 0 to 1; dark along outlines and folds, and 1 on the background."""


def rasterise(surface: Surface, camera: Camera, width: int, height: int, fineness: int) -> Raster:
    """The view in `width` by `height` pixels, each divided `fineness` times both ways."""
    columns, rows = width * fineness, height * fineness
    seen = np.ascontiguousarray(camera.project(surface.points, width, height).T * fineness, np.float32)
    nearest = camera.distance * camera.zoom(width, height) * fineness
    depth = np.full(rows * columns, -np.inf, np.float32)
    cell = np.full(rows * columns, -1, np.int32)
    light = np.ones(len(surface.corners) + 1, np.float32)
    for first in range(0, len(surface.corners), _CELLS_AT_ONCE):
        corners = seen[:, surface.corners[first : first + _CELLS_AT_ONCE].T]
        one, other = corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]
        normal = np.cross(one, other, axis=0)
        normal /= np.copysign(np.maximum(np.linalg.norm(normal, axis=0), 1e-30), normal[2])
        light[first : first + normal.shape[1]] = 0.72 + 0.3 * np.maximum(_LIGHT @ normal, 0)
        owner, x, y = _covered_pixels(corners[0], corners[1], columns, rows)
        middle = corners.mean(axis=1)[:, owner]
        slope = (normal[:2] / np.maximum(normal[2], 1e-3))[:, owner]
        z = (middle[2] - slope[0] * (x + 0.5 - middle[0]) - slope[1] * (y + 0.5 - middle[1])).astype(np.float32)
        z[z > nearest] = -np.inf
        pixel = y * columns + x
        np.maximum.at(depth, pixel, z)
        front = (depth[pixel] == z) & (z > -np.inf)
        cell[pixel[front]] = first + owner[front]
    shade = np.minimum(light[cell], 1).reshape(rows, columns)
    shade[_creases(np.maximum(depth, -1e9).reshape(rows, columns), shade)] = 0.5
    return Raster(cell.reshape(rows, columns), shade)


def _covered_pixels(x: np.ndarray, y: np.ndarray, columns: int, rows: int) -> tuple[np.ndarray, ...]:
    """Cell, column and row of each pixel whose centre lies in a cell, for corners (4, cells): a scan-line fill."""
    cells, row = _spans(y.min(axis=0), y.max(axis=0), rows)
    x, y = x[:, cells], y[:, cells] - (row + 0.5).astype(np.float32)
    next_x, next_y = np.roll(x, -1, axis=0), np.roll(y, -1, axis=0)
    crosses = (y <= 0) != (next_y <= 0)
    # Symmetric in a side's two ends, so that two neighbours agree on it and leave no gap.
    at = (x * next_y.astype(float) - next_x * y.astype(float)) / np.where(crosses, next_y - y, 1)
    lines, column = _spans(
        np.where(crosses, at, np.inf).min(axis=0), np.where(crosses, at, -np.inf).max(axis=0), columns
    )
    return cells[lines], column, row[lines]


def _spans(low: np.ndarray, high: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of an interval and a pixel whose centre lies in it."""
    first, end = (np.ceil(np.clip(bound - 0.5, 0, count)).astype(np.int64) for bound in (low, high))
    lengths = np.maximum(end - first, 0)
    interval = np.repeat(np.arange(len(lengths)), lengths)
    return interval, np.arange(len(interval)) + (first + lengths - np.cumsum(lengths))[interval]


def _creases(depth: np.ndarray, shade: np.ndarray) -> np.ndarray:
    """Outlines, where the depth jumps, and folds, where the light does."""
    found = np.zeros(depth.shape, bool)
    found[1:-1] = (abs(np.diff(depth, 2, axis=0)) > 8) | (abs(shade[2:] - shade[:-2]) > 0.04)
    found[:, 1:-1] |= (abs(np.diff(depth, 2, axis=1)) > 8) | (abs(shade[:, 2:] - shade[:, :-2]) > 0.04)
    return found & (depth > -1e9)
