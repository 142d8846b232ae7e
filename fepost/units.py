"""Unit systems. Inside fepost everything is in mm and MPa; users type and read their own units."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from fepost.errors import FepostError

Dimension = Literal["length", "stress", "area"]

_PSI = 6.894757293168361e-3
_LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 1e-3, "in": 25.4, "ft": 304.8}
_SUFFIXES: dict[Dimension, dict[str, float]] = {
    "length": _LENGTHS,
    "area": {name + "2": size**2 for name, size in _LENGTHS.items()},
    "stress": {"MPa": 1.0, "N/mm2": 1.0, "Pa": 1e-6, "kPa": 1e-3, "GPa": 1e3, "psi": _PSI, "ksi": 1000 * _PSI},
}
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-z]\S*)?")


@dataclass(frozen=True)
class Units:
    """A consistent pair of length and stress units."""

    length: str
    stress: str

    @property
    def name(self) -> str:
        return f"{self.length}-{self.stress}"

    def label(self, dimension: Dimension) -> str:
        return {"length": self.length, "stress": self.stress, "area": self.length + "2"}[dimension]

    def factor(self, dimension: Dimension | None) -> float:
        """How many mm, MPa or mm2 one of these units is."""
        return _SUFFIXES[dimension][self.label(dimension)] if dimension else 1.0

    def parse(self, value: object, dimension: Dimension, name: str) -> float:
        """A typed value, such as 355 or "50ksi", in mm or MPa. `name` is the option that it was given for."""
        known = {suffix.lower(): size for suffix, size in _SUFFIXES[dimension].items()}
        match = _QUANTITY.fullmatch(str(value).strip()[:100])
        if not match or (match[2] and match[2].lower() not in known) or not math.isfinite(float(match[1])):
            raise FepostError(
                f"{name} is {value!r}, which is not a {dimension}",
                f"Give a number with a decimal point, in {self.label(dimension)} or followed by one of "
                + ", ".join(_SUFFIXES[dimension]),
            )
        return float(match[1]) * (known[match[2].lower()] if match[2] else self.factor(dimension))

    def show(self, value: float, dimension: Dimension) -> str:
        """A value in mm or MPa as the user reads it, with its unit."""
        return f"{value / self.factor(dimension):.4g} {self.label(dimension)}"


MM_MPA = Units("mm", "MPa")
SYSTEMS = (MM_MPA, Units("m", "Pa"), Units("in", "ksi"), Units("in", "psi"))


def units_named(name: object) -> Units:
    for units in SYSTEMS:
        if units.name.lower() == str(name).strip().lower():
            return units
    raise FepostError(f"Unknown units {name!r}", "Use one of " + ", ".join(units.name for units in SYSTEMS))
