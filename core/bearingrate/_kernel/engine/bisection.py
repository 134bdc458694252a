"""Bisection of many intervals at once, to find where something stops being true.

The checks find with it where a condition turns or an expression changes its sign, and sizing finds
the life at which a method's rating equals the load. The root finders of the evaluators
(`iteration` here, and `_symbolic/proof/calculus.py`) do not use it, so that one fault cannot
mislead both a formula's value and its check.
"""

from collections.abc import Callable

import numpy as np

from .column import Column, Mask

_HALVINGS = 50  # a float has 53 bits


def bisect_where_false(
    holds: Callable[[Column], Mask], start: Column, end: Column
) -> tuple[Column, Column]:
    """Return, for each row, the values just before and just after `holds` becomes false.

    It should be true at `start` and false at `end`, which may be in either order.
    """
    for _ in range(_HALVINGS):
        middle = (start + end) / 2
        still_holds = holds(middle)
        start, end = np.where(still_holds, middle, start), np.where(still_holds, end, middle)
    return start, end
