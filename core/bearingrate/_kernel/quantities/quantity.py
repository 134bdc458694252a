"""A number with its unit, such as "1 9/16 in".

`Quantity` joins the reading of `numbers` and of `units`. Bearings and options hold their values as
quantities, until the engine turns them into columns of plain numbers.
"""

import math
from numbers import Real

from attrs import field, frozen

from . import units
from .errors import InputError, shortened
from .messages import Message, MessageKind
from .numbers import DecimalMark, format_exactly, format_number, read_number, split_number

# Nobody prints three decimals of these, so the comma in "35,000 lbs" marks thousands.
WHOLE_UNITS = frozenset({"N", "lbf", "kgf", "h", "rev", "rpm", "psi", "km", "mi", "cycle"})


def finite(value: object) -> float:
    """Return a number as a float. Raise an InputError unless its size is below 1e100."""
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        raise InputError(f"{shortened(repr(value))} is not a number; write one like 25 or 7.94")
    clamped = float(min(max(value, -1e101), 1e101))  # a huge integer would overflow a float
    if not -1e100 < clamped < 1e100 or math.isnan(value):
        raise InputError(f"{shortened(str(value))} is not a usable number; give a finite value")
    return float(value)


def _unit(text: str) -> str:
    """Return a unit's standard spelling. Mypy cannot use the cached function as a converter."""
    return units.read_unit(text)


@frozen
class Quantity:
    """A finite number in a unit, kept as it was written: `Quantity.parse("1 9/16 in")`."""

    value: float = field(converter=finite)
    unit: str = field(default="", converter=_unit)

    @classmethod
    def parse(cls, text: "Quantity | str | float", decimal: DecimalMark = None) -> "Quantity":
        """Read a quantity as an engineer types it, or raise an InputError.

        `decimal` is the writer's decimal mark, "." or ",", which says what `1,320` and `1.320`
        mean. It is ignored in two cases. With a unit such as N, lbf, h or rpm, `1,320` is always
        1320. With any unit but a force, `1.320` is always 1.32.
        """
        if isinstance(text, Quantity):
            return text
        if not isinstance(text, str):
            return cls(text)
        number, written = split_number(text)
        unit = units.read_unit(written)
        # Some numbers have one sensible meaning, whichever decimal mark their writer uses.
        if "," in number:
            if unit in WHOLE_UNITS:
                decimal = "."  # 35,000 lbs is thousands
        elif units.kind_of(unit) is not units.FORCE:
            decimal = "."  # 9.578 in is not thousands
        return cls(read_number(number, decimal), unit)

    def to(self, unit: str) -> float:
        """Return the value in another unit of the same kind."""
        if unit == self.unit:
            return self.value
        return float(units.convert(self.value, self.unit, units.read_unit(unit)))

    def of_kind(self, kind: units.Kind) -> "Quantity":
        """Return this quantity. Raise an InputError unless it is of `kind`."""
        if kind.unit and not self.unit:
            text = f'{self} has no unit; add one ({kind.usual}): "{self} {kind.unit}"'
            raise InputError(Message(text, MessageKind.NO_UNIT))
        units.require(self.unit, kind)
        return self

    def positive(self) -> "Quantity":
        """Return this quantity. Raise an InputError unless it is above zero."""
        if self.value <= 0:
            raise InputError(f"{self} is not above zero; give a positive value")
        return self

    def rounded(self, significant: int = 4) -> str:
        """Return the quantity as text, rounded to this many significant digits."""
        return f"{format_number(self.value, significant)} {self.unit}".rstrip()

    def __str__(self) -> str:
        return f"{format_exactly(self.value)} {self.unit}".rstrip()


def _mass_unit(text: str) -> str:
    """Return the standard spelling of a unit of mass: g, kg or lb."""
    return units.require(text, units.MASS)


@frozen
class Mass(Quantity):
    """A quantity in which kg and lb are masses. In any other quantity they are forces."""

    unit: str = field(default="", converter=_mass_unit)

    @classmethod
    def parse(cls, text: Quantity | str | float, decimal: DecimalMark = None) -> "Mass":
        """Read a mass. Masses often have three decimals, so only `decimal` settles `1,320 kg`."""
        if isinstance(text, Quantity):
            return cls(text.value, text.unit)
        if not isinstance(text, str):
            return cls(text)
        number, written = split_number(text)
        return cls(read_number(number, decimal), written)


def require_above_absolute_zero(temperature: Quantity) -> None:
    """Raise an InputError if a temperature is at or below 0 K."""
    if temperature.to("K") <= 0:
        raise InputError(f"{temperature} is below absolute zero; check it")


def read_positive(value: Quantity | str | float, kind: units.Kind) -> Quantity:
    """Return a typed value as a quantity, which must be of `kind` and above zero."""
    return Quantity.parse(value).of_kind(kind).positive()
