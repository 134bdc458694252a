"""Duty cycles whose times are timestamps: how to recognise them, and how long each sample lasts.

A *timestamp* is one value that says when something happened. A *series* is a duty cycle whose times
are timestamps, as a data logger writes it. Each row of a series is a *sample*. A *run* is a part of
a column in which the values do not fall.

A duty cycle written by hand gives durations instead. If neither the user nor the header says which
a column holds, `duty_time_column.py` asks `pattern_of` to judge from the numbers. `sample_lengths`
turns timestamps into the lengths of steps.
"""

from enum import Enum
from typing import Literal, cast

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.model.fields import read_choice
from bearingrate._kernel.quantities.errors import InputError, at

from .duty_times import TIMESTAMP_FORMS, StepLengths, StepTimes, step_lengths

DutyTime = Literal["elapsed", "durations"]
_Floats = NDArray[np.float64]

READ_AS_SERIES = (
    "is read as a time series: each sample lasts until the next, and the last as long as the one "
    "before"
)

# People do write a few durations in even steps, such as 10, 20, 30 and 40 min, but hardly six.
_FEWEST_EVEN_SAMPLES = 6
_MANY_ROWS = 20
_NEARLY_ALL = 0.9
_MAJORITY = 0.66
_JITTER = 0.1  # the share by which a gap between even samples may differ from the usual gap
# Timestamps spread over their range, so their median is near its middle. Durations that are sorted
# by size grow by factors, as 1, 5, 20 and 100 h do, so theirs is near its start.
_LEAST_MEDIAN_POSITION = 0.3
# A date that is stored as a number, such as days since 1900, is many times the range of a series.
_FAR_FROM_ZERO = 100
_MIDNIGHT_FALL = 18  # hours; a time of day that falls by more than this has passed midnight


class TimePattern(Enum):
    """What the numbers of a time column look like."""

    DURATIONS = "durations"
    RISING_DURATIONS = "durations, though they rise"
    EITHER = "either"  # the user must say which
    SERIES = "timestamps"


class SampleError(InputError):
    """A fault in one sample of a series. `index` counts from 0."""

    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


def read_duty_time(value: object) -> DutyTime | None:
    """Read the option or key `duty_time`. Return None if it is not given."""
    with at("duty_time"):
        choice = None if value is None else read_choice(value, ("elapsed", "durations"))
    return cast(DutyTime | None, choice)


def has_timestamps(times: StepTimes) -> bool:
    """Return whether any time is a date, or a time of day with AM or PM."""
    return bool(np.isin(times.forms, TIMESTAMP_FORMS).any())


def unwrap_midnights(hours: _Floats) -> _Floats:
    """Return times of day with 24 h added after each midnight.

    If any value is 24 h or more, these are not times of day, and they are returned unchanged.
    """
    if hours.max() >= 24:
        return hours
    days = np.cumsum(np.diff(hours, prepend=hours[0]) < -_MIDNIGHT_FALL)
    return np.asarray(hours + 24 * days)


def pattern_of(values: _Floats, are_clock_times: bool, are_seconds: bool) -> TimePattern:
    """Return whether times look like durations or timestamps, by their order and spacing.

    `are_clock_times` is whether all are written like 1:30 or 1:30:00, and so are in hours here.
    `are_seconds` is whether the column's unit is the second, or a part of one.
    """
    if (np.diff(values) > 0).all():
        return _pattern_of_rising(values, are_clock_times, are_seconds)
    reversed_values = unwrap_midnights(values[::-1]) if are_clock_times else values[::-1]
    may_be_a_series = (
        _is_nearly_in_order(values)
        or _has_restarts(values, are_clock_times)
        or _may_be_newest_first(reversed_values, are_clock_times)
    )
    return TimePattern.EITHER if may_be_a_series else TimePattern.DURATIONS


def _pattern_of_rising(values: _Floats, are_clock_times: bool, are_seconds: bool) -> TimePattern:
    """Return the pattern of times in which each is greater than the one before."""
    if len(values) < 3:
        return TimePattern.DURATIONS
    is_even, is_long = _is_evenly_spaced(values), len(values) >= _MANY_ROWS
    starts_at_zero = values[0] <= 0  # or before it, which no duration would
    is_far_from_zero = _is_far_from_zero(values, are_clock_times)
    if is_even and starts_at_zero:
        return TimePattern.SERIES
    if is_even and len(values) >= _FEWEST_EVEN_SAMPLES:
        # Loggers write seconds, but 5, 10 ... 30 min may well be the steps of a test.
        return (
            TimePattern.SERIES if are_seconds or is_long or is_far_from_zero else TimePattern.EITHER
        )
    if starts_at_zero or is_far_from_zero or is_long:
        return TimePattern.EITHER
    if len(values) == 3:
        return TimePattern.RISING_DURATIONS if is_even or are_clock_times else TimePattern.DURATIONS
    return TimePattern.EITHER if _is_spread(values) else TimePattern.RISING_DURATIONS


def _is_evenly_spaced(values: _Floats) -> bool:
    """Return whether nearly all the gaps between the values are close to the median gap."""
    gaps = np.diff(values)
    usual_gap = np.median(gaps)
    return bool(np.mean(abs(gaps - usual_gap) <= _JITTER * usual_gap) >= _NEARLY_ALL)


