"""One method applied to every limit state of a structure, and to their system."""

from dataclasses import replace

from relia_cli.arrays import Array
from relia_cli.reliability import check, systems
from relia_cli.reliability.estimate import Analysis, Estimate
from relia_cli.reliability.methods import METHODS
from relia_cli.reliability.options import Options
from relia_cli.reliability.structure import LimitState, Structure


def analyse(structure: Structure, options: Options) -> Analysis:
    method = METHODS[options.method]
    if method.kind == "whole":
        analysis: Analysis = method.load()(structure, options)
        return analysis
    has_system = len(structure.limit_states) > 1
    waiting = len(structure.limit_states) + (has_system and method.kind == "sample")
    spent_before = structure.model_calls

    def with_share_of_calls() -> Options:
        """`max_calls` is for the whole analysis, the caller's run at the means and the system's scaling included."""
        if options.max_calls is None:
            return options
        left = options.max_calls - (structure.model_calls - spent_before) - 1 - has_system
        return replace(options, max_calls=max(2, left // waiting))

    estimates = {}
    with structure.runtime.progress("Limit states", waiting) as advance:
        for name in structure.limit_states:
            estimates[name] = _estimate(structure.limit_state(name), with_share_of_calls())
            waiting -= 1
            advance(1)
        if not has_system:
            return Analysis(estimates)
        system = _system(structure, estimates, with_share_of_calls() if waiting else options)
    return Analysis(estimates, system, systems.shares(structure, system, estimates))


def _estimate(limit: LimitState, options: Options) -> Estimate:
    method = METHODS[options.method]
    function = method.load()
    estimate: Estimate = function(limit, options)
    if method.kind != "point" or not estimate.converged or not check.is_wanted(limit, options):
        return estimate

    def resume(points: Array, samples: Array) -> Estimate:
        resumed: Estimate = function(limit, options, points if method.resumes_from == "points" else samples)
        return resumed

    return check.checked(limit, options, estimate, resume if method.resumes_from else None)


def _system(structure: Structure, estimates: dict[str, Estimate], options: Options) -> Estimate:
    if unknown := [name for name in systems.members(structure) if not estimates[name].converged]:
        return Estimate(
            options.method, converged=False, reason=f"There is no answer for {', '.join(unknown)}."
        )
    if METHODS[options.method].kind == "sample":
        system = _estimate(systems.system_limit_state(structure, estimates), options)
        return systems.within_bounds(structure, system, estimates)
    system = systems.first_order_system(structure, estimates, options)
    if not system.converged or not check.is_wanted(structure.limit_state("system"), options):
        return system
    return check.checked_system(systems.system_limit_state(structure, estimates), options, system)
