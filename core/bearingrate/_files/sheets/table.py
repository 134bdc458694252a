"""The table in a grid: its columns with their units, its rows, and how it writes numbers."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from attrs import define, field

from ..._quantities import notices, units
from ..._quantities.errors import InputError, at, listed, unknown
from ..._quantities.numbers import (
    DecimalMark,
    mark_in,
    plain,
    plain_numbers,
    read_number,
    split_number,
)
from ..._quantities.quantity import WHOLE_UNITS, Quantity
from .cells import Cell, Percent, Place, Shown, as_text, is_error, refuse_error
from .grid import read_grid
from .vocabulary import meaning

MISSING = frozenset({"", "-", "--", "–", "—", "−", "n/a", "na", "n.a.", "none", "null", "k.a."})
_HEAD_ROWS = 60

# C [kN], C (kN), then C, kN and C in kN and C/kN and Dynamic_Load_C_kN
_UNIT_FORMS = (
    re.compile(r"(?P<name>.*?) ?[\[({] ?(?P<unit>[^\[\](){}]+?) ?[\])}](?P<rest>.*)"),
    re.compile(r"(?P<name>.+?)(?:,? in |, ?| ?/ ?|[ _])(?P<unit>[^ _,]+)(?P<rest>)"),
)
# In a header these letters are a quantity's symbol, and not a unit.
_NOT_UNITS = frozenset({"r", "u", "h", "k", "s", "w", "min", "std", "1"})


def rows_named(numbers: Sequence[int]) -> str:
    shown = [str(number) for number in numbers[:10]]
    if len(numbers) > 10:
        shown.append(f"{len(numbers) - 10:,} more")
    return f"{'rows' if len(numbers) > 1 else 'row'} {listed(shown)}"


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 5 and cell.casefold() in MISSING


def _unit_in(text: str) -> str | None:
    try:
        return units.read_unit(text.strip("[](){} ")) or None
    except InputError:
        return None


def _is_mass(name: str) -> bool:
    senses = map(meaning, (name, *re.split("[ _]", name)))
    return any(sense and sense.field == "mass" for sense in senses)


def split_header(header: str) -> tuple[str, str | None]:
    """A header's name, and its unit if it has one."""
    header = re.sub(r"\b([kK]) N\b", r"\1N", plain(header[:200]))  # or "k N" would be newtons
    for form in _UNIT_FORMS:
        parts = form.fullmatch(header)
        if parts and (form is _UNIT_FORMS[0] or parts["unit"].casefold() not in _NOT_UNITS):
            name = (parts["name"] + parts["rest"]).strip()
            unit = _unit_in(parts["unit"])
            if unit == "g" and form is not _UNIT_FORMS[0] and not _is_mass(name):
                continue  # a subscript, as in n_G
            if name and unit:
                return name, unit
    return header, None


@define(eq=False)
class Column:
    """`label` names it in messages and in --map: its header, or #3 if that is not unique.

    `in_per_cent` is whether it is headed with a per cent sign.
    """

    index: int
    header: str
    name: str
    unit: str | None
    label: str = ""
    in_per_cent: bool = False
    cells: list[Cell] = field(factory=list, repr=False)

    @cached_property
    def texts(self) -> list[str]:
        """Each text that was typed in it, once."""
        return [cell for cell in dict.fromkeys(self.cells) if type(cell) is str]

    @cached_property
    def decimal(self) -> DecimalMark:
        return mark_in(self.texts)

    @cached_property
    def first_text(self) -> str:
        """The first cell that has a value, or else the first error."""
        sound = (as_text(cell) for cell in self.cells if not (is_missing(cell) or is_error(cell)))
        return next(sound, "") or next((as_text(c) for c in self.cells if is_error(c)), "")


