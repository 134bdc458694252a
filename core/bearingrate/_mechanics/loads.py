"""The equivalent dynamic and static loads of ISO 281 and ISO 76."""

from collections.abc import Sequence

from .._model.bearing_types import RADIAL_ROLLER, USUALLY_TWO_ROWS
from .._rules.declaration import Case, Example, Input, Limit, Parameter, Step
from .._rules.formula import Formula
from .._rules.table import Table

# f0 Fa / C0, or Fa / (Z Dw^2) in MPa
_ENTRIES = (0.172, 0.345, 0.689, 1.03, 1.38, 2.07, 3.45, 5.17, 6.89)
# By contact angle. Y is for one row above e, Y1 for two rows up to e, and Y2 for two above it.
_BY_ENTRY = {
    "e_0": (0.19, 0.22, 0.26, 0.28, 0.30, 0.34, 0.38, 0.42, 0.44),
    "Y_0": (2.30, 1.99, 1.71, 1.55, 1.45, 1.31, 1.15, 1.04, 1.00),
    "e_5": (0.23, 0.26, 0.30, 0.34, 0.36, 0.40, 0.45, 0.50, 0.52),
    "Y1_5": (2.78, 2.40, 2.07, 1.87, 1.75, 1.58, 1.39, 1.26, 1.21),
    "Y2_5": (3.74, 3.23, 2.78, 2.52, 2.36, 2.13, 1.87, 1.69, 1.63),
    "e_10": (0.29, 0.32, 0.36, 0.38, 0.40, 0.44, 0.49, 0.54, 0.54),
    "Y_10": (1.88, 1.71, 1.52, 1.41, 1.34, 1.23, 1.10, 1.01, 1.00),
    "Y1_10": (2.18, 1.98, 1.76, 1.63, 1.55, 1.42, 1.27, 1.17, 1.16),
    "Y2_10": (3.06, 2.78, 2.47, 2.29, 2.18, 2.00, 1.79, 1.64, 1.63),
    "e_15": (0.38, 0.40, 0.43, 0.46, 0.47, 0.50, 0.55, 0.56, 0.56),
    "Y_15": (1.47, 1.40, 1.30, 1.23, 1.19, 1.12, 1.02, 1.00, 1.00),
    "Y1_15": (1.65, 1.57, 1.46, 1.38, 1.34, 1.26, 1.14, 1.12, 1.12),
    "Y2_15": (2.39, 2.28, 2.11, 2.00, 1.93, 1.82, 1.66, 1.63, 1.63),
}
_ANGLES = (5, 10, 15, 20, 25, 30, 35, 40, 45)
_BY_ANGLE = {
    "X_one": (0.56, 0.46, 0.44, 0.43, 0.41, 0.39, 0.37, 0.35, 0.33),
    "X_two": (0.78, 0.75, 0.72, 0.70, 0.67, 0.63, 0.60, 0.57, 0.54),
    "e_steep": (0.57, 0.68, 0.80, 0.95, 1.14, 1.34),
    "Y_steep": (1.00, 0.87, 0.76, 0.66, 0.57, 0.50),
    "Y1_steep": (1.09, 0.92, 0.78, 0.66, 0.55, 0.47),
    "Y2_steep": (1.63, 1.41, 1.24, 1.07, 0.93, 0.81),
}


def _table(description: str, xs: Sequence[float], ys: Sequence[float]) -> Table:
    """The formula's own limits flag its ends, as they matter only under some loads."""
    return Table(description=description, points=zip(xs[-len(ys) :], ys, strict=True), holds="both")


def _across_angles(name: str, at_five: str) -> str:
    """Straight lines from one angle's table to the next."""
    columns = (f"{at_five}(entry)", f"{name}_10(entry)", f"{name}_15(entry)", f"{name}_steep(20)")
    blend = " + ".join(
        f"{share} * {column}"
        for share, column in zip(("w5", "w10", "w15", "w20"), columns, strict=True)
    )
    return f"({name}_steep(alpha) if alpha >= 20 else {blend})"


