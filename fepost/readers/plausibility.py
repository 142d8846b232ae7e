"""Whether sizes and stresses make sense for steel in the stated units.

The bounds are wide, and apply to medians and percentiles, so that thin sheet, a long bridge or a singular peak passes.
"""

from dataclasses import dataclass

import numpy as np

from fepost.model import ShellModel, StressField
from fepost.readers.fields import sample
from fepost.units import SYSTEMS, Units

THICKNESS = 0.1, 500.0
EXTENT = 2.0, 2e7
HIGHEST_STRESS = 5000.0
"""MPa; a tenth of the model may lie above it."""
LOWEST_PEAK = 0.005
"""MPa. A peak below this, in a file said to be in Pa, is a number of MPa or ksi."""
_USUAL_THICKNESS = 1.5, 150.0
USUAL_PEAK = 2.0, 3000.0


@dataclass(frozen=True)
class Doubt:
    """Why the units may be wrong. `absurd` is beyond what any steel model has."""

    cause: str
    remedy: str
    absurd: bool


@dataclass(frozen=True)
class Scale:
    """How large a model is, in mm and MPa; NaN where unknown."""

    extent: float
    thickness: float
    peak: float = np.nan
    bulk: float = np.nan


def sizes(model: ShellModel) -> tuple[float, float]:
    """The model's extent and its median thickness."""
    cells = sample(len(model.corners))
    thickness = model.thickness[cells]
    thickness = thickness[np.isfinite(thickness)]
    extent = np.ptp(model.corner_points(cells).reshape(-1, 3), axis=0).max()
    return float(extent), float(np.median(thickness)) if len(thickness) else np.nan


def peak_stress(field: StressField) -> float:
    """The largest component; NaN if there is no number."""
    return float(
        np.fmax.reduce(
            [
                np.abs(extreme.reduce(face, axis=None))
                for face in (field.top, field.bottom)
                for extreme in (np.fmax, np.fmin)
            ]
        )
    )


def bulk_stress(field: StressField) -> float:
    """The level that nine tenths of the loaded rows stay below."""
    rows = sample(len(field.top))
    level = np.fmax.reduce(np.fmax(np.abs(field.top[rows]), np.abs(field.bottom[rows])), axis=1)
    return float(np.percentile(level[level > 0], 90)) if np.any(level > 0) else 0.0


def doubt(scale: Scale, units: Units, *, typed_thickness: bool, unit_loads: bool) -> Doubt | None:
    """What is wrong with these units, if anything. `unit_loads` says that the cases will be scaled by factors."""
    thickness = f"a thickness of {units.show(scale.thickness, 'length')}"
    peak = f"a peak stress of {units.show(scale.peak, 'stress')}"
    faint = scale.peak < USUAL_PEAK[0] and not unit_loads
    findings = [
        (_outside(scale.thickness, THICKNESS), True, thickness),
        (_outside(scale.extent, EXTENT), True, f"a model {units.show(scale.extent, 'length')} across"),
        (scale.bulk > HIGHEST_STRESS, True, f"widespread stress above {units.show(scale.bulk, 'stress')}"),
        (faint and scale.peak < LOWEST_PEAK and units.stress == "Pa", True, peak),
        (_outside(scale.thickness, _USUAL_THICKNESS), False, thickness),
        (faint, False, peak),
    ]
    for found, absurd, what in findings:
        if found:
            cause = f"In {units.name}, {what} is {'absurd' if absurd else 'unusual'} for steel"
            return Doubt(cause, _remedy(scale, units, typed_thickness, absurd), absurd)
    return None


def _outside(value: float, bounds: tuple[float, float]) -> bool:
    return value < bounds[0] or value > bounds[1]


def _remedy(scale: Scale, units: Units, typed_thickness: bool, absurd: bool) -> str:
    fitting, usual = [], []
    for other in SYSTEMS:
        length = other.factor("length") / units.factor("length")
        stress = other.factor("stress") / units.factor("stress")
        thickness = np.nan if typed_thickness else scale.thickness * length
        if other == units or _outside(thickness, _USUAL_THICKNESS) or _outside(scale.extent * length, EXTENT):
            continue
        if not (scale.bulk * stress > HIGHEST_STRESS or scale.peak * stress < LOWEST_PEAK):
            fitting.append(other.name)
            if not _outside(scale.peak * stress, USUAL_PEAK):
                usual.append(other.name)
    if typed_thickness and _outside(scale.thickness, _USUAL_THICKNESS):
        return "Check --thickness and --units; a value may carry its own unit, as in 12mm"
    if likely := usual or (fitting if absurd else []):
        return f"The numbers would suit {' or '.join(likely)}: if so, give --units {likely[0]}"
    known = ", ".join(other.name for other in SYSTEMS)
    return f"Check the loads, and that lengths and stresses are in one of {known}"
