"""Units: how they are spelt, what they measure, and the factors between them.

A unit is a string. `read_unit` turns what the user typed into its standard spelling, and `convert`
converts a number or a column. `Quantity` and the engine are built on these two.

Pint does the arithmetic, with a small registry of our own in which `lb` and `kg` are forces and a
revolution is a dimension. Pint never sees the user's text, only the names below. `kg` and `lb` are
masses only where a mass is wanted, or when they are converted to or from `g`.
"""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

import pint

from .errors import InputError, shortened, unknown_name_text
from .numbers import keyboard_text

# unit: (its definition, its other spellings)
_UNITS = {
    "mm": ("[length]", "millimetre millimeter мм"),
    "um": ("mm / 1000", "µm μm micron мкм"),
    "cm": ("10 * mm", "centimetre centimeter см"),
    "m": ("1000 * mm", "metre meter м"),
    "km": ("1000 * m", "kilometre kilometer км"),
    "in": ("25.4 * mm", "inch inches \" '' ″ ” zoll"),
    "ft": ("12 * u_in", "foot feet"),
    "mi": ("5280 * ft", "mile"),
    "N": ("[force]", "newton н"),
    "daN": ("10 * N", ""),
    "kN": ("1000 * N", "kilonewton кн"),
    "MN": ("1000000 * N", ""),
    "kgf": ("9.80665 * N", "kg kp kilopond кгс кг"),
    "lbf": ("0.45359237 * kgf", "lb pound"),
    "kip": ("1000 * lbf", "klbf"),
    "g": ("[mass]", "gram gramm gramme"),
    "s": ("[time]", "sec second"),
    "min": ("60 * s", "minute мин"),
    "h": ("60 * min", "hr hour std ч"),
    "day": ("24 * h", ""),
    "year": ("365 * day", "yr"),
    "rev": ("[revolution]", "revolution r u об"),
    "Mrev": ("1000000 * rev", ""),
    "rpm": ("rev / min", ""),
    "rps": ("rev / s", "hz"),
    "cycle": ("[oscillation]", "oscillation"),
    "cpm": ("cycle / min", "opm"),
    "deg": ("[angle]", "degree ° º grad град"),
    "rad": ("57.29577951308232087680 * deg", "radian"),
    "mrad": ("rad / 1000", "milliradian"),
    "arcmin": ("deg / 60", "arcminute ′"),
    "MPa": ("N / mm ** 2", "мпа"),
    "Pa": ("MPa / 1000000", ""),
    "kPa": ("MPa / 1000", ""),
    "GPa": ("1000 * MPa", ""),
    "psi": ("lbf / u_in ** 2", ""),
    "ksi": ("1000 * psi", ""),
    "W": ("N * m / s", "watt"),
    "kW": ("1000 * W", ""),
    "hp": ("550 * ft * lbf / s", ""),
    "degC": ("[temperature]", "°c ℃"),
    "degF": ("5 * degC / 9", "°f ℉"),
    "K": ("degC", "kelvin"),
    "cSt": ("mm ** 2 / s", ""),
    "HRC": ("[rockwell_c]", ""),
    "HV": ("[vickers]", ""),
}
# What each scale of temperature reads at 0 degC. Within a compound unit a degree is a difference.
_ICE_POINT = {"degC": Fraction(0), "degF": Fraction(32), "K": Fraction("273.15")}
TEMPERATURE_SCALES = frozenset(_ICE_POINT)
# They measure the same thing, but no factor converts one to the other.
HARDNESS_SCALES = frozenset({"HRC", "HV"})
# The grams in each unit of mass, and the mass that a force's name stands for.
GRAMS = {"g": Fraction(1), "kg": Fraction(1000), "lb": Fraction("453.59237")}
_AS_MASS = {"g": "g", "kgf": "kg", "lbf": "lb"}
# These look like K and km, but mean a thousand and a type of lock nut.
_NOT_UNITS = frozenset({"k", "KM"})
_SPELLINGS = {
    spelling.casefold(): name
    for name, (_, others) in _UNITS.items()
    for spelling in (name, *others.split())
}
# Trade spellings that do not mean what their parts say: a catalogue's 1/min counts revolutions.
_IDIOMS = {
    **dict.fromkeys(["1/min", "/min", "min^-1", "min-1", "мин^-1", "r.p.m"], "rpm"),
    **dict.fromkeys(["r/min", "rev/min", "u/min", "об/мин"], "rpm"),
    **dict.fromkeys(["1/s", "s^-1"], "rps"),
    **{
        f"{force}{joint}{arm}".casefold(): f"{force}*{arm}"
        for force, arm in (("N", "m"), ("N", "mm"), ("daN", "m"), ("kN", "m"), ("kgf", "m"))
        for joint in ("", " ", "-", ".")
    },
    **dict.fromkeys(["нм", "newton-metre", "newton-meter"], "N*m"),
    **{
        spelling: f"lbf*{arm}"
        for arm in ("in", "ft")
        for force in ("lb", "lbs", "lbf")
        for joint in ("-", ".")
        for spelling in (force + joint + arm, arm + joint + force)
    },
    **dict.fromkeys(["lb in", "lbf in"], "lbf*in"),
    **dict.fromkeys(["lb ft", "lbf ft"], "lbf*ft"),
    **{
        degree + scale[-1].casefold(): scale
        for scale in _ICE_POINT
        for degree in ("°", "° ", "º", "º ", "deg", "deg ", "degree ", "degrees ")
    },
    "fpm": "ft/min",
    "mph": "mi/h",
    **dict.fromkeys(["kph", "kmh", "км/ч"], "km/h"),
    **dict.fromkeys(["cycle/min", "cycles/min"], "cpm"),
    "1": "",
}
# One factor of a compound unit, like "N" or "/mm^2".
_FACTOR = re.compile(
    r" ?(?P<operator>[*/·⋅]?) ?(?P<name>[^\s*/·⋅^\d]+)"
    r"(?:(?:\^|\*\*)?\(?(?P<power>-?\d(?:\.\d{1,4}|\d?/[1-9]\d?)?)\)?)?",
    re.ASCII,
)


