import csv
import io
import math

import pytest

from bearingrate import Bearing, InputError, Rating, evaluate, life, select

from support import STORED

PAIR = (STORED / "application-1.toml").read_text()
LECTURE = ["lecture-6200", "lecture-6300"]
SHAFT = """
specs = ["lecture-6300"]
speed = "1000 rpm"
[[support]]
name = "I"
bearing = "6310"
position = "0 in"
takes = "both"
[[support]]
name = "II"
bearing = "6310"
position = "10 in"
[[gear]]
power = "20 hp"
pitch_diameter = "4 in"
pressure_angle = "20 deg"
"""
TANGENTIAL = 20 * 63025 / 1000 / 2
TAN_20 = math.tan(math.radians(20))


def close(value):
    return pytest.approx(value, rel=0.001)


def test_the_lectures_duty_cycle(write):
    steps = ((650, 30), (750, 10), (250, 20))
    text = "".join(f'[[duty]]\nradial = "{load} lb"\ntime = "{time} min"\n' for load, time in steps)
    found = life("lecture-6300", bearing="6308", application=write(text), speed="600 rpm").shortest
    assert (found.equivalent_load, found.l10_hours) == pytest.approx((597.05, 45733), rel=1e-4)


@pytest.mark.parametrize("repeats", [1, 2000])
def test_ntn_example_5_from_a_sheet_of_any_length(write, repeats):
    rows = "10;2;1200;5 %\n12;4;1000;10\n20;6;800;60\n25;7;600;15\n30;10;400;10\n"
    path = write("Fr [kN];Fa [kN];Speed [rpm];Share\n" + rows * repeats, "duty.csv")
    fields = {"rows": 2, "e_factor": 0.17, "x_factor": 0.67, "y_factor": 5.81}
    found = life(type="spherical-roller", rating="500 kN", fields=fields, duty=path).shortest
    assert (found.equivalent_load, found.speed) == pytest.approx((49.999, 770), rel=1e-4)


def test_a_cycle_adds_up_damage_as_tata_does(write):
    given = {
        "type": "deep-groove-ball",
        "rating": "30 kN",
        "viscosity": "20 cSt",
        "contamination": 0.5,
    }
    given["fields"] = {"static_rating": "18 kN", "pitch_diameter": "60 mm"}
    steps = [("2 kN", "3000 rpm"), ("20 kN", "100 rpm")]
    lives = [
        life(radial=load, speed=speed, **given).shortest.modified_hours for load, speed in steps
    ]
    path = write(
        "radial,speed,time\n2 kN,3000 rpm,1 h\n20 kN,100 rpm,1 h\n0,500 rpm,1 h\n9 kN,0,1 h",
        "duty.csv",
    )
    found = life(duty=path, **given).shortest
    assert found.modified_hours == close(1 / sum(0.25 / each for each in lives))
    assert found.static_safety == close(0.9)
    steps = {flag.rule: flag.message.partition("in step ")[2][0] for flag in found.flags}
    assert (steps.pop("least-load"), set(steps.values())) == ("3", {"2"})


def test_the_lectures_tapered_pair(write):
    a, b = life(application=write(PAIR)).lives
    assert (a.radial, b.radial, a.equivalent_load, b.equivalent_load) == close(
        (2720, 4080, 7457, 4080)
    )
    chosen = [select(application=write(PAIR), support=name, life="4000 h").fits[0] for name in "AB"]
    assert [candidate.bearing.id for candidate in chosen] == ["T2.5", "T1.75"]
    assert [candidate.required_rating for candidate in chosen] == close(
        [7457 * 84**0.3, 4080 * 84**0.3]
    )


def test_the_lectures_first_guess_at_the_pair():
    assert 0.4 * 2720 + 1.75 * evaluate(
        "induced-thrust", R_A=2720, R_B=4080, Y_A=1.75, Y_B=1.75, K=2500
    )["T_A"] == close(7503)


