"""The basic dynamic load rating of ISO 281:2007, clause by clause. Units are N and mm.

The standard prints fc as tables. Here it comes from the closed forms that regenerate them.
"""

from bearingrate import Case, Claim, Input, Limit, Method, Step, Table, hookimpl

from . import _fatigue_theory as theory
from ._examples import read_examples

ROOS_HANSEN = "Roos and Hansen, Not All Thin-Section Bearings Are Created Equal"

# Clause 4: symbols, with the terms and limits that several clauses use

SYMBOLS = {
    "i": Input("rows"),
    "Z": Input("elements_per_row"),
    "D_w": Input("element_diameter", "mm"),
    "L_we": Input("roller_length", "mm"),
    "D_pw": Input("pitch_diameter", "mm"),
    "alpha": Input("contact_angle", "deg"),
    "inner_groove": Input("inner_groove_ratio"),
    "outer_groove": Input("outer_groove_ratio"),
    "bore": Input("bore", "mm"),
    "outside": Input("outside_diameter", "mm"),
    "clearance": Input("clearance", "mm"),
    "arrangement": Input("arrangement"),
    "bearings": Input("bearings_in_set"),
    "type": Input("type"),
    "wound": Input("wound_rollers", description="wound"),
}
_BM = "rating factor for today's steel"

GAMMA = Step("D_w * cos(alpha) / D_pw", description="gamma")
_THRUST_GAMMA = Step("D_w / D_pw * (cos(alpha) if alpha < 90 deg else 1)", description="gamma")
TANDEM = Step('bearings if arrangement == "tandem" else 1', description="bearings in tandem")
_ROWS = Step("i * bearings / tandem", description="rows; a pair counts as one bearing of two")
SECTION = {
    "section": Step("(outside - bore) / 2", description="radial section"),
    "by_bore": Step("section / bore", description="section over bore"),
    "by_ball": Step("section / D_w", description="section over ball diameter"),
}

RADIAL = Limit(
    "contact-angle", "alpha <= 45 deg", "A radial bearing has an angle of at most 45 deg"
)
THRUST = Limit(
    "contact-angle", "alpha >= 45 deg", "A thrust bearing has an angle of at least 45 deg"
)
ONE_WAY = Limit("thrust-rows", "i == 1", "All rows are taken as alike, and loaded in one direction")
BEYOND_TABLE = "Beyond the range of the standard's table"
WIDER_INNER = "A wider inner groove rates lower"
WIDER_OUTER = "A wider outer groove rates lower"

# Clause 5.1: radial ball bearings

BALL_RATING = Step("bm * fc * layout * Z^(2/3) * size", "N")
BALL_SIZE = Step("D_w^1.8 if D_w <= 25.4 else 3.647 * D_w^1.4", description="ball size term")
_BALL_BM = Step(1.3, description=_BM)
_GROOVED_BM = Step("1.1 if slot else 1.3", description=_BM)

# fc is Roos and Hansen's Eq. 3, with (1 - gamma) for their misprinted (1 - lambda).
BALL_STEPS = {
    "gamma": GAMMA,
    **SECTION,
    "fit_i": Step("(2 * f_i - 1) / f_i", description="curvature across the inner contact"),
    "fit_e": Step("(2 * f_e - 1) / f_e", description="curvature across the outer contact"),
    "T": Step(
        "t * ((1 - gamma) / (1 + gamma))^1.72 * (fit_e / fit_i)^0.41",
        description="capacity of the inner ring over that of the outer",
    ),
    "shape": Step(
        "gamma^0.3 * (1 - gamma)^1.39 / (1 + gamma)^(1/3)", description="size of the ring"
    ),
    "fc": Step(
        "9.80665 * A * lambda * (2 / fit_i)^0.41 * shape * (1 + T^(10/3))^-0.3",
        description="geometry factor, for N and mm",
    ),
    "A": Step(4.1, description="material constant, for kgf and mm"),
    "t": Step(1.04, description="factor for the ring that stands still"),
    "tandem": TANDEM,
    "rows": _ROWS,
    "layout": Step("tandem^0.7 * (rows * cos(alpha))^0.7", description="rows and contact angle"),
}
REDUCTION = Step("0.95 if rows == 1 else 0.90", description="reduction factor")
SELF_ALIGNING = {"f_e": Step("0.5 * (1 / gamma + 1)", description="a sphere"), "lambda": Step(1)}
NO_OUTER_GROOVE = {"fit_e": Step(2, description="no outer groove"), "lambda": Step(0.95)}

