"""Flags: the messages that say a row is outside a limit, or that a limit was not checked.

A `Trace` gives each limit's verdict for all rows. Messages cost much more, so they are built here
only for the rows that someone looks at. `readings` adds the row's figures to a message.

Here `compiled` is a compiled limit, and `owner` is the id of the formula that has it.
`shown_in` maps a unit of the formula to the unit in which the user wants to see it.
"""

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
    """A limit that a result is `outside`, or whose verdict is `unknown` as an input is missing.

    `message` is the limit's own `statement`, with the actual `value` and the `bound` added. If the
    verdict is unknown, it says instead what is `missing`.
    """

    rule: str  # the id of the limit
    severity: Severity
    verdict: Literal["outside", "unknown"]
    statement: str
    source: str = ""  # where the limit is published
    missing: tuple[str, ...] = ()
    _readings: tuple[LimitReading, ...] = ()  # the comparisons that the row fails
    _checks: str = ""  # what the limit checks, such as "the speed"

    @property
    def value(self) -> float | None:
        """The row's value in the first comparison that it fails, if there is one."""
        return self._readings[0].number if self._readings else None

    @property
    def bound(self) -> float | None:
        """The bound that `value` is compared with."""
        return self._readings[0].limit if self._readings else None

    @property
    def message(self) -> str:
        """The full text for the user."""
        if self.verdict == "unknown":
            return not_checked_text([self])
        text = self.statement + readings_text(self._readings)
        return Message(text, MessageKind.OUTSIDE_LIMIT, detail=self.statement)


def subject_of(flag: Flag) -> str:
    """Return what the flag's limit checks, such as "the speed"."""
    return flag._checks or f"the limit {flag.rule!r}"


def not_checked_text(flags: Sequence[Flag]) -> str:
    """Return one sentence for unchecked limits that all lack the same inputs.

    It leaves out the limits' statements, which would read as if the limits were broken.
    """
    subjects = list(dict.fromkeys(map(subject_of, flags)))
    verb = "are" if len(subjects) > 1 else "is"
    missing = flags[0].missing
    reason = f"needs {join_words(missing)}" if missing else "it could not be worked out"
    sentence = f"{join_words(subjects)} {verb} not checked: {reason}"
    return sentence[0].upper() + sentence[1:]


def readings_of(flag: Flag) -> tuple[LimitReading, ...]:
    """Return the comparisons that the flag's row fails."""
    return flag._readings


def display_units(unit: str) -> dict[str, str]:
    """Return a `shown_in` that shows forces in `unit`, and moments in the matching unit."""
    forces = ("N", "daN", "kN", "MN", "kgf", "lbf", "kip")
    moments = (f"{force}*{arm}" for force in forces for arm in ("mm", "m", "in", "ft"))
    return dict.fromkeys(forces, unit) | dict.fromkeys(moments, units.moment_of(unit))


class LimitFlagger:
    """Makes the flags of one limit, for any rows of a trace."""

    def __init__(
        self,
        trace: Trace,
        compiled: CompiledLimit,
        owner: str,
        shown_in: Mapping[str, str] | None = None,
    ) -> None:
        self._trace = trace
        self._compiled = compiled
        self._owner = owner
        self._shown_in = shown_in or {}
        self._inside, self._outside = trace.verdict(compiled)
        self._limit = trace.program.public_limit(compiled)
        self._statement = self._limit.message.rstrip(". ")

    @cached_property
    def _readers(self) -> tuple[list[LimitReader], list[LimitReader]]:
        """The readers of the limit's main comparisons, and those of its exemptions.

        In "F_a == 0 or F_a <= F_max", the first part is an exemption: it only says when the limit
        does not matter. A confidential rule has no readers, so its figures are not shown.
        """
        main, exemptions = list[LimitReader](), list[LimitReader]()
        if self._trace.program.confidential:
            return main, exemptions
        for requirement in self._compiled.requirements:
            reader = LimitReader(self._trace, requirement, self._shown_in)
            if requirement.relation == "==" and requirement.bound.constant == 0:
                exemptions.append(reader)
            else:
                main.append(reader)
        return main, exemptions

    def at(self, row: Position) -> Flag | None:
        """Return the flag of a row, or None if the row is inside the limit."""
        if value_at(self._inside, row):
            return None
        limit = self._limit
        if value_at(self._outside, row):
            return Flag(
                rule=limit.id,
                severity=limit.severity,
                verdict="outside",
                statement=self._statement,
                source=limit.source,
                readings=self._readings_at(row),
            )
        return Flag(
            rule=limit.id,
            severity=limit.severity,
            verdict="unknown",
            statement=self._statement,
            source=limit.source,
            missing=self._trace.missing(self._compiled.needs, row, self._owner, or_optional=True),
            checks=limit.checks,
        )

    def _readings_at(self, row: Position) -> tuple[LimitReading, ...]:
        """Return the main comparisons that a row fails, or else the exemptions that it fails."""
        for readers in self._readers:
            readings = [reading for reader in readers if (reading := reader.at(row))]
            if readings:
                return tuple(readings)
        return ()


