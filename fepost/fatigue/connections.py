"""Stress concentration at the fastener holes of bearing-type connections, from a study of built-up members.

Each factor is the peak stress over the gross-section stress. Lengths are in mm; equation numbers are the study's.
"""

from dataclasses import dataclass

UNSTAGGERED_SCF = 3.95
"""Josi's splice without stagger (Table 4-8), to which his correction factor and his curve refer."""
SPLICE_RANGES = {"stagger": (0.0, 102.0), "gauge": (44.5, 60.4), "edge": (25.3, 50.9), "area": (1815.0, 2783.0)}
"""What Table 5-10 spans."""
SPLICE_THICKNESS = 19.08
"""In every row of Table 5-10 the area is this times (gauge + 2 edge), so the fit knows no other plate."""
BUILT_UP_RANGES = {"stagger": (38.1, 60.4), "edge": (28.0, 58.4), "area_ratio": (1.87, 3.06), "shear_lag": (0.0, 0.16)}
"""What the members of Table 4-1 span."""
BUILT_UP_LEG = 152.0
"""The connected leg of all 71 members behind Eq. 5-2."""


def splice_scf(stagger: float, gauge: float, edge: float, area: float) -> float:
    """Eq. 5-3, with the coefficients of Table 5-11; that misprints the gauge's 0.0342 as 0.00342."""
    return 5.20 + 0.000911 * edge**2 + 0.0342 * gauge + 0.00271 * stagger - 0.00183 * area


def built_up_scf(stagger: float, edge: float, area_ratio: float, shear_lag: float) -> float:
    """Eq. 5-2. `edge` is E2, on the web's side; `shear_lag` is x / L."""
    return 3.014 - 0.00816 * stagger - 0.00595 * edge + 0.809 * area_ratio / (1 - shear_lag)


@dataclass(frozen=True)
class BuiltUpSection:
    """An I of a web plate and four angles, fastened to two gussets by the angles' outstanding legs."""

    web_depth: float
    web_thickness: float
    connected_leg: float
    web_leg: float
    angle_thickness: float

    @property
    def area(self) -> float:
        angle = self.angle_thickness * (self.connected_leg + self.web_leg - self.angle_thickness)
        return self.web_depth * self.web_thickness + 4 * angle

    @property
    def connected_area(self) -> float:
        """The four legs on the gussets, each to the middle of its other leg, as in the study's shell model."""
        return 4 * self.angle_thickness * (self.connected_leg - self.angle_thickness / 2)

    @property
    def eccentricity(self) -> float:
        """x: from a gusset's face to the centroid of the half of the section that it carries."""
        t = self.angle_thickness
        angles = self.connected_leg * t**2 + t * (self.web_leg**2 - t**2)
        return (angles + self.web_thickness * self.web_depth**2 / 8) / (self.area / 2)
