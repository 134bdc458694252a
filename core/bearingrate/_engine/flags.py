"""What a limit has to say about one row. Messages are built only for rows that are looked at."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from attrs import frozen

from .._model.declaration import Severity
from .._model.errors import listed
from .._model.fields import YES_NO
from .._model.numbers import figures
from .._model.program import Rule
from .._model.translate import Requirement
from .numeric import compared
from .trace import Trace, cell

_WORDS = {"<": "below ", "<=": "at most ", ">": "above ", ">=": "at least ", "==": "", "!=": "not "}


class Reading(NamedTuple):
    """A comparison that a row fails, in words: `subject` is `value`, and the limit is `bound`.

    The reading of a choice has no bound, and no numbers.
    """

    subject: str
    value: str
    bound: str = ""
    number: float | None = None
    limit: float | None = None


def in_words(readings: Iterable[Reading]) -> str:
    """The readings of one flag or of many, in brackets, as a range of values for each bound."""
    groups: dict[tuple[str, str], list[Reading]] = {}
    for reading in readings:
        groups.setdefault((reading.subject, reading.bound), []).append(reading)
    bounds: dict[str, list[str]] = {}
    for (subject, bound), group in groups.items():
        values = [reading.value for reading in sorted(group, key=lambda r: r.number or 0)]
        shown = dict.fromkeys((values[0], values[-1]) if bound else values)
        found = f"{subject} is {(' to ' if bound else ' or ').join(shown)}"
        bounds.setdefault(found, []).append(bound)
    parts = [f"{f}, limit {' or '.join(b)}" if b[0] else f for f, b in bounds.items()]
    if len(parts) > 4:
        parts[3:] = [f"and {len(parts) - 3} more"]
    return f" ({'; '.join(parts)})" if parts else ""


@frozen
class Flag:
    """A limit that a result is `outside`, or whose verdict is `unknown` for want of an input.

    `message` is the limit's own `statement`, with the actual `value` and the `bound` added.
    """

    rule: str
    severity: Severity
    verdict: Literal["outside", "unknown"]
    statement: str
    source: str = ""
    missing: tuple[str, ...] = ()
    _readings: tuple[Reading, ...] = ()

    @property
    def value(self) -> float | None:
        return self._readings[0].number if self._readings else None

    @property
    def bound(self) -> float | None:
        return self._readings[0].limit if self._readings else None

    @property
    def message(self) -> str:
        if self.verdict == "unknown":
            lack = f"needs {listed(self.missing)}" if self.missing else "could not be worked out"
            return f"{self.statement} (not checked: {lack})"
        return self.statement + in_words(self._readings)


def readings_of(flag: Flag) -> tuple[Reading, ...]:
    return flag._readings


def flag_for(trace: Trace, rule: Rule, row: int, owner: str) -> Flag | None:
    """The flag that a limit raises on a row, or None if the row is inside it."""
    inside, outside = trace.verdict(rule)
    if cell(inside, row):
        return None
    limit = rule.limit
    statement = limit.message.rstrip(". ")
    if not cell(outside, row):
        missing = trace.missing(rule.needs, row, owner)
        return Flag(limit.id, limit.severity, "unknown", statement, limit.source, missing)
    found = tuple(r for needed in rule.requirements if (r := _reading(trace, needed, row)))
    return Flag(limit.id, limit.severity, "outside", statement, limit.source, (), found)


def flags_for(trace: Trace, row: int, owner: str) -> tuple[Flag, ...]:
    return tuple(f for rule in trace.program.rules if (f := flag_for(trace, rule, row, owner)))


def _reading(trace: Trace, needed: Requirement, row: int) -> Reading | None:
    value, bound = (cell(trace.value(t.expression), row) for t in (needed.subject, needed.bound))
    if not compared(value, needed.relation, bound)[1] or not math.isfinite(value - bound):
        return None
    digits = next((n for n in range(4, 12) if figures(value, n) != figures(bound, n)), 4)
    subject, shown, bound_shown = (
        needed.subject_text,
        figures(value, digits),
        figures(bound, digits),
    )
    if needed.subject.expression.is_Symbol:
        variable = trace.program.variable(needed.subject.expression.name)
        subject = variable.label
        if variable.choices:
            return None if variable.choices == YES_NO else Reading(subject, variable.show(value))
        shown, bound_shown = variable.show(value, digits), variable.show(bound, digits)
    if needed.bound.expression.is_Symbol:
        bound_shown += f", {trace.program.variable(needed.bound.expression.name).label}"
    return Reading(subject, shown, _WORDS[needed.relation] + bound_shown, value, bound)
