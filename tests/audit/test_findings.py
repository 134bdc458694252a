"""What an audit blames, and what it says of a gap between makers."""

import pytest
from attrs import evolve

from bearingrate import Bearing, Finding, Rating, Sheet, audit, hookimpl, render, replay, save

from support import slips

HEAD = "Designation,d [mm],D [mm],B [mm],C [kN],C0 [kN]"
# Rows of makers' lists, with the slips that they were found with.
LOST_HUNDREDS = f"""{HEAD}
7314B,70,150,35,115,87.2
7014C,70,110,20,48.2,43.5
7215B,75,130,25,72.8,63
7218B,90,160,30,5,94.5
7218C,90,160,30,22,105
7219C,95,170,32,35,115
7219AC,95,170,32,28,108
7019C,95,145,24,73.5,73.2"""
BORE = f"""{HEAD}
61806,30,42,7,4.49,2.9
61807,35,47,7,4.36,3.35
61808-2RS1,15,52,7,4.49,3.75
61809,45,58,7,6.63,6.1
6205,25,52,15,14.8,7.8
6206,30,62,16,20.3,11.2"""
FACTORS = f"""{HEAD},Pu [kN],e,Y
32910,50,72,15,36,54,5.9,0.34,1.8
32911,55,80,17,41.5,66.8,7.2,1.31,1.9
32912,60,85,17,46,73,0.8,0.33,1.8
32913,65,90,17,49,80,8.8,0.35,1.7
32914,70,100,20,70.8,115,12.7,0.32,1.9"""
OFF_A_LINE = """Designation,Z,Dw [mm],Dpw [mm],C [N],Contact angle [deg]
A303,7,9.53,32,16900,15
A304,8,10.32,36,21500,15
B304,8,10.32,36,20900,25
A305,9,11.91,43.5,30500,15
A306,10,13.49,51,34120,15
B306,10,13.49,51,39900,25
A307,10,14.29,57.5,46200,15"""
SMALL = f"""{HEAD}
619/4,4,11,4,0.624,0.18
618/4,4,9,2.5,0.423,0.116
634-2RZ,4,16,5,1.11,0.38
619/7,7,17,5,1.06,0.375
61901-2Z,12,24,6,2.91,1.46
61802,15,24,5,1.9,1.1"""
UNSORTED = """id,Z,Dw [mm],Dpw [mm],C [kN]
a,9,8,39,14.2
b,9,9.5,46,19.4
big,9,22,105,87.8
d,9,9,44,17.6
e,9,10,49,21.3"""
INFLATED = f"""{HEAD}
6204,20,47,14,60,108
6205,25,52,15,70,127
6206,30,62,16,101,182
6207,35,72,17,138,248"""
THIN = """Designation,d [in],D [in],C [lbf]
T020,2,2.5,1012
T040,4,4.5,1289
T060,6,6.5,1487
T080,8,8.5,1647"""


@pytest.fixture
def audited(write):
    def run(text, type="deep-groove-ball", **options):
        return audit(Sheet(write(text, "list.csv"), type=type, basis="iso"), **options)

    return run


@pytest.mark.parametrize(
    ("text", "type", "blamed"),
    [
        (
            LOST_HUNDREDS,
            "angular-contact-ball",
            {
                ("7218B", "rating"): 105,
                ("7218C", "rating"): 122,
                ("7219C", "rating"): 135,
                ("7219AC", "rating"): 128,
            },
        ),
        (BORE, "deep-groove-ball", {("61808-2RS1", "bore"): 40}),
        (FACTORS, "tapered-roller", {("32911", "e_factor"): 0.31, ("32912", "fatigue_limit"): 8}),
        (OFF_A_LINE, "angular-contact-ball", {("A306", "rating"): 41200}),
        (SMALL, "deep-groove-ball", {}),
        (UNSORTED, "deep-groove-ball", {}),
    ],
)
def test_the_wrong_cell_is_blamed_with_about_its_right_value(audited, text, type, blamed):
    found = {(f.bearing, f.field): f.expected for f in audited(text, type).findings}
    assert found == pytest.approx(blamed, rel=0.13)


def test_a_list_that_is_off_as_a_whole_gets_one_finding(audited):
    (finding,) = audited(INFLATED).findings
    assert (finding.bearing, finding.severity, finding.field) == ("all", "error", "rating")
    assert "about 5 times too high" in finding.message
    (note,) = audited(THIN, estimate_geometry=True).findings
    assert (note.bearing, note.rule) == ("all", "outside-estimate")


def test_planted_slips_are_found_and_sound_rows_are_left_alone():
    counts = slips.score(slips.made_up(4), seed=18)
    assert counts["right"] >= 0.9 * counts["slips"]
    assert counts["accused"] < 0.005 * counts["sound"]


def test_a_row_with_an_error_stays_out_of_the_fits(audited):
    sound, spoilt = audited(UNSORTED), audited(UNSORTED.replace("19.4", "194"))
    assert (spoilt.left_out, spoilt.fit("iso281").bearings) == (("b",), 4)
    assert spoilt.fit("iso281").factor == pytest.approx(sound.fit("iso281").factor, rel=0.003)
    assert "leave out 1 row" in " ".join(render(spoilt).split())


def test_a_threshold_can_be_set_and_a_record_keeps_it(audited, tmp_path):
    wider = {"fatigue-limit-for-static.band": 20, "fatigue-limit-for-static.in_series": 20}
    done = audited(FACTORS, "tapered-roller", settings=wider)
    assert ([f.bearing for f in done.findings], done.warnings) == (["32911"], ())
    save(done, tmp_path / "record.toml")
    again = replay(tmp_path / "record.toml")
    assert (again.changes, again.audit.findings) == ((), done.findings)


