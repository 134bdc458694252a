"""Bearings of one type as columns, which are the inputs of a rule.

`batches_by_type` groups a list of bearings into batches. A `Trace` then reads each input through
`Batch.source`. Where a bearing does not state a field, the batch tries to *infer* it from other
fields, such as the pitch diameter from the bore and the outside diameter. The inferences are
declared in `rules/geometry.py`, as are the limits by which this module finds impossible geometry.

The inferences are numbered in order, and each may use only earlier ones. So some methods take
`before`, and consider only the inferences with a lower number.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, partial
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
from .numeric import rows_in_any
from .sets import Sets
from .trace import UNKNOWN, Trace, is_marked

# Starts the assumption about a field that a bearing lists in `inferred`.
INFERRED = "inferred, not published: "

# The value of each field that has a default in `Bearing`.
_DEFAULTS = {
    field.name: scalar(BEARING_FIELDS[field.name].number(field.default))
    for field in attrs.fields(Bearing)
    if field.name in BEARING_FIELDS and field.default is not None
}
_INFERENCE_PROGRAM = program_for(INFERRED_GEOMETRY, bearing_type=None)
_INFERENCE_LINES = [_INFERENCE_PROGRAM.lines[name] for name in INFERRED_GEOMETRY.steps]


class Batch:
    """Bearings of one type, as a column for each field, in the standard unit of its kind.

    `stated_columns` has the fields as they were stated. `column` fills their gaps, and treats a set
    as one bearing. `bearings` is empty if the batch was made straight from columns. `claims` has
    the makers' dynamic ratings.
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
        self.stated_columns = {
            **_DEFAULTS,
            "type": scalar(BEARING_TYPES.index(bearing_type)),
            **given,
        }
        self._columns = dict(self.stated_columns)  # with what has been inferred so far
        self.inferred: dict[int, Mask] = {}  # by number of inference: the rows that it filled
        self._converted: dict[tuple[str, str], Column] = {}  # by field and unit

    @classmethod
    def of(cls, bearings: Sequence[Bearing]) -> "Batch":
        """Return the batch of bearings that share a type and a load-life exponent."""
        given = field_columns(bearings)
        return cls(bearings[0].type, len(bearings), given, bearings, catalogue_ratings_of(bearings))

    def take(self, rows: Sequence[int]) -> "Batch":
        """Return a new batch of these rows. This batch must have `bearings`."""

        def part(column: Any) -> Any:
            return column[rows] if column.ndim else column

        claims = self.claims._replace(load=part(self.claims.load), basis=part(self.claims.basis))
        given = {name: part(column) for name, column in self.stated_columns.items()}
        return Batch(self.type, len(rows), given, [self.bearings[row] for row in rows], claims)

    def stated(self, field: str) -> Mask:
        """Return the rows that give a field a value other than its default."""
        column = self.claims.load if field == "rating" else self.stated_columns.get(field, UNKNOWN)
        differs: Mask = column != _DEFAULTS.get(field, np.nan)
        return differs & ~np.isnan(column)

    def source_fields(self, field: str, before: int = len(INFERENCES)) -> InputRows:
        """Return the fields that a field's value comes from, each with the rows where it does.

        They are the field itself, those that it is inferred from, and those that describe a set.
        """
        self.column(field)  # makes the inferences
        # A rule's `catalogue_rating` is the field that a bearing calls `rating`.
        parts: list[InputRows] = [{"rating" if field == "catalogue_rating" else field: ALL_ROWS}]
        for number, filled in list(self.inferred.items()):
            if INFERENCES[number].field == field and number < before:
                needs = _INFERENCE_LINES[number].needs
                parts += (only_in(self.source_fields(name, number), filled) for name in needs)
        step = self.sets.step_for(field) if field in Sets.FIELDS else None
        if step:
            of_set = Dependence(self.sets.trace, lambda variable: {str(variable.field): ALL_ROWS})
            parts.append(of_set.of_symbol(step))
        return union_of(parts)

    @property
    def marks(self) -> list[NDArray[Any]]:
        """Columns for grouping: rows that are equal in all of them rest on the same estimates.

        Only the inferences that have been made so far are included.
        """
        return [*self.inferred.values(), *self.sets.marks]

    @cached_property
    def sets(self) -> Sets:
        """The fields whose values change when a pair or a tandem set is taken as one bearing."""
        self._infer("bearings_in_set", before=len(INFERENCES))
        return Sets(self.type, self._columns)

    def source(self, variable: Variable) -> Column:
        """Return the column for a rule's input, in the input's unit."""
        field = str(variable.field)
        if field.startswith(EXTRA):
            key = (extra_key(variable), "")
            if key not in self._converted:
                self._converted[key] = self._extra_column(variable)
        else:
            key = (field, variable.unit)
            if key not in self._converted:
                self._converted[key] = input_column({field: self.column(field)}, variable)
        return self._converted[key]

    def column(self, field: str) -> Column:
        """Return a field's column, with gaps inferred and each set taken as one bearing."""
        if field in Sets.FIELDS:
            return self.sets.column(field)
        self._infer(field, before=len(INFERENCES))
        return self._columns.get(field, UNKNOWN)

    def as_given(self, variable: Variable) -> Column:
        """Return the column for an input as it was stated, with nothing inferred."""
        return input_column(self.stated_columns, variable)

    def _infer(self, field: str, before: int) -> None:
        """Fill the gaps in a field, using the inferences numbered below `before`."""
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
                self._infer(name, before=number)
            trace = Trace(_INFERENCE_PROGRAM, partial(input_column, self._columns))
            value = trace[line.variable.name]
            self.inferred[number] = gaps & ~np.isnan(value)
            self._columns[field] = value if gaps.all() else np.where(gaps, value, known)

    def _extra_column(self, variable: Variable) -> Column:
        """Return the column for an input that reads one of the bearings' `extra` fields.

        Raise an InputError that names each bearing whose value does not suit the input.
        """
        if not self.bearings:
            return self.stated_columns.get(extra_key(variable), UNKNOWN)
        name = str(variable.field).removeprefix(EXTRA)
        faults, column = Faults(), np.full(self.size, np.nan)
        for row, bearing in enumerate(self.bearings):
            if not bearing.extra:
                continue
            with faults.at(bearing_place(bearing.id), str(variable.field)):
                value = extra_value(bearing.extra, name, variable.unit)
                if value is None:
                    continue
                if not variable.choices:  # refuse a missing unit, or one of the wrong kind
                    Quantity.parse(value).of_kind(units.kind_of(variable.unit))
                column[row] = variable.read(value)
        faults.raise_any()
        return column

    def _inferences_of(self, field: str, row: int | None) -> Iterator[int]:
        """Yield the number of each inference that filled a field in a row.

        If `row` is None, yield those of every row.
        """
        for number, filled in self.inferred.items():
            if INFERENCES[number].field == field and is_marked(filled, row):
                yield number

    def derivation(self, field: str, row: int) -> str | None:
        """Return the formula that gave a field's value in a row, or None if none did."""
        return next(
            (INFERENCES[number].formula for number in self._inferences_of(field, row)), None
        )

    def assumptions(
        self, field: str, row: int | None, before: int = len(INFERENCES)
    ) -> Iterator[str]:
        """Yield the estimates that a field's value rests on in a row.

        If `row` is None, yield those of every row.
        """
        for number in self._inferences_of(field, row):
            if number >= before:
                continue
            for name in _INFERENCE_LINES[number].needs:
                yield from self.assumptions(name, row, number)
            if INFERENCES[number].assumption:
                yield INFERENCES[number].assumption
        if field in Sets.FIELDS:
            yield from self.sets.assumptions(field, row)
        if row is not None and self.bearings and field in self.bearings[row].inferred:
            yield Message(INFERRED + field, MessageKind.INFERRED, detail=field)

    def _geometry_trace(self) -> Trace:
        """Return a trace of the limits that any real bearing's geometry meets."""

        def source(variable: Variable) -> Column:
            may_be_inferred = variable.field in ("pitch_diameter", "contact_angle")
            return self.source(variable) if may_be_inferred else self.as_given(variable)

        return Trace(program_for(POSSIBLE_GEOMETRY, self.type), source)

    def impossible_rows(self) -> Mask:
        """Return the rows whose geometry is impossible."""
        trace = self._geometry_trace()
        return rows_in_any([trace.verdict(limit)[1] for limit in trace.program.limits])

    def geometry_faults(self) -> Iterator[tuple[int, Fault]]:
        """Yield each row whose geometry is impossible, with a fault that names the field to fix.

        A row comes once for each limit that it breaks. A pitch diameter that was inferred is never
        named as the field to fix.
        """
        trace = self._geometry_trace()
        for compiled in trace.program.limits:
            field = compiled.limit.id.partition(":")[0]  # each id starts with the field to fix
            _, outside = trace.verdict(compiled)
            if not outside.any():
                continue
            if field == "pitch_diameter":  # the user cannot fix one that was inferred
                outside = outside & ~np.isnan(self.stated_columns.get(field, UNKNOWN))
            for row in np.flatnonzero(np.broadcast_to(outside, self.size)).tolist():
                flag = flag_for(trace, compiled, row, POSSIBLE_GEOMETRY.id)
                yield row, Fault((field,), flag.message if flag else compiled.limit.message)


