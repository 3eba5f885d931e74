"""The inner loop: FORM indices of a whole population of designs."""

import numpy as np

from relia_cli.arrays import Array
from relia_cli.design.goal import HOPELESS, Goal
from relia_cli.design.study import Study
from relia_cli.reliability.form_batch import RowPoints, form_batch

MAX_ITERATIONS = 25
UNREACHABLE = 40.0  # the index of a limit state that nothing fails


class Indexer:
    """Each search starts where the best design's ended, and again from each of the study's hints."""

    def __init__(self, study: Study, goal: Goal) -> None:
        self.study, self.names = study, goal.names
        self.warm: dict[str, Array] = {}  # (rows, starts, dimension)
        self.latest: dict[str, Array] = {}  # (rows, starts, designs, dimension)

    def __call__(self, designs: Array) -> Array:
        """Indices as (limit states, n)."""
        return np.array([self._of(name, designs) for name in self.names]).reshape(-1, len(designs))

    def start_from(self, design: int) -> None:
        """Warm later searches with the design points of one design of the last batch."""
        for name, points in self.latest.items():
            old = self.warm[name]
            self.warm[name] = np.where(np.isnan(points[:, :, design]), old, points[:, :, design])

    def _of(self, name: str, designs: Array) -> Array:
        structure, count = self.study.structure, len(designs)
        if name not in self.warm:
            self.warm[name] = np.vstack([np.zeros(structure.dimension), *self.study.hints.get(name, [])])[
                None
            ]
        starts = self.warm[name].shape[1]
        cases = self.study.space.values(np.tile(designs, (starts, 1)))
        warm = np.repeat(self.warm[name], count, axis=1)
        (found,) = form_batch(structure, [name], cases, warm=[warm], max_iterations=MAX_ITERATIONS)
        points = np.where(found.converged[..., None], found.u, np.nan)
        self.latest[name] = points.reshape(len(points), starts, count, -1)
        return _least(found, starts)


def _least(found: RowPoints, starts: int) -> Array:
    safe = found.origin > 0
    usable = np.isfinite(found.beta) & (found.slope > 0) & (found.converged | ((found.beta > 0) == safe))
    distance = np.where(usable, np.abs(found.beta), np.inf).reshape(len(safe), starts, -1).min(axis=1)
    beta = np.where(safe[:, : distance.shape[1]], distance, -distance)
    return np.asarray(np.clip(beta.min(axis=0), HOPELESS, UNREACHABLE))
