"""The Standard Roller Bearing Company's capacity of a roller bearing."""

from bearingrate import RADIAL_ROLLER, Example, Input, Limit, Method, Parameter, Step, hookimpl

from ._thesis import (
    ANGLE,
    COUNT,
    COUNT_INPUTS,
    SMALL_ANGLE,
    SOLID_ROLLERS,
    SURFACE_SPEED,
    THESIS,
    WOUND,
)

STANDARD_ROLLER = Method(
    id="standard-roller",
    title="Standard Roller's roller bearing capacity",
    source=f"Standard Roller Bearing Company, as given in {THESIS}, Parts V.A.4 and VII",
    groups=["thesis"],
    applies_to=RADIAL_ROLLER,
    inputs={
        **COUNT_INPUTS,
        "d": Input("element_diameter", "in", "roller diameter, at mid-length if tapered"),
        "L": Input("roller_length", "in"),
        "d_i": Input("inner_race_diameter", "mm"),
        "d_o": Input("outer_race_diameter", "mm"),
        "n": Input("speed", "rpm"),
        "alpha": ANGLE,
        "wound": WOUND,
    },
    parameters={
        "reading": Parameter(
            "treves", description="formula for the roller speed", choices=("treves", "kinematic")
        )
    },
    steps={
        "Z": COUNT,
        "r": Step(
            'd_i / 2 if reading == "treves" else d_i * d_o / (d_i + d_o)', "mm", "rolling radius"
        ),
        "V": SURFACE_SPEED,
        "s": Step("max(V * 60 / 0.3048, 50)", "ft/min", "roller speed, and at least 50"),
        "line_load": Step("rating / (Z / 3 * L)", "lbf/in", "load on an inch of roller"),
    },
    rating=Step("130000 * d^2 * Z * L / (3 * s)", "lbf"),
    basis="unstated",
    limits=[
        Limit("line-load", "line_load <= 2000", "The safe load is 2,000 lbf on an inch of roller"),
        SMALL_ANGLE,
        SOLID_ROLLERS,
    ],
    empirical={
        "rating": "the company's formula, given without a derivation",
        "50": "the company's least speed, below which the capacity rises no further",
    },
    notes=[
        "s is the surface speed of a roller about its own axis. The thesis takes it at its floor "
        "of 50 ft/min for all its bearings, where its own formula, Treves', gives 120 to 135.",
        "Treves takes half the speed of the inner raceway. The reading 'kinematic' is exact for "
        "pure rolling, and is higher by the factor 1 + d / pitch diameter.",
        "A third of the rollers is taken to carry the whole load.",
    ],
    examples=[
        Example(
            inputs={"i": 1, "z": 24, "d": 1, "L": 0.875, "d_i": 243.28, "n": 10},
            expect="18200 lbf",
            tolerance=0.001,
            outside=["line-load"],
            source="Table I, RLS-26, at a speed low enough for the floor to hold",
        ),
        *(
            Example(
                inputs={"i": 1, "z": 19, "d": 1.5, "L": 1.375, "d_i": 255, "n": 100},
                step=step,
                expect=expect,
                outside=["line-load"],
                source="RMS-26, worked out at 131.8 ft/min",
            )
            for step, expect in (("rating", "19331 lbf"), ("line_load", "2220 lbf/in"))
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [STANDARD_ROLLER]
