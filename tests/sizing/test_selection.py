"""A selection that can be ordered from, and the limits that it holds a bearing to."""

import itertools
import random
import tracemalloc

import pytest

import bearingrate
from bearingrate import Bearing, Input, Limit, Rating, Rule, Spec, life, select
from bearingrate._sizing.calculation import pair_search

SPEEDS = """id,type,d [mm],D [mm],B [mm],C [kN],C0 [kN],Limiting speed [r/min]
sealed,deep-groove-ball,25,52,15,14.8,7.8,8500
open,deep-groove-ball,25,62,17,23.4,11.6,16000
"""
ROLLERS = """Designation,d [mm],D [mm],B [mm],C [kN],C0 [kN]
NJ 202,15,35,11,12.5,10.2
NJ 206,30,62,16,44,36.5
NJ 310,50,110,27,127,112
NJ 312,60,130,31,173,160
"""


def outside(found):
    return {flag.rule for flag in found.flags if flag.verdict == "outside"}


def bearing(name, bore, outside_diameter, rating, type="deep-groove-ball", **fields):
    sizes = {"bore": f"{bore} mm", "outside_diameter": f"{outside_diameter} mm", "width": "15 mm"}
    return Bearing(id=name, type=type, rating=Rating(f"{rating} kN", "iso"), **sizes, **fields)


def test_the_limiting_speed_rejects_a_bearing_by_its_fastest_step(write):
    sheet = bearingrate.Sheet(write(SPEEDS, "list.csv"), basis="iso")
    duty = write("time,speed [rpm]\n99,3000\n1,-12000\n", "duty.csv")
    found = select(sheet, radial="0.5 kN", duty=duty, life="10000 h")
    assert [each.bearing.id for each in found.fits] == ["open"]
    assert "12,000 rpm, limit at most 8,500 rpm" in found.misses[0].failures[0]


def test_what_could_not_be_checked_is_said_once_and_rejects_nothing(cli):
    run = cli(
        "select", "lecture-6300", "--radial=650lbf", "--speed=600rpm", "--life=3e4h", "--strict"
    )
    assert (run.status, run.prose.count("needs limiting_speed")) == (0, 1)


def test_a_life_with_no_static_rating_does_not_read_as_an_overload(cli):
    run = cli("life", "--type=deep-groove-ball", "--rating=20kN", "--radial=2kN", "--speed=500rpm")
    assert "Above" not in run.out
    assert run.prose.count("not checked: needs static_rating") == 1


@pytest.mark.parametrize(
    ("type", "fields", "loads", "flag"),
    [
        ("deep-groove-ball", {}, (0.99, 0), "least-load"),
        ("deep-groove-ball", {}, (1.01, 0), None),
        ("cylindrical-roller", {}, (1.9, 0), "least-load"),
        ("spherical-roller", {}, (0.59, 0), "least-load"),
        ("spherical-roller", {}, (0.61, 0), None),
        ("deep-groove-ball", {}, (0, 31), "thrust"),
        ("deep-groove-ball", {"bore": "50 mm", "outside_diameter": "90 mm"}, (0, 16), None),
        (
            "deep-groove-ball",
            {"bore": "50 mm", "outside_diameter": "80 mm"},
            (0, 16),
            "light-thrust",
        ),
        (
            "deep-groove-ball",
            {"bore": "12 mm", "outside_diameter": "37 mm"},
            (0, 16),
            "light-thrust",
        ),
        ("deep-groove-ball", {"arrangement": "back-to-back"}, (0, 16), "thrust"),
        ("deep-groove-ball", {}, (41, 0), None),
        ("cylindrical-roller", {}, (41, 0), "static-safety"),
        ("needle-roller", {}, (21, 0), None),
        ("needle-roller", {"drawn_cup": True}, (21, 0), "static-safety"),
        ("thrust-roller", {"roller_shape": "spherical"}, (0, 16), "static-safety"),
    ],
)
def test_least_load_thrust_and_static_safety_go_by_the_type(type, fields, loads, flag):
    fields = {**fields, "static_rating": "60 kN", "y_factor": 1, "x_factor": 0.56}
    if type != "deep-groove-ball":
        del fields["y_factor"], fields["x_factor"]
    radial, axial = (f"{load} kN" for load in loads)
    found = life(
        type=type, rating="100 kN", fields=fields, radial=radial, axial=axial, speed="9 rpm"
    )
    assert outside(found.shortest) == ({flag} if flag else set())


