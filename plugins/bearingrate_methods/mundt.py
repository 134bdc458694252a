"""Mundt's fatigue capacity of a roller bearing, and the wear that a catalogue rating implies."""

from bearingrate import (
    RADIAL_ROLLER,
    Derivation,
    Example,
    Input,
    Limit,
    Method,
    Move,
    Parameter,
    Step,
    hookimpl,
)

from ._thesis import COUNT, COUNT_INPUTS, SOLID_ROLLERS, THESIS, WOUND

_RLS_26 = {"i": 1, "z": 24, "d": 25.4, "L": 22.225, "d_i": 243.28, "d_a": 294.0}

MUNDT = Method(
    id="mundt",
    title="Mundt's roller bearing fatigue capacity",
    source="Mundt, Über die Tragfähigkeit von Zylinderrollenlagern (1931), "
    f"as given in {THESIS}, Part III.4",
    groups=["thesis"],
    applies_to=RADIAL_ROLLER,
    inputs={
        **COUNT_INPUTS,
        "d": Input("element_diameter", "mm"),
        "L": Input("roller_length", "mm"),
        "d_i": Input("inner_race_diameter", "mm"),
        "d_a": Input("outer_race_diameter", "mm"),
        "N": Input("life", "Mrev"),
        "n": Input("speed", "rpm"),
        "Q": Input("catalogue_rating", "kgf"),
        "type": Input("type"),
        "wound": WOUND,
    },
    parameters={"C": Parameter(unit="kgf/mm^2", description="bearing and material constant")},
    steps={
        "Z_w": COUNT,
        "c": Step("0.17 * Z_w * d_a / (d_a + d_i)", description="stress cycles per revolution"),
        "wear": Step(
            "Q * (60 * c * n)^0.3 / (10^1.8 * Z_w * d * L)",
            "kgf/mm^2",
            "specific wear that the catalogue rating implies",
            report=True,
        ),
        "implied_C": Step(
            "Q * (c * N)^0.3 / (Z_w * d * L)",
            "kgf/mm^2",
            "constant that the catalogue rating implies",
            report=True,
        ),
    },
    rating=Step(derivation="fatigue-law", unit="kgf"),
    constant="C",
    basis="any mean",
    exponent="10/3",
    assumptions=["life read as a mean life, with the inner ring rotating"],
    limits=[
        Limit(
            "cylindrical",
            'type == "cylindrical-roller" and i == 1',
            "For cylindrical roller bearings of one row",
        ),
        SOLID_ROLLERS,
    ],
    empirical={
        "C": "fatigue tests; no value is published",
        "exponent": "the slope m of the fatigue law, from tests",
        "0.17": "Mundt's count of stress cycles, which is given without a derivation",
    },
    notes=[
        "No value of C is published. Set it to get a rating.",
        "The thesis prints the exponent of the cycles once as 10/3; the fatigue law makes it 3/10.",
        "The thesis's K has the constant 180, from unit conversions applied upside down. The "
        "constant is 8.904e-5, so its figures are 2.02 million times the wear in kgf/mm^2.",
    ],
    examples=[
        Example(
            inputs={**_RLS_26, "n": 100, "Q": "35000 lbf", "wound": False},
            step="wear",
            expect="0.3225 kgf/mm^2",
            source="Table I, RLS-26: the printed 652,000 times 8.904e-5 / 180",
        )
    ],
    derivations=[
        Derivation(
            id="fatigue-law",
            title="The capacity, from the fatigue law",
            symbols={
                "k": "specific load",
                "C_1": "C prime",
                "Z": "millions of cycles",
                "m": "slope",
            },
            premises=[
                "k = C_1 / Z^(1/m)",
                "k = 5 * rating / (Z_w * d * L)",
                "m = 10/3",
                "C_1 = 5 * C",
                "Z = c * N",
            ],
            steps=[
                Move(substitute=["k", "m", "C_1", "Z"]),
                Move(solve="rating"),
            ],
        ),
        Derivation(
            id="specific-wear",
            title="The specific wear, from the capacity for a life of B hours",
            symbols={"B": "life in hours"},
            premises=["Q = rating", "N = 60 * n * B / 10^6", "C = wear * B^0.3"],
            steps=[Move(substitute=["rating", "N", "C"]), Move(solve="wear")],
        ),
        Derivation(
            id="implied-constant",
            title="The capacity, solved for its constant",
            premises=["Q = rating", "C = implied_C"],
            steps=[Move(substitute=["rating", "C"]), Move(solve="implied_C")],
        ),
        Derivation(
            id="pounds-and-inches",
            title="The specific wear at 100 rpm, from pounds and inches",
            symbols={"K": "specific wear"},
            premises=["K = wear", "n = 100"],
            steps=[
                Move(substitute=["wear", "c", "n"]),
                Move(
                    units={"Q": ("kgf", "lbf"), "d": ("mm", "in"), "L": ("mm", "in")},
                    gives="K = 8.904e-5 * Q * (d_a / (d_a + d_i))^0.3 / (Z_w^0.7 * d * L)",
                    rounded="8.904e-5",
                ),
            ],
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [MUNDT]
