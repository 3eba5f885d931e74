"""Python processes that host a model, so that its prints, crashes and hangs cannot harm relia.

They are plain subprocesses. Unlike multiprocessing's, they start alike on every system, need no guard in
the caller's script, and can be started by a Dask worker.
"""

import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from relia_cli.errors import AnalysisError, ReliaError
from relia_cli.execution.failure import last_lines, tail
from relia_cli.execution.host_loop import LONGEST_OUTPUT
from relia_cli.execution.processes import Child, end_scope
from relia_cli.execution.sharing import SLICE

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from relia_cli.execution.host_loop import serve; serve()"
)
_LEAST_TIME_TO_LOAD = 60.0
_TIME_TO_LEAVE = 2.0
_BROKEN_PIPE = (EOFError, OSError, pickle.UnpicklingError)


class Task(Protocol):
    def start(self) -> None: ...

    def __call__(self, item: Any, /) -> Any:
        """Anything but None."""


class Host:
    def __init__(self, job: "Hosted") -> None:
        self.scope, self.key = job.scope, job.key
        self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - it lives as long as the process
        # The working folder stays off the path, unless relia itself was found there.
        paths = [*filter(None, sys.path), str(Path(__file__).parents[2])]
        self._child = Child(
            [sys.executable, "-u", "-B", "-c", _START, *paths],
            job.scope,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
        )
        assert self._child.process.stdin and self._child.process.stdout
        self._requests, self._replies = self._child.process.stdin, self._child.process.stdout

    @property
    def alive(self) -> bool:
        return not self._child.stopped and self._child.process.poll() is None

    def ask(self, request: object, timeout: float | None) -> list[Any]:
        """The replies to a request. If the process dies, the last one is a Failure that says how."""
        replies = []
        with self._child.time_limit(timeout, grace=SLICE):
            try:
                pickle.dump(request, self._requests, pickle.HIGHEST_PROTOCOL)
                self._requests.flush()
                while (reply := pickle.load(self._replies)) is not None:
                    if isinstance(reply, ReliaError):
                        self._child.end()
                        raise reply
                    replies.append(reply)
            except _BROKEN_PIPE:
                self._child.wait()
                output = tail(self._log, LONGEST_OUTPUT)
                # After a crash, Python lists the stack from the innermost call, and relia's own frames last.
                _, fatal, stack = output.partition("Fatal Python error")
                words = "\n".join((fatal + stack).splitlines()[:5]) or output
                failure = self._child.failure("The model's Python process", last_lines(words))
                replies.append(replace(failure, output=output))
        return replies

    def close(self) -> None:
        with suppress(OSError):
            self._requests.close()
        with self._child.time_limit(_TIME_TO_LEAVE):
            self._child.wait()
        self._replies.close()
        self._log.close()


_idle: list[Host] = []
_lock = threading.Lock()


def _take(hosts: list[Host]) -> list[Host]:
    for host in hosts:
        _idle.remove(host)
    return hosts


@dataclass(frozen=True)
class Hosted:
    """A job that runs its task in a host process. Each thread borrows one, and they stay warm in between."""

    task: Task
    scope: str
    key: str  # tasks with equal keys are alike
    timeout: float | None = None

    def __call__(self, items: Sequence[Any]) -> list[Any]:
        host = self._borrow()
        try:
            outcomes = host.ask(items, self.timeout)
        except BaseException:
            host.close()
            raise
        if host.alive:
            with _lock:
                _idle.append(host)
        else:
            host.close()
        return outcomes[: len(items)]

    def _borrow(self) -> Host:
        with _lock:
            usable = [
                host for host in _idle if (host.scope, host.key) == (self.scope, self.key) and host.alive
            ]
            if usable:
                return _take(usable[-1:])[0]
            outdated = _take(list(_idle))
        for host in outdated:
            host.close()
        host = Host(self)
        try:
            for failure in host.ask(self.task, self.timeout and max(self.timeout, _LEAST_TIME_TO_LOAD)):
                raise AnalysisError(f"The model could not be loaded. {failure.message}")
        except BaseException:
            host.close()
            raise
        return host


def close_scope(scope: str) -> None:
    """Let a command's idle hosts leave, and end whatever else still runs for it."""
    with _lock:
        idle = _take([host for host in _idle if host.scope == scope])
    leaving = [threading.Thread(target=host.close) for host in idle]
    for thread in leaving:
        thread.start()
    for thread in leaving:
        thread.join()
    end_scope(scope)
