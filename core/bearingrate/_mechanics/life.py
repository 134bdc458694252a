"""Bearing life: the basic rating life, its modification for lubrication, and duty cycles."""

from .._model.bearing_types import BALL, RADIAL_BALL, RADIAL_ROLLER, ROLLER
from .._rules.declaration import Case, Example, Input, Limit, Parameter, Step
from .._rules.dispersion import RELIABILITY
from .._rules.formula import Formula
from .._rules.table import Table
from .materials import MATERIALS
from .solvers import TOTAL

_ISO = "ISO 281:2007, from GOST 18855-2013"
_LECTURE = "the lecture Rolling Element Bearings"
_LOAD = Input(unit="N", description="equivalent dynamic load")
_RATING = Input(unit="N", description="dynamic rating, for a million revolutions at L10")
_EXPONENT = Input(description="load-life exponent")
_SPEED = Input("speed", "rpm")
_STATIC = Input("static_rating", "N")

# Design lives in hours, from the lecture.
DESIGN_LIVES = {
    "domestic-appliance": (1_000, 2_000),
    "aircraft-engine": (1_000, 4_000),
    "automotive": (1_500, 5_000),
    "agricultural": (3_000, 6_000),
    **dict.fromkeys(("elevator", "industrial-fan", "gearing"), (8_000, 15_000)),
    **dict.fromkeys(
        ("electric-motor", "industrial-blower", "general-industrial"), (20_000, 30_000)
    ),
    **dict.fromkeys(("pump", "compressor"), (40_000, 60_000)),
    "continuous-critical": (100_000, 200_000),
}

# The low ends of the standard's ranges of e_C, for pitch diameters below 100 mm and from 100 up.
CLEANLINESS = {
    "extreme-cleanliness": (1, 1),
    "high-cleanliness": (0.6, 0.8),
    "normal-cleanliness": (0.5, 0.6),
    "slight-contamination": (0.3, 0.4),
    "typical-contamination": (0.1, 0.2),
    "severe-contamination": (0, 0),
}

RATING_LIFE = Formula(
    id="rating-life",
    title="The basic rating life",
    source=f"{_ISO}; the speed and life factors are from {_LECTURE}",
    inputs={"C": _RATING, "P": _LOAD, "p": _EXPONENT, "n": _SPEED, "C_0": _STATIC},
    steps={
        "L10": Step("10^6 * (C / P)^p", "rev", "life in revolutions"),
        "L10h": Step("L10 / (60 * n)", "h", "life in hours"),
        "f_n": Step("(100 / (3 * n))^(1 / p)", description="speed factor"),
        "f_h": Step("f_n * C / P", description="life factor"),
    },
    limits=[
        Limit("half-rating", "P <= C / 2", "Above half the rating, ask the maker"),
        Limit("static-rating", "P <= C_0", "Above the static rating, ask the maker"),
    ],
    examples=[
        Example(
            inputs={"C": "8000 lbf", "P": "4000 lbf", "p": 3},
            step="L10",
            expect="8e6 rev",
            source=_LECTURE,
        ),
        Example(
            inputs={"C": 29100, "P": 2500, "p": 3, "n": 900},
            step="L10h",
            expect="29000 h",
            tolerance=0.01,
            source="NSK, Rolling Bearings, 5.7, example 1",
        ),
        Example(
            inputs={"p": 3, "n": 500}, step="f_n", expect=0.41, tolerance=0.015, source=_LECTURE
        ),
    ],
)

DUTY_CYCLE = Formula(
    id="duty-cycle",
    title="The mean load and speed of a duty cycle, with a row for each of its steps",
    source=f"{_LECTURE}; Tata, Ball Bearing Design and Applications (2011)",
    inputs={
        "P": Input(unit="N", description="equivalent dynamic load", signed=True),
        "n": Input(unit="rpm", description="speed", signed=True),
        "t": Input(description="time, in any one unit"),
        "p": _EXPONENT,
        "a": Input(description="life modification factor", default=1),
    },
    functions=[TOTAL],
    steps={
        "damage": "n * t * (P / total(P))^p",
        "P_m": Step("total(P) * (total(damage) / total(n * t))^(1 / p)", "N", "mean load"),
        "n_m": Step("total(n * t) / total(t)", "rpm", "mean speed"),
        "a_m": Step("total(damage) / total(damage / a)", description="mean modification factor"),
    },
)


