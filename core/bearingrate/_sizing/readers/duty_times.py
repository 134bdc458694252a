"""Reads how long the steps of a duty cycle are: as durations, revolutions, distances or shares.

`duty_file.py` and `duty_time_column.py` first read each value as a `StepTime`, which records its
*form*, the way in which it was written. `step_lengths` then checks that the forms agree, and gives
the lengths. If the times are timestamps, `duty_series.py` gives the lengths instead.
"""

import datetime
import re
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bearingrate._files.sheets.cells import clock_hours
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, shortened
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._sizing.calculation.application import magnitude_reader, signed_reader

# How far from 100 the sum of rounded shares may be, in per cent. Three of 33 % make the whole.
_ROUNDING = 1.0 + 1e-9

# A time in one of these forms is a moment, and cannot be a duration.
TIMESTAMP_FORMS = ("date", "utc date", "am/pm")
_AM_PM = re.compile(r"(?i)(?P<clock>\d+:[\d:.,]+)\s*(?P<half>[ap])\.?\s?m\.?")
_EPOCH = datetime.datetime(2000, 1, 1)
_LAST_YEAR_OF_DURATIONS = 1904  # a workbook counts its days from 1900 or 1904
_DATE_AS_LENGTH = "give the step's length, in a cell formatted [h]:mm"

# What a column's header says about its bare numbers, which are those with no unit or % sign.
HeaderKind = Literal["time", "share", "per cent"]


class StepTime(NamedTuple):
    """A step's time as it is written. A `clock` time like 1:30 is valued as if it were h:mm.

    A `date`, or a `utc date` that names its time zone, is valued in hours since the year 2000.
    An `am/pm` time is valued in hours since midnight.
    """

    value: float
    form: Literal[
        "hours", "clock", "per cent", "bare", "rev", "cycle", "km", "date", "utc date", "am/pm"
    ]


class StepTimes(NamedTuple):
    """The value and the form of each step's time."""

    values: NDArray[np.float64]
    forms: NDArray[np.str_]


class StepLengths(NamedTuple):
    """The length of each step of a duty cycle."""

    values: NDArray[np.float64]
    unit: str = ""  # empty if the values are only weights, relative to each other
    share_total: float | None = None  # the sum of the values, if they are per cents


# The kinds of quantity other than time that measure a step, and the unit in which each is kept.
_COUNT_UNITS: dict[units.Kind, Literal["rev", "cycle", "km"]] = {
    units.REVOLUTIONS: "rev",
    units.CYCLES: "cycle",
    units.LENGTH: "km",
}


def time_from_quantity(quantity: Quantity, may_be_negative: bool = False) -> StepTime:
    """Return a count, a distance, a duration or a bare number as a step's time."""
    kind = units.kind_of(quantity.unit)
    if unit := _COUNT_UNITS.get(kind):
        return StepTime(magnitude_reader(kind)(quantity).to(unit), unit)
    reader = signed_reader if may_be_negative else magnitude_reader
    if quantity.unit:
        return StepTime(reader(units.TIME)(quantity).to("h"), "hours")
    return StepTime(reader(units.NUMBER)(quantity).value, "bare")


def time_from_per_cent(per_cent: float) -> StepTime:
    """Return a share in per cent as a step's time. Raise InputError if it is negative."""
    return StepTime(magnitude_reader(units.NUMBER)(per_cent).value, "per cent")


def read_clock_time(text: str) -> StepTime | None:
    """Read a time like 1:30:00, or 1:30, whose unit is unclear. Return None for any other text."""
    hours = clock_hours(text)
    if hours is None:
        return None
    return StepTime(hours, "hours" if text.count(":") == 2 else "clock")


def read_am_pm_time(text: str) -> StepTime | None:
    """Read a time of day like 1:30:00 PM. Return None for any other text."""
    if not (parts := _AM_PM.fullmatch(text)):
        return None
    hours = clock_hours(parts["clock"])
    if hours is None or hours >= 13:
        raise InputError(f"{shortened(text)} is no time of day; write it like 1:30 PM or 13:30:00")
    return StepTime(hours % 12 + (12 if parts["half"] in "pP" else 0), "am/pm")


