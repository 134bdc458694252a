"""`Application`: where a bearing works, with its loads, duty, shaft and surroundings.

This is the input of every sizing calculation. `_sizing/readers` and `_sizing/api` build it from a
file and from options, and read each value with the functions here. `duty` then turns it into
columns. A duty cycle is a list of duty steps, each with its own time, speed and loads.
"""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal, NamedTuple

from attrs import frozen

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import read_choice
from bearingrate._kernel.model.input_options import CONDITION_OPTIONS, OptionReader
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, shortened
from bearingrate._kernel.quantities.numbers import (
    keyboard_text,
    read_number,
    read_share,
    split_number,
)
from bearingrate._kernel.quantities.quantity import (
    Quantity,
    read_positive,
    require_above_absolute_zero,
)

Direction = Literal["forward", "backward"]
# Each bound on the size of a bearing: its field, and 1 for a minimum or -1 for a maximum.
BOUNDS = {
    "min_bore": ("bore", 1),
    "max_bore": ("bore", -1),
    "max_outside_diameter": ("outside_diameter", -1),
    "max_width": ("width", -1),
}
_NO_FORCE, _NO_ANGLE, _NO_LENGTH = (Quantity(0, unit) for unit in ("N", "deg", "mm"))


def signed_reader(kind: units.Kind) -> Callable[[Any], Quantity]:
    """Return a function that reads a quantity of one kind. A zero needs no unit."""

    def read(value: Any) -> Quantity:
        quantity = Quantity.parse(value)
        return Quantity(0, kind.unit) if quantity == Quantity(0) else quantity.of_kind(kind)

    return read


def magnitude_reader(kind: units.Kind) -> Callable[[Any], Quantity]:
    """Return a function that reads a quantity of one kind, and refuses a negative one."""

    def read(value: Any) -> Quantity:
        quantity = signed_reader(kind)(value)
        if quantity.value < 0:
            raise InputError(f"{quantity} is negative; give its size, without a sign")
        return quantity

    return read


def read_speed(value: Any) -> Quantity:
    """Read a speed of rotation, a rate of oscillation or a speed of travel, with either sign."""
    speed = Quantity.parse(value)
    if units.kind_of(speed.unit) in (units.CYCLE_RATE, units.ROAD_SPEED):
        return speed
    return signed_reader(units.SPEED)(speed)


def speed_form(speed: Quantity) -> tuple[float, str]:
    """Return a speed's value in rpm, cpm or km/h, and the name of its form.

    The form is that unit, or "Hz". A speed in Hz may count revolutions or oscillations, and its
    value is returned per minute.
    """
    unit = units.kind_of(speed.unit).unit
    return speed.to(unit), "Hz" if speed.unit == "rps" else unit


def read_tilt(value: Any) -> Quantity:
    """Read the angle between the rings. Raise InputError if it is more than 45 degrees."""
    tilt = signed_reader(units.ANGLE)(value)
    if abs(tilt.to("deg")) > 45:
        raise InputError(f'{tilt} is no tilt of a bearing; give one like "2 arcmin" or "0.5 mrad"')
    return tilt


