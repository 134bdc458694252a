"""What a cell can hold besides a number or a word: an error, a per cent, a unit or a time.

Every reader of spreadsheets uses these types. A cell is text or a float, and an empty cell is "".
"""

import re
from collections.abc import Callable

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import format_exactly

SheetCell = str | float
CellPlace = tuple[int, int]
"""A cell's row and column, counted from zero."""

HeaderScore = Callable[[list[SheetCell]], int]
"""A function that counts the cells of a row that are the headers of known columns."""

DITTO_MARKS = frozenset(
    {'"', '""', "''", "“", "”", "„", "″", "〃", "»", '-"-', "-//-", "ditto", "Ditto", "同上"}
)
"""A cell that holds only one of these repeats the cell above it."""

NO_VALUE = "#UNCALCULATED!"
"""Stands in a grid for a formula whose value the workbook does not hold."""

# Spreadsheets translate their errors, but keep the form: #DIV/0!, #¿NOMBRE?, #Н/Д, Err:502.
# A number that is too wide for its column is saved as ####.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/ .]{1,20}[!?]|#[^\W\d]/[^\W\d]|#{3,}"
    r"|#(?:NV|YOK|SAKNAS|PUUTTUU|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|GETTING_DATA)"
    r"|(?:Err|Error|Errore|Erro|Fehler|Fout|Ошибка) ?: ?[57]\d\d",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"(?i)((grand |sub-?)?totals?|sum|(zwischen|gesamt)?summe|gesamt|итого|всего):?"
)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?")


class Percent(float):
    """A number that a workbook shows in per cent. Its value is the fraction: 0.5 for 50 %."""

    __slots__ = ()


class FormattedNumber(str):
    """A number that a workbook's format shows with a unit or other text, such as "14 kN".

    The string holds the number together with that unit or text.
    """

    number: float  # as it is shown; set only if there is no fault
    unit: str  # set only if there is no fault
    fault = ""  # why the number cannot be used, if it cannot


def as_text(cell: SheetCell) -> str:
    """Return a cell as text. A number keeps all its digits."""
    return cell if isinstance(cell, str) else format_exactly(cell)


def is_error(cell: SheetCell) -> bool:
    """Return whether a cell holds a spreadsheet's error, such as #DIV/0!."""
    return isinstance(cell, str) and _ERROR.fullmatch(cell) is not None


def refuse_error(cell: SheetCell) -> None:
    """Raise `InputError` if a cell holds an error, or a formula with no stored value."""
    if cell == NO_VALUE:
        raise InputError(
            "it is a formula with no stored value; open the workbook in a spreadsheet program, "
            "recalculate it and save it, or type the value"
        )
    if is_error(cell):
        raise InputError(f"it holds the error {cell}; mend its formula, or type the value")


def refuse_ditto_mark(cell: SheetCell) -> None:
    """Raise `InputError` for a ditto mark. Those under a value have been replaced by now."""
    if cell in DITTO_MARKS:
        raise InputError("it is a ditto mark with no value above it; write the value")


def refuse_total(label: str) -> None:
    """Raise `InputError` if a label is a word such as "total" or "sum"."""
    if _TOTAL.fullmatch(label):
        raise InputError("it is a total of the others; remove it")


def clock_text(seconds: float) -> str:
    """Return a time as h:mm:ss."""
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    hours, minutes = divmod(int(minutes), 60)
    sign = "-" if seconds < 0 else ""
    return f"{sign}{hours}:{minutes:02}:{rest:09.6f}".rstrip("0").rstrip(".")


def clock_hours(cell: SheetCell) -> float | None:
    """Return the hours in a cell written as h:mm:ss or h:mm, or None if it is neither."""
    parts = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    if not parts:
        return None
    seconds = float((parts[3] or "0").replace(",", "."))
    return int(parts[1]) + int(parts[2]) / 60 + seconds / 3600
