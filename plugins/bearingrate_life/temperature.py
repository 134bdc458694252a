"""The highest running temperatures of bearing materials."""

from bearingrate import Input, Limit, Remark, Rule, Step, Table

from ._sources import LECTURE, TATA

_HOTTEST = {"52100": 180, "440C": 260, "M50": 320, "silicon-nitride": 1200}

TEMPERATURE = Rule(
    id="temperature",
    kind="limit",
    only_with=["temperature"],
    title="The highest running temperature of a bearing's material",
    source=f"{LECTURE}; {TATA}",
    inputs={
        "T": Input("temperature", "degC"),
        "material": Input("material", choices=_HOTTEST, default="52100"),
    },
    tables={"hottest": Table(description="highest temperature in degC", entries=_HOTTEST)},
    steps={"T_max": Step("hottest(material)", "degC", "the material's highest")},
    limits=[
        Limit("temperature", "T <= T_max", "Too hot for the material", severity="error"),
        Limit(
            "stabilised",
            'T <= 149 or material != "52100"',
            "Above 300 F, 52100 steel must be heat stabilised",
        ),
    ],
    remarks=[
        Remark(
            "known(T)",
            "{T} is checked against the limits of {material}; only a factor that is applied with "
            "--rule lowers the rating for heat",
        )
    ],
)
