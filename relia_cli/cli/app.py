"""The table of commands."""

import inspect
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any

import typer

from relia_cli.cli import analyses, checks, examples, references, reports
from relia_cli.cli.messages import NO_ANSWER, attempt
from relia_cli.cli.options import Common
from relia_cli.version import __version__

COMMANDS: tuple[Callable[..., int], ...] = (
    analyses.run,
    analyses.rbdo,
    analyses.sweep,
    checks.check,
    checks.verify,
    reports.report,
    examples.new,
    references.models,
    references.schema,
)

# Plain help and usage errors: Rich's panels break long names across lines, and are slow to load.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"relia {__version__}")
        raise typer.Exit


@app.callback()
def relia(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reliability analysis and reliability-based design from one YAML file.

    \b
    Examples:
      relia run tunnel.yaml                      a bundled example
      relia new wall.yaml --from soilnail        a file of your own to edit
      relia rbdo wall.yaml --target-beta 4       its cheapest design

    Exit status: 0 an answer, 1 no answer, 2 bad input.
    """


class Interrupted(BaseException):
    """Carries Ctrl-C past Typer, whose versions differ in what they make of it."""


def _register(command: Callable[..., int]) -> None:
    """A command returns its exit status, and gets the common options as one record."""
    parameters = dict(inspect.signature(command).parameters)
    shared = inspect.signature(Common).parameters if parameters.pop("common", None) else {}
    parameters.update(shared)

    def exit_with_status(**arguments: Any) -> None:
        if shared:
            arguments["common"] = Common(**{name: arguments.pop(name) for name in shared})
        try:
            status = attempt(partial(command, **arguments))
            sys.stdout.flush()
        except KeyboardInterrupt as stop:
            raise Interrupted(*stop.args) from None
        raise typer.Exit(status)

    exit_with_status.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
    exit_with_status.__annotations__ = {name: item.annotation for name, item in parameters.items()}
    app.command(command.__name__, help=inspect.getdoc(command))(exit_with_status)


for _command in COMMANDS:
    _register(_command)


def invoke(arguments: Sequence[str]) -> int:
    if list(arguments[:1]) == ["help"]:
        arguments = [*arguments[1:], "--help"]
    try:
        # Wildcards are expanded in file names only: "cov=20%" and "a=2*b" must stay as typed.
        app(list(arguments), prog_name="relia", windows_expand_args=False)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else NO_ANSWER
    except Interrupted as stop:
        raise KeyboardInterrupt(*stop.args) from None
    return NO_ANSWER
