"""Read the cells of one catalogue column as the values of a bearing's field.

`catalogue` uses this for each column, after `column_choice` has said which field it holds.
"""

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
from .mapping import FieldSource
from .proposals import FIELD_KINDS
from .table import SheetTable, is_missing

# The readers of the text fields that are not in BEARING_FIELDS.
_TEXT_READERS: dict[str, Callable[[str], Any]] = {
    "id": read_designation,
    "basis": read_dynamic_basis,
    "exponent": read_exponent,
}


class FieldColumn:
    """A column of a table, together with the field that it holds."""

    def __init__(self, table: SheetTable, field: str, source: FieldSource) -> None:
        self.table, self.field, self.source, self.column = table, field, source, source.column

    def values(self, cells: Sequence[SheetCell]) -> list[Any]:
        """Return each cell's value: None if it is empty, or the `InputError` if it is bad."""

        @lru_cache(maxsize=None, typed=True)  # 0.5 and 50 % are equal, but are not read alike
        def value(cell: SheetCell) -> Any:
            """Return one cell's value, None or error. Equal cells are read only once."""
            try:
                refuse_error(cell)
                return None if is_missing(cell) else self._value(cell)
            except InputError as error:
                return error

        plain_values = map(self._plain_values().get, cells)
        return [
            value(cell) if plain is None else plain
            for plain, cell in zip(plain_values, cells, strict=True)
        ]

    def is_zero(self, cell: SheetCell) -> bool:
        """Return whether a cell holds the number 0."""
        try:
            return self.table.as_written(cell, self.column, "").value == 0
        except InputError:
            return False

    def _value(self, cell: SheetCell) -> Any:
        """Return the value of one cell that is not empty, or raise `InputError`."""
        field, unit = self.field, self.source.unit
        if field in FIELD_KINDS or (field.startswith(EXTRA) and unit):
            quantity = self.table.quantity(cell, self.column, unit or "")
            if field in BEARING_FIELDS:
                return BEARING_FIELDS[field].read(quantity)
            return read_load(quantity) if field == "rating" else str(quantity)
        if field.startswith(EXTRA):
            return self._extra(cell)
        refuse_ditto_mark(cell)
        read = (
            BEARING_FIELDS[field].read if field in BEARING_FIELDS else _TEXT_READERS.get(field, str)
        )
        return read(as_text(cell))

    def _extra(self, cell: SheetCell) -> Extra:
        """Return a cell of an extra column: a number if it clearly is one, or else its text."""
        # Text with a leading zero, such as 007, or with a letter is kept as it is written.
        if isinstance(cell, str) and not re.match(r"0\d|.*[^\d\s.,'-]", cell):
            try:
                cell = read_number(cell, self.column.decimal or self.table.decimal)
            except InputError:
                return cell
        if isinstance(cell, str) or not abs(cell) < 1e15:
            return as_text(cell)
        return int(cell) if cell.is_integer() else float(cell)

    def _plain_values(self) -> dict[SheetCell, Any]:
        """Return the value of each cell that holds only a number, by cell.

        These are read together, for speed. Only the least and the greatest are checked, because if
        they are in range then all are. If they are not, the result is empty. It is also empty
        for a field of text or of whole numbers, as each of its cells needs its own check.
        """
        field = self.field
        if field not in FIELD_KINDS or (field in BEARING_FIELDS and BEARING_FIELDS[field].whole):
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
        quantities = instances_from_columns(
            type(least), len(numbers), value=numbers.values(), unit=repeat(least.unit)
        )
        return dict(zip(numbers, quantities, strict=True))
