"""The symbols and limits that today's methods have in common. Units are N and mm."""

import math
from collections.abc import Mapping
from typing import Any

from bearingrate import Example, Input, Limit, Step

ROOS_HANSEN = "Roos and Hansen, Not All Thin-Section Bearings Are Created Equal"

INPUTS = {
    "i": Input("rows"),
    "Z": Input("elements_per_row"),
    "D_w": Input("element_diameter", "mm"),
    "L_we": Input("roller_length", "mm"),
    "D_pw": Input("pitch_diameter", "mm"),
    "alpha": Input("contact_angle", "deg"),
    "inner_groove": Input("inner_groove_ratio"),
    "outer_groove": Input("outer_groove_ratio"),
    "bore": Input("bore", "mm"),
    "outside": Input("outside_diameter", "mm"),
    "clearance": Input("clearance", "mm"),
    "arrangement": Input("arrangement"),
    "bearings": Input("bearings_in_set"),
    "type": Input("type"),
    "wound": Input("wound_rollers", description="wound"),
}

GAMMA = Step("D_w * cos(alpha) / D_pw", description="gamma")
THRUST_GAMMA = Step("D_w / D_pw * (cos(alpha) if alpha < 90 deg else 1)", description="gamma")
TANDEM = Step('bearings if arrangement == "tandem" else 1', description="bearings in tandem")
SECTION = {
    "section": Step("(outside - bore) / 2", description="radial section"),
    "by_bore": Step("section / bore", description="section over bore"),
    "by_ball": Step("section / D_w", description="section over ball diameter"),
}

# Roos and Hansen say less than two balls, but their own bearings have a section of exactly two.
THIN_SECTION = "by_bore < 1/4 and by_ball <= 2"

NOT_THIN_SECTION = Limit(
    "thin-section",
    f"not ({THIN_SECTION})",
    "Not for thin-section bearings",
    ROOS_HANSEN,
)
NOMINAL_CLEARANCE = Limit(
    "clearance", "clearance == 0", "Assumes no clearance and no preload once mounted", ROOS_HANSEN
)
NOT_FOUR_POINT = Limit(
    "four-point",
    'type != "four-point-ball"',
    "Four-point contact is not covered, and is rated here as angular contact",
    ROOS_HANSEN,
)
RADIAL = Limit(
    "contact-angle", "alpha <= 45 deg", "A radial bearing has an angle of at most 45 deg"
)
THRUST = Limit(
    "contact-angle", "alpha >= 45 deg", "A thrust bearing has an angle of at least 45 deg"
)
ONE_WAY = Limit("thrust-rows", "i == 1", "All rows are taken as alike, and loaded in one direction")
SOLID_ROLLERS = Limit("solid-rollers", "not wound", "For solid rollers only")
ROLLER_LIMITS = (
    Limit("roller-length", "L_we / D_w <= 2.5", "Rollers over 2.5 diameters long rate lower"),
    SOLID_ROLLERS,
)


def grooves(inner: float, outer: float | None) -> list[Limit]:
    """The widest grooves that a standard's factors are for."""
    return [
        Limit(f"{ring}-groove", f"{ring}_groove <= {most}", f"A wider {ring} groove rates lower")
        for ring, most in (("inner", inner), ("outer", outer))
        if most
    ]


def tabulated(least: float, most: float | str) -> Limit:
    return Limit("gamma", f"{least} <= gamma <= {most}", "Beyond the range of the standard's table")


SINGLE = {"i": 1, "arrangement": "single", "bearings": 1}
TWO_IN_TANDEM = {"i": 1, "arrangement": "tandem", "bearings": 2, "Z": 15, "L_we": 12}
FROM_THE_TABLE = "worked out from the standard's formula and table"


def worked_out(cases: list[tuple[str, Mapping[str, Any], float]]) -> list[Example]:
    """Examples from a bearing type, the inputs and the rating in N."""
    return [
        Example(type=kind, inputs=given, expect=f"{load} N", tolerance=0.001, source=FROM_THE_TABLE)
        for kind, given, load in cases
    ]


def at_gamma(gamma: float, alpha: float) -> dict[str, float]:
    """The sizes for an example at one row of a standard's table."""
    cosine = math.cos(math.radians(alpha)) if alpha < 90 else 1
    return {"alpha": alpha, "D_pw": 100, "D_w": round(100 * gamma / cosine, 4)}
