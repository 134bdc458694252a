"""A number with its unit."""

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
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        raise InputError(f"{shortened(repr(value))} is not a number; write one like 25 or 7.94")
    if not -1e100 < float(min(max(value, -1e101), 1e101)) < 1e100 or math.isnan(value):
        raise InputError(f"{shortened(str(value))} is not a usable number; give a finite value")
    return float(value)


def _unit(text: str) -> str:
    return units.read_unit(text)


@frozen
class Quantity:
    """A finite number in a unit, kept as it was written: `Quantity.parse("1 9/16 in")`."""

    value: float = field(converter=finite)
    unit: str = field(default="", converter=_unit)

    @classmethod
    def parse(cls, text: "Quantity | str | float", decimal: DecimalMark = None) -> "Quantity":
        """Read a quantity as an engineer types it. `decimal` says what `1,320` means."""
        if isinstance(text, Quantity):
            return text
        if not isinstance(text, str):
            return cls(text)
        number, written = split_number(text)
        unit = units.read_unit(written)
        if unit in WHOLE_UNITS if "," in number else units.kind_of(unit) is not units.FORCE:
            decimal = "."  # 35,000 lbs and 9.578 in mean the same in any company
        return cls(read_number(number, decimal), unit)

    def to(self, unit: str) -> float:
        """The value in another unit of the same kind."""
        if unit == self.unit:
            return self.value
        return float(units.convert(self.value, self.unit, units.read_unit(unit)))

    def of_kind(self, kind: units.Kind) -> "Quantity":
        """This quantity, which must be of `kind`."""
        if kind.unit and not self.unit:
            text = f'{self} has no unit; add one ({kind.usual}): "{self} {kind.unit}"'
            raise InputError(Message(text, MessageKind.NO_UNIT))
        units.require(self.unit, kind)
        return self

    def positive(self) -> "Quantity":
        if self.value <= 0:
            raise InputError(f"{self} is not above zero; give a positive value")
        return self

    def rounded(self, significant: int = 4) -> str:
        return f"{format_number(self.value, significant)} {self.unit}".rstrip()

    def __str__(self) -> str:
        return f"{format_exactly(self.value)} {self.unit}".rstrip()


def _mass_unit(text: str) -> str:
    return units.require(text, units.MASS)


@frozen
class Mass(Quantity):
    """A quantity whose kg and lb are no forces."""

    unit: str = field(default="", converter=_mass_unit)

    @classmethod
    def parse(cls, text: Quantity | str | float, decimal: DecimalMark = None) -> "Mass":
        """Masses are printed with three decimals, so only `decimal` settles `1,320 kg`."""
        if isinstance(text, Quantity):
            return cls(text.value, text.unit)
        if not isinstance(text, str):
            return cls(text)
        number, written = split_number(text)
        return cls(read_number(number, decimal), written)


def require_above_absolute_zero(temperature: Quantity) -> None:
    if temperature.to("K") <= 0:
        raise InputError(f"{temperature} is below absolute zero; check it")


def read_positive(value: Quantity | str | float, kind: units.Kind) -> Quantity:
    return Quantity.parse(value).of_kind(kind).positive()
