"""The rows of a long text file that hold plain numbers and nothing else, read all at once."""

import io
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.quantities.numbers import DecimalMark

_HEAD = re.compile(r"(?:.*\n){500}")  # the lines that show the headers and the decimal mark
_LARGEST = 1e15


class Bulk(NamedTuple):
    """`marks` has the decimal mark that each column uses, and `first` the first row's number."""

    values: NDArray[np.float64]
    marks: tuple[DecimalMark, ...]
    first: int = 0


def split_off(text: str, delimiter: str) -> tuple[str, Bulk | None]:
    """The head of a file and its bulk; or the whole file, if its rest is not just numbers."""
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
    # What is left of the text is its marks, between the ends of its cells.
    signs = np.frombuffer(rest.translate(None, b"0123456789eE+- "), np.uint8)
    places = np.flatnonzero(signs == ord(str(mark)))
    marked = np.bincount((places - np.arange(len(places))) % values.shape[1], None, values.shape[1])
    marks = tuple(mark if count else None for count in marked)
    return head[0], Bulk(values, marks)
