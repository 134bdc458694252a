"""A catalogue's columns as numbers, to compare with what is known of real bearings.

evidence.toml holds that knowledge: the usual rating for a size, and the usual range, or *band*, of
each field. `fitting` and `column_choice` use `ColumnEvidence` to test what a header suggests.

The file is loaded as `BEARING_FACTS`. This module reads these tables of it:

- "types" has three entries for each bearing type. "k" is the constant in the usual rating. "width"
  is the least, usual and greatest B / (D - d). "static" is the least and greatest C0 / C.
- "powers" has the exponents in the usual rating, for balls and for rollers.
- "bands" has a list of entries for a field. In an entry, "band" is the least and greatest value.
  "over" names another field, by which the value is divided first. "for" lists the types that have
  the field. Each of these keys may be absent.
"""

import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.resources import files
from typing import Any

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.model.basis import ISO, Basis
from bearingrate._kernel.model.bearing_types import element_name, usual_exponent
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, any_of_kind
from bearingrate._kernel.quantities.messages import MessageKind
from bearingrate._kernel.quantities.numbers import read_number, split_number

from .cells import SheetCell, as_text
from .table import SheetColumn, SheetTable, is_missing
from .vocabulary import symbol_of

BEARING_FACTS: dict[str, Any] = tomllib.loads(
    (files(__package__) / "evidence.toml").read_text("utf-8")
)
ROUNDING_TOLERANCE = 0.025  # two roundings of one figure differ by less than this share
_MOST_ROWS = 150  # in a sample
# Positions in a type's "width" and "static" lists. Only "width" has a usual value.
_LEAST, _USUAL, _GREATEST = 0, 1, -1


def unit_of(column: SheetColumn) -> str | None:
    """Return the unit in a column's header, or else in its first cell, or None."""
    with suppress(InputError):
        return column.unit or units.read_unit(split_number(column.first_text)[1]) or None
    return None


def is_c90(column: SheetColumn) -> bool:
    """Return whether a column is headed C90, the rating for 90 million revolutions."""
    return symbol_of(column.name).casefold().endswith("c90")


