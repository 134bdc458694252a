"""Find the table in a grid of cells: its columns with their units, and its rows of data.

`read_table` has `grid` read the file and `headers` read the heading. The `SheetTable` that it
returns also reads a cell as a number, as it knows the file's decimal mark. `catalogue` and
`columns` both start from here. The *bulk* is the tail of a long file of numbers (see `bulk`).
"""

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

from .bulk import BulkRows
from .cells import (
    DITTO_MARKS,
    CellPlace,
    FormattedNumber,
    Percent,
    SheetCell,
    as_text,
    is_error,
    refuse_error,
)
from .grid import read_grid
from .headers import TableHeading, heading_at
from .headers import is_missing as is_missing
from .headers import split_header as split_header

_HEAD_ROWS = 60  # the header is looked for in this many rows
# The decimal mark for each value of --decimal.
_DECIMAL_MARKS: dict[str | None, DecimalMark] = {
    None: None,
    "point": ".",
    ".": ".",
    "comma": ",",
    ",": ",",
}


def rows_text(numbers: Sequence[int]) -> str:
    """Return words such as "row 3" or "rows 3, 5 and 8", with at most ten numbers."""
    shown = [str(number) for number in numbers[:10]]
    if len(numbers) > 10:
        shown.append(f"{len(numbers) - 10:,} more")
    return f"{'rows' if len(numbers) > 1 else 'row'} {join_words(shown)}"


@define(eq=False)
class SheetColumn:
    """One column of a table, with its cells."""

    index: int  # its position in the file, from 0
    header: str
    name: str  # the header without its unit
    unit: str | None
    label: str = ""  # names it in messages and in --map: its header, or #3 if that is not unique
    in_per_cent: bool = False  # whether it is headed with a per cent sign
    cells: list[SheetCell] = field(factory=list, repr=False)
    # If it has no unit: one that stands over a column to its left, and may be meant for both.
    spanning_unit: str | None = None
    unit_is_inferred: bool = False  # whether the spanning unit has been taken as its unit

    @cached_property
    def texts(self) -> list[str]:
        """The distinct cells that were typed as text."""
        return [cell for cell in dict.fromkeys(self.cells) if type(cell) is str]

    @cached_property
    def decimal(self) -> DecimalMark:
        """The decimal mark that this column's cells prove, or None."""
        return decimal_mark_in(self.texts)

    @cached_property
    def first_text(self) -> str:
        """The first cell that has a value, or else the first error."""
        values = (as_text(cell) for cell in self.cells if not (is_missing(cell) or is_error(cell)))
        return next(values, "") or next(
            (as_text(cell) for cell in self.cells if is_error(cell)), ""
        )


