"""A rating, a factor or a speed means the same to every part, and a result says which it took."""

import pytest

import bearingrate
from bearingrate import Bearing, Input, InputError, Rating, Rule, Step, extend, life, select

RULES = bearingrate.load_registry().rules
FOUR_POINT = {
    "type": "four-point-ball",
    "contact_angle": "35 deg",
    "elements_per_row": 14,
    "element_diameter": "12 mm",
    "pitch_diameter": "60 mm",
}
FLANGED = {"type": "cylindrical-roller", "rating": "44 kN", "radial": "5 kN", "speed": "500 rpm"}
SCREW = "distance [mm],axial [N]\n75,550\n850,17\n75,-516\n75,-550\n850,-17\n75,516\n"
SWINGING = {"type": "deep-groove-ball", "rating": "48 kN", "radial": "12 kN", "amplitude": "15 deg"}


def close(value):
    return pytest.approx(value, rel=1e-3)


def broken(found):
    return {flag.rule for flag in found.flags if flag.verdict == "outside"}


def says(found, text):
    return any(text in assumption for assumption in found.assumptions)


def rule(kind, **parts):
    return Rule(id="own", title="", source="a test", kind=kind, **parts)


def test_a_four_point_rating_is_for_two_rows_under_the_reference_life():
    duty = {"axial": "8 kN", "speed": "900 rpm", "models": "iso16281"}
    found = life(Bearing(id="QJ", rating=Rating("56 kN", "iso"), **FOUR_POINT), **duty).shortest
    assert found.l10_hours == close(9309)
    assert says(found, "two rows of contact")
    # Under a thrust alone, one diagonal works as an angular row with its share of the rating.
    one_row = FOUR_POINT | {"type": "angular-contact-ball"}
    row = Bearing(id="row", rating=Rating(f"{56 / 2**0.7} kN", "iso"), **one_row)
    assert found.l10_hours == close(life(row, **duty).shortest.l10_hours)


@pytest.mark.parametrize("model", ["rating-life", "iso16281"])
@pytest.mark.parametrize("method", ["iso281", "abma9-1978"])
def test_a_method_that_rates_one_row_of_contact_is_raised_to_two(model, method):
    bearing = Bearing(id="QJ", **FOUR_POINT)
    one_row = bearingrate.compare(bearing, base="iso", unit="N").result("QJ", method).value
    rated = Bearing(id="QJ", rating=Rating(f"{one_row * 2**0.7} N", "iso"), **FOUR_POINT)
    by_method = life(bearing, methods=[method], axial="8 kN", models=model).shortest
    by_rating = life(rated, axial="8 kN", models=model).shortest
    assert by_method.l10_revolutions == close(by_rating.l10_revolutions)
    assert says(by_method, "multiplied by 1.625")


def test_the_balls_of_a_four_point_bearing_are_estimated_from_a_rating_of_two_rows():
    sizes = {"bore": "40 mm", "outside_diameter": "80 mm", "width": "18 mm"}
    ratings = {"rating": Rating("56 kN", "iso"), "static_rating": "49 kN"}
    bearing = Bearing(id="QJ", type="four-point-ball", contact_angle="35 deg", **sizes, **ratings)
    found = life(bearing, axial="8 kN", speed="900 rpm", models="iso16281", estimate_geometry=True)
    assert found.shortest.l10_hours == pytest.approx(9309, rel=0.03)


@pytest.mark.parametrize("factors", [{"e_factor": 0.2, "y_factor": 0.6}, {"y_factor": 0.6}])
def test_the_y_of_flanged_rollers_goes_with_an_x_of_its_own(factors):
    found = life(**FLANGED, axial="2 kN", fields=factors).shortest
    assert found.equivalent_load == close(0.92 * 5 + 0.6 * 2)  # SKF, Rolling Bearings
    assert found.l10_hours == close(28_590)
    assert found.static_load == 5
    assert broken(found) == {"static-y0"}
    assert life(**FLANGED, axial="0.5 kN", fields=factors).shortest.equivalent_load == 5
    assert "flange-thrust" in broken(life(**FLANGED, axial="3 kN", fields=factors).shortest)