def _a_iso(types: tuple[str, ...], divisor: float, ball: bool) -> Case:
    constants = (2.2649, 1.9987) if ball else (1.3993, 1.2348)
    film = (
        "(max(0, 2.5671 - c / kappa_used^k))^0.83" if ball else "max(0, 1.5859 - c / kappa_used^k)"
    )
    over, power, size = (
        ("1/3", 9.3, "22 * (100 / max(D_pw, 100))^0.5")
        if ball
        else ("0.4", 9.185, "8.2 * (100 / max(D_pw, 100))^0.3")
    )
    return Case(
        applies_to=types,
        steps={
            "C_u": Step(f"C_u_own if known(C_u_own) else C_0 / {size}", "N", "fatigue load limit"),
            "c": f"{constants[0]} if kappa_used < 0.4 else {constants[1]}",
            "bracket": f"1 - {film} * (min(x, 5) / {divisor})^({over})",
            "uncapped": Step(
                f"0.1 * max(bracket, 0.01)^-{power}", description="a_ISO before its cap"
            ),
        },
    )


REQUIRED_VISCOSITY = Formula(
    id="required-viscosity",
    title="The viscosity that a bearing needs at its running temperature",
    source=_ISO,
    inputs={"n": _SPEED, "D_pw": Input("pitch_diameter", "mm")},
    steps={
        "nu_1": Step(
            "(45000 * n^-0.83 if n < 1000 else 4500 * n^-0.5) * D_pw^-0.5",
            "mm^2/s",
            "reference viscosity",
        )
    },
    quirks={"branches:nu_1": "The standard's two lines differ by 2.3 % at 1,000 rpm"},
)

MODIFIED_LIFE = Formula(
    id="life-modification",
    title="The life modification factor a_ISO, for lubrication and contamination",
    source=_ISO,
    inputs={
        "P": _LOAD,
        "kappa": Input(description="viscosity over the required viscosity"),
        "e_C": Input(description="contamination factor", signed=True),
        "D_pw": Input("pitch_diameter", "mm"),
        "C_0": _STATIC,
        "C_u_own": Input("fatigue_limit", "N", optional=True),
    },
    steps={
        "kappa_used": "min(max(kappa, 0.1), 4)",
        "k": "0.054381 if kappa_used < 0.4 else 0.19087 if kappa_used < 1 else 0.071739",
        "x": Step("e_C * C_u / P", description="e_C C_u / P"),
        "a_ISO": Step("min(uncapped, 50)", description="life modification factor"),
    },
    cases=[
        _a_iso(RADIAL_BALL, 1, ball=True),
        _a_iso(("thrust-ball",), 3, ball=True),
        _a_iso(RADIAL_ROLLER, 1, ball=False),
        _a_iso(("thrust-roller",), 2.5, ball=False),
    ],
    limits=[
        Limit(
            "thin-film",
            "kappa >= 0.1",
            "The method does not apply to so thin a film",
            severity="error",
        ),
        Limit("thick-film", "kappa <= 4", "A viscosity ratio above 4 is taken as 4"),
        Limit("light-load", "x <= 5", "e_C C_u / P above 5 is taken as 5"),
        Limit("cap", "a_ISO < 50", "a_ISO is capped at 50"),
        Limit("contamination", "0 <= e_C <= 1", "e_C runs from 0 to 1", severity="error"),
    ],
    notes=[
        "The standard leaves open whether e_C C_u / P is capped; capping it is the safe reading.",
        "For large ball bearings its simplified C_u prints the exponent 0.3, and its detailed one "
        "0.5. Catalogues bear out 0.5.",
    ],
    examples=[
        Example(
            inputs={"P": 3783, "kappa": 0.9198, "e_C": 0.5, "C_u_own": 1850},
            step="a_ISO",
            expect=7.7,
            tolerance=0.01,
            source="Koyo, BS004, example 3",
        )
    ],
)