@define(eq=False)
class SheetTable:
    """The columns and the rows of data of a spreadsheet."""

    columns: list[SheetColumn]
    row_numbers: list[int]  # each row's number in the file
    skipped_rows: list[int]  # the numbers of the rows of titles and of repeated headers
    overlong: set[int]  # the numbers of the rows that have more cells than there are headers
    delimiter: str | None  # None for a workbook or for JSON
    place: tuple[str, ...]  # names the worksheet in messages
    merged: Mapping[CellPlace, CellPlace]  # as in `CellGrid`
    hidden: list[int] = field(factory=list)  # the numbers of the hidden rows
    decimal: DecimalMark = None
    decimal_is_given: bool = False  # whether --decimal gave the mark
    bulk: BulkRows | None = None  # more rows after these, which are in none of the columns' cells

    @property
    def size(self) -> int:
        """The count of rows, with those of the bulk."""
        return len(self.row_numbers) + (len(self.bulk.values) if self.bulk else 0)

    def number_of(self, row: int) -> int:
        """Return the number in the file of the row with this index, which may be in the bulk."""
        beyond = row - len(self.row_numbers)
        return self.bulk.first + beyond if self.bulk and beyond >= 0 else self.row_numbers[row]

    def bulk_is_like_the_head(self, numeric: Iterable[SheetColumn]) -> bool:
        """Return whether the bulk, if there is one, can be used as it was read.

        It must have the same columns as the rows above it, and those rows must prove the decimal
        mark that it uses in each `numeric` column.
        """
        if self.bulk is None:
            return True
        marks = self.bulk.marks
        if not self.row_numbers or [column.index for column in self.columns] != [
            *range(len(marks))
        ]:
            return False

        def proved_mark(column: SheetColumn) -> DecimalMark:
            """Return the decimal mark that the rows above the bulk prove for a column."""
            if self.decimal_is_given:
                return self.decimal
            return column.decimal or ("." if self.decimal == "." else None)

        return all(marks[column.index] in (None, proved_mark(column)) for column in numeric)

    def hidden_note(self) -> str:
        """Return the warning that hidden rows are read too."""
        are = "are hidden, and are" if len(self.hidden) > 1 else "is hidden, and is"
        return f"{rows_text(self.hidden)} {are} read like the others; delete what should not count"

    def column(self, label: str) -> SheetColumn | None:
        """Return the column with this label, or else with this header or name, or None.

        Raise `InputError` if several columns match equally well.
        """
        label = keyboard_text(label)
        tests: tuple[Callable[[SheetColumn], bool], ...] = (
            lambda column: label in (column.label, column.header, f"#{column.index + 1}"),
            lambda column: label == column.name,
            lambda column: label.casefold() in (column.header.casefold(), column.name.casefold()),
        )
        for test in tests:
            matches = list(filter(test, self.columns))
            if len(matches) > 1:
                labels = join_words((column.label for column in matches), "or")
                raise InputError(f"{len(matches)} columns are called {label!r}; write {labels}")
            if matches:
                return matches[0]
        return None

    def no_such_column(self, label: str) -> InputError:
        """Return the error for a label that names no column."""
        return InputError(
            unknown_name_text("column", label, (column.label for column in self.columns))
        )

    def with_decimal(self, name: str | None) -> "SheetTable":
        """Return this table as it is read with --decimal `name`."""
        return evolve(self, decimal=_DECIMAL_MARKS[name], decimal_is_given=name is not None)

    def learn_decimal(self, numeric: Iterable[SheetColumn]) -> None:
        """Set `decimal` to the one mark that these columns prove, or else to None.

        A mark that --decimal gave is kept.
        """
        if not self.decimal_is_given:
            marks = {column.decimal for column in numeric} - {None}
            self.decimal = marks.pop() if len(marks) == 1 else None

    def per_cent(self, cell: SheetCell, column: SheetColumn) -> float | None:
        """Return 50 for a cell of 50 %, typed or formatted so. Return None for other cells."""
        if isinstance(cell, Percent):
            return 100 * cell
        if isinstance(cell, str) and cell.endswith("%"):
            return self.as_written(cell[:-1], column, "").of_kind(units.NUMBER).value
        return None

    def refuse_per_cent(self, cell: SheetCell, column: SheetColumn) -> None:
        """Raise `InputError` if a cell or its column is in per cent."""
        if (share := self.per_cent(cell, column)) is not None:
            raise InputError(
                f"{share:g} % is a share, and this column holds amounts; "
                "give the amount, with no per cent sign or format"
            )
        if column.in_per_cent:
            raise InputError("it is headed in per cent; give the amounts, with their unit")

    def quantity(self, cell: SheetCell, column: SheetColumn, unit: str) -> Quantity:
        """Return a cell as a quantity, in its own unit if it has one and else in `unit`.

        A per cent becomes a fraction if `unit` is empty, and is refused otherwise.
        """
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
        """Return the number in each cell that holds nothing else. These are read quickly.

        The result is empty for a column with a per cent in its header or in a cell's format.
        """
        cell_types = {str} if self.delimiter else set(map(type, column.cells))
        if column.in_per_cent or Percent in cell_types:  # as a key, 50 % is the same as 0.5
            return {}
        mark = self.decimal if self.decimal_is_given else column.decimal or self.decimal
        numbers: dict[SheetCell, float] = dict(plain_numbers(column.texts, mark))
        if float in cell_types:
            numbers |= {
                cell: cell for cell in column.cells if isinstance(cell, float) and abs(cell) < 1e15
            }
        return numbers

    def as_written(self, cell: SheetCell, column: SheetColumn, unit: str) -> Quantity:
        """Return a cell's number and unit, ignoring a per cent in its format or header.

        `unit` is for a cell that states none. Raise `InputError` if the cell is no number, or if
        its value depends on a decimal mark that is not known.
        """
        if not isinstance(cell, str):
            return Quantity(cell, unit)
        if isinstance(cell, FormattedNumber):
            if cell.fault:
                raise InputError(f"{cell.fault}; format it as a plain number, or with its unit")
            return Quantity(cell.number, cell.unit)
        digits, written_unit = split_number(cell)
        if unit in units.GRAMS:  # read kg as a mass; as a force, 1,320 kg would be 1320 kgf
            unit = units.require(written_unit or unit, units.MASS)
        else:
            unit = units.read_unit(written_unit) or unit
        mark = self.decimal if self.decimal_is_given else column.decimal
        if mark is None and unit in WHOLE_UNITS and "," in digits:
            mark = "."  # nobody prints three decimals of these units, so the comma marks thousands
        mark = mark or self.decimal
        try:
            if mark is None and (unit in WHOLE_UNITS or self.delimiter == ";") and unit != "in":
                # Here a point may mark thousands, as in 14.000 N. This call only raises the error
                # for an ambiguous number, as it would for 14,000.
                read_number(digits.replace(".", ","))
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
    """Return the table in a file.

    Its header is the first row with the most names that `is_known` accepts. `sheet`, `encoding` and
    `decimal` are the user's options. With `in_bulk`, the tail of a long file is read at once.
    A ditto mark gets the value above it, with a warning.
    """
    if decimal not in _DECIMAL_MARKS:
        raise InputError(unknown_name_text("decimal mark", str(decimal), ["point", "comma"]))

    def score(row: list[SheetCell]) -> int:
        """Return the count of different known headers in a row."""
        return sum(is_known(cell) for cell in set(row[:200]) if isinstance(cell, str) and cell)

    grid = read_grid(path, score, sheet, encoding, in_bulk)
    first_number = 0 if grid.is_records else 1  # so that row 3 is the third record
    rows = [
        (number, row)
        for number, row in enumerate(grid.rows, first_number)
        if row.count("") < len(row)
    ]
    if not rows:
        raise InputError("there is nothing in it; check the file").within(*grid.place)
    if grid.is_records:
        top, heading = 0, TableHeading(upper=[], head=rows[0][1], lower=[], unit_rows=[])
    else:
        top = max(
            range(min(len(rows), _HEAD_ROWS)), key=lambda index: (score(rows[index][1]), -index)
        )
        heading = heading_at([row for _, row in rows[: top + _HEAD_ROWS]], top, is_known)
    end = top + 1 + len(heading.lower) + len(heading.unit_rows)
    body, header_rows = rows[end:], [row for _, row in rows[top:end]]
    width = max(len(row) for _, row in rows[top:])
    headers = [heading.header(index, is_known) for index in range(max(width, heading.width))]
    if grid.delimiter:  # a cell beyond the last header means that the row's cells are shifted
        width = max((index + 1 for index, header in enumerate(headers) if header), default=width)
    columns = list(_empty_columns(headers[:width], heading))
    header_row = rows[top][0], list[SheetCell](headers[:width])
    _refuse_errors([header_row, *rows[top + 1 : end]], grid.place)
    table = SheetTable(
        columns=columns,
        row_numbers=[],
        skipped_rows=[number for number, _ in rows[:top]],
        overlong=set(),
        delimiter=grid.delimiter,
        place=grid.place,
        merged=grid.merged,
        decimal=_DECIMAL_MARKS[decimal],
        decimal_is_given=decimal is not None,
        bulk=grid.bulk,
    )
    kept = _fill_columns(table, body, header_rows, width)
    if ditto_rows := _replace_ditto_marks(table):
        notices.warn(f"{path}: in {rows_text(ditto_rows)} a ditto mark repeats the cell above it")
    if grid.hidden:
        table.hidden = [number for number in table.row_numbers if number - 1 in grid.hidden]
    cells = (cell for row in kept for cell in row)
    if decimal is not None and not (grid.bulk or any(map(_depends_on_mark, cells))):
        notices.warn_unused(f"{path}: --decimal", "no number in it can be read in two ways")
    return table


