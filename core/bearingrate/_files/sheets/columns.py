"""Read tables whose columns have fixed names, such as endurance lives and duty cycles.

The readers in `_sizing` and `_endurance` use `NamedColumns`. It builds on `table`, as a catalogue
does, but here the headers alone say what each column holds. The *bulk* of a table is the tail of a
long file of plain numbers, which `bulk` reads at once.
"""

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
from .table import SheetColumn, SheetTable, is_missing, read_table, rows_text, split_header

T = TypeVar("T")

_NOTE = re.compile(
    r"(?i)(note|remark|comment|description|name|label|step|case)s?|id|no\.?|#"
    r"|bemerkung(en)?|kommentar|примечани[ея]|комментарий"
)
# What a header says of its numbers besides a unit: time [%], time in %, time (h:mm)
_NOTATION = re.compile(r"(?:,? in |, ?| ?/ ?| ?)[\[(]? ?(?:%|[hm]{1,2}(?::[ms]{2}){1,2}) ?[\])]?$")
_DIGITS = re.compile(r"[\d.,+-]")
_MOST_ALIKE = 5  # if more rows than this have the same fault, it is reported once

FloatValues = Sequence[float] | NDArray[np.float64]


class ColumnNumbers(NamedTuple, Generic[T]):
    """The result of `NamedColumns.numbers`."""

    values: NDArray[np.float64]  # one for each row
    results_by_row: dict[int, T]  # the reader's result for each row that had to be read by itself
    # The reader's result for a plain 1, which scales all the other rows. It is for a plain 0 if
    # all the plain numbers are 0, and is None if no row was scaled.
    result_for_one: T | None = None


def ends_in_sum(values: FloatValues, within: float = 1e-4) -> bool:
    """Return whether the last value is the sum of all the others, which must be two or more.

    `within` is the relative tolerance.
    """
    return len(values) > 2 and math.isclose(values[-1], np.sum(values[:-1]), rel_tol=within)


