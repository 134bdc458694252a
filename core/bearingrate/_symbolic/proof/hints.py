"""Put into words how two values differ, and which wrong constant or exponent would explain it.

The proofs and the checks add these hints to the message of a refutation.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.sympy_types import Expr

from .domain import Domain
from .search import PointSearch


def off_by(actual: float, correct: float) -> str:
    """Return the size of an error in words, such as "3 % too high"."""
    if not correct or actual / correct <= 0:
        return f"off by {format_number(abs(actual - correct), 3)}"
    ratio = actual / correct
    direction = "high" if actual > correct else "low"
    if ratio == 1:
        return "off beyond its 15th digit"
    if 0.5 < ratio < 2:
        return f"{format_number(100 * abs(ratio - 1), 3)} % too {direction}"
    return f"{format_number(max(ratio, 1 / ratio), 3)} times too {direction}"


def power_text(power: float) -> str:
    """Return an exponent as text.

    It is a fraction if it needs more than three decimals and its denominator is at most 30.
    """
    fraction = Fraction(power).limit_denominator(30)
    is_short_decimal = abs(power - round(power, 3)) < 1e-5
    if is_short_decimal or abs(fraction - power) > 1e-5:
        return format_number(round(power, 5))
    return str(fraction)


def _common_value(values: Column) -> float | None:
    """Return the value that all finite rows share, or None if they differ or are too few."""
    finite = values[np.isfinite(values)]
    if len(finite) > 1 and np.allclose(finite, finite[0], rtol=1e-6, atol=1e-7):
        return float(finite[0])
    return None


def likely_causes(stated: Expr, correct: Expr, domain: Domain) -> Iterator[str]:
    """Yield a hint if two expressions differ by a fixed factor, or by a power of a symbol."""
    stated, correct = domain.on_common_symbols(stated, correct)
    search = PointSearch(Domain(domain.ranges), [stated, correct])
    points = {name: column[:100] for name, column in search.random_rows.items()}
    with np.errstate(all="ignore"):
        stated_values = search.evaluate(stated, points)
        correct_values = search.evaluate(correct, points)
        ratio = _common_value(stated_values / correct_values)
        if ratio and abs(ratio - 1) > 1e-5:
            factor = format_number(ratio, 5)
            yield f"the error is a fixed factor of {factor}: check constants and units"
        for name in sorted(names_of(stated, correct)):
            if domain.ranges[name].choices:
                continue
            # Doubling x multiplies x^p by 2^p, which shows the exponent p.
            doubled = {**points, name: 2 * points[name]}
            stated_powers = np.log2(search.evaluate(stated, doubled) / stated_values)
            correct_powers = np.log2(search.evaluate(correct, doubled) / correct_values)
            excess = _common_value(stated_powers - correct_powers)
            if not excess or abs(excess) <= 1e-6:
                continue
            power = _common_value(stated_powers)
            if power is None:
                yield f"it has a stray factor {name}^({power_text(excess)})"
            else:
                fix = f"should be {power_text(power - excess)}"
                yield f"the exponent of {name} is {power_text(power)}, and {fix}"
