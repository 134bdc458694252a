"""The columns of pairs and tandem sets, as those of one bearing each."""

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

# Each field, and the step of `bearing-set` that multiplies it or that gives it.
_RATINGS = {"catalogue_rating": "on_C", "static_rating": "on_C0", "fatigue_limit": "on_C0"}
_FACTORS = {"x_factor": "on_XY", "y_factor": "on_XY", "y0_factor": "on_Y0"}
_COUNTS = {
    "rows_in_set": "rows",
    "factor_rows": "factor_rows",
    "bearings_in_tandem": "tandem",
    "contact_rows": "contacts",
}


class Sets:
    """`stated` has the bearings' own fields."""

    FIELDS = frozenset({*_RATINGS, *_FACTORS, *_COUNTS, "y1_factor"})

    def __init__(self, bearing_type: str, stated: Mapping[str, Column]) -> None:
        self._type, self._stated = bearing_type, stated
        self.present = bool(stated["arrangement"].any())

    @cached_property
    def trace(self) -> Trace:
        stated = self._stated
        return Trace(
            program_for(supplied_formula(BEARING_SET), self._type),
            lambda v: stated.get(str(v.field), UNKNOWN),
        )

    def column(self, field: str) -> Column:
        if field in _COUNTS:
            return self.trace[_COUNTS[field]]
        return self.scaled(field, self._stated.get(field, UNKNOWN))

    def scaled(self, field: str, stated: Column) -> Column:
        """A column of one of the maker's figures, for the set."""
        if not self.present:
            return stated
        if field == "y1_factor":  # one row's Y1 is zero, which the pair's is not
            return np.where(self.trace["on_Y0"] == 1, stated, np.nan)[()]
        return stated * self.trace[(_RATINGS | _FACTORS)[field]]

    def step_behind(self, field: str) -> str | None:
        """The step of `bearing-set` that gives or changes a field here, if any does."""
        if field in _COUNTS:
            return _COUNTS[field]
        return (_RATINGS | _FACTORS).get(field) if self.present else None

    @property
    def marks(self) -> list[NDArray[Any]]:
        """Rows that are alike in these columns have the same assumptions."""
        marks: list[NDArray[Any]] = [
            self._stated["rows"] == 1,
            self._stated.get("y1_factor", UNKNOWN) > 0,
        ]
        if self.present:
            marks += [self.trace[name] for name in ("n", "arrangement", "ratings_of")]
            marks += [np.isnan(self._stated[f]) for f in {*_RATINGS, *_FACTORS} & {*self._stated}]
        return marks

    def assumptions(self, field: str, row: int | None) -> Iterator[str]:
        """What a field's value rests on, in one row or in any."""
        if row is None:
            kinds = np.column_stack(np.broadcast_arrays(0, *self.marks))
            for first in np.unique(kinds, axis=0, return_index=True)[1].tolist():
                yield from self.assumptions(field, first)
        elif field == "contact_rows":
            if value_at(self.column(field), row) > 1:
                yield "the rating is taken to be for two rows of contact, as makers give it"
        elif field in _COUNTS:
            if value_at(self.trace["own_rows"] != self._stated["rows"], row):
                yield "X and Y are those of two rows, as the maker gives a Y1"
        elif self.present and value_at(self.trace["n"], row) > 1:
            yield from self._of_a_set(field, row)

    def _of_a_set(self, field: str, row: int) -> Iterator[str]:
        def shown(step: str) -> str:
            return format_number(value_at(self.trace[step], row))

        name = "set" if value_at(self.trace["tandem"], row) > 1 else "pair"
        given = not np.isnan(value_at(self._stated.get(field, UNKNOWN), row))
        if field == "catalogue_rating" or (field in _RATINGS and given):
            if value_at(self.trace["ratings_of"], row):
                yield (
                    f"the ratings are one bearing's; the {name} has {shown('on_C')} times its C, "
                    f"and {shown('on_C0')} times its C0 and fatigue limit"
                )
            else:
                yield (
                    f"the ratings are taken as the whole {name}'s; if they are one bearing's, "
                    'give ratings_of = "one-bearing"'
                )
        elif field in _FACTORS and given and value_at(self.trace["on_Y0"], row) > 1:
            yield (
                "the maker's factors are taken as one bearing's, as there is no Y1; the pair has "
                f"{shown('on_XY')} times its X and Y, and {shown('on_Y0')} times its Y0"
            )
