import math

import pytest

from bearingrate import InputError, compare, evaluate, life, normalise

BALL = "deep-groove-ball"
NSK = {"type": BALL, "rating": "29.1 kN", "radial": "2.5 kN", "speed": "900 rpm", "unit": "N"}
KOYO = {"type": BALL, "rating": "50.9 kN", "radial": "3.5 kN", "axial": "1 kN", "speed": "800 rpm"}
KOYO_FIELDS = {"static_rating": "24 kN", "f0": 13.2, "pitch_diameter": "65 mm"}


def one(*specs, **given):
    return life(*specs, **given).shortest


def outside(found):
    return {flag.rule for flag in found.flags if flag.verdict == "outside"}


def close(value):
    return pytest.approx(value, rel=0.001)


def test_the_lectures_first_problem():
    assert one(type=BALL, rating="8000 lb", radial="4000 lb").l10_revolutions == close(8e6)


def test_nsk_examples_1_and_3():
    assert one(**NSK).l10_hours == close(29206)
    found = one(**NSK, axial="1 kN", fields={"static_rating": "17.9 kN", "f0": 14})
    assert (found.equivalent_load, found.l10_hours) == close((3066, 15828))


def test_koyo_examples_2_and_3_from_the_command_line(cli):
    options = "--type deep-groove-ball --rating 50.9kN --basis iso --static-rating 24kN --f0 13.2"
    options += " --radial 3.5kN --axial 1kN --speed 800rpm --pitch-diameter 65mm --viscosity 20cSt"
    options += " --contamination 0.5 --fatigue-limit 1850N --reliability 96 --unit N -f json"
    found = cli("life", *options.split()).json
    assert (found["equivalent_load"], found["l10_hours"]) == close((3783, 50741))
    assert found["l10_revolutions"] == close(50741 * 800 * 60)
    assert (found["a1"], found["flags"]) == (0.55, [])
    assert (found["a_iso"], found["modified_hours"]) == pytest.approx((7.68, 214270), rel=0.002)


@pytest.mark.parametrize(
    ("rating", "load", "hours"),
    [
        (570, 100, 248110),
        (570, 172, 40696),
        (570, 284, 7649),
        (475, 103, 122438),
        (475, 169, 23501),
        (800, 208, 66857),
    ],
)
def test_tatas_six_lives(rating, load, hours):
    found = one(
        type=BALL,
        rating=f"{rating} lb",
        basis="c90",
        exponent="10/3",
        radial=f"{load} lb",
        speed="2000 rpm",
    )
    assert found.l10_hours == close(hours)


def test_speed_and_life_factors_as_the_lecture_reads_them():
    found = one(type=BALL, rating="6758 lb", radial="700 lb", speed="500 rpm")
    assert (found.speed_factor, found.life_factor) == pytest.approx((0.41, 3.91), abs=0.006)


@pytest.mark.parametrize(("hours", "factor"), [(5000, 1.52), (3000, 1.77), (1500, 2.18)])
def test_the_design_example_of_the_thesis(hours, factor):
    assert (
        round(normalise("1 N", "20000 h mean", f"{hours} h mean", "needle-roller").value, 2)
        == factor
    )


