"""From a mesh to its holes."""

import numpy as np

from fepost.errors import FepostError
from fepost.flags import Flag
from fepost.holes import openings, selection
from fepost.holes.arrays import Groups
from fepost.holes.candidates import find_circles
from fepost.holes.circles import ROUNDNESS, Circles
from fepost.holes.cracks import follow_cracks
from fepost.holes.faces import find_faces
from fepost.holes.naming import by_position
from fepost.holes.outline import Outline, free_outline
from fepost.holes.rims import lay_out
from fepost.holes.types import Arcs, CrackFaces, Holes, Sides
from fepost.model import ShellModel
from fepost.settings import Settings

JUNCTION = Flag(
    "junction",
    "Another plate crosses or touches the hole's edge.",
    "The stress where they meet is that of a welded joint, which this check does not cover: assess the weld too.",
)
PARTIAL = Flag(
    "partial-hole",
    "The model's edge cuts the hole, so only the part that is meshed is checked.",
    "Make sure that the cut is a symmetry plane. A crack along it cannot be seen, so a stop-hole is sized as a "
    "plain hole.",
)
CRACK_TIP = Flag(
    "crack-tip",
    "A crack from this hole ends in the plate without a stop-hole. That tip is not checked.",
    "Drill a stop-hole there too, or assess the tip by fracture mechanics.",
)
SEAM = Flag(
    "unmerged-seam",
    "A cut runs through the hole and right across its plate. It is taken for a seam in the mesh, not for a crack.",
    "Merge the seam's nodes and solve again, unless a tie holds them together.",
)
THICKNESS_VARIES = Flag(
    "thickness-varies",
    "The thickness changes round the hole's edge. The thinnest is reported.",
    "Check the sections there. A step in thickness raises stress in a way that shells do not show.",
)
OUT_OF_ROUND = Flag(
    "out-of-round",
    "The edge's nodes do not lie closely on a circle, and the check takes them for one.",
    "Put the nodes on the true circle. If the hole is really oval, check it by other means.",
)
POINTED = Flag(
    "pointed-at",
    "This edge is checked as a hole only because --hole-at points at it.",
    "Make sure that the centre and radius are those of the real hole.",
)


def find_holes(model: ShellModel, settings: Settings | None = None) -> Holes:
    """Every round hole of a mesh, and a list of the openings that are not checked as holes.

    Of the settings, `min_radius`, `max_radius` and `hole_at` count. None of them changes another hole's id.
    """
    settings = settings or Settings()
    outline = free_outline(model)
    circles, misfits = find_circles(outline)
    circles = circles[by_position(circles.centre, circles.radius, _thickness(outline, circles)[0])]
    rims = lay_out(outline, circles)
    faces = find_faces(outline, rims)
    accepted = selection.are_holes(outline, rims, faces)
    found, rejected = circles[accepted], circles[~accepted]
    holes = found + selection.pointed_holes(outline, found, rejected + misfits, settings)
    if len(rejected) or len(holes) > len(found):
        rims = lay_out(outline, holes)
        faces = find_faces(outline, rims)
    cracks = follow_cracks(outline, rims, faces)

    thinnest, thickest = _thickness(outline, holes)
    on_junction = holes.sides.max(outline.on_junction[outline.nodes[holes.sides.items]].any(axis=1))
    flags = {
        JUNCTION: on_junction | rims.any_gap((rims.gaps.beyond < 0).any(axis=1)),
        PARTIAL: cracks.partial,
        CRACK_TIP: cracks.open_tip,
        SEAM: cracks.seam,
        THICKNESS_VARIES: thickest > 1.01 * thinnest,
        OUT_OF_ROUND: holes.misfit > ROUNDNESS / 2,
        POINTED: np.arange(len(holes)) >= len(found),
    }
    kept = _within_radii(holes, settings) | flags[POINTED]
    arcs, sides = _kept_edges(rims.arcs, rims.sides, kept)
    return Holes(
        ids=tuple(f"H{k + 1}" for k in np.flatnonzero(kept).tolist()),
        kind=np.select([cracks.partial, cracks.length >= 0], ["partial", "stop-hole"], "hole")[kept],
        centre=holes.centre[kept],
        normal=rims.normal[kept],
        axis=rims.axis[kept],
        radius=holes.radius[kept],
        thickness=thinnest[kept],
        crack_length=cracks.length[kept],
        half_length=cracks.half_length[kept],
        arcs=arcs,
        sides=sides,
        flags={flag: raised[kept] for flag, raised in flags.items() if raised[kept].any()},
        openings=openings.numbered(
            openings.find_openings(outline, holes, rejected, cracks),
            openings.describe(outline, holes.sides[~kept], "filtered hole"),
        ),
        cracks=CrackFaces(
            outline.nodes[cracks.sides.items], cracks.sides.spread(cracks.flaw_of_crack), cracks.flaw[kept]
        ),
    )


def _thickness(outline: Outline, circles: Circles) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest thickness on each edge; NaN where any is unknown."""
    thickness = outline.model.thickness[outline.cell[circles.sides.items]].astype(float)
    with np.errstate(invalid="ignore"):
        return circles.sides.min(thickness), circles.sides.max(thickness)


def _within_radii(holes: Circles, settings: Settings) -> np.ndarray:
    """The holes that the radius filter keeps. A hole whose radius is the limit stays, as does one pointed at."""
    least, most = settings.min_radius or 0.0, settings.max_radius or np.inf
    if least > most:
        shown = [settings.units.show(radius, "length") for radius in (least, most)]
        raise FepostError(f"min-radius, {shown[0]}, is above max-radius, {shown[1]}", "Swap them")
    within = (holes.radius > 0.998 * least) & (holes.radius < 1.002 * most)
    return within | selection.aimed_at(holes, settings).any(axis=0)


def _kept_edges(arcs: Arcs, sides: Sides, kept: np.ndarray) -> tuple[Arcs, Sides]:
    arc = kept[arcs.hole]
    rows = Groups(np.arange(len(sides.arc)), np.bincount(sides.arc))[arc]
    return (
        Arcs((np.cumsum(kept) - 1)[arcs.hole[arc]], arcs.start[arc], arcs.span[arc]),
        Sides(rows.group, sides.cell[rows.items], sides.nodes.take(rows.items, axis=0)),
    )
