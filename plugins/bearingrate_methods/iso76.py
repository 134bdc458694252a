"""The basic static load rating of ISO 76, with f0 from Hertz's theory."""

from bearingrate import RADIAL_ROLLER, Case, Limit, Method, Step, contact, hookimpl

from . import _static_theory as theory
from ._examples import read_examples
from .iso281 import (
    BEYOND_TABLE,
    GAMMA,
    NOT_FOUR_POINT,
    ONE_WAY,
    RADIAL,
    SOLID_ROLLERS,
    SYMBOLS,
    TANDEM,
    THRUST,
    WIDER_INNER,
    WIDER_OUTER,
)

_EXAMPLES = read_examples("iso76.examples.toml")

ISO_76 = Method(
    id="iso76",
    title="ISO 76 basic static load rating",
    source="ISO 76, from its adoption GOST 18854",
    groups=["modern", "standard"],
    inputs=SYMBOLS,
    functions=contact.FUNCTIONS,
    # The standard prints f0 as a table. It is the load at which the weaker contact reaches p_0.
    steps={
        "gamma": GAMMA,
        "E": Step("207000 / (2 * (1 - 0.3^2))", "MPa", "contact modulus of steel"),
        "p_0": Step(4200, "MPa", "peak stress at the rating"),
        "Q_1": Step(1, "N", "trial load"),
        "p_i": Step(
            "point_peak_stress(Q_1, 2 / (D_w * (1 - gamma)), (2 - 1 / f_i) / D_w, E)",
            "MPa",
            "inner peak stress under it",
        ),
        "p_e": Step(
            "point_peak_stress(Q_1, 2 / (D_w * (1 + gamma)), fit_e / D_w, E)",
            "MPa",
            "outer peak stress under it",
        ),
        "f_i": 0.52,
        "fit_e": Step("2 - 1 / 0.53", description="curvature across the outer contact"),
        "f0": Step("Q_1 * (p_0 / max(p_i, p_e))^3 / (5 * D_w^2)", "MPa", "static factor"),
        "tandem": TANDEM,
    },
    rating=Step("f0 * bearings * i * Z * D_w^2 * cos(alpha)", "N"),
    cases=[
        # Radial ball bearings: the rating above, and a case for each kind of outer raceway
        Case(
            applies_to=["deep-groove-ball", "angular-contact-ball", "four-point-ball"],
            limits=[
                Limit("inner-groove", "inner_groove <= 0.52", WIDER_INNER),
                Limit("outer-groove", "outer_groove <= 0.53", WIDER_OUTER),
                Limit("gamma", "0 <= gamma <= 0.4", BEYOND_TABLE),
                RADIAL,
                NOT_FOUR_POINT,
            ],
        ),
        Case(
            applies_to=["self-aligning-ball"],
            steps={"p_0": Step(4600, "MPa"), "f_i": 0.53, "fit_e": "2 / (1 + gamma)"},
            limits=[
                Limit("inner-groove", "inner_groove <= 0.53", WIDER_INNER),
                Limit("gamma", "0 <= gamma <= 0.4", BEYOND_TABLE),
                RADIAL,
            ],
        ),
        Case(
            applies_to=["separable-ball"],
            steps={"fit_e": 2},
            limits=[
                Limit("inner-groove", "inner_groove <= 0.52", WIDER_INNER),
                Limit("gamma", "0 <= gamma <= 0.4", BEYOND_TABLE),
                RADIAL,
            ],
            assumptions=["the standard has no f0 for this type; it is found for no outer groove"],
        ),
        # Thrust ball bearings
        Case(
            applies_to=["thrust-ball"],
            steps={
                "f_i": 0.54,
                "f0": Step("Q_1 * (p_0 / p_i)^3 / D_w^2", "MPa", "static factor"),
                "rating": Step("f0 * tandem * i * Z * D_w^2 * sin(alpha)", "N"),
            },
            limits=[
                Limit("inner-groove", "inner_groove <= 0.54", WIDER_INNER),
                Limit("outer-groove", "outer_groove <= 0.54", WIDER_OUTER),
                Limit("gamma", "0 <= gamma <= 0.35", BEYOND_TABLE),
                THRUST,
                ONE_WAY,
            ],
            assumptions=["the rating is an axial load"],
        ),
        # Radial roller bearings
        Case(
            applies_to=RADIAL_ROLLER,
            steps={
                "rating": Step("44 * (1 - gamma) * bearings * i * Z * L_we * D_w * cos(alpha)", "N")
            },
            limits=[RADIAL, SOLID_ROLLERS],
        ),
        # Thrust roller bearings
        Case(
            applies_to=["thrust-roller"],
            steps={
                "rating": Step("220 * (1 - gamma) * tandem * i * Z * L_we * D_w * sin(alpha)", "N")
            },
            limits=[THRUST, ONE_WAY, SOLID_ROLLERS],
            assumptions=["the rating is an axial load"],
        ),
    ],
    basis="static",
    notes=[
        "The rating is the load that gives a peak stress of 4,200 MPa on balls, 4,600 MPa on "
        "self-aligning balls and 4,000 MPa on rollers.",
        "The most loaded element carries 5 / Z of a radial load, and 1 / Z of an axial one.",
        "At 90 deg gamma is zero here, as the raceways are flat along the track.",
    ],
    empirical={
        "p_0": "a permanent set of 0.0001 element diameters, as is the 4,000 MPa of rollers",
        "5": "Stribeck's 4.37, raised to allow for clearance",
    },
    derivations=theory.DERIVATIONS,
    examples=[*_EXAMPLES["annex"], *_EXAMPLES["f0"], *_EXAMPLES["sets"]],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [ISO_76]
