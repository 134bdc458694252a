"""Recompute the tables of a publication cell by cell, and try to explain each difference.

A cell is first computed with the author's conventions (see `publication.py`). If it does not agree,
it is computed again with the author's known errors. `api/reproduce.py` calls `run_reproduction`.
"""

from collections.abc import Iterator, Sequence
from typing import Literal

from attrs import evolve, frozen

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.catalogue import catalogue_result
from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.dispersion import Dispersion
from bearingrate._kernel.engine.evaluation import read_trace, require_value
from bearingrate._kernel.engine.rating import MethodRun
from bearingrate._kernel.model.basis import Basis, read_base
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, unknown_name_text
from bearingrate._kernel.quantities.numbers import format_exactly
from bearingrate._kernel.registry.registry import Registry
from bearingrate._kernel.rules.declaration import Input, Step, Value
from bearingrate._kernel.rules.formula import Formula, read_setting, require_not_confidential
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._kernel.rules.variant import extend
from bearingrate._run.outcome import Outcome

from .publication import OWN_LIFE, PrintedColumn, PrintedTable, Publication, Treatment


@frozen
class ReproducedCell:
    """One printed cell beside its recomputed values."""

    table: str
    row: str
    column: str
    printed: float
    computed: float  # with the author's conventions
    verdict: Literal["agrees", "explained", "unexplained"]
    correct: float | None  # without them; None if the cell shows a step that only a convention adds
    # "slip" if repeating a known error gives the cell; "misread" if one digit was probably misread
    explanation: Literal["slip", "misread"] | None = None
    replayed: float | None = None  # with the author's conventions and known errors
    note: str = ""


@frozen
class Convention:
    """One of the author's conventions, and how much it matters."""

    table: str
    columns: tuple[str, ...]
    note: str
    cells: int  # how many cells it applies to
    moved: int  # how many of those differ from their correct value by more than the tolerance


@frozen
class Reproduction(Outcome):
    """The result of `reproduce`: every cell of a publication, and the author's conventions."""

    _view = "bearingrate._compare.views.reproduction"

    title: str
    source: str
    tolerance: float
    cells: tuple[ReproducedCell, ...]
    conventions: tuple[Convention, ...]
    problems: tuple[str, ...] = ()


def one_digit_apart(one: float, other: float) -> bool:
    """Return whether two numbers, written out, differ in exactly one digit."""
    first, second = format_exactly(one), format_exactly(other)
    return (
        len(first) == len(second) and sum(a != b for a, b in zip(first, second, strict=True)) == 1
    )


def _settings_of(treatments: Sequence[Treatment]) -> dict[str, Value]:
    """Return the settings of all the treatments. A later one overrides an earlier one."""
    return {name: value for treatment in treatments for name, value in treatment.settings.items()}


def _steps_of(treatments: Sequence[Treatment]) -> dict[str, Step]:
    """Return the formula steps of all the treatments. A later one overrides an earlier one."""
    return {name: step for treatment in treatments for name, step in treatment.steps.items()}