class Kind(NamedTuple):
    """A kind of quantity, such as a length or a force."""

    name: str  # as a message words it
    unit: str  # the unit that columns of this kind are held in
    usual: str  # the units that an error suggests


NUMBER = Kind("a plain number", "", "no unit")
LENGTH = Kind("a length", "mm", "mm or in")
FORCE = Kind("a force", "N", "N, kN, lbf or kgf")
ANGLE = Kind("an angle", "deg", "deg or rad")
SPEED = Kind("a speed of rotation", "rpm", "rpm")
TIME = Kind("a time", "h", "h")
REVOLUTIONS = Kind("a number of revolutions", "rev", "rev or Mrev")
CYCLES = Kind("a number of oscillations", "cycle", "cycles")
CYCLE_RATE = Kind("a rate of oscillation", "cpm", "cpm")
ROAD_SPEED = Kind("a speed of travel", "km/h", "km/h or mph")
STRESS = Kind("a stress", "MPa", "MPa or psi")
VISCOSITY = Kind("a kinematic viscosity", "mm^2/s", "mm^2/s or cSt")
POWER = Kind("a power", "W", "kW or hp")
TORQUE = Kind("a torque", "N*mm", "N*m or lbf*in")
TEMPERATURE = Kind("a temperature", "degC", "degC, degF or K")
MASS = Kind("a mass", "g", "kg, g or lb")
_KINDS = (
    *(VISCOSITY, POWER, TORQUE, NUMBER, LENGTH, FORCE, ANGLE, SPEED, TIME, REVOLUTIONS, STRESS),
    *(TEMPERATURE, MASS, CYCLES, CYCLE_RATE, ROAD_SPEED),
    Kind("a Rockwell C hardness", "HRC", "HRC"),
    Kind("a Vickers hardness", "HV", "HV"),
)


