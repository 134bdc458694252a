"""Palmgren's capacity of a ball bearing for a given life, from his fatigue tests of 1923."""

from bearingrate import Case, Derivation, Example, Input, Limit, Method, Move, Step, hookimpl

from ._thesis import COUNT, COUNT_INPUTS, ROTATING, THESIS

# Part VII works this example with 322M's inner radius of 2.66 in.
_WORKED = {"i": 1, "z": 12, "d": 1.5, "d_i": 5.32, "d_y": 8.44, "slot": True, "bore": 110}
_WORKED |= {"v": 100, "n": 21}
_RACES = {"z": 12, "d_i": 2, "d_y": 3}

PALMGREN = Method(
    id="palmgren",
    title="Palmgren's ball bearing fatigue capacity",
    source=f"Palmgren (1923) as related by Macaulay, in {THESIS}, Part III.2, eqs. 1 to 13",
    groups=["thesis"],
    inputs={
        **COUNT_INPUTS,
        "d": Input("element_diameter", "in"),
        "d_i": Input("inner_race_diameter", "in"),
        "d_y": Input("outer_race_diameter", "in"),
        "slot": Input("filling_slot", default=False),
        "bore": Input("bore", "mm"),
        "v": Input("speed", "rpm"),
        "n": Input("life", "Mrev"),
    },
    parameters={"rotating": ROTATING},
    steps={
        "N": COUNT,
        "D": Step("d / 0.125", description="ball diameter in eighths of an inch"),
        "stresses": Step("a * n", description="millions of stresses"),
        "K_i": Step(derivation="life-law", unit="lbf", description="ideal specific load"),
        "K": Step("K_i / ((1 + 0.0001 * v) * (1 + 0.007 * D^2))", "lbf", "specific load"),
        "fatigue_limit": Step("rating * K_0 / K_i", "lbf", "load for endless life", report=True),
    },
    rating=Step("K * N * D^2 / 5", "lbf"),
    cases=[
        Case(
            applies_to=["self-aligning-ball"],
            steps={
                "a": Step(
                    'N / (1 + d_y / d_i) if rotating == "inner" else N / (1 + d_i / d_y)',
                    description="stresses per revolution on the stationary race",
                ),
                "A": Step(154, description="fatigue constant"),
                "K_0": Step(4.4, "lbf", "specific load at the fatigue limit"),
            },
            limits=[Limit("two-rows", "i == 2", "Tested on self-aligning bearings of two rows")],
        ),
        Case(
            applies_to=["deep-groove-ball"],
            steps={
                "a": Step(
                    '(1 if rotating == "inner" else 2) * N / (1 + d_i / d_y)',
                    description="stresses per revolution on the inner race",
                ),
                "A": Step("198 if slot else 264", description="fatigue constant"),
                "K_0": Step("6.6 if slot else 8.8", "lbf", "specific load at the fatigue limit"),
            },
            limits=[Limit("one-row", "i == 1", "For bearings of one row")],
            assumptions=["life taken as L13.6, which is the figure for his self-aligning bearings"],
        ),
    ],
    basis="any L13.6",
    limits=[
        Limit("tested-bore", "15 <= bore <= 175", "Tested on bores of 15 to 175 mm"),
        Limit("tested-speed", "300 <= v <= 3000", "Tested at 300 to 3,000 rpm"),
        Limit("tested-life", "stresses <= 6700", "Tested up to 6,700 million stresses"),
        Limit("tested-ring", 'rotating == "inner"', "Tested only with the inner ring rotating"),
    ],
    empirical={
        "K_i": "the life law is a curve through Palmgren's fatigue tests",
        "A": "those tests, for each type of bearing",
        "K_0": "those tests, extrapolated to an endless life",
        "K": "Palmgren's allowances for speed and for ball size",
        "5": "Stribeck's divisor in the rating, and the tests in the life law",
    },
    notes=[
        "13.6 % of the tests fell below Palmgren's line, so its life is L13.6. The thesis reads it "
        "as the average life.",
        "The fatigue limit is extrapolated: the curve still falls at the end of the tests.",
    ],
    quirks={
        "life-law": "Palmgren's cube law is for the load above a fatigue limit, not the whole load",
        "speed-law": "Palmgren lowers the load for speed itself, by 1 % for each 100 rpm",
    },
    examples=[
        *(
            Example(
                type=kind,
                inputs={**_RACES, "i": rows, "rotating": ring},
                step="a",
                expect=a,
                outside=["tested-ring"] if ring == "outer" else [],
                source=f"eq. {equation}, worked out",
            )
            for kind, rows, ring, equation, a in [
                ("self-aligning-ball", 2, "inner", 1, 9.6),
                ("self-aligning-ball", 2, "outer", 2, 14.4),
                ("deep-groove-ball", 1, "outer", 7, 14.4),
            ]
        ),
        *(
            Example(
                type="deep-groove-ball",
                inputs=_WORKED,
                step=step,
                expect=expect,
                tolerance=tolerance,
                outside=["tested-speed"],
                source=source,
            )
            for step, expect, tolerance, source in [
                ("a", "7.36", 0.001, "Part VII, 7322"),
                ("K_i", "43.3 lbf", 0.005, "Part VII, 7322"),
                ("rating", "7379 lbf", 0.005, "Part VII, 7322; its last line is misprinted 7,700"),
            ]
        ),
    ],
    derivations=[
        Derivation(
            id="life-law",
            title="The life law, solved for the load",
            premises=["stresses = (A / (K_i - K_0))^3 - 5"],
            steps=[Move(solve="K_i")],
        ),
        Derivation(
            id="inversion-self-aligning",
            title="The life law of eq. 3, solved for the load",
            type="self-aligning-ball",
            premises=["stresses = (154 / (K_i - 4.4))^3 - 5"],
            steps=[Move(solve="K_i")],
        ),
        Derivation(
            id="inversion-no-slot",
            title="The life law of eq. 8, solved for the load",
            type="deep-groove-ball",
            where={"slot": False},
            premises=["stresses = (264 / (K_i - 8.8))^3 - 5"],
            steps=[Move(solve="K_i")],
        ),
        Derivation(
            id="inversion-slot",
            title="The life law of eq. 11, solved for the load",
            type="deep-groove-ball",
            where={"slot": True},
            premises=["stresses = (198 / (K_i - 6.6))^3 - 5"],
            steps=[Move(solve="K_i")],
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [PALMGREN]
