"""The life of a bearing that swings to and fro."""

from bearingrate import BALL, ROLLER, Case, Example, Input, Limit, Remark, Rule, Step

from ._sources import SKF

_SLOPE = "Weibull slope"
_MENCK = "Menck and Stammler, Wind Energy Science 9 (2024), through a program that cites them"
_PRINTED = {"theta": 30, "Z": 7, "D_w": 5.953, "D_pw": 22, "alpha": 0}

OSCILLATION = Rule(
    id="oscillation",
    kind="factor",
    scales="basic-life",
    only_with=["amplitude"],
    title="Rumbarger's correction to Harris's life in oscillation",
    source=f"Harris and Rumbarger, as in {_MENCK}",
    inputs={
        "theta": Input("amplitude", "deg"),
        "Z": Input("elements_per_row"),
        "D_w": Input("element_diameter", "mm"),
        "D_pw": Input("pitch_diameter", "mm"),
        "alpha": Input("contact_angle", "deg", default=0, optional=True),
    },
    steps={
        "a_H": Step("90 deg / theta", description="oscillations for each revolution of life"),
        "Z_track": Step("Z", description="elements that run on one raceway"),
        "gamma": Step("D_w * cos(alpha) / D_pw", description="element over pitch diameter"),
        "theta_c": Step(
            "360 deg / (Z_track * (1 - gamma))", "deg", "critical amplitude of the outer raceway"
        ),
        "a_R": Step("result * a_H", description="the same, with the correction", report=True),
    },
    result=Step(
        "(theta / theta_c)^(1 - 1 / e) if known(theta_c) and theta < theta_c else 1",
        description="life over Harris's",
    ),
    cases=[
        Case(applies_to=BALL, steps={"e": Step("10/9", description=_SLOPE)}),
        Case(applies_to=ROLLER, steps={"e": Step("9/8", description=_SLOPE)}),
        Case(
            applies_to=["crossed-roller"],
            steps={
                "e": Step("9/8", description=_SLOPE),
                "Z_track": Step("Z / 2", description="every other roller runs on one raceway"),
            },
        ),
    ],
    limits=[
        Limit(
            "small-swing",
            "theta >= 10",
            "In so small a swing, false brinelling may end the life before fatigue does",
            SKF,
        ),
        Limit(
            "critical-amplitude",
            "theta_c > 0",
            "Below the critical amplitude the life is shorter than Harris's",
            checks="the critical amplitude, below which the life is shorter,",
        ),
    ],
    remarks=[
        Remark(
            "theta < theta_c",
            "below the critical amplitude of {theta_c} the elements' tracks do not join, so the "
            "life is {result} of Harris's",
        )
    ],
    notes=[
        "Harris counts the revolutions that the ring travels, which the duty has done already.",
        "The outer raceway has the greater critical amplitude, and so gives the shorter life.",
        "A swinging ring keeps its load zone in one place (Houpert), which can take a further "
        "10 to 20 % off that ring's life. It is left out.",
    ],
    examples=[
        Example(inputs=_PRINTED, step="theta_c", expect="70.5 deg", source=_MENCK),
        Example(inputs=_PRINTED, step="a_R", expect=2.75, source=_MENCK),
    ],
)
