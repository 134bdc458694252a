"""What a life says of itself: its limits, its shaft and its headline."""

import pytest
import xlsxwriter

from bearingrate import Bearing, Rating, life, select

from support.bearings import GEARBOX

MIXED = """
speed = "1000 rpm"
[[support]]
name = "A"
radial = "10 kN"
takes = "forward"
[support.bearing]
id = "30208"
type = "tapered-roller"
rating = { load = "61.6 kN", basis = "iso" }
e_factor = 0.37
y_factor = 1.6
[[support]]
name = "B"
radial = "2 kN"
takes = "backward"
[support.bearing]
id = "6208"
type = "deep-groove-ball"
rating = { load = "29.1 kN", basis = "iso" }
static_rating = "17.9 kN"
f0 = 14
"""
TWO_BEARINGS = 'speed = "520 rpm"\n' + "".join(
    f'[[support]]\nname = "{name}"\nradial = "{load} kN"\n[support.bearing]\nid = "{name}"\n'
    f'type = "{kind}"\nrating = {{ load = "{rating} kN", basis = "iso" }}\n'
    for name, load, kind, rating in (
        ("A", 4.515, "deep-groove-ball", 63.7),
        ("B", 13.918, "cylindrical-roller", 138),
    )
)


def close(value):
    return pytest.approx(value, rel=0.001)


def outside(found):
    return {flag.rule: flag for flag in found.flags if flag.verdict == "outside"}


def one(kind, fields, **loads):
    return life(type=kind, rating="60 kN", fields=fields, unit="kN", **loads).shortest


def test_one_tapered_bearing_is_enough_to_induce_thrust(write):
    tapered, ball = life(application=write(MIXED)).lives
    assert (tapered.axial, ball.axial, ball.l10_hours) == close((3.125, 3.125, 3136))


@pytest.mark.parametrize(
    ("thrust", "loads"), [(2, (3.125, 1.125)), (5, (5, 0)), (-2, (3.125, 5.125))]
)
def test_the_thrusts_of_a_mixed_pair_balance(write, thrust, loads):
    report = life(application=write(MIXED), axial=f"{thrust} kN")
    assert tuple(each.axial for each in report.lives) == close(loads)


def test_a_candidate_carries_the_thrust_that_the_other_support_induces(write):
    found = select("lecture-6300", application=write(GEARBOX), support="B", life="5000 h").fits[0]
    assert (found.bearing.id, found.life.axial) == ("6310", close(763.9))


def test_a_thrust_that_nothing_opposes_is_flagged(write):
    loose = MIXED[MIXED.index("[[") : MIXED.index('[[support]]\nname = "B"')]
    text = MIXED + loose.replace('"A"', '"C"').replace('"forward"', '"none"')
    assert (
        "induced at C" in outside(life(application=write(text)).shortest)["induced-thrust"].message
    )


def test_a_reliability_reaches_the_system_life(cli, write):
    command = ("life", "--application", write(TWO_BEARINGS), "--reliability", 99)
    found = cli(*command, "-f", "json").json
    assert (found["modified_hours"], found["system_modified_hours"]) == close((16780, 10290))
    assert "and a modified life of 10,290 h" in cli(*command).prose


def test_the_headline_is_true_of_the_table(cli, write):
    spec = "".join(
        f'[[bearing]]\nid = "{name}"\ntype = "{kind}"\nstatic_rating = "20 kN"\n'
        f'pitch_diameter = "60 mm"\nrating = {{ load = "{rating} kN", basis = "iso" }}\n'
        for name, kind, rating in (
            ("ball", "deep-groove-ball", 30),
            ("roller", "needle-roller", 28),
        )
    )
    duty = ("--radial", "3kN", "--speed", "1000rpm", "--viscosity", "30cSt", "--contamination", 0.5)
    prose = cli("life", write(spec + '[[bearing]]\nid = "x"\ntype = "thrust-ball"'), *duty).prose
    assert "The shortest L10 (ball) is 16,670 h. The shortest modified life (roller)" in prose
    assert "1 of the 3 lives could not be found" in prose


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("tapered-roller", {"contact_angle": "76 deg"}),
        ("tapered-roller", {"y_factor": 0.1}),
        ("angular-contact-ball", {"contact_angle": "60 deg"}),
        ("deep-groove-ball", {"contact_angle": "50 deg", "static_rating": "900 kN"}),
        ("thrust-ball", {"contact_angle": "30 deg"}),
        ("thrust-roller", {"contact_angle": "30 deg"}),
    ],
)
def test_a_contact_angle_of_the_other_class_is_flagged(kind, fields):
    assert "contact-angle" in outside(one(kind, fields, radial="5 kN", axial="50 kN"))


