"""Retracing a declared derivation, one step at a time."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import sympy

from ..._quantities import units
from ..._quantities.errors import InputError, at
from ..._quantities.numbers import figures
from ..._rules.algebra import evaluated
from ..._rules.derivation import Claim, Derivation, Move
from ..._rules.formula import Formula
from ..._rules.scope import Equation, Scope
from ..._rules.sympy_text import formula_text
from ..._rules.translate import rational
from .equality import constant_in, equal, last_digit, rounds_to
from .verdict import Finding, weakest

_MOST_TERMS = 1000


class _Stuck(Exception):
    """Sympy could not carry out a step."""


def retrace(formula: Formula, derivation: Derivation) -> Finding:
    """Verify each step, and that the result is the formula's own."""
    scope = Scope(formula, derivation.symbols, derivation.where, derivation.type)
    with at("premises"):
        working, *others = map(scope.equation, derivation.premises)
    premises = {equation.left: equation.right for equation in others}
    findings, said = [Finding("proved", "")], []
    for number, move in enumerate(derivation.steps, start=1):
        with at(f"step {number}"):
            try:
                result = _apply(move, working, premises, scope)
            except _Stuck as stuck:
                return Finding("undecided", f"step {number}: {stuck}")
            finding = agrees(scope, move.gives, move.rounded, result)
        if finding.verdict == "refuted":
            hint = "".join(_upside_down(move, working, scope))
            return Finding("refuted", f"step {number}, {move.gives}: {finding.detail}{hint}")
        findings.append(finding._replace(detail=f"step {number}: {finding.detail}"))
        said += [finding.detail] if move.rounded else []
        working = _stated(scope, move.gives, result)
    if (step := scope.definition(working.left)) is not None:
        finding = same(scope, step, working.right)
        if finding.verdict == "refuted":
            derived = f"the derivation gives {working.left} = {formula_text(working.right)}"
            return Finding("refuted", f"{derived}, but in the formula {finding.detail}")
        findings.append(finding)
        said.append(f"ends in the formula's {working.left}")
    worst = weakest(findings)
    said = said or [f"gives {working.left} = {formula_text(working.right)}"]
    if worst.verdict != "proved":
        said.append(worst.detail)
    return Finding(worst.verdict, "; ".join(said))


def verify(formula: Formula, claim: Claim) -> Finding:
    scope = Scope(formula, claim.symbols, claim.where, claim.type)
    if claim.rounded:
        equation, unknown = scope.equation_in_constant(claim.statement, claim.rounded)
        value = constant_in(*scope.on_common_steps(*equation), unknown)
        if value is not None:
            return rounds_to(claim.rounded, value)
    return same(scope, *scope.equation(claim.statement))


def _stated(scope: Scope, gives: str | None, result: Equation) -> Equation:
    if gives is None:
        return result
    return scope.equation(gives) if "=" in gives else Equation(scope.number(gives), result.right)


def same(scope: Scope, stated: Any, correct: Any) -> Finding:
    """Compare with as few steps written out as will do, which keeps a counterexample readable."""
    first = equal(*scope.on_common_steps(stated, correct), scope.choices)
    if first.verdict == "proved":
        return first
    whole = equal(scope.written_out(stated), scope.written_out(correct), scope.choices)
    return first if whole.verdict == first.verdict else whole


def agrees(scope: Scope, gives: str | None, rounded: str | None, result: Equation) -> Finding:
    """Whether the equation that a step is said to give has the right side that it does give."""
    if gives is None or "=" not in gives:
        return Finding("proved", "carried out")
    stated = scope.equation(gives)
    if stated.left != result.left and not (stated.left.is_Symbol and result.left.is_Dummy):
        left = same(scope, stated.left, result.left)
        if left.verdict != "proved":
            return left._replace(detail=f"the left side is {formula_text(result.left)}")
    if rounded:
        value = rounded_constant(scope, gives, rounded, result.right)
        if value is not None:
            return rounds_to(rounded, value)
    return same(scope, stated.right, result.right)


def rounded_constant(scope: Scope, gives: str, rounded: str, correct: Any) -> Any | None:
    equation, unknown = scope.equation_in_constant(gives, rounded)
    return constant_in(*scope.on_common_steps(equation.right, correct), unknown)


def _upside_down(move: Move, before: Equation, scope: Scope) -> Iterator[str]:
    """Say so if a wrong constant is what inverted unit conversions would give."""
    if move.units and move.gives and move.rounded:
        inverted = _in_units({n: pair[::-1] for n, pair in move.units.items()}, before, scope)
        value = rounded_constant(scope, move.gives, move.rounded, inverted.right)
        if value is not None and abs(value - float(move.rounded)) <= last_digit(move.rounded):
            yield f". Unit conversions applied upside down give {figures(float(value), 5)}"


