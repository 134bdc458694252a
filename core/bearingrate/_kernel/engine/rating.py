"""A method run over a batch of bearings, and put on the base."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from bearingrate._kernel.model.basis import ISO, Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.variable import Variable

from . import assumptions
from .batch import Batch, input_column
from .column import NO_ROWS, Column, Mask, scalar
from .conversion import BaseTerms, Conversion, convert, restated
from .flags import Flag, flags_by_row
from .numeric import marked_in_all, marked_in_any
from .result import NO_REPORTS, STATUSES, Native, Result, ResultColumns, broken_limit_ids
from .trace import Trace, value_at

_OUTSIDE, _UNVERIFIED, _MISSING = map(np.int8, (1, 2, 3))

_ONE_OF_A_SET = Flag("single-bearing", "warning", "outside", "Rates one bearing, and not the set")
_ONE_ROW = Flag("single-row", "warning", "outside", "Counts the elements of one row alone")
_OF_THE_SET = (
    *("arrangement", "bearings_in_set", "rows_in_set"),
    *("catalogue_rating", "static_rating", "fatigue_limit"),
)


class MethodRun:
    """A method evaluated at the base's speed, then moved to the base's life.

    `native`, `value` and `status` are columns, with forces in `unit`; `result` reads one row.
    """

    def __init__(
        self,
        method: Method,
        batch: Batch,
        terms: BaseTerms,
        settings: Mapping[str, float],
        unit: str,
    ) -> None:
        self.method = method
        self.batch = batch
        self.terms = terms
        self.unit = unit
        self.program = program_for(method, batch.type)
        self._scales_claim = self.program.reads("catalogue_rating", RATING)
        # A multiple of the maker's rating follows the maker's life law, unless it has its own.
        self.exponent = self.program.exponent or (
            batch.claims.exponent if self._scales_claim else None
        )
        self.basis, self.conversion = self._basis_and_conversion()
        self._claim_moves = self._claims_to_own_basis()
        self.trace = Trace(self.program, self._source(), settings)
        self._needs = self.program.lines[RATING].needs
        self._said: dict[tuple[Any, ...], tuple[str, ...]] = {}

    def _basis_and_conversion(self) -> tuple[Basis, Conversion]:
        basis = self.method.basis
        if basis.kind == "any":
            return restated(self.terms, str(basis.statistic))
        if basis.in_hours or self.program.reads("speed", RATING):
            basis = basis.at_speed(self.terms.base.speed)
        return basis, convert(basis, self.terms, self.exponent, self.batch.type)

    def _claims_to_own_basis(self) -> list[Conversion]:
        """A method with no life of its own gets the makers' ratings on the ISO basis."""
        own = self.basis
        if own.kind == "unstated":
            own = self.terms.assumed or ISO
        elif own.kind == "static":
            own = ISO
        terms = evolve(self.terms, base=own.at_speed(self.terms.base.speed))
        return self.batch.claims.conversions(terms, self.batch.type, "method")

    @property
    def claim(self) -> Column:
        """The makers' ratings in N, on the method's own basis."""
        return converted_catalogue_ratings(self.batch, self._claim_moves)

    def _source(self) -> Callable[[Variable], Column]:
        """It does not hold the run, so that a finished run's columns are freed at once."""
        batch, speed = self.batch, self.basis.speed or self.terms.base.speed
        life = (self.basis if self.method.basis.kind == "any" else self.terms.base).revolutions
        duty = {
            "speed": scalar(speed.to("rpm") if speed else np.nan),
            "life": scalar(life or np.nan),
        }
        if any(v.field == "catalogue_rating" for v in self.program.inputs.values()):
            duty["catalogue_rating"] = self.claim
        return lambda v: input_column(duty, v) if v.field in duty else batch.source(v)

    @cached_property
    def native(self) -> Column:
        """The rating on the method's own basis, and NaN where there is none."""
        load = self.trace[RATING] * units.factor(
            self.program.lines[RATING].variable.unit, self.unit
        )
        if load.size and load.min() > 0 and load.max() < 1e100:
            return load
        return np.where((load > 0) & (load < 1e100), load, np.nan)[()]

    @cached_property
    def value(self) -> Column:
        factor = self.conversion.factor
        return self.native if factor == 1 else self.native * (factor or np.nan)

    @cached_property
    def status(self) -> NDArray[np.int8]:
        """Each row's place in `STATUSES`."""
        if self.conversion.missing:
            return np.asarray(_MISSING)
        verdicts = [self.trace.verdict(rule) for rule in self.program.limits]
        outside = marked_in_any([*self.overlooked.values(), *(fails for _, fails in verdicts)])
        judged = marked_in_any([outside, marked_in_all([holds for holds, _ in verdicts])])
        status = outside * _OUTSIDE + ~judged * _UNVERIFIED
        unrated = np.isnan(self.native)
        if unrated.any():
            failed = np.where(self.trace.lacking(self._needs), _MISSING, _OUTSIDE)
            status = np.where(unrated, failed, status)[()]
        return status

    @cached_property
    def overlooked(self) -> dict[Flag, Mask]:
        """The sets of bearings, and the bearings of several rows, that the method is blind to."""
        found, reads = {}, self.program.reads
        if not any(reads(field, RATING) for field in _OF_THE_SET):
            found[_ONE_OF_A_SET] = self.batch.given["arrangement"] != 0
        fields = {variable.field for variable in self.program.inputs.values()}
        if reads("elements_per_row", RATING) and fields.isdisjoint(("rows", "rows_in_set")):
            found[_ONE_ROW] = self.batch.given["rows"] > 1
        return found

    def outside(self) -> Iterator[tuple[str, Mask]]:
        """Each limit's id, and the rows that are outside it."""
        found = {flag.rule: rows for flag, rows in self.overlooked.items() if rows.ndim or rows}
        for rule in self.program.limits:
            name = self.program.shown(rule).id
            found[name] = marked_in_any([self.trace.verdict(rule)[1], found.get(name, NO_ROWS)])
        return iter(found.items())

    def assumptions_of_any_row(self) -> Iterator[str]:
        yield from self._input_assumptions(None)
        yield from assumptions.of_remarks(self.trace, None, {})
        yield from filter(None, (*self._common_assumptions, self.conversion.reason))

    def results(self) -> ResultColumns:
        size = self.batch.size
        marks = np.packbits([np.broadcast_to(mark, size) for mark in self._kinds()], axis=0)
        _, firsts, kinds = np.unique(marks, axis=1, return_index=True, return_inverse=True)
        samples = [self.result(row) for row in firsts.tolist()]
        likes = [samples[kind] for kind in kinds.ravel().tolist()]
        own = set()
        for row, (like, bearing) in enumerate(zip(likes, self.batch.bearings, strict=True)):
            fails = like.status == "outside" and not like.native  # its reason has figures in it
            if fails or self.program.remarks or bearing.inferred:
                likes[row] = self.result(row)
                own.add(row)

        def flags(row: int) -> tuple[Flag, ...]:
            like = likes[row]
            return like.flags if row in own or not broken_limit_ids(like) else self._flags(row)

        values, natives = (_listed(column, size) for column in (self.value, self.native))
        return ResultColumns(likes, values, natives, flags, self._reports)

    def _kinds(self) -> Iterator[Mask]:
        """Rows that are alike in all of these have the same status, assumptions and gaps."""
        trace, program = self.trace, self.program
        yield from (np.isnan(self.native), np.isnan(self.value), *self.overlooked.values())
        yield from (side for rule in program.limits for side in trace.verdict(rule))
        yield from (abs(trace[name]) < 1e100 for name in self._reported)
        needs = {*self._needs, *(name for rule in program.limits for name in rule.needs)}
        yield from (np.isnan(trace[variable.name]) for variable in trace.given(needs))
        yield np.array([bool(bearing.inferred) for bearing in self.batch.bearings])
        for marks in self._filled:
            yield from (marks == value for value in np.unique(marks)[1:])

    @cached_property
    def _limit_flags(self) -> Callable[[int], tuple[Flag, ...]]:
        return flags_by_row(self.trace, self.method.id)

    @cached_property
    def _blind(self) -> list[tuple[Flag, Mask]]:
        return [(flag, rows) for flag, rows in self.overlooked.items() if rows.any()]

    def _flags(self, row: int) -> tuple[Flag, ...]:
        blind = [flag for flag, rows in self._blind if value_at(rows, row)]
        return (*self._limit_flags(row), *blind)

    def result(self, row: int) -> Result:
        status = STATUSES[value_at(self.status, row)]
        native, value = value_at(self.native, row), value_at(self.value, row)
        rated = not math.isnan(native)
        reports = self._reports(row)
        missing, reason = self.conversion.missing, self.conversion.reason
        flags: tuple[Flag, ...] = ()
        if rated or reports or status == "outside":
            flags = self._flags(row)
        if not rated and status == "missing-input":
            lacks = self.trace.missing(self._needs, row, self.method.id)
            missing = tuple(dict.fromkeys((*lacks, *missing)))
            reason = f"needs {join_words(missing)}"
        elif not rated:
            reason = f"gives no rating here: {self._failure(row)}"
            flags = (
                *flags,
                Flag("no-rating", "error", "outside", f"The method {reason}"),
            )
        return Result(
            self.batch.bearings[row].id,
            self.method.id,
            status,
            None if math.isnan(value) else value,
            Native(native, self.basis) if rated else None,
            flags,
            self._assumptions(row) if rated or reports else (),
            missing,
            reason,
            reports,
            self.method.static,
            self.method.fingerprint,
        )

    def _failure(self, row: int) -> str:
        if self.method.confidential:
            return "it has no real, positive value"
        load = value_at(self.trace[RATING], row)
        if math.isfinite(load):
            return f"the formula comes to {format_number(load)}"
        return self.trace.failure(RATING, row)

    def _reports(self, row: int) -> Mapping[str, Quantity]:
        found = {
            name: Quantity(value, self.program.lines[name].variable.unit)
            for name in self._reported
            if abs(value := value_at(self.trace[name], row)) < 1e100
        }
        return found or NO_REPORTS

    @cached_property
    def _reported(self) -> list[str]:
        return [] if self.method.confidential else [n for n in self.program.reports if n != RATING]

    @cached_property
    def _common_assumptions(self) -> tuple[str, ...]:
        said = dict.fromkeys(assumptions.of_parameters(self.trace, self.method.id))
        return (*self.program.assumptions, *said, *self.conversion.assumptions)

    @cached_property
    def _inputs(self) -> list[Variable]:
        lines = self.program.lines
        needs = {name: None for step in (RATING, *self._reported) for name in lines[step].needs}
        return self.program.inputs_of(needs)

    def _input_assumptions(self, row: int | None) -> Iterator[str]:
        """The estimates and defaults that the inputs rest on, in one row or in any."""
        yield from self.claim_assumptions(row)
        for variable in self._inputs:
            self.trace[variable.name]
            yield from self.batch.assumptions(str(variable.field), row)
            yield from assumptions.of_defaults(self.trace, [variable], row)

    def claim_assumptions(self, row: int | None) -> Iterator[str]:
        moves = self._claim_moves if self._scales_claim else []
        for move in moves if row is None or not moves else [moves[self._claim_basis(row)]]:
            yield from (f"the catalogue's rating: {text}" for text in move.assumptions)

    def _claim_basis(self, row: int) -> int:
        return int(value_at(self.batch.claims.basis, row))

    def _assumptions(self, row: int) -> tuple[str, ...]:
        """Rows with the same gaps filled share one answer."""
        key = (self.batch.bearings[row].inferred, *(value_at(marks, row) for marks in self._filled))
        if key not in self._said:
            said = dict.fromkeys(self._input_assumptions(row))
            self._said[key] = (*said, *self._common_assumptions)
        if self.program.remarks:
            return (*self._said[key], *assumptions.of_remarks(self.trace, row, {}))
        return self._said[key]

    @cached_property
    def _filled(self) -> list[NDArray[Any]]:
        """For each inference and default that an input can rest on, the rows that do."""
        for variable in self._inputs:
            self.trace[variable.name]
        marks = [*self.batch.marks, *self.trace.defaulted.values()]
        return [*marks, self.batch.claims.basis] if self._scales_claim else marks


def not_applicable(method: Method, bearing: Bearing) -> Result:
    reason = sys.intern(f"does not cover {bearing.type}")
    return Result(bearing.id, method.id, "not-applicable", reason=reason, static=method.static)


def _listed(column: Column, size: int) -> list[float | None]:
    return [None if v != v else v for v in np.broadcast_to(column, size).tolist()]


def converted_catalogue_ratings(batch: Batch, conversions: Sequence[Conversion]) -> Column:
    """The maker's rating of each bearing or set, in N, after one conversion for each basis."""
    return batch.sets.scaled("catalogue_rating", batch.claims.moved(conversions))