_INNER_GROOVE = Limit("inner-groove", "inner_groove <= 0.52", WIDER_INNER)
_OUTER_GROOVE = Limit("outer-groove", "outer_groove <= 0.53", WIDER_OUTER)
NOMINAL_CLEARANCE = Limit(
    "clearance", "clearance == 0", "Assumes no clearance and no preload once mounted", ROOS_HANSEN
)
NOT_FOUR_POINT = Limit(
    "four-point",
    'type != "four-point-ball"',
    "Four-point contact is not covered, and is rated here as angular contact",
    ROOS_HANSEN,
)
_RADIAL_BALL_LIMITS = [
    Limit("gamma", "0.01 <= gamma <= 0.4", BEYOND_TABLE),
    RADIAL,
    # Roos and Hansen say less than two balls, but their own bearings have a section of exactly two.
    Limit(
        "thin-section",
        "not (by_bore < 1/4 and by_ball <= 2)",
        "Not for thin-section bearings",
        ROOS_HANSEN,
    ),
    NOMINAL_CLEARANCE,
]

# The columns of the table of fc. They were computed for f_e = 0.52, though 0.53 is allowed.
RADIAL_BALL_CASES = [
    Case(
        applies_to=["deep-groove-ball"],
        steps={"f_i": 0.52, "f_e": 0.52, "lambda": REDUCTION, "bm": _GROOVED_BM},
        limits=[_INNER_GROOVE, _OUTER_GROOVE, *_RADIAL_BALL_LIMITS],
    ),
    Case(
        applies_to=["angular-contact-ball", "four-point-ball"],
        steps={
            "f_i": 0.52,
            "f_e": 0.52,
            "lambda": 0.95,
            "bm": _GROOVED_BM,
            "contacts_counted": Step(1, description="rows of contact counted for a row of balls"),
        },
        limits=[_INNER_GROOVE, _OUTER_GROOVE, *_RADIAL_BALL_LIMITS, NOT_FOUR_POINT],
    ),
    Case(
        applies_to=["self-aligning-ball"],
        steps={"f_i": 0.53, **SELF_ALIGNING},
        limits=[Limit("inner-groove", "inner_groove <= 0.53", WIDER_INNER), *_RADIAL_BALL_LIMITS],
    ),
    Case(
        applies_to=["separable-ball"],
        steps={"f_i": 0.52, **NO_OUTER_GROOVE},
        limits=[_INNER_GROOVE, *_RADIAL_BALL_LIMITS],
    ),
]

# Clause 6.1: thrust ball bearings. The rating, bm and fc are those of 5.1, with these terms.

THRUST_BALL_CASE = Case(
    applies_to=["thrust-ball"],
    steps={
        # The table of fc was computed for 0.535, though 0.54 is allowed.
        "f_i": 0.535,
        "f_e": 0.535,
        "lambda": "0.90 * (1 - sin(alpha) / 3)",
        "A": 10,
        "gamma": _THRUST_GAMMA,
        "T": "((1 - gamma) / (1 + gamma))^1.72 if alpha < 90 deg else 1",
        "shape": "gamma^0.3 * (1 - gamma)^1.39 / (1 + gamma)^(1/3) "
        "if alpha < 90 deg else gamma^0.3",
        "layout": "(tandem * i)^0.7 * (cos(alpha)^0.7 * tan(alpha) if alpha < 90 else 1)",
    },
    limits=[
        Limit("inner-groove", "inner_groove <= 0.54", WIDER_INNER),
        Limit("outer-groove", "outer_groove <= 0.54", WIDER_OUTER),
        Limit(
            "gamma",
            "0.01 <= gamma <= "
            "(0.3 if alpha <= 45 else 0.2 if alpha <= 60 else 0.1 if alpha < 90 else 0.35)",
            BEYOND_TABLE,
        ),
        THRUST,
        ONE_WAY,
    ],
    assumptions=["the rating is an axial load"],
)

# Clause 7.1: radial roller bearings

_ROLLER_RATING = Step("bm * fc * layout * Z^(3/4) * D_w^(29/27)", "N")
_RADIAL_ROLLER_STEPS = {
    "rating": _ROLLER_RATING,
    "layout": "(tandem * rows * L_we * cos(alpha))^(7/9)",
    "fc": "207.9 * 0.83 * gamma^(2/9) * (1 - gamma)^(29/27) / (1 + gamma)^(1/4) "
    "* (1 + T^(9/2))^(-2/9)",
    "T": "1.04 * ((1 - gamma) / (1 + gamma))^(143/108)",
}

_SHORT_ROLLERS = Limit(
    "roller-length", "L_we / D_w <= 2.5", "Rollers over 2.5 diameters long rate lower"
)
SOLID_ROLLERS = Limit("solid-rollers", "not wound", "For solid rollers only")
_RADIAL_ROLLER_LIMITS = [
    Limit("gamma", "0.01 <= gamma <= 0.3", BEYOND_TABLE),
    RADIAL,
    _SHORT_ROLLERS,
    SOLID_ROLLERS,
]

