"""The form that the tests of a row share: a ratio that is near 1 in a sound row."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from bearingrate import Input, Limit, Parameter, Rule, Step

SIZES = {
    "d": Input("bore", "mm"),
    "D": Input("outside_diameter", "mm"),
    "B": Input("width", "mm"),
}
OUR_BAND = "the bands are our own, set on makers' lists"


class Factors(NamedTuple):
    """How far off, either way, a row may be: by itself, from its series, and with all its list."""

    band: float
    in_series: float
    whole: float


def relation(
    name: str,
    message: str,
    source: str,
    factors: Factors,
    inputs: Mapping[str, Input],
    steps: Mapping[str, Any],
    **more: Any,
) -> Rule:
    """The first of the `inputs` is the one that it is about."""
    what = ("one row may be off", "a row may be off its series", "a whole list may be off")
    if "cases" in more:
        more["applies_to"] = [kind for case in more["cases"] for kind in case.applies_to]
    return Rule(
        id=name,
        kind="limit",
        title=f"Whether {message[0].lower()}{message[1:]}",
        source=f"{source}; {OUR_BAND}",
        inputs=inputs,
        parameters={
            key: Parameter(value, description=f"the factor by which {text}")
            for (key, value), text in zip(factors._asdict().items(), what, strict=True)
        },
        steps={
            "doubt": Step(1, description="allowance for what is not given"),
            "slack": Step(1, description="allowance for a design whose makers differ widely"),
            **steps,
            "most": Step("max(band, 1 / band) * doubt * slack", description="the band"),
            "most_in_series": Step("max(in_series, 1 / in_series) * doubt"),
            "most_as_whole": Step("max(whole, 1 / whole) * doubt * slack"),
        },
        limits=[Limit(name, "1 / most <= ratio <= most", message, optional=True)],
        **more,
    )
