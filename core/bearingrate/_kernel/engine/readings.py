"""The figures in a flag's message, such as "(speed is 900 rpm, limit at most 500 rpm)".

A limit is made of one or more comparisons. A *reading* is one comparison in one row, in words.
`flags` gets readings from a `LimitReader`, and `readings_text` joins them for a message.
"""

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

_RELATION_WORDS = {
    "<": "below ",
    "<=": "at most ",
    ">": "above ",
    ">=": "at least ",
    "==": "",
    "!=": "not ",
}
_READING_FORMAT = "{} is {}, limit {}"
_MAX_PARTS = 4  # a text with more parts than this is shortened


class LimitReading(NamedTuple):
    """One comparison in one row, in words: `subject` is `value`, and the limit is `bound`.

    The reading of a choice, such as a material, has no bound and no numbers.
    """

    subject: str
    value: str
    bound: str = ""
    number: float | None = None  # `value` as a number
    limit: float | None = None  # `bound` as a number


def readings_text(readings: Sequence[LimitReading]) -> str:
    """Return the readings of one or more flags as a text in brackets, or "" if there are none.

    Readings with the same subject and bound become one range of values. If there are many bounds,
    each subject gets only the reading that is furthest from its bound.
    """
    if len(readings) == 1 and readings[0].bound:
        return f" ({_READING_FORMAT.format(*readings[0])})"
    groups: dict[tuple[str, str], list[LimitReading]] = {}
    for reading in readings:
        groups.setdefault((reading.subject, reading.bound), []).append(reading)
    if len(groups) > _MAX_PARTS and all(reading.bound for reading in readings):
        worst = {reading.subject: reading for reading in sorted(readings, key=_relative_distance)}
        parts = [_READING_FORMAT.format(*reading) for reading in worst.values()]
        return f" (at worst, {'; '.join(parts)})"
    bounds_by_phrase: dict[str, list[str]] = {}
    for (subject, bound), group in groups.items():
        bounds_by_phrase.setdefault(f"{subject} is {_values_text(group)}", []).append(bound)
    parts = [
        f"{phrase}, limit {' or '.join(bounds)}" if bounds[0] else phrase
        for phrase, bounds in bounds_by_phrase.items()
    ]
    if len(parts) > _MAX_PARTS:
        kept = _MAX_PARTS - 1
        parts[kept:] = [f"and {len(parts) - kept} more"]
    return f" ({'; '.join(parts)})" if parts else ""


def _values_text(group: Sequence[LimitReading]) -> str:
    """Return the values of readings that share a bound: "3 to 7", or without a bound "a or b"."""
    values = [reading.value for reading in sorted(group, key=lambda reading: reading.number or 0)]
    if group[0].bound:
        return " to ".join(dict.fromkeys((values[0], values[-1])))
    return " or ".join(dict.fromkeys(values))


def _relative_distance(reading: LimitReading) -> float:
    """Return how far a reading's value is from its bound, on a scale from 0 to 1."""
    value, limit = reading.number or 0, reading.limit or 0
    return abs(value - limit) / (abs(value) + abs(limit) or 1)


class LimitReader:
    """Makes the readings of one comparison, for the rows that fail it.

    With `fails=False`, it reads the rows that meet the comparison instead. `shown_in` maps a unit
    of the formula to the unit in which the user wants to see it.
    """

    def __init__(
        self,
        trace: Trace,
        requirement: Requirement,
        shown_in: Mapping[str, str],
        fails: bool = True,
    ) -> None:
        subject, bound = requirement.subject.expression, requirement.bound.expression
        self._values, self._bounds = trace.value(subject), trace.value(bound)
        with np.errstate(all="ignore"):
            meeting, failing = compared(self._values, requirement.relation, self._bounds)
        self._rows = failing if fails else meeting  # the rows that have a reading
        # An expression has no declared unit to convert from. So where the user has chosen units,
        # only its ratio to the bound is shown.
        self._shows_ratio = bool(shown_in) and not subject.is_Symbol
        if subject.is_Symbol:
            self._subject = trace.program.variable(subject.name)
        else:
            self._subject = Variable(requirement.subject_text, "", "")
        if isinstance(subject, Known) or self._subject.choices == YES_NO:
            self._rows = NO_ROWS  # a yes or a no has no figure to show
        unit = shown_in.get(self._subject.unit)
        self._shown = evolve(self._subject, unit=unit) if unit else self._subject
        self._label = self._subject.label
        self._relation = _RELATION_WORDS[requirement.relation]
        self._bound_label = (
            f", {trace.program.variable(bound.name).label}" if bound.is_Symbol else ""
        )
        # Most bounds are the same in each row, so the last text is kept.
        self._show_bound = lru_cache(maxsize=1)(self._shown.show)

    def at(self, row: Position) -> LimitReading | None:
        """Return the reading of a row, or None if there is nothing to show for it."""
        if not value_at(self._rows, row):
            return None
        value, bound = value_at(self._values, row), value_at(self._bounds, row)
        if not math.isfinite(value - bound):
            return None
        if self._shows_ratio:
            return _ratio_reading(value, bound)
        if self._subject.choices:
            return LimitReading(self._label, self._subject.show(value))
        if self._shown is not self._subject:
            value, bound = (
                units.convert(number, self._subject.unit, self._shown.unit)
                for number in (value, bound)
            )
        digits = _digits_to_tell_apart(value, bound)
        bound_text = self._relation + self._show_bound(bound, digits) + self._bound_label
        return LimitReading(self._label, self._shown.show(value, digits), bound_text, value, bound)


def _digits_to_tell_apart(value: float, bound: float) -> int:
    """Return how many digits show that the two numbers differ, and at least four."""
    if not math.isclose(value, bound, rel_tol=2e-3):
        return 4
    return next((n for n in range(4, 12) if format_number(value, n) != format_number(bound, n)), 4)


def _ratio_reading(value: float, bound: float) -> LimitReading | None:
    """Return a reading like "it is 1.2 times the limit", or None if the ratio is not positive.

    This is for a subject that is an expression, which has no name or unit that a report could show.
    """
    if value * bound <= 0:
        return None
    digits = next((n for n in range(3, 12) if format_number(value / bound, n) != "1"), 3)
    return LimitReading(
        "it", f"{format_number(value / bound, digits)} times the limit", "", value, bound
    )
