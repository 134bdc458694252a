"""Methods against endurance tests whose lives are drawn from a known law."""

import math

import numpy as np
import pytest

from bearingrate import InputError, render, save, validate, weibull

BALL = {"type": "deep-groove-ball"}
LAW = """
id = "{id}"
source = "-"
basis = "iso"
applies_to = ["deep-groove-ball"]
exponent = {power}
[inputs]
Z = {{ field = "elements_per_row" }}
D = {{ field = "element_diameter", unit = "mm" }}
[rating]
formula = "{formula}"
unit = "N"
"""
TRUE = "60 * Z^0.7 * D^1.8"


def drawn(count, scatter, makers=(1,), seed=1956):
    """Groups with L10 = (k 60 Z^0.7 D^1.8 / load)^3, and the noise on each one's rating."""
    draw = np.random.default_rng(seed)
    balls, size = draw.integers(7, 16, count), draw.uniform(6, 22, count).round(2)
    maker, counts = np.arange(count) % len(makers), draw.integers(10, 40, count)
    rating = 60 * balls**0.7 * size**1.8
    load = (rating / draw.uniform(1.5, 6, count)).round()
    noise = np.take(makers, maker) * np.exp(scatter * draw.standard_normal(count))
    rows = zip(maker, counts, load, balls, size, (rating * noise / load) ** 3, strict=True)
    lines = (",".join(map(str, row)) for row in rows)
    return "\n".join(["maker,count,load [N],Z,Dw [mm],L10 [Mrev]", *lines]), noise, counts


@pytest.fixture
def run(write):
    def validated(text, laws=(), **options):
        laws = {"true": (TRUE, 3), **dict(laws)}
        files = [
            write(LAW.format(id=name, formula=formula, power=power), f"{name}.toml")
            for name, (formula, power, *_) in laws.items()
        ]
        options.setdefault("methods", list(laws))
        return validate(write(text, "tests.csv"), plugins=files, **BALL, **options)

    return validated


def verdict(done, method):
    return next(each for each in done.methods if each.method == method)


def test_bias_and_scatter_are_weighted_by_count(run):
    text, noise, counts = drawn(40, 0.2)
    mean = np.average(-np.log(noise), weights=counts)
    spread = math.sqrt(np.average((-np.log(noise) - mean) ** 2, weights=counts) * 40 / 39)
    found = verdict(run(text), "true")
    assert (found.tests, found.bias, found.scatter) == pytest.approx((40, *np.exp([mean, spread])))
    margin = 1.6849 * spread / math.sqrt(40)  # Student's t at 95 %, with 39 degrees of freedom
    assert found.bias_bounds == pytest.approx(np.exp([mean - margin, mean + margin]), rel=1e-4)
    assert found.scatter_bounds[0] < found.scatter < found.scatter_bounds[1]


def test_the_tests_give_back_the_exponents_of_their_law(run):
    done = run(drawn(200, 0.1, makers=(1, 1.6))[0])
    for name, true in {"load": 3, "elements_per_row": 0.7, "element_diameter": 1.8}.items():
        assert abs(done.exponents[name].value - true) < 3 * done.exponents[name].error < 0.25
        assert verdict(done, "true").exponents[name] == pytest.approx(true)


def of_two_designs(header, cells, strength):
    """Exact lives, in which every second test is of a design with `strength` times the rating."""
    draw, lines = np.random.default_rng(7), []
    for number in range(24):
        balls, size = int(draw.integers(10, 16)), round(draw.uniform(7, 14), 2)
        rating = 60 * balls**0.7 * size**1.8 * (strength if number % 2 else 1)
        load = round(rating / draw.uniform(3, 5))
        lines.append(f"20,{load},{balls},{size},{6 * size},{cells[number % 2]},")
        lines[-1] += str((rating / load) ** 3)
    return "\n".join([f"count,load [N],Z,Dw [mm],Dpw [mm],{header},L10 [Mrev]", *lines])


@pytest.mark.parametrize(
    ("header", "cells", "strength"),
    [
        ("arrangement,bearings in set", ("single,1", "tandem,3"), 3**0.7),
        ("arrangement,bearings in set", ("tandem,2", "tandem,4"), 2**0.7),
        ("rows", ("1", "2"), 2**0.7),
        ("filling slot", ("no", "yes"), 0.8),
        ("inner groove ratio", ("0.52", "0.56"), 0.7),
    ],
)
def test_a_stronger_design_does_not_move_the_exponents(run, header, cells, strength):
    exponents = run(of_two_designs(header, cells, strength)).exponents
    law = {"load": 3, "elements_per_row": 0.7, "element_diameter": 1.8}
    assert {name: each.value for name, each in exponents.items()} == pytest.approx(law)


