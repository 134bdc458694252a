"""A formula's declaration, laid out so that it can be checked against its publication."""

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

from .derivations import provenance, retraced
from .worked import called_as

WITHHELD = "This rule is confidential, so its formula and limits are not shown."
_FAMILIES = {
    "every type": bearing_types.BEARING_TYPES,
    "ball": bearing_types.BALL,
    "roller": bearing_types.ROLLER,
    "radial ball": bearing_types.RADIAL_BALL,
    "radial roller": bearing_types.RADIAL_ROLLER,
}


def types_text(types: Sequence[str]) -> str:
    """The types, with a whole family by its name."""
    left, names = list(types), []
    for name, family in _FAMILIES.items():
        if set(family) <= set(left):
            names.append(name)
            left = [kind for kind in left if kind not in family]
    return ", ".join((*names, *left))


def role_text(rule: Rule) -> str:
    """Its kind, and what it gives or multiplies."""
    if rule.kind == "load":
        return f"load: the {place_of(rule).replace('-', ' ')}"
    role = f"factor on the {rule.scales.replace('-', ' ')}" if rule.scales else rule.kind
    return f"{role}, in place of {rule.replaces}" if rule.replaces else role


def facts(formula: Formula, origin: str) -> Notes:
    items = [("Source", formula.source), ("For", types_text(formula.types))]
    if isinstance(formula, Method):
        items.append(("Basis", _basis_text(formula)))
    elif isinstance(formula, Rule):
        only = f", if there is a {' or '.join(formula.only_with)}" if formula.only_with else ""
        items.append(("Kind", role_text(formula) + only))
    if isinstance(formula, Rule):
        items.append(("Fingerprint", formula.fingerprint))
    return Notes([item for item in (*items, ("Origin", origin)) if item[1]])


def _basis_text(method: Method) -> str:
    if method.basis.kind == "any":
        return f"{method.basis}: the formula has its own life law"
    if method.basis.kind == "unstated":
        return f"{method.basis}: the source states no life"
    exponents = dict.fromkeys(exponent_text(p.exponent) for p in programs(method) if p.exponent)
    law = f", load-life exponent {' or '.join(exponents)}" if exponents else ""
    return f"{method.basis}{law}"


def _given(shown: Sequence[Program]) -> list[Variable]:
    inputs = {name: v for program in shown for name, v in program.inputs.items()}
    return [*inputs.values(), *{n: v for p in shown for n, v in p.parameters.items()}.values()]


def _meaning(variable: Variable) -> str:
    options = [f"{name} = {format_number(value, 8)}" for name, value in variable.named.items()]
    options += variable.choices if variable.field != "type" else ()
    return variable.description + (f" ({', '.join(options)})" if options else "")


def _taken_from(variable: Variable, parameter: bool) -> str:
    default = variable.default
    if parameter:
        return "parameter, to be set" if default is None else f"parameter, default {default}"
    source = variable.field or "input"
    return source if default is None else f"{source}, else {str(default).lower()}"


def symbols(formula: Formula, shown: Sequence[Program]) -> Grid:
    body = [
        (v.name, _meaning(v), v.unit, _taken_from(v, v.name in formula.parameters))
        for v in _given(shown)
    ]
    return Grid(["symbol", "meaning", "unit", "from"], body, "llll")


def _equations(steps: dict[str, Step]) -> Iterator[str]:
    for name, step in steps.items():
        equation = f"{called_as(name, step.arguments)} = {step.formula}"
        remark = ", ".join(filter(None, (step.description, step.unit)))
        if remark and len(equation) + len(remark) > 90:
            yield from (equation, f"    [{remark}]")
        else:
            yield equation + (f"   [{remark}]" if remark else "")


def steps_by_case(shown: Sequence[Program]) -> Iterator[tuple[str, Program, list[str]]]:
    """The steps that all cases share, then those of each case, each with a label."""
    cases = [program.steps for program in shown]
    shared = [n for n, step in cases[0].items() if all(case.get(n) == step for case in cases)]
    yield "Formula", shown[0], shared
    seen: set[tuple[str, Step]] = set()
    for program, steps in zip(shown, cases, strict=True):
        own = [name for name in steps if name not in shared]
        # A later case that differs from the first in little is given by its differences.
        changed = [name for name in own if (name, steps[name]) not in seen]
        likewise = seen and len(own) - len(changed) > 3
        first = f", as for {types_text(shown[0].applies_to)} but" if likewise else ""
        yield f"For {types_text(program.applies_to)}{first}", program, changed if likewise else own
        seen = seen or set(steps.items())


