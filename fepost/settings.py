"""Every option of a run, checked and in mm and MPa, from the command line, keywords or a TOML file."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal

from fepost import values
from fepost.errors import FepostError
from fepost.text import read_text
from fepost.units import MM_MPA, Dimension, Units, units_named

SCHEMA = 1
MAX_BYTES = 2**20
MAX_NESTING = 20


def _option(parse: values.Parser, default: Any = None, dimension: Dimension | None = None) -> Any:
    return field(default_factory=lambda: default, metadata={"parse": parse, "dimension": dimension})


def _measure(dimension: Dimension) -> Any:
    return _option(values.size(dimension), dimension=dimension)


def _regions(value: Any, name: str, units: Units) -> tuple["Region", ...]:
    tables = [values.table(table, "[region]", units) for table in values.listed(value)]
    regions = tuple(Region(**_parse(Region, table, units)) for table in tables)
    if not all(region.set or region.hole for region in regions):
        raise FepostError("A region names no holes", 'Give it set = "NAME" or hole = "ID"')
    return regions


def _curves(value: Any, name: str, units: Units) -> dict[str, "OwnCurve"]:
    curves = {}
    for label, table in values.table(value, "curves.NAME", units).items():
        curve = OwnCurve(**_parse(OwnCurve, values.table(table, "curves.NAME", units), units))
        if curve.strength is None:
            raise FepostError(f"The curve {label!r} has no strength", "Give its stress range at 2 million cycles")
        if not (key := str(label).strip().lower())[:1].isalpha() or key in curves:
            raise FepostError(f"A curve cannot be named {label!r}", "Give it a name of its own, from a letter on")
        curves[key] = curve
    return curves


@dataclass(frozen=True)
class Region:
    """Settings for the holes in some element sets or instances, or for holes named by id. Later regions win."""

    set: tuple[str, ...] = _option(values.texts, ())
    hole: tuple[str, ...] = _option(values.texts, ())
    yield_stress: float | None = _option(values.yield_stress, dimension="stress")
    finish: str | None = _option(values.choice("drilled", "punched"))
    ignore: bool | None = _option(values.switch)
    curve: str | None = _option(values.curve)
    nominal_stress: float | None = _measure("stress")


@dataclass(frozen=True)
class OwnCurve:
    """A table [curves.NAME]: the fields of an S-N curve. What is not given keeps the shape of EN 1993-1-9."""

    strength: float | None = _option(values.strength, dimension="stress")
    stress: str | None = _option(values.choice("notch", "peak", "nominal"))
    slope: float | None = _option(values.between(1.0, 30.0))
    knee: float | None = _option(values.cycles_or_never)
    lower_slope: float | None = _option(values.between(1.0, 60.0))
    cut_off: float | None = _option(values.cycles_or_never)


@dataclass(frozen=True)
class Settings:
    """The options of a run, in mm and MPa. `load_settings` makes them from what users type."""

    units: Units = MM_MPA
    config: Path | None = None
    config_units: Units = MM_MPA
    """The units of bare numbers in the `crack` table, which its reader parses."""

    # Reading
    thickness: float | None = _option(values.thickness, dimension="length")
    membrane_only: bool = _option(values.switch, False)
    load_case: tuple[str, ...] = _option(values.texts, ())
    top_array: str | None = _option(values.text)
    bottom_array: str | None = _option(values.text)
    force_array: str | None = _option(values.text)
    moment_array: str | None = _option(values.text)
    thickness_array: str | None = _option(values.text)
    axes: str | None = _option(values.choice("global", "abaqus"))

    # Finding holes
    min_radius: float | None = _measure("length")
    max_radius: float | None = _measure("length")
    hole_at: tuple[tuple[float, ...], ...] = _option(values.points, (), "length")

    # Edge stress
    shell: Literal["thin", "thick"] | None = _option(values.choice("thin", "thick"))
    recovery: Literal["fit", "nodal"] = _option(values.choice("fit", "nodal"), "fit")
    poisson: float | None = _option(values.poisson)

    # The check
    yield_stress: float | None = _option(values.yield_stress, dimension="stress")
    stress_ratio: float | Literal["auto"] | None = _option(values.stress_ratio)
    with_unloaded: bool = _option(values.switch, False)
    partial_factor: float = _option(values.partial_factor, 1.0)
    finish: str = _option(values.choice("drilled", "punched"), "drilled")
    nominal_stress: float | None = _measure("stress")
    region: tuple[Region, ...] = _option(_regions, ())

    # Life
    curve: str | None = _option(values.curve)
    curves: Mapping[str, OwnCurve] = _option(_curves, {})
    cycles: float | None = _option(values.between(1.0, 1e15))
    spectrum: Path | None = _option(values.path)
    history: Path | None = _option(values.path)
    residue: Literal["closed", "half"] = _option(values.choice("closed", "half"), "closed")
    period: float | None = _option(values.years)
    """In years."""
    load_partial_factor: float = _option(values.partial_factor, 1.0)
    crack_growth: bool = _option(values.switch, False)
    initial: float | None = _measure("length")
    final: float | None = _measure("length")
    crack: Mapping[str, Any] = _option(values.table, {})

    # Output
    out: Path | None = _option(values.path)
    report: bool = _option(values.switch, True)
    report_holes: int = _option(values.whole, 20)
    fail_above: float | None = _option(values.positive)

    def __post_init__(self) -> None:
        if self.min_radius and self.max_radius and self.min_radius > self.max_radius:
            low, high = (self.units.show(radius, "length") for radius in (self.min_radius, self.max_radius))
            raise FepostError(f"min-radius, {low}, is above max-radius, {high}, so no hole is left", "Swap them")

    def derive(self, /, config: str | Path | None = None, **options: Any) -> "Settings":
        """These settings, changed by a TOML file and then by options as users type them. None changes nothing."""
        given = {name: value for name, value in options.items() if value is not None}
        changes: dict[str, Any] = {"units": units_named(given["units"]) if "units" in given else self.units}
        if config is not None:
            changes = _saved(Path(config), changes["units"])
        if "units" in given:
            changes["units"] = units_named(given.pop("units"))
        if "crack" in given:
            changes["config_units"] = changes["units"]
        return replace(self, **changes | _parse(Settings, given, changes["units"]))


def load_settings(config: str | Path | None = None, **options: Any) -> Settings:
    """Settings from a TOML file and from options, which win. An option that is None is not given."""
    return Settings().derive(config, **options)


def read_table(path: Path) -> dict[str, Any]:
    """A TOML file of fepost's, in any common encoding: its schema checked, its top keys as `setting_name` has them."""
    text = read_text(path, MAX_BYTES)
    # The parser's time grows with the square of a dotted key's length.
    if re.search(rf"(?m)^[ \t\[]*(?:[^.=#\n,]*\.){{{MAX_NESTING}}}", text):
        raise _too_deep(path)
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError as problem:
        place = re.search(r"\(at line (\d+)", str(problem))
        line = int(place[1]) if place else text.rstrip().count("\n") + 1
        typed = text.split("\n")[line - 1].strip()[:80]
        raise FepostError(
            f"{typed!r} is not valid TOML: {problem}", _toml_remedy(typed), path=path, line=line
        ) from None
    if _nested_beyond(MAX_NESTING, table):
        raise _too_deep(path)
    table = _by_name(table, path)
    if not re.fullmatch(rf"{SCHEMA}(\.0)?", schema := str(table.pop("schema", SCHEMA)).strip()):
        later = schema.isdecimal() and float(schema) > SCHEMA
        remedy = "Upgrade fepost" if later else f"Write schema = {SCHEMA}, or leave it out"
        raise FepostError(f"Has schema {schema[:40]}; this fepost reads {SCHEMA}", remedy, path=path)
    return table


