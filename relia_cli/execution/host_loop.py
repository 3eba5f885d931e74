"""What runs inside a host process: it takes a task, then applies it to each item that it is sent."""

import faulthandler
import os
import pickle
import time
from contextlib import suppress
from dataclasses import replace

from relia_cli.errors import ReliaError
from relia_cli.execution.failure import Failure, tail
from relia_cli.execution.sharing import SLICE

LONGEST_OUTPUT = 2**16


def serve() -> None:
    # The pipes move to private descriptors, so that nothing printed or read, even by Fortran, can touch them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    log = os.fdopen(os.dup(2), "r+b", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    if hasattr(os, "register_at_fork"):
        # A process that the model forks must not hold the pipe open, or a crash here would go unseen.
        os.register_at_fork(after_in_child=lambda: os.dup2(0, replies.fileno()))

    def reply(outcome: object) -> None:
        replies.write(pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL))
        replies.flush()

    # Returning normally lets the model's own exit handlers run, which may hand back a licence.
    with suppress(EOFError, BrokenPipeError):
        task = pickle.load(requests)
        try:
            task.start()
        except ReliaError as error:
            reply(error)
            return
        reply(None)
        while True:
            items = pickle.load(requests)
            deadline = time.monotonic() + SLICE
            for item in items:
                if log.tell():
                    log.seek(0)
                    log.truncate()
                try:
                    outcome = task(item)
                except ReliaError as error:
                    outcome = error
                if isinstance(outcome, Failure) and log.tell():
                    outcome = replace(outcome, output=f"{outcome.output}\n{tail(log, LONGEST_OUTPUT)}")
                reply(outcome)
                if time.monotonic() > deadline:
                    break
            reply(None)
