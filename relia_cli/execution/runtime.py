"""The one interface through which work is shared out."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeAlias, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# progress(label, total or None) is a context manager that gives advance(amount).
Progress: TypeAlias = Callable[[str, int | None], AbstractContextManager[Callable[[int], None]]]


def no_progress(label: str, total: int | None) -> AbstractContextManager[Callable[[int], None]]:
    return nullcontext(lambda amount: None)


@dataclass
class Runtime:
    """How one command runs. None of it changes a number in the result. Use it in a `with` block."""

    workers: int | None = None  # None: every core for array work, one solver run at a time
    scheduler: str | None = None
    out: Path | None = None  # holds the journal and failed runs; None keeps no journal
    fresh: bool = False
    allow_code: bool = False
    progress: Progress = no_progress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        pass

    def map(self, task: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
        """Run array work on each item, and yield the outcomes in order.

        Only a few items run ahead, so `items` may be endless and the caller may stop early.
        The task, the items and the outcomes must pickle, since they may travel to a cluster.
        """
        workers = self.workers or os.cpu_count() or 1
        with ThreadPoolExecutor(workers) as pool:
            running: deque[Future[Outcome]] = deque()
            for item in items:
                running.append(pool.submit(task, item))
                if len(running) > 2 * workers:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
