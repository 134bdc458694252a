"""The formulas and the solver of iso16281.

Values marked "prototype" are from an independent program written from the same texts.
"""

import math

import numpy as np
import pytest

from measures import equilibria
from support import by_root
from support.bearings import B209, B6305, N209, STIFFER, reference

MANY = {"elements_per_row": 360, "element_diameter": "5 mm", "pitch_diameter": "800 mm"}
PLAIN = {"iso16281.profile": "none", "iso16281.edge": "none"}


@pytest.mark.parametrize(
    ("play", "radial", "axial", "life", "shifts", "tilt"),
    [
        (0, 1000, 0, 13163.0, (15.110, 0), 0),
        (0.01, 0, 1000, 3115.9, (0, 149.17), 0),
        (0.01, 1000, 1000, 1630.5, (19.592, 146.46), 2.687),
    ],
)
def test_the_6305_is_as_masta_prints_it(play, radial, axial, life, shifts, tilt):
    fields = B6305 | {"clearance": f"{play} mm"}
    found = reference("deep-groove-ball", 23400, fields, radial, axial, moment=0, settings=STIFFER)
    assert found.l10_revolutions == pytest.approx(life * 1e6, rel=1e-3)
    assert [1000 * found.radial_shift, 1000 * found.axial_shift] == pytest.approx(
        shifts, 1e-3, 1e-6
    )
    assert abs(found.tilt) == pytest.approx(tilt, 1e-3, 1e-6)


def test_with_neither_moment_nor_tilt_the_tilt_is_held_and_that_is_said():
    fields = B6305 | {"clearance": "0.01 mm"}
    found = reference("deep-groove-ball", 23400, fields, 1000, 1000, settings=STIFFER)
    assert (found.l10_revolutions, found.tilt) == (pytest.approx(2162e6, rel=1e-3), 0)  # prototype
    assert any("tilt is held at zero" in text for text in found.assumptions)


@pytest.mark.parametrize(
    ("type", "rating", "fields", "radial", "expected"),
    [
        (
            "deep-groove-ball",
            32720,
            B209 | {"clearance": "0.015 mm", "fatigue_limit": "930 N"},
            8900,
            (46.284, 80.56, 4526.6, 60.58),
        ),
        (
            "cylindrical-roller",
            48445,
            N209 | {"clearance": "0.041 mm", "fatigue_limit": "6100 N"},
            4450,
            (5000, 13742, 1931.5, 36.05),
        ),
    ],
)
def test_the_modified_life_is_the_prototypes(type, rating, fields, radial, expected):
    oil = {"speed": "1000 rpm", "viscosity": f"{2 * 4500 / math.sqrt(65_000)} cSt"}
    found = reference(type, rating, fields, radial, contamination=0.5, **oil)
    lives = found.l10_revolutions / 1e6, found.modified_revolutions / 1e6
    assert (*lives, found.greatest_element_load, 1000 * found.radial_shift) == pytest.approx(
        expected, 3e-4
    )


@pytest.mark.parametrize(
    ("epsilon", "radial", "axial"),
    [(0.2, 0.1590, 0.1707), (0.5, 0.2288, 0.2782), (1, 0.2546, 0.4244), (2.5, 0.1339, 0.7240)],
)
def test_balls_share_a_load_by_sjovalls_integrals(epsilon, radial, axial):
    """Harris and Kotzalas, table 7.4. So light a load leaves the contact angle as it is."""
    cosines, angle = np.cos(np.radians(np.arange(360))), math.radians(40)
    shares = np.maximum(1 - (1 - cosines) / (2 * epsilon), 0) ** 1.5
    assert [np.mean(shares * cosines), np.mean(shares)] == pytest.approx([radial, axial], abs=1e-4)
    loads = 1e-3 * shares @ cosines * math.cos(angle), 1e-3 * shares.sum() * math.sin(angle)
    found = reference("angular-contact-ball", 1e5, MANY | {"contact_angle": "40 deg"}, *loads)
    assert found.element_loads == pytest.approx(1e-3 * shares, abs=1e-6)


def test_rollers_share_a_load_by_sjovalls_integrals():
    """With the exponent 10/9, half a ring has Jr = 0.2448 and Ja = 0.3080."""
    found = reference(
        "cylindrical-roller", 1e6, MANY | {"roller_length": "5 mm"}, 1e4, settings=PLAIN
    )
    assert 1e4 / (360 * found.greatest_element_load) == pytest.approx(0.2448, abs=1e-4)
    assert np.mean(found.element_loads) / found.greatest_element_load == pytest.approx(
        0.3080, abs=1e-4
    )


@pytest.mark.parametrize(
    ("fields", "ratio"),
    [(MANY, 1.002), (MANY | {"rows": 2}, 1.002), (B209, 0.988), (B6305, 1.027)],
)
def test_with_no_clearance_a_ball_bearing_has_its_catalogue_life(fields, ratio):
    found = reference("deep-groove-ball", 30000, fields, 3000)
    assert found.l10_revolutions / 1e9 == pytest.approx(ratio, abs=2e-3)


