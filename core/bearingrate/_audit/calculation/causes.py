"""Guess how a wrong value came about: a dropped digit, a wrong unit, swapped digits and so on.

`typos.py` adds the guess to the message of a finding.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

from bearingrate._kernel.model.bearing_types import usual_exponent
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.model.finding import ratio_at_least_one
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words

# Each entry is a factor, the cause if the value is that much too low, and the cause if too high.
_DIGIT_ERRORS = (
    (10, "a dropped digit", "a digit too many"),
    (100, "two dropped digits", "two digits too many"),
)
_FORCE_ERRORS = (
    (1000, "kN given as N", "N given as kN"),
    (units.factor("lbf", "N"), "lbf given as N", "N given as lbf"),
)
# C90 is a rating for 90 million revolutions, and C is one for a million.
_C_PER_C90 = load_ratio(90.0, float(usual_exponent("tapered-roller")))
_RATING_ERRORS = ((_C_PER_C90, "C90 given as C", "C given as C90"),)
_LENGTH_ERRORS = ((units.factor("in", "mm"), "inches given as mm", "mm given as inches"),)
_FACTOR_TOLERANCE = 1.35  # how near the error must be to one of the factors above
_VALUE_TOLERANCE = 1.15  # how near a value with corrected digits must be to the expected one


def _causes_by_factor(field: str, ratio: float) -> Iterator[str]:
    """Yield the common errors that would make a field `ratio` times its right value."""
    kind = units.FORCE if field == "rating" else BEARING_FIELDS[field].kind
    errors: list[tuple[float, str, str]] = list(_DIGIT_ERRORS)
    if kind is units.FORCE:
        errors += _FORCE_ERRORS
    if field == "rating":
        errors += _RATING_ERRORS
    if kind is units.LENGTH:
        errors += _LENGTH_ERRORS
    for factor, if_low, if_high in errors:
        if ratio_at_least_one(ratio_at_least_one(ratio) / factor) < _FACTOR_TOLERANCE:
            yield if_low if ratio < 1 else if_high


def _with_swapped_digits(value: float) -> Iterator[float]:
    """Yield each number that is made by swapping two neighbouring digits of `value`."""
    text = f"{value:.10g}"
    if "e" in text:  # so large or small that it is written with an exponent
        return
    positions = [index for index, character in enumerate(text) if character.isdecimal()]
    for left, right in pairwise(positions):
        swapped = list(text)
        swapped[left], swapped[right] = text[right], text[left]
        yield float("".join(swapped))


def _causes_by_digits(stated: float, expected: float) -> Iterator[str]:
    """Yield the errors in single digits that would turn about `expected` into `stated`."""

    def fits(value: float) -> bool:
        return (
            value > 0
            and value != stated
            and ratio_at_least_one(value / expected) < _VALUE_TOLERANCE
        )

    if any(map(fits, _with_swapped_digits(stated))):
        yield "two swapped digits"
    leading_one = 10 ** math.floor(math.log10(expected))
    if stated < leading_one and leading_one >= 1 and fits(leading_one + stated):
        yield "a lost first digit"


def likely_causes_text(field: str, ratio: float, stated: float | None = None) -> str:
    """Return a sentence that names the likely causes, with a space before it; or "" if none fits.

    The `stated` value is `ratio` times the expected one. If `stated` is None, no error in single
    digits is looked for.
    """
    causes: list[str] = []
    if stated and ratio_at_least_one(ratio) > _FACTOR_TOLERANCE:
        causes += _causes_by_digits(stated, stated / ratio)
    causes += _causes_by_factor(field, ratio)
    return f" Likely: {join_words(causes, 'or')}." if causes else ""
