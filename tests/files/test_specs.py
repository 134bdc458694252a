import pytest

import bearingrate
from bearingrate import read_spec, write_spec

ROLLER = """
[[bearing]]
id = "R1"
type = "cylindrical-roller"
elements_per_row = 24
element_diameter = "1 in"
roller_length = "7/8 in"
inner_race_diameter = "9.578 in"
outer_race_diameter = "11.575 in"
rating = { load = "35000 lbf", basis = "10000 h mean @ 100 rpm" }
"""


@pytest.mark.parametrize(
    ("old", "new", "field", "mend"),
    [
        ("roller_length", "roler_length", "roler_length", "did you mean 'roller_length'"),
        ('"1 in"', "1", "element_diameter", "has no unit"),
        ('"1 in"', '"1 lbf"', "element_diameter", "use mm or in"),
        ('"1 in"', '"-1 in"', "element_diameter", "above zero"),
        ('"1 in"', "nan", "element_diameter", "finite"),
        ('"1 in"', '["1 in"]', "element_diameter", "not a number"),
        ('"1 in"', '"0.5 in"', "element_diameter", "raceways contradict"),
        ("= 24", "= 9.7", "elements_per_row", "whole number"),
        ("= 24", "= true", "elements_per_row", "not a number"),
        ("= 24", "= 40", "elements_per_row", "is 40, limit at most 33"),
        ("cylindrical-roller", "cylindrical", "type", "did you mean 'cylindrical-roller'"),
        ('type = "cylindrical-roller"', "", "type", "missing"),
        ("basis =", "bases =", "rating: bases", "did you mean 'basis'"),
        ("10000 h mean", "10000 h", "rating: basis", "AMOUNT h|rev STATISTIC"),
        ("10000 h mean @ 100 rpm", "static", "rating: basis", "static_rating"),
        ("rating = {", 'rating = "1 kN" # {', "rating", "write it like"),
        ("rating =", 'filling_slot = "maybe"\nrating =', "filling_slot", "true or false"),
        ("rating =", "maker = 3\nrating =", "maker", "put it in quotes"),
        ("rating =", 'bore = "10 in"\nrating =', "inner_race_diameter", "inside the bore"),
        ("rating =", 'contact_angle = "120 deg"\nrating =', "contact_angle", "0 deg"),
        ("rating =", "extra = { a = nan }\nrating =", "extra: a", "finite"),
    ],
)
def test_a_fault_names_file_bearing_field_and_mend(cli, write, old, new, field, mend):
    path = write(ROLLER.replace(old, new))
    run = cli("compare", path)
    assert (run.status, run.out) == (2, "")
    assert any(
        line.startswith(f"error: {path}: bearing 'R1': {field}: ") and mend in line
        for line in run.err.splitlines()
    ), run.err


def test_all_faults_are_reported_at_once(cli, write):
    first = ROLLER.replace("= 24", "= 40").replace('"7/8 in"', '"7/8"')
    run = cli("compare", write('titel = "x"\nbase = "10 h L10"' + first + ROLLER))
    places = [line.split(": ")[2:4] for line in run.err.splitlines()]
    assert [place[0] for place in places[:2]] == ["titel", "base"]
    assert {place[1] for place in places[2:]} == {"roller_length", "id", "elements_per_row"}


@pytest.mark.parametrize(
    ("content", "mend"),
    [
        ("format = 2" + ROLLER, "upgrade bearingrate"),
        ("", "there are no bearings"),
        (ROLLER.replace("[[bearing]]", "[bearing]"), "double brackets"),
        (ROLLER.replace('"1 in"', "1 in"), "line 6"),
        (ROLLER.replace('id = "R1"', ""), "bearing number 1: id: this is missing"),
        ("bearing = [1]", "this is a table"),
    ],
)
def test_a_wrong_file_is_refused(cli, write, content, mend):
    run = cli("compare", write(content))
    assert run.status == 2
    assert mend in run.err


def test_an_unknown_spec_suggests_a_bundled_one(cli):
    assert "did you mean 'thesis-rollers'" in cli("compare", "thesis-roller").err


def test_a_missing_input_leaves_the_other_results(cli, write):
    path = write(ROLLER.replace('roller_length = "7/8 in"', "") + ROLLER.replace("R1", "R2"))
    run = cli("compare", path, "--base", "10000 h mean @ 100 rpm", "--format", "json")
    assert run.result("R1", "rollway")["status"] == "missing-input"
    assert run.result("R1", "rollway")["missing"] == ["roller_length"]
    assert run.result("R1", "catalogue")["value"] == 35000
    assert run.result("R2", "rollway")["status"] == "ok"


@pytest.mark.parametrize("bundled", bearingrate.specs(), ids=lambda bundled: bundled.name)
def test_a_written_spec_reads_back_whole(bundled, tmp_path):
    write_spec(bundled.spec, tmp_path / "copy.toml")
    assert read_spec(tmp_path / "copy.toml") == bundled.spec


def test_the_thesis_has_22_bearings():
    assert [len(read_spec(f"thesis-{kind}").bearings) for kind in ("rollers", "balls")] == [18, 4]


@pytest.mark.parametrize(("key", "field"), [("d", "bore"), ("C0", "static_rating")])
def test_a_catalogues_symbol_is_answered_with_its_field(cli, write, key, field):
    spec = write(f'[[bearing]]\nid = "A"\ntype = "needle-roller"\n{key} = "25 mm"')
    assert f"did you mean {field!r}" in cli("compare", spec).err


def test_impossible_geometry_gives_only_the_bound_that_is_broken(cli, write):
    spec = write(
        '[[bearing]]\nid = "A"\ntype = "deep-groove-ball"\nelements_per_row = 40\n'
        'element_diameter = "8 mm"\npitch_diameter = "39 mm"\n'
    )
    # pi / asin(8 / 39) is 15.2
    assert cli("compare", spec).err.endswith("is 40, limit at most 15, the most that fit)\n")
