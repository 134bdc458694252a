"""Pairs, tandem sets, two rows and four-point contact: one bearing, however it is described."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bearingrate import BALL, ROLLER, Bearing, Rating, compare, compare_columns, life, select

PAIRS = ("back-to-back", "face-to-face")
TAPERED_PAIR = {
    "type": "tapered-roller",
    "arrangement": "back-to-back",
    "rating": Rating("105 kN", "iso"),
    "static_rating": "136 kN",
}
PUMP_PAIR = {
    "type": "angular-contact-ball",
    "contact_angle": "40 deg",
    "arrangement": "back-to-back",
    "rating": Rating("104 kN", "iso"),
}
PUMP = {"radial": "1.45 kN", "axial": "11.5 kN", "speed": "3000 rpm"}


def one(fields, **loads):
    return life(Bearing(id="b", **fields), unit="kN", **loads).shortest


def outside(found):
    return {flag.rule for flag in found.flags if flag.verdict == "outside"}


def close(value, rel=0.001):
    return pytest.approx(value, rel=rel)


def says(found, words):
    return any(words in said for said in found.assumptions)


@pytest.mark.parametrize(
    ("fields", "static"),
    [
        ({"contact_angle": "14.04 deg"}, 10 + 8 * 0.44 * 4),
        ({"e_factor": 0.37, "y_factor": 1.6, "y0_factor": 0.9}, 10 + 8 * 1.8),
        ({"e_factor": 0.37, "y_factor": 1.6, "y1_factor": 0, "y0_factor": 0.9}, 10 + 8 * 1.8),
        ({"e_factor": 0.37, "y_factor": 2.68, "y1_factor": 1.8, "y0_factor": 1.8}, 10 + 8 * 1.8),
    ],
    ids=["angle", "one bearing's", "with a Y1 of zero", "the pair's"],
)
def test_a_pair_takes_the_factors_of_two_rows(fields, static):
    found = one(TAPERED_PAIR | fields, radial="10 kN", axial="8 kN", speed="1000 rpm")
    assert (found.l10_hours, found.static_load) == close((1344, static))
    assert outside(found) == set()
    light = one(TAPERED_PAIR | fields, radial="10 kN", axial="2 kN")
    assert light.equivalent_load == close(10 + 1.8 * 2)


def test_a_pairs_factors_that_are_given_as_one_bearings_are_flagged():
    fields = {"e_factor": 1.14, "x_factor": 0.57, "y_factor": 0.93}
    found = one(PUMP_PAIR | fields, **PUMP)
    assert "own-factors" in outside(found)
    assert says(found, "taken as one bearing's, as there is no Y1")


@pytest.mark.parametrize("f0", [None, 15.9])
def test_a_tandem_set_enters_the_table_with_one_bearings_share(f0):
    fields = {
        "type": "angular-contact-ball",
        "contact_angle": "15 deg",
        "arrangement": "tandem",
        "bearings_in_set": 3,
        "elements_per_row": 18,
        "element_diameter": "8 mm",
        "rating": Rating("43 kN", "iso"),
        "static_rating": "53.1 kN",
        "f0": f0,
    }
    assert one(fields, radial="1 kN", axial="2.4 kN", speed="1000 rpm").l10_hours == close(29430)


def test_a_result_says_whose_ratings_it_took():
    whole, single = (one(PUMP_PAIR | {"ratings_of": of}, **PUMP) for of in ("set", "one-bearing"))
    assert (whole.l10_hours, single.l10_hours) == close((4086, 17500), 0.002)
    assert says(whole, "taken as the whole pair's")
    assert says(single, "the ratings are one bearing's")


def test_one_bearings_static_rating_and_fatigue_limit_are_doubled_in_a_pair():
    shared = PUMP_PAIR | {"pitch_diameter": "95 mm"}
    oil = PUMP | {"viscosity": "20 cSt", "contamination": 0.5}
    each = {"ratings_of": "one-bearing", "static_rating": "76.5 kN", "fatigue_limit": "3.2 kN"}
    both = {"static_rating": "153 kN", "fatigue_limit": "6.4 kN"}
    found = one(shared | each, **oil)
    expected = one(shared | both | {"rating": Rating(f"{104 * 2**0.7} kN", "iso")}, **oil)
    assert found.static_safety == close(153 / (1.45 + 0.52 * 11.5))
    assert found.modified_hours == pytest.approx(expected.modified_hours)


def test_of_a_pair_of_thrust_bearings_one_carries_the_thrust():
    fields = {"type": "thrust-ball", "rating": Rating("20 kN", "iso"), "static_rating": "40 kN"}
    fields |= {"contact_angle": "60 deg", "ratings_of": "one-bearing"}
    pair = one(fields | {"arrangement": "back-to-back"}, axial="2 kN", radial="2 kN")
    # ISO 281's table for two directions at 60 deg: X = 1.9 and Y = 0.55 up to e = 2.17.
    assert (pair.rating, pair.x, pair.y) == close((20, 1.9, 0.55), 0.006)
    tandem = one(fields | {"arrangement": "tandem"}, axial="2 kN")
    assert (tandem.rating, tandem.static_safety) == close((20 * 2**0.7, 40))


def test_four_point_contact_takes_skfs_factors():
    fields = {"type": "four-point-ball", "contact_angle": "35 deg", "static_rating": "45 kN"}
    fields["rating"] = Rating("50 kN", "iso")
    found = one(fields, radial="2 kN", axial="4 kN", speed="1000 rpm")
    assert (found.equivalent_load, found.static_load, found.l10_hours) == close((5.48, 4.32, 12660))
    assert found.flags == ()
    assert one(fields, radial="2 kN", axial="1 kN").equivalent_load == close(2.66)


def test_a_comparison_puts_the_set_beside_the_set():
    balls = {"elements_per_row": 12, "element_diameter": "20 mm", "pitch_diameter": "95 mm"}
    alone = PUMP_PAIR | balls | {"arrangement": "single", "static_rating": "70 kN"}
    pair = alone | {"arrangement": "back-to-back", "ratings_of": "one-bearing"}
    done = compare([Bearing(id="alone", **alone), Bearing(id="pair", **pair)], unit="kN")
    for method in ("iso281", "iso76"):
        ratios = [done.ratio(done.result(name, method)) for name in ("alone", "pair")]
        assert ratios[0] == pytest.approx(ratios[1])
    assert says(done.result("pair", "catalogue"), "one bearing's")
    columns = {"type": "tapered-roller", "rating [kN]": [10, 10], "ratings_of": "one-bearing"}
    found = compare_columns(columns | {"arrangement": ["single", "tandem"]}, basis="iso", unit="kN")
    assert list(found["catalogue"]) == close([10, 10 * 2 ** (7 / 9)])


def test_a_selection_asks_for_the_rating_as_the_catalogue_states_it():
    pair = Bearing(id="pair", **PUMP_PAIR, ratings_of="one-bearing")
    (fit,) = select(pair, life="17000 h", **PUMP).fits
    assert (fit.rating, fit.required_rating) == close((104, 104 * (17000 / 17517) ** (1 / 3)))


sets = st.sampled_from(
    [("single", 1), *((pair, 2) for pair in PAIRS), ("tandem", 2), ("tandem", 3)]
)
forces = st.floats(0.1, 10)

# One row's e, X, Y and Y0, as makers print them.
ANGULAR = {25: (0.68, 0.41, 0.87, 0.38), 30: (0.8, 0.39, 0.76, 0.33), 40: (1.14, 0.35, 0.57, 0.26)}


def printed_factors(kind, angle, rows):
    tangent = math.tan(math.radians(angle))
    if kind == "angular-contact-ball":
        factors = ANGULAR[angle]
    elif kind == "four-point-ball":
        factors = 0.95, 0.6, 1.07, 0.58
    elif kind == "thrust-roller":
        factors = 1.5 * tangent, tangent, None, None
    elif kind == "thrust-ball":
        sine = math.sin(math.radians(angle))
        factors = 1.25 * tangent, 1.25 * tangent * (1 - 2 / 3 * sine), None, None
    else:
        x = 0.4 if rows == 1 else 0.65 if kind in BALL else 0.67
        factors = 1.5 * tangent, x, x / tangent, 0.22 * rows / tangent
    return dict(zip(("e_factor", "x_factor", "y_factor", "y0_factor"), factors, strict=True))


@pytest.mark.parametrize(
    ("kind", "angle", "rows"),
    [
        *(("angular-contact-ball", angle, 1) for angle in ANGULAR),
        ("four-point-ball", 35, 1),
        ("self-aligning-ball", 10, 2),
        ("tapered-roller", 14, 1),
        ("tapered-roller", 28, 2),
        ("spherical-roller", 9, 2),
        ("thrust-ball", 60, 1),
        ("thrust-roller", 50, 1),
    ],
)
@settings(max_examples=12)
@given(sets, forces, forces)
def test_the_angle_and_the_makers_factors_agree(kind, angle, rows, bearings, radial, axial):
    fields = {"type": kind, "rows": rows, "rating": Rating("100 kN", "iso")}
    fields |= {"static_rating": "90 kN", "arrangement": bearings[0], "bearings_in_set": bearings[1]}
    by_angle, by_factors = (
        one(fields | more, radial=f"{radial} kN", axial=f"{axial} kN")
        for more in ({"contact_angle": f"{angle} deg"}, printed_factors(kind, angle, rows))
    )
    # The standard rounds its factors to two figures.
    assert by_factors.equivalent_load == close(by_angle.equivalent_load, 0.012)
    assert by_factors.static_load == close(by_angle.static_load)
    assert outside(by_factors) == outside(by_angle)


@pytest.mark.parametrize(
    ("kind", "angle"),
    [("deep-groove-ball", 0), ("angular-contact-ball", 12), ("four-point-ball", 15)],
)
@settings(max_examples=20)
@given(sets, st.sampled_from([1, 2]), st.sampled_from(["set", "one-bearing"]), forces, forces)
def test_the_balls_and_f0_agree(kind, angle, bearings, rows, whose, radial, axial):
    arrangement, count = bearings
    static = 15 * rows * 14 * 10**2 * math.cos(math.radians(angle))  # ISO 76, with f0 = 15
    fields = {"type": kind, "rows": rows, "contact_angle": f"{angle} deg", "ratings_of": whose}
    fields |= {"arrangement": arrangement, "bearings_in_set": count}
    fields |= {"rating": Rating("30 kN", "iso")}
    fields |= {"static_rating": f"{static * (count if whose == 'set' else 1)} N"}
    by_f0, by_balls = (
        one(fields | more, radial=f"{radial} kN", axial=f"{axial} kN")
        for more in ({"f0": 15}, {"elements_per_row": 14, "element_diameter": "10 mm"})
    )
    assert by_f0.l10_revolutions == pytest.approx(by_balls.l10_revolutions)


ANGLES = {"angular-contact-ball": 15, "four-point-ball": 35, "thrust-ball": 60, "thrust-roller": 50}
ANGLES |= dict.fromkeys(("self-aligning-ball", "tapered-roller", "spherical-roller"), 12)


def usual(kind, bearings):
    fields = {"type": kind, "arrangement": bearings[0], "bearings_in_set": bearings[1]}
    fields |= {"contact_angle": f"{ANGLES.get(kind, 0)} deg", "pitch_diameter": "60 mm"}
    return fields | {"rating": Rating("50 kN", "iso"), "static_rating": "40 kN"}


@pytest.mark.parametrize("kind", [*BALL, *ROLLER])
@settings(max_examples=8)
@given(sets, forces, forces)
def test_one_bearings_ratings_and_the_sets_agree(kind, bearings, radial, axial):
    arrangement, count = bearings
    count = 1 if "thrust" in kind and arrangement in PAIRS else count
    dynamic = 50 * count ** (0.7 if kind in BALL else 7 / 9)
    whole = {"rating": Rating(f"{dynamic} kN", "iso"), "static_rating": f"{40 * count} kN"}
    duty = {"radial": f"{radial} kN", "axial": f"{axial} kN", "speed": "900 rpm"}
    by_one, by_set = (
        one(usual(kind, bearings) | more, **duty, viscosity="20 cSt", contamination=0.4)
        for more in ({"ratings_of": "one-bearing"}, whole)
    )
    for figure in ("l10_hours", "modified_hours", "static_safety"):
        assert getattr(by_one, figure) == pytest.approx(getattr(by_set, figure))


@pytest.mark.parametrize("kind", [*BALL, *ROLLER])
@settings(max_examples=12)
@given(sets, forces, forces, st.floats(1, 2), st.floats(1, 2))
def test_more_load_never_gives_more_life(kind, bearings, radial, axial, on_radial, on_axial):
    duty = {"speed": "900 rpm", "viscosity": "20 cSt", "contamination": 0.4}
    less, more = (
        one(usual(kind, bearings), radial=f"{radial * r} kN", axial=f"{axial * a} kN", **duty)
        for r, a in ((1, 1), (on_radial, on_axial))
    )
    # The one declared step: the standard's rounded X, Y and e meet only within 1 % at e.
    crossed = (axial <= less.e * radial) != (axial * on_axial <= more.e * radial * on_radial)
    slack = 1.01 if crossed else 1 + 1e-9
    assert less.equivalent_load <= slack * more.equivalent_load
    assert less.static_load <= (1 + 1e-9) * more.static_load
    assert more.modified_hours <= slack**10 * less.modified_hours
