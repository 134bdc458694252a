"""Rough estimates of a ball bearing's internal geometry, for `audit` and `validate`."""

from bearingrate import Formula, Input, Step

FULLNESS = 1.9
"""The usual sum of the balls' diameters over the pitch diameter: they fill 60 % of its circle."""

_SOURCE = "Fitted to a list of 796 SKF deep groove bearings"

BALLS = Formula(
    id="estimated-geometry",
    title="The balls of a deep groove bearing, from its outer sizes",
    source=_SOURCE,
    inputs={"d": Input("bore", "mm"), "D": Input("outside_diameter", "mm")},
    steps={
        "D_w": Step("0.3 * (D - d)", "mm", "ball diameter"),
        "Z": Step(f"floor({FULLNESS / 2} * (D + d) / D_w + 1/2)", description="number of balls"),
        "low": Step(0.7, description="5th percentile of that list's ratings over the estimate's"),
        "high": Step(1.1, description="95th percentile of the same"),
    },
)

PITCH = Formula(
    id="estimated-pitch",
    title="The pitch diameter of a ball bearing, from its balls",
    source=_SOURCE,
    inputs={"Z": Input("elements_per_row"), "D_w": Input("element_diameter", "mm")},
    steps={"D_pw": Step(f"Z * D_w / {FULLNESS}", "mm", f"Z Dw / {FULLNESS}")},
)
