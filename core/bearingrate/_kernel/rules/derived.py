"""Works out the formula of a step that names a derivation and has no formula of its own.

Such a step is *pending*. `Formula` calls `derived_step` for it when it is declared. This module
only follows the derivation to its last statement, and assumes that it is right. The `check`
command verifies it, with all its conditions.

The *working equation* is the statement that the derivation has reached so far. `rearranging` and
`roots` solve it, and `ordered_text` writes the result as text.
"""

import re
from collections.abc import Mapping, Sequence

import sympy
from attrs import evolve

from bearingrate._kernel.quantities.errors import InputError, at, join_words, unknown_name_text

from .algebra import names_of, replaced, simplified_form
from .declaration import Case, Step
from .derivation import Derivation, Move
from .functions import Function, hidden_by, mistaken_calls
from .ordered_text import ordered_text
from .program import build_program, step_key
from .rearranging import isolated, tidied
from .roots import NoClosedForm, roots
from .scope import ParsedStatement, Scope, is_statement
from .sympy_text import formula_text
from .sympy_types import Expr, SympySymbol
from .syntax import NAME, names_in
from .variable import Variable


def is_pending(step: Step) -> bool:
    """Return whether a step still waits for a derivation to supply its formula."""
    return not step.formula


def result_name(derivation: Derivation) -> str | None:
    """Return the symbol that a derivation ends in, if its last statement is SYMBOL = ..."""
    name = _sides(derivation.premises[0])[0] if derivation.premises else None
    for move in derivation.steps:
        if move.gives:
            name = _sides(move.gives)[0] if is_statement(move.gives) else move.gives.strip()
        elif move.solve:
            name = move.solve.strip()
        elif name in move.substitute or move.operation in ("sum", "integrate", "differentiate"):
            name = None  # the left side is no longer that symbol
    return name


def _sides(statement: str) -> tuple[str | None, str]:
    """Split `NAME = FORMULA` into the name and the formula. Return (None, "") for other text."""
    match = re.fullmatch(rf"\s*({NAME.pattern})\s*==?(.*)", statement, re.DOTALL)
    return (match[1], match[2].strip()) if match else (None, "")


def derived_step(
    name: str,
    cases: Sequence[Case],
    derivations: Mapping[str, Derivation],
    variables: Mapping[str, Variable],
    functions: Mapping[str, Function],
) -> Step:
    """Return the pending step `name`, with the formula that its derivation ends in.

    `cases` are all the cases that have the step. `variables` are the inputs and parameters.
    """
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
        scope = _scope(name, cases[0], derivation, variables, functions)
        last = _last_statement(scope, derivation)
        if not (last.is_equation and last.left.is_Symbol and last.left.name == name):
            raise InputError(f'it must end in {name} = ...; add the step {{ solve = "{name}" }}')
        if left_over := sorted(names_of(last.right) & {*scope.declared_symbols, name}):
            raise InputError(f"{name} still holds {join_words(left_over)}; substitute for it")
        # If the author wrote the last statement out, the formula keeps their text.
        stated = derivation.steps[-1].gives if derivation.steps else derivation.premises[0]
        _, text = _sides(stated or "")
        if not text:
            # Constants are written first, then steps, and then the inputs that read a field.
            fieldless = [symbol for symbol, variable in variables.items() if variable.field is None]
            order = [*fieldless, *cases[0].steps, *variables]
            text = _formula_of(tidied(last.right), order, scope)
    return evolve(step, formula=text)


def _formula_of(expression: Expr, order: Sequence[str], scope: Scope) -> str:
    """Return the text of a derived formula, with its symbols in `order`.

    Raise `InputError` if it needs a built-in function that a function of the author's replaces.
    """
    text = ordered_text(expression, order, scope.variables)
    if clashes := mistaken_calls(text, expression, scope.program.hidden):
        raise InputError(
            f"it ends in the built-in {join_words(clashes)}, which a function of yours hides; "
            "say what the last step gives, or rename your function"
        )
    return text


def _require_general(name: str, derivation: Derivation, cases: Sequence[Case]) -> None:
    """Raise `InputError` if the derivation holds for only some values or some of the `cases`.

    A formula that is right for one choice or one case would otherwise be used for them all.
    """
    if derivation.where:
        fix = f"leave it out, or write the formula of {name} yourself"
        raise InputError(f"{name} is for all values; {fix}").within("where")
    substituted = [symbol.strip() for move in derivation.steps for symbol in move.substitute]
    for symbol in substituted:
        formulas = {case.steps[symbol].formula if symbol in case.steps else None for case in cases}
        if len(formulas) > 1:
            fix = f"do not substitute for it, or derive {name} in each case"
            raise InputError(f"{symbol} differs between the cases that share {name}; {fix}")