def _apply(move: Move, working: Equation, premises: dict[Any, Any], scope: Scope) -> Equation:
    operations = (move.substitute, move.solve, move.sum, move.integrate, move.limit, move.units)
    if sum(map(bool, operations)) > 1:
        raise InputError("a step does one thing; split this one in two")
    if move.substitute:
        return reduce(
            lambda eq, name: _substitute(name, eq, premises, scope), move.substitute, working
        )
    if move.solve:
        return _solve(scope.number(move.solve), working)
    if move.units:
        return _in_units(move.units, working, scope)
    if move.limit:
        variable, towards = _operands(scope, move.limit, "limit = [variable, towards]")
        return Equation(*(_done(sympy.limit(side, variable, towards)) for side in working))
    if move.sum:
        span = _operands(scope, move.sum, "sum = [variable, from, to]")
        return Equation(sympy.Dummy("sum"), _sum(working.right, *span))
    if move.integrate:
        span = _operands(scope, move.integrate, "integrate = [variable, from, to]")
        return Equation(sympy.Dummy("integral"), _integral(working.right, *span))
    return working


def _operands(scope: Scope, texts: tuple[str, ...], form: str) -> list[Any]:
    operands = [sympy.oo if text == "infinity" else scope.number(text) for text in texts]
    if len(operands) != form.count(",") + 1 or not operands[0].is_Symbol:
        raise InputError(f"write {form}")
    return operands


def _substitute(name: str, working: Equation, premises: dict[Any, Any], scope: Scope) -> Equation:
    symbol = scope.number(name)
    value = premises.get(symbol, scope.definition(symbol))
    if value is None:
        raise InputError(f"nothing defines {name}; add a premise of the form {name} = ...")
    return Equation(*(evaluated(side, {symbol: value}) for side in working))


def _solve(unknown: Any, working: Equation) -> Equation:
    if not any(side.has(unknown) for side in working):
        raise InputError(f"{unknown} is not in the equation; substitute for it first")
    solutions = solved(working.left, working.right, unknown)
    if len(solutions) != 1:
        raise _Stuck(f"sympy finds {len(solutions)} real solutions for {unknown}, not one")
    return Equation(unknown, solutions[0])


def solved(left: Any, right: Any, unknown: Any) -> list[Any]:
    """The real values of `unknown` that make two sides equal.

    Sums, products and powers are undone one at a time where they can be, which keeps the form of
    the equation. Sympy's solve would expand it, and find complex roots too.
    """
    if right.has(unknown):
        left, right = (left - right, sympy.S.Zero) if left.has(unknown) else (right, left)
    if left == unknown:
        return [] if unknown.is_positive and right.is_negative else [right]
    if left.is_Add or left.is_Mul:
        rest, part = left.as_independent(unknown, as_Add=left.is_Add)
        if part != left:
            return solved(part, right - rest if left.is_Add else right / rest, unknown)
    if left.is_Pow and not left.exp.has(unknown):
        return solved(left.base, right ** (1 / left.exp), unknown)
    if (factored := sympy.factor_terms(left)) != left and factored.is_Mul:
        return solved(factored, right, unknown)
    try:
        found = sympy.solve(left - right, unknown, check=False, simplify=False)
    except NotImplementedError:
        return []
    return [s for s in found if not s.has(sympy.I) and not (unknown.is_positive and s.is_negative)]


def _in_units(changes: Any, working: Equation, scope: Scope) -> Equation:
    scales = {}
    for name, pair in changes.items():
        if len(pair) != 2:
            raise InputError(f'give the old and the new unit: units = {{ {name} = ["in", "mm"] }}')
        old, new = map(units.read_unit, pair)
        scales[scope.number(name)] = rational(units.exact_factor(new, old))
    values = {symbol: symbol * scale for symbol, scale in scales.items()}
    left, right = (evaluated(side, values) for side in working)
    if working.left in scales:
        return Equation(working.left, right / scales[working.left])
    return Equation(left, right)


def _sum(term: Any, index: Any, first: Any, last: Any) -> Any:
    if first.is_Integer and last.is_Integer and last - first < _MOST_TERMS:
        terms = (evaluated(term, {index: k}) for k in range(int(first), int(last) + 1))
        return sympy.factor_terms(sympy.Add(*terms))
    return _done(sympy.summation(term, (index, first, last)))


def _integral(integrand: Any, variable: Any, first: Any, last: Any) -> Any:
    factor, rest = integrand.as_independent(variable, as_Add=False)
    base, power = rest.as_base_exp()
    if base == sympy.cos(variable) and power.is_positive and (-first, last) == (sympy.pi / 2,) * 2:
        # Wallis's integral, which every load distribution leads to and which sympy does not know.
        return (
            factor
            * sympy.sqrt(sympy.pi)
            * sympy.gamma((power + 1) / 2)
            / sympy.gamma(power / 2 + 1)
        )
    return factor * _done(sympy.integrate(rest, (variable, first, last)))


def _done(result: Any) -> Any:
    if result.has(sympy.Integral, sympy.Sum, sympy.Limit) and not result.is_number:
        raise _Stuck("sympy finds no closed form")
    return result
