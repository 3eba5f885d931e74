"""The table of reliability methods. Each module is imported only when its method is chosen."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal


@dataclass(frozen=True)
class Method:
    """How a method treats the limit states.

    - `point`: finds design points of each; the answer is checked, and the system is built from the points.
    - `sample`: is applied to each, and to the system as one more limit state.
    - `whole`: takes the structure and answers for everything at once.
    """

    module: str
    function: str
    kind: Literal["point", "sample", "whole"]
    summary: str
    # What its search takes up when the check finds a nearer failure. A swarm gets no gradient-found point.
    resumes_from: Literal["points", "samples"] | None = None

    def load(self) -> Any:
        return getattr(import_module(f"relia_cli.reliability.{self.module}"), self.function)


METHODS = {
    "auto": Method("auto", "analyse", "sample", "every design point that matters, then sampling"),
    "form": Method("form", "analyse", "point", "first-order reliability method (improved HL-RF)", "points"),
    "sorm": Method("sorm", "analyse", "point", "FORM with a correction for curvature", "points"),
    "abc": Method("swarm", "analyse_abc", "point", "the design point by artificial bee colony", "samples"),
    "cbo": Method("swarm", "analyse_cbo", "point", "the design point by colliding bodies", "samples"),
    "mcs": Method("mcs", "analyse_all", "whole", "Monte Carlo simulation"),
    "importance": Method("importance", "analyse", "sample", "importance sampling over all failure regions"),
    "subset": Method("subset", "analyse", "sample", "subset simulation"),
    "rsm": Method("rsm", "analyse", "point", "FORM on a response surface refitted at the design point"),
    "active": Method("active", "analyse", "sample", "sampling on a surrogate that picks its own model runs"),
}
