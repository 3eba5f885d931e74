"""Double loops: a bee colony or colliding bodies outside, and FORM for the whole population inside."""

from collections.abc import Callable
from functools import partial

import numpy as np

from relia_cli.arrays import Array
from relia_cli.design.goal import Goal
from relia_cli.design.indices import Indexer
from relia_cli.design.penalty import Penalised
from relia_cli.design.study import Outcome, Study
from relia_cli.numerics.bee_colony import bee_colony
from relia_cli.numerics.colliding_bodies import colliding_bodies
from relia_cli.numerics.search import Cycle, Optimiser

# The penalty is raised while the population settles outside the constraints.
WEIGHTS = (1.0, 10.0, 100.0, 1e4)
# A search from the leading design's point needs one correction to rank a design. A leader's runs to the end.
WARM_ITERATIONS = 1
SETTLED = 2e-3  # the fittest point may undercut the best feasible one by this share of the cost

BEES: Optimiser = partial(bee_colony, modification_rate=0.7, best_guidance=1.5, shared_step=True)


def by_bees(study: Study, goal: Goal, previous: Outcome | None) -> Outcome:
    size = study.space.size
    population, cycles = study.task.population or 24 + size, study.task.cycles or 10 + 15 * size
    return _double_loop(study, goal, previous, BEES, population, cycles)


def by_bodies(study: Study, goal: Goal, previous: Outcome | None) -> Outcome:
    size = study.space.size
    population, cycles = study.task.population or 48 + 2 * size, study.task.cycles or 10 + 30 * size
    bodies = partial(colliding_bodies, memory=max(population // 10, 1), mutation_rate=0.25)
    return _double_loop(study, goal, previous, bodies, population, cycles)


def _double_loop(
    study: Study, goal: Goal, previous: Outcome | None, optimiser: Optimiser, population: int, cycles: int
) -> Outcome:
    indexer = Indexer(study, goal)

    def converged(designs: Array) -> Array:
        indices = indexer(designs)
        indexer.start_from(-1)
        return indices

    penalised = Penalised(study, goal, converged, WEIGHTS[0])
    penalised.estimates = partial(indexer, iterations=WARM_ITERATIONS)
    rng = study.options.stream("design", study.task.method)
    start = previous.design if previous else None
    trail = swarm(penalised, optimiser, rng, population, cycles, start)
    details = {"population": population, "cycles": len(trail) - 1, "penalty": penalised.weight}
    return Outcome(penalised.best, penalised.feasible, trail, details=details)


def swarm(
    penalised: Penalised,
    optimiser: Optimiser,
    rng: np.random.Generator,
    population: int,
    cycles: int,
    start: Array | None = None,
    box: tuple[Array, Array] | None = None,
) -> list[Array]:
    """Run the optimiser, again with a heavier penalty if need be. Gives the best design after each cycle."""
    study = penalised.study
    lower, upper = box or (np.zeros(study.space.size), np.ones(study.space.size))
    trail: list[Array] = []
    for weight in WEIGHTS:
        penalised.reweigh(weight)
        if start is None:
            # The designs of the survey that best meet the rules, so that few members start undefined.
            members = study.survey[np.argsort(study.cost_and_violation(study.survey)[1], kind="stable")]
        else:
            spreads = np.append(0, np.geomspace(3e-3, 0.3, population - 1))[:, None]
            members = start + spreads * (upper - lower) * rng.normal(size=(population, len(start)))
        with study.structure.runtime.progress("Searching designs", cycles + 1) as advance:

            def watch(cycle: Cycle, advance: Callable[[int], None] = advance) -> None:
                trail.append(penalised.best)
                advance(1)

            search = optimiser(
                penalised,
                lower,
                upper,
                rng,
                population=population,
                cycles=cycles if start is None else max(cycles // 2, 1),
                initial=members,
                watch=watch,
            )
        if penalised.feasible and penalised.rank[2] - search.fitness < SETTLED:
            break
        start = search.best
    return trail