def test_select_takes_the_flanged_roller_that_lasts(write):
    rows = ["NJ 205,25,52,15,32.5,27", "NJ 206,30,62,16,44,36.5", "NJ 207,35,72,17,56,48"]
    head = "Designation,d [mm],D [mm],B [mm],C [kN],C0 [kN],e,Y\n"
    path = write(head + "".join(f"{row},0.2,0.6\n" for row in rows), "flanged.csv")
    sheet = bearingrate.Sheet(path, type="cylindrical-roller", basis="iso")
    found = select(sheet, radial="5 kN", axial="2 kN", speed="500 rpm", life="40000 h")
    assert [fit.bearing.id for fit in found.fits] == ["NJ 207"]


def test_an_e_alone_gives_straight_rollers_no_contact_angle():
    found = life(**FLANGED, axial="2 kN", fields={"e_factor": 0.2}).shortest
    assert (found.equivalent_load, "no-thrust" in broken(found)) == (5, True)


@pytest.mark.parametrize("factor", ["y_factor", "y0_factor"])
def test_no_factor_lets_needle_rollers_carry_thrust(factor):
    given = FLANGED | {"type": "needle-roller", "axial": "1 kN", "fields": {factor: 0.6}}
    assert "needle-thrust" in broken(life(**given).shortest)


@pytest.mark.parametrize(
    ("bearing", "of_one_row", "of_two_rows"),
    [
        ({"type": "tapered-roller", "e_factor": 0.37}, 1.6, 2.7),
        ({"type": "tapered-roller", "contact_angle": "14 deg"}, 1.6, 2.7),
        ({"type": "spherical-roller", "e_factor": 0.24}, 2.5, 4.2),
        ({"type": "angular-contact-ball", "contact_angle": "25 deg", "e_factor": 0.68}, 0.87, 1.41),
        ({"type": "angular-contact-ball", "contact_angle": "40 deg"}, 0.57, 0.93),
    ],
)
def test_the_y_of_one_row_is_flagged_on_a_bearing_of_two(bearing, of_one_row, of_two_rows):
    def flags(y):
        stated = Bearing(id="b", rows=2, y_factor=y, rating=Rating("100 kN", "iso"), **bearing)
        return broken(life(stated, radial="10 kN", axial="8 kN").shortest)

    assert flags(of_one_row) & {"two-row-factors", "own-factors"}
    assert flags(of_two_rows) == set()


def test_two_tapered_rows_with_their_own_y():
    fields = {"rows": 2, "e_factor": 0.37, "y_factor": 1.005 / 0.37}
    duty = {"radial": "10 kN", "axial": "8 kN", "speed": "900 rpm"}
    found = life(type="tapered-roller", rating="100 kN", fields=fields, **duty).shortest
    assert found.l10_hours == close(1226)


def test_an_equivalent_load_below_the_radial_load_is_flagged_whichever_rule_gives_it():
    given = {"type": "deep-groove-ball", "rating": "30 kN", "radial": "3 kN"}
    low_y = life(**given, axial="0.9 kN", fields={"e_factor": 0.25, "y_factor": 1}).shortest
    assert (low_y.equivalent_load, broken(low_y)) == (close(2.58), {"below-radial"})
    own = rule("load", inputs={"Fr": Input("radial", "N")}, result=Step("0.9 * Fr", "N"))
    assert broken(life(**given, rules=[own]).shortest) == {"below-radial"}
    lighter = rule("factor", scales="load", result=0.9)
    assert broken(life(**given, rules=[lighter]).shortest) == {"below-radial"}


def test_the_rotation_factor_is_stated_and_can_be_switched_off():
    given = {"rating": "27 kN", "radial": "0.55 kN", "speed": "2450 rpm", "rotating": "outer"}
    found = life(type="deep-groove-ball", **given).shortest
    assert found.l10_hours == close(804_800 / 1.2**3)
    assert says(found, "V = 1.2")
    assert says(found, "--set equivalent-load.V_outer=1")
    without = life(type="deep-groove-ball", settings={"equivalent-load.V_outer": 1}, **given)
    assert without.shortest.l10_hours == close(804_800)
    assert life(type="self-aligning-ball", **given).shortest.l10_hours == close(804_800)


