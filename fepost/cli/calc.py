"""`fepost calc`: the closed-form checks."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import App, Parameter

from fepost import values
from fepost.cli.options import given_options
from fepost.cli.terminal import console
from fepost.errors import FepostError
from fepost.settings import Settings, load_settings
from fepost.units import Dimension, Units

if TYPE_CHECKING:
    from fepost.fatigue.calculators.working import Working

Signed = Annotated[str, Parameter(allow_leading_hyphen=True)]
GrossStress = Annotated[str | None, Parameter(alias="--stress-range", help="The gross stress range; gives the life.")]

# Outside these, in mm and MPa, the units are wrong.
_BOUNDS: dict[Dimension, tuple[float, float]] = {"length": (0.2, 1e5), "area": (10.0, 1e7), "stress": (1e-3, 3000.0)}

app = App(name="calc", help="Closed-form checks that need no FE model. A value may carry its unit: 12mm, 50ksi.")
scf = App(name="scf", help="The stress concentration at the fastener holes of a connection in bearing.")
app.command(scf)


@Parameter(name="*", group="Options")
@dataclass(kw_only=True)
class CommonOptions:
    units: str | None = None
    """mm-MPa (default), m-Pa, in-ksi or in-psi: the units of what you type and read."""
    partial_factor: str | None = None
    """Divides the fatigue strength. Default 1."""
    json: bool = False
    """Print one JSON object."""


@Parameter(name="*", group="The limit")
@dataclass(kw_only=True)
class LimitOptions:
    yield_stress: str
    """The steel's yield stress, such as 355 or 50ksi."""
    stress_ratio: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None
    """R, the lowest stress over the highest. Default: the lower limit."""
    finish: str | None = None
    """drilled (default), or punched, which also stands for flame and plasma cuts."""


@app.command
def stop_hole(
    *,
    half_length: str,
    radius: str,
    normal: Signed = "0",
    shear: Signed = "0",
    limit: LimitOptions,
    common: CommonOptions | None = None,
) -> None:
    """Check two stop-holes on a crack, and give the radius that would pass.

    Parameters
    ----------
    half_length
        Half the length over both holes' outer edges.
    radius
        The holes' radius.
    normal
        The range of the nominal stress across the crack.
    shear
        The range of the nominal shear stress.
    """
    from fepost.fatigue.calculators import holes

    settings = _settings(common, limit)
    sizes = _sizes(settings, "length", half_length=half_length, radius=radius)
    _show(holes.stop_hole(**sizes, **_ranges(settings, normal=normal, shear=shear), settings=settings), common)


@app.command
def hole(
    *,
    radius: str,
    thickness: str,
    membrane: Signed = "0",
    bending: Signed = "0",
    width: str | None = None,
    roughness: str | None = None,
    limit: LimitOptions,
    common: CommonOptions | None = None,
) -> None:
    """Check a plain hole under membrane and plate-bending stress.

    Parameters
    ----------
    radius
        The hole's radius.
    thickness
        The plate's thickness.
    membrane
        The range of the gross membrane stress.
    bending
        The range of the gross plate-bending stress, on a face.
    width
        The plate's width; gives the net stress, the net Kt and the FAT 90 or FAT 71 life.
    roughness
        Rz5 of the cut, in microns whatever the units; gives the quality group.
    """
    from fepost.fatigue.calculators import holes

    settings = _settings(common, limit)
    given = _sizes(settings, "length", radius=radius, width=width) | _ranges(
        settings, membrane=membrane, bending=bending
    )
    given["thickness"] = values.thickness(thickness, "thickness", settings.units)
    if roughness is not None:
        typed = roughness.replace("µ", "u").replace("μ", "u").strip()
        given["roughness"] = 1000 * values.size("length")(typed, "roughness", Units("um", "MPa"))
    _show(holes.hole(**given, settings=settings), common)


@scf.command
def splice(
    *,
    stagger: str,
    gauge: str,
    edge: str,
    area: str,
    gross_stress: GrossStress = None,
    common: CommonOptions | None = None,
) -> None:
    """A flat splice with two lines of fasteners.

    Parameters
    ----------
    stagger
        The offset along the load between the holes of the two lines; 0 for none.
    gauge
        The distance between the two lines.
    edge
        The distance from a line to the plate's edge.
    area
        The plate's gross section.
    """
    from fepost.fatigue.calculators import scf

    settings = _settings(common)
    given = _sizes(settings, "length", stagger=stagger, gauge=gauge, edge=edge) | _sizes(settings, "area", area=area)
    _show(scf.splice(**given, **_sizes(settings, "stress", gross_stress=gross_stress), settings=settings), common)


