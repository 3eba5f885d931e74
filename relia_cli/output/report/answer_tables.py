"""The tables of what was found."""

from collections.abc import Callable, Iterator
from typing import Any

from relia_cli.output.report.supplement import SYSTEM, weakest_first
from relia_cli.output.report.table import Column, Table
from relia_cli.output.report.wording import ordinal, written
from relia_cli.output.text import decimals, interval, number, percentage, probability
from relia_cli.result import ConstraintResult, DesignResult, LimitStateResult, Result, SweepResult

MOST_SWEEP_ROWS = 120
MOST_SWEEP_COLUMNS = 8
MOST_DESIGN_POINT_TABLES = 12
MOST_OTHER_POINTS = 3
BINDS = "“Binds” means that it limits the design: a small change, or one cheaper step, would miss it."


def _optional(value: Any, write: Callable[[Any], str]) -> str:
    return "" if value is None else write(value)


def _standing(rule: ConstraintResult | None) -> str:
    if rule is None:
        return ""
    return "NOT MET" if not rule.met else "binds" if rule.binding else "met"


def pf_or_bound(state: LimitStateResult) -> str:
    if state.pf is None and state.converged and state.pf_interval:
        lower, upper = state.pf_interval
        return f"> {probability(lower)}" if lower else f"< {probability(upper)}"
    return probability(state.pf)


def answers(result: Result) -> Iterator[Table]:
    if result.sweep:
        yield _sweep(result, result.sweep)
    if result.design:
        yield from _design(result, result.design)
    states = result.limit_states | ({SYSTEM: result.system} if result.system else {})
    rules = {rule.name: rule for rule in result.design.constraints} if result.design else {}
    if result.system and result.system.target_beta is not None and "system" in rules:
        rules[SYSTEM] = rules.pop("system")
    each = states.values()
    yield Table(
        "Limit states",
        [
            Column("Name", list(states), "name"),
            Column("β", [decimals(s.beta) if s.converged else "no answer" for s in each]),
            Column("Failure probability", [pf_or_bound(s) for s in each]),
            Column("95 % interval", [interval(s.pf_interval) if s.pf else "" for s in each]),
            Column("FORM β", ["" if s.beta_form in (None, s.beta) else decimals(s.beta_form) for s in each]),
            Column("Sampled β", [decimals(s.check.beta) if s.check else "" for s in each]),
            Column("Target", [_optional(s.target_beta, number) for s in each]),
            Column("Safety factor", [_optional(s.safety_factor, lambda f: decimals(f, 2)) for s in each]),
            Column("Share", [_optional(s.share, percentage) for s in each]),
            Column("", [_standing(rules.get(name)) for name in states], "text"),
        ],
        note=" ".join(
            text
            for text, applies in (
                ("Sampled β is an independent check on the index.", any(s.check for s in each)),
                ("Safety factors are at the means.", any(s.safety_factor is not None for s in each)),
                ("Share is the part of the system's failures in which it fails.", any(s.share for s in each)),
                (BINDS, any(_standing(rules.get(name)) == "binds" for name in states)),
            )
            if applies
        ),
        flagged=frozenset(
            row
            for row, (name, state) in enumerate(states.items())
            if not state.converged or (name in rules and not rules[name].met)
        ),
    )
    others = [rule for name, rule in rules.items() if name not in states]
    yield Table(
        "Constraints",
        [
            Column("Constraint", [rule.name for rule in others], "formula"),
            Column("Margin", [number(rule.margin, 3) for rule in others]),
            Column("", [_standing(rule) for rule in others], "text"),
        ],
        note="A constraint is met at a margin of 0 or more, with the variables at their means.",
        flagged=frozenset(row for row, rule in enumerate(others) if not rule.met),
    )


def _heading(result: Result, name: str) -> str:
    unit = result.units.get(name.partition("[")[0].removesuffix(".mean"))
    return f"{name} ({unit})" if unit else name


def _design(result: Result, design: DesignResult) -> Iterator[Table]:
    def cell(name: str, value: float) -> str:
        return number(value, 5) + "*" * (name in design.at_bounds)

    title = "The design" if design.feasible else "The nearest design, which is not feasible"
    lists = {name: value for name, value in design.variables.items() if isinstance(value, list)}
    singles = {name: value for name, value in design.variables.items() if not isinstance(value, list)}
    rows = range(max(map(len, lists.values()), default=0))
    by_row = [
        Column(_heading(result, name), [cell(f"{name}[{r}]", v[r]) if r < len(v) else "" for r in rows])
        for name, v in lists.items()
    ]
    note = "* At a bound of its range." * any(name not in singles for name in design.at_bounds)
    yield Table(title, [Column("Row", [f"[{r}]" for r in rows], "text"), *by_row], note)
    yield Table(
        "Common to all rows" if lists else title,
        [
            Column("Variable", list(singles), "name"),
            Column("Value", [number(value, 5) for value in singles.values()]),
            Column("Unit", [result.units.get(name, "") for name in singles], "text"),
            Column("", ["at a bound of its range" * (name in design.at_bounds) for name in singles], "text"),
        ],
    )


