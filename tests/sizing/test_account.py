"""Every load reaches each result or flags it, and a result that can be found is given."""

import csv
import io

import pytest

import bearingrate
from bearingrate import Bearing, Input, InputError, Limit, Rating, Rule, Step, life, select

PAIR = """[[bearing]]
id = "P"
type = "angular-contact-ball"
contact_angle = "25 deg"
arrangement = "back-to-back"
ratings_of = "one-bearing"
elements_per_row = 25
element_diameter = "6.35 mm"
bore = "50 mm"
outside_diameter = "72 mm"
width = "12 mm"
preload = "3 kN"
rating = { load = "12.7 kN", basis = "iso" }
static_rating = "11.8 kN"
limiting_speed = "20000 rpm"
"""
RUNNING = ("--radial", "2 kN", "--speed", "3000 rpm")
SLEWING = {
    "type": "four-point-ball",
    "rating": "40 kN",
    "fields": {"contact_angle": "35 deg", "static_rating": "40 kN", "pitch_diameter": "100 mm"},
    "radial": "2 kN",
    "moment": "900 N*m",
}
OPPOSED = """speed = "900 rpm"
axial = "1 kN"
preload = "200 N"
support = [
    { name = "A", bearing = "T", radial = "1 kN", takes = "forward" },
    { name = "B", bearing = "T", radial = "1 kN", takes = "backward" },
]
"""
TAPERED = Bearing(id="T", type="tapered-roller", rating=Rating("60 kN", "iso"), y_factor=1.6)
WITHOUT_C0 = {"bearing": "SKF-6205", "radial": "2 kN", "speed": "1500 rpm"}
OIL = {"viscosity": "20 cSt", "contamination": 0.5}


def close(value):
    return pytest.approx(value, rel=1e-3)


def broken(found):
    return {flag.rule: flag for flag in found.flags if flag.verdict == "outside"}


def rule(kind, result, inputs, **more):
    head = {"id": "own", "title": "", "source": "a test", "kind": kind}
    return Rule(**head, inputs=inputs, result=result, **more)


def with_moment(gives, formula="Fr + 2 * M / D"):
    inputs = {
        "Fr": Input("radial", "N"),
        "M": Input("moment", "N*mm"),
        "D": Input("pitch_diameter", "mm", optional=True),
    }
    return rule("load", Step(formula, "N"), inputs, gives=gives)


def test_a_moment_that_only_the_static_load_reads_flags_the_life():
    found = life(**SLEWING, rules=[with_moment("static-load")]).shortest
    assert found.static_safety == close(40 / (2 + 2 * 900 / 100))
    assert broken(found)["moment"].message.startswith("The moment is left out of the life;")
    assert broken(found)["moment"].severity == "error"


def test_a_moment_that_only_the_dynamic_load_reads_flags_the_static_safety():
    report = life(**SLEWING, rules=[with_moment("equivalent-load")])
    assert report.shortest.l10_revolutions == close(1e6 * (40 / 20) ** 3)
    assert "moment" not in broken(report.shortest)
    assert "left out of the static safety" in broken(report.shortest)["static-moment"].message
    (line,) = (x for x in bearingrate.render(report).splitlines() if x.startswith("static safety"))
    assert line.split()[-2:] == ["20", "!"]


def test_only_the_branch_that_a_bearing_takes_counts():
    own = with_moment("equivalent-load", "Fr + 2 * M / D if known(D) else Fr")
    given = {"type": "four-point-ball", "rating": Rating("40 kN", "iso")}
    bearings = [Bearing(id="sized", pitch_diameter="100 mm", **given), Bearing(id="bare", **given)]
    sized, bare = life(bearings, radial="2 kN", moment="900 N*m", rules=[own]).lives
    assert ("moment" in broken(sized), "moment" in broken(bare)) == (False, True)


