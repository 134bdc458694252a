"""The equivalent dynamic load of ISO 281, with a case for each part of its tables of X and Y."""

from attrs import evolve

from bearingrate import Case, Example, Input, Limit, Parameter, Remark, Rule, Step

from . import _bearing as bearing
from ._sources import CROSSED, ISO_281, ISO_R_281, LECTURE, SKF

# Radial ball bearings, by f0 Fa / C0 or by Fa / (Z Dw^2) in MPa. A name ends in the contact angle.
# Y is for one row above e, Y1 for two rows up to e, and Y2 for two rows above it.
_ENTRIES = (0.172, 0.345, 0.689, 1.03, 1.38, 2.07, 3.45, 5.17, 6.89)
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
# By the contact angle: X from 5 deg, and the others from 20 deg, where the entry ceases to matter.
_BY_ANGLE = {
    "X_one": (0.56, 0.46, 0.44, 0.43, 0.41, 0.39, 0.37, 0.35, 0.33),
    "X_two": (0.78, 0.75, 0.72, 0.70, 0.67, 0.63, 0.60, 0.57, 0.54),
    "e_steep": (0.57, 0.68, 0.80, 0.95, 1.14, 1.34),
    "Y_steep": (1.00, 0.87, 0.76, 0.66, 0.57, 0.50),
    "Y1_steep": (1.09, 0.92, 0.78, 0.66, 0.55, 0.47),
    "Y2_steep": (1.63, 1.41, 1.24, 1.07, 0.93, 0.81),
}

_RADIAL_LIMITS = [
    bearing.RADIAL_ANGLE,
    Limit(
        "own-factors",
        "F_a == 0 or not (known(e_own) or known(X_own) or known(Y_own) or known(Y1_own)) "
        "or not known(step_at_e) or 0.75 <= step_at_e <= 1.33",
        "The factors do not meet at e; check whether the maker's are for one row or for two",
    ),
]
# Just above e, two rows give 1.62 to 1.68 times the radial load. With the Y of one row they give
# at most 1.3 times. Where own-factors is broken, it says the same, and once is enough.
_FOR_TWO_ROWS = Limit(
    "two-row-factors",
    "checks_Y == 0 or above_e >= 1.45",
    "Y is that of one row, though the bearing has two; give the maker's Y2",
    optional=True,
    checks="the maker's Y for two rows",
)


def _steps_for_two_rows(e_by_angle: str) -> dict[str, Step]:
    return {
        "checks_Y": Step(
            "1 if F_a > 0 and rows >= 2 and known(Y_own) and 0.75 <= step_at_e <= 1.33 else 0",
            description="whether a maker's Y stands for two rows",
        ),
        "above_e": Step(
            f"X_2 + Y_2 * (e_own if known(e_own) else {e_by_angle})", description="X + e Y"
        ),
    }


_ON_THE_TABLE = Limit(
    "factor-table",
    "read_at == 0 or 0.172 <= read_at <= 6.89",
    "Beyond the table of X and Y, its end values are used",
    checks="the range of the table of X and Y",
)
_READ_AT = "the relative axial load"
_ENTRY = "relative axial load, at which the table is read"
_WITHOUT_F0 = [
    Remark(
        "by_table == 1 and not known(f0) and known(stress)",
        "f0 is not given, so the table of X and Y is read at Fa / (Z Dw^2)",
    ),
    Remark(
        "by_table == 1 and not known(f0) and not known(stress)",
        "f0 is not given, and is taken as {f0_usual}, as in the older table by Fa / C0",
    ),
]

