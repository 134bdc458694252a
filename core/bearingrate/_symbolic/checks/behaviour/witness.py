"""A search's points evaluated again in many digits, to confirm a fault or to doubt a proof."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.rules.program import Program
from bearingrate._symbolic.proof import digits, precise
from bearingrate._symbolic.proof.digits import NoValue, Unsure, mp

from .search import Crossing, Search

_SPREAD = 6
_EACH_BREAK = 2


class Point(dict[str, Any]):
    """Given values, and each step when it is first asked for."""

    def __init__(self, program: Program, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.program, self.given = program, given

    def __missing__(self, name: str) -> Any:
        if name not in self.program.lines:
            raise Unsure  # an optional input that is left out
        self[name] = precise.value(self.program.lines[name].expression, self)
        return self[name]

    def scaled(self, name: str, factor: Any) -> "Point":
        """With one input multiplied, in every symbol that stands for its field."""
        field = self.program.inputs[name].field
        twins = (n for n, v in self.program.inputs.items() if field and v.field == field)
        moved = {n: self[n] * factor for n in (name, *twins)}
        return Point(self.program, {**self.given, **moved})

    def is_inside(self) -> bool:
        try:
            return all(precise.value(rule.condition, self) for rule in self.program.limits)
        except NoValue:
            return False
        except Unsure:
            return True  # as the engine found


def point_at(search: Search, row: int) -> Point:
    given = {}
    for name, column in search.columns.items():
        if math.isnan(value := value_at(column, row)):
            continue
        if search.program.variable(name).unit == "rad":  # so that a right angle is exact
            given[name] = mp.radians(digits.number(round(math.degrees(value), 12)))
        else:
            given[name] = digits.number(value)
    return Point(search.program, given)


def spread_points(search: Search) -> Iterator[tuple[int, Point]]:
    """Some rows from all over the search."""
    for row in range(0, search.size, 1 + search.size // _SPREAD):
        if (point := point_at(search, row)).is_inside():
            yield row, point


def break_points(search: Search) -> Iterator[tuple[int, Point]]:
    """Points right on a break, such as a pole at the root of 2, which no float can hit."""
    tried = Counter[Any]()
    for crossing in search.crossings:
        tried[crossing.expression] += 1
        if tried[crossing.expression] <= _EACH_BREAK:
            with suppress(NoValue, Unsure):
                if (point := _on_break(search, crossing)).is_inside():
                    yield crossing.row, point


def _on_break(search: Search, crossing: Crossing) -> Point:
    """By secants, from a start that is right to twelve digits."""
    start = point_at(search, crossing.row)

    def miss(factor: Any) -> Any:
        return precise.value(crossing.expression, start.scaled(crossing.name, factor))

    before, factor = 1 + mp.mpf(10) ** -12, mp.one
    for _ in range(8):
        if not (now := miss(factor)):
            return start.scaled(crossing.name, factor)
        if not (change := now - miss(before)):
            break
        before, factor = factor, factor - now * (factor - before) / change
        if abs(factor - 1) > 1e-9:
            break
    raise Unsure
