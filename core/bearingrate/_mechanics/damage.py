"""Damage summed over a duty cycle, and over the bearings of a shaft."""

from .._model.bearing_types import BALL, ROLLER
from .._rules.declaration import Case, Example, Input, Step
from .._rules.formula import Formula
from .solvers import TOTAL

DUTY_CYCLE = Formula(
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


SYSTEM_LIFE = Formula(
    id="system-life",
    title="The life until either of two bearings fails",
    source="NTN, Ball and Roller Bearings",
    inputs={f"L_{k}": Input(unit="h", description=f"life of bearing {k}") for k in (1, 2)},
    steps={"L": Step("L_1 * (1 + (L_1 / L_2)^e)^(-1 / e)", "h", "life of the two")},
    cases=[
        Case(applies_to=BALL, steps={"e": Step("10/9", description="Weibull slope")}),
        Case(applies_to=ROLLER, steps={"e": Step("9/8", description="Weibull slope")}),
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

FORMULAS = (DUTY_CYCLE, SYSTEM_LIFE)
