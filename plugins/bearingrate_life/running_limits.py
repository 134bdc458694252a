"""What makers ask of a bearing's duty besides its life: speed, least load, thrust and safety."""

from bearingrate import (
    BALL,
    RADIAL_BALL,
    RADIAL_ROLLER,
    ROLLER,
    Case,
    Input,
    Limit,
    Parameter,
    Remark,
    Rule,
    Step,
    Table,
)

from ._sources import ISO_76, ISO_281, SKF

_EVERY_ROLLER = (*ROLLER, "crossed-roller")


def _rollers_but(*others: str) -> list[str]:
    return [name for name in _EVERY_ROLLER if name not in others]


LIMITING_SPEED = Rule(
    id="limiting-speed",
    kind="limit",
    title="The maker's limiting speed",
    source="the bearing's catalogue",
    inputs={
        "n": Input("speed", "rpm"),
        "n_lim": Input("limiting_speed", "rpm", "its limiting speed"),
        "arrangement": Input("arrangement"),
    },
    limits=[
        Limit(
            "limiting-speed",
            "n == 0 or n <= n_lim",
            "Too fast for the bearing",
            severity="error",
            checks="the speed",
            optional=True,
        )
    ],
    remarks=[
        Remark(
            'known(n_lim) and arrangement != "single"',
            "the limiting speed is taken as the set's; makers lower one bearing's for a set",
        )
    ],
)

# It is a rule of its own, so that it holds whichever rule gives the equivalent load.
RADIAL_LOAD = Rule(
    id="radial-load",
    kind="limit",
    only_with=["radial"],
    title="The radial load, which is the least that an equivalent load can be",
    source=f"the definition of the equivalent radial load in {ISO_281}",
    applies_to=[*RADIAL_BALL, *RADIAL_ROLLER, "crossed-roller"],
    inputs={
        "P": Input("catalogue_load", "N", "the equivalent load", optional=True),
        "F_r": Input("radial", "N", "the radial load"),
    },
    limits=[
        Limit(
            "below-radial",
            "not known(P) or P >= F_r",
            "The equivalent load is below the radial load; check that X goes with Y and e, and "
            "any factor on the load",
            checks="the equivalent load",
            optional=True,
        )
    ],
    notes=["The standard's rounded factors can give up to 1 % less, just above e."],
)

_LEAST = "the least that keeps the elements rolling"

LEAST_LOAD = Rule(
    id="least-load",
    kind="limit",
    title="The least load under which balls and rollers do not skid",
    source=f"{SKF}, as a rule of thumb",
    inputs={
        "P": Input("equivalent_load", "N"),
        "f": Input("application_factor", default=1, optional=True),
        "C": Input("dynamic_rating", "N"),
        "C_0": Input("static_rating", "N"),
        "n": Input("speed", "rpm", optional=True),
    },
    steps={"P_run": Step("P / f if f > 1 else P", "N", "the running load")},
    cases=[
        Case(applies_to=BALL, steps={"P_min": Step("0.01 * C", "N", _LEAST)}),
        Case(
            applies_to=_rollers_but("spherical-roller"),
            steps={"P_min": Step("0.02 * C", "N", _LEAST)},
        ),
        Case(applies_to=["spherical-roller"], steps={"P_min": Step("0.01 * C_0", "N", _LEAST)}),
    ],
    limits=[
        Limit(
            "least-load",
            "known(n) and n == 0 or P_run >= P_min",
            "Too light a load, so the bearing may skid; preload it, or take a smaller one",
            checks="the least load",
            optional=True,
        )
    ],
    notes=["A shock does not keep the elements rolling, so the application factor is taken off."],
)

_ONE_WAY = "The thrust changes direction, and this bearing takes it in one alone"

