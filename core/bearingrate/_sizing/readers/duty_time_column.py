"""The column of a duty sheet that says how long the steps are, or when each of them starts."""

import re
from collections.abc import Callable
from functools import partial
from operator import attrgetter

import numpy as np

from bearingrate._files.sheets.cells import SheetCell, as_text, clock_hours
from bearingrate._files.sheets.columns import NamedColumns, header_words
from bearingrate._files.sheets.evidence import unit_of
from bearingrate._files.sheets.table import SheetColumn, SheetTable, rows_named
from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import InputError, at, join_words, shortened

from .duty_series import (
    READ_AS_SERIES,
    DutyTime,
    Pattern,
    SampleError,
    has_timestamps,
    past_midnight,
    pattern_of,
    sample_lengths,
)
from .duty_times import (
    TIMESTAMP_FORMS,
    Heading,
    Lengths,
    Time,
    Times,
    am_pm_time,
    clock_time,
    count_of,
    date_time,
    share_of,
    time_of,
    weights,
)

LENGTH_HEADERS = ("share", "time share", "duration")
TIMESTAMP_HEADERS = (
    *("timestamp", "time stamp", "elapsed", "elapsed time"),
    *("datetime", "date time", "date/time"),
)
# The columns that can say how long a step is, each with the unit of its bare numbers.
_LENGTHS = {"time": "", "revolutions": "rev", "cycles": "cycle"}
_LOCAL_DATE = re.compile(r"\d\d?([./-])\d\d?\1\d{4}|\d{4}([./])\d\d?\2\d")
_PAUSE = 10  # times the usual length of a sample


class TimeColumn:
    """Reads the column's `times`. A cell that cannot be read is among the sheet's faults."""

    def __init__(self, sheet: NamedColumns) -> None:
        self.sheet, self.name = sheet, _length_column(sheet)
        read_cell = _time_in if self.name == "time" else _count_in(_LENGTHS[self.name])
        values, read, one = sheet.numbers(
            self.name, partial(read_cell, sheet.table), adds_up=True, value=attrgetter("value")
        )
        forms = np.full(len(values), one.form if one else "", "U8")
        forms[list(read)] = [time.form for time in read.values()]
        self.times, self.column = Times(values, forms), sheet.columns[self.name]
        self.is_series = False

    def lengths(self, duty_time: DutyTime | None) -> Lengths:
        """Return the length of each step, and set `is_series`. Ask if the times could be either."""
        are_clock_times = all(clock_hours(cell) is not None for cell in self.column.cells)
        stamps = self.times
        if are_clock_times or (stamps.forms == "am/pm").all():
            stamps = stamps._replace(values=past_midnight(stamps.values))
        is_guessed = not (duty_time or self._is_headed_as_series() or has_timestamps(stamps))
        with at(f"column {self.column.label}"):
            if is_guessed:
                self.is_series = self._looks_like_a_series(stamps, are_clock_times)
            else:
                self.is_series = duty_time != "durations"
        if not self.is_series:
            self._refuse_negative_lengths()
            with at(f"column {self.column.label}"):
                return weights(self.times, _heading(self.column))
        lengths = self._of_samples(stamps)
        self._report_series(lengths, is_guessed)
        return lengths

    def _refuse_negative_lengths(self) -> None:
        is_negative = (self.times.values < 0) & ~np.isin(self.times.forms, TIMESTAMP_FORMS)
        if rows := np.flatnonzero(is_negative).tolist():
            where = rows_named([self.sheet.table.number_of(row) for row in rows])
            raise InputError(
                "the time is negative, which the length of a step cannot be; correct it, or add "
                "--duty-time elapsed if the times are timestamps"
            ).within(where, f"column {self.column.label}")

    def _is_headed_as_series(self) -> bool:
        return header_words(self.column.header) in TIMESTAMP_HEADERS

    def _looks_like_a_series(self, stamps: Times, are_clock_times: bool) -> bool:
        lengths = weights(self.times._replace(values=abs(self.times.values)), _heading(self.column))
        is_headed_as_lengths = header_words(self.column.header) in LENGTH_HEADERS
        if is_headed_as_lengths or _are_shares(self.times, self.column, lengths):
            return False
        pattern = pattern_of(stamps.values, are_clock_times, _is_in_seconds(self.column))
        if pattern is Pattern.SERIES and lengths.unit in ("", "h"):
            return True
        if pattern in (Pattern.SERIES, Pattern.EITHER):
            raise InputError(
                "its values follow an order, so they may be timestamps or the lengths of the "
                "steps; add --duty-time elapsed or --duty-time durations"
            )
        if pattern is Pattern.RISING_DURATIONS:
            say = notices.warn_of_doubt if are_clock_times else notices.warn
            say(
                f"{self.sheet.path}: {self.column.label} rises from row to row, and each value is "
                "taken as the length of its step; for timestamps or times of day add "
                "--duty-time elapsed"
            )
        return False

    def _of_samples(self, stamps: Times) -> Lengths:
        place = f"column {self.column.label}"
        if self.column.in_per_cent:
            stamps = stamps._replace(forms=np.full_like(stamps.forms, "per cent"))
        try:
            return sample_lengths(stamps)
        except SampleError as error:
            raise error.within(f"row {self.sheet.table.number_of(error.index)}", place) from None
        except InputError as error:
            raise error.within(place) from None

    def _report_series(self, lengths: Lengths, is_guessed: bool) -> None:
        path, values = self.sheet.path, lengths.values
        text = f"{path}: {self.column.label} {READ_AS_SERIES}"
        if is_guessed:
            notices.warn_of_doubt(
                f"{text}; --duty-time elapsed confirms that, and durations changes it"
            )
        else:
            notices.warn(text)
        is_pause = values > _PAUSE * np.median(values[values > 0])
        for rows, remark in (
            (values == 0, "the sample lasts no time, so its load uses up no life"),
            (is_pause, f"the sample lasts over {_PAUSE} times as long as most; is it a pause?"),
        ):
            if rows.any():
                numbers = [self.sheet.table.number_of(row) for row in np.flatnonzero(rows).tolist()]
                notices.warn_of_doubt(f"{path}: in {rows_named(numbers)} {remark}")


