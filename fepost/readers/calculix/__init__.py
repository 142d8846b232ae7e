"""CalculiX results (.frd), alone or beside their deck."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost.errors import FepostError
from fepost.model import LoadCase, ShellModel, StressField, Theory
from fepost.readers.calculix.bending import check_bending
from fepost.readers.calculix.folding import Folded, fold
from fepost.readers.calculix.frd import Block, Frd, open_frd
from fepost.readers.cases import Latest, case_name, file_names
from fepost.readers.deck_match import match_deck
from fepost.readers.fields import cell_nodes
from fepost.readers.problems import MissingError, Refuse
from fepost.readers.vtk.cells import shell_cells
from fepost.readers.vtk.layout import make_layout
from fepost.settings import Settings

_SHELL_TYPES = (5, 9, 22, 23)
_FOLDED = "CalculiX's bricks and wedges were folded back to shells; stresses are averaged at nodes."


def read(paths: Sequence[Path], settings: Settings, deck: ShellModel | None, refuse: Refuse) -> ShellModel:
    first = open_frd(paths[0])
    is_flat = bool(np.isin(first.grid.types, _SHELL_TYPES).any())
    folded = _flat(first, settings) if is_flat else fold(first, settings.units)
    if deck is not None:
        folded = _on_deck(folded, deck, first.path)
    model, latest = folded.model, Latest()

    def load(frd: Frd, block: Block) -> StressField:
        stress = frd.stress(block) * settings.units.factor("stress")
        stress = np.vstack([stress, np.full(6, np.nan)])  # For the deck's cells that the result lacks.
        return StressField("node", stress[folded.top], stress[folded.bottom], folded.rows)

    cases, notes = [], [] if is_flat else [_FOLDED]
    for path, stem in zip(paths, file_names(paths), strict=True):
        frd = first if path == first.path else _on_same_mesh(open_frd(path), first)
        if frd.mode_count:
            notes.append(f"{path.name}: {frd.mode_count} vibration or buckling modes were left out.")
        if not frd.blocks:
            refuse(MissingError("Holds no stresses", "Solve again with S under *EL FILE, OUTPUT=3D", path=path))
        for block in frd.blocks:
            name = case_name(stem * (len(paths) > 1 or len(frd.blocks) == 1), _block_name(block, frd.blocks))
            cases.append(LoadCase(name, partial(latest.get, (path, block), partial(load, frd, block))))

    if settings.membrane_only or np.all(model.theory == Theory.PLANE_STRESS):
        notes += ["The result was written with OUTPUT=2D: it holds membrane stress alone, with no bending."] * is_flat
    else:
        try:
            model = check_bending(model, cases, is_flat, first.path)
        except FepostError as problem:
            refuse(problem)
            cases = []
    return replace(model, load_cases=tuple(cases), files=(*model.files, *paths), notes=(*model.notes, *notes))


def _flat(frd: Frd, settings: Settings) -> Folded:
    """Shells that were written as shells, with one stress for both faces."""
    layout = make_layout(frd.grid, shell_cells(frd.grid, frd.path), None, None, settings, frd.path)
    model = replace(
        layout.model,
        node_ids=frd.node_ids,
        element_ids=frd.element_ids if layout.cells is None else frd.element_ids[layout.cells],
        theory=np.full(len(layout.model.corners), Theory.THICK, np.int8),
    )
    return Folded(model, cell_nodes(model), np.arange(len(model.points)), np.arange(len(model.points)))


def _on_deck(folded: Folded, deck: ShellModel, path: Path) -> Folded:
    match = match_deck(deck, folded.model, path, by_number=True)
    rows = match.rows(folded.rows)
    rows[(rows < 0) & (cell_nodes(deck)[:, : rows.shape[1]] >= 0)] = len(folded.top)
    # Whatever its name, a CalculiX shell is a solid, and so has transverse shear.
    theory = np.full(len(deck.corners), Theory.THICK, np.int8)
    theory[np.equal(Theory.UNKNOWN if deck.theory is None else deck.theory, Theory.PLANE_STRESS)] = Theory.PLANE_STRESS
    model = replace(match.complete(deck, folded.model), theory=theory)
    return Folded(model, rows, np.append(folded.top, -1), np.append(folded.bottom, -1))


def _on_same_mesh(frd: Frd, first: Frd) -> Frd:
    if not first.grid.same_mesh(frd.grid):
        raise FepostError(
            f"Is on a different mesh from {first.path.name}",
            "Solve every load case on one mesh, or screen different models in separate runs",
            path=frd.path,
        )
    return replace(frd, grid=first.grid, node_ids=first.node_ids, element_ids=first.element_ids)


def _block_name(block: Block, blocks: Sequence[Block]) -> str:
    if len(blocks) == 1:
        return ""
    several = sum(other.step == block.step for other in blocks) > 1
    return f"step {block.step}" + f" increment {block.increment}" * several
