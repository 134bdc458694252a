"""The parts that a formula is declared with: inputs, parameters, steps, limits, cases and so on.

They are plain data, which a plugin writes in Python or a user writes in TOML. `Formula` checks
them. The docstrings of the classes are also the descriptions in the published JSON schemas.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal, TypeVar

import attrs
from attrs import field, frozen

from bearingrate._kernel.model.bearing import optional_exponent

from .sympy_text import formula_text

T = TypeVar("T")
Severity = Literal["warning", "error"]
Value = float | str | bool


def as_tuple(values: Iterable[T]) -> tuple[T, ...]:
    """Return `values` as a tuple. One string becomes a tuple of one item, and not of letters."""
    return (values,) if isinstance(values, str) else tuple(values)  # type: ignore[return-value]


def as_text_tuple(values: Iterable[str]) -> tuple[str, ...]:
    """Return one string, or several, as a tuple of strings."""
    return as_tuple(values)


@frozen
class Input:
    """A symbol that stands for a `field` of the bearing, in the `unit` that the formula wants.

    `field` may also be one of the duty, an earlier result, or `extra.NAME`. A `default` stands in
    for a missing value, and the result then lists it among its assumptions. An `optional` input
    is one that nobody is asked for: the formula tests it with `known`, or its default goes unsaid.
    A `signed` input may be negative: a load or a speed then keeps the sign that it was given with.
    """

    field: str | None = None
    unit: str = ""
    description: str = ""
    default: Value | None = None
    choices: tuple[str, ...] = attrs.field(default=(), converter=as_text_tuple)
    signed: bool = False
    optional: bool = False


@frozen
class Parameter:
    """A constant that the user can set. Without a `default`, they must.

    It is a number, which may have `named` values such as grades of steel, or one of `choices`.
    """

    default: Value | None = None
    unit: str = ""
    description: str = ""
    named: Mapping[str, float] = field(factory=dict, hash=False)
    choices: tuple[str, ...] = field(default=(), converter=as_text_tuple)


@frozen
class Step:
    """A named part of the calculation, as text or a sympy expression.

    With `report`, its value is shown beside the result. If it has no formula, the `derivation` of
    that id supplies one. A step with `arguments` is called like a function, as in `Q(j)`.
    """

    formula: str = field(default="", converter=formula_text)
    unit: str = ""
    description: str = ""
    report: bool = False
    derivation: str | None = field(default=None, kw_only=True)
    arguments: tuple[str, ...] = field(default=(), kw_only=True, converter=as_text_tuple)


def as_steps(steps: Mapping[str, Any]) -> Mapping[str, Step]:
    """Return the steps by name, with each bare formula made a `Step`."""
    return {name: as_step(step) for name, step in steps.items()}


def as_step(step: Any) -> Step:
    """Return `step` itself if it is a `Step`, and else a `Step` with that as its formula."""
    return step if isinstance(step, Step) else Step(step)


@frozen
class Limit:
    """A condition that holds wherever the formula can be trusted.

    `checks` names its subject, such as "the speed", for when it cannot be checked. In a life, an
    `optional` limit that cannot be checked is listed as such, but is no flag and rejects nothing.

    A limit `of_bearing`, in the rule for the equivalent load, says what the bearing can carry. It
    holds even where that load is not needed, as under another life model. `leaves_out` names the
    load that the rule drops if the limit is broken, so that the result needs no second flag.
    """

    id: str
    rule: str = field(converter=formula_text)
    message: str = field()
    source: str = ""
    severity: Severity = "warning"
    checks: str = field(default="", kw_only=True)
    optional: bool = field(default=False, kw_only=True)
    of_bearing: bool = field(default=False, kw_only=True)
    leaves_out: str = field(default="", kw_only=True)


def as_limits(limits: Iterable[Limit]) -> tuple[Limit, ...]:
    return tuple(limits)


@frozen
class Remark:
    """An assumption that goes with a result `when` a condition holds.

    In the `text`, a symbol in braces stands for its value: "the fatigue limit is taken as {C_u}".
    """

    when: str = field(converter=formula_text)
    text: str = field()


def as_remarks(remarks: Iterable[Remark]) -> tuple[Remark, ...]:
    return tuple(remarks)


@frozen(kw_only=True)
class Case:
    """What differs for some bearing types. A step here replaces a shared step of that name."""

    applies_to: tuple[str, ...] = field(converter=as_text_tuple)
    steps: Mapping[str, Step] = field(factory=dict, converter=as_steps, hash=False)
    limits: tuple[Limit, ...] = field(default=(), converter=as_limits)
    exponent: Fraction | None = field(default=None, converter=optional_exponent)
    assumptions: tuple[str, ...] = field(default=(), converter=as_text_tuple)
    remarks: tuple[Remark, ...] = field(default=(), converter=as_remarks)


@frozen(kw_only=True)
class Example:
    """A published figure. `inputs` are by symbol, in the formula's units, and may set parameters.

    `expect` is the value of `step`, the rating or result by default, within the relative
    `tolerance`. `outside` names the limits that the example is known to break.
    """

    inputs: Mapping[str, Any] = field(hash=False)
    expect: str | float
    tolerance: float = 0.005
    step: str = "rating"
    type: str | None = None
    outside: tuple[str, ...] = field(default=(), converter=as_text_tuple)
    source: str = ""


@frozen
class CompanyRule(Limit):
    """A limit for other people's methods. It can use `rating`, and `inputs` of its own."""

    inputs: Mapping[str, Input] = field(factory=dict, hash=False)
