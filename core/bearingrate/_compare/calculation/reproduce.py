"""A published table recomputed cell by cell."""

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
from bearingrate._kernel.rules.declaration import Input
from bearingrate._kernel.rules.formula import Formula, read_setting, require_not_confidential
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._kernel.rules.variant import extend
from bearingrate._run.outcome import Outcome

from .publication import OWN_LIFE, PrintedColumn, PrintedTable, Publication, Treatment


@frozen
class ReproducedCell:
    """`computed` follows the author's conventions, and `correct` does not.

    An explained cell has an `explanation`: a `slip` that was `replayed` through the engine, or a
    `misread`, which is only probable.
    """

    table: str
    row: str
    column: str
    printed: float
    computed: float
    verdict: Literal["agrees", "explained", "unexplained"]
    correct: float | None
    explanation: Literal["slip", "misread"] | None = None
    replayed: float | None = None
    note: str = ""


@frozen
class Convention:
    """A convention's `cells`, and how many of them it moves beyond the tolerance."""

    table: str
    columns: tuple[str, ...]
    note: str
    cells: int
    moved: int


@frozen
class Reproduction(Outcome):
    _view = "bearingrate._compare.views.reproduction"

    title: str
    source: str
    tolerance: float
    cells: tuple[ReproducedCell, ...]
    conventions: tuple[Convention, ...]
    problems: tuple[str, ...] = ()


def one_digit_apart(one: float, other: float) -> bool:
    first, second = format_exactly(one), format_exactly(other)
    return (
        len(first) == len(second) and sum(a != b for a, b in zip(first, second, strict=True)) == 1
    )


