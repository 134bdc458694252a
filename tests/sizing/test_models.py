"""A life rule that finds each element's load, where it meets the other features of a life."""

import math

import pytest
from attrs import evolve

import bearingrate
from bearingrate import Bearing, InputError, Rating, Rule, Spec

from support.bearings import B209, B6305, N209, STIFFER, reference

BOTH = ["rating-life", "iso16281"]
THE_209 = Bearing(id="209", type="deep-groove-ball", rating=Rating("32720 N", "iso"), **B209)
TAPERED = ("modern", "--bearing", "HR30306J", "--model", "iso16281")
# The prototype's life of the 209 under 3 kN, with no clearance and with 15 um.
TIGHT, LOOSE = 0.988e6 * (32720 / 3000) ** 3, 0.902 * 0.988e6 * (32720 / 3000) ** 3
SHAFT = """
format = 1
speed = "1000 rpm"
[[support]]
name = "A"
radial = "3 kN"
takes = "both"
play = "23 um"
interference = "10 um"
bearing = { BEARING }
[[support]]
name = "B"
radial = "3 kN"
bearing = { BEARING }
""".replace(
    "BEARING",
    'id = "209", type = "deep-groove-ball", rating = { load = "32720 N", basis = "iso" }, '
    + ", ".join(f"{name} = {value!r}" for name, value in B209.items()),
)


def of_209(**options):
    return bearingrate.life(Spec(bearings=[THE_209]), **options)


def test_models_and_methods_stand_side_by_side_with_ratios_to_the_first():
    report = of_209(radial="3 kN", models=BOTH, methods=["catalogue", "iso281"], reliability=99)
    assert [(life.method, life.model) for life in report.lives] == [
        (method, model) for method in ("catalogue", "iso281") for model in BOTH
    ]
    assert [life.ratio for life in report.lives] == pytest.approx([1, 0.988, 1, 0.988], abs=1e-3)
    assert {life.a1 for life in report.lives} == {0.25}
    assert "209 by iso281 and iso16281" in bearingrate.render(report)


def test_a_supports_running_clearance_changes_its_reference_life_alone(write):
    report = bearingrate.life(application=write(SHAFT), models=BOTH)
    l10 = TIGHT / 0.988
    assert [life.l10_revolutions for life in report.lives] == pytest.approx(
        [l10, LOOSE, l10, TIGHT], 1e-3
    )
    together = (LOOSE ** (-10 / 9) + TIGHT ** (-10 / 9)) ** -0.9
    assert [each.system_revolutions for each in report.by_model] == pytest.approx(
        [l10 / 2**0.9, together], 1e-3
    )
    assert report.system_revolutions == pytest.approx(together, 1e-3)


def test_a_duty_cycle_sums_the_damage_and_shows_its_heaviest_step(write):
    duty = write("revolutions,radial [N],axial [N]\n3,1000,1000\n1,0,1000\n4,0,0\n", "duty.csv")
    bearing = evolve(THE_209, rating=Rating("23400 N", "iso"), clearance="0.01 mm", **B6305)
    spec = Spec(bearings=[evolve(bearing, outer_groove_ratio=0.53)])
    life = bearingrate.life(spec, duty=duty, moment=0, models="iso16281", settings=STIFFER).shortest
    assert life.l10_revolutions == pytest.approx(8e6 / (3 / 1630.5 + 1 / 3115.9), rel=1e-3)
    assert life.radial_shift == pytest.approx(0.019592, rel=1e-3)


def test_reversing_a_load_reverses_the_sense_of_a_moment():
    def life(radial, axial, moment):
        found = reference("deep-groove-ball", 3e4, B209, radial, axial, moment=f"{moment} N*m")
        return found.l10_revolutions

    assert life(3000, -1000, 9) == pytest.approx(life(3000, 1000, -9)) == life(-3000, 1000, 9)
    assert life(3000, 1000, 9) != pytest.approx(life(3000, 1000, -9), rel=0.05)


def test_a_factor_on_the_load_reaches_the_elements_and_one_on_the_life_each_part():
    def rule(scales, result, **inputs):
        return Rule(
            id="x", kind="factor", scales=scales, title="", source="-", result=result, **inputs
        )

    shock = of_209(radial="1.5 kN", models="iso16281", rules=[rule("load", 2)]).shortest
    assert shock.l10_revolutions == pytest.approx(TIGHT, rel=1e-3)
    # All the laminae of a flat thrust bearing have the load of the whole, which is not P_ref.
    by_load = rule("life", "P / 1000", inputs={"P": bearingrate.Input("equivalent_load", "N")})
    plain = {"iso16281.profile": "none", "iso16281.edge": "none"}
    flat = N209 | {"contact_angle": "90 deg"}
    found = reference("thrust-roller", 3e4, flat, axial=3000, settings=plain, rules=[by_load])
    assert found.modified_revolutions / found.l10_revolutions == pytest.approx(3)


