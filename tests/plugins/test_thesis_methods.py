"""Each method against the figures that Anderson (1937) prints, under his own conventions."""

import pytest

from bearingrate import Bearing, compare, load_registry, read_spec
from bearingrate._symbolic.checks.derivations import check_derivation
from bearingrate._symbolic.checks.examples import example_limit_faults, run_example

ROLLERS = compare("thesis-rollers")
BALLS = compare("thesis-balls")
METHODS = load_registry().select(["thesis", "modern"])


def native(comparison, bearing, method):
    return comparison.result(bearing, method).native.value


def rules(result):
    return {flag.rule for flag in result.flags if flag.verdict == "outside"}


def rate(method, base="iso @ 1000 rpm", settings=None, **fields):
    ball = {"type": "deep-groove-ball", "elements_per_row": 12, "element_diameter": "1/2 in"}
    ball |= {"bore": "40 mm", "inner_race_diameter": "2 in", "outer_race_diameter": "3 in"}
    named = {f"{method}.{name}": value for name, value in (settings or {}).items()}
    bearing = Bearing(id="x", **ball | fields)
    return compare(bearing, methods=[method], base=base, settings=named, unit="lbf").result(
        "x", method
    )


@pytest.mark.parametrize(
    ("bearing", "method", "expected"),
    [
        ("RLS-26", "rollway", 39588),
        ("RLS-26", "navy", 82234),
        ("ALF140", "catalogue", 37630),
        ("ALF140", "navy", 109645),
    ],
)
def test_roller_ratings_on_the_base(bearing, method, expected):
    assert ROLLERS.result(bearing, method).value == pytest.approx(expected, abs=0.6)


@pytest.mark.parametrize(("method", "expected"), [("stribeck", 8267), ("goodman", 28825)])
def test_a_method_that_states_no_life_is_not_put_on_the_base(method, expected):
    result = BALLS.result("322M", method)
    assert result.native.value == pytest.approx(expected, abs=0.6)
    assert (result.value, result.native.basis.kind, BALLS.ratio(result)) == (None, "unstated", None)
    assert "states no life" in result.reason


TABLE_I = {
    # bearing: catalogue life, Rollway, Navy, Marks, Mundt, Treves, Standard Roller
    "RLS-26": (10000, 39600, 82700, 13300, 652000, 13450, 18200),
    "RMS-26": (10000, 76200, 143800, 27400, 708000, 25200, 51000),
    "RLS26LL": (10000, 29000, 58200, 9430, 705000, 9500, 12900),
    "ALF140": (3000, 50000, 158000, 17900, 590000, 18000, 24200),
    "ALF240": (3000, 68500, 201000, 24700, 660000, 24000, 40000),
    "Bantam-taper": (3000, 58500, 176000, 20000, 532000, 19500, 27100),
}


@pytest.mark.parametrize("bearing", TABLE_I)
def test_table_i(bearing):
    life, rollway, navy, marks, mundt, treves, standard = TABLE_I[bearing]
    own_life = compare("thesis-rollers", base=f"{life} h mean @ 100 rpm", methods=["navy"])
    slow = compare("thesis-rollers", base="iso @ 1 rpm", methods=["standard-roller", "treves"])
    assert native(ROLLERS, bearing, "rollway") == pytest.approx(rollway, rel=0.006)
    assert own_life.result(bearing, "navy").value == pytest.approx(navy, rel=0.006)
    assert native(ROLLERS, bearing, "marks") == pytest.approx(marks, rel=0.006)
    assert native(slow, bearing, "standard-roller") == pytest.approx(standard, rel=0.025)
    assert native(slow, bearing, "treves") * 15 / 18.2 == pytest.approx(treves, rel=0.03)
    wear = ROLLERS.result(bearing, "mundt").reports["wear"].to("kgf/mm^2")
    assert wear * 180 / 8.904e-5 == pytest.approx(mundt, rel=0.035)


@pytest.mark.parametrize(
    ("bearing", "stribeck", "navy", "treves"),
    [("322M", 8250, 30200, 14100), ("7322", 7600, 28000, 13100), ("322-W", 8950, 32300, 15300)],
)
def test_table_ii(bearing, stribeck, navy, treves):
    assert native(BALLS, bearing, "stribeck") == pytest.approx(stribeck, rel=0.005)
    assert native(BALLS, bearing, "navy") == pytest.approx(navy, rel=0.005)
    assert native(BALLS, bearing, "treves") == pytest.approx(treves, rel=0.04)  # k is fixed at 17


@pytest.mark.parametrize(
    ("bearing", "life", "printed"),
    [("322M", 3000, 8040), ("1322M", 3000, 10230), ("7322", 3500, 7363)],
)
def test_palmgren_in_table_ii(bearing, life, printed):
    comparison = compare("thesis-balls", base=f"{life} h L13.6 @ 100 rpm", methods=["palmgren"])
    assert comparison.result(bearing, "palmgren").value == pytest.approx(printed, rel=0.01)
    assert rules(comparison.result(bearing, "palmgren")) == {"tested-speed"}


@pytest.mark.parametrize(
    ("fields", "rotating", "stresses", "constant", "limit"),
    [
        ({"filling_slot": False}, "inner", 12 * 0.6, 264, 8.8),
        ({"filling_slot": True}, "outer", 24 * 0.6, 198, 6.6),
        ({"type": "self-aligning-ball", "rows": 2}, "inner", 24 * 0.4, 154, 4.4),
        ({"type": "self-aligning-ball", "rows": 2}, "outer", 24 * 0.6, 154, 4.4),
    ],
)
def test_palmgrens_cases(fields, rotating, stresses, constant, limit):
    result = rate("palmgren", "10e6 rev L13.6 @ 1000 rpm", {"rotating": rotating}, **fields)
    per_specific_load = 12 * fields.get("rows", 1) * 16 / 5 / (1.1 * 1.112)
    ideal = constant / (10 * stresses + 5) ** (1 / 3) + limit
    assert result.value == pytest.approx(ideal * per_specific_load)
    assert result.reports["fatigue_limit"].to("lbf") == pytest.approx(limit * per_specific_load)
    assert rules(result) == ({"tested-ring"} if rotating == "outer" else set())


