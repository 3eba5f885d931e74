"""The commands that compute a result: run, rbdo and sweep."""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from relia_cli.cli import options as common


def run(
    files: common.Files,
    method: common.Method = None,
    seed: common.Seed = None,
    settings: common.Settings = None,
    out: common.Out = common.DEFAULT_OUT,
    json: common.Json = False,
    quiet: common.Quiet = False,
    report: common.Report = False,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    allow_code: common.AllowCode = False,
    fresh: common.Fresh = False,
) -> int:
    """Find beta, the failure probability and the design point.

    \b
    Examples:
      relia run tunnel.yaml
      relia run wall.yaml --method mcs --set solver.samples=1e6
      relia run sections/*.yaml --json
    """
    from relia_cli.cli.batch import Batch
    from relia_cli.dispatch import analysis

    return Batch(
        settings=_settings(settings, {"solver.method": method, "solver.seed": seed}),
        out=out,
        json=json,
        quiet=quiet,
        report=report,
        workers=workers,
        scheduler=scheduler,
        allow_code=allow_code,
        fresh=fresh,
    ).analyse("run", analysis.run, files)


def rbdo(
    files: common.Files,
    target_beta: Annotated[str | None, Option(metavar="B", help="The target for every limit state.")] = None,
    method: Annotated[str | None, Option(metavar="M", help="auto, abc, cbo or lssvm-abc.")] = None,
    deterministic: Annotated[
        bool, Option("--deterministic", help="Design at the means, then report that design's beta.")
    ] = False,
    seed: common.Seed = None,
    settings: common.Settings = None,
    out: common.Out = common.DEFAULT_OUT,
    json: common.Json = False,
    quiet: common.Quiet = False,
    report: common.Report = False,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    allow_code: common.AllowCode = False,
    fresh: common.Fresh = False,
) -> int:
    """Find the cheapest design that meets a target beta.

    \b
    Examples:
      relia rbdo soilnail.yaml --target-beta 4
      relia rbdo tunnel_design.yaml --method lssvm-abc --report
      relia run outputs/soilnail/rbdo/optimum.yaml
    """
    from relia_cli.cli.batch import Batch
    from relia_cli.dispatch import optimisation

    named = {"design.target_beta": target_beta, "design.method": method, "solver.seed": seed}
    return Batch(
        settings=_settings(settings, named),
        out=out,
        json=json,
        quiet=quiet,
        report=report,
        workers=workers,
        scheduler=scheduler,
        allow_code=allow_code,
        fresh=fresh,
    ).analyse("rbdo", partial(optimisation.rbdo, deterministic=deterministic), files)


def sweep(
    file: Annotated[str, Argument(metavar="FILE", help="The problem file.")],
    vary: Annotated[
        list[str],
        Option(metavar="NAME=VALUES", help="NAME=a,b,c or NAME=start:stop:count. Several make a grid."),
    ],
    method: common.Method = None,
    seed: common.Seed = None,
    settings: common.Settings = None,
    out: common.Out = common.DEFAULT_OUT,
    json: common.Json = False,
    quiet: common.Quiet = False,
    report: common.Report = False,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    allow_code: common.AllowCode = False,
    fresh: common.Fresh = False,
) -> int:
    """Tabulate beta and the outputs over a range of values.

    A constant, a design value or a variable's mean may be varied.

    \b
    Examples:
      relia sweep soilnail.yaml --vary soil_cov=0.1,0.15,0.2
      relia sweep footing.yaml --vary B=1:3:9 --vary depth=0.5,1 --method form
    """
    from relia_cli.cli.batch import Batch
    from relia_cli.dispatch.sweep import sweep as analysis
    from relia_cli.problem import parse_vary

    grid = [parse_vary(text) for text in vary]
    return Batch(
        settings=_settings(settings, {"solver.method": method, "solver.seed": seed}),
        out=out,
        json=json,
        quiet=quiet,
        report=report,
        workers=workers,
        scheduler=scheduler,
        allow_code=allow_code,
        fresh=fresh,
    ).analyse("sweep", lambda problem, runtime: analysis(problem, grid, runtime), [file])


def _settings(given: list[str] | None, named: dict[str, str | None]) -> list[str]:
    return [*(given or ()), *(f"{key}={value}" for key, value in named.items() if value is not None)]
