"""Applications in TOML, and their duty cycles in TOML or in a sheet."""

import logging
import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen

from .._model import units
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
from .._model.errors import InputError, at, counted
from .._model.numbers import split_number
from .._model.quantity import Quantity, finite, read_positive
from .sheets.columns import NamedColumns
from .sheets.grid import Cell
from .sheets.table import Column
from .spec_file import read_bearing
from .structuring import Structurer, check_format, folded, texts
from .text import read_toml

FORMAT = 1
_LOG = logging.getLogger("bearingrate")


@frozen(kw_only=True)
class _Step:
    time: Quantity
    speed: float = math.nan
    radial: float = math.nan
    axial: float = math.nan
    factor: float = 1.0


def _time(value: Any) -> Quantity:
    """A duration, or a share with or without a per cent sign."""
    number = isinstance(value, str) and value.strip().endswith("%")
    time = Quantity.parse(split_number(value)[0] if number else value)
    return size(units.TIME if time.unit else units.NUMBER)(time)


_STEP: dict[str, Callable[[Any], Any]] = {
    "time": _time,
    "speed": lambda value: size(units.SPEED)(value).to("rpm"),
    "radial": lambda value: size(units.FORCE)(value).to("N"),
    "axial": lambda value: signed(units.FORCE)(value).to("N"),
    "factor": lambda value: size(units.NUMBER)(value).value,
}
_HEADERS = {
    "time": ("share", "time share", "duration", "time [%]", "time (%)", "share [%]", "share (%)"),
    "speed": ("n",),
    "radial": ("fr", "radial load"),
    "axial": ("fa", "axial load"),
    "factor": ("load factor",),
}
_LABEL = re.compile(r"(?i)(note|remark|comment|description|name|step|case)s?|id|no\.?|#")


def _duty(times: list[Quantity], **columns: list[float]) -> Duty:
    if len({bool(time.unit) for time in times}) > 1:
        raise InputError("some times are durations and some are shares; give all in one way")
    shares = np.array([time.to("h") if time.unit else time.value for time in times])
    if not shares.sum():
        raise InputError("the steps take no time; give each its time or its share")
    return Duty(shares, **{name: np.array(values) for name, values in columns.items()})


def read_duty_sheet(path: Path, **options: str | None) -> Duty:
    with at(str(path)):
        sheet = NamedColumns(path, _HEADERS, **options)
        # A load in a column that is passed over would lengthen the life in silence.
        if strays := [column for column in sheet.strays if not _LABEL.fullmatch(column.header)]:
            raise InputError(sheet.unread(strays))

        def read(name: str, cell: Cell, column: Column) -> Any:
            cell = cell.removesuffix("%") if isinstance(cell, str) and name == "time" else cell
            return _STEP[name](sheet.table.quantity(cell, column, column.unit or ""))

        times = sheet.read("time", partial(read, "time"))
        defaults = {"speed": math.nan, "radial": math.nan, "axial": math.nan, "factor": 1.0}
        columns = {
            name: sheet.read(name, partial(read, name), value) for name, value in defaults.items()
        }
        sheet.faults.raise_any()
        for name in (name for name in ("radial", "axial") if name in sheet.columns):
            if (gaps := np.isnan(columns[name])).any():
                where = (
                    f"{counted(gaps.sum(), 'row')}, from row {sheet.table.numbers[gaps.argmax()]}"
                )
                taken = "it is taken as the one given for all steps, or else as zero"
                _LOG.warning("%s: the %s load is empty in %s; %s", path, name, where, taken)
        return _duty(times, **columns)


def _structurer(folder: Path) -> Structurer:
    read = Structurer()
    length, angle = signed(units.LENGTH), signed(units.ANGLE)

    def duty(value: Any) -> Duty:
        if isinstance(value, str):
            return read_duty_sheet(folder / value)
        steps = read.list_of(_Step, "duty")(value)
        return _duty(
            [s.time for s in steps],
            **{n: [getattr(s, n) for s in steps] for n in Duty._fields[1:5]},
        )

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
        preload=positive(units.FORCE),
        induced=lambda value: Quantity(finite(value)).positive().value,
        duty=duty,
        supports=read.list_of(Support, "support"),
        loads=read.list_of(ShaftLoad, "load"),
        gears=read.list_of(Gear, "gear"),
        **CONDITIONS,
    )
    return read


def read_application(path: Path) -> Application:
    with at(str(path)):
        data = folded(read_toml(path), ["format"])
        check_format(data, FORMAT)
        return _structurer(path.parent).read(data, Application)
