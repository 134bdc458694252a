"""Today's methods against cells of the standards' tables, and against published ratings."""

import math

import pytest

from bearingrate import Bearing, InputError, compare, evaluate

THIN = compare("thin-section")
MODERN = compare("modern")
SINGLE = {"i": 1, "arrangement": "single", "bearings": 1, "Z": 10, "L_we": 10}


def step(method, name, bearing_type, gamma, alpha=0, **values):
    diameter = 100 * gamma / (math.cos(math.radians(alpha)) if alpha < 90 else 1)
    given = SINGLE | {"D_w": diameter, "D_pw": 100, "alpha": alpha, "bore": 1, "outside": 200}
    return evaluate(method, bearing_type, **given | values)[name]


def rate(method, **fields):
    ball = {"type": "deep-groove-ball", "elements_per_row": 9, "element_diameter": "10 mm"}
    bearing = Bearing(id="x", **ball | {"pitch_diameter": "100 mm"} | fields)
    return compare(bearing, methods=[method]).result("x", method)


def load(method, **fields):
    return rate(method, **fields).native.value


def outside(result):
    return {flag.rule for flag in result.flags if flag.verdict == "outside"}


@pytest.mark.parametrize(
    ("bearing_type", "rows", "alpha", "cells"),
    [
        ("deep-groove-ball", 1, 0, {0.01: 29.1, 0.19: 60.0, 0.40: 48.4}),
        ("angular-contact-ball", 2, 30, {0.07: 51.1, 0.30: 56.0}),
        ("deep-groove-ball", 2, 0, {0.01: 27.5, 0.20: 56.8, 0.40: 45.8}),
        ("self-aligning-ball", 2, 10, {0.01: 9.9, 0.20: 33.5, 0.40: 40.4}),
        ("separable-ball", 1, 0, {0.01: 9.4, 0.20: 30.5, 0.40: 40.9}),
        ("cylindrical-roller", 1, 0, {0.01: 52.1, 0.18: 88.8, 0.30: 83.8}),
        ("thrust-ball", 1, 90, {0.01: 36.7, 0.30: 101.9}),
        ("thrust-ball", 1, 45, {0.01: 42.1, 0.30: 79.6}),
        ("thrust-ball", 1, 75, {0.10: 70.7}),
        ("thrust-roller", 1, 90, {0.01: 105.4, 0.30: 224.3}),
        ("thrust-roller", 1, 50, {0.01: 109.7, 0.25: 179.8}),
        ("thrust-roller", 1, 70, {0.20: 179.3}),  # the column for 65 deg serves
        ("thrust-roller", 1, 80, {0.15: 176.3}),
    ],
)
def test_fc_rounds_to_the_standards_table(bearing_type, rows, alpha, cells):
    found = {g: round(step("iso281", "fc", bearing_type, g, alpha, i=rows), 1) for g in cells}
    assert found == cells


@pytest.mark.parametrize(
    ("bearing_type", "alpha", "cells"),
    [
        ("deep-groove-ball", 0, {1e-6: 14.7, 0.09: 16.5, 0.10: 16.4, 0.40: 9.4}),
        ("self-aligning-ball", 10, {1e-6: 1.9, 0.40: 3.8}),
        ("thrust-ball", 60, {0.01: 60.8, 0.35: 34.6}),
        ("thrust-ball", 90, {0.10: 61.6}),
    ],
)
def test_f0_agrees_with_the_standards_table(bearing_type, alpha, cells):
    found = {g: step("iso76", "f0", bearing_type, g, alpha) for g in cells}
    assert found == pytest.approx(cells, abs=0.06)


@pytest.mark.parametrize(
    ("bearing", "method", "printed"),
    [
        ("KC040CP0", "iso281", 2321),
        ("KC040CP0", "abma9-1978", 1785),
        ("KC040CP0", "lundberg-palmgren", 1274),
        ("KC040CP0", "kaydon", 1073),
        ("KC040XP0", "kaydon", 1417),
        ("KG400CP0", "iso281", 21630),
        ("KG400CP0", "abma9-1978", 16638),
        ("KG400CP0", "lundberg-palmgren", 13851),
        ("KG400CP0", "kaydon", 18307),
    ],
)
def test_thin_section_ratings(bearing, method, printed):
    assert THIN.result(bearing, method).value == pytest.approx(printed, rel=0.001)


def test_bm_is_a_parameter_of_lundberg_palmgren():
    modern = compare("thin-section", settings={"lundberg-palmgren.bm": 1.3})
    assert modern.result("KC040CP0", "lundberg-palmgren").value == pytest.approx(1656, abs=1)


def test_iso_is_flagged_on_thin_sections_and_kaydon_elsewhere():
    expected = {"thin-section", "inner-groove", "outer-groove", "clearance"}
    assert outside(THIN.result("KC040CP0", "iso281")) == expected
    assert outside(THIN.result("KC040XP0", "iso281")) == {*expected, "four-point"}
    assert THIN.result("KC040CP0", "kaydon").status == "ok"
    stout = rate("kaydon", bore="60 mm", outside_diameter="140 mm", outer_groove_ratio=0.53)
    assert outside(stout) == {"thin-section"}


def test_a_section_of_a_quarter_of_the_bore_is_not_thin():
    sizes = {"bore": "100 mm", "outside_diameter": "150 mm", "pitch_diameter": None}
    assert outside(rate("iso281", element_diameter="14 mm", **sizes)) == set()