_DEEP_GROOVE = Case(
    applies_to=["deep-groove-ball"],
    steps={
        "entry": Step(
            "f0 * F_a / C_0 if known(f0 * C_0) else stress / i if known(stress) "
            "else f0_usual * F_a / C_0",
            description=_ENTRY,
        ),
        "e_iso": "0 if slot else e_0(entry)",
        "X_iso": "1 if slot else 0.56",
        "Y_iso": "1 if slot else Y_0(entry)",
        "Y1_iso": 0,
        "by_table": "1 if F_a > 0 and not slot and not (known(e_own * Y_own) or meets == 1) else 0",
        "read_at": Step(
            "entry if Y > 0 and not slot and not known(Y_own) else 0", description=_READ_AT
        ),
        "F_a_slot": Step("0.6 * F_r", "N", "0.6 of the radial load"),
    },
    limits=[
        _ON_THE_TABLE,
        *_RADIAL_LIMITS,
        Limit(
            "filling-slot",
            "not slot or F_a <= F_a_slot",
            "Too much thrust for a bearing with a filling slot",
            SKF,
            "error",
            of_bearing=True,
        ),
    ],
    remarks=[
        *_WITHOUT_F0,
        Remark(
            "slot and F_a > 0 and not known(Y_own)",
            "with a filling slot P = Fr + Fa, as SKF gives it",
        ),
    ],
)

# Below 20 deg, straight lines run from one angle's table to the next.
_ANGULAR = Case(
    applies_to=["angular-contact-ball", "four-point-ball"],
    steps={
        "entry": Step(
            "f0 * i * F_a * cos(alpha) / C_0 if known(f0 * C_0) else stress if known(stress) "
            "else f0_usual * i * F_a * cos(alpha) / C_0",
            description=_ENTRY,
        ),
        "w5": Step("max(0, 1 - abs(max(alpha, 5) - 5) / 5)", description="weight of 5 deg"),
        "w10": Step("max(0, 1 - abs(alpha - 10) / 5)", description="weight of 10 deg"),
        "w15": Step("max(0, 1 - abs(alpha - 15) / 5)", description="weight of 15 deg"),
        "w20": Step("max(0, 1 - abs(alpha - 20) / 5)", description="weight of 20 deg"),
        "e_iso": "e_steep(alpha) if alpha >= 20 "
        "else w5 * (e_0(entry) if rows == 1 else e_5(entry)) "
        "+ w10 * e_10(entry) + w15 * e_15(entry) + w20 * e_steep(20)",
        "X_iso": "X_one(alpha) if rows == 1 else X_two(alpha)",
        "Y_one": "Y_steep(alpha) if alpha >= 20 "
        "else w5 * Y_0(entry) + w10 * Y_10(entry) + w15 * Y_15(entry) + w20 * Y_steep(20)",
        "Y_two": "Y2_steep(alpha) if alpha >= 20 "
        "else w5 * Y2_5(entry) + w10 * Y2_10(entry) + w15 * Y2_15(entry) + w20 * Y2_steep(20)",
        "Y1_two": "Y1_steep(alpha) if alpha >= 20 "
        "else w5 * Y1_5(entry) + w10 * Y1_10(entry) + w15 * Y1_15(entry) + w20 * Y1_steep(20)",
        "Y_iso": "Y_one if rows == 1 else Y_two",
        "Y1_iso": "0 if rows == 1 else 0.625 / e_own if known(e_own) "
        "else 0.625 * Y_own / (1.625 - X_own) if known(X_own * Y_own) else Y1_two",
        "by_table": "1 if F_a > 0 and not (known(e_own * Y_own) or meets == 1) and alpha < 20 "
        "else 0",
        "read_at": Step(
            "entry if Y > 0 and alpha < 20 and not known(Y_own) else 0", description=_READ_AT
        ),
        **_steps_for_two_rows("e_steep(alpha) if alpha >= 20 else 0.57"),
    },
    limits=[
        _ON_THE_TABLE,
        *_RADIAL_LIMITS,
        _FOR_TWO_ROWS,
        Limit(
            "filling-slot",
            "not slot or F_a == 0 or known(Y_own)",
            "The factors are for a bearing with no filling slot; ask the maker",
            of_bearing=True,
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
            SKF,
        ),
    ],
    remarks=[
        *_WITHOUT_F0,
        Remark(
            'type == "four-point-ball" and rows == 2 and F_a > 0',
            "four-point contact takes the X, Y and Y0 of two rows, which the rating is taken to "
            "be for",
        ),
    ],
)

