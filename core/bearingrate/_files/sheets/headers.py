"""Work out each column's header and unit from the rows above a table's data.

A printed table may spread its heading over several rows: titles of groups, names, symbols and
units. The *head* is the row with the most known names. `table` finds it, and calls `heading_at` to
gather the rows around it. A *spanning unit* is written once for several columns.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise, takewhile
from typing import NamedTuple

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import keyboard_text, split_number

from .cells import SheetCell, as_text
from .vocabulary import meaning

Row = list[SheetCell]

MISSING = frozenset({"", "-", "--", "–", "—", "−", "n/a", "na", "n.a.", "none", "null", "k.a."})
# Words such as "min", "max" and "approx." that qualify a column.
_QUALIFIER = re.compile(r"(?i)[(\[]?(?:(?:min|max|мин|макс|nom|approx|ca)\.?[ /]*|[≈~])+[)\]]?")
# C [kN], C (kN), then C, kN and C in kN and C/kN and Dynamic_Load_C_kN
_UNIT_IN_BRACKETS = re.compile(
    r"(?P<name>.*?) ?[\[({] ?(?P<unit>[^\[\](){}]+?) ?[\])}](?P<rest>.*)"
)
_UNIT_AT_END = re.compile(r"(?P<name>.+?)(?:,? in |, ?| ?/ ?|[ _])(?P<unit>[^ _,]+)(?P<rest>)")
# In a header these letters are a quantity's symbol, and not a unit.
_NOT_UNITS = frozenset({"r", "u", "h", "k", "s", "w", "min", "std", "1"})


def is_missing(cell: SheetCell) -> bool:
    """Return whether a cell is empty, or holds a sign for no value such as "-" or "n/a"."""
    return isinstance(cell, str) and len(cell) < 5 and cell.casefold() in MISSING


def unit_in(text: str) -> str | None:
    """Return the unit that the text names, with or without brackets, or None."""
    try:
        return units.read_unit(text.strip("[](){} ")) or None
    except InputError:
        return None


def _is_mass(name: str) -> bool:
    """Return whether a header, or one of its words, names the mass."""
    meanings = map(meaning, (name, *re.split("[ _]", name)))
    return any(match and match.field == "mass" for match in meanings)


def split_header(header: str) -> tuple[str, str | None]:
    """Return a header's name, and its unit or None."""
    header = keyboard_text(header[:200])
    header = re.sub(r"\b([kK]) N\b", r"\1N", header)  # or "k N" would be newtons
    for form in (_UNIT_IN_BRACKETS, _UNIT_AT_END):
        parts = form.fullmatch(header)
        has_brackets = form is _UNIT_IN_BRACKETS
        if parts and (has_brackets or parts["unit"].casefold() not in _NOT_UNITS):
            name = (parts["name"] + parts["rest"]).strip()
            unit = unit_in(parts["unit"])
            if unit == "g" and not has_brackets and not _is_mass(name):
                continue  # a subscript, as in n_G
            if name and unit:
                return name, unit
    return header, None


def _is_amount(text: str) -> bool:
    """Return whether the text is data: a plain number, a time or a count of revolutions.

    Other quantities do not count, because a row of units may hold one, like "1000 rpm".
    """
    if re.fullmatch(r"[-+]?[\d.,:%\s]+", text):
        return True
    with suppress(InputError):
        unit = unit_in(split_number(text)[1])
        return unit is not None and units.kind_of(unit) in (units.TIME, units.REVOLUTIONS)
    return False


def _is_unit_row(row: list[SheetCell], head: list[SheetCell]) -> bool:
    """Return whether at least half of a row's filled cells are units, and none is data."""
    # A header that is merged down over the row of units shows there too.
    padded_head = [*head, *[""] * len(row)]
    cells = [cell for cell, above in zip(row, padded_head, strict=False) if cell != above]
    filled = [as_text(cell) for cell in cells if not is_missing(cell)]
    unit_texts = [text for text in filled if unit_in(text) or text.strip("[]() ") == "%"]
    others = [text for text in filled if text != "1" and text not in unit_texts]
    has_numbers = any(_is_amount(text) for text in others)
    # A row such as `1 | S` looks like units, but is a tested life of 1 and the status "suspended".
    if has_numbers or ("1" in filled and len(unit_texts) < 2):
        return False
    return len(unit_texts) > 0 and 2 * len(unit_texts) >= len(filled)


def _text(row: Row, index: int) -> str:
    """Return one cell of a row as text, or "" if the row is too short."""
    return keyboard_text(as_text(row[index])) if index < len(row) else ""


def _unmerged_texts(row: Row, head: Row) -> list[str]:
    """Return the filled cells of a row, except those that repeat the head by a merge."""
    texts = (
        _text(row, index) for index in range(len(row)) if _text(row, index) != _text(head, index)
    )
    return [text for text in texts if not is_missing(text)]


def _has_amounts(row: Row, head: Row) -> bool:
    """Return whether a row holds data."""
    return any(map(_is_amount, _unmerged_texts(row, head)))


