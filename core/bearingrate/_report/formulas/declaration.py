"""A formula's declaration as plain text, so that it can be checked against its publication.

`explain` and the method reference use it, and `typeset.py` takes all but the equations from here.
A case is the formula for one group of bearing types, compiled as a `Program`.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from bearingrate._kernel.model import bearing_types
from bearingrate._kernel.model.basis import exponent_text
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.declaration import Limit, Step
from bearingrate._kernel.rules.formula import Formula, programs, step_named
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.rule import Rule, place_of
from bearingrate._kernel.rules.table import Table
from bearingrate._kernel.rules.variable import Variable
from bearingrate._report.document import Block, Code, Grid, Notes, Paragraph, bullets, section

from .derivations import derivation_blocks, provenance
from .worked import step_signature

WITHHELD = "This rule is confidential, so its formula and limits are not shown."
SHARED_STEPS_LABEL = "Formula"
_FAMILIES = {
    "every type": bearing_types.BEARING_TYPES,
    "ball": bearing_types.BALL,
    "roller": bearing_types.ROLLER,
    "radial ball": bearing_types.RADIAL_BALL,
    "radial roller": bearing_types.RADIAL_ROLLER,
}


def types_text(types: Sequence[str]) -> str:
    """Return bearing types as a list in words, with a whole family by its name."""
    remaining = list(types)
    family_names = []
    for name, family in _FAMILIES.items():
        if set(family) <= set(remaining):
            family_names.append(name)
            remaining = [bearing_type for bearing_type in remaining if bearing_type not in family]
    return ", ".join((*family_names, *remaining))


def role_text(rule: Rule) -> str:
    """Return a rule's kind, with what it gives, multiplies or replaces."""
    if rule.kind == "load":
        return f"load: the {place_of(rule).replace('-', ' ')}"
    role = f"factor on the {rule.scales.replace('-', ' ')}" if rule.scales else rule.kind
    return f"{role}, in place of {rule.replaces}" if rule.replaces else role


def facts(formula: Formula, origin: str = "") -> Notes:
    """Return the lines that introduce a formula: its source, types, basis or kind, and origin.

    `origin` is the plugin or file that supplied it. A line with no text is left out.
    """
    items = [("Source", formula.source), ("For", types_text(formula.types))]
    if isinstance(formula, Method):
        items.append(("Basis", _basis_text(formula)))
    elif isinstance(formula, Rule):
        only_if = f", if there is a {' or '.join(formula.only_with)}" if formula.only_with else ""
        items.append(("Kind", role_text(formula) + only_if))
    if isinstance(formula, Rule):
        items.append(("Fingerprint", formula.fingerprint))
    items.append(("Origin", origin))
    return Notes([(label, text) for label, text in items if text])


def _basis_text(method: Method) -> str:
    """Return the life that a method's rating is for, with its load-life exponents."""
    if method.basis.kind == "any":
        return f"{method.basis}: the formula has its own life law"
    if method.basis.kind == "unstated":
        return f"{method.basis}: the source states no life"
    exponents = [exponent_text(case.exponent) for case in programs(method) if case.exponent]
    law = f", load-life exponent {' or '.join(dict.fromkeys(exponents))}" if exponents else ""
    return f"{method.basis}{law}"


def _inputs_and_parameters(cases: Sequence[Program]) -> list[Variable]:
    """Return the inputs of all the cases and then their parameters, each once."""
    inputs: dict[str, Variable] = {}
    parameters: dict[str, Variable] = {}
    for case in cases:
        inputs.update(case.inputs)
        parameters.update(case.parameters)
    return [*inputs.values(), *parameters.values()]


def _meaning_text(variable: Variable) -> str:
    """Return a symbol's description, with its named values or its choices."""
    options = [f"{name} = {format_number(value, 8)}" for name, value in variable.named.items()]
    if variable.field != "type":
        options += variable.choices
    return variable.description + (f" ({', '.join(options)})" if options else "")


def _value_source_text(variable: Variable, is_parameter: bool) -> str:
    """Return where a symbol's value comes from, and its default."""
    default = variable.default
    if is_parameter:
        return "parameter, to be set" if default is None else f"parameter, default {default}"
    source = variable.field or "input"
    return source if default is None else f"{source}, else {str(default).lower()}"


def symbols(formula: Formula, cases: Sequence[Program]) -> Grid:
    """Return the table of the inputs and parameters of these cases."""
    body = []
    for variable in _inputs_and_parameters(cases):
        source = _value_source_text(variable, variable.name in formula.parameters)
        body.append((variable.name, _meaning_text(variable), variable.unit, source))
    return Grid(["symbol", "meaning", "unit", "from"], body, align="llll")


def step_remark(step: Step) -> str:
    """Return a step's description and unit, as far as it has them."""
    return ", ".join(filter(None, (step.description, step.unit)))


def _equation_lines(name: str, step: Step) -> list[str]:
    """Return a step's equation. Its remark goes on a second line if the two are long."""
    equation = f"{step_signature(name, step.arguments)} = {step.formula}"
    remark = step_remark(step)
    if not remark:
        return [equation]
    if len(equation) + len(remark) > 90:
        return [equation, f"    [{remark}]"]
    return [f"{equation}   [{remark}]"]


