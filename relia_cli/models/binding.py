"""A model joined to the runtime that executes it."""

from dataclasses import dataclass

from relia_cli.arrays import Array
from relia_cli.execution.runtime import Runtime
from relia_cli.models.declaration import Inputs, Model


@dataclass(frozen=True)
class SolverRuns:
    """The distinct points asked of a solver, and what became of them."""

    made: int = 0
    reused: int = 0  # found in the journal
    failed: int = 0
    first_error: str = ""
    kept_in: str = ""  # the folder that holds failed runs


class BoundModel:
    def __init__(self, model: Model, runtime: Runtime) -> None:
        self.model = model
        # None for a model of batches.
        self.runs: SolverRuns | None = None

    def __call__(self, inputs: Inputs, wanted: frozenset[str], split: bool = False) -> dict[str, Array]:
        """The outputs at a batch of points, NaN where a run failed."""
        function = (split and self.model.branches) or self.model.function
        assert function is not None
        return function(inputs, wanted)
