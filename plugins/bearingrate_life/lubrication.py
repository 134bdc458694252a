"""The oil's viscosity, the viscosity that a bearing needs, and the levels of contamination."""

from bearingrate import Example, Input, Limit, Remark, Rule, Step, Table

from ._sources import ISO_281

REQUIRED_VISCOSITY = Rule(
    id="required-viscosity",
    kind="load",
    gives="required-viscosity",
    title="The viscosity that a bearing needs at its running temperature",
    source=ISO_281,
    inputs={"n": Input("speed", "rpm"), "D_pw": Input("pitch_diameter", "mm")},
    steps={
        "nu_1": Step(
            "(45000 * n^-0.83 if n < 1000 else 4500 * n^-0.5) * D_pw^-0.5",
            "mm^2/s",
            "reference viscosity",
        )
    },
    result=Step("nu_1", "mm^2/s"),
    quirks={"branches:nu_1": "The standard's two lines differ by 2.3 % at 1,000 rpm"},
)

VISCOSITY = Rule(
    id="viscosity",
    kind="load",
    gives="viscosity",
    only_with=["viscosity_a"],
    title="An oil's viscosity at a temperature, from two known points",
    source="ASTM D341, from programs that implement it",
    inputs={
        "nu_a": Input("viscosity_a", "mm^2/s"),
        "nu_b": Input("viscosity_b", "mm^2/s"),
        "T_a": Input("temperature_a", "degC"),
        "T_b": Input("temperature_b", "degC"),
        "T": Input("temperature", "degC"),
    },
    steps={
        "unit": Step(1, "mm^2/s"),
        "u_a": "nu_a / unit",
        "u_b": "nu_b / unit",
        "W_a": "log10(log10(u_a + 0.7 + exp(-1.47 - 1.84 * u_a - 0.51 * u_a^2)))",
        "W_b": "log10(log10(u_b + 0.7 + exp(-1.47 - 1.84 * u_b - 0.51 * u_b^2)))",
        "along": Step(
            "ln((T + 273.15) / (T_a + 273.15)) / ln((T_b + 273.15) / (T_a + 273.15))",
            description="the temperature's place, with the two points at 0 and 1",
        ),
        "z": "10^10^(W_a + along * (W_b - W_a)) - 0.7",
        "nu": Step(
            "unit * (z - exp(-0.7487 - 3.295 * z + 0.6119 * z^2 - 0.3193 * z^3))",
            "mm^2/s",
            "viscosity",
        ),
    },
    result=Step("nu", "mm^2/s"),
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

# The low ends of the standard's ranges of e_C, for pitch diameters below 100 mm and from 100 up.
_LEVELS = {
    "extreme-cleanliness": (1, 1),
    "high-cleanliness": (0.6, 0.8),
    "normal-cleanliness": (0.5, 0.6),
    "slight-contamination": (0.3, 0.4),
    "typical-contamination": (0.1, 0.2),
    "severe-contamination": (0, 0),
}

CLEANLINESS = Rule(
    id="cleanliness",
    kind="load",
    gives="contamination",
    only_with=["cleanliness"],
    title="The contamination factor e_C of a level of cleanliness",
    source=ISO_281,
    inputs={"level": Input("cleanliness", choices=_LEVELS), "D_pw": Input("pitch_diameter", "mm")},
    tables={
        "small": Table(
            description="e_C below 100 mm", entries={n: e[0] for n, e in _LEVELS.items()}
        ),
        "large": Table(
            description="e_C from 100 mm", entries={n: e[1] for n, e in _LEVELS.items()}
        ),
    },
    result="small(level) if D_pw < 100 else large(level)",
    remarks=[Remark("known(result)", "e_C is {result}, the low end of the range for {level}")],
    quirks={"branches:result": "The standard has one range below 100 mm and another above"},
    examples=[
        Example(inputs={"level": "normal-cleanliness", "D_pw": 65}, expect=0.5, source="its table")
    ],
)