def _own(field: str) -> Input:
    return Input(field, optional=True)


_INPUTS = {
    "F_r": Input(unit="N", description="radial load", signed=True),
    "F_a": Input(unit="N", description="axial load", signed=True),
    "i": Input("rows_in_set", default=1),
    "i_XY": _own("factor_rows"),
    "alpha": Input("contact_angle", "deg"),
    "rollers": Input("roller_shape", default="cylindrical"),
    "C_0": Input("static_rating", "N"),
    "e_own": _own("e_factor"),
    "X_own": _own("x_factor"),
    "Y_own": _own("y_factor"),
}
_ROWS = Step("i_XY if known(i_XY) else min(i, 2)", description="rows that the factors are for")
_RADIAL = Limit(
    "contact-angle",
    "not known(alpha) or alpha <= 45",
    "A radial bearing has a contact angle of at most 45 deg",
)
_SIGNS = Limit("loads", "F_r >= 0 and F_a >= 0", "A load is given by its size", severity="error")
_ON_THE_TABLE = Limit(
    "factor-table",
    "0.172 <= read_at <= 6.89",
    "Beyond the table of X and Y, its end values are used",
)
_MEET_AT_E = Limit(
    "own-factors",
    "F_a == 0 or not known(step_at_e) or 0.75 <= step_at_e <= 1.33",
    "The factors do not meet at e; check whether the maker's are for one row or for two",
)
_READ_AT = "its entry f0 Fa / C0"
_SELF_ALIGNING = ["self-aligning-ball"]
_ANGULAR = ["angular-contact-ball", "four-point-ball"]


def _tangent(double: float) -> Step:
    return Step(
        f"(0.4 if rows == 1 else {double}) / Y_own if known(Y_own) "
        "else e_own / 1.5 if known(e_own) else tan(alpha)",
        description="tangent of the contact angle, from the maker's factors if there are any",
    )


def _by_tangent(types: Sequence[str], up_to_e: float, above_e: float) -> Case:
    return Case(
        applies_to=types,
        steps={
            "t": _tangent(above_e),
            "angle": Step("alpha if known(alpha) else atan(t)", "deg", "contact angle"),
            "e_iso": "1.5 * t",
            "X_iso": f"1 if t == 0 else 0.4 if rows == 1 else {above_e}",
            "Y_iso": f"0 if t == 0 else (0.4 if rows == 1 else {above_e}) / t",
            "Y1_iso": f"0 if t == 0 or rows == 1 else {up_to_e} / t",
        },
        limits=[
            Limit("contact-angle", "not known(angle) or angle <= 45", _RADIAL.message),
            _MEET_AT_E,
            Limit(
                "no-thrust",
                "F_a == 0 or t > 0",
                "With no contact angle the axial load is left out; ask the maker",
                severity="error",
            ),
            Limit(
                "one-row",
                "F_a == 0 or rows > 1 or "
                + " and ".join(f'type != "{kind}"' for kind in USUALLY_TWO_ROWS),
                "Taken as one row, which understates the load if it has two; if so, give rows = 2",
            ),
        ],
    )