THRUST_CAPACITY = Rule(
    id="thrust-capacity",
    kind="limit",
    title="The thrust that a bearing can take",
    source=SKF,
    inputs={
        "F_a": Input("axial", "N"),
        "C_0": Input("static_rating", "N"),
        "d": Input("bore", "mm"),
        "D": Input("outside_diameter", "mm"),
        "i": Input("rows_in_set", default=1, optional=True),
        "i_XY": Input("factor_rows", default=1, optional=True),
        "arrangement": Input("arrangement"),
        "reverses": Input("reversing_thrust", default=False, optional=True),
    },
    cases=[
        Case(
            applies_to=["deep-groove-ball"],
            steps={
                "C_0_taking": Step(
                    'C_0 / 2 if arrangement == "back-to-back" or arrangement == "face-to-face" '
                    "else C_0",
                    "N",
                    "static rating of the bearings that take the thrust",
                ),
                "F_a_most": Step("0.5 * C_0_taking", "N", "half its static rating"),
                "F_a_light": Step(
                    "0.25 * C_0_taking if d <= 12 or D < 12 + 1.51 * d else F_a_most",
                    "N",
                    "a quarter of its static rating",
                ),
                "F_a_seen": Step(
                    "F_a if 4 * F_a > C_0_taking >= 2 * F_a else 0", "N", "axial load"
                ),
            },
            limits=[
                Limit(
                    "thrust",
                    "F_a == 0 or F_a <= F_a_most",
                    "Too much thrust for a deep groove bearing",
                    checks="the thrust",
                    optional=True,
                ),
                Limit(
                    "light-thrust",
                    "F_a == 0 or F_a_seen == 0 or F_a_seen <= F_a_light",
                    "Too much thrust for a small or light deep groove bearing",
                    checks="the thrust",
                    optional=True,
                ),
            ],
        ),
        Case(
            applies_to=["angular-contact-ball", "separable-ball", "tapered-roller"],
            limits=[Limit("thrust-direction", "not (reverses and i == 1)", _ONE_WAY)],
        ),
        Case(
            applies_to=["thrust-ball", "thrust-roller"],
            limits=[Limit("thrust-direction", "not (reverses and i_XY == 1)", _ONE_WAY)],
        ),
    ],
    quirks={
        "branches:F_a_light": "SKF has one limit for small and light bearings, and one for others",
        "branches:F_a_seen": "The lower limit is tried only where the higher one is met",
    },
    notes=[
        "Light means the diameter series 8, 9, 0 and 1. The line D = 12 mm + 1.51 d is ours: it "
        "runs between the series 0 and 2.",
    ],
)

_OPERATIONS = ("normal", "quiet", "shock")
_ASKED = "the least for its type"


def _by_operation(description: str, *values: float) -> Table:
    return Table(description=description, entries=dict(zip(_OPERATIONS, values, strict=True)))


STATIC_SAFETY = Rule(
    id="static-safety",
    kind="limit",
    title="The static safety that each type of bearing should have",
    source=f"the guide values of {ISO_76}; drawn cups also in {SKF}",
    inputs={
        "P_0": Input("static_load", "N"),
        "C_0": Input("static_rating", "N"),
        "s_least": Input("static_safety", optional=True),
        "cup": Input("drawn_cup", default=False, optional=True),
        "rollers": Input("roller_shape", default="cylindrical", optional=True),
    },
    parameters={
        "operation": Parameter(
            "normal", description="for the static safety, operation", choices=_OPERATIONS
        )
    },
    tables={
        "balls": _by_operation("static safety of ball bearings", 1, 2, 1.5),
        "others": _by_operation("static safety of roller bearings", 1.5, 3, 3),
    },
    steps={"s_0": Step("s_least if known(s_least) else C_0 / P_0", description="static safety")},
    cases=[
        # A safety below 1 is flagged with the static load, and once is enough.
        Case(
            applies_to=BALL,
            steps={
                "s_min": Step("balls(operation) if balls(operation) > 1 else 0", "", _ASKED),
            },
        ),
        Case(
            applies_to=_rollers_but("needle-roller", "thrust-roller"),
            steps={"s_min": Step("others(operation)", "", _ASKED)},
        ),
        Case(
            applies_to=["needle-roller"],
            steps={"s_min": Step("3 if cup else others(operation)", "", _ASKED)},
        ),
        Case(
            applies_to=["thrust-roller"],
            steps={"s_min": Step('4 if rollers == "spherical" else others(operation)', "", _ASKED)},
        ),
    ],
    limits=[
        Limit(
            "static-safety",
            "s_0 >= s_min",
            "Too little static safety for this type of bearing",
            checks="the static safety",
            optional=True,
        )
    ],
)
