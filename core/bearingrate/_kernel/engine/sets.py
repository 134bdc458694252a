"""Treat a pair or a tandem set of bearings as one bearing.

A set has other ratings, load factors and numbers of rows than each of its bearings. The formula
`bearing-set` says how they change. `Batch` applies it here before any rule runs, so that all rules
see the same bearing.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.supplied import supplied_formula

from .column import Column
from .trace import UNKNOWN, Trace, value_at

BEARING_SET = "bearing-set"  # the id of the formula that says what a set means

_ONE_BEARING = 1  # the code of ratings_of = "one-bearing"; that of "set" is 0
# Each field, and the step of `bearing-set` that multiplies it or that gives it. "on_C" means the
# factor on C. The symbol `n` of that formula is the number of bearings in the set.
_RATING_STEPS = {"catalogue_rating": "on_C", "static_rating": "on_C0", "fatigue_limit": "on_C0"}
_FACTOR_STEPS = {"x_factor": "on_XY", "y_factor": "on_XY", "y0_factor": "on_Y0"}
_COUNT_STEPS = {
    "rows_in_set": "rows",
    "factor_rows": "factor_rows",
    "bearings_in_tandem": "tandem",
    "contact_rows": "contacts",
}


class Sets:
    """The fields of a batch whose values depend on how its bearings are arranged in sets.

    `stated` has the columns as the bearings give them. `FIELDS` are the fields that may change.
    """

    FIELDS = frozenset({*_RATING_STEPS, *_FACTOR_STEPS, *_COUNT_STEPS, "y1_factor"})

    def __init__(self, bearing_type: str, stated: Mapping[str, Column]) -> None:
        self._type, self._stated = bearing_type, stated
        self.has_sets = bool(stated["arrangement"].any())  # the code of "single" is 0

    @cached_property
    def trace(self) -> Trace:
        """The formula `bearing-set`, evaluated on the batch."""
        stated = self._stated
        return Trace(
            program_for(supplied_formula(BEARING_SET), self._type),
            lambda variable: stated.get(str(variable.field), UNKNOWN),
        )

    def column(self, field: str) -> Column:
        """Return the column of one of `FIELDS`, for each set as a whole."""
        if field in _COUNT_STEPS:
            return self.trace[_COUNT_STEPS[field]]
        return self.scaled(field, self._stated.get(field, UNKNOWN))

    def scaled(self, field: str, stated: Column) -> Column:
        """Return a column of a maker's rating or factor, scaled to the whole set."""
        if not self.has_sets:
            return stated
        if field == "y1_factor":
            # Where on_Y0 is not 1, the maker's factors are for one bearing of a pair. Its Y1 is
            # zero, and the pair's is not, so the pair's Y1 is unknown.
            return np.where(self.trace["on_Y0"] == 1, stated, np.nan)[()]
        return stated * self.trace[(_RATING_STEPS | _FACTOR_STEPS)[field]]

    def step_for(self, field: str) -> str | None:
        """Return the step of `bearing-set` that gives or changes a field here, or None."""
        if field in _COUNT_STEPS:
            return _COUNT_STEPS[field]
        return (_RATING_STEPS | _FACTOR_STEPS).get(field) if self.has_sets else None

    @property
    def marks(self) -> list[NDArray[Any]]:
        """Columns for grouping: rows that are equal in all of them have the same assumptions."""
        marks: list[NDArray[Any]] = [
            self._stated["rows"] == 1,
            self._stated.get("y1_factor", UNKNOWN) > 0,
        ]
        if self.has_sets:
            marks += [self.trace[name] for name in ("n", "arrangement", "ratings_of")]
            marks += [
                np.isnan(self._stated[field])
                for field in {*_RATING_STEPS, *_FACTOR_STEPS} & {*self._stated}
            ]
        return marks

    def assumptions(self, field: str, row: int | None) -> Iterator[str]:
        """Yield what is assumed for a field's value in a row.

        If `row` is None, yield those of every row.
        """
        if row is None:
            # Rows with equal marks have the same assumptions, so one row of each group is enough.
            marks_by_row = np.column_stack(np.broadcast_arrays(0, *self.marks))
            _, first_rows = np.unique(marks_by_row, axis=0, return_index=True)
            for first_row in first_rows.tolist():
                yield from self.assumptions(field, first_row)
        elif field == "contact_rows":
            if value_at(self.column(field), row) > 1:
                yield "the rating is taken to be for two rows of contact, as makers give it"
        elif field in _COUNT_STEPS:
            if value_at(self.trace["own_rows"] != self._stated["rows"], row):
                yield "X and Y are those of two rows, as the maker gives a Y1"
        elif self.has_sets and value_at(self.trace["n"], row) > 1:
            yield from self._scaling_assumptions(field, row)

    def _scaling_assumptions(self, field: str, row: int) -> Iterator[str]:
        """Yield how a rating or a factor was understood, for a row that is a set."""

        def shown(step: str) -> str:
            return format_number(value_at(self.trace[step], row))

        name = "set" if value_at(self.trace["tandem"], row) > 1 else "pair"
        is_stated = not np.isnan(value_at(self._stated.get(field, UNKNOWN), row))
        if field == "catalogue_rating" or (field in _RATING_STEPS and is_stated):
            if value_at(self.trace["ratings_of"], row) == _ONE_BEARING:
                yield (
                    f"the ratings are one bearing's; the {name} has {shown('on_C')} times its C, "
                    f"and {shown('on_C0')} times its C0 and fatigue limit"
                )
            else:
                yield (
                    f"the ratings are taken as the whole {name}'s; if they are one bearing's, "
                    'give ratings_of = "one-bearing"'
                )
        elif field in _FACTOR_STEPS and is_stated and value_at(self.trace["on_Y0"], row) > 1:
            yield (
                "the maker's factors are taken as one bearing's, as there is no Y1; the pair has "
                f"{shown('on_XY')} times its X and Y, and {shown('on_Y0')} times its Y0"
            )