@define(eq=False)
class Table:
    """`numbers` has each row's number in the file. `passed_over` are titles and headers."""

    columns: list[Column]
    numbers: list[int]
    passed_over: list[int]
    overlong: set[int]
    delimiter: str | None
    place: tuple[str, ...]
    merged: Mapping[Place, Place]
    hidden: list[int] = field(factory=list)
    decimal: DecimalMark = None
    decimal_is_given: bool = False

    def hidden_note(self) -> str:
        are = "are hidden, and are" if len(self.hidden) > 1 else "is hidden, and is"
        return f"{rows_named(self.hidden)} {are} read like the others; delete what should not count"

    def column(self, label: str) -> Column | None:
        """The column with this label, or else the only one with this header or name."""
        label = plain(label)
        tests: tuple[Callable[[Column], bool], ...] = (
            lambda c: label in (c.label, c.header, f"#{c.index + 1}"),
            lambda c: label == c.name,
            lambda c: label.casefold() in (c.header.casefold(), c.name.casefold()),
        )
        for test in tests:
            found = list(filter(test, self.columns))
            if len(found) > 1:
                labels = listed((column.label for column in found), "or")
                raise InputError(f"{len(found)} columns are called {label!r}; write {labels}")
            if found:
                return found[0]
        return None

    def no_such_column(self, label: str) -> InputError:
        return InputError(unknown("column", label, (column.label for column in self.columns)))

    def learn_decimal(self, numeric: Iterable[Column]) -> None:
        """Take the decimal mark from the columns of numbers, if they agree on one."""
        if not self.decimal_is_given:
            marks = {column.decimal for column in numeric} - {None}
            self.decimal = marks.pop() if len(marks) == 1 else None

    def per_cent(self, cell: Cell, column: Column) -> float | None:
        """The number of per cent in a cell that has the sign or the format."""
        if isinstance(cell, Percent):
            return 100 * cell
        if isinstance(cell, str) and cell.endswith("%"):
            return self.as_written(cell[:-1], column, "").of_kind(units.NUMBER).value
        return None

    def refuse_per_cent(self, cell: Cell, column: Column) -> None:
        if (share := self.per_cent(cell, column)) is not None:
            raise InputError(
                f"{share:g} % is a share, and this column holds amounts; "
                "give the amount, with no per cent sign or format"
            )
        if column.in_per_cent:
            raise InputError("it is headed in per cent; give the amounts, with their unit")

    def quantity(self, cell: Cell, column: Column, unit: str) -> Quantity:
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

    def plain_numbers(self, column: Column) -> dict[Cell, float]:
        """The cells of a column that are a number and no more, which are quick to read together."""
        forms = {str} if self.delimiter else set(map(type, column.cells))
        if column.in_per_cent or Percent in forms:  # as a key, 50 % is the same as 0.5
            return {}
        mark = self.decimal if self.decimal_is_given else column.decimal or self.decimal
        found: dict[Cell, float] = dict(plain_numbers(column.texts, mark))
        if float in forms:
            found |= {c: c for c in column.cells if isinstance(c, float) and abs(c) < 1e15}
        return found

    def as_written(self, cell: Cell, column: Column, unit: str) -> Quantity:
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
            if "ambiguous" not in str(error):
                raise
            raise InputError(
                f"{digits!r} is ambiguous, and nothing else in the file settles it; "
                "add --decimal point or --decimal comma"
            ) from None


