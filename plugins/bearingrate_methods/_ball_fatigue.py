"""Lundberg and Palmgren's factor fc for ball bearings, on which three methods are built.

The closed form is Roos and Hansen's Eq. 3, with (1 - gamma) for their misprinted (1 - lambda).
It regenerates the tables of ISO 281 and ABMA 9 from the groove ratios that each column is for.
"""

from collections.abc import Iterable

from bearingrate import Case, Example, Step

from . import _standards as shared

_SHAPE = "gamma^0.3 * (1 - gamma)^1.39 / (1 + gamma)^(1/3)"

FC = {
    "gamma": shared.GAMMA,
    **shared.SECTION,
    "fit_i": Step("(2 * f_i - 1) / f_i", description="curvature across the inner contact"),
    "fit_e": Step("(2 * f_e - 1) / f_e", description="curvature across the outer contact"),
    "T": Step(
        "t * ((1 - gamma) / (1 + gamma))^1.72 * (fit_e / fit_i)^0.41",
        description="capacity of the inner ring over that of the outer",
    ),
    "shape": Step(_SHAPE, description="size of the ring"),
    "fc": Step(
        "9.80665 * A * lambda * (2 / fit_i)^0.41 * shape * (1 + T^(10/3))^-0.3",
        description="geometry factor, for N and mm",
    ),
    "A": Step(4.1, description="material constant, for kgf and mm"),
    "t": Step(1.04, description="factor for the ring that stands still"),
    "tandem": shared.TANDEM,
    "rows": Step("i * bearings / tandem", description="rows; a pair counts as one bearing of two"),
    "layout": Step("tandem^0.7 * (rows * cos(alpha))^0.7", description="rows and contact angle"),
}

BALL_SIZE = Step("D_w^1.8 if D_w <= 25.4 else 3.647 * D_w^1.4", description="ball size term")
REDUCTION = Step("0.95 if rows == 1 else 0.90", description="reduction factor")
SELF_ALIGNING = {"f_e": Step("0.5 * (1 / gamma + 1)", description="a sphere"), "lambda": Step(1)}
NO_OUTER_GROOVE = {"fit_e": Step(2, description="no outer groove"), "lambda": Step(0.95)}

_RADIAL = [shared.tabulated(0.01, 0.4), shared.RADIAL, shared.NOT_THIN_SECTION]
_RADIAL += [shared.NOMINAL_CLEARANCE]
_GROOVED = [*shared.grooves(0.52, 0.53), *_RADIAL]


def standard_cases(grooved: dict[str, Step] | None = None) -> tuple[Case, ...]:
    """A case for each column of the standards' tables. `grooved` are steps for the first two.

    The standards allow outer grooves up to 0.53, and thrust grooves up to 0.54, but their tables
    were computed with the ratios here.
    """
    both = {"f_i": 0.52, "f_e": 0.52, **(grooved or {})}
    return (
        Case(
            applies_to=["deep-groove-ball"],
            steps={**both, "lambda": REDUCTION},
            limits=_GROOVED,
        ),
        Case(
            applies_to=["angular-contact-ball", "four-point-ball"],
            steps={**both, "lambda": 0.95},
            limits=[*_GROOVED, shared.NOT_FOUR_POINT],
        ),
        Case(
            applies_to=["self-aligning-ball"],
            steps={"f_i": 0.53, **SELF_ALIGNING},
            limits=[*shared.grooves(0.53, None), *_RADIAL],
        ),
        Case(
            applies_to=["separable-ball"],
            steps={"f_i": 0.52, **NO_OUTER_GROOVE},
            limits=[*shared.grooves(0.52, None), *_RADIAL],
        ),
        Case(
            applies_to=["thrust-ball"],
            steps={
                "f_i": 0.535,
                "f_e": 0.535,
                "lambda": "0.90 * (1 - sin(alpha) / 3)",
                "A": 10,
                "gamma": shared.THRUST_GAMMA,
                "T": "((1 - gamma) / (1 + gamma))^1.72 if alpha < 90 deg else 1",
                "shape": f"{_SHAPE} if alpha < 90 deg else gamma^0.3",
                "layout": "(tandem * i)^0.7 * (cos(alpha)^0.7 * tan(alpha) if alpha < 90 else 1)",
            },
            limits=[
                *shared.grooves(0.54, 0.54),
                shared.tabulated(
                    0.01,
                    "(0.3 if alpha <= 45 else 0.2 if alpha <= 60 else 0.1 if alpha < 90 else 0.35)",
                ),
                shared.THRUST,
                shared.ONE_WAY,
            ],
            assumptions=["the rating is an axial load"],
        ),
    )


def table_cells(cells: Iterable[tuple[str, float, int, float, float]]) -> list[Example]:
    """Cells of the standards' table of fc, each as type, angle, rows, gamma and value."""
    return [
        Example(
            type=bearing_type,
            inputs={**shared.SINGLE, **_GROOVES, "i": rows, **shared.at_gamma(gamma, alpha)}
            | ({"inner_groove": 0.53} if bearing_type == "self-aligning-ball" else {}),
            step="fc",
            expect=fc,
            tolerance=0.05 / fc,
            source="ISO 281's table",
        )
        for bearing_type, alpha, rows, gamma, fc in cells
    ]


_GROOVES = {"inner_groove": 0.52, "outer_groove": 0.52}
RADIAL_CELLS = table_cells(
    [
        ("deep-groove-ball", 0, 1, 0.4, 48.4),
        ("deep-groove-ball", 0, 2, 0.05, 44.2),
        ("angular-contact-ball", 30, 2, 0.1, 55.5),
        ("self-aligning-ball", 10, 2, 0.3, 40.3),
        ("separable-ball", 0, 1, 0.3, 37.8),
    ]
)
THRUST_CELLS = table_cells(
    [
        ("thrust-ball", 90, 1, 0.1, 73.3),
        ("thrust-ball", 45, 1, 0.3, 79.6),
        ("thrust-ball", 45, 1, 0.05, 67.3),
    ]
)

# The bearings of the examples that are worked out from the table's fc.
_SET = {**shared.TWO_IN_TANDEM, **_GROOVES, "i": 2}
RADIAL_SET = {**_SET, **shared.at_gamma(0.2, 0)}
ANGULAR_SET = {**_SET, **shared.at_gamma(0.3, 30)}
THRUST_SET = {**_SET, **shared.at_gamma(0.3, 45), "i": 1}
