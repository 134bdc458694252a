"""Small tables with fixed columns, such as endurance lives and duty cycles."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from ..._quantities import notices
from ..._quantities.errors import Faults, InputError, counted, listed
from .cells import Cell, as_text, refuse_error, refuse_total
from .table import Column, Table, is_missing, read_table, rows_named, split_header

T = TypeVar("T")

_NOTE = re.compile(
    r"(?i)(note|remark|comment|description|name|label|step|case)s?|id|no\.?|#"
    r"|bemerkung(en)?|kommentar|примечани[ея]|комментарий"
)
# What a header says of its numbers besides a unit: time [%], time in %, time (h:mm)
_NOTATION = re.compile(r"(?:,? in |, ?| ?/ ?| ?)[\[(]? ?(?:%|[hm]{1,2}(?::[ms]{2}){1,2}) ?[\])]?$")


def ends_in_sum(values: Sequence[float], within: float = 1e-4) -> bool:
    """Whether the last value is the sum of two or more before it."""
    return len(values) > 2 and math.isclose(values[-1], sum(values[:-1]), rel_tol=within)


def _words(header: str) -> str:
    name = split_header(header)[0].casefold().replace("_", " ")
    return " ".join(_NOTATION.sub("", name).split())


class NamedColumns:
    """`names` gives the headers that each column may have, the first being its own name.

    Any other column is refused, as it may hold something that changes the result, unless it is
    a note or its header matches `labels`.
    """

    def __init__(
        self,
        path: Path,
        names: Mapping[str, tuple[str, ...]],
        labels: str | None = None,
        /,
        **options: Any,
    ) -> None:
        def name_of(header: str) -> str | None:
            word = _words(header)
            return next((name for name, others in names.items() if word in (name, *others)), None)

        self.path, self._names = path, list(names)
        self.table: Table = read_table(path, lambda header: bool(name_of(header)), **options)
        self.faults = Faults()
        self.columns: dict[str, Column] = {}
        self.notes: list[Column] = []
        strays = []
        for column in self.table.columns:
            if name := name_of(column.header):
                if self.columns.setdefault(name, column) is not column:
                    raise InputError(f"two columns hold the {name}; remove one")
            elif _NOTE.fullmatch(column.header) or (labels and re.fullmatch(labels, column.header)):
                self.notes.append(column)
            else:
                strays.append(column)
        if strays:
            self.faults.add(self.unread(strays))
        self.table.learn_decimal(self.columns.values())
        for number in sorted(self.table.overlong):
            self.faults.add(
                "it has more cells than there are headers; check its commas", f"row {number}"
            )
        if not self.table.numbers:
            raise InputError("there are no rows under the header; check the file")
        for column in self.notes:
            for number, cell in zip(self.table.numbers, column.cells, strict=True):
                try:
                    refuse_total(as_text(cell))
                except InputError as error:
                    self.faults.found += error.within(f"row {number}").faults
        if self.table.hidden:
            notices.doubt(f"{path}: {self.table.hidden_note()}")
        if passed := self.table.passed_over:
            notices.warn(f"{path}: passed over {rows_named(passed)}: titles, notes or headers")

    def unread(self, strays: Sequence[Column]) -> str:
        labels = listed(column.label for column in strays)
        return (
            f"{labels} is not read; the columns are {listed(self._names)}. "
            "Rename it, remove it, or head it 'note'"
        )

    def read(
        self,
        name: str,
        reader: Callable[[Cell, Column], T],
        default: T | None = None,
        *,
        adds_up: bool = False,
        plain: Callable[[float], T] | None = None,
    ) -> list[Any]:
        """A column's values. Without a `default` the column and each of its cells must be there.

        If the rows' values add up, as times do, a cell that is merged over several is refused.
        `plain` is a short cut for `reader`, for the numbers above zero that have no unit or sign.
        """
        column = self.columns.get(name)
        if column is None:
            if default is None:
                missing = f"there is no column headed {name!r}; add it in the first row"
                raise InputError(missing, *self.faults.found)
            return [default] * len(self.table.numbers)

        @lru_cache(maxsize=None, typed=True)  # 0.5 and 50 % are equal, but are not read alike
        def value(cell: Cell) -> T:
            refuse_error(cell)
            if not is_missing(cell):
                return reader(cell, column)
            if default is None:
                raise InputError("it is empty; fill it in, or remove the row")
            return default

        numbers = self.table.plain_numbers(column) if plain else {}
        known = {cell: plain(n) for cell, n in numbers.items() if plain and n > 0}
        found = []
        for number, cell in zip(self.table.numbers, column.cells, strict=True):
            try:
                if self.table.merged:
                    self._refuse_merged(name, number, column, adds_up)
                found.append(known[cell] if cell in known else value(cell))
            except InputError as error:
                self.faults.found += error.within(f"row {number}", f"column {column.label}").faults
        return found

    def _refuse_merged(self, name: str, number: int, column: Column, adds_up: bool) -> None:
        origin = self.table.merged.get((number - 1, column.index))
        if origin is None:
            return
        if origin[1] != column.index:
            raise InputError(f"it is merged with another column; give the {name} its own cell")
        if adds_up:
            raise InputError(
                f"it is merged with row {origin[0] + 1}, so the {name} may be each row's or "
                f"theirs together; unmerge it, and give each row its own {name}"
            )

    def filled(self, name: str) -> list[bool]:
        """Whether each row has a value in a column."""
        if name not in self.columns:
            return [False] * len(self.table.numbers)
        return [not is_missing(cell) for cell in self.columns[name].cells]

    def doubt_sums(self, columns: Sequence[Sequence[float]]) -> None:
        """Warn of a last row that sums each column, unless so few numbers may do so by chance."""
        if max(len(columns), len(self.table.numbers) - 1) > 2 and all(map(ends_in_sum, columns)):
            notices.doubt(
                f"{self.path}: row {self.table.numbers[-1]} is the sum of the rows above, and is "
                "read like them; remove it if it is their total"
            )

    def report_gaps(self, name: str, what: str, taken_as: str) -> None:
        """Say where a column's empty cells were given a default."""
        if name not in self.columns:
            return
        cells = zip(self.table.numbers, self.columns[name].cells, strict=True)
        if gaps := [number for number, cell in cells if is_missing(cell)]:
            where = f"{counted(len(gaps), 'row')}, from row {gaps[0]}"
            notices.doubt(f"{self.path}: the {what} is empty in {where}; it is taken as {taken_as}")
