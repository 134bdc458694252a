"""List what must hold for an expression to have a value.

Sympy forgets this as it simplifies: it turns `x / x` into 1, though that needs `x != 0`. So the
conditions are read from the expression as it was written, and a proof must show each of them.
"""

from collections.abc import Iterator

import sympy

from bearingrate._kernel.rules.algebra import simplified_form
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.terms import join_conditions, negated, piecewise

from .breaks import minus
from .domain import is_whole

_THIRD = sympy.Rational(1, 3)


def compare(left: Expr, relation: str, right: Expr = 0) -> Condition:
    """Return a comparison such as `left > right`, without letting sympy decide it.

    If `right` is left out it is zero, so `compare(x, ">")` is `x > 0`.
    """
    return sympy.Rel(left, right, relation, evaluate=False)


def value_conditions(expression: Expr) -> list[Condition]:
    """Return conditions that all hold exactly where the expression has a value.

    A call of a table, a plugin's function, `root()` or `sum()` adds no condition of its own, so
    with such calls the list may be incomplete (see `decision._needs_of_calls`).
    """
    return list(dict.fromkeys(_conditions(expression, cube_roots=False)))


def cube_root_conditions(expression: Expr) -> list[Condition]:
    """Return the conditions that no cube root in the expression is of a negative number.

    There sympy's cube root is complex and ours is real, so sympy's algebra proves nothing.
    """
    return list(dict.fromkeys(_conditions(expression, cube_roots=True)))


def with_real_cube_roots(part: Expr) -> Expr:
    """Return the expression with each cube root as two branches, in which sympy's root is real.

    A cube root inside an `if` is left as it is.
    """
    if not cube_root_conditions(part) or part.is_Piecewise:
        return part
    arguments = [with_real_cube_roots(argument) for argument in part.args]
    if not _is_cube_root(part):
        return part.func(*arguments, evaluate=False)
    base, zero = arguments[0], sympy.S.Zero
    if_positive = sympy.Pow(base, _THIRD, evaluate=False)
    if_negative = minus(zero, sympy.Pow(minus(zero, base), _THIRD, evaluate=False))
    return piecewise([(if_positive, compare(base, ">=")), (if_negative, sympy.true)])


def _is_cube_root(part: Expr) -> bool:
    return bool(part.is_Pow and not part.exp.free_symbols and simplified_form(part.exp) == _THIRD)


def _conditions(part: Expr, cube_roots: bool) -> Iterator[Condition]:
    """Yield the conditions of an expression: those of its cube roots, or else all the others."""
    if part.is_Piecewise:
        yield from _conditions_of_branches(part, cube_roots)
        return
    for argument in part.args:
        yield from _conditions(argument, cube_roots)
    if not cube_roots:
        yield from _conditions_of_operation(part)
    elif _is_cube_root(part):
        yield compare(part.base, ">=")


def _conditions_of_branches(choice: Expr, cube_roots: bool) -> Iterator[Condition]:
    """Yield the conditions of each branch of an `if`, which count only where it is taken."""
    earlier: list[Condition] = []
    for value, when in (pair.args for pair in choice.args):
        for condition in _conditions(when, cube_roots):
            yield _any_of(*earlier, condition)
        not_taken = earlier if when is sympy.true else [*earlier, negated(when)]
        for condition in _conditions(value, cube_roots):
            yield _any_of(*not_taken, condition)
        earlier.append(when)
    has_else = earlier[-1] is sympy.true
    if not has_else and not cube_roots:
        yield _any_of(*earlier)


def _any_of(*conditions: Condition) -> Condition:
    return join_conditions(sympy.Or, conditions)


def _all_of(*conditions: Condition) -> Condition:
    return join_conditions(sympy.And, conditions)


def _conditions_of_operation(part: Expr) -> Iterator[Condition]:
    """Yield what the outermost operation needs of its arguments."""
    if part.is_Pow and not (part.base.is_Rational and part.base > 0):
        yield from _conditions_of_power(part.base, part.exp)
    elif isinstance(part, sympy.log):
        yield compare(part.args[0], ">")
    elif isinstance(part, sympy.tan | sympy.cot):
        divisor = sympy.cos if isinstance(part, sympy.tan) else sympy.sin
        yield compare(divisor(*part.args, evaluate=False), "!=")
    elif isinstance(part, sympy.asin | sympy.acos):
        yield compare(part.args[0], ">=", -1)
        yield compare(part.args[0], "<=", 1)
    elif isinstance(part, sympy.gamma):
        yield _any_of(compare(part.args[0], ">"), negated(is_whole(part.args[0])))


def _conditions_of_power(base: Expr, exponent: Expr) -> Iterator[Condition]:
    """Yield what a power needs so that it neither divides by zero nor is complex."""
    if exponent.free_symbols:
        no_division_by_zero = _any_of(compare(base, "!="), compare(exponent, ">="))
        yield _any_of(
            compare(base, ">"),
            _all_of(compare(base, ">="), compare(exponent, ">")),
            _all_of(is_whole(exponent), no_division_by_zero),
        )
        return
    power = simplified_form(exponent)
    if power.is_integer:
        if power < 0:
            yield compare(base, "!=")
    elif power != _THIRD:  # a cube root accepts negative values
        yield compare(base, ">=" if power.is_positive else ">")


def condition_text(condition: Condition) -> str:
    """Return a condition as a message shows it.

    Of the several ways in which a power can have a value, only the usual one is shown.
    """
    # `args` is sorted, and `_args` is in the written order. A `floor` comes from `is_whole`.
    first = condition._args[0] if isinstance(condition, sympy.Or) else None
    if first is not None and first.is_Relational and condition.has(sympy.floor):
        return formula_text(first)
    if isinstance(condition, sympy.Eq) and isinstance(condition.lhs, sympy.floor):
        return f"{formula_text(condition.rhs)} is whole"
    return formula_text(condition)
