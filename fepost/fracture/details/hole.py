"""A hole in a plate in tension: the two chains of Baptista and Nussbaumer (2014), or one of their stages."""

import numpy as np

from fepost.errors import FepostError
from fepost.fatigue.curves import NET_SECTION
from fepost.fatigue.net_section import net_kt
from fepost.fracture.distributions import Distribution
from fepost.fracture.geometries.part_through import PartThroughCrack, bore_crack, corner_crack
from fepost.fracture.geometries.through import ThroughCrack
from fepost.fracture.inputs import Inputs
from fepost.fracture.stages import ENDURANCE, Detail, Draw, Growth, Initiation, Stage

FLAW = 0.064
"""mm: the roughness that EN 1090 allows on a cut edge of a 30 mm plate."""
FLAW_SCATTER = Distribution("lognormal", FLAW / 3, FLAW * 3, FLAW, 0.35)
LIGAMENT_SHARE = 0.8
"""How far across the plate beside the hole the crack grows, unless the user says."""
_FIRST_SHAPE = {"punched": "corner", "drilled": "bore"}


def complete(given: Inputs) -> Inputs:
    if "finish" in given and "shape" in given:
        raise FepostError("Both a finish and a shape were given", "Give --finish for a whole life, or --shape alone")
    inputs: Inputs = {"law": "baptista", "initial": FLAW_SCATTER} | given
    if "shape" not in given:
        inputs.setdefault("finish", "punched")
    if inputs.get("finish") == "drilled":
        inputs = {"tensile_strength": 490.0, "initiation_slope": 5.0} | inputs
    if "radius" not in given:
        raise FepostError("The hole has no radius", "Give --radius")
    if "thickness" not in given and given.get("shape") != "through":
        raise FepostError("A part-through crack needs the plate's thickness", "Give --thickness, or --shape through")
    return inputs


def stages(draw: Draw) -> list[Stage]:
    radius, width, finish = draw["radius"], draw.numbers.get("width", np.array(np.inf)), draw.inputs.get("finish")
    if "width" in draw.numbers:
        draw.require_below("radius", draw["width"] / 2, "half the width", "The hole must fit in the plate")
        ligament = draw["width"] / 2 - radius
        draw.numbers.setdefault("final", LIGAMENT_SHARE * ligament)
        draw.require_below("final", ligament, "the plate beside the hole", "Measure it from the hole's edge")
    final = draw.numbers.setdefault("final", radius + draw.numbers.get("thickness", 0.0))
    draw.require_growth()
    shape, through = draw.inputs.get("shape") or _FIRST_SHAPE[str(finish)], ThroughCrack(radius, width)
    if shape == "through":
        return [Growth("through crack", through, draw["initial"], final)]

    solution, depth, what = (
        (corner_crack, draw["thickness"], "the thickness")
        if shape == "corner"
        else (bore_crack, draw["thickness"] / 2, "half the thickness")
    )
    draw.require_below("initial", depth, what, "A crack so large is through the plate: give --shape through")
    crack = PartThroughCrack.growing(solution, radius, depth, width, draw["initial"], draw.inputs["exponent"])
    chain: list[Stage] = [Growth(f"{shape} crack", crack, draw["initial"], crack.size_at(final))]
    if finish:
        chain.append(Growth("through crack", through, np.minimum(crack.length(depth[None])[0], final), final))
    if finish == "drilled":
        chain.insert(0, _initiation(draw, width))
    return chain


def _initiation(draw: Draw, width: np.ndarray) -> Initiation:
    diameter, stress, strength = 2 * draw["radius"], draw["stress_range"], draw["tensile_strength"]
    net_over_gross = 1 / (1 - diameter / width)
    gross_kt = net_kt(diameter, width) * net_over_gross
    endless = stress * gross_kt <= ENDURANCE * strength
    doubts = {
        "The life includes the time to start a crack, but a flaw as large as --initial is a crack already. For one "
        "that was found, or that an inspection may miss, use --finish punched, which grows from the first cycle.": (
            draw["initial"] > FLAW_SCATTER.high
        ),
        "No crack starts by Haibach's estimate, but the net stress is above the fatigue limit of FAT 90, which rests "
        "on tests. Do not count on the run-out: see `fepost calc hole --width`.": (
            endless & (stress * net_over_gross >= NET_SECTION["drilled"].knee_range)
        ),
    }
    return Initiation(gross_kt, strength, draw["initiation_slope"], doubts)


def assumptions(inputs: Inputs) -> list[str]:
    notes = ["The stress range is on the gross section. Two equal cracks grow, measured from the hole's edge."]
    if "width" not in inputs:
        notes.append("No --width was given, so the plate is infinitely wide; a narrow one fails sooner.")
    if inputs.get("shape") != "through":
        notes.append("The part-through crack starts round and finds its own shape, by Newman and Raju's solution.")
    if inputs.get("shape") in _FIRST_SHAPE.values():
        notes.append("The life ends where the crack breaks through, if that comes before the final size.")
    if inputs.get("finish") == "drilled":
        notes.append(
            "A crack starts once the range at the hole's edge exceeds 0.45 times the tensile strength, on an S-N curve "
            "with its knee at log N = 6.4 - 2.5 / slope (Haibach). That is an estimate for a sound, smooth bore."
        )
    if "finish" in inputs:
        notes.append(
            "This life can be over twice that of the hole's FAT class, which rests on tests: see `fepost calc hole`."
        )
    if "samples" in inputs and inputs["initial"] is FLAW_SCATTER:
        notes.append("The paper gives no scatter: the flaw has its size, with the scatter of flaws at weld toes.")
    return notes


HOLE = Detail(
    "hole",
    ("finish", "shape", "radius", "thickness", "width", "tensile_strength", "initiation_slope"),
    complete,
    stages,
    assumptions,
)
