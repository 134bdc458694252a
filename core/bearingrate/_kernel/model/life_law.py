"""The load-life law: life is proportional to (rating / load)^exponent.

Both functions take numbers, columns or sympy expressions.
"""

from typing import Any, TypeVar

T = TypeVar("T")


def life_ratio(load_ratio: T, exponent: Any) -> T:
    """Return how many times longer a bearing lasts if its rating is `load_ratio` times as high."""
    base: Any = load_ratio
    ratio: T = base**exponent
    return ratio


def load_ratio(life_ratio: T, exponent: Any) -> T:
    """Return how many times as high a rating must be to last `life_ratio` times as long."""
    base: Any = life_ratio
    ratio: T = base ** (1 / exponent)
    return ratio
