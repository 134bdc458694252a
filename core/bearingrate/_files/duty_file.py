"""A duty cycle, from the tables of an application or from a sheet."""

import math
import re
from collections.abc import Callable
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from .._model.application import Duty, read_factor, read_speed, read_tilt, signed, size, speed_form
from .._quantities import notices, units
from .._quantities.errors import InputError, at, listed
from .._quantities.quantity import Quantity
from .duty_footer import footer_of
from .duty_times import Heading, Time, Times, clock_time, read_time, share_of, time_of, weights
from .sheets.cells import Cell, as_text, clock_hours
from .sheets.columns import NamedColumns, ends_in_sum
from .sheets.table import Column, Table
from .structuring import Structurer

# Three shares of 33 % have a total of 100 %.
_ROUNDED_TOTAL = 0.011

_HEADERS = {
    "time": ("share", "time share", "duration", "distance"),
    "revolutions": ("revs", "rev", "turns"),
    "cycles": ("oscillations",),
    "speed": ("n",),
    "radial": ("fr", "radial load"),
    "axial": ("fa", "axial load", "thrust", "thrust load"),
    "moment": ("tilting moment",),
    "tilt": ("misalignment",),
    "amplitude": (),
    "factor": ("load factor", "service factor", "shock factor", "application factor"),
}
# The columns that can say how long a step is, each with the unit of its bare numbers.
_LENGTHS = {"time": "", "revolutions": "rev", "cycles": "cycle"}
_FOR_ALL = "the one given for all steps"
# What a step has where it gives nothing, and how that is said of an empty cell.
_DEFAULTS = dict.fromkeys(("speed", "radial", "axial", "moment", "tilt", "amplitude"), math.nan)
_DEFAULTS["factor"] = 1.0
_GAPS = {
    "speed": ("speed", _FOR_ALL),
    "radial": ("radial load", f"{_FOR_ALL}, or else as zero"),
    "axial": ("axial load", f"{_FOR_ALL}, or else as zero"),
    "moment": ("moment", f"{_FOR_ALL}, or else as zero"),
    "tilt": ("tilt", f"{_FOR_ALL}, or else as zero"),
    "amplitude": ("amplitude", _FOR_ALL),
    "factor": ("factor", "1"),
}


@frozen(kw_only=True)
class _Step:
    time: Time | None = None
    revolutions: Time | None = None
    speed: float = math.nan
    radial: float = math.nan
    axial: float = math.nan
    moment: float = math.nan
    tilt: float = math.nan
    amplitude: float = math.nan
    factor: float = 1.0


class _Readers(dict[str, Callable[[Any], float]]):
    """The readers of a step's values, which note the forms of the speeds that they meet."""

    def __init__(self) -> None:
        self.speed_forms: set[str] = set()
        super().__init__(
            speed=self._speed,
            radial=lambda value: signed(units.FORCE)(value).to("N"),
            axial=lambda value: signed(units.FORCE)(value).to("N"),
            moment=lambda value: signed(units.TORQUE)(value).to("N*mm"),
            tilt=lambda value: read_tilt(value).to("deg"),
            amplitude=lambda value: size(units.ANGLE)(value).to("deg"),
            factor=read_factor,
        )

    def _speed(self, value: Any) -> float:
        speed, form = speed_form(read_speed(value))
        self.speed_forms.update([form] if speed else [])
        return speed

    def duty(self, times: Times, heading: Heading, columns: dict[str, Any]) -> Duty:
        time, unit, total = weights(times, heading)
        arrays: dict[str, Any] = {name: np.asarray(columns[name], float) for name in _DEFAULTS}
        forms = frozenset(self.speed_forms)
        return Duty(time, **arrays, time_unit=unit, speed_forms=forms, share_total=total)


def _counted(value: Any, unit: str) -> Time:
    """A count of revolutions or of oscillations, which need not name its unit."""
    count = Quantity.parse(value)
    return time_of(
        count.of_kind(units.kind_of(unit)) if count.unit else Quantity(count.value, unit)
    )


def read_duty_tables(tables: Any) -> Duty:
    read, readers = Structurer(), _Readers()
    example = '[[duty]] with time = "30 min" and radial = "650 lbf"'
    read.teach(_Step, example, time=read_time, revolutions=partial(_counted, unit="rev"), **readers)
    steps = read.list_of(_Step, "duty")(tables)
    for number, step in enumerate(steps, start=1):
        if (step.time is None) == (step.revolutions is None):
            mend = f"give its time or else its revolutions, as in {example}"
            raise InputError(mend).within(f"number {number}")
    columns = {name: [getattr(step, name) for step in steps] for name in _DEFAULTS}
    times = [step.time or step.revolutions for step in steps]
    values, forms = np.array([t.value for t in times], float), np.array([t.form for t in times])
    return readers.duty(Times(values, forms), "time", columns)


