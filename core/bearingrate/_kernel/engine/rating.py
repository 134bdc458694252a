"""Apply one rating method to one batch of bearings, and convert its ratings to the base.

This is where the parts of the engine meet. A `MethodRun` does four things:

1. It finds the basis of the method's rating, and the factor from there to the base (`conversion`).
2. It evaluates the method's formula on the batch's columns (`trace`).
3. It gives each row a status, from the method's limits and from the inputs that are missing.
4. On request, it builds a `Result` for a row, with its `flags` and `assumptions`.

A *native* rating is one on the method's own basis, before the conversion. A *claim* is the maker's
catalogue rating, which some methods take as an input. `compare` and the other features make a run
for each method and batch.
"""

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
from .conversion import BaseTerms, Conversion, base_for_statistic, convert
from .flags import Flag, flags_by_row
from .numeric import rows_in_all, rows_in_any
from .result import NO_REPORTS, STATUSES, Native, Result, ResultColumns, broken_limit_ids
from .trace import Trace, value_at

_OUTSIDE, _UNVERIFIED, _MISSING = map(np.int8, (1, 2, 3))  # indexes into STATUSES; 0 is "ok"
_TOO_LARGE = 1e100  # a figure of this size counts as having no value

_IGNORES_SET = Flag("single-bearing", "warning", "outside", "Rates one bearing, and not the set")
_IGNORES_ROWS = Flag("single-row", "warning", "outside", "Counts the elements of one row alone")
# A method that reads any of these fields takes account of a set of bearings.
_FIELDS_OF_A_SET = (
    *("arrangement", "bearings_in_set", "rows_in_set"),
    *("catalogue_rating", "static_rating", "fatigue_limit"),
)