def test_ntn_example_4(write):
    text = 'speed = "2000 rpm"\n' + "".join(
        f'[[support]]\nname = "{name}"\nradial = "{load} kN"\ntakes = "{takes}"\n'
        f'[support.bearing]\nid = "{name}"\ntype = "tapered-roller"\n'
        f"y_factor = {y}\ne_factor = 0.29\n"
        f'rating = {{ load = "{rating} kN", basis = "iso" }}\n'
        for name, load, takes, y, rating in (
            ("I", 5.98, "forward", 2.06, 30.5),
            ("II", 4.18, "backward", 2.07, 36.0),
        )
    )
    report = life(application=write(text))
    assert [each.l10_hours for each in report.lives] == close([1903, 7506])
    assert report.system_hours == close(1602)
    harder = life(application=write("induced = 0.6\n" + text)).lives[1]
    assert harder.axial == close(0.6 * 5.98 / 2.06)


def test_a_spur_gear_between_its_bearings(write):
    first, second = life(application=write(SHAFT + 'kind = "spur"\nposition = "3 in"')).lives
    total = math.hypot(TANGENTIAL, TANGENTIAL * TAN_20)
    assert (first.radial, second.radial, first.axial) == close((0.7 * total, 0.3 * total, 0))


def test_a_helical_gear_by_tatas_equations(write):
    gear = 'kind = "helical"\nposition = "3 in"\nhelix_angle = "15 deg"\nthrust = "forward"'
    first, second = life(application=write(SHAFT + gear)).lives
    separating, thrust = TANGENTIAL * TAN_20, TANGENTIAL * math.tan(math.radians(15))
    couple = thrust * 2 / 10
    assert first.radial == close(math.hypot(0.7 * TANGENTIAL, 0.7 * separating - couple))
    assert second.radial == close(math.hypot(0.3 * TANGENTIAL, 0.3 * separating + couple))
    assert (first.axial, second.axial) == close((thrust, 0))


def test_an_overhung_bevel_pinion_by_tatas_equations(write):
    gear = 'kind = "bevel"\nposition = "-2 in"\ncone_angle = "30 deg"\nthrust = "forward"'
    first, second = life(application=write(SHAFT + gear)).lives
    radial, couple = TANGENTIAL * TAN_20 * 3**0.5 / 2, TANGENTIAL * TAN_20 / 2 * 2 / 10
    assert first.radial == close(math.hypot(1.2 * TANGENTIAL, 1.2 * radial - couple))
    assert second.radial == close(math.hypot(0.2 * TANGENTIAL, 0.2 * radial - couple))


def test_the_forces_on_an_idler_add_up(write):
    gear = 'kind = "spur"\nposition = "5 in"\n'
    text = SHAFT + gear + 'role = "driven"\n' + SHAFT[SHAFT.index("[[gear]]") :] + gear
    first, _ = life(application=write(text + 'role = "driving"\nangle = "180 deg"')).lives
    assert first.radial == close(TANGENTIAL)


PRELOADED = (
    PAIR.split("[[load]]")[0]
    .replace("lecture-tapered", "lecture-6300")
    .replace("speed", 'preload = "3000 lbf"\nspeed')
)
PRELOADED = PRELOADED.replace('"T2.5"', '"6320"').replace('"T1.75"', '"6320"')
PRELOADED += '[[load]]\nposition = "0 in"\naxial = "-2500 lbf"'


def test_tatas_preload(write):
    front, rear = life(application=write(PRELOADED)).lives
    assert (front.axial, rear.axial) == close((4338, 1838))
    assert any(
        "lifts off at a thrust of 8,485 lbf" in said for said in front.assumptions
    )  # 2.83 times
    front, rear = life(application=write(PRELOADED.replace("2500", "9000"))).lives
    assert (front.axial, rear.axial) == close((9000, 0))
    assert "lift-off" in {flag.rule for flag in rear.flags}