def _sweep(result: Result, sweep: SweepResult) -> Table:
    count = len(sweep.table[sweep.varied[0]])
    kept = min(count, MOST_SWEEP_ROWS)
    points = [round(step * (count - 1) / max(kept - 1, 1)) for step in range(kept)]

    def column(heading: str, key: str, write: Callable[[Any], str]) -> Column:
        return Column(heading, [write(sweep.table[key][point]) for point in points])

    def varied(value: Any) -> str:
        return number(value, 6) if isinstance(value, float) else written(value)

    names = [key[5:] for key in sweep.table if key.startswith("beta.") and key not in sweep.varied]
    columns = [column(_heading(result, name), name, varied) for name in sweep.varied]
    columns += [column(f"β {name}", f"beta.{name}", decimals) for name in names[:MOST_SWEEP_COLUMNS]]
    if "system.beta" in sweep.table:
        columns.append(column("β system", "system.beta", decimals))
    if key := next((k for k in ("system.pf", *(f"pf.{name}" for name in names)) if k in sweep.table), None):
        whose = " of the system" if key == "system.pf" else f" of {key[3:]}" if len(names) > 1 else ""
        columns.append(column(f"Failure probability{whose}", key, probability))
    if "warnings" in sweep.table:
        codes = column("Warnings", "warnings", lambda cell: cell or "")
        columns.append(Column(codes.heading, codes.cells, "text"))
    part = f"{kept} of the {count:,} points are shown. " if kept < count else ""
    return Table("The sweep", columns, f"{part}sweep.csv has every point, limit state and quantity.")


def effort(result: Result) -> Iterator[Table]:
    states = result.limit_states | ({SYSTEM: result.system} if result.system else {})
    each = states.values()
    yield Table(
        "Sampling",
        [
            Column("Limit state", list(states), "name"),
            Column("Samples", [_optional(s.samples, "{:,}".format) for s in each]),
            Column("COV of the estimate", [_optional(s.cov, percentage) for s in each]),
            Column("Check: samples", [f"{s.check.samples:,}" if s.check else "" for s in each]),
            Column("Check: 95 % interval", [interval(s.check.pf_interval) if s.check else "" for s in each]),
        ]
        if any(s.samples or s.check for s in each)
        else [],
    )


def design_points(result: Result) -> Iterator[Table]:
    states = [(n, s) for n, s in weakest_first(result).items() if s.design_point and n != SYSTEM]
    for name, state in states[:MOST_DESIGN_POINT_TABLES]:
        yield _design_point(result, name, state)
    yield Table(
        "Quantities at the variables' means",
        [
            Column("Name", list(result.at_mean), "name"),
            Column("Value", [_quantity(value) for value in result.at_mean.values()]),
            Column("Unit", [result.units.get(name, "") for name in result.at_mean], "text"),
        ],
        "design_point.csv has the other limit states' design points."
        * (len(states) > MOST_DESIGN_POINT_TABLES),
    )


def _quantity(value: Any) -> str:
    return ", ".join(map(_quantity, value)) if isinstance(value, list) else number(value, 5)


def _design_point(result: Result, name: str, state: LimitStateResult) -> Table:
    point, shares = state.design_point or {}, state.importance or {}
    names = sorted(point, key=lambda variable: -round(shares.get(variable, 0), 6))
    laws = [result.variables.get(variable) for variable in names]
    others = state.other_design_points
    columns = [
        Column("Variable", names, "name"),
        Column("Unit", [law.unit if law else "" for law in laws], "text"),
        Column("Mean", [number(law.mean if law else None, 5) for law in laws]),
        Column("Design value", [number(point[variable], 5) for variable in names]),
        Column("Ratio to mean", [decimals((state.ratio_to_mean or {}).get(variable)) for variable in names]),
        Column("α", [decimals((state.alpha or {}).get(variable)) for variable in names]),
        Column("Importance", [percentage(shares.get(variable)) for variable in names]),
    ]
    columns += [
        Column(
            f"Also at β {decimals(other.beta_form)}", [number(other.design_point.get(v), 5) for v in names]
        )
        for other in others[:MOST_OTHER_POINTS]
    ]
    row = "" if state.row is None else f", where the {ordinal(state.row + 1)} row, [{state.row}], governs"
    more = f"result.json has all {len(others) + 1} design points." if len(others) > MOST_OTHER_POINTS else ""
    return Table(f"Design point of {name}, at FORM β = {decimals(state.beta_form)}{row}", columns, more)
