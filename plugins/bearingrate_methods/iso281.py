"""The basic dynamic load rating of ISO 281."""

from bearingrate import Case, Claim, Example, Input, Method, Step, Table, hookimpl

from . import _standards as shared
from ._ball_fatigue import (
    ANGULAR_SET,
    BALL_SIZE,
    FC,
    RADIAL_CELLS,
    RADIAL_SET,
    THRUST_CELLS,
    THRUST_SET,
    standard_cases,
    table_cells,
)

_BM = "rating factor for today's steel"
_ROLLER_RATING = Step("bm * fc * layout * Z^(3/4) * D_w^(29/27)", "N")
_ROLLER_SHAPE = "(1 - gamma)^(29/27) / (1 + gamma)^(1/4) * (1 + T^(9/2))^(-2/9)"
_ROLLER_T = "((1 - gamma) / (1 + gamma))^(143/108)"
_ANNEX = {**shared.SINGLE, "Z": 27, "D_w": 7.5}
_ROLLERS = {**shared.TWO_IN_TANDEM, **shared.at_gamma(0.2, 0)}

ISO_281 = Method(
    id="iso281",
    title="ISO 281 basic dynamic load rating",
    source="ISO 281:2007, from its adoption GOST 18855-2013, which is the one source for bm other "
    "than the 1.3 of radial ball bearings, and for tandem sets",
    groups=["modern", "standard"],
    inputs={
        **shared.INPUTS,
        "slot": Input("filling_slot", default=False),
        "cup": Input("drawn_cup", default=False),
        "rollers": Input("roller_shape", default="cylindrical"),
    },
    tables={
        "thrust_bm": Table(
            description="bm of thrust roller bearings",
            entries={"cylindrical": 1.0, "tapered": 1.1, "spherical": 1.15},
        )
    },
    steps={**FC, "bm": Step(1.3, description=_BM), "size": BALL_SIZE},
    rating=Step("bm * fc * layout * Z^(2/3) * size", "N"),
    cases=[
        *standard_cases(grooved={"bm": Step("1.1 if slot else 1.3", description=_BM)}),
        *(
            Case(
                applies_to=types,
                steps={
                    "bm": Step(bm, description=_BM),
                    "T": f"1.04 * {_ROLLER_T}",
                    "fc": f"207.9 * 0.83 * gamma^(2/9) * {_ROLLER_SHAPE}",
                    "layout": "(tandem * rows * L_we * cos(alpha))^(7/9)",
                    "rating": _ROLLER_RATING,
                },
                limits=[shared.tabulated(0.01, 0.3), shared.RADIAL, *shared.ROLLER_LIMITS],
                exponent="10/3",
            )
            for types, bm in [
                (["cylindrical-roller", "tapered-roller"], "1.1"),
                (["needle-roller"], "1.0 if cup else 1.1"),
                (["spherical-roller"], "1.15"),
            ]
        ),
        Case(
            applies_to=["thrust-roller"],
            steps={
                "bm": "thrust_bm(rollers)",
                "gamma": shared.THRUST_GAMMA,
                "column": Step(
                    "50 if alpha < 60 else 65 if alpha < 75 else 80 if alpha < 90 else 90",
                    "deg",
                    "the angle whose column of the table serves",
                ),
                "T": _ROLLER_T,
                "shape": f"551.13373 * {_ROLLER_SHAPE} if alpha < 90 deg else 472.45388",
                "fc": "0.73 * (1 - 0.15 * sin(column)) * gamma^(2/9) * shape",
                "layout": "(tandem * i * L_we)^(7/9) "
                "* (cos(alpha)^(7/9) * tan(alpha) if alpha < 90 deg else 1)",
                "rating": _ROLLER_RATING,
            },
            limits=[
                shared.tabulated(
                    0.01,
                    "(0.26 if alpha < 60 else 0.2 if alpha < 75 else 0.15 if alpha < 90 else 0.3)",
                ),
                shared.THRUST,
                shared.ONE_WAY,
                *shared.ROLLER_LIMITS,
            ],
            exponent="10/3",
            assumptions=["the rating is an axial load"],
        ),
    ],
    constant="bm",
    basis="iso",
    exponent=3,
    notes=[
        "fc comes from the closed forms behind the standard's tables, and not from the tables.",
        "The factors are maxima. Edge stress or poor guidance of the rollers lowers them.",
        "Ask the maker when the load exceeds half of this rating, or the static rating.",
    ],
    quirks={"branches:column": "The standard has one column of fc for each range of angles"},
    claims=[
        Claim(
            id="large-balls",
            title="The two formulas meet at 1 in",
            statement="3.647 = 25.4^0.4",
            rounded="3.647",
        ),
        Claim(
            id="c90",
            title="A roller bearing's C over its C90",
            statement="3.857 = (3000 * 60 * 500 / 10^6)^(3/10)",
            rounded="3.857",
        ),
    ],
    examples=[
        Example(
            type="angular-contact-ball",
            inputs={**_ANNEX, "alpha": 40, "D_pw": 82.076},
            expect="18651 N",
            tolerance=0.001,
            source="annex, at gamma = 0.07",
        ),
        Example(
            type="thrust-ball",
            inputs={**_ANNEX, "alpha": 60, "D_pw": 82.076},
            expect="28663 N",
            source="annex, where fc is interpolated",
        ),
        *RADIAL_CELLS,
        *THRUST_CELLS,
        *table_cells(
            [("cylindrical-roller", 0, 1, 0.1, 84.2), ("thrust-roller", 90, 1, 0.2, 205.0)]
        ),
        *shared.worked_out(
            [
                ("deep-groove-ball", RADIAL_SET, 260_400),
                ("deep-groove-ball", {**RADIAL_SET, "slot": True}, 220_300),
                ("angular-contact-ball", {**ANGULAR_SET, "slot": True}, 466_400),
                ("thrust-ball", THRUST_SET, 555_800),
                ("cylindrical-roller", _ROLLERS, 219_900),
                ("needle-roller", _ROLLERS, 219_900),
                ("needle-roller", {**_ROLLERS, "cup": True}, 199_900),
                ("spherical-roller", _ROLLERS, 229_900),
                ("thrust-roller", {**_ROLLERS, **shared.at_gamma(0.25, 50)}, 699_700),
                ("thrust-roller", {**_ROLLERS, **shared.at_gamma(0.2, 65)}, 1_118_700),
                ("thrust-roller", {**_ROLLERS, **shared.at_gamma(0.1, 80)}, 1_723_800),
            ]
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [ISO_281]