_SEPARABLE = Case(
    applies_to=["separable-ball"],
    steps={"e_iso": 0.2, "X_iso": 0.5, "Y_iso": 2.5, "Y1_iso": 0},
    limits=_RADIAL_LIMITS,
)

_BY_TANGENT = {
    "angle": Step("alpha if known(alpha) else atan(t)", "deg", "contact angle"),
    "e_iso": "1.5 * t",
    "Y_iso": "0 if t == 0 else X_iso / t",
}
_TWO_ROWS_BY_TANGENT = _steps_for_two_rows("1.5 * (tan(alpha) if known(alpha) else t)")
_ANGLE_BY_TANGENT = Limit(
    "contact-angle", "not known(angle) or angle <= 45", bearing.RADIAL_ANGLE.message
)
_NO_THRUST = Limit(
    "no-thrust",
    "F_a == 0 or t > 0",
    "With no contact angle the axial load is left out; ask the maker",
    severity="error",
    leaves_out="axial",
)
_BY_TANGENT_LIMITS = [
    _ANGLE_BY_TANGENT,
    _RADIAL_LIMITS[1],
    _FOR_TWO_ROWS,
    _NO_THRUST,
    Limit(
        "one-row",
        'F_a == 0 or rows > 1 or type != "self-aligning-ball" and type != "spherical-roller"',
        "Taken as one row, which understates the load if it has two; if so, give rows = 2",
    ),
]
_SELF_ALIGNING = Case(
    applies_to=["self-aligning-ball"],
    steps={
        "V": Step(1, description="rotation factor, which this type never had"),
        "t": bearing.SELF_ALIGNING_TANGENT,
        **_BY_TANGENT,
        **_TWO_ROWS_BY_TANGENT,
        "X_iso": "1 if t == 0 else 0.4 if rows == 1 else 0.65",
        "Y1_iso": "0 if t == 0 or rows == 1 else 0.42 / t",
    },
    limits=_BY_TANGENT_LIMITS,
)
_ROLLER_FACTORS = {
    **_BY_TANGENT,
    "X_iso": "1 if t == 0 else 0.4 if rows == 1 else 0.67",
    "Y1_iso": "0 if t == 0 or rows == 1 else 0.45 / t",
}
_SPHERICAL = Case(
    applies_to=["spherical-roller"],
    steps={"t": bearing.ROLLER_TANGENT, **_ROLLER_FACTORS, **_TWO_ROWS_BY_TANGENT},
    limits=_BY_TANGENT_LIMITS,
)
# A maker's Y for straight rollers is that of the flanges, and has an X of its own.
_STRAIGHT = Case(
    applies_to=["cylindrical-roller", "needle-roller"],
    steps={
        **_ROLLER_FACTORS,
        "t": bearing.STRAIGHT_TANGENT,
        "flanged": Step(
            "1 if t == 0 and known(Y_own) else 0", description="whether flanges carry the thrust"
        ),
        "X_iso": f"0.92 if flanged == 1 else {_ROLLER_FACTORS['X_iso']}",
        "meets": Step(
            "1 if not known(e_own) and (flanged == 1 or known(X_own * Y_own)) else 0",
            description="whether e follows from X and Y",
        ),
        "F_a_flange": Step("0.5 * F_r", "N", "half the radial load"),
    },
    limits=[
        _ANGLE_BY_TANGENT,
        _RADIAL_LIMITS[1],
        evolve(_NO_THRUST, rule=f"{_NO_THRUST.rule} or known(Y_own)"),
        bearing.STRAIGHT_ROLLERS,
        Limit(
            "flange-thrust",
            "flanged == 0 or F_a <= F_a_flange",
            "Too much thrust for the flanges of a roller bearing",
            SKF,
            "error",
            of_bearing=True,
        ),
        Limit(
            "needle-thrust",
            'F_a == 0 or type != "needle-roller" or not (known(Y_own) or known(Y0_own))',
            "Needle rollers carry no thrust, whatever Y is given; it needs a bearing of its own",
            severity="error",
            of_bearing=True,
        ),
    ],
    remarks=[
        Remark(
            "flanged == 1 and F_a > 0 and not known(X_own)",
            "the maker's Y is taken as that of the flanges, which goes with X = 0.92 (SKF)",
        )
    ],
)
_TAPERED = Case(
    applies_to=["tapered-roller"],
    steps={"t": bearing.TAPERED_TANGENT, **_ROLLER_FACTORS, **_TWO_ROWS_BY_TANGENT},
    limits=_BY_TANGENT_LIMITS,
    remarks=[
        Remark(
            "known(K) and not known(Y_own) and F_a > 0", "Timken's K stands for the Y of one row"
        )
    ],
)
_CROSSED = Case(
    applies_to=["crossed-roller"],
    steps={
        "V": 1,
        "rows": 2,
        "R": bearing.WITH_MOMENT,
        "e_iso": 1.5,
        "X_iso": 0.67,
        "Y_iso": 0.67,
        "Y1_iso": 0.45,
        "X": Step("1 if F_a <= e * R else X_2", description="radial factor"),
        "Y": Step("Y_1 if F_a <= e * R else Y_2", description="axial factor"),
        "P": Step("X * R + Y * F_a", "N", "equivalent dynamic load"),
    },
    limits=_RADIAL_LIMITS[1:],
    assumptions=[
        f"the factors and the moment's share are those of {CROSSED}",
        bearing.CROSSED_RATING,
    ],
)