def read_duty_sheet(path: Path, **options: str | None) -> Duty:
    """The `options` are a sheet's `sheet`, `decimal` and `encoding`."""
    with at(str(path)):
        sheet, readers = NamedColumns(path, _HEADERS, in_bulk=True, **options), _Readers()

        def read(name: str, cell: Cell, column: Column) -> Any:
            if name != "factor":
                sheet.table.refuse_per_cent(cell, column)
            return readers[name](sheet.table.quantity(cell, column, column.unit or ""))

        length = _length_column(sheet)
        times = _times(sheet, length)
        columns = {
            name: sheet.numbers(name, partial(read, name), default).values
            for name, default in _DEFAULTS.items()
        }
        sheet.faults.raise_any()
        column = sheet.columns[length]
        with at(f"column {column.label}"):
            duty = readers.duty(times, _heading(column), columns)
        _refuse_totals(sheet, duty.time)
    given = [columns[name] for name in columns if name in sheet.columns]
    if not sheet.doubt_sums([duty.time, *given]) and (found := footer_of(duty.time, given)):
        sheet.doubt_row(*found, "a summary of them")
    for name, (what, taken_as) in _GAPS.items():
        sheet.report_gaps(name, what, taken_as)
    are_clocks = all(clock_hours(cell) is not None for cell in column.cells)
    if are_clocks and len(duty.time) > 2 and (np.diff(duty.time) > 0).all():
        notices.doubt(
            f"{path}: the times rise from row to row, like times of day; each is taken as the "
            "length of its step, which one written like '90 min' always is"
        )
    return duty._replace(from_sheet=True)


def _length_column(sheet: NamedColumns) -> str:
    found = [name for name in _LENGTHS if name in sheet.columns] or ["time"]
    if len(found) > 1:
        raise InputError(f"{listed(found)} each say how long a step is; head all but one 'note'")
    column = sheet.columns.get(found[0])
    if column and (found[0] != "time" or _is_distance(column)) and column.in_per_cent:
        raise InputError(
            f"column {column.label} has shares that are not of the time; give them as counts or "
            "distances in the same proportion"
        )
    return found[0]


def _is_distance(column: Column) -> bool:
    return "distance" in column.header.casefold()


def _count_in(unit: str) -> Callable[[Table, Cell, Column], Time]:
    def read(table: Table, cell: Cell, column: Column) -> Time:
        table.refuse_per_cent(cell, column)
        return _counted(table.as_written(cell, column, column.unit or unit), unit)

    return read


def _times(sheet: NamedColumns, name: str) -> Times:
    reader = partial(_time_in if name == "time" else _count_in(_LENGTHS[name]), sheet.table)
    values, read, one = sheet.numbers(name, reader, adds_up=True, value=attrgetter("value"))
    forms = np.full(len(values), one.form if one else "", "U8")
    forms[list(read)] = [time.form for time in read.values()]
    return Times(values, forms)


def _refuse_totals(sheet: NamedColumns, times: NDArray[np.float64]) -> None:
    """A row of totals need have no label: it has the time of all the others, and not their load."""
    if not ends_in_sum(times, _ROUNDED_TOTAL):
        return
    filled = {name: sheet.filled(name) for name in _DEFAULTS}
    lacking = [name for name, rows in filled.items() if any(rows) and not rows[-1]]
    has_load = any(filled[name][-1] for name in ("radial", "axial", "moment", "factor"))
    if has_load:
        lacking = [n for n in lacking if n in ("radial", "axial") and all(filled[n][:-1])]
    if lacking:
        raise InputError(
            f"its time is the sum of those above and it has no {_GAPS[lacking[-1]][0]}, so it "
            "looks like their total; remove it, or fill it in, with a load of 0 for an idle step"
        ).within(f"row {sheet.table.number_of(len(times) - 1)}")


def _heading(column: Column) -> Heading:
    if column.in_per_cent:
        return "per cent"
    return "share" if "share" in column.header.casefold() else "time"


def _time_in(table: Table, cell: Cell, column: Column) -> Time:
    if re.match(r"\d{4}-\d\d-\d\d", as_text(cell)):
        raise InputError(f"{cell} is a date; give the step's length, in a cell formatted [h]:mm")
    if clock := clock_time(as_text(cell)):
        if column.unit in ("min", "s"):  # a typed 1:30 is stored as h:mm, whatever was meant
            return Time(clock.value, "clock")
        in_hours = column.unit == "h" or "h:mm" in column.header
        return Time(clock.value, "hours") if in_hours else clock
    if column.unit or _is_distance(column):
        table.refuse_per_cent(cell, column)
    if (share := table.per_cent(cell, column)) is not None:
        return share_of(share)
    time = time_of(table.as_written(cell, column, column.unit or ""))
    if time.value and time.form == "bare" and _is_distance(column):
        raise InputError("a distance needs its unit; head it 'distance [km]'")
    return time
