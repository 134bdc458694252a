"""Bearings of one type as columns, with the geometry that follows filled in."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.model.bearing import Bearing, bearing_place
from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.model.columnwise import field_columns
from bearingrate._kernel.model.extras import extra_value
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA, FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Fault, Faults
from bearingrate._kernel.quantities.messages import Message, MessageKind
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.geometry import INFERENCES, INFERRED_GEOMETRY, POSSIBLE_GEOMETRY
from bearingrate._kernel.rules.variable import Variable

from .claims import NO_RATINGS, CatalogueRatings, catalogue_ratings_of
from .column import ALL_ROWS, Column, Mask, scalar
from .dependence import Dependence, InputRows, only_in, union_of
from .flags import flag_for
from .numeric import marked_in_any
from .sets import Sets
from .trace import UNKNOWN, Trace, value_at

INFERRED = "inferred, not published: "

_DEFAULTS = {
    field.name: scalar(BEARING_FIELDS[field.name].number(field.default))
    for field in attrs.fields(Bearing)
    if field.name in BEARING_FIELDS and field.default is not None
}
_INFERENCE_PROGRAM = program_for(INFERRED_GEOMETRY, None)
_INFERENCE_LINES = [_INFERENCE_PROGRAM.lines[name] for name in INFERRED_GEOMETRY.steps]


class Batch:
    """Columns by field, each in its kind's own unit. `bearings` are the rows, if they have ids.

    `given` has the fields as they were stated. `column` gives them for each set as one bearing.
    """

    def __init__(
        self,
        bearing_type: str,
        size: int,
        given: Mapping[str, Column],
        bearings: Sequence[Bearing] = (),
        claims: CatalogueRatings = NO_RATINGS,
    ) -> None:
        self.claims = claims
        self.type = bearing_type
        self.size = size
        self.bearings = bearings
        self.given = {**_DEFAULTS, "type": scalar(BEARING_TYPES.index(bearing_type)), **given}
        self._columns = dict(self.given)
        self.inferred: dict[int, Mask] = {}
        self._converted: dict[tuple[str, str], Column] = {}

    @classmethod
    def of(cls, bearings: Sequence[Bearing]) -> "Batch":
        given = field_columns(bearings)
        return cls(bearings[0].type, len(bearings), given, bearings, catalogue_ratings_of(bearings))

    def take(self, rows: Sequence[int]) -> "Batch":
        """Some of the rows."""

        def part(column: Any) -> Any:
            return column[rows] if column.ndim else column

        claims = self.claims._replace(load=part(self.claims.load), basis=part(self.claims.basis))
        given = {name: part(column) for name, column in self.given.items()}
        return Batch(self.type, len(rows), given, [self.bearings[row] for row in rows], claims)

    def stated(self, field: str) -> Mask:
        """The rows that give a field a value other than its default."""
        column = self.claims.load if field == "rating" else self.given.get(field, UNKNOWN)
        differs: Mask = column != _DEFAULTS.get(field, np.nan)
        return differs & ~np.isnan(column)

    def stated_behind(self, field: str, before: int = len(INFERENCES)) -> InputRows:
        """The fields that a field's value comes from: itself, a set's, and those that imply it."""
        self.column(field)
        parts: list[InputRows] = [{"rating" if field == "catalogue_rating" else field: ALL_ROWS}]
        for number, filled in list(self.inferred.items()):
            if INFERENCES[number].field == field and number < before:
                needs = _INFERENCE_LINES[number].needs
                parts += (only_in(self.stated_behind(name, number), filled) for name in needs)
        if field in Sets.FIELDS and (step := self.sets.step_behind(field)):
            of_set = Dependence(self.sets.trace, lambda variable: {str(variable.field): ALL_ROWS})
            parts.append(of_set.of_symbol(step))
        return union_of(parts)

    @property
    def marks(self) -> list[NDArray[Any]]:
        """Rows that are alike in these columns rest on the same estimates, of those made so far."""
        return [*self.inferred.values(), *self.sets.marks]

    @cached_property
    def sets(self) -> Sets:
        self._infer("bearings_in_set", len(INFERENCES))
        return Sets(self.type, self._columns)

    def source(self, variable: Variable) -> Column:
        """The column for an input, in the input's unit."""
        field = str(variable.field)
        if field.startswith(EXTRA):
            if (key := (extra_key(variable), "")) not in self._converted:
                self._converted[key] = self._extra(variable)
            return self._converted[key]
        if (field, variable.unit) not in self._converted:
            self._converted[field, variable.unit] = input_column(
                {field: self.column(field)}, variable
            )
        return self._converted[field, variable.unit]

    def column(self, field: str) -> Column:
        if field in Sets.FIELDS:
            return self.sets.column(field)
        self._infer(field, len(INFERENCES))
        return self._columns.get(field, UNKNOWN)

    def as_given(self, variable: Variable) -> Column:
        return input_column(self.given, variable)

    def _infer(self, field: str, before: int) -> None:
        """Fill the gaps in a field, by the inferences that stand before number `before`."""
        for number, inference in enumerate(INFERENCES[:before]):
            if inference.field != field or self.type not in inference.types:
                continue
            if number in self.inferred:
                continue
            known = self._columns.get(field, UNKNOWN)
            gaps = np.isnan(known)
            if not gaps.any():
                return
            line = _INFERENCE_LINES[number]
            for name in line.needs:
                self._infer(name, number)
            value = Trace(_INFERENCE_PROGRAM, lambda v: input_column(self._columns, v))[
                line.variable.name
            ]
            self.inferred[number] = gaps & ~np.isnan(value)
            self._columns[field] = value if gaps.all() else np.where(gaps, value, known)

    def _extra(self, variable: Variable) -> Column:
        if not self.bearings:
            return self.given.get(extra_key(variable), UNKNOWN)
        name = str(variable.field).removeprefix(EXTRA)
        faults, column = Faults(), np.full(self.size, np.nan)
        for row, bearing in enumerate(self.bearings):
            if bearing.extra:
                with faults.at(bearing_place(bearing.id), str(variable.field)):
                    if (value := extra_value(bearing.extra, name, variable.unit)) is None:
                        continue
                    if not variable.choices:
                        Quantity.parse(value).of_kind(units.kind_of(variable.unit))
                    column[row] = variable.read(value)
        faults.raise_any()
        return column

    def _inferences_of(self, field: str, row: int | None) -> Iterator[int]:
        for number, filled in self.inferred.items():
            if INFERENCES[number].field == field and (
                filled.any() if row is None else value_at(filled, row)
            ):
                yield number

    def derivation(self, field: str, row: int) -> str | None:
        """The formula that gave a field's value in a row, unless the value was given."""
        return next(
            (INFERENCES[number].formula for number in self._inferences_of(field, row)), None
        )

    def assumptions(
        self, field: str, row: int | None, before: int = len(INFERENCES)
    ) -> Iterator[str]:
        """The estimates that a field's value rests on, in one row or in any."""
        for number in (n for n in self._inferences_of(field, row) if n < before):
            for name in _INFERENCE_LINES[number].needs:
                yield from self.assumptions(name, row, number)
            if INFERENCES[number].assumption:
                yield INFERENCES[number].assumption
        if field in Sets.FIELDS:
            yield from self.sets.assumptions(field, row)
        if row is not None and self.bearings and field in self.bearings[row].inferred:
            yield Message(INFERRED + field, MessageKind.INFERRED, detail=field)

    def _geometry(self) -> Trace:
        derived = ("pitch_diameter", "contact_angle")
        program = program_for(POSSIBLE_GEOMETRY, self.type)
        return Trace(program, lambda v: (self.source if v.field in derived else self.as_given)(v))

    def cannot_be(self) -> Mask:
        trace = self._geometry()
        return marked_in_any([trace.verdict(rule)[1] for rule in trace.program.limits])

    def impossible(self) -> Iterator[tuple[int, Fault]]:
        """Each row whose geometry cannot be built, with the field to mend."""
        trace = self._geometry()
        for rule in trace.program.limits:
            field = rule.limit.id.partition(":")[0]
            outside = trace.verdict(rule)[1]
            if not outside.any():
                continue
            if field == "pitch_diameter":
                outside = outside & ~np.isnan(self.given.get(field, UNKNOWN))
            for row in np.flatnonzero(np.broadcast_to(outside, self.size)).tolist():
                flag = flag_for(trace, rule, row, POSSIBLE_GEOMETRY.id)
                yield row, Fault((field,), flag.message if flag else rule.limit.message)


