"""Tables with fixed columns, such as endurance lives and duty cycles."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import (
    Faults,
    InputError,
    any_of_kind,
    count_text,
    join_words,
)
from bearingrate._kernel.quantities.messages import MessageKind

from .cells import SheetCell, as_text, refuse_ditto_mark, refuse_error, refuse_total
from .table import SheetColumn, SheetTable, is_missing, read_table, rows_named, split_header

T = TypeVar("T")

_NOTE = re.compile(
    r"(?i)(note|remark|comment|description|name|label|step|case)s?|id|no\.?|#"
    r"|bemerkung(en)?|kommentar|примечани[ея]|комментарий"
)
# What a header says of its numbers besides a unit: time [%], time in %, time (h:mm)
_NOTATION = re.compile(r"(?:,? in |, ?| ?/ ?| ?)[\[(]? ?(?:%|[hm]{1,2}(?::[ms]{2}){1,2}) ?[\])]?$")
_DIGITS = re.compile(r"[\d.,+-]")
_MOST_ALIKE = 5

Values = Sequence[float] | NDArray[np.float64]


class Numbers(NamedTuple, Generic[T]):
    """A column's `values`, and the reader's answer for each row `read` and for a plain `one`."""

    values: NDArray[np.float64]
    read: dict[int, T]
    one: T | None = None


def ends_in_sum(values: Values, within: float = 1e-4) -> bool:
    """Whether the last value is the sum of two or more before it."""
    return len(values) > 2 and math.isclose(values[-1], np.sum(values[:-1]), rel_tol=within)


def _of_one(numbers: NDArray[np.float64], reader: Callable[[float], T]) -> T | None:
    """What a plain 1 is read as, if the reader takes the least and the greatest of `numbers`."""
    if not len(numbers):
        return None
    try:
        reader(float(numbers.min()))
        reader(float(numbers.max()))
        return reader(1.0 if numbers.any() else 0.0)  # a column of zeros has no unit or form
    except InputError:
        return None


def header_words(header: str) -> str:
    """Return a header in lower case, without its unit or notation."""
    name = split_header(header)[0].casefold().replace("_", " ")
    return " ".join(_NOTATION.sub("", name).split())


class NamedColumns:
    """`names` gives the headers that each column may have, the first being its own name.

    Any other column is refused, as it may hold something that changes the result, unless it is
    a note, its header matches `labels`, or it `is_harmless` beside the known columns. A table that
    is read `in_bulk` gives `numbers` alone.
    """

    def __init__(
        self,
        path: Path,
        names: Mapping[str, tuple[str, ...]],
        labels: str | None = None,
        /,
        in_bulk: bool = False,
        is_harmless: Callable[[SheetColumn, Collection[str]], bool] = lambda column, known: False,
        **options: Any,
    ) -> None:
        def name_of(header: str) -> str | None:
            word = header_words(header)
            return next((name for name, others in names.items() if word in (name, *others)), None)

        def table(in_bulk: bool) -> SheetTable:
            found = read_table(path, lambda text: bool(name_of(text)), in_bulk=in_bulk, **options)
            numeric = [column for column in found.columns if name_of(column.header)]
            found.learn_decimal(numeric)
            if found.bulk_is_like_the_head(numeric):
                return found
            with notices.silencing_warnings():  # they have been given once
                return table(in_bulk=False)

        self.path, self._names, self.table = path, list(names), table(in_bulk)
        self.faults = Faults()
        self.columns: dict[str, SheetColumn] = {}
        self.notes: list[SheetColumn] = []
        strays = []
        for column in self.table.columns:
            if name := name_of(column.header):
                if self.columns.setdefault(name, column) is not column:
                    raise InputError(f"two columns hold the {name}; remove one")
            elif _NOTE.fullmatch(column.header) or (labels and re.fullmatch(labels, column.header)):
                self.notes.append(column)
            else:
                strays.append(column)
        if harmless := [column for column in strays if is_harmless(column, self.columns)]:
            self.notes += harmless
            notices.warn(f"{path}: {self._unread(harmless)}")
        if refused := [column for column in strays if column not in harmless]:
            self.faults.add(f"{self._unread(refused)}. Rename it, remove it, or head it 'note'")
        self._check_rows()

    def _check_rows(self) -> None:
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
            notices.warn_of_doubt(f"{self.path}: {self.table.hidden_note()}")
        if passed := self.table.passed_over:
            notices.warn(f"{self.path}: passed over {rows_named(passed)}: titles, notes or headers")

    def _unread(self, strays: Sequence[SheetColumn]) -> str:
        labels = join_words(column.label for column in strays)
        return f"{labels} is not read; the columns are {join_words(self._names)}"

    def read(
        self,
        name: str,
        reader: Callable[[SheetCell, SheetColumn], T],
        default: T | None = None,
        *,
        adds_up: bool = False,
    ) -> list[Any]:
        """A column's values. Without a `default` the column and each of its cells must be there.

        If the rows' values add up, as times do, a cell that is merged over several is refused.
        """
        if name not in self.columns:
            return [self._in_place_of(name, default)] * self.table.size
        cells = enumerate(self.columns[name].cells)
        return list(self._each(name, cells, reader, default, adds_up).values())

    def numbers(
        self,
        name: str,
        reader: Callable[[SheetCell, SheetColumn], T],
        default: T | None = None,
        *,
        adds_up: bool = False,
        value: Callable[[Any], float] = float,
    ) -> Numbers[T]:
        """As `read`, for a `reader` whose `value` is in proportion to a plain number."""
        table, column = self.table, self.columns.get(name)
        if column is None:
            return Numbers(np.full(table.size, value(self._in_place_of(name, default))), {})
        known = {} if table.merged else table.plain_numbers(column)
        plain = np.array([known.get(cell, math.nan) for cell in column.cells])
        if table.bulk:
            plain = np.concatenate([plain, table.bulk.values[:, column.index]])
        one = _of_one(plain[~np.isnan(plain)], lambda cell: reader(cell, column))
        values = plain * (math.nan if one is None else value(one))
        cells = (
            (row, column.cells[row] if row < len(column.cells) else float(plain[row]))
            for row in np.flatnonzero(np.isnan(values)).tolist()
        )
        read = self._each(name, cells, reader, default, adds_up)
        values[list(read)] = list(map(value, read.values()))
        return Numbers(values, read, one)

    def _in_place_of(self, name: str, default: T | None) -> T:
        if default is None:
            missing = f"there is no column headed {name!r}; add it in the first row"
            raise InputError(missing, *self.faults.found)
        return default

    def _each(
        self,
        name: str,
        cells: Iterable[tuple[int, SheetCell]],
        reader: Callable[[SheetCell, SheetColumn], T],
        default: T | None,
        adds_up: bool,
    ) -> dict[int, T]:
        """The value of each row that has one. The others are among the faults."""
        column, found = self.columns[name], {}
        faulty: dict[str, list[tuple[int, InputError]]] = {}

        @lru_cache(maxsize=None, typed=True)  # 0.5 and 50 % are equal, but are not read alike
        def value(cell: SheetCell) -> T:
            refuse_error(cell)
            refuse_ditto_mark(cell)
            if isinstance(cell, str):
                refuse_total(cell)
            if not is_missing(cell):
                return reader(cell, column)
            if default is None:
                raise InputError("it is empty; fill it in, or remove the row")
            return default

        for row, cell in cells:
            number = self.table.number_of(row)
            try:
                if self.table.merged:
                    self._refuse_merged(name, number, column, adds_up)
                found[row] = value(cell)
            except InputError as error:
                faulty.setdefault(_DIGITS.sub("", str(error)), []).append((number, error))
        for alike in faulty.values():
            self._add_faults(column, alike)
        return found

    def _add_faults(self, column: SheetColumn, alike: list[tuple[int, InputError]]) -> None:
        """A fault that many rows share is said once."""
        if len(alike) <= _MOST_ALIKE:
            for number, error in alike:
                self.faults.found += error.within(f"row {number}", f"column {column.label}").faults
            return
        text = str(alike[0][1])
        if any_of_kind(alike[0][1].faults, MessageKind.NO_UNIT):
            text += f"; or give it once, in a header like '{column.name} [UNIT]'"
        self.faults.add(text, rows_named([n for n, _ in alike]), f"column {column.label}")

    def _refuse_merged(self, name: str, number: int, column: SheetColumn, adds_up: bool) -> None:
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
            return [False] * self.table.size
        head = [not is_missing(cell) for cell in self.columns[name].cells]
        return head + [True] * (self.table.size - len(head))

    def doubt_sums(self, columns: Sequence[Values]) -> bool:
        """Warn of a last row that sums each column, unless so few numbers may do so by chance."""
        last = self.table.size - 1
        if max(len(columns), last) > 2 and all(map(ends_in_sum, columns)):
            self.doubt_row(last, "is the sum of the rows above")
            return True
        return False

    def doubt_row(self, row: int, why: str, what: str = "their total") -> None:
        notices.warn_of_doubt(
            f"{self.path}: row {self.table.number_of(row)} {why}, and is read like them; remove it "
            f"if it is {what}"
        )

    def report_gaps(self, name: str, what: str, taken_as: str) -> None:
        """Say where a column's empty cells were given a default."""
        if name not in self.columns:
            return
        cells = zip(self.table.numbers, self.columns[name].cells, strict=True)
        if gaps := [number for number, cell in cells if is_missing(cell)]:
            where = f"{count_text(len(gaps), 'row')}, from row {gaps[0]}"
            notices.warn_of_doubt(
                f"{self.path}: the {what} is empty in {where}; it is taken as {taken_as}"
            )
