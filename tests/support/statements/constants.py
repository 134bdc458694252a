"""The random constants of a statement, and the rounding of a constant."""

import math
import random
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction


@dataclass(frozen=True)
class Constants:
    """The families' truth rests on these bounds."""

    a: Decimal  # 1.1 to 4.99, never whole
    b: Decimal  # a + 0.5 to a + 4
    c: Decimal  # 1.1 to 9.99, never whole
    m: int  # 2 to 5
    n: int  # m + 1 to m + 4
    p: Fraction  # between 0 and 1
    q: Fraction  # between 1 and 4, never whole
    angle: int  # 5 to 80
    big: int  # 1e3 to 9e9
    tiny: str  # 1e-25 to 9e-13
    slip: Decimal  # 1e-9 to 9e-3

    @property
    def more(self) -> Decimal:
        """A factor just above 1."""
        return 1 + self.slip


def draw(rng: random.Random) -> Constants:
    a = _decimal(rng, 4)
    m = rng.randint(2, 5)
    return Constants(
        a=a,
        b=a + Decimal(rng.randint(5, 40)) / 10,
        c=_decimal(rng, 9),
        m=m,
        n=m + rng.randint(1, 4),
        p=_fraction(rng),
        q=rng.randint(1, 3) + _fraction(rng),
        angle=rng.randint(5, 80),
        big=rng.randint(1, 9) * 10 ** rng.randint(3, 9),
        tiny=f"{rng.randint(1, 9)}e-{rng.randint(13, 25)}",
        slip=Decimal(rng.randint(1, 9)).scaleb(-rng.randint(3, 9)),
    )


def _decimal(rng: random.Random, most: int) -> Decimal:
    return rng.randint(1, most) + Decimal(rng.randint(10, 99)) / 100


def _fraction(rng: random.Random) -> Fraction:
    below = rng.choice([2, 3, 4, 5, 9, 10])
    return Fraction(rng.randint(1, below - 1), below)


def roundings(exact: float | Decimal, digits: int = 4) -> tuple[str, str]:
    """The right rounding, and the nearest figure that is neither rounded up nor cut off."""
    value = Decimal(exact)
    unit = Decimal(1).scaleb(min(-1, math.floor(math.log10(value)) + 1 - digits))
    right = value.quantize(unit)
    if abs(right - value) > unit * Decimal("0.45"):
        # Near a tie, either neighbour could be called right.
        return roundings(exact, digits + 1)
    wrong = right + unit if right >= value else right - unit
    return f"{right:f}", f"{wrong:f}"
