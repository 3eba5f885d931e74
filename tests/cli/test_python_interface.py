import math
import re
import subprocess
import sys
from pathlib import Path

import pytest

import relia_cli

DOCS = Path(__file__).parents[2] / "docs"


def test_the_package_is_light_until_used():
    code = "import sys, relia_cli; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert all(getattr(relia_cli, name) for name in relia_cli.__all__)
    assert not hasattr(relia_cli, "walk")


def test_run_gives_what_the_command_gives_and_writes_nothing(relia):
    result = relia_cli.run(Path("margin.yaml"), {"load": 5}, method="importance", seed=3)
    assert not Path("outputs").exists()
    assert (
        result.to_dict() == relia("run margin.yaml --set load=5 --method importance --seed 3 --json").result
    )


def test_a_problem_is_not_changed_by_the_settings_of_a_run(margin):
    problem = relia_cli.load("margin.yaml")
    betas = [relia_cli.run(problem, settings).limit_states["g"].beta for settings in ({"R": 6}, None)]
    assert betas == pytest.approx([2 / math.sqrt(2), 4 / math.sqrt(2)])


def test_rbdo_takes_a_mapping_and_writes_where_it_is_asked(margin):
    result = relia_cli.rbdo(relia_cli.load("margin.yaml").data, target_beta=2, out="here")
    assert result.design.variables["R"] == pytest.approx(4 + 2 * math.sqrt(2), abs=1e-3)
    assert relia_cli.run("here/problem/rbdo/optimum.yaml").limit_states["g"].beta == pytest.approx(
        2, abs=1e-3
    )


def test_mistakes_are_raised(margin):
    with pytest.raises(relia_cli.InputError) as caught:
        relia_cli.run("margin.yaml", {"variables.r.std": -1})
    assert [mistake.key for mistake in caught.value.mistakes] == ["variables.r.std"]
    with pytest.raises(TypeError, match="worker"):
        relia_cli.run("margin.yaml", worker=2)
    with pytest.raises(TypeError, match="out"):
        relia_cli.run("margin.yaml", report=True)
    with pytest.raises(relia_cli.InputError, match="workers"):
        relia_cli.run("margin.yaml", workers=0)


def test_the_documented_example_prints_what_the_page_says(margin, capsys):
    page = (DOCS / "python.md").read_text(encoding="utf-8")
    code, printed = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.S).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed
