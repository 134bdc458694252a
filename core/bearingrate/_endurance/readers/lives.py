"""Reads the spreadsheet of one endurance test: each bearing's life, and whether it failed.

`api/weibull.py` calls `read_lives`. `endurance_tests.py` reuses the readers of single columns. A
column that is ignored or misread would silently change the fit, so much of this module looks for
such columns, and for a row of totals.
"""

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

# The name of each column, and the other headers that it may have.
LIFE_HEADERS = {
    "life": ("lives",),
    "status": ("state",),
    "censored": ("suspended", "survived"),
    "failed": (),
    "count": ("number", "quantity"),
    "group size": ("sudden death",),
    "load": ("test load",),
    "speed": ("test speed",),
}
# Columns with these headers only label a row.
_LABEL_HEADERS = r"(?i)(bearing|specimen|sample|serial|test)( (id|no\.?|number))?|date"
# Whether each status means that the bearing failed.
_STATUS_WORDS = dict.fromkeys(("failed", "failure", "fail", "f"), True)
_STATUS_WORDS |= dict.fromkeys(("suspended", "suspension", "survived", "censored", "s"), False)
_STATUS_NUMBERS = {"1": True, "0": False}
_SURVIVAL_REMARK = re.compile(
    r"(?i)suspen|surviv|censor|unfailed|\b(no|not|without) fail|still running|\brun.?out\b"
    r"|^(running|stopped|removed|intact|ok)$"
)
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")
# A column of different words is taken to hold names only if it has this many. Two different words
# may mean failed and suspended.
_MIN_DISTINCT_NAMES = 3
_COUNT = Field("count", whole=True, at_most=10**9, advice="give a whole number of bearings")
# One load that is written in two units differs by its rounding.
_ROUNDING_TOLERANCE = 0.005


class EnduranceSheet(NamedTuple):
    """What the spreadsheet of one test says. The arrays and lists have an entry for each row."""

    life: NDArray[np.float64]
    failed: NDArray[np.bool_]
    counts: NDArray[np.int64]  # how many bearings had that life
    unit: str  # of the lives; empty if it is not known
    load: Quantity | None  # if the sheet gives one load for all the rows
    speed: Quantity | None  # likewise
    loads: list[Quantity]  # empty unless the rows' loads differ
    sizes: list[int]  # of the sudden-death groups; empty if there is no such column


def read_life_unit(unit: str) -> str:
    """Return the standard spelling of a unit of life. It must be a time or revolutions."""
    spelt = units.read_unit(unit)
    if spelt and units.kind_of(spelt) not in (units.TIME, units.REVOLUTIONS):
        raise InputError(f"{spelt} is no unit of life; use h, rev or Mrev")
    return spelt


def nearly_equal(one: Quantity, other: Quantity) -> bool:
    """Return whether two loads, or two speeds, are the same apart from rounding."""
    return math.isclose(one.to(other.unit), other.value, rel_tol=_ROUNDING_TOLERANCE)


def read_lives(path: Path, unit: str | None, **options: Any) -> EnduranceSheet:
    """Read the spreadsheet of one test. `unit` is for the lives that have none.

    The `options` are `sheet`, `decimal` and `encoding`.
    """
    with at(str(path)):
        sheet = NamedColumns(
            path, LIFE_HEADERS, _LABEL_HEADERS, is_harmless=_cannot_change_the_fit, **options
        )
        default_unit = read_life_unit(unit or "")
        lives = sheet.read("life", partial(read_life, sheet, default_unit), adds_up=True)
        counts = sheet.read("count", partial(read_count, sheet), default=1, adds_up=True)
        sizes = sheet.read("group size", partial(read_count, sheet), default=1)
        failed = read_failures(sheet)
        loads = read_condition_column(sheet, "load", units.FORCE)
        speeds = read_condition_column(sheet, "speed", units.SPEED)
        _check_number_columns(sheet)
        sheet.faults.raise_any()
        if default_unit and all(life.unit for life in lives):
            notices.warn_unused(
                f"{path}: --life-unit {default_unit}", f"the lives are in {lives[0].unit}"
            )
        lives = [Quantity(life.value, life.unit or default_unit) for life in lives]
        common_unit = read_life_unit(lives[0].unit)
        values = [life.to(common_unit) for life in lives]
        _check_totals(sheet, values, counts)
        has_several_loads = _values_differ(loads) and all(load.unit for load in loads)
        load = None if has_several_loads else _common_value(sheet, "load", loads)
        if units.kind_of(common_unit) is units.REVOLUTIONS and _values_differ(speeds):
            notices.warn_unused(f"{path}: the column of speeds", "the lives are in revolutions")
            speeds = []
        speed = _common_value(sheet, "speed", speeds)
    sheet.report_gaps("count", what="count", taken_as="1")
    sheet.report_gaps("group size", what="group size", taken_as="1")
    return EnduranceSheet(
        life=np.array(values),
        failed=np.array(failed),
        counts=np.array(counts),
        unit=common_unit,
        load=load,
        speed=speed,
        loads=loads if has_several_loads else [],
        sizes=sizes if "group size" in sheet.columns else [],
    )