def test_a_moment_that_is_dropped_in_one_step_of_a_duty_is_flagged(write):
    inputs = {"Fr": Input("radial", "N"), "M": Input("moment", "N*m"), "n": Input("speed", "rpm")}
    own = rule("load", Step("Fr + 20 * M if n < 50 else Fr", "N"), inputs)
    steps = "time [%],speed [rpm],moment [N*m]\n50,10,100\n50,100,{}\n"
    for fast_moment, is_flagged in ((0, False), (100, True)):
        duty = write(steps.format(fast_moment), "duty.csv")
        found = life(**SLEWING | {"moment": None}, duty=duty, rules=[own]).shortest
        assert ("moment" in broken(found)) == is_flagged


def test_a_load_that_a_rule_multiplies_by_zero_is_left_out():
    inputs = {"Fr": Input("radial", "N"), "Fa": Input("axial", "N")}
    own = rule("load", Step("Fr + Y * Fa", "N"), inputs, parameters={"Y": 0})
    given = {"type": "deep-groove-ball", "rating": "30 kN", "radial": "2 kN", "axial": "3 kN"}
    assert "axial" in broken(life(**given, rules=[own]).shortest)
    assert "axial" not in broken(life(**given, rules=[own], settings={"own.Y": 1}).shortest)
    written_out = rule("load", Step("Fr + 0 * Fa", "N"), inputs)
    assert "axial" in broken(life(**given, rules=[written_out]).shortest)


def test_a_rule_that_says_what_it_leaves_out_gets_no_second_flag():
    limit = Limit("own-thrust", "Fa == 0", "We ignore the thrust", leaves_out="axial")
    inputs = {"Fr": Input("radial", "N"), "Fa": Input("axial", "N")}
    own = rule("load", Step("Fr", "N"), inputs, limits=[limit])
    found = life(type="deep-groove-ball", rating="30 kN", radial="2 kN", axial="3 kN", rules=[own])
    assert set(broken(found.shortest)) == {"own-thrust"}
    with pytest.raises(InputError, match=r"leaves_out.*'axial'"):
        rule("load", Step("Fr", "N"), inputs, limits=[Limit("x", "Fa == 0", "", leaves_out="axal")])


@pytest.mark.parametrize("name", ["moment", "tilt"])
def test_columns_flag_the_rows_whose_moment_or_tilt_is_left_out(name):
    fields = {"contact_angle": "35 deg", "pitch_diameter": "100 mm"}
    found = bearingrate.life_columns(
        "four-point-ball", 40, basis="iso", radial=2, fields=fields, unit="kN", **{name: [0, 0.9]}
    )
    assert found["l10_revolutions"].tolist() == close([8e9, 8e9])
    assert found[f"outside {name}"].tolist() == [False, True]
    assert "--model iso16281" in str(found.assumptions)


def test_select_says_in_its_answer_that_the_preload_is_left_out(cli, write):
    words = ("select", write(PAIR), *RUNNING, "--life", "5000 h")
    run = cli(*words, "--strict")
    assert run.status == 1
    assert "the preload is left out of the life" in run.prose.partition("Bearings that fit")[0]
    assert "--model iso16281" in run.prose
    for format in ("json", "csv", "toml", "markdown", "html"):
        assert "The preload is left out" in cli(*words, "--format", format).out
    (miss,) = cli(*words, "--model", "iso16281", "-f", "json").json["misses"]
    assert miss["life"]["l10_hours"] == close(417)


def test_a_preload_is_flagged_and_not_called_unused(write):
    report = life(write(PAIR), radial="2 kN", fields={"preload": "1 kN"})
    assert "preload" in broken(report.shortest)
    assert "preload" not in report.shortest.assumptions[-1]
    assert report.warnings == ()


