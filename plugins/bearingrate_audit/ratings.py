"""A row's ratings against its sizes, and against each other.

With the usual proportions inside, ISO 281 and ISO 76 become powers of the outer sizes.
"""

from bearingrate import BALL, ROLLER, Case, Input, Step

from ._relation import SIZES, Factors, relation

_SOURCE = "the forms of ISO 281 and ISO 76"
_C = {"C": Input("dynamic_rating", "N")}
_C_0 = {"C_0": Input("static_rating", "N")}
_INSIDE = {
    "d": Input("bore", "mm", optional=True),
    "D": Input("outside_diameter", "mm", optional=True),
    "B": Input("width", "mm", optional=True),
    "i": Input("rows", default=1, optional=True),
    "n": Input("bearings_in_set", default=1, optional=True),
}
# By type: the constants of C and of C0, and the usual section and width. The first two are near the
# medians of SKF's lists; those of four-point and separable bearings are our judgement.
_USUAL = {
    "deep-groove-ball": (64, 15.5, 1.4, 1.1),
    "angular-contact-ball": (81, 22, 1.6, 1.1),
    "four-point-ball": (100, 34, 1.6, 1.1),
    "self-aligning-ball": (53, 6.6, 1.5, 1.2),
    "separable-ball": (45, 6, 1.4, 1.0),
    "thrust-ball": (135, 125, 1.0, 1.3),
    "cylindrical-roller": (116, 60, 1.4, 1.2),
    "needle-roller": (80, 57, 0.7, 2.4),
    "tapered-roller": (124, 62, 1.2, 1.3),
    "spherical-roller": (152, 75, 1.3, 1.6),
    "thrust-roller": (172, 265, 1.2, 1.0),
}
_STEPS = {
    "bore": Step("d if known(d) else D / (1 + k_D * (0.7 * D)^(-0.1))", "mm"),
    "outside": Step("D if known(D) else d + k_D * d^0.9", "mm"),
    "s": Step("(outside - bore) / 2", "mm", "radial section"),
    "d_m": Step("(outside + bore) / 2", "mm", "mean diameter"),
    "b": Step("B if known(B) else k_B * s", "mm", "width"),
    "slack": Step("max(1, min(2, 0.2 * bore / s))", description="allowance for a thin section"),
    "guessed": Step("1 if known(d * D) else 2.5", description="allowance for a size not given"),
}
_OF_BALLS = {
    "C_size": "n^0.7 * i_ball^0.7 * d_m^(2/3) * s^(17/15) * min(1, (s / 42)^(-0.4))",
    "C_0_size": "n * i_ball * d_m * s",
    "i_ball": "i",
    "doubt": "guessed",
}
_OF_ROLLERS = {
    "C_size": "(n * b)^(7/9) * d_m^(3/4) * s^(35/108)",
    "C_0_size": "n * d_m * b",
    "doubt": "guessed * (1 if known(B) else 1.5)",
}
# A self-aligning bearing always has two rows, and a thrust roller lies across the section.
_OWN = {
    "self-aligning-ball": {"i_ball": "1"},
    "thrust-roller": {
        "C_size": "(n * s)^(7/9) * d_m^(3/4) * b^(35/108)",
        "C_0_size": "n * d_m * s",
    },
}


def _cases() -> list[Case]:
    return [
        Case(
            applies_to=[name],
            steps={
                **dict(zip(("k_C", "k_0", "k_D", "k_B"), constants, strict=True)),
                **(_OF_BALLS if name in BALL else _OF_ROLLERS),
                **_OWN.get(name, {}),
            },
        )
        for name, constants in _USUAL.items()
    ]


_DYNAMIC = {"of_C": Step("C / (k_C * C_size)", description="rating over the usual one")}
_STATIC = {"of_C_0": Step("C_0 / (k_0 * C_0_size)", description="static rating over the usual one")}
_FATIGUE = {
    "d_m": Step("(D + d) / 2", "mm", "mean diameter"),
    "ratio": Step("C_u / C_usual", description="fatigue limit over the usual one"),
}

RULES = [
    relation(
        "rating-for-size",
        "The rating does not suit the sizes",
        _SOURCE,
        Factors(3, 1.45, 2.5),
        _C | _INSIDE,
        _STEPS | _DYNAMIC | {"ratio": "of_C"},
        cases=_cases(),
    ),
    relation(
        "static-rating-for-size",
        "The static rating does not suit the sizes",
        _SOURCE,
        Factors(3.5, 1.6, 3),
        _C_0 | _INSIDE,
        _STEPS | _STATIC | {"ratio": "of_C_0"},
        cases=_cases(),
    ),
    relation(
        "rating-for-static",
        "The two ratings do not suit each other",
        _SOURCE,
        Factors(2, 1.3, 2),
        _C | _C_0 | _INSIDE,
        # Larger or more elements raise both, the static rating the more.
        _STEPS | _DYNAMIC | _STATIC | {"ratio": "of_C / of_C_0^0.85"},
        cases=_cases(),
    ),
    relation(
        "fatigue-limit-for-static",
        "The fatigue limit does not suit the static rating",
        "ISO 281, annex B",
        Factors(2, 1.35, 2),
        {"C_u": Input("fatigue_limit", "N"), **_C_0, "d": SIZES["d"], "D": SIZES["D"]},
        _FATIGUE,
        cases=[
            Case(applies_to=BALL, steps={"C_usual": "C_0 / 23 * min(1, 100 / d_m)^0.5"}),
            Case(applies_to=ROLLER, steps={"C_usual": "C_0 / 8.7 * min(1, 100 / d_m)^0.3"}),
        ],
    ),
]