def test_an_unknown_filling_slot_is_an_assumption():
    assert "filling_slot is not given, and is taken as false" in rate("palmgren").assumptions


@pytest.mark.parametrize(
    ("rows", "surface", "factor"),
    [(1, "concave", 1), (1, "cylindrical", 0.4), (1, "convex", 0.1),
     (2, "concave", 0.66), (2, "cylindrical", 0.27), (2, "convex", 0.1)],
)  # fmt: skip
def test_treves_type_factors(rows, surface, factor):
    speed = 2000 / (0.0525 * 25.4)  # 2 m/s, where k is 10.4
    result = rate("treves", f"iso @ {speed} rpm", {"surface": surface}, rows=rows)
    kgf = 0.02 * 10.4 * factor * 12 * rows * 12.7**2
    assert result.native.value == pytest.approx(kgf / 0.45359237)


def test_treves_with_the_outer_ring_rotating_takes_the_outer_radius():
    outer = rate("treves", "iso @ 1000 rpm", {"rotating": "outer"})
    assert outer.native.value == pytest.approx(rate("treves", "iso @ 1500 rpm").native.value)


def test_treves_flags_a_ball_too_large_for_its_speed():
    assert rules(rate("treves", "iso @ 10000 rpm")) == {"limiting-diameter"}
    assert "speed-table" in rules(rate("treves", "iso @ 13000 rpm"))


@pytest.mark.parametrize(("races", "k"), [("flat", 1e6), ("ordinary", 2e6), ("best", 2.5e6)])
def test_goodmans_race_qualities(races, k):
    assert rate("goodman", settings={"k": races}).native.value == pytest.approx(k * 12 / 8 / 4000)


def test_stribecks_conformity_factor():
    assert rate("stribeck", settings={"C": 1.5}).native.value * 0.45359237 == pytest.approx(576)


def test_marks_ordinary_workmanship():
    soft = compare("thesis-rollers", methods=["marks"], settings={"marks.k": "ordinary"})
    assert native(soft, "RLS-26", "marks") == pytest.approx(400_000 * 0.875 * 24 / 3157.5)


def test_marks_is_outside_on_long_rollers_with_value_and_bound():
    result = ROLLERS.result("BLF140", "marks")
    (flag,) = result.flags
    assert (result.status, flag.value, flag.bound) == ("outside", pytest.approx(1.875), 1.6)
    assert "is 1.875, limit at most 1.6" in flag.message


def test_marks_is_inside_exactly_where_the_thesis_applies_it():
    inside = {r.bearing for r in ROLLERS.results if r.method == "marks" and not rules(r)}
    assert inside == {*TABLE_I, "RMS26LL", "ALF340", "Timken-taper"}


def test_rollway_flags_the_gap_between_its_constants():
    assert rules(ROLLERS.result("BLF140", "rollway")) == {"roller-length"}
    assert native(ROLLERS, "BLF140", "rollway") == pytest.approx(107000, rel=0.005)


def test_a_steep_contact_angle_is_flagged():
    steep = {"type": "tapered-roller", "roller_length": "1/2 in", "contact_angle": "30 deg"}
    assert rules(rate("rollway", **steep)) == {"contact-angle"}
    assert ROLLERS.result("Bantam-taper", "rollway").status == "unverified"


def test_wound_rollers_are_flagged_by_every_roller_method():
    for method in ("marks", "mundt", "navy", "rollway", "standard-roller", "treves"):
        assert "solid-rollers" in rules(ROLLERS.result("S-240", method))


def test_navy_holds_its_ends_and_flags_speeds_beyond_its_table():
    slow = rate("navy", "3000 h mean @ 1 rpm")
    assert (slow.value, slow.status) == (pytest.approx(3.14159265 * 0.25 * 10000 * 12 / 16), "ok")
    assert rules(rate("navy", "3000 h mean @ 2001 rpm")) == {"speed-table"}


def test_standard_roller_uses_the_roller_speed():
    speed = 3.14159265 * 100 * 9.578 / 2 / 12  # ft/min; Treves rounds pi/60 to 0.0525
    expected = 130_000 * 24 * 0.875 / (3 * speed)
    assert native(ROLLERS, "RLS-26", "standard-roller") == pytest.approx(expected, rel=0.003)


def test_mundt_gives_back_the_catalogue_rating_from_the_constant_that_it_implies():
    unset = ROLLERS.result("RLS-26", "mundt")
    assert (unset.status, unset.missing) == ("missing-input", ("mundt.C",))
    given = compare("thesis-rollers", settings={"mundt.C": unset.reports["implied_C"]})
    assert given.result("RLS-26", "mundt").value == pytest.approx(35000)


def test_the_skf_rating_at_100_rpm():
    skf = read_spec("thesis-rollers").bearings[0]
    result = compare(skf, base="2500 h mean @ 100 rpm").result("22340", "catalogue")
    assert result.value == pytest.approx(226892, abs=1)


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.id)
def test_examples_and_derivations_hold(method):
    assert method.examples
    for example in method.examples:
        assert run_example(method, example).verdict == "supported"
        assert example_limit_faults(method, example) == []
    for derivation in method.derivations:
        assert check_derivation(method, derivation).verdict == "proved"
