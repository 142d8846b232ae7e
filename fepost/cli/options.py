"""The options that commands on FE files share. `fepost.settings` checks their values."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Group, Parameter

from fepost.settings import Settings, load_settings


@Parameter(name="*", group=Group("Reading", sort_key=2))
@dataclass(kw_only=True)
class ReadOptions:
    config: Path | None = None
    """A TOML file that holds any of these options, and settings by element set or hole."""
    units: str | None = None
    """mm-MPa (default), m-Pa, in-ksi or in-psi: the units of the files, and of what you type and read."""
    thickness: str | None = None
    """Plate thickness, where the file has none."""
    shell: str | None = None
    """thin or thick plate theory. Default: from the element type, or else thin, the safe side."""
    membrane_only: bool | None = None
    """Accept stresses on one surface alone, and leave bending out."""
    load_case: list[str] | None = None
    """Use only this load case, by name, pattern or number (see `fepost inspect`). Repeat for more."""
    top_array: str | None = None
    """The array with the stress on the top face."""
    bottom_array: str | None = None
    """The array with the stress on the bottom face."""
    force_array: str | None = None
    """The array with the membrane forces per width."""
    moment_array: str | None = None
    """The array with the moments per width."""
    thickness_array: str | None = None
    """The array with the thickness."""
    axes: str | None = None
    """global, or abaqus for Abaqus's default shell axes: the axes of the arrays, where the file does not say."""


@Parameter(name="*", group=Group("Finding holes", sort_key=3))
@dataclass(kw_only=True)
class HoleOptions:
    min_radius: str | None = None
    """List smaller holes as openings, unchecked."""
    max_radius: str | None = None
    """List larger holes as openings, unchecked."""
    hole_at: Annotated[list[str] | None, Parameter(allow_leading_hyphen=True)] = None
    """X,Y,Z near the centre of a hole that was missed. Repeat for more."""


@Parameter(name="*", group=Group("The check", sort_key=1))
@dataclass(kw_only=True)
class CheckOptions:
    yield_stress: str | None = None
    """The steel's yield stress, such as 355 or 50ksi."""
    stress_ratio: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None
    """R, the lowest stress over the highest, or auto to take it from states that include dead load.
    Default: the lower limit."""
    with_unloaded: bool | None = None
    """Add the unloaded state to the load cases."""
    partial_factor: str | None = None
    """Divides the fatigue strength. Default 1: the limit holds no safety factor."""
    finish: str | None = None
    """drilled (default) or punched."""
    nominal_stress: str | None = None
    """A nominal stress range; each hole's stress concentration factor is then reported."""
    recovery: str | None = None
    """fit (default), or nodal for the plain reading that a viewer shows, which can be low by 30 % or more."""
    poisson: str | None = None
    """Poisson's ratio, where the file has none. Default 0.3."""


@Parameter(name="*", group=Group("Output", sort_key=4))
@dataclass(kw_only=True)
class OutputOptions:
    out: Path | None = None
    """The result folder. Default: fepost-results."""
    report: Annotated[bool | None, Parameter(negative="--no-report")] = None
    """Write report.html. Default: yes."""
    report_holes: int | None = None
    """How many of the worst holes the report shows in detail. Default 20."""
    fail_above: str | None = None
    """Exit with status 1 if a hole is above this value or is not assessed."""


def given_options(*groups: Any) -> dict[str, Any]:
    """The options that the user typed, from any of the groups above; a group is None if none of its options was."""
    return {name: value for group in groups if group for name, value in asdict(group).items() if value is not None}


def settings_from(*groups: Any) -> Settings:
    return load_settings(**given_options(*groups))