def _are_shares(times: Times, column: SheetColumn, lengths: Lengths) -> bool:
    """Whether the times are per cents, or bare numbers that make up a whole."""
    if column.in_per_cent or (times.forms == "per cent").any():
        return True
    total = lengths.share_total or lengths.values.sum()
    return bool((times.forms == "bare").all() and times.values[0] and abs(total - 100) <= 1)


def _length_column(sheet: NamedColumns) -> str:
    names = [name for name in _LENGTHS if name in sheet.columns] or ["time"]
    if len(names) > 1:
        raise InputError(
            f"{join_words(names)} each say how long a step is; head all but one 'note'"
        )
    column = sheet.columns.get(names[0])
    if column and (names[0] != "time" or _is_distance(column)) and column.in_per_cent:
        raise InputError(
            f"column {column.label} has shares that are not of the time; give them as counts or "
            "distances in the same proportion"
        )
    return names[0]


def _is_in_seconds(column: SheetColumn) -> bool:
    """Whether the column's unit is the second, or a part of one."""
    unit = unit_of(column) or ""
    return units.measures(unit, units.TIME) and units.factor(unit, "s") <= 1


def _is_distance(column: SheetColumn) -> bool:
    return "distance" in column.header.casefold()


def _heading(column: SheetColumn) -> Heading:
    if column.in_per_cent:
        return "per cent"
    return "share" if "share" in column.header.casefold() else "time"


def _count_in(unit: str) -> Callable[[SheetTable, SheetCell, SheetColumn], Time]:
    def read(table: SheetTable, cell: SheetCell, column: SheetColumn) -> Time:
        table.refuse_per_cent(cell, column)
        return count_of(table.as_written(cell, column, column.unit or unit), unit)

    return read


def _time_in(table: SheetTable, cell: SheetCell, column: SheetColumn) -> Time:
    text = as_text(cell)
    if timestamp := date_time(text) or am_pm_time(text):
        return timestamp
    if _LOCAL_DATE.match(text):
        raise InputError(f"{shortened(text)} is a date; write it like 2024-03-31 08:00:00")
    if clock := clock_time(text):
        if column.unit in ("min", "s"):  # a typed 1:30 is stored as h:mm, whatever was meant
            return Time(clock.value, "clock")
        in_hours = column.unit == "h" or "h:mm" in column.header
        return Time(clock.value, "hours") if in_hours else clock
    if column.unit or _is_distance(column):
        table.refuse_per_cent(cell, column)
    if (share := table.per_cent(cell, column)) is not None:
        return share_of(share)
    time = time_of(table.as_written(cell, column, column.unit or ""), may_be_negative=True)
    if time.value and time.form == "bare" and _is_distance(column):
        raise InputError("a distance needs its unit; head it 'distance [km]'")
    return time