def with_defaults(given: Mapping[str, Column]) -> dict[str, Column]:
    """Return the columns, with each gap filled by the default that `Bearing` has, if any."""
    return {
        name: np.where(np.isnan(column), _DEFAULTS[name], column)[()]
        if name in _DEFAULTS
        else column
        for name, column in given.items()
    }


def extra_key(variable: Variable) -> str:
    """Return the name of an `extra` column that was read for this input's unit and choices."""
    return f"{variable.field} {variable.unit} {variable.choices}"


def input_column(columns: Mapping[str, Column], variable: Variable) -> Column:
    """Return the column of an input's field, converted to the input's unit."""
    field = str(variable.field)
    column = columns.get(field, UNKNOWN)
    held_in = FIELDS[field].kind_for(variable.unit).unit
    converted: Column = units.convert(column, held_in, variable.unit)
    return converted


def batches_by_type(bearings: Sequence[Bearing]) -> Iterator[tuple[list[int], Batch]]:
    """Yield (indexes in `bearings`, their batch) for each type and load-life exponent."""
    indexes_by_key: dict[tuple[str, Fraction | None], list[int]] = {}
    for index, bearing in enumerate(bearings):
        exponent = bearing.rating.exponent if bearing.rating else None
        indexes_by_key.setdefault((bearing.type, exponent), []).append(index)
    for indexes in indexes_by_key.values():
        yield indexes, Batch.of([bearings[index] for index in indexes])


def impossible_geometry(bearings: Sequence[Bearing]) -> list[tuple[int, Fault]]:
    """Return (index in `bearings`, fault) for each fault of geometry, in the order of the list."""
    faults = [
        (indexes[row], fault)
        for indexes, batch in batches_by_type(bearings)
        for row, fault in batch.geometry_faults()
    ]
    return sorted(faults, key=lambda pair: pair[0])


def require_possible(bearings: Sequence[Bearing]) -> None:
    """Raise an InputError if the geometry of any bearing is impossible."""
    faults = Faults()
    for index, fault in impossible_geometry(bearings):
        faults.add(fault.message, bearing_place(bearings[index].id), *fault.place)
    faults.raise_any()