def test_a_groove_too_close_for_the_theory_is_flagged():
    close = {"inner_groove_ratio": 0.505, "outer_groove_ratio": 0.54}
    assert outside(rate("lundberg-palmgren", **close)) == {"inner-groove"}
    assert outside(rate("kaydon", **close)) == {"grooves"}


def test_an_inferred_value_is_an_assumption_of_the_results_that_use_it():
    assert (
        "inferred, not published: outer_groove_ratio"
        in THIN.result("KC040CP0", "kaydon").assumptions
    )
    assert not any("groove" in said for said in THIN.result("KC040CP0", "iso281").assumptions)


@pytest.mark.parametrize(
    ("bearing", "expected"),
    [
        ("NSK-6205", 13900),
        ("SKF-6205", 14032),
        ("S71910-ACD", 15858),
        ("2MM205WI", 16603),
        ("roller-14", 48445),
    ],
)
def test_iso_ratings_of_real_bearings(bearing, expected):
    assert MODERN.result(bearing, "iso281").value == pytest.approx(expected, rel=0.001)


def test_a_static_rating_is_never_put_on_a_life_base():
    result = MODERN.result("roller-14", "iso76")
    assert (result.value, result.native.value) == (None, pytest.approx(50038, abs=1))
    assert compare("modern", base="static").result("NSK-6208", "catalogue-static").value == 17900
    assert compare("modern", base="static").result("NSK-6208", "catalogue").value is None


def test_static_ratings_have_a_table_of_their_own(cli):
    run = cli("compare", "modern", "--method", "modern", "--full")
    dynamic, static = run.out.split("Static ratings")
    assert "iso76" not in dynamic
    assert "17,900" in static


def test_a_missing_groove_ratio_is_said_once(cli):
    assert MODERN.result("NSK-6205", "iso281").status == "unverified"
    assert cli("compare", "modern", "-m", "iso281", "-m", "iso76").prose.count("not checked") == 1


def test_iso_is_ok_when_every_limit_can_be_checked():
    known = {"inner_groove_ratio": 0.52, "outer_groove_ratio": 0.53, "clearance": "0 mm"}
    assert rate("iso281", bore="60 mm", outside_diameter="140 mm", **known).status == "ok"


def test_the_abma_illustration():
    sizes = {"inner_race_diameter": "0.330 in", "outer_race_diameter": "0.452 in"}
    sizes |= {"elements_per_row": 10, "element_diameter": "1/16 in", "pitch_diameter": None}
    assert load("abma9-1978", **sizes) / 4.4482216 == pytest.approx(143, abs=0.5)


def test_large_balls_have_the_lower_exponent():
    large = load("iso281", element_diameter="50 mm", pitch_diameter="500 mm")
    assert large == pytest.approx(3.647 * 1.3 * 55.5 * 9 ** (2 / 3) * 50**1.4, rel=0.001)


ROLLER = {"roller_length": "10 mm", "type": "cylindrical-roller"}
RADIAL_ROLLER = 84.2 * 10 ** (7 / 9) * 9**0.75 * 10 ** (29 / 27)
BALL = 9 ** (2 / 3) * 10**1.8


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"filling_slot": True}, 1.1 * 55.5 * BALL),
        ({"arrangement": "tandem", "bearings_in_set": 3}, 1.3 * 55.5 * BALL * 3**0.7),
        ({"arrangement": "back-to-back"}, 1.3 * 52.6 * BALL * 2**0.7),
        ({"type": "thrust-ball"}, 1.3 * 73.3 * BALL),
        (ROLLER, 1.1 * RADIAL_ROLLER),
        (ROLLER | {"arrangement": "tandem"}, 1.1 * RADIAL_ROLLER * 2 ** (7 / 9)),
        (ROLLER | {"type": "needle-roller", "drawn_cup": True}, RADIAL_ROLLER),
        (ROLLER | {"type": "spherical-roller", "contact_angle": "0 deg"}, 1.15 * RADIAL_ROLLER),
        (
            ROLLER | {"type": "thrust-roller", "roller_shape": "tapered"},
            1.1 * RADIAL_ROLLER * 175.7 / 84.2,
        ),
    ],
)
def test_bm_pairs_and_tandem_sets(fields, expected):
    assert load("iso281", **fields) == pytest.approx(expected, rel=0.001)


def test_static_ratings_of_sets_and_thrust_bearings():
    assert load("iso76", arrangement="face-to-face") == pytest.approx(2 * 16.4 * 900, rel=0.003)
    assert load("iso76", **ROLLER | {"type": "thrust-roller"}) == pytest.approx(220 * 900)


def test_a_method_that_knows_no_sets_says_so():
    assert "single-bearing" in outside(rate("stribeck", arrangement="tandem"))


def test_long_rollers_and_the_range_of_gamma_are_flagged():
    assert outside(rate("iso281", **ROLLER | {"roller_length": "26 mm"})) == {"roller-length"}
    assert outside(rate("iso281", element_diameter="0.5 mm")) == {"gamma"}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"inner_groove_ratio": 0.5}, "a groove is wider than its ball"),
        ({"element_diameter": "100 mm"}, "smaller than its pitch circle"),
        ({"bearings_in_set": 3, "arrangement": "back-to-back"}, "a pair has two bearings"),
    ],
)
def test_impossible_geometry_is_an_error(fields, message):
    with pytest.raises(InputError, match=message):
        rate("iso281", **fields)


def test_groups_choose_methods():
    assert "navy" in compare("example", methods="thesis").methods
    assert "navy" not in compare("example", methods="modern").methods
