"""The reference rating life of ISO 16281, from the load on each ball or slice of a roller."""

from bearingrate import Example, Rule, contact

from . import _balls, _rollers, _shared
from ._solver import FUNCTIONS

_6305 = {"Z": 7, "D_w": 11.5, "D_pw": 43.5, "alpha": 0, "C": 23400, "E": 210_000, "moment": 0}
_MASTA = "a 6305 by SMT's MASTA, as printed in the tests of minzhun/ISO16281"
_209 = {"Z": 9, "D_w": 12.7, "D_pw": 65, "alpha": 0, "f_i": 0.52, "f_e": 0.52, "C": 32720}
_HR30306J = {"Z": 14, "D_w": 10.53, "L_we": 11.65, "D_pw": 51.56, "alpha": 11.859, "C": 59500}
_HR30306J |= {"n_s": 40, "radial": 5000, "axial": 2000}
_KIMM = "NSK's HR30306J by MASTA, as printed in the manual of KIMM's solver"

ISO_16281 = Rule(
    id="iso16281",
    kind="life",
    title="The reference rating life, with clearance, preload, tilt and the rollers' profile",
    source="ISO 16281:2025, from an unofficial transcription and two programs written to the "
    "edition of 2008; no conformity is claimed",
    inputs=_shared.INPUTS,
    parameters=_shared.PARAMETERS,
    functions=[*FUNCTIONS, *contact.FUNCTIONS],
    steps=_shared.STEPS,
    cases=[*_balls.CASES, *_rollers.CASES],
    limits=_shared.LIMITS,
    remarks=_shared.REMARKS,
    notes=[
        "The rings are rigid, the elements have no inertia, and one lies on the line of the load.",
        "A positive tilt or moment moves that element's side of the inner ring with the thrust. "
        "The moment is about the middle of the row, or of the two rows.",
        "The tilt acts at the pitch radius, where the standard has the radius of the inner "
        "groove's centre. That changes a tilt by about 1 %, agrees with the one published tilt, "
        "and makes the stiffness matrix symmetric.",
        "Rib loads are left out, and so is a contact ellipse that runs over a groove's edge.",
        "Two rows, pairs, preload, and thrust rollers under a moment are our own extensions.",
        "The life steps down at 45 deg, where the formulas of thrust bearings take over.",
    ],
    examples=[
        *(
            Example(
                inputs={**_6305, "clearance": play, "radial": radial, "axial": axial},
                type="deep-groove-ball",
                expect=f"{life}e6 rev",
                tolerance=0.001,
                source=_MASTA,
            )
            for play, radial, axial, life in (
                (0, 1000, 0, 13163.0),
                (0.01, 0, 1000, 3115.9),
                (0.01, 1000, 1000, 1630.5),
            )
        ),
        Example(
            inputs={**_209, "clearance": 0.015, "E": 200_000, "radial": 8900, "axial": 0},
            type="deep-groove-ball",
            step="Q_max",
            expect="4513 N",
            source="Hamrock (1983), 14.2",
        ),
        *(
            Example(
                inputs=_HR30306J,
                type="tapered-roller",
                step=step,
                expect=f"{load} N",
                tolerance=0.002,
                source=_KIMM,
            )
            for step, load in (("Q_ci", 14160), ("Q_ce", 24200), ("q_ci", 803), ("q_ce", 1373))
        ),
    ],
)
