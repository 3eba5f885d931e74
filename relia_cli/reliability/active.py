"""Sampling on a surrogate that picks its own model runs.

Each round fits an LS-SVM to the runs so far, samples it, and runs the model where that would settle the most
probability of doubtful sign. The interval spans the probabilities of the surely and the possibly failed
regions. Once it is narrow, a few runs in the least explored directions test it before it is believed.

A failure region that leaves no trace in g at any of the runs cannot be seen.
"""

from dataclasses import dataclass, replace

import numpy as np

from relia_cli.arrays import Array, Mask
from relia_cli.errors import Notice
from relia_cli.numerics.kernels import squared_distances
from relia_cli.probability.normal import normal_quantile
from relia_cli.reliability.active_belief import Belief, Scores, form_belief
from relia_cli.reliability.active_sampling import Proposal
from relia_cli.reliability.estimate import DesignPoint, Estimate, Sampled
from relia_cli.reliability.model_runs import ModelRuns
from relia_cli.reliability.options import Options
from relia_cli.reliability.rays import lengths
from relia_cli.reliability.structure import LimitState, fails
from relia_cli.reliability.surface_points import surface_points

_Z95 = 1.96
_COV = 0.025
_ROUND_SAMPLES, _FINAL_SAMPLES = 5000, 25_000
# Below this probability (β = 7), a failure is not sought and one that is found is not refined.
_NEGLIGIBLE = 1e-12
_REMEMBERED_SURPRISES = 12


@dataclass(frozen=True)
class _Bounds:
    """The probability of the rarer outcome, which is survival where p_f is over a half."""

    lower: float
    estimate: float
    upper: float

    @classmethod
    def of(cls, z: Array, weights: Array) -> "_Bounds":
        return cls(*(float(weights[z <= level].sum()) for level in (-_Z95, 0.0, _Z95)))

    def within(self, tolerance: float) -> bool:
        if self.upper < _NEGLIGIBLE:
            return self.estimate == 0 or self.upper < 10 * self.lower
        return self.upper - self.lower <= 2 * tolerance * self.estimate


def analyse(limit: LimitState, options: Options, paid: list[Array] | None = None) -> Estimate:
    """Pass one `paid` list to every limit state of a memoised model, so that each learns from the others' runs."""
    runs = ModelRuns(limit, options.max_calls or min(150 + 25 * limit.dimension, 500), paid)
    if not len(runs.u):
        # Not seeded by the limit state's name, so that one set of solver runs serves them all.
        design = _first_design(options.stream("active"), limit.dimension)
        if runs.left < len(design):
            reason = f"Its first design needs {len(design) + 1} model calls. Raise solver.max_calls."
            return Estimate("active", converged=False, reason=reason)
        runs.run(design)
    with limit.structure.runtime.progress(f"active: {limit.name}", None) as advance:
        learner = _Learner(runs, options)
        while learner.round():
            advance(1)
    return learner.estimate()


def _first_design(rng: np.random.Generator, dimension: int) -> Array:
    """The origin, and opposite pairs of points in well spread directions at the distances of usual failures."""
    directions = _on_sphere(rng, 500, dimension)
    pairs = max(dimension + 1, 4)
    chosen = directions[:1]
    for _ in range(pairs - 1):
        chosen = np.vstack([chosen, directions[np.abs(directions @ chosen.T).max(axis=1).argmin()]])
    radii = np.linspace(2.0, 4.0, 2 * pairs)[:, None]
    return np.vstack([np.zeros(dimension), rng.permutation(radii) * np.vstack([chosen, -chosen])])


def _on_sphere(rng: np.random.Generator, count: int, dimension: int) -> Array:
    points = rng.standard_normal((count, dimension))
    return points / lengths(points)[:, None]


