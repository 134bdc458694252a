"""Read the caller's columns of bearings into numpy columns, each in its field's own unit.

The caller gives a dict of arrays, or a pandas or polars frame; neither library is imported. A
column's name carries its unit, as in "bore [mm]". A field with choices, such as the type, becomes
a column of codes. `columns.py` then cuts the columns into batches.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bearingrate._files.sheets.table import split_header
from bearingrate._kernel.engine.batch import extra_key
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.model.bearing_types import BEARING_TYPES, USUALLY_TWO_ROWS, read_type
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA, FIELDS, YES_NO, Field
from bearingrate._kernel.model.plausibility import implausible_loads
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, count_text, unknown_name_text
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import programs
from bearingrate._kernel.rules.variable import Variable

from .columns import require_in_range
from .setup import Setup

_RATING = Field("rating", units.FORCE)
_FIELDS = {**BEARING_FIELDS, "rating": _RATING, "type": FIELDS["type"]}
# A frame may have these columns, and no calculation reads them.
_LABELS = ("id", "maker", "note")
# With more different texts than this, one pass for each text is slower than a dict.
_FEW_TEXTS = 8


def read_fields(columns: Any, setup: Setup, faults: Faults) -> dict[str, Column]:
    """Return the column of each field that the caller gives. Faults are added to `faults`."""
    fields: dict[str, Column] = {}
    seen_names: set[str] = set()
    for label in getattr(columns, "columns", columns):
        name, unit = (label, None) if label in _FIELDS else split_header(str(label))
        with faults.at(str(label)):
            if name in seen_names:
                raise InputError(f"two columns give {name}; keep one")
            seen_names.add(name)
            if name in _FIELDS:
                fields[name] = _read_column(_FIELDS[name], unit, name, columns[label])
            elif name.startswith(EXTRA):
                fields.update(_read_extra_columns(name, unit, columns[label], setup))
            elif name == "basis":
                raise InputError('it is no column; give one for all the ratings, like basis="iso"')
            elif name not in _LABELS:
                raise InputError(unknown_name_text("field", name, _FIELDS))
    for name, value in setup.extras.items():
        with faults.at(f"setting {EXTRA}{name}"):
            fields.update(_read_extra_columns(EXTRA + name, None, value, setup))
    return fields


def read_numbers(values: Any) -> Column:
    """Return the values as a flat numpy column or as one number. Integers stay integers."""
    column = np.asarray(values)
    if column.dtype.kind not in "iu":
        try:
            column = column.astype(float, copy=False)
        except (TypeError, ValueError):
            raise InputError(
                "give numbers with no unit after them, and NaN for a missing one"
            ) from None
    if column.ndim > 1:
        raise InputError("give a flat column, with one value for each row")
    return column[()]


def common_size(columns: Mapping[str, Column]) -> int:
    """Return the number of rows, which all columns must share. A single value fits any number."""
    sizes = {len(column) for column in columns.values() if column.ndim}
    if len(sizes) > 1:
        raise InputError("the columns differ in length; give one value for each row in each")
    return sizes.pop() if sizes else 1


def warn_of_implausible_rows(types: Column, fields: Mapping[str, Column]) -> None:
    """Warn of the values that are possible but unlikely, as the reader of a spec does.

    A rating that is impossible, such as a negative one, raises `InputError`.
    """
    for bearing_type in USUALLY_TWO_ROWS:
        if "rows" not in fields and (types == BEARING_TYPES.index(bearing_type)).any():
            warn_of_doubt(
                f"one row is taken for each {bearing_type} bearing; if they have two, give rows"
            )
    if "rating" in fields:
        require_in_range("rating", _RATING, fields["rating"])
        for why, rows in implausible_loads(fields["rating"], fields).items():
            if rows.any():
                first = f"the first being row {np.argmax(rows)}"
                warn_of_doubt(f"in {count_text(rows.sum(), 'row')}, {first}, the rating is {why}")


def _read_column(field: Field, unit: str | None, name: str, values: Any) -> Column:
    """Return one column in its field's unit. `unit` is the one in the column's label, if any."""
    if field.choices:
        return _read_choices(name, field, values)
    if isinstance(values, str | Quantity):  # one value for all rows, with its own unit
        return scalar(field.number(field.read(values)))
    if field.kind.unit and not unit:
        raise InputError(
            f"it has no unit; call it '{name} [{field.kind.unit}]', or use {field.kind.usual}"
        )
    stated_unit = units.require(unit or "", field.kind)
    column: Column = units.convert(read_numbers(values), stated_unit, field.kind.unit)
    return column


def _read_extra_columns(
    name: str, unit: str | None, values: Any, setup: Setup
) -> Iterator[tuple[str, Column]]:
    """Yield an extra field's column with its key, once for each unit in which a rule reads it.

    An extra field is one that the user invents, such as `extra.hardness`. It has no unit or choices
    of its own, so each rule that reads it says which it needs.
    """
    variables: dict[str, Variable] = {}
    for rule in (*setup.methods, *setup.rules.applied):
        for program in programs(rule):
            for variable in program.inputs.values():
                if variable.field == name:
                    variables[extra_key(variable)] = variable
    for key, variable in variables.items():
        kind = units.kind_of(variable.unit)._replace(unit=variable.unit)
        lowest = None if variable.sign == "positive" else -np.inf
        field = Field(name, kind, at_least=lowest, choices=variable.choices)
        column = _read_column(field, unit, name, values)
        if not field.choices:
            require_in_range(name, field, column)
        yield key, column


def _read_choices(name: str, field: Field, values: Any) -> Column:
    """Return the code of each row's choice. Each different value is read only once."""
    if field.choices == YES_NO and isinstance(values, np.ndarray) and values.dtype.kind == "b":
        return values.astype(np.float16)[()]  # False and True are the codes 0 and 1 of `YES_NO`
    distinct, positions = _distinct_values(values)
    if len(distinct) == 1:  # a frame repeats it in every row; a broadcast stores it once
        code = scalar(_code_of(name, field, distinct[0]))
        return np.broadcast_to(code, np.shape(positions))[()]
    codes = np.empty(len(distinct), np.float32)
    for position, value in enumerate(distinct):
        try:
            codes[position] = _code_of(name, field, value)
        except InputError as error:
            raise error.within(f"row {np.argmax(positions == position)}") from None
    column: Column = codes.take(positions)
    return column


