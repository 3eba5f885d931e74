"""What relia says when it has no answer, or a doubt about one."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib.util import find_spec


class ReliaError(Exception):
    """Base of every error that relia raises on purpose."""


class AnalysisError(ReliaError):
    """The input is sound but no answer could be had. Exit status 1."""


@dataclass(frozen=True)
class Mistake:
    """One fault in the input. `key` is a dotted path such as `variables.c.std`."""

    message: str
    remedy: str = ""
    key: str = ""
    line: int | None = None

    def describe(self, file: str = "") -> str:
        place = ", ".join(part for part in (file, self.line and f"line {self.line}", self.key) if part)
        return f"{place + ': ' if place else ''}{self.message} {self.remedy}".rstrip()


class InputError(ReliaError):
    """Bad input, with every independent mistake that was found. Exit status 2."""

    def __init__(self, mistakes: Mistake | Iterable[Mistake], file: str = "") -> None:
        self.mistakes = (mistakes,) if isinstance(mistakes, Mistake) else tuple(mistakes)
        self.file = file
        super().__init__(self.mistakes, file)

    def __str__(self) -> str:
        return "\n".join(mistake.describe(self.file) for mistake in self.mistakes)


@dataclass(frozen=True)
class Notice:
    """A warning on an answer: a stable code for programs and a message for people."""

    code: str
    message: str


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise InputError(
            Mistake(
                f"{purpose} needs the '{extra}' extra (missing: {', '.join(missing)}).",
                f'In relia\'s source folder, with its environment active, run: pip install ".[{extra}]"',
            )
        )
