"""100,000 weld toes at once, against a loop over scipy's quad:  python -m tests.benchmarks.toe"""

import math
import time
import tracemalloc
import warnings

import numpy as np
from scipy.integrate import IntegrationWarning, quad
from scipy.special import ellipe

from fepost.fracture.details.toe import TOE
from fepost.fracture.geometries.toe import gradient_factor
from fepost.fracture.problem import Problem
from fepost.settings import Settings

SAMPLES, LOOPED, TARGET = 100_000, 1000, 30
DEPTHS = np.geomspace(0.005, 9, 217)
"""Those of the table of Fg."""


def slowness(stress, crack, law):
    """Cycles per unit of ln a for one toe, in plain floats. What does not change with the depth is worked out once."""
    log_depths = np.log(DEPTHS).tolist()
    fg = gradient_factor(crack.flank_angle, crack.toe_radius, DEPTHS).tolist()
    first, coefficient, exponent = float(crack.aspect_ratio), float(law.coefficient), law.exponent
    cut = float(law.threshold) ** exponent

    def integrand(log_size):
        size, place = math.exp(log_size), (log_size - log_depths[0]) / (log_depths[1] - log_depths[0])
        step = min(int(place), len(fg) - 2)
        shape = first + max(size - 1, 0) / 8 * (1 / 3 - first)
        turn = math.pi * size / 20
        factor = (1.12 - 0.12 * shape) / float(ellipe(1 - shape * shape)) * math.sqrt(math.tan(turn) / turn)
        factor *= fg[step] + (place - step) * (fg[step + 1] - fg[step])
        return size / (coefficient * ((stress * math.sqrt(math.pi * size) * factor) ** exponent - cut))

    return integrand


def looped(run, tolerance):
    """One call of quad for each sample, in ln a and told where the corner is."""
    (stage,), lives = run.stages, []
    for sample in range(len(stage.initial)):
        stress = float(run.spectrum.stress_range[sample])
        integrand = slowness(stress, stage.geometry.take(sample), run.law.take(sample))
        ends = math.log(stage.initial[sample]), math.log(stage.final[sample])
        grows = integrand(ends[0]) > 0
        lives.append(
            quad(integrand, *ends, points=[0.0], epsabs=0, epsrel=tolerance, limit=200)[0] if grows else np.inf
        )
    return np.array(lives)


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def peak_memory(problem, samples):
    tracemalloc.start()
    problem.simulate(samples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def compare(stress):
    problem, random = Problem.read(TOE, Settings(), stress_range=stress), np.random.default_rng(1)
    run = problem.sample(LOOPED, {name: random.random(LOOPED) for name in problem.distributions})
    with warnings.catch_warnings(action="ignore", category=IntegrationWarning):
        exact = looped(run, 1e-6)
    fails = np.isfinite(exact)
    ours = run.cycles()
    assert np.array_equal(fails, np.isfinite(ours))
    theirs, loop_time = timed(lambda: looped(run, 1e-3))
    _, our_time = timed(lambda: problem.simulate(SAMPLES))
    errors = [np.abs(lives[fails] / exact[fails] - 1).max() for lives in (ours, theirs)]
    ratio = loop_time / LOOPED / (our_time / SAMPLES)
    print(f"{stress} MPa: {ratio:.0f} times faster per sample than quad (target {TARGET})")
    print(f"  fepost {1e6 * our_time / SAMPLES:.1f} us a sample, largest error {errors[0]:.1e}")
    print(f"  quad   {1e6 * loop_time / LOOPED:.0f} us a sample, largest error {errors[1]:.1e}")
    return problem, ratio >= TARGET and errors[0] < 1e-3


def main():
    (_, high), (problem, low) = compare(130), compare(80)
    for samples in (SAMPLES // 10, SAMPLES):
        print(f"Peak memory for {samples:,} samples: {peak_memory(problem, samples):.1f} MiB")
    return 0 if high and low else 1


if __name__ == "__main__":
    raise SystemExit(main())
