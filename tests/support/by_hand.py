"""The roller methods written out in numpy, and ISO 281 for balls in plain Python.

They are the benchmark's yardsticks, and an independent calculation for the tests of the columns.
"""

import math

import numpy as np

LBF = 4.4482216152605
SPEED = 100
BASE = f"10000 h mean @ {SPEED} rpm"
SETTINGS = {"mundt.C": 5}
STATUSES = np.array(["ok", "outside"], dtype=object)


def rollers(size):
    random = np.random.default_rng(1937)
    diameter = random.uniform(5, 60, size)
    pitch = diameter * random.uniform(4, 14, size)
    return {
        "type": "cylindrical-roller",
        "elements_per_row": np.floor(pitch / diameter * random.uniform(1.5, 2.9, size)),
        "element_diameter [mm]": diameter,
        "roller_length [mm]": diameter * random.uniform(0.7, 3, size),
        "pitch_diameter [mm]": pitch,
    }


def balls(size):
    columns = rollers(size) | {"type": "deep-groove-ball"}
    del columns["roller_length [mm]"]
    return columns


def roller_methods(columns):
    """Ratings in N on `BASE`, and the limits that these columns can break."""
    _, count, d, length, pitch = columns.values()
    d_in, l_in, inner, outer = d / 25.4, length / 25.4, pitch - d, pitch + d
    slender, gamma, area = length / d, d / pitch, count * d * length
    surface = 0.0525 * SPEED / 2000 * inner
    found = {}

    def add(method, suffix, rating, **limits):
        found[method + suffix] = rating
        outside = np.zeros(len(d), bool)
        for name, broken in limits.items():
            found[f"{method} outside {name.replace('_', '-')}"] = broken
            outside |= broken
        found[f"{method} status"] = STATUSES.take(outside)

    ratio = (1 - gamma) / (1 + gamma)
    fc = 207.9 * 0.83 * gamma ** (2 / 9) * (1 - gamma) ** (29 / 27) / (1 + gamma) ** 0.25
    fc *= (1 + (1.04 * ratio ** (143 / 108)) ** 4.5) ** (-2 / 9)
    iso = 1.1 * 12**-0.3 * fc * length ** (7 / 9) * count**0.75 * d ** (29 / 27)
    add("iso281", "", iso, gamma=(gamma < 0.01) | (gamma > 0.3), roller_length=slender > 2.5)
    add("iso76", " native", 44 * (1 - gamma) * area)
    marks = 2e6 * LBF * l_in * count * d_in**2 / (SPEED / 25.4 * outer + 2000 * d_in)
    add("marks", " native", marks, square_rollers=(slender < 0.85) | (slender > 1.6))
    add("mundt", "", 5 * 9.80665 * area / (0.17 * 60 * count * outer / (outer + inner)) ** 0.3)
    navy = np.interp(d_in, [0.5, 3], [10000, 7000]) * (0.6 * 0.3 ** (1 / 3.3) * LBF / 25.4**2)
    add("navy", "", navy * area)
    rollway = np.where(slender < 2, 30000 * LBF, 22500 * LBF) * d_in * l_in * (count - 3)
    gap = (slender < 0.8) | ((slender > 1.25) & (slender < 2))
    add(
        "rollway",
        "",
        rollway / np.cbrt(SPEED * (count + 3)),
        roller_length=gap,
        roller_count=count <= 3,
    )
    line = 130000 * d_in**2 / np.maximum(surface * (60 / 0.3048), 50)
    add("standard-roller", " native", LBF / 3 * line * count * l_in, line_load=line > 2000)
    speeds = [0.25, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16]
    k = np.interp(surface, speeds, [18.2, 13.3, 10.4, 8.3, 7, 6, 5, 3.6, 2.6, 1.8, 1.3, 1])
    largest = np.interp(surface, speeds, [50, 43, 37, 33, 29, 26, 24, 20, 16, 13, 11, 10])
    off_table = (surface < 0.25) | (surface > 16)
    add(
        "treves",
        " native",
        0.03 * 9.80665 * k * area,
        speed_table=off_table,
        limiting_diameter=d > largest,
    )
    return found