_BALL_TANGENT = Step(
    "(tan(alpha) if alpha < 90 else 0) if known(alpha) else e_own / 1.25",
    description="tangent of the contact angle; 0 for a flat bearing",
)
_ROLLER_TANGENT = Step(
    "(tan(alpha) if alpha < 90 else 0) if known(alpha) else X_own if known(X_own) "
    'else 1.2 if rollers == "spherical" else e_own / 1.5',
    description=_BALL_TANGENT.description,
)
_FLAT = {"branches:t": "At 90 deg the standard has other formulas, with no radial load"}
_THRUST_STEPS = {
    "V": 1,
    "rows": Step("i_XY if known(i_XY) else 1", description="directions of thrust that it takes"),
    "Y_2": 1,
    "X": "X_1 if rows > 1 and F_a < e * F_r else X_2",
    "Y": "Y_1 if rows > 1 and F_a < e * F_r else Y_2",
    "F_a_least": Step("e * F_r", "N", "e times the radial load"),
}
_THRUST_LIMITS = [
    Limit(
        "contact-angle",
        "not known(alpha) or alpha >= 45",
        "A thrust bearing has a contact angle of at least 45 deg",
    ),
    Limit(
        "no-radial",
        "F_r == 0 or not known(alpha) or alpha < 90",
        "At 90 deg the radial load is left out, as it cannot be carried",
        severity="error",
    ),
    Limit(
        "mainly-axial",
        "F_r == 0 or rows > 1 or F_a >= F_a_least",
        "Too much of the load is radial for a bearing of one direction",
    ),
]
_THRUST_BALL = Case(
    applies_to=["thrust-ball"],
    steps={
        **_THRUST_STEPS,
        "t": _BALL_TANGENT,
        "s": Step("t / sqrt(1 + t^2)", description="sine of the contact angle"),
        "e_iso": "1.25 * t",
        "X_iso": "e_iso * (1 - 2/3 * s)",
        "X_1": Step("20/13 * t * (1 - s / 3)", description="X up to e, in both directions"),
        "Y_1": Step("10/13 * (1 - s / 3)", description="Y up to e, in both directions"),
    },
    limits=_THRUST_LIMITS,
)
_THRUST_ROLLER = Case(
    applies_to=["thrust-roller"],
    steps={
        **_THRUST_STEPS,
        "t": _ROLLER_TANGENT,
        "e_iso": '1 / 0.55 if rollers == "spherical" and not known(alpha) else 1.5 * t',
        "X_iso": "t",
        "X_1": Step("1.5 * t", description="X up to e, in both directions"),
        "Y_1": Step(0.67, description="Y up to e, in both directions"),
    },
    limits=_THRUST_LIMITS,
)

