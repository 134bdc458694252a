"""Evaluate points of a search again in many digits, to confirm a fault or to catch a false proof.

`trials` uses these points. They are computed by the precise evaluator, which does its own
arithmetic: it uses neither the float evaluator of `search` nor the intervals of `bounds`.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress

from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.sympy_types import Expr
from bearingrate._symbolic.proof.digits import NoValue, Precise, Unsure, mp, to_precise
from bearingrate._symbolic.proof.precise import precise_value

from .search import Crossing, FaultSearch

_SPREAD_POINTS = 6
_POINTS_PER_BREAK = 2


class PreciseRow(dict[str, Precise]):
    """The inputs of one row in many digits. A step is computed when it is first asked for."""

    def __init__(self, program: Program, inputs: Mapping[str, Precise]) -> None:
        super().__init__(inputs)
        self.program, self.inputs = program, inputs

    def __missing__(self, name: str) -> Precise:
        if name not in self.program.lines:
            raise Unsure  # an optional input that is left out
        self[name] = precise_value(self.program.lines[name].expression, self)
        return self[name]

    def scaled(self, name: str, factor: Precise) -> "PreciseRow":
        """Return the row with one input multiplied, in every symbol that stands for its field."""
        field = self.program.inputs[name].field
        same_field = (n for n, v in self.program.inputs.items() if field and v.field == field)
        moved = {symbol: self[symbol] * factor for symbol in (name, *same_field)}
        return PreciseRow(self.program, {**self.inputs, **moved})

    def is_inside_limits(self) -> bool:
        """Return whether the row meets all limits.

        A limit that the precise evaluator cannot decide counts as met, since it was met in floats.
        """
        for limit in self.program.limits:
            try:
                if not precise_value(limit.condition, self):
                    return False
            except NoValue:
                return False
            except Unsure:
                continue
        return True


def precise_row(search: FaultSearch, row: int) -> PreciseRow:
    """Return one row of a search in many digits."""
    inputs = {}
    for name, column in search.columns.items():
        value = value_at(column, row)
        if math.isnan(value):
            continue
        if search.program.variable(name).unit == "rad":  # so that a right angle is exact
            inputs[name] = mp.radians(to_precise(round(math.degrees(value), 12)))
        else:
            inputs[name] = to_precise(value)
    return PreciseRow(search.program, inputs)


def spread_points(search: FaultSearch) -> Iterator[tuple[int, PreciseRow]]:
    """Yield a few rows from all over the search, each with its number."""
    for row in range(0, search.size, 1 + search.size // _SPREAD_POINTS):
        point = precise_row(search, row)
        if point.is_inside_limits():
            yield row, point


def break_points(search: FaultSearch) -> Iterator[tuple[int, PreciseRow]]:
    """Yield points right on a break, each with the number of the row that is nearest to it.

    No float can hit a pole at the root of 2, for example.
    """
    tried = Counter[Expr]()
    for crossing in search.crossings:
        tried[crossing.expression] += 1
        if tried[crossing.expression] <= _POINTS_PER_BREAK:
            with suppress(NoValue, Unsure):
                point = _point_on_break(search, crossing)
                if point.is_inside_limits():
                    yield crossing.row, point


def _point_on_break(search: FaultSearch, crossing: Crossing) -> PreciseRow:
    """Return the point at which a crossing's expression is zero, or raise `Unsure`.

    This is the secant method, from a start that is right to twelve digits.
    """
    start = precise_row(search, crossing.row)

    def residual_at(factor: Precise) -> Precise:
        return precise_value(crossing.expression, start.scaled(crossing.name, factor))

    previous, factor = 1 + mp.mpf(10) ** -12, mp.one
    for _ in range(8):
        residual = residual_at(factor)
        if not residual:
            return start.scaled(crossing.name, factor)
        change = residual - residual_at(previous)
        if not change:
            break
        previous, factor = factor, factor - residual * (factor - previous) / change
        if abs(factor - 1) > 1e-9:
            break
    raise Unsure
