"""What a cell can hold besides a number or a word: an error, a per cent, a unit or a time."""

import re
from collections.abc import Callable

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import format_exactly

SheetCell = str | float
Place = tuple[int, int]
"""A cell's row and column, counted from zero."""

Score = Callable[[list[SheetCell]], int]
"""How many cells of a row are the headers of known columns."""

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


class Shown(str):
    """A number that a workbook shows with a unit, or else with a `fault` that bars its use."""

    number: float
    unit: str
    fault = ""


def as_text(cell: SheetCell) -> str:
    return cell if isinstance(cell, str) else format_exactly(cell)


def is_error(cell: SheetCell) -> bool:
    return isinstance(cell, str) and _ERROR.fullmatch(cell) is not None


def refuse_error(cell: SheetCell) -> None:
    if cell == NO_VALUE:
        raise InputError(
            "it is a formula with no stored value; open the workbook in a spreadsheet program, "
            "recalculate it and save it, or type the value"
        )
    if is_error(cell):
        raise InputError(f"it holds the error {cell}; mend its formula, or type the value")


def refuse_ditto_mark(cell: SheetCell) -> None:
    """Refuse a ditto mark that is left when those under a value have been replaced."""
    if cell in DITTO_MARKS:
        raise InputError("it is a ditto mark with no value above it; write the value")


def refuse_total(label: str) -> None:
    if _TOTAL.fullmatch(label):
        raise InputError("it is a total of the others; remove it")


def clock_text(seconds: float) -> str:
    """A time as h:mm:ss."""
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    hours, minutes = divmod(int(minutes), 60)
    sign = "-" if seconds < 0 else ""
    return f"{sign}{hours}:{minutes:02}:{rest:09.6f}".rstrip("0").rstrip(".")


def clock_hours(cell: SheetCell) -> float | None:
    """The hours in h:mm:ss or h:mm. None if the cell is neither."""
    parts = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    if not parts:
        return None
    seconds = float((parts[3] or "0").replace(",", "."))
    return int(parts[1]) + int(parts[2]) / 60 + seconds / 3600