def read_table(
    path: Path,
    is_known: Callable[[str], bool],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Find the header, which is the first row with the most names that `is_known` accepts."""
    marks: dict[str | None, DecimalMark] = {
        None: None,
        "point": ".",
        ".": ".",
        "comma": ",",
        ",": ",",
    }
    if decimal not in marks:
        raise InputError(unknown("decimal mark", str(decimal), ["point", "comma"]))

    def score(row: list[Cell]) -> int:
        return sum(is_known(cell) for cell in set(row[:200]) if isinstance(cell, str) and cell)

    grid = read_grid(path, score, sheet, encoding)
    rows = [(n, row) for n, row in enumerate(grid.rows, start=1) if row.count("") < len(row)]
    if not rows:
        raise InputError("there is nothing in it; check the file").within(*grid.place)
    top = max(range(min(len(rows), _HEAD_ROWS)), key=lambda n: (score(rows[n][1]), -n))
    head = rows[top][1]
    unit_row = rows[top + 1][1] if top + 1 < len(rows) and _is_units(rows[top + 1][1], head) else []
    above = rows[top - 1][1] if top and len({c for c in rows[top - 1][1] if c != ""}) > 1 else []
    body = rows[top + 1 + bool(unit_row) :]
    width = max(len(row) for _, row in rows[top:])
    if grid.delimiter:  # a cell beyond the last header means that the row has slipped
        width = max(n + 1 for row in (head, above) for n, cell in enumerate(row) if cell != "")
    columns = list(_columns(*([*row, *[""] * width][:width] for row in (head, above, unit_row))))
    for column in columns:
        with at(*grid.place, f"row {rows[top][0]}", f"column #{column.index + 1}"):
            refuse_error(column.header)
    for index, cell in enumerate(unit_row):
        with at(*grid.place, f"row {rows[top + 1][0]}", f"column #{index + 1}"):
            refuse_error(cell)
    titles = [number for number, _ in rows[:top]]
    table = Table(columns, [], titles, set(), grid.delimiter, grid.place, grid.merged)
    table.decimal, table.decimal_is_given = marks[decimal], decimal is not None
    kept = []
    for number, row in body:
        if row in (head, unit_row):
            table.passed_over.append(number)
            continue
        if len(row) > width and any(cell != "" for cell in row[width:]):
            table.overlong.add(number)
        table.numbers.append(number)
        kept.append(row if len(row) >= width else [*row, *[""] * (width - len(row))])
    if grid.hidden:
        table.hidden = [number for number in table.numbers if number - 1 in grid.hidden]
    for column in columns:
        column.cells = [row[column.index] for row in kept]
    table.columns = [c for c in columns if c.header or any(cell != "" for cell in c.cells)]
    if decimal is not None and not any(_depends_on_mark(cell) for row in kept for cell in row):
        notices.unused(f"{path}: --decimal", "no number in it can be read in two ways")
    return table


def _depends_on_mark(cell: Cell) -> bool:
    if type(cell) is str and re.search(r"\d[.,]\d{3}(?!\d)", cell):
        with suppress(InputError):
            digits = split_number(cell)[0]
            return read_number(digits, ".") != read_number(digits, ",")
    return False


def _is_amount(text: str) -> bool:
    """Whether this is a number or a life. A row of units may hold others, like 1000 rpm."""
    if re.fullmatch(r"[-+]?[\d.,:%\s]+", text):
        return True
    with suppress(InputError):
        unit = _unit_in(split_number(text)[1])
        return unit is not None and units.kind_of(unit) in (units.TIME, units.REVOLUTIONS)
    return False


def _is_units(row: list[Cell], head: list[Cell]) -> bool:
    # A header that is merged down over the row of units shows there too.
    own = [c for c, above in zip(row, [*head, *[""] * len(row)], strict=False) if c != above]
    filled = [as_text(cell) for cell in own if not is_missing(cell)]
    named = [text for text in filled if _unit_in(text) or text.strip("[]() ") == "%"]
    others = [text for text in filled if text != "1" and text not in named]
    has_numbers = any(_is_amount(text) for text in others)
    if has_numbers or ("1" in filled and len(named) < 2):  # 1 and S are a life and its status
        return False
    return len(named) > 0 and 2 * len(named) >= len(filled)


def _columns(head: list[Cell], above: list[Cell], unit_row: list[Cell]) -> Iterator[Column]:
    headers = [plain(as_text(own or upper)) for own, upper in zip(head, above, strict=True)]
    for index, (header, unit_cell) in enumerate(zip(headers, unit_row, strict=True)):
        name, unit = split_header(header)
        unit = unit or (_unit_in(as_text(unit_cell)) if unit_cell != head[index] else None)
        unique = header and headers.count(header) == 1
        in_per_cent = not unit and ("%" in header or "%" in as_text(unit_cell))
        yield Column(index, header, name, unit, header if unique else f"#{index + 1}", in_per_cent)
