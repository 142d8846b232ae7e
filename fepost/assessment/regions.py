"""Settings that differ from hole to hole."""

import difflib
from collections.abc import Iterable, Mapping

import numpy as np

from fepost.errors import FepostError
from fepost.holes.types import Holes
from fepost.model import ShellModel
from fepost.settings import Region, Settings


def per_hole(name: str, model: ShellModel, holes: Holes, settings: Settings) -> np.ndarray:
    """A `Region` setting for each hole, as objects: the last region's that has it, else the run's, else None."""
    values = np.full(len(holes), getattr(settings, name, None), object)
    for region in settings.region:
        chosen = _members(region, model, holes, settings)
        if getattr(region, name) is not None:
            values[chosen] = getattr(region, name)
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


def _members(region: Region, model: ShellModel, holes: Holes, settings: Settings) -> np.ndarray:
    chosen = np.zeros(len(holes), bool)
    groups = [*model.instances.items(), *model.sets.items()]
    for wanted in region.set:
        # A part's set goes by its own name too, in every instance of that part.
        found = [cells for name, cells in groups if f".{name}".casefold().endswith(f".{wanted}".casefold())]
        if not found:
            raise _unknown("element set or instance", wanted, (name for name, _ in groups), settings)
        chosen |= holes.touching(np.concatenate(found))
    places = {name.casefold(): place for place, name in enumerate(holes.ids)} if region.hole else {}
    for wanted in region.hole:
        if wanted.casefold() not in places:
            raise _unknown("hole", wanted, holes.ids, settings)
        chosen[places[wanted.casefold()]] = True
    return chosen


def _unknown(what: str, wanted: str, known: Iterable[str], settings: Settings) -> FepostError:
    close = difflib.get_close_matches(wanted.upper(), [name.upper() for name in known], 3)
    remedy = f"Did you mean {' or '.join(close)}?" if close else "`fepost inspect` lists what the model has"
    return FepostError(f"A region names the {what} {wanted!r}, which the model lacks", remedy, path=settings.config)
