"""The first-order reliability method.

It takes the limit state to be flat at the nearest design point, so its p_f is off where the surface is
curved or there are other failure regions. The shared check finds out by how much.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from relia_cli.arrays import Array
from relia_cli.errors import Notice
from relia_cli.reliability.budget import Budget, BudgetSpent
from relia_cli.reliability.differences import MANY_LINES
from relia_cli.reliability.estimate import Estimate
from relia_cli.reliability.options import Options
from relia_cli.reliability.structure import LimitState
from relia_cli.reliability.survey import Survey
from relia_cli.reliability.weighted import all_alike

_TOO_NOISY = 0.03


def analyse(limit: LimitState, options: Options, known: Array | None = None) -> Estimate:
    """`known` holds further starts."""
    return first_order(find_design_points(limit, options, known), "form")


def find_design_points(limit: LimitState, options: Options, known: Array | None = None) -> Survey:
    budget = Budget(limit, options.max_calls or np.inf)
    survey = Survey(budget, options, thrifty=limit.structure.expensive)
    with suppress(BudgetSpent):
        if survey.thrifty:
            _search_thriftily(survey)
        elif options.starts == 1:
            _search_once(survey)
        else:
            search_widely(survey)
        if known is not None:
            survey.search_from(known)
            if not survey.thrifty:
                survey.follow_up(1.001 * known[survey.beyond(1.001 * known)])
    return survey


def search_widely(survey: Survey) -> None:
    survey.measure_noise(lines=MANY_LINES if survey.budget.left > 5000 else 1)
    survey.search_from_origin(try_corners=False)
    survey.explore()


def _search_once(survey: Survey) -> None:
    """One search, with more work only if it gives cause for doubt."""
    ended = survey.search_from_origin()
    if ended and survey.points and not _hides_a_slope(survey):
        return
    survey.measure_noise(lines=MANY_LINES)
    if survey.differences.central:
        survey.points.clear()
        ended = survey.search_from_origin()
    if not ended:
        survey.points.clear()  # the row that did not converge may hold the nearest point
    elif not survey.points:
        survey.explore()


def _hides_a_slope(survey: Survey) -> bool:
    """Whether a variable with no slope at all matters over a long step, as it does under rounding."""
    point = survey.points[0]
    idle = np.abs(point.alpha) < 1e-9
    if not idle.any():
        return False
    here, ahead, behind = survey.limit(point.u + np.outer([0.0, 0.5, -0.5], idle))
    return bool((ahead - here) * (behind - here) <= 0 and ahead != behind)


def _search_thriftily(survey: Survey) -> None:
    survey.measure_noise(lines=1)
    survey.search_from_origin()
    if not survey.points and np.isfinite(survey.origin).all():
        survey.widen_differences()
        survey.search_from_origin()
    dimension, starts = survey.limit.dimension, survey.options.starts
    if starts is not None and starts > 1:
        survey.search_from(2 * survey.rng.standard_normal((starts - 1, dimension)))
    elif starts is None and survey.points:
        # Two runs for each variable show a nearer failure that any one variable can cause alone.
        reach = max(0.0, survey.distance - 10 * survey.tolerance)
        probes = reach * np.vstack(
            [np.eye(dimension), -np.eye(dimension), -np.sign(survey.points[0].beta) * survey.points[0].alpha]
        )
        survey.witnesses = probes[survey.beyond(probes)]
        survey.search_from(survey.witnesses[:3])


def first_order(survey: Survey, method: str) -> Estimate:
    history, details = tuple(survey.history), noise_details(survey)
    if survey.settled:
        beta, points = survey.points[0].beta, tuple(survey.points)
        return Estimate(
            method, beta=beta, points=points, history=history, details=details, notices=_notices(survey)
        )
    if survey.plain_samples and not survey.points and not len(survey.witnesses):
        return Estimate(method, sampled=all_alike(survey.plain_samples, survey.origin_fails), history=history)
    if np.isfinite(survey.budget.cap):
        reason = "No design point was found within solver.max_calls. Raise it."
    elif survey.points:
        reason = (
            f"The search ended at β = {survey.points[0].beta:.3f}, but the limit state is crossed "
            "nearer than that, where the search did not converge. Use method auto, which samples."
        )
    else:
        reason = (
            f"The search for the design point did not converge (solver.max_iterations is "
            f"{survey.options.max_iterations}). Allow more iterations or starts, "
            "or use method auto, which samples."
        )
    return Estimate(method, converged=False, reason=reason, history=history, details=details)


def noise_details(survey: Survey) -> dict[str, Any]:
    differences = survey.differences
    return {"noise": differences.noise, "difference_step": differences.step} if differences.central else {}


def _notices(survey: Survey) -> tuple[Notice, ...]:
    name, notices = survey.limit.name, []
    if survey.differences.noise >= _TOO_NOISY:
        message = (
            f"{name}: the limit state is rounded or noisy enough to move β by about "
            f"{2 * survey.differences.noise:.2f}. Have the model print more digits, or use a sampling method."
        )
        notices.append(Notice("noisy_model", message))
    if survey.undefined_edge:
        message = f"{name}: the design point is at the edge of an undefined region, which counts as failure."
        notices.append(Notice("undefined_samples", message))
    return tuple(notices)
