"""What a model declares once, for validation, help and docs alike."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from relia_cli.arrays import Array

# A batch of points, in the shapes of `relia_cli.arrays`; a choice is its text.
Inputs: TypeAlias = Mapping[str, Any]
# One point: a float, a list of floats or a choice's text for each name.
Point: TypeAlias = Mapping[str, Any]
BatchFunction: TypeAlias = Callable[[Inputs, frozenset[str]], dict[str, Array]]


class SolverFailure(Exception):
    """One solver run gave no result. The point is undefined."""


@dataclass(frozen=True)
class Range:
    lower: float = -math.inf
    upper: float = math.inf
    lower_open: bool = False
    upper_open: bool = False

    def holds(self, value: float) -> bool:
        above = value > self.lower if self.lower_open else value >= self.lower
        below = value < self.upper if self.upper_open else value <= self.upper
        return above and below and math.isfinite(value)

    def __str__(self) -> str:
        parts = []
        if self.lower > -math.inf:
            parts.append(f"{'>' if self.lower_open else '>='} {self.lower:g}")
        if self.upper < math.inf:
            parts.append(f"{'<' if self.upper_open else '<='} {self.upper:g}")
        return " and ".join(parts) or "any"


ANY = Range()
POSITIVE = Range(0, lower_open=True)
NOT_NEGATIVE = Range(0)


@dataclass(frozen=True)
class Input:
    """`list` must be a list and sets the number of rows; `per_row` is such a list or one number for all."""

    name: str
    unit: str = ""
    description: str = ""
    valid: Range = ANY
    default: float | str | None = None  # None: required
    kind: Literal["number", "list", "per_row", "choice", "any"] = "number"
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Output:
    name: str
    unit: str = ""
    description: str = ""
    is_list: bool = False


@dataclass(frozen=True)
class Model:
    """A model has either a `function` of batches or a `solver` of single points."""

    name: str
    summary: str
    inputs: tuple[Input, ...]
    outputs: tuple[Output, ...]
    # (inputs, wanted outputs) -> at least those outputs; NaN where undefined.
    function: BatchFunction | None = None
    # Point -> every output; raises SolverFailure. It must pickle, to reach a worker.
    solver: Callable[[Point], Point] | None = None
    # A call costs a real solver run, so methods spend few.
    expensive: bool = False
    # (input name, message) for each rule between inputs that the point breaks.
    conflicts: Callable[[Point], list[tuple[str, str]]] | None = None
    # A message for each valid choice at the point that errs on the unsafe side.
    cautions: Callable[[Point], list[str]] | None = None
    # As `function`, but an output that is a least of smooth branches comes as the list of them.
    branches: BatchFunction | None = None
    # JSON-ready geometry and fields at one point, for drawings.
    drawing: Callable[[Point], dict[str, Any]] | None = None
    # Changes whenever the solver's results could; part of the journal's key.
    fingerprint: str = ""
    assumptions: tuple[str, ...] = ()