def read_date_time(text: str) -> StepTime | None:
    """Read a date and time in the form of ISO 8601. Return None for any other text."""
    if not re.match(r"\d{4}-\d\d-\d\d", text):
        return None
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"{shortened(text)} is a date that cannot be read; write it like 2024-03-31 08:00:00"
        ) from None
    if moment.year <= _LAST_YEAR_OF_DURATIONS:
        raise InputError(f"{text} is a date; {_DATE_AS_LENGTH}")
    epoch = _EPOCH.replace(tzinfo=datetime.UTC) if moment.tzinfo else _EPOCH
    hours = (moment - epoch) / datetime.timedelta(hours=1)
    return StepTime(hours, "utc date" if moment.tzinfo else "date")


def read_step_count(value: Any, unit: str) -> StepTime:
    """Read a count of revolutions or of oscillations, which need not name its unit."""
    count = Quantity.parse(value)
    return time_from_quantity(
        count.of_kind(units.kind_of(unit)) if count.unit else Quantity(count.value, unit)
    )


def read_time(value: Any) -> StepTime:
    """Read a step's time from a TOML value: a quantity, a share, a clock time or a date."""
    if isinstance(value, datetime.time | datetime.date):
        value = value.isoformat()
    if isinstance(value, str):
        value = value.strip()
        if value.endswith("%"):
            return time_from_per_cent(Quantity.parse(value[:-1]).of_kind(units.NUMBER).value)
        if time := read_clock_time(value) or read_am_pm_time(value) or read_date_time(value):
            return time
    return time_from_quantity(Quantity.parse(value))


def step_lengths(times: StepTimes, header_kind: HeaderKind = "time") -> StepLengths:
    """Return the length of each step, if each time is a duration, a count or a share.

    Raise InputError if the times are in forms that cannot be compared with each other.
    """
    if (times.forms == "am/pm").any():
        raise InputError(f"a time with AM or PM is no duration; {_DATE_AS_LENGTH}")
    if np.isin(times.forms, TIMESTAMP_FORMS).any():
        raise InputError(f"a time is a date, which is no duration; {_DATE_AS_LENGTH}")
    values = times.values.copy()
    if not values.sum():
        raise InputError("the steps take no time; give each its time or its share")
    nonzero_forms = times.forms[values != 0]  # a zero is the same in any form
    # This is set(nonzero_forms), but fast when a long column has one form.
    forms = {str(nonzero_forms[0]), *nonzero_forms[nonzero_forms != nonzero_forms[0]].tolist()}

    if count_units := forms & set(_COUNT_UNITS.values()):
        unit = count_units.pop()
        if len(forms) > 1:
            raise InputError(f"some steps are in {unit} and some are not; give all in one way")
        return StepLengths(values, unit)
    if forms & {"hours", "clock"}:
        if forms & {"per cent", "bare"}:
            raise InputError("some times are durations and some are shares; give all in one way")
        # A time like 1:30 may be h:mm or m:ss. If all are so, their ratios are still known.
        if len(forms) > 1:
            raise InputError(
                "a time like 1:30 may be h:mm or m:ss, which matters beside the other times; "
                'write it with a unit, like "90 min"'
            )
        return StepLengths(values, "h" if forms == {"hours"} else "")

    # Only per cents and bare numbers remain.
    is_bare = times.forms == "bare"
    if forms == {"bare"} and header_kind == "time":
        may_be_fractions = values.max() < 1 and 100 * values.sum() <= 100 + _ROUNDING
        if not may_be_fractions:
            return StepLengths(values)
    marked_total = float(values[~is_bare].sum())
    if "bare" in forms and _are_fractions(values[is_bare], marked_total, header_kind):
        values[is_bare] *= 100
    return StepLengths(values, share_total=round(float(values.sum()), 9))


def _are_fractions(bare: NDArray[np.float64], marked_total: float, header_kind: HeaderKind) -> bool:
    """Return whether bare shares are fractions of 1, and not per cents. Raise if it is unclear.

    `marked_total` is the sum of the other shares, which have a per cent sign.
    """
    if bare.max() > 1:
        return False
    as_fractions, as_per_cents = marked_total + 100 * bare.sum(), marked_total + bare.sum()
    if min(abs(as_fractions - 100), abs(as_per_cents - 100)) <= _ROUNDING:
        return bool(abs(as_fractions - 100) < abs(as_per_cents - 100))
    if header_kind == "per cent":
        return False
    if not marked_total:
        return bool(bare.sum() < 10)  # nearer to 1 than to 100
    raise InputError(
        f"the times with no per cent sign may be fractions, for a total of "
        f"{format_number(as_fractions)} %, or per cents, for {format_number(as_per_cents)} %; "
        "write each with its sign"
    )