@pytest.mark.parametrize(
    ("bearing_type", "fields", "axial", "dynamic", "static"),
    [
        (BALL, {"static_rating": "1000 N", "f0": 1.03}, 1000, 560 + 1550, 1100),
        (
            BALL,
            {"elements_per_row": 10, "element_diameter": "10 mm"},
            1030,
            560 + 1.55 * 1030,
            1115,
        ),
        (BALL, {"e_factor": 0.3, "x_factor": 0.46, "y_factor": 1.8}, 1000, 460 + 1800, 1100),
        ("angular-contact-ball", {"contact_angle": "40 deg"}, 1000, 1000, 1000),
        ("angular-contact-ball", {"contact_angle": "40 deg"}, 2000, 350 + 1140, 1020),
        ("angular-contact-ball", {"contact_angle": "27.5 deg"}, 2000, 400 + 1630, 500 + 710),
        ("angular-contact-ball", {"contact_angle": "40 deg", "rows": 2}, 1000, 1550, 1520),
        (
            "angular-contact-ball",
            {"contact_angle": "25 deg", "arrangement": "back-to-back"},
            1000,
            2080,
            1760,
        ),
        (
            "angular-contact-ball",
            {"contact_angle": "15 deg", "static_rating": "1 kN", "f0": 0.714},
            1000,
            1740,
            1000,
        ),
        ("self-aligning-ball", {"contact_angle": "45 deg", "rows": 2}, 1000, 1420, 1440),
        ("self-aligning-ball", {"contact_angle": "45 deg", "rows": 2}, 2000, 1950, 1880),
        ("separable-ball", {}, 1000, 3000, 1100),
        ("tapered-roller", {"y_factor": 2}, 290, 1000, 1000),
        ("tapered-roller", {"y_factor": 2}, 1000, 2400, 1600),
        ("spherical-roller", {"contact_angle": "45 deg", "rows": 2}, 1000, 1450, 1440),
        (
            "spherical-roller",
            {"rows": 2, "e_factor": 0.3, "y1_factor": 2.3, "y_factor": 3.4, "y0_factor": 2.2},
            100,
            1230,
            1220,
        ),
        ("thrust-ball", {"contact_angle": "60 deg"}, 5000, 5915, 5000 + 2300 * 3**0.5),
        ("thrust-roller", {"contact_angle": "45 deg"}, 5000, 6000, 7300),
    ],
)
def test_equivalent_loads_of_every_type(bearing_type, fields, axial, dynamic, static):
    found = one(
        type=bearing_type, rating="1e5 N", radial="1000 N", axial=f"{axial} N", fields=fields
    )
    assert (found.equivalent_load, found.static_load) == close((dynamic, static))


@pytest.mark.parametrize(
    ("bearing_type", "kappa", "bracket", "power"),
    [
        (BALL, 0.2, 1 - (2.5671 - 2.2649 / 0.2**0.054381) ** 0.83 * 0.3 ** (1 / 3), 9.3),
        ("thrust-ball", 2, 1 - (2.5671 - 1.9987 / 2**0.071739) ** 0.83 * 0.1 ** (1 / 3), 9.3),
        ("needle-roller", 0.2, 1 - (1.5859 - 1.3993 / 0.2**0.054381) * 0.3**0.4, 9.185),
        ("thrust-roller", 0.5, 1 - (1.5859 - 1.2348 / 0.5**0.19087) * 0.12**0.4, 9.185),
    ],
)
def test_a_iso(bearing_type, kappa, bracket, power):
    found = evaluate("life-modification", bearing_type, P=1, kappa=kappa, e_C=0.3, C_u_own=1)
    assert found["a_ISO"] == close(0.1 * bracket**-power)


def test_every_cap_in_a_iso_is_flagged():
    def run(**values):
        found = evaluate("life-modification", **{"P": 1, "e_C": 1} | values)
        return found["a_ISO"], {flag.rule for flag in found.flags()}

    assert run(kappa=0.2, C_u_own=10) == (pytest.approx(1.32, abs=0.005), {"light-load"})
    assert run(kappa=5, C_u_own=4) == (50, {"thick-film", "cap"})
    thin = one(**KOYO, fields=KOYO_FIELDS, viscosity="1 cSt", contamination="normal cleanliness")
    assert (thin.a_iso, outside(thin)) == (pytest.approx(0.1, rel=0.01), {"thin-film"})
    assert any("estimated from the static rating, as 1.091 kN" in said for said in thin.assumptions)


def test_the_fatigue_limit_of_a_large_bearing():
    ball, roller = (
        evaluate("life-modification", kind, P=1, kappa=1, e_C=0, C_0=1000, D_pw=400)["C_u"]
        for kind in (BALL, "needle-roller")
    )
    assert (ball, roller) == close((1000 / 22 / 2, 1000 / 8.2 / 4**0.3))


