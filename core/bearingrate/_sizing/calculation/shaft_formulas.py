"""The core's own formulas for the loads that gears and a shaft put on two bearings.

They are declared as data, like a plugin's rules, so that they can be shown and checked. `shaft`
evaluates them, and `prepared` the running clearance. An entry point in pyproject.toml registers
`FORMULAS`.
"""

from bearingrate._kernel.mechanics.solvers import PRELOAD_SHIFT
from bearingrate._kernel.model.bearing_types import BALL, EVERY_ROLLER
from bearingrate._kernel.rules.declaration import Case, Example, Input, Limit, Step
from bearingrate._kernel.rules.derivation import Claim
from bearingrate._kernel.rules.formula import core_formula

_TATA = "Tata, Ball Bearing Design and Applications (2011)"


def _force(description: str) -> Input:
    """Return the declaration of an input that is a force in N, of either sign."""
    return Input(unit="N", description=description, signed=True)


GEAR_FORCES = core_formula(
    id="gear-forces",
    title="The forces at the mesh of a spur, helical or straight bevel gear",
    source=_TATA,
    inputs={
        "H": Input(unit="W", description="power"),
        "n": Input("speed", "rpm"),
        "d": Input(unit="mm", description="pitch diameter; of a bevel gear, the mean one"),
        "alpha": Input(unit="deg", description="pressure angle, in the plane of rotation"),
        "gamma": Input(unit="deg", description="helix angle", default=0),
        "beta": Input(unit="deg", description="pitch cone angle, from the axis", default=0),
    },
    steps={
        "Q": Step("60000 * H / (2 * pi * n)", "N*mm", "torque"),
        "P": Step("2 * Q / d", "N", "tangential force"),
        "S": Step("P * tan(alpha) * cos(beta)", "N", "separating force"),
        "T": Step("P * (tan(gamma) + tan(alpha) * sin(beta))", "N", "thrust"),
    },
    limits=[
        Limit(
            "gear-angles",
            "0 < alpha <= 45 and gamma <= 60 and beta <= 90",
            "No gear has such an angle",
            severity="error",
        ),
        Limit(
            "spiral-bevel",
            "gamma == 0 or beta == 0",
            "Spiral bevel gears are not covered",
            severity="error",
        ),
    ],
    claims=[
        Claim(
            id="horsepower",
            title="Torque in lbf in, from hp and rpm",
            statement="63025 = 550 * 12 * 60 / (2 * pi)",
            rounded="63025",
        )
    ],
    examples=[
        Example(
            inputs={"H": "1 hp", "n": 1},
            step="Q",
            expect="63025 lbf*in",
            tolerance=1e-5,
            source="Spur Gear Bearing Loads",
        )
    ],
)

SHAFT_LOADS = core_formula(
    id="shaft-loads",
    title="What one load puts on the two bearings of a shaft, between them or overhung",
    source=f"Statics, as in {_TATA}",
    inputs={
        "x": Input(unit="mm", description="position of the load, from bearing A", signed=True),
        "span": Input(unit="mm", description="position of bearing B, from bearing A", signed=True),
        "theta": Input(unit="deg", description="direction round the shaft", signed=True, default=0),
        "r": Input(
            unit="mm",
            description="radius at which it acts, in that direction",
            signed=True,
            default=0,
        ),
        "F_r": _force("force outwards in that direction"),
        "F_t": Input(
            unit="N", description="force a quarter turn on from it", signed=True, default=0
        ),
        "F_a": Input(
            unit="N", description="force towards higher positions", signed=True, default=0
        ),
    },
    steps={
        "B_r": Step("(F_r * x - F_a * r) / span", "N"),
        "B_t": Step("F_t * x / span", "N"),
        "A_r": Step("F_r - B_r", "N"),
        "A_t": Step("F_t - B_t", "N"),
        **{
            f"{b}_y": Step(f"{b}_r * cos(theta) - {b}_t * sin(theta)", "N", f"on {b}, at 0 deg")
            for b in "AB"
        },
        **{
            f"{b}_z": Step(f"{b}_r * sin(theta) + {b}_t * cos(theta)", "N", f"on {b}, at 90 deg")
            for b in "AB"
        },
    },
    limits=[Limit("span", "span != 0", "The two bearings are at one position", severity="error")],
    examples=[
        Example(
            inputs={"x": "6 in", "span": "10 in", "F_r": "6800 lbf"},
            step="A_y",
            expect="2720 lbf",
            source="the lecture Rolling Element Bearings",
        )
    ],
)

