"""A row's factors e and Y, which all follow from one contact angle."""

from bearingrate import Case, Input, Step

from ._relation import Factors, relation

_SOURCE = "ISO 281 and ISO 76, which have e = 1.5 tan(alpha), and each Y a multiple of cot(alpha)"
_TWO_ROWS = ["spherical-roller", "self-aligning-ball"]
_TYPES = ["tapered-roller", *_TWO_ROWS]
_E, _Y = {"e": Input("e_factor")}, {"Y": Input("y_factor")}
_ROWS = {
    "Y_1": Input("y1_factor", default=0, optional=True),
    "rows": Input("factor_rows", default=1, optional=True),
}
_TIGHT = Factors(1.25, 1.2, 1.25)


def _by_rows(one: str, two: str) -> list[Case]:
    """A tapered pair's factors may be those of one bearing, unless it has a Y1."""
    either = f"{two} if Y_1 > 0 or rows > 1 and product > sqrt({one} * {two}) else {one}"
    return [
        Case(applies_to=["tapered-roller"], steps={"usual": either}),
        Case(applies_to=_TWO_ROWS, steps={"usual": two}),
    ]


RULES = [
    relation(
        "e-for-type",
        "The factor e does not suit the type",
        _SOURCE,
        Factors(5, 3, 5),
        _E,
        {"ratio": Step("e / 0.35", description="e over the usual one")},
        applies_to=_TYPES,
    ),
    relation(
        "y-for-e",
        "The factors e and Y do not suit each other",
        _SOURCE,
        _TIGHT,
        _Y | _E | _ROWS,
        {"product": "e * Y", "ratio": "product / usual"},
        cases=_by_rows("0.6", "1"),
    ),
    relation(
        "y1-for-y",
        "The factors Y1 and Y do not suit each other",
        _SOURCE,
        _TIGHT,
        {"Y_1": Input("y1_factor"), **_Y},
        {"ratio": "Y_1 / (0.67 * Y) if Y_1 > 0 else 1"},
        applies_to=_TYPES,
    ),
    relation(
        "y0-for-e",
        "The factors e and Y0 do not suit each other",
        _SOURCE,
        Factors(1.3, 1.25, 1.3),
        {"Y_0": Input("y0_factor"), **_E, **_ROWS},
        {"product": "e * Y_0", "ratio": "product / usual"},
        cases=_by_rows("0.33", "0.66"),
    ),
]
