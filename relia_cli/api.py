"""relia from Python."""

from pathlib import Path

from relia_cli.output import store
from relia_cli.output.files import result_files
from relia_cli.problem import Problem, dump_yaml
from relia_cli.result import Result


def save(problem: Problem, result: Result, folder: Path) -> store.Saved:
    files = result_files(result)
    if result.design and result.design.feasible:
        data = dict(problem.with_settings(result.design.variables).data)
        data.pop("expect", None)
        files["optimum.yaml"] = dump_yaml(data).encode()
    return store.save(result, files, folder)
