"""Reliability analysis and reliability-based design from one YAML file."""

from importlib import import_module
from typing import TYPE_CHECKING

from relia_cli.version import __version__

if TYPE_CHECKING:
    from relia_cli.api import load, rbdo, run
    from relia_cli.errors import AnalysisError, InputError, Mistake, Notice, ReliaError
    from relia_cli.problem import Problem
    from relia_cli.result import DesignResult, LimitStateResult, Result

__all__ = [
    "AnalysisError",
    "DesignResult",
    "InputError",
    "LimitStateResult",
    "Mistake",
    "Notice",
    "Problem",
    "ReliaError",
    "Result",
    "__version__",
    "load",
    "rbdo",
    "run",
]

# Imported on first use, since the command and every worker process pass through this module.
_HOMES = {
    "api": ("load", "rbdo", "run"),
    "errors": ("AnalysisError", "InputError", "Mistake", "Notice", "ReliaError"),
    "problem": ("Problem",),
    "result": ("DesignResult", "LimitStateResult", "Result"),
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
