"""The comparisons of a limit in words: what a row's value is, and what its bound."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from attrs import evolve

from bearingrate._kernel.model.fields import YES_NO
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.functions import Known
from bearingrate._kernel.rules.terms import Requirement
from bearingrate._kernel.rules.variable import Variable

from .column import NO_ROWS
from .numeric import compared
from .trace import Position, Trace, value_at

_WORDS = {"<": "below ", "<=": "at most ", ">": "above ", ">=": "at least ", "==": "", "!=": "not "}
_IS = "{} is {}, limit {}"
_MOST_PARTS = 4


class LimitReading(NamedTuple):
    """A comparison that a row fails, in words: `subject` is `value`, and the limit is `bound`.

    The reading of a choice has no bound, and no numbers.
    """

    subject: str
    value: str
    bound: str = ""
    number: float | None = None
    limit: float | None = None


def readings_text(readings: Sequence[LimitReading]) -> str:
    """The readings of one flag or of many, in brackets, as a range of values for each bound.

    Of many bounds, only the reading that is furthest from its own is given.
    """
    if len(readings) == 1 and readings[0].bound:
        return f" ({_IS.format(*readings[0])})"
    groups: dict[tuple[str, str], list[LimitReading]] = {}
    for reading in readings:
        groups.setdefault((reading.subject, reading.bound), []).append(reading)
    if len(groups) > _MOST_PARTS and all(reading.bound for reading in readings):
        worst = {reading.subject: reading for reading in sorted(readings, key=_distance)}
        return f" (at worst, {'; '.join(_IS.format(*reading) for reading in worst.values())})"
    bounds: dict[str, list[str]] = {}
    for (subject, bound), group in groups.items():
        values = [reading.value for reading in sorted(group, key=lambda r: r.number or 0)]
        shown = dict.fromkeys((values[0], values[-1]) if bound else values)
        found = f"{subject} is {(' to ' if bound else ' or ').join(shown)}"
        bounds.setdefault(found, []).append(bound)
    parts = [f"{f}, limit {' or '.join(b)}" if b[0] else f for f, b in bounds.items()]
    if len(parts) > _MOST_PARTS:
        parts[3:] = [f"and {len(parts) - 3} more"]
    return f" ({'; '.join(parts)})" if parts else ""


def _distance(reading: LimitReading) -> float:
    value, limit = reading.number or 0, reading.limit or 0
    return abs(value - limit) / (abs(value) + abs(limit) or 1)


class LimitReader:
    """Reads one comparison in the rows that fail it, or else in those that meet it.

    `shown_in` maps a unit of the formula to the one that the reader would rather see.
    """

    def __init__(
        self, trace: Trace, needed: Requirement, shown_in: Mapping[str, str], fails: bool = True
    ) -> None:
        subject, limit = needed.subject.expression, needed.bound.expression
        self._values, self._bounds = trace.value(subject), trace.value(limit)
        with np.errstate(all="ignore"):
            self._rows = compared(self._values, needed.relation, self._bounds)[fails]
        self._is_nameless = bool(shown_in) and not subject.is_Symbol
        own = Variable(needed.subject_text, "", "")
        self._own = trace.program.variable(subject.name) if subject.is_Symbol else own
        if isinstance(subject, Known) or self._own.choices == YES_NO:
            self._rows = NO_ROWS
        unit = shown_in.get(self._own.unit)
        self._shown = evolve(self._own, unit=unit) if unit else self._own
        self._label, self._relation = self._own.label, _WORDS[needed.relation]
        self._named = f", {trace.program.variable(limit.name).label}" if limit.is_Symbol else ""
        self._show_bound = lru_cache(maxsize=1)(self._shown.show)  # most are the same in each row

    def at(self, row: Position) -> LimitReading | None:
        if not value_at(self._rows, row):
            return None
        value, bound = value_at(self._values, row), value_at(self._bounds, row)
        if not math.isfinite(value - bound):
            return None
        if self._is_nameless:
            return _of_no_name(value, bound)
        if self._own.choices:
            return LimitReading(self._label, self._own.show(value))
        if self._shown is not self._own:
            value, bound = (
                units.convert(v, self._own.unit, self._shown.unit) for v in (value, bound)
            )
        digits = _telling_digits(value, bound)
        wanted = self._relation + self._show_bound(bound, digits) + self._named
        return LimitReading(self._label, self._shown.show(value, digits), wanted, value, bound)


def _telling_digits(value: float, bound: float) -> int:
    """As many as show that the two differ, and four at least."""
    if not math.isclose(value, bound, rel_tol=2e-3):
        return 4
    return next((n for n in range(4, 12) if format_number(value, n) != format_number(bound, n)), 4)


def _of_no_name(value: float, bound: float) -> LimitReading | None:
    """An expression has no name or unit that a report could show, but it has a ratio."""
    if value * bound <= 0:
        return None
    digits = next((n for n in range(3, 12) if format_number(value / bound, n) != "1"), 3)
    return LimitReading(
        "it", f"{format_number(value / bound, digits)} times the limit", "", value, bound
    )
