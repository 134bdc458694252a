"""The life of a shaft: the time until the first of its bearings fails.

`report` uses it for a given shaft, and `pairing` and `pair_search` to choose the bearings. The
formula is `system-life` in `life_formulas`.
"""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.model.bearing_types import BALL
from bearingrate._kernel.rules.formula import program_for

from .life_formulas import SYSTEM_LIFE
from .search import find_crossing


def type_for_scatter(types: Sequence[str]) -> str:
    """Return the bearing type whose scatter of lives is used for the shaft.

    If there is a ball bearing it is that one, as its wider scatter is the safe choice.
    """
    return next((name for name in types if name in BALL), types[0])


def system_life(lives: Iterable[Column], types: Sequence[str]) -> Column:
    """Return the life of some bearings together, in the unit of their lives.

    An infinite life takes nothing from the others.
    """
    program = program_for(SYSTEM_LIFE, type_for_scatter(types))

    def of_two(one: Column, other: Column) -> Column:
        shorter, longer = np.minimum(one, other), np.maximum(one, other)
        both = trace_of(program, {"L_1": shorter, "L_2": longer})["L"]
        life: Column = np.where(np.isinf(shorter), shorter, both)[()]
        return life

    return reduce(of_two, lives)


def life_needed_of_each(
    goal: float, count: int, others: Sequence[Column], types: Sequence[str]
) -> float:
    """Return the life that each of `count` bearings needs for the shaft to last for `goal`.

    `others` are the lives of the shaft's other bearings. The answer is infinite if none is enough.
    """

    def excess(log_ratio: Column) -> Column:
        equal_lives = [scalar(goal) * np.exp(log_ratio)] * count
        ratio: Column = system_life([*equal_lives, *others], types) / goal
        return np.log(ratio)

    return goal * float(np.exp(find_crossing(excess, slope=1, size=1, span=(-1, 25))[0]))