def finite_median(values: Numbers) -> float:
    """Return the median of the finite values, or NaN if there are none."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan


def share_within(values: Numbers, low: Any, high: Any) -> float | None:
    """Return the share of the values that lie from `low` to `high`.

    Rows in which the value or a bound is unknown do not count. Return None if no row is left.
    """
    known = np.isfinite(values + low + high)
    return float(((low <= values) & (values <= high))[known].mean()) if known.any() else None


class ColumnEvidence:
    """A sample of rows, spread evenly over a table. With `every_row`, it is the whole table.

    Each list or array that a method returns has one item for each row of the sample.
    """

    def __init__(self, table: SheetTable, every_row: bool = False) -> None:
        self.table = table
        self._step = 1 if every_row else 1 + len(table.row_numbers) // _MOST_ROWS
        self.size = len(table.row_numbers[:: self._step])
        # Each row's bearing type and life basis, if known. `SheetMapping` sets them.
        self.types: Sequence[str | None] = [None] * self.size
        self.bases: Sequence[Basis | None] = [None] * self.size
        self.unknown = np.full(self.size, np.nan)
        self._numbers: dict[SheetColumn, Numbers] = {}

    def cells(self, column: SheetColumn) -> list[SheetCell]:
        """Return a column's cells in the sampled rows."""
        return column.cells[:: self._step]

    def texts(self, column: SheetColumn) -> list[str]:
        """Return a column's cells as text, with "" for a missing value."""
        return ["" if is_missing(cell) else as_text(cell) for cell in self.cells(column)]

    def numbers(self, column: SheetColumn | None) -> Numbers:
        """Return a column's numbers in its own unit, with NaN for a cell that holds none."""
        if column is None:
            return self.unknown
        if column not in self._numbers:
            unit = unit_of(column) or ""
            values = {cell: self._number(cell, column, unit) for cell in set(self.cells(column))}
            self._numbers[column] = np.array([values[cell] for cell in self.cells(column)], float)
        return self._numbers[column]

    def _number(self, cell: SheetCell, column: SheetColumn, unit: str) -> float:
        """Return one cell's number in `unit`, or NaN if it cannot be read.

        If its decimal mark is ambiguous, the mark is read as a point. The number is then not
        converted: any unit that the cell itself states is dropped.
        """
        try:
            return self.table.quantity(cell, column, unit).to(unit)
        except InputError as error:
            if not any_of_kind(error.faults, MessageKind.AMBIGUOUS_NUMBER):
                return np.nan
        with suppress(InputError):  # `catalogue` asks for the decimal mark later
            return read_number(split_number(as_text(cell))[0], ".")
        return np.nan

    def numbers_in(
        self, column: SheetColumn | None, default_unit: str | None, into: str
    ) -> Numbers:
        """Return a column's numbers in the unit `into`.

        `default_unit` is for a column that states none. With either unit missing, the numbers
        are not converted.
        """
        unit = column and (unit_of(column) or default_unit)
        return self.numbers(column) * (units.factor(unit, into) if unit and into else 1)

    def factors_to_iso(self, column: SheetColumn | None) -> Numbers:
        """Return the factors that convert a column of ratings to a million revolutions."""
        bases = [Basis.parse("c90")] * self.size if column and is_c90(column) else self.bases
        lives = [(basis and basis.revolutions) or ISO.revolutions for basis in bases]
        exponents = [float(usual_exponent(name or "")) for name in self.types]
        life_ratios = np.array(lives, float) / ISO.revolutions
        return np.array([load_ratio(*pair) for pair in zip(life_ratios, exponents, strict=True)])

    def has_type(self, kinds: Sequence[str]) -> bool:
        """Return whether some row is of one of these kinds.

        A kind is a bearing type, or "ball" or "roller" for every type with such rolling elements.
        """
        return any(name and {name, element_name(name)} & {*kinds} for name in set(self.types))

    def _usual_for_type(self, key: str, index: int | None = None) -> Numbers:
        """Return the figure `key` of evidence.toml for each row's type, or NaN if there is none.

        If the figure is a list, `index` picks an item.
        """
        figures = []
        for bearing_type in self.types:
            figure = bearing_type and BEARING_FACTS["types"][bearing_type][key]
            if not figure:
                figures.append(np.nan)
            elif index is None:
                figures.append(figure)
            else:
                figures.append(figure[index])
        return np.array(figures)

    def width_range(self) -> tuple[Numbers, Numbers]:
        """Return the least and the greatest B / (D - d) that is usual for each row's type."""
        return self._usual_for_type("width", _LEAST), self._usual_for_type("width", _GREATEST)

    def usual_width_ratio(self) -> Numbers:
        """Return the B / (D - d) that is typical of each row's type."""
        return self._usual_for_type("width", _USUAL)

    def static_range(self) -> tuple[Numbers, Numbers]:
        """Return the least and the greatest C0 / C that is usual for each row's type."""
        return self._usual_for_type("static", _LEAST), self._usual_for_type("static", _GREATEST)

    def usual_rating(self, sizes: Mapping[str, Numbers]) -> Numbers:
        """Return the dynamic rating in N that is usual for each row's type and sizes in mm.

        It is k times powers of D - d, D + d and B. A row with no width gets the usual one.
        """
        bore, outside = sizes["bore"], sizes["outside_diameter"]
        section = np.where(outside > bore, outside - bore, np.nan)
        width = np.where(sizes["width"] > 0, sizes["width"], section * self.usual_width_ratio())
        rating = self._usual_for_type("k")
        for name, base in (("section", section), ("pitch", outside + bore), ("width", width)):
            powers = [
                BEARING_FACTS["powers"][element_name(kind or "")][name] for kind in self.types
            ]
            rating = rating * abs(base) ** np.array(powers)
        return rating

    def field_applies(self, field: str) -> bool:
        """Return whether a field makes sense for the rows' types. True if no type is known."""
        kinds = [entry["for"] for entry in BEARING_FACTS["bands"].get(field, ()) if "for" in entry]
        return not any(self.types) or all(map(self.has_type, kinds))

    def share_in_band(
        self, field: str, values: Numbers, others: Mapping[str, Numbers]
    ) -> float | None:
        """Return the share of the rows in which a field lies in its band, or None if untested.

        If the field has several bands, this is the least share. A band may be for the ratio to
        another field, whose values are in `others`. The share is 0 if no row's type has the field.
        """
        if not self.field_applies(field):
            return 0
        shares = []
        for entry in BEARING_FACTS["bands"].get(field, ()):
            if "band" in entry:
                divisor = others.get(entry["over"], self.unknown) if "over" in entry else 1
                shares.append(share_within(values / divisor, *entry["band"]))
        return min((share for share in shares if share is not None), default=None)
