"""How lives scatter: the models that relate the mean life, L10, L50 and any other share failed."""

from bearingrate import Example, Input, Limit, Parameter, Remark, Rule, Step, Table, hookimpl

_S = {"S": Input("reliability")}
_HAZARD = Step("ln(100 / S) / ln(100 / 90)", description="hazard, over that at L10")
_A1 = Step("(1 - x0) * hazard^(2/3) + x0", description="ISO 281's reliability factor")
_EDITIONS = {"iso-2007": 0.05, "iso-1990": 0}
_TABULATED = (95, 96, 97, 98, 99, 99.2, 99.4, 99.6, 99.8, 99.9, 99.92, 99.94, 99.95)
_IN_THE_TABLE = " or ".join(f"S == {share}" for share in _TABULATED)
_FREE = "life free of failure, over L10"
_ISO = "ISO 281:2007 and 1990, from GOST 18855-2013 and makers' catalogues"


def _reliability_factor() -> Rule:
    return Rule(
        id="reliability-factor",
        kind="dispersion",
        title="The life at a reliability of 90 % or more, over L10",
        source=_ISO,
        inputs=_S,
        parameters={"x0": Parameter("iso-2007", description=_FREE, named=_EDITIONS)},
        steps={"hazard": _HAZARD, "a1": _A1},
        result="a1",
        limits=[Limit("reliability", "90 <= S <= 99.95", "Beyond the standard's table of a1")],
        examples=[
            Example(inputs={"S": 95}, expect=0.64, tolerance=0.01, source="the table"),
            Example(inputs={"S": 99.9}, expect=0.093, tolerance=0.01, source="the table"),
            Example(inputs={"S": 99, "x0": 0}, expect=0.21, tolerance=0.01, source="that of 1990"),
        ],
    )


def _by_iso(name: str, edition: str, limit: Limit, at_99: float) -> Rule:
    return Rule(
        id=name,
        kind="dispersion",
        title=f"The a1 of ISO 281:{edition[-4:]}, then a Weibull line to an L50 of five times L10",
        source=f"{_ISO}; the factor 5 is from Anderson (1937), Part IV",
        inputs=_S,
        steps={
            "x0": Step(_EDITIONS[edition], description=_FREE),
            "hazard": _HAZARD,
            "a1": _A1,
            "mean": Step(5, description="mean life and L50, over L10"),
            "places": "100 if a1 >= 0.1 else 1000 if a1 >= 0.01 else 10^9",
            "tabulated": Step(
                f"floor(places * a1 + 0.5) / places if {_IN_THE_TABLE} else result",
                description="a1 to two figures, where the standard tabulates it",
            ),
        },
        result="a1 if S > 90 else mean^(ln(hazard) / ln(ln(100 / 50) / ln(100 / 90)))",
        limits=[limit],
        remarks=[Remark(_IN_THE_TABLE, "a1 = {a1} is rounded to two figures, as in ISO 281")],
        examples=[
            Example(inputs={"S": 99}, step="tabulated", expect=at_99, source="the table"),
            Example(inputs={"S": 50}, expect=5, source="Anderson"),
        ],
    )


def _tata() -> Rule:
    points = [(1, 0.21), (2, 0.33), (5, 0.62), (10, 1), (50, 4), (60, 5)]
    return Rule(
        id="tata",
        kind="dispersion",
        title="Tata's lives, joined by straight lines on Weibull paper",
        source="Tata, Ball Bearing Design and Applications (2011)",
        inputs=_S,
        tables={"life": Table(description="life by per cent failed", points=points, holds="both")},
        steps={
            "F": Step("100 - S", description="per cent failed"),
            "low": "1 if F <= 2 else 2 if F <= 5 else 5 if F <= 10 else 10 if F <= 50 else 50",
            "high": "2 if F <= 2 else 5 if F <= 5 else 10 if F <= 10 else 50 if F <= 50 else 60",
            "along": "ln(ln(1 - F / 100) / ln(1 - low / 100)) "
            "/ ln(ln(1 - high / 100) / ln(1 - low / 100))",
            "mean": Step("life(50)", description="Tata gives no mean, so it is taken as his L50"),
        },
        result="life(low) * (life(high) / life(low))^along",
        limits=[
            Limit("reliability", "40 <= S <= 99", "Extrapolated beyond its range of L1 to L60")
        ],
        examples=[Example(inputs={"S": 98}, expect=0.33, source="his table")],
    )


def _weibull() -> Rule:
    return Rule(
        id="weibull",
        kind="dispersion",
        title="A Weibull distribution, of two parameters or three",
        source="Weibull, A Statistical Distribution Function of Wide Applicability (1951); the "
        "three-parameter form is that of Shigley's Mechanical Engineering Design, chapter 11",
        inputs=_S,
        parameters={
            "slope": Parameter(description="Weibull slope"),
            "x0": Parameter(0, description=_FREE),
            "theta": Parameter(0, description="characteristic life over L10; 0 makes it fit L10"),
        },
        steps={
            "hazard": _HAZARD,
            "spread": Step(
                "(theta - x0) * ln(100 / 90)^(1 / slope) if theta > 0 else 1 - x0",
                description="L10 less the life free of failure, over L10",
            ),
            "at_90": Step("x0 + spread", description="the life at 90 %, over L10"),
            "mean": Step(
                "x0 + spread * gamma(1 + 1 / slope) / ln(100 / 90)^(1 / slope)",
                description="mean life over L10",
            ),
        },
        result="x0 + spread * hazard^(1 / slope)",
        limits=[
            Limit(
                "slope",
                "0.2 <= slope <= 20",
                "No bearings have such a slope; they show about 1.1 to 1.5",
                severity="error",
            ),
            Limit("x0", "0 <= x0 < 1", "No life free of failure is that long", severity="error"),
            Limit(
                "theta",
                "theta >= 0 and 0.99 <= at_90 <= 1.01",
                "These parameters do not give L10 at 90 %; their order is slope, x0, theta",
                severity="error",
            ),
        ],
        examples=[
            Example(
                inputs={"S": 90, "slope": 1.483, "x0": 0.02, "theta": 4.459},
                expect=540 / (18.59 / 2.278) ** 3,
                tolerance=0.001,
                source="Shigley: 2.278 kN for 540e6 revolutions needs 18.59 kN",
            ),
            Example(
                inputs={"S": 99, "slope": 1.5},
                expect=0.21,
                tolerance=0.01,
                source="the a1 of ISO 281:1990",
            ),
        ],
    )


@hookimpl
def bearingrate_rules(kind: str) -> list[Rule]:
    """They are built when a run first converts between two shares failed."""
    if kind != "dispersion":
        return []
    to_2007 = Limit(
        "reliability", "50 <= S <= 99.95", "Extrapolated beyond its range of L0.05 to L50"
    )
    to_1990 = Limit("reliability", "50 <= S <= 99", "Extrapolated beyond its range of L1 to L50")
    return [
        _reliability_factor(),
        _by_iso("conventional", "iso-2007", to_2007, at_99=0.25),
        _by_iso("iso-1990", "iso-1990", to_1990, at_99=0.21),
        _tata(),
        _weibull(),
    ]
