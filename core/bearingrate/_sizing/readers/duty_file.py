"""A duty cycle, from the tables of an application or from a sheet."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from bearingrate._files.sheets.cells import SheetCell
from bearingrate._files.sheets.columns import NamedColumns, ends_in_sum
from bearingrate._files.sheets.table import SheetColumn
from bearingrate._files.structuring import Structurer
from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import InputError, at
from bearingrate._sizing.calculation.application import (
    Duty,
    read_factor,
    read_speed,
    read_tilt,
    signed,
    size,
    speed_form,
)

from .duty_footer import footer_of
from .duty_series import READ_AS_SERIES, SampleError, has_timestamps, read_duty_time, sample_lengths
from .duty_time_column import LENGTH_HEADERS, TIMESTAMP_HEADERS, TimeColumn
from .duty_times import Lengths, Time, Times, count_of, read_time, weights

# Three shares of 33 % have a total of 100 %.
_ROUNDED_TOTAL = 0.011

_HEADERS = {
    "time": (*LENGTH_HEADERS, "distance", *TIMESTAMP_HEADERS),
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

    def duty(self, lengths: Lengths, columns: dict[str, Any]) -> Duty:
        time, unit, total = lengths
        arrays: dict[str, Any] = {name: np.asarray(columns[name], float) for name in _DEFAULTS}
        forms = frozenset(self.speed_forms)
        return Duty(time, **arrays, time_unit=unit, speed_forms=forms, share_total=total)


def read_duty_tables(tables: Any, duty_time: str | None = None) -> Duty:
    """Read [[duty]] tables. A time is a duration, unless it is a date or `duty_time` says."""
    read, readers = Structurer(), _Readers()
    example = '[[duty]] with time = "30 min" and radial = "650 lbf"'
    read.teach(_Step, example, time=read_time, revolutions=partial(count_of, unit="rev"), **readers)
    steps = read.list_of(_Step, "duty")(tables)
    for number, step in enumerate(steps, start=1):
        if (step.time is None) == (step.revolutions is None):
            mend = f"give its time or else its revolutions, as in {example}"
            raise InputError(mend).within(f"number {number}")
    columns = {name: [getattr(step, name) for step in steps] for name in _DEFAULTS}
    written = [step.time or step.revolutions for step in steps]
    times = Times(np.array([t.value for t in written], float), np.array([t.form for t in written]))
    told = read_duty_time(duty_time)
    if told == "durations" or not (told or has_timestamps(times)):
        return readers.duty(weights(times), columns)
    try:
        lengths = sample_lengths(times)
    except SampleError as error:
        raise error.within(f"number {error.index + 1}") from None
    notices.warn(f"the duty cycle {READ_AS_SERIES}")
    return readers.duty(lengths, columns)


def read_duty_sheet(path: Path, duty_time: str | None = None, **options: Any) -> Duty:
    """Read a duty cycle. The `options` are a sheet's `sheet`, `decimal` and `encoding`."""
    told = read_duty_time(duty_time)
    with at(str(path)):
        sheet, readers = NamedColumns(path, _HEADERS, in_bulk=True, **options), _Readers()
        _adopt_spanning_units(sheet)

        def read(name: str, cell: SheetCell, column: SheetColumn) -> Any:
            if name != "factor":
                sheet.table.refuse_per_cent(cell, column)
            return readers[name](sheet.table.quantity(cell, column, column.unit or ""))

        time_column = TimeColumn(sheet)
        columns = {
            name: sheet.numbers(name, partial(read, name), default).values
            for name, default in _DEFAULTS.items()
        }
        sheet.faults.raise_any()
        duty = readers.duty(time_column.lengths(told), columns)
        if not time_column.is_series:
            _refuse_totals(sheet, duty.time)
            _doubt_summaries(sheet, duty.time, columns)
    for name, (what, taken_as) in _GAPS.items():
        sheet.report_gaps(name, what, taken_as)
    return duty._replace(from_sheet=True)


def _adopt_spanning_units(sheet: NamedColumns) -> None:
    """Give the unit over both columns of loads to the second of them too.

    Loads can have any ratio, so the numbers cannot confirm this guess. It gets a warning.
    """
    for column in (sheet.columns[name] for name in ("radial", "axial") if name in sheet.columns):
        if column.spanning_unit and units.measures(column.spanning_unit, units.FORCE):
            column.unit = column.spanning_unit
            if sheet.table.plain_numbers(column):
                notices.warn_of_doubt(
                    f"{sheet.path}: {column.label} has no unit of its own, and is read in "
                    f"{column.unit} like the column to its left; write its unit in its header"
                )


def _doubt_summaries(
    sheet: NamedColumns, times: NDArray[np.float64], columns: dict[str, Any]
) -> None:
    given = [columns[name] for name in columns if name in sheet.columns]
    if not sheet.doubt_sums([times, *given]) and (footer := footer_of(times, given)):
        sheet.doubt_row(*footer, "a summary of them")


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
