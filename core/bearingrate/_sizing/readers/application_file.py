"""Reads an application file: a TOML file of the conditions, a duty cycle, and a shaft's parts.

`api/conditions.py` calls `read_application`, and then lets the options override what the file says.
A duty cycle in the file, or a spreadsheet that it names, is read by `duty_file.py`.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from bearingrate._files.spec_file import read_bearing, read_rule_names
from bearingrate._files.structuring import (
    Structurer,
    check_format,
    require_texts,
    with_known_key_case,
)
from bearingrate._files.text import read_toml
from bearingrate._kernel.model.bearing import read_id
from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import at
from bearingrate._kernel.quantities.quantity import Quantity, finite, read_positive
from bearingrate._sizing.calculation.application import (
    BOUNDS,
    CONDITIONS,
    Application,
    Duty,
    Gear,
    ShaftLoad,
    Support,
    magnitude_reader,
    signed_reader,
)

from .duty_file import read_duty_sheet, read_duty_tables
from .duty_series import read_duty_time

FORMAT = 1  # the version of the file format


def _structurer(folder: Path, duty_time: str | None, sheet_options: dict[str, Any]) -> Structurer:
    """Return a structurer that knows how to read each key and table of an application file.

    Files that the application names are looked for in `folder`.
    """
    structurer = Structurer()
    length, angle = signed_reader(units.LENGTH), signed_reader(units.ANGLE)

    def read_duty(value: Any) -> Duty:
        if isinstance(value, str):
            return read_duty_sheet(folder / value, duty_time, **sheet_options)
        return read_duty_tables(value, duty_time)

    def positive(kind: units.Kind) -> Callable[[Any], Quantity]:
        return partial(read_positive, kind=kind)

    structurer.register(
        Support,
        '[[support]] with name = "A" and bearing = "6308"',
        name=read_id,
        bearing=lambda value: read_bearing(value) if isinstance(value, dict) else read_id(value),
        position=length,
        radial=signed_reader(units.FORCE),
        play=length,
        interference=length,
        type=read_type,
        **dict.fromkeys(BOUNDS, positive(units.LENGTH)),
    )
    structurer.register(
        ShaftLoad,
        '[[load]] with position = "150 mm" and radial = "2 kN"',
        position=length,
        radial=signed_reader(units.FORCE),
        axial=signed_reader(units.FORCE),
        angle=angle,
        radius=magnitude_reader(units.LENGTH),
    )
    structurer.register(
        Gear,
        '[[gear]] with kind = "spur", position, power, pitch_diameter and pressure_angle',
        position=length,
        power=positive(units.POWER),
        pitch_diameter=positive(units.LENGTH),
        angle=angle,
        **dict.fromkeys(("pressure_angle", "helix_angle", "cone_angle"), positive(units.ANGLE)),
    )
    structurer.register(
        Application,
        'speed = "600 rpm"',
        {"supports": "support", "loads": "load", "gears": "gear"},
        specs=require_texts,
        rules=partial(read_rule_names, folder=folder),
        preload=positive(units.FORCE),
        induced=lambda value: Quantity(finite(value)).positive().value,
        duty=read_duty,
        supports=structurer.list_of(Support, "support"),
        loads=structurer.list_of(ShaftLoad, "load"),
        gears=structurer.list_of(Gear, "gear"),
        **CONDITIONS,
    )
    return structurer


def read_application(
    path: Path, duty_time: str | None = None, *, with_duty: bool = True, **options: Any
) -> Application:
    """Read an application. The `options` are for the sheet that it names as its duty cycle.

    `duty_time` overrides the file's key of that name. Without `with_duty`, its duty is not read.
    """
    with at(str(path)):
        data = with_known_key_case(read_toml(path), ["format", "duty", "duty_time"])
        check_format(data, FORMAT)
        duty_time_in_file = read_duty_time(data.pop("duty_time", None))
        if duty_time_in_file and "duty" not in data:
            notices.warn_unused(f"{path}: duty_time", "the file has no duty cycle")
        if not with_duty and data.pop("duty", None) is not None:
            notices.warn_unused(f"{path}: its duty cycle", "--duty replaces it")
        return _structurer(path.parent, duty_time or duty_time_in_file, options).read(
            data, Application
        )
