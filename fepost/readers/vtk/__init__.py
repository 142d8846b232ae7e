"""Results that bring their own mesh and named arrays: the VTK formats, and those that meshio reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost.errors import FepostError
from fepost.model import LoadCase, ShellModel, StressField, Theory
from fepost.readers.cases import Latest, case_name, file_names
from fepost.readers.formats import Format
from fepost.readers.problems import Refuse
from fepost.readers.vtk import naming, odb2vtk
from fepost.readers.vtk.assembly import assemble
from fepost.readers.vtk.frames import Frame, list_frames
from fepost.readers.vtk.grid import Array, Dataset, Grid
from fepost.readers.vtk.layout import Layout, describes_mesh
from fepost.readers.vtk.recipes import Recipe, find_recipes
from fepost.readers.vtk.stresses import Reading, Source, read_stresses
from fepost.settings import Settings


@dataclass(frozen=True, eq=False)
class _State:
    """A frame, with the name and the file by which the user knows it."""

    name: str
    path: Path
    frame: Frame

    def stresses(self, grid: Grid, recipe: Recipe, settings: Settings, layout: Layout) -> Reading:
        is_xdmf = self.frame.parts[0].kind is Format.XDMF
        return read_stresses(Source(grid, recipe, layout, self.path, is_xdmf), settings)


def read(
    files: Sequence[tuple[Path, Format]], settings: Settings, deck: ShellModel | None, refuse: Refuse
) -> ShellModel:
    """The model in these files, on the deck's mesh if there is one. Only its first load case is read yet."""
    states, used = _states(files)
    first = states[0]
    dataset = first.frame.open()
    if deck is None:
        plane_stress = odb2vtk.is_plane_stress(dataset.arrays)
    else:
        plane_stress = deck.theory is not None and bool(np.all(deck.theory == Theory.PLANE_STRESS))
    recipes = _recipes(first, dataset, settings, plane_stress, refuse)
    wanted, mesh_array = _needed(recipes[:1]), describes_mesh(settings)
    grid = dataset.read(lambda a: a in wanted or mesh_array(a) or naming.is_displacement(a))
    del dataset

    stresses = partial(first.stresses, grid, recipes[0], settings) if recipes else None
    layout, reading = assemble(grid, stresses, deck, settings, first.path, refuse)
    plan = [(first, recipe) for recipe in recipes] if reading else []
    for state in states[1:] if reading else ():
        plan += [(state, recipe) for recipe in _recipes(state, state.frame.open(), settings, plane_stress, refuse)]

    latest = Latest()
    if reading:
        latest.get(0, lambda: reading[0])
    mesh = grid.only(naming.is_thickness)

    def load(state: _State, recipe: Recipe) -> StressField:
        wanted = _needed([recipe])
        grid = state.frame.open().read(lambda array: array in wanted or array in mesh.values)
        _check_same_mesh(mesh, grid, first, state)
        return state.stresses(grid, recipe, settings, layout)[0]

    cases = [
        LoadCase(
            recipe.case if len(states) == 1 and len(plan) > 1 else case_name(state.name, recipe.case),
            partial(latest.get, k, partial(load, state, recipe)),
        )
        for k, (state, recipe) in enumerate(plan)
    ]
    model = layout.model
    if plane_stress and deck is None:
        model = replace(model, theory=np.full(len(model.corners), Theory.PLANE_STRESS, np.int8))
    notes = (*model.notes, *(reading[1] if reading else ()))
    return replace(model, load_cases=tuple(cases), files=tuple(dict.fromkeys([*model.files, *used])), notes=notes)


def _states(files: Sequence[tuple[Path, Format]]) -> tuple[list[_State], list[Path]]:
    states, used = [], []
    for (path, kind), name in zip(files, file_names([path for path, _ in files]), strict=True):
        frames, sources = list_frames(path, kind)
        used += sources
        for frame in frames:
            alone = len(files) == 1 and frame.name
            states.append(_State(frame.name if alone else case_name(name, frame.name), path, frame))
    return states, used


def _recipes(state: _State, dataset: Dataset, settings: Settings, plane_stress: bool, refuse: Refuse) -> list[Recipe]:
    named = settings.top_array or settings.force_array
    arrays = dataset.arrays if named else odb2vtk.result_arrays(dataset.arrays) or dataset.arrays
    try:
        return find_recipes(arrays, settings, state.path, no_bending=settings.membrane_only or plane_stress)
    except FepostError as problem:
        refuse(problem)
        return []


def _needed(recipes: Sequence[Recipe]) -> set[Array]:
    return {odb2vtk.ORIENTATION, *(array for recipe in recipes for array in recipe.arrays)}


def _check_same_mesh(mesh: Grid, grid: Grid, first: _State, state: _State) -> None:
    if (len(grid.points), len(grid.types)) != (len(mesh.points), len(mesh.types)):
        difference = (
            f"{len(grid.points)} points and {len(grid.types)} cells against {len(mesh.points)} and {len(mesh.types)}"
        )
    elif not mesh.same_mesh(grid):
        difference = "its points have moved, or its cells differ"
    elif not all(
        np.allclose(values, grid.values[array], rtol=0.01, atol=0, equal_nan=True)
        for array, values in mesh.values.items()
        if array in grid.values
    ):
        difference = "its thickness differs"
    else:
        return
    raise FepostError(
        f"Load case {state.name!r} is on a different mesh from {first.name!r} ({difference})",
        "Export every load case on the same undeformed mesh, or screen different models in separate runs",
        path=state.path,
    )