def _scope(
    name: str,
    case: Case,
    derivation: Derivation,
    variables: Mapping[str, Variable],
    functions: Mapping[str, Function],
) -> Scope:
    """Return the symbols that the derivation of the step `name` can use.

    The steps that cannot be worked out yet are plain unknowns in it, without their formulas.
    """
    hidden = hidden_by(functions.values())
    unknowns = _unknown_steps(name, case, hidden)
    symbols = dict(variables)
    for unknown in unknowns:
        sign = "positive" if unknown in ("rating", "result") else "real"
        symbols[unknown] = Variable(unknown, case.steps[unknown].unit, description="", sign=sign)
    steps = {
        other: evolve(step, report=False)
        for other, step in case.steps.items()
        if other not in unknowns
    }
    texts = [*derivation.premises, *(move.gives for move in derivation.steps if move.gives)]
    used = [symbol for text in texts for symbol in names_in(text, hidden) if symbol in steps]
    program = build_program(
        Case(applies_to=(), steps=steps),
        inputs=symbols,
        parameters={},
        functions=functions,
        results=used,
    )
    return Scope(program, symbols, functions, derivation.symbols, where={})


def _unknown_steps(name: str, case: Case, hidden: frozenset[str]) -> set[str]:
    """Return the step `name`, the other pending steps, and all steps that depend on any of them."""
    unknowns = {other for other, step in case.steps.items() if other == name or is_pending(step)}
    while True:
        users = {other for other, step in case.steps.items() if _uses(step, unknowns, hidden)}
        if users <= unknowns:
            return unknowns
        unknowns |= users


def _uses(step: Step, names: set[str], hidden: frozenset[str]) -> bool:
    """Return whether a step's formula has any of these `names` in it."""
    return not is_pending(step) and not names.isdisjoint(names_in(step.formula, hidden))


def _last_statement(scope: Scope, derivation: Derivation) -> ParsedStatement:
    """Follow a derivation from its first premise, and return the statement that it ends in."""
    if not derivation.premises:
        raise InputError("give the equation to start from").within("premises")
    working = scope.statement(derivation.premises[0])
    other_premises = [scope.condition(text) for text in derivation.premises[1:]]
    definitions = {name: line.expression for name, line in scope.program.lines.items()}
    # Of two premises that define one symbol, the first is used.
    for premise in reversed(other_premises):
        if isinstance(premise, sympy.Eq) and premise.lhs.is_Symbol:
            definitions[premise.lhs.name] = premise.rhs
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
    move: Move, working: ParsedStatement, definitions: Mapping[str, Expr], scope: Scope
) -> ParsedStatement:
    """Return the working equation, with the definition of each symbol that `move` names put in."""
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


def _only_root(working: ParsedStatement, unknown: SympySymbol, scope: Scope) -> Expr:
    """Solve the working equation for `unknown`. Raise `InputError` unless it has just one root.

    If the unknown is positive, the roots that are clearly negative do not count.
    """
    if not working.is_equation:
        raise InputError("an inequality gives no formula; start from an equation")
    if unknown.name not in names_of(working.left, working.right):
        raise InputError(f"{unknown} is not in the equation; substitute for it first")
    left, right = isolated(working.left, working.right, unknown)
    is_alone = left == unknown and unknown not in right.free_symbols
    values = [tidied(right)] if is_alone else _roots(left, right, unknown, scope)
    if unknown.is_positive:
        values = [
            value
            for value in values
            if not (value.could_extract_minus_sign() and value.is_nonpositive)
        ]
    if not values:
        raise InputError(f"{unknown} has no root that it can take; check the signs in the premises")
    if len(values) > 1:
        listed = join_words([formula_text(value) for value in values])
        fix = f'gives = "{unknown} = ..."'
        raise InputError(f"{unknown} has {len(values)} roots, {listed}; choose one with {fix}")
    return values[0]


def _roots(left: Expr, right: Expr, unknown: SympySymbol, scope: Scope) -> list[Expr]:
    """Return the roots of `left = right`, for an equation that `isolated` could not finish.

    A step counts as positive if its formula is clearly positive.
    """
    positive_steps: dict[SympySymbol, SympySymbol] = {}
    for name, line in scope.program.lines.items():
        if (
            line.variable.symbol != unknown
            and simplified_form(line.expression, positive_steps).is_positive
        ):
            positive_steps[line.variable.symbol] = sympy.Symbol(name, positive=True)
    try:
        solutions = roots(
            simplified_form(left, positive_steps), simplified_form(right, positive_steps), unknown
        )
    except NoClosedForm:
        raise InputError(f"{unknown} has no closed form; write its step with root(...)") from None
    return [root.value for root in solutions]
