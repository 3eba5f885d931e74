"""`relia rbdo`: the cheapest design, confirmed by a fresh analysis."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relia_cli.arrays import Array
from relia_cli.design.goal import Goal
from relia_cli.design.space import DesignSpace
from relia_cli.design.strategies import STRATEGIES
from relia_cli.design.study import Outcome, Study
from relia_cli.design.task import DesignTask
from relia_cli.dispatch.optimisation_goals import first_goal, next_goal
from relia_cli.dispatch.optimisation_report import report
from relia_cli.dispatch.optimisation_trial import Trial
from relia_cli.errors import AnalysisError, InputError, Mistake
from relia_cli.execution.runtime import Runtime
from relia_cli.problem import Problem
from relia_cli.reliability.structure import Structure
from relia_cli.result import Result

MAX_SEARCHES = 8
MAX_EXPENSIVE_SEARCHES = 4


def rbdo(problem: Problem, runtime: Runtime, *, deterministic: bool = False) -> Result:
    task = _task(problem, deterministic)
    structure = problem.structure(runtime)
    study = Study(
        replace(structure, stop_if_undefined=False), task, problem.options, DesignSpace(task.variables)
    )
    search = _searcher(study)
    goal: Goal | None = first_goal(study)
    outcome: Outcome | None = None
    trials: list[Trial] = []
    outcomes: list[Outcome] = []
    trail: list[Array] = []
    analyses: list[Result] = []
    with np.errstate(all="ignore"):
        while goal is not None and len(trials) < (
            MAX_EXPENSIVE_SEARCHES if structure.expensive else MAX_SEARCHES
        ):
            outcome, searched = search(goal, outcome)
            trail += outcome.trail
            known = next(
                (each for each in trials if np.abs(each.design - outcome.design).max() < 1e-12), None
            )
            if known is None:
                trial = Trial.of(problem, runtime, searched, goal, outcome.design)
                analyses.append(trial.analysis)
            else:
                trial = replace(known, study=searched, goal=goal)
            goal = next_goal(trial, trials)
            trials.append(trial)
            outcomes.append(outcome)
            hopeless = not outcome.feasible and (task.measure == "form" or len(trials) > 1)
            if hopeless or (known is not None and trial.feasible):
                break
        best = min(reversed(range(len(trials))), key=lambda k: trials[k].rank)
        outcome = (
            outcomes[best]
            if trials[best].feasible
            else replace(outcomes[best], feasible=outcomes[-1].feasible)
        )
        result = report(trials[best], outcome, trail, len(analyses))
    return _with_totals(replace(result, problem=problem.data), structure, analyses)


def _task(problem: Problem, deterministic: bool) -> DesignTask:
    if problem.design is None:
        remedy = (
            "Add one with `variables`, `minimize` and `target_beta`; `relia run` analyses the file as it is."
        )
        raise InputError(
            Mistake("There is no design block to optimise.", remedy, "design"), str(problem.source or "")
        )
    task = replace(problem.design, deterministic=deterministic or problem.design.deterministic)
    if not task.targets and not task.deterministic:
        remedy = "Add it, or pass --target-beta or --deterministic."
        raise InputError(
            Mistake("There is no target index.", remedy, "design.target_beta"), str(problem.source or "")
        )
    return task


def _searcher(study: Study) -> Callable[[Goal, Outcome | None], tuple[Outcome, Study]]:
    """The search gives its outcome and the study that it ran on: for an expensive model, a surface."""
    optimise = STRATEGIES[study.task.method].load()
    if not study.structure.expensive:
        _check_model_works(study)
        return lambda goal, previous: (optimise(study, goal, previous), study)
    from relia_cli.design.expensive import SurfaceSearch

    on_surface = SurfaceSearch(study, optimise)
    return lambda goal, previous: (on_surface(goal, previous), on_surface.study)


def _check_model_works(study: Study) -> None:
    names = study.structure.limit_states
    margins = study.raw_at_means(study.survey, [f"limit_states.{name}" for name in names])
    model = study.structure.program.model
    if model is not None and model.last_error and any(np.isnan(margin).all() for margin in margins):
        raise AnalysisError(
            f"The model fails at the variables' means for each design tried. {model.last_error}"
        )


def _with_totals(result: Result, searched: Structure, analyses: list[Result]) -> Result:
    """The calls of the search and of every analysis."""
    runs = searched.program.model.runs if searched.program.model else None
    counts = [each.solver_runs or {} for each in analyses]
    return replace(
        result,
        model_calls=searched.model_calls + sum(each.model_calls for each in analyses),
        solver_runs=runs
        and {kind: getattr(runs, kind) + sum(each.get(kind, 0) for each in counts) for kind in counts[0]},
    )
