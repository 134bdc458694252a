"""`Variable`: a symbol of a formula, with its sympy symbol, its unit and its possible values.

`Formula` makes one from each declared input and parameter, and `program` makes one for each step.
"""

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

# The units in which a value can be below zero.
_SIGNED_SCALES = ("degC", "degF")


@frozen
class Variable:
    """An input, a parameter or a step. Its value is a float; a choice is held as its index."""

    name: str
    unit: str
    description: str
    sign: str = "real"
    """What sympy may assume about it: `positive`, `nonnegative` or `real`."""
    choices: tuple[str, ...] = ()
    named: Mapping[str, float] = field(factory=dict, hash=False)
    """Values of a parameter that a user can give by name, such as grades of steel."""
    field: str | None = None
    """For an input, the field of the bearing or the duty that it reads."""
    default: Value | None = None
    optional: bool = False

    @cached_property
    def symbol(self) -> Any:  # with the alias, mypy thinks `get(symbol, symbol)` may give None
        """The sympy symbol, which carries the sign."""
        assumption = "real" if self.choices else self.sign
        return sympy.Symbol(self.name, **{assumption: True})

    @cached_property
    def term(self) -> Term:
        """The term that stands for it in a translated formula."""
        angle = self.unit if self.unit in ("deg", "rad") else None
        return Term(self.symbol, angle=angle, choices=self.choices)

    @cached_property
    def default_number(self) -> float:
        """The default as a number in this variable's unit, or NaN if there is none."""
        return math.nan if self.default is None else self.read(self.default)

    @property
    def keeps_sign(self) -> bool:
        """Whether it reads a load or a speed with its sign. Other inputs get the magnitude."""
        return self.sign == "real" and self.field in FIELDS and FIELDS[self.field].directed

    @property
    def label(self) -> str:
        return self.description or self.name

    def read(self, value: Value | Quantity) -> float:
        """Return a user's value as a number in this variable's unit, or as the index of a choice.

        A bare number is taken to be in that unit. Raise `InputError` if the value is impossible.
        """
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
        """Return a value as text: the word of a choice, or the number with its unit and name."""
        if self.choices:
            return self.choices[int(number)]
        text = f"{format_number(number, significant)} {self.unit}".rstrip()
        names = [name for name, value in self.named.items() if value == number]
        return f"{text} ({names[0]})" if names else text


def input_variable(name: str, declared: Input) -> Variable:
    """Return the variable for an input. Raise `InputError` if its field or unit is wrong."""
    known_field = FIELDS.get(declared.field or "")
    if known_field:
        unit = units.require(declared.unit, known_field.kind_for(declared.unit))
        sign = "real" if declared.signed and known_field.directed else known_field.sign
        choices = declared.choices if known_field.open else known_field.choices
        if known_field.open and not choices:
            raise InputError(f"list the values of {declared.field} that it knows: choices = [...]")
        field_description = known_field.description
    elif declared.field is None or declared.field.startswith(EXTRA):
        unit = units.read_unit(declared.unit)
        if declared.signed or unit in _SIGNED_SCALES:
            sign = "real"
        elif unit in ("deg", "rad"):
            sign = "nonnegative"
        else:
            sign = "positive"
        choices = YES_NO if isinstance(declared.default, bool) else declared.choices
        field_description = declared.field or ""
    elif declared.field == "rating":
        raise InputError('say which rating: "catalogue_rating", or in a life "dynamic_rating"')
    else:
        raise InputError(
            unknown_name_text("field", declared.field, [*FIELDS, EXTRA + declared.field])
        )
    variable = Variable(
        name=name,
        unit=unit,
        description=declared.description or field_description,
        sign=sign,
        choices=choices,
        field=declared.field,
        default=declared.default,
        optional=declared.optional,
    )
    return _checked(variable)


def parameter_variable(name: str, declared: Parameter) -> Variable:
    """Return the variable for a parameter. Raise `InputError` if its declaration is wrong.

    It counts as positive, unless a named value or a default that is a bare number is zero or less,
    or its unit is degC or degF. If it declares no unit, a default such as "5 mm" gives one.
    """
    default = declared.default
    if declared.named and declared.choices:
        raise InputError("give named values or choices, not both")
    numbers = list(declared.named.values())
    if isinstance(default, int | float):
        numbers.append(default)
    choices = YES_NO if isinstance(default, bool) else declared.choices
    sign = "positive" if all(number > 0 for number in numbers) else "real"
    unit = units.read_unit(declared.unit)
    if not unit and isinstance(default, str) and not (choices or declared.named):
        if default.strip()[:1].isalpha():
            raise InputError(f"list the choices that {default!r} is one of: choices = [...]")
        unit = Quantity.parse(default).unit
    if unit in _SIGNED_SCALES:
        sign = "real"
    variable = Variable(
        name=name,
        unit=unit,
        description=declared.description,
        sign=sign,
        choices=choices,
        named=declared.named,
        default=default,
    )
    return _checked(variable)


def _checked(variable: Variable) -> Variable:
    """Return `variable`. Raise `InputError` if a choice repeats or the default is impossible."""
    if len(set(variable.choices)) != len(variable.choices):
        raise InputError(f"the choices {join_words(variable.choices)} repeat; list each once")
    if variable.default is not None:
        variable.read(variable.default)
    return variable
