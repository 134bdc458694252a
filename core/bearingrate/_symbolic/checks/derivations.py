"""The verdict on a claim, and on a derivation and its tie to the formula."""

from collections.abc import Mapping
from functools import cache

import sympy

from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.quantities.errors import at
from bearingrate._kernel.rules.derivation import Claim, Derivation
from bearingrate._kernel.rules.formula import Formula, scope_of
from bearingrate._kernel.rules.scope import ParsedStatement, Scope
from bearingrate._symbolic.proof.conditions import value_conditions
from bearingrate._symbolic.proof.decision import decide
from bearingrate._symbolic.proof.domain import Domain
from bearingrate._symbolic.proof.premises import Premises, given
from bearingrate._symbolic.proof.rounding import decide_rounded
from bearingrate._symbolic.proof.steps import Steps
from bearingrate._symbolic.proof.ties import against_the_formula, ends_in, tie
from bearingrate._symbolic.proof.verdict import CheckResult, weakest
from bearingrate._symbolic.proof.working import Stop, Working, states

from .sampling import Sample

_UNTIED = "it is tied to nothing, as it neither ends in a step of the formula nor substitutes one"


def _domain(formula: Formula, scope: Scope) -> Domain:
    @cache
    def bearings() -> Mapping[str, Column]:
        return Sample(formula, scope.program).columns

    return Domain.of(scope, bearings)


def verify(formula: Formula, claim: Claim) -> CheckResult:
    scope = scope_of(formula, claim)
    domain = _domain(formula, scope)
    for condition in map(scope.condition, claim.assume):
        is_equation = isinstance(condition, sympy.Eq)
        narrower = (
            given(ParsedStatement(*condition.args), domain, [*domain.definitions])
            if is_equation
            else None
        )
        domain = narrower or domain.assuming(condition, *value_conditions(condition))
    constants = Working(scope, scope.statement(claim.statement), domain).constants(claim.rounded)
    statement = scope.statement(claim.statement, constants)
    return (
        decide_rounded(statement, constants, domain)[0] if constants else decide(statement, domain)
    )


def retrace(formula: Formula, derivation: Derivation) -> CheckResult:
    """Verify each step, and that the result is the formula's own."""
    scope = scope_of(formula, derivation)
    domain = _domain(formula, scope)
    with at("premises"):
        premises = Premises(scope, derivation, domain)
    if premises.finding.verdict == "refuted":
        return premises.finding
    steps, findings, said = Steps(premises), [premises.finding], []
    for number, move in enumerate(derivation.steps, start=1):
        try:
            with at(f"step {number}"):
                finding = steps.take(move)
        except Stop as why:
            return CheckResult("undecided", f"step {number}: {why}")
        if finding.verdict == "refuted" and premises.unmet:
            mend = "write each later premise as SYMBOL = ..., so that it can be used"
            return CheckResult("undecided", f"step {number} does not follow by itself; {mend}")
        if finding.verdict == "refuted":
            place = f"step {number}, {move.gives}" if move.gives else f"step {number}"
            return CheckResult("refuted", f"{place}: {finding.detail}")
        findings.append(finding._replace(detail=f"step {number}: {finding.detail}"))
        if move.rounded and finding.verdict == "proved":
            said.append(finding.detail)
    working, name = steps.working, ends_in(steps)
    if conflict := against_the_formula(premises, domain, with_first=name is None):
        return conflict
    if name:
        findings.append(tie(steps, domain, not derivation.steps or states(derivation.steps[-1])))
        if findings[-1].verdict == "refuted":
            return findings[-1]
        said.append(f"ends in the formula's {name}")
    else:
        if not said and weakest(findings).verdict != "undecided":
            said.append(f"gives {working}")
        if scope.program.lines and not steps.has_used_a_step:
            said.append(_UNTIED)
    worst = weakest(findings)
    said += [] if worst.verdict == "proved" else [worst.detail]
    return CheckResult(worst.verdict, "; ".join(said))
