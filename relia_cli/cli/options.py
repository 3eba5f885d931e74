"""The arguments and options that several commands share."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

# Arguments are hidden and described in each command's text, since Typer would list their Python types.
Files = Annotated[list[str], Argument(metavar="FILE", hidden=True)]
Method = Annotated[
    str | None,
    Option(metavar="M", help="auto, form, sorm, abc, cbo, mcs, importance, subset, rsm or active."),
]
Seed = Annotated[str | None, Option(metavar="N", help="Seed of the random numbers.")]
Json = Annotated[bool, Option("--json", help="Print each result as one line of JSON, and nothing else.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only errors and warnings.")]
Report = Annotated[bool, Option("--report", help="Also write report.html and its figures.")]


def at_home(path: Path) -> Path:
    """Windows shells leave ~ to the program. An unknown ~user stays as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


@dataclass(frozen=True)
class Common:
    """A command with a parameter `common` takes each of these fields as an option."""

    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="Change a constant, a design value or a dotted path such as solver.samples. Repeatable.",
        ),
    ] = None
    out: Annotated[
        Path, Option(metavar="DIR", callback=at_home, help="The folder for results and the journal.")
    ] = Path("outputs")
    json: Json = False
    quiet: Quiet = False
    workers: Annotated[
        int | None,
        Option(
            metavar="N", min=1, help="Solver runs or sampling threads at a time. No number changes with it."
        ),
    ] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Share the work out on this Dask scheduler.")
    ] = None
    allow_code: Annotated[
        bool, Option("--allow-code", help="Let the file's own Python or command model run.")
    ] = False
    fresh: Annotated[bool, Option("--fresh", help="Repeat the solver runs that the journal holds.")] = False
    retry_failed: Annotated[
        bool, Option("--retry-failed", help="Repeat the solver runs that the journal holds as failed.")
    ] = False

    def setting(self, named: dict[str, str | None]) -> "Common":
        """Options such as --method are settings too, and win over --set."""
        given = [f"{key}={value}" for key, value in named.items() if value is not None]
        return replace(self, settings=[*(self.settings or ()), *given])
