"""The core's own formulas for lives: duty cycles, shafts, motion and the units of life.

They are declared as data, like a plugin's rules, so that they can be shown and checked. `motion`,
`life_units` and `system` evaluate the last three. `totals` sums the damage of a duty cycle in code
of its own. An entry point in pyproject.toml registers `FORMULAS`.
"""

from bearingrate._kernel.mechanics.solvers import TOTAL
from bearingrate._kernel.model.bearing_types import BALL, EVERY_ROLLER
from bearingrate._kernel.rules.declaration import Case, Example, Input, Step
from bearingrate._kernel.rules.formula import core_formula

DUTY_CYCLE = core_formula(
    id="duty-cycle",
    title="The mean load and speed of a duty cycle, with a row for each of its steps",
    source="the lecture Rolling Element Bearings; "
    "Tata, Ball Bearing Design and Applications (2011)",
    inputs={
        "P": Input(unit="N", description="equivalent dynamic load", signed=True),
        "n": Input(unit="rpm", description="speed", signed=True),
        "t": Input(description="time, in any one unit"),
        "p": Input(description="load-life exponent"),
        "a": Input(description="life modification factor", default=1),
    },
    functions=[TOTAL],
    steps={
        "damage": "n * t * (P / total(P))^p",
        "P_m": Step("total(P) * (total(damage) / total(n * t))^(1 / p)", "N", "mean load"),
        "n_m": Step("total(n * t) / total(t)", "rpm", "mean speed"),
        "a_m": Step("total(damage) / total(damage / a)", description="mean modification factor"),
    },
)


SYSTEM_LIFE = core_formula(
    id="system-life",
    title="The life until either of two bearings fails",
    source="NTN, Ball and Roller Bearings",
    inputs={f"L_{k}": Input(unit="h", description=f"life of bearing {k}") for k in (1, 2)},
    steps={"L": Step("L_1 * (1 + (L_1 / L_2)^e)^(-1 / e)", "h", "life of the two")},
    cases=[
        Case(applies_to=BALL, steps={"e": Step("10/9", description="Weibull slope")}),
        Case(applies_to=EVERY_ROLLER, steps={"e": Step("9/8", description="Weibull slope")}),
    ],
    examples=[
        Example(
            type="tapered-roller",
            inputs={"L_1": 1900, "L_2": 7550},
            step="L",
            expect="1600 h",
            source="example 4",
        )
    ],
)

MOTION = core_formula(
    id="motion",
    title="The speed of a ring that swings, or that turns with a wheel",
    source="Kinematics. To count a swing as the part of a turn that it travels is Harris's way",
    inputs={
        "f": Input(unit="cpm", description="oscillations a minute", optional=True),
        "theta": Input(unit="deg", description="amplitude, from centre to end", optional=True),
        "v": Input(unit="km/h", description="speed of travel", optional=True),
        "D": Input(unit="mm", description="rolling diameter of the wheel", optional=True),
    },
    steps={
        "swing": Step("4 * theta / 360 deg", "rev/cycle", "revolutions in one oscillation"),
        "n_swing": Step("f * swing", "rpm", "mean speed"),
        "turn": Step("pi * D / 10^6", "km/rev", "distance in one revolution"),
        "n_wheel": Step("v / (60 * turn)", "rpm", "speed of the wheel"),
    },
)

LIFE_MEASURES = core_formula(
    id="life-measures",
    title="A life at its reliability, and in hours, years, oscillations and distance",
    source="ISO 281's product of life factors; the rest is arithmetic",
    inputs={
        "L10": Input(unit="rev", description="basic life"),
        "a1": Input(description="reliability factor", default=1),
        "a": Input(description="the factors on the life, together", default=1),
        "n": Input(unit="rpm", description="mean speed", optional=True),
        "swing": Input(unit="rev/cycle", description="revolutions in one swing", optional=True),
        "turn": Input(unit="km/rev", description="distance in one revolution", optional=True),
        "use": Input(unit="h/year", description="hours run in a year", optional=True),
    },
    steps={
        "L": Step("a1 * a * L10", "rev", "life at the reliability, with its factors"),
        "L_h": Step("L / (60 * n)", "h", "in hours"),
        "L_y": Step("L_h / use", "year", "in years"),
        "L_osc": Step("L / swing", "cycle", "in oscillations"),
        "L_km": Step("L * turn", "km", "as a distance"),
    },
)

FORMULAS = (DUTY_CYCLE, SYSTEM_LIFE, MOTION, LIFE_MEASURES)
