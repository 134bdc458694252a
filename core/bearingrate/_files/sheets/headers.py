"""The rows above a table's data, and the header and unit that they give each column."""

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
_BOUND = re.compile(r"(?i)[(\[]?(?:(?:min|max|мин|макс|nom|approx|ca)\.?[ /]*|[≈~])+[)\]]?")
# C [kN], C (kN), then C, kN and C in kN and C/kN and Dynamic_Load_C_kN
_UNIT_FORMS = (
    re.compile(r"(?P<name>.*?) ?[\[({] ?(?P<unit>[^\[\](){}]+?) ?[\])}](?P<rest>.*)"),
    re.compile(r"(?P<name>.+?)(?:,? in |, ?| ?/ ?|[ _])(?P<unit>[^ _,]+)(?P<rest>)"),
)
# In a header these letters are a quantity's symbol, and not a unit.
_NOT_UNITS = frozenset({"r", "u", "h", "k", "s", "w", "min", "std", "1"})


def is_missing(cell: SheetCell) -> bool:
    return isinstance(cell, str) and len(cell) < 5 and cell.casefold() in MISSING


def unit_in(text: str) -> str | None:
    try:
        return units.read_unit(text.strip("[](){} ")) or None
    except InputError:
        return None


def _is_mass(name: str) -> bool:
    senses = map(meaning, (name, *re.split("[ _]", name)))
    return any(sense and sense.field == "mass" for sense in senses)


def split_header(header: str) -> tuple[str, str | None]:
    """A header's name, and its unit if it has one."""
    header = re.sub(
        r"\b([kK]) N\b", r"\1N", keyboard_text(header[:200])
    )  # or "k N" would be newtons
    for form in _UNIT_FORMS:
        parts = form.fullmatch(header)
        if parts and (form is _UNIT_FORMS[0] or parts["unit"].casefold() not in _NOT_UNITS):
            name = (parts["name"] + parts["rest"]).strip()
            unit = unit_in(parts["unit"])
            if unit == "g" and form is not _UNIT_FORMS[0] and not _is_mass(name):
                continue  # a subscript, as in n_G
            if name and unit:
                return name, unit
    return header, None


def _is_amount(text: str) -> bool:
    """Whether this is a number or a life. A row of units may hold others, like 1000 rpm."""
    if re.fullmatch(r"[-+]?[\d.,:%\s]+", text):
        return True
    with suppress(InputError):
        unit = unit_in(split_number(text)[1])
        return unit is not None and units.kind_of(unit) in (units.TIME, units.REVOLUTIONS)
    return False


def _is_units(row: list[SheetCell], head: list[SheetCell]) -> bool:
    # A header that is merged down over the row of units shows there too.
    own = [c for c, above in zip(row, [*head, *[""] * len(row)], strict=False) if c != above]
    filled = [as_text(cell) for cell in own if not is_missing(cell)]
    named = [text for text in filled if unit_in(text) or text.strip("[]() ") == "%"]
    others = [text for text in filled if text != "1" and text not in named]
    has_numbers = any(_is_amount(text) for text in others)
    if has_numbers or ("1" in filled and len(named) < 2):  # 1 and S are a life and its status
        return False
    return len(named) > 0 and 2 * len(named) >= len(filled)


def _text(row: Row, index: int) -> str:
    return keyboard_text(as_text(row[index])) if index < len(row) else ""


def _own_texts(row: Row, head: Row) -> list[str]:
    """The cells of a row, but for those of the header that are merged into it."""
    texts = (_text(row, n) for n in range(len(row)) if _text(row, n) != _text(head, n))
    return [text for text in texts if not is_missing(text)]


def _has_amounts(row: Row, head: Row) -> bool:
    return any(map(_is_amount, _own_texts(row, head)))


def _divides_a_header(row: Row, head: Row) -> bool:
    """Whether a row has only words, which name the columns under a header that spans several."""
    places = [at for at in range(len(row)) if _text(row, at) not in ("", _text(head, at))]
    first = next(at for at in range(len(head)) if head[at] != "")
    if len(places) < 2 or places[0] <= first or not _text(head, places[0]):
        return False
    are_words = all(_text(row, at)[0].isalpha() for at in places)
    return are_words and any(not _text(head, at) and at - 1 in places for at in places)


