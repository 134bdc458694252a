"""The basic load rating of ABMA Standard 9 of 1978, before the factor for better steel."""

from bearingrate import Example, Method, Step, hookimpl

from . import _standards as shared
from ._ball_fatigue import ANGULAR_SET, FC, RADIAL_CELLS, THRUST_CELLS, THRUST_SET, standard_cases

_ILLUSTRATION = {"i": 1, "Z": 10, "D_w": "1/16 in", "D_pw": "0.391 in", "alpha": 0}

ABMA_9 = Method(
    id="abma9-1978",
    title="ABMA 9 (1978) basic load rating of ball bearings",
    source="ANSI/AFBMA Standard 9 (1978), as quoted in Sizing Ball Bearings, eq. 27",
    groups=["modern"],
    inputs=shared.INPUTS,
    steps={
        **FC,
        "D": Step("D_w / 25.4", "in", "ball diameter"),
        "fc_inch": Step("fc * 25.4^1.8 / 4.4482216", description="geometry factor, for lbf and in"),
    },
    rating=Step("fc_inch * layout * Z^(2/3) * (D^1.8 if D <= 1 else D^1.4)", "lbf"),
    cases=standard_cases(),
    basis="iso",
    exponent=3,
    notes=[
        "The excerpt has the formula for radial bearings with balls up to 1 in. The other cases "
        "are inferred: they are those of ISO 281, without bm."
    ],
    examples=[
        *(
            Example(
                inputs={**_ILLUSTRATION, **shared.SINGLE},
                step=step,
                expect=expect,
                tolerance=0.0015,
                source="Sizing Ball Bearings, the illustration",
            )
            for step, expect in (("fc_inch", "4530"), ("rating", "143 lbf"))
        ),
        Example(
            inputs={
                "i": 1,
                "Z": 35,
                "D_w": "3/16 in",
                "D_pw": "4.375 in",
                "alpha": 0,
                **shared.SINGLE,
            },
            expect="1785 lbf",
            tolerance=0.003,
            source=f"{shared.ROOS_HANSEN}, Table 2, KC040CP0",
        ),
        *RADIAL_CELLS,
        *THRUST_CELLS,
        *shared.worked_out(
            [
                ("angular-contact-ball", ANGULAR_SET, 424_000),
                ("thrust-ball", THRUST_SET, 427_500),
            ]
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [ABMA_9]
