"""A formula explained, and worked through for one bearing."""

from typing import Any

from attrs import asdict

from bearingrate._kernel.engine.result import Result
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule
from bearingrate._report.document import (
    Block,
    Cell,
    Code,
    Grid,
    Heading,
    PageBlock,
    Paragraph,
    Tone,
    bullets,
    section,
)
from bearingrate._report.formulas import declaration as declared
from bearingrate._report.formulas.derivations import derivation_data, provenance, retraced
from bearingrate._report.formulas.worked import amount_text, worked_lines, worked_step_data
from bearingrate._report.records import Row
from bearingrate._report.result_data import result_data

from .explanation import Explanation, LimitVerdict, Working

_TONES: dict[str, Tone] = {"inside": "good", "outside": "warning", "unknown": "quiet"}


def data(explanation: Explanation) -> dict[str, Any]:
    formula = explanation.formula
    found = {
        "id": formula.id,
        "kind": formula.kind if isinstance(formula, Rule) else None,
        "title": formula.title,
        "source": formula.source,
        "origin": explanation.origin,
        "applies_to": list(formula.types),
        "basis": str(formula.basis) if isinstance(formula, Method) else None,
        "fingerprint": formula.fingerprint if isinstance(formula, Rule) else None,
        "confidential": formula.confidential,
        **declared.declaration_data(formula),
        **derivation_data(formula),
    }
    if explanation.working:
        found["working"] = working_data(explanation.working)
    if explanation.result:
        found |= {"base": explanation.base, "unit": explanation.unit}
        found["result"] = result_data(explanation.result)
    return found


def working_data(working: Working) -> dict[str, Any]:
    return {
        "given": [asdict(given) for given in working.given],
        "steps": [asdict(step) for step in working.steps],
        "taken": list(map(worked_step_data, working.taken)),
        "conversion": list(working.conversion),
        "limits": [
            {"rule": v.limit.id, "verdict": v.verdict, "message": _finding(v)}
            for v in working.verdicts
        ],
    }


def rows(explanation: Explanation) -> list[Row]:
    if working := explanation.working:
        return [asdict(symbol) for symbol in (*working.given, *working.steps)]
    if explanation.formula.confidential:
        return [{key: value for key, value in data(explanation).items() if isinstance(value, str)}]
    cases = declared.declaration_data(explanation.formula)["cases"]
    return [{"applies_to": case["applies_to"], **step} for case in cases for step in case["steps"]]


def _answer(explanation: Explanation) -> list[Block]:
    formula, result = explanation.formula, explanation.result
    outcome = [Paragraph(_outcome(result, explanation))] if result else []
    return [Heading(f"{formula.id}: {formula.title}", 1), *outcome]


def _worked(explanation: Explanation) -> list[Block]:
    found: list[Block] = []
    if explanation.working:
        subject = f" for {explanation.bearing.id}" if explanation.bearing else ""
        found += section("Tables", declared.table_notes(explanation.formula))
        found += working_blocks(explanation.working, subject)
    if explanation.result:
        found += section("Assumptions", bullets(explanation.result.assumptions))
    return found


def blocks(explanation: Explanation) -> list[Block]:
    formula = explanation.formula
    worked = explanation.working or explanation.result
    rest = _worked(explanation) if worked else declared.reference(formula)
    return [*_answer(explanation), declared.facts(formula, explanation.origin), *rest]


def page(explanation: Explanation) -> list[PageBlock]:
    from bearingrate._report.formulas.typeset import typeset

    types = [explanation.bearing.type] if explanation.bearing and explanation.working else []
    formula, rest = explanation.formula, _worked(explanation)
    if not (explanation.working or explanation.result or formula.confidential):
        rest = [*section("Derived and fitted", provenance(formula)), *retraced(formula)]
    return [*_answer(explanation), *typeset(formula, types), *rest]


notebook = page


def working_blocks(working: Working, subject: str = "") -> list[Block]:
    given = [
        (g.symbol, g.description, amount_text(g.value, g.unit), g.origin) for g in working.given
    ]
    verdicts = [
        (v.limit.id, Cell(v.verdict, tone=_TONES[v.verdict]), _finding(v)) for v in working.verdicts
    ]
    return [
        *section(f"Symbols{subject}", Grid(["symbol", "meaning", "value", "from"], given, "llll")),
        *section("Calculation", worked_lines(working.taken)),
        *section("Conversion to the base", Code(working.conversion)),
        *section("Limits", Grid(["limit", "verdict", "finding"], verdicts, "lll")),
    ]


def _finding(verdict: LimitVerdict) -> str:
    return verdict.flag.message if verdict.flag else verdict.limit.rule


def _outcome(result: Result, explanation: Explanation) -> str:
    unit = explanation.unit
    said = []
    if result.value:
        said.append(f"{format_number(result.value, 5)} {unit} on {explanation.base}")
    if result.native and result.native.value != result.value:
        own = f"{format_number(result.native.value, 5)} {unit} on {result.native.basis}"
        said.append(f"from {own}" if said else own)
    reason = f" The method {result.reason}." if result.reason and not result.static else ""
    return f"{', '.join(said) or 'No rating'}. Status: {result.status}.{reason}"


def toml_text(explanation: Explanation) -> str | None:
    """Return a rule as its own file; or None, if the explanation works it through."""
    from bearingrate._files.method_writing import method_text

    is_worked_through = explanation.working or explanation.result
    if isinstance(explanation.formula, Rule) and not is_worked_through:
        return method_text(explanation.formula)
    return None
