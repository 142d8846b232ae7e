"""Where to look from, so that a model lies level whatever its axes and its worst hole faces the viewer."""

from typing import NamedTuple

import numpy as np

from fepost.viewing.scene import Spot, Surface

MARGINS = (50, 95)
"""Pixels kept free beside the model, and above and below it for the headline and the key."""
_SAMPLE = 10_000
_FROM_BEHIND = np.array([[-1], [1], [-1]])
_UPWARDS = np.array([0.01, 0.1, 1])
# Steps to the right and upwards, per step along the hole's normal, in order of preference.
_TILTS = ((0.5, 0.4), (-0.5, 0.4), (0.4, 0.12), (-0.4, 0.12), (0.4, -0.3), (-0.4, -0.3))


class Camera(NamedTuple):
    """A parallel projection."""

    focus: np.ndarray
    axes: np.ndarray
    """Rows: right, up, and towards the viewer."""
    half_size: np.ndarray
    """Half the width and height that must be in the picture."""
    distance: float
    """From the focus to the viewer. Whatever is further out is cut away."""

    def zoom(self, width: float, height: float) -> float:
        """Pixels per unit of length."""
        room = np.maximum([width / 2 - MARGINS[0], height / 2 - MARGINS[1]], [width / 4, height / 4])
        return float(np.min(room / np.maximum(self.half_size, 1e-12)))

    def project(self, points: np.ndarray, width: float, height: float) -> np.ndarray:
        """(n, 3) pixels: from the left, from the top, and towards the viewer."""
        seen = (np.reshape(points, (-1, 3)) - self.focus) @ (self.axes.T * [1, -1, 1] * self.zoom(width, height))
        return seen + np.array([width / 2, height / 2, 0])


def overview(surface: Surface, spots: list[Spot]) -> Camera:
    """The whole model, facing the first of `spots` from where least hides it."""
    points = surface.points
    # With no hole to face, face the way in which the model is thinnest.
    axes = _level(points, np.array(spots[0].normal) if spots else np.linalg.eigh(np.cov(points.T))[1][:, 0])
    if not _is_flat(points, axes):
        # The side on which more of the model lies shows its stiffeners.
        behind = spots and (points[:: len(points) // _SAMPLE + 1].mean(axis=0) - spots[0].centre) @ axes[2] < 0
        choices = _tilted(axes * _FROM_BEHIND if behind else axes)
        axes = next(
            (axes for axes in choices if not spots or np.isinf(_clear_run(surface, spots[0], axes))), choices[0]
        )
    seen = axes @ points.T
    low, high = seen.min(axis=1), seen.max(axis=1)
    return Camera((low + high) / 2 @ axes, axes, (high - low)[:2] / 2, 2 * float(np.linalg.norm(high - low)))


def close_up(surface: Surface, spot: Spot, whole: Camera) -> Camera:
    """One hole, face on. Where both sides of it are covered, the camera stands between it and the cover."""
    level = _level(surface.points, np.array(spot.normal))
    sides = sorted((level, level * _FROM_BEHIND), key=lambda axes: -axes[2] @ whole.axes[2])
    runs = [_clear_run(surface, spot, axes) for axes in sides]
    distance = min(0.9 * max(runs), whole.distance)
    return Camera(np.array(spot.centre), sides[int(np.argmax(runs))], np.full(2, 4 * spot.radius), distance)


def _level(points: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """The axes along `normal` that put the model in the smallest box, long side level and Z or Y upwards."""
    back = normal / np.linalg.norm(normal) * (1 if normal @ _UPWARDS >= 0 else -1)
    right = np.cross(np.eye(3)[1 if abs(back[1]) < 0.7 else 2], back)
    right /= np.linalg.norm(right)
    turns = np.radians(np.arange(0, 180, 0.5))[:, None]
    directions = np.cos(turns) * right + np.sin(turns) * np.cross(back, right)
    widths = np.ptp(directions @ points[:: len(points) // _SAMPLE + 1].T, axis=1)
    heights = np.roll(widths, len(widths) // 2)
    areas = np.where(widths >= 0.999 * heights, widths * heights, np.inf)
    up = np.cross(back, directions[np.argmax(areas <= 1.001 * areas.min())])
    up *= 1 if up @ _UPWARDS >= 0 else -1
    return np.array([np.cross(up, back), up, back])


def _is_flat(points: np.ndarray, axes: np.ndarray) -> bool:
    return bool(np.ptp(points @ axes[2]) <= 1e-3 * np.ptp(points @ axes[1]))


def _tilted(axes: np.ndarray) -> list[np.ndarray]:
    """Oblique views of a plane, from its front and its back."""
    views = []
    for sideways, upwards in _TILTS:
        for side in (1, -1):
            back = side * (axes[2] + sideways * axes[0]) + upwards * axes[1]
            right = np.cross(axes[1], back)
            view = np.array([right, np.cross(back, right), back])
            views.append(view / np.linalg.norm(view, axis=1, keepdims=True))
    return views


def _clear_run(surface: Surface, spot: Spot, axes: np.ndarray) -> float:
    """How far it is from a hole, towards the viewer, to the first cell that covers it; inf if none does."""
    x, y = axes[:2] @ surface.points.T - (axes[:2] @ spot.centre)[:, None]
    reach = 0.7 * spot.radius
    beyond = sum(
        (test.view(np.uint8) << bit for bit, test in enumerate((x < -reach, x > reach, y < -reach, y > reach)))
    )
    a, b, c, d = np.asarray(beyond)[surface.corners].T
    across = surface.points[surface.corners[(a & b & c & d) == 0]] - spot.centre
    normals = np.cross(across[:, 2] - across[:, 0], across[:, 3] - across[:, 1])
    facing = normals @ axes[2]
    # A cell seen edge on covers nothing.
    seen = abs(facing) > 0.05 * np.linalg.norm(normals, axis=1)
    depths = across[seen] @ axes[2]
    runs = np.clip((across[seen, 0] * normals[seen]).sum(axis=1) / facing[seen], depths.min(axis=1), depths.max(axis=1))
    # The hole's own plate is at zero, or nearly so where it is curved.
    return float(runs[runs > 0.3 * spot.radius].min(initial=np.inf))