RESULTANT = core_formula(
    id="resultant",
    title="The radial load on a bearing, from all that the shaft's loads put on it",
    source="Statics",
    inputs={"F_y": _force("sum at 0 deg"), "F_z": _force("sum at 90 deg")},
    steps={"F_r": Step("sqrt(F_y^2 + F_z^2)", "N", "radial load")},
)

OPPOSED_THRUST = core_formula(
    id="opposed-thrust",
    title="The axial loads on two bearings that are set against each other",
    source="Statics, as in the lecture Rolling Element Bearings",
    inputs={
        "I_A": _force("thrust that A induces"),
        "I_B": _force("thrust that B induces"),
        "K": _force("outside thrust, positive in the direction that A takes"),
    },
    steps={
        "T_A": Step("max(I_A, I_B + K)", "N", "axial load on A"),
        "T_B": Step("max(I_B, I_A - K)", "N", "axial load on B"),
    },
    examples=[
        Example(
            inputs={"I_A": 1010, "I_B": 1451, "K": 0},
            step="T_A",
            expect="1451 N",
            source="NTN, Ball and Roller Bearings, example 4",
        )
    ],
)

PRELOAD = core_formula(
    id="preload",
    title="How two like bearings, preloaded against each other, share a thrust",
    source=f"{_TATA}, with Hertz's law for his chart",
    inputs={
        "F_0": Input(unit="N", description="preload"),
        "K": _force("outside thrust, by its size"),
    },
    functions=[PRELOAD_SHIFT],
    steps={
        "size": Step("abs(K)", "N", "outside thrust"),
        "shift": Step(
            "preload_shift(size / F_0, n)", description="shift over the preload deflection"
        ),
        "loaded": Step(
            "F_0 * (1 + shift)^n", "N", "axial load on the bearing that takes the thrust"
        ),
        "relieved": Step("F_0 * max(1 - shift, 0)^n", "N", "axial load on the other"),
        "lift_off": Step("F_0 * 2^n", "N", "the thrust at which the other lifts off"),
    },
    cases=[
        Case(applies_to=BALL, steps={"n": Step("3/2", description="load goes as deflection^n")}),
        Case(
            applies_to=EVERY_ROLLER,
            steps={"n": Step("10/9", description="load goes as deflection^n")},
        ),
    ],
    limits=[Limit("lift-off", "size <= lift_off", "The thrust relieves one bearing wholly")],
    notes=["Tata reads 4,500 and 2,000 lb from a chart, and lift-off at 3.33 times the preload."],
    examples=[
        Example(
            inputs={"F_0": "3000 lbf", "K": "2500 lbf"},
            step="loaded",
            expect="4338 lbf",
            tolerance=0.001,
            source="Preloading, recomputed",
        )
    ],
)

RUNNING_CLEARANCE = core_formula(
    id="running-clearance",
    title="The radial play that is left after a press fit",
    source=_TATA,
    inputs={
        "play": Input(unit="mm", description="diametral play before mounting", signed=True),
        "fit": Input(
            unit="mm", description="diametral interference of both rings together", signed=True
        ),
    },
    steps={"left": Step("play - 0.8 * max(fit, 0)", "mm", "the running clearance")},
    limits=[Limit("preloaded", "left >= 0", "The press fit preloads the bearing")],
    examples=[
        Example(
            inputs={"play": "0.00085 in", "fit": "0.0004 in"},
            step="left",
            expect="0.00053 in",
            source="Internal Clearance",
        )
    ],
)

FORMULAS = (GEAR_FORCES, SHAFT_LOADS, RESULTANT, OPPOSED_THRUST, PRELOAD, RUNNING_CLEARANCE)
