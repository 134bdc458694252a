"""Arithmetic in many digits, and the ways in which it can fail to give a value."""

from collections.abc import Callable, Mapping
from typing import Any

from mpmath import MPContext

mp: Any = MPContext()
mp.dps = 50
mp.swamped = False
"""Set where a term is lost beside another, so that a difference may be of rounding alone."""

Point = Mapping[str, Any]


Evaluator = Callable[[Point], Any]


_GUARD_BITS = 24  # a sum that cancels down to these last bits is zero


class NoValue(Exception):
    """An expression has no real, finite value at a point."""


class Pole(NoValue):
    """It divides by zero there, which may be so at that point alone."""


class Unsure(Exception):
    """The numbers settle nothing at this point."""


def number(value: float) -> Any:
    """A float as the decimal that it stands for."""
    return value if isinstance(value, mp.mpf) else mp.mpf(repr(float(value)))


def unless_noise(value: Any, scale: Any) -> Any:
    return value if abs(value) > mp.ldexp(scale, _GUARD_BITS - mp.prec) else mp.zero


def total(*terms: Any) -> Any:
    sizes = [abs(term) for term in terms if term] or [mp.zero]
    mp.swamped |= min(sizes) < mp.ldexp(max(sizes), -mp.prec // 2)
    return unless_noise(mp.fsum(terms), max(sizes))
