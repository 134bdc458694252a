"""The thrust that a radial load induces in one row of tapered rollers or angular contact balls."""

from bearingrate import Example, Input, Parameter, Remark, Rule, Step

from ._sources import LECTURE

INDUCED_THRUST = Rule(
    id="induced-thrust",
    kind="load",
    gives="induced-thrust",
    title="The thrust that a tapered or angular contact bearing induces",
    source=f"ABMA, as given in {LECTURE}",
    applies_to=["tapered-roller", "angular-contact-ball"],
    inputs={
        "R_A": Input("radial", "N", "radial load on the bearing"),
        "Y_A": Input("axial_factor", description="its axial factor"),
        "i": Input("rows_in_set", default=1),
        "K_A": Input("k_factor", optional=True),
        "Y_own": Input("y_factor", optional=True),
        "type": Input("type"),
        "R_B": Input(None, "N", "radial load on a bearing B that opposes it", 0, signed=True),
        "Y_B": Input(description="axial factor of B", default=1),
        "K": Input(None, "N", "outside thrust, in the direction that A takes", 0, signed=True),
    },
    parameters={
        "k": Parameter(0.5, description="induced thrust over R / Y; NSK takes 0.6"),
        "k_timken": Parameter(0.47, description="induced thrust over R / K, as Timken has it"),
    },
    steps={
        "by_K": Step(
            '1 if type == "tapered-roller" and known(K_A) and not known(Y_own) else 0',
            description="whether the bearing has Timken's K, and no Y",
        ),
        "T_A": Step("max(result, k * R_B / Y_B + K)", "N", "axial load on A"),
        "T_B": Step("T_A - K", "N", "axial load on B"),
    },
    result=Step(
        "(k_timken * R_A / K_A if by_K == 1 else k * R_A / Y_A) if i == 1 else 0",
        "N",
        "thrust that it induces",
    ),
    remarks=[
        Remark(
            "i == 1 and by_K == 0", "the bearing induces a thrust of {k} Fr / Y, with Y = {Y_A}"
        ),
        Remark(
            "i == 1 and by_K == 1",
            "the bearing induces a thrust of {k_timken} Fr / K, with Timken's K = {K_A}",
        ),
    ],
    notes=[
        "T_A and T_B work a pair through by hand. On a shaft, opposed-thrust takes each result."
    ],
    examples=[
        Example(
            inputs={"R_A": 4180, "R_B": 5980, "Y_A": 2.07, "Y_B": 2.06, "K": 0},
            step="T_A",
            expect="1451 N",
            source="NTN, Ball and Roller Bearings, example 4",
        )
    ],
)
