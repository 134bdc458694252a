"""How two values differ, in words, and the wrong constant or exponent that would explain it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of

from .domain import Domain
from .search import Search


def off_by(found: float, correct: float) -> str:
    """The size of an error, in words."""
    if not correct or found / correct <= 0:
        return f"off by {format_number(abs(found - correct), 3)}"
    ratio, way = found / correct, "high" if found > correct else "low"
    if ratio == 1:
        return "off beyond its 15th digit"
    if 0.5 < ratio < 2:
        return f"{format_number(100 * abs(ratio - 1), 3)} % too {way}"
    return f"{format_number(max(ratio, 1 / ratio), 3)} times too {way}"


def power_text(power: float) -> str:
    fraction = Fraction(power).limit_denominator(30)
    short = abs(power - round(power, 3)) < 1e-5 or abs(fraction - power) > 1e-5
    return format_number(round(power, 5)) if short else str(fraction)


def _constant(values: Any) -> float | None:
    finite = values[np.isfinite(values)]
    steady = len(finite) > 1 and np.allclose(finite, finite[0], 1e-6, 1e-7)
    return float(finite[0]) if steady else None


def hints(stated: Any, correct: Any, domain: Domain) -> Iterator[str]:
    sides = domain.on_common_symbols(stated, correct)
    names = sorted(names_of(*sides))
    search = Search(Domain(domain.ranges), sides)
    points = {name: column[:100] for name, column in search.pool.items()}
    with np.errstate(all="ignore"):
        before = [search.values(side, points) for side in sides]
        if (ratio := _constant(before[0] / before[1])) and abs(ratio - 1) > 1e-5:
            yield f"the error is a fixed factor of {format_number(ratio, 5)}: check constants and units"
        for name in (name for name in names if not domain.ranges[name].choices):
            doubled = {**points, name: 2 * points[name]}
            found, right = (
                np.log2(search.values(side, doubled) / value)
                for side, value in zip(sides, before, strict=True)
            )
            excess, own = _constant(found - right), _constant(found)
            if excess and abs(excess) > 1e-6 and own is not None:
                mend = f"should be {power_text(own - excess)}"
                yield f"the exponent of {name} is {power_text(own)}, and {mend}"
            elif excess and abs(excess) > 1e-6:
                yield f"it has a stray factor {name}^({power_text(excess)})"
