"""Rate many bearings by many methods, with arrays as input and as output.

`api/compare_columns.py` calls this. Rows go through the engine in batches (bearings of one type,
held as columns) of limited size, which keeps its temporary arrays small.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.claims import CatalogueRatings
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.rating import converted_catalogue_ratings
from bearingrate._kernel.engine.result import STATUSES
from bearingrate._kernel.engine.trace import UNKNOWN
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.method import CATALOGUE, Method
from bearingrate._run.columns import Columns, batches_of_columns, mark_rows
from bearingrate._run.limits import limit_traces
from bearingrate._run.setup import Setup

_BATCH_ROWS = 131_072
_NOT_APPLICABLE = STATUSES.index("not-applicable")


class _RatingColumns:
    """The output of `compare_arrays` while it is filled, one batch at a time.

    In each function of this class, `rows` says where the batch's rows go in the output.
    """

    def __init__(self, setup: Setup, size: int, has_one_type: bool) -> None:
        self._setup, self._size, self._has_one_type = setup, size, has_one_type
        self._columns = Columns(setup.unit)
        self._status_codes: dict[str, Any] = {}  # by method, each row's index into STATUSES
        self._assumptions: dict[str, dict[str, None]] = {}  # by method or rule, an ordered set

    def _write(self, name: str, rows: Any, values: Column) -> None:
        """Write some rows of a column, and create the column if it is new."""
        if name not in self._columns:
            # With one type every row will be written, so the column need not be filled first.
            size = self._size
            self._columns[name] = np.empty(size) if self._has_one_type else np.full(size, np.nan)
        self._columns[name][rows] = values

    def _assume(self, rule_id: str, texts: Iterable[str]) -> None:
        self._assumptions.setdefault(rule_id, {}).update(dict.fromkeys(texts))

    def add_limits(self, rows: Any, batch: Batch) -> None:
        """Mark the rows that break each limit of the limit rules."""
        setup = self._setup
        for rule, trace in limit_traces(batch, setup.rules, setup.terms, setup.settings):
            for limit in trace.program.limits:
                inside, outside = trace.verdict(limit)
                name = f"{rule.id} outside {trace.program.public_limit(limit).id}"
                mark_rows(self._columns, name, self._size, rows, outside)
                if not (inside | outside).all():
                    self._assume(rule.id, ["a limit is not checked in some rows"])

    def add_catalogue(self, rows: Any, batch: Batch) -> None:
        """Write the catalogue ratings, converted to the common base."""
        (conversion,) = batch.claims.conversions(self._setup.terms, batch.type)
        to_unit = units.factor("N", self._setup.unit)
        self._write(CATALOGUE, rows, converted_catalogue_ratings(batch, [conversion]) * to_unit)
        texts = (
            *batch.assumptions("catalogue_rating", row=None),
            *conversion.assumptions,
            conversion.reason,
        )
        self._assume(CATALOGUE, filter(None, texts))

    def add_method(self, rows: Any, batch: Batch, method: Method) -> None:
        """Write one method's ratings and statuses, and mark the rows that break its limits."""
        run = self._setup.run(method, batch)
        if run.conversion.factor:
            self._write(method.id, rows, run.value)
        else:
            self._write(f"{method.id} native", rows, run.native)
        if method.id not in self._status_codes:
            self._status_codes[method.id] = np.full(self._size, _NOT_APPLICABLE, np.int8)
        self._status_codes[method.id][rows] = run.status
        for name, outside in run.outside():
            mark_rows(self._columns, f"{method.id} outside {name}", self._size, rows, outside)
        self._assume(method.id, run.assumptions_of_any_row())

    def finish(self) -> Columns:
        """Return the columns, after adding the statuses in words and the assumptions."""
        words = np.array(STATUSES, dtype=object)
        for name in list(self._status_codes):
            self._columns[f"{name} status"] = words[self._status_codes.pop(name)]
        self._columns.assumptions = {
            name: tuple(texts) for name, texts in self._assumptions.items()
        }
        return self._columns


def compare_arrays(
    types: Column, fields: Mapping[str, Column], size: int, setup: Setup, basis: Basis | None
) -> Columns:
    """Return the ratings, statuses and broken limits of `size` bearings, as columns.

    `types` has each row's type of bearing, or a single type for all. `fields` has a column for each
    field, in the field's own unit. `basis` is the life basis of the column `rating`, if any.
    """
    output = _RatingColumns(setup, size, has_one_type=not types.ndim)
    claims = CatalogueRatings(UNKNOWN, (basis,) if basis else ())
    for rows, batch in batches_of_columns(types, fields, size, claims, _BATCH_ROWS):
        output.add_limits(rows, batch)
        if basis:
            output.add_catalogue(rows, batch)
        for method in setup.methods:
            if batch.type in method.types:
                output.add_method(rows, batch, method)
    return output.finish()