def formulas(shown: Sequence[Program]) -> Iterator[Block]:
    for label, program, names in steps_by_case(shown):
        yield from section(label, Code(list(_equations({n: program.steps[n] for n in names}))))


def _table(name: str, table: Table) -> tuple[str, str]:
    if table.values:
        series = (table.columns, *table.values)
        head, *rows = (" | ".join(format_number(value, 8) for value in values) for values in series)
        body = "; ".join(
            f"{format_number(x, 8)}: {row}" for x, row in zip(table.rows, rows, strict=True)
        )
        how = f"{table.interpolation} between rows and columns"
        return name, f"{table.description or 'table'}, {how}. Columns: {head}. Rows: {body}"
    pairs = [*table.entries.items(), *((format_number(x, 6), y) for x, y in table.points)]
    values = "; ".join(f"{key}: {format_number(value, 8)}" for key, value in pairs)
    how = f", {table.interpolation} between points" if table.points else ""
    return name, f"{table.description or 'table'}{how}. {values}"


def _limits(shown: Sequence[Program]) -> Iterator[tuple[str, str]]:
    where: dict[Limit, list[str]] = {}
    for program in shown:
        for rule in program.limits:
            where.setdefault(rule.limit, []).extend(program.applies_to)
    everywhere = {kind for program in shown for kind in program.applies_to}
    for limit, types in where.items():
        only = [] if set(types) == everywhere else [f"for {types_text(types)}"]
        remarks = "; ".join(filter(None, (limit.severity, *only, limit.source)))
        yield limit.id, f"{limit.rule}. {limit.message.rstrip('.')} ({remarks})."


def table_notes(formula: Formula) -> Notes:
    return Notes([_table(name, table) for name, table in formula.tables.items()])


def limits(shown: Sequence[Program]) -> Notes:
    return Notes(list(_limits(shown)))


def definition(formula: Formula) -> list[Block]:
    """What decides a result, for every case."""
    shown = programs(formula)
    assumed = dict.fromkeys(text for program in shown for text in program.assumptions)
    remarks = (compiled.remark for program in shown for compiled in program.remarks)
    assumed |= dict.fromkeys(f"If {remark.when}: {remark.text}" for remark in remarks)
    return [
        *section("Symbols", symbols(formula, shown)),
        *formulas(shown),
        *section("Tables", table_notes(formula)),
        *section("Derived and fitted", provenance(formula)),
        *section("Limits", limits(shown)),
        *section("Assumptions", bullets(list(assumed))),
        *section("Notes", bullets(formula.notes)),
    ]


def reference(formula: Formula) -> list[Block]:
    """The definition, and what `check` holds it to."""
    if formula.confidential:
        return [Paragraph(WITHHELD)]
    examples = [
        f"{', '.join(f'{name} = {value}' for name, value in example.inputs.items())}: "
        f"{step_named(formula, example.step)} = {example.expect}"
        + (f" ({example.source})" if example.source else "")
        for example in formula.examples
    ]
    return [
        *definition(formula),
        *retraced(formula),
        *section("Claims", Notes([(c.id, f"{c.statement}. {c.title}") for c in formula.claims])),
        *section("Known quirks", Notes(list(formula.quirks.items()))),
        *section("Examples", bullets(examples)),
    ]


def declaration_data(formula: Formula) -> dict[str, Any]:
    if formula.confidential:
        return {"symbols": [], "cases": []}
    return {
        "symbols": [
            dict(zip(("symbol", "meaning", "unit", "from"), row, strict=True))
            for row in symbols(formula, programs(formula)).rows
        ],
        "cases": [
            {
                "applies_to": list(program.applies_to),
                "steps": [
                    {
                        "symbol": called_as(name, step.arguments),
                        "formula": step.formula,
                        "unit": units.read_unit(step.unit),
                    }
                    for name, step in program.steps.items()
                ],
                "limits": [
                    {key: getattr(rule.limit, key) for key in ("id", "rule", "message", "severity")}
                    for rule in program.limits
                ],
            }
            for program in programs(formula)
        ],
    }
