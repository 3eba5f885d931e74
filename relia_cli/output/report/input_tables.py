"""The tables of what was given."""

from collections.abc import Iterator, Mapping
from typing import Any

from relia_cli.output.report.supplement import Supplement
from relia_cli.output.report.table import Column, Table
from relia_cli.output.report.wording import written
from relia_cli.output.text import counted, decimals, number
from relia_cli.result import Result, VariableSummary

MOST_PAIRS = 60


def inputs(result: Result, supplement: Supplement) -> Iterator[Table]:
    problem = result.problem
    yield _variables(result)
    yield _correlation(problem.get("correlation") or {})
    yield _pairs("Constants", _values(problem.get("constants")), "Value", result.units)
    yield _pairs("Definitions", _values(problem.get("define")), "Formula", result.units)
    yield _model(problem.get("model") or {}, supplement)
    yield _pairs("Limit states", problem.get("limit_states"), "Margin, or the safe condition")
    design = dict(problem.get("design") or {})
    variables = design.pop("variables", None) or {}
    if result.design:
        yield _pairs("Design variables", {n: _without(v, "value") for n, v in variables.items()}, "Range")
        yield _pairs("Design task", _without(design, "constraints"), "Value")
    else:
        yield _pairs("The design that was analysed", _values(variables), "Value", result.units)


def _values(section: Mapping[str, Any] | None) -> dict[str, Any]:
    """An entry is its value, or a mapping that holds it."""
    return {name: v.get("value") if isinstance(v, Mapping) else v for name, v in (section or {}).items()}


def _without(given: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in given.items() if key not in keys}


def _pairs(
    caption: str, given: Mapping[str, Any] | None, heading: str, units: Mapping[str, str] | None = None
) -> Table:
    given = given or {}
    return Table(
        caption,
        [
            Column("Name", list(given), "name"),
            Column(heading, [written(value) for value in given.values()], "formula"),
            Column("Unit", [(units or {}).get(name, "") for name in given], "text"),
        ],
    )


def _variables(result: Result) -> Table:
    given, laws = result.problem.get("variables") or {}, result.variables.values()
    return Table(
        "Random variables",
        [
            Column("Name", list(result.variables), "name"),
            Column("Distribution", [law.dist for law in laws], "text"),
            Column("Mean", [number(law.mean, 5) for law in laws]),
            Column("Std", [number(law.std) for law in laws]),
            Column(
                "COV", [decimals(law.std / abs(law.mean)) if law.mean and law.std else "" for law in laws]
            ),
            Column("Unit", [law.unit for law in laws], "text"),
            Column(
                "Given as", [_origin(given.get(n) or {}, law) for n, law in result.variables.items()], "text"
            ),
        ],
    )


def _origin(given: Mapping[str, Any], law: VariableSummary) -> str:
    parameters = written(_without(given, "dist", "unit", "data"))
    if not law.fit:
        return parameters
    p_value = law.fit.get("p_value")
    quality = "" if p_value is None else f" (goodness of fit: p = {number(p_value, 2)})"
    return f"fitted to {counted(law.fit.get('count', 0), 'value')}{quality}{parameters and ', '}{parameters}"


def _correlation(given: Mapping[str, Any]) -> Table:
    names, matrix = given.get("variables") or (), given.get("matrix") or ()
    pairs = list(given.get("pairs") or ()) + [
        (first, names[column], matrix[row][column])
        for row, first in enumerate(names)
        for column in range(row + 1, len(names))
        if matrix[row][column]
    ]
    kept = pairs[:MOST_PAIRS]
    return Table(
        "Correlation",
        [
            Column("Between", [str(pair[0]) for pair in kept], "name"),
            Column("and", [str(pair[1]) for pair in kept], "name"),
            Column("Coefficient", [written(pair[2]) for pair in kept]),
        ],
        f"The problem file below has all {len(pairs):,} pairs." if len(kept) < len(pairs) else "",
    )


def _model(model: Mapping[str, Any], supplement: Supplement) -> Table:
    rows = supplement.model_inputs or [(k, v, "", "") for k, v in (model.get("inputs") or {}).items()]
    name = written(model.get("name") or model.get("python") or model.get("command"))
    return Table(
        f"Model: {name}",
        [
            Column("Input", [row[0] for row in rows], "name"),
            Column("Value", [written(row[1]) for row in rows], "formula"),
            Column("Unit", [row[2] for row in rows], "text"),
            Column("Meaning", [row[3] for row in rows], "text"),
        ],
        supplement.model_summary and f"{supplement.model_summary.rstrip('.')}.",
    )
