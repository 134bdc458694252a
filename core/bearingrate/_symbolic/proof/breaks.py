"""Where a formula can break: its branch points, poles, steps and the edges of its functions."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import sympy

from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.table import Lookup, axes_of
from bearingrate._kernel.rules.terms import rational

_MOST_POINTS = 12  # of a table


def minus(left: Any, right: Any) -> Any:
    """A difference, left as it is written."""
    return sympy.Add(left, sympy.Mul(-1, right, evaluate=False), evaluate=False)


@lru_cache(maxsize=4096)
def breaks_in(expression: Any) -> tuple[Any, ...]:
    """Expressions at whose zeros this one may turn, jump or lose its value."""
    found = (each for part in sympy.preorder_traversal(expression) for each in _breaks_at(part))
    return tuple(each for each in dict.fromkeys(found) if each.free_symbols)


def _factors(value: Any) -> Iterator[Any]:
    """A square touches zero where its base crosses it, which is easier to find."""
    if value.is_Mul:
        yield from (factor for part in value.args for factor in _factors(part))
    else:
        yield from _factors(value.base) if value.is_Pow else [value]


def _breaks_at(part: Any) -> Iterator[Any]:
    if part.is_Relational:
        yield minus(*part.args)
    elif isinstance(part, sympy.Min | sympy.Max):
        yield from (minus(a, b) for at, a in enumerate(part.args) for b in part.args[:at])
    elif isinstance(part, sympy.Abs | sympy.log | sympy.gamma) or (
        part.is_Pow and not (part.exp.is_Integer and part.exp >= 0)
    ):
        yield from _factors(part.args[0])
    elif isinstance(part, sympy.floor | sympy.ceiling):
        yield sympy.sin(sympy.Mul(sympy.pi, part.args[0], evaluate=False), evaluate=False)
    elif isinstance(part, sympy.tan | sympy.cot):
        yield (sympy.cos if isinstance(part, sympy.tan) else sympy.sin)(*part.args, evaluate=False)
    elif isinstance(part, sympy.asin | sympy.acos):
        yield from (minus(part.args[0], sympy.Integer(end)) for end in (-1, 1))
    elif isinstance(part, Call) and isinstance(part.function, Lookup):
        for argument, axis in zip(part.args, axes_of(part.function.table), strict=True):
            places = {*axis[:: 1 + len(axis) // _MOST_POINTS], axis[-1]}
            yield from (minus(argument, rational(place)) for place in sorted(places))