class _Table:
    def __init__(
        self, table: PrintedTable, registry: Registry, dispersion: Dispersion, tolerance: float
    ) -> None:
        self.dispersion = dispersion
        self.table, self.registry, self.tolerance = table, registry, tolerance
        self.bearings = {bearing.id: bearing for bearing in table.bearings}

    def close(self, printed: float, computed: float, column: PrintedColumn) -> bool:
        return abs(printed - computed) <= max(self.tolerance * abs(computed), column.margin)

    def value(
        self, row: str, column: PrintedColumn, treatments: Sequence[Treatment]
    ) -> float | None:
        """None if the method has no such step without a treatment that adds it."""
        value = (
            self._by_formula(row, column, treatments)
            if column.formula
            else self._by_method(row, column, treatments)
        )
        for treatment in treatments:
            value = value and value * treatment.times
        return value

    def _by_formula(
        self, row: str, column: PrintedColumn, treatments: Sequence[Treatment]
    ) -> float:
        if row not in self.table.given:
            raise InputError(unknown_name_text("row", row, self.table.given))
        given = {
            **self.table.given[row],
            **{k: v for t in treatments for k, v in t.settings.items()},
        }
        steps = {"value": column.formula, **{n: s for t in treatments for n, s in t.steps.items()}}
        inputs = {name: Input(signed=True) for name in given if name not in steps}
        formula = Formula(id="cell", title="", source="printed", inputs=inputs, steps=steps)
        trace = read_trace(formula, {name: given[name] for name in inputs}, None)
        return float(require_value(trace, "value", formula.id))

    def _base(self, bearing: Bearing, treatments: Sequence[Treatment]) -> Basis:
        stated = read_base(self.table.base or "iso")
        base = next((t.base for t in reversed(treatments) if t.base), None)
        if base != OWN_LIFE:
            return read_base(base) if base else stated
        if not (bearing.rating and bearing.rating.basis.life):
            raise InputError("the bearing has no life of its own; name a base")
        return evolve(bearing.rating.basis, speed=stated.speed)

    def _by_method(
        self, row: str, column: PrintedColumn, treatments: Sequence[Treatment]
    ) -> float | None:
        if row not in self.bearings:
            raise InputError(unknown_name_text("bearing", row, self.bearings))
        bearing = self.bearings[row]
        for treatment in treatments:
            bearing = evolve(bearing, **treatment.bearing)
        terms, unit = BaseTerms(self._base(bearing, treatments), self.dispersion), self.table.unit
        if column.method == CATALOGUE:
            result = catalogue_result(bearing, terms, unit)
        else:
            method = self.registry[column.method or ""]
            steps = {n: evolve(s, report=True) for t in treatments for n, s in t.steps.items()}
            if steps or column.step:
                require_not_confidential(method)
            if steps:
                method = extend(method, id=method.id, title="", source=method.source, steps=steps)
            given = {**column.settings, **{k: v for t in treatments for k, v in t.settings.items()}}
            settings = {name: read_setting(method, name, value) for name, value in given.items()}
            run = MethodRun(method, Batch.of([bearing]), terms, settings, unit)
            if column.step:
                known = column.step in run.program.lines
                return (
                    float(require_value(run.trace, column.step, method.id).item())
                    if known
                    else None
                )
            result = run.result(0)
        if not result.native:
            raise InputError(f"{column.method} {result.reason}")
        return (result.value or result.native.value) / _divisor(bearing, column.per)

    def cell(self, row: str, column: PrintedColumn) -> ReproducedCell:
        printed = column.printed[row]
        conventions = [t for t in self.table.conventions if t.covers(row, column.id)]
        computed, correct = self.value(row, column, conventions), self.value(row, column, [])
        if computed is None:
            raise InputError(f"{column.method} has no step {column.step!r}; check its name")
        cell = ReproducedCell(self.table.id, row, column.id, printed, computed, "agrees", correct)
        if self.close(printed, computed, column):
            return cell
        slips = [slip for slip in self.table.slips if slip.covers(row, column.id)]
        replayed = self.value(row, column, [*conventions, *slips]) or 0
        note = " ".join(slip.note for slip in slips)
        cell = evolve(cell, verdict="explained", note=note)
        if any(slip.replays for slip in slips):
            cell = evolve(cell, replayed=replayed)
            if self.close(printed, replayed, column):
                return evolve(cell, explanation="slip")
        for reading in (slip.reading for slip in slips if slip.reading is not None):
            if one_digit_apart(printed, reading) and self.close(reading, replayed, column):
                return evolve(cell, explanation="misread")
        return evolve(
            cell, verdict="unexplained", note=note and f"This does not explain it: {note}"
        )

    def convention(self, treatment: Treatment, cells: Sequence[ReproducedCell]) -> Convention:
        columns = {column.id: column for column in self.table.columns}
        covered = [cell for cell in cells if treatment.covers(cell.row, cell.column)]
        moved = sum(
            c.correct is None or not self.close(c.computed, c.correct, columns[c.column])
            for c in covered
        )
        return Convention(self.table.id, treatment.columns, treatment.note, len(covered), moved)


def _divisor(bearing: Bearing, per: str | None) -> float:
    if not per:
        return 1
    field, _, unit = per.partition(":")
    if field not in BEARING_FIELDS or BEARING_FIELDS[field].kind is not units.LENGTH:
        raise InputError(f'per is a length with its unit, like "roller_length:in", not {per!r}')
    if (length := getattr(bearing, field)) is None:
        raise InputError(f"the bearing has no {field}; add it to the spec")
    return float(length.to(unit))


def _cells(table: _Table, faults: Faults) -> Iterator[ReproducedCell]:
    for column in table.table.columns:
        for row in column.printed:
            with faults.at(f"table {table.table.id}", f"column {column.id}", f"row {row}"):
                yield table.cell(row, column)


def run_reproduction(
    publication: Publication, registry: Registry, dispersion: Dispersion, tolerance: float
) -> Reproduction:
    faults, cells, conventions = Faults(), list[ReproducedCell](), list[Convention]()
    for printed in publication.tables:
        table = _Table(printed, registry, dispersion, tolerance)
        own = list(_cells(table, faults))
        conventions += (table.convention(treatment, own) for treatment in printed.conventions)
        cells += own
    faults.raise_any()
    return Reproduction(
        publication.title,
        publication.source,
        tolerance,
        tuple(cells),
        tuple(conventions),
        registry.problems,
    )
