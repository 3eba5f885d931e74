"""Nearest points that HL-RF cannot settle on: corners, jumps and the edges of undefined regions."""

from collections.abc import Callable

import numpy as np

from relia_cli.arrays import Array, Mask
from relia_cli.reliability.differences import Differences
from relia_cli.reliability.rays import lengths, pull_to_boundary

_POPULATION = 48
_FULL_COVARIANCE_UP_TO = 40


def cut_to_corner(
    depth: Callable[[Array], Array], start: Array, differences: Differences, max_iterations: int
) -> Array | None:
    """The nearest point of {depth <= 0} where several smooth faces meet, by cutting planes."""
    from scipy.optimize import nnls

    u, planes = start, np.empty((0, len(start) + 1))
    target = np.append(np.zeros(len(start)), 1.0)
    for iteration in range(max_iterations):
        value = depth(u[None])
        (gradient,) = differences.gradient(lambda v, _: depth(v), u[None], value, np.zeros(1, dtype=np.intp))
        slope = float(np.linalg.norm(gradient))
        if not (np.isfinite(value[0]) and 0 < slope < np.inf):
            return None
        normal, gap = gradient / slope, float(value[0]) / slope
        if iteration and abs(gap) < 1e-5 + 3 * differences.noise:
            return u
        if gap < 0:
            # The point is inside, so an older tangent of this face must have cut into the region.
            planes = planes[planes[:, :-1] @ -normal < 0.8]
        planes = np.vstack([planes, np.append(-normal, gap - normal @ u)])
        # The least-distance point of the planes, as non-negative least squares (Lawson and Hanson).
        residue = planes.T @ nnls(planes.T, target, maxiter=50 * len(planes))[0] - target
        if residue[-1] > -1e-5:
            return None
        u = -residue[:-1] / residue[-1]
    return None


def evolve_direction(
    inside: Callable[[Array], Mask], start: Array, spread: float, generations: int, rng: np.random.Generator
) -> Array | None:
    """The nearest point of a region, from a point in it, asking only whether points are inside.

    An evolution strategy (CMA-ES with rank-μ updates) turns the ray to where it meets the region soonest.
    """
    dimension = len(start)
    (best,) = pull_to_boundary(inside, start[None], halvings=30)
    radius = float(np.linalg.norm(best))
    if dimension == 1 or radius < 1e-6:
        return np.asarray(best)
    parents = _POPULATION // 4
    weights = np.log(parents + 0.5) - np.log(np.arange(1, parents + 1))
    weights /= weights.sum()
    effective = 1 / np.sum(weights**2)
    learning = min(0.5, 3 * effective / ((dimension + 1) ** 2 + effective))
    fading = (effective + 2) / (dimension + effective + 5)
    mean, path, spread = best / radius, np.zeros(dimension), spread / np.sqrt(dimension)
    shaped = dimension <= _FULL_COVARIANCE_UP_TO
    shape = root = np.eye(dimension if shaped else 1)
    for _ in range(generations):
        draws = rng.standard_normal((_POPULATION, dimension))
        steps = draws @ root if shaped else draws
        rays = mean + spread * steps
        rays /= lengths(rays)[:, None]
        reach = _distances(inside, rays, radius, min(1.0, 6 * spread * np.sqrt(dimension)))
        chosen = np.argsort(reach, kind="stable")[:parents]
        if reach[chosen[0]] < radius:
            radius, best = float(reach[chosen[0]]), reach[chosen[0]] * rays[chosen[0]]
        if spread < 1e-7 or reach[chosen[-1]] - radius < 2e-6 * radius > abs(reach[chosen[0]] - radius):
            return np.asarray(best)
        if not np.isfinite(reach[chosen[parents // 2]]):
            mean, spread = best / radius, spread / 2
            continue
        share = weights * np.isfinite(reach[chosen])
        share /= share.sum()
        mean = share @ rays[chosen]
        mean /= np.linalg.norm(mean)
        path = (1 - fading) * path + np.sqrt(fading * (2 - fading) * effective) * (share @ draws[chosen])
        spread *= float(np.exp(np.clip(fading / 2 * (path @ path / dimension - 1) / 1.5, -0.5, 0.5)))
        if shaped:
            # Moving along the ray changes nothing, so the covariance forgets that direction.
            across = steps[chosen] - np.outer(steps[chosen] @ mean, mean)
            shape = (1 - learning) * shape + learning * (across.T * share) @ across
            variances, axes = np.linalg.eigh(shape)
            shape, spread = shape / variances[-1], spread * float(np.sqrt(variances[-1]))
            root = (axes * np.sqrt(np.maximum(variances / variances[-1], 1e-14))) @ axes.T
        spread = min(spread, 0.5)
    return None


def _distances(inside: Callable[[Array], Mask], rays: Array, radius: float, window: float) -> Array:
    """How far along each ray the region starts, looking only near `radius`; infinite for a miss."""
    outer, inner = np.full(len(rays), radius * (1 - window)), np.full(len(rays), radius * (1 + window))
    hit = inside(rays * inner[:, None])
    reach = np.full(len(rays), np.inf)
    if hit.any():
        rays, outer, inner = rays[hit], outer[hit], inner[hit]
        for _ in range(11 + max(0, min(8, int(np.log2(window / 1e-3))))):
            middle = (outer + inner) / 2
            within = inside(rays * middle[:, None])
            inner, outer = np.where(within, middle, inner), np.where(within, outer, middle)
        reach[hit] = inner
    return reach
