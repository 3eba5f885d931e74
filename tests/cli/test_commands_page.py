"""docs/commands.md names everything that users can meet."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

import relia_cli
from relia_cli import result
from relia_cli.cli.app import COMMANDS

PAGE = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")


def test_every_warning_code():
    source = "".join(
        file.read_text(encoding="utf-8") for file in Path(relia_cli.__file__).parent.rglob("*.py")
    )
    codes = set(re.findall(r'(?:Notice|\.warn)\(\s*"([a-z_]+)"', source))
    listed = set(
        re.findall(r"`([a-z_]+)`(?=[^|\n]*\|[^\n]*\|$)", PAGE.partition("## Warning codes")[2], re.M)
    )
    assert codes == listed


@pytest.mark.parametrize(
    "record",
    [
        result.Result,
        result.LimitStateResult,
        result.DesignResult,
        result.ConstraintResult,
        result.SweepResult,
    ],
)
def test_every_result_key(record):
    assert [item.name for item in fields(record) if f"`{item.name}`" not in PAGE] == []


@pytest.mark.parametrize("command", [command.__name__ for command in COMMANDS])
def test_every_command_and_option(relia, command):
    options = set(re.findall(r"--[a-z-]+", relia(command, "--help").out.partition("Options:")[2])) - {
        "--help"
    }
    assert f"`relia {command}" in PAGE
    assert [option for option in options if f"`{option}" not in PAGE] == []
