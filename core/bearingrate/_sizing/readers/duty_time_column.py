"""Reads the column of a duty spreadsheet that says how long each step is, or when it starts.

`duty_file.py` reads the other columns. This one may hold durations, counts, distances, shares or
timestamps. `duty_times.py` reads the single values, and `duty_series.py` recognises timestamps.
"""

import re
from collections.abc import Callable
from functools import cached_property, partial
from operator import attrgetter

import numpy as np

from bearingrate._files.sheets.cells import SheetCell, as_text, clock_hours
from bearingrate._files.sheets.columns import NamedColumns, header_words
from bearingrate._files.sheets.evidence import unit_of
from bearingrate._files.sheets.table import SheetColumn, SheetTable, rows_text
from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import InputError, at, join_words, shortened

from .duty_series import (
    READ_AS_SERIES,
    DutyTime,
    SampleError,
    TimePattern,
    has_timestamps,
    pattern_of,
    sample_lengths,
    unwrap_midnights,
)
from .duty_times import (
    TIMESTAMP_FORMS,
    HeaderKind,
    StepLengths,
    StepTime,
    StepTimes,
    read_am_pm_time,
    read_clock_time,
    read_date_time,
    read_step_count,
    step_lengths,
    time_from_per_cent,
    time_from_quantity,
)

LENGTH_HEADERS = ("share", "time share", "duration")
TIMESTAMP_HEADERS = (
    *("timestamp", "time stamp", "elapsed", "elapsed time"),
    *("datetime", "date time", "date/time"),
)
# The columns that can say how long a step is, each with the unit of its bare numbers.
_LENGTH_COLUMNS = {"time": "", "revolutions": "rev", "cycles": "cycle"}
_LOCAL_DATE = re.compile(r"\d\d?([./-])\d\d?\1\d{4}|\d{4}([./])\d\d?\2\d")
_PAUSE = 10  # a sample that lasts this many times as long as the median one may be a pause


class TimeColumn:
    """The time column of one spreadsheet.

    A cell that cannot be read is added to the sheet's faults.
    """

    def __init__(self, sheet: NamedColumns) -> None:
        self.sheet = sheet
        self.name = _length_column_name(sheet)
        read_cell = (
            _read_time_cell if self.name == "time" else _count_reader(_LENGTH_COLUMNS[self.name])
        )
        # Plain numbers are read in bulk, and all have the form of one example of them.
        values, other_times_by_row, example = sheet.numbers(
            self.name, partial(read_cell, sheet.table), adds_up=True, value=attrgetter("value")
        )
        forms = np.full(len(values), example.form if example else "", "U8")
        forms[list(other_times_by_row)] = [time.form for time in other_times_by_row.values()]
        self.times = StepTimes(values, forms)
        self.column = sheet.columns[self.name]
        self.is_series = False  # whether the times are timestamps; `lengths` sets it

    def lengths(self, duty_time: DutyTime | None) -> StepLengths:
        """Return the length of each step, and set `is_series`.

        Raise InputError if the times could be durations or timestamps, and nothing says which.
        """
        are_clock_times = all(clock_hours(cell) is not None for cell in self.column.cells)
        timestamps = self.times
        if are_clock_times or (timestamps.forms == "am/pm").all():
            timestamps = timestamps._replace(values=unwrap_midnights(timestamps.values))
        is_guessed = not (duty_time or self._is_headed_as_series() or has_timestamps(timestamps))
        with at(f"column {self.column.label}"):
            if is_guessed:
                self.is_series = self._looks_like_a_series(timestamps, are_clock_times)
            else:
                self.is_series = duty_time != "durations"
        if not self.is_series:
            self._refuse_negative_lengths()
            with at(f"column {self.column.label}"):
                return self._as_durations
        lengths = self._sample_lengths(timestamps)
        self._report_series(lengths, is_guessed)
        return lengths

    @cached_property
    def _as_durations(self) -> StepLengths:
        """The lengths of the steps if the times are durations. Their signs are ignored here."""
        positive_times = self.times._replace(values=abs(self.times.values))
        return step_lengths(positive_times, _header_kind(self.column))

    def _refuse_negative_lengths(self) -> None:
        """Raise InputError if a duration is negative."""
        is_negative = (self.times.values < 0) & ~np.isin(self.times.forms, TIMESTAMP_FORMS)
        if rows := np.flatnonzero(is_negative).tolist():
            where = rows_text([self.sheet.table.number_of(row) for row in rows])
            raise InputError(
                "the time is negative, which the length of a step cannot be; correct it, or add "
                "--duty-time elapsed if the times are timestamps"
            ).within(where, f"column {self.column.label}")

    def _is_headed_as_series(self) -> bool:
        """Return whether the header is a word for timestamps."""
        return header_words(self.column.header) in TIMESTAMP_HEADERS

    def _looks_like_a_series(self, timestamps: StepTimes, are_clock_times: bool) -> bool:
        """Return whether the numbers are timestamps. Raise InputError if that is unclear.

        Shares are never timestamps, and nor is a column with a header such as "duration". Warn if
        the numbers rise but are taken as durations.
        """
        lengths = self._as_durations
        is_headed_as_lengths = header_words(self.column.header) in LENGTH_HEADERS
        if is_headed_as_lengths or _are_shares(self.times, self.column, lengths):
            return False
        pattern = pattern_of(timestamps.values, are_clock_times, _is_in_seconds(self.column))
        if pattern is TimePattern.SERIES and lengths.unit in ("", "h"):
            return True
        if pattern in (TimePattern.SERIES, TimePattern.EITHER):
            raise InputError(
                "its values follow an order, so they may be timestamps or the lengths of the "
                "steps; add --duty-time elapsed or --duty-time durations"
            )
        if pattern is TimePattern.RISING_DURATIONS:
            warn = notices.warn_of_doubt if are_clock_times else notices.warn
            warn(
                f"{self.sheet.path}: {self.column.label} rises from row to row, and each value is "
                "taken as the length of its step; for timestamps or times of day add "
                "--duty-time elapsed"
            )
        return False

    def _sample_lengths(self, timestamps: StepTimes) -> StepLengths:
        """Return the time from each timestamp to the next. An error names its row and column."""
        place = f"column {self.column.label}"
        if self.column.in_per_cent:
            timestamps = timestamps._replace(forms=np.full_like(timestamps.forms, "per cent"))
        try:
            return sample_lengths(timestamps)
        except SampleError as error:
            raise error.within(f"row {self.sheet.table.number_of(error.index)}", place) from None
        except InputError as error:
            raise error.within(place) from None

    def _report_series(self, lengths: StepLengths, is_guessed: bool) -> None:
        """Say that the column is read as a time series, and warn of pauses and empty samples."""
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
                notices.warn_of_doubt(f"{path}: in {rows_text(numbers)} {remark}")


