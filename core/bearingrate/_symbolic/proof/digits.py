"""Arithmetic in many digits, and the ways in which it can fail to give a value.

`precise` and `calculus` evaluate expressions with it. It has its own mpmath context, so that a
change of precision here affects neither sympy nor a user's code.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from mpmath import MPContext

mp: Any = MPContext()
mp.dps = 50
mp.lost_a_term = False
"""Set when a sum loses a term beside a far larger one. A difference may then be rounding alone."""

Precise: TypeAlias = Any
"""A number in many digits: an `mp.mpf`."""

PreciseValues = Mapping[str, Precise]
"""The value of each symbol, by name."""

Evaluator = Callable[[PreciseValues], Any]
"""A compiled expression, which returns a number, or a compiled condition, which returns a truth."""

_GUARD_BITS = 24  # a sum that cancels down to these last bits is zero


class NoValue(Exception):
    """An expression has no real, finite value at a point."""


class Pole(NoValue):
    """An expression divides by zero at a point, and may well have values all around it."""


class Unsure(Exception):
    """The numbers settle nothing at this point."""


def to_precise(value: float) -> Precise:
    """Return the decimal that a float stands for, in many digits."""
    return value if isinstance(value, mp.mpf) else mp.mpf(repr(float(value)))


def zero_if_noise(value: Precise, scale: Precise) -> Precise:
    """Return the value, or zero if it is as small as the rounding error of a number of `scale`."""
    return value if abs(value) > mp.ldexp(scale, _GUARD_BITS - mp.prec) else mp.zero


def precise_sum(*terms: Precise) -> Precise:
    """Return the sum of the terms, or exactly zero if only rounding error is left of it.

    So `not precise_sum(a, -b)` tests that a equals b. It also sets `mp.lost_a_term` if one term is
    far smaller than another.
    """
    sizes = [abs(term) for term in terms if term] or [mp.zero]
    mp.lost_a_term |= min(sizes) < mp.ldexp(max(sizes), -mp.prec // 2)
    return zero_if_noise(mp.fsum(terms), max(sizes))
