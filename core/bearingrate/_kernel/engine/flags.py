"""What a limit has to say about one row. Messages are built only for rows that are looked at."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from attrs import frozen

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import listed
from bearingrate._kernel.quantities.messages import Kind, Message
from bearingrate._kernel.rules.declaration import Severity
from bearingrate._kernel.rules.functions import Known
from bearingrate._kernel.rules.program import CompiledLimit

from .column import Column, Mask, single
from .numeric import compared, verdict
from .readings import Reader, Reading, in_words
from .trace import At, Trace, cell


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
        text = self.statement + in_words(self._readings)
        return Message(text, Kind.OUTSIDE_LIMIT, detail=self.statement)


def subject_of(flag: Flag) -> str:
    """Return what the flag's limit checks, such as "the speed"."""
    return flag._checks or f"the limit {flag.rule!r}"


def not_checked(flags: Sequence[Flag]) -> str:
    """What some limits need, which all lack the same. Their statements would read as findings."""
    subjects = list(dict.fromkeys(map(subject_of, flags)))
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


class Flagger:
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
    def _readers(self) -> tuple[list[Reader], list[Reader]]:
        """In "F_a == 0 or F_a <= most" the first part only says when the limit is of no concern."""
        telling, others = list[Reader](), list[Reader]()
        for needed in () if self._trace.program.confidential else self._rule.requirements:
            exempts = needed.relation == "==" and needed.bound.constant == 0
            (others if exempts else telling).append(Reader(self._trace, needed, self._shown_in))
        return telling, others

    def at(self, row: At) -> Flag | None:
        """None if the row is inside the limit."""
        if cell(self._inside, row):
            return None
        limit, statement = self._limit, self._statement
        if not cell(self._outside, row):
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
    row: At,
    owner: str,
    shown_in: Mapping[str, str] | None = None,
) -> Flag | None:
    return Flagger(trace, rule, owner, shown_in).at(row)


def flags_by_row(trace: Trace, owner: str) -> Callable[[int], tuple[Flag, ...]]:
    """A function that gives the flags of all the limits on a row."""
    limits = (rule for rule in trace.program.limits if not trace.verdict(rule)[0].all())
    flaggers = [Flagger(trace, rule, owner) for rule in limits]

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
    found = (Reader(trace, needed, shown_in, fails=False).at(row) for needed in met)
    return [reading for reading in found if reading and reading.bound and reading.limit]
