"""How loading grows with a problem's size, and how cheaply one past a limit is refused.

Run it as `python benchmarks/input_scaling.py`. Times are CPU seconds, and memory is Python's peak.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable

import numpy as np

from relia_cli.errors import InputError
from relia_cli.execution.runtime import Runtime
from relia_cli.problem import load_text

MOST_GROWTH = 15  # for ten times the size
MOST_SECONDS_TO_REFUSE = 2
MOST_MB_TO_REFUSE = 150
MOST_TIME_OVER_NUMPY = 1.1

ONE_VARIABLE = "variables: {x: {dist: normal, mean: 1, std: 1}}\n"
SMALL = ONE_VARIABLE + "limit_states: {g: x}\n"


def summed_variables(count: int) -> str:
    lines = "".join(f"  x{k}: {{dist: lognormal, mean: {k + 1}, cov: 0.1}}\n" for k in range(count))
    return f"variables:\n{lines}limit_states:\n  g: {' + '.join(f'x{k}' for k in range(count))}\n"


def chained_defines(count: int) -> str:
    lines = "".join(f"  d{k}: d{k + 1} + {k}\n" for k in range(count))
    return f"{ONE_VARIABLE}define:\n{lines}  d{count}: x\nlimit_states: {{g: d0}}\n"


def long_formula(count: int) -> str:
    return f"{ONE_VARIABLE}limit_states:\n  g: {' + '.join(f'{k}*x' for k in range(count))}\n"


def many_limit_states(count: int) -> str:
    return ONE_VARIABLE + "limit_states:\n" + "".join(f"  g{k}: x <= {k}\n" for k in range(count))


def many_rows(count: int) -> str:
    return f"{ONE_VARIABLE}constants: {{L: {list(range(count))}}}\nlimit_states: {{g: L*L - x}}\n"


GROWING = {
    "variables, summed in one formula": (summed_variables, 100),
    "defines in a chain": (chained_defines, 1_000),
    "terms in one formula": (long_formula, 1_000),
    "limit states": (many_limit_states, 100),
    "rows": (many_rows, 100),
}
REFUSED = {
    "20 MB of text": lambda: "# note\n" * 3_000_000,
    "500,000 brackets": lambda: "a: " + "[" * 500_000,
    "aliases that double 100 times": lambda: (
        "a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(100))
    ),
    "600,000 list entries": lambda: f"{SMALL}constants: {{L: [{'1, ' * 600_000}]}}",
    "20,000 variables": lambda: summed_variables(20_000),
    "a formula of 100,000 terms": lambda: long_formula(100_000),
    "a long formula aliased 30 times": lambda: (
        f"{SMALL}define:\n  a: &a {'x+' * 45_000}x\n" + "".join(f"  a{k}: *a\n" for k in range(30))
    ),
    "10,000 nested brackets in a formula": lambda: f"{SMALL}define:\n  a: {'(' * 10_000}x{')' * 10_000}",
    "9^9^9^9": lambda: f"{SMALL}define: {{a: 9^9^9^9}}",
    "1,000 unknown names": lambda: summed_variables(1_000).replace("+ x", "+ y"),
}


def seconds(work: Callable[[], object], repeats: int, calls: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        for _ in range(calls):
            work()
        times.append((time.process_time() - start) / calls)
    return min(times)


def megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def loading(text: str) -> Callable[[], object]:
    """Load and evaluate. Each call alters the formulas, so that no remembered parse flatters the figure."""
    calls = iter(range(1_000))

    def work() -> object:
        structure = load_text(text.replace(" + ", " + " + " " * next(calls), 1)).structure(Runtime())
        return structure.margins(np.zeros((10, structure.dimension)), structure.limit_states)

    return work


def refusing(text: str) -> Callable[[], object]:
    def work() -> object:
        try:
            load_text(text)
        except InputError as error:
            return error
        raise SystemExit("A problem past a limit was accepted.")

    return work


def evaluation_over_numpy() -> float:
    structure = load_text(
        "variables: {a: {dist: normal, mean: 10, std: 5}, b: {dist: normal, mean: 9.9, std: 5}}\n"
        "limit_states: {g: a^3 + a^2*b + b^3 - 18}"
    ).structure(Runtime())
    a, b = np.random.default_rng(0).normal(10, 5, (2, 200_000))
    ours = seconds(lambda: structure.margins_of({"a": a, "b": b}, ["g"]), 200)
    return ours / seconds(lambda: a * a * a + a * a * b + b * b * b - 18, 200)


def main() -> int:
    load_text(SMALL)
    met = []
    print(f"Ten times the size (target: time and memory grow at most {MOST_GROWTH} times)")
    for name, (text_of, count) in GROWING.items():
        works = loading(text_of(count)), loading(text_of(10 * count))
        # Both timings last about as long, so that noise and the garbage collector weigh on them alike.
        times = seconds(works[0], 3, calls=10), seconds(works[1], 3)
        sizes = [megabytes(work) for work in works]
        met.append(max(times[1] / times[0], sizes[1] / sizes[0]) <= MOST_GROWTH)
        print(
            f"  {10 * count:>6,} {name:<34}{times[1]:6.3f} s ({times[1] / times[0]:4.1f}x)"
            f"{sizes[1]:7.1f} MB ({sizes[1] / sizes[0]:4.1f}x)  {'ok' if met[-1] else 'MISSED'}"
        )
    print(f"Refusals (target: {MOST_SECONDS_TO_REFUSE} s and {MOST_MB_TO_REFUSE} MB)")
    for name, text_of in REFUSED.items():
        work = refusing(text_of())
        took, size = seconds(work, 1), megabytes(work)
        met.append(took <= MOST_SECONDS_TO_REFUSE and size <= MOST_MB_TO_REFUSE)
        print(f"  {name:<41}{took:6.3f} s{size:15.1f} MB          {'ok' if met[-1] else 'MISSED'}")
    ratio = evaluation_over_numpy()
    met.append(ratio <= MOST_TIME_OVER_NUMPY)
    print(
        f"A cubic on 200,000 points takes {ratio:.2f} times as long as NumPy written by hand "
        f"(target: {MOST_TIME_OVER_NUMPY})  {'ok' if met[-1] else 'MISSED'}"
    )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
