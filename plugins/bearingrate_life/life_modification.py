"""The life modification factor of ISO 281."""

from bearingrate import RADIAL_BALL, RADIAL_ROLLER, Case, Example, Input, Limit, Remark, Rule, Step

from ._sources import ISO_281

_FATIGUE_LIMIT, _UNCAPPED = "fatigue load limit", "a_ISO before its cap"
_BALLS = {
    "C_u": Step(
        "C_u_own if known(C_u_own) else C_0 / 22 * (100 / max(D_pw, 100))^0.5", "N", _FATIGUE_LIMIT
    ),
    "c": "2.2649 if kappa_used < 0.4 else 1.9987",
    "bracket": "1 - max(0, 2.5671 - c / kappa_used^k)^0.83 * x_used^(1/3)",
    "uncapped": Step("0.1 * max(bracket, 0.01)^-9.3", description=_UNCAPPED),
}
_ROLLERS = {
    "C_u": Step(
        "C_u_own if known(C_u_own) else C_0 / 8.2 * (100 / max(D_pw, 100))^0.3", "N", _FATIGUE_LIMIT
    ),
    "c": "1.3993 if kappa_used < 0.4 else 1.2348",
    "bracket": "1 - max(0, 1.5859 - c / kappa_used^k) * x_used^0.4",
    "uncapped": Step("0.1 * max(bracket, 0.01)^-9.185", description=_UNCAPPED),
}

LIFE_MODIFICATION = Rule(
    id="life-modification",
    kind="factor",
    scales="life",
    only_with=["viscosity", "contamination"],
    title="The life modification factor a_ISO, for lubrication and contamination",
    source=ISO_281,
    inputs={
        "P": Input("equivalent_load", "N"),
        "kappa": Input("viscosity_ratio"),
        "e_C": Input("contamination"),
        "D_pw": Input("pitch_diameter", "mm"),
        "C_0": Input("static_rating", "N"),
        "C_u_own": Input("fatigue_limit", "N", optional=True),
    },
    steps={
        "kappa_used": Step("min(max(kappa, 0.1), 4)", description="viscosity ratio, in its range"),
        "k": "0.054381 if kappa_used < 0.4 else 0.19087 if kappa_used < 1 else 0.071739",
        "x": Step("e_C * C_u / P", description="the contaminated fatigue limit over the load"),
        "x_used": "min(x, 5)",
        "a_ISO": Step("min(uncapped, 50)", description="life modification factor"),
    },
    result="a_ISO",
    cases=[
        Case(applies_to=RADIAL_BALL, steps=_BALLS),
        Case(applies_to=["thrust-ball"], steps={**_BALLS, "x_used": "min(x, 5) / 3"}),
        Case(applies_to=[*RADIAL_ROLLER, "crossed-roller"], steps=_ROLLERS),
        Case(applies_to=["thrust-roller"], steps={**_ROLLERS, "x_used": "min(x, 5) / 2.5"}),
    ],
    limits=[
        Limit(
            "thin-film",
            "kappa >= 0.1",
            "The method does not apply to so thin a film",
            severity="error",
        ),
        Limit("thick-film", "kappa <= 4", "A viscosity ratio above 4 is taken as 4"),
        Limit(
            "light-load",
            "x <= 5",
            "So light a load gets no more credit than at the end of the chart",
        ),
        Limit("cap", "a_ISO < 50", "The life modification factor is capped"),
        Limit(
            "contamination",
            "0 <= e_C <= 1",
            "The contamination factor runs from 0 to 1",
            severity="error",
        ),
    ],
    remarks=[
        Remark(
            "not known(C_u_own)", "the fatigue limit is estimated from the static rating, as {C_u}"
        )
    ],
    notes=[
        "The standard leaves open whether e_C C_u / P is capped; capping it is the safe reading.",
        "For large ball bearings its simplified C_u prints the exponent 0.3, and its detailed one "
        "0.5. Catalogues bear out 0.5.",
    ],
    examples=[
        Example(
            inputs={"P": 3783, "kappa": 0.9198, "e_C": 0.5, "C_u_own": 1850},
            expect=7.7,
            tolerance=0.01,
            source="Koyo, BS004, example 3",
        )
    ],
)
