"""Reading a method's tables from the CSV files that lie beside it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from bearingrate._files.sheets.cells import SheetCell, as_text, is_error, refuse_error
from bearingrate._files.sheets.grid import read_grid
from bearingrate._files.sheets.table import is_missing
from bearingrate._kernel.quantities.errors import Faults, InputError, at, shortened
from bearingrate._kernel.quantities.numbers import decimal_mark_in, read_number, split_number
from bearingrate._kernel.rules.table import MOST_VALUES

from .structuring import text, with_known_key_case

MOST_BYTES = 1_000_000
_NUMBERS = ("points", "entries", "rows", "columns", "values")


class _TableRow(NamedTuple):
    """`number` is the row's in the file, and `cells` are by the number of their column."""

    number: int
    cells: dict[int, SheetCell]


def with_table_files(data: dict[str, Any], folder: Path | None) -> dict[str, Any]:
    """A method file's data, with the numbers of each table's `file` in the place of that key."""
    if not isinstance(data.get("tables"), dict):
        return data
    faults, tables = Faults(), dict(data["tables"])
    for name, table in data["tables"].items():
        keys = with_known_key_case(table, ("file", *_NUMBERS)) if isinstance(table, dict) else {}
        if "file" not in keys:
            continue
        with faults.at("tables", shortened(name), "file"):
            if any(key in keys for key in _NUMBERS):
                raise InputError("give the table's numbers in a file or here, not both")
            file = text(keys.pop("file"))
            with at(shortened(file)):
                tables[name] = keys | _read(_inside(folder, file))
    faults.raise_any()
    return data | {"tables": tables}


def _inside(folder: Path | None, file: str) -> Path:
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
    if size > MOST_BYTES:
        raise InputError(f"a table's file has at most {MOST_BYTES // 10**6} MB; thin this one out")
    return path


def _is_number(cell: SheetCell) -> bool:
    try:
        return not isinstance(cell, str) or not split_number(cell)[1]
    except InputError:
        return False


def _score(row: list[SheetCell]) -> int:
    """The numbers in a row, unless it has been split at its decimal commas."""
    if len(row) < 2 or any(mark in as_text(cell) for cell in row for mark in ";\t"):
        return 0
    return sum(map(_is_number, row))


def _is_heading(row: _TableRow) -> bool:
    return not any(_is_number(cell) or is_error(cell) for cell in row.cells.values())


def _body(grid: Sequence[Sequence[SheetCell]]) -> list[_TableRow]:
    """The rows that hold something, below any title and header."""
    rows = [
        _TableRow(
            number, {column: cell for column, cell in enumerate(cells, start=1) if cell != ""}
        )
        for number, cells in enumerate(grid, start=1)
        if any(cell != "" for cell in cells)
    ]
    start = next((place for place, row in enumerate(rows) if not _is_heading(row)), None)
    if start is None:
        raise InputError("it holds no numbers; give them without units, in two columns or a grid")
    headers = [place for place in range(start) if len(rows[place].cells) > 1]
    if start and _is_keyed(rows[start:]):
        # Keys are text too, so what follows the first header is an entry, with a number or not.
        named = headers and not any(map(_is_no_value, rows[headers[0]].cells.values()))
        return rows[headers[0] + 1 if named else start - 1 :]
    filled = _columns(rows[start:])
    for column in rows[headers[-1]].cells if headers else ():
        if column not in filled and column < filled[-1]:
            raise InputError(f"column {column} has a header and no numbers; fill it or delete it")
    return rows[start:]


def _is_no_value(cell: SheetCell) -> bool:
    return is_missing(cell) or as_text(cell).casefold() in ("nan", "inf")


def _columns(rows: list[_TableRow]) -> list[int]:
    return sorted({column for row in rows for column in row.cells})


def _is_keyed(rows: list[_TableRow]) -> bool:
    """Whether there are two columns, with text in the first. A key may look like a number."""
    first, *others = _columns(rows)
    numbers = sum(_is_number(row.cells.get(first, 0.0)) for row in rows)
    return len(others) == 1 and 2 * numbers <= len(rows)


def _read(path: Path) -> dict[str, Any]:
    grid = read_grid(path, _score, None, None)
    rows = _body(grid.rows)
    first, *others = _columns(rows)
    if not others:
        raise InputError("it has one column; give two, or a grid")
    if len(others) * (len(rows) - (len(others) > 1)) > MOST_VALUES:
        raise InputError(f"a table has at most {MOST_VALUES:,} values; thin this one out")
    mark = decimal_mark_in(
        c for r in rows for c in r.cells.values() if isinstance(c, str) and _is_number(c)
    )

    def filled(row: _TableRow, column: int) -> SheetCell:
        with at(f"row {row.number}, column {column}"):
            if column not in row.cells:
                raise InputError("this cell is empty; a table has no gaps, so fill it in")
            refuse_error(row.cells[column])
        return row.cells[column]

    def number(row: _TableRow, column: int) -> float:
        cell = filled(row, column)
        with at(f"row {row.number}, column {column}"):
            if not isinstance(cell, str):
                return float(cell)
            if mark is None and grid.delimiter == ";" and _is_number(cell):
                read_number(cell.replace(".", ","))  # here 14.000 is as doubtful as 14,000
            return read_number(cell, mark)

    if _is_keyed(rows):
        entries: dict[str, float] = {}
        for row in rows:
            if (key := as_text(filled(row, first))) in entries:
                raise InputError(f"row {row.number}: {shortened(key)!r} is there twice; keep one")
            entries[key] = number(row, others[0])
        return {"entries": entries}
    if len(others) == 1:
        return {"points": [[number(row, first), number(row, others[0])] for row in rows]}
    head, *rest = rows
    if _is_number(head.cells.get(first, "")):
        raise InputError(
            f"row {head.number}, column {first}: with over two columns this is the corner of a "
            "grid; leave it empty or name it, and put the second entry's values beside it"
        )
    return {
        "columns": [number(head, column) for column in others],
        "rows": [number(row, first) for row in rest],
        "values": [[number(row, column) for column in others] for row in rest],
    }