def test_the_exponents_of_iso_281_are_its_own_over_tests_of_sets(write):
    text = of_two_designs("arrangement,bearings in set", ("single,1", "tandem,3"), 3**0.7)
    done = validate(
        write(text, "sets.csv"),
        type="angular-contact-ball",
        fill={"contact_angle": "25 deg"},
        methods=["iso281"],
    )
    of_iso = {"load": 3, "elements_per_row": 2 / 3, "element_diameter": 1.8}
    assert done.methods[0].exponents == pytest.approx(of_iso)


@pytest.mark.parametrize("header", ["Dw [mm]", "bore [mm]"])
def test_a_size_that_some_test_lacks_is_not_put_down_to_the_load(run, header):
    tests = [(size, 300 * size**1.8, ratio) for size in (8, 12, 20) for ratio in (3, 4, 5)]
    lines = [f"20,{rating / ratio},{size},{ratio**3}" for size, rating, ratio in tests]
    done = run("\n".join([f"count,load [N],{header},L10 [Mrev]", *lines, "20,5000,,40"]))
    assert done.exponents["load"].value == pytest.approx(3)


def test_each_maker_is_held_out(run):
    found = verdict(run(drawn(20, 0, makers=(1, 2))[0]), "true")
    assert {name: score.bias for name, score in found.makers.items()} == pytest.approx(
        {"0": 1, "1": 0.5}
    )
    assert {each.maker: each.bias for each in found.held_out} == pytest.approx({"0": 2, "1": 0.5})


def test_the_ranking_is_on_shared_tests_and_a_high_exponent_gains_nothing(run):
    laws = {"steep": (TRUE, 4), "by-count": ("30 * Z * D^1.8", 3), "biased": (f"2 * {TRUE}", 3)}
    done = run(drawn(200, 0.3)[0], laws, methods=["true", *laws, "stribeck", "navy"])
    assert {each.method for each in done.methods[:2]} == {"true", "biased"}
    assert verdict(done, "steep").scatter < verdict(done, "true").scatter
    assert (done.shared, verdict(done, "navy").dropped) == (200, "needs speed, in 200")
    assert "too few" in verdict(done, "stribeck").dropped
    assert verdict(done, "stribeck").bias is None


def test_a_missing_pitch_diameter_is_estimated_and_that_is_said(run):
    text = "load [N],Z,Dw [mm],L10 [Mrev]\n2000,10,10,1000"
    assert "needs pitch_diameter" in verdict(run(text, methods=["iso281"]), "iso281").dropped
    done = run(text, methods=["iso281"], estimate_geometry=True)
    rating = 1.3 * 60 * 10 ** (2 / 3) * 10**1.8  # ISO 281's table has fc = 60 at 0.19
    assert verdict(done, "iso281").bias == pytest.approx(rating / 20000, rel=2e-3)
    assert any("Z Dw / 1.9" in text for text in done.assumptions)


def test_a_median_life_in_hours_is_moved_to_l10(run):
    text = "load [N],speed [rpm],Z,Dw [mm],L50 [h]\n2000,1000,10,10,5000"
    l10 = 300 / 5  # a median life is conventionally five times L10
    expected = 60 * 10**0.7 * 10**1.8 / (2000 * l10 ** (1 / 3))
    assert verdict(run(text), "true").bias == pytest.approx(expected)


def lives_at(load, count, draw):
    return (20000 / load) ** 3 * draw.weibull(1.5, count) / (-math.log(0.9)) ** (1 / 1.5)


def test_single_lives_are_fitted_by_group(run):
    draw = np.random.default_rng(3)
    rows = [f"{load},10,10,{life}" for load in (4000, 8000) for life in lives_at(load, 400, draw)]
    done = run("\n".join(["load [N],Z,Dw [mm],life [Mrev]", *rows, "9000,10,10,3"]))
    assert (done.tests, done.bearings) == (2, 800)
    assert verdict(done, "true").bias == pytest.approx(60 * 10**2.5 / 20000, rel=0.05)
    assert "fewer than two failures" in done.warnings[0]


