"""A row's sizes against its designation, against each other, and against its mass."""

from bearingrate import Input, Step

from ._relation import SIZES, Factors, relation

RULES = [
    relation(
        "bore-code",
        "The bore is not the one that the designation gives",
        "ISO 15",
        Factors(1.02, 1.02, 1.02),
        {"d": SIZES["d"], "coded": Input("coded_bore", "mm")},
        {"ratio": Step("d / coded", description="bore over the coded one")},
    ),
    relation(
        "section-for-bore",
        "The outside diameter does not suit the bore",
        "the diameter series of ISO 15, which have D = d + f d^0.9",
        Factors(15, 2.5, 15),
        {"D": SIZES["D"], "d": SIZES["d"]},
        {
            "f": Step(1, "mm^(1/10)", "the usual f"),
            "ratio": Step("(D - d) / (f * d^0.9)", description="section over the usual one"),
        },
    ),
    relation(
        "width-for-section",
        "The width does not suit the section",
        "the width series of ISO 15",
        Factors(8, 2, 8),
        {"B": SIZES["B"], **SIZES},
        {"ratio": Step("B / (0.65 * (D - d))", description="width over the usual one")},
    ),
    relation(
        "elements-for-pitch",
        "The elements do not fill the pitch circle as usual",
        "published geometries, whose elements take from half of it to all",
        Factors(3, 1.45, 3),
        {
            "Z": Input("elements_per_row"),
            "D_w": Input("element_diameter", "mm"),
            "D_pw": Input("pitch_diameter", "mm"),
        },
        {"ratio": Step("Z * D_w / (0.7 * pi * D_pw)", description="fullness over the usual one")},
    ),
    relation(
        "mass-for-size",
        "The mass does not suit the sizes",
        "the density of steel, of which a bearing is about three quarters",
        Factors(3, 1.6, 3),
        {
            "m": Input("mass", "kg"),
            **SIZES,
            "n": Input("bearings_in_set", default=1, optional=True),
        },
        {
            "volume": Step("n * pi / 4 * (D^2 - d^2) * B", "mm^3", "room that it takes"),
            "ratio": Step("m / (5.8 / 10^6 * volume)", description="mass over the usual one"),
        },
    ),
]