def test_a_crossed_rollers_rating_is_said_to_be_the_radial_one():
    given = {"type": "crossed-roller", "radial": "2 kN"}
    for found in (life(rating="30 kN", **given), life(fields={"static_rating": "9 kN"}, **given)):
        assert says(found.shortest, "the ratings are taken as the radial ones")


def test_a_rating_for_hours_at_no_stated_speed_holds_at_each_steps_own(write):
    duty = write("time [%],speed [rpm],radial [kN]\n50,100,8\n50,2000,2\n", "duty.csv")
    given = {"type": "deep-groove-ball", "rating": "10 kN", "basis": "unstated", "duty": duty}
    tenth_less = bearingrate.Method(
        id="less",
        title="",
        source="a test",
        applies_to=["deep-groove-ball"],
        basis="iso",
        inputs={"C": Input("catalogue_rating", "N")},
        rating=Step("0.9 * C", "N"),
    )
    report = life(assume_basis="3000 h L10", methods=["catalogue", tenth_less], **given)
    hours = 3000 / (0.5 * 0.8**3 + 0.5 * 0.2**3)
    assert [each.l10_hours for each in report.lives] == close([hours, hours * 0.9**3])


def test_a_stated_basis_in_hours_is_asked_for_its_speed():
    given = {"type": "deep-groove-ball", "rating": "3 kN", "radial": "2 kN", "speed": "900 rpm"}
    with pytest.raises(InputError, match="add that speed to its basis"):
        life(basis="3000 h L10", **given)


def test_a_life_rule_with_another_exponent_than_the_ratings_is_flagged():
    own = extend(RULES["rating-life"], id="four", title="", source="a test", steps={"p": 4})
    given = {"type": "tapered-roller", "rating": "10 kN", "radial": "10 kN", "speed": "500 rpm"}
    found = life(basis="c90", rules=[own], **given).shortest
    assert (found.exponent, broken(found)) == (4, {"life-exponent"})
    assert says(found, "four has the load-life exponent 4")
    agreed = life(basis="c90", exponent=4, rules=[own], **given).shortest
    assert (agreed.l10_hours, broken(agreed)) == (close(3000), set())
    assert "life-exponent" not in broken(life(basis="iso", rules=[own], **given).shortest)


def test_the_mean_load_of_a_duty_goes_by_the_life_rules_exponent(write):
    own = extend(RULES["rating-life"], id="four", title="", source="a test", steps={"p": 4})
    duty = write("time [%],radial [kN]\n50,1\n50,3\n", "duty.csv")
    found = life(type="tapered-roller", rating="30 kN", duty=duty, rules=[own]).shortest
    assert found.equivalent_load == close(((1 + 3**4) / 2) ** (1 / 4))


def one_flank(formula):
    inputs = {"Fa": Input("axial", "N", signed=True)}
    return rule("load", applies_to=["thrust-ball"], inputs=inputs, result=Step(formula, "N"))


def test_a_signed_input_gets_the_direction_of_the_thrust(write):
    # THK, general catalogue, A-728 to A-731: a ball screw with a lead of 40 mm
    given = {"duty": write(SCREW, "screw.csv"), "factor": 1.5, "speed": "400 rpm"}
    given |= {"wheel_diameter": "12.7324 mm", "rules": [one_flank("max(Fa, 0)")]}
    found = life(type="thrust-ball", rating="5400 N", **given).shortest
    assert found.l10_hours == pytest.approx(171_000, rel=0.005)


def test_columns_give_a_signed_input_its_sign():
    given = {"basis": "iso", "axial": [-500, 500]}
    found = bearingrate.life_columns("thrust-ball", 5000, rules=[one_flank("600 - Fa")], **given)
    assert found["equivalent_load"].tolist() == [1100, 100]
    assert found["static_load"].tolist() == [500, 500]
    with pytest.raises(InputError, match="impossible"):
        bearingrate.life_columns("thrust-ball", 5000, **given)


