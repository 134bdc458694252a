"""Seeded load cases for the solver of iso16281, and a check of its answers that is its own.

`make equilibria` runs 100,000. The check sums the forces on a whole ring from the shifts that the
solver gives. Where it gives none, the load must lie outside the cone of the contacts' normals.
"""

import sys
from collections import Counter

import numpy as np
from scipy.optimize import nnls

from bearingrate._kernel.engine.evaluation import read_trace
from bearingrate_life.iso16281 import ISO_16281

# By type: the contact angles, and whether it may have two rows.
KINDS = {
    "deep-groove-ball": ((0, 0), True),
    "angular-contact-ball": ((12, 45), True),
    "four-point-ball": ((20, 45), False),
    "self-aligning-ball": ((6, 18), True),
    "thrust-ball": ((50, 110), False),
    "cylindrical-roller": ((0, 0), True),
    "needle-roller": ((0, 0), True),
    "tapered-roller": ((8, 30), True),
    "spherical-roller": ((7, 18), True),
    "thrust-roller": ((50, 130), False),
}


def cases(kind, size, seed):
    """From pure radial load to pure moment, and from preload to large clearance."""
    draw = np.random.default_rng([seed, list(KINDS).index(kind)])
    angles, may_have_two = KINDS[kind]

    def between(low, high):
        return np.exp(draw.uniform(np.log(low), np.log(high), size))

    def sometimes(values, share=0.6):
        return values * (draw.random(size) < share)

    diameter = between(2, 40)
    pitch = diameter / between(0.06, 0.3)
    count = np.maximum(np.floor(draw.uniform(0.5, 0.95, size) * np.pi * pitch / diameter), 5)
    load = 10 * count * diameter**2 * between(1e-4, 1)
    mix = np.array([sometimes(between(0.01, 1), 0.7) for _ in range(3)])
    mix[0] += ~mix.any(axis=0)
    radial, axial, moment = load * mix / np.linalg.norm(mix, axis=0)
    rows = 1 + may_have_two * (
        draw.random(size) < (0.9 if kind.startswith(("self", "sph")) else 0.4)
    )
    mode = draw.integers(3, size=size)
    return {
        "Z": count,
        "D_w": diameter,
        "D_pw": pitch,
        "L_we": diameter * (between(3, 7) if kind == "needle-roller" else between(0.9, 2.4)),
        "alpha": np.where((angle := draw.uniform(*angles, size)) > 85, 90, angle),
        "i": rows,
        "arrangement": np.where(rows > 1, draw.choice([0, 2, 3], size), 0),
        "C": 1e4,
        "radial": radial,
        "axial": axial,
        "moment": np.where(mode == 0, moment * pitch / 2 * draw.choice([-1, 1], size), np.nan),
        "tilt": np.where(mode == 1, draw.uniform(-0.003, 0.003, size), np.nan),
        "clearance": sometimes(diameter * draw.uniform(-0.002, 0.01, size), 0.8),
        "F_p": sometimes(count * diameter**2 * between(0.01, 1), 0.3) * (rows > 1),
    }


def solved(kind, given):
    arrangement = given["arrangement"]
    trace = read_trace(ISO_16281, {k: v for k, v in given.items() if k != "arrangement"}, kind)
    trace._values["arrangement"] = arrangement.astype(float)
    return trace


def _ring(trace, row):
    def get(name):
        return float(np.broadcast_to(trace[name], trace["Z"].shape)[row])

    cosine = np.cos(2 * np.pi * np.arange(get("Z")) / get("Z"))
    return get, cosine, np.array([1.0, -1.0])[: int(get("rows")), None]


def _ball_forces(trace, row):
    get, c, s = _ring(trace, row)
    radius = get("D_pw") / 2
    turn, c = get("w") / radius, c.astype(np.longdouble)
    r = get("R_0") + (get("delta_r") - s * get("z_1") * turn) * c
    x = get("X_0") + s * (get("delta_a") + radius * turn * c)
    x = x if get("shoulders") > 1 else np.maximum(x, 0)
    angle, load = np.arctan2(x, r), get("c_P") * np.maximum(np.hypot(r, x) - get("A"), 0) ** 1.5
    lever = s * (np.sin(angle) - get("z_1") / radius * np.cos(angle))
    return [(load * part).sum() for part in (np.cos(angle) * c, s * np.sin(angle), lever * c)]