def _cannot_change_the_fit(column: SheetColumn, known: Collection[str]) -> bool:
    """Return whether a column with an unknown header is safe to ignore.

    It is not safe if it could be a status, count, load or speed that is missing from the `known`
    columns.
    """
    texts = [as_text(cell).casefold() for cell in column.cells]
    has_status = not {"status", "censored", "failed"}.isdisjoint(known)
    if unit := unit_of(column):
        kind = units.kind_of(unit)
        if kind in (units.FORCE, units.SPEED):
            return ("load" if kind is units.FORCE else "speed") in known
        # A second column of lives may hold those of the bearings that were suspended.
        return has_status or kind not in (units.TIME, units.REVOLUTIONS)
    if any(_BARE_NUMBER.fullmatch(text) for text in texts):
        return has_status and {"count", "load"} <= {*known}
    are_distinct_names = len(set(texts)) == len(texts) >= _MIN_DISTINCT_NAMES
    return has_status or (are_distinct_names and not any(map(is_missing, texts)))


def _check_totals(sheet: NamedColumns, lives: list[float], counts: list[int]) -> None:
    """Raise InputError or warn if the last row looks like a total with no label.

    A row with no status or no life has been refused already.
    """
    *have_counts, last_has_count = sheet.filled("count")
    if ends_in_sum(lives) and all(have_counts) and not last_has_count:
        raise InputError(
            "its life is the sum of those above and it has no count, so it looks like their "
            "total; remove it, or fill in its count"
        ).within(f"row {sheet.table.row_numbers[-1]}")
    sheet.warn_if_last_row_is_sum([lives, counts] if last_has_count else [lives])


def read_life(
    sheet: NamedColumns, default_unit: str, cell: SheetCell, column: SheetColumn
) -> Quantity:
    """Read one cell as a life. The result has a unit only if the spreadsheet itself gives one."""
    hours = clock_hours(cell)
    if hours is not None:
        if as_text(cell).count(":") == 1 and (column.unit or default_unit) != "h":
            raise InputError(f"{cell} may be h:mm or m:ss; write h:mm:ss, or head it 'life [h]'")
        if column.unit not in (None, "h"):
            raise InputError(f"{cell} is in h:mm:ss, and the header says {column.unit}; mend one")
        return Quantity(hours, "h").positive()
    sheet.table.refuse_per_cent(cell, column)
    life = sheet.table.quantity(cell, column, column.unit or default_unit).positive()
    # What follows the number in a cell is its unit.
    if column.unit or (isinstance(cell, str) and split_number(cell)[1]):
        return life
    return Quantity(life.value)


def read_count(sheet: NamedColumns, cell: SheetCell, column: SheetColumn) -> Any:
    """Read one cell as a whole number of bearings."""
    sheet.table.refuse_per_cent(cell, column)
    return _COUNT.read(sheet.table.quantity(cell, column, ""))


def _read_status(cell: SheetCell, _: SheetColumn) -> bool:
    """Return whether a cell of the column "status" says that the bearing failed."""
    word = as_text(cell).casefold()
    if word not in _STATUS_WORDS | _STATUS_NUMBERS:
        raise InputError(unknown_name_text("status", word, ["failed", "suspended"]))
    return (_STATUS_WORDS | _STATUS_NUMBERS)[word]


def _read_yes_or_no(cell: SheetCell, _: SheetColumn) -> bool:
    """Return whether a cell says yes. Raise InputError unless it is a word for yes or no."""
    word = as_text(cell)
    if word.isalpha():  # programs differ on whether 1 marks a failure or a suspension
        with suppress(InputError):
            return bool(read_choice(word, YES_NO))
    raise InputError(f"{shortened(word)!r} does not say whether it failed; write yes or no")