class _TableReproducer:
    """Recomputes the cells of one printed table."""

    def __init__(
        self, table: PrintedTable, registry: Registry, dispersion: Dispersion, tolerance: float
    ) -> None:
        self.table, self.registry = table, registry
        self.dispersion, self.tolerance = dispersion, tolerance
        self.bearings = {bearing.id: bearing for bearing in table.bearings}

    def _agrees(self, printed: float, computed: float, column: PrintedColumn) -> bool:
        """Return whether two values agree within the tolerance, or within the column's margin."""
        return abs(printed - computed) <= max(self.tolerance * abs(computed), column.margin)

    def _compute(
        self, row: str, column: PrintedColumn, treatments: Sequence[Treatment]
    ) -> float | None:
        """Return a cell's value under some treatments, or None if the column's step is missing.

        A step may exist only when a treatment adds it.
        """
        value: float | None
        if column.formula:
            value = self._compute_by_formula(row, column, treatments)
        else:
            value = self._compute_by_method(row, column, treatments)
        for treatment in treatments:
            if value:
                value *= treatment.times
        return value

    def _compute_by_formula(
        self, row: str, column: PrintedColumn, treatments: Sequence[Treatment]
    ) -> float:
        """Evaluate a column's formula on the values that the table gives for a row."""
        if row not in self.table.given:
            raise InputError(unknown_name_text("row", row, self.table.given))
        values = {**self.table.given[row], **_settings_of(treatments)}
        steps = {"value": column.formula, **_steps_of(treatments)}
        inputs = {name: Input(signed=True) for name in values if name not in steps}
        formula = Formula(id="cell", title="", source="printed", inputs=inputs, steps=steps)
        trace = read_trace(formula, {name: values[name] for name in inputs}, bearing_type=None)
        return float(require_value(trace, "value", formula.id))

    def _base(self, bearing: Bearing, treatments: Sequence[Treatment]) -> Basis:
        """Return the base of the last treatment that names one, or else the table's base."""
        table_base = read_base(self.table.base or "iso")
        bases = [treatment.base for treatment in treatments if treatment.base]
        if not bases:
            return table_base
        if bases[-1] != OWN_LIFE:
            return read_base(bases[-1])
        if not (bearing.rating and bearing.rating.basis.life):
            raise InputError("the bearing has no life of its own; name a base")
        return evolve(bearing.rating.basis, speed=table_base.speed)

    def _run_method(
        self,
        bearing: Bearing,
        column: PrintedColumn,
        treatments: Sequence[Treatment],
        terms: BaseTerms,
    ) -> MethodRun:
        """Run a column's method on a bearing, with the steps and settings of the treatments."""
        method = self.registry[column.method or ""]
        steps = {name: evolve(step, report=True) for name, step in _steps_of(treatments).items()}
        if steps or column.step:
            require_not_confidential(method)
        if steps:
            method = extend(method, id=method.id, title="", source=method.source, steps=steps)
        values = {**column.settings, **_settings_of(treatments)}
        settings = {name: read_setting(method, name, value) for name, value in values.items()}
        return MethodRun(method, Batch.of([bearing]), terms, settings, self.table.unit)

    def _compute_by_method(
        self, row: str, column: PrintedColumn, treatments: Sequence[Treatment]
    ) -> float | None:
        """Return the rating or step that a column shows, or None if there is no such step.

        A rating is divided by the column's length `per`, if it has one. A rating that cannot be
        converted to the base is returned on its own basis.
        """
        if row not in self.bearings:
            raise InputError(unknown_name_text("bearing", row, self.bearings))
        bearing = self.bearings[row]
        for treatment in treatments:
            bearing = evolve(bearing, **treatment.bearing)
        terms = BaseTerms(self._base(bearing, treatments), self.dispersion)
        if column.method == CATALOGUE:
            result = catalogue_result(bearing, terms, self.table.unit)
        else:
            run = self._run_method(bearing, column, treatments, terms)
            if column.step:
                if column.step not in run.program.lines:
                    return None
                return float(require_value(run.trace, column.step, run.method.id).item())
            result = run.result(0)
        if not result.native:
            raise InputError(f"{column.method} {result.reason}")
        return (result.value or result.native.value) / _divisor(bearing, column.per)

    def _reproduce_cell(self, row: str, column: PrintedColumn) -> ReproducedCell:
        """Recompute one cell, and return it with its verdict."""
        printed = column.printed[row]
        conventions = [
            convention for convention in self.table.conventions if convention.covers(row, column.id)
        ]
        computed = self._compute(row, column, conventions)
        correct = self._compute(row, column, [])
        if computed is None:
            raise InputError(f"{column.method} has no step {column.step!r}; check its name")
        cell = ReproducedCell(
            table=self.table.id,
            row=row,
            column=column.id,
            printed=printed,
            computed=computed,
            verdict="agrees",
            correct=correct,
        )
        if self._agrees(printed, computed, column):
            return cell
        return self._explain(cell, column, conventions)

    def _explain(
        self, cell: ReproducedCell, column: PrintedColumn, conventions: Sequence[Treatment]
    ) -> ReproducedCell:
        """Return a cell that disagrees as explained by a known error, or else as unexplained."""
        errors = [error for error in self.table.slips if error.covers(cell.row, column.id)]
        replayed = self._compute(cell.row, column, [*conventions, *errors]) or 0
        note = " ".join(error.note for error in errors)
        cell = evolve(cell, verdict="explained", note=note)
        if any(error.changes_calculation for error in errors):
            cell = evolve(cell, replayed=replayed)
            if self._agrees(cell.printed, replayed, column):
                return evolve(cell, explanation="slip")
        readings = [error.reading for error in errors if error.reading is not None]
        for reading in readings:
            if one_digit_apart(cell.printed, reading) and self._agrees(reading, replayed, column):
                return evolve(cell, explanation="misread")
        if note:
            note = f"This does not explain it: {note}"
        return evolve(cell, verdict="unexplained", note=note)

    def reproduce_cells(self, faults: Faults) -> Iterator[ReproducedCell]:
        """Yield the table's cells. One that cannot be computed is added to `faults` instead."""
        for column in self.table.columns:
            for row in column.printed:
                with faults.at(f"table {self.table.id}", f"column {column.id}", f"row {row}"):
                    yield self._reproduce_cell(row, column)

    def count_effect(self, convention: Treatment, cells: Sequence[ReproducedCell]) -> Convention:
        """Count the cells that a convention covers, and how many of them the conventions change."""
        columns = {column.id: column for column in self.table.columns}
        covered = [cell for cell in cells if convention.covers(cell.row, cell.column)]
        moved = sum(
            cell.correct is None
            or not self._agrees(cell.computed, cell.correct, columns[cell.column])
            for cell in covered
        )
        return Convention(
            self.table.id, convention.columns, convention.note, cells=len(covered), moved=moved
        )


def _divisor(bearing: Bearing, per: str | None) -> float:
    """Return the length that `per` names, such as "roller_length:in", or 1 if there is none."""
    if not per:
        return 1
    field, _, unit = per.partition(":")
    if field not in BEARING_FIELDS or BEARING_FIELDS[field].kind is not units.LENGTH:
        raise InputError(f'per is a length with its unit, like "roller_length:in", not {per!r}')
    if (length := getattr(bearing, field)) is None:
        raise InputError(f"the bearing has no {field}; add it to the spec")
    return float(length.to(unit))


def run_reproduction(
    publication: Publication, registry: Registry, dispersion: Dispersion, tolerance: float
) -> Reproduction:
    """Recompute every table. Raise one `InputError` for all the cells that cannot be computed."""
    faults = Faults()
    cells: list[ReproducedCell] = []
    conventions: list[Convention] = []
    for table in publication.tables:
        reproducer = _TableReproducer(table, registry, dispersion, tolerance)
        table_cells = list(reproducer.reproduce_cells(faults))
        cells += table_cells
        for convention in table.conventions:
            conventions.append(reproducer.count_effect(convention, table_cells))
    faults.raise_any()
    return Reproduction(
        title=publication.title,
        source=publication.source,
        tolerance=tolerance,
        cells=tuple(cells),
        conventions=tuple(conventions),
        problems=registry.problems,
    )