EQUIVALENT_LOAD = Formula(
    id="equivalent-load",
    title="The equivalent dynamic load",
    source="ISO 281:2007, from GOST 18855-2013; the rotation factor is the lecture Rolling "
    "Element Bearings'",
    inputs={
        **_INPUTS,
        "f0": _own("f0"),
        "Z": _own("elements_per_row"),
        "D_w": Input("element_diameter", "mm", optional=True),
        "n_t": Input("bearings_in_tandem", default=1),
        "slot": Input("filling_slot", default=False),
        "Y1_own": _own("y1_factor"),
        "type": Input("type"),
    },
    parameters={
        "rotating": Parameter("inner", description="rotating ring", choices=("inner", "outer")),
        "f0_usual": Parameter(
            12.3, description="the f0 at which the table is the older one by Fa / C0"
        ),
    },
    tables={
        **{name: _table(f"{name} by the entry", _ENTRIES, ys) for name, ys in _BY_ENTRY.items()},
        **{name: _table(f"{name} by the angle", _ANGLES, ys) for name, ys in _BY_ANGLE.items()},
    },
    steps={
        "V": Step('1 if rotating == "inner" else 1.2', description="rotation factor"),
        "stress": Step("F_a / (n_t * Z * D_w^2)", description="one bearing's thrust over Z Dw^2"),
        "rows": _ROWS,
        "e": Step(
            "e_own if known(e_own) else e_iso", description="limit of axial over radial load"
        ),
        "X_2": Step("X_own if known(X_own) else X_iso", description="X above e"),
        "Y_1": Step("Y1_own if known(Y1_own) else Y1_iso", description="Y up to e"),
        "Y_2": Step("Y_own if known(Y_own) else Y_iso", description="Y above e"),
        "step_at_e": Step(
            "(X_2 + Y_2 * e) / (1 + Y_1 * e)", description="the load just above e over that at e"
        ),
        "X": Step("1 if F_a == 0 or F_a <= e * V * F_r else X_2", description="radial factor"),
        "Y": Step(
            "0 if F_a == 0 else Y_1 if F_a <= e * V * F_r else Y_2", description="axial factor"
        ),
        "P": Step("X * V * F_r + Y * F_a", "N", "equivalent dynamic load"),
    },
    cases=[
        Case(
            applies_to=["deep-groove-ball"],
            steps={
                "entry": "f0 * F_a / C_0 if known(f0 * C_0) else stress / i if known(stress) "
                "else f0_usual * F_a / C_0",
                "e_iso": "0 if slot else e_0(entry)",
                "X_iso": "1 if slot else 0.56",
                "Y_iso": "1 if slot else Y_0(entry)",
                "Y1_iso": 0,
                "read_at": Step(
                    "entry if Y > 0 and not slot and not known(Y_own) else 1", description=_READ_AT
                ),
                "F_a_slot": Step("0.6 * F_r", "N", "0.6 of the radial load"),
            },
            limits=[
                _ON_THE_TABLE,
                _RADIAL,
                _MEET_AT_E,
                Limit(
                    "filling-slot",
                    "not slot or F_a <= F_a_slot",
                    "Too much thrust for a bearing with a filling slot",
                    "SKF, Rolling Bearings",
                    "error",
                ),
            ],
        ),
        Case(
            applies_to=_ANGULAR,
            steps={
                "entry": "f0 * i * F_a * cos(alpha) / C_0 if known(f0 * C_0) "
                "else stress if known(stress) else f0_usual * i * F_a * cos(alpha) / C_0",
                **{
                    f"w{angle}": Step(
                        f"max(0, 1 - abs(max(alpha, 5) - {angle}) / 5)",
                        description=f"weight of {angle} deg",
                    )
                    for angle in (5, 10, 15, 20)
                },
                "e_iso": f"{_across_angles('e', 'e_0')} if rows == 1 "
                f"else {_across_angles('e', 'e_5')}",
                "read_at": Step(
                    "entry if Y > 0 and alpha < 20 and not known(Y_own) else 1",
                    description=_READ_AT,
                ),
                "X_iso": "X_one(alpha) if rows == 1 else X_two(alpha)",
                "Y_iso": f"{_across_angles('Y', 'Y_0')} if rows == 1 "
                f"else {_across_angles('Y2', 'Y2_5')}",
                "Y1_iso": "0 if rows == 1 else 0.625 / e_own if known(e_own) "
                f"else {_across_angles('Y1', 'Y1_5')}",
            },
            limits=[
                _ON_THE_TABLE,
                _RADIAL,
                _MEET_AT_E,
                Limit(
                    "filling-slot",
                    "not slot or F_a == 0 or known(Y_own)",
                    "The factors are for a bearing with no filling slot; ask the maker",
                ),
                Limit(
                    "factor-angle",
                    "F_a == 0 or known(Y_own) or 5 <= alpha <= 45",
                    "Beyond the angles of the table of X and Y, its end values are used",
                ),
                Limit(
                    "four-point",
                    'F_a == 0 or known(Y_own) or type != "four-point-ball" or alpha == 35',
                    "The factors are those of two angular rows, which makers confirm for 35 deg",
                ),
            ],
        ),
        Case(
            applies_to=["separable-ball"],
            steps={"e_iso": 0.2, "X_iso": 0.5, "Y_iso": 2.5, "Y1_iso": 0},
            limits=[_RADIAL, _MEET_AT_E],
        ),
        _by_tangent(_SELF_ALIGNING, 0.42, 0.65),
        _by_tangent(RADIAL_ROLLER, 0.45, 0.67),
        _THRUST_BALL,
        _THRUST_ROLLER,
    ],
    limits=[
        _SIGNS,
        Limit(
            "own-y1",
            "F_a == 0 or rows > 1 or not known(Y1_own) or Y1_own == 0",
            "Y1 is the factor of two rows below e; give rows = 2, or leave Y1 out",
        ),
    ],
    quirks={"branches:X": "The standard's rounded X, Y and e meet only within about 1 %", **_FLAT},
    examples=[
        Example(
            inputs={"F_r": radial, "F_a": 1000, "C_0": static, "f0": f0, "i": 1},
            step="P",
            expect=load,
            tolerance=0.002,
            source=source,
        )
        for radial, static, f0, load, source in [
            (2500, 17900, 14, "3070 N", "NSK, Rolling Bearings, 5.7, example 3"),
            (3500, 24000, 13.2, "3780 N", "Koyo, BS004, example 2"),
        ]
    ],
)

