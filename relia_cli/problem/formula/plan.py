"""The shortest run of NumPy calls that gives some nodes of a graph."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from relia_cli.arrays import Array, Values
from relia_cli.errors import AnalysisError
from relia_cli.problem.formula.graph import UNKNOWN_ROWS, Graph, Node, function_of
from relia_cli.problem.formula.operations import whole_power

# (the model node's arguments, the wanted outputs) -> outputs
ModelCall = Callable[[Sequence[Array], frozenset[str]], Mapping[str, Array]]


class _Call(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[int, ...]
    result: int
    last_used: tuple[int, ...]
    # An argument that nothing else needs, so that the result may be written over it.
    spare: int | None


class Plan:
    """All that does not depend on the given names is folded. A plan is never changed, so threads share it."""

    def __init__(
        self, graph: Graph, wanted: Sequence[int], given: Collection[str], model: ModelCall | None = None
    ) -> None:
        def is_given(node: Node) -> bool:
            return node.operation == "variable" or (node.operation == "name" and node.detail in given)

        self._inputs: list[tuple[int, str]] = []
        self._start: list[Any] = []
        slots: dict[int, int] = {}
        work: list[tuple[Callable[..., Any], tuple[int, ...], int]] = []
        needed = graph.sources(wanted, stop=lambda index: is_given(graph[index]))
        outputs = frozenset(graph[i].detail for i in needed if graph[i].operation in ("output", "branches"))
        for index in needed:
            node = graph[index]
            if node.operation == "name" and not is_given(node):
                slots[index] = slots[node.arguments[0]]
                continue
            slot = slots[index] = len(self._start)
            self._start.append(None)
            if is_given(node):
                self._inputs.append((slot, node.detail))
                continue
            arguments = tuple(slots[part] for part in node.arguments)
            if node.value is not None and all(self._start[part] is not None for part in arguments):
                self._start[slot] = node.value
                node.value.flags.writeable = False
            elif node.operation == "model":
                assert model is not None
                work.append((partial(_run_model, model, outputs), arguments, slot))
            else:
                function, arguments = self._fastest(node, arguments)
                if any(graph[part].rows == UNKNOWN_ROWS for part in node.arguments):
                    function = partial(_on_unknown_rows, function)
                work.append((function, arguments, slot))
        self._results = [slots[index] for index in wanted]
        self._calls = self._with_lifetimes(work)

    def _fastest(self, node: Node, arguments: tuple[int, ...]) -> tuple[Callable[..., Any], tuple[int, ...]]:
        if node.operation in ("output", "branches"):
            return partial(_output, node.detail, node.operation == "output" and not node.rows), arguments
        exponent = self._start[arguments[1]] if node.operation == "^" else None
        if exponent is None or exponent.ndim or exponent == 0:
            return function_of(node.operation, node.detail), arguments
        if exponent in (2, 0.5):
            return np.square if exponent == 2 else np.sqrt, arguments[:1]
        if abs(exponent) <= 16 and exponent % 1 == 0:
            return partial(whole_power, int(exponent)), arguments[:1]
        return np.power if np.isfinite(exponent) else function_of("^", None), arguments

    def _with_lifetimes(self, work: list[tuple[Callable[..., Any], tuple[int, ...], int]]) -> list[_Call]:
        # Only a ufunc surely makes a new array, and only a ufunc surely keeps no view of its argument.
        own = {slot for function, _, slot in work if isinstance(function, np.ufunc)}
        own -= {slot for function, parts, _ in work if not isinstance(function, np.ufunc) for slot in parts}
        alive = set(self._results)
        calls = []
        for function, arguments, result in reversed(work):
            last_used = tuple({slot: None for slot in arguments if slot not in alive})
            alive.update(last_used)
            calls.append(
                _Call(function, arguments, result, last_used, next((s for s in last_used if s in own), None))
            )
        return calls[::-1]

    def __call__(self, given: Values) -> list[Array]:
        values = self._start.copy()
        for slot, name in self._inputs:
            values[slot] = np.asarray(given[name], dtype=float)
        for function, slots, result, last_used, spare in self._calls:
            arguments = [values[slot] for slot in slots]
            if spare is not None and _fits(values[spare], arguments):
                values[result] = function(*arguments, out=values[spare])
            else:
                values[result] = function(*arguments)
            for slot in last_used:
                values[slot] = None
        return [np.asarray(values[slot]) for slot in self._results]


def _fits(spare: Array, arguments: list[Array]) -> bool:
    return spare.size > 256 and all(not part.ndim or part.shape == spare.shape for part in arguments)


def _run_model(model: ModelCall, wanted: frozenset[str], *inputs: Array) -> Mapping[str, Array]:
    return model([np.asarray(value) for value in inputs], wanted)


def _on_unknown_rows(function: Callable[..., Any], *arguments: Array) -> Any:
    try:
        return function(*arguments)
    except (ValueError, IndexError):
        sizes = " and ".join(f"a list of {len(part)}" if part.ndim == 2 else "a number" for part in arguments)
        raise AnalysisError(
            f"An output of the model does not fit the formula that uses it, which was given {sizes}. "
            "Check which outputs are lists, and how long they are."
        ) from None


def _output(name: str, is_number: bool, outputs: Mapping[str, Array]) -> Array:
    value = np.asarray(outputs[name], dtype=float)
    return np.asarray(value.min(axis=0)) if is_number and value.ndim == 2 else value