def iso_ball(count, d, pitch, angle=0.0, rows=1, inner=0.52, outer=0.52):
    cosine = math.cos(math.radians(angle))
    gamma = d * cosine / pitch
    grooves = (inner / outer * (2 * outer - 1) / (2 * inner - 1)) ** 0.41
    rings = 1.04 * ((1 - gamma) / (1 + gamma)) ** 1.72 * grooves
    fc = 98.0665 * 0.41 * 0.95 * (2 * inner / (2 * inner - 1)) ** 0.41 * gamma**0.3
    fc *= (1 - gamma) ** 1.39 / (1 + gamma) ** (1 / 3) * (1 + rings ** (10 / 3)) ** -0.3
    size = d**1.8 if d <= 25.4 else 3.647 * d**1.4
    return 1.3 * fc * (rows * cosine) ** 0.7 * count ** (2 / 3) * size


_ENTRIES = [0.172, 0.345, 0.689, 1.03, 1.38, 2.07, 3.45, 5.17, 6.89]
_E = [0.19, 0.22, 0.26, 0.28, 0.30, 0.34, 0.38, 0.42, 0.44]
_Y = [2.30, 1.99, 1.71, 1.55, 1.45, 1.31, 1.15, 1.04, 1.00]


def catalogue(size):
    """Deep groove ball bearings, in mm and N."""
    random = np.random.default_rng(281)
    bore = np.round(random.uniform(20, 120, size), 1)
    outside = np.round(bore * random.uniform(1.6, 2.4, size), 1)
    rating = np.round(6 * (outside**2 - bore**2) * random.uniform(0.8, 1.2, size), -1)
    static = np.round(0.7 * rating, -1)
    f0 = np.round(random.uniform(12, 16, size), 1)
    return {
        "d": bore,
        "D": outside,
        "C": rating,
        "C0": static,
        "Pu": np.round(static / 23),
        "f0": f0,
    }


def duty(size):
    """Steps in h, rpm and N."""
    columns = np.random.default_rng(76).uniform([1, 100, 1000, 0], [9, 3000, 6000, 2500], (size, 4))
    return dict(zip(("time", "speed", "radial", "axial"), np.round(columns.T, 1), strict=True))


def modified_lives(bearings, steps, viscosity, contamination):
    """Each deep groove bearing's modified life in hours and static safety, with no checks."""
    time, speed, radial, axial = (np.asarray(steps[name])[None, :] for name in steps)
    turns = time * speed / (time * speed).sum()
    by_speed = np.where(speed < 1000, 45000 * speed**-0.83, 4500 * speed**-0.5)
    size, count = len(bearings["C"]), max(1, 100_000 // time.size)
    hours, safety = np.empty(size), np.empty(size)
    for start in range(0, size, count):
        rows = slice(start, start + count)
        d, outside, c, c0, cu, f0 = (np.asarray(bearings[name])[rows, None] for name in bearings)
        entry = f0 * axial / c0
        light = axial <= np.interp(entry, _ENTRIES, _E) * radial
        load = np.where(light, radial, 0.56 * radial + np.interp(entry, _ENTRIES, _Y) * axial)
        kappa = np.clip(viscosity * np.sqrt((d + outside) / 2) / by_speed, 0.1, 4)
        k = np.where(kappa < 0.4, 0.054381, np.where(kappa < 1, 0.19087, 0.071739))
        film = np.maximum(2.5671 - np.where(kappa < 0.4, 2.2649, 1.9987) / kappa**k, 0) ** 0.83
        bracket = np.maximum(1 - film * np.cbrt(np.minimum(contamination * cu / load, 5)), 0.01)
        a_iso = np.minimum(0.1 * bracket**-9.3, 50)
        revolutions = 1e6 / (turns * (load / c) ** 3 / a_iso).sum(axis=1)
        hours[rows] = revolutions * time.sum() / (60 * (time * speed).sum())
        safety[rows] = c0[:, 0] / np.maximum(radial, 0.6 * radial + 0.5 * axial).max()
    return hours, safety
