"""report.html: one file, with its styles and figures inside it."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PureWindowsPath

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from relia_cli.output.report import answer_tables, input_tables, wording
from relia_cli.output.report.figures.canvas import Plate
from relia_cli.output.report.supplement import SYSTEM, Supplement, always_fails, weakest_first
from relia_cli.output.report.table import shown
from relia_cli.output.text import counted, decimals, number, one_line, probability
from relia_cli.result import Result

KINDS = {"run": "Reliability analysis", "rbdo": "Reliability-based design", "sweep": "Parameter study"}


@dataclass(frozen=True)
class Headline:
    """The answer in a line, and its key figures as (name, value, remark)."""

    statement: str
    figures: list[tuple[str, str, str]] = field(default_factory=list)


def write_page(result: Result, supplement: Supplement, plates: Sequence[Plate]) -> str:
    environment = Environment(
        loader=PackageLoader("relia_cli.output.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    environment.filters["base64"] = lambda image: Markup(b64encode(image).decode())
    # A Windows path splits at either kind of slash. The folders are left out of a page that is handed on.
    file_name = PureWindowsPath(result.source).name
    by_factors = result.design and result.design.deterministic
    return environment.get_template("report.html.jinja").render(
        result=result,
        title=result.title or file_name or "Untitled problem",
        kind="Deterministic design" if by_factors else KINDS[result.command],
        file_name=file_name,
        headline=_headline(result),
        notes=_notes(result),
        answers=shown(answer_tables.answers(result)),
        inputs=shown(input_tables.inputs(result, supplement)),
        assumptions=[*wording.assumptions(result), *supplement.model_assumptions],
        methods=wording.methods(result),
        solver=wording.settings(result),
        effort=shown(answer_tables.effort(result)),
        design_points=shown(answer_tables.design_points(result)),
        plates=plates,
        command=wording.command(result),
        problem_lines=supplement.problem_text.splitlines(),
    )


def _visible(value: object) -> object:
    return one_line(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _headline(result: Result) -> Headline:
    if result.sweep:
        points = counted(len(result.sweep.table[result.sweep.varied[0]]), "point")
        gaps = " No point has an answer." if result.status == "failed" else ""
        return Headline(f"A sweep of {', '.join(result.sweep.varied)}, at {points}.{gaps}")
    states = weakest_first(result)
    if design := result.design:
        if not design.feasible:
            return Headline("No design was found that meets every requirement. Do not build the one below.")
        figures = [("Cost", number(design.cost, 5), "")]
        weakest = next(iter(states), None)
        for title, name in (("Least reliability index β", weakest), ("The system's β", SYSTEM)):
            if name in states and states[name].beta is not None:
                figures.append((title, decimals(states[name].beta), "" if name == SYSTEM else name))
        basis = " by the deterministic constraints alone, with no target on β" * design.deterministic
        measure = "" if design.deterministic else wording.MEASURES.get(design.measure, "")
        return Headline(f"The cheapest design found{basis}. {measure}".rstrip(), figures)
    if not states:
        return Headline("No answer.")
    if missing := [name for name, state in states.items() if not state.converged and name != SYSTEM]:
        return Headline(f"No answer: the analysis of {', '.join(missing)} did not converge.")
    name = SYSTEM if SYSTEM in states else next(iter(states))
    state, subject = states[name], name if name == SYSTEM else f"Limit state {name}"
    if not state.converged:
        return Headline("No answer for the system: its analysis did not converge.")
    if state.pf is None and state.beta is None:
        seen = "every sample failed" if always_fails(state) else "no failure was found"
        bound = [("Failure probability", answer_tables.pf_or_bound(state), "95 % bound")]
        return Headline(f"{subject}: {seen}, so there is no index.", bound if state.pf_interval else [])
    spread = f"95 %: {answer_tables.interval(state.pf_interval)}" if state.pf_interval else ""
    odds = f"1 in {number(float(f'{1 / state.pf:.2g}'))}" if state.pf and 1e-7 < state.pf < 0.2 else ""
    return Headline(
        f"{subject} (method: {state.method})",
        [
            ("Reliability index β", decimals(state.beta), ""),
            ("Failure probability", probability(state.pf), "; ".join(filter(None, (odds, spread)))),
        ],
    )


def _notes(result: Result) -> list[tuple[str, str]]:
    """Remarks on the answer, each with what it concerns."""
    names_by_note: dict[str, list[str]] = {}
    if result.design and result.design.note:
        names_by_note[result.design.note] = ["The design"]
    warned = " ".join(warning.message for warning in result.warnings)
    for name, state in weakest_first(result).items():
        if state.note and state.note not in warned:
            names_by_note.setdefault(state.note, []).append(name)
    return [(", ".join(names), note) for note, names in names_by_note.items()]
