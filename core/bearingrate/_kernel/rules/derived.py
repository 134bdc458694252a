"""Steps whose formula a derivation supplies. `check` retraces it, with all its conditions."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from attrs import evolve

from bearingrate._kernel.quantities.errors import InputError, at, join_words, unknown_name_text

from .algebra import evaluated, names_of, replaced
from .declaration import Case, Step
from .derivation import Derivation, Move
from .functions import Function, hidden_by, mistaken_calls
from .ordered_text import ordered_text
from .program import build_program, step_key
from .rearranging import tidied, undone
from .roots import NoClosedForm, roots
from .scope import ParsedStatement, Scope, is_statement
from .sympy_text import formula_text
from .syntax import NAME, names_in
from .variable import Variable


def is_pending(step: Step) -> bool:
    return not step.formula


def result_name(derivation: Derivation) -> str | None:
    """The symbol that it ends by giving, if its last statement has the form SYMBOL = ..."""
    name = _sides(derivation.premises[0])[0] if derivation.premises else None
    for move in derivation.steps:
        if move.gives:
            name = _sides(move.gives)[0] if is_statement(move.gives) else move.gives.strip()
        elif move.solve:
            name = move.solve.strip()
        elif name in move.substitute or move.operation in ("sum", "integrate", "differentiate"):
            name = None
    return name


def _sides(statement: str) -> tuple[str | None, str]:
    found = re.fullmatch(rf"\s*({NAME.pattern})\s*==?(.*)", statement, re.DOTALL)
    return (found[1], found[2].strip()) if found else (None, "")


def supplied(
    name: str,
    cases: Sequence[Case],
    derivations: Mapping[str, Derivation],
    given: Mapping[str, Variable],
    functions: Mapping[str, Function],
) -> Step:
    """A pending step, with the formula that its derivation ends in. `cases` all have the step."""
    step = cases[0].steps[name]
    with at(step_key(name)):
        if not step.derivation:
            raise InputError(
                'give its formula, or the derivation that ends in it: derivation = "ID"'
            )
        if step.derivation not in derivations:
            raise InputError(unknown_name_text("derivation", step.derivation, derivations))
    derivation = derivations[step.derivation]
    with at(f"derivation {derivation.id!r}"):
        _require_general(name, derivation, cases)
        scope = _scope(name, cases[0], derivation, given, functions)
        last = _last_statement(scope, derivation)
        if not (last.is_equation and last.left.is_Symbol and last.left.name == name):
            raise InputError(f'it must end in {name} = ...; add the step {{ solve = "{name}" }}')
        if own := sorted(names_of(last.right) & {*scope.own, name}):
            raise InputError(f"{name} still holds {join_words(own)}; substitute for it")
        stated = derivation.steps[-1].gives if derivation.steps else derivation.premises[0]
        order = [n for n, v in given.items() if v.field is None] + [*cases[0].steps, *given]
        text = _sides(stated or "")[1] or _written(tidied(last.right), order, scope)
    return evolve(step, formula=text)


def _written(expression: Any, order: Sequence[str], scope: Scope) -> str:
    """The text of a derived formula, which must not call an own function for a built-in one."""
    text = ordered_text(expression, order, scope.variables)
    if clashes := mistaken_calls(text, expression, scope.program.hidden):
        raise InputError(
            f"it ends in the built-in {join_words(clashes)}, which a function of yours hides; "
            "say what the last step gives, or rename your function"
        )
    return text


def _require_general(name: str, derivation: Derivation, cases: Sequence[Case]) -> None:
    """A formula that is right for one choice or one case would otherwise serve them all."""
    if derivation.where:
        mend = f"leave it out, or write the formula of {name} yourself"
        raise InputError(f"{name} is for all values; {mend}").within("where")
    for used in (each.strip() for move in derivation.steps for each in move.substitute):
        if len({case.steps[used].formula if used in case.steps else None for case in cases}) > 1:
            mend = f"do not substitute for it, or derive {name} in each case"
            raise InputError(f"{used} differs between the cases that share {name}; {mend}")


def _scope(
    name: str,
    case: Case,
    derivation: Derivation,
    given: Mapping[str, Variable],
    functions: Mapping[str, Function],
) -> Scope:
    """The step itself is an unknown here, and so is whatever is worked out from it."""
    unknowns = {n for n, s in case.steps.items() if n == name or is_pending(s)}
    hidden = hidden_by(functions.values())
    while more := {n for n, s in case.steps.items() if _uses(s, unknowns, hidden)} - unknowns:
        unknowns |= more
    signs = {n: "positive" if n in ("rating", "result") else "real" for n in unknowns}
    free = {**given, **{n: Variable(n, case.steps[n].unit, "", signs[n]) for n in unknowns}}
    steps = {n: evolve(s, report=False) for n, s in case.steps.items() if n not in unknowns}
    texts = [*derivation.premises, *(move.gives for move in derivation.steps if move.gives)]
    used = [n for text in texts for n in names_in(text, hidden) if n in steps]
    program = build_program(Case(applies_to=(), steps=steps), free, {}, functions, used)
    return Scope(program, free, functions, derivation.symbols, {})


def _uses(step: Step, names: set[str], hidden: frozenset[str]) -> bool:
    return not is_pending(step) and not names.isdisjoint(names_in(step.formula, hidden))


def _last_statement(scope: Scope, derivation: Derivation) -> ParsedStatement:
    if not derivation.premises:
        raise InputError("give the equation to start from").within("premises")
    working = scope.statement(derivation.premises[0])
    others = [c for c in map(scope.condition, derivation.premises[1:]) if isinstance(c, sympy.Eq)]
    definitions = {name: line.expression for name, line in scope.program.lines.items()}

    definitions |= {c.lhs.name: c.rhs for c in reversed(others) if c.lhs.is_Symbol}
    for number, move in enumerate(derivation.steps, start=1):
        with at(f"step {number}"):
            if move.gives and is_statement(move.gives):
                working = scope.statement(move.gives)
            elif move.solve:
                unknown = scope.symbol(move.solve)
                working = ParsedStatement(unknown, _only_root(working, unknown, scope))
            else:
                working = _substituted(move, working, definitions, scope)
    return working


def _substituted(
    move: Move, working: ParsedStatement, definitions: Mapping[str, Any], scope: Scope
) -> ParsedStatement:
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


def _only_root(working: ParsedStatement, unknown: Any, scope: Scope) -> Any:
    if not working.is_equation:
        raise InputError("an inequality gives no formula; start from an equation")
    if unknown.name not in names_of(*working[:2]):
        raise InputError(f"{unknown} is not in the equation; substitute for it first")
    left, right = undone(working.left, working.right, unknown)
    is_alone = left == unknown and unknown not in right.free_symbols
    values = [tidied(right)] if is_alone else _roots(left, right, unknown, scope)
    if unknown.is_positive:
        values = [v for v in values if not (v.could_extract_minus_sign() and v.is_nonpositive)]
    if not values:
        raise InputError(f"{unknown} has no root that it can take; check the signs in the premises")
    if len(values) > 1:
        named, mend = join_words([formula_text(v) for v in values]), f'gives = "{unknown} = ..."'
        raise InputError(f"{unknown} has {len(values)} roots, {named}; choose one with {mend}")
    return values[0]


def _roots(left: Any, right: Any, unknown: Any, scope: Scope) -> list[Any]:
    """A step counts as positive if its formula plainly is."""
    signed: dict[Any, Any] = {}
    for name, line in scope.program.lines.items():
        if line.variable.symbol != unknown and evaluated(line.expression, signed).is_positive:
            signed[line.variable.symbol] = sympy.Symbol(name, positive=True)
    try:
        found = roots(evaluated(left, signed), evaluated(right, signed), unknown)
    except NoClosedForm:
        raise InputError(f"{unknown} has no closed form; write its step with root(...)") from None
    return [root.value for root in found]