def test_a_flat_thrust_bearing_has_a_life_in_closed_form():
    flat = {"contact_angle": "90 deg"}
    ball = reference("thrust-ball", 30000, B209 | flat, axial=3000)
    roller = reference("thrust-roller", 30000, N209 | flat, axial=3000, settings=PLAIN)
    assert (ball.l10_revolutions, roller.l10_revolutions) == pytest.approx(
        (1e9, 1e6 * (10 / 0.73) ** 4)
    )


def test_a_straight_roller_has_the_life_of_its_rating_without_the_allowance():
    found = reference("cylindrical-roller", 48445, N209, 4844.5, settings=PLAIN)
    assert 0.98 <= found.l10_revolutions / (1e6 * (10 / 0.83) ** 4) <= 0.99


@pytest.mark.parametrize(("margin", "ratio"), [(20, 3.59), (10, 3.63), (5, 3.33), (2, 2.52)])
def test_a_rollers_reference_life_is_about_three_times_its_l10_and_says_why(margin, ratio):
    found = reference("cylindrical-roller", 48445, N209, 48445 / margin)
    assert found.l10_revolutions / (1e6 * margin ** (10 / 3)) == pytest.approx(
        ratio, abs=0.006
    )  # prototype
    assert any("by design" in text and "0.83" in text for text in found.assumptions)


def test_a_little_preload_lengthens_a_life_and_clearance_shortens_it():
    lives = [
        reference(
            "deep-groove-ball", 32720, B209 | {"clearance": f"{play} um"}, 3000
        ).l10_revolutions
        for play in (-30, -15, 0, 15, 40)
    ]
    assert np.divide(lives, lives[2]) == pytest.approx(
        [0.611, 1.125, 1, 0.902, 0.772], abs=1e-3
    )  # prototype


def test_the_element_loads_are_those_that_scipy_finds():
    for radial, axial, moment in zip(*by_root.loads(4), strict=True):
        turning = {"moment": f"{moment} N*mm"}
        fields = B6305 | {"clearance": "0.01 mm"}
        ball = reference(
            "deep-groove-ball", 1e4, fields, radial, axial, settings=STIFFER, **turning
        )
        roller = reference(
            "cylindrical-roller", 1e4, N209 | {"clearance": "41 um"}, radial, **turning
        )
        assert ball.element_loads == pytest.approx(
            by_root.ball_loads(radial, axial, moment), 1e-4, 0.01
        )
        assert roller.element_loads == pytest.approx(
            by_root.roller_loads(radial, moment), 1e-6, 0.01
        )


@pytest.mark.parametrize(
    ("type", "fields"),
    [
        ("deep-groove-ball", B6305 | {"clearance": "0.01 mm"}),
        ("tapered-roller", N209 | {"contact_angle": "14 deg", "rows": 2, "preload": "1 kN"}),
    ],
)
def test_the_stiffness_is_the_slope_of_the_loads_over_the_shifts(type, fields):
    def at(loads):
        return reference(type, 3e4, fields, *loads[:2], moment=f"{loads[2]} N*mm")

    def position(loads):
        found = at(loads)
        return np.array([found.radial_shift, found.axial_shift, found.tilt / 1000])

    loads, steps = np.array([3000.0, 2000, 5000]), np.diag([1.0, 1, 10])
    slopes = [(position(loads + d) - position(loads - d)) / (2 * d.sum()) for d in steps]
    in_plane = np.array(at(loads).stiffness)[np.ix_([0, 2, 3], [0, 2, 3])]
    assert np.linalg.inv(slopes) == pytest.approx(in_plane, rel=2e-3)


def test_a_preloaded_pair_carries_its_preload_on_each_row():
    fields = B209 | {"contact_angle": "40 deg", "arrangement": "back-to-back", "preload": "900 N"}
    found = reference("angular-contact-ball", 5e4, fields)
    along = np.multiply(found.element_loads, np.sin(np.radians(found.element_angles)))
    assert along.reshape(2, 9).sum(axis=1) == pytest.approx([900, 900])
    assert found.l10_revolutions > 0


@pytest.mark.parametrize("kind", equilibria.KINDS)
def test_forces_balance_wherever_there_is_an_equilibrium(kind):
    verdicts, worst = equilibria.judge(kind, 200, seed=1)
    assert verdicts.keys() <= {"balanced", "no equilibrium"}
    assert verdicts["balanced"] > 100
    assert worst <= 1e-8


@pytest.mark.parametrize(
    ("type", "fields", "more", "flag"),
    [
        ("cylindrical-roller", N209, {"tilt": "5 arcmin"}, "tilt"),
        ("cylindrical-roller", N209, {"speed": "16000 rpm"}, "speed"),
        ("cylindrical-roller", N209, {"factor": 20}, "stress"),
        ("cylindrical-roller", N209, {"axial": 100}, "no-thrust"),
        ("deep-groove-ball", B209 | {"preload": "1 kN"}, {}, "preload"),
        ("spherical-roller", N209 | {"contact_angle": "10 deg", "rows": 2}, {}, "unconfirmed"),
        ("self-aligning-ball", B209 | {"contact_angle": "10 deg", "rows": 2}, {}, "unconfirmed"),
    ],
)
def test_what_is_beyond_the_method_is_flagged(type, fields, more, flag):
    found = reference(type, 48445, fields, 4000, **more)
    assert flag in {each.rule for each in found.flags if each.verdict == "outside"}
