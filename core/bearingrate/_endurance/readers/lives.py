"""The lives of an endurance test."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bearingrate._files.sheets.cells import SheetCell, as_text, clock_hours
from bearingrate._files.sheets.columns import NamedColumns, ends_in_sum
from bearingrate._files.sheets.evidence import unit_of
from bearingrate._files.sheets.table import SheetColumn, is_missing
from bearingrate._kernel.model.fields import YES_NO, Field, read_choice
from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import InputError, at, shortened, unknown_name_text
from bearingrate._kernel.quantities.numbers import split_number
from bearingrate._kernel.quantities.quantity import Quantity

NAMES = {
    "life": ("lives",),
    "status": ("state",),
    "censored": ("suspended", "survived"),
    "failed": (),
    "count": ("number", "quantity"),
    "group size": ("sudden death",),
    "load": ("test load",),
    "speed": ("test speed",),
}
_LABELS = r"(?i)(bearing|specimen|sample|serial|test)( (id|no\.?|number))?|date"
_FAILED = dict.fromkeys(("failed", "failure", "fail", "f"), True)
_FAILED |= dict.fromkeys(("suspended", "suspension", "survived", "censored", "s"), False)
_NUMBERED = {"1": True, "0": False}
_SURVIVAL = re.compile(
    r"(?i)suspen|surviv|censor|unfailed|\b(no|not|without) fail|still running|\brun.?out\b"
    r"|^(running|stopped|removed|intact|ok)$"
)
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")
_FEWEST_NAMES = 3  # two different words may mean failed and suspended
_COUNT = Field("count", whole=True, at_most=10**9, mend="give a whole number of bearings")
# One load that is written in two units differs by its rounding.
_ROUNDING = 0.005


class Endurance(NamedTuple):
    """Columns of life, failure and count. `load` and `speed` are the test's, if the sheet says.

    `loads` has each row's load if they differ, and `sizes` that of each sudden-death group.
    """

    life: NDArray[np.float64]
    failed: NDArray[np.bool_]
    counts: NDArray[np.int64]
    unit: str
    load: Quantity | None
    speed: Quantity | None
    loads: list[Quantity]
    sizes: list[int]


def read_life_unit(unit: str) -> str:
    spelt = units.read_unit(unit)
    if spelt and units.kind_of(spelt) not in (units.TIME, units.REVOLUTIONS):
        raise InputError(f"{spelt} is no unit of life; use h, rev or Mrev")
    return spelt


def agree(one: Quantity, other: Quantity) -> bool:
    """Whether two loads, or two speeds, are the same but for rounding."""
    return math.isclose(one.to(other.unit), other.value, rel_tol=_ROUNDING)


def read_lives(path: Path, unit: str | None, **options: Any) -> Endurance:
    """`unit` is for the lives that have none."""
    with at(str(path)):
        sheet = NamedColumns(path, NAMES, _LABELS, is_harmless=_cannot_change_the_fit, **options)
        given = read_life_unit(unit or "")
        lives = sheet.read("life", partial(read_life, sheet, given), adds_up=True)
        counts = sheet.read("count", partial(read_count, sheet), 1, adds_up=True)
        sizes = sheet.read("group size", partial(read_count, sheet), 1)
        failed = read_failures(sheet)
        loads = read_conditions(sheet, "load", units.FORCE)
        speeds = read_conditions(sheet, "speed", units.SPEED)
        _doubt_numbering(sheet)
        sheet.faults.raise_any()
        if given and all(life.unit for life in lives):
            notices.warn_unused(f"{path}: --life-unit {given}", f"the lives are in {lives[0].unit}")
        lives = [Quantity(life.value, life.unit or given) for life in lives]
        common = read_life_unit(lives[0].unit)
        values = [life.to(common) for life in lives]
        _check_totals(sheet, values, counts)
        several = loads if _first_change(loads) and all(each.unit for each in loads) else []
        load = None if several else _throughout(sheet, "load", loads)
        if units.kind_of(common) is units.REVOLUTIONS and _first_change(speeds):
            notices.warn_unused(f"{path}: the column of speeds", "the lives are in revolutions")
            speeds = []
        speed = _throughout(sheet, "speed", speeds)
    sheet.report_gaps("count", "count", "1")
    sheet.report_gaps("group size", "group size", "1")
    columns = np.array(values), np.array(failed), np.array(counts)
    return Endurance(
        *columns, common, load, speed, several, sizes if "group size" in sheet.columns else []
    )


def _cannot_change_the_fit(column: SheetColumn, known: Collection[str]) -> bool:
    """Whether an unknown column cannot be a status, count, load or speed that the sheet lacks."""
    texts = [as_text(cell).casefold() for cell in column.cells]
    has_status = not {"status", "censored", "failed"}.isdisjoint(known)
    if unit := unit_of(column):
        kind = units.kind_of(unit)
        if kind in (units.FORCE, units.SPEED):
            return ("load" if kind is units.FORCE else "speed") in known
        # A second time may be that at which the other bearings were stopped.
        return has_status or kind not in (units.TIME, units.REVOLUTIONS)
    if any(_BARE_NUMBER.fullmatch(text) for text in texts):
        return has_status and {"count", "load"} <= {*known}
    are_distinct_names = len(set(texts)) == len(texts) >= _FEWEST_NAMES
    return has_status or (are_distinct_names and not any(map(is_missing, texts)))


def _check_totals(sheet: NamedColumns, lives: list[float], counts: list[int]) -> None:
    """A row of totals need have no label. One with no status or no life is refused already."""
    *above, last = sheet.filled("count")
    if ends_in_sum(lives) and all(above) and not last:
        raise InputError(
            "its life is the sum of those above and it has no count, so it looks like their "
            "total; remove it, or fill in its count"
        ).within(f"row {sheet.table.numbers[-1]}")
    sheet.doubt_sums([lives, counts] if last else [lives])


def read_life(sheet: NamedColumns, given: str, cell: SheetCell, column: SheetColumn) -> Quantity:
    """A life, with a unit only if the sheet gives one."""
    if (hours := clock_hours(cell)) is not None:
        if as_text(cell).count(":") == 1 and (column.unit or given) != "h":
            raise InputError(f"{cell} may be h:mm or m:ss; write h:mm:ss, or head it 'life [h]'")
        if column.unit not in (None, "h"):
            raise InputError(f"{cell} is in h:mm:ss, and the header says {column.unit}; mend one")
        return Quantity(hours, "h").positive()
    sheet.table.refuse_per_cent(cell, column)
    life = sheet.table.quantity(cell, column, column.unit or given).positive()
    if column.unit or (isinstance(cell, str) and split_number(cell)[1]):
        return life
    return Quantity(life.value)


def read_count(sheet: NamedColumns, cell: SheetCell, column: SheetColumn) -> Any:
    sheet.table.refuse_per_cent(cell, column)
    return _COUNT.read(sheet.table.quantity(cell, column, ""))


def _status(cell: SheetCell, _: SheetColumn) -> bool:
    word = as_text(cell).casefold()
    if word not in _FAILED | _NUMBERED:
        raise InputError(unknown_name_text("status", word, ["failed", "suspended"]))
    return (_FAILED | _NUMBERED)[word]


def _yes(cell: SheetCell, _: SheetColumn) -> bool:
    word = as_text(cell)
    if word.isalpha():  # programs differ on whether 1 marks a failure or a suspension
        with suppress(InputError):
            return bool(read_choice(word, YES_NO))
    raise InputError(f"{shortened(word)!r} does not say whether it failed; write yes or no")


def read_failures(sheet: NamedColumns) -> list[bool]:
    """Whether each row failed, by every column that says. With no such column, all did."""
    readers = {"status": _status, "failed": _yes, "censored": lambda cell, c: not _yes(cell, c)}
    said = [sheet.read(name, reader) for name, reader in readers.items() if name in sheet.columns]
    numbers = sheet.table.numbers
    if "status" in sheet.columns and {*map(as_text, sheet.columns["status"].cells)} & {*_NUMBERED}:
        notices.warn_of_doubt(
            f"{sheet.path}: a status of 1 is taken as failed, and 0 as suspended; if it is the "
            "other way round, write the words"
        )
    if not said:
        for column in sheet.notes:
            for number, cell in zip(numbers, column.cells, strict=True):
                if _SURVIVAL.search(as_text(cell)):
                    sheet.faults.add(
                        f"{shortened(as_text(cell))!r} suggests that this bearing did not fail; "
                        "add a column 'status', with failed or suspended in each row",
                        f"row {number}",
                        f"column {column.label}",
                    )
        return [True] * len(numbers)
    if not sheet.faults.found:
        for number, *answers in zip(numbers, *said, strict=True):
            if len(set(answers)) > 1:
                sheet.faults.add(
                    "its columns differ on whether it failed; mend one", f"row {number}"
                )
    return said[0]


def _doubt_numbering(sheet: NamedColumns) -> None:
    """A column headed No. or number may number the bearings, or count them."""
    for column in sheet.table.columns:
        header, texts = column.header.casefold(), [as_text(cell) for cell in column.cells]
        if header not in ("no", "no.", "#", "number"):
            continue
        if not all(re.fullmatch(r"[0-9]{1,15}|", text) for text in texts) or not any(texts):
            continue
        numbers = sorted(int(text or 1) for text in texts)
        is_run = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        mend = "head it 'count' if it counts bearings, or 'id' if it numbers them"
        if header == "number" and is_run and len(numbers) > 2:
            sheet.faults.add(f"{column.label} may be no count; {mend}")
        elif header != "number" and not is_run and "count" not in sheet.columns:
            sheet.faults.add(f"{column.label} is not read; {mend}")


def read_conditions(sheet: NamedColumns, name: str, kind: units.Kind) -> list[Quantity]:
    def read(cell: SheetCell, column: SheetColumn) -> Quantity:
        sheet.table.refuse_per_cent(cell, column)
        quantity = sheet.table.quantity(cell, column, column.unit or "").positive()
        return quantity.of_kind(kind) if quantity.unit else quantity

    return sheet.read(name, read) if name in sheet.columns else []


def _first_change(values: list[Quantity]) -> int | None:
    for index, value in enumerate(values):
        if bool(value.unit) != bool(values[0].unit) or not agree(value, values[0]):
            return index
    return None


def _throughout(sheet: NamedColumns, name: str, values: list[Quantity]) -> Quantity | None:
    """The one load or speed of all the rows. Lives at two belong to two distributions."""
    if not values:
        return None
    label, numbers = sheet.columns[name].label, sheet.table.numbers
    if change := _first_change(values):
        mend = "give each load its unit"
        if name == "speed":
            mend = (
                "put the lives at each speed in a sheet of their own, or give them in revolutions"
            )
        raise InputError(
            f"{values[change]} is not the {values[0]} of row {numbers[0]}, and tests at two "
            f"{name}s cannot be fitted as one; {mend}"
        ).within(f"row {numbers[change]}", f"column {label}")
    if not values[0].unit:
        notices.warn_unused(
            f"{sheet.path}: the {name} of {values[0]} in column {label}", "it has no unit"
        )
        return None
    return values[0]
