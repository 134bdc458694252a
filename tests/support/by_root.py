"""The equilibrium of one bearing under one load by scipy, written out from the published formulas.

It is the benchmark's yardstick, and an independent calculation for the tests of iso16281.
"""

import numpy as np
from scipy.optimize import root

# The spring constants are those of the 6305 (at E = 210,000 MPa) and of a roller of that length.
BALL = {"Z": 7, "D_w": 11.5, "D_pw": 43.5, "c_P": 333_376, "A": 0.05 * 11.5, "G": 0.01}
ROLLER = {"Z": 14, "D_w": 10, "L_we": 9.6, "D_pw": 65, "c_L": 35_948 * 9.6 ** (8 / 9), "G": 0.041}
_BALL_COS, _ROLLER_COS = (np.cos(2 * np.pi * np.arange(b["Z"]) / b["Z"]) for b in (BALL, ROLLER))
_X = (np.arange(30) - 14.5) / 30 * ROLLER["L_we"]
_PROFILE = -0.00035 * ROLLER["D_w"] * np.log(1 - (2 * _X / ROLLER["L_we"]) ** 2)


def _balls(position):
    radial = BALL["A"] - BALL["G"] / 2 + position[0] * _BALL_COS
    axial = position[1] + position[2] * _BALL_COS
    loads = BALL["c_P"] * np.maximum(np.hypot(radial, axial) - BALL["A"], 0) ** 1.5
    return loads, np.arctan2(axial, radial)


def ball_loads(radial, axial, moment):
    def left(position):
        loads, angles = _balls(position)
        along = loads * np.sin(angles)
        return [
            loads * np.cos(angles) @ _BALL_COS - radial,
            along.sum() - axial,
            along @ _BALL_COS - moment / (BALL["D_pw"] / 2),
        ]

    return _balls(root(left, [0.02, 0.14, 0]).x)[0]


def _laminae(position):
    squeeze = np.outer(_ROLLER_COS, position[0] + position[1] * _X / ROLLER["L_we"])
    return ROLLER["c_L"] / 30 * np.maximum(squeeze - ROLLER["G"] / 2 - 2 * _PROFILE, 0) ** (10 / 9)


def roller_loads(radial, moment):
    def left(position):
        across = _ROLLER_COS @ _laminae(position)
        return [across.sum() - radial, (across @ _X - moment) / ROLLER["L_we"]]

    return _laminae(root(left, [0.035, 0]).x).sum(axis=1)


def loads(size):
    """Radial and axial loads, and moments that each bearing can carry."""
    random = np.random.default_rng(16281)
    radial, axial = random.uniform(500, 5000, size), random.uniform(500, 3000, size)
    return radial, axial, radial * random.uniform(-1, 1, size)
