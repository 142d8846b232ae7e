"""Whether results that fit a deck's numbers really come from it, and what its steps mean for them."""

import numpy as np

from fepost import topology
from fepost.errors import listing
from fepost.flags import WARNING
from fepost.readers.abaqus.deck import Deck
from fepost.readers.abaqus.mesh import Mesh
from fepost.readers.abaqus.passage import Passage
from fepost.readers.abaqus.sections import Sections
from fepost.readers.abaqus.table import Frame

_SAMPLE = 20_000
_ENOUGH_PAIRS = 200
_LEAST_LIKENESS = 0.3  # the rank correlation of neighbouring cells' stresses


def job_notes(frame: Frame, place: Passage, mesh: Mesh) -> list[str]:
    """Files get renamed, and loads get changed, so another name alone is only noted."""
    if not frame.job or frame.job.casefold() == mesh.deck.path.stem.casefold():
        return []
    steps = [step.name.casefold() for step in mesh.deck.steps]
    if steps and frame.step and frame.step.casefold() not in steps:
        raise mesh.foreign(place, f"They name the job {frame.job} and the step {frame.step}, which it lacks")
    return [f"{place.path.name} is from the job {frame.job}, whose mesh is taken to be that of {mesh.deck.path.name}."]


def check_continuity(means: np.ndarray, place: Passage, mesh: Mesh, sections: Sections) -> None:
    """The results of an earlier, coarser mesh have only numbers that the deck has too, but on other elements."""
    if not _scrambled(means, mesh):
        return
    if np.isnan(means[:, 0]).any():
        raise mesh.foreign(place, "They lack elements, and the stresses of neighbouring ones are unrelated")
    reason = f"the stresses of neighbouring elements are unrelated: {place.path.name} may be from another mesh"
    sections.exclude(reason, np.arange(len(mesh)))


def _scrambled(means: np.ndarray, mesh: Mesh) -> bool:
    """Whether neighbours differ as much as any two cells do."""
    cells = np.flatnonzero(~np.isnan(means[:, 0]))[:_SAMPLE]
    if len(cells) < _ENOUGH_PAIRS:
        return False
    across = topology.neighbours(mesh.connectivity[cells, :4])
    own, side = np.nonzero(across >= 0)
    # Elements with close numbers are close in any mesh of the part, so they tell nothing.
    apart = abs(own - across[own, side]) > 4
    if apart.sum() < _ENOUGH_PAIRS:
        return False
    size = np.linalg.norm(means[cells], axis=1)
    rank = size.argsort().argsort()  # so that a few peaks do not decide
    likeness = np.corrcoef(rank[own[apart]], rank[across[own, side][apart]])[0, 1]
    return bool(size.std() > 0.05 * size.mean() and likeness < _LEAST_LIKENESS)


def step_notes(frames: list[Frame], deck: Deck, *, chosen: bool) -> list[str]:
    """`chosen` says that the user picks the load cases, and so knows which there are."""
    warning = "" if chosen else WARNING
    steps, notes = {step.name.casefold(): step for step in deck.steps}, []
    names = dict.fromkeys(frame.step for frame in frames if frame.step)
    if steps and (unknown := [name for name in names if name.casefold() not in steps]):
        notes.append(f"{WARNING}the deck has no step {unknown[0]}: check that the results are from it.")
    given = {name.casefold() for name in names}
    if given and (absent := [step.name for key, step in steps.items() if key not in given]):
        notes.append(f"{warning}There are no results for these steps of the deck: {listing(absent)}.")
    if frames and any(step.nlgeom for step in deck.steps):
        notes.append(
            "The job has NLGEOM: stresses are read in axes that turn with the material, on the undeformed mesh. "
            "Plane-stress elements are taken to turn little. Such load cases cannot be scaled or added."
        )
    if len({steps[name].perturbation for name in given & steps.keys()}) > 1:
        notes.append(
            f"{warning}Perturbation steps give changes of stress and general steps give totals, and the files mix the "
            "two: choose one kind with --load-case."
        )
    return notes