_THRUST = {
    "V": 1,
    "meets": 0,
    "e": Step("e_own if known(e_own) else e_iso", description="limit of axial over radial load"),
    "rows": bearing.DIRECTIONS,
    "X": "X_1 if rows > 1 and F_a < e * F_r else X_2",
    "Y": "Y_1 if rows > 1 and F_a < e * F_r else 1",
    "F_a_least": Step("e * F_r", "N", "what this radial load needs"),
}


def _thrust_limits(advice: str) -> list[Limit]:
    return [
        bearing.THRUST_ANGLE,
        Limit(
            "no-radial",
            "F_r == 0 or not known(alpha) or alpha < 90",
            f"At 90 deg the radial load is left out, as it cannot be carried; {advice}",
            severity="error",
            leaves_out="radial",
        ),
        Limit(
            "mainly-axial",
            "F_r == 0 or rows > 1 or F_a >= F_a_least",
            "Too much of the load is radial for a bearing of one direction",
            severity="error",
            of_bearing=True,
        ),
    ]


_THRUST_BALL = Case(
    applies_to=["thrust-ball"],
    steps={
        **_THRUST,
        "t": bearing.THRUST_BALL_TANGENT,
        "s": Step("t / sqrt(1 + t^2)", description="sine of the contact angle"),
        "e_iso": "1.25 * t",
        "X_iso": "e_iso * (1 - 2/3 * s)",
        "X_1": Step("20/13 * t * (1 - s / 3)", description="X up to e, in both directions"),
        "Y_1": Step("10/13 * (1 - s / 3)", description="Y up to e, in both directions"),
    },
    limits=_thrust_limits("give the contact_angle, if it is less"),
)
_THRUST_ROLLER = Case(
    applies_to=["thrust-roller"],
    steps={
        **_THRUST,
        "t": bearing.THRUST_ROLLER_TANGENT,
        "e_iso": '1 / 0.55 if rollers == "spherical" and not known(alpha) else 1.5 * t',
        "X_iso": "t",
        "X_1": Step("1.5 * t", description="X up to e, in both directions"),
        "Y_1": Step(0.67, description="Y up to e, in both directions"),
    },
    limits=_thrust_limits(
        'if the rollers are spherical, give roller_shape = "spherical", or for a sheet '
        "--type spherical-roller-thrust"
    ),
    remarks=[
        Remark(
            'rollers == "spherical" and not known(alpha) and F_r > 0',
            "X is 1.2 unless it is given, and X0 is 2.25 X, as makers have it",
        )
    ],
)

