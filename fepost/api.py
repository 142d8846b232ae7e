"""The stages and the jobs as plain functions.

Options are the command line's, with underscores, typed as there: `yield_stress=355` or `"50ksi"`, `config="run.toml"`.
"""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from fepost import holes as locator
from fepost import stress
from fepost.errors import FepostError
from fepost.holes.types import Holes
from fepost.life import life_files, life_model
from fepost.model import ShellModel
from fepost.readers import read_model
from fepost.readers.problems import MissingError
from fepost.result import Screening
from fepost.screening import screen_files, screen_model
from fepost.settings import Settings, load_settings
from fepost.stress.types import EdgeStress

Files = str | PathLike[str] | Iterable[str | PathLike[str]]

_FOR_READING = {"thickness", "membrane_only", "load_case", "axes"} | {
    f"{what}_array" for what in ("top", "bottom", "force", "moment", "thickness")
}


def read(files: Files, **options: Any) -> ShellModel:
    """The shell model and its load cases in one file or several, in mm, MPa and global axes.

    A bare mesh or deck is enough for `find_holes`.
    """
    return read_model(_paths(files), load_settings(**options), _unless_missing)


def find_holes(model: ShellModel, **options: Any) -> Holes:
    """Every round hole of the mesh, and the other openings."""
    return locator.find_holes(model, _settings_for(model, options))


def edge_stress(model: ShellModel, holes: Holes, **options: Any) -> EdgeStress:
    """The membrane and bending stress along each hole's edge, for every load case."""
    return stress.edge_stress(model, holes, _settings_for(model, options))


def screen(source: Files | ShellModel, **options: Any) -> Screening:
    """Check every hole against the fatigue limit, as `fepost screen` does. Nothing is written: see `write`."""
    if isinstance(source, ShellModel):
        return screen_model(source, _settings_for(source, options))
    return screen_files(_paths(source), load_settings(**options))


def assess_life(source: Files | ShellModel, **options: Any) -> Screening:
    """Give every hole its S-N life and damage, as `fepost life` does. Nothing is written: see `write`."""
    if isinstance(source, ShellModel):
        return life_model(source, _settings_for(source, options))
    return life_files(_paths(source), load_settings(**options))


def _unless_missing(problem: FepostError) -> None:
    """Stresses and thickness may be missing from a model; the stages that need them say so."""
    if not isinstance(problem, MissingError):
        raise problem


def _paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | PathLike) else [Path(file) for file in files]


def _settings_for(model: ShellModel, options: dict[str, Any]) -> Settings:
    if late := sorted(name for name in _FOR_READING if options.get(name) is not None):
        raise FepostError(f"{late[0]} has no effect on a model that is already read", "Give it to fepost.read")
    return Settings(units=model.units).derive(**options)