@pytest.mark.parametrize(("fit", "left", "flags"), [(0.0004, 0.00053, 1), (0.002, -0.00075, 2)])
def test_tatas_running_clearance(write, fit, left, flags):
    text = '[[support]]\nname = "A"\nbearing = "6208"\nradial = "100 lb"\nplay = "0.00085 in"\n'
    found = life("lecture-6200", application=write(f'{text}interference = "{fit} in"')).shortest
    assert (found.running_clearance.to("in"), len(found.flags)) == (close(left), flags)
    assert found.flags[0].message.startswith("The clearance is left out of the life")


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        (PAIR.replace("speed", "sped"), "did you mean 'speed'"),
        (PAIR.replace('"T2.5"', '"T25"'), "support A: unknown bearing 'T25'"),
        (PAIR.replace('takes = "backward"', ""), "must take the backward thrust"),
        (
            PAIR.replace('"backward"', '"both"').replace('"forward"', '"none"'),
            "need an opposed pair",
        ),
        (PAIR.replace('"10 in"', '"0 in"'), "at one position"),
        (PAIR.replace('position = "0 in"', ""), "each with a position"),
        (PAIR.replace("format = 1", "format = 2"), "upgrade bearingrate"),
        (PAIR + '[[duty]]\ntime = 1\nradial = "1 kN"', "scales them by its factor"),
        (PAIR + '[[duty]]\ntime = 1\n[[duty]]\ntime = "1 h"', "all in one way"),
        (SHAFT + 'kind = "helical"\nposition = "3 in"', "gear 1: a helical gear has a helix_angle"),
        (
            SHAFT + 'kind = "bevel"\nposition = "3 in"\ncone_angle = "9 deg"',
            "which way its thrust acts",
        ),
    ],
    ids=lambda text: text[-24:],
)
def test_a_wrong_application_is_refused(write, text, mend):
    with pytest.raises(InputError, match=mend):
        life(application=write(text))


def test_a_column_of_a_duty_cycle_is_never_passed_over(write):
    with pytest.raises(InputError, match=r"pull \[kN\] is not read"):
        life("modern", duty=write("time,radial [kN],pull [kN]\n1,1,1", "duty.csv"))


def test_the_lectures_radial_selection(cli):
    options = [
        "--radial",
        "650 lb",
        "--speed",
        "600 rpm",
        "--machine",
        "general industrial",
        "--min-bore",
        "1.48 in",
    ]
    found = cli("select", *LECTURE, *options, "-f", "json").json
    assert (found["selected"], found["fits"][0]["required_rating"]) == ("6308", close(6669))
    assert "6211" in [candidate["bearing"] for candidate in found["fits"]]
    prose = cli("select", *LECTURE, *options, "--full").prose
    assert "6210 50 x 90 x 20 mm 0.91 its rating is 9.3 % short" in prose
    assert "teaching data" in prose


def test_the_lectures_combined_selection():
    found = select(
        *LECTURE,
        radial="1850 lb",
        axial="675 lb",
        speed="1150 rpm",
        life="20000 h",
        min_bore="3.1 in",
    )
    assert found.fits[0].bearing.id == "6320"
    missed = next(candidate for candidate in found.misses if candidate.bearing.id == "6318")
    assert (missed.life.y, missed.life.equivalent_load) == pytest.approx((1.97, 2366), rel=0.002)


@pytest.mark.parametrize(
    ("spec", "load", "speed", "hours", "required"),
    [
        ("lecture-6300", "700 lbf", 500, 30000, 6758 * 4.4482216),
        ("lecture-6300", "3 kN", 1900, 10000, 31339),
        ("lecture-tapered", "200 kN", 450, 20000, 1320500),
    ],
    ids=["lecture", "nsk-2", "ntn-3"],
)
def test_required_ratings(spec, load, speed, hours, required):
    found = select(spec, radial=load, speed=f"{speed} rpm", life=f"{hours} h", unit="N")
    assert (*found.fits, *found.misses)[0].required_rating == close(required)


def test_an_iso_and_a_c90_catalogue_are_ranked_together():
    def catalogue(basis, **ratings):
        return [
            Bearing(
                id=name,
                type="tapered-roller",
                outside_diameter=f"{name[1:]} mm",
                rating=Rating(load, basis),
            )
            for name, load in ratings.items()
        ]

    iso, c90 = (
        catalogue("iso", I50="30 kN", I70="40 kN"),
        catalogue("c90", C40="8 kN", C60="9460 N"),
    )
    found = select(iso, c90, radial="9 kN", speed="500 rpm", life="3000 h", unit="N")
    assert [c.bearing.id for c in found.fits] == ["C60", "I70"]
    assert [c.bearing.id for c in found.misses] == ["C40", "I50"]
    assert [c.required_rating for c in found.fits] == close([9000, 9000 * 3.8572])


def test_when_nothing_fits_the_closest_is_named(cli):
    command = [
        "select",
        "lecture-6200",
        "--radial",
        "650 lb",
        "--speed",
        "600 rpm",
        "--life",
        "30000 h",
        "--max-width",
        "20 mm",
    ]
    assert "The closest is 6211: its width of 21 mm is above 20 mm." in cli(*command).prose
    assert cli(*command, "--strict").status == 1


