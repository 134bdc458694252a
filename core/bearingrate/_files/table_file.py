"""Read a rule's lookup tables from the CSV files that lie beside its TOML file.

`method_file` calls `with_table_files` before it reads the rule. A file has one of three shapes:
keys and numbers in two columns, points in two columns, or a grid of values with two arguments.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from bearingrate._files.sheets.cells import SheetCell, as_text, is_error, refuse_error
from bearingrate._files.sheets.grid import read_grid
from bearingrate._files.sheets.table import is_missing
from bearingrate._kernel.quantities.errors import Faults, InputError, at, shortened
from bearingrate._kernel.quantities.numbers import decimal_mark_in, read_number, split_number
from bearingrate._kernel.rules.table import MOST_VALUES

from .structuring import require_text, with_known_key_case

MAX_BYTES = 1_000_000
# The keys that hold a table's numbers when they are written in the TOML file.
_NUMBER_KEYS = ("points", "entries", "rows", "columns", "values")


class _TableRow(NamedTuple):
    """A row of a table's file that is not empty."""

    number: int  # in the file, from 1
    cells: dict[int, SheetCell]  # the filled cells, by the number of their column


def with_table_files(data: dict[str, Any], folder: Path | None) -> dict[str, Any]:
    """Return a rule file's data, with each table's `file` replaced by the numbers in it."""
    if not isinstance(data.get("tables"), dict):
        return data
    faults, tables = Faults(), dict(data["tables"])
    for name, table in data["tables"].items():
        keys = (
            with_known_key_case(table, ("file", *_NUMBER_KEYS)) if isinstance(table, dict) else {}
        )
        if "file" not in keys:
            continue
        with faults.at("tables", shortened(name), "file"):
            if any(key in keys for key in _NUMBER_KEYS):
                raise InputError("give the table's numbers in a file or here, not both")
            file = require_text(keys.pop("file"))
            with at(shortened(file)):
                tables[name] = keys | _read_table_file(_path_inside(folder, file))
    faults.raise_any()
    return data | {"tables": tables}


def _path_inside(folder: Path | None, file: str) -> Path:
    """Return the path of a table's file. It must be inside `folder`, and not too large."""
    if folder is None:
        raise InputError("this method is in no folder; write the table's numbers into it")
    try:
        path = (folder / file).resolve()
        inside = path.is_relative_to(folder.resolve())
        size = path.stat().st_size if inside and path.is_file() else None
    except (OSError, RuntimeError, ValueError):
        raise InputError("this path cannot be followed; check it") from None
    if not inside:
        raise InputError("this leads out of the method file's folder; put the table in that folder")
    if size is None:
        raise InputError("there is no such file in the method file's folder; check the name")
    if size > MAX_BYTES:
        raise InputError(f"a table's file has at most {MAX_BYTES // 10**6} MB; thin this one out")
    return path


def _is_number(cell: SheetCell) -> bool:
    """Return whether a cell is a number with no unit."""
    try:
        return not isinstance(cell, str) or not split_number(cell)[1]
    except InputError:
        return False


def _count_numbers(row: list[SheetCell]) -> int:
    """Return the count of numbers in a row, by which the delimiter is chosen.

    A row of one cell counts as 0. So does a row with a semicolon or a tab in a cell, as it seems to
    have been split at its decimal commas.
    """
    if len(row) < 2 or any(mark in as_text(cell) for cell in row for mark in ";\t"):
        return 0
    return sum(map(_is_number, row))


def _is_heading(row: _TableRow) -> bool:
    """Return whether a row has only words."""
    return not any(_is_number(cell) or is_error(cell) for cell in row.cells.values())


