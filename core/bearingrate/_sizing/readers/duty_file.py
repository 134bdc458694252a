"""Reads a duty cycle, from the [[duty]] tables of an application file or from a spreadsheet.

A *duty cycle* is a list of steps, each with a length, a speed and loads. `api/conditions.py` and
`application_file.py` call this module, and get a `Duty` with one array for each of these. The
lengths take the most work, which `duty_times.py`, `duty_series.py` and `duty_time_column.py` do.
"""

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
    magnitude_reader,
    read_factor,
    read_speed,
    read_tilt,
    signed_reader,
    speed_form,
)

from .duty_footer import find_summary_row
from .duty_series import READ_AS_SERIES, SampleError, has_timestamps, read_duty_time, sample_lengths
from .duty_time_column import LENGTH_HEADERS, TIMESTAMP_HEADERS, TimeColumn
from .duty_times import StepLengths, StepTime, StepTimes, read_step_count, read_time, step_lengths

# The relative tolerance for a row of totals: three shares of 33 % may have the total 100 %.
_ROUNDED_TOTAL = 0.011

# The name of each column, and the other headers that it may have.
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
_FOR_ALL_STEPS = "the one given for all steps"
# The value of a step that gives none. NaN is later replaced by the value for all steps.
_DEFAULTS = dict.fromkeys(("speed", "radial", "axial", "moment", "tilt", "amplitude"), math.nan)
_DEFAULTS["factor"] = 1.0
# For the warning about an empty cell: what is missing, and what it is taken as.
_EMPTY_CELL_TEXTS = {
    "speed": ("speed", _FOR_ALL_STEPS),
    "radial": ("radial load", f"{_FOR_ALL_STEPS}, or else as zero"),
    "axial": ("axial load", f"{_FOR_ALL_STEPS}, or else as zero"),
    "moment": ("moment", f"{_FOR_ALL_STEPS}, or else as zero"),
    "tilt": ("tilt", f"{_FOR_ALL_STEPS}, or else as zero"),
    "amplitude": ("amplitude", _FOR_ALL_STEPS),
    "factor": ("factor", "1"),
}


@frozen(kw_only=True)
class _DutyStepTable:
    """One [[duty]] table. Forces are in N, the moment in N*mm, and angles in degrees."""

    time: StepTime | None = None
    revolutions: StepTime | None = None
    speed: float = math.nan
    radial: float = math.nan
    axial: float = math.nan
    moment: float = math.nan
    tilt: float = math.nan
    amplitude: float = math.nan
    factor: float = 1.0


class _StepValueReaders(dict[str, Callable[[Any], float]]):
    """For each value of a step, by name, the function that reads it as a number.

    It also records how the speeds were written, which the `Duty` needs.
    """

    def __init__(self) -> None:
        self.speed_forms: set[str] = set()
        super().__init__(
            speed=self._speed,
            radial=lambda value: signed_reader(units.FORCE)(value).to("N"),
            axial=lambda value: signed_reader(units.FORCE)(value).to("N"),
            moment=lambda value: signed_reader(units.TORQUE)(value).to("N*mm"),
            tilt=lambda value: read_tilt(value).to("deg"),
            amplitude=lambda value: magnitude_reader(units.ANGLE)(value).to("deg"),
            factor=read_factor,
        )

    def _speed(self, value: Any) -> float:
        """Read a speed, and record its form unless it is zero."""
        speed, form = speed_form(read_speed(value))
        if speed:
            self.speed_forms.add(form)
        return speed

    def build_duty(self, lengths: StepLengths, columns: dict[str, Any]) -> Duty:
        """Return the duty cycle with these lengths and columns."""
        time, unit, total = lengths
        arrays: dict[str, Any] = {name: np.asarray(columns[name], float) for name in _DEFAULTS}
        forms = frozenset(self.speed_forms)
        return Duty(time, **arrays, time_unit=unit, speed_forms=forms, share_total=total)