class _Learner:
    def __init__(self, runs: ModelRuns, options: Options) -> None:
        limit = runs.limit
        self.runs = runs
        self.rng = options.stream("active", limit.name)
        self.batch = options.batch or (2 if limit.structure.expensive else 4)
        self.tolerance = 2 * (options.cov or _COV)
        self.proposal = Proposal.wide(limit.dimension)
        self.side = -1.0 if fails(runs.g[:1])[0] else 1.0  # −1 where survival is the rarer outcome
        self.surprises: list[float] = []
        self.history: list[dict[str, float]] = []
        self.scouted = self.settled = False
        self.tuned_at = len(runs.u)
        self.belief = form_belief(runs, None, retune=True, caution=1.0)

    def round(self) -> bool:
        """Judge the present belief and, unless it will do, run a batch. Says whether a batch was run."""
        u, weights, scores = self._sample(_ROUND_SAMPLES)
        bounds = _Bounds.of(self.side * scores.z, weights)
        if bounds.within(self.tolerance) and self.scouted:
            # The verdict is not left to a small sample or to kernels tuned on fewer runs.
            self._update(retune=len(self.runs.u) > self.tuned_at)
            u, weights, scores = self._sample(_FINAL_SAMPLES)
            bounds = _Bounds.of(self.side * scores.z, weights)
        narrow = bounds.within(self.tolerance) and not self._blind()
        lower, pf, upper = self._as_failure(bounds)
        self.history.append(
            {
                "step": len(self.history),
                "model_calls": self.runs.calls,
                "pf": pf,
                "pf_lower": lower,
                "pf_upper": upper,
            }
        )
        self.settled = narrow and self.scouted
        if self.settled or self.runs.left <= 0:
            return False

        # As runs pile up, each fit costs more and each run teaches less.
        count = self.batch * (1 + len(self.runs.u) // 150)
        chosen = self.belief.most_telling(u, weights, scores, count, self.rng)
        self.surprises += self.belief.surprises(*self._run(chosen))
        surprised = max(self.surprises[-count:], default=0) > 3
        if (narrow or not len(chosen) or self._blind()) and self.runs.left > 0:
            scouts, rows = self._run(self._scouts(bounds))
            self.scouted = not self._rare(rows.min(axis=0)).any() or bounds.estimate > 0.1
            surprised = True
        self._update(retune=surprised or len(self.runs.u) >= 1.12 * self.tuned_at)
        return True

    def _run(self, u: Array) -> tuple[Array, Array]:
        rows = self.runs.run(u, self.belief.g)
        return u[: rows.shape[1]], rows

    def _update(self, *, retune: bool) -> None:
        # Forecasts that missed by more than the machine expected widen its deviations in proportion.
        recent = np.minimum(self.surprises[-_REMEMBERED_SURPRISES:], 5.0)
        caution = max(1.0, float(np.sqrt(np.mean(recent**2)))) if len(recent) else 1.0
        self.belief = form_belief(self.runs, self.belief, retune=retune, caution=caution)
        self.tuned_at = len(self.runs.u) if retune else self.tuned_at

    def _sample(self, count: int) -> tuple[Array, Array, Scores]:
        """Sample the belief, first moving the proposal until it covers the possibly rare region."""
        for _ in range(5):
            u, weights = self.proposal.draw(self.rng, count)
            scores = self.belief.scores(u)
            if weights[self.side * scores.z <= 0].sum() > 0.6:
                self.side = -self.side
            target = np.zeros(len(u))
            for level in (0.0, _Z95):
                inside = weights * (self.side * scores.z <= level)
                target += inside / (inside.sum() or 1.0)
            self.proposal = Proposal.covering(u, target, self.rng)
            if not target.any() or target.sum() ** 2 > 0.02 * count * (target @ target):
                break
        return u, weights, scores

    def _rare(self, g: Array) -> Mask:
        return fails(g) == (self.side > 0)

    def _blind(self) -> bool:
        """Whether every run gave the same, so that the surrogate has nothing to go on."""
        g = self.runs.g
        return bool((g == g[0]).all() or np.isnan(g).all())

    def _scouts(self, bounds: _Bounds) -> Array:
        """Points believed ordinary and far from every run, as far out as a region could lie and still matter."""
        dimension = self.runs.limit.dimension
        radius = max(-normal_quantile(max(0.01 * bounds.estimate, _NEGLIGIBLE)), 3.0)
        candidates = radius * _on_sphere(self.rng, 2000, dimension)
        if dimension == 1 or self._blind():
            candidates *= self.rng.uniform(0.3, 1, (len(candidates), 1))
        ordinary = self.side * self.belief.margin(candidates) > 0
        candidates = candidates[ordinary] if ordinary.any() else candidates
        gaps, chosen = squared_distances(candidates, self.runs.u).min(axis=1), []
        for _ in range(min(dimension + 3, 12)):
            chosen.append(int(gaps.argmax()))
            gaps = np.minimum(gaps, squared_distances(candidates, candidates[chosen[-1:]])[:, 0])
        return np.asarray(candidates[np.unique(chosen)])

    def _as_failure(self, bounds: _Bounds) -> tuple[float, float, float]:
        lower, estimate, upper = (min(p, 1.0) for p in (bounds.lower, bounds.estimate, bounds.upper))
        return (lower, estimate, upper) if self.side > 0 else (1 - upper, 1 - estimate, 1 - lower)

    def estimate(self) -> Estimate:
        details = {**self.runs.details(), "batch": self.batch}
        empty = Estimate("active", history=tuple(self.history), details=details)
        bounds, cov, samples = self._integrate()
        if bounds.estimate == 0 and self.side < 0:
            reason = f"The surrogate has no safe region after {len(self.runs.u)} runs. Check the limit state's sign."
            return replace(empty, converged=False, reason=reason)
        if bounds.estimate == 0 and self._rare(self.runs.g).any() and not self.settled:
            reason = "Some runs failed, but too few to outline a failure region. Raise solver.max_calls."
            return replace(empty, converged=False, reason=reason)
        if self._blind():
            bounds = _Bounds(0.0, 0.0, 1 - 0.05 ** (1 / len(self.runs.u)))
        elif bounds.estimate == 0:
            bounds = _Bounds(0.0, 0.0, max(bounds.upper, _NEGLIGIBLE))
        lower, pf, upper = self._as_failure(bounds)
        beta = -self.side * normal_quantile(bounds.estimate) if pf else None
        sampled = Sampled(pf, (lower, upper), cov, samples, beta=beta)
        points = self._design_points() if pf else ()
        return replace(empty, sampled=sampled, points=points, notices=self._notices(bounds))

    def _integrate(self) -> tuple[_Bounds, float | None, int]:
        """Sample until the sampling error is small beside the tolerance, and add it to the interval."""
        parts, squares, samples = [], 0.0, 0
        while True:
            u, weights, scores = self._sample(_FINAL_SAMPLES)
            bounds = _Bounds.of(self.side * scores.z_with_noise, weights)
            parts.append((bounds.lower, bounds.estimate, bounds.upper))
            squares += float((weights[self.side * scores.z <= 0] ** 2).sum()) - bounds.estimate**2 / len(u)
            samples += len(u)
            lower, estimate, upper = np.mean(parts, axis=0).tolist()
            error = max(squares, 0.0) ** 0.5 / len(parts)
            if error <= 0.12 * max(self.tolerance * estimate, (upper - lower) / 2) or len(parts) == 20:
                break
        lower = max(estimate - float(np.hypot(estimate - lower, 2.6 * error)), 0.0)
        upper = estimate + float(np.hypot(upper - estimate, 2.6 * error))
        cov = (upper - lower) / (2 * _Z95 * estimate) if estimate else None
        return _Bounds(lower, estimate, upper), cov, samples

    def _design_points(self) -> tuple[DesignPoint, ...]:
        starts = np.vstack([np.zeros(self.runs.limit.dimension), self.proposal.centres])
        points = surface_points(self.belief.margin, starts)
        # Further ones carry under a hundredth of the probability, so no runs were spent on them.
        points = [point for point in points if point.beta**2 < points[0].beta ** 2 + 9]
        if (surface := self.belief.surface) and len(surface.rows) > 1:
            points = [replace(point, row=int(surface(point.u[None]).argmin())) for point in points]
        return tuple(points)

    def _notices(self, bounds: _Bounds) -> tuple[Notice, ...]:
        lower, _, upper = self._as_failure(bounds)
        span = f"p_f may lie anywhere from {lower:.3g} to {upper:.3g}"
        notices = []
        if not self.settled:
            message = (
                f"The budget of {self.runs.max_calls} model calls ran out before the surrogate was confirmed:"
                f" {span}, or beyond. Raise solver.max_calls."
            )
            notices.append(Notice("precision_not_met", message))
        elif bounds.estimate > _NEGLIGIBLE and not bounds.within(2 * self.tolerance):
            message = f"The model's output is rounded, noisy or too rough for the surrogate: {span}."
            notices.append(Notice("precision_not_met", message))
        return (*notices, *self.runs.notices())
