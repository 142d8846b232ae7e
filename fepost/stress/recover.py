"""From a model's load cases to the stress on its holes' edges."""

from dataclasses import replace

import numpy as np

from fepost.errors import FepostError
from fepost.flags import Flag
from fepost.holes.types import Holes
from fepost.model import ShellModel, Theory
from fepost.progress import Progress, silent
from fepost.settings import Settings
from fepost.stress import averaging, errors, trefftz
from fepost.stress.gathering import gather
from fepost.stress.nodal import NodalReading
from fepost.stress.patches import cell_size, grow
from fepost.stress.reasons import reasons
from fepost.stress.rim import POINTS, Rim
from fepost.stress.types import EdgeStress

LAYERS = 3
"""The reach, in layers of cells: it shrinks with the mesh, so that the result converges."""
POISSON = 0.3

LOADED = Flag(
    "fastener-loaded",
    "A fastener or a constraint bears on the edge. The limit comes from open holes, and a rigid link stiffens the edge.",
    "Model the fastener's bearing on the edge, and use `fepost life --curve bearing`.",
)
PLAIN = Flag(
    "nodal-reading",
    "The stress is the plain nodal reading, which can be 30 % low. The uncertainty holds its gap to the fit.",
    "Use it to compare with a viewer; assess with the default, --recovery fit.",
)


def edge_stress(model: ShellModel, holes: Holes, settings: Settings, progress: Progress = silent) -> EdgeStress:
    names = tuple(case.name for case in model.load_cases)
    if not names:
        raise FepostError("The model holds no stresses", "Give the solver's results with the mesh")
    if not len(holes):
        return _without_holes(holes, names)
    rim = Rim.of(model, holes)
    patches, origin = grow(model, rim, LAYERS), rim.origins(model)
    arc, angle, position = rim.points(origin)
    nodal = NodalReading.of(model, rim, patches, arc, angle) if settings.recovery == "nodal" else None
    near = gather(model, rim, patches, nodal, progress)
    reason = reasons(model, rim, patches, near)
    thin, poisson, notes = _plates(model, holes, settings)

    of_arc = holes.arcs.hole
    problem = trefftz.Problem(
        rim, near.samples, patches.layer[near.samples.row], near.stress, near.known,
        lambda: averaging.spread(model, rim, patches, near.samples),
        origin, thin[of_arc], poisson[of_arc], arc.ravel(), angle.ravel(),
    )  # fmt: skip
    solution = trefftz.solve(problem, np.flatnonzero(reason[of_arc] == ""), progress)

    first_arc = np.searchsorted(of_arc, np.arange(len(holes)))
    loaded = np.logical_or.reduceat(solution.loaded, first_arc) | _held(model, rim)
    membrane, bending = solution.tangential
    result = EdgeStress(
        holes, names, angle, arc, position, membrane, bending, thin, loaded,
        np.add.reduceat(solution.error_products, first_arc),
        errors.mesh_uncertainty(np.maximum.reduceat(cell_size(rim, patches), first_arc), loaded),
        reason, {LOADED: loaded}, notes,
    )  # fmt: skip
    return result if near.plain is None else _as_read(result, near.plain)


def _plates(model: ShellModel, holes: Holes, settings: Settings) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """For each hole, whether its elements are thin plates and its Poisson's ratio; and what was assumed for them."""
    cells, count = holes.sides.cell, len(holes)
    theory = np.full(len(cells), Theory.UNKNOWN) if model.theory is None else model.theory[cells]
    if settings.shell:
        thin = np.full(count, settings.shell == "thin")
        notes = [f"The elements are taken as {settings.shell} plates, as --shell says."]
    else:
        thin = np.bincount(holes.side_hole, np.isin(theory, (Theory.UNKNOWN, Theory.THIN)), count) > 0
        notes = [
            "Where the files name no element type, the elements are taken as thin plates, the safe side (see --shell)."
            if np.any(theory == Theory.UNKNOWN)
            else "Thin or thick plate theory follows from the element types."
        ]
    poisson = np.full(count, np.nan) if model.poisson is None else model.poisson[holes.first_cell].astype(float)
    if (unknown := np.isnan(poisson)).any():
        poisson[unknown] = settings.poisson or POISSON
        notes.append(f"Poisson's ratio is taken as {settings.poisson or POISSON:g}.")
    return thin, poisson, tuple(notes)


def _held(model: ShellModel, rim: Rim) -> np.ndarray:
    """Whether a beam or a constraint holds each hole's edge. A symmetry plane holds an arc's ends, which do not count."""
    inner = np.flatnonzero((rim.arc[2:] == rim.arc[:-2])) + 1
    held = inner[np.isin(rim.node[inner], [] if model.attached_nodes is None else model.attached_nodes)]
    return np.bincount(rim.holes.arcs.hole[rim.arc[held]], minlength=len(rim.holes)) > 0


def _as_read(fitted: EdgeStress, plain: np.ndarray) -> EdgeStress:
    """The plain reading in place of the fit, with the gap between them as its error."""
    plain[:, fitted.reason != ""] = np.nan
    faces = [fitted.membrane + sign * fitted.bending for sign in (1, -1)]
    gaps = [face - (plain[0] + sign * plain[1]) for face, sign in zip(faces, (1, -1), strict=True)]
    gap = errors.peak_products(
        np.concatenate(faces, axis=2).swapaxes(1, 2), np.concatenate(gaps, axis=2).swapaxes(1, 2)
    )
    return replace(
        fitted,
        membrane=plain[0],
        bending=plain[1],
        error_products=fitted.error_products + 2 * gap,
        flags={**fitted.flags, PLAIN: fitted.reason == ""},
    )


def _without_holes(holes: Holes, names: tuple[str, ...]) -> EdgeStress:
    points, none, stress = np.zeros((0, POINTS)), np.zeros(0, bool), np.zeros((0, len(names), POINTS), np.float32)
    return EdgeStress(
        holes, names, points, points.astype(int), np.zeros((0, POINTS, 3)), stress, stress, none, none,
        np.zeros((0, len(names), len(names))), np.zeros(0), np.zeros(0, object), {},
    )  # fmt: skip
