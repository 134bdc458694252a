"""The highest running temperatures of bearing materials, and the rating that heat takes."""

from bearingrate import Example, Input, Limit, Remark, Rule, Step, Table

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
            "At this heat 52100 steel must be stabilised, and loses rating, which the rule "
            "temperature-factor allows for",
        ),
    ],
    remarks=[
        Remark(
            "known(T)",
            "{T} is checked against the limits of {material}; only a factor such as "
            "--rule temperature-factor lowers the rating for heat",
        )
    ],
)

TEMPERATURE_FACTOR = Rule(
    id="temperature-factor",
    kind="factor",
    scales="rating",
    only_with=["temperature"],
    title="The share of the dynamic rating that is left at a high temperature",
    source="JNSN's table for bearing steel; other makers print lower or higher figures",
    inputs={
        "T": Input("temperature", "degC"),
        "material": Input("material", choices=_HOTTEST, default="52100", optional=True),
    },
    tables={
        "f_T": Table(
            description="the temperature factor",
            points=[(150, 1), (175, 0.95), (200, 0.9), (250, 0.75)],
            holds="below",
        )
    },
    result=Step("f_T(T)", description="temperature factor"),
    limits=[
        Limit(
            "factor-steel",
            'material == "52100"',
            "The temperature factor is that of ordinary bearing steel",
        )
    ],
    examples=[Example(inputs={"T": 175}, expect=0.95, source="the table")],
)
