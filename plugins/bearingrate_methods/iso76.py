"""The basic static load rating of ISO 76, with f0 from Hertz's theory."""

from bearingrate import RADIAL_ROLLER, Case, Example, Method, Step, contact, hookimpl

from . import _standards as shared

_BALL = [shared.tabulated(0, 0.4), shared.RADIAL]
_THRUST = {**shared.TWO_IN_TANDEM, **shared.at_gamma(0.1, 60)}

ISO_76 = Method(
    id="iso76",
    title="ISO 76 basic static load rating",
    source="ISO 76, from its adoption GOST 18854",
    groups=["modern", "standard"],
    inputs=shared.INPUTS,
    functions=contact.FUNCTIONS,
    steps={
        "gamma": shared.GAMMA,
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
        "tandem": shared.TANDEM,
    },
    rating=Step("f0 * bearings * i * Z * D_w^2 * cos(alpha)", "N"),
    cases=[
        Case(
            applies_to=["deep-groove-ball", "angular-contact-ball", "four-point-ball"],
            limits=[
                *shared.grooves(0.52, 0.53),
                *_BALL,
                shared.NOT_FOUR_POINT,
            ],
        ),
        Case(
            applies_to=["self-aligning-ball"],
            steps={"p_0": Step(4600, "MPa"), "f_i": 0.53, "fit_e": "2 / (1 + gamma)"},
            limits=[*shared.grooves(0.53, None), *_BALL],
        ),
        Case(
            applies_to=["separable-ball"],
            steps={"fit_e": 2},
            limits=[*shared.grooves(0.52, None), *_BALL],
            assumptions=["the standard has no f0 for this type; it is found for no outer groove"],
        ),
        Case(
            applies_to=["thrust-ball"],
            steps={
                "f_i": 0.54,
                "f0": Step("Q_1 * (p_0 / p_i)^3 / D_w^2", "MPa", "static factor"),
                "rating": Step("f0 * tandem * i * Z * D_w^2 * sin(alpha)", "N"),
            },
            limits=[
                *shared.grooves(0.54, 0.54),
                shared.tabulated(0, 0.35),
                shared.THRUST,
                shared.ONE_WAY,
            ],
            assumptions=["the rating is an axial load"],
        ),
        Case(
            applies_to=RADIAL_ROLLER,
            steps={
                "rating": Step("44 * (1 - gamma) * bearings * i * Z * L_we * D_w * cos(alpha)", "N")
            },
            limits=[shared.RADIAL, shared.SOLID_ROLLERS],
        ),
        Case(
            applies_to=["thrust-roller"],
            steps={
                "rating": Step("220 * (1 - gamma) * tandem * i * Z * L_we * D_w * sin(alpha)", "N")
            },
            limits=[shared.THRUST, shared.ONE_WAY, shared.SOLID_ROLLERS],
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
    examples=[
        Example(
            type="angular-contact-ball",
            inputs={"Z": 27, "D_w": 7.5, "D_pw": 82.076, "alpha": 40, **shared.SINGLE},
            expect="18731 N",
            tolerance=0.003,
            source="annex, at gamma = 0.07",
        ),
        *(
            Example(
                type=bearing_type,
                inputs={"D_w": diameter, "D_pw": 100, "alpha": alpha},
                step="f0",
                expect=f"{f0} MPa",
                tolerance=0.055 / f0,
                source="the table of f0",
            )
            for bearing_type, alpha, diameter, f0 in [
                ("deep-groove-ball", 0, 20, 14.0),
                ("self-aligning-ball", 0, 20, 2.8),
                ("thrust-ball", 60, 20, 53.5),
            ]
        ),
        *shared.worked_out(
            [
                ("thrust-ball", _THRUST, 556_000),
                ("thrust-ball", {**_THRUST, **shared.SINGLE, "alpha": 90}, 369_600),
                ("thrust-roller", _THRUST, 1_234_600),
                ("cylindrical-roller", {**_THRUST, "alpha": 0}, 253_440),
            ]
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [ISO_76]
