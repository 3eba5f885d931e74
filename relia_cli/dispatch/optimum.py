"""The problem at its optimum, as a file for `relia run`."""

import os
from pathlib import Path

from relia_cli.problem import Problem, dump_yaml
from relia_cli.result import Result

HEADER = "# The problem at the design that `relia rbdo` found. To analyse it: relia run optimum.yaml\n"


def optimum_files(problem: Problem, result: Result, folder: Path) -> dict[str, bytes]:
    """What `folder` gets besides the result. An infeasible design is no optimum, and gets nothing."""
    if not (result.design and result.design.feasible):
        return {}
    data = dict(problem.with_settings(result.design.variables).data)
    data.pop("expect", None)
    model = data.get("model") or {}
    if model.get("python") or model.get("command"):
        home = (problem.source.parent if problem.source else Path()) / (model.get("folder") or "")
        data["model"] = {**model, "folder": _route(folder.resolve(), home.resolve())}
    return {"optimum.yaml": (HEADER + dump_yaml(data)).encode()}


def _route(start: Path, end: Path) -> str:
    """Relative where it can be, so that a project may be moved as a whole."""
    try:
        return Path(os.path.relpath(end, start)).as_posix()
    except ValueError:  # another drive
        return end.as_posix()
