"""The value at which a life is the one that is asked for, found for all rows at once."""

from collections.abc import Callable

import numpy as np

from bearingrate._kernel.engine.column import Column

_CLOSE = 1e-11
_LONGEST_STEP = 8.0
_MOST_STEPS = 120


def crossing(
    excess: Callable[[Column], Column], slope: float, size: int, span: tuple[float, float]
) -> Column:
    """Where `excess` is zero. It goes about as `slope * x`, and with no value it falls short.

    At a jump the answer is on the side that does not fall short. If there is none in the `span`,
    the answer is an infinity: on the side where it would lie.
    """
    way = np.sign(slope)
    lowest, highest = sorted((way * span[0], way * span[1]))
    short, enough = np.full(size, -np.inf), np.full(size, np.inf)
    x, found = np.zeros(size), np.full(size, np.nan)
    before: tuple[Column, Column] | None = None
    with np.errstate(all="ignore"):
        for step in range(_MOST_STEPS):
            value = np.broadcast_to(excess(way * x), size)
            holds = value >= 0
            short, enough = np.where(holds, short, x), np.where(holds, x, enough)
            ends = np.select(
                [abs(value) < _CLOSE, enough - short < _CLOSE, enough <= lowest, short >= highest],
                [x, enough, -np.inf, np.inf],
                np.nan,
            )
            found = np.where(np.isnan(found), ends, found)
            if not np.isnan(found).any():
                break
            secant = (value - before[1]) / (x - before[0]) if before else np.nan
            rise = np.where(np.isfinite(secant) & (secant > 0), secant, abs(slope))
            move = np.nan_to_num(-value / rise, nan=_LONGEST_STEP)
            guess = x + np.clip(move, -_LONGEST_STEP, _LONGEST_STEP)
            if step > 5 and step % 2:  # a secant can crawl, along a plateau or up to a jump
                guess = np.where(holds, x - _LONGEST_STEP, x + _LONGEST_STEP)
                guess = np.where(np.isfinite(enough - short), np.nan, guess)
            guess = np.where((short < guess) & (guess < enough), guess, (short + enough) / 2)
            before, x = (x, value), np.where(np.isnan(found), np.clip(guess, lowest, highest), x)
    answer: Column = way * found
    return answer