def _is_far_from_zero(values: _Floats, are_clock_times: bool) -> bool:
    """Return whether the first of some rising values is large, compared with their range.

    That is a sign of timestamps. For clock times, such as 14:00 to 14:30, it must be greater than
    the range. For other numbers, such as seconds since 1970, it must be `_FAR_FROM_ZERO` times
    greater.
    """
    return bool(values[0] > (1 if are_clock_times else _FAR_FROM_ZERO) * np.ptp(values))


def _rising_runs(values: _Floats, enough_rows: float) -> list[_Floats]:
    """Split the values wherever they fall. Return the runs that have three values or more.

    Return no runs if together they have fewer than `enough_rows`. That is the usual case for
    durations, and it saves a look at each of the many runs in a long duty.
    """
    starts = np.flatnonzero(np.diff(values, prepend=np.inf) < 0)
    ends = np.append(starts[1:], len(values))
    is_long = ends - starts >= 3
    if (ends - starts)[is_long].sum() < enough_rows:
        return []
    bounds = zip(starts[is_long].tolist(), ends[is_long].tolist(), strict=True)
    return [values[start:end] for start, end in bounds]


def _is_like_a_series(rising: _Floats, are_clock_times: bool) -> bool:
    """Return whether one run looks like a series.

    It needs three different values or more, and most of its values must differ. Then one of these
    must hold: it starts far from zero; or it starts at or below zero and is evenly spaced; or it
    has several values and is evenly spaced; or it has several, starts at or below zero, and spreads
    over its range.
    """
    distinct = np.unique(rising)
    if len(distinct) < 3 or len(distinct) < _MAJORITY * len(rising):
        return False
    if _is_far_from_zero(distinct, are_clock_times):
        return True
    if distinct[0] <= 0:
        return _is_evenly_spaced(distinct) or (
            len(distinct) >= _FEWEST_EVEN_SAMPLES and _is_spread(distinct)
        )
    return len(distinct) >= _FEWEST_EVEN_SAMPLES and _is_evenly_spaced(distinct)


def _may_be_newest_first(reversed_values: _Floats, are_clock_times: bool) -> bool:
    """Return whether the values, read from the last to the first, look like a series.

    People often list durations from the longest down, so falling values alone are no sign of a
    series.
    """
    enough_rows = _NEARLY_ALL * len(reversed_values)
    runs = _rising_runs(reversed_values, enough_rows)
    return sum(len(run) for run in runs if _is_like_a_series(run, are_clock_times)) >= enough_rows


def _has_restarts(values: _Floats, are_clock_times: bool) -> bool:
    """Return whether most rows look like several series, each with a clock that starts again."""
    enough_rows = _MAJORITY * len(values)
    runs = _rising_runs(values, enough_rows)
    if sum(len(run) for run in runs if _is_like_a_series(run, are_clock_times)) >= enough_rows:
        return True
    # One short run that looks like a series could be chance, but hardly several.
    short_series = [
        run
        for run in runs
        if (np.diff(run) > 0).all() and (run[0] == 0 or (len(run) > 3 and _is_evenly_spaced(run)))
    ]
    return len(short_series) > 1 and sum(map(len, short_series)) >= enough_rows


def _is_spread(values: _Floats) -> bool:
    """Return whether the values spread over their range, and do not crowd at its low end."""
    return bool(np.median(values) - values.min() >= _LEAST_MEDIAN_POSITION * np.ptp(values))


def _is_nearly_in_order(values: _Floats) -> bool:
    """Return whether there are enough values, and nearly all rise or nearly all fall.

    They may then be a series with repeated timestamps, with a restart, or with the newest row
    first.
    """
    gaps = np.diff(values)
    rises, falls = int((gaps > 0).sum()), int((gaps < 0).sum())
    if falls > rises:
        return falls >= max(_MANY_ROWS, _NEARLY_ALL * (rises + falls))
    starts_at_zero = values[0] == 0
    if not starts_at_zero and len(values) < _MANY_ROWS and not _is_spread(values):
        return False
    fewest_rises = 3 if starts_at_zero else _FEWEST_EVEN_SAMPLES - 1
    return rises >= max(fewest_rises, _NEARLY_ALL * (rises + falls))


def sample_lengths(times: StepTimes) -> StepLengths:
    """Return how long each sample lasts: until the next, and the last as long as the one before.

    Raise InputError if the times cannot be a series. It is a `SampleError` if one sample is at
    fault.
    """
    if len(times.values) < 2:
        raise InputError("a time series needs two samples or more; give the step's length instead")
    if (times.forms == "per cent").any():
        raise InputError("shares are not timestamps; leave out --duty-time elapsed")
    if has_timestamps(times):
        others = np.flatnonzero(times.forms != times.forms[0])
        if others.size:
            raise SampleError(
                "one time is a date and another is not, or only one has a time zone, AM or PM; "
                "give all in one form, or give each step's length",
                int(others[0]),
            )
        unit = "h"
    else:
        # This also checks that the forms agree. A timestamp may be negative, but a length may not.
        unit = step_lengths(times._replace(values=abs(times.values))).unit
    gaps = np.diff(times.values)
    falls = np.flatnonzero(gaps < 0)
    if falls.size:
        raise SampleError(
            "its time is before that of the sample above; put the oldest sample first and let the "
            "times run on after a restart, or add "
            "--duty-time durations if each time is the length of a step",
            int(falls[0]) + 1,
        )
    if not gaps.any():
        raise InputError("all the timestamps are the same; give each sample its own time")
    return StepLengths(np.append(gaps, gaps[-1]), unit)