_RADIAL_STATIC = (
    "max(F_r, X_0 * F_r + (Y0_own if known(Y0_own) else Y_0) * F_a) if F_a > 0 else F_r"
)
_TWO_ROWS = {"rows": _ROWS, "X_0": "0.5 if rows == 1 else 1"}
_THRUST_STATIC = {
    "rows": _THRUST_STEPS["rows"],
    "X_0": "2.3 * t",
    "P_0": Step("F_a + X_0 * F_r if F_r > 0 else F_a", "N", "equivalent static load"),
    "F_r_most": Step("0 if t == 0 else 0.44 * F_a / t", "N", "what this thrust allows"),
}
_STATIC_RADIAL = Limit(
    "static-radial",
    "F_r == 0 or F_r <= F_r_most or (rows > 1 and F_r_most > 0)",
    "Too much of the load is radial for the static formula",
)

STATIC_LOAD = Formula(
    id="static-load",
    title="The equivalent static load, and the static safety",
    source="ISO 76, from GOST 18854",
    inputs={**_INPUTS, "Y0_own": _own("y0_factor")},
    tables={
        "Y0_angular": _table(
            "Y0 of one row by the angle",
            _ANGLES,
            (0.52, 0.5, 0.46, 0.42, 0.38, 0.33, 0.29, 0.26, 0.22),
        )
    },
    steps={
        "P_0": Step(_RADIAL_STATIC, "N", "equivalent static load"),
        "s_0": Step("C_0 / P_0", description="static safety"),
    },
    cases=[
        Case(applies_to=["deep-groove-ball", "separable-ball"], steps={"X_0": 0.6, "Y_0": 0.5}),
        Case(applies_to=_ANGULAR, steps={**_TWO_ROWS, "Y_0": "rows * Y0_angular(alpha)"}),
        *(
            Case(
                applies_to=types,
                steps={
                    **_TWO_ROWS,
                    "t": _tangent(double),
                    "Y_0": "0 if t == 0 else rows * 0.22 / t",
                },
            )
            for types, double in ((_SELF_ALIGNING, 0.65), (RADIAL_ROLLER, 0.67))
        ),
        Case(
            applies_to=["thrust-ball"],
            steps={**_THRUST_STATIC, "t": _BALL_TANGENT},
            limits=[_STATIC_RADIAL],
        ),
        Case(
            applies_to=["thrust-roller"],
            steps={
                **_THRUST_STATIC,
                "t": _ROLLER_TANGENT,
                "X_0": '2.7 / 1.2 * t if rollers == "spherical" and not known(alpha) else 2.3 * t',
                "F_r_most": Step(
                    '0 if t == 0 else (0.66 if rollers == "spherical" else 0.44) * F_a / t',
                    "N",
                    "what this thrust allows",
                ),
            },
            limits=[_STATIC_RADIAL],
        ),
    ],
    limits=[
        _SIGNS,
        Limit(
            "static-rating",
            "not known(C_0) or s_0 >= 1",
            "The static load is above the static rating, and dents the raceways",
        ),
    ],
    quirks=_FLAT,
    examples=[
        Example(inputs={"F_r": 1000, "F_a": 2000}, step="P_0", expect="1600 N", source="worked out")
    ],
)

FORMULAS = (EQUIVALENT_LOAD, STATIC_LOAD)
