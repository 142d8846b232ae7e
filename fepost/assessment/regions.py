"""Settings that differ from hole to hole."""

import difflib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from fepost.errors import FepostError
from fepost.holes.types import Holes
from fepost.model import ShellModel
from fepost.settings import Region, Settings

_SAFEST: dict[str, Callable[[set[Any]], Any]] = {
    "yield_stress": lambda values: None if None in values else min(values),
    "nominal_stress": lambda values: min(values - {None}),
    "finish": lambda values: "punched",
    "ignore": all,
}
"""What a hole takes whose edge lies in regions with these different values."""


def per_hole(name: str, model: ShellModel, holes: Holes, settings: Settings) -> np.ndarray:
    """A `Region` setting for each hole, as objects: the last region's that has it, else the run's, else None."""
    choices, side_hole = [getattr(settings, name, None)], holes.side_hole
    choice = np.zeros(len(side_hole), int)
    for region in settings.region:
        if getattr(region, name) is not None:
            choice[_sides_in(region, model, holes, settings)] = len(choices)
            choices.append(getattr(region, name))
    first = choice[np.searchsorted(side_hole, np.arange(len(holes)))]
    values = np.array(choices, object)[first]
    for hole in np.unique(side_hole[choice != first[side_hole]]):
        found = {choices[k] for k in choice[slice(*np.searchsorted(side_hole, [hole, hole + 1]))]}
        if len(found) == 1:
            continue
        if name not in _SAFEST:
            cause = f"The edge of {holes.ids[hole]} lies in regions that differ in {name}"
            raise FepostError(cause, f'Add a last region with hole = "{holes.ids[hole]}"', path=settings.config)
        values[hole] = _SAFEST[name](found)
    return values


def required(name: str, label: str, remedy: str, model: ShellModel, holes: Holes, settings: Settings) -> np.ndarray:
    """As `per_hole`, for a setting that every hole needs unless it is ignored."""
    values = per_hole(name, model, holes, settings)
    lacking = ~values.astype(bool) & ~per_hole("ignore", model, holes, settings).astype(bool)
    if lacking.any():
        first = holes.ids[int(lacking.argmax())]
        raise FepostError(f"No {label} is set for {lacking.sum()} of the holes, such as {first}", remedy)
    return values


def group_names(groups: Mapping[str, np.ndarray], model: ShellModel, holes: Holes) -> np.ndarray:
    """For each hole, the smallest of these groups of cells that its edge lies in, or ""."""
    names = np.full(len(holes), "", object)
    if not groups:
        return names
    ordered = sorted(groups, key=lambda name: (-len(groups[name]), name))
    rank = np.full(len(model.corners), -1, np.int32)
    for place, name in enumerate(ordered):
        rank[groups[name]] = place
    best = np.full(len(holes), -1)
    np.maximum.at(best, holes.side_hole, rank[holes.sides.cell])
    return np.array([*ordered, ""], object)[best]


def _sides_in(region: Region, model: ShellModel, holes: Holes, settings: Settings) -> np.ndarray:
    chosen, named = np.zeros(len(holes.sides.cell), bool), np.zeros(len(holes), bool)
    groups = [*model.instances.items(), *model.sets.items()]
    for wanted in region.set:
        # A part's set goes by its own name too, in every instance of that part.
        found = [cells for name, cells in groups if f".{name}".casefold().endswith(f".{wanted}".casefold())]
        if not found:
            raise _unknown("element set or instance", wanted, (name for name, _ in groups), settings)
        chosen |= np.isin(holes.sides.cell, np.concatenate(found))
    places = {name.casefold(): place for place, name in enumerate(holes.ids)} if region.hole else {}
    for wanted in region.hole:
        if wanted.casefold() not in places:
            raise _unknown("hole", wanted, holes.ids, settings)
        named[places[wanted.casefold()]] = True
    return chosen | named[holes.side_hole]


def _unknown(what: str, wanted: str, known: Iterable[str], settings: Settings) -> FepostError:
    close = difflib.get_close_matches(wanted.upper(), [name.upper() for name in known], 3)
    remedy = f"Did you mean {' or '.join(close)}?" if close else "`fepost inspect` lists what the model has"
    return FepostError(f"A region names the {what} {wanted!r}, which was not found", remedy, path=settings.config)
