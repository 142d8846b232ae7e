"""A half-elliptical crack at the toe of a non-load-carrying fillet weld: Yamada and Nagatsu's Eqs. 2 and 4 to 6.

S is the nominal stress in the plate. The table of Fg comes from sample_models/make_toe_table.py.
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib import resources
from itertools import product

import numpy as np

from fepost.fracture.growth import Geometry
from fepost.fracture.per_sample import Values

THICKNESS = 10.0
"""Of the tabulated joint. For another, the whole joint is scaled: ribs as thick as the plate, legs 0.6 of it."""
SHAPE_HOLDS, SHAPE_ENDS, LAST_SHAPE = 0.1, 0.9, 1 / 3
"""The crack keeps its first shape to this share of the thickness, and has its last shape at that one."""
_REFINEMENT = 6


@cache
def _table() -> tuple[list[np.ndarray], np.ndarray]:
    """Even axes of angle, ln radius and ln depth, and Fg on them, refined by splines for linear look-up."""
    from scipy.interpolate import make_interp_spline

    table = json.loads(resources.files("fepost.fracture").joinpath("toe_table.json").read_text(encoding="utf-8"))
    values, axes = np.log(table["fg"]), []
    for axis, knots in enumerate([table["flank_angle"], np.log(table["toe_radius"]), np.log(table["depth"])]):
        axes.append(np.linspace(knots[0], knots[-1], _REFINEMENT * (len(knots) - 1) + 1))
        values = make_interp_spline(knots, values, axis=axis)(axes[-1])
    return axes, np.exp(np.ascontiguousarray(values))


def gradient_factor(flank_angle: Values, toe_radius: Values, depth: np.ndarray) -> np.ndarray:
    """Fg of the tabulated joint; outside the table, the value at its edge."""
    axes, values = _table()
    (i, along_i), (j, along_j), (k, along_k) = map(_place, axes, (flank_angle, np.log(toe_radius), np.log(depth)))
    # scipy's map_coordinates would find a toe's four curves again for each depth, and take three times as long.
    flat, (_, radii, depths) = values.ravel(), values.shape
    first, before, after = (i * radii + j) * depths + k, np.zeros(()), np.zeros(())
    for up_i, up_j in product((0, 1), repeat=2):
        weight = (along_i if up_i else 1 - along_i) * (along_j if up_j else 1 - along_j)
        curve = flat[(up_i * radii + up_j) * depths :]
        before, after = before + weight * curve.take(first), after + weight * curve[1:].take(first)
    return before + along_k * (after - before)


def _place(axis: np.ndarray, value: Values) -> tuple[np.ndarray, np.ndarray]:
    """The step of an even axis in which a value lies, and how far along it."""
    place = np.clip((value - axis[0]) / (axis[1] - axis[0]), 0, len(axis) - 1 - 1e-9)
    step = place.astype(int)
    return step, place - step


@dataclass(frozen=True, eq=False)
class ToeCrack(Geometry):
    """The size is the depth."""

    flank_angle: Values
    """Degrees."""
    toe_radius: Values
    aspect_ratio: Values
    """Depth over half the length along the toe, at first."""
    thickness: Values = THICKNESS

    def factor(self, size: np.ndarray) -> np.ndarray:
        from scipy.special import ellipe

        depth, scale = size / self.thickness, THICKNESS / self.thickness
        change = np.clip((depth - SHAPE_HOLDS) / (SHAPE_ENDS - SHAPE_HOLDS), 0, 1)
        shape = self.aspect_ratio + change * (LAST_SHAPE - self.aspect_ratio)
        fs_fe = (1.12 - 0.12 * shape) / ellipe(1 - shape**2)
        turn = np.pi / 2 * depth
        ft = np.sqrt(np.tan(turn) / turn)
        return fs_fe * ft * gradient_factor(self.flank_angle, self.toe_radius * scale, size * scale)

    def kinks(self) -> tuple[Values, ...]:
        # Past half the thickness, Ft rises fast.
        return SHAPE_HOLDS * self.thickness, self.thickness / 2, SHAPE_ENDS * self.thickness

    def outside_range(self, initial: np.ndarray, final: np.ndarray) -> dict[str, np.ndarray]:
        (angles, radii, depths), scale = _table()[0], THICKNESS / self.thickness
        radius, depth = np.log(self.toe_radius * scale), np.log(initial * scale)
        # A crack five times as deep as the sharpest tabulated toe cannot tell a sharper one from it.
        too_sharp = (radius < radii[0]) & (depth < radii[0] + np.log(5))
        edge = "The nearest tabulated Fg is used."
        return {
            f"The flank angle is outside {angles[0]:g} to {angles[-1]:g} degrees. {edge}": np.asarray(
                (self.flank_angle < angles[0]) | (self.flank_angle > angles[-1])
            ),
            f"The toe radius is outside 0.1 to 50 % of the thickness. {edge}": too_sharp | (radius > radii[-1]),
            f"The initial crack is shallower than 0.05 % of the thickness. {edge}": depth < depths[0],
            "The crack grows past 90 % of the thickness, where the solution ends.": (
                final > 1.0001 * SHAPE_ENDS * self.thickness
            ),
            "The plate is outside the 9 to 12 mm of the tests. Ribs and weld legs are scaled with it.": np.asarray(
                (self.thickness < 9) | (self.thickness > 12)
            ),
        }