def test_viscosity_at_temperature_and_the_viscosity_required():
    oil = {"viscosity": ["68 cSt @ 40 °C", "8.7 mm²/s @ 212 degF"], "contamination": 0.5}
    found = one(**KOYO, fields=KOYO_FIELDS, temperature="70 degC", **oil)
    low, high = (math.log10(math.log10(nu + 0.7)) for nu in (68, 8.7))
    along = math.log(343.15 / 313.15) / math.log(373.15 / 313.15)
    assert found.viscosity == close(10**10 ** (low + along * (high - low)) - 0.7)
    assert found.required_viscosity == close(45000 * 800**-0.83 / 65**0.5)
    fast = one(**KOYO | {"speed": "3600 rpm"}, fields=KOYO_FIELDS)
    assert fast.required_viscosity == close(4500 / 60 / 65**0.5)


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ({"radial": "15 kN"}, {"half-rating"}),
        ({"radial": "20 kN"}, {"half-rating", "static-rating"}),
        ({"radial": "0 N", "axial": "12 kN"}, {"factor-table", "thrust"}),
        ({"temperature": "160 degC"}, {"stabilised"}),
        ({"temperature": "300 degC", "material": "440c"}, {"temperature"}),
        ({"reliability": 99.99}, {"reliability"}),
        ({"type": "cylindrical-roller", "axial": "1 kN"}, {"no-thrust"}),
        ({"type": "thrust-ball", "axial": "5 kN"}, {"no-radial", "static-radial"}),
    ],
)
def test_flags(changes, rules):
    assert outside(one(**NSK | changes, fields={"static_rating": "17.9 kN"})) == rules


def test_without_a_static_rating_its_limit_is_unknown():
    assert [(flag.rule, flag.verdict) for flag in one(**NSK).flags] == [
        ("static-rating", "unknown")
    ]


def test_zero_load_zero_speed_and_pure_thrust():
    fields = {"static_rating": "17.9 kN", "f0": 14}
    idle = one(**NSK | {"radial": "0 N"}, fields=fields)
    assert (idle.l10_hours, idle.static_safety, outside(idle)) == (
        None,
        None,
        {"no-load", "least-load"},
    )
    still = one(**NSK | {"speed": "0 rpm"}, fields=fields)
    assert (still.l10_hours, still.static_safety, outside(still)) == (
        None,
        close(7.16),
        {"no-speed"},
    )
    thrust = one(**NSK | {"radial": None}, axial=f"{17900 * 1.03 / 14} N", fields=fields)
    assert thrust.equivalent_load == close(1.55 * 17900 * 1.03 / 14)


def test_a_specs_bearings_by_catalogue_and_by_any_method():
    report = life("modern", methods=["catalogue", "iso281"], radial="1390 N", speed="1000 rpm")
    found = {(each.bearing, each.method): each for each in report.lives}
    assert found["NSK-6205", "iso281"].l10_revolutions == close(1e9)
    assert found["LM67043", "catalogue"].l10_hours == close(
        (9460 / 1390) ** (10 / 3) * 1.5e6 / 1000
    )
    assert "needs element_diameter" in found["NSK-6208", "iso281"].reason


@pytest.mark.parametrize(
    ("spec", "bearing", "method"),
    [("thesis-balls", "322M", "palmgren"), ("example", "RLS-26", "navy")],
)
def test_a_method_keeps_its_own_life_law(spec, bearing, method):
    rated = compare(spec, base="2000 h L10 @ 300 rpm").result(bearing, method).value
    found = one(spec, bearing=bearing, methods=[method], radial=f"{rated} lbf", speed="300 rpm")
    assert found.l10_hours == pytest.approx(2000)


