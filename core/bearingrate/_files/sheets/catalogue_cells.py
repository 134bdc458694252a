"""A column of a catalogue read as the values of a field."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

from bearingrate._kernel.model.basis import read_exponent
from bearingrate._kernel.model.bearing import Extra, read_dynamic_basis, read_load
from bearingrate._kernel.model.columnwise import instances_from_columns
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import read_number
from bearingrate._kernel.quantities.quantity import Quantity

from .cells import SheetCell, as_text, refuse_ditto_mark, refuse_error
from .designations import read_designation
from .proposals import KINDS
from .reading import Source
from .table import SheetTable, is_missing

_OF_TEXT: dict[str, Callable[[str], Any]] = {
    "id": read_designation,
    "basis": read_dynamic_basis,
    "exponent": read_exponent,
}


class FieldColumn:
    def __init__(self, table: SheetTable, field: str, source: Source) -> None:
        self.table, self.field, self.source, self.column = table, field, source, source.column

    def values(self, cells: Sequence[SheetCell]) -> list[Any]:
        """None for an empty cell, and the `InputError` of one that cannot be read."""

        @lru_cache(maxsize=None, typed=True)  # 0.5 and 50 % are equal, but are not read alike
        def value(cell: SheetCell) -> Any:
            try:
                refuse_error(cell)
                return None if is_missing(cell) else self._value(cell)
            except InputError as error:
                return error

        plain = map(self._plain_values().get, cells)
        return [value(cell) if own is None else own for own, cell in zip(plain, cells, strict=True)]

    def is_zero(self, cell: SheetCell) -> bool:
        try:
            return self.table.as_written(cell, self.column, "").value == 0
        except InputError:
            return False

    def _value(self, cell: SheetCell) -> Any:
        field, unit = self.field, self.source.unit
        if field in KINDS or (field.startswith(EXTRA) and unit):
            quantity = self.table.quantity(cell, self.column, unit or "")
            if field in BEARING_FIELDS:
                return BEARING_FIELDS[field].read(quantity)
            return read_load(quantity) if field == "rating" else str(quantity)
        if field.startswith(EXTRA):
            return self._extra(cell)
        refuse_ditto_mark(cell)
        read = BEARING_FIELDS[field].read if field in BEARING_FIELDS else _OF_TEXT.get(field, str)
        return read(as_text(cell))

    def _extra(self, cell: SheetCell) -> Extra:
        """A number, if it plainly is one. Anything else stays as it was typed."""
        if isinstance(cell, str) and not re.match(r"0\d|.*[^\d\s.,'-]", cell):
            try:
                cell = read_number(cell, self.column.decimal or self.table.decimal)
            except InputError:
                return cell
        if isinstance(cell, str) or not abs(cell) < 1e15:
            return as_text(cell)
        return int(cell) if cell.is_integer() else float(cell)

    def _plain_values(self) -> dict[SheetCell, Any]:
        """The plain numbers, read together. If the extremes are in range, all are."""
        field = self.field
        if field not in KINDS or (field in BEARING_FIELDS and BEARING_FIELDS[field].whole):
            return {}
        numbers = self.table.plain_numbers(self.column)
        if not numbers:
            return {}
        try:
            least = self._value(min(numbers, key=numbers.__getitem__))
            self._value(max(numbers, key=numbers.__getitem__))
        except InputError:
            return {}
        if not isinstance(least, Quantity):
            return numbers
        made = instances_from_columns(
            type(least), len(numbers), value=numbers.values(), unit=repeat(least.unit)
        )
        return dict(zip(numbers, made, strict=True))
