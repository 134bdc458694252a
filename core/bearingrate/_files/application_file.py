"""Applications in TOML, and their duty cycles in TOML or in a sheet."""

import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen

from .._model.application import (
    CONDITIONS,
    Application,
    Duty,
    Gear,
    ShaftLoad,
    Support,
    signed,
    size,
)
from .._model.bearing import read_id
from .._quantities import notices, units
from .._quantities.errors import InputError, at
from .._quantities.quantity import Quantity, finite, read_positive
from .duty_times import Heading, Time, clock_time, read_time, share_of, time_of, weights
from .sheets.cells import Cell, as_text, clock_hours
from .sheets.columns import NamedColumns, ends_in_sum
from .sheets.table import Column, Table
from .spec_file import read_bearing, read_rule_names
from .structuring import Structurer, check_format, folded, texts
from .text import read_toml

FORMAT = 1
# Three shares of 33 % have a total of 100 %.
_ROUNDED_TOTAL = 0.011


@frozen(kw_only=True)
class _Step:
    time: Time
    speed: float = math.nan
    radial: float = math.nan
    axial: float = math.nan
    factor: float = 1.0


def _factor(value: Any) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return size(units.NUMBER)(value.strip()[:-1]).value / 100
    return size(units.NUMBER)(value).value


_STEP: dict[str, Callable[[Any], Any]] = {
    "time": read_time,
    "speed": lambda value: size(units.SPEED)(value).to("rpm"),
    "radial": lambda value: size(units.FORCE)(value).to("N"),
    "axial": lambda value: signed(units.FORCE)(value).to("N"),
    "factor": _factor,
}
_HEADERS = {
    "time": ("share", "time share", "duration"),
    "speed": ("n",),
    "radial": ("fr", "radial load"),
    "axial": ("fa", "axial load"),
    "factor": ("load factor",),
}
# What a step has where it gives nothing, and how that is said of an empty cell.
_DEFAULTS = {"speed": math.nan, "radial": math.nan, "axial": math.nan, "factor": 1.0}
_GAPS = {
    "speed": ("speed", "the one given for all steps"),
    "radial": ("radial load", "the one given for all steps, or else as zero"),
    "axial": ("axial load", "the one given for all steps, or else as zero"),
    "factor": ("factor", "1"),
}


def _duty(times: list[Time], heading: Heading, columns: dict[str, list[float]]) -> Duty:
    time, total = weights(times, heading)
    speed, radial, axial, factor = (np.array(columns[name]) for name in _DEFAULTS)
    return Duty(time, speed, radial, axial, factor, total)


def read_duty_sheet(path: Path, **options: str | None) -> Duty:
    """The `options` are a sheet's `sheet`, `decimal` and `encoding`."""
    with at(str(path)):
        sheet = NamedColumns(path, _HEADERS, **options)

        def read(name: str, cell: Cell, column: Column) -> Any:
            if name != "factor":
                sheet.table.refuse_per_cent(cell, column)
            return _STEP[name](sheet.table.quantity(cell, column, column.unit or ""))

        times = sheet.read(
            "time", partial(_time_in, sheet.table), adds_up=True, plain=_plain_time(sheet)
        )
        columns = {
            name: sheet.read(name, partial(read, name), value, plain=_plain_amount(sheet, name))
            for name, value in _DEFAULTS.items()
        }
        sheet.faults.raise_any()
        column = sheet.columns["time"]
        with at(f"column {column.label}"):
            duty = _duty(times, _heading(column), columns)
        _refuse_totals(sheet, duty.time.tolist())
    sheet.doubt_sums([duty.time.tolist(), *(columns[n] for n in columns if n in sheet.columns)])
    for name, (what, taken_as) in _GAPS.items():
        sheet.report_gaps(name, what, taken_as)
    are_clocks = all(clock_hours(cell) is not None for cell in column.cells)
    if are_clocks and len(times) > 2 and (np.diff(duty.time) > 0).all():
        notices.doubt(
            f"{path}: the times rise from row to row, like times of day; each is taken as the "
            "length of its step, which one written like '90 min' always is"
        )
    return duty._replace(from_sheet=True)


