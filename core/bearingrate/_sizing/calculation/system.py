"""The life of a shaft: that of its bearings together."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.model.bearing_types import BALL
from bearingrate._kernel.rules.formula import program_for

from .life_formulas import SYSTEM_LIFE
from .search import crossing


def scatter_of(types: Sequence[str]) -> str:
    """The type whose scatter counts. With balls among them, their wider one is the safe one."""
    return next((name for name in types if name in BALL), types[0])


def together(lives: Iterable[Column], types: Sequence[str]) -> Column:
    """The lives are in any one unit. One without end takes nothing from the others."""
    program = program_for(SYSTEM_LIFE, scatter_of(types))

    def of_two(one: Column, other: Column) -> Column:
        shorter, longer = np.minimum(one, other), np.maximum(one, other)
        both = trace_of(program, {"L_1": shorter, "L_2": longer})["L"]
        life: Column = np.where(np.isinf(shorter), shorter, both)[()]
        return life

    return reduce(of_two, lives)


def equal_part(goal: float, count: int, others: Sequence[Column], types: Sequence[str]) -> float:
    """The life that each of `count` bearings needs, for the `goal` together with the `others`."""

    def excess(x: Column) -> Column:
        ratio: Column = together([*[scalar(goal) * np.exp(x)] * count, *others], types) / goal
        return np.log(ratio)

    return goal * float(np.exp(crossing(excess, 1, 1, (-1, 25))[0]))
