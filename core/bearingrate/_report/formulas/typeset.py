"""Formulas for an HTML page or a notebook: typeset, with their symbols, sources and limits.

`explain` shows one, and the pages of other commands end in an appendix of those that they used.
"""

from collections.abc import Collection, Iterable

from bearingrate._kernel.rules.formula import Formula, programs
from bearingrate._report.document import Equations, Heading, PageBlock, Paragraph, bullets

from . import declaration
from .mathml import equation


def typeset(formula: Formula, types: Collection[str] = ()) -> list[PageBlock]:
    """Return the blocks that show a formula's cases for these bearing types, or all its cases.

    A confidential formula gets only its introduction, and a note that the rest is not shown.
    """
    blocks: list[PageBlock] = [declaration.facts(formula)]
    if formula.confidential:
        return [*blocks, Paragraph(declaration.WITHHELD)]
    cases = [
        case
        for case in programs(formula)
        if not types or not case.applies_to or set(types) & set(case.applies_to)
    ]
    for label, case, names in declaration.steps_by_case(cases):
        if not names:
            continue
        if label != declaration.SHARED_STEPS_LABEL:
            blocks.append(Paragraph(f"{label}:"))
        items = [
            (equation(case, name), declaration.step_remark(case.steps[name])) for name in names
        ]
        blocks.append(Equations(items))
    if formula.inputs:
        blocks.append(declaration.symbols(formula, cases))
    return [
        *blocks,
        declaration.table_notes(formula),
        declaration.limits(cases),
        bullets(formula.notes),
    ]


def typeset_with_title(formula: Formula, types: Collection[str] = ()) -> list[PageBlock]:
    return [Heading(f"{formula.id}: {formula.title}", level=3), *typeset(formula, types)]


def appendix(formulas: Iterable[Formula], types: Collection[str] = ()) -> list[PageBlock]:
    """Return a section with each of these formulas, or nothing if there is none."""
    blocks = [block for formula in formulas for block in typeset_with_title(formula, types)]
    return [Heading("Formulas and sources"), *blocks] if blocks else []