def test_a_saved_fit_has_no_bias_on_its_tests(run, write, tmp_path):
    text = drawn(30, 0.2, makers=(1.5,))[0]
    save(run(text).fit("true"), tmp_path / "fitted.toml")
    plugins = [tmp_path / "true.toml", tmp_path / "fitted.toml"]
    again = validate(tmp_path / "tests.csv", plugins=plugins, methods=["true-fitted"], **BALL)
    assert (again.methods[0].tests, again.methods[0].bias) == (30, pytest.approx(1, rel=1e-5))


@pytest.mark.parametrize("format", ["table", "json", "csv", "toml", "markdown", "html"])
def test_every_format_names_each_method(run, format):
    text = render(run(drawn(12, 0.2, makers=(1, 2))[0], methods=["true", "navy"]), format)
    assert ("true" in text, "needs speed" in text, "<svg" in text) == (True, True, format == "html")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("load [N],L10\n1,2", "row 2: the life has no unit"),
        ("load,L10 [rev]\n1,2", "the load has no unit"),
        ("load [N],L10 [h]\n1,2", "needs the speed"),
        ("load [N],L10 [rev],L50 [rev]\n1,5,2", "swapped"),
        ("load [N],L10 [rev],colour\n1,2,red", "colour"),
        ("load [N],L10 [rev],status\n1,2,suspended", "goes with single lives"),
        ("group,load [N],L10 [rev]\na,1,2\nb,1,3\nTotal,2,5", "row 4: .*total"),
        ("L10 [rev]\n1", "give a column 'load'"),
    ],
)
def test_bad_input_names_the_place_and_the_mend(run, text, said):
    with pytest.raises(InputError, match=said):
        run(text)


def test_a_sudden_death_group_stops_its_others_at_the_first_failure(write):
    lives = (41, 77, 118, 160)
    listed = "".join(f"{life},failed,1\n{life},suspended,4\n" for life in lives)
    whole = weibull(write(f"life [h],status,count\n{listed}", "whole.csv"))
    first = write("life [h]\n" + "\n".join(map(str, lives)), "first.csv")
    sized = write("life [h],group size\n" + "".join(f"{life},5\n" for life in lives), "sized.csv")
    for fit in (weibull(first, sudden_death=5), weibull(sized)):
        assert (fit.l10, fit.shape, fit.suspensions) == pytest.approx((whole.l10, whole.shape, 16))
    # The first of five has a scale of 5^(-1 / slope) times one bearing's.
    assert weibull(first).scale == pytest.approx(whole.scale * 5 ** (-1 / whole.shape))


def test_lives_at_several_loads_are_moved_to_one_and_give_their_exponent(write):
    draw = np.random.default_rng(5)
    rows = [f"{life},{load}" for load in (4000, 6000, 9000) for life in lives_at(load, 200, draw)]
    path = write("\n".join(["life [Mrev],load [N]", *rows]), "lives.csv")
    fit = weibull(path, load="5 kN", **BALL)
    assert (fit.l10, fit.demonstration.rating) == pytest.approx((64, 20), rel=0.12)
    assert fit.bounds["load_exponent"][0] < 3 < fit.bounds["load_exponent"][1]
    assert (fit.load_exponent, fit.warnings) == (pytest.approx(3, abs=0.15), ())
    assert "and not 4" in weibull(path, exponent=4).warnings[0]
    steeper, flatter = (weibull(path, slope=b, **BALL).bounds["load_exponent"] for b in (1.5, 0.75))
    # The information on the exponent goes as the square of the slope.
    assert np.ptp(flatter) == pytest.approx(2 * np.ptp(steeper), rel=0.05)


def test_a_fit_does_not_depend_on_an_assumed_basis_and_names_its_dispersion(run):
    options = {
        "methods": ["treves"],
        "speed": "100 rpm",
        "dispersion": "tata",
        "estimate_geometry": True,
    }
    plain, assumed = (run(drawn(9, 0.2)[0], **options, assume_basis=b) for b in (None, "c90"))
    assert assumed.fit("treves").factor == pytest.approx(plain.fit("treves").factor)
    assert "--dispersion tata" in render(plain.fit("treves"), "toml")


def test_groups_with_no_count_are_said_to_weigh_alike(run):
    assert "no count" in run("load [N],Z,Dw [mm],L10 [Mrev]\n2000,10,10,1000").warnings[0]
    assert run(drawn(3, 0.1)[0]).warnings == ()