def test_the_preload_option_overrides_the_application_file(cli, write):
    application = write('radial = "2 kN"\nspeed = "3000 rpm"\npreload = "200 N"', "light.toml")
    words = ("life", write(PAIR), "--application", application, "--model", "iso16281", "-f", "json")
    assert cli(*words).json["l10_hours"] == close(6621)
    assert cli(*words).json["assumptions"][-1].endswith("change nothing here: preload")
    assert cli(*words, "--preload", "3 kN").json["l10_hours"] == close(417)
    points = cli(*words, "--sweep", "preload=200N:3000N:2").json["points"]
    assert [point["l10_hours"] for point in points] == close([6621, 417])


def test_the_preload_option_is_that_of_an_opposed_pair_on_a_shaft(write):
    light, heavy = (write(OPPOSED.replace("200", n), f"{n}.toml") for n in ("200", "5000"))
    by_option = life(TAPERED, application=light, fields={"preload": "5 kN"})
    loads = [each.axial for each in by_option.lives]
    assert loads == [each.axial for each in life(TAPERED, application=heavy).lives]
    assert loads == pytest.approx([5.5, 4.5], rel=0.01)  # equally stiff, they share the thrust
    assert not any(map(broken, by_option.lives))


def test_the_static_safety_by_the_reference_life_sees_the_moment(write):
    given = {"radial": "1 kN", "moment": "230 N*m", "model": "iso16281", "static_safety": 10}
    running = select(write(PAIR), speed="10 rpm", life="1000 h", **given)
    for selection in (running, select(write(PAIR), speed="0 rpm", **given)):
        (miss,) = selection.misses
        assert miss.failures == ("its static safety is 3.5",)
        assert miss.life.greatest_stress == close(2767)
        assert miss.life.static_safety == close((4200 / 2767) ** 3)


def test_the_static_safety_is_the_lesser_of_two_and_takes_a_factor_on_the_static_rating():
    soft = rule("factor", 0.5, {}, scales="static-rating")
    given = {"bearing": "NU2205-E-XL", "radial": "6 kN", "models": "iso16281"}
    plain, softened = (life("modern", rules=rules, **given).shortest for rules in ([], [soft]))
    assert plain.stress_safety == close((4000 / plain.greatest_stress) ** 2)
    assert plain.static_safety == close(min(34.5 / 6, plain.stress_safety))
    assert softened.static_safety == close(plain.static_safety / 2)


def test_a_static_check_without_the_geometry_keeps_the_catalogues_safety():
    fields = {"static_rating": "8 kN"}
    found = life(type="deep-groove-ball", fields=fields, radial="2 kN", models="iso16281").shortest
    assert (found.static_safety, found.stress_safety) == (4, None)
    assert [flag.rule for flag in found.flags] == ["no-contact-stress"]


@pytest.mark.parametrize(
    "question",
    [{"life": "5000 h"}, {"life": "5000 h", "model": "iso16281"}, {"speed": "0 rpm"}],
    ids=["catalogue life", "reference life", "at rest"],
)
def test_a_bearings_own_limits_hold_for_every_question(question):
    sizes = {"elements_per_row": 13, "element_diameter": "12.7 mm", "pitch_diameter": "65 mm"}
    ratings = {"rating": Rating("36 kN", "iso"), "static_rating": "29 kN"}
    bearing = Bearing(id="209", type="deep-groove-ball", filling_slot=True, **sizes, **ratings)
    duty = {"radial": "1 kN", "speed": "900 rpm"} | question
    assert select(bearing, axial="0.5 kN", **duty).fits
    (miss,) = select(bearing, axial="3 kN", **duty).misses
    assert miss.failures[0].startswith("Too much thrust for a bearing with a filling slot")


def test_a_bearings_own_limits_hold_beside_a_load_rule_unless_it_restates_them():
    inputs = {"Fr": Input("radial", "N"), "Fa": Input("axial", "N")}
    given = {"type": "deep-groove-ball", "rating": "30 kN", "fields": {"filling_slot": True}}
    given |= {"radial": "4 kN", "axial": "3 kN"}
    own = rule("load", Step("Fr + Fa", "N"), inputs)
    assert set(broken(life(**given, rules=[own]).shortest)) == {"filling-slot"}
    wider = Limit("filling-slot", "Fa <= Fr", "Too much thrust")
    own = rule("load", Step("Fr + Fa", "N"), inputs, limits=[wider])
    assert broken(life(**given, rules=[own]).shortest) == {}


