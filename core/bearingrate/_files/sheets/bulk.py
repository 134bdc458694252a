"""Read the long tail of a CSV file at once with numpy, if it holds only plain numbers.

This makes long duty cycles quick to read. The first 500 lines are the *head*, which is read cell by
cell like any file. The rest is the *bulk*. `grid` calls `split_head_and_bulk`.
"""

import io
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.quantities.numbers import DecimalMark

_HEAD = re.compile(r"(?:.*\n){500}")  # the lines that show the headers and the decimal mark
_LARGEST = 1e15


class BulkRows(NamedTuple):
    """The rows after the head of a file."""

    values: NDArray[np.float64]  # by row, and then by column
    marks: tuple[DecimalMark, ...]  # each column's decimal mark, or None if it uses none
    first: int = 0  # the number of the first of these rows in the file


def split_head_and_bulk(text: str, delimiter: str) -> tuple[str, BulkRows | None]:
    """Return the head of a file and its bulk; or all of it and None, if it has no bulk."""
    head = _HEAD.match(text)
    if not head or head[0].count('"') % 2:
        return text, None
    rest = text[head.end() :].rstrip("\n").encode()
    mark: DecimalMark = "," if delimiter != "," and b"," in rest else "."
    allowed = f"0123456789eE+- \n{mark}{delimiter}".encode()
    if not rest.strip() or rest.translate(None, allowed):
        return text, None
    lines = io.BytesIO(rest.replace(b",", b".") if mark == "," else rest)
    try:
        values = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except (ValueError, TypeError):
        return text, None
    if len(values) != rest.count(b"\n") + 1 or not np.abs(values).max() < _LARGEST:
        return text, None
    # Without the numbers' other characters, only decimal marks and the ends of cells are left.
    # So a mark's position, less the marks before it, is the index of its cell.
    punctuation = np.frombuffer(rest.translate(None, b"0123456789eE+- "), np.uint8)
    positions = np.flatnonzero(punctuation == ord(str(mark)))
    cell_indexes = positions - np.arange(len(positions))
    width = values.shape[1]
    marks_per_column = np.bincount(cell_indexes % width, minlength=width)
    marks = tuple(mark if count else None for count in marks_per_column)
    return head[0], BulkRows(values, marks)
