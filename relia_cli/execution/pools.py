"""Where tasks run: in this thread, in several, or (see `cluster`) on other machines."""

import sys
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, TypeAlias

Submit: TypeAlias = Callable[[Any], Future[Any]]

# Waits are cut into pieces, since Windows delivers Ctrl-C only between them.
POLL = 0.25


class Pool:
    """One task at a time, in the caller's thread."""

    slots = 1  # how many tasks are worth having under way
    remote = False

    def submitter(self, task: Callable[[Any], Any]) -> Submit:
        def submit(item: Any) -> Future[Any]:
            future: Future[Any] = Future()
            future.set_result(task(item))
            return future

        return submit

    def wait(self, futures: Collection[Future[Any]]) -> set[Future[Any]]:
        """Those that are done, after a short wait for the first."""
        return wait(futures, POLL, FIRST_COMPLETED).done

    def result(self, future: Future[Any]) -> Any:
        while not future.done():
            self.wait([future])
        return future.result()

    def abandon(self, futures: Collection[Future[Any]], *, interrupt: bool) -> None:
        """Drop unwanted tasks. `interrupt` also ends the processes that they have started."""


class Threads(Pool):
    def __init__(self, count: int, scope: str) -> None:
        self.slots = count
        self._scope = scope
        self._executor = ThreadPoolExecutor(count, thread_name_prefix="relia")

    def submitter(self, task: Callable[[Any], Any]) -> Submit:
        return lambda item: self._executor.submit(task, item)

    def abandon(self, futures: Collection[Future[Any]], *, interrupt: bool) -> None:
        running = {future for future in futures if not future.cancel()}
        while running := wait(running, 0.02).not_done:
            if interrupt:
                end_processes(self._scope)
        self._executor.shutdown()


def end_processes(scope: str) -> None:
    # Without a solver these modules are never imported, and start-up is the faster for it.
    if close := getattr(sys.modules.get("relia_cli.execution.hosts"), "close_scope", None):
        close(scope)
    elif end := getattr(sys.modules.get("relia_cli.execution.processes"), "end_scope", None):
        end(scope)