def setting_name(key: str) -> str:
    """A key as the settings spell it, whatever its letter case and whether it has hyphens or underscores."""
    return str(key).strip().lower().replace("-", "_")


def _too_deep(path: Path) -> FepostError:
    return FepostError(f"Nested more than {MAX_NESTING} deep", "Is this the right file?", path=path)


def _nested_beyond(depth: int, value: Any) -> bool:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return depth < 0 or any(_nested_beyond(depth - 1, item) for item in items)


def _toml_remedy(typed: str) -> str:
    for pattern, remedy in (
        (r"=\s*[-+]?\d+,\d", "Write numbers with a decimal point, not a comma, and no thousands separators"),
        (r"(?i)=\s*(true|false)\b", "Write true and false in small letters"),
        (r"[“”„‘’]", 'Use straight "quotes", not typographic ones'),
        (r"\\", "Write a name that has backslashes in 'single quotes'"),
    ):
        if re.search(pattern, typed):
            return remedy
    return 'Write name = value, once for each name; text, and a number with its unit, go in "quotes"'


def _saved(path: Path, default_units: Units) -> dict[str, Any]:
    table = read_table(path)
    try:
        units = units_named(table.pop("units", default_units.name))
        saved = _parse(Settings, table, units)
    except FepostError as problem:
        raise FepostError(str(problem), path=path) from None
    saved = {name: path.parent / value if isinstance(value, Path) else value for name, value in saved.items()}
    return saved | {"units": units, "config": path} | ({"config_units": units} if "crack" in saved else {})


def _by_name(raw: Mapping[str, Any], path: Path | None = None) -> dict[str, Any]:
    named = {}
    for key, value in raw.items():
        if (name := setting_name(key)) in named:
            raise FepostError(f"{name} is given twice, in two spellings", "Keep one", path=path)
        named[name] = value
    return named


def _parse(kind: type[Region | OwnCurve | Settings], raw: Mapping[str, Any], units: Units) -> dict[str, Any]:
    parsers = {item.name: item.metadata["parse"] for item in fields(kind) if item.metadata}
    parsed = {}
    for name, value in _by_name(raw).items():
        if name not in parsers:
            close = difflib.get_close_matches(name[:100], parsers, 1)
            remedy = f"Did you mean {close[0]}?" if close else "Known: " + ", ".join(parsers)
            if name == "units" or name in {item.name for item in fields(Settings) if item.metadata}:
                remedy = "It holds for the whole run: move it above the first line in [brackets]"
            raise FepostError(f"Unknown setting {name!r}" + ("" if kind is Settings else " in a table"), remedy)
        parsed[name] = parsers[name](value, name.replace("_", "-"), units)
    return parsed