def test_a_hook_adds_a_test_of_the_whole_list(audited):
    class House:
        @hookimpl
        def bearingrate_findings(self, bearings):
            return [Finding("all", "few", "note", f"Only {len(bearings)} rows.")]

    assert [f.message for f in audited(SMALL, plugins=[House()]).findings] == ["Only 6 rows."]


def claim(maker, load, basis="iso", **fields):
    sizes = {"bore": "40 mm", "outside_diameter": "80 mm", "width": "18 mm"} | fields
    rating = Rating(f"{load} kN", basis)
    return Bearing(id=maker, maker=maker, type="deep-groove-ball", rating=rating, **sizes)


def test_estimated_geometry_removes_no_finding():
    claims = [claim(*pair) for pair in zip("ABCD", (29.1, 32.5, 36.4, 22.4), strict=True)]
    plain, estimated = (audit(claims, estimate_geometry=on).findings for on in (False, True))
    assert len(plain) == 3
    assert {*plain} <= {*estimated}


BALLS = {"elements_per_row": 9, "element_diameter": "12 mm"}


@pytest.mark.parametrize(
    ("high", "low", "parts"),
    [
        (claim("B", 32.5), claim("A", 29.1), {"left": 32.5 / 29.1}),
        (claim("B", 29.1), claim("A", 22.4), {"edition": 1.3}),
        (claim("B", 32), claim("A", 3, "1000e6 rev L10"), {"basis": 10, "left": 32 / 30}),
        (
            claim("B", 34.4, **BALLS | {"elements_per_row": 10}),
            claim("A", 29.1, **BALLS),
            {"elements": (10 / 9) ** (2 / 3), "left": 34.4 / 29.1 / (10 / 9) ** (2 / 3)},
        ),
    ],
)
def test_a_gap_is_split_into_what_can_be_identified(high, low, parts):
    (gap,) = audit([high, low]).gaps
    assert {part.cause: part.factor for part in gap.parts} == pytest.approx(parts, rel=1e-6)


def test_two_claims_stand_side_by_side_with_what_could_explain_them():
    said = " ".join(render(audit([claim("A", 29.1), claim("B", 32.5)]), width=300).split())
    assert "B: 32.5 A: 29.1 1.12 times the load, and 1.39 times the life." in said
    assert "consistent with other balls or rollers" in said


def test_a_claim_is_traced_to_the_method_that_reproduces_it():
    done = audit("thin-section")
    matches = {each.bearing: (each.method, each.outside) for each in done.matches}
    assert (matches["INA-KC040"], matches["KC040CP0"][0]) == (("iso281", True), "kaydon")
    gap = next(each for each in done.gaps if each.bearing == "INA-KC040")
    assert gap.parts[-1].cause == "outside-limits"
    skf = next(each for each in audit("modern").matches if each.bearing == "SKF-6205")
    assert (skf.constant, skf.value.value) == ("bm", pytest.approx(1.3 * 14800 / 14032, rel=1e-4))


SOUND = [(20, 47, 14, 13.5, 6.55), (25, 52, 15, 14.8, 7.8), (30, 62, 16, 20.3, 11.2)]


def listed(maker, sizes=1, dynamic=1, static=1):
    return [
        Bearing(
            id=f"{maker}-{d}",
            maker=maker,
            type="deep-groove-ball",
            **{
                n: f"{sizes * v} mm"
                for n, v in {"bore": d, "outside_diameter": D, "width": B}.items()
            },
            rating=Rating(f"{dynamic * C} kN", "iso"),
            static_rating=f"{static * C0} kN",
        )
        for d, D, B, C, C0 in SOUND
    ]


@pytest.mark.parametrize(
    ("slip", "field", "sound"),
    [
        ({"dynamic": 4.448}, "rating", "the static_rating"),
        ({"static": 10}, "static_rating", "the rating about"),
        ({"sizes": 25.4}, "bore", "the rating is"),
    ],
)
def test_a_list_that_is_off_blames_no_sound_column_and_meets_no_other_maker(slip, field, sound):
    done = audit([*listed("A"), *listed("B", **slip)])
    (finding,) = done.findings
    assert (finding.bearing, finding.field) == ("all B deep-groove-ball", field)
    assert (sound in finding.message, len(done.left_out), done.gaps) == (False, 3, ())


def test_no_cell_is_blamed_for_a_bearing_that_could_not_be_built(audited):
    (finding,) = audited(UNSORTED.replace("9,9.5,46", "9,5.9,46")).findings
    assert (finding.field, finding.expected) == ("element_diameter", pytest.approx(9.5, rel=0.02))
    assert (finding.severity, "swapped digits" in finding.message) == ("error", True)


def test_two_contact_angles_are_two_designs():
    angled = [
        evolve(claim(maker, load, contact_angle=f"{angle} deg"), type="angular-contact-ball")
        for maker, load, angle in (("A", 43, 15), ("B", 33, 40))
    ]
    assert (audit(angled).gaps, audit(angled).findings) == ((), ())


def test_ratings_that_nothing_can_test_are_counted(audited):
    done = audited("Designation,C [kN],C0 [kN]\n6204,135,6.55\n6205,14.8,7.8")
    assert done.untested == ("6204", "6205")
    assert "2 ratings could not be tested" in " ".join(render(done).split())


def test_a_slip_in_a_mass_hides_no_finding_on_the_rating():
    # The claim is 1.4 times ISO 281's 29.6 kN for these balls, and a 6208 weighs 0.37 kg.
    found = audit([claim("A", 41.5, mass="3.7 kg", **BALLS)]).findings
    assert {(f.rule, f.field) for f in found} == {
        ("mass-for-size", "mass"),
        ("far-from-standard", "rating"),
    }