# The rows of the table of bm.
_RADIAL_ROLLER_CASES = [
    Case(
        applies_to=["cylindrical-roller", "tapered-roller"],
        steps={"bm": Step("1.1", description=_BM), **_RADIAL_ROLLER_STEPS},
        limits=_RADIAL_ROLLER_LIMITS,
        exponent="10/3",
    ),
    Case(
        applies_to=["needle-roller"],
        steps={"bm": Step("1.0 if cup else 1.1", description=_BM), **_RADIAL_ROLLER_STEPS},
        limits=_RADIAL_ROLLER_LIMITS,
        exponent="10/3",
    ),
    Case(
        applies_to=["spherical-roller"],
        steps={"bm": Step("1.15", description=_BM), **_RADIAL_ROLLER_STEPS},
        limits=_RADIAL_ROLLER_LIMITS,
        exponent="10/3",
    ),
]

# Clause 8.1: thrust roller bearings

_THRUST_BM = Table(
    description="bm of thrust roller bearings",
    entries={"cylindrical": 1.0, "tapered": 1.1, "spherical": 1.15},
)
_THRUST_ROLLER_CASE = Case(
    applies_to=["thrust-roller"],
    steps={
        "rating": _ROLLER_RATING,
        "bm": "thrust_bm(rollers)",
        "layout": "(tandem * i * L_we)^(7/9) "
        "* (cos(alpha)^(7/9) * tan(alpha) if alpha < 90 deg else 1)",
        "fc": "0.73 * (1 - 0.15 * sin(column)) * gamma^(2/9) * shape",
        "column": Step(
            "50 if alpha < 60 else 65 if alpha < 75 else 80 if alpha < 90 else 90",
            "deg",
            "the angle whose column of the table serves",
        ),
        "gamma": _THRUST_GAMMA,
        "shape": "551.13373 * (1 - gamma)^(29/27) / (1 + gamma)^(1/4) * (1 + T^(9/2))^(-2/9) "
        "if alpha < 90 deg else 472.45388",
        "T": "((1 - gamma) / (1 + gamma))^(143/108)",
    },
    limits=[
        Limit(
            "gamma",
            "0.01 <= gamma <= "
            "(0.26 if alpha < 60 else 0.2 if alpha < 75 else 0.15 if alpha < 90 else 0.3)",
            BEYOND_TABLE,
        ),
        THRUST,
        ONE_WAY,
        _SHORT_ROLLERS,
        SOLID_ROLLERS,
    ],
    exponent="10/3",
    assumptions=["the rating is an axial load"],
)

EXAMPLES = read_examples("iso281.examples.toml")

ISO_281 = Method(
    id="iso281",
    title="ISO 281 basic dynamic load rating",
    source="ISO 281:2007, from its adoption GOST 18855-2013, which is the one source for bm other "
    "than the 1.3 of radial ball bearings, and for tandem sets",
    groups=["modern", "standard"],
    inputs={
        **SYMBOLS,
        "slot": Input("filling_slot", default=False),
        "cup": Input("drawn_cup", default=False),
        "rollers": Input("roller_shape", default="cylindrical"),
    },
    tables={"thrust_bm": _THRUST_BM},
    steps={**BALL_STEPS, "bm": _BALL_BM, "size": BALL_SIZE},
    rating=BALL_RATING,
    cases=[*RADIAL_BALL_CASES, THRUST_BALL_CASE, *_RADIAL_ROLLER_CASES, _THRUST_ROLLER_CASE],
    constant="bm",
    basis="iso",
    exponent=3,
    notes=[
        "fc comes from the closed forms behind the standard's tables, and not from the tables.",
        "The factors are maxima. Edge stress or poor guidance of the rollers lowers them.",
        "Ask the maker when the load exceeds half of this rating, or the static rating.",
    ],
    quirks={"branches:column": "The standard has one column of fc for each range of angles"},
    empirical={
        "bm": "life tests of bearings of today's steel and make",
        **theory.BALL_FITS,
        "3.647": "the formula for smaller balls, at 1 in",
        "207.9": "life tests of roller bearings",
        "551.13373": "the same tests, for thrust bearings",
        "472.45388": "the same tests, for thrust bearings at 90 deg",
        "0.83": "an allowance for edge stress and for the guidance of rollers",
        "0.73": "that allowance, in thrust bearings",
        "0.15": "an allowance for sliding, which grows with the contact angle",
        "exponent": "10/3 for rollers is a compromise between the 3 of points and the 4 of lines",
    },
    derivations=[*theory.BALLS_IN_NEWTONS, *theory.ROLLERS],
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
        *EXAMPLES["annex"],
        *EXAMPLES["radial-ball-fc"],
        *EXAMPLES["thrust-ball-fc"],
        *EXAMPLES["roller-fc"],
        *EXAMPLES["ball-sets"],
        *EXAMPLES["roller-sets"],
        *EXAMPLES["section"],
        *EXAMPLES["contacts"],
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [ISO_281]
