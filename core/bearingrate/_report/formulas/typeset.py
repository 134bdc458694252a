"""Formulas on a page: typeset, with their symbols, sources and limits."""

from collections.abc import Collection, Iterable

from bearingrate._kernel.rules.formula import Formula, programs
from bearingrate._report.document import Equations, Heading, PageBlock, Paragraph, bullets

from . import declaration as declared
from .mathml import equation


def typeset(formula: Formula, types: Collection[str] = ()) -> list[PageBlock]:
    """The formula for these bearing types, or for all."""
    found: list[PageBlock] = [declared.facts(formula, "")]
    if formula.confidential:
        return [*found, Paragraph(declared.WITHHELD)]
    shown = [
        p for p in programs(formula) if not (types and p.applies_to) or {*types} & {*p.applies_to}
    ]
    for label, program, names in declared.steps_by_case(shown):
        steps = (program.steps[name] for name in names)
        remarks = (", ".join(filter(None, (step.description, step.unit))) for step in steps)
        items = [
            (equation(program, name), remark) for name, remark in zip(names, remarks, strict=True)
        ]
        if items and label != "Formula":
            found.append(Paragraph(f"{label}:"))
        if items:
            found.append(Equations(items))
    if formula.inputs:
        found.append(declared.symbols(formula, shown))
    return [*found, declared.table_notes(formula), declared.limits(shown), bullets(formula.notes)]


def titled(formula: Formula, types: Collection[str] = ()) -> list[PageBlock]:
    return [Heading(f"{formula.id}: {formula.title}", 3), *typeset(formula, types)]


def appendix(formulas: Iterable[Formula], types: Collection[str] = ()) -> list[PageBlock]:
    found = [block for formula in formulas for block in titled(formula, types)]
    return [Heading("Formulas and sources"), *found] if found else []
