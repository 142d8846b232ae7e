"""Every option of a run, checked and in mm and MPa, from the command line, keywords or a TOML file."""

import difflib
import math
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from fepost.errors import FepostError
from fepost.text import read_text
from fepost.units import MM_MPA, Dimension, Units, units_named

SCHEMA = 1
MAX_BYTES = 2**20

Parser = Callable[[Any, str, Units], Any]


def _size(dimension: Dimension) -> Parser:
    def parse(value: Any, name: str, units: Units) -> float:
        size = units.parse(value, dimension, name)
        if size <= 0:
            raise FepostError(f"{name} is {value}", "It must be above zero")
        return size

    return parse


def _number(value: Any, name: str, units: Units) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise FepostError(f"{name} is {value!r}, which is not a number", "Write it with a decimal point")


def _positive(value: Any, name: str, units: Units) -> float:
    if (number := _number(value, name, units)) <= 0:
        raise FepostError(f"{name} is {value}", "It must be above zero")
    return number


def _choice(*choices: str) -> Parser:
    def parse(value: Any, name: str, units: Units) -> str:
        if (word := str(value).strip().lower()) not in choices:
            raise FepostError(f"{name} is {value!r}", "Use one of " + ", ".join(choices))
        return word

    return parse


def _switch(value: Any, name: str, units: Units) -> bool:
    if not isinstance(value, bool):
        raise FepostError(f"{name} is {value!r}", "Write true or false, without quotes")
    return value


def _text(value: Any, name: str, units: Units) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Path):
        raise FepostError(f"{name} is {value!r}", "Give one name")
    return str(value).strip()


def _path(value: Any, name: str, units: Units) -> Path:
    return Path(_text(value, name, units))


def _texts(value: Any, name: str, units: Units) -> tuple[str, ...]:
    return tuple(_text(item, name, units) for item in (value if isinstance(value, list | tuple) else [value]))


def _table(value: Any, name: str, units: Units) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise FepostError(f"{name} is {value!r}", f"Write it as a table, under a line [{name}]")
    return value


def _stress_ratio(value: Any, name: str, units: Units) -> float | str:
    if str(value).strip().lower() == "auto":
        return "auto"
    if (ratio := _number(value, name, units)) == 1:
        raise FepostError(f"{name} is 1, which is no cycle", "Give the lowest stress over the highest, or auto")
    return ratio


def _points(value: Any, name: str, units: Units) -> tuple[tuple[float, ...], ...]:
    items = value if isinstance(value, list | tuple) else [value]
    points = [item if isinstance(item, list | tuple) else str(item).split(",") for item in items]
    if any(len(point) != 3 for point in points):
        raise FepostError(f"{name} is {value!r}", 'Give each point as "X,Y,Z"')
    return tuple(tuple(units.parse(x, "length", name) for x in point) for point in points)


def _regions(value: Any, name: str, units: Units) -> tuple["Region", ...]:
    tables = value if isinstance(value, list | tuple) else [value]
    regions = tuple(Region(**_parse(Region, _table(table, "[region]", units), units)) for table in tables)
    if not all(region.set or region.hole for region in regions):
        raise FepostError("A region names no holes", 'Give it set = "NAME" or hole = "ID"')
    return regions


def _option(parse: Parser, default: Any = None, dimension: Dimension | None = None) -> Any:
    return field(default_factory=lambda: default, metadata={"parse": parse, "dimension": dimension})


def _measure(dimension: Dimension) -> Any:
    return _option(_size(dimension), dimension=dimension)


@dataclass(frozen=True)
class Region:
    """Settings for the holes in some element sets or instances, or for holes named by id. Later regions win."""

    set: tuple[str, ...] = _option(_texts, ())
    hole: tuple[str, ...] = _option(_texts, ())
    yield_stress: float | None = _measure("stress")
    finish: str | None = _option(_choice("drilled", "punched"))
    ignore: bool | None = _option(_switch)
    curve: str | None = _option(_text)
    nominal_stress: float | None = _measure("stress")


