"""The usual slips that would make a value what it is, and not what is expected."""

import math
from collections.abc import Iterator
from itertools import pairwise

from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.model.finding import either_way
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words

_DIGITS = (
    (10, "a dropped digit", "a digit too many"),
    (100, "two dropped digits", "two digits too many"),
)
_OF_FORCES = (
    (1000, "kN given as N", "N given as kN"),
    (units.factor("lbf", "N"), "lbf given as N", "N given as lbf"),
)
_OF_RATINGS = ((load_ratio(90.0, 10 / 3), "C90 given as C", "C given as C90"),)
_OF_SIZES = ((units.factor("in", "mm"), "inches given as mm", "mm given as inches"),)
_NEAR_A_FACTOR, _NEAR_A_VALUE = 1.35, 1.15


def _of_factor(field: str, ratio: float) -> Iterator[str]:
    kind = units.FORCE if field == "rating" else BEARING_FIELDS[field].kind
    causes = [*_DIGITS, *(_OF_FORCES * (kind is units.FORCE)), *(_OF_RATINGS * (field == "rating"))]
    for size, low, high in (*causes, *(_OF_SIZES * (kind is units.LENGTH))):
        if either_way(either_way(ratio) / size) < _NEAR_A_FACTOR:
            yield low if ratio < 1 else high


def _of_digits(given: float, expected: float) -> Iterator[str]:
    text, first = f"{given:.10g}", 10 ** math.floor(math.log10(expected))
    places = [at for at, sign in enumerate(text) if sign.isdecimal() and "e" not in text]
    swaps = (
        text[:a] + text[b] + text[a + 1 : b] + text[a] + text[b + 1 :] for a, b in pairwise(places)
    )
    tried = {"two swapped digits": list(map(float, swaps))}
    tried["a lost first digit"] = [first + given] if given < first and first >= 1 else []
    for cause, values in tried.items():
        if any(v > 0 and v != given and either_way(v / expected) < _NEAR_A_VALUE for v in values):
            yield cause


def likely(field: str, ratio: float, given: float | None = None) -> str:
    """As a sentence, if any fits. The value that is `given` is `ratio` times the one expected."""
    far = given and either_way(ratio) > _NEAR_A_FACTOR
    causes = [
        *(_of_digits(given, given / ratio) if given and far else ()),
        *_of_factor(field, ratio),
    ]
    return f" Likely: {join_words(causes, 'or')}." if causes else ""