def _is_subheader_row(row: Row, head: Row) -> bool:
    """Return whether a row has only words, which name the columns under a wide header.

    An example is `dynamic | static` under `Load ratings | (empty)`.
    """
    indexes = [
        index for index in range(len(row)) if _text(row, index) not in ("", _text(head, index))
    ]
    first = next(index for index in range(len(head)) if head[index] != "")
    if len(indexes) < 2 or indexes[0] <= first or not _text(head, indexes[0]):
        return False
    are_words = all(_text(row, index)[0].isalpha() for index in indexes)
    return are_words and any(not _text(head, index) and index - 1 in indexes for index in indexes)


class TableHeading(NamedTuple):
    """The rows that make up the heading of a table. Methods take the index of a column."""

    upper: list[Row]  # the rows above the head, the nearest first
    head: Row  # the row with the most known names
    lower: list[Row]  # more rows of names, under the head
    unit_rows: list[Row]  # rows of units under the head, which may also say min and max

    @property
    def width(self) -> int:
        return max(map(len, (self.head, *self.upper, *self.lower)))

    def header(self, index: int, is_known: Callable[[str], bool]) -> str:
        """Return a column's header.

        In order of preference, that is the lowest known name in or under the head, any text there,
        a known name above the head, and the text just above it.
        """
        from_head_down = [_text(row, index) for row in (self.head, *self.lower)]
        upper = [_text(row, index) for row in self.upper]
        known = [text for text in reversed(from_head_down) if text and is_known(text)]
        # Far above the head there are titles too, so only a known name is taken from there.
        far = [text for text in upper[1:] if text and is_known(text)]
        near = upper[:1]
        if far and not is_known(near[0]):
            near = []
        return next(filter(None, (*known, *from_head_down, *near, *far)), "")

    def unit(self, index: int) -> str | None:
        """Return a column's unit from the lowest row that gives one, or None."""
        return next(filter(None, (self._unit_in(row, index) for row in self._lowest_first)), None)

    def spanning_unit(self, index: int) -> str | None:
        """Return the unit that stands to the left of a column and may be meant for it too.

        That is so if the cells between are empty, the row does not repeat its units, and no title
        above starts a new group of columns between them.
        """
        for row in self._lowest_first:
            start = next((left for left in range(index, -1, -1) if _text(row, left)), index)
            unit = None if start == index else self._unit_in(row, start)
            if not unit:
                continue
            texts = [_text(row, column) for column in range(len(row))]
            repeats_units = any(unit_in(one) for one, other in pairwise(texts) if one == other)
            if not repeats_units and not self._starts_a_group(row, range(start + 1, index + 1)):
                return unit
        return None

    def _starts_a_group(self, row: Row, columns: range) -> bool:
        """Return whether a title above `row` starts a new group among these columns."""
        higher = takewhile(lambda other: other is not row, reversed(self.upper))
        return any(_text(other, column) for other in higher for column in columns)

    @property
    def _lowest_first(self) -> list[Row]:
        return [*reversed(self.unit_rows), *reversed(self.lower), self.head, *self.upper]

    def _unit_in(self, row: Row, index: int) -> str | None:
        """Return the unit that one row of the heading gives a column, or None."""
        text = _text(row, index)
        is_own = text != _text(self.head, index)  # and not a header that is merged into this row
        if row in self.unit_rows:
            # In a row that also has "max", "min" means the minimum and not minutes.
            is_bound = _QUALIFIER.fullmatch(text) and any(
                "max" in as_text(c).casefold() for c in row
            )
            return unit_in(text) if is_own and not is_bound else None
        unit = split_header(text)[1]
        if not unit and is_own and unit_in(text) and _is_unit_row(row, self.head):
            unit = unit_in(text)
        return unit if unit and not _has_amounts(row, self.head) else None

    def has_per_cent(self, index: int) -> bool:
        """Return whether a row of units has a per cent sign for a column."""
        return any("%" in _text(row, index) for row in self.unit_rows)


def heading_at(rows: list[Row], top: int, is_known: Callable[[str], bool]) -> TableHeading:
    """Return the heading whose head is `rows[top]`, with its rows above and below."""
    head = rows[top]
    heading = TableHeading(upper=[], head=head, lower=[], unit_rows=[])
    for row in reversed(rows[:top]):
        is_title = len({cell for cell in row if cell != ""}) < 2
        if is_title and not any(is_known(text) for text in _unmerged_texts(row, head)):
            break
        if (heading.upper or is_title) and _has_amounts(row, head):
            break
        if is_title and not heading.upper:
            heading.upper.append([])  # a lone cell counts only if it is a known name
        heading.upper.append(row)
    for row in rows[top + 1 :]:
        texts = _unmerged_texts(row, head)
        if _is_unit_row(row, head) or (texts and all(map(_QUALIFIER.fullmatch, texts))):
            heading.unit_rows.append(row)
            continue
        has_names = sum(map(is_known, set(texts))) > 1 and not _has_amounts(row, head)
        if has_names or (not heading.lower and _is_subheader_row(row, head)):
            heading.lower.append(row)
        else:
            break
    return heading