def test_the_rating_and_the_load_for_a_life_give_that_life():
    fields = N209 | {"clearance": "20 um"}
    asked = reference("cylindrical-roller", 48445, fields, 4000, life="1e9 rev", tilt="1 arcmin")
    for rating, load in ((asked.required_rating, 4000), (48445, asked.greatest_load)):
        found = reference("cylindrical-roller", rating, fields, load, tilt="1 arcmin")
        assert found.l10_revolutions == pytest.approx(1e9)


def test_an_oscillation_counts_as_the_revolutions_that_it_travels():
    life = of_209(radial="3 kN", speed="10 cpm", amplitude="60 deg", models="iso16281").shortest
    assert life.l10_cycles == pytest.approx(TIGHT * 90 / 60, rel=1e-3)


def test_a_row_with_no_equilibrium_has_the_cause_and_the_others_are_kept(cli):
    lives = cli("life", *TAPERED, "--model", "rating-life", "--radial", "5 kN", "--format", "json")
    ours, catalogue = lives.json["lives"]
    assert "no equilibrium with so little thrust" in ours["reason"]
    assert catalogue["l10_revolutions"] == pytest.approx(1e6 * (59.5 / 5) ** (10 / 3))


def test_no_other_rule_stands_in_for_a_type_that_a_model_does_not_cover():
    crossed = evolve(THE_209, id="x", type="crossed-roller", inner_groove_ratio=None)
    spec = Spec(bearings=[THE_209, evolve(crossed, outer_groove_ratio=None)])
    ball, other = bearingrate.life(spec, radial="3 kN", models="iso16281").lives
    assert ball.l10_revolutions == pytest.approx(TIGHT, rel=1e-3)
    assert other.reason == "iso16281 is not for a crossed-roller bearing"


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--model", "iso1628"], "iso16281"),
        (["--model", "oscillation"], "no life rule; apply it with --rule"),
        (["--moment", "1 N*m", "--tilt", "1 mrad"], "give only one"),
        (["--tilt", "2"], "tilt"),
        (["--sweep", "tlit=0:1mrad"], "tilt"),
        (["--sweep", "tilt=1mrad:1mrad"], "two different ends"),
    ],
)
def test_bad_input_is_named(cli, words, said):
    run = cli("life", *TAPERED, "--radial", "5 kN", "--axial", "2 kN", *words)
    assert (run.status, said in run.err) == (2, True)


def test_what_the_catalogue_life_has_no_use_for_is_named():
    report = of_209(
        radial="3 kN", tilt="1 mrad", fields={"clearance": "9 um"}, estimate_geometry=True
    )
    assert {"tilt", "clearance"} <= {flag.rule for flag in report.shortest.flags}
    assert {text.split()[0] for text in report.warnings} == {"--estimate-geometry"}


def test_a_variant_can_give_the_rollers_its_own_profile(write):
    text = 'id = "flat"\nextends = "iso16281"\nsource = "-"\n[steps]\n'
    own = write(text + 'P = { formula = "0 * x", unit = "mm", arguments = ["x"] }', "flat.toml")
    bearing = Bearing(id="b", type="cylindrical-roller", rating=Rating("48445 N", "iso"), **N209)
    options = {"radial": "4844.5 N", "models": own, "settings": {"flat.edge": "none"}}
    life = bearingrate.life(Spec(bearings=[bearing]), **options).shortest
    assert 0.98 <= life.l10_revolutions / (1e6 * (10 / 0.83) ** 4) <= 0.99
    assert "profile" in {flag.rule for flag in life.flags}


def test_columns_take_a_model_and_a_moment():
    fields = {"elements_per_row": 7, "element_diameter [mm]": 11.5, "pitch_diameter [mm]": 43.5}
    fields["clearance [mm]"] = [0, 0.01, 0.01]
    loads = {"radial": [1000, 0, 1000], "axial": [0, 1000, 1000], "moment": 0}
    options = {"basis": "iso", "fields": fields, "model": "iso16281", "settings": STIFFER}
    found = bearingrate.life_columns("deep-groove-ball", 23400, **loads, **options)
    assert found["l10_revolutions"] == pytest.approx([13163.0e6, 3115.9e6, 1630.5e6], rel=1e-3)
    assert abs(found["tilt"][2]) == pytest.approx(2.687, rel=1e-3)
    with pytest.raises(InputError, match="radial and axial loads"):
        bearingrate.life_columns("deep-groove-ball", 23400, 1000, **options)