def with_defaults(given: Mapping[str, Column]) -> dict[str, Column]:
    """Columns with the gaps filled in those fields that a `Bearing` has a default for."""
    return {
        name: np.where(np.isnan(c), _DEFAULTS[name], c)[()] if name in _DEFAULTS else c
        for name, c in given.items()
    }


def extra_key(variable: Variable) -> str:
    """The name of an `extra` column that has been read as this input wants it."""
    return f"{variable.field} {variable.unit} {variable.choices}"


def input_column(columns: Mapping[str, Column], variable: Variable) -> Column:
    field = str(variable.field)
    column = columns.get(field, UNKNOWN)
    held_in = FIELDS[field].kind_for(variable.unit).unit
    converted: Column = units.convert(column, held_in, variable.unit)
    return converted


def batches_by_type(bearings: Sequence[Bearing]) -> Iterator[tuple[list[int], Batch]]:
    """The bearings grouped by type and life law, each group with its places in the list."""
    places: dict[tuple[str, Fraction | None], list[int]] = {}
    for place, bearing in enumerate(bearings):
        exponent = bearing.rating.exponent if bearing.rating else None
        places.setdefault((bearing.type, exponent), []).append(place)
    for group in places.values():
        yield group, Batch.of([bearings[place] for place in group])


def impossible_geometry(bearings: Sequence[Bearing]) -> list[tuple[int, Fault]]:
    """Each fault of geometry, with its bearing's place in the list."""
    found = [
        (group[row], f)
        for group, batch in batches_by_type(bearings)
        for row, f in batch.impossible()
    ]
    return sorted(found, key=lambda pair: pair[0])


def require_possible(bearings: Sequence[Bearing]) -> None:
    faults = Faults()
    for place, fault in impossible_geometry(bearings):
        faults.add(fault.message, bearing_place(bearings[place].id), *fault.place)
    faults.raise_any()
