"""A root finder that solves for all rows at once.

`goal` and `system` use it to find the value at which a life is the one that is asked for. It takes
secant steps, and falls back on bisection, because a life may jump or have no value.
"""

from collections.abc import Callable

import numpy as np

from bearingrate._kernel.engine.column import Column

_TOLERANCE = 1e-11
_LONGEST_STEP = 8.0
_MAX_STEPS = 120


def find_crossing(
    excess: Callable[[Column], Column], slope: float, size: int, span: tuple[float, float]
) -> Column:
    """Return, for each of `size` rows, the x at which `excess(x)` is zero.

    The search starts at x = 0, and `slope` is a guess of the function's slope. An excess that is
    negative or NaN falls short. At a jump, the answer is on the side that does not fall short.
    If there is no answer within `span`, it is an infinity on the side where it would lie.
    """
    # Here x is turned round if necessary, so that the excess rises with it.
    direction = np.sign(slope)
    lowest, highest = sorted((direction * span[0], direction * span[1]))
    # The bracket: the latest x that fell short, and the latest that did not.
    short, enough = np.full(size, -np.inf), np.full(size, np.inf)
    x, roots = np.zeros(size), np.full(size, np.nan)
    last_x: Column = np.full(size, np.nan)
    last_value: Column = np.full(size, np.nan)
    with np.errstate(all="ignore"):
        for step in range(_MAX_STEPS):
            value = np.broadcast_to(excess(direction * x), size)
            is_enough = value >= 0
            short, enough = np.where(is_enough, short, x), np.where(is_enough, x, enough)
            # A row is done at a zero, at a jump, or at either end of the span.
            new_roots = np.select(
                [
                    abs(value) < _TOLERANCE,
                    enough - short < _TOLERANCE,
                    enough <= lowest,
                    short >= highest,
                ],
                [x, enough, -np.inf, np.inf],
                np.nan,
            )
            roots = np.where(np.isnan(roots), new_roots, roots)
            if not np.isnan(roots).any():
                break
            secant = (value - last_value) / (x - last_x)
            rise = np.where(np.isfinite(secant) & (secant > 0), secant, abs(slope))
            move = np.nan_to_num(-value / rise, nan=_LONGEST_STEP)
            guess = x + np.clip(move, -_LONGEST_STEP, _LONGEST_STEP)
            if step > 5 and step % 2:
                # A secant can crawl, along a plateau or up to a jump. So take a long step, or
                # bisect if the bracket has both its ends.
                guess = np.where(is_enough, x - _LONGEST_STEP, x + _LONGEST_STEP)
                guess = np.where(np.isfinite(enough - short), np.nan, guess)
            guess = np.where((short < guess) & (guess < enough), guess, (short + enough) / 2)
            last_x, last_value = x, value
            x = np.where(np.isnan(roots), np.clip(guess, lowest, highest), x)
    answer: Column = direction * roots
    return answer