def read_factor(value: Any) -> float:
    """Read a multiplier that is not negative, such as 1.5 or "150 %"."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return magnitude_reader(units.NUMBER)(value.strip()[:-1]).value / 100
    return magnitude_reader(units.NUMBER)(value).value


def _read_hours_per_year(value: Any) -> float:
    """Read the hours of running in a year: a number, a time, or a rate such as "16 h/day"."""
    quantity = Quantity.parse(value)
    if "/" in quantity.unit and not units.dimensions(quantity.unit):  # such as 16 h/day
        hours = quantity.to("h/year")
    else:
        hours = quantity.of_kind(units.TIME).to("h") if quantity.unit else quantity.value
    if not 0 < hours <= 8784:  # the hours of a leap year
        raise InputError(f"{quantity} is impossible; a year has 8760 h")
    return hours


def read_temperature(text: str) -> float:
    """Read a temperature with its unit, and return it in degrees Celsius."""
    number, unit = split_number(str(text))
    # Where only a temperature can be meant, its letter is enough.
    letter = re.sub(r"[°º ]|deg(rees?)?", "", unit.casefold())
    try:
        scale = units.require(
            f"deg{letter}" if letter in ("c", "f", "k") else unit, units.TEMPERATURE
        )
    except InputError:
        raise InputError(
            f'{shortened(str(text))!r} has no unit of temperature; write "70 degC" or "158 degF"'
        ) from None
    temperature = Quantity(read_number(number, "."), scale)
    require_above_absolute_zero(temperature)
    return temperature.to("degC")


def read_viscosity(given: Any) -> tuple[tuple[float, float | None], ...]:
    """Read one viscosity, or two with a temperature each, such as "68 cSt @ 40 degC".

    Return pairs of a viscosity in mm^2/s and its temperature in degrees Celsius, or None.
    """
    texts = given if isinstance(given, list | tuple) else [given]
    points = []
    for text in texts:
        amount, *after_at = re.split(r" ?@ ?| at ", keyboard_text(str(text)), maxsplit=1)
        temperature = read_temperature(after_at[0]) if after_at else None
        points.append((read_positive(amount, units.VISCOSITY).to("mm^2/s"), temperature))
    has_temperature = [temperature is not None for _, temperature in points]
    if has_temperature not in ([False], [True, True]):
        raise InputError('give one at the running temperature, or two like "68 cSt @ 40 degC"')
    return tuple(points)


def read_contamination(value: Any) -> float | str:
    """Read the factor e_C, from 0 to 1, or the name of a level of cleanliness."""
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return re.sub("[ _]+", "-", value.strip().casefold())
    factor = Quantity.parse(value).of_kind(units.NUMBER).value
    if not 0 <= factor <= 1:
        raise InputError(f"{value} is out of range; give e_C from 0 (dirty) to 1 (clean)")
    return factor


_READERS: dict[OptionReader, Callable[[Any], Any]] = {
    OptionReader.FORCE: signed_reader(units.FORCE),
    OptionReader.MOMENT: signed_reader(units.TORQUE),
    OptionReader.TILT: read_tilt,
    OptionReader.FACTOR: lambda value: Quantity(read_factor(value)).positive().value,
    OptionReader.SPEED: read_speed,
    OptionReader.ANGLE: lambda value: read_positive(value, units.ANGLE),
    OptionReader.LENGTH: lambda value: read_positive(value, units.LENGTH),
    OptionReader.HOURS_PER_YEAR: _read_hours_per_year,
    OptionReader.RING: lambda ring: read_choice(ring, ("inner", "outer")),
    OptionReader.RELIABILITY: lambda share: 100 * read_share(share, at_least=0.4),
    OptionReader.VISCOSITY: read_viscosity,
    OptionReader.CONTAMINATION: read_contamination,
    OptionReader.TEMPERATURE: read_temperature,
    OptionReader.NAME: str,
}
# The function that reads each condition, by its Python keyword or its key in an application file.
CONDITIONS = {option.name: _READERS[option.reader] for option in CONDITION_OPTIONS}


class Duty(NamedTuple):
    """A duty cycle, as arrays with a value for each step, in N, N*mm and deg.

    NaN means that the step takes the application's own value.
    """

    time: Any
    speed: Any
    radial: Any
    axial: Any
    factor: Any
    moment: Any
    amplitude: Any
    tilt: Any
    # The unit of `time`: h, rev, cycle or km. With none, the times are only weights.
    time_unit: str = ""
    # The forms that `speed_form` gave for the speeds.
    speed_forms: frozenset[str] = frozenset()
    # If the times are given as shares of the whole, their sum in per cent.
    share_total: float | None = None
    # Whether the cycle was read from a spreadsheet, and not from TOML.
    from_sheet: bool = False


@frozen(kw_only=True)
class Support:
    """One position on a shaft that holds a bearing.

    `takes` is the direction of the thrust that it carries. `type` and the bounds on its size are
    for a bearing that is yet to be chosen.
    """

    name: str
    bearing: Bearing | str | None = None
    position: Quantity | None = None
    radial: Quantity | None = None
    takes: Literal["forward", "backward", "both", "none"] = "none"
    play: Quantity | None = None
    interference: Quantity | None = None
    type: str | None = None
    min_bore: Quantity | None = None
    max_bore: Quantity | None = None
    max_outside_diameter: Quantity | None = None
    max_width: Quantity | None = None


@frozen(kw_only=True)
class ShaftLoad:
    """A force on the shaft. `axial` is positive forward, towards higher positions."""

    position: Quantity
    radial: Quantity = _NO_FORCE
    axial: Quantity = _NO_FORCE
    angle: Quantity = _NO_ANGLE
    radius: Quantity = _NO_LENGTH


@frozen(kw_only=True)
class Gear:
    """A gear that meshes at `angle` round the shaft. The shaft turns towards higher angles."""

    kind: Literal["spur", "helical", "bevel"]
    position: Quantity
    power: Quantity
    pitch_diameter: Quantity
    pressure_angle: Quantity
    helix_angle: Quantity | None = None
    cone_angle: Quantity | None = None
    thrust: Direction | None = None
    angle: Quantity = _NO_ANGLE
    role: Literal["driving", "driven"] | None = None


@frozen(kw_only=True, eq=False)
class Application:
    """All that the user says about where a bearing works. None means not given."""

    title: str = ""
    specs: tuple[str, ...] = ()
    rules: tuple[str | Path, ...] = ()
    radial: Quantity | None = None
    axial: Quantity | None = None
    moment: Quantity | None = None
    tilt: Quantity | None = None
    # The application factor, which multiplies every load.
    factor: float | None = None
    speed: Quantity | None = None
    # The angle from the centre to one end of an oscillation.
    amplitude: Quantity | None = None
    wheel_diameter: Quantity | None = None
    hours_per_year: float | None = None
    # The ring that turns: "inner" or "outer".
    rotating: str = "inner"
    # In per cent.
    reliability: float = 90
    # As `read_viscosity` returns it.
    viscosity: tuple[tuple[float, float | None], ...] = ()
    # The factor e_C, or the name of a level of cleanliness.
    contamination: float | str | None = None
    # In degrees Celsius.
    temperature: float | None = None
    material: str | None = None
    preload: Quantity | None = None
    # The parameter k of the rule for the induced thrust.
    induced: float | None = None
    duty: Duty | None = None
    supports: tuple[Support, ...] = ()
    loads: tuple[ShaftLoad, ...] = ()
    gears: tuple[Gear, ...] = ()

    @property
    def force_unit(self) -> str | None:
        """The unit of the first load that is not zero, or None if there is none.

        The loads of a duty cycle, and the axial loads in `loads`, are not looked at.
        """
        forces: Iterable[Quantity | None] = (
            self.radial,
            self.axial,
            *(load.radial for load in self.loads),
            *(support.radial for support in self.supports),
        )
        return next((force.unit for force in forces if force and force.value), None)
