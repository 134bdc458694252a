"""The checks of a formula's claims and derivations, and of the steps that cite a derivation.

A claim is one statement about a formula. A derivation goes from premises, by derivation steps, to
an equation. It is "tied" to the formula if that equation is one of the formula's steps. `run.py`
calls the checks here, and they leave the algebra to the package `proof`.
"""

from collections.abc import Iterator, Mapping
from functools import cache, partial

import sympy

from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.quantities.errors import at, unknown_name_text
from bearingrate._kernel.rules.declaration import Step
from bearingrate._kernel.rules.derivation import Claim, Derivation
from bearingrate._kernel.rules.derived import result_name
from bearingrate._kernel.rules.formula import Formula, program_for, programs, scope_of
from bearingrate._kernel.rules.scope import ParsedStatement, Scope
from bearingrate._symbolic.proof.conditions import value_conditions
from bearingrate._symbolic.proof.decision import decide
from bearingrate._symbolic.proof.domain import Domain
from bearingrate._symbolic.proof.premises import Premises, domain_where
from bearingrate._symbolic.proof.rounding import decide_rounded
from bearingrate._symbolic.proof.steps import DerivationRun
from bearingrate._symbolic.proof.ties import (
    compare_with_formula,
    final_formula_step,
    premise_conflict,
)
from bearingrate._symbolic.proof.verdict import CheckResult, NamedCheck, weakest
from bearingrate._symbolic.proof.working import (
    DerivationStopped,
    WorkingStatement,
    states_its_result,
)

from .sampling import Sample

_UNTIED = "it is tied to nothing, as it neither ends in a step of the formula nor substitutes one"


def _domain(formula: Formula, scope: Scope) -> Domain:
    """Return the values that the symbols can have. Bearings are sampled only if they are needed."""

    @cache
    def sampled_bearings() -> Mapping[str, Column]:
        return Sample(formula, scope.program).columns

    return Domain.of(scope, sampled_bearings)


def check_claim(formula: Formula, claim: Claim) -> CheckResult:
    """Return the verdict on a claim, under the conditions that it assumes."""
    scope = scope_of(formula, claim)
    domain = _domain(formula, scope)
    for condition in map(scope.condition, claim.assume):
        narrower = None
        if isinstance(condition, sympy.Eq):
            narrower = domain_where(
                ParsedStatement(*condition.args), domain, keep=[*domain.definitions]
            )
        domain = narrower or domain.assuming(condition, *value_conditions(condition))
    constants = WorkingStatement(scope, scope.statement(claim.statement), domain).constants(
        claim.rounded
    )
    statement = scope.statement(claim.statement, constants)
    if constants:
        result, _true_values = decide_rounded(statement, constants, domain)
        return result
    return decide(statement, domain)


def check_derivation(formula: Formula, derivation: Derivation) -> CheckResult:
    """Return the verdict on a derivation: on each step, and on whether it ends in the formula."""
    scope = scope_of(formula, derivation)
    domain = _domain(formula, scope)
    with at("premises"):
        premises = Premises(scope, derivation, domain)
    if premises.consistency.verdict == "refuted":
        return premises.consistency

    steps = DerivationRun(premises)
    results = [premises.consistency]
    details = []
    for number, move in enumerate(derivation.steps, start=1):
        try:
            with at(f"step {number}"):
                result = steps.take(move)
        except DerivationStopped as reason:
            return CheckResult("undecided", f"step {number}: {reason}")
        if result.verdict == "refuted" and premises.unmet:
            advice = "write each later premise as SYMBOL = ..., so that it can be used"
            return CheckResult("undecided", f"step {number} does not follow by itself; {advice}")
        if result.verdict == "refuted":
            place = f"step {number}, {move.gives}" if move.gives else f"step {number}"
            return CheckResult("refuted", f"{place}: {result.detail}")
        results.append(result._replace(detail=f"step {number}: {result.detail}"))
        if move.rounded and result.verdict == "proved":
            details.append(result.detail)

    last_equation = steps.working
    derived_step = final_formula_step(steps)
    if conflict := premise_conflict(premises, domain, with_first=derived_step is None):
        return conflict
    if derived_step:
        is_stated = not derivation.steps or states_its_result(derivation.steps[-1])
        result = compare_with_formula(steps, domain, is_stated)
        if result.verdict == "refuted":
            return result
        results.append(result)
        details.append(f"ends in the formula's {derived_step}")
    else:
        if not details and weakest(results).verdict != "undecided":
            details.append(f"gives {last_equation}")
        if scope.program.lines and not steps.has_used_a_formula_step:
            details.append(_UNTIED)
    worst = weakest(results)
    if worst.verdict != "proved":
        details.append(worst.detail)
    return CheckResult(worst.verdict, "; ".join(details))


def derived_step_checks(formula: Formula) -> Iterator[NamedCheck]:
    """Yield a check for each formula step that cites a derivation, which must end in that step."""
    steps = (
        (name, line.step) for program in programs(formula) for name, line in program.lines.items()
    )
    for name, step in dict.fromkeys(steps):
        if step.derivation:
            yield f"derivation-of:{name}", partial(_check_cited_derivation, formula, name, step)


def _check_cited_derivation(formula: Formula, name: str, step: Step) -> CheckResult | None:
    """Return a refutation if the derivation that a step cites is not about that step.

    Return None if it is, as the derivation's own check then compares the two.
    """
    derivations = {derivation.id: derivation for derivation in formula.derivations}
    cited_id = str(step.derivation)
    derivation = derivations.get(cited_id)
    if not derivation:
        return CheckResult("refuted", unknown_name_text("derivation", cited_id, derivations))
    if result_name(derivation) != name:
        advice = f'add the step {{ solve = "{name}" }}, or name another derivation'
        return CheckResult("refuted", f"{derivation.id} does not end in {name} = ...; {advice}")
    line = program_for(formula, derivation.type).lines.get(name)
    if not line or line.step.formula != step.formula:
        advice = "give it the type of a case that has this step"
        return CheckResult("refuted", f"{derivation.id} is retraced in another case; {advice}")
    return None
