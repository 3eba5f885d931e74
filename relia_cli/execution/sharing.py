"""Hand solver runs to a pool, and report each as soon as it is done."""

import math
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, TypeAlias

from relia_cli.execution.failure import Failure
from relia_cli.execution.pools import Pool

# Items -> the outcomes of the first few: at least one, and no more once SLICE has passed.
Job: TypeAlias = Callable[[Sequence[Any]], list[Any]]

SLICE = 0.05  # seconds
# Runs go one by one, unless there are so many and they are so quick that the handing over would dominate.
_MANY = 200
_QUICK = 0.002  # seconds
_LARGEST_PARCEL = 2000


@dataclass(frozen=True)
class OneByOne:
    """The job of a task that is safe to run in any thread."""

    task: Callable[[Any], Any]

    def __call__(self, items: Sequence[Any]) -> list[Any]:
        outcomes, deadline = [], time.monotonic() + SLICE
        for item in items:
            outcomes.append(self.task(item))
            if time.monotonic() > deadline:
                break
        return outcomes


@dataclass(frozen=True)
class _Timed:
    job: Job
    remote: bool

    def __call__(self, items: Sequence[Any]) -> tuple[list[Any], float]:
        start = time.perf_counter()
        outcomes = self.job(items)
        each = (time.perf_counter() - start) / len(outcomes)
        if self.remote:
            outcomes = [outcome.packed() if isinstance(outcome, Failure) else outcome for outcome in outcomes]
        return outcomes, each


def share_out(
    pool: Pool, job: Job, count: int, item: Callable[[int], Any]
) -> Generator[list[tuple[int, Any]], None, None]:
    """Yield (index, outcome) pairs as runs finish. A worker gets no new run until its last is handled.

    A run that was interrupted from outside gets one more try.
    """
    submit = pool.submitter(_Timed(job, pool.remote))
    waiting = deque(range(count))
    running: dict[Future[Any], list[int]] = {}
    retried: set[int] = set()
    parcel = 1
    try:
        while waiting or running:
            while waiting and len(running) < (slots := pool.slots):
                indices = [waiting.popleft() for _ in range(min(parcel, math.ceil(len(waiting) / slots)))]
                running[submit([item(index) for index in indices])] = indices
            for future in pool.wait(running):
                indices = running.pop(future)
                outcomes, each = pool.result(future)
                waiting.extendleft(reversed(indices[len(outcomes) :]))
                quick = count > _MANY and each < _QUICK
                parcel = int(min(_LARGEST_PARCEL, SLICE / max(each, 1e-9))) if quick else 1
                done = []
                for index, outcome in zip(indices, outcomes, strict=False):
                    if isinstance(outcome, Failure) and not outcome.finished and index not in retried:
                        outcome.discard()
                        retried.add(index)
                        waiting.appendleft(index)
                    else:
                        done.append((index, outcome))
                yield done
    finally:
        pool.abandon(running, interrupt=True)