def flag_for(
    trace: Trace,
    compiled: CompiledLimit,
    row: Position,
    owner: str,
    shown_in: Mapping[str, str] | None = None,
) -> Flag | None:
    """Return the flag of one limit in one row, or None if the row is inside the limit."""
    return LimitFlagger(trace, compiled, owner, shown_in).at(row)


def flags_by_row(trace: Trace, owner: str) -> Callable[[int], tuple[Flag, ...]]:
    """Return a function that gives all the flags of a row. Use it when there are many rows."""
    flaggers = []
    for compiled in trace.program.limits:
        inside, _ = trace.verdict(compiled)
        if not inside.all():
            flaggers.append(LimitFlagger(trace, compiled, owner))

    def flags(row: int) -> tuple[Flag, ...]:
        raised = [flag for flagger in flaggers if (flag := flagger.at(row))]
        if trace.program.confidential:  # without their figures, several flags may be the same
            return tuple(dict.fromkeys(raised))
        return tuple(raised)

    return flags


def flags_for(trace: Trace, row: int, owner: str) -> tuple[Flag, ...]:
    """Return all the flags of one row."""
    return flags_by_row(trace, owner)(row)


def flags_over_rows(trace: Trace, owner: str, shown_in: Mapping[str, str]) -> Iterator[Flag]:
    """Yield at most one flag for each limit, to stand for all the rows.

    It is the flag of the row that is furthest outside, or else of the first row not checked.
    """
    for compiled in trace.program.limits:
        inside, outside = trace.verdict(compiled)
        row = int(np.argmin(inside))
        if outside.ndim and outside.any():
            relative, absolute, _ = np.broadcast_arrays(*distance_outside(trace, compiled), outside)
            row = furthest_outside(outside, relative, absolute)
        if flag := flag_for(trace, compiled, row, owner, shown_in):
            yield flag


def distance_outside(trace: Trace, compiled: CompiledLimit) -> tuple[Column, Column]:
    """Return how far each row is outside a limit: as a share of the bound, and absolutely.

    The share is 0 where the bound is zero, so only the absolute distance can rank such rows.
    """
    relative: Column = scalar(0)
    absolute: Column = scalar(0)
    for requirement in compiled.requirements:
        value, bound = (
            trace.value(side.expression) for side in (requirement.subject, requirement.bound)
        )
        with np.errstate(all="ignore"):
            _, fails = compared(value, requirement.relation, bound)
            distance = np.where(fails, abs(value - bound), 0)
            share = np.where(bound == 0, 0, distance / abs(bound))
        relative, absolute = np.fmax(relative, share), np.fmax(absolute, distance)
    return relative, absolute


def furthest_outside(outside: Mask, relative: Column, absolute: Column) -> int:
    """Return the row that is furthest outside by `relative`. A tie is decided by `absolute`."""
    ties = outside & (relative >= np.max(relative, where=outside, initial=0))
    return int(np.argmax(np.where(ties, absolute, -1)))


def readings_inside(
    trace: Trace, compiled: CompiledLimit, row: Position, shown_in: Mapping[str, str]
) -> list[LimitReading]:
    """Return the comparisons that put a row inside a limit.

    There are none if the rule is confidential, or if the row is exempt from the limit. It is exempt
    if it meets a test with == or !=, other than a test of whether a value is known. A comparison
    with zero, or one that has no bound to show, is left out.
    """
    if trace.program.confidential:
        return []
    met = []
    for requirement in compiled.requirements:
        holds, _ = verdict(requirement.condition, trace.__getitem__)
        if not value_at(holds, row):
            continue
        if requirement.relation in ("==", "!=") and not requirement.subject.expression.has(Known):
            return []
        met.append(requirement)
    readings = (
        LimitReader(trace, requirement, shown_in, fails=False).at(row) for requirement in met
    )
    return [reading for reading in readings if reading and reading.bound and reading.limit]