def _plain_time(sheet: NamedColumns) -> Callable[[float], Time] | None:
    unit = sheet.columns["time"].unit if "time" in sheet.columns else None
    if not unit:
        return lambda number: Time(number, "bare")
    if units.kind_of(unit) is not units.TIME:
        return None
    hours = units.factor(unit, "h")
    return lambda number: Time(number * hours, "hours")


def _plain_amount(sheet: NamedColumns, name: str) -> Callable[[float], float] | None:
    try:
        one: float = _STEP[name](Quantity(1, sheet.columns[name].unit or ""))
    except (KeyError, InputError):
        return None
    return lambda number: number * one


def _refuse_totals(sheet: NamedColumns, times: list[float]) -> None:
    """A row of totals need have no label: it has the time of all the others, and not their load."""
    if not ends_in_sum(times, _ROUNDED_TOTAL):
        return
    filled = {name: sheet.filled(name) for name in _DEFAULTS}
    lacking = [name for name, rows in filled.items() if any(rows) and not rows[-1]]
    has_load = any(filled[name][-1] for name in ("radial", "axial", "factor"))
    if has_load:
        lacking = [n for n in lacking if n in ("radial", "axial") and all(filled[n][:-1])]
    if lacking:
        raise InputError(
            f"its time is the sum of those above and it has no {_GAPS[lacking[-1]][0]}, so it "
            "looks like their total; remove it, or fill it in, with a load of 0 for an idle step"
        ).within(f"row {sheet.table.numbers[-1]}")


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
    if column.unit:
        table.refuse_per_cent(cell, column)
    if (share := table.per_cent(cell, column)) is not None:
        return share_of(share)
    return time_of(table.as_written(cell, column, column.unit or ""))


def _structurer(folder: Path, options: dict[str, str | None]) -> Structurer:
    read = Structurer()
    length, angle = signed(units.LENGTH), signed(units.ANGLE)

    def duty(value: Any) -> Duty:
        if isinstance(value, str):
            return read_duty_sheet(folder / value, **options)
        steps = read.list_of(_Step, "duty")(value)
        columns = {name: [getattr(step, name) for step in steps] for name in _DEFAULTS}
        return _duty([step.time for step in steps], "time", columns)

    def positive(kind: units.Kind) -> Callable[[Any], Quantity]:
        return partial(read_positive, kind=kind)

    read.teach(_Step, '[[duty]] with time = "30 min" and radial = "650 lbf"', **_STEP)
    read.teach(
        Support,
        '[[support]] with name = "A" and bearing = "6308"',
        name=read_id,
        bearing=lambda value: read_bearing(value) if isinstance(value, dict) else read_id(value),
        position=length,
        radial=size(units.FORCE),
        play=length,
        interference=length,
    )
    read.teach(
        ShaftLoad,
        '[[load]] with position = "150 mm" and radial = "2 kN"',
        position=length,
        radial=signed(units.FORCE),
        axial=signed(units.FORCE),
        angle=angle,
        radius=size(units.LENGTH),
    )
    read.teach(
        Gear,
        '[[gear]] with kind = "spur", position, power, pitch_diameter and pressure_angle',
        position=length,
        power=positive(units.POWER),
        pitch_diameter=positive(units.LENGTH),
        angle=angle,
        **dict.fromkeys(("pressure_angle", "helix_angle", "cone_angle"), positive(units.ANGLE)),
    )
    read.teach(
        Application,
        'speed = "600 rpm"',
        {"supports": "support", "loads": "load", "gears": "gear"},
        specs=texts,
        rules=partial(read_rule_names, folder=folder),
        preload=positive(units.FORCE),
        induced=lambda value: Quantity(finite(value)).positive().value,
        duty=duty,
        supports=read.list_of(Support, "support"),
        loads=read.list_of(ShaftLoad, "load"),
        gears=read.list_of(Gear, "gear"),
        **CONDITIONS,
    )
    return read


def read_application(path: Path, **options: str | None) -> Application:
    """The `options` are for the sheet that the file names as its duty cycle, if it names one."""
    with at(str(path)):
        data = folded(read_toml(path), ["format"])
        check_format(data, FORMAT)
        return _structurer(path.parent, options).read(data, Application)
