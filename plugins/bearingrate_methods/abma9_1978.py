"""The basic load rating of ABMA Standard 9 of 1978: ISO 281's for ball bearings, without bm."""

from attrs import evolve

from bearingrate import Method, Step, hookimpl

from . import _fatigue_theory as theory
from . import iso281
from ._examples import read_examples

_EXAMPLES = read_examples("abma9_1978.examples.toml")

ABMA_9 = Method(
    id="abma9-1978",
    title="ABMA 9 (1978) basic load rating of ball bearings",
    source="ANSI/AFBMA Standard 9 (1978), as quoted in Sizing Ball Bearings, eq. 27",
    groups=["modern"],
    inputs=iso281.SYMBOLS,
    steps={
        **iso281.BALL_STEPS,
        "D": Step("D_w / 25.4", "in", "ball diameter"),
        "fc_inch": Step("fc * 25.4^1.8 / 4.4482216", description="geometry factor, for lbf and in"),
    },
    rating=Step("fc_inch * layout * Z^(2/3) * (D^1.8 if D <= 1 else D^1.4)", "lbf"),
    cases=[
        evolve(case, steps={name: step for name, step in case.steps.items() if name != "bm"})
        for case in (*iso281.RADIAL_BALL_CASES, iso281.THRUST_BALL_CASE)
    ],
    basis="iso",
    exponent=3,
    notes=[
        "The excerpt has the formula for radial bearings with balls up to 1 in. The other cases "
        "are inferred: they are those of ISO 281, without bm."
    ],
    empirical=theory.BALL_FITS,
    derivations=theory.BALLS_IN_POUNDS,
    examples=[
        *_EXAMPLES["illustration"],
        *_EXAMPLES["thin-section"],
        *iso281.EXAMPLES["radial-ball-fc"],
        *iso281.EXAMPLES["thrust-ball-fc"],
        *_EXAMPLES["sets"],
        *iso281.EXAMPLES["section"],
        *iso281.EXAMPLES["contacts"],
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [ABMA_9]
