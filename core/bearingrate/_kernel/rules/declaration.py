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

    The value is converted to `unit` before the formula reads it. `field` may also name a part of
    the duty, such as "speed", an earlier result, or a user's own field as `extra.NAME`. `choices`
    lists the possible words, if the value is a word and not a number.

    `default` is used when the value is missing, and the result then lists it among its assumptions.
    If the input is `optional`, the user is never asked for it: either the formula tests it with
    `known`, or its default is used without being listed.

    A `signed` input may be negative. A load or a speed then keeps the sign that it was given with.
    Otherwise the formula gets its magnitude.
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
    """A constant that the user can set. If it has no `default`, the user must set it.

    It is either a number in `unit`, or one of the words in `choices`. A number may have `named`
    values, such as one for each grade of steel, and the user can then give the name in its place.
    """

    default: Value | None = None
    unit: str = ""
    description: str = ""
    named: Mapping[str, float] = field(factory=dict, hash=False)
    choices: tuple[str, ...] = field(default=(), converter=as_text_tuple)


@frozen
class Step:
    """A named part of the calculation. Its `formula` is text or a sympy expression.

    `unit` says which unit the formula's value is in. It converts nothing, except between deg and
    rad. If `report` is true, the value is shown beside the result.

    A step without a formula gives the id of a `derivation`, and takes the formula that the
    derivation ends in. A step with `arguments` is called like a function: with the argument `j`,
    the step `Q` is called as `Q(j)`.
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

    `rule` is the condition, such as "L / d <= 2". A result that breaks it gets a flag with this
    `id` and `message`. If `severity` is "error", `select` also rejects the bearing. `source` says
    where the limit is published.

    A limit cannot be checked if one of its inputs is missing. `checks` names its subject for that
    message, such as "the speed". In a life, an `optional` limit that cannot be checked is listed as
    unchecked, but it gives no flag and rejects no bearing.

    Set `of_bearing` in a rule for the equivalent load, if the limit says what the bearing can
    carry. The limit is then checked even where that load is not needed, as under another life
    model.

    `leaves_out` names a load, such as "axial", that the formula ignores when the limit is broken.
    The limit's flag then replaces the usual flag for an unused load.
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
    """An assumption that a result shows only if the condition `when` holds.

    In the `text`, a symbol in braces stands for its value: "the fatigue limit is taken as {C_u}".
    """

    when: str = field(converter=formula_text)
    text: str = field()


def as_remarks(remarks: Iterable[Remark]) -> tuple[Remark, ...]:
    return tuple(remarks)


@frozen(kw_only=True)
class Case:
    """The parts of a formula that differ for the bearing types in `applies_to`.

    They are added to the parts that all types share. A step here replaces a shared step of the same
    name, a limit replaces a shared limit of the same id, and `exponent` replaces the shared one.
    """

    applies_to: tuple[str, ...] = field(converter=as_text_tuple)
    steps: Mapping[str, Step] = field(factory=dict, converter=as_steps, hash=False)
    limits: tuple[Limit, ...] = field(default=(), converter=as_limits)
    exponent: Fraction | None = field(default=None, converter=optional_exponent)
    assumptions: tuple[str, ...] = field(default=(), converter=as_text_tuple)
    remarks: tuple[Remark, ...] = field(default=(), converter=as_remarks)


@frozen(kw_only=True)
class Example:
    """A published figure, which `check` compares with the formula's own value.

    `inputs` has the values by symbol, and may also set parameters. A number without a unit is in
    the formula's unit. `type` is the bearing type, which picks the case.

    `expect` is the published value of `step`, which is the rating or result by default. The two
    must agree within the relative `tolerance`. `outside` has the ids of the limits that the example
    is known to break.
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
    """A limit that a company adds to rating methods that other people wrote.

    Its condition can use the method's `rating`, and the symbols that it declares in `inputs`.
    """

    inputs: Mapping[str, Input] = field(factory=dict, hash=False)
