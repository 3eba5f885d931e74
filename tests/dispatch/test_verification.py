import json
import re
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

from relia_cli.dispatch import verification
from relia_cli.errors import InputError
from relia_cli.execution.runtime import Runtime
from relia_cli.problem import bundled_folder, load, load_text

WITH_KNOWN_VALUES = sorted(
    file for file in bundled_folder().rglob("*.yaml") if "\nexpect:" in file.read_text(encoding="utf-8")
)
# β is exactly 3.
LINEAR = """\
constants: {load: 70}
variables: {R: {dist: normal, mean: 100, std: 10}}
define: {pair: "[R, 2 * R]"}
limit_states: {g: R - load}
solver: {method: form, check: false}
design:
  variables: {t: {lower: 0, upper: 1, value: 0}}
  minimize: 1 + t
  target_beta: 5
expect:
"""


def compare(*entries):
    text = LINEAR + "".join(f"  - {{source: Book, {entry}}}\n" for entry in entries)
    with Runtime() as runtime:
        return verification.verify(load_text(text), runtime)


@cache
def verified(file):
    with Runtime() as runtime:
        return verification.verify(load(file), runtime)


@pytest.mark.parametrize("file", WITH_KNOWN_VALUES, ids=lambda file: file.stem)
def test_the_published_tables(file):
    comparisons = verified(file)
    assert comparisons
    assert [f"{row.source}, {row.label}: {row.reason}" for row in comparisons if row.failed] == []


def test_the_docs_count_the_verdicts_as_they_are():
    page = (Path(__file__).parents[2] / "docs" / "published-results.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \[`(.+?)`\].*\| (\d+) \| (\d+) \| (\d+) \|$", page, flags=re.MULTILINE)
    counts = {file.name: Counter(row.verdict for row in verified(file)) for file in WITH_KNOWN_VALUES}
    assert {name: list(map(int, figures)) for name, *figures in rows} == {
        name: [count["reproduces"], count["differs"], count["agrees"]] for name, count in counts.items()
    }


@pytest.mark.parametrize(
    ("entry", "verdict", "reason"),
    [
        ("published: 3.001, within: 0.002", "reproduces", ""),
        ("published: 3.001, rel: 0.0005, note: Rounded.", "reproduces", "Rounded."),
        ("published: 3.001, rel: 0.0002", "FAILS", "from the published value, 3.001"),
        ("published: 4, recomputed: 3, within: 0.01, differs: A misprint.", "differs", "A misprint."),
        ("published: 3, recomputed: 3, within: 0.01, differs: Fitted.", "differs", "Fitted."),
        ("published: 3, recomputed: 4, within: 0.01, differs: Stale.", "FAILS", "recomputed value, 4"),
        ("recomputed: 3, within: 0.01", "agrees", ""),
        ("recomputed: 3.1, within: 0.01", "FAILS", "recomputed value, 3.1"),
    ],
)
def test_verdicts(entry, verdict, reason):
    (row,) = compare(f"quantity: limit_states.g.beta, {entry}")
    assert (row.verdict, row.failed) == (verdict, verdict == "FAILS")
    assert reason in row.reason
    assert json.loads(json.dumps(row.to_dict(), allow_nan=False))["computed"] == pytest.approx(3)


@pytest.mark.parametrize("quantity", ["at_mean.pair.1", "'at_mean.pair[1]'"])
def test_a_path_reaches_into_lists(quantity):
    assert compare(f"quantity: {quantity}, published: 200, within: 1e-9")[0].verdict == "reproduces"


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ("quantity: limit_states.h.beta", "no 'h'"),
        ("quantity: at_mean.pair", "not a single number"),
        ("quantity: at_mean.pair.2", "no '2'"),
        ("quantity: limit_states.g.beta.0", "no '0'"),
        ("quantity: system.beta", "no value"),
        ("quantity: design.cost, command: rbdo", "no answer"),
        (
            "quantity: seed, method: mcs, set: {limit_states.g: log(R - 90), solver.undefined: error}",
            "Stopped",
        ),
    ],
)
def test_a_value_that_cannot_be_had_fails(entry, reason):
    (row,) = compare(f"{entry}, published: 1, within: 1000")
    assert (row.verdict, row.computed) == ("FAILS", None)
    assert reason in row.reason


def test_entries_with_the_same_settings_share_a_run(monkeypatch):
    loads, run = [], verification.run

    def counted(problem, runtime):
        loads.append(problem.data["constants"]["load"])
        return run(problem, runtime)

    monkeypatch.setattr(verification, "run", counted)
    beta = "quantity: limit_states.g.beta, within: 1e-4"
    rows = compare(
        f"{beta}, published: 2, set: {{load: 80, solver.seed: 1}}",
        f"{beta}, published: 3",
        f"{beta}, published: 2, set: {{solver.seed: 1, load: 80}}",
    )
    assert [row.verdict for row in rows] == ["reproduces"] * 3
    assert loads == [80, 70]


def test_a_bad_setting_is_refused_at_its_own_line():
    entry = "quantity: seed, published: 0, within: 1"
    with pytest.raises(InputError, match="lod") as raised:
        compare(entry, f"{entry}, set: {{lod: 80}}")
    assert (raised.value.mistakes[0].key, raised.value.mistakes[0].line) == ("expect.1.set", 12)
