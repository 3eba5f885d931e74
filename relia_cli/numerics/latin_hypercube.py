"""Latin hypercube designs."""

import numpy as np

from relia_cli.arrays import Array


def latin_hypercube(rng: np.random.Generator, count: int, dimension: int, *, tries: int = 1) -> Array:
    """Points of the unit cube, one in each of the `count` slices of every axis.

    Of several `tries`, the design whose two nearest points lie furthest apart is kept.
    """
    slices = np.tile(np.arange(count, dtype=float)[:, None], (1, dimension))
    designs = [(rng.permuted(slices, axis=0) + rng.random(slices.shape)) / count for _ in range(tries)]
    return np.asarray(designs[0] if tries == 1 else max(designs, key=_least_gap))


def _least_gap(points: Array) -> float:
    squares = (points**2).sum(axis=1)
    gaps = squares[:, None] + squares - 2 * points @ points.T
    np.fill_diagonal(gaps, np.inf)
    return float(gaps.min())
