"""The life that a rating is for, and how it is read from text.

A load rating means nothing without its *basis*: a life, a statistic and sometimes a speed, like
"3000 h L10 @ 500 rpm". The *statistic* says how many bearings have failed by then: 10 % for L10, or
it is the mean life. The *base* is the one basis on which a comparison puts all its ratings.
`engine/conversion.py` converts between them.
"""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from attrs import evolve, frozen

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at, shortened
from bearingrate._kernel.quantities.numbers import (
    format_exactly,
    format_number,
    keyboard_text,
    read_number,
)
from bearingrate._kernel.quantities.quantity import Quantity, read_positive

_HOW_TO_WRITE = (
    "write AMOUNT h|rev STATISTIC [@ SPEED], like '10000 h mean @ 100 rpm' or '90e6 rev L10', "
    "or a name: iso, c90, static, unstated"
)
_LARGEST = 1e30  # of a life or a speed, and of its inverse, so that no ratio of lives overflows
# Like "3000 h L10", "1e6 rev, B10 life" or "500 h average".
_LIFE_AND_STATISTIC = re.compile(
    r"(?P<life>.+?),? (?:(?P<word>mean|average|avg|median)|[lb]_?(?P<failed>\d+(?:[.,]\d+)?)h?)"
    r"(?: life)?",
    re.IGNORECASE | re.ASCII,
)


@frozen
class Basis:
    """A life, its statistic and a speed. Make one with `Basis.parse("3000 h L10 @ 500 rpm")`.

    `kind` is one of these:

    - `life`: the usual case, with a number of hours or revolutions.
    - `static`: a static rating, which has no life.
    - `unstated`: the source does not say which life the rating is for.
    - `any`: written like `any L10`, for a method whose formula takes the life as an input.
    """

    kind: Literal["life", "static", "unstated", "any"]
    life: Quantity | None = None
    statistic: str | None = None  # "mean", or L and the per cent failed
    speed: Quantity | None = None

    def __attrs_post_init__(self) -> None:
        for quantity in filter(None, (self.life, self.speed)):
            if quantity.value and not 1 / _LARGEST <= abs(quantity.value) <= _LARGEST:
                raise InputError(
                    f"{quantity.value:g} {quantity.unit} is too far from any real life or speed "
                    "to calculate with; check the number"
                )

    @classmethod
    def parse(cls, text: "Basis | str") -> "Basis":
        """Return the basis that a text describes. Raise an InputError if it describes none."""
        if isinstance(text, Basis):
            return text
        if not isinstance(text, str):
            raise InputError(f"a life basis is text; {_HOW_TO_WRITE}")
        return _parse(text)

    @property
    def in_hours(self) -> bool:
        """Whether the life is a time, and not a number of revolutions."""
        return self.life is not None and units.kind_of(self.life.unit) is units.TIME

    @property
    def revolutions(self) -> float | None:
        """The life in revolutions, or None if there is no life or it needs a missing speed."""
        if self.life is None:
            return None
        if not self.in_hours:
            return self.life.to("rev")
        return self.life.to("min") * self.speed.to("rpm") if self.speed else None

    def at_speed(self, speed: Quantity | None) -> "Basis":
        """Return this basis, with `speed` if it has no speed of its own."""
        return evolve(self, speed=self.speed or speed)

    def __str__(self) -> str:
        head = str(self.life or self.kind)
        if self.life and self.life.unit == "rev" and self.life.value % 1e6 == 0:
            head = f"{int(self.life.value) // 10**6}e6 rev"
        statistic = f" {self.statistic}" if self.statistic else ""
        return head + statistic + (f" @ {self.speed}" if self.speed else "")


@lru_cache(maxsize=1024)
def _parse(text: str) -> Basis:
    """Return the basis for a name such as "iso", or for a life and a statistic.

    Either may be followed by a speed.
    """
    life_text, *speed_texts = re.split(
        r" ?@ ?| at ", keyboard_text(text[:200]), maxsplit=1, flags=re.IGNORECASE
    )
    with at("speed"):
        speed = read_positive(speed_texts[0], units.SPEED) if speed_texts else None
    match life_text.casefold():
        case "iso":
            return Basis("life", Quantity(1e6, "rev"), "L10", speed)
        case "c90" if speed:  # 3000 h at 500 rpm is 90 million revolutions
            return Basis("life", Quantity(90e6, "rev"), "L10", speed)
        case "c90":
            return Basis("life", Quantity(3000, "h"), "L10", Quantity(500, "rpm"))
        case "static":
            return Basis("static", speed=speed)
        case "unstated":
            return Basis("unstated", speed=speed)
    parts = _LIFE_AND_STATISTIC.fullmatch(life_text)
    if not parts:
        raise InputError(f"cannot read the life basis {shortened(text)!r}; {_HOW_TO_WRITE}")
    if parts["failed"]:
        failed = float(parts["failed"].replace(",", "."))
        if not 0.001 <= failed <= 99:
            raise InputError(f"L{parts['failed']} is not a usable share failed; use one like L10")
        statistic = f"L{format_exactly(failed)}"
    else:
        statistic = "L50" if parts["word"].casefold() == "median" else "mean"
    if parts["life"].casefold() == "any":
        return Basis("any", None, statistic, speed)
    life = Quantity.parse(parts["life"]).positive()
    if units.kind_of(life.unit) not in (units.TIME, units.REVOLUTIONS):
        raise InputError(
            f"the life {str(life)!r} is in neither hours nor revolutions; {_HOW_TO_WRITE}"
        )
    return Basis("life", life, statistic, speed)


def read_rating_basis(text: Basis | str) -> Basis:
    """Return the basis of a stated rating. Refuse `any`, as such a rating is for one life."""
    basis = Basis.parse(text)
    if basis.kind == "any":
        raise InputError(f"'any' is for methods that take the life as an input; {_HOW_TO_WRITE}")
    return basis


def read_base(text: Basis | str) -> Basis:
    """Return a basis that ratings can be compared on, or raise an InputError."""
    base = read_rating_basis(text)
    if base.kind == "unstated":
        raise InputError("ratings cannot be put on an unstated life; name one, such as iso")
    if base.in_hours and not base.speed:
        raise InputError(f"hours are no common base without a speed; write '{base} @ 100 rpm'")
    return base


def read_exponent(value: Fraction | str | float) -> Fraction:
    """Return a load-life exponent as the nearest simple fraction. It must be from 1 to 20."""
    number = read_number(value) if isinstance(value, str) else Quantity(value).value
    if not 1 <= number <= 20:
        raise InputError(
            f'{format_number(number)} is no load-life exponent; use one like 3 or "10/3"'
        )
    return Fraction(number).limit_denominator(10_000)


def exponent_text(exponent: Fraction) -> str:
    """Return an exponent as a short decimal if that is exact (3, 3.3), or else like 10/3."""
    return format_exactly(float(exponent)) if 10_000 % exponent.denominator == 0 else str(exponent)


ISO = Basis.parse("iso")
STATIC = Basis.parse("static")
