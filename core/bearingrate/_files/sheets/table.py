"""The table in a grid: its columns with their units, its rows, and how it writes numbers."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from attrs import define, evolve, field

from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import (
    InputError,
    any_of_kind,
    at,
    join_words,
    unknown_name_text,
)
from bearingrate._kernel.quantities.messages import Message, MessageKind
from bearingrate._kernel.quantities.numbers import (
    DecimalMark,
    decimal_mark_in,
    keyboard_text,
    plain_numbers,
    read_number,
    split_number,
)
from bearingrate._kernel.quantities.quantity import WHOLE_UNITS, Quantity

from .bulk import Bulk
from .cells import DITTO_MARKS, Percent, Place, SheetCell, Shown, as_text, is_error, refuse_error
from .grid import read_grid
from .headers import ColumnHeader, heading_at
from .headers import is_missing as is_missing
from .headers import split_header as split_header

_HEAD_ROWS = 60
_MARKS: dict[str | None, DecimalMark] = {None: None, "point": ".", ".": ".", "comma": ",", ",": ","}


def rows_named(numbers: Sequence[int]) -> str:
    shown = [str(number) for number in numbers[:10]]
    if len(numbers) > 10:
        shown.append(f"{len(numbers) - 10:,} more")
    return f"{'rows' if len(numbers) > 1 else 'row'} {join_words(shown)}"


@define(eq=False)
class SheetColumn:
    """`label` names it in messages and in --map: its header, or #3 if that is not unique.

    `in_per_cent` is whether it is headed with a per cent sign. A column with no unit may have a
    `spanning_unit`, which stands over a column to its left and may be meant for both. If it is
    taken as the `unit`, then `unit_is_inferred`.
    """

    index: int
    header: str
    name: str
    unit: str | None
    label: str = ""
    in_per_cent: bool = False
    cells: list[SheetCell] = field(factory=list, repr=False)
    spanning_unit: str | None = None
    unit_is_inferred: bool = False

    @cached_property
    def texts(self) -> list[str]:
        """Each text that was typed in it, once."""
        return [cell for cell in dict.fromkeys(self.cells) if type(cell) is str]

    @cached_property
    def decimal(self) -> DecimalMark:
        return decimal_mark_in(self.texts)

    @cached_property
    def first_text(self) -> str:
        """The first cell that has a value, or else the first error."""
        sound = (as_text(cell) for cell in self.cells if not (is_missing(cell) or is_error(cell)))
        return next(sound, "") or next((as_text(c) for c in self.cells if is_error(c)), "")


@define(eq=False)
class SheetTable:
    """`numbers` has each row's number in the file. `passed_over` are titles and headers.

    The rows of the `bulk` follow these, and are in none of the columns' cells.
    """

    columns: list[SheetColumn]
    numbers: list[int]
    passed_over: list[int]
    overlong: set[int]
    delimiter: str | None
    place: tuple[str, ...]
    merged: Mapping[Place, Place]
    hidden: list[int] = field(factory=list)
    decimal: DecimalMark = None
    decimal_is_given: bool = False
    bulk: Bulk | None = None

    @property
    def size(self) -> int:
        return len(self.numbers) + (len(self.bulk.values) if self.bulk else 0)

    def number_of(self, row: int) -> int:
        """The number in the file of a row of the table, or of its bulk."""
        beyond = row - len(self.numbers)
        return self.bulk.first + beyond if self.bulk and beyond >= 0 else self.numbers[row]

    def bulk_is_like_the_head(self, numeric: Iterable[SheetColumn]) -> bool:
        """Whether it has the same columns, and the rows above it prove its decimal marks."""
        if self.bulk is None:
            return True
        marks = self.bulk.marks
        if not self.numbers or [column.index for column in self.columns] != [*range(len(marks))]:
            return False

        def proved(column: SheetColumn) -> DecimalMark:
            if self.decimal_is_given:
                return self.decimal
            return column.decimal or ("." if self.decimal == "." else None)

        return all(marks[column.index] in (None, proved(column)) for column in numeric)

    def hidden_note(self) -> str:
        are = "are hidden, and are" if len(self.hidden) > 1 else "is hidden, and is"
        return f"{rows_named(self.hidden)} {are} read like the others; delete what should not count"

    def column(self, label: str) -> SheetColumn | None:
        """The column with this label, or else the only one with this header or name."""
        label = keyboard_text(label)
        tests: tuple[Callable[[SheetColumn], bool], ...] = (
            lambda c: label in (c.label, c.header, f"#{c.index + 1}"),
            lambda c: label == c.name,
            lambda c: label.casefold() in (c.header.casefold(), c.name.casefold()),
        )
        for test in tests:
            found = list(filter(test, self.columns))
            if len(found) > 1:
                labels = join_words((column.label for column in found), "or")
                raise InputError(f"{len(found)} columns are called {label!r}; write {labels}")
            if found:
                return found[0]
        return None

    def no_such_column(self, label: str) -> InputError:
        return InputError(
            unknown_name_text("column", label, (column.label for column in self.columns))
        )

    def with_decimal(self, name: str | None) -> "SheetTable":
        """Return this table as it is read with --decimal `name`."""
        return evolve(self, decimal=_MARKS[name], decimal_is_given=name is not None)

    def learn_decimal(self, numeric: Iterable[SheetColumn]) -> None:
        """Take the decimal mark from the columns of numbers, if they agree on one."""
        if not self.decimal_is_given:
            marks = {column.decimal for column in numeric} - {None}
            self.decimal = marks.pop() if len(marks) == 1 else None

    def per_cent(self, cell: SheetCell, column: SheetColumn) -> float | None:
        """The number of per cent in a cell that has the sign or the format."""
        if isinstance(cell, Percent):
            return 100 * cell
        if isinstance(cell, str) and cell.endswith("%"):
            return self.as_written(cell[:-1], column, "").of_kind(units.NUMBER).value
        return None

    def refuse_per_cent(self, cell: SheetCell, column: SheetColumn) -> None:
        if (share := self.per_cent(cell, column)) is not None:
            raise InputError(
                f"{share:g} % is a share, and this column holds amounts; "
                "give the amount, with no per cent sign or format"
            )
        if column.in_per_cent:
            raise InputError("it is headed in per cent; give the amounts, with their unit")

    def quantity(self, cell: SheetCell, column: SheetColumn, unit: str) -> Quantity:
        """A cell in its own unit if it has one, and else in `unit`. A per cent is a fraction."""
        if unit:
            self.refuse_per_cent(cell, column)
        elif isinstance(cell, Percent):
            return Quantity(cell)
        elif (share := self.per_cent(cell, column)) is not None:
            return Quantity(share / 100)
        quantity = self.as_written(cell, column, unit)
        if column.in_per_cent and not quantity.unit:
            return Quantity(quantity.value / 100)
        return quantity

    def plain_numbers(self, column: SheetColumn) -> dict[SheetCell, float]:
        """The cells of a column that are a number and no more, which are quick to read together."""
        forms = {str} if self.delimiter else set(map(type, column.cells))
        if column.in_per_cent or Percent in forms:  # as a key, 50 % is the same as 0.5
            return {}
        mark = self.decimal if self.decimal_is_given else column.decimal or self.decimal
        found: dict[SheetCell, float] = dict(plain_numbers(column.texts, mark))
        if float in forms:
            found |= {c: c for c in column.cells if isinstance(c, float) and abs(c) < 1e15}
        return found

    def as_written(self, cell: SheetCell, column: SheetColumn, unit: str) -> Quantity:
        """A cell's number and unit, whatever its format and its header say of per cents."""
        if not isinstance(cell, str):
            return Quantity(cell, unit)
        if isinstance(cell, Shown):
            if cell.fault:
                raise InputError(f"{cell.fault}; format it as a plain number, or with its unit")
            return Quantity(cell.number, cell.unit)
        digits, written = split_number(cell)
        if unit in units.GRAMS:  # or 1,320 kg would be read as a load is
            unit = units.require(written or unit, units.MASS)
        else:
            unit = units.read_unit(written) or unit
        mark = self.decimal if self.decimal_is_given else column.decimal
        if mark is None and unit in WHOLE_UNITS and "," in digits:
            mark = "."
        mark = mark or self.decimal
        try:
            if mark is None and (unit in WHOLE_UNITS or self.delimiter == ";") and unit != "in":
                read_number(digits.replace(".", ","))  # 14.000 N is as doubtful as 14,000 kN
            return Quantity(read_number(digits, mark), unit)
        except InputError as error:
            if not any_of_kind(error.faults, MessageKind.AMBIGUOUS_NUMBER):
                raise
            question = (
                f"{digits!r} is ambiguous, and nothing else in the file settles it; "
                "add --decimal point or --decimal comma"
            )
            raise InputError(Message(question, MessageKind.AMBIGUOUS_NUMBER)) from None


