"""The basic rating life of ISO 281."""

from bearingrate import Example, Input, Limit, Rule, Step

from ._sources import ISO_281, LECTURE

RATING_LIFE = Rule(
    id="rating-life",
    kind="life",
    title="The basic rating life",
    source=f"{ISO_281}; the speed and life factors are from {LECTURE}",
    inputs={
        "C": Input("dynamic_rating", "N"),
        "P": Input("equivalent_load", "N"),
        "p": Input("exponent"),
        "n": Input("speed", "rpm"),
        "C_0": Input("static_rating", "N"),
    },
    steps={
        "L10": Step("10^6 * (C / P)^p", "rev", "life in revolutions"),
        "L10h": Step("L10 / (60 * n)", "h", "life in hours"),
        "f_n": Step("(100 / (3 * n))^(1 / p)", description="speed factor"),
        "f_h": Step("f_n * C / P", description="life factor"),
    },
    result=Step("L10", "rev"),
    limits=[
        Limit("half-rating", "P <= C / 2", "Above half the rating, ask the maker"),
        Limit(
            "static-rating",
            "P <= C_0",
            "Above the static rating, ask the maker",
            checks="the margin to the static rating",
        ),
    ],
    examples=[
        Example(
            inputs={"C": "8000 lbf", "P": "4000 lbf", "p": 3}, expect="8e6 rev", source=LECTURE
        ),
        Example(
            inputs={"C": 29100, "P": 2500, "p": 3, "n": 900},
            step="L10h",
            expect="29000 h",
            tolerance=0.01,
            source="NSK, Rolling Bearings, 5.7, example 1",
        ),
        Example(
            inputs={"p": 3, "n": 500}, step="f_n", expect=0.41, tolerance=0.015, source=LECTURE
        ),
    ],
)