@pytest.mark.parametrize(
    ("changes", "mend"),
    [
        ({"axial": "1 kN"}, "--static-rating"),
        ({"type": "tapered-roller", "axial": "1 kN"}, "--contact-angle"),
        ({"radial": None}, "there is no load"),
        ({"speed": "900"}, "has no unit"),
        ({"temperature": "70"}, "no unit of temperature"),
        ({"reliability": 100}, "out of range"),
        ({"basis": "unstated"}, "--assume-basis"),
    ],
)
def test_what_is_lacking_is_asked_for(changes, mend):
    with pytest.raises(InputError, match=mend):
        life(**NSK | changes)


@pytest.mark.parametrize(
    ("oil", "option"),
    [
        ({"viscosity": "20 cSt"}, "--contamination"),
        ({"viscosity": "20 cSt", "contamination": 1}, "--pitch-diameter"),
        (
            {"viscosity": ["68 cSt @ 40 degC", "9 cSt @ 100 degC"], "contamination": 1},
            "--temperature",
        ),
    ],
)
def test_what_only_the_modified_life_lacks_is_asked_for_beside_the_basic_life(oil, option):
    found = life(**NSK | oil).shortest
    assert found.l10_hours == pytest.approx((29100 / 2500) ** 3 * 1e6 / (60 * 900))
    assert found.modified_hours is None
    (message,) = [flag.message for flag in found.flags if flag.rule == "no-modified-life"]
    assert option in message


class TestMistakesOfOtherCalculators:
    def test_degrees_are_not_taken_for_radians(self):
        degrees, radians = (
            one(**NSK | {"type": "tapered-roller"}, axial="3 kN", fields={"contact_angle": angle})
            for angle in ("30 deg", f"{math.pi / 6} rad")
        )
        assert degrees.y == pytest.approx(0.4 * 3**0.5) == radians.y

    def test_balls_do_not_get_the_roller_exponent(self):
        lives = [
            one(type=kind, rating="8 N", radial="1 N").l10_revolutions
            for kind in (BALL, "needle-roller")
        ]
        assert lives == close([512e6, 1024e6])

    def test_a_reliability_of_99_9_is_not_clamped_to_99(self):
        assert [one(**NSK, reliability=share).a1 for share in (99, "99.9%", 0.999)] == [
            0.25,
            0.093,
            0.093,
        ]

    def test_small_balls_do_not_get_the_large_ball_formula(self):
        assert evaluate(
            "iso281",
            i=1,
            Z=9,
            D_w=10,
            D_pw=50,
            alpha=0,
            arrangement="single",
            bearings=1,
            bore=1,
            outside=99,
        )["size"] == close(10**1.8)

    def test_revolutions_are_not_millions_of_revolutions(self):
        found = one(type=BALL, rating="1 kN", radial="1 kN", speed="100/3 rpm")
        assert (found.l10_revolutions, found.l10_hours) == close((1e6, 500))

    def test_c90_is_not_taken_for_c(self):
        as_c90 = one(**NSK | {"type": "tapered-roller"}, basis="c90")
        assert as_c90.l10_hours == close(90 * one(**NSK | {"type": "tapered-roller"}).l10_hours)
        assert any("--basis says otherwise" in said for said in one(**NSK).assumptions)

    def test_60_rpm_is_1_hz(self):
        assert one(**NSK | {"speed": "1 Hz"}).speed == 60

    def test_the_rotation_factor_is_for_a_rotating_outer_ring_only(self):
        assert [one(**NSK, rotating=ring).equivalent_load for ring in ("inner", "outer")] == [
            2500,
            3000,
        ]


def test_the_equivalent_load_is_explained_without_its_optional_inputs(cli):
    values = ("F_r=1000", "F_a=1000", "i=1", "alpha=45")
    settings = [word for value in values for word in ("--set", value)]
    run = cli("explain", "equivalent-load", "--type", "tapered-roller", *settings)
    assert (run.status, run.err) == (0, "")
    assert "= 1,000 N [equivalent dynamic load]" in run.prose  # Fa / Fr is below e = 1.5