def _pint_name(unit: str) -> str:
    """Return the name that a unit has in pint's registry."""
    return "u_in" if unit == "in" else unit  # `in` is a Python keyword


@cache
def _registry() -> Any:
    """Return pint's registry of our units, which calculates in exact fractions."""
    registry: Any = pint.UnitRegistry(None, non_int_type=Fraction)
    for name, (definition, _) in _UNITS.items():
        registry.define(f"{_pint_name(name)} = {definition}")
    return registry


def _standard_name(written: str) -> str:
    """Return the standard name of a simple unit, or raise an InputError if it is unknown."""
    word = written.casefold().rstrip(".")
    name = _SPELLINGS.get(word)
    if not name and len(word) > 2:
        name = _SPELLINGS.get(word.removesuffix("s"))  # a plural
    is_wrong_case = name == "MN" and written != "MN"  # mN is not a meganewton
    if not name or is_wrong_case or written in _NOT_UNITS:
        raise InputError(unknown_name_text("unit", written, _UNITS))
    return name


def factors(text: str) -> list[tuple[str, Fraction]]:
    """Return the simple units that a unit is made of, each with its power.

    For "N/mm^2" these are N with 1 and mm with -2. Raise an InputError if the text is not a unit.
    """
    powers: list[tuple[str, Fraction]] = []
    position = 1 if text.startswith("1/") else 0
    while position < len(text):
        match = _FACTOR.match(text, position)
        if not match or len(powers) > 5 or (position == 0 and match["operator"]):
            raise InputError(f"cannot read the unit {shortened(text)!r}; write one like N/mm^2")
        name = _standard_name(match["name"])
        sign = -1 if match["operator"] == "/" else 1
        # Refuse a text such as "K lbf", whose writer means a thousand.
        if name == "K" and sign > 0 and match.end() < len(text) and "/" not in text:
            raise InputError("K is the kelvin; for a thousand write kN or kip")
        powers.append((name, sign * Fraction(match["power"] or 1)))
        position = match.end()
    return powers


@lru_cache(maxsize=1024)
def read_unit(text: str) -> str:
    """Return the standard spelling of a unit: `lbs` is `lbf`, and `kg/mm²` is `kgf/mm^2`."""
    text = keyboard_text(text)
    spelt = ""
    for name, power in factors(_IDIOMS.get(text.casefold().rstrip("."), text)):
        size = abs(power)
        if size == 1:
            exponent = ""
        elif size.denominator == 1:
            exponent = f"^{size}"
        else:
            exponent = f"^({size})"
        spelt += ("/" if power < 0 else "*") + name + exponent
    return "1" + spelt if spelt.startswith("/") else spelt[1:]


@lru_cache(maxsize=1024)
def _in_base_units(unit: str) -> Any:
    """Return one of this unit as a pint quantity in the base units: mm, N, s and so on."""
    registry = _registry()
    quantity = registry.Quantity(Fraction(1))
    for name, power in factors(unit):
        quantity = quantity * registry.Unit(_pint_name(name)) ** power
    if dict(quantity.dimensionality) == {"[angle]": 1, "[time]": -1}:  # a speed of rotation
        quantity = quantity * registry.Unit("rev") / registry.Unit("deg") / 360
    return quantity.to_root_units()


@lru_cache(maxsize=1024)
def dimensions(unit: str) -> tuple[tuple[str, Fraction], ...]:
    """Return the power of each dimension in a unit, such as length, force and time."""
    powers = _in_base_units(unit).dimensionality.items()
    return tuple(sorted((name.strip("[]"), Fraction(power)) for name, power in powers))


@lru_cache(maxsize=1024)
def kind_of(unit: str) -> Kind:
    """Return the kind of quantity that a unit measures. One is made up if none is declared."""
    for kind in _KINDS:
        if dimensions(kind.unit) == dimensions(unit):
            return kind
    return Kind(f"a quantity in {unit}", unit, unit)