def test_a_model_is_suggested_only_if_it_would_take_the_input_in():
    given = {"type": "angular-contact-ball", "contact_angle": "25 deg", "preload": "1 kN"}
    given["rating"] = Rating("20 kN", "iso")
    bearings = [Bearing(id="pair", arrangement="back-to-back", **given), Bearing(id="one", **given)]
    pair, single = (broken(each)["preload"].message for each in life(bearings, radial="2 kN").lives)
    assert ("--model iso16281" in pair, "--model" in single) == (True, False)


def test_a_bearing_of_a_list_is_not_told_of_anothers_unused_fields():
    given = {"type": "cylindrical-roller", "rating": Rating("50 kN", "iso")}
    bearings = [Bearing(id="plain", **given), Bearing(id="heavy", mass="1 kg", **given)]
    plain, heavy = life(bearings, radial="4 kN").lives
    assert heavy.assumptions[-1] == "not used, as they change nothing here: mass"
    assert plain.assumptions == heavy.assumptions[:-1]


def test_a_sweep_without_the_modified_life_claims_no_reliability_and_no_verdict():
    over = {"over": "factor", "start": 1, "stop": 2, "points": 2}
    sweep = bearingrate.life_sweep(
        "modern", reliability=99, life="1000 h", **over, **WITHOUT_C0, **OIL
    )
    text = " ".join(bearingrate.render(sweep).split())
    assert "The L10 in h, as the modified life is not found, over" in text
    assert "It is not known whether the life of 1,000 h is reached" in text
    assert "99 % reliability" not in text.partition("Flags")[0]
    some = bearingrate.life_sweep("modern", life="1 h", radial="1 kN", speed="9 rpm", **over, **OIL)
    assert "that is found at 2 of the 2 points" in " ".join(bearingrate.render(some).split())


def test_a_one_way_thrust_bearing_is_not_chosen_for_a_radial_load():
    given = {"type": "thrust-ball", "contact_angle": "60 deg", "rating": Rating("22 kN", "iso")}
    (miss,) = select(Bearing(id="b", **given), radial="1 kN", life="1 Mrev").misses
    assert miss.failures[0].startswith("Too much of the load is radial")


def test_a_fatigue_limit_is_used_although_the_factor_is_at_its_cap():
    fields = {"static_rating": "15.3 kN", "fatigue_limit": "0.655 kN", "pitch_diameter": "53.5 mm"}
    duty = {"radial": "0.55 kN", "speed": "2450 rpm", "viscosity": "12 cSt", "contamination": 0.6}
    report = life(type="deep-groove-ball", rating="27 kN", fields=fields, **duty)
    assert (report.shortest.a_iso, report.warnings) == (50, ())


def test_a_condition_that_nothing_depends_on_is_named_on_every_path():
    bearing = Bearing(id="b", type="self-aligning-ball", rows=2, rating=Rating("20 kN", "iso"))
    given = {"radial": "2 kN", "rotating": "outer"}
    columns = bearingrate.life_columns(
        bearing.type, 20, basis="iso", radial=2, fields={"rows": 2}, rotating="outer", unit="kN"
    )
    for result in (life(bearing, **given), select(bearing, life="1 Mrev", **given), columns):
        assert result.warnings == ("--rotating is not used, as no result here depends on it",)


