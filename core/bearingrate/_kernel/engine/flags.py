"""What a limit has to say about one row. Messages are built only for rows that are looked at."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from attrs import frozen

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.messages import Message, MessageKind
from bearingrate._kernel.rules.declaration import Severity
from bearingrate._kernel.rules.functions import Known
from bearingrate._kernel.rules.program import CompiledLimit

from .column import Column, Mask, scalar
from .numeric import compared, verdict
from .readings import LimitReader, LimitReading, readings_text
from .trace import Position, Trace, value_at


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
    _readings: tuple[LimitReading, ...] = ()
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
            return not_checked_text([self])
        text = self.statement + readings_text(self._readings)
        return Message(text, MessageKind.OUTSIDE_LIMIT, detail=self.statement)


def subject_of(flag: Flag) -> str:
    """Return what the flag's limit checks, such as "the speed"."""
    return flag._checks or f"the limit {flag.rule!r}"


def not_checked_text(flags: Sequence[Flag]) -> str:
    """What some limits need, which all lack the same. Their statements would read as findings."""
    subjects = list(dict.fromkeys(map(subject_of, flags)))
    said = f"{join_words(subjects)} {'are' if len(subjects) > 1 else 'is'} not checked"
    lack = (
        f"needs {join_words(flags[0].missing)}"
        if flags[0].missing
        else "it could not be worked out"
    )
    return f"{said[0].upper()}{said[1:]}: {lack}"


def readings_of(flag: Flag) -> tuple[LimitReading, ...]:
    return flag._readings


def display_units(unit: str) -> dict[str, str]:
    """Every unit of force, to be shown as `unit`, and of moment, as the one that goes with it."""
    forces = ("N", "daN", "kN", "MN", "kgf", "lbf", "kip")
    moments = (f"{force}*{arm}" for force in forces for arm in ("mm", "m", "in", "ft"))
    return dict.fromkeys(forces, unit) | dict.fromkeys(moments, units.moment_of(unit))


class LimitFlagger:
    """The flags that one limit raises on the rows of a trace.

    `shown_in` maps a unit of the formula to the one that the reader would rather see.
    """

    def __init__(
        self,
        trace: Trace,
        rule: CompiledLimit,
        owner: str,
        shown_in: Mapping[str, str] | None = None,
    ) -> None:
        self._trace, self._rule, self._owner, self._shown_in = trace, rule, owner, shown_in or {}
        self._inside, self._outside = trace.verdict(rule)
        self._limit = trace.program.shown(rule)
        self._statement = self._limit.message.rstrip(". ")

    @cached_property
    def _readers(self) -> tuple[list[LimitReader], list[LimitReader]]:
        """In "F_a == 0 or F_a <= most" the first part only says when the limit is of no concern."""
        telling, others = list[LimitReader](), list[LimitReader]()
        for needed in () if self._trace.program.confidential else self._rule.requirements:
            exempts = needed.relation == "==" and needed.bound.constant == 0
            (others if exempts else telling).append(
                LimitReader(self._trace, needed, self._shown_in)
            )
        return telling, others

    def at(self, row: Position) -> Flag | None:
        """None if the row is inside the limit."""
        if value_at(self._inside, row):
            return None
        limit, statement = self._limit, self._statement
        if not value_at(self._outside, row):
            lacks = self._trace.missing(self._rule.needs, row, self._owner, or_optional=True)
            return Flag(
                limit.id,
                limit.severity,
                "unknown",
                statement,
                limit.source,
                lacks,
                (),
                limit.checks,
            )
        for readers in self._readers:
            if found := [reading for reader in readers if (reading := reader.at(row))]:
                break
        return Flag(limit.id, limit.severity, "outside", statement, limit.source, (), tuple(found))


def flag_for(
    trace: Trace,
    rule: CompiledLimit,
    row: Position,
    owner: str,
    shown_in: Mapping[str, str] | None = None,
) -> Flag | None:
    return LimitFlagger(trace, rule, owner, shown_in).at(row)


def flags_by_row(trace: Trace, owner: str) -> Callable[[int], tuple[Flag, ...]]:
    """A function that gives the flags of all the limits on a row."""
    limits = (rule for rule in trace.program.limits if not trace.verdict(rule)[0].all())
    flaggers = [LimitFlagger(trace, rule, owner) for rule in limits]

    def flags(row: int) -> tuple[Flag, ...]:
        found = [flag for flagger in flaggers if (flag := flagger.at(row))]
        return tuple(dict.fromkeys(found) if trace.program.confidential else found)

    return flags


def flags_for(trace: Trace, row: int, owner: str) -> tuple[Flag, ...]:
    return flags_by_row(trace, owner)(row)


def flags_over_rows(trace: Trace, owner: str, shown_in: Mapping[str, str]) -> Iterator[Flag]:
    """For each limit, the flag of the row that is furthest outside, or else of one not checked."""
    for rule in trace.program.limits:
        inside, outside = trace.verdict(rule)
        row = int(np.argmin(inside))
        if outside.ndim and outside.any():
            relative, absolute = np.broadcast_arrays(*distance_outside(trace, rule), outside)[:2]
            row = furthest_outside(outside, relative, absolute)
        if flag := flag_for(trace, rule, row, owner, shown_in):
            yield flag


def distance_outside(trace: Trace, rule: CompiledLimit) -> tuple[Column, Column]:
    """How far each row is outside: in proportion to a bound, and then from a bound of zero."""
    relative: Column = scalar(0)
    absolute: Column = scalar(0)
    for needed in rule.requirements:
        value, bound = (trace.value(side.expression) for side in (needed.subject, needed.bound))
        with np.errstate(all="ignore"):
            beyond = np.where(compared(value, needed.relation, bound)[1], abs(value - bound), 0)
            share = np.where(bound == 0, 0, beyond / abs(bound))
        relative, absolute = np.fmax(relative, share), np.fmax(absolute, beyond)
    return relative, absolute


def furthest_outside(outside: Mask, relative: Column, absolute: Column) -> int:
    ties = outside & (relative >= np.max(relative, where=outside, initial=0))
    return int(np.argmax(np.where(ties, absolute, -1)))


def readings_inside(
    trace: Trace, rule: CompiledLimit, row: Position, shown_in: Mapping[str, str]
) -> list[LimitReading]:
    """The comparisons by which a row is inside a limit; none if the limit does not concern it."""
    met = [
        r for r in rule.requirements if value_at(verdict(r.condition, trace.__getitem__)[0], row)
    ]
    exempt = (r for r in met if r.relation in ("==", "!="))
    if trace.program.confidential or any(not r.subject.expression.has(Known) for r in exempt):
        return []
    found = (LimitReader(trace, needed, shown_in, fails=False).at(row) for needed in met)
    return [reading for reading in found if reading and reading.bound and reading.limit]