def plain_value(powers: Mapping[str, Fraction]) -> float | None:
    """Return the number that a product of units equals, or None if it has a dimension.

    `powers` gives each unit's power, so kN/N is `{"kN": 1, "N": -1}`, which equals 1000.
    A degree of temperature counts as a difference.
    """
    logarithm, left_over = 0.0, dict[str, Fraction]()
    for unit, power in powers.items():
        # A formula's kg is held as kgf, so a gram must be a thousandth of that.
        name, share = ("kgf", 1 / GRAMS["kg"]) if unit == "g" else (unit, Fraction(1))
        logarithm += power * math.log(share * _in_base_units(name).magnitude)
        for dimension, exponent in dimensions(name):
            left_over[dimension] = left_over.get(dimension, Fraction(0)) + exponent * power
    if any(left_over.values()):
        return None
    return math.exp(max(-700.0, min(logarithm, 700.0)))  # the bounds keep it within a float


def measures(unit: str, kind: Kind) -> bool:
    """Whether `unit` is suitable for `kind`. For example, kg suits both a force and a mass."""
    spelt = read_unit(unit)
    return spelt in _AS_MASS if kind is MASS else dimensions(spelt) == dimensions(kind.unit)


def require(unit: str, kind: Kind) -> str:
    """Return the standard spelling of `unit`. Raise an InputError unless it measures `kind`.

    For a mass the spelling is g, kg or lb, although `read_unit` gives kgf and lbf.
    """
    spelt = read_unit(unit)
    if kind is MASS and spelt in _AS_MASS:
        return _AS_MASS[spelt]
    if dimensions(spelt) != dimensions(kind.unit):
        problem = f"{spelt} measures {kind_of(spelt).name}" if spelt else "there is no unit"
        raise InputError(f"{problem}, but this is {kind.name}; use {kind.usual}")
    return spelt


def moment_of(force: str) -> str:
    """Return the unit of moment that goes with a unit of force."""
    return f"{force}*{'in' if force in ('lbf', 'kip') else 'm'}"


def scale_and_shift(source: str, target: str) -> tuple[Fraction, Fraction]:
    """Return the exact scale and shift that convert a value from `source` to `target`.

    The new value is `value * scale + shift`. Only temperatures have a shift.
    """
    spelt = {read_unit(source), read_unit(target)}
    if "g" in spelt and spelt <= _AS_MASS.keys():
        return GRAMS[require(source, MASS)] / GRAMS[require(target, MASS)], Fraction(0)
    source, target = require(source, kind_of(target)), read_unit(target)
    scale = Fraction(_in_base_units(source).magnitude) / Fraction(_in_base_units(target).magnitude)
    if source in _ICE_POINT and target in _ICE_POINT:
        return scale, _ICE_POINT[target] - scale * _ICE_POINT[source]
    return scale, Fraction(0)


def exact_factor(source: str, target: str) -> Fraction:
    """Return how many of `target` make one `source`. Raise an InputError if they need a shift."""
    scale, shift = scale_and_shift(source, target)
    if shift:
        raise InputError(
            f"{source} and {target} start from different zeros, so no factor converts them; "
            f"use {target} here"
        )
    return scale


@lru_cache(maxsize=1024)
def factor(source: str, target: str) -> float:
    """Return `exact_factor` as a float."""
    return float(exact_factor(source, target))


@lru_cache(maxsize=1024)
def _conversion(source: str, target: str) -> tuple[float, float, int]:
    """Return a scale, a shift and a denominator that divides both, for `convert`.

    With a common denominator, 32 degF converts to exactly 0 degC.
    """
    scale, shift = scale_and_shift(source, target)
    denominator = math.lcm(scale.denominator, shift.denominator) if shift else 1
    return float(scale * denominator), float(shift * denominator), denominator


def convert(value: Any, source: str, target: str) -> Any:
    """Return a number or a column converted from the unit `source` to the unit `target`."""
    scale, shift, denominator = _conversion(source, target)
    if shift:
        return (value * scale + shift) / denominator
    return value if scale == 1 else value * scale
