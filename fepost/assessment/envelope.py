"""The fatigue-limit check under traffic: each hole's largest stress range in a whole loading."""

from dataclasses import replace

import numpy as np

from fepost.assessment.check import UNLOADED, assess, reading
from fepost.fatigue import correction, miner
from fepost.fatigue.loading import Loading
from fepost.model import ShellModel
from fepost.result import Column, Screening
from fepost.settings import Settings
from fepost.stress.types import EdgeStress


def face_patterns(edge: EdgeStress, hole: np.ndarray, membrane_scale: float = 1.0) -> np.ndarray:
    """(holes, faces x points, cases): these holes' stress by Eq. 25 under each load case."""
    eta = correction.eta(edge.holes.radius[hole], edge.holes.thickness[hole], edge.thin[hole])[:, None, None]
    stress = correction.face_stress(edge.membrane[hole].astype(float) * membrane_scale, edge.bending[hole], eta)
    faces, count, cases, points = stress.shape
    return stress.transpose(1, 0, 3, 2).reshape(count, faces * points, cases)


def assess_envelope(model: ShellModel, edge: EdgeStress, loading: Loading, settings: Settings) -> Screening:
    """What `screen` says of the loading's largest ranges. The SCF stays that of the load cases as they were solved."""
    if loading.reading == "history":
        result = _history(model, edge, loading, settings)
    else:
        weights = np.eye(len(edge.load_cases), dtype=np.float32)[None] * loading.largest_factor
        result = assess(model, _mixed(edge, weights, edge.load_cases), settings)
    # The loading says how the load cases were read, in place of the check.
    superseded = reading(len(result.edge.load_cases), result.settings)
    assumptions = (*loading.notes, *(line for line in result.assumptions if line != superseded))
    columns = dict(result.columns)
    if np.isfinite(result.values("scf")).any():
        columns["scf"] = assess(model, edge, replace(settings, stress_ratio=None)).columns["scf"]
    return replace(result, edge=edge, settings=settings, columns=columns, assumptions=assumptions)


def _history(model: ShellModel, edge: EdgeStress, loading: Loading, settings: Settings) -> Screening:
    """The check between each hole's two extreme steps."""
    count, _, points = edge.membrane.shape
    along, steps = np.empty((count, points)), np.empty((count, 2), int)
    for hole in miner.batches(np.arange(count), 2 * points, loading):
        ranges, extremes = miner.extremes(np.nan_to_num(face_patterns(edge, hole)), loading)
        along[hole] = ranges.reshape(len(hole), 2, points).max(axis=1)
        steps[hole] = extremes[np.arange(len(hole)), ranges.argmax(axis=1)]
    weights = loading.steps.T[steps] * loading.largest_factor
    result = assess(model, _mixed(edge, weights, ("first", "second")), replace(settings, with_unloaded=False))

    columns = dict(result.columns)
    numbers = steps + (not settings.with_unloaded)
    for key in ("peak_max_case", "peak_min_case"):
        state = result.values(key)
        number = np.where(state == "first", *numbers.T)
        names = np.array([f"step {step}" if step else UNLOADED for step in number], object)
        columns[key] = Column(np.where(state == "", "", names))
    # Away from the peak, other steps may give a larger range than those two.
    between = result.edge_columns["stress_range"].values
    along = np.maximum(along, between)
    with np.errstate(divide="ignore", invalid="ignore"):
        limit = np.where(
            between > 0, between / result.edge_columns["utilisation"].values, result.values("limit")[:, None]
        )
    edge_columns = {
        **result.edge_columns,
        "stress_range": Column(along, "stress"),
        "utilisation": Column(along / limit),
    }
    return replace(result, columns=columns, edge_columns=edge_columns)


def _mixed(edge: EdgeStress, weights: np.ndarray, names: tuple[str, ...]) -> EdgeStress:
    """The edge stress of new states, which are sums of the load cases with `weights` (holes, states, cases)."""
    errors = weights @ edge.error_products @ weights.transpose(0, 2, 1)
    return replace(
        edge, load_cases=names, membrane=weights @ edge.membrane, bending=weights @ edge.bending, error_products=errors
    )
