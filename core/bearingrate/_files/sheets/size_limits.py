"""The limits on the size of a spreadsheet, which keep a file from using up the memory.

`grid` and `workbook` check them as early as they can. `extents` measures a workbook for them.
"""

from typing import NamedTuple

from bearingrate._files.text import MAX_BYTES
from bearingrate._kernel.quantities.errors import InputError

from .cells import CellPlace

MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 50_000_000
MOST_UNPACKED = 5 * MAX_BYTES

# The workbook library takes memory for every cell up to the farthest one, empty or not. So a
# worksheet of more cells than this must have a fair share of them filled.
_MOST_CELLS_IF_SPARSE = 2_000_000
_LEAST_SHARE_FILLED = 0.05
_LIMITS = (
    f"a sheet has at most {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells"
)


class Extent(NamedTuple):
    """How far the filled cells of a worksheet reach."""

    filled: int = 0  # the count of filled cells
    lowest: CellPlace = (0, 0)  # the filled cell that is farthest down
    rightmost: CellPlace = (0, 0)  # the filled cell that is farthest to the right

    def with_cells(self, count: int, *places: CellPlace) -> "Extent":
        """Return this extent with `count` more cells, of which `places` are the outermost."""
        return Extent(
            self.filled + count,
            max(self.lowest, *places),
            max(self.rightmost, *places, key=lambda place: place[::-1]),
        )


def _is_too_large(rows: int, columns: int) -> bool:
    return rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS


def refuse_size(rows: int, columns: int) -> None:
    """Raise `InputError` if a table of this size is over the limits."""
    if _is_too_large(rows, columns):
        raise InputError(f"{_LIMITS}; split it, or delete far-off cells")


def refuse_extent(extent: Extent) -> None:
    """Refuse a worksheet that is too large, or that far-off cells make large, and name them."""
    rows, columns = extent.lowest[0] + 1, extent.rightmost[1] + 1
    cells = rows * columns
    outermost = " and ".join(dict.fromkeys(map(_cell_name, (extent.lowest, extent.rightmost))))
    if _is_too_large(rows, columns):
        raise InputError(
            f"{_LIMITS}, and this one reaches {outermost}; split it, or delete far-off cells"
        )
    if cells > _MOST_CELLS_IF_SPARSE and extent.filled < _LEAST_SHARE_FILLED * cells:
        raise InputError(
            f"it reaches {outermost}, but only {extent.filled:,} of its cells are filled; "
            "delete the far-off cells, or copy the table to a new workbook"
        )


def _cell_name(place: CellPlace) -> str:
    """Return a cell's name as a spreadsheet program shows it, such as AX9."""
    row, column = place
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"{letters}{row + 1}"