def _data_rows(grid: Sequence[Sequence[SheetCell]]) -> list[_TableRow]:
    """Return the rows that hold data, below any title and header."""
    rows = [
        _TableRow(
            number, {column: cell for column, cell in enumerate(cells, start=1) if cell != ""}
        )
        for number, cells in enumerate(grid, start=1)
        if any(cell != "" for cell in cells)
    ]
    start = next((index for index, row in enumerate(rows) if not _is_heading(row)), None)
    if start is None:
        raise InputError("it holds no numbers; give them without units, in two columns or a grid")
    header_indexes = [index for index in range(start) if len(rows[index].cells) > 1]
    if start and _is_keyed(rows[start:]):
        # Keys are text too, so what follows the first header is an entry, with a number or not.
        if header_indexes and not any(map(_is_no_value, rows[header_indexes[0]].cells.values())):
            return rows[header_indexes[0] + 1 :]
        return rows[start - 1 :]
    filled = _filled_columns(rows[start:])
    if header_indexes:
        for column in rows[header_indexes[-1]].cells:
            if column not in filled and column < filled[-1]:
                raise InputError(
                    f"column {column} has a header and no numbers; fill it or delete it"
                )
    return rows[start:]


def _is_no_value(cell: SheetCell) -> bool:
    """Return whether a cell stands for a missing number, such as "-" or "nan"."""
    return is_missing(cell) or as_text(cell).casefold() in ("nan", "inf")


def _filled_columns(rows: list[_TableRow]) -> list[int]:
    """Return the numbers of the columns that have a filled cell, in order."""
    return sorted({column for row in rows for column in row.cells})


def _is_keyed(rows: list[_TableRow]) -> bool:
    """Return whether there are two columns, with mostly text in the first.

    Some keys may look like numbers.
    """
    first, *others = _filled_columns(rows)
    numbers = sum(_is_number(row.cells.get(first, 0.0)) for row in rows)
    return len(others) == 1 and 2 * numbers <= len(rows)


def _read_table_file(path: Path) -> dict[str, Any]:
    """Return the table in a file, under the keys that it would have in TOML."""
    grid = read_grid(path, _count_numbers, sheet=None, encoding=None)
    rows = _data_rows(grid.rows)
    first, *others = _filled_columns(rows)
    if not others:
        raise InputError("it has one column; give two, or a grid")
    value_rows = len(rows) - 1 if len(others) > 1 else len(rows)  # a grid's first row has none
    if len(others) * value_rows > MOST_VALUES:
        raise InputError(f"a table has at most {MOST_VALUES:,} values; thin this one out")
    mark = decimal_mark_in(
        cell
        for row in rows
        for cell in row.cells.values()
        if isinstance(cell, str) and _is_number(cell)
    )

    def cell_at(row: _TableRow, column: int) -> SheetCell:
        """Return a cell. Raise `InputError` if it is empty or holds an error."""
        with at(f"row {row.number}, column {column}"):
            if column not in row.cells:
                raise InputError("this cell is empty; a table has no gaps, so fill it in")
            refuse_error(row.cells[column])
        return row.cells[column]

    def number_at(row: _TableRow, column: int) -> float:
        """Return a cell's number, read with the file's decimal mark."""
        cell = cell_at(row, column)
        with at(f"row {row.number}, column {column}"):
            if not isinstance(cell, str):
                return float(cell)
            if mark is None and grid.delimiter == ";" and _is_number(cell):
                # Here a point may mark thousands, as in 14.000. This call only raises the error
                # for an ambiguous number, as it would for 14,000.
                read_number(cell.replace(".", ","))
            return read_number(cell, mark)

    if _is_keyed(rows):
        entries: dict[str, float] = {}
        for row in rows:
            key = as_text(cell_at(row, first))
            if key in entries:
                raise InputError(f"row {row.number}: {shortened(key)!r} is there twice; keep one")
            entries[key] = number_at(row, others[0])
        return {"entries": entries}
    if len(others) == 1:
        return {"points": [[number_at(row, first), number_at(row, others[0])] for row in rows]}
    head, *rest = rows
    if _is_number(head.cells.get(first, "")):
        raise InputError(
            f"row {head.number}, column {first}: with over two columns this is the corner of a "
            "grid; leave it empty or name it, and put the second entry's values beside it"
        )
    return {
        "columns": [number_at(head, column) for column in others],
        "rows": [number_at(row, first) for row in rest],
        "values": [[number_at(row, column) for column in others] for row in rest],
    }
