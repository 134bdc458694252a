"""The Rollway Bearing Company's capacity of a roller bearing."""

from bearingrate import RADIAL_ROLLER, Example, Input, Limit, Method, Step, hookimpl

from ._thesis import (
    ANGLE,
    COUNT,
    COUNT_INPUTS,
    SLENDERNESS,
    SMALL_ANGLE,
    SOLID_ROLLERS,
    THESIS,
    WOUND,
)

ROLLWAY = Method(
    id="rollway",
    title="Rollway's roller bearing capacity",
    source=f"Rollway Bearing Company, as given in {THESIS}, Part V.A.1",
    groups=["thesis"],
    applies_to=RADIAL_ROLLER,
    inputs={
        **COUNT_INPUTS,
        "d": Input("element_diameter", "in"),
        "L": Input("roller_length", "in"),
        "n": Input("speed", "rpm"),
        "alpha": ANGLE,
        "wound": WOUND,
    },
    steps={
        "Z": COUNT,
        "slenderness": SLENDERNESS,
        "k": Step("30000 if slenderness < 2 else 22500", description="constant from tests"),
    },
    rating=Step("k * d * L * (Z - 3) / cbrt(n * (Z + 3))", "lbf"),
    constant="k",
    basis="10000 h mean",
    exponent="10/3",
    limits=[
        Limit(
            "roller-length",
            "0.8 <= slenderness <= 1.25 or slenderness >= 2",
            "No constant is given for rollers of this length, so 30,000 is used",
        ),
        Limit("roller-count", "Z > 3", "Needs more than three rollers", severity="error"),
        SMALL_ANGLE,
        SOLID_ROLLERS,
    ],
    empirical={
        "rating": "the company's overload tests, in the laboratory and in service",
        "k": "those tests, for two lengths of roller",
        "exponent": "none of Rollway's data; it is the thesis's figure for rollers",
    },
    notes=[
        '"About the same length as the diameter" is read as 0.8 to 1.25 diameters.',
        "Rollway gives no life law. The exponent 10/3 is the thesis's, from Part IV.",
    ],
    quirks={
        "branches:k": "Rollway gives two constants and nothing between them",
        "speed-law": "Rollway's cube root of speed is not the 0.3 that the thesis's life law needs",
    },
    examples=[
        Example(
            inputs={"i": 1, "z": 24, "d": 1, "L": 0.875, "n": 100},
            expect="39600 lbf",
            tolerance=0.002,
            source="Part VII, RLS-26",
        ),
        Example(
            inputs={"i": 1, "z": 24, "d": 1.375, "L": 5.67, "n": 100, "wound": True},
            expect="265000 lbf",
            tolerance=0.002,
            outside=["solid-rollers"],
            source="Table I, SW-240",
        ),
        Example(
            inputs={"i": 1, "z": 24, "d": 1, "L": 2.1, "n": 100},
            expect="71258 lbf",
            tolerance=0.001,
            source="worked out, for a roller that is just long enough for the lower constant",
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [ROLLWAY]
