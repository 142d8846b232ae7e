"""The validation models, quickest first, and the working meshes on which each is solved."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from .converged import FINE
from .mesh import Fineness, Hole, Point
from .opensees import Theory
from .structures import ORIGIN, Girder, Lug, Plate, Structure, Tube, stop_holes


class Variant(NamedTuple):
    """A working mesh, and how its stresses are written. The last two forms are solved by CalculiX."""

    fineness: Fineness
    form: Literal["cells", "nodes", "corners", "frd", "quadratic"]
    moved: bool
    """In a general position, with some of its cells turned over."""

    @property
    def name(self) -> str:
        return f"{'q' if self.fineness.quads else 't'}{self.fineness.edges}_{self.form}"


@dataclass(frozen=True)
class Model:
    about: str
    structure: Structure
    theory: Theory
    meshes: str
    """Words such as "q16" (16 quads round a hole), "t24:nodes" (triangles, nodal stress) or "q16*" (moved)."""
    fine: Fineness = FINE
    growth: float = 0.25

    @property
    def variants(self) -> list[Variant]:
        variants = []
        for word in self.meshes.split():
            mesh, _, form = word.rstrip("*").partition(":")
            edges, order = int(mesh[1:]), 2 if form in ("frd", "quadratic") else 1
            # A finer edge comes with gentler growth, as it does when a whole mesh is refined.
            fineness = Fineness(edges, min(self.growth, 8 / edges), mesh[0] == "q", order)
            variants.append(Variant(fineness, form or "cells", word.endswith("*")))  # type: ignore[arg-type]
        return variants

    def tolerance(self, kind: str) -> float:
        """The relative error allowed on one stress per cell."""
        if isinstance(self.structure, Lug):
            return 0.06
        web_gap = isinstance(self.structure, Girder) and kind == "stop-hole"
        return 0.04 if web_gap or isinstance(self.structure, Tube) else 0.025


_SQUARE = (-200, -200, 200, 200)


def _single(radius: float, thickness: float, membrane: Point = ORIGIN, bending: Point = ORIGIN) -> Plate:
    return Plate(_SQUARE, thickness, (Hole(ORIGIN, radius),), membrane, bending)


def _cracked(half_crack: float, radius: float, degrees: float, membrane: Point, bending: Point) -> Plate:
    holes, cracks = stop_holes(half_crack, radius, degrees)
    half = 170 + 2 * half_crack
    return Plate((-half, -half, half, half), 10, holes, membrane, bending, cracks)


_ONE = (Hole(ORIGIN, 12),)
_PART = (Hole(ORIGIN, 12, "partial"),)
_TIP = (45, 0, 0)

MODELS = {
    "tension": Model(
        "A hole in tension at 30 degrees to the mesh's axes, r/t = 1",
        _single(12, 12, (75, 25, 43.3)),
        "thick",
        "q8 q12 q16 q24 q32* q64 t12 t16 t32 q16:nodes q16:corners q12:frd",
    ),
    "bending_stocky": Model(
        "Pure bending of a thick plate, r/t = 0.3", _single(9, 30, bending=(0, 100, 0)), "thick", "q12 q24* q64 t24"
    ),
    "bending_slender": Model(
        "Pure bending with transverse shear, r/t = 4: a boundary layer narrower than the elements",
        _single(20, 5, bending=(100, 0, 0)),
        "thick",
        "q12 q16 q32 q64 t24 q32:nodes",
    ),
    "bending_thin": Model(
        "Pure bending of a thin plate, r/t = 2",
        _single(16, 8, bending=(0, 100, 0)),
        "thin",
        "q8 q16* q32 t12 t32 q24:nodes q24:corners",
    ),
    "shear": Model(
        "Shear and twisting, r/t = 0.7",
        _single(11, 16, (0, 0, 50), (0, 0, 30)),
        "thick",
        "q12 q24 t16* t32:nodes q24:corners q16:quadratic",
    ),
    "biaxial": Model(
        "Unequal biaxial tension and bending, r/t = 3",
        _single(18, 6, (90, 55, 0), (-20, 40, 10)),
        "thin",
        "q12 q32 t8 t24 q16:nodes",
    ),
    "near_edge": Model(
        "A hole with half a diameter of plate between it and a free edge",
        Plate((-24, -160, 176, 160), 10, _ONE, (0, 70, 0), (0, 30, 0)),
        "thick",
        "q12 q16 q32* t24 q24:nodes q16:quadratic",
    ),
    "half": Model(
        "A half model of a strip in tension and bending",
        Plate((0, -120, 45, 120), 8, _PART, (0, 70, 0), (0, 40, 0), symmetry="x"),
        "thick",
        "q16 q32 t24 q24:nodes",
    ),
    "quarter": Model(
        "A quarter model of a thin plate in biaxial load and bending",
        Plate((0, 0, 120, 90), 6, _PART, (80, -25, 0), (45, 0, 0), symmetry="xy"),
        "thin",
        "q16 q32* t32 q32:corners",
    ),
    "close_pair": Model(
        "Two unequal holes 10 mm apart, pulled across the line of their centres",
        Plate(_SQUARE, 10, (Hole((-17, 0, 0), 12), Hole((14, 0, 0), 9)), (0, 60, 10), (0, 25, 0)),
        "thick",
        "q16 q32 t24* q24:nodes t16:frd",
    ),
    "short_crack": Model(
        "Stop-holes at a short crack, a/r = 2.5, in tension and shear",
        _cracked(18, 12, 0, (0, 50, 25), (0, 20, 0)),
        "thick",
        "q12 q16 q32* t24 q24:nodes q16:frd",
    ),
    "long_crack": Model(
        "Stop-holes at a long crack, a/r = 13, in tension and shear; thin",
        _cracked(120, 10, 0, (0, 20, 12), (0, 15, 0)),
        "thin",
        "q12 q24 t32 q32:corners",
    ),
    "inclined_crack": Model(
        "Stop-holes at a crack inclined 35 degrees, in shear and twisting",
        _cracked(45, 12.5, 35, (0, 0, 40), (0, 0, 20)),
        "thick",
        "q16* q24 q64 t16 t32:nodes",
    ),
    "sheared_crack": Model(
        "Stop-holes at a crack in pure shear along it",
        _cracked(50, 10, 0, (0, 0, 45), ORIGIN),
        "thick",
        "q16 q32 t24",
    ),
    "edge_crack": Model(
        "A slanting crack from the plate's edge to one stop-hole",
        Plate((0, -150, 220, 150), 16, (Hole(_TIP, 10, "stop-hole"),), (0, 30, 0), (0, 35, 0), (((-3, -16, 0), _TIP),)),
        "thick",
        "q12 q24* t32 q32:nodes",
    ),
    "half_crack": Model(
        "A half model of a stop-hole pair, cut through the middle of the crack",
        Plate(
            (0, -180, 200, 180), 8, (Hole(_TIP, 12, "stop-hole"),), (0, 45, 0), (0, 25, 0), (((-1, 0, 0), _TIP),), "x"
        ),
        "thick",
        "q16 q32",
    ),
    "near_rib": Model(
        "A hole with half a diameter of plate between it and a T-junction",
        Plate(_SQUARE, 10, _ONE, (70, 0, 20), (0, 30, 0), rib=(24, 80, 12)),
        "thick",
        "q16 q32* t24 q24:corners",
    ),
    "crossed_by_rib": Model(
        "A stiffener bridges the hole, along the load",
        Plate(_SQUARE, 10, (Hole(ORIGIN, 20),), (80, 0, 0), rib=(0, 60, 6)),
        "thick",
        "q16 q32* t32",
    ),
    "pin_wide": Model(
        "A pin in a wide strip",
        Lug(140, 12, 11, 35, 55),
        "thick",
        "q16 q24 q32* q64 t48 q48:nodes",
        Fineness(240, 0.07),
    ),
    "pin_narrow": Model("A pin in a narrow lug", Lug(64, 8, 13, 55, 42), "thick", "q24 q64 t32", Fineness(240, 0.07)),
    "tube_tight": Model(
        "A hole in a tightly curved tube, pulled", Tube(70, 360, 5, 11, 70, 0), "thick", "q16 q32* q64 t32 q32:nodes"
    ),
    "tube_wide": Model(
        "A hole in a wide thin tube, twisted and pulled", Tube(400, 1200, 8, 25, 25, 40), "thin", "q16 q32 t24"
    ),
    "girder": Model(
        "A deep girder with a cracked web gap, in three load states",
        Girder(1000, 800, 320, (12, 28, 14), 130, 90, 45, 35, 11, ((250, 90, 13), (330, -90, 13)), 200000, 45),
        "thick",
        "q16 q24* q48 t32",
        Fineness(128, 0.09),
        growth=0.14,
    ),
}
