"""The tables of a publication as data: their printed cells, and how the author computed them.

A convention is a way in which the author regularly works differently from the engine. A slip, as
the files call it, is a known error by the author. Both are described by a `Treatment`.
`readers/printed_file.py` builds these classes, and `reproduce.py` recomputes the cells.
"""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.rules.declaration import Step, Value

OWN_LIFE = "own"  # as a treatment's base: the life of each bearing's catalogue rating


@frozen(kw_only=True)
class Treatment:
    """A change to the calculation of some cells, which describes a convention or an error."""

    note: str
    columns: tuple[str, ...] = ()  # the columns that it applies to; all, if empty
    rows: tuple[str, ...] = ()  # the rows that it applies to; all, if empty
    base: str | None = None  # another base for the cell, or OWN_LIFE
    steps: Mapping[str, Step] = field(factory=dict)  # formula steps to replace or add
    settings: Mapping[str, Value] = field(factory=dict)  # parameters to set
    bearing: Mapping[str, Any] = field(factory=dict)  # fields of the bearing to replace
    times: float = 1.0  # a factor on the result
    reading: float | None = None  # for an error: the number that was probably misread

    def covers(self, row: str, column: str) -> bool:
        """Return whether the treatment applies to a cell."""
        return (not self.rows or row in self.rows) and (not self.columns or column in self.columns)

    @property
    def changes_calculation(self) -> bool:
        """Whether it changes the calculation, and does not only give a `reading`."""
        return bool(self.base or self.steps or self.settings or self.bearing or self.times != 1)


@frozen(kw_only=True)
class PrintedColumn:
    """One column of a printed table. It has either a `method` or a `formula`."""

    id: str
    printed: Mapping[str, float]  # the printed numbers, by row
    method: str | None = None  # the method whose rating the column shows
    step: str | None = None  # a step of that method, if the column shows it and not the rating
    per: str | None = None  # a length to divide the rating by, such as "roller_length:in"
    settings: Mapping[str, Value] = field(factory=dict)
    formula: str | None = None  # a formula of the values in the table's `given`
    margin: float = 0.0  # a cell this near to the computed value agrees, whatever the tolerance


@frozen(kw_only=True)
class PrintedTable:
    """One printed table. Its rows are the `bearings` of a `spec`, or are listed in `given`."""

    id: str
    spec: str | None = None
    base: str | None = None
    unit: str = "N"
    # By row, the values that the columns' formulas read.
    given: Mapping[str, Mapping[str, float]] = field(factory=dict)
    columns: tuple[PrintedColumn, ...]
    conventions: tuple[Treatment, ...] = ()
    slips: tuple[Treatment, ...] = ()  # the author's known errors
    bearings: tuple[Bearing, ...] = field(default=(), repr=False)


@frozen(kw_only=True)
class Publication:
    """The printed tables of one source, and the relative `tolerance` within which a cell agrees."""

    title: str
    source: str
    tolerance: float = 0.01
    tables: tuple[PrintedTable, ...]