@Parameter(name="*", group="The section, by its dimensions")
@dataclass(kw_only=True)
class SectionOptions:
    web_depth: str
    """The depth of the web plate."""
    web_thickness: str
    """Its thickness."""
    connected_leg: str
    """The width of each angle's leg on the gusset."""
    web_leg: str
    """The width of its leg on the web."""
    angle_thickness: str
    """The thickness of the four angles."""


@scf.command
def built_up(
    *,
    stagger: str,
    edge: str,
    area_ratio: str | None = None,
    shear_lag: str | None = None,
    length: str | None = None,
    gross_stress: GrossStress = None,
    section: SectionOptions | None = None,
    common: CommonOptions | None = None,
) -> None:
    """An I of a web plate and four angles, on two gussets: from its ratios, or from its dimensions.

    Parameters
    ----------
    stagger
        The offset along the load between the holes of the two lines in a leg.
    edge
        E2: the edge distance on the web's side.
    area_ratio
        The whole section over the four legs on the gussets, in place of the dimensions.
    shear_lag
        x / L: the eccentricity of half the section over the connection's length, in place of --length.
    length
        The connection's length, from the first fastener to the last.
    """
    from fepost.fatigue.calculators import scf
    from fepost.fatigue.connections import BuiltUpSection

    settings = _settings(common)
    if (section is None) == (area_ratio is None):
        raise FepostError("Eq. 5-2 needs the section", "Give either --area-ratio or its five dimensions (see --help)")
    given = _sizes(settings, "length", stagger=stagger, edge=edge, length=length)
    given |= _sizes(settings, "stress", gross_stress=gross_stress)
    if section:
        given["section"] = BuiltUpSection(**_sizes(settings, "length", **vars(section)))
    else:
        given["section"] = values.between(1, 100)(area_ratio, "area-ratio", settings.units)
    if shear_lag is not None:
        given["shear_lag"] = values.between(0, 1)(shear_lag, "shear-lag", settings.units)
    _show(scf.built_up(**given, settings=settings), common)


def _settings(*groups: Any) -> Settings:
    return load_settings(**{name: value for name, value in given_options(*groups).items() if name != "json"})


def _sizes(settings: Settings, dimension: Dimension, **typed: str | None) -> dict[str, Any]:
    """The values that were given, in mm or MPa. Only a stagger may be zero."""
    sizes = {}
    for key, value in typed.items():
        name = key.replace("_", "-")
        if key == "stagger" and settings.units.parse(value, dimension, name) == 0:
            sizes[key] = 0.0
        elif value is not None:
            sizes[key] = values.steel(dimension, *_BOUNDS[dimension])(value, name, settings.units)
    return sizes


def _ranges(settings: Settings, **typed: str) -> dict[str, Any]:
    """Stress ranges of either sign, in MPa, of which all but the largest may be zero."""
    ranges = {name: settings.units.parse(value, "stress", name) for name, value in typed.items()}
    if not ranges[largest := max(ranges, key=lambda name: abs(ranges[name]))]:
        raise FepostError("There is no stress range", "Give " + " or ".join("--" + name for name in typed))
    _sizes(settings, "stress", **{largest: typed[largest].strip().lstrip("-")})
    return ranges


def _show(work: "Working", common: CommonOptions | None) -> None:
    if common and common.json:
        print(json.dumps(work.plain(), indent=2, allow_nan=False))
        return
    from rich.table import Table

    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(no_wrap=True)
    table.add_column(justify="right", no_wrap=True)
    table.add_column(overflow="fold")
    for step in work.steps:
        style = "bold" if step.key in ("utilisation", "verdict", "required_radius", "scf", "life_cycles") else ""
        table.add_row(step.key, work.show(step.value, step.dimension), step.how, style=style)
    out = console()
    out.print(work.title + "\n", style="bold")
    out.print(table)
    out.print()
    for note in work.notes:
        out.print(note)
    for warning in work.warnings:
        out.print("Warning: " + warning, style="bold yellow")
