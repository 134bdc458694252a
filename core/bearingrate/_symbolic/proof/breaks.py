"""Find where a formula can break.

A break is an expression at whose zeros the formula may have a kink, a jump or a pole, or cease to
have a value: `x - 3` is a break of `1 / (x - 3)` and of `min(x, 3)`. The searches for
counterexamples look near breaks, and integrals are cut at them.
"""

from collections.abc import Iterator
from functools import lru_cache

import sympy

from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.sympy_types import Expr
from bearingrate._kernel.rules.table import Lookup, axes_of
from bearingrate._kernel.rules.terms import rational

_MOST_TABLE_POINTS = 12  # of each axis, besides its last point


def minus(left: Expr, right: Expr) -> Expr:
    """Return `left - right`, without letting sympy simplify it."""
    return sympy.Add(left, sympy.Mul(-1, right, evaluate=False), evaluate=False)


@lru_cache(maxsize=4096)
def breaks_in(expression: Expr) -> tuple[Expr, ...]:
    """Return the breaks of all parts of an expression, without those that are constants."""
    breaks: list[Expr] = []
    for part in _parts_in_order(expression):
        breaks += _breaks_of_operation(part)
    return tuple(break_ for break_ in dict.fromkeys(breaks) if break_.free_symbols)


def _parts_in_order(expression: Expr) -> Iterator[Expr]:
    """Yield an expression and all its parts, in the same order in every process.

    Sympy's `preorder_traversal` takes the parts of And, Or, Min and Max from a set, whose order
    changes with Python's hash seed.
    """
    yield expression
    for argument in expression.args:
        yield from _parts_in_order(argument)


def _factors(value: Expr) -> Iterator[Expr]:
    """Yield the factors of a product, without their exponents.

    A square only touches zero, where its base crosses it. A crossing is easier to find.
    """
    if value.is_Mul:
        for factor in value.args:
            yield from _factors(factor)
    elif value.is_Pow:
        yield from _factors(value.base)
    else:
        yield value


def _breaks_of_operation(part: Expr) -> Iterator[Expr]:
    """Yield the breaks of the outermost operation alone.

    A table may bend at every point of an axis. To keep the searches short, a long axis gives only
    some of them: at most `_MOST_TABLE_POINTS`, evenly spaced in the list, and the last point.
    """
    is_root_or_division = part.is_Pow and not (part.exp.is_Integer and part.exp >= 0)
    if part.is_Relational:
        yield minus(*part.args)
    elif isinstance(part, sympy.Min | sympy.Max):
        for index, argument in enumerate(part.args):
            for earlier in part.args[:index]:
                yield minus(argument, earlier)
    elif is_root_or_division or isinstance(part, sympy.Abs | sympy.log | sympy.gamma):
        yield from _factors(part.args[0])
    elif isinstance(part, sympy.floor | sympy.ceiling):
        # sin(pi x) is zero at every whole number.
        yield sympy.sin(sympy.Mul(sympy.pi, part.args[0], evaluate=False), evaluate=False)
    elif isinstance(part, sympy.tan):
        yield sympy.cos(*part.args, evaluate=False)
    elif isinstance(part, sympy.cot):
        yield sympy.sin(*part.args, evaluate=False)
    elif isinstance(part, sympy.asin | sympy.acos):
        for end in (-1, 1):
            yield minus(part.args[0], sympy.Integer(end))
    elif isinstance(part, Call) and isinstance(part.function, Lookup):
        for argument, axis in zip(part.args, axes_of(part.function.table), strict=True):
            stride = 1 + len(axis) // _MOST_TABLE_POINTS
            for place in sorted({*axis[::stride], axis[-1]}):
                yield minus(argument, rational(place))
