"""The programs that relia is timed against. Each runs in a process of its own and prints its answer as JSON.

    python benchmarks/peers_programs.py cantilever|winkler|sweep best|usual COUNT
    python benchmarks/peers_programs.py normals - COUNT

`usual` is OpenTURNS as its examples use it, with symbolic functions and large blocks: a JointDistribution
and ProbabilitySimulationAlgorithm. `best` is the fastest set-up found: the distribution classes that sample
and transform quickest, and failures counted straight from the samples.
"""

import json
import os
import sys

CANTILEVER = "74.76923*x1/x2^3"
ALLOWED = 0.01846154
SWEEP_ENDS = (0.012, 0.03)
# The moment under the middle load of a long beam, against its capacity.
WINKLER = "1 - (W2 - 0.065*(W1 + W3))/(4*(ks/(4*Eb*Ib))^0.25)"
WINKLER_MATRIX = [[1, 0.8, 0.8], [0.8, 1, 0.6], [0.8, 0.6, 1]]
WINKLER_BOUNDS = {"ks": (39, 69), "Eb": (8000, 14000), "Ib": (0.016, 0.028)}
BLOCK = 10_000  # larger blocks leave the cache, and are slower
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


def failure_probability(ot, distribution, g, best, count):
    blocks = max(count // BLOCK, 1)
    if best:
        import numpy as np

        failures = sum(
            np.count_nonzero(np.asarray(g(distribution.getSample(BLOCK))) <= 0) for _ in range(blocks)
        )
        return failures / (blocks * BLOCK)
    event = ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(distribution)), ot.LessOrEqual(), 0)
    simulation = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    simulation.setBlockSize(BLOCK)
    simulation.setMaximumOuterSampling(blocks)
    simulation.setMaximumCoefficientOfVariation(0)
    simulation.run()
    return simulation.getResult().getProbabilityEstimate()


def cantilever_law(ot, best):
    if best:
        return ot.Normal([1000, 250], [200, 37.5])
    return ot.JointDistribution([ot.Normal(1000, 200), ot.Normal(250, 37.5)])


def cantilever(best, count):
    import openturns as ot

    ot.TBB.SetThreadsNumber(CORES)
    g = ot.SymbolicFunction(["x1", "x2"], [f"{ALLOWED} - {CANTILEVER}"])
    return failure_probability(ot, cantilever_law(ot, best), g, best, count)


def winkler(best, count):
    import openturns as ot

    ot.TBB.SetThreadsNumber(1 if best else CORES)  # drawing is serial, and idle threads slow it
    loads = [
        ot.Normal(0.92, 0.15 * 0.92),
        ot.LogNormalMuSigma(1.45, 0.15 * 1.45).getDistribution(),
        ot.GumbelMuSigma(0.75, 0.15 * 0.75).getDistribution(),
    ]
    bounded = [ot.Beta(3, 3, *ends) for ends in WINKLER_BOUNDS.values()]
    matrix = ot.CorrelationMatrix(3 if best else 6)
    for row in range(3):
        for column in range(row):
            matrix[row, column] = WINKLER_MATRIX[row][column]
    if best:
        law = ot.BlockIndependentDistribution(
            [ot.JointDistribution(loads, ot.NormalCopula(matrix)), *bounded]
        )
    else:
        law = ot.JointDistribution(loads + bounded, ot.NormalCopula(matrix))
    g = ot.SymbolicFunction(["W1", "W2", "W3", *WINKLER_BOUNDS], [WINKLER])
    return failure_probability(ot, law, g, best, count)


def sweep(best, count):
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    law = cantilever_law(ot, best)
    deflection = ot.CompositeRandomVector(
        ot.SymbolicFunction(["x1", "x2"], [CANTILEVER]), ot.RandomVector(law)
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(law.getMean())
    first, last = SWEEP_ENDS
    betas = []
    for step in range(count):
        allowed = first + (last - first) * step / (count - 1)
        form = ot.FORM(solver, ot.ThresholdEvent(deflection, ot.GreaterOrEqual(), allowed))
        form.run()
        betas.append(form.getResult().getHasoferReliabilityIndex())
    return betas


def normals(_, count):
    """Only draw the cantilever's normals: NumPy's fastest generator, on every core, into reused buffers."""
    from concurrent.futures import ThreadPoolExecutor

    import numpy as np

    def draw(seed):
        rng, buffer = np.random.Generator(np.random.SFC64(seed)), np.empty(2**16)
        for _ in range(2 * count // CORES // len(buffer)):
            rng.standard_normal(out=buffer)

    with ThreadPoolExecutor(CORES) as pool:
        list(pool.map(draw, range(CORES)))


if __name__ == "__main__":
    program = {function.__name__: function for function in (cantilever, winkler, sweep, normals)}[sys.argv[1]]
    print(json.dumps(program(sys.argv[2] == "best", int(sys.argv[3]))))
