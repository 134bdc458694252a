"""A published table: its printed cells, its author's conventions, and its known slips."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.rules.declaration import Step, Value

OWN_LIFE = "own"


@frozen(kw_only=True)
class Treatment:
    """A way in which the author's working differs from the engine's, in some `rows` and `columns`.

    It may put the cell on another `base` (`own` for each bearing's catalogue life), change `steps`,
    `settings` or `bearing` fields, or multiply by `times`. A slip may instead, or as well, give
    the `reading` that the printed cell is a misread of.
    """

    note: str
    columns: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    base: str | None = None
    steps: Mapping[str, Step] = field(factory=dict)
    settings: Mapping[str, Value] = field(factory=dict)
    bearing: Mapping[str, Any] = field(factory=dict)
    times: float = 1.0
    reading: float | None = None

    def covers(self, row: str, column: str) -> bool:
        return row in (self.rows or (row,)) and column in (self.columns or (column,))

    @property
    def replays(self) -> bool:
        return bool(self.base or self.steps or self.settings or self.bearing or self.times != 1)


@frozen(kw_only=True)
class PrintedColumn:
    """One quantity's `printed` cells, by row.

    It is a `method`'s rating, or its `step`, perhaps `per` a field of the bearing such as
    "roller_length:in". Or it is a `formula` of the row's given values. A cell within `margin` of
    the computed value agrees whatever the tolerance.
    """

    id: str
    printed: Mapping[str, float]
    method: str | None = None
    step: str | None = None
    per: str | None = None
    settings: Mapping[str, Value] = field(factory=dict)
    formula: str | None = None
    margin: float = 0.0


@frozen(kw_only=True)
class PrintedTable:
    """The rows are the `bearings` of a spec, or have `given` values for formulas."""

    id: str
    spec: str | None = None
    base: str | None = None
    unit: str = "N"
    given: Mapping[str, Mapping[str, float]] = field(factory=dict)
    columns: tuple[PrintedColumn, ...]
    conventions: tuple[Treatment, ...] = ()
    slips: tuple[Treatment, ...] = ()
    bearings: tuple[Bearing, ...] = field(default=(), repr=False)


@frozen(kw_only=True)
class Publication:
    title: str
    source: str
    tolerance: float = 0.01
    tables: tuple[PrintedTable, ...]