@pytest.mark.parametrize("oil", [OIL, {"viscosity": "20 cSt"}])
def test_the_basic_life_is_given_when_the_modified_one_lacks_an_input(oil):
    report = life("modern", life="1000 h", **WITHOUT_C0, **oil)
    found = report.shortest
    assert found.l10_hours == close((14.8 / 2) ** 3 * 1e6 / (60 * 1500))
    assert (found.modified_hours, found.required_rating) == (None, None)
    assert (found.meets_life, report.meets_life) == (None, None)
    for format in ("table", "html", "markdown"):
        text = " ".join(bearingrate.render(report, format).split())
        assert "L10 is 4,502 h. The modified life is not found" in text


def test_a_missing_modified_life_fails_strict_and_empties_no_table(cli):
    words = ["life", "modern", "--bearing", "SKF-6205", "--radial", "2 kN", "--speed", "1500 rpm"]
    words += ["--viscosity", "20 cSt", "--contamination", "0.5"]
    assert (cli(*words).status, cli(*words, "--strict").status) == (0, 1)
    both = cli(*words, "--model", "rating-life", "--model", "iso16281", "-f", "json").json
    assert [bool(each["l10_hours"]) for each in both["lives"]] == [True, True]
    assert "4,502" in cli(*words, "--sweep", "factor=1:2:2").out


def test_a_shaft_with_a_missing_modified_life_claims_nothing_of_it(write):
    report = life(TAPERED, application=write(OPPOSED), life="1000 h", **OIL)
    assert report.system_hours == life(TAPERED, application=write(OPPOSED)).system_hours
    assert (report.system_modified_hours, report.meets_life) == (None, None)
    assert "it is not known whether 1,000 h" in " ".join(bearingrate.render(report).split())


def test_select_does_not_judge_a_bearing_without_its_modified_life():
    (miss,) = select(TAPERED, radial="1 kN", speed="900 rpm", life="1 h", **OIL).misses
    assert miss.failures[0].startswith("it cannot be judged: life-modification needs")
    assert miss.life.l10_revolutions == close(1e6 * 60 ** (10 / 3))


def test_a_bearing_of_a_list_that_has_no_life_keeps_its_static_safety():
    report = life("lecture-6200", radial="100 lbf", models="iso16281")
    found = next(each for each in report.lives if each.bearing == "6208")
    static_rating = next(
        b for b in bearingrate.read_spec("lecture-6200").bearings if b.id == "6208"
    )
    assert "iso16281 needs" in found.reason
    assert found.static_safety == close(static_rating.static_rating.to("lbf") / 100)


def test_a_set_and_its_required_rating_are_labelled_as_what_they_are_for(cli, write):
    run = cli("life", write(PAIR), *RUNNING, "--life", "10000 h")
    of_set = 2 * (10_000 * 60 * 3000 / 1e6) ** (1 / 3)
    assert f"rating C of the set, for 1e6 rev L10, kN {12.7 * 2**0.7:.2f}" in run.prose
    assert f"rating required of the set, for 1e6 rev L10, kN {of_set:.2f}" in run.prose
    assert f"rating required of one bearing, kN {of_set / 2**0.7:.2f}" in run.prose
    assert "14.98 kN for each bearing of the set" in run.prose


def test_the_new_column_of_a_life_comes_last(write):
    text = bearingrate.render(life(write(PAIR), radial="2 kN"), "csv")
    head = next(csv.reader(io.StringIO(text)))
    assert head[-2:] == ["system_reliability_at_life", "stress_safety"]


def test_a_list_is_not_said_to_meet_a_life_if_one_bearing_has_none():
    rating = bearingrate.Rating("30 kN", "iso")
    rated = bearingrate.Bearing(id="rated", type="deep-groove-ball", rating=rating)
    no_basis = bearingrate.Rating("30 kN", "unstated")
    unknown = bearingrate.Bearing(id="unknown", type="deep-groove-ball", rating=no_basis)
    duty = {"radial": "2 kN", "speed": "1000 rpm", "life": "1000 h"}
    assert life(rated, **duty).meets_life is True
    report = life([rated, unknown], **duty)
    assert [bool(each.reason) for each in report.lives] == [False, True]
    assert report.meets_life is None