def _are_shares(times: StepTimes, column: SheetColumn, lengths: StepLengths) -> bool:
    """Return whether the times are per cents, or bare numbers that add up to 100.

    Bare numbers that start at zero are not shares, as they may be timestamps.
    """
    if column.in_per_cent or (times.forms == "per cent").any():
        return True
    total = lengths.share_total or lengths.values.sum()
    return bool((times.forms == "bare").all() and times.values[0] != 0 and abs(total - 100) <= 1)


def _length_column_name(sheet: NamedColumns) -> str:
    """Return the name of the one column that says how long the steps are.

    Raise InputError if several do, or if a column of counts or distances is in per cent.
    """
    names = [name for name in _LENGTH_COLUMNS if name in sheet.columns] or ["time"]
    if len(names) > 1:
        raise InputError(
            f"{join_words(names)} each say how long a step is; head all but one 'note'"
        )
    column = sheet.columns.get(names[0])
    if column and column.in_per_cent and (names[0] != "time" or _is_distance(column)):
        raise InputError(
            f"column {column.label} has shares that are not of the time; give them as counts or "
            "distances in the same proportion"
        )
    return names[0]


def _is_in_seconds(column: SheetColumn) -> bool:
    """Return whether the column's unit is the second, or a part of one."""
    unit = unit_of(column) or ""
    return units.measures(unit, units.TIME) and units.factor(unit, "s") <= 1


def _is_distance(column: SheetColumn) -> bool:
    """Return whether the header says that the column holds distances."""
    return "distance" in column.header.casefold()


def _header_kind(column: SheetColumn) -> HeaderKind:
    """Return what the column's header says about its bare numbers."""
    if column.in_per_cent:
        return "per cent"
    return "share" if "share" in column.header.casefold() else "time"


def _count_reader(unit: str) -> Callable[[SheetTable, SheetCell, SheetColumn], StepTime]:
    """Return a function that reads a cell as a count, in `unit` unless the sheet gives another."""

    def read(table: SheetTable, cell: SheetCell, column: SheetColumn) -> StepTime:
        table.refuse_per_cent(cell, column)
        return read_step_count(table.as_written(cell, column, column.unit or unit), unit)

    return read


def _read_time_cell(table: SheetTable, cell: SheetCell, column: SheetColumn) -> StepTime:
    """Read one cell as a timestamp, a clock time, a share, a quantity or a bare number."""
    text = as_text(cell)
    if timestamp := read_date_time(text) or read_am_pm_time(text):
        return timestamp
    if _LOCAL_DATE.match(text):
        raise InputError(f"{shortened(text)} is a date; write it like 2024-03-31 08:00:00")
    if clock := read_clock_time(text):
        if column.unit in ("min", "s"):  # a typed 1:30 is stored as h:mm, whatever was meant
            return StepTime(clock.value, "clock")
        in_hours = column.unit == "h" or "h:mm" in column.header
        return StepTime(clock.value, "hours") if in_hours else clock
    if column.unit or _is_distance(column):
        table.refuse_per_cent(cell, column)
    share = table.per_cent(cell, column)
    if share is not None:
        return time_from_per_cent(share)
    time = time_from_quantity(
        table.as_written(cell, column, column.unit or ""), may_be_negative=True
    )
    if time.value and time.form == "bare" and _is_distance(column):
        raise InputError("a distance needs its unit; head it 'distance [km]'")
    return time
