"""The capacity of a roller bearing in Marks' handbook."""

from bearingrate import RADIAL_ROLLER, Example, Input, Limit, Method, Parameter, Step, hookimpl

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

MARKS = Method(
    id="marks",
    title="Marks' handbook roller bearing capacity",
    source=f"Marks, Mechanical Engineers' Handbook, 3rd edition, in {THESIS}, Part V.A.3",
    groups=["thesis"],
    applies_to=RADIAL_ROLLER,
    inputs={
        **COUNT_INPUTS,
        "d": Input("element_diameter", "in"),
        "L": Input("roller_length", "in"),
        "D": Input("outer_race_diameter", "in"),
        "N": Input("speed", "rpm"),
        "alpha": ANGLE,
        "wound": WOUND,
    },
    parameters={
        "k": Parameter(
            "first-class",
            description="constant for the workmanship",
            named={"first-class": 2_000_000, "first-class-least": 1_200_000, "ordinary": 400_000},
        )
    },
    steps={"n": COUNT, "slenderness": SLENDERNESS},
    rating=Step("k * L * n * d^2 / (N * D + 2000 * d)", "lbf"),
    constant="k",
    basis="unstated",
    limits=[
        Limit(
            "square-rollers", "0.85 <= slenderness <= 1.6", "For rollers about one diameter long"
        ),
        Limit("workmanship", "400000 <= k <= 2000000", "k is given from 400,000 to 2,000,000"),
        SMALL_ANGLE,
        SOLID_ROLLERS,
    ],
    empirical={
        "rating": "a handbook rule of Goodman's form, given without a derivation",
        "k": "experience with each class of workmanship",
    },
    notes=[
        "First-class is hardened rollers on hardened, ground surfaces, with k from 1,200,000 to "
        "2,000,000; the thesis takes the highest. Ordinary is soft rollers on a soft shaft.",
        "The thesis applies the formula at 0.86 to 1.56 diameters and not at 0.80 or 1.87, which "
        "sets the limit.",
    ],
    examples=[
        Example(
            inputs={"i": 1, "z": 19, "d": 1.5, "L": 1.375, "D": 13.04, "N": 100},
            expect="27400 lbf",
            source="Table I, RMS-26",
        )
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [MARKS]
