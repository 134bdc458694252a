"""A derivation held against the formula, in which no premise takes the place of a step."""

from functools import partial

import sympy

from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_text import formula_text

from .conditions import compare, value_conditions
from .decision import Derived, attempt, decide
from .domain import Domain
from .premises import Premises
from .rounding import as_printed, with_values
from .signs import holds, opposite
from .steps import Steps
from .unit_change import UnitChange
from .verdict import CheckResult


def ends_in(steps: Steps) -> str | None:
    """The step of the formula that stands alone on the left of the last equation."""
    left = steps.working.statement.left
    is_step = left.is_Symbol and left.name in steps.scope.program.lines
    return left.name if is_step and steps.working.statement.is_equation else None


def against_the_formula(premises: Premises, domain: Domain, with_first: bool) -> CheckResult | None:
    """A premise that the formula's own steps rule out.

    The first is left out if it leads to a step, as the tie then says more.
    """
    stated = [premises.first.condition, *premises.later] if with_first else premises.later
    for name, value in premises.definitions.items():
        if name in premises.scope.own and name not in domain.reach(value):
            domain = domain.defining({name: value})
    for premise in stated:
        on_a_step = not names_of(premise).isdisjoint(premises.scope.program.lines)
        is_equation = isinstance(premise, sympy.Eq)
        if not on_a_step or (is_equation and str(premise.lhs) in premises.scope.own):
            continue  # a definition of the derivation's own symbol says nothing of the formula
        ways = [opposite(premise)]
        if is_equation:
            ways = [compare(premise.lhs, relation, premise.rhs) for relation in "<>"]
        shows = partial(holds, domain=domain.beyond_limits, depth=1)
        if any(attempt(partial(shows, way), False) for way in ways):
            said = f"the premise {formula_text(premise)} is never met by the formula's own steps"
            return CheckResult("refuted", said)
    return None


def _in_the_formulas_terms(steps: Steps) -> ParsedStatement:
    """The last equation without the derivation's own definitions, and in the formula's units."""
    scope, statement = steps.scope, steps.working.statement
    own = {name: value for name, value in steps.definitions.items() if name in scope.own}
    for _ in own:
        statement = with_values(statement, own)
    units = {name: (unit, scope.variables[name].unit) for name, unit in steps.units.items()}
    back = {name: pair for name, pair in units.items() if name not in scope.own and pair[1]}
    return UnitChange(back, scope).statement(statement)


def tie(steps: Steps, domain: Domain, is_stated: bool) -> CheckResult:
    """`is_stated` is whether the last step says what it gives, so that its rounding is known."""
    working, (left, result, _) = steps.working, _in_the_formulas_terms(steps)
    if left.name in domain.reach(result):
        return CheckResult("undecided", f"{left} stands on both sides; solve for it")
    step = domain.definitions[left.name]
    true = {symbol.name: working.domain.definitions[symbol.name] for _, symbol in working.rounded}
    printed = domain.defining(as_printed(working.rounded))
    finding = decide(ParsedStatement(result, step), domain.defining(true), Derived(step))
    if finding.verdict == "refuted" and true:
        finding = decide(ParsedStatement(result, step), printed, Derived(step))
        if finding.verdict == "proved" and not is_stated:
            mend = "say what the last step gives, so that the rounding is followed"
            return CheckResult("supported", f"it agrees only with its constants rounded; {mend}")
    if finding.verdict != "refuted":
        return finding
    # The words are about the formula, as the one in question.
    turned = decide(ParsedStatement(step, result), printed.assuming(*value_conditions(step)))
    detail = turned.detail if turned.verdict == "refuted" else finding.detail
    return CheckResult("refuted", f"the derivation gives {working}, but in the formula {detail}")
