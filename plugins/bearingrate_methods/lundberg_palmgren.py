"""Lundberg and Palmgren's rating of a radial ball bearing, from its own groove ratios."""

from bearingrate import Case, Claim, Limit, Method, Parameter, hookimpl

from . import _fatigue_theory as theory
from . import iso281
from ._examples import read_examples

# The source sets no floor. Ours is where the contact ellipse of a usual groove is cut off.
_INNER = Limit("inner-groove", "inner_groove >= 0.51", "So close an inner groove is overrated")
_OUTER = Limit("outer-groove", "outer_groove >= 0.51", "So close an outer groove is overrated")

_EXAMPLES = read_examples("lundberg_palmgren.examples.toml")

LUNDBERG_PALMGREN = Method(
    id="lundberg-palmgren",
    title="Lundberg and Palmgren's dynamic capacity, with the actual grooves",
    source=f"Palmgren (1959), as given in {iso281.ROOS_HANSEN}, Eqs. 2 to 4",
    groups=["modern"],
    inputs=iso281.SYMBOLS,
    parameters={"bm": Parameter(1, description="rating factor for the steel; ISO 281 has 1.3")},
    steps={
        **iso281.BALL_STEPS,
        "f_i": "inner_groove",
        "f_e": "outer_groove",
        "lambda": iso281.REDUCTION,
        "size": iso281.BALL_SIZE,
    },
    rating=iso281.BALL_RATING,
    cases=[
        Case(applies_to=["deep-groove-ball"], limits=[_OUTER]),
        Case(applies_to=["angular-contact-ball"], steps={"lambda": 0.95}, limits=[_OUTER]),
        Case(
            applies_to=["four-point-ball"],
            steps={"rows": "2 * i * bearings / tandem"},
            limits=[_OUTER],
            assumptions=["four-point contact rated as two rows of contact"],
        ),
        Case(applies_to=["self-aligning-ball"], steps=iso281.SELF_ALIGNING),
        Case(applies_to=["separable-ball"], steps=iso281.NO_OUTER_GROOVE),
    ],
    constant="bm",
    basis="iso",
    exponent=3,
    limits=[
        Limit("gamma", "0.01 <= gamma <= 0.4", "Beyond the range that the standards use it for"),
        _INNER,
        iso281.RADIAL,
        iso281.NOMINAL_CLEARANCE,
    ],
    notes=[
        "The paper misprints Eq. 2 above 1 in with the exponent 1.8 for 1.4.",
        "Its tests support this rating for thin sections once clearance is allowed for, and do "
        "not support bm = 1.3.",
    ],
    empirical={
        "bm": "life tests of the steel; 1 is that of Lundberg and Palmgren's tests",
        **theory.BALL_FITS,
        "3.647": "the formula for smaller balls, at 1 in",
    },
    derivations=theory.BALLS_IN_NEWTONS,
    claims=[
        Claim(
            id="equation-4",
            title="Eq. 3's 4.1 lambda, in newtons",
            type="angular-contact-ball",
            statement="38.20 = 9.80665 * A * lambda",
            rounded="38.20",
        ),
    ],
    examples=[
        *iso281.EXAMPLES["radial-ball-fc"],
        *_EXAMPLES["sets"],
        *_EXAMPLES["thin-section"],
        *iso281.EXAMPLES["section"],
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [LUNDBERG_PALMGREN]
