"""A formula's symbols, each with its sympy symbol, unit and possible values."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import sympy
from attrs import field, frozen

from bearingrate._kernel.model.fields import EXTRA, FIELDS, YES_NO, read_choice
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, join_words, unknown_name_text
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity, require_above_absolute_zero

from .declaration import Input, Parameter, Value
from .terms import Term

_SIGNED_SCALES = ("degC", "degF")


@frozen
class Variable:
    """An input, a parameter or a step. Its value is a float; a choice is held as its index."""

    name: str
    unit: str
    description: str
    sign: str = "real"
    choices: tuple[str, ...] = ()
    named: Mapping[str, float] = field(factory=dict, hash=False)
    field: str | None = None
    default: Value | None = None
    optional: bool = False

    @cached_property
    def symbol(self) -> Any:
        return sympy.Symbol(self.name, **{"real" if self.choices else self.sign: True})

    @cached_property
    def term(self) -> Term:
        angle = self.unit if self.unit in ("deg", "rad") else None
        return Term(self.symbol, angle=angle, choices=self.choices)

    @cached_property
    def default_number(self) -> float:
        return math.nan if self.default is None else self.read(self.default)

    @property
    def keeps_sign(self) -> bool:
        """Whether it asks for the sign of a load or a speed, which other inputs get as a size."""
        return self.sign == "real" and self.field in FIELDS and FIELDS[self.field].directed

    @property
    def label(self) -> str:
        return self.description or self.name

    def read(self, value: Value | Quantity) -> float:
        """A typed value as a number in this variable's unit, which a bare number is taken to be."""
        if self.choices:
            choice = read_choice(value, self.choices)
            return float(self.choices.index(choice) if isinstance(choice, str) else choice)
        if self.named and isinstance(value, str) and value.strip()[:1].isalpha():
            return float(self.named[str(read_choice(value, tuple(self.named)))])
        quantity = Quantity.parse(value)
        number = quantity.to(self.unit) if quantity.unit else quantity.value
        if self.unit in _SIGNED_SCALES:
            require_above_absolute_zero(Quantity(number, self.unit))
        if (self.sign == "positive" and number <= 0) or (self.sign == "nonnegative" and number < 0):
            raise InputError(f"{quantity} is impossible here; give a value above zero")
        return number

    def show(self, number: float, significant: int = 4) -> str:
        if self.choices:
            return self.choices[int(number)]
        text = f"{format_number(number, significant)} {self.unit}".rstrip()
        names = [name for name, value in self.named.items() if value == number]
        return f"{text} ({names[0]})" if names else text


def input_variable(name: str, declared: Input) -> Variable:
    known = FIELDS.get(declared.field or "")
    if known:
        unit = units.require(declared.unit, known.kind_for(declared.unit))
        sign = "real" if declared.signed and known.directed else known.sign
        choices = declared.choices if known.open else known.choices
        if known.open and not choices:
            raise InputError(f"list the values of {declared.field} that it knows: choices = [...]")
    elif declared.field is None or declared.field.startswith(EXTRA):
        unit = units.read_unit(declared.unit)
        signed = declared.signed or unit in _SIGNED_SCALES
        sign = "real" if signed else "nonnegative" if unit in ("deg", "rad") else "positive"
        choices = YES_NO if isinstance(declared.default, bool) else declared.choices
    elif declared.field == "rating":
        raise InputError('say which rating: "catalogue_rating", or in a life "dynamic_rating"')
    else:
        raise InputError(
            unknown_name_text("field", declared.field, [*FIELDS, EXTRA + declared.field])
        )
    description = declared.description or (known.description if known else declared.field or "")
    return _checked(
        Variable(
            name,
            unit,
            description,
            sign,
            choices,
            {},
            declared.field,
            declared.default,
            declared.optional,
        )
    )


def parameter_variable(name: str, declared: Parameter) -> Variable:
    default = declared.default
    if declared.named and declared.choices:
        raise InputError("give named values or choices, not both")
    numbers = [*declared.named.values(), *([default] if isinstance(default, int | float) else [])]
    choices = YES_NO if isinstance(default, bool) else declared.choices
    sign = "positive" if all(number > 0 for number in numbers) else "real"
    unit = units.read_unit(declared.unit)
    if not unit and isinstance(default, str) and not (choices or declared.named):
        if default.strip()[:1].isalpha():
            raise InputError(f"list the choices that {default!r} is one of: choices = [...]")
        unit = Quantity.parse(default).unit
    if unit in _SIGNED_SCALES:
        sign = "real"
    return _checked(
        Variable(name, unit, declared.description, sign, choices, declared.named, None, default)
    )


def _checked(variable: Variable) -> Variable:
    if len(set(variable.choices)) != len(variable.choices):
        raise InputError(f"the choices {join_words(variable.choices)} repeat; list each once")
    if variable.default is not None:
        variable.read(variable.default)
    return variable
