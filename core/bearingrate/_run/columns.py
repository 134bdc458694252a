"""Results as columns, and the cutting of columns of bearings into batches of one type."""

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

_MOST_FAULTS = 20


class Columns(dict[str, Any]):
    """Numpy columns by name, ready for `pandas.DataFrame(...)` or `polars.DataFrame(...)`.

    NaN stands for no value. `assumptions` has each method's, for any of the rows, and `warnings`
    are about the input.
    """

    def __init__(self, unit: str) -> None:
        super().__init__()
        self.unit = unit
        self.warnings: tuple[str, ...] = ()
        self.assumptions: dict[str, tuple[str, ...]] = {}


def mark_rows(found: Columns, name: str, size: int, rows: Any, marks: Mask) -> None:
    """Sets a flag's column in the marked ones of `rows`. The others are left as they are."""
    if name not in found:
        found[name] = np.zeros(size, bool)
    if not marks.ndim:
        if marks:
            found[name][rows] = True
    elif isinstance(rows, slice):
        found[name][rows] |= marks.ravel()
    else:
        found[name][rows[np.flatnonzero(np.broadcast_to(marks.ravel(), rows.shape))]] = True


def _part(column: Column, rows: Any) -> Column:
    return column[rows] if column.ndim else column


def _slices(types: Column, size: int, most: int) -> Iterator[tuple[str, Any]]:
    """Rows of one type at a time."""
    if not types.ndim:
        for at in range(0, size, most):
            yield BEARING_TYPES[int(types)], slice(at, min(at + most, size))
        return
    for code, name in enumerate(BEARING_TYPES):
        rows = np.flatnonzero(types == code)
        yield from ((name, rows[at : at + most]) for at in range(0, len(rows), most))


def _number(rows: Any, row: int) -> int:
    return int(rows.start + row if isinstance(rows, slice) else rows[row])


def require_in_range(name: str, field: Field, column: Column) -> None:
    """NaN is a missing value, and is allowed."""
    if not column.size:
        return
    ends = np.array([np.fmin.reduce(column, axis=None), np.fmax.reduce(column, axis=None)])
    sound = np.isnan(ends[0]) or field.allows(np.round(ends) if field.whole else ends).all()
    if not sound or (
        field.whole and column.dtype.kind == "f" and (np.floor(column) < column).any()
    ):
        with np.errstate(invalid="ignore"):
            row = int(np.argmin(field.allows(column) | np.isnan(column)))
        value = f"{np.ravel(column)[row]:g} {field.kind.unit}".rstrip()
        raise InputError(f"{value} is impossible here; {field.mend}").within(f"row {row}", name)


def batches_of_columns(
    types: Column,
    given: Mapping[str, Column],
    size: int,
    claims: CatalogueRatings,
    most: int | None = None,
) -> Iterator[tuple[Any, Batch]]:
    """Batches of one type each, with their rows. Impossible values and geometry are refused."""
    for name in given.keys() & BEARING_FIELDS.keys():
        if not BEARING_FIELDS[name].choices:
            require_in_range(name, BEARING_FIELDS[name], given[name])
    faults, given = Faults(), with_defaults(given)
    has_geometry = not given.keys() <= {"rating", "static_rating"}
    for bearing_type, rows in _slices(types, size, most or max(size, 1)):
        count = rows.stop - rows.start if isinstance(rows, slice) else len(rows)
        part = {name: np.asarray(_part(c, rows), dtype=float)[()] for name, c in given.items()}
        batch = Batch(
            bearing_type, count, part, claims=claims._replace(load=part.get("rating", UNKNOWN))
        )
        for row, fault in batch.impossible() if has_geometry else ():
            faults.add(fault.message, f"row {_number(rows, row)}", *fault.place)
            if len(faults.found) >= _MOST_FAULTS:
                faults.raise_any()
        yield rows, batch
    faults.raise_any()
