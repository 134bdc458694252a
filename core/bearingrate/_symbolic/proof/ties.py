"""Compare a finished derivation with the formula. This is its last stage, after `steps`.

A derivation is tied to the formula if its last equation gives a step of the formula, and agrees
with it. Here every step has the formula's own definition, even if a premise gave it another.
"""

from functools import partial

import sympy

from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_text import formula_text

from .conditions import compare, value_conditions
from .decision import Derived, decide, try_algebra
from .domain import Domain
from .premises import Premises
from .rounding import printed_values, with_values
from .signs import holds, opposite
from .steps import DerivationRun
from .unit_change import UnitChange
from .verdict import CheckResult


def final_formula_step(steps: DerivationRun) -> str | None:
    """Return the step of the formula that stands alone on the left of the last equation, if any."""
    left = steps.working.statement.left
    is_step = left.is_Symbol and left.name in steps.scope.program.lines
    return left.name if is_step and steps.working.statement.is_equation else None


def premise_conflict(premises: Premises, domain: Domain, with_first: bool) -> CheckResult | None:
    """Return a refutation if the formula's own steps rule out a premise, or else None.

    `with_first` says whether the first premise is tested too. It is False for a derivation that
    ends in a formula step, since `compare_with_formula` then gives a more exact message.
    """
    scope = premises.scope
    stated = [premises.first.condition, *premises.later] if with_first else premises.later
    for name, value in premises.definitions.items():
        if name in scope.declared_symbols and name not in domain.dependencies(value):
            domain = domain.with_definitions({name: value})
    for premise in stated:
        if names_of(premise).isdisjoint(scope.program.lines):
            continue
        if not isinstance(premise, sympy.Eq):
            denials = [opposite(premise)]
        elif str(premise.lhs) in scope.declared_symbols:
            continue  # a definition of the derivation's own symbol says nothing of the formula
        else:
            denials = [compare(premise.lhs, relation, premise.rhs) for relation in "<>"]
        is_proved = partial(holds, domain=domain.without_limits, depth=1)
        if any(try_algebra(partial(is_proved, denial), False) for denial in denials):
            detail = f"the premise {formula_text(premise)} is never met by the formula's own steps"
            return CheckResult("refuted", detail)
    return None


def _in_the_formulas_terms(steps: DerivationRun) -> ParsedStatement:
    """Return the last equation in the formula's units, and without the derivation's symbols."""
    scope, statement = steps.scope, steps.working.statement
    definitions = {
        name: value for name, value in steps.definitions.items() if name in scope.declared_symbols
    }
    for _ in definitions:  # enough rounds for the longest chain of definitions
        statement = with_values(statement, definitions)
    changes = {
        name: (unit, scope.variables[name].unit)
        for name, unit in steps.units.items()
        if name not in scope.declared_symbols and scope.variables[name].unit
    }
    return UnitChange(changes, scope).convert_statement(statement)


def compare_with_formula(steps: DerivationRun, domain: Domain, is_stated: bool) -> CheckResult:
    """Return whether the derivation's result equals the step of the formula that it ends in.

    `is_stated` is whether the last step says what it gives, so that its rounding is known.
    """
    working = steps.working
    left, result, _ = _in_the_formulas_terms(steps)
    if left.name in domain.dependencies(result):
        return CheckResult("undecided", f"{left} stands on both sides; solve for it")
    step = domain.definitions[left.name]
    equation = ParsedStatement(result, step)
    true_values = {s.name: working.domain.definitions[s.name] for _, s in working.rounded}
    as_printed = domain.with_definitions(printed_values(working.rounded))
    finding = decide(equation, domain.with_definitions(true_values), Derived(step))
    if finding.verdict == "refuted" and true_values:
        finding = decide(equation, as_printed, Derived(step))
        if finding.verdict == "proved" and not is_stated:
            fix = "say what the last step gives, so that the rounding is followed"
            return CheckResult("supported", f"it agrees only with its constants rounded; {fix}")
    if finding.verdict != "refuted":
        return finding
    # A message blames the left side, and it is the formula that is in question. So swap the sides.
    swapped = decide(ParsedStatement(step, result), as_printed.assuming(*value_conditions(step)))
    detail = swapped.detail if swapped.verdict == "refuted" else finding.detail
    return CheckResult("refuted", f"the derivation gives {working}, but in the formula {detail}")
