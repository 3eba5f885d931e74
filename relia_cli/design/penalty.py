"""Cost plus a penalty for each miss: the fitness that the population methods minimise."""

from collections.abc import Callable

import numpy as np

from relia_cli.arrays import Array
from relia_cli.design.goal import Goal, shortfall
from relia_cli.design.study import Study

PADDING = 1e-4  # above each target, since two FORM searches agree only so far
RULE_WEIGHT = 5.0  # a rule missed by its typical size counts as this many units of β
UNDEFINED_SHORTFALL = 1e3


class Penalised:
    """A fitness that remembers the best design it was shown: feasible and cheapest, or else the nearest.

    `weight` is the share of the cost charged for each unit of β that is missing. A light penalty keeps the
    valley along the constraints wide, but one that is too light puts the minimum outside them.
    """

    def __init__(self, study: Study, goal: Goal, indices: Callable[[Array], Array], weight: float) -> None:
        self.study, self.goal, self.indices, self.weight = study, goal, indices, weight
        self.padding = PADDING if len(study.space.discrete) < study.space.size else -1e-10
        # Quicker than `indices`, which then serves only the designs that would set a record.
        self.estimates: Callable[[Array], Array] | None = None
        self.record = np.inf
        self.best = study.survey[0]
        self.rank = (np.inf, np.inf, np.inf)  # violation of the rules, shortfall, cost level

    @property
    def feasible(self) -> bool:
        return self.rank[:2] == (0, 0)

    def __call__(self, points: Array) -> Array:
        designs = self.study.space.snap(points)
        cost, broken = self.study.cost_and_violation(designs)
        level = np.nan_to_num(self.study.cost_level(cost), nan=np.inf)
        missing = self._missing((self.estimates or self.indices)(designs))

        def fitness() -> Array:
            return np.asarray(level + self.weight * (missing + RULE_WEIGHT * broken))

        first, fittest = int(np.lexsort((level, missing, broken))[0]), int(fitness().argmin())
        leaders = [first] * bool((broken[first], missing[first], level[first]) < self.rank)
        leaders += [fittest] * bool(fitness()[fittest] < self.record and fittest not in leaders)
        if leaders and self.estimates:
            missing[leaders] = self._missing(self.indices(designs[leaders]))
        for k in leaders:
            self.record = min(self.record, fitness()[k])
            if (rank := (broken[k], missing[k], level[k])) < self.rank:
                self.best, self.rank = designs[k], rank
        return fitness()

    def reweigh(self, weight: float) -> None:
        self.weight, self.record = weight, np.inf

    def _missing(self, indices: Array) -> Array:
        missing = shortfall(self.goal.surplus(indices - self.padding))
        return np.asarray(np.nan_to_num(missing, nan=UNDEFINED_SHORTFALL))