@pytest.mark.parametrize(("field", "unit"), [("radial", "N"), ("moment", "N*m"), ("speed", "rpm")])
def test_every_load_and_the_speed_can_be_read_with_its_sign(field, unit):
    def factor(signed):
        inputs = {"x": Input(field, unit, signed=signed)}
        return rule("factor", scales="life", inputs=inputs, result="2 + x / 100")

    duty = {"radial": "50 N", "moment": "50 N*m", "speed": "50 rpm", field: f"-50 {unit}"}
    for signed, expected in ((True, 1.5), (False, 2.5)):
        found = life(
            type="deep-groove-ball", rating="1 kN", rules=[factor(signed)], **duty
        ).shortest
        assert found.modified_revolutions / found.l10_revolutions == close(expected)
    assert factor(True).fingerprint != factor(False).fingerprint


def plain_bearing(field, unit, result):
    """SKF, spherical plain bearings (4407), example 1."""
    inputs = {
        "C": Input("dynamic_rating", "N"),
        "P": Input("equivalent_load", "N"),
        "beta": Input("amplitude", "deg"),
        "f": Input(field, unit),
        "n": Input("speed", "rpm"),
    }
    steps = {
        "v": Step("5.82e-7 * 35.5 * beta * f", "m/s"),
        "G_h": Step("2 * 1.6 * 1.3 * 3.7 * 330 / ((100 * P / C)^2.5 * v)", "h"),
    }
    return rule("life", inputs=inputs, steps=steps, result=result)


@pytest.mark.parametrize(
    ("unit", "result"),
    [
        ("cpm", Step("60 * f * G_h", "cycle")),
        ("cpm", Step("60 * n * G_h", "rev")),
        ("rpm", Step("60 * f * G_h", "rev")),
        ("1/min", Step("f * G_h * 60 / 10^6", "Mrev")),
    ],
)
def test_a_rule_reads_the_frequency_of_an_oscillation(unit, result):
    report = life(**SWINGING, speed="10 cpm", rules=[plain_bearing("frequency", unit, result)])
    assert report.shortest.l10_hours == pytest.approx(520, rel=0.01)
    assert report.shortest.l10_cycles == pytest.approx(520 * 600, rel=0.01)
    assert report.warnings == ()


def test_a_rule_that_reads_the_speed_of_an_oscillation_is_told_of_the_frequency():
    own = plain_bearing("speed", "rpm", Step("60 * f * G_h", "rev"))
    (warning,) = life(**SWINGING, speed="10 cpm", rules=[own]).warnings
    assert 'field = "frequency"' in warning


def test_a_speed_in_hertz_is_refused_for_an_oscillation():
    def at_most_one(field):
        limits = [bearingrate.Limit("fast", "f <= 1", "Too fast")]
        return [rule("limit", inputs={"f": Input(field, "Hz")}, limits=limits)]

    with pytest.raises(InputError, match='field = "frequency"'):
        life(**SWINGING, speed="5 Hz", rules=at_most_one("speed"))
    assert "fast" in broken(life(**SWINGING, speed="5 Hz", rules=at_most_one("frequency")).shortest)
    turning = SWINGING | {"amplitude": None, "speed": "300 rpm"}
    assert "fast" in broken(life(**turning, rules=at_most_one("speed")).shortest)


def test_mastas_tapered_roller_bearing():
    # NSK's HR30306J by SMT's MASTA, as printed in the manual of KIMM's solver
    profile = "8.2972e-06 * x^4 + 8.07e-07 * x^3 + 2.5814e-04 * x^2 + 1.7296e-04 * x"
    steps = {"P": Step(profile, "mm", arguments="x")}
    measured = extend(RULES["iso16281"], id="measured", title="", source="a test", steps=steps)
    duty = {"bearing": "HR30306J", "radial": "30 kN", "axial": "9 kN", "unit": "N"}
    own, standard = life("modern", models=[measured, "iso16281"], **duty).lives
    assert own.element_loads[:5] == pytest.approx([8487, 7757, 5773, 3175, 949], rel=0.003)
    ratios = [each.l10_revolutions / 19.43e6 for each in (own, standard)]
    assert ratios == pytest.approx([1.08, 1.36], abs=0.005)