def test_a_shock_factor_does_not_make_up_the_least_load_and_rest_needs_none(write):
    options = {"type": "deep-groove-ball", "rating": "100 kN"}
    assert "least-load" in outside(life(**options, radial="0.8 kN", factor=2).shortest)
    duty = write("time,speed [rpm],radial [kN]\n1,100,5\n1,0,0\n", "duty.csv")
    assert not outside(life(**options, duty=duty).shortest)


def test_no_flag_shows_an_expression_or_a_formulas_own_unit():
    rule = Rule(
        id="house",
        kind="limit",
        title="",
        source="made up",
        inputs={"F": Input("radial", "lbf"), "G": Input("axial", "lbf")},
        limits=[Limit("sum", "F + G <= 100", "Too much"), Limit("one", "F <= 100", "Too heavy")],
    )
    found = life(type="needle-roller", rating="20 kN", radial="2 kN", rules=[rule]).shortest
    assert [flag.message for flag in found.flags if flag.verdict == "outside"] == [
        "Too much (it is 4.5 times the limit)",
        "Too heavy (radial load is 2 kN, limit at most 0.4448 kN)",
    ]


def test_variants_of_one_size_share_a_row_with_the_worst_figures():
    variants = [bearing(name, 25, 52, c) for name, c in (("E", 17), ("2Z", 14), ("2RS", 14))]
    found = select(Spec([*variants, bearing("big", 25, 62, 23)]), radial="1 kN", life="1e9 rev")
    rows = [" ".join(line.split()) for line in bearingrate.render(found).splitlines()]
    assert any(row.startswith("2Z, 2RS, E 25 x 52 x 15 mm 14 10 1.40") for row in rows)
    assert len(found.fits) == 4


def test_a_cause_that_fails_all_comes_first_and_then_the_best_of_the_rest(cli, write):
    command = (
        *("select", write(ROLLERS, "list.csv"), "--type=cylindrical-roller", "--basis=iso"),
        *("--radial=12kN", "--axial=1kN", "--speed=1480rpm", "--life=20000h", "--min-bore=50mm"),
    )
    run, data = cli(*command), cli(*command, "-f", "json").json
    assert run.prose.count("the axial load is left out") == 1
    assert run.prose.index("axial load is left out") < run.prose.index("NJ 310")
    assert (data["selected"], data["closest"], len(data["common_causes"])) == (None, "NJ 310", 1)
    assert [each["bearing"] for each in data["misses"]] == ["NJ 310", "NJ 312", "NJ 206", "NJ 202"]


def test_a_list_of_spherical_thrust_bearings_is_told_how_to_say_so(cli, write):
    sheet = write("id,d [mm],D [mm],C [kN],C0 [kN]\n29416 E,80,170,670,1630\n", "list.csv")
    duty = ("--basis=iso", "--axial=100kN", "--radial=10kN", "--speed=300rpm", "--life=20000h")
    assert (
        "--type spherical-roller-thrust"
        in cli("select", sheet, "--type=thrust-roller", *duty).prose
    )
    run = cli("select", sheet, "--type=spherical-roller-thrust", *duty, "-f", "json")
    assert run.json["fits"][0]["life"]["equivalent_load"] == pytest.approx(112)


def test_a_moment_rejects_the_types_that_leave_it_out():
    spec = Spec([bearing("ball", 40, 60, 30), bearing("crossed", 40, 65, 9, "crossed-roller")])
    found = select(spec, radial="1 kN", moment="10 N*m", life="1e7 rev")
    assert [each.bearing.id for each in found.fits] == ["crossed"]


def test_at_rest_a_selection_needs_no_life_and_no_dynamic_rating():
    sizes = [(f"{d} mm", f"{d / 2} kN") for d in (20, 40, 60)]
    spec = Spec(
        [Bearing(id=d, type="needle-roller", outside_diameter=d, static_rating=c) for d, c in sizes]
    )
    found = select(spec, radial="8 kN", speed="0 rpm", static_safety=2)
    assert [each.bearing.id for each in found.fits] == ["40 mm", "60 mm"]
    assert "40 mm is the smallest that gives a static safety of 2" in bearingrate.render(found)


def opposed(write, more=("", "")):
    supports = (
        f'[[support]]\nname = "{name}"\nradial = "{load} kN"\ntakes = "{takes}"\n{keys}\n'
        for (name, load, takes), keys in zip(
            (("A", 7, "forward"), ("B", 4, "backward")), more, strict=True
        )
    )
    return write('speed = "1000 rpm"\naxial = "1 kN"\n' + "".join(supports), "shaft.toml")


