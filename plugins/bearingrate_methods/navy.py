"""The United States Navy's working capacity of ball and roller bearings, of 1935."""

from bearingrate import (
    RADIAL_BALL,
    RADIAL_ROLLER,
    Case,
    Example,
    Input,
    Method,
    Parameter,
    Step,
    Table,
    hookimpl,
)

from ._thesis import ANGLE, COUNT, COUNT_INPUTS, SMALL_ANGLE, SOLID_ROLLERS, THESIS, WOUND

_ROLLER = {"rating": Step("K * D * L * N * share * f", "lbf")}
_BALL = {"rating": Step("pi * D^2 * K * N / 16 * share * f", "lbf")}
_AXIAL = ["the rating is an axial load"]
_RADIAL = [
    "as in the thesis, the rule's radial distribution (a fifth of the lower half) is not applied, "
    "unless navy.share is set to 0.1"
]

NAVY = Method(
    id="navy",
    title="The Navy Department's working capacity",
    source=f"US Navy Department (1935), as given in {THESIS}, Part V.A.2",
    groups=["thesis"],
    inputs={
        **COUNT_INPUTS,
        "D": Input("element_diameter", "in"),
        "L": Input("roller_length", "in"),
        "n": Input("speed", "rpm"),
        "alpha": ANGLE,
        "wound": WOUND,
    },
    parameters={"share": Parameter(1, description="share of the elements that carries the load")},
    tables={
        "factor": Table(
            description="K by diameter in inches",
            points=[(0.5, 10_000), (3, 7_000)],
            holds="both",
            trend="falling",
        ),
        "speed": Table(
            description="per cent of capacity by speed in rpm",
            points=[(5, 100), (50, 70), (100, 60), (250, 44), (500, 35), (1000, 28), (2000, 23)],
            holds="below",
            trend="falling",
        ),
    },
    steps={
        "N": COUNT,
        "K": Step("factor(D)", "psi", "load factor"),
        "f": Step("speed(n) / 100", description="speed coefficient"),
    },
    cases=[
        Case(
            applies_to=RADIAL_ROLLER,
            steps=_ROLLER,
            limits=[SMALL_ANGLE, SOLID_ROLLERS],
            assumptions=_RADIAL,
        ),
        Case(applies_to=RADIAL_BALL, steps=_BALL, limits=[SMALL_ANGLE], assumptions=_RADIAL),
        Case(
            applies_to=["thrust-roller"], steps=_ROLLER, limits=[SOLID_ROLLERS], assumptions=_AXIAL
        ),
        Case(applies_to=["thrust-ball"], steps=_BALL, assumptions=_AXIAL),
    ],
    constant="K",
    basis="3000 h mean",
    exponent=3.3,
    assumptions=["life read as a mean life"],
    empirical={
        "rating": "a purchasing rule, given without a derivation",
        "factor": "the rule's loads for flat thrust bearings",
        "speed": "the rule's table of speeds",
        "exponent": "the rule's own life law",
    },
    notes=[
        "K is stated for flat thrust bearings, in which every element carries load.",
        "The rule does not say how to read between its speeds. They are joined by straight lines.",
        "The rule asks for no correction for the taper of tapered rollers.",
    ],
    quirks={"speed-law": "The speed table and the life law are separate rules"},
    examples=[
        Example(
            type="cylindrical-roller",
            inputs={"i": 1, "z": 24, "D": 1, "L": 0.875, "n": 100},
            expect="118500 lbf",
            tolerance=0.001,
            source="Part VII, RLS-26",
        ),
        Example(
            type="deep-groove-ball",
            inputs={"i": 1, "z": 12, "D": 1.5, "n": 100},
            expect="28000 lbf",
            tolerance=0.002,
            source="Part VII, 7322",
        ),
        Example(
            type="thrust-ball",
            inputs={"i": 1, "z": 10, "D": 3, "n": 5},
            expect="123700 lbf",
            tolerance=0.001,
            source="worked out, for the flat thrust bearing that K is stated for",
        ),
        *(
            Example(
                type="thrust-roller",
                inputs={"i": 1, "z": 20, "D": 1, "L": 1.5, "n": speed},
                expect=expect,
                tolerance=0.001,
                source="worked out, between the speeds of the rule",
            )
            for speed, expect in [(30, "235000 lbf"), (400, "108850 lbf"), (1500, "71910 lbf")]
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [NAVY]
