"""Duty cycles whose times are timestamps: how to tell them, and how long each sample lasts."""

from enum import Enum
from typing import Literal, cast

import numpy as np
from numpy.typing import NDArray

from .._model.fields import read_choice
from .._quantities.errors import InputError, at
from .duty_times import DATE_FORMS, Lengths, Times, weights

DutyTime = Literal["elapsed", "durations"]
Values = NDArray[np.float64]

READ_AS_SERIES = (
    "is read as a time series: each sample lasts until the next, and the last as long as the one "
    "before"
)

# People do write a few durations in even steps, such as 10, 20, 30 and 40 min, but hardly six.
_FEWEST_EVEN_SAMPLES = 6
_MANY_ROWS = 20
_NEARLY_ALL = 0.9
_JITTER = 0.1
# Timestamps spread over their range, so their median is near its middle. Durations that are sorted
# by size grow by factors, as 1, 5, 20 and 100 h do, so theirs is near its start.
_LEAST_MEDIAN_PLACE = 0.3
_FAR_FROM_ZERO = 100  # times their range, as days since 1900 or seconds since 1970 are
_MIDNIGHT_FALL = 18  # hours


class Pattern(Enum):
    """What the numbers of a time column look like."""

    DURATIONS = "durations"
    RISING_DURATIONS = "durations, though they rise"
    EITHER = "either"
    SERIES = "timestamps"


class SampleError(InputError):
    """A fault in one sample of a series. `index` counts from 0."""

    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


def read_duty_time(value: object) -> DutyTime | None:
    with at("duty_time"):
        choice = None if value is None else read_choice(value, ("elapsed", "durations"))
    return cast(DutyTime | None, choice)


def has_dates(times: Times) -> bool:
    return bool(np.isin(times.forms, DATE_FORMS).any())


def past_midnight(hours: Values) -> Values:
    """Return times of day with 24 h added after each midnight."""
    if hours.max() >= 24:
        return hours
    days = np.cumsum(np.diff(hours, prepend=hours[0]) < -_MIDNIGHT_FALL)
    return np.asarray(hours + 24 * days)


def pattern_of(values: Values, are_clock_times: bool) -> Pattern:
    """Judge by their order and spacing whether times are durations or timestamps."""
    if len(values) < 3:
        return Pattern.DURATIONS
    gaps = np.diff(values)
    if not (gaps > 0).all():
        return Pattern.EITHER if _is_nearly_in_order(values) else Pattern.DURATIONS
    usual_gap = np.median(gaps)
    is_even = np.mean(abs(gaps - usual_gap) <= _JITTER * usual_gap) >= _NEARLY_ALL
    starts_at_zero = values[0] == 0  # which no duration would
    if is_even and (starts_at_zero or len(values) >= _FEWEST_EVEN_SAMPLES):
        return Pattern.SERIES
    are_like_times_of_day = are_clock_times and values[0] > np.ptp(values)
    are_like_date_numbers = values[0] > _FAR_FROM_ZERO * np.ptp(values)
    if (
        starts_at_zero
        or are_like_times_of_day
        or are_like_date_numbers
        or len(values) >= _MANY_ROWS
    ):
        return Pattern.EITHER
    if len(values) == 3:
        return Pattern.RISING_DURATIONS if is_even or are_clock_times else Pattern.DURATIONS
    return Pattern.EITHER if _is_spread(values) else Pattern.RISING_DURATIONS


def _is_spread(values: Values) -> bool:
    return bool(np.median(values) - values.min() >= _LEAST_MEDIAN_PLACE * np.ptp(values))


def _is_nearly_in_order(values: Values) -> bool:
    """Whether these may be a log with repeated stamps, a restart, or the newest sample first."""
    gaps = np.diff(values)
    rises, falls = int((gaps > 0).sum()), int((gaps < 0).sum())
    if falls > rises:
        return falls >= max(_MANY_ROWS, _NEARLY_ALL * (rises + falls))
    if values[0] and len(values) < _MANY_ROWS and not _is_spread(values):
        return False
    fewest_rises = _FEWEST_EVEN_SAMPLES - 1 if values[0] else 3
    return rises >= max(fewest_rises, _NEARLY_ALL * (rises + falls))


def sample_lengths(times: Times) -> Lengths:
    """Return how long each sample lasts: until the next, and the last as long as the one before."""
    if len(times.values) < 2:
        raise InputError("a time series needs two samples or more; give the step's length instead")
    if (times.forms == "per cent").any():
        raise InputError("shares are not timestamps; leave out --duty-time elapsed")
    if has_dates(times):
        if (others := np.flatnonzero(times.forms != times.forms[0])).size:
            raise SampleError(
                "one time is a date and another is not, or only one has a time zone; give all as "
                "dates in one form, or give each step's length",
                int(others[0]),
            )
        unit = "h"
    else:
        unit = weights(times).unit
    gaps = np.diff(times.values)
    if (falls := np.flatnonzero(gaps < 0)).size:
        raise SampleError(
            "its time is before that of the sample above; sort the samples by time, or add "
            "--duty-time durations if each time is the length of a step",
            int(falls[0]) + 1,
        )
    if not gaps.any():
        raise InputError("all the timestamps are the same; give each sample its own time")
    return Lengths(np.append(gaps, gaps[-1]), unit)
