"""Steps whose formula a derivation supplies. `check` retraces it, with all its conditions."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import sympy
from attrs import evolve

from .._quantities.errors import InputError, at, listed, unknown
from .algebra import evaluated, names_of, replaced
from .declaration import Case, Step
from .derivation import Derivation, Move
from .functions import Function
from .ordered_text import ordered_text
from .program import build_program, step_key
from .roots import NoClosedForm, by_signs, roots
from .scope import Scope, Statement, is_statement
from .syntax import names_in
from .variable import Variable


def is_pending(step: Step) -> bool:
    return bool(step.derivation and not step.formula)


def supplied(
    name: str,
    case: Case,
    derivations: Mapping[str, Derivation],
    given: Mapping[str, Variable],
    functions: Mapping[str, Function],
) -> Step:
    """A pending step of a case, with the formula that its derivation ends in."""
    step = case.steps[name]
    with at(step_key(name)):
        if step.derivation not in derivations:
            raise InputError(unknown("derivation", str(step.derivation), derivations))
    derivation = derivations[str(step.derivation)]
    # The step itself is an unknown here, and so is whatever is worked out from it.
    unknowns = {n for n, s in case.steps.items() if n == name or is_pending(s)}
    for _ in case.steps:
        unknowns |= {n for n, s in case.steps.items() if n not in unknowns and _uses(s, unknowns)}
    signs = {n: "positive" if n in ("rating", "result") else "real" for n in unknowns}
    free = {**given, **{n: Variable(n, case.steps[n].unit, "", signs[n]) for n in unknowns}}
    with at(f"derivation {derivation.id!r}"):
        known = {n: s for n, s in case.steps.items() if n not in unknowns}
        used = [n for text in derivation.premises for n in names_in(text) if n in known]
        steps = {n: evolve(s, report=False) for n, s in known.items()}
        program = build_program(Case(applies_to=(), steps=steps), free, {}, functions, used)
        scope = Scope(program, free, functions, derivation.symbols, derivation.where)
        last = _last_statement(scope, derivation)
        if not (last.is_equation and last.left.is_Symbol and last.left.name == name):
            raise InputError(f'it must end in {name} = ...; add the step {{ solve = "{name}" }}')
        if own := sorted(names_of(last.right) & {*scope.own, name}):
            raise InputError(f"{name} still holds {listed(own)}; substitute for it")
    order = [n for n, v in given.items() if v.field is None] + [*case.steps, *given]
    return evolve(step, formula=ordered_text(last.right, order, scope.variables))


def _uses(step: Step, names: set[str]) -> bool:
    return not names.isdisjoint(names_in(step.formula))


def _last_statement(scope: Scope, derivation: Derivation) -> Statement:
    if not derivation.premises:
        raise InputError("give the equation to start from").within("premises")
    working, *others = map(scope.statement, derivation.premises)
    definitions = {name: line.expression for name, line in scope.program.lines.items()}

    @cache
    def symbol(name: str) -> Any:
        if name in scope.fixed or name not in scope.program.lines:
            return scope.fixed.get(name, scope.variables[name].symbol)
        is_positive = algebraic(scope.program.lines[name].expression).is_positive
        return sympy.Symbol(name, **{"positive" if is_positive else "real": True})

    def algebraic(side: Any) -> Any:
        return evaluated(side, {each: symbol(each.name) for each in side.free_symbols})

    definitions |= {s.left.name: s.right for s in others if s.is_equation and s.left.is_Symbol}
    for number, move in enumerate(derivation.steps, start=1):
        with at(f"step {number}"):
            if move.gives and is_statement(move.gives):
                working = scope.statement(move.gives)
            elif move.solve:
                unknown = symbol(scope.name(move.solve))
                working = Statement(unknown, _only_root(working, unknown, algebraic))
            else:
                working = _substituted(move, working, definitions, scope)
    return working._replace(right=algebraic(working.right))


def _substituted(
    move: Move, working: Statement, definitions: Mapping[str, Any], scope: Scope
) -> Statement:
    if move.operation not in ("substitute", None):
        raise InputError(
            f"in a derivation that supplies a formula, say what {move.operation} gives"
        )
    for name in map(scope.name, move.substitute):
        if name not in definitions:
            raise InputError(f"nothing defines {name}; add a premise of the form {name} = ...")
        values = {name: definitions[name]}
        working = working._replace(
            left=replaced(working.left, values), right=replaced(working.right, values)
        )
    return working


def _only_root(working: Statement, unknown: Any, algebraic: Callable[[Any], Any]) -> Any:
    try:
        found = roots(algebraic(working.left), algebraic(working.right), unknown)
    except NoClosedForm:
        raise InputError(f"{unknown} has no closed form; write its step with root(...)") from None
    values = [r.value for r in found if not (unknown.is_positive and by_signs(r.value <= 0))]
    if len(values) != 1 or not working.is_equation:
        named = f" ({listed([ordered_text(v, [], {}) for v in values])})" if values else ""
        raise InputError(f"{unknown} has {len(values)} roots{named}; say which the step gives")
    return values[0]