def read_table(
    path: Path,
    is_known: Callable[[str], bool],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    in_bulk: bool = False,
) -> SheetTable:
    """Find the header, which is the first row with the most names that `is_known` accepts."""
    if decimal not in _MARKS:
        raise InputError(unknown_name_text("decimal mark", str(decimal), ["point", "comma"]))

    def score(row: list[SheetCell]) -> int:
        return sum(is_known(cell) for cell in set(row[:200]) if isinstance(cell, str) and cell)

    grid = read_grid(path, score, sheet, encoding, in_bulk)
    first = 0 if grid.is_records else 1  # so that row 3 is the third record
    rows = [(n, row) for n, row in enumerate(grid.rows, first) if row.count("") < len(row)]
    if not rows:
        raise InputError("there is nothing in it; check the file").within(*grid.place)
    if grid.is_records:
        top, heading = 0, ColumnHeader([], rows[0][1], [], [])
    else:
        top = max(range(min(len(rows), _HEAD_ROWS)), key=lambda n: (score(rows[n][1]), -n))
        heading = heading_at([row for _, row in rows[: top + _HEAD_ROWS]], top, is_known)
    end = top + 1 + len(heading.lower) + len(heading.unit_rows)
    body, repeated = rows[end:], [row for _, row in rows[top:end]]
    width = max(len(row) for _, row in rows[top:])
    headers = [heading.header(index, is_known) for index in range(max(width, heading.width))]
    if grid.delimiter:  # a cell beyond the last header means that the row has slipped
        width = max((n + 1 for n, header in enumerate(headers) if header), default=width)
    columns = list(_columns(headers[:width], heading))
    for number, row in ((rows[top][0], list[SheetCell](headers[:width])), *rows[top + 1 : end]):
        for index, cell in enumerate(row):
            with at(*grid.place, f"row {number}", f"column #{index + 1}"):
                refuse_error(cell)
    titles = [number for number, _ in rows[:top]]
    table = SheetTable(columns, [], titles, set(), grid.delimiter, grid.place, grid.merged)
    table.decimal, table.decimal_is_given = _MARKS[decimal], decimal is not None
    table.bulk = grid.bulk
    kept = _fill(table, body, repeated, width)
    if repeating := _replace_ditto_marks(table):
        notices.warn(f"{path}: in {rows_named(repeating)} a ditto mark repeats the cell above it")
    if grid.hidden:
        table.hidden = [number for number in table.numbers if number - 1 in grid.hidden]
    cells = (cell for row in kept for cell in row)
    if decimal is not None and not (grid.bulk or any(map(_depends_on_mark, cells))):
        notices.warn_unused(f"{path}: --decimal", "no number in it can be read in two ways")
    return table


