"""Treves' form of Stribeck's equation, with a specific load that falls with surface speed."""

from bearingrate import (
    RADIAL_ROLLER,
    Case,
    Derivation,
    Example,
    Input,
    Limit,
    Method,
    Move,
    Parameter,
    Step,
    Table,
    hookimpl,
)

from ._thesis import (
    ANGLE,
    COUNT,
    COUNT_INPUTS,
    RADIAL_CONTACT_BALL,
    ROTATING,
    SMALL_ANGLE,
    SOLID_ROLLERS,
    SURFACE_SPEED,
    THESIS,
    WOUND,
)

# surface speed in m/s, specific load k, limiting diameter in mm
_TABLE = [
    (0.25, 18.2, 50),
    (1, 13.3, 43),
    (2, 10.4, 37),
    (3, 8.3, 33),
    (4, 7, 29),
    (5, 6, 26),
    (6, 5, 24),
    (7, 4.6, None),
    (8, 3.6, 20),
    (10, 2.6, 16),
    (12, 1.8, 13),
    (14, 1.3, 11),
    (16, 1.0, 10),
]

TREVES = Method(
    id="treves",
    title="Treves' capacity by surface speed",
    source=f"Treves (1926), as given in {THESIS}, Part III.3",
    groups=["thesis"],
    inputs={
        **COUNT_INPUTS,
        "d": Input("element_diameter", "mm"),
        "l": Input("roller_length", "mm"),
        "d_i": Input("inner_race_diameter", "mm"),
        "d_o": Input("outer_race_diameter", "mm"),
        "n": Input("speed", "rpm"),
        "alpha": ANGLE,
        "wound": WOUND,
    },
    parameters={
        "rotating": ROTATING,
        "surface": Parameter(
            "concave", description="raceway surface", choices=("concave", "cylindrical", "convex")
        ),
    },
    tables={
        "speed": Table(
            description="k by surface speed in m/s",
            points=[(V, k) for V, k, _ in _TABLE],
            trend="falling",
        ),
        "diameter": Table(
            description="limiting diameter in mm by surface speed in m/s",
            points=[(V, largest) for V, _, largest in _TABLE if largest],
            trend="falling",
        ),
        "one_row": Table(
            description="K over k, for one row of balls",
            entries={"concave": 1, "cylindrical": 0.4, "convex": 0.1},
        ),
        "two_rows": Table(
            description="K over k, for two rows of balls",
            entries={"concave": 0.66, "cylindrical": 0.27, "convex": 0.1},
        ),
    },
    steps={
        "Z": COUNT,
        "r": Step('(d_i if rotating == "inner" else d_o) / 2', "mm", "rotating raceway's radius"),
        "V": SURFACE_SPEED,
        "k": Step("speed(V)", description="specific load"),
        "d_max": Step("diameter(V)", "mm", "the limiting diameter"),
    },
    cases=[
        Case(
            applies_to=RADIAL_CONTACT_BALL,
            steps={
                "K": "k * (one_row(surface) if i == 1 else two_rows(surface))",
                "rating": Step("0.02 * K * Z * d^2", "kgf"),
            },
            limits=[Limit("rows", "i <= 2", "The type factors are for one or two rows")],
        ),
        Case(
            applies_to=RADIAL_ROLLER,
            steps={"K": "1.5 * k", "rating": Step("0.02 * K * Z * d * l", "kgf")},
            limits=[SMALL_ANGLE, SOLID_ROLLERS],
        ),
    ],
    basis="unstated",
    limits=[Limit("limiting-diameter", "d <= d_max", "k holds only up to a limiting diameter")],
    empirical={
        "speed": "the practice and tests of several makers, as Treves gathered them",
        "diameter": "the same data",
        "one_row": "Treves' factors for the shape of the raceway",
        "two_rows": "the same factors, for two rows",
        "1.5": "Treves' allowance for rollers over balls",
    },
    notes=[
        "k at 5 m/s is printed as 9, between 7 and 5. It is taken as a misread 6.",
        "Twelve limiting diameters are printed for thirteen speeds. The one for 7 m/s is taken to "
        "be the one left out, which is the reading that makes the series fall evenly.",
        "The thesis fixes k at 15 for its rollers and 17 for its balls. Here k is interpolated.",
    ],
    examples=[
        Example(
            type="cylindrical-roller",
            inputs={"i": 1, "z": 24, "d": 25.4, "l": 22.2, "d_i": 246, "n": 115},
            expect="13450 lbf",
            source="Table I, RLS-26, at the speed where k is the 15 that it takes",
        ),
        *(
            Example(
                type="deep-groove-ball",
                inputs={"i": 1, "z": 12, "d": 38.1, "d_i": 138.2, "n": 100},
                step=step,
                expect=expect,
                tolerance=tolerance,
                source=source,
            )
            for step, expect, tolerance, source in [
                ("V", "0.366 m/s", 0.01, "Part VII, 7322"),
                ("rating", "13100 lbf", 0.03, "Part VII, 7322, where k = 17.46 is taken as 17"),
            ]
        ),
        *(
            Example(
                type="deep-groove-ball",
                inputs={"i": rows, "z": 12, "d": 8, "d_i": 40, "n": speed, "surface": surface},
                expect=expect,
                tolerance=0.001,
                source="worked out for each kind of ball bearing, between the speeds of the table",
            )
            for rows, surface, speed, expect in [
                (1, "concave", 2400, "142.97 kgf"),
                (1, "cylindrical", 4300, "39.84 kgf"),
                (1, "convex", 6200, "7.367 kgf"),
                (2, "concave", 8600, "62.55 kgf"),
                (2, "cylindrical", 12400, "12.81 kgf"),
                (2, "convex", 14300, "3.526 kgf"),
            ]
        ),
    ],
    derivations=[
        Derivation(
            id="millimetres",
            title="Stribeck's equation with the ball diameter in millimetres",
            type="deep-groove-ball",
            symbols={"D": "ball diameter in eighths of an inch"},
            premises=["rating = K * Z * D^2 / 5", "D = 8 * d"],
            steps=[
                Move(substitute="D"),
                Move(
                    units={"d": ("in", "mm")}, gives="rating = 0.02 * K * Z * d^2", rounded="0.02"
                ),
            ],
        )
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [TREVES]
