"""How long the steps of a duty cycle are: as durations, revolutions, distances or shares."""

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
from bearingrate._sizing.calculation.application import signed, size

# Shares that were rounded to whole per cents, such as three of 33, still make up the whole.
_ROUNDING = 1.0 + 1e-9

# A time in one of these forms is a moment, and cannot be a duration.
TIMESTAMP_FORMS = ("date", "utc date", "am/pm")
_AM_PM = re.compile(r"(?i)(?P<clock>\d+:[\d:.,]+)\s*(?P<half>[ap])\.?\s?m\.?")
_EPOCH = datetime.datetime(2000, 1, 1)
_LAST_YEAR_OF_DURATIONS = 1904  # a workbook counts its days from 1900 or 1904
_DATE_AS_LENGTH = "give the step's length, in a cell formatted [h]:mm"

Heading = Literal["time", "share", "per cent"]


class Time(NamedTuple):
    """A step's time as it is written. A `clock` time like 1:30 is valued as if it were h:mm.

    A `date`, or a `utc date` that names its time zone, is valued in hours since the year 2000.
    An `am/pm` time is valued in hours since midnight.
    """

    value: float
    form: Literal[
        "hours", "clock", "per cent", "bare", "rev", "cycle", "km", "date", "utc date", "am/pm"
    ]


class Times(NamedTuple):
    """The value and the form of each step's time."""

    values: NDArray[np.float64]
    forms: NDArray[np.str_]


class Lengths(NamedTuple):
    """Each step's length in `unit`, or its weight; and their total, if they are per cents."""

    values: NDArray[np.float64]
    unit: str = ""
    share_total: float | None = None


_COUNTED: dict[units.Kind, Literal["rev", "cycle", "km"]] = {
    units.REVOLUTIONS: "rev",
    units.CYCLES: "cycle",
    units.LENGTH: "km",
}


def time_of(quantity: Quantity, may_be_negative: bool = False) -> Time:
    if unit := _COUNTED.get(kind := units.kind_of(quantity.unit)):
        return Time(size(kind)(quantity).to(unit), unit)
    reader = signed if may_be_negative else size
    if quantity.unit:
        return Time(reader(units.TIME)(quantity).to("h"), "hours")
    return Time(reader(units.NUMBER)(quantity).value, "bare")


def share_of(per_cent: float) -> Time:
    return Time(size(units.NUMBER)(per_cent).value, "per cent")


def clock_time(text: str) -> Time | None:
    hours = clock_hours(text)
    if hours is None:
        return None
    return Time(hours, "hours" if text.count(":") == 2 else "clock")


def am_pm_time(text: str) -> Time | None:
    """Read a time of day like 1:30:00 PM. Return None for any other text."""
    if not (parts := _AM_PM.fullmatch(text)):
        return None
    hours = clock_hours(parts["clock"])
    if hours is None or hours >= 13:
        raise InputError(f"{shortened(text)} is no time of day; write it like 1:30 PM or 13:30:00")
    return Time(hours % 12 + (12 if parts["half"] in "pP" else 0), "am/pm")


def date_time(text: str) -> Time | None:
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
    return Time(hours, "utc date" if moment.tzinfo else "date")


def count_of(value: Any, unit: str) -> Time:
    """Read a count of revolutions or of oscillations, which need not name its unit."""
    count = Quantity.parse(value)
    return time_of(
        count.of_kind(units.kind_of(unit)) if count.unit else Quantity(count.value, unit)
    )


def read_time(value: Any) -> Time:
    """A time in a TOML file."""
    if isinstance(value, datetime.time | datetime.date):
        value = value.isoformat()
    if isinstance(value, str):
        value = value.strip()
        if value.endswith("%"):
            return share_of(Quantity.parse(value[:-1]).of_kind(units.NUMBER).value)
        if time := clock_time(value) or am_pm_time(value) or date_time(value):
            return time
    return time_of(Quantity.parse(value))


def weights(times: Times, heading: Heading = "time") -> Lengths:
    """Return the length of each step, if each time is a duration, a count or a share."""
    if (times.forms == "am/pm").any():
        raise InputError(f"a time with AM or PM is no duration; {_DATE_AS_LENGTH}")
    if np.isin(times.forms, TIMESTAMP_FORMS).any():
        raise InputError(f"a time is a date, which is no duration; {_DATE_AS_LENGTH}")
    values = times.values.copy()
    if not values.sum():
        raise InputError("the steps take no time; give each its time or its share")
    used = times.forms[values != 0]  # no time is none in any form
    forms = {str(used[0]), *used[used != used[0]].tolist()}
    for unit in forms & {*_COUNTED.values()}:
        if len(forms) > 1:
            raise InputError(f"some steps are in {unit} and some are not; give all in one way")
        return Lengths(values, unit)
    if forms & {"hours", "clock"}:
        if forms & {"per cent", "bare"}:
            raise InputError("some times are durations and some are shares; give all in one way")
        if len(forms) > 1:  # among themselves, times like 1:30 weigh the same in either reading
            raise InputError(
                "a time like 1:30 may be h:mm or m:ss, which matters beside the other times; "
                'write it with a unit, like "90 min"'
            )
        return Lengths(values, "h" if forms == {"hours"} else "")
    bare = times.forms == "bare"
    if forms == {"bare"} and heading == "time":
        are_fractions = values.max() < 1 and 100 * values.sum() <= 100 + _ROUNDING
        if not are_fractions:
            return Lengths(values)
    if "bare" in forms and _are_fractions(values[bare], float(values[~bare].sum()), heading):
        values[bare] *= 100
    return Lengths(values, "", round(float(values.sum()), 9))


def _are_fractions(bare: NDArray[np.float64], marked: float, heading: Heading) -> bool:
    """Whether bare shares are fractions or per cents, beside others of `marked` per cent."""
    if bare.max() > 1:
        return False
    as_fractions, as_per_cents = marked + 100 * bare.sum(), marked + bare.sum()
    if min(abs(as_fractions - 100), abs(as_per_cents - 100)) <= _ROUNDING:
        return bool(abs(as_fractions - 100) < abs(as_per_cents - 100))
    if heading == "per cent":
        return False
    if not marked:
        return bool(bare.sum() < 10)  # nearer to 1 than to 100
    raise InputError(
        f"the times with no per cent sign may be fractions, for a total of "
        f"{format_number(as_fractions)} %, or per cents, for {format_number(as_per_cents)} %; "
        "write each with its sign"
    )