def _code_of(name: str, field: Field, value: Any) -> float:
    """Return the number that stands for one choice. A missing one is NaN, except for the type."""
    if isinstance(value, np.generic):  # as in a list that is made from an array
        value = value.item()
    # Neither NaN nor pandas's NA is equal to itself.
    is_missing = value is None or (value == value) is not True
    if name != "type":
        return np.nan if is_missing else field.number(field.read(value))
    if is_missing:
        raise InputError("it is empty; give every row a type")
    return BEARING_TYPES.index(read_type(value))


def _distinct_values(values: Any) -> tuple[list[Any], Any]:
    """Return the different values of a column, and each row's position among them.

    Each library has its own quick way to this. The last way works for any column. For a polars
    column with only one value, the positions are a single 0, which stands for every row.
    """
    if hasattr(values, "n_unique") and values.n_unique() == 1:  # polars, whose text is slow to copy
        return [values[0]], 0
    categorical = getattr(values, "cat", values)
    if hasattr(categorical, "codes"):  # pandas's categories
        positions, count = np.asarray(categorical.codes), len(categorical.categories)
        every_row_has_one = positions.min(initial=0) >= 0
        if every_row_has_one and all((positions == code).any() for code in range(count)):
            return list(categorical.categories), positions
    column = np.asarray(values, object if isinstance(values, list | tuple) else None)
    if column.dtype.kind == "U" and column.ndim == 1 and (few := _distinct_texts(column)):
        return few
    rows = np.ravel(column).tolist()
    position_of = {value: position for position, value in enumerate(dict.fromkeys(rows))}
    if len(position_of) == 1:
        return list(position_of), np.broadcast_to(0, column.shape)
    return list(position_of), np.fromiter(map(position_of.__getitem__, rows), np.intp, len(rows))


def _distinct_texts(column: NDArray[np.str_]) -> tuple[list[str], NDArray[np.int8]] | None:
    """Do the work of `_distinct_values` in one pass for each text. Return None if they are many."""
    texts: list[str] = []
    positions = np.zeros(len(column), np.int8)
    is_unseen = np.ones(len(column), bool)
    while is_unseen.any():
        if len(texts) == _FEW_TEXTS:
            return None
        if texts:
            positions += is_unseen  # these rows have a later text than the last one found
        texts.append(str(column[np.argmax(is_unseen)]))
        is_unseen &= column != texts[-1]
    return texts, positions