def _refuse_errors(rows: list[tuple[int, list[SheetCell]]], place: tuple[str, ...]) -> None:
    """Raise `InputError` for the first cell of these numbered rows that holds an error."""
    for number, row in rows:
        for index, cell in enumerate(row):
            with at(*place, f"row {number}", f"column #{index + 1}"):
                refuse_error(cell)


def _fill_columns(
    table: SheetTable,
    body: list[tuple[int, list[SheetCell]]],
    headers: list[list[SheetCell]],
    width: int,
) -> list[list[SheetCell]]:
    """Put the numbered rows of `body` in the table's columns, and return the rows kept.

    Rows that repeat the `headers` are skipped. Columns with no header and no cells are dropped.
    The table's `row_numbers`, `skipped_rows` and `overlong` are filled in too.
    """
    kept = []
    for number, row in body:
        if row in headers:
            table.skipped_rows.append(number)
            continue
        if len(row) > width and any(cell != "" for cell in row[width:]):
            table.overlong.add(number)
        table.row_numbers.append(number)
        kept.append(row if len(row) >= width else [*row, *[""] * (width - len(row))])
    for column in table.columns:
        column.cells = [row[column.index] for row in kept]
    table.columns = [
        column
        for column in table.columns
        if column.header or any(cell != "" for cell in column.cells)
    ]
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
                numbers.add(table.row_numbers[row])
    return sorted(numbers)


def _depends_on_mark(cell: SheetCell) -> bool:
    """Return whether a cell, such as 1,320, has another value with the other decimal mark."""
    if type(cell) is str and re.search(r"\d[.,]\d{3}(?!\d)", cell):
        with suppress(InputError):
            digits = split_number(cell)[0]
            return read_number(digits, ".") != read_number(digits, ",")
    return False


def _empty_columns(headers: list[str], heading: TableHeading) -> Iterator[SheetColumn]:
    """Yield a column for each header, with its name, unit and label but no cells yet."""
    for index, header in enumerate(headers):
        name, unit = split_header(header)
        unit = unit or heading.unit(index)
        unique = header and headers.count(header) == 1
        in_per_cent = not unit and ("%" in header or heading.has_per_cent(index))
        label = header if unique else f"#{index + 1}"
        spanning = None if unit or in_per_cent or not header else heading.spanning_unit(index)
        yield SheetColumn(
            index, header, name, unit, label=label, in_per_cent=in_per_cent, spanning_unit=spanning
        )