@dataclass(frozen=True)
class Settings:
    """The options of a run, in mm and MPa. `load_settings` makes them from what users type."""

    units: Units = MM_MPA
    config: Path | None = None

    # Reading
    thickness: float | None = _measure("length")
    membrane_only: bool = _option(_switch, False)
    load_case: tuple[str, ...] = _option(_texts, ())
    top_array: str | None = _option(_text)
    bottom_array: str | None = _option(_text)
    force_array: str | None = _option(_text)
    moment_array: str | None = _option(_text)
    thickness_array: str | None = _option(_text)
    axes: str | None = _option(_choice("global", "abaqus"))

    # Finding holes
    min_radius: float | None = _measure("length")
    max_radius: float | None = _measure("length")
    hole_at: tuple[tuple[float, ...], ...] = _option(_points, (), "length")

    # Edge stress
    shell: Literal["thin", "thick"] | None = _option(_choice("thin", "thick"))
    recovery: Literal["fit", "nodal"] = _option(_choice("fit", "nodal"), "fit")
    poisson: float | None = _option(_positive)

    # The check
    yield_stress: float | None = _measure("stress")
    stress_ratio: float | Literal["auto"] | None = _option(_stress_ratio)
    with_unloaded: bool = _option(_switch, False)
    partial_factor: float = _option(_positive, 1.0)
    finish: str = _option(_choice("drilled", "punched"), "drilled")
    nominal_stress: float | None = _measure("stress")
    region: tuple[Region, ...] = _option(_regions, ())

    # Life
    curve: str | None = _option(_text)
    curves: Mapping[str, Any] = _option(_table, {})
    cycles: float | None = _option(_positive)
    spectrum: Path | None = _option(_path)
    history: Path | None = _option(_path)
    period: str | None = _option(_text)
    load_partial_factor: float = _option(_positive, 1.0)
    crack_growth: bool = _option(_switch, False)
    initial: float | None = _measure("length")
    final: float | None = _measure("length")
    crack: Mapping[str, Any] = _option(_table, {})

    # Output
    out: Path | None = _option(_path)
    report: bool = _option(_switch, True)
    report_holes: float = _option(_number, 20)
    fail_above: float | None = _option(_positive)


def load_settings(config: str | Path | None = None, **options: Any) -> Settings:
    """Settings from a TOML file and from options, which win. An option that is None is not given."""
    given = {name: value for name, value in options.items() if value is not None}
    path = None if config is None else Path(config)
    saved = {} if path is None else _read(path)
    try:
        saved_units = units_named(saved.pop("units", None) or given.get("units", MM_MPA.name))
        values = _parse(Settings, saved, saved_units)
    except FepostError as problem:
        raise FepostError(str(problem), path=path) from None
    if path is not None:
        values = {name: path.parent / value if isinstance(value, Path) else value for name, value in values.items()}
    units = units_named(given.pop("units", saved_units.name))
    return Settings(units=units, config=path, **values | _parse(Settings, given, units))


def _read(path: Path) -> dict[str, Any]:
    try:
        table = tomllib.loads(read_text(path, MAX_BYTES))
    except (ValueError, RecursionError) as problem:
        cause = "nested too deeply" if isinstance(problem, RecursionError) else problem
        raise FepostError(
            f"Not valid TOML: {cause}", 'Write name = value, with decimal points and text in "quotes"', path=path
        ) from None
    table = {_key(name): value for name, value in table.items()}
    if (schema := table.pop("schema", SCHEMA)) != SCHEMA:
        raise FepostError(f"Has schema {schema!r}; this fepost reads {SCHEMA}", "Upgrade fepost", path=path)
    return table


def _key(name: str) -> str:
    return name.strip().lower().replace("-", "_")


def _parse(kind: type[Region] | type[Settings], raw: Mapping[str, Any], units: Units) -> dict[str, Any]:
    parsers = {item.name: item.metadata["parse"] for item in fields(kind) if item.metadata}
    values = {}
    for name, value in raw.items():
        if (key := _key(name)) not in parsers:
            close = difflib.get_close_matches(key, parsers, 1)
            raise FepostError(
                f"Unknown setting {name!r}", f"Did you mean {close[0]}?" if close else "Known: " + ", ".join(parsers)
            )
        values[key] = parsers[key](value, key.replace("_", "-"), units)
    return values