def _walther(viscosity: str) -> str:
    z = f"{viscosity} + 0.7 + exp(-1.47 - 1.84 * {viscosity} - 0.51 * {viscosity}^2)"
    return f"log10(log10({z}))"


VISCOSITY = Formula(
    id="viscosity",
    title="An oil's viscosity at a temperature, from two known points",
    source="ASTM D341, from programs that implement it",
    inputs={
        **{f"nu_{k}": Input(unit="mm^2/s", description=f"viscosity at T_{k}") for k in "ab"},
        **{f"T_{k}": Input(unit="degC", description="a temperature", signed=True) for k in "ab"},
        "T": Input(unit="degC", description="running temperature", signed=True),
    },
    steps={
        "unit": Step(1, "mm^2/s"),
        "u_a": "nu_a / unit",
        "u_b": "nu_b / unit",
        "W_a": _walther("u_a"),
        "W_b": _walther("u_b"),
        "along": "ln((T + 273.15) / (T_a + 273.15)) / ln((T_b + 273.15) / (T_a + 273.15))",
        "z": "10^10^(W_a + along * (W_b - W_a)) - 0.7",
        "nu": Step(
            "unit * (z - exp(-0.7487 - 3.295 * z + 0.6119 * z^2 - 0.3193 * z^3))",
            "mm^2/s",
            "viscosity",
        ),
    },
    limits=[
        Limit(
            "oil",
            "(nu_a - nu_b) * (T_b - T_a) > 0",
            "An oil is thinner at the higher of two temperatures",
            severity="error",
        ),
        Limit(
            "oil-range",
            "-1 <= along <= 2",
            "The viscosity is extrapolated far beyond the two points",
        ),
    ],
)

TEMPERATURE = Formula(
    id="temperature",
    title="The highest running temperature of a bearing's material",
    source=f"{_LECTURE}; Tata, Ball Bearing Design and Applications (2011)",
    inputs={"T": Input(unit="degC", description="temperature", signed=True)},
    parameters={"material": Parameter("52100", description="material", choices=MATERIALS)},
    tables={
        "hottest": Table(
            description="highest temperature in degC",
            entries={n: m.hottest for n, m in MATERIALS.items()},
        )
    },
    steps={"T_max": Step("hottest(material)", "degC", "the material's highest")},
    limits=[
        Limit("temperature", "T <= T_max", "Too hot for the material", severity="error"),
        Limit(
            "stabilised",
            'T <= 149 or material != "52100"',
            "Above 300 F, 52100 steel must be heat stabilised",
        ),
    ],
)

SYSTEM_LIFE = Formula(
    id="system-life",
    title="The life until either of two bearings fails",
    source="NTN, Ball and Roller Bearings",
    inputs={f"L_{k}": Input(unit="h", description=f"life of bearing {k}") for k in (1, 2)},
    steps={"L": Step("L_1 * (1 + (L_1 / L_2)^e)^(-1 / e)", "h", "life of the two")},
    cases=[
        Case(applies_to=BALL, steps={"e": Step("10/9", description="Weibull slope")}),
        Case(applies_to=ROLLER, steps={"e": Step("9/8", description="Weibull slope")}),
    ],
    examples=[
        Example(
            type="tapered-roller",
            inputs={"L_1": 1900, "L_2": 7550},
            step="L",
            expect="1600 h",
            source="example 4",
        )
    ],
)

FORMULAS = (
    RATING_LIFE,
    RELIABILITY,
    DUTY_CYCLE,
    REQUIRED_VISCOSITY,
    MODIFIED_LIFE,
    VISCOSITY,
    TEMPERATURE,
    SYSTEM_LIFE,
)