def read_failures(sheet: NamedColumns) -> list[bool]:
    """Return whether each row's bearing failed. If no column says, all of them did.

    If several columns say, each row in which they disagree is added to the sheet's faults.
    """
    readers = {
        "status": _read_status,
        "failed": _read_yes_or_no,
        "censored": lambda cell, column: not _read_yes_or_no(cell, column),
    }
    columns = [sheet.read(name, read) for name, read in readers.items() if name in sheet.columns]
    if "status" in sheet.columns:
        statuses = set(map(as_text, sheet.columns["status"].cells))
        if not statuses.isdisjoint(_STATUS_NUMBERS):
            notices.warn_of_doubt(
                f"{sheet.path}: a status of 1 is taken as failed, and 0 as suspended; if it is the "
                "other way round, write the words"
            )
    row_numbers = sheet.table.row_numbers
    if not columns:
        _check_notes_for_survivors(sheet)
        return [True] * len(row_numbers)
    if not sheet.faults.faults:
        for number, *answers in zip(row_numbers, *columns, strict=True):
            if len(set(answers)) > 1:
                sheet.faults.add(
                    "its columns differ on whether it failed; mend one", f"row {number}"
                )
    return columns[0]


def _check_notes_for_survivors(sheet: NamedColumns) -> None:
    """Add a fault for each note, such as "still running", which says a bearing did not fail."""
    for column in sheet.notes:
        for number, cell in zip(sheet.table.row_numbers, column.cells, strict=True):
            if _SURVIVAL_REMARK.search(as_text(cell)):
                sheet.faults.add(
                    f"{shortened(as_text(cell))!r} suggests that this bearing did not fail; "
                    "add a column 'status', with failed or suspended in each row",
                    f"row {number}",
                    f"column {column.label}",
                )


def _check_number_columns(sheet: NamedColumns) -> None:
    """Add a fault if a column of numbers seems not to hold what its header is taken to mean.

    "number" is read as a count of bearings, and "No." or "#" as a label, but people use them for
    both.
    """
    for column in sheet.table.columns:
        header, texts = column.header.casefold(), [as_text(cell) for cell in column.cells]
        if header not in ("no", "no.", "#", "number"):
            continue
        if not all(re.fullmatch(r"[0-9]{1,15}|", text) for text in texts) or not any(texts):
            continue
        numbers = sorted(int(text or 1) for text in texts)
        are_consecutive = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        advice = "head it 'count' if it counts bearings, or 'id' if it numbers them"
        if header == "number" and are_consecutive and len(numbers) > 2:
            sheet.faults.add(f"{column.label} may be no count; {advice}")
        elif header != "number" and not are_consecutive and "count" not in sheet.columns:
            sheet.faults.add(f"{column.label} is not read; {advice}")


def read_condition_column(sheet: NamedColumns, name: str, kind: units.Kind) -> list[Quantity]:
    """Return each row's load or speed, or an empty list if the sheet has no such column."""

    def read(cell: SheetCell, column: SheetColumn) -> Quantity:
        sheet.table.refuse_per_cent(cell, column)
        quantity = sheet.table.quantity(cell, column, column.unit or "").positive()
        return quantity.of_kind(kind) if quantity.unit else quantity

    return sheet.read(name, read) if name in sheet.columns else []


def _first_change(values: list[Quantity]) -> int | None:
    """Return the index of the first value that differs from `values[0]`, or None if none does."""
    for index, value in enumerate(values):
        if bool(value.unit) != bool(values[0].unit) or not nearly_equal(value, values[0]):
            return index
    return None


def _values_differ(values: list[Quantity]) -> bool:
    """Return whether the loads, or the speeds, are not the same in every row."""
    return _first_change(values) is not None


def _common_value(sheet: NamedColumns, name: str, values: list[Quantity]) -> Quantity | None:
    """Return the load or speed that all the rows have, or None if there is no such column.

    If the value has no unit, warn and return None. Raise InputError if the rows differ, as their
    lives then belong to different distributions.
    """
    if not values:
        return None
    label, numbers = sheet.columns[name].label, sheet.table.row_numbers
    change = _first_change(values)
    if change is not None:
        advice = "give each load its unit"
        if name == "speed":
            advice = (
                "put the lives at each speed in a sheet of their own, or give them in revolutions"
            )
        raise InputError(
            f"{values[change]} is not the {values[0]} of row {numbers[0]}, and tests at two "
            f"{name}s cannot be fitted as one; {advice}"
        ).within(f"row {numbers[change]}", f"column {label}")
    if not values[0].unit:
        notices.warn_unused(
            f"{sheet.path}: the {name} of {values[0]} in column {label}", "it has no unit"
        )
        return None
    return values[0]
