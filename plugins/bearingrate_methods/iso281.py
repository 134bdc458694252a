"""The basic dynamic load rating of ISO 281."""

from bearingrate import Case, Example, Input, Method, Step, Table, hookimpl

from . import _standards as shared
from ._ball_fatigue import BALL_SIZE, FC, standard_cases

_BM = "rating factor for today's steel"
_ROLLER_RATING = Step("bm * fc * layout * Z^(3/4) * D_w^(29/27)", "N")
_ROLLER_SHAPE = "(1 - gamma)^(29/27) / (1 + gamma)^(1/4) * (1 + T^(9/2))^(-2/9)"
_ROLLER_T = "((1 - gamma) / (1 + gamma))^(143/108)"
_ANNEX = {"i": 1, "Z": 27, "D_w": 7.5, "arrangement": "single", "bearings": 1}

ISO_281 = Method(
    id="iso281",
    title="ISO 281 basic dynamic load rating",
    source="ISO 281:2007, from its adoption GOST 18855-2013, which is the one source for bm other "
    "than the 1.3 of radial ball bearings, and for tandem sets",
    groups=["modern"],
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
    basis="iso",
    exponent=3,
    notes=[
        "fc comes from the closed forms behind the standard's tables, and not from the tables.",
        "The factors are maxima. Edge stress or poor guidance of the rollers lowers them.",
        "Ask the maker when the load exceeds half of this rating, or the static rating.",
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
        *(
            Example(
                type=bearing_type,
                inputs={**_ANNEX, "alpha": alpha, "D_w": diameter, "D_pw": 100, "i": rows},
                step="fc",
                expect=fc,
                tolerance=0.05 / fc,
                source="the table of fc",
            )
            for bearing_type, alpha, rows, diameter, fc in [
                ("deep-groove-ball", 0, 1, 20, 59.9),
                ("deep-groove-ball", 0, 2, 5, 44.2),
                ("self-aligning-ball", 0, 2, 30, 40.3),
                ("separable-ball", 0, 1, 30, 37.8),
                ("thrust-ball", 90, 1, 10, 73.3),
                ("cylindrical-roller", 0, 1, 10, 84.2),
                ("needle-roller", 0, 1, 5, 74.1),
                ("spherical-roller", 0, 2, 25, 87.0),
                ("thrust-roller", 90, 1, 20, 205.0),
            ]
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [ISO_281]
