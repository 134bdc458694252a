"""Reading columns from numpy, pandas or polars, with neither of the last two needed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bearingrate._files.sheets.table import split_header
from bearingrate._kernel.engine.batch import extra_key
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.model.bearing_types import BEARING_TYPES, USUALLY_TWO_ROWS, read_type
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA, FIELDS, Field
from bearingrate._kernel.model.plausibility import implausible_loads
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, count_text, unknown_name_text
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import programs

from .columns import require_in_range
from .setup import Setup

_RATING = Field("rating", units.FORCE)
_FIELDS = {**BEARING_FIELDS, "rating": _RATING, "type": FIELDS["type"]}
_LABELS = ("id", "maker", "note")
_FEW_TEXTS = 8


def read_numbers(values: Any) -> Column:
    column = np.asarray(values)
    try:
        column = column if column.dtype.kind in "iu" else column.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError(
            "give numbers with no unit after them, and NaN for a missing one"
        ) from None
    if column.ndim > 1:
        raise InputError("give a flat column, with one value for each row")
    return column[()]


def _few_texts(column: NDArray[np.str_]) -> tuple[list[str], NDArray[np.int8]] | None:
    """`_distinct` by one pass for each text, which is the quicker way while they are few."""
    texts, places, unseen = list[str](), np.zeros(len(column), np.int8), np.ones(len(column), bool)
    while unseen.any():
        if len(texts) == _FEW_TEXTS:
            return None
        places += unseen if texts else 0
        texts.append(str(column[np.argmax(unseen)]))
        unseen &= column != texts[-1]
    return texts, places


def _distinct(values: Any) -> tuple[list[Any], Any]:
    """The values that a column has, and each row's place among them."""
    if hasattr(values, "n_unique") and values.n_unique() == 1:  # polars, whose text is slow to copy
        return [values[0]], 0
    coded = getattr(values, "cat", values)
    if hasattr(coded, "codes"):  # pandas's categories, unless one is idle or a row has none
        places, count = np.asarray(coded.codes), len(coded.categories)
        if places.min(initial=0) >= 0 and all((places == place).any() for place in range(count)):
            return list(coded.categories), places
    column = np.asarray(values, object if isinstance(values, list | tuple) else None)
    if column.dtype.kind == "U" and column.ndim == 1 and (few := _few_texts(column)):
        return few
    listed = np.ravel(column).tolist()
    found = {value: place for place, value in enumerate(dict.fromkeys(listed))}
    if len(found) == 1:
        return list(found), np.broadcast_to(0, column.shape)
    return list(found), np.fromiter(map(found.__getitem__, listed), np.intp, len(listed))


def _choices(name: str, field: Field, values: Any) -> Column:
    """Each value is read once. One that is repeated in every row, as a frame has it, stays one."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "b":
        return values.astype(np.float16)[()]

    def code(value: Any) -> float:
        missing = value is None or (value == value) is not True  # NaN, or pandas's NA
        if name != "type":
            return np.nan if missing else field.number(field.read(value))
        if missing:
            raise InputError("it is empty; give every row a type")
        return BEARING_TYPES.index(read_type(value))

    distinct, places = _distinct(values)
    if len(distinct) == 1:
        return np.broadcast_to(scalar(code(distinct[0])), np.shape(places))[()]
    codes = np.empty(len(distinct), np.float32)
    for place, value in enumerate(distinct):
        try:
            codes[place] = code(value)
        except InputError as error:
            raise error.within(f"row {np.argmax(places == place)}") from None
    chosen: Column = codes.take(places)
    return chosen


def _column(field: Field, unit: str | None, name: str, values: Any) -> Column:
    if field.choices:
        return _choices(name, field, values)
    if isinstance(values, str | Quantity):
        return scalar(field.number(field.read(values)))
    if field.kind.unit and not unit:
        raise InputError(
            f"it has no unit; call it '{name} [{field.kind.unit}]', or use {field.kind.usual}"
        )
    stated = units.require(unit or "", field.kind)
    column: Column = units.convert(read_numbers(values), stated, field.kind.unit)
    return column


def _extra_columns(
    name: str, unit: str | None, values: Any, setup: Setup
) -> Iterator[tuple[str, Column]]:
    """An `extra` column, once for each way in which a method asks for it."""
    inputs = (
        v
        for m in (*setup.methods, *setup.rules.applied)
        for p in programs(m)
        for v in p.inputs.values()
    )
    for key, variable in {extra_key(v): v for v in inputs if v.field == name}.items():
        kind = units.kind_of(variable.unit)._replace(unit=variable.unit)
        lowest = None if variable.sign == "positive" else -np.inf
        field = Field(name, kind, at_least=lowest, choices=variable.choices)
        column = _column(field, unit, name, values)
        if not field.choices:
            require_in_range(name, field, column)
        yield key, column


def read_fields(columns: Any, setup: Setup, faults: Faults) -> dict[str, Column]:
    given, seen = dict[str, Column](), set[str]()
    for label in getattr(columns, "columns", columns):
        name, unit = (label, None) if label in _FIELDS else split_header(str(label))
        with faults.at(str(label)):
            if name in seen:
                raise InputError(f"two columns give {name}; keep one")
            seen.add(name)
            if name in _FIELDS:
                given[name] = _column(_FIELDS[name], unit, name, columns[label])
            elif name.startswith(EXTRA):
                given.update(_extra_columns(name, unit, columns[label], setup))
            elif name == "basis":
                raise InputError('it is no column; give one for all the ratings, like basis="iso"')
            elif name not in _LABELS:
                raise InputError(unknown_name_text("field", name, _FIELDS))
    for name, value in setup.extras.items():
        with faults.at(f"setting {EXTRA}{name}"):
            given.update(_extra_columns(EXTRA + name, None, value, setup))
    return given


def common_size(columns: Mapping[str, Column]) -> int:
    sizes = {len(column) for column in columns.values() if column.ndim}
    if len(sizes) > 1:
        raise InputError("the columns differ in length; give one value for each row in each")
    return sizes.pop() if sizes else 1


def doubt_rows(types: Column, given: Mapping[str, Column]) -> None:
    for kind in USUALLY_TWO_ROWS:
        if "rows" not in given and (types == BEARING_TYPES.index(kind)).any():
            warn_of_doubt(f"one row is taken for each {kind} bearing; if they have two, give rows")
    if "rating" in given:
        require_in_range("rating", _RATING, given["rating"])
        for why, rows in implausible_loads(given["rating"], given).items():
            if rows.any():
                first = f"the first being row {np.argmax(rows)}"
                warn_of_doubt(f"in {count_text(rows.sum(), 'row')}, {first}, the rating is {why}")
