"""An `Explanation` as data, rows and documents, for `_report/render.py`."""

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
from bearingrate._report.formulas import declaration
from bearingrate._report.formulas.derivations import derivation_blocks, derivation_data, provenance
from bearingrate._report.formulas.worked import amount_text, worked_lines, worked_step_data
from bearingrate._report.records import Row
from bearingrate._report.result_data import result_data

from .explanation import Explanation, LimitVerdict, WorkedCalculation

_TONES: dict[str, Tone] = {"inside": "good", "outside": "warning", "unknown": "quiet"}


def data(explanation: Explanation) -> dict[str, Any]:
    """Return the formula, with any calculation and result, as plain data for JSON and TOML."""
    formula = explanation.formula
    record = {
        "id": formula.id,
        "kind": formula.kind if isinstance(formula, Rule) else None,
        "title": formula.title,
        "source": formula.source,
        "origin": explanation.origin,
        "applies_to": list(formula.types),
        "basis": str(formula.basis) if isinstance(formula, Method) else None,
        "fingerprint": formula.fingerprint if isinstance(formula, Rule) else None,
        "confidential": formula.confidential,
        **declaration.declaration_data(formula),
        **derivation_data(formula),
    }
    if explanation.working:
        record["working"] = _calculation_data(explanation.working)
    if explanation.result:
        record |= {"base": explanation.base, "unit": explanation.unit}
        record["result"] = result_data(explanation.result)
    return record


def _calculation_data(calculation: WorkedCalculation) -> dict[str, Any]:
    return {
        "given": [asdict(symbol) for symbol in calculation.given],
        "steps": [asdict(step) for step in calculation.steps],
        "taken": list(map(worked_step_data, calculation.taken)),
        "conversion": list(calculation.conversion),
        "limits": [
            {"rule": judged.limit.id, "verdict": judged.verdict, "message": _limit_text(judged)}
            for judged in calculation.verdicts
        ],
    }


def rows(explanation: Explanation) -> list[Row]:
    """Return a spreadsheet row for each symbol of the calculation, or else each declared step.

    A confidential formula gives one row, with its id, title and other such texts.
    """
    if calculation := explanation.working:
        return [asdict(symbol) for symbol in (*calculation.given, *calculation.steps)]
    if explanation.formula.confidential:
        return [{key: value for key, value in data(explanation).items() if isinstance(value, str)}]
    cases = declaration.declaration_data(explanation.formula)["cases"]
    return [{"applies_to": case["applies_to"], **step} for case in cases for step in case["steps"]]


def _is_worked_through(explanation: Explanation) -> bool:
    return bool(explanation.working or explanation.result)


def _opening(explanation: Explanation) -> list[Block]:
    """Return the title, and the rating if there is one."""
    formula = explanation.formula
    opening: list[Block] = [Heading(f"{formula.id}: {formula.title}", level=1)]
    if explanation.result:
        opening.append(Paragraph(_rating_text(explanation.result, explanation)))
    return opening


def _worked_sections(explanation: Explanation) -> list[Block]:
    """Return the sections on the calculation and its assumptions; none if nothing was worked."""
    sections: list[Block] = []
    if explanation.working:
        for_bearing = f" for {explanation.bearing.id}" if explanation.bearing else ""
        sections += section("Tables", declaration.table_notes(explanation.formula))
        sections += _calculation_sections(explanation.working, for_bearing)
    if explanation.result:
        sections += section("Assumptions", bullets(explanation.result.assumptions))
    return sections


def blocks(explanation: Explanation) -> list[Block]:
    """Return the document: the calculation if there is one, and else the whole declaration."""
    formula = explanation.formula
    if _is_worked_through(explanation):
        body = _worked_sections(explanation)
    else:
        body = declaration.reference(formula)
    return [*_opening(explanation), declaration.facts(formula, explanation.origin), *body]


def page(explanation: Explanation) -> list[PageBlock]:
    """Return the document for HTML, with the formula typeset."""
    from bearingrate._report.formulas.typeset import typeset

    formula = explanation.formula
    types = [explanation.bearing.type] if explanation.bearing and explanation.working else []
    if _is_worked_through(explanation) or formula.confidential:
        body = _worked_sections(explanation)
    else:
        body = [*section("Derived and fitted", provenance(formula)), *derivation_blocks(formula)]
    return [*_opening(explanation), *typeset(formula, types), *body]


notebook = page


def _calculation_sections(calculation: WorkedCalculation, for_bearing: str) -> list[Block]:
    """Return the sections on the inputs, the steps, the conversion to the base and the limits."""
    symbol_rows = [
        (symbol.symbol, symbol.description, amount_text(symbol.value, symbol.unit), symbol.origin)
        for symbol in calculation.given
    ]
    limit_rows = [
        (judged.limit.id, Cell(judged.verdict, tone=_TONES[judged.verdict]), _limit_text(judged))
        for judged in calculation.verdicts
    ]
    symbols = Grid(["symbol", "meaning", "value", "from"], symbol_rows, align="llll")
    return [
        *section(f"Symbols{for_bearing}", symbols),
        *section("Calculation", worked_lines(calculation.taken)),
        *section("Conversion to the base", Code(calculation.conversion)),
        *section("Limits", Grid(["limit", "verdict", "finding"], limit_rows, align="lll")),
    ]


def _limit_text(verdict: LimitVerdict) -> str:
    """Return the message of a limit's flag, or its condition if the bearing is inside it."""
    return verdict.flag.message if verdict.flag else verdict.limit.rule


def _rating_text(result: Result, explanation: Explanation) -> str:
    """Return the rating on the common base and on the method's own basis, and its status."""
    unit = explanation.unit
    parts = []
    if result.value:
        parts.append(f"{format_number(result.value, 5)} {unit} on {explanation.base}")
    if result.native and result.native.value != result.value:
        native = f"{format_number(result.native.value, 5)} {unit} on {result.native.basis}"
        parts.append(f"from {native}" if parts else native)
    reason = f" The method {result.reason}." if result.reason and not result.static else ""
    return f"{', '.join(parts) or 'No rating'}. Status: {result.status}.{reason}"


def toml_text(explanation: Explanation) -> str | None:
    """Return a rule as its own file; or None, if the explanation works it through."""
    from bearingrate._files.method_writing import method_text

    if isinstance(explanation.formula, Rule) and not _is_worked_through(explanation):
        return method_text(explanation.formula)
    return None