def _read_plain_one(numbers: NDArray[np.float64], reader: Callable[[float], T]) -> T | None:
    """Return the reader's result for a plain 1, or for a plain 0 if all the `numbers` are 0.

    Return None if there are no `numbers`, or if the reader refuses the least or the greatest.
    """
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
    """A table whose columns are found by name. Faults of its cells are collected in `faults`.

    `names` maps each column's name to the other headers that it may have. `options` go to
    `read_table`. A table that is read `in_bulk` must be read with `numbers`, and not with `read`.
    Its *head* is the first rows, which are split into cells, and the *bulk* is all the rest.

    Any other column is refused, because it may hold something that changes the result. The
    exceptions are a column of notes, one whose header matches the pattern `labels`, and one that
    `is_harmless` accepts beside the known columns.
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
            """Return the name of the column that a header stands for, or None."""
            word = header_words(header)
            return next((name for name, others in names.items() if word in (name, *others)), None)

        def load_table(in_bulk: bool) -> SheetTable:
            """Read the table. Read it again cell by cell if its bulk differs from its head."""
            table = read_table(path, lambda text: bool(name_of(text)), in_bulk=in_bulk, **options)
            numeric = [column for column in table.columns if name_of(column.header)]
            table.learn_decimal(numeric)
            if table.bulk_is_like_the_head(numeric):
                return table
            with notices.silencing_warnings():  # they have been given once
                return load_table(in_bulk=False)

        self.path = path
        self._names = list(names)
        self.table = load_table(in_bulk)
        self.faults = Faults()
        self.columns: dict[str, SheetColumn] = {}
        self.notes: list[SheetColumn] = []
        unknown_columns = []
        for column in self.table.columns:
            if name := name_of(column.header):
                if self.columns.setdefault(name, column) is not column:
                    raise InputError(f"two columns hold the {name}; remove one")
            elif _NOTE.fullmatch(column.header) or (labels and re.fullmatch(labels, column.header)):
                self.notes.append(column)
            else:
                unknown_columns.append(column)
        if harmless := [column for column in unknown_columns if is_harmless(column, self.columns)]:
            self.notes += harmless
            notices.warn(f"{path}: {self._unread_text(harmless)}")
        if refused := [column for column in unknown_columns if column not in harmless]:
            self.faults.add(
                f"{self._unread_text(refused)}. Rename it, remove it, or head it 'note'"
            )
        self._check_rows()

    def _check_rows(self) -> None:
        """Add faults for overlong rows and totals, and warn of hidden and skipped rows.

        Raise `InputError` if there are no rows.
        """
        for number in sorted(self.table.overlong):
            self.faults.add(
                "it has more cells than there are headers; check its commas", f"row {number}"
            )
        if not self.table.row_numbers:
            raise InputError("there are no rows under the header; check the file")
        for column in self.notes:
            for number, cell in zip(self.table.row_numbers, column.cells, strict=True):
                try:
                    refuse_total(as_text(cell))
                except InputError as error:
                    self.faults.faults += error.within(f"row {number}").faults
        if self.table.hidden:
            notices.warn_of_doubt(f"{self.path}: {self.table.hidden_note()}")
        if passed := self.table.skipped_rows:
            notices.warn(f"{self.path}: passed over {rows_text(passed)}: titles, notes or headers")

    def _unread_text(self, unknown_columns: Sequence[SheetColumn]) -> str:
        """Return the message that some columns are not read."""
        labels = join_words(column.label for column in unknown_columns)
        return f"{labels} is not read; the columns are {join_words(self._names)}"

    def read(
        self,
        name: str,
        reader: Callable[[SheetCell, SheetColumn], T],
        default: T | None = None,
        *,
        adds_up: bool = False,
    ) -> list[Any]:
        """Return a column's values, as `reader` gives them for each cell.

        Without a `default`, the column and each of its cells must be there. If the rows' values add
        up, as times do, pass `adds_up`, so that a cell merged over several rows is refused.
        A bad cell is added to `faults` and left out, so the list is then shorter than the table.
        """
        if name not in self.columns:
            return [self._default_for_missing_column(name, default)] * self.table.size
        cells = enumerate(self.columns[name].cells)
        return list(self._read_cells(name, cells, reader, default, adds_up).values())

    def numbers(
        self,
        name: str,
        reader: Callable[[SheetCell, SheetColumn], T],
        default: T | None = None,
        *,
        adds_up: bool = False,
        value: Callable[[Any], float] = float,
    ) -> ColumnNumbers[T]:
        """Return a column's values as an array. This is a quicker form of `read`.

        `value` turns the reader's result into a float, which must be proportional to the number in
        the cell. So the plain numbers are scaled together, and only other cells go through
        `reader`. A bad cell is added to `faults`, and its value is NaN.
        """
        table, column = self.table, self.columns.get(name)
        if column is None:
            return ColumnNumbers(
                np.full(table.size, value(self._default_for_missing_column(name, default))), {}
            )
        number_in_cell = {} if table.merged else table.plain_numbers(column)
        plain = np.array([number_in_cell.get(cell, math.nan) for cell in column.cells])
        if table.bulk:
            plain = np.concatenate([plain, table.bulk.values[:, column.index]])
        one = _read_plain_one(plain[~np.isnan(plain)], lambda cell: reader(cell, column))
        values = plain * (math.nan if one is None else value(one))
        other_cells = (
            (row, column.cells[row] if row < len(column.cells) else float(plain[row]))
            for row in np.flatnonzero(np.isnan(values)).tolist()
        )
        read = self._read_cells(name, other_cells, reader, default, adds_up)
        values[list(read)] = list(map(value, read.values()))
        return ColumnNumbers(values, read, one)

    def _default_for_missing_column(self, name: str, default: T | None) -> T:
        """Return the default for a column that is missing, or raise `InputError` if it has none."""
        if default is None:
            missing = f"there is no column headed {name!r}; add it in the first row"
            raise InputError(missing, *self.faults.faults)
        return default

    def _read_cells(
        self,
        name: str,
        cells: Iterable[tuple[int, SheetCell]],
        reader: Callable[[SheetCell, SheetColumn], T],
        default: T | None,
        adds_up: bool,
    ) -> dict[int, T]:
        """Return the value of each of `cells` by its row. Add a fault for each bad cell."""
        column, values = self.columns[name], {}
        errors_by_cause: dict[str, list[tuple[int, InputError]]] = {}

        @lru_cache(maxsize=None, typed=True)  # 0.5 and 50 % are equal, but are not read alike
        def value(cell: SheetCell) -> T:
            """Return one cell's value, or raise `InputError`. Equal cells are read only once."""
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
                values[row] = value(cell)
            except InputError as error:
                cause = _DIGITS.sub("", str(error))
                errors_by_cause.setdefault(cause, []).append((number, error))
        for alike in errors_by_cause.values():
            self._add_faults(column, alike)
        return values

    def _add_faults(self, column: SheetColumn, errors: list[tuple[int, InputError]]) -> None:
        """Add errors that have one cause: each by itself if they are few, or else as one."""
        if len(errors) <= _MOST_ALIKE:
            for number, error in errors:
                self.faults.faults += error.within(f"row {number}", f"column {column.label}").faults
            return
        _, first_error = errors[0]
        text = str(first_error)
        if any_of_kind(first_error.faults, MessageKind.NO_UNIT):
            text += f"; or give it once, in a header like '{column.name} [UNIT]'"
        self.faults.add(text, rows_text([number for number, _ in errors]), f"column {column.label}")

    def _refuse_merged(self, name: str, number: int, column: SheetColumn, adds_up: bool) -> None:
        """Raise `InputError` for a cell merged across columns, or down rows that add up."""
        origin = self.table.merged.get((number - 1, column.index))
        if origin is None:
            return
        origin_row, origin_column = origin
        if origin_column != column.index:
            raise InputError(f"it is merged with another column; give the {name} its own cell")
        if adds_up:
            raise InputError(
                f"it is merged with row {origin_row + 1}, so the {name} may be each row's or "
                f"theirs together; unmerge it, and give each row its own {name}"
            )

    def filled(self, name: str) -> list[bool]:
        """Return, for each row, whether it has a value in a column."""
        if name not in self.columns:
            return [False] * self.table.size
        head = [not is_missing(cell) for cell in self.columns[name].cells]
        return head + [True] * (self.table.size - len(head))

    def warn_if_last_row_is_sum(self, columns: Sequence[FloatValues]) -> bool:
        """Warn if the last row is the sum of each column, and return whether it warned.

        There is no warning for so few numbers that they may add up by chance.
        """
        last = self.table.size - 1
        if max(len(columns), last) > 2 and all(map(ends_in_sum, columns)):
            self.warn_of_row(last, "is the sum of the rows above")
            return True
        return False

    def warn_of_row(self, row: int, why: str, what: str = "their total") -> None:
        """Warn that a row may be `what`, such as a total, and not data.

        `why` gives the reason to think so, such as "is the sum of the rows above".
        """
        notices.warn_of_doubt(
            f"{self.path}: row {self.table.number_of(row)} {why}, and is read like them; remove it "
            f"if it is {what}"
        )

    def report_gaps(self, name: str, what: str, taken_as: str) -> None:
        """Warn of a column's empty cells, which were given the default `taken_as`.

        `name` is the column's name, and `what` is the word for it in the warning.
        """
        if name not in self.columns:
            return
        cells = zip(self.table.row_numbers, self.columns[name].cells, strict=True)
        if gaps := [number for number, cell in cells if is_missing(cell)]:
            where = f"{count_text(len(gaps), 'row')}, from row {gaps[0]}"
            notices.warn_of_doubt(
                f"{self.path}: the {what} is empty in {where}; it is taken as {taken_as}"
            )
