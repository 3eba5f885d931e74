"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

DEFAULT_OUT = Path("outputs")

Files = Annotated[
    list[str],
    Argument(
        metavar="FILE...", help="Problem files. A bare name is also sought in ./problems and the examples."
    ),
]
Method = Annotated[
    str | None,
    Option(metavar="M", help="auto, form, sorm, abc, cbo, mcs, importance, subset, rsm or active."),
]
Seed = Annotated[str | None, Option(metavar="N", help="Seed of the random numbers.")]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="NAME=VALUE",
        help="Change a constant, a design value or a dotted path such as solver.samples. Repeatable.",
    ),
]
Out = Annotated[Path, Option(metavar="DIR", help="Results go in DIR/<file stem>/<command>.")]
Json = Annotated[bool, Option("--json", help="Print each result as one line of JSON, and nothing else.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only errors and warnings.")]
Report = Annotated[bool, Option("--report", help="Also write report.html and its figures.")]
Workers = Annotated[
    int | None,
    Option(metavar="N", min=1, help="Solver runs or sampling threads at a time. The numbers do not change."),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Share the work out on this Dask scheduler.")
]
AllowCode = Annotated[bool, Option("--allow-code", help="Let the file's own Python or command model run.")]
Fresh = Annotated[bool, Option("--fresh", help="Repeat solver runs instead of taking them from the journal.")]
