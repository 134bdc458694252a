"""What `compare_columns` and `life_columns` share: their result, and their batches.

These functions take bearings as columns, such as those of a data frame, with one bearing in each
row. `column_reading.py` reads the columns. Here they are checked and cut into batches of one
bearing type each, which the engine evaluates.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bearingrate._kernel.engine.batch import Batch, with_defaults
from bearingrate._kernel.engine.claims import CatalogueRatings
from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.trace import UNKNOWN
from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.model.fields import BEARING_FIELDS, Field
from bearingrate._kernel.quantities.errors import Faults, InputError

Rows = Any
"""Which of the caller's rows a batch holds: a slice, or an array of row numbers."""

_MAX_FAULTS = 20


class Columns(dict[str, Any]):
    """Numpy columns by name, ready for `pandas.DataFrame(...)` or `polars.DataFrame(...)`.

    NaN stands for no value. `assumptions` has, for each method, what it assumed in any row.
    `warnings` are about the input.
    """

    def __init__(self, unit: str) -> None:
        super().__init__()
        self.unit = unit
        self.warnings: tuple[str, ...] = ()
        self.assumptions: dict[str, tuple[str, ...]] = {}


def mark_rows(columns: Columns, name: str, size: int, rows: Rows, marks: Mask) -> None:
    """Set the column `name` to True in those of a batch's `rows` where `marks` is True.

    The other rows are left as they are. A new column has `size` rows, and starts as False.
    """
    if name not in columns:
        columns[name] = np.zeros(size, bool)
    if not marks.ndim:  # one mark for the whole batch
        if marks:
            columns[name][rows] = True
    elif isinstance(rows, slice):
        columns[name][rows] |= marks.ravel()
    else:
        marked = np.flatnonzero(np.broadcast_to(marks.ravel(), rows.shape))
        columns[name][rows[marked]] = True


def require_in_range(name: str, field: Field, column: Column) -> None:
    """Raise `InputError` for the first value that the field does not allow.

    NaN is a missing value, and is allowed.
    """
    if not column.size or _is_in_range(field, column):
        return
    with np.errstate(invalid="ignore"):
        row = int(np.argmin(field.allows(column) | np.isnan(column)))
    value = f"{np.ravel(column)[row]:g} {field.kind.unit}".rstrip()
    raise InputError(f"{value} is impossible here; {field.advice}").within(f"row {row}", name)


def batches_of_columns(
    types: Column,
    fields: Mapping[str, Column],
    size: int,
    claims: CatalogueRatings,
    max_rows: int | None = None,
) -> Iterator[tuple[Rows, Batch]]:
    """Yield batches of one bearing type each, with the rows that they hold.

    `types` has each row's position in `BEARING_TYPES`, `size` is the number of rows, and `max_rows`
    is the greatest number of rows in a batch.

    An impossible value raises `InputError` before the first batch. Faults of geometry are gathered,
    and are raised only after the last batch, or when there are `_MAX_FAULTS` of them. So the caller
    must take every batch.
    """
    for name, column in fields.items():
        if name in BEARING_FIELDS and not BEARING_FIELDS[name].choices:
            require_in_range(name, BEARING_FIELDS[name], column)
    fields = with_defaults(fields)
    has_geometry = not fields.keys() <= {"rating", "static_rating"}
    faults = Faults()
    for bearing_type, rows in _rows_by_type(types, size, max_rows or max(size, 1)):
        count = rows.stop - rows.start if isinstance(rows, slice) else len(rows)
        batch_fields = {name: _floats_in_rows(column, rows) for name, column in fields.items()}
        batch_claims = claims._replace(load=batch_fields.get("rating", UNKNOWN))
        batch = Batch(bearing_type, count, batch_fields, claims=batch_claims)
        if has_geometry:
            for row, fault in batch.geometry_faults():
                faults.add(fault.message, f"row {_row_number(rows, row)}", *fault.place)
                if len(faults.faults) >= _MAX_FAULTS:
                    faults.raise_any()
        yield rows, batch
    faults.raise_any()


def _is_in_range(field: Field, column: Column) -> bool:
    """Return whether the field allows every value that is not NaN.

    For speed, the range is tested only on the two extremes.
    """
    if field.whole and column.dtype.kind == "f" and (np.floor(column) < column).any():
        return False
    extremes = np.array([np.fmin.reduce(column, axis=None), np.fmax.reduce(column, axis=None)])
    if np.isnan(extremes[0]):  # every value is missing
        return True
    return bool(field.allows(np.round(extremes) if field.whole else extremes).all())


def _floats_in_rows(column: Column, rows: Rows) -> Column:
    """Return some rows of a column as floats. One value for all rows stays one value."""
    values = column[rows] if column.ndim else column
    return np.asarray(values, dtype=float)[()]


def _rows_by_type(types: Column, size: int, max_rows: int) -> Iterator[tuple[str, Rows]]:
    """Yield each bearing type with its rows, in groups of `max_rows` rows or fewer."""
    if not types.ndim:  # one type for all rows
        for start in range(0, size, max_rows):
            yield BEARING_TYPES[int(types)], slice(start, min(start + max_rows, size))
        return
    for code, bearing_type in enumerate(BEARING_TYPES):
        rows = np.flatnonzero(types == code)
        for start in range(0, len(rows), max_rows):
            yield bearing_type, rows[start : start + max_rows]


def _row_number(rows: Rows, row_in_batch: int) -> int:
    """Return the number that a batch's row has in the caller's columns."""
    return int(rows.start + row_in_batch if isinstance(rows, slice) else rows[row_in_batch])