def _roller_normals(trace, row):
    """The forces of a unit load on each lamina of each roller of each row."""
    get, c, s = _ring(trace, row)
    x = (np.arange(30) - 14.5) / 30 * get("L_we")
    alpha, c, s = np.radians(get("alpha")), c[:, None], s[:, :, None]
    radius, cos_beta = get("D_pw") / 2, get("cos_beta")
    lever = (radius * np.sin(alpha) - get("z_1") * np.cos(alpha) + x) / radius
    parts = (np.cos(alpha) * (alpha < 1.57) * c, s * np.sin(alpha), s * lever * c)
    return np.array(np.broadcast_arrays(*parts, s * c * x)[:3]) / cos_beta


def _roller_forces(trace, row, profiles):
    get, normals = _ring(trace, row)[0], _roller_normals(trace, row)
    position = [get("delta_r"), get("delta_a"), get("w")]
    squeeze = np.tensordot(position, normals, 1) - get("play") - 2 * profiles[:, row]
    return (normals * get("c_L") / 30 * np.maximum(squeeze, 0) ** (10 / 9)).sum(axis=(1, 2, 3))


def _has_equilibrium(kind, trace, row, load):
    """Whether the load is a sum of the contacts' normals."""
    get, c, s = _ring(trace, row)
    if "roller" in kind:
        normals = _roller_normals(trace, row).reshape(3, -1)
    else:
        # A one-sided groove has normals from the radial one to nearly the opposite.
        angles = np.radians([-90, 0, 90, 180] if get("shoulders") > 1 else [0, 90, 179.9])
        angles = angles[:, None, None]
        lever = s * (np.sin(angles) - get("z_1") / get("D_pw") * 2 * np.cos(angles)) * c
        normals = np.array(np.broadcast_arrays(np.cos(angles) * c, s * np.sin(angles), lever))
    normals, load = normals.reshape(3, -1)[: len(load)].round(12), load / np.linalg.norm(load)
    return np.linalg.norm(normals @ nnls(normals, load)[0] - load) <= 1e-9


def judge(kind, size, seed):
    """The count of each verdict, and the greatest imbalance over the load."""
    trace, verdicts, worst = solved(kind, cases(kind, size, seed)), Counter(), 0.0
    loads = np.array(
        np.broadcast_arrays(trace["F_r"], trace["F_a"], 2 * trace["M"] / trace["D_pw"])
    )
    free, outcome = np.broadcast_to(trace["free"], size), trace["outcome"]
    if "roller" in kind:
        profiles = trace.at("P", (np.arange(30)[:, None] - 14.5) / 30 * trace["L_we"])
    for row in range(size):
        load = loads[: 3 if free[row] else 2, row]
        if outcome[row] != 0:
            exists = outcome[row] != 1 or _has_equilibrium(kind, trace, row, load)
            verdicts["missed" if exists else "no equilibrium"] += 1
            continue
        forces = (
            _roller_forces(trace, row, profiles) if "roller" in kind else _ball_forces(trace, row)
        )
        # A load may be one that the type leaves out, as thrust on a cylindrical roller bearing.
        left = np.linalg.norm(forces[: len(load)] - load) / (np.linalg.norm(load) or np.inf)
        verdicts["balanced" if left <= 1e-8 else "unbalanced"] += 1
        worst = max(worst, left)
    return verdicts, worst


if __name__ == "__main__":
    size, total = int(sys.argv[1]) if sys.argv[1:] else 10_000, Counter()
    for kind in KINDS:
        verdicts, worst = judge(kind, size, 16281)
        total += verdicts
        print(f"{kind:22} worst imbalance {worst:.1e}  {dict(verdicts)}")
    print(dict(total))
    sys.exit(bool(total["missed"] or total["unbalanced"]))
