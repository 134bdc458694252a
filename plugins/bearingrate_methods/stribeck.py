"""Stribeck's capacity of a ball bearing, from the permanent set of single balls."""

from bearingrate import (
    Derivation,
    Example,
    Input,
    Limit,
    Method,
    Move,
    Parameter,
    Step,
    Symbol,
    hookimpl,
)

from ._thesis import COUNT, COUNT_INPUTS, RADIAL_CONTACT_BALL, THESIS

_SYMBOLS: dict[str, str | Symbol] = {
    "P": "load on the row",
    "P_0": "load on the most loaded ball",
    "P_j": "load on the ball at the angle psi from it",
    "delta_0": "approach at the most loaded ball",
    "delta": "approach at psi",
    "psi": Symbol(unit="rad", description="angle from the line of the load", signed=True),
    "j": Symbol(description="number of a ball", signed=True),
    "share": "part of P",
}
_HERTZ = ("P_j = P_0 * (delta / delta_0)^(3/2)", "delta = delta_0 * cos(psi)")

STRIBECK = Method(
    id="stribeck",
    title="Stribeck's ball bearing capacity",
    source=f"Stribeck, translated by Hess (1907), as given in {THESIS}, Part II",
    groups=["thesis"],
    applies_to=RADIAL_CONTACT_BALL,
    inputs={**COUNT_INPUTS, "d": Input("element_diameter", "in")},
    parameters={
        "k": Parameter(10, "kgf", "specific load, for a ball of 1/8 in"),
        "C": Parameter(1, description="conformity factor"),
    },
    steps={"N": COUNT, "D": Step("d / 0.125", description="ball diameter in eighths of an inch")},
    rating=Step(derivation="capacity", unit="kgf"),
    constant="k",
    basis="unstated",
    limits=[
        Limit("ball-count", "10 <= z <= 20", "The load distribution is for 10 to 20 balls"),
        Limit(
            "ball-size", "0.6 <= d <= 1.125", "The square law is shown for balls of 0.6 to 1.125 in"
        ),
    ],
    empirical={
        "k": "the permanent set of single balls under load",
        "C": "the curvature of the groove; the thesis gives no values",
        "5": "the 4.37 that is derived, raised to allow for play",
    },
    notes=[
        "The formula takes no account of speed or fatigue.",
        "The thesis gives no values for the conformity factor; at 1 the formula is Stribeck's own.",
        "The divisor is 4.37 without play. Stribeck takes 5, for a bearing with slight play.",
    ],
    examples=[
        Example(
            inputs={"i": 1, "z": 12, "d": 1.5625},
            expect="3750 kgf",
            tolerance=0.0002,
            outside=["ball-size"],
            source="Part VII, 322M",
        ),
        Example(
            inputs={"i": 1, "z": 12, "d": 1.5},
            expect="7600 lbf",
            outside=["ball-size"],
            source="Table II, 7322",
        ),
    ],
    derivations=[
        Derivation(
            id="distribution-10",
            title="The most loaded of 10 balls, without play",
            symbols=_SYMBOLS,
            premises=["share = P_j * cos(psi)", *_HERTZ, "psi = 2 * pi * j / 10"],
            steps=[
                Move(substitute=["P_j", "delta"], gives="share = P_0 * cos(psi)^(5/2)"),
                Move(substitute="psi"),
                Move(sum=("j", -2, 2), gives="P = 2.28 * P_0", rounded="2.28"),
            ],
        ),
        Derivation(
            id="distribution-20",
            title="The most loaded of 20 balls, without play",
            symbols=_SYMBOLS,
            premises=["share = P_j * cos(psi)", *_HERTZ, "psi = 2 * pi * j / 20"],
            steps=[
                Move(substitute=["P_j", "delta"], gives="share = P_0 * cos(psi)^(5/2)"),
                Move(substitute="psi"),
                Move(sum=("j", -4, 4), gives="P = 4.58 * P_0", rounded="4.58"),
            ],
        ),
        Derivation(
            id="distribution",
            title="The most loaded of many balls, without play",
            symbols=_SYMBOLS,
            premises=["share = z / (2 * pi) * P_j * cos(psi)", *_HERTZ],
            steps=[
                Move(substitute=["P_j", "delta"]),
                Move(integrate=("psi", "-pi / 2", "pi / 2"), gives="P"),
                Move(solve="P_0", gives="P_0 = 4.37 * P / z", rounded="4.37"),
            ],
        ),
        Derivation(
            id="capacity",
            title="The load at which one ball reaches its specific load",
            symbols=_SYMBOLS,
            premises=["P_0 = 5 * rating / N", "P_0 = k * C * D^2"],
            steps=[Move(substitute="P_0"), Move(solve="rating")],
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [STRIBECK]
