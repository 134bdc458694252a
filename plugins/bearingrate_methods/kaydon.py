"""Kaydon's rating of thin-section ball bearings, from contact stress and stress cycles."""

from bearingrate import (
    Case,
    Claim,
    Derivation,
    Example,
    Input,
    Limit,
    Method,
    Move,
    Step,
    Table,
    contact,
    hookimpl,
)

from .iso281 import RADIAL, ROOS_HANSEN, SECTION

_KC040 = {"Z": 35, "D_w": 0.1875, "D_p": 4.375, "f_o": 0.548, "rows": 1}
_KG400 = {"Z": 123, "D_w": 0.5, "D_p": 41, "f_o": 0.532, "rows": 1}

KAYDON = Method(
    id="kaydon",
    title="Kaydon's dynamic capacity of thin-section ball bearings",
    source=f"{ROOS_HANSEN}, Eqs. 8 to 15",
    groups=["modern"],
    applies_to=["deep-groove-ball", "angular-contact-ball"],
    inputs={
        "rows": Input("rows"),
        "Z": Input("elements_per_row"),
        "D_w": Input("element_diameter", "in"),
        "D_p": Input("pitch_diameter", "in"),
        "alpha": Input("contact_angle", "deg"),
        "f_i": Input("inner_groove_ratio"),
        "f_o": Input("outer_groove_ratio"),
        "bore": Input("bore", "in"),
        "outside": Input("outside_diameter", "in"),
        "clearance": Input("clearance", "in"),
    },
    functions=contact.FUNCTIONS,
    tables={
        "mounted": Table(
            description="the mounted clearance that S allows for, by pitch diameter, in inches",
            points=[(4.375, 0.0016), (41, 0.0072)],
            holds="both",
            trend="rising",
        )
    },
    steps={
        "gamma": "D_w * cos(alpha) / D_p",
        "E": Step("29e6 / (2 * (1 - 0.25^2))", "psi", "contact modulus"),
        "Q_1": Step(1, "lbf", "trial load"),
        "sigma_1": Step(
            "point_mean_stress(Q_1, 2 / (D_w * (1 + gamma)), (2 - 1 / f_o) / D_w, E)",
            "psi",
            "mean stress in the outer race under it",
        ),
        "Q_max": Step("Q_1 * (262500 / sigma_1)^3", "lbf", "ball load for 1e8 stress cycles"),
        "S": Step("0.02674 * D_p + 5.2599", description="load distribution factor, Eq. 15"),
        "f": Step("Z / 2 * (1 - gamma)", description="stress cycles per revolution, Eq. 9"),
        "i": Step("rows", description="rows of contact"),
        "lambda": Step(1, description="stress factor"),
        **SECTION,
    },
    rating=Step("Q_max * Z * i^0.7 * cos(alpha) / S * (100 / f)^(1/3) * lambda", "lbf"),
    cases=[Case(applies_to=["four-point-ball"], steps={"i": "2 * rows", "lambda": "0.90 / 0.95"})],
    basis="iso",
    exponent=3,
    limits=[
        Limit("thin-section", "by_bore < 1/4 and by_ball <= 2", "For thin-section bearings only"),
        Limit("size", "1 <= D_p <= 41", "The paper covers pitch diameters of 1 to 41 in"),
        Limit("clearance", "0 <= clearance <= mounted(D_p)", "For standard clearance, not preload"),
        Limit(
            "grooves",
            "0.53 <= f_i <= 0.56 and 0.53 <= f_o <= 0.56",
            "For grooves like those that the paper's Table 2 implies",
        ),
        Limit("one-row", "rows == 1", "For bearings with one row of balls"),
        RADIAL,
    ],
    assumptions=["the bearing is as well made as Kaydon's Catalog 300, which the formula is for"],
    empirical={
        "262500": "life tests of one size of Kaydon's bearings",
        "S": "a line through the load distributions of two bearings with standard clearance",
        "mounted": "the clearances of those two bearings",
        "E": "the ball loads that the paper prints",
        "lambda": "Lundberg and Palmgren's reduction factors",
        "exponent": "Lundberg and Palmgren's life law, which is taken over",
    },
    notes=[
        "Eq. 8 is misprinted with Z^0.7 for Z * i^0.7.",
        "The paper gives no elastic constants. 29e6 psi and a Poisson's ratio of 0.25 reproduce "
        "its ball loads.",
        "The stress of 262,500 psi is fitted to tests of one size of Kaydon's own bearings. Other "
        "makers' bearings of that size lasted a third as long or less.",
    ],
    examples=[
        *(
            Example(
                inputs={**bearing, "alpha": alpha},
                type=kind,
                step=step,
                expect=expect,
                tolerance=0.001,
                source=source,
            )
            for bearing, kind, alpha, step, expect, source in [
                (_KC040, None, 0, "Q_max", "90.87 lbf", "Eq. 14"),
                (_KC040, None, 0, "rating", "1073 lbf", "Eq. 7"),
                (_KG400, None, 0, "Q_max", "801.23 lbf", "KG400CP0"),
                (_KG400, None, 0, "rating", "18307 lbf", "KG400CP0"),
                (_KC040, "four-point-ball", 30, "rating", "1417 lbf", "KC040XP0"),
            ]
        ),
        Example(
            inputs={"bore": "4 in", "outside": "4.75 in"},
            step="section",
            expect=0.375,
            source="KC040CP0",
        ),
    ],
    claims=[
        Claim(
            id="equation-5",
            title="Hours for a million revolutions at 1 rpm",
            statement="16667 = 10^6 / 60",
            rounded="16667",
        ),
        Claim(
            id="equation-15-slope",
            title="S through two bearings",
            statement="0.02674 = (6.3562 - 5.3769) / (41 - 4.375)",
            rounded="0.02674",
        ),
        Claim(
            id="equation-15-intercept",
            title="S through KC040CP0",
            statement="5.2599 = 5.3769 - 0.02674 * 4.375",
            rounded="5.2599",
        ),
    ],
    derivations=[
        Derivation(
            id="equation-8",
            title="Eq. 8, from the life equation and Stribeck's",
            symbols={"P_r": "radial load for 1e8 stress cycles", "L_10": "life in revolutions"},
            premises=[
                "rating = P_r * (L_10 / 10^6)^(1/3) * i^0.7 * lambda",
                "L_10 = 10^8 / f",
                "P_r = Q_max * Z * cos(alpha) / S",
            ],
            steps=[Move(substitute=["L_10", "P_r"])],
        )
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [KAYDON]