def test_a_sweep_is_of_any_field_and_warns_only_of_what_holds_throughout():
    ends = {"over": "clearance", "start": "-30 um", "stop": "15 um", "points": 4}
    sweep = bearingrate.life_sweep(
        Spec(bearings=[THE_209]), radial="3 kN", models="iso16281", **ends
    )
    lives = [point.report.shortest.l10_revolutions / TIGHT for point in sweep.points]
    assert lives == pytest.approx([0.611, 1.125, 1, 0.902], abs=2e-3)
    assert sweep.warnings == ()


@pytest.mark.parametrize("format", ["table", "json", "csv", "toml", "markdown", "html"])
def test_a_sweep_keeps_the_points_that_have_a_life(cli, format):
    run = cli("life", *TAPERED, "--radial", "5 kN", "--sweep", "axial=0:3kN:3", "--format", format)
    assert run.status == 0
    assert "so little thrust" in run.prose
    if format == "json":
        assert [bool(point["reason"]) for point in run.json["points"]] == [True, False, False]


def test_a_report_draws_the_elements_the_roller_and_the_life_over_clearance():
    report = bearingrate.life("modern", bearing="NU2205-E-XL", radial="6 kN", models="iso16281")
    page = bearingrate.render(report, "html")
    for caption in ("load on each element", "along the most loaded roller", "against the running"):
        assert caption in page
    assert page.count("<svg") == 3


@pytest.mark.parametrize("name", ["HR30306J", "NU2205-E-XL", "FAG-6203", "SKF-6205"])
def test_an_estimated_inside_is_near_the_published_one_and_is_marked(name):
    real = next(each for each in bearingrate.read_spec("modern").bearings if each.id == name)
    inside = ("elements_per_row", "element_diameter", "roller_length", "pitch_diameter")
    loads = {"radial": "3 kN", "axial": "0 N" if name.startswith("NU") else "1 kN"}
    true, life = (
        bearingrate.life(
            Spec(bearings=[b]), models="iso16281", estimate_geometry=True, **loads
        ).shortest
        for b in (real, evolve(real, **dict.fromkeys(inside)))
    )
    assert (true.estimated, len(life.element_loads)) == ((), real.elements_per_row)
    assert 0.99 * life.least_revolutions < true.l10_revolutions < 1.01 * life.most_revolutions
    assert life.l10_revolutions == pytest.approx(true.l10_revolutions, rel=0.03)
    assert "element_diameter" in life.estimated


def test_ratings_that_fit_no_geometry_get_no_estimate():
    sizes = {"bore": "25 mm", "outside_diameter": "52 mm", "width": "15 mm"}
    options = {"type": "deep-groove-ball", "radial": "1 kN", "estimate_geometry": True}
    with pytest.raises(InputError, match="needs elements_per_row"):
        bearingrate.life(rating="148 kN", fields=sizes, models="iso16281", **options)


def test_select_ranks_by_the_model():
    spec = Spec(bearings=[evolve(THE_209, id=f"{n}", clearance=f"{n} um") for n in (0, 15)])
    found = bearingrate.select(
        spec, radial="3 kN", life=f"{math.sqrt(TIGHT * LOOSE)} rev", model="iso16281"
    )
    assert [each.bearing.id for each in found.fits] == ["0"]


def test_a_step_at_rest_does_no_damage_but_is_held_to_the_limits(write):
    def flags(name, turning, at_rest):
        duty = write(
            f"time,speed [rpm],radial [N],axial [N]\n1,100,{turning}\n1,0,{at_rest}", "d.csv"
        )
        options = {"bearing": name, "models": "iso16281"}
        life = bearingrate.life("modern", duty=duty, **options).shortest
        radial, axial = (f"{load} N" for load in turning.split(","))
        alone = bearingrate.life("modern", radial=radial, axial=axial, **options).shortest
        assert life.l10_revolutions == pytest.approx(alone.l10_revolutions)
        return {flag.rule for flag in life.flags if flag.verdict == "outside"}

    assert "stress" in flags("UER204", "1000,0", "9000,0")
    assert "little-thrust" in flags("HR30306J", "2000,4000", "2000,0")


def test_a_clearance_that_cannot_count_is_flagged_or_refused(cli):
    fitted = cli("life", *TAPERED, "--radial", "2 kN", "--axial", "2 kN", "--clearance", "-9 um")
    assert "The clearance or the fit is left out" in fitted.prose
    with pytest.raises(InputError, match="no groove"):
        of_209(radial="3 kN", models="iso16281", fields={"clearance": "2 mm"})


def test_a_negative_thrust_says_that_it_reverses_a_moment():
    life = of_209(radial="3 kN", axial="-1 kN", moment="3 N*m", models="iso16281").shortest
    assert any("reverses the sense" in text for text in life.assumptions)
