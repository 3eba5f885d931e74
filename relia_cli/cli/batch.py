"""One command over a batch of files: load, analyse, save, tell."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeAlias

from relia_cli import api
from relia_cli.cli.arguments import find_problems
from relia_cli.cli.messages import ANSWER, NO_ANSWER, attempt, say
from relia_cli.cli.process import running_users_code
from relia_cli.execution.runtime import Runtime
from relia_cli.output import store
from relia_cli.output.files import json_line
from relia_cli.output.progress import progress_bars
from relia_cli.output.text import short_path
from relia_cli.problem import Problem, load
from relia_cli.result import Result

Analysis: TypeAlias = Callable[[Problem, Runtime], Result]


@dataclass(frozen=True, kw_only=True)
class Batch:
    """What the options common to the commands ask for."""

    out: Path
    settings: Sequence[str] = ()
    json: bool = False
    quiet: bool = False
    report: bool = False
    workers: int | None = None
    scheduler: str | None = None
    allow_code: bool = False
    fresh: bool = False

    def analyse(self, command: str, analysis: Analysis, names: Sequence[str]) -> int:
        """The worst exit status of any file."""
        files, worst = find_problems(names)
        for count, (file, name) in enumerate(zip(files, store.folder_names(files), strict=True)):
            if count and not (self.json or self.quiet):
                print("\n")
            work = partial(self._analyse_file, analysis, file, self.out / name / command)
            worst = max(worst, attempt(work, short_path(file)))
        return worst

    @contextmanager
    def runtime(self, file: Path) -> Iterator[Runtime]:
        with ExitStack() as stack:
            if self.allow_code:
                stack.enter_context(running_users_code())
            progress = stack.enter_context(progress_bars(not self.quiet))
            stack.enter_context(progress(file.name, None))
            yield stack.enter_context(
                Runtime(
                    workers=self.workers,
                    scheduler=self.scheduler,
                    out=self.out,
                    fresh=self.fresh,
                    allow_code=self.allow_code,
                    progress=progress,
                )
            )

    def _analyse_file(self, analysis: Analysis, file: Path, folder: Path) -> int:
        problem = load(file, self.settings)
        store.check_destination(folder)
        with self.runtime(file) as runtime:
            result = analysis(problem, runtime)
        saved = None
        try:
            saved = api.save(problem, result, folder)
        finally:
            # An answer that could not be saved is still an answer.
            self._tell(result, saved, short_path(file))
        return NO_ANSWER if result.status == "failed" else ANSWER

    def _tell(self, result: Result, saved: store.Saved | None, file: str) -> None:
        if self.json:
            print(json_line(result))
        if self.json or self.quiet:
            for notice in result.warnings:
                say(f"{file}: {notice.message} ({notice.code})", "Warning")
        else:
            from relia_cli.output.screen import Screen
            from relia_cli.output.summary import show_summary

            show_summary(Screen(), result, saved)
        sys.stdout.flush()
        if result.status == "failed":
            say(f"{file}: {_why_failed(result)}", "Error")
        if saved:
            tell_what_was_kept(saved)


def tell_what_was_kept(saved: store.Saved) -> None:
    for path in saved.renamed:
        say(f"A file that you edited or added was in the way. It is kept as {short_path(path)}", "Note")
    if saved.earlier:
        written = datetime.fromtimestamp((saved.earlier / store.RESULT_FILE).stat().st_mtime)
        say(
            f"This failed result is in {short_path(saved.folder)}\n"
            f"{short_path(saved.earlier)} is NOT from this run: it still holds the result of {written:%Y-%m-%d %H:%M}.",
            "Note",
        )


def _why_failed(result: Result) -> str:
    if result.design and not result.design.feasible:
        return f"No feasible design was found. {result.design.note}".rstrip()
    states = {**result.limit_states, **({"the system": result.system} if result.system else {})}
    reasons = [
        f"The analysis of {name} did not converge. {state.note}".rstrip()
        for name, state in states.items()
        if not state.converged
    ]
    return "\n".join(reasons) or "The analysis did not converge everywhere: see the warnings."