def read_duty_tables(tables: Any, duty_time: str | None = None) -> Duty:
    """Return the duty cycle in some [[duty]] tables.

    The times are durations, unless they are dates or `duty_time` says that they are timestamps.
    """
    structurer, readers = Structurer(), _StepValueReaders()
    example = '[[duty]] with time = "30 min" and radial = "650 lbf"'
    structurer.register(
        _DutyStepTable,
        example,
        time=read_time,
        revolutions=partial(read_step_count, unit="rev"),
        **readers,
    )
    steps = structurer.list_of(_DutyStepTable, "duty")(tables)
    for number, step in enumerate(steps, start=1):
        if (step.time is None) == (step.revolutions is None):
            advice = f"give its time or else its revolutions, as in {example}"
            raise InputError(advice).within(f"number {number}")
    columns = {name: [getattr(step, name) for step in steps] for name in _DEFAULTS}
    written = [step.time or step.revolutions for step in steps]
    times = StepTimes(
        np.array([time.value for time in written], float), np.array([time.form for time in written])
    )
    time_kind = read_duty_time(duty_time)
    is_series = time_kind == "elapsed" if time_kind else has_timestamps(times)
    if not is_series:
        return readers.build_duty(step_lengths(times), columns)
    try:
        lengths = sample_lengths(times)
    except SampleError as error:
        raise error.within(f"number {error.index + 1}") from None
    notices.warn(f"the duty cycle {READ_AS_SERIES}")
    return readers.build_duty(lengths, columns)


def read_duty_sheet(path: Path, duty_time: str | None = None, **options: Any) -> Duty:
    """Read a duty cycle from a spreadsheet. The `options` are `sheet`, `decimal` and `encoding`."""
    time_kind = read_duty_time(duty_time)
    with at(str(path)):
        sheet = NamedColumns(path, _HEADERS, in_bulk=True, **options)
        readers = _StepValueReaders()
        _adopt_spanning_units(sheet)

        def read_cell(name: str, cell: SheetCell, column: SheetColumn) -> Any:
            if name != "factor":
                sheet.table.refuse_per_cent(cell, column)
            return readers[name](sheet.table.quantity(cell, column, column.unit or ""))

        time_column = TimeColumn(sheet)
        columns = {
            name: sheet.numbers(name, partial(read_cell, name), default).values
            for name, default in _DEFAULTS.items()
        }
        sheet.faults.raise_any()
        duty = readers.build_duty(time_column.lengths(time_kind), columns)
        if not time_column.is_series:
            _refuse_totals(sheet, duty.time)
            _warn_of_summary_rows(sheet, duty.time, columns)
    for name, (what, taken_as) in _EMPTY_CELL_TEXTS.items():
        sheet.report_gaps(name, what, taken_as)
    return duty._replace(from_sheet=True)


def _adopt_spanning_units(sheet: NamedColumns) -> None:
    """Give a column of loads the unit of a header that spans it and the column to its left.

    Loads can have any ratio, so the numbers cannot confirm this guess. It gets a warning.
    """
    for name in ("radial", "axial"):
        column = sheet.columns.get(name)
        if column and column.spanning_unit and units.measures(column.spanning_unit, units.FORCE):
            column.unit = column.spanning_unit
            if sheet.table.plain_numbers(column):
                notices.warn_of_doubt(
                    f"{sheet.path}: {column.label} has no unit of its own, and is read in "
                    f"{column.unit} like the column to its left; write its unit in its header"
                )


def _warn_of_summary_rows(
    sheet: NamedColumns, times: NDArray[np.float64], columns: dict[str, Any]
) -> None:
    """Warn if one of the last rows looks like a total, mean or extreme of the rows above."""
    in_sheet = [columns[name] for name in columns if name in sheet.columns]
    if sheet.warn_if_last_row_is_sum([times, *in_sheet]):
        return
    if summary := find_summary_row(times, in_sheet):
        row, reason = summary
        sheet.warn_of_row(row, reason, "a summary of them")


def _refuse_totals(sheet: NamedColumns, times: NDArray[np.float64]) -> None:
    """Raise InputError if the last row is a total with no label.

    Such a row has the time of all the others together, and lacks a value that some of them have. If
    it has a load or a factor, it must lack a radial or axial load that all the others have.
    """
    if not ends_in_sum(times, _ROUNDED_TOTAL):
        return
    filled = {name: sheet.filled(name) for name in _DEFAULTS}
    lacking = [name for name, rows in filled.items() if any(rows) and not rows[-1]]
    has_load = any(filled[name][-1] for name in ("radial", "axial", "moment", "factor"))
    if has_load:
        lacking = [
            name for name in lacking if name in ("radial", "axial") and all(filled[name][:-1])
        ]
    if lacking:
        missing, _ = _EMPTY_CELL_TEXTS[lacking[-1]]
        raise InputError(
            f"its time is the sum of those above and it has no {missing}, so it "
            "looks like their total; remove it, or fill it in, with a load of 0 for an idle step"
        ).within(f"row {sheet.table.number_of(len(times) - 1)}")