class MethodRun:
    """A method evaluated on a batch at the base's speed, and then converted to the base's life.

    `native`, `value` and `status` are columns, with forces in `unit`. `result` gives one row, and
    `results` all of them. `settings` are the values that the user has set for parameters.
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
        self._reads_claim = self.program.reads("catalogue_rating", RATING)
        # A multiple of the maker's rating follows the maker's life law, unless it has its own.
        self.exponent = self.program.exponent
        if self.exponent is None and self._reads_claim:
            self.exponent = batch.claims.exponent
        self.basis, self.conversion = self._basis_and_conversion()
        self._claim_conversions = self._conversions_of_claims()
        self.trace = Trace(self.program, self._input_source(), settings)
        self._needs = self.program.lines[RATING].needs
        self._assumptions_by_key: dict[tuple[Any, ...], tuple[str, ...]] = {}

    def _basis_and_conversion(self) -> tuple[Basis, Conversion]:
        """Return the basis of the native ratings, and the conversion from it to the base."""
        basis = self.method.basis
        if basis.kind == "any":
            return base_for_statistic(self.terms, str(basis.statistic))
        if basis.in_hours or self.program.reads("speed", RATING):
            basis = basis.at_speed(self.terms.base.speed)
        return basis, convert(basis, self.terms, self.exponent, self.batch.type)

    def _conversions_of_claims(self) -> list[Conversion]:
        """Return a conversion to the method's basis for each basis that the makers use.

        A static method gets the makers' ratings on the ISO basis. So does a method whose basis is
        unstated, unless the user has named a basis to assume.
        """
        basis = self.basis
        if basis.kind == "unstated":
            basis = self.terms.assumed or ISO
        elif basis.kind == "static":
            basis = ISO
        terms = evolve(self.terms, base=basis.at_speed(self.terms.base.speed))
        return self.batch.claims.conversions(terms, self.batch.type, whose="method")

    @property
    def claim(self) -> Column:
        """The makers' ratings in N, on the method's own basis."""
        return converted_catalogue_ratings(self.batch, self._claim_conversions)

    def _input_source(self) -> Callable[[Variable], Column]:
        """Return the function that gives the trace the column of each input.

        That function does not refer to the run, so a finished run's columns are freed at once.
        """
        batch = self.batch
        speed = self.basis.speed or self.terms.base.speed
        life_basis = self.basis if self.method.basis.kind == "any" else self.terms.base
        context = {
            "speed": scalar(speed.to("rpm") if speed else np.nan),
            "life": scalar(life_basis.revolutions or np.nan),
        }
        if any(variable.field == "catalogue_rating" for variable in self.program.inputs.values()):
            context["catalogue_rating"] = self.claim

        def source(variable: Variable) -> Column:
            if variable.field in context:
                return input_column(context, variable)
            return batch.source(variable)

        return source

    @cached_property
    def native(self) -> Column:
        """The rating on the method's own basis, and NaN where there is none.

        A value that is zero, negative or huge counts as no rating.
        """
        formula_unit = self.program.lines[RATING].variable.unit
        load = self.trace[RATING] * units.factor(formula_unit, self.unit)
        if load.size and load.min() > 0 and load.max() < _TOO_LARGE:
            return load
        return np.where((load > 0) & (load < _TOO_LARGE), load, np.nan)[()]

    @cached_property
    def value(self) -> Column:
        """The rating on the base, and NaN where there is none."""
        factor = self.conversion.factor
        return self.native if factor == 1 else self.native * (factor or np.nan)

    @cached_property
    def status(self) -> NDArray[np.int8]:
        """Each row's status, as an index into `STATUSES`.

        A row with no rating is "missing-input" if it lacks an input, and otherwise "outside". All
        rows are "missing-input" if the conversion to the base lacks one.
        """
        if self.conversion.missing:
            return np.asarray(_MISSING)
        verdicts = [self.trace.verdict(limit) for limit in self.program.limits]
        outside = rows_in_any([*self.overlooked.values(), *(fails for _, fails in verdicts)])
        inside_all = rows_in_all([holds for holds, _ in verdicts])
        judged = rows_in_any([outside, inside_all])
        # No row is both outside and not judged, so this sum picks one of the three codes.
        status = outside * _OUTSIDE + ~judged * _UNVERIFIED
        unrated = np.isnan(self.native)
        if unrated.any():
            failed = np.where(self.trace.lacking(self._needs), _MISSING, _OUTSIDE)
            status = np.where(unrated, failed, status)[()]
        return status

    @cached_property
    def overlooked(self) -> dict[Flag, Mask]:
        """The flags for what the method ignores, each with the rows that it concerns.

        A method may ignore that a bearing is a set, or that it has several rows of elements.
        """
        rows_by_flag, reads = {}, self.program.reads
        if not any(reads(field, RATING) for field in _FIELDS_OF_A_SET):
            # The code of the arrangement "single" is 0.
            rows_by_flag[_IGNORES_SET] = self.batch.stated_columns["arrangement"] != 0
        fields = {variable.field for variable in self.program.inputs.values()}
        if reads("elements_per_row", RATING) and fields.isdisjoint(("rows", "rows_in_set")):
            rows_by_flag[_IGNORES_ROWS] = self.batch.stated_columns["rows"] > 1
        return rows_by_flag

    def outside(self) -> Iterator[tuple[str, Mask]]:
        """Return an iterator over each limit's id and the rows that are outside it.

        The flags of `overlooked` count as limits here.
        """
        rows_by_id = {
            flag.rule: rows for flag, rows in self.overlooked.items() if rows.ndim or rows.any()
        }
        for limit in self.program.limits:
            # The limits of a confidential rule's tables share one id, so their rows are joined.
            limit_id = self.program.public_limit(limit).id
            _, outside = self.trace.verdict(limit)
            rows_by_id[limit_id] = rows_in_any([outside, rows_by_id.get(limit_id, NO_ROWS)])
        return iter(rows_by_id.items())

    def assumptions_of_any_row(self) -> Iterator[str]:
        """Yield each assumption that some row rests on, and any reason for no conversion."""
        yield from self._input_assumptions(row=None)
        yield from assumptions.of_remarks(self.trace, row=None, shown_in={})
        yield from filter(None, (*self._common_assumptions, self.conversion.reason))

    def results(self) -> ResultColumns:
        """Return the results of all rows.

        A `Result` is slow to build. So rows that differ only in their figures are grouped, and the
        result of a group's first row serves as the template for the others.
        """
        size = self.batch.size
        masks = [np.broadcast_to(mask, size) for mask in self._distinguishing_masks()]
        _, first_rows, group_of_row = np.unique(
            np.packbits(masks, axis=0), axis=1, return_index=True, return_inverse=True
        )
        group_templates = [self.result(row) for row in first_rows.tolist()]
        templates = [group_templates[group] for group in group_of_row.ravel().tolist()]
        built_alone = set()  # the rows whose words may differ from those of their group
        for row, (template, bearing) in enumerate(zip(templates, self.batch.bearings, strict=True)):
            reason_has_figures = template.status == "outside" and not template.native
            if reason_has_figures or self.program.remarks or bearing.inferred:
                templates[row] = self.result(row)
                built_alone.add(row)

        def flags(row: int) -> tuple[Flag, ...]:
            template = templates[row]
            if row in built_alone or not broken_limit_ids(template):
                return template.flags
            return self._flags(row)

        values, natives = _as_list(self.value, size), _as_list(self.native, size)
        return ResultColumns(templates, values, natives, flags, self._reports)

    def _distinguishing_masks(self) -> Iterator[Mask]:
        """Yield masks for grouping the rows.

        Rows that are equal in every mask have the same status, assumptions and missing inputs.
        """
        trace, program = self.trace, self.program
        yield from (np.isnan(self.native), np.isnan(self.value), *self.overlooked.values())
        yield from (mask for limit in program.limits for mask in trace.verdict(limit))
        yield from (abs(trace[name]) < _TOO_LARGE for name in self._reported_steps)
        needs = {*self._needs, *(name for limit in program.limits for name in limit.needs)}
        yield from (np.isnan(trace[variable.name]) for variable in trace.required_variables(needs))
        yield np.array([bool(bearing.inferred) for bearing in self.batch.bearings])
        for marks in self._assumption_marks:
            # The first value needs no mask: its rows are those that are in no other mask.
            yield from (marks == value for value in np.unique(marks)[1:])

    @cached_property
    def _limit_flags(self) -> Callable[[int], tuple[Flag, ...]]:
        """The function that gives a row's flags from the method's limits."""
        return flags_by_row(self.trace, self.method.id)

    @cached_property
    def _overlooked_in_some_row(self) -> list[tuple[Flag, Mask]]:
        """The entries of `overlooked` that concern at least one row."""
        return [(flag, rows) for flag, rows in self.overlooked.items() if rows.any()]

    def _flags(self, row: int) -> tuple[Flag, ...]:
        """Return a row's flags: those of the limits, and those for what the method ignores."""
        overlooked = [flag for flag, rows in self._overlooked_in_some_row if value_at(rows, row)]
        return (*self._limit_flags(row), *overlooked)

    def result(self, row: int) -> Result:
        """Return the full result of one row, with its flags and assumptions."""
        status = STATUSES[value_at(self.status, row)]
        native, value = value_at(self.native, row), value_at(self.value, row)
        rated = not math.isnan(native)
        reports = self._reports(row)
        missing, reason = self.conversion.missing, self.conversion.reason
        flags: tuple[Flag, ...] = ()
        if rated or reports or status == "outside":
            flags = self._flags(row)
        if not rated and status == "missing-input":
            missing_inputs = self.trace.missing(self._needs, row, self.method.id)
            missing = tuple(dict.fromkeys((*missing_inputs, *missing)))
            reason = f"needs {join_words(missing)}"
        elif not rated:
            reason = f"gives no rating here: {self._failure_reason(row)}"
            flags = (
                *flags,
                Flag("no-rating", "error", "outside", f"The method {reason}"),
            )
        return Result(
            bearing=self.batch.bearings[row].id,
            method=self.method.id,
            status=status,
            value=None if math.isnan(value) else value,
            native=Native(native, self.basis) if rated else None,
            flags=flags,
            assumptions=self._assumptions(row) if rated or reports else (),
            missing=missing,
            reason=reason,
            reports=reports,
            static=self.method.static,
            fingerprint=self.method.fingerprint,
        )

    def _failure_reason(self, row: int) -> str:
        """Return the reason why a row has no rating, although it lacks no input."""
        if self.method.confidential:
            return "it has no real, positive value"
        load = value_at(self.trace[RATING], row)
        if math.isfinite(load):
            return f"the formula comes to {format_number(load)}"
        return self.trace.failure(RATING, row)

    def _reports(self, row: int) -> Mapping[str, Quantity]:
        """Return the row's value of each reported step that has one."""
        reports = {}
        for name in self._reported_steps:
            value = value_at(self.trace[name], row)
            if abs(value) < _TOO_LARGE:
                reports[name] = Quantity(value, self.program.lines[name].variable.unit)
        return reports or NO_REPORTS

    @cached_property
    def _reported_steps(self) -> list[str]:
        """The steps that the method reports beside its rating."""
        if self.method.confidential:
            return []
        return [name for name in self.program.reports if name != RATING]

    @cached_property
    def _common_assumptions(self) -> tuple[str, ...]:
        """The assumptions that are the same for every row."""
        of_parameters = dict.fromkeys(assumptions.of_parameters(self.trace, self.method.id))
        return (*self.program.assumptions, *of_parameters, *self.conversion.assumptions)

    @cached_property
    def _inputs(self) -> list[Variable]:
        """The inputs that the rating or a reported step depends on."""
        lines = self.program.lines
        needs = {
            name: None for step in (RATING, *self._reported_steps) for name in lines[step].needs
        }
        return self.program.inputs_of(needs)

    def _input_assumptions(self, row: int | None) -> Iterator[str]:
        """Yield the estimates and defaults that the inputs rest on in a row.

        If `row` is None, yield those of every row.
        """
        yield from self.claim_assumptions(row)
        for variable in self._inputs:
            self.trace[variable.name]  # reading an input records its estimates and defaults
            yield from self.batch.assumptions(str(variable.field), row)
            yield from assumptions.of_defaults(self.trace, [variable], row)

    def claim_assumptions(self, row: int | None) -> Iterator[str]:
        """Yield what converting the maker's rating assumes in a row.

        If `row` is None, yield those of every row.
        """
        if not self._reads_claim:
            return
        conversions = self._claim_conversions
        if row is not None and conversions:
            conversions = [conversions[self._claim_basis(row)]]
        for conversion in conversions:
            for text in conversion.assumptions:
                yield f"the catalogue's rating: {text}"

    def _claim_basis(self, row: int) -> int:
        """Return the index of the basis of a row's catalogue rating, among those of the batch."""
        return int(value_at(self.batch.claims.basis, row))

    def _assumptions(self, row: int) -> tuple[str, ...]:
        """Return a row's assumptions. Rows with the same estimates and defaults share them."""
        key = (
            self.batch.bearings[row].inferred,
            *(value_at(marks, row) for marks in self._assumption_marks),
        )
        if key not in self._assumptions_by_key:
            of_inputs = dict.fromkeys(self._input_assumptions(row))
            self._assumptions_by_key[key] = (*of_inputs, *self._common_assumptions)
        if self.program.remarks:
            return (
                *self._assumptions_by_key[key],
                *assumptions.of_remarks(self.trace, row, shown_in={}),
            )
        return self._assumptions_by_key[key]

    @cached_property
    def _assumption_marks(self) -> list[NDArray[Any]]:
        """Columns that tell the rows apart by the estimates and defaults that they use."""
        for variable in self._inputs:
            self.trace[variable.name]  # reading an input records its estimates and defaults
        marks = [*self.batch.marks, *self.trace.defaulted.values()]
        return [*marks, self.batch.claims.basis] if self._reads_claim else marks


def not_applicable(method: Method, bearing: Bearing) -> Result:
    """Return the result for a bearing of a type that the method does not cover."""
    reason = sys.intern(f"does not cover {bearing.type}")
    return Result(bearing.id, method.id, "not-applicable", reason=reason, static=method.static)


def _as_list(column: Column, size: int) -> list[float | None]:
    """Return a column as a list of `size` values, with None for NaN."""
    values = np.broadcast_to(column, size).tolist()
    return [None if math.isnan(value) else value for value in values]


def converted_catalogue_ratings(batch: Batch, conversions: Sequence[Conversion]) -> Column:
    """Return the maker's rating of each bearing or set in N, converted to another basis.

    `conversions` has one conversion for each basis in `batch.claims.bases`.
    """
    return batch.sets.scaled("catalogue_rating", batch.claims.moved(conversions))
