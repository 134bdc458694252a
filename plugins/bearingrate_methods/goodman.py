"""Goodman's capacity of a ball bearing, which falls with speed."""

from bearingrate import Derivation, Example, Input, Method, Move, Parameter, Step, hookimpl

from ._thesis import COUNT, COUNT_INPUTS, RADIAL_CONTACT_BALL, THESIS

GOODMAN = Method(
    id="goodman",
    title="Goodman's ball bearing capacity",
    source=f"Goodman, as given in {THESIS}, Part III.1",
    groups=["thesis"],
    applies_to=RADIAL_CONTACT_BALL,
    inputs={
        **COUNT_INPUTS,
        "d": Input("element_diameter", "in"),
        "D": Input("outer_race_diameter", "in"),
        "n": Input("speed", "rpm"),
    },
    parameters={
        "k": Parameter(
            "best",
            description="constant for the quality of the races",
            named={"flat": 1_000_000, "ordinary": 2_000_000, "best": 2_500_000},
        ),
        "c": Parameter(2000, "rpm", "constant for the capacity at rest"),
    },
    steps={"m": COUNT},
    rating=Step("k * m * d^3 / (n * D + c * d)", "lbf"),
    constant="k",
    basis="unstated",
    empirical={
        "rating": "Goodman's tests of ball bearings; its fall with speed follows from no law",
        "k": "those tests, for each quality of race",
        "c": "those tests",
    },
    notes=[
        "Flat races have no groove; ordinary and best races are grooved.",
        "D is a diameter. The thesis's worked example and its Table II put in the radius.",
        "The constants are for radial bearings. The thesis gives no range of sizes or speeds.",
    ],
    examples=[
        Example(
            inputs={"i": 1, "z": 12, "d": 1.5625, "D": 4.22, "n": 100},
            expect="32300 lbf",
            tolerance=0.002,
            source="Part VII, 322M, with the radius for D as printed",
        )
    ],
    derivations=[
        Derivation(
            id="second-form",
            title="The form with Stribeck's numerator",
            premises=["rating = k * m * d^2 / (n * D / d + c)"],
            steps=[],
        ),
        Derivation(
            id="at-rest",
            title="At rest the formula is Stribeck's: a constant times the count and d squared",
            symbols={"P": "capacity"},
            premises=["P = rating"],
            steps=[Move(substitute="rating"), Move(limit=("n", 0), gives="P = k / c * m * d^2")],
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [GOODMAN]