def shaft_hours(first, second):
    """By hand, for (outside diameter, C, Y) at A and at B."""
    induced = 3.5 / first[2], 2 / second[2]
    thrusts = max(induced[0], induced[1] + 1), max(induced[1], induced[0] - 1)
    lives = [
        (c / max(radial, 0.4 * radial + y * thrust)) ** (10 / 3) / 0.06
        for (_, c, y), radial, thrust in zip((first, second), (7, 4), thrusts, strict=True)
    ]
    return sum(hours ** (-9 / 8) for hours in lives) ** (-8 / 9)


# For a negligible time at its start, this duty has no load, so no bearing induces a thrust.
IDLE_START = (
    '[[duty]]\ntime = "0.001 s"\nfactor = 0\n' * 100 + '[[duty]]\ntime = "1000 h"\nfactor = 1\n'
)


@pytest.mark.parametrize("duty", ["", IDLE_START], ids=["steady", "idle start"])
@pytest.mark.parametrize("seed", range(4))
def test_both_supports_are_chosen_as_a_trial_of_every_pair_would(write, seed, duty):
    draw = random.Random(seed)
    rows = [
        (size, round(size * draw.uniform(0.6, 1), 1), draw.choice([0.7, 1.1, 1.6, 2]))
        for size in draw.sample(range(50, 130), 25)
    ]
    spec = Spec([bearing(str(d), 30, d, c, "tapered-roller", y_factor=y) for d, c, y in rows])
    enough = (pair for pair in itertools.product(rows, rows) if shaft_hours(*pair) >= 20_000)
    best = min(enough, key=lambda pair: (pair[0][0] + pair[1][0], shaft_hours(*pair)))
    found = select(spec, application=opposed(write, ("", duty)), life="20000 h")
    assert [each.bearing.id for each in found.fits] == [str(row[0]) for row in best]
    assert found.pairs[0].system_modified_hours == pytest.approx(shaft_hours(*best))
    assert all(pair.system_modified_hours >= 20_000 for pair in found.pairs)


def tapered_rollers(count, seed):
    """Each is stronger than the smaller ones, so that every pair is worth trying."""
    draw = random.Random(seed)
    return Spec(
        [
            bearing(
                f"T{n}", 30, 50 + n / 10, 30 + n / 5, "tapered-roller", y_factor=draw.choice(_YS)
            )
            for n in range(count)
        ]
    )


_YS = (0.7, 0.9, 1.1, 1.4, 1.6, 2)


@pytest.mark.parametrize("life", ["5000 h", "1e9 h"])
def test_the_pairs_do_not_depend_on_how_the_search_is_divided(write, monkeypatch, life):
    def pairs():
        found = select(tapered_rollers(200, 1), application=opposed(write), life=life)
        shown = found.pairs or [found.closest]
        return [[each.bearing.id for each in pair.candidates.values()] for pair in shown]

    at_once = pairs()
    monkeypatch.setattr(pair_search, "_PAIRS_AT_ONCE", 700)
    monkeypatch.setattr(pair_search, "_LIVES_AT_ONCE", 200)
    assert pairs() == at_once
    assert len(at_once) == (5 if life == "5000 h" else 1)


def test_the_search_never_holds_every_pair(write, monkeypatch):
    monkeypatch.setattr(pair_search, "_PAIRS_AT_ONCE", 5_000)
    monkeypatch.setattr("bearingrate._files.text.MAX_BYTES", 10_000)  # the buffer for a file
    spec, application = tapered_rollers(1000, 2), opposed(write)
    select(tapered_rollers(10, 2), application=application, life="1 h")  # imports and caches
    plugins = bearingrate.load_registry()
    tracemalloc.start()
    try:
        found = select(spec, application=application, life="20000 h", plugins=plugins)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.pairs
    assert peak < 8 * 1000**2  # bytes, of one number for each pair


def test_each_support_may_have_its_own_type_and_bounds(cli, write):
    tapered = [bearing(f"T{d}", d, 2 * d, 3 * d, "tapered-roller", y_factor=1.6) for d in (30, 40)]
    spec = Spec([*tapered, bearing("ball", 30, 55, 900, static_rating="500 kN")])
    file = opposed(write, ('type = "tapered-roller"', 'min_bore = "35 mm"'))
    found = select(spec, application=file, life="20000 h")
    assert [each.bearing.id for each in found.fits] == ["T30", "T40"]
    assert '"A": "T30"' in bearingrate.render(found, "json")
    for format in ("csv", "toml", "html", "markdown"):
        assert "T40" in bearingrate.render(found, format)


