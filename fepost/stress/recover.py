"""Provisional: one windowed fit per arc."""

import numpy as np

from fepost.holes.types import Holes
from fepost.model import ShellModel, Theory
from fepost.progress import Progress, silent
from fepost.settings import Settings
from fepost.stress import modes
from fepost.stress.fit import Batch, window_fit
from fepost.stress.patches import grow
from fepost.stress.rim import POINTS, Rim
from fepost.stress.samples import sample
from fepost.stress.types import EdgeStress


def edge_stress(model: ShellModel, holes: Holes, settings: Settings, progress: Progress = silent) -> EdgeStress:
    rim = Rim.of(model, holes)
    patches = grow(model, rim, 3)
    arc, angle, position = rim.points(model)
    values = []
    for case in model.load_cases:
        field = case.load()
        samples = sample(model, rim, patches, field)
        values.append(samples.gather(model, field))
    data = np.stack(values, -1)
    thin = np.full(len(holes), settings.shell != "thick")
    if settings.shell is None and model.theory is not None:
        thin = model.theory[holes.first_cell] != Theory.THICK
    out = np.zeros((2, len(holes), len(values), POINTS), np.float32)
    closed = rim.closed
    for a, h in enumerate(holes.arcs.hole):
        s = slice(*np.searchsorted(samples.arc, [a, a + 1]))
        for part, action in enumerate(("membrane", "thin" if thin[h] else "thick")):
            plates = modes.Plates(action, np.array([0.3]), np.sqrt(10) * holes.radius[[h]] / holes.thickness[[h]])
            b = Batch(
                samples.rho[None, s],
                samples.angle[None, s],
                samples.rho[None, s] ** -2.0,
                data[part, s].transpose(1, 0, 2)[None].astype(float),
                angle[[h]],
                holes.arcs.start[[a]],
                holes.arcs.span[[a]],
                closed[[a]],
                plates,
            )
            design = modes.stresses(plates, b.rho, b.angle, 3, free=True, ring=False)
            fit = window_fit(b, design, 3, True, np.array([1.7]))
            out[part, h][:, arc[h] == a] = fit.tangential[0].T[:, arc[h] == a]
    names = tuple(case.name for case in model.load_cases)
    return EdgeStress(
        holes,
        names,
        angle,
        arc,
        position,
        out[0],
        out[1],
        thin,
        np.zeros(len(holes), bool),
        np.zeros((len(holes), len(names), len(names))),
        np.full(len(holes), 0.03),
        np.full(len(holes), "", object),
        {},
    )