EQUIVALENT_LOAD = Rule(
    id="equivalent-load",
    kind="load",
    title="The equivalent dynamic load",
    source=f"{ISO_281}; the rotation factor is that of {ISO_R_281}, as in {LECTURE}",
    inputs={
        **bearing.INPUTS,
        "f0": Input("f0", optional=True),
        "Z": Input("elements_per_row", optional=True),
        "D_w": Input("element_diameter", "mm", optional=True),
        "n_t": Input("bearings_in_tandem", default=1),
        "slot": Input("filling_slot", default=False, optional=True),
        "Y1_own": Input("y1_factor", optional=True),
        "Y0_own": Input("y0_factor", optional=True),
        "type": Input("type"),
        "rotating": Input("rotating", default="inner"),
    },
    parameters={
        "f0_usual": Parameter(
            12.3, description="the f0 at which the table is the older one by Fa / C0"
        ),
        "V_outer": Parameter(1.2, description="rotation factor of an outer ring that rotates"),
    },
    tables={
        **{n: bearing.table(f"{n} by the entry", _ENTRIES, ys) for n, ys in _BY_ENTRY.items()},
        **{
            name: bearing.table(f"{name} by the angle", bearing.ANGLES[-len(ys) :], ys)
            for name, ys in _BY_ANGLE.items()
        },
    },
    steps={
        "V": Step('1 if rotating == "inner" else V_outer', description="rotation factor"),
        "stress": Step("F_a / (n_t * Z * D_w^2)", description="one bearing's thrust over Z Dw^2"),
        "rows": bearing.ROWS,
        "meets": Step(
            "1 if known(X_own * Y_own) and not known(e_own) else 0",
            description="whether e follows from the maker's X and Y",
        ),
        "e": Step(
            "e_own if known(e_own) else max(0, (1 - X_2) / (Y_2 - Y_1)) if meets == 1 else e_iso",
            description="limit of axial over radial load",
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
    result=Step("P", "N"),
    cases=[
        _DEEP_GROOVE,
        _ANGULAR,
        _SEPARABLE,
        _SELF_ALIGNING,
        _SPHERICAL,
        _STRAIGHT,
        _TAPERED,
        _CROSSED,
        _THRUST_BALL,
        _THRUST_ROLLER,
    ],
    limits=[
        bearing.SIGNS,
        Limit(
            "own-y1",
            "F_a == 0 or rows >= 2 or not known(Y1_own) or Y1_own == 0",
            "Y1 is the factor of two rows below e; give rows = 2, or leave Y1 out",
        ),
    ],
    remarks=[
        Remark(
            "meets == 1 and F_a > 0",
            "no e is given, so the maker's X and Y hold wherever they give the greater load",
        ),
        Remark(
            'rotating == "outer" and V != 1',
            "the outer ring rotates, so the radial load is multiplied by V = {V}; ISO 281:2007 and "
            "SKF have no such factor, and --set equivalent-load.V_outer=1 leaves it out",
        ),
    ],
    quirks={
        "branches:X": "The standard's rounded X, Y and e meet only within about 1 %",
        **bearing.FLAT,
    },
    examples=[
        Example(
            inputs={"F_r": 2500, "F_a": 1000, "C_0": 17900, "f0": 14},
            expect="3070 N",
            tolerance=0.002,
            source="NSK, Rolling Bearings, 5.7, example 3",
        ),
        Example(
            inputs={"F_r": 3500, "F_a": 1000, "C_0": 24000, "f0": 13.2},
            expect="3780 N",
            tolerance=0.002,
            source="Koyo, BS004, example 2",
        ),
    ],
)
