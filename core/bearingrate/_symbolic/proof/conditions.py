"""What must hold for an expression to have a value, which sympy forgets as it simplifies."""

from collections.abc import Iterator
from typing import Any

import sympy

from bearingrate._kernel.rules.algebra import evaluated
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.terms import junction, negated, piecewise

from .breaks import minus
from .domain import is_whole

_THIRD = sympy.Rational(1, 3)


def compare(left: Any, relation: str, right: Any = 0) -> Any:
    return sympy.Rel(left, right, relation, evaluate=False)


def value_conditions(expression: Any) -> list[Any]:
    """These all hold exactly where it has a value, but for the functions of plugins."""
    return list(dict.fromkeys(_conditions(expression, cube_roots=False)))


def cube_root_conditions(expression: Any) -> list[Any]:
    """Of a negative number sympy's cube root is complex and ours real, so no proof holds there."""
    return list(dict.fromkeys(_conditions(expression, cube_roots=True)))


def with_real_cube_roots(part: Any) -> Any:
    """Each cube root as two branches, in which sympy's is the real one."""
    if not cube_root_conditions(part) or part.is_Piecewise:
        return part
    parts = [with_real_cube_roots(each) for each in part.args]
    if not _is_cube_root(part):
        return part.func(*parts, evaluate=False)
    above, size = (
        sympy.Pow(base, _THIRD, evaluate=False)
        for base in (parts[0], minus(sympy.S.Zero, parts[0]))
    )
    return piecewise([(above, compare(parts[0], ">=")), (minus(sympy.S.Zero, size), sympy.true)])


def _is_cube_root(part: Any) -> bool:
    return bool(part.is_Pow and not part.exp.free_symbols and evaluated(part.exp) == _THIRD)


def _conditions(part: Any, cube_roots: bool) -> Iterator[Any]:
    if part.is_Piecewise:
        earlier: list[Any] = []
        for value, when in (pair.args for pair in part.args):
            yield from (_unless(earlier, each) for each in _conditions(when, cube_roots))
            aside = earlier if when is sympy.true else [*earlier, negated(when)]
            yield from (_unless(aside, each) for each in _conditions(value, cube_roots))
            earlier.append(when)
        if earlier[-1] is not sympy.true and not cube_roots:
            yield junction(sympy.Or, earlier)
        return
    for each in part.args:
        yield from _conditions(each, cube_roots)
    if not cube_roots:
        yield from _own_conditions(part)
    elif _is_cube_root(part):
        yield compare(part.base, ">=")


def _unless(cases: list[Any], condition: Any) -> Any:
    return junction(sympy.Or, [*cases, condition])


def _own_conditions(part: Any) -> Iterator[Any]:
    if part.is_Pow and not (part.base.is_Rational and part.base > 0):
        yield from _of_power(part.base, part.exp)
    elif isinstance(part, sympy.log):
        yield compare(part.args[0], ">")
    elif isinstance(part, sympy.tan | sympy.cot):
        divisor = sympy.cos if isinstance(part, sympy.tan) else sympy.sin
        yield compare(divisor(*part.args, evaluate=False), "!=")
    elif isinstance(part, sympy.asin | sympy.acos):
        yield from (compare(part.args[0], ">=", -1), compare(part.args[0], "<=", 1))
    elif isinstance(part, sympy.gamma):
        yield _unless([compare(part.args[0], ">")], negated(is_whole(part.args[0])))


def _of_power(base: Any, exponent: Any) -> Iterator[Any]:
    if exponent.free_symbols:
        whole = [is_whole(exponent), _unless([compare(base, "!=")], compare(exponent, ">="))]
        at_zero = junction(sympy.And, [compare(base, ">="), compare(exponent, ">")])
        yield _unless([compare(base, ">"), at_zero], junction(sympy.And, whole))
    elif (power := evaluated(exponent)).is_integer:
        if power < 0:
            yield compare(base, "!=")
    elif power != _THIRD:
        yield compare(base, ">=" if power.is_positive else ">")


def condition_text(condition: Any) -> str:
    """Of the several ways in which a power has a value, the usual one."""
    first = condition._args[0] if isinstance(condition, sympy.Or) else None
    if first is not None and first.is_Relational and condition.has(sympy.floor):
        return formula_text(first)
    if isinstance(condition, sympy.Eq) and isinstance(condition.lhs, sympy.floor):
        return f"{formula_text(condition.rhs)} is whole"
    return formula_text(condition)
