"""Whether two expressions are equal; and if not, where and how they differ."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

from ..._engine import numeric
from ..._quantities.numbers import figures
from ..._rules.sympy_text import formula_text
from ..time_limit import within
from .verdict import Finding

SEED = 1937
_POINTS = 200
_CLOSE = 1e-9
_PROOF_SECONDS = 3.0

Choices = Mapping[str, tuple[str, ...]]


def _sample(symbols: set[Any], choices: Choices) -> dict[str, Any]:
    random = np.random.default_rng(SEED)
    points = {}
    for symbol in sorted(symbols, key=str):
        if symbol.name in choices:
            values = random.integers(len(choices[symbol.name]), size=_POINTS).astype(float)
        else:
            values = np.round(np.exp(random.uniform(np.log(0.1), np.log(80), _POINTS)), 2)
            values *= 1 if symbol.is_nonnegative else random.choice([-1, 1], _POINTS)
        points[symbol.name] = values
    return points


def _values(expression: Any, points: Mapping[str, Any]) -> Any:
    with np.errstate(all="ignore"):
        return np.broadcast_to(numeric.number(expression, points.__getitem__), _POINTS)


def _cancels(left: Any, right: Any) -> bool:
    if left == right or sympy.powsimp(sympy.factor_terms(left) / sympy.factor_terms(right)) == 1:
        return True
    factored = [side.replace(lambda part: part.is_Add, sympy.factor) for side in (left, right)]
    if sympy.powsimp(factored[0] / factored[1]) == 1:
        return True
    return bool(sympy.simplify(left - right) == 0 or sympy.simplify(left / right) == 1)


def equal(stated: Any, correct: Any, choices: Choices) -> Finding:
    """Sampling looks for a counterexample first, as it is quick. Algebra then looks for a proof."""
    if stated == correct:
        return Finding("proved", "the two sides are identical")
    points = _sample(stated.free_symbols | correct.free_symbols, choices)
    one, other = _values(stated, points), _values(correct, points)
    usable = np.isfinite(one) & np.isfinite(other)
    with np.errstate(all="ignore"):
        wrong = usable & (abs(one - other) > _CLOSE * np.maximum(abs(one), abs(other)) + 1e-14)
    if wrong.any():
        row = int(np.argmax(wrong))
        where = ", ".join(
            f"{name} = {choices[name][int(v[row])] if name in choices else figures(v[row])}"
            for name, v in points.items()
        )
        found = f"{figures(one[row], 6)} where {figures(other[row], 6)} is right"
        hints = "".join(f"; {hint}" for hint in _hints(stated, correct, points, choices))
        error = off_by(one[row], other[row])
        return Finding("refuted", f"{where and f'at {where} '}it gives {found}, {error}{hints}")
    if within(_PROOF_SECONDS, lambda: _cancels(stated, correct), False):
        return Finding("proved", "the two sides cancel")
    if usable.sum() < _POINTS // 20:
        return Finding("undecided", "no proof was found, and too few sampled points have a value")
    return Finding("supported", f"equal at {usable.sum()} sampled points; no proof was found")


def off_by(found: float, correct: float) -> str:
    """The size of an error, in words."""
    if not correct or found / correct <= 0:
        return f"off by {figures(abs(found - correct), 3)}"
    ratio, way = found / correct, "high" if found > correct else "low"
    if 0.5 < ratio < 2:
        return f"{figures(100 * abs(ratio - 1), 3)} % too {way}"
    return f"{figures(max(ratio, 1 / ratio), 3)} times too {way}"


def _constant(values: Any) -> float | None:
    finite = values[np.isfinite(values)]
    return float(finite[0]) if len(finite) and np.allclose(finite, finite[0], 1e-6, 1e-7) else None


def power_text(power: float) -> str:
    fraction = Fraction(power).limit_denominator(30)
    short = abs(power - round(power, 3)) < 1e-5 or abs(fraction - power) > 1e-5
    return figures(round(power, 5)) if short else str(fraction)


def _hints(stated: Any, correct: Any, points: dict[str, Any], choices: Choices) -> Iterator[str]:
    """A wrong exponent or a wrong constant, where one of those explains the difference."""
    with np.errstate(all="ignore"):
        before = [_values(side, points) for side in (stated, correct)]
        if points and (ratio := _constant(before[0] / before[1])):
            yield f"the error is a fixed factor of {figures(ratio, 5)}: check constants and units"
        for name in sorted(points.keys() - choices.keys()):
            doubled = {**points, name: 2 * points[name]}
            found, right = (
                np.log2(_values(side, doubled) / value)
                for side, value in zip((stated, correct), before, strict=True)
            )
            excess, own = _constant(found - right), _constant(found)
            if excess and abs(excess) > 1e-6 and own is not None:
                mend = f"should be {power_text(own - excess)}"
                yield f"the exponent of {name} is {power_text(own)}, and {mend}"
            elif excess and abs(excess) > 1e-6:
                yield f"it has a stray factor {name}^({power_text(excess)})"


def last_digit(printed: str) -> float:
    """The place value of a printed number's last digit. A whole number's final zeros are none."""
    number = Decimal(printed)
    exponent = (number if "." in printed else number.normalize()).as_tuple().exponent
    return 10.0 ** int(exponent)


def constant_in(stated: Any, correct: Any, unknown: Any) -> Any | None:
    """The number that `unknown` must be to make the two sides equal, if there is one."""
    for solution in sympy.solve(stated - correct, unknown, check=False, simplify=False):
        value = sympy.powsimp(sympy.factor_terms(solution))
        value = value if value.is_number else sympy.simplify(solution)
        if value.is_number and complex(value).imag == 0:
            return value
    return None


def rounds_to(printed: str, value: Any) -> Finding:
    """Whether a printed constant is a closed form, to its last digit."""
    number = float(value.evalf(30))
    exact = formula_text(value)
    shown = f"{exact} = " * (len(exact) < 50 and value.has(sympy.gamma)) + figures(number, 6)
    if abs(number - float(printed)) <= last_digit(printed) * 0.5000001:
        by_quadrature = value.has(sympy.Integral, sympy.Sum)
        return Finding("supported" if by_quadrature else "proved", f"{printed} is {shown}, rounded")
    error = off_by(float(printed), number)
    return Finding("refuted", f"the constant {printed} should be {shown}; it is {error}")
