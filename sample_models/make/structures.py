"""The structures. Each meshes itself to any fineness, with its loads and supports."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from .mesh import TOLERANCE, Crack, Fineness, Hole, Mesh, Point, generate, new_geometry, pierced_rectangle

X, Y, Z = np.eye(3)
ORIGIN = (0.0, 0.0, 0.0)


class Structure(Protocol):
    @property
    def holes(self) -> tuple[Hole, ...]: ...

    def mesh(self, fineness: Fineness) -> Mesh: ...


@dataclass(frozen=True)
class Plate:
    """A rectangle (x0, y0, x1, y1) whose rim carries uniform (xx, yy, xy) membrane and top-face bending stress."""

    box: tuple[float, float, float, float]
    thickness: float
    holes: tuple[Hole, ...]
    membrane: Point = ORIGIN
    bending: Point = ORIGIN
    cracks: tuple[Crack, ...] = ()
    symmetry: Literal["", "x", "xy"] = ""
    """The planes of symmetry: x = 0, or that and y = 0."""
    rib: tuple[float, float, float] | None = None
    """The y, height and thickness of a stiffener that stands on the plate along x."""

    def mesh(self, fineness: Fineness) -> Mesh:
        occ = new_geometry()
        x0, y0, x1, y1 = self.box
        sheet = pierced_rectangle(occ, self.box, self.holes, self.cracks)
        if self.rib:
            rib = pierced_rectangle(occ, (x0, 0, x1, self.rib[1]), ())
            occ.rotate(rib, *ORIGIN, *X, np.pi / 2)
            occ.translate(rib, 0, self.rib[0], 0)
            occ.fragment(sheet, rib)
        largest = min(x1 - x0, y1 - y0) * fineness.growth / 3
        mesh = generate(self.holes, fineness, largest, self._section)
        for crack in self.cracks:
            mesh.close_crack(crack)
        mesh.loads["live"] = mesh.edge_load(self._on_rim, self._rim_load)
        self._support(mesh)
        return mesh

    def _section(self, x: np.ndarray) -> tuple[np.ndarray, float]:
        return (Y, self.rib[2]) if self.rib and x[2] > TOLERANCE else (Z, self.thickness)

    def _on_rim(self, x: np.ndarray) -> bool:
        return bool(abs(np.tile(x[:2], 2) - self.box).min() < TOLERANCE)

    def _rim_load(self, x: np.ndarray, outward: np.ndarray, t: float) -> np.ndarray:
        if x[2] > TOLERANCE:  # the rib's ends carry the axial stress alone
            return np.r_[t * self.membrane[0] * outward[0], np.zeros(5)]
        membrane, bending = (
            np.array([[xx, xy, 0], [xy, yy, 0], ORIGIN]) for xx, yy, xy in (self.membrane, self.bending)
        )
        return np.r_[t * membrane @ outward, np.cross(Z, t * t / 6 * bending @ outward)]

    def _support(self, mesh: Mesh) -> None:
        """The planes of symmetry, and just enough besides to stop rigid motion."""
        x0, y0, x1, y1 = self.box
        first, second, third = mesh.nearest(x0, y0, 0), mesh.nearest(x1, y0, 0), mesh.nearest(x0, y1, 0)
        held = {
            "": [(first, (1, 1, 1, 0, 0, 1)), (second, (0, 1, 1, 0, 0, 0)), (third, (0, 0, 1, 0, 0, 0))],
            "x": [(first, (0, 1, 1, 0, 0, 0)), (third, (0, 0, 1, 0, 0, 0))],
            "xy": [(third, (0, 0, 1, 0, 0, 0))],
        }[self.symmetry]
        for axis, flags in enumerate([(1, 0, 0, 0, 1, 1), (0, 1, 0, 1, 0, 1)][: len(self.symmetry)]):
            held += [(node, flags) for node in mesh.nodes_at(axis, 0)]
        for node, flags in held:
            mesh.fixed[node] = tuple(map(max, flags, mesh.fixed.get(node, flags)))


def stop_holes(half_crack: float, radius: float, degrees: float = 0) -> tuple[tuple[Hole, ...], tuple[Crack, ...]]:
    """A crack through the origin, at an angle to x, and a stop-hole centred on each of its ends."""
    x, y = (round(float(half_crack * part(np.radians(degrees))), 6) for part in (np.cos, np.sin))
    ends = (-x, -y, 0.0), (x, y, 0.0)
    return tuple(Hole(end, radius, "stop-hole") for end in ends), (ends,)


@dataclass(frozen=True)
class Lug:
    """A strip pulled at its far end and held by a pin whose pressure on half the hole follows a cosine."""

    width: float
    thickness: float
    radius: float
    stress: float
    end_distance: float

    @property
    def holes(self) -> tuple[Hole, ...]:
        return (Hole(ORIGIN, self.radius),)

    def mesh(self, fineness: Fineness) -> Mesh:
        top = 2 * self.width
        box = (-self.width / 2, -self.end_distance, self.width / 2, top)
        mesh = Plate(box, self.thickness, self.holes).mesh(fineness)
        pull = mesh.edge_load(lambda x: abs(x[1] - top) < TOLERANCE, lambda x, out, t: [0, self.stress * t, 0, 0, 0, 0])
        bearing = mesh.edge_load(
            lambda x: np.hypot(x[0], x[1]) < 1.01 * self.radius,
            lambda x, out, t: np.r_[out * t * self._radial_stress(x), ORIGIN],
        )
        mesh.loads["live"] = pull - bearing * pull[:, 1].sum() / bearing[:, 1].sum()
        mesh.radial_stress = self._radial_stress
        return mesh

    def _radial_stress(self, x: np.ndarray) -> np.ndarray:
        return 2 * self.stress * self.width / (np.pi * self.radius) * np.minimum(0, x[..., 1] / self.radius)


@dataclass(frozen=True)
class Tube:
    """A tube along z with one radial hole at +x, clamped at z = 0, pulled and twisted at the other end."""

    radius: float
    length: float
    thickness: float
    hole_radius: float
    pull: float
    twist: float

    @property
    def holes(self) -> tuple[Hole, ...]:
        return (Hole((self.radius, 0, self.length / 2), self.hole_radius),)

    def mesh(self, fineness: Fineness) -> Mesh:
        occ = new_geometry()
        ring = [(1, occ.addCircle(*ORIGIN, self.radius))]
        occ.rotate(ring, *ORIGIN, *Z, np.pi)  # keeps the seam away from the hole
        wall = [entity for entity in occ.extrude(ring, 0, 0, self.length) if entity[0] == 2]
        occ.cut(wall, [(3, occ.addCylinder(self.radius / 2, 0, self.length / 2, self.radius, 0, 0, self.hole_radius))])
        largest = self.radius * (0.04 + 0.5 * fineness.growth)
        mesh = generate(self.holes, fineness, largest, lambda x: (x * (1, 1, 0), self.thickness))
        mesh.surface_normal = lambda x: x * (1, 1, 0) / np.hypot(x[:, 0], x[:, 1])[:, None]
        mesh.loads["live"] = mesh.edge_load(
            lambda x: abs(x[2] - self.length) < TOLERANCE,
            lambda x, out, t: np.r_[t * (self.pull * Z + self.twist * np.cross(Z, x) / self.radius), ORIGIN],
        )
        mesh.fixed = dict.fromkeys(mesh.nodes_at(2, 0), (1,) * 6)
        return mesh


@dataclass(frozen=True)
class Girder:
    """An I-girder segment along x, its web in z = 0, with a stiffener cut short of the bottom flange.

    A crack in that web gap ends in two stop-holes, and the bottom flange has open bolt holes. The girder is
    stretched while a cross-frame pushes the stiffener out of plane, one way for each of two trucks.
    """

    length: float
    depth: float
    flange_width: float
    thicknesses: tuple[float, float, float]
    """Of the web, the flanges and the stiffener."""
    stiffener_width: float
    gap: float
    crack_height: float
    half_crack: float
    stop_hole_radius: float
    bolt_holes: tuple[tuple[float, float, float], ...]
    """The x, z and radius of each."""
    push: float
    stress: float

    @property
    def crack(self) -> Crack:
        left, right = (self.length / 2 + side * self.half_crack for side in (-1, 1))
        return (left, self.crack_height, 0), (right, self.crack_height, 0)

    @property
    def holes(self) -> tuple[Hole, ...]:
        drilled = [Hole(end, self.stop_hole_radius, "stop-hole") for end in self.crack]
        return (*drilled, *(Hole((x, 0, z), radius) for x, z, radius in self.bolt_holes))

    def mesh(self, fineness: Fineness) -> Mesh:
        occ = new_geometry()
        web = pierced_rectangle(occ, (0, 0, self.length, self.depth), self.holes[:2], [self.crack])
        outline = (0, -self.flange_width / 2, self.length, self.flange_width / 2)
        bottom = pierced_rectangle(occ, outline, [Hole((x, z, 0), radius) for x, z, radius in self.bolt_holes])
        top = pierced_rectangle(occ, outline, ())
        occ.rotate(bottom + top, *ORIGIN, *X, np.pi / 2)
        occ.translate(top, 0, self.depth, 0)
        stiffener = pierced_rectangle(occ, (0, self.gap, self.stiffener_width, self.depth), ())
        occ.rotate(stiffener, *ORIGIN, *Y, -np.pi / 2)
        occ.translate(stiffener, self.length / 2, 0, 0)
        occ.fragment(web, bottom + top + stiffener)
        mesh = generate(self.holes, fineness, 6 + 120 * fineness.growth, self._section)
        mesh.close_crack(self.crack)

        pull = mesh.edge_load(
            lambda x: abs(x[0] - self.length) < TOLERANCE, lambda x, out, t: [self.stress * t, 0, 0, 0, 0, 0]
        )
        push = mesh.edge_load(
            lambda x: np.hypot(x[0] - self.length / 2, x[2] - self.stiffener_width) < TOLERANCE,
            lambda x, out, t: [0, 0, self.push / (self.depth - self.gap), 0, 0, 0],
        )
        mesh.loads = {"dead": 0.5 * pull, "truck_left": 1.5 * pull + push, "truck_right": 1.1 * pull - 0.6 * push}
        in_web = set(mesh.nodes_at(2, 0))
        mesh.fixed = (
            dict.fromkeys(in_web.intersection(mesh.nodes_at(1, 0)), (0, 0, 1, 1, 0, 0))
            | dict.fromkeys(in_web.intersection(mesh.nodes_at(1, self.depth)), (0, 0, 1, 0, 0, 0))
            | dict.fromkeys(mesh.nodes_at(0, 0), (1,) * 6)
        )
        return mesh

    def _section(self, x: np.ndarray) -> tuple[np.ndarray, float]:
        part = 0 if abs(x[2]) < TOLERANCE else 1 if min(abs(x[1]), abs(x[1] - self.depth)) < TOLERANCE else 2
        return (Z, Y, X)[part], self.thicknesses[part]
