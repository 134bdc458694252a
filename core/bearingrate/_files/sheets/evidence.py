"""A sheet's columns as numbers, and how well they fit what is known of bearings."""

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

KNOWN: dict[str, Any] = tomllib.loads((files(__package__) / "evidence.toml").read_text("utf-8"))
AGREE = 0.025  # two roundings of one figure
_MOST_ROWS = 150


def unit_of(column: SheetColumn) -> str | None:
    """The unit in its header, or else in its first cell."""
    with suppress(InputError):
        return column.unit or units.read_unit(split_number(column.first_text)[1]) or None
    return None


def is_c90(column: SheetColumn) -> bool:
    return symbol_of(column.name).casefold().endswith("c90")


def middle(values: Numbers) -> float:
    """The median of the values that are known, or NaN."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan


def share_within(values: Numbers, low: Any, high: Any) -> float | None:
    """Of the rows in which it can be told; None if there are none."""
    known = np.isfinite(values + low + high)
    return float(((low <= values) & (values <= high))[known].mean()) if known.any() else None


class ColumnEvidence:
    """Some rows, spread over the table. `types` and `bases` have each one's, if they are known."""

    def __init__(self, table: SheetTable, every_row: bool = False) -> None:
        self.table = table
        self._step = 1 if every_row else 1 + len(table.numbers) // _MOST_ROWS
        self.size = len(table.numbers[:: self._step])
        self.types: Sequence[str | None] = [None] * self.size
        self.bases: Sequence[Basis | None] = [None] * self.size
        self.unknown = np.full(self.size, np.nan)
        self._numbers: dict[SheetColumn, Numbers] = {}

    def cells(self, column: SheetColumn) -> list[SheetCell]:
        return column.cells[:: self._step]

    def texts(self, column: SheetColumn) -> list[str]:
        return ["" if is_missing(cell) else as_text(cell) for cell in self.cells(column)]

    def numbers(self, column: SheetColumn | None) -> Numbers:
        """In the column's own unit, with NaN for a cell that holds no number."""
        if column is None:
            return self.unknown
        if column not in self._numbers:
            unit = unit_of(column) or ""
            values = {cell: self._number(cell, column, unit) for cell in set(self.cells(column))}
            self._numbers[column] = np.array([values[cell] for cell in self.cells(column)], float)
        return self._numbers[column]

    def _number(self, cell: SheetCell, column: SheetColumn, unit: str) -> float:
        try:
            return self.table.quantity(cell, column, unit).to(unit)
        except InputError as error:
            if not any_of_kind(error.faults, MessageKind.AMBIGUOUS_NUMBER):
                return np.nan
        with suppress(InputError):  # the reader asks about it later
            return read_number(split_number(as_text(cell))[0], ".")
        return np.nan

    def measured(self, column: SheetColumn | None, unit: str | None, into: str) -> Numbers:
        """`unit` is for a column that states none."""
        own = column and (unit_of(column) or unit)
        return self.numbers(column) * (units.factor(own, into) if own and into else 1)

    def to_iso(self, column: SheetColumn | None) -> Numbers:
        """What a column of ratings is multiplied by, to be for a million revolutions."""
        bases = [Basis.parse("c90")] * self.size if column and is_c90(column) else self.bases
        lives = [(basis and basis.revolutions) or ISO.revolutions for basis in bases]
        powers = [float(usual_exponent(name or "")) for name in self.types]
        longer = np.array(lives, float) / ISO.revolutions
        return np.array([load_ratio(*pair) for pair in zip(longer, powers, strict=True)])

    def is_for(self, kinds: Sequence[str]) -> bool:
        """Whether some row is of one of these types, or has such balls or rollers."""
        return any(name and {name, element_name(name)} & {*kinds} for name in set(self.types))

    def by_type(self, key: str, place: int | None = None) -> Numbers:
        values = (name and KNOWN["types"][name][key] for name in self.types)
        return np.array([np.nan if not v else v if place is None else v[place] for v in values])

    def usual_rating(self, sizes: Mapping[str, Numbers]) -> Numbers:
        """In N, for sizes in mm."""
        bore, outside = sizes["bore"], sizes["outside_diameter"]
        section = np.where(outside > bore, outside - bore, np.nan)
        width = np.where(sizes["width"] > 0, sizes["width"], section * self.by_type("width", 1))
        found = self.by_type("k")
        for name, base in (("section", section), ("pitch", outside + bore), ("width", width)):
            powers = [KNOWN["powers"][element_name(each or "")][name] for each in self.types]
            found = found * abs(base) ** np.array(powers)
        return found

    def has_a_use_for(self, field: str) -> bool:
        """Whether a field makes sense for the types, if they are known."""
        kinds = [rule["for"] for rule in KNOWN["bands"].get(field, ()) if "for" in rule]
        return not any(self.types) or all(map(self.is_for, kinds))

    def in_band(self, field: str, values: Numbers, others: Mapping[str, Numbers]) -> float | None:
        """The least share of the rows that is inside one of a field's bands; None if untested."""
        if not self.has_a_use_for(field):
            return 0
        shares = []
        for rule in KNOWN["bands"].get(field, ()):
            if "band" in rule:
                divisor = others.get(rule["over"], self.unknown) if "over" in rule else 1
                shares.append(share_within(values / divisor, *rule["band"]))
        return min((share for share in shares if share is not None), default=None)