def test_if_no_pair_will_do_it_says_the_closest_or_the_support_at_fault(write):
    spec = Spec([bearing(f"T{d}", d, 2 * d, d, "tapered-roller", y_factor=1.6) for d in (30, 40)])
    found = select(spec, application=opposed(write), life="1e6 h")
    assert (found.fits, [each.bearing.id for each in found.misses]) == ((), ["T40", "T40"])
    blocked = select(spec, application=opposed(write, ("", 'min_bore = "90 mm"')), life="1 h")
    assert "nothing will do at B" in bearingrate.render(blocked)


def test_of_a_supports_bound_and_an_options_the_stricter_holds(write):
    spec = Spec(
        [bearing(f"T{d}", d, 2 * d, 9 * d, "tapered-roller", y_factor=1.6) for d in (20, 30, 40)]
    )
    file = opposed(write, ('min_bore = "35 mm"', 'min_bore = "10 mm"'))
    found = select(spec, application=file, life="100 h", min_bore="25 mm")
    assert [each.bearing.id for each in found.fits] == ["T40", "T30"]


def test_variants_that_miss_by_different_figures_keep_their_own_rows():
    spec = Spec([bearing(str(n), 25, 52, 14, limiting_speed=f"{n} rpm") for n in (8500, 18000)])
    spec = Spec([*spec.bearings, bearing("fast", 25, 62, 14, limiting_speed="40000 rpm")])
    text = " ".join(
        bearingrate.render(select(spec, radial="1 kN", speed="30000 rpm", life="9 h")).split()
    )
    assert ("at most 8,500" in text, "at most 18,000" in text) == (True, True)


MIXED_LIST = """id,type,d [mm],D [mm],B [mm],C [kN],C0 [kN],basis
NU205,cylindrical-roller,25,52,15,32.5,27,iso
30205,tapered-roller,25,52,16.25,38,33.5,iso
6405,deep-groove-ball,25,80,21,35.8,19.3,iso
"""
WITH_THRUST = ("--radial", "3 kN", "--axial", "1 kN", "--speed", "1000 rpm", "--life", "15000 h")


def test_the_answer_names_a_smaller_bearing_that_could_not_be_judged(cli, write):
    prose = cli("select", write(MIXED_LIST, "list.csv"), *WITH_THRUST).prose
    assert "6405 is the smallest" in prose
    assert "A smaller one may do too. 30205 could not be judged: the equivalent load needs" in prose
    bounded = cli("select", write(MIXED_LIST, "list.csv"), *WITH_THRUST, "--min-bore", "30 mm")
    assert "could not be judged" not in bounded.prose


def test_a_shaft_says_what_could_not_be_judged(cli, write):
    sheet = write(MIXED_LIST + "old,deep-groove-ball,25,47,12,11,6,unstated\n", "list.csv")
    supports = "".join(f'[[support]]\nname = "{n}"\nradial = "2 kN"\n' for n in "AB")
    shaft = write('speed = "900 rpm"\n' + supports, "shaft.toml")
    prose = cli("select", sheet, "--application", shaft, "--life", "1000 h").prose
    assert "That leaves out what could not be judged" in prose
    assert "at A and B, 2 bearings could not be judged; for old," in prose


def test_an_angle_for_a_mixed_list_lets_no_straight_roller_carry_thrust(cli, write):
    sheet = write(MIXED_LIST, "list.csv")
    run = cli("select", sheet, *WITH_THRUST, "--fill", "contact_angle=14deg", "--format", "json")
    assert run.json["selected"] == "30205"
    assert [miss["bearing"] for miss in run.json["misses"]] == ["NU205"]
    assert "is for tapered-roller bearings, and is not for cylindrical-roller and deep" in run.err


def test_straight_rollers_that_carry_thrust_by_an_angle_are_flagged(cli):
    bearing = ("--rating", "30 kN", "--contact-angle", "14 deg", *WITH_THRUST, "--format", "json")
    for kind, flagged in {"needle-roller": True, "spherical-roller": False}.items():
        flags = cli("life", "--type", kind, *bearing).json["flags"]
        assert any(flag["rule"] == "straight-rollers" for flag in flags) == flagged


