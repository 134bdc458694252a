"""The question turned round: the rating, the load and the reliability for a life."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bearingrate
from bearingrate import Bearing, Input, InputError, Rating, Rule, Spec, life

BALL = {"type": "deep-groove-ball", "rating": "20 kN", "radial": "2 kN", "speed": "500 rpm"}
SHIGLEY = "weibull:1.483,0.02,4.459"
# Neither is a power of the load or of the rating.
CURVED = Rule(
    id="curved",
    kind="factor",
    scales="life",
    title="",
    source="made up",
    inputs={"P": Input("equivalent_load", "kN"), "C": Input("dynamic_rating", "kN")},
    result="0.5 + 1 / (1 + 10 * P / C)",
)
BY_SHARE = Rule(
    id="by-share",
    kind="factor",
    scales="life",
    title="",
    source="made up",
    inputs={"S": Input("reliability")},
    result="1.9 - S / 100",
)


def test_the_three_answers_for_one_bearing(cli):
    run = cli("life", *(f"--{k}={v}" for k, v in BALL.items()), "--life", "20000h", "-f", "json")
    assert (
        run.json["required_rating"]
        == pytest.approx(2 * 600 ** (1 / 3))
        == pytest.approx(16.87, abs=0.005)
    )
    assert (
        run.json["greatest_load"]
        == pytest.approx(20 / 600 ** (1 / 3))
        == pytest.approx(2.371, abs=0.0005)
    )
    assert run.json["reliability_at_life"] == pytest.approx(100 * 0.9 ** ((0.55 / 0.95) ** 1.5))


def test_shigleys_required_rating_takes_his_fit_at_90_per_cent():
    found = life(type="deep-groove-ball", radial="2.278 kN", life="540e6 rev", dispersion=SHIGLEY)
    assert found.shortest.required_rating == pytest.approx(18.59, abs=0.005)
    assert found.shortest.greatest_load is found.shortest.reliability_at_life is None
    assert found.warnings == ()


def test_three_weibull_parameters_give_the_life_at_99_per_cent():
    found = life(**BALL, reliability=99, dispersion=SHIGLEY).shortest
    assert found.modified_hours == pytest.approx(7320, abs=0.5)


def test_a_weibull_slope_may_still_have_a_decimal_comma():
    found = life(**BALL, reliability=99, dispersion="weibull:1,5").shortest
    assert found.a1 == pytest.approx((math.log(0.99) / math.log(0.9)) ** (2 / 3))


def test_weibull_parameters_in_another_order_are_refused():
    with pytest.raises(InputError, match="free of failure"):
        life(**BALL, dispersion="weibull:1.483,4.459,0.02")


def test_with_no_type_it_answers_for_balls_and_for_rollers():
    found = life(radial="3 kN", speed="1900 rpm", life="10000 h")
    assert [each.required_rating for each in found.lives] == pytest.approx(
        [31.339, 3 * 1140**0.3], 1e-4
    )
    with pytest.raises(InputError, match="type"):
        life(radial="3 kN", axial="1 kN", speed="1900 rpm", life="10000 h")


def test_the_required_rating_is_on_the_basis_that_is_asked_for():
    found = life(type="tapered-roller", basis="c90", radial="8 kN", life="180e6 rev").shortest
    assert found.required_rating == pytest.approx(8 * 2**0.3)
    assert found.required_iso == pytest.approx(8 * 180**0.3)


def test_the_required_rating_of_a_pair_is_one_bearings_if_the_given_one_is():
    fields = {"arrangement": "back-to-back", "ratings_of": "one-bearing", "contact_angle": "40 deg"}
    found = life(type="angular-contact-ball", fields=fields, radial="5 kN", life="1e9 rev").shortest
    assert (found.required_rating, found.required_iso) == pytest.approx((50 / 2**0.7, 50))


@pytest.mark.parametrize("kind", ["deep-groove-ball", "thrust-ball"])
def test_with_no_load_it_finds_the_greatest_one_before_the_factor(kind):
    found = life(type=kind, rating="20 kN", life="1e9 rev", factor=1.25).shortest
    assert (found.greatest_load, found.equivalent_load) == pytest.approx((1.6, 2))
    assert (found.axial > 0) == (kind == "thrust-ball")
    assert found.required_rating is None


def test_a_limit_that_the_greatest_load_would_break_is_said():
    found = life(**BALL, fields={"static_rating": "5 kN"}, life="8e6 rev").shortest
    assert (found.greatest_load, found.flags) == (pytest.approx(10), ())
    assert any(f.message.startswith("At the greatest load: the static load") for f in found.caveats)


def test_a_life_that_is_short_fails_a_strict_run(cli):
    options = [f"--{k}={v}" for k, v in BALL.items()]
    strict = ("life", *options, "--static-rating", "10kN", "--strict", "--life")
    assert (cli(*strict, "30000h").status, cli(*strict, "40000h").status) == (0, 1)


def test_a_reliability_beyond_the_model_is_not_stated_as_a_fact(cli):
    options = [f"--{k}={v}" for k, v in BALL.items()]
    assert life(**BALL, life="100 h").shortest.reliability_at_life is None
    assert "above the range of the conventional" in cli("life", *options, "--life", "100h").prose
    assert "%, extrapolated" in cli("life", *options, "--life", "300000h").prose


def test_a_list_may_have_bearings_with_and_without_a_rating():
    rated = Bearing(id="rated", type="deep-groove-ball", rating=Rating("20 kN", "iso"))
    spec = Spec([rated, Bearing(id="bare", type="deep-groove-ball")])
    first, second = life(spec, radial="2 kN", life="125e6 rev").lives
    assert (first.required_rating, second.required_rating) == pytest.approx((10, 10))
    assert (first.greatest_load, second.greatest_load) == (pytest.approx(4), None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"life": "5000 h"}, "give a load"),
        ({"radial": "1 kN", "life": "5000 h"}, "needs the speed"),
        ({"radial": "1 kN", "life": "5000 h", "speed": "0 rpm"}, "needs the speed"),
        ({"radial": "1 kN", "life": "5000 km"}, "needs the wheel"),
        ({"radial": "1 kN", "life": "5000"}, "has no unit"),
        ({"radial": "1 kN", "life": "5 kN"}, "no unit of life"),
        ({"radial": "1 kN"}, "there is no rating"),
    ],
)
def test_a_question_that_lacks_a_part_names_it(options, message):
    with pytest.raises(InputError, match=message):
        life(type="deep-groove-ball", **options)


@pytest.mark.parametrize("speed", [None, "0 rpm", "900 rpm"])
def test_a_static_check_needs_no_dynamic_rating(speed):
    fields = {"static_rating": "7.8 kN"}
    found = life(type="deep-groove-ball", fields=fields, radial="3 kN", axial="2 kN", speed=speed)
    assert found.shortest.static_safety == pytest.approx(2.6)
    assert (found.shortest.l10_revolutions, found.shortest.flags) == (None, ())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("goals")


@st.composite
def cases(draw):
    kind, fields = draw(
        st.sampled_from(
            [
                ("deep-groove-ball", {}),
                ("tapered-roller", {"k_factor": 1.5}),
                ("angular-contact-ball", {"contact_angle": "15 deg", "arrangement": "tandem"}),
                ("crossed-roller", {}),
            ]
        )
    )
    options = {
        "type": kind,
        "fields": {**fields, "static_rating": "40 kN", "pitch_diameter": "60 mm"},
        "basis": draw(st.sampled_from(["iso", "c90", "500 h L50 @ 1000 rpm"])),
        "rules": draw(st.sampled_from([[], [CURVED], [BY_SHARE]])),
        "dispersion": draw(st.sampled_from(["conventional", SHIGLEY])),
        "reliability": draw(st.sampled_from([90, 97, 99.5])),
        "factor": draw(st.sampled_from([None, 1.3])),
        "speed": "700 rpm",
        "unit": "kN",
    }
    if draw(st.booleans()):
        options |= {"viscosity": "25 cSt", "contamination": 0.4}
    loads = {"radial": draw(st.floats(1, 9)), "axial": draw(st.floats(0, 4))}
    return options, loads, draw(st.booleans()), draw(st.floats(0.3, 3))


@settings(max_examples=25)
@given(cases())
def test_each_answer_typed_back_in_gives_the_life(folder, case):
    options, loads, cycle, share = case
    if cycle:
        options["duty"] = folder / "cycle.csv"
        options["duty"].write_text("time,speed [rpm],factor\n3,700,1\n1,200,1.7\n")
        del options["speed"]

    def run(rating=50, scale=1, **changes):
        typed = {name: f"{scale * value:.12f} kN" for name, value in loads.items()}
        return life(**options | changes, **typed, rating=f"{rating:.12f} kN").shortest

    goal = share * run().modified_hours
    asked = run(life=f"{goal:.9f} h")
    assert run(rating=asked.required_rating).modified_hours == pytest.approx(goal)
    peak = loads["radial"] * (1.7 if cycle else 1)
    assert asked.greatest_load == pytest.approx(asked.load_margin * peak)
    # The standard's X and Y jump by up to 2 % at e, and the answer then errs on the safe side.
    assert goal * (1 - 1e-6) <= run(scale=asked.load_margin).modified_hours
    assert run(scale=asked.load_margin * (1 + 1e-6)).modified_hours <= goal
    if (asked.reliability_at_life or 0) >= 40:
        assert run(reliability=asked.reliability_at_life).modified_hours == pytest.approx(
            goal, 1e-5
        )


@pytest.mark.parametrize("method", ["iso281", "palmgren"])
def test_the_greatest_load_by_a_method_gives_the_life(method):
    options = {"methods": [method], "speed": "100 rpm", "unit": "N"}
    spec = "modern" if method == "iso281" else "thesis-balls"
    asked = life(spec, **options, radial="9 kN", life="2000 h").shortest
    again = life(spec, bearing=asked.bearing, **options, radial=f"{asked.greatest_load:.9f} N")
    assert again.shortest.l10_hours == pytest.approx(2000)


def shaft(write, first="60 kN", second="45 kN", more=""):
    def support(name, rating, position, takes):
        rated = f', rating = {{ load = "{rating}", basis = "iso" }}' if rating else ""
        bearing = f'{{ id = "t", type = "tapered-roller", y_factor = 1.6{rated} }}'
        keys = f'name = "{name}"\nposition = "{position} mm"\ntakes = "{takes}"'
        return f"[[support]]\n{keys}\nbearing = {bearing}\n"

    load = '[[load]]\nposition = "80 mm"\nradial = "9 kN"\naxial = "2 kN"\n'
    supports = support("A", first, 0, "backward") + support("B", second, 200, "forward")
    return write(f'speed = "900 rpm"\n{more}\n{supports}{load}', "shaft.toml")


@pytest.mark.parametrize("more", ["", 'preload = "3 kN"', "reliability = 98"])
def test_on_a_shaft_each_answer_gives_the_shafts_life(write, more):
    asked = life(application=shaft(write, more=more), life="9000 h")
    ratings = [f"{each.required_rating:.9f} kN" for each in asked.lives]
    again = life(application=shaft(write, *ratings, more))
    assert again.system_modified_hours == pytest.approx(9000)
    assert [each.modified_hours for each in again.lives] == pytest.approx([9000 * 2 ** (8 / 9)] * 2)
    file = shaft(write, more=more)
    assert life(
        application=file, factor=asked.lives[0].load_margin
    ).system_modified_hours == pytest.approx(9000)
    share = asked.system_reliability_at_life
    assert life(application=file, reliability=share).system_modified_hours == pytest.approx(9000)


def test_a_support_with_no_rating_gets_what_the_other_leaves(write):
    asked = life(application=shaft(write, second=None), life="9000 h")
    assert asked.lives[0].required_rating is None
    first = (60 / 5.4) ** (10 / 3) * 1e6 / 54_000
    left = (9000 ** (-9 / 8) - first ** (-9 / 8)) ** (-8 / 9)
    load = 0.4 * 3.6 + 1.6 * (2 + 0.5 * 5.4 / 1.6)
    assert asked.lives[1].required_rating == pytest.approx(load * (left * 0.054) ** 0.3)
    with pytest.raises(InputError, match="support A: with this bearing the shaft cannot"):
        life(application=shaft(write, second=None), life="1e6 h")


def test_selects_required_rating_allows_for_a_rule_that_is_no_power():
    duty = {"radial": "650 lbf", "speed": "600 rpm", "rules": [CURVED]}
    first = bearingrate.select("lecture-6300", life="30000 h", **duty).fits[0]
    rating = f"{first.required_rating:.9f} lbf"
    again = life("lecture-6300", bearing=first.bearing.id, rating=rating, **duty)
    assert again.shortest.modified_hours == pytest.approx(30000)


def test_a_thrust_bearings_greatest_load_names_the_radial_load_that_goes_with_it():
    options = {"type": "thrust-roller", "fields": {"roller_shape": "spherical"}, "rating": "400 kN"}
    found = life(**options, radial="30 kN", axial="60 kN", life="60e6 rev")
    scale = 400 / 60**0.3 / (60 + 1.2 * 30)
    assert found.shortest.greatest_load == pytest.approx(60 * scale)
    assert f"{30 * scale:.1f} kN radial and {60 * scale:.1f} kN axial" in " ".join(
        bearingrate.render(found).split()
    )


def test_the_application_factor_is_not_taken_off_a_preload(write):
    file = shaft(write, more='preload = "9 kN"')
    asked = life(application=file, life="300 h", factor=1.2)
    again = life(application=file, factor=asked.lives[0].load_margin)
    assert [each.greatest_axial for each in asked.lives] == pytest.approx(
        [each.axial for each in again.lives]
    )
