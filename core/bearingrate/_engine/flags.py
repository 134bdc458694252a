"""What a limit has to say about one row. Messages are built only for rows that are looked at."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from attrs import evolve, frozen

from .._model.fields import YES_NO
from .._quantities import units
from .._quantities.errors import listed
from .._quantities.numbers import figures
from .._rules.declaration import Severity
from .._rules.functions import Known
from .._rules.program import CompiledLimit
from .._rules.terms import Requirement
from .._rules.variable import Variable
from .column import Column, Mask, single
from .numeric import compared, verdict
from .trace import At, Trace, cell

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

    `message` is the limit's own `statement`, with the actual `value` and the `bound` added. If the
    verdict is unknown, it says instead what is `missing`.
    """

    rule: str
    severity: Severity
    verdict: Literal["outside", "unknown"]
    statement: str
    source: str = ""
    missing: tuple[str, ...] = ()
    _readings: tuple[Reading, ...] = ()
    _checks: str = ""

    @property
    def value(self) -> float | None:
        return self._readings[0].number if self._readings else None

    @property
    def bound(self) -> float | None:
        return self._readings[0].limit if self._readings else None

    @property
    def message(self) -> str:
        if self.verdict == "unknown":
            return not_checked([self])
        return self.statement + in_words(self._readings)


def not_checked(flags: Sequence[Flag]) -> str:
    """What some limits need, which all lack the same. Their statements would read as findings."""
    subjects = list(dict.fromkeys(flag._checks or f"the limit {flag.rule!r}" for flag in flags))
    said = f"{listed(subjects)} {'are' if len(subjects) > 1 else 'is'} not checked"
    lack = f"needs {listed(flags[0].missing)}" if flags[0].missing else "it could not be worked out"
    return f"{said[0].upper()}{said[1:]}: {lack}"


def readings_of(flag: Flag) -> tuple[Reading, ...]:
    return flag._readings


def forces_in(unit: str) -> dict[str, str]:
    """Every unit of force, to be shown as `unit`, and of moment, as the one that goes with it."""
    forces = ("N", "daN", "kN", "MN", "kgf", "lbf", "kip")
    moments = (f"{force}*{arm}" for force in forces for arm in ("mm", "m", "in", "ft"))
    return dict.fromkeys(forces, unit) | dict.fromkeys(moments, units.moment_of(unit))


def flag_for(
    trace: Trace,
    rule: CompiledLimit,
    row: At,
    owner: str,
    shown_in: Mapping[str, str] | None = None,
) -> Flag | None:
    """The flag that a limit raises on a row, or None if the row is inside it.

    `shown_in` maps a unit of the formula to the one that the reader would rather see.
    """
    inside, outside = trace.verdict(rule)
    if cell(inside, row):
        return None
    limit = trace.program.shown(rule)
    statement = limit.message.rstrip(". ")
    if not cell(outside, row):
        missing = trace.missing(rule.needs, row, owner)
        return Flag(
            limit.id, limit.severity, "unknown", statement, limit.source, missing, (), limit.checks
        )
    requirements = () if trace.program.confidential else rule.requirements
    # In "F_a == 0 or F_a <= most" the first part only says when the limit is of no concern.
    telling = [r for r in requirements if not (r.relation == "==" and r.bound.constant == 0)]
    readings = (
        tuple(filter(None, (_reading(trace, needed, row, shown_in or {}) for needed in group)))
        for group in (telling, requirements)
    )
    found = next(filter(None, readings), ())
    return Flag(limit.id, limit.severity, "outside", statement, limit.source, (), found)


def flags_for(trace: Trace, row: int, owner: str) -> tuple[Flag, ...]:
    flags = [f for rule in trace.program.limits if (f := flag_for(trace, rule, row, owner))]
    return tuple(dict.fromkeys(flags) if trace.program.confidential else flags)


def flags_over_rows(trace: Trace, owner: str, shown_in: Mapping[str, str]) -> Iterator[Flag]:
    """For each limit, the flag of the row that is furthest outside, or else of one not checked."""
    for rule in trace.program.limits:
        inside, outside = trace.verdict(rule)
        row = int(np.argmin(inside))
        if outside.ndim and outside.any():
            relative, absolute = np.broadcast_arrays(*excess(trace, rule), outside)[:2]
            row = furthest(outside, relative, absolute)
        if flag := flag_for(trace, rule, row, owner, shown_in):
            yield flag


def excess(trace: Trace, rule: CompiledLimit) -> tuple[Column, Column]:
    """How far each row is outside: in proportion to a bound, and then from a bound of zero."""
    relative: Column = single(0)
    absolute: Column = single(0)
    for needed in rule.requirements:
        value, bound = (trace.value(side.expression) for side in (needed.subject, needed.bound))
        with np.errstate(all="ignore"):
            beyond = np.where(compared(value, needed.relation, bound)[1], abs(value - bound), 0)
            share = np.where(bound == 0, 0, beyond / abs(bound))
        relative, absolute = np.fmax(relative, share), np.fmax(absolute, beyond)
    return relative, absolute


def furthest(outside: Mask, relative: Column, absolute: Column) -> int:
    ties = outside & (relative >= np.max(relative, where=outside, initial=0))
    return int(np.argmax(np.where(ties, absolute, -1)))


def readings_inside(
    trace: Trace, rule: CompiledLimit, row: At, shown_in: Mapping[str, str]
) -> list[Reading]:
    """The comparisons by which a row is inside a limit; none if the limit does not concern it."""
    met = [r for r in rule.requirements if cell(verdict(r.condition, trace.__getitem__)[0], row)]
    exempt = (r for r in met if r.relation in ("==", "!="))
    if trace.program.confidential or any(not r.subject.expression.has(Known) for r in exempt):
        return []
    found = (_reading(trace, needed, row, shown_in, fails=False) for needed in met)
    return [reading for reading in found if reading and reading.bound and reading.limit]


def _reading(
    trace: Trace, needed: Requirement, row: At, shown_in: Mapping[str, str], fails: bool = True
) -> Reading | None:
    subject, limit = needed.subject.expression, needed.bound.expression
    value, bound = cell(trace.value(subject), row), cell(trace.value(limit), row)
    if not compared(value, needed.relation, bound)[fails] or not math.isfinite(value - bound):
        return None
    if isinstance(subject, Known):
        return None
    if not subject.is_Symbol and shown_in:
        return _of_no_name(value, bound)
    variable = (
        trace.program.variable(subject.name)
        if subject.is_Symbol
        else Variable(needed.subject_text, "", "")
    )
    if variable.choices == YES_NO:
        return None
    if variable.choices:
        return Reading(variable.label, variable.show(value))
    if unit := shown_in.get(variable.unit):
        value, bound = (units.convert(side, variable.unit, unit) for side in (value, bound))
        variable = evolve(variable, unit=unit)
    digits = next((n for n in range(4, 12) if figures(value, n) != figures(bound, n)), 4)
    named = f", {trace.program.variable(limit.name).label}" if limit.is_Symbol else ""
    wanted = _WORDS[needed.relation] + variable.show(bound, digits) + named
    return Reading(variable.label, variable.show(value, digits), wanted, value, bound)


def _of_no_name(value: float, bound: float) -> Reading | None:
    """An expression has no name or unit that a report could show, but it has a ratio."""
    if value * bound <= 0:
        return None
    digits = next((n for n in range(3, 12) if figures(value / bound, n) != "1"), 3)
    return Reading("it", f"{figures(value / bound, digits)} times the limit", "", value, bound)