def test_a_filling_slot_takes_skfs_load_and_limit():
    fields = {"filling_slot": True, "static_rating": "15.6 kN", "f0": 14}
    light, heavy = (
        one("deep-groove-ball", fields, radial="1 kN", axial=f) for f in ("0.6kN", "3kN")
    )
    assert (light.equivalent_load, outside(light)) == (close(1.6), {})
    flag = outside(heavy)["filling-slot"]
    assert (heavy.equivalent_load, flag.value, flag.bound) == close((4, 3, 0.6))


@pytest.mark.parametrize("x", [None, 1.2])
def test_a_spherical_thrust_bearing_is_not_flat(x):
    bearing = Bearing(
        id="29412",
        type="thrust-roller",
        roller_shape="spherical",
        rating=Rating("400 kN", "iso"),
        static_rating="1200 kN",
        x_factor=x,
    )
    (fit,) = select(bearing, radial="10 kN", axial="50 kN", speed="500 rpm", life="1000 h").fits
    assert (fit.life.equivalent_load, fit.life.static_load, fit.life.flags) == (62, 77, ())
    edge, beyond = (life(bearing, radial=f, axial="100 kN").shortest for f in ("55 kN", "56 kN"))
    assert (set(outside(edge)), set(outside(beyond))) == (set(), {"mainly-axial", "static-radial"})


def test_a_static_safety_below_1_is_flagged(cli):
    options = "--type thrust-roller --contact-angle 50deg --rating 400kN --static-rating 80kN"
    options += " --radial 15kN --axial 50kN --speed 500rpm --strict"
    run = cli("life", *options.split())
    assert run.status == 1
    assert "(static safety is 0.878, limit at least 1)" in run.prose


def test_a_flat_thrust_bearing_under_radial_load_shows_no_absurd_figure():
    flags = outside(one("thrust-ball", {}, axial="5 kN", radial="0.5 kN"))
    assert (flags["static-radial"].value, flags["static-radial"].bound) == (0.5, 0)
    assert all(abs(flag.value or 0) < 100 for flag in flags.values())


@pytest.mark.parametrize(("steps", "worst"), [((11, 25), 2), ((25, 5, 11), 1)])
def test_a_duty_flag_names_the_worst_step(write, steps, worst):
    duty = write("time [h],radial [kN]\n" + "".join(f"1,{load}\n" for load in steps), "duty.csv")
    found = life(type="deep-groove-ball", rating="20 kN", speed="100 rpm", duty=duty).shortest
    flag = outside(found)["half-rating"]
    assert flag.value == 25
    assert f"in step {worst} of the duty cycle, the worst of 2 such steps" in flag.message


@pytest.mark.parametrize(("last", "status"), [(30, 1), (70, 0)])
def test_shares_that_do_not_total_100_are_flagged(cli, write, last, status):
    duty = write(f"time [%],radial [kN]\n10,3\n20,2\n{last},1\n", "duty.csv")
    options = "--type deep-groove-ball --rating 30kN --static-rating 18kN --speed 1000rpm --strict"
    run = cli("life", *options.split(), "--duty", duty)
    assert (run.status, "total 60 %" in run.prose) == (status, bool(status))


@pytest.mark.parametrize("method", ["catalogue-static", "iso76"])
def test_a_static_rating_gives_no_life(cli, method):
    run = cli("life", "modern", "-m", method, "--radial", "2kN")
    assert "static rating gives no life" in run.err
    assert run.status == 2


@pytest.mark.parametrize("option", ["--sheet", "--duty-sheet"])
def test_the_options_of_a_sheet_reach_a_duty_cycle(cli, write, tmp_path, option):
    with xlsxwriter.Workbook(path := tmp_path / "duty.xlsx") as book:
        for name, load in (("Other", 1), ("Data", 3)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["time", "radial [kN]"])
            sheet.write_row(1, 0, [1, load])
    ball = [
        "life",
        "--type",
        "deep-groove-ball",
        "--rating",
        "30kN",
        "--speed",
        "9rpm",
        "-f",
        "json",
    ]
    assert cli(*ball, "--duty", path, option, "Data").json["equivalent_load"] == close(3)
    text = write("time;radial [kN]\n1;2,500\n", "duty.csv")
    assert cli(*ball, "--duty", text, "--decimal", "comma").json["equivalent_load"] == close(2.5)