def test_when_nothing_fits_the_best_of_the_right_size_is_named(cli):
    duty = ("--radial", "650 lbf", "--speed", "600 rpm", "--life", "30000 h")
    prose = cli("select", "lecture-6200", *duty, "--max-bore", "30 mm").prose
    assert "Of those with the sizes asked for, it is 6206" in prose


WITH_FLAT = MIXED_LIST + "51105,thrust-ball,25,42,11,18.2,39,iso\n"


def test_the_angle_of_a_radial_bearing_is_not_given_to_a_thrust_bearing(cli, write):
    run = cli("import", write(WITH_FLAT, "list.csv"), "--fill", "contact_angle=14deg")
    assert run.out.count("contact_angle") == 1
    assert "and thrust-ball bearings" in run.err


@pytest.mark.parametrize(
    ("loads", "chosen"),
    [
        (("--radial", "30 kN"), "30205"),  # and not the flat one, whose P0 would be 0
        (("--radial", "1 kN", "--axial", "30 kN"), "6405"),  # P0 = 0.6 + 15 kN
        (("--radial", "1 kN", "--axial", "450 kN"), None),
    ],
)
def test_at_rest_no_bearing_is_chosen_by_leaving_a_load_out(cli, write, loads, chosen):
    run = cli("select", write(WITH_FLAT, "list.csv"), *loads, "--speed", "0 rpm", "-f", "json")
    assert run.json["selected"] == chosen


def test_a_static_check_flags_a_load_that_it_leaves_out(cli):
    bearing = ("--type", "cylindrical-roller", "--static-rating", "27 kN")
    run = cli("life", *bearing, "--radial", "1 kN", "--axial", "450 kN", "--strict")
    assert (run.status, "the axial load is left out" in run.prose) == (1, True)


def test_nothing_that_fits_at_rest_is_not_nothing_that_can_be_judged(cli):
    prose = cli("select", "lecture-6200", "--radial", "300 kN", "--speed", "0 rpm").prose
    assert "No bearing gives a static safety of 1 within the limits. The closest is 6240" in prose


def test_a_size_is_no_common_cause_if_a_bearing_that_is_not_judged_has_it(cli, write):
    sheet = write(MIXED_LIST + "7308,angular-contact-ball,40,90,23,50,32.5,iso\n", "list.csv")
    prose = cli("select", sheet, *WITH_THRUST, "--min-bore", "35 mm").prose
    assert "None is within" not in prose
    assert "7308 could not be judged" in prose


def test_a_life_with_its_load_left_out_is_not_the_best_of_the_rest(cli, write):
    duty = ("--radial", "3 kN", "--speed", "1000 rpm", "--life", "10000 h")
    prose = cli("select", write(WITH_FLAT, "list.csv"), *duty, "--method", "iso281").prose
    assert "But for that" not in prose
    assert "3 bearings could not be judged" in prose


def test_an_angle_that_suits_no_type_of_a_mixed_list_is_given_to_none(cli, write):
    rows = (row for row in WITH_FLAT.splitlines(keepends=True) if "tapered" not in row)
    sheet = write("".join(rows), "list.csv")
    run = cli("select", sheet, *WITH_THRUST, "--fill", "contact_angle=14deg", "--format", "json")
    assert run.json["selected"] == "6405"
    assert {miss["bearing"] for miss in run.json["misses"]} == {"NU205", "51105"}
    assert "contact_angle is not for cylindrical-roller" in run.err


@pytest.mark.parametrize(
    ("bearing", "flagged"),
    [
        ("cylindrical-roller --contact-angle 15deg", {"static-straight-rollers"}),
        ("cylindrical-roller --e 0.2 --y 0.6", {"static-y0", "flange-thrust"}),
        ("thrust-ball --contact-angle 40deg", {"static-contact-angle"}),
        ("angular-contact-ball --contact-angle 60deg", {"static-contact-angle"}),
        ("spherical-roller --rows 2 --contact-angle 15deg", set()),
        ("tapered-roller --e 0.37 --y 1.6", set()),
        ("thrust-ball --contact-angle 60deg", set()),
    ],
)
def test_a_static_check_flags_an_angle_that_the_type_cannot_have(cli, bearing, flagged):
    loads = ("--static-rating", "90 kN", "--radial", "1 kN", "--axial", "10 kN")
    flags = cli("life", "--type", *bearing.split(), *loads, "--format", "json").json["flags"]
    assert {flag["rule"] for flag in flags if flag["verdict"] == "outside"} == flagged