def _fill(
    table: SheetTable,
    body: list[tuple[int, list[SheetCell]]],
    headers: list[list[SheetCell]],
    width: int,
) -> list[list[SheetCell]]:
    """Put the numbered rows in the columns, but for those that repeat the `headers`."""
    kept = []
    for number, row in body:
        if row in headers:
            table.passed_over.append(number)
            continue
        if len(row) > width and any(cell != "" for cell in row[width:]):
            table.overlong.add(number)
        table.numbers.append(number)
        kept.append(row if len(row) >= width else [*row, *[""] * (width - len(row))])
    for column in table.columns:
        column.cells = [row[column.index] for row in kept]
    table.columns = [c for c in table.columns if c.header or any(cell != "" for cell in c.cells)]
    return kept


def _replace_ditto_marks(table: SheetTable) -> list[int]:
    """Give each ditto mark the value above it, and return the numbers of those rows."""
    numbers = set()
    for cells in (column.cells for column in table.columns):
        if DITTO_MARKS.isdisjoint(cells):
            continue
        for row in range(1, len(cells)):
            above = cells[row - 1]
            if cells[row] in DITTO_MARKS and above != "" and above not in DITTO_MARKS:
                cells[row] = above
                numbers.add(table.numbers[row])
    return sorted(numbers)


def _depends_on_mark(cell: SheetCell) -> bool:
    if type(cell) is str and re.search(r"\d[.,]\d{3}(?!\d)", cell):
        with suppress(InputError):
            digits = split_number(cell)[0]
            return read_number(digits, ".") != read_number(digits, ",")
    return False


def _columns(headers: list[str], heading: ColumnHeader) -> Iterator[SheetColumn]:
    for index, header in enumerate(headers):
        name, unit = split_header(header)
        unit = unit or heading.unit(index)
        unique = header and headers.count(header) == 1
        in_per_cent = not unit and ("%" in header or heading.has_per_cent(index))
        label = header if unique else f"#{index + 1}"
        spanning = None if unit or in_per_cent or not header else heading.spanning_unit(index)
        yield SheetColumn(index, header, name, unit, label, in_per_cent, spanning_unit=spanning)