class ColumnHeader(NamedTuple):
    """`head` has the most known names. `upper` rows are above it, the nearest first.

    Under it are `lower` rows of names, and `unit_rows`, which may also say min and max.
    """

    upper: list[Row]
    head: Row
    lower: list[Row]
    unit_rows: list[Row]

    @property
    def width(self) -> int:
        return max(map(len, (self.head, *self.upper, *self.lower)))

    def header(self, index: int, is_known: Callable[[str], bool]) -> str:
        """The lowest known name from the head down, or else the nearest text."""
        own = [_text(row, index) for row in (self.head, *self.lower)]
        upper = [_text(row, index) for row in self.upper]
        known = [text for text in reversed(own) if text and is_known(text)]
        # Far above the head there are titles too, so only a known name is taken from there.
        far = [text for text in upper[1:] if text and is_known(text)]
        near = upper[:1]
        if far and not is_known(near[0]):
            near = []
        return next(filter(None, (*known, *own, *near, *far)), "")

    def unit(self, index: int) -> str | None:
        """The unit in the lowest row that gives one."""
        return next(filter(None, (self._unit_in(row, index) for row in self._lowest_first)), None)

    def spanning_unit(self, index: int) -> str | None:
        """Return the unit that stands to the left of a column and may be meant for it too.

        That is so if the cells between are empty, and the row does not repeat its units.
        """
        for row in self._lowest_first:
            start = next((at for at in range(index, -1, -1) if _text(row, at)), index)
            if start == index or not (unit := self._unit_in(row, start)):
                continue
            texts = [_text(row, at) for at in range(len(row))]
            repeats_units = any(unit_in(one) for one, other in pairwise(texts) if one == other)
            if not repeats_units and not self._starts_a_group(row, range(start + 1, index + 1)):
                return unit
        return None

    def _starts_a_group(self, row: Row, columns: range) -> bool:
        """Whether a title above `row` starts a new group of columns among these."""
        higher = takewhile(lambda other: other is not row, reversed(self.upper))
        return any(_text(other, at) for other in higher for at in columns)

    @property
    def _lowest_first(self) -> list[Row]:
        return [*reversed(self.unit_rows), *reversed(self.lower), self.head, *self.upper]

    def _unit_in(self, row: Row, index: int) -> str | None:
        text = _text(row, index)
        is_own = text != _text(self.head, index)  # and not a header that is merged into this row
        if row in self.unit_rows:
            is_bound = _BOUND.fullmatch(text) and any("max" in as_text(c).casefold() for c in row)
            return unit_in(text) if is_own and not is_bound else None
        unit = split_header(text)[1]
        if not unit and is_own and unit_in(text) and _is_units(row, self.head):
            unit = unit_in(text)
        return unit if unit and not _has_amounts(row, self.head) else None

    def has_per_cent(self, index: int) -> bool:
        return any("%" in _text(row, index) for row in self.unit_rows)


def heading_at(rows: list[Row], top: int, is_known: Callable[[str], bool]) -> ColumnHeader:
    """The rows around `rows[top]` that belong to its heading."""
    head = rows[top]
    heading = ColumnHeader([], head, [], [])
    for row in reversed(rows[:top]):
        is_title = len({cell for cell in row if cell != ""}) < 2
        if is_title and not any(is_known(text) for text in _own_texts(row, head)):
            break
        if (heading.upper or is_title) and _has_amounts(row, head):
            break
        if is_title and not heading.upper:
            heading.upper.append([])  # a lone cell counts only if it is a known name
        heading.upper.append(row)
    for row in rows[top + 1 :]:
        texts = _own_texts(row, head)
        if _is_units(row, head) or (texts and all(map(_BOUND.fullmatch, texts))):
            heading.unit_rows.append(row)
        elif (sum(map(is_known, set(texts))) > 1 and not _has_amounts(row, head)) or (
            not heading.lower and _divides_a_header(row, head)
        ):
            heading.lower.append(row)
        else:
            break
    return heading
