"""100,000 weld toes at once, against a loop over scipy's quad:  python -m tests.benchmarks.toe"""

import time
import tracemalloc
import warnings

import numpy as np
from scipy.integrate import IntegrationWarning, quad

from fepost.fracture.details.toe import TOE
from fepost.fracture.problem import Problem
from fepost.settings import Settings

SAMPLES, LOOPED, TARGET = 100_000, 100, 30


def looped(run, tolerance):
    """One call of quad for each sample, on the same geometry, in ln a and told where the corner is."""
    (stage,), law, lives = run.stages, run.law, []
    for sample in range(len(stage.initial)):
        crack, constants = stage.geometry.take(sample), law.take(sample)
        stress = run.spectrum.stress_range[sample]

        def slowness(log_size, crack=crack, law=constants, stress=stress):
            size = np.exp([log_size])
            intensity = (stress * np.sqrt(np.pi * size) * crack.factor(size))[0]
            return size[0] / (law.coefficient * (intensity**law.exponent - law.threshold**law.exponent))

        ends = np.log([stage.initial[sample], stage.final[sample]])
        grows = slowness(ends[0]) > 0
        lives.append(quad(slowness, *ends, points=[0.0], epsabs=0, epsrel=tolerance, limit=200)[0] if grows else np.inf)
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
