"""Bisection of many intervals at once, for the checks that look for where something changes.

The check of branches finds with it where a condition turns, and the checks of behaviour where an
expression changes its sign. The root finders of the evaluators (`_kernel.engine.iteration` and
`proof.calculus`) do not use it, so that one fault cannot mislead both a result and its check.
"""

from collections.abc import Callable

import numpy as np

from bearingrate._kernel.engine.column import Column, Mask

_HALVINGS = 50  # a float has 53 bits


def bisect_change(
    state_at: Callable[[Column], Column | Mask], start: Column, end: Column
) -> tuple[Column, Column]:
    """Return, for each row, the values just before and just after a change of `state_at`.

    The state, such as a sign or a truth, must differ between `start` and `end`, which may be in
    either order. The first value has the state of `start`, and the second does not.
    """
    start_state = state_at(start)
    for _ in range(_HALVINGS):
        middle = (start + end) / 2
        unchanged = state_at(middle) == start_state
        start, end = np.where(unchanged, middle, start), np.where(unchanged, end, middle)
    return start, end
