"""From the names on a command line to problem files."""

import glob
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from relia_cli.cli.messages import ANSWER, attempt
from relia_cli.errors import InputError, Mistake


def find_problems(names: Sequence[str], *, folders: bool = False) -> tuple[list[Path], int]:
    """The files that were found, and the exit status for those that were not."""
    files: list[Path] = []

    def collect(name: str) -> int:
        files.extend(_matches(name, folders))
        return ANSWER

    statuses = [attempt(partial(collect, name), name) for name in names]
    return files, max(statuses, default=ANSWER)


def problems_in(folder: Path) -> list[Path]:
    return sorted(
        file for file in folder.rglob("*") if file.suffix.lower() in (".yaml", ".yml") and file.is_file()
    )


def _matches(name: str, folders: bool) -> list[Path]:
    from relia_cli.problem import locate

    # Windows shells leave ~ and wildcards to the program.
    if not os.path.lexists(name):
        name = os.path.expanduser(name)  # noqa: PTH111
        if "*" in name or "?" in name:
            # Only * and ? are wild: brackets are common in real folder names.
            found = sorted(map(Path, glob.glob(name.replace("[", "[[]"), recursive=True)))  # noqa: PTH207
            if files := [path for path in found if path.is_file()]:
                return files
            raise InputError(
                Mistake("No file matches this pattern.", "Check the folder and the spelling."), name
            )
    if folders and Path(name).is_dir():
        if files := problems_in(Path(name)):
            return files
        raise InputError(
            Mistake("This folder holds no .yaml file.", "Name a problem file or its folder."), name
        )
    return [locate(name)]
