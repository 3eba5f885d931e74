import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from relia_cli.cli.app import invoke

# β = (R - 4) / √2 exactly, and the cheapest R for a target is 4 + √2·target.
MARGIN = """\
title: Margin
constants: {load: 4}
variables:
  r: {dist: normal, mean: R, std: 1, unit: kN}
  s: {dist: normal, mean: load, std: 1, unit: kN}
limit_states:
  g: r - s
solver: {method: form, check: false}
design:
  variables:
    R: {lower: 5, upper: 12, value: 8}
  minimize: 2 * R
  target_beta: 3
"""


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def results(self):
        return [json.loads(line, parse_constant=pytest.fail) for line in self.out.splitlines()]

    @property
    def result(self):
        (result,) = self.results
        return result

    @property
    def words(self):
        """Standard output with its alignment and line breaks taken out."""
        return " ".join(self.out.split())


@pytest.fixture
def margin(tmp_path, monkeypatch):
    """The text of margin.yaml, which lies in an otherwise empty current folder."""
    monkeypatch.chdir(tmp_path)
    Path("margin.yaml").write_text(MARGIN, encoding="utf-8")
    return MARGIN


@pytest.fixture
def relia(margin, capfd, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("RELIA_DEBUG", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)

    def call(line, *more):
        status = invoke([*line.split(), *more])
        outcome = Outcome(status, *capfd.readouterr())
        assert "Traceback" not in outcome.err
        return outcome

    return call