def test_a_slow_bearing_fails_on_its_static_safety():
    found = select("lecture-6200", radial="600 lb", life="1000 rev")
    assert (found.fits[0].bearing.id, found.misses[0].failures) == (
        "6201",
        ("its static safety is 0.867",),
    )


@pytest.mark.parametrize("form", ["table", "json", "csv", "toml", "markdown", "html", "xlsx"])
@pytest.mark.parametrize(
    "command", [["life"], ["select", "--support", "A", "--life", "4000 h"]], ids=lambda c: c[0]
)
def test_every_format(cli, write, tmp_path, command, form):
    assert (
        cli(*command, "--application", write(PAIR), "-f", form, "-o", tmp_path / "out").status == 0
    )
    content = (tmp_path / "out").read_bytes()
    assert content.startswith(b"PK") if form == "xlsx" else b"T2.5" in content
    if form == "csv":
        assert float(
            next(csv.DictReader(io.StringIO(content.decode())))["equivalent_load"]
        ) == close(7457)


SPHERICAL = "Designation,d [mm],D [mm],C [kN],e,Y1,Y2\n22210,50,90,107,0.24,2.8,4.2\n"
SPHERICAL_LOADS = ("--radial", "10 kN", "--axial", "3 kN", "--speed", "500 rpm", "-f", "json")
SPHERICAL_SPEC = """
[[bearing]]
id = "22210"
type = "spherical-roller"
e_factor = 0.24
y_factor = 4.2
rating = { load = "107 kN", basis = "iso" }
"""


def test_a_spherical_roller_bearing_is_not_taken_as_one_row_in_silence(cli, write):
    hours = (107 / (0.67 * 10 + 4.2 * 3)) ** (10 / 3) * 1e6 / 30000
    kind = ("--type", "spherical-roller", "--basis", "iso")
    sources = [
        (write(SPHERICAL, "list.csv"), *kind),
        (*kind, "--rating", "107 kN", "--e", 0.24, "--y", 4.2),
        (write(SPHERICAL_SPEC + "y1_factor = 2.8"),),
    ]
    for source in sources:
        run = cli("life", *source, *SPHERICAL_LOADS)
        assert run.json["l10_hours"] == close(hours)
        assert "two rows" in run.out + run.err
    single = cli("life", write(SPHERICAL_SPEC), *SPHERICAL_LOADS)
    assert "one-row" in [flag["rule"] for flag in single.json["flags"]]
    assert "write rows = 2" in single.err


def test_a_new_rating_keeps_the_basis_of_the_specs():
    bearing = Bearing(id="T", type="tapered-roller", rating=Rating("9460 N", "c90"))
    found = life(bearing, rating="5 kN", radial="5 kN").shortest
    assert found.l10_revolutions == close(90e6)


def test_options_that_are_not_used_are_said(cli, write):
    loads = ("--radial", "2 kN", "--speed", "900 rpm")
    assert "--basis is for sheets" in cli("life", "modern", "--basis", "c90", *loads).err
    sheet = write("Designation,type,C [kN]\n6205,deep groove,14.8\n", "list.csv")
    run = cli(
        "select", sheet, "--basis", "iso", "--type", "tapered-roller", "--life", "1 h", *loads
    )
    assert "--type is only for the rows that give none" in run.err


def test_a_duty_sheet_may_have_remarks_and_its_gaps_are_said(cli, write):
    duty = write("radial [kN],time [h],Remarks\n2,1,full\n,1,idle\n", "duty.csv")
    run = cli(
        "life",
        "lecture-6300",
        "-b",
        "6308",
        "--duty",
        duty,
        "--speed",
        "9 rpm",
        "--unit",
        "kN",
        "-f",
        "json",
    )
    assert run.json["equivalent_load"] == close(4 ** (1 / 3))
    assert "radial load is empty in 1 row, from row 3" in run.err


def test_a_y1_on_one_tapered_row_is_flagged():
    fields = {"e_factor": 0.37, "y1_factor": 1.6}
    given = {"type": "tapered-roller", "rating": "50 kN", "radial": "5 kN", "axial": "1 kN"}
    assert "own-y1" in [flag.rule for flag in life(**given, fields=fields).shortest.flags]