def steps_by_case(cases: Sequence[Program]) -> Iterator[tuple[str, Program, list[str]]]:
    """Yield a label, a case and names of its steps: first those that all share, then the rest.

    If a later case repeats more than three of the first case's own steps, only its other steps
    are named, and its label refers to the first case.
    """
    steps_of_cases = [case.steps for case in cases]
    shared = [
        name
        for name, step in steps_of_cases[0].items()
        if all(steps.get(name) == step for steps in steps_of_cases)
    ]
    yield SHARED_STEPS_LABEL, cases[0], shared
    first_steps: set[tuple[str, Step]] = set()
    for case, steps in zip(cases, steps_of_cases, strict=True):
        label = f"For {types_text(case.applies_to)}"
        unshared = [name for name in steps if name not in shared]
        changed = [name for name in unshared if (name, steps[name]) not in first_steps]
        if len(unshared) - len(changed) > 3:
            yield f"{label}, as for {types_text(cases[0].applies_to)} but", case, changed
        else:
            yield label, case, unshared
        if not first_steps:
            first_steps = set(steps.items())


def formulas(cases: Sequence[Program]) -> Iterator[Block]:
    """Yield a section of equations for the shared steps, and one for each case."""
    for label, case, names in steps_by_case(cases):
        lines = [line for name in names for line in _equation_lines(name, case.steps[name])]
        yield from section(label, Code(lines))


def _numbers_text(values: Sequence[float]) -> str:
    return " | ".join(format_number(value, 8) for value in values)


def _table_text(table: Table) -> str:
    """Return a table's description, its interpolation and all its values, as one paragraph."""
    description = table.description or "table"
    if table.values:
        rows = "; ".join(
            f"{format_number(x, 8)}: {_numbers_text(values)}"
            for x, values in zip(table.rows, table.values, strict=True)
        )
        how = f"{table.interpolation} between rows and columns"
        return f"{description}, {how}. Columns: {_numbers_text(table.columns)}. Rows: {rows}"
    pairs = [*table.entries.items(), *((format_number(x, 6), y) for x, y in table.points)]
    entries = "; ".join(f"{key}: {format_number(value, 8)}" for key, value in pairs)
    how = f", {table.interpolation} between points" if table.points else ""
    return f"{description}{how}. {entries}"


def table_notes(formula: Formula) -> Notes:
    """Return a note for each of a formula's tables."""
    return Notes([(name, _table_text(table)) for name, table in formula.tables.items()])


def limits(cases: Sequence[Program]) -> Notes:
    """Return a note for each limit. One that holds for only some types names them."""
    types_by_limit: dict[Limit, list[str]] = {}
    for case in cases:
        for compiled in case.limits:
            types_by_limit.setdefault(compiled.limit, []).extend(case.applies_to)
    all_types = {bearing_type for case in cases for bearing_type in case.applies_to}
    items = []
    for limit, types in types_by_limit.items():
        only_for = "" if set(types) == all_types else f"for {types_text(types)}"
        remarks = "; ".join(filter(None, (limit.severity, only_for, limit.source)))
        items.append((limit.id, f"{limit.rule}. {limit.message.rstrip('.')} ({remarks})."))
    return Notes(items)


def definition(formula: Formula) -> list[Block]:
    """Return the sections on all that decides a result, for every case.

    It does not check whether the formula is confidential. The caller must do that.
    """
    cases = programs(formula)
    assumptions = [text for case in cases for text in case.assumptions]
    remarks = (compiled.remark for case in cases for compiled in case.remarks)
    assumptions += [f"If {remark.when}: {remark.text}" for remark in remarks]
    return [
        *section("Symbols", symbols(formula, cases)),
        *formulas(cases),
        *section("Tables", table_notes(formula)),
        *section("Derived and fitted", provenance(formula)),
        *section("Limits", limits(cases)),
        *section("Assumptions", bullets(list(dict.fromkeys(assumptions)))),
        *section("Notes", bullets(formula.notes)),
    ]


def reference(formula: Formula) -> list[Block]:
    """Return the definition, and what `check` tests it against: derivations, claims, examples.

    A confidential formula gets only a note that it is not shown.
    """
    if formula.confidential:
        return [Paragraph(WITHHELD)]
    examples = []
    for example in formula.examples:
        inputs = ", ".join(f"{name} = {value}" for name, value in example.inputs.items())
        source = f" ({example.source})" if example.source else ""
        examples.append(f"{inputs}: {step_named(formula, example.step)} = {example.expect}{source}")
    claims = [(claim.id, f"{claim.statement}. {claim.title}") for claim in formula.claims]
    return [
        *definition(formula),
        *derivation_blocks(formula),
        *section("Claims", Notes(claims)),
        *section("Known quirks", Notes(list(formula.quirks.items()))),
        *section("Examples", bullets(examples)),
    ]


def _case_data(case: Program) -> dict[str, Any]:
    """Return the types, steps and limits of one case as plain data."""
    return {
        "applies_to": list(case.applies_to),
        "steps": [
            {
                "symbol": step_signature(name, step.arguments),
                "formula": step.formula,
                "unit": units.read_unit(step.unit),
            }
            for name, step in case.steps.items()
        ],
        "limits": [
            {key: getattr(compiled.limit, key) for key in ("id", "rule", "message", "severity")}
            for compiled in case.limits
        ],
    }


def declaration_data(formula: Formula) -> dict[str, Any]:
    """Return a formula's symbols and cases as plain data. A confidential one shows none."""
    if formula.confidential:
        return {"symbols": [], "cases": []}
    table = symbols(formula, programs(formula))
    return {
        "symbols": [dict(zip(table.head, row, strict=True)) for row in table.rows],
        "cases": [_case_data(case) for case in programs(formula)],
    }
