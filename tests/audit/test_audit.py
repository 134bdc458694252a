import math
import tomllib
from pathlib import Path

import pytest

from bearingrate import Bearing, InputError, Rating, audit, compare, replay, save

from support import STORED

ACME = (STORED / "method-1.toml").read_text()
THESIS = audit("thesis-rollers")

# Bore, outside diameter and C in lb of the 6200 series, from the lecture Rolling Element Bearings.
SERIES = [
    (10, 30, 885), (12, 32, 1180), (15, 35, 1320), (17, 40, 1660), (20, 47, 2210), (25, 52, 2430),
    (30, 62, 3350), (35, 72, 4450), (40, 80, 5050), (45, 85, 5650), (50, 90, 6050), (55, 100, 7500),
    (60, 110, 9050), (65, 120, 9900), (70, 125, 10800), (75, 130, 11400), (80, 140, 12600),
    (85, 150, 14600), (90, 160, 16600), (95, 170, 18800),
]  # fmt: skip


def series(spoilt=None, factor=1):
    return [
        Bearing(
            id=f"62{number:02}",
            type="deep-groove-ball",
            bore=f"{bore} mm",
            outside_diameter=f"{outside} mm",
            rating=Rating(f"{load * (factor if number == spoilt else 1)} lbf", "iso"),
        )
        for number, (bore, outside, load) in enumerate(SERIES)
    ]


def assessment(done, bearing, method):
    return next(a for a in done.assessments if (a.bearing, a.method) == (bearing, method))


def test_the_thin_section_claim_promises_ten_times_the_life(cli):
    run = cli("audit", "thin-section")
    assert (
        "iso281's 2,321 lbf promises 2.16 times the load and 10.1 times the life of the "
        "claim of 1,073 lbf" in run.prose
    )
    findings = cli("audit", "thin-section", "-f", "json").json["findings"]
    assert findings[0].keys() >= {"bearing", "rule", "severity", "message"}
    assert {f["rule"] for f in findings if f["bearing"] == "INA-KC040"} == {
        "makers-disagree",
        "standard-misapplied",
    }
    assert (run.status, cli("audit", "thin-section", "--strict").status) == (0, 1)


@pytest.mark.parametrize("row", [0, 7, 19])
@pytest.mark.parametrize(
    ("factor", "cause"),
    [(0.1, "a dropped digit"), (1000, "N given as kN"), (1 / 3.857, "C90 given as C")],
)
def test_a_row_that_breaks_its_series_is_the_top_finding(row, factor, cause):
    findings = audit(series(row, factor), estimate_geometry=True).findings
    assert (findings[0].bearing, findings[0].rule) == (f"62{row:02}", "breaks-series")
    assert cause in findings[0].message
    assert [f.rule for f in findings].count("breaks-series") == 1


def test_a_clean_series_has_no_findings():
    assert audit(series()).findings == ()


def test_a_claim_with_no_life_is_a_finding():
    assert {f.bearing for f in audit("thesis-balls").findings if f.rule == "no-basis"} == {
        "7322",
        "1322M",
    }


def test_the_constants_that_a_claim_implies():
    skf = assessment(audit("modern"), "SKF-6205", "iso281")
    assert skf.implied["bm"].value == pytest.approx(1.3 * 14800 / 14032, rel=1e-4)
    assert skf.life_ratio == pytest.approx((14800 / 14032) ** 3, rel=1e-3)
    assert assessment(THESIS, "RLS-26", "rollway").implied["k"].value == pytest.approx(
        30000 * 35000 / 39587.74
    )
    mundt = assessment(THESIS, "RLS-26", "mundt").implied
    assert mundt["wear"].value == pytest.approx(652000 * 8.904e-5 / 180, rel=0.005)
    assert mundt["C"].value == pytest.approx(mundt["wear"].value * 10000**0.3)


def test_statistics_leave_out_and_count_what_is_outside():
    found = {(a.method, a.maker): a for a in THESIS.agreements}
    # The table's Rollway row over its catalogue row, for the four Norma-Hoffmann bearings.
    printed = [39600 / 35000, 76200 / 75180, 29000 / 29890, 52800 / 63300]
    assert found["rollway", "Norma-Hoffmann"].bias == pytest.approx(
        math.prod(printed) ** 0.25, rel=0.003
    )
    assert (found["rollway", "Hyatt"].outside, found["rollway", "Hyatt"].compared) == (2, 1)
    assert found["marks", "all"].bias is None
    assert found["catalogue", "Timken"].per_length == pytest.approx(21150, rel=0.002)


def rollers(**factors):
    """Makers whose claims are `factors` times acme's rating, 9000 d L 8 / 100^0.3."""
    return [
        Bearing(
            id=f"{maker}{d}",
            maker=maker,
            type="cylindrical-roller",
            elements_per_row=16,
            element_diameter=f"{d} in",
            roller_length=f"{d} in",
            rating=Rating(f"{factor * 72000 * d * d / 100**0.3} lbf", "3000 h L10 @ 100 rpm"),
        )
        for maker, factor in factors.items()
        for d in (1, 2)
    ]


def test_a_constant_fitted_on_all_makers_but_one(write, tmp_path):
    options = {"base": "3000 h L10 @ 100 rpm", "plugins": [write(ACME, "acme.toml")]}
    fit = audit(rollers(A=1, B=1, C=8), **options).fit("acme")
    assert (fit.factor, fit.constant, fit.value.value) == (
        pytest.approx(2),
        "k",
        pytest.approx(18000),
    )
    assert {h.maker: h.bias for h in fit.held_out} == pytest.approx(
        {"A": 8**0.5, "B": 8**0.5, "C": 1 / 8}
    )

    save(fit, tmp_path / "fitted.toml")
    options["plugins"].append(tmp_path / "fitted.toml")
    assert compare(rollers(A=2), **options).result("A1", "acme-fitted").value == pytest.approx(
        2 * 72000 / 100**0.3
    )
    outside = compare("example", **options).result("RLS-26", "acme-fitted")
    assert {flag.rule for flag in outside.flags} == {
        "fitted-elements-per-row",
        "fitted-roller-length",
    }


@pytest.mark.parametrize("method", ["marks", "mundt", "navy"])
def test_a_saved_fit_has_no_bias_on_the_bearings_that_it_was_fitted_on(cli, tmp_path, method):
    assert (
        cli("audit", "thesis-rollers", "--save-fit", f"{method}={tmp_path / 'f.toml'}").status == 0
    )
    again = audit("thesis-rollers", plugins=tmp_path / "f.toml", methods=[f"{method}-fitted"])
    found = next(a for a in again.agreements if a.method != "catalogue")
    assert (found.bias, found.compared) == (pytest.approx(1, rel=1e-5), THESIS.fit(method).bearings)


def test_estimated_geometry_gives_a_band_and_faults_nothing_inside_it(cli):
    done = audit("modern", estimate_geometry=True)
    estimate = next(e for e in done.estimates if e.bearing == "NSK-6208")
    assert (estimate.balls, estimate.ball_diameter.value) == (10, pytest.approx(12))
    assert estimate.rating == pytest.approx(1.3 * 59.9 * 10 ** (2 / 3) * 12**1.8, rel=0.001)
    assert (estimate.low, estimate.high) == pytest.approx(
        (0.7 * estimate.rating, 1.1 * estimate.rating)
    )
    assert "NSK-6208" not in {f.bearing for f in done.findings}
    (finding,) = (f for f in done.findings if f.bearing == "Koyo-6308")
    assert (finding.severity, "only an estimate" in finding.message) == ("note", True)
    assert done.agreements == audit("modern").agreements


@pytest.fixture
def recorded(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(ACME, "acme.toml")
    write(cli("specs", "example").out)
    assert cli("audit", "spec.toml", "--plugin", "acme.toml", "--record", "record.toml").status == 0

    def edited(name, old, new):
        text = Path(name).read_text()
        assert old in text
        write(text.replace(old, new, 1), name)
        return {(change.subject, change.cause) for change in replay("record.toml").changes}

    return edited


def test_equal_input_gives_identical_bytes_and_nothing_moves(cli, recorded):
    assert (
        cli("audit", "spec.toml", "--plugin", "acme.toml", "-f", "toml").out
        == Path("record.toml").read_text()
    )
    Path("spec.toml").unlink()
    run = cli("audit", "--replay", "record.toml")
    assert (run.status, "nothing has moved" in run.out) == (0, True)


def test_a_replay_names_a_moved_input(cli, recorded):
    assert {("RLS-26", "input"), ("RLS-26 by navy", "input")} <= recorded(
        "spec.toml", "= 24", "= 23"
    )
    run = cli("audit", "--replay", "record.toml")
    assert (run.status, "elements_per_row was 24 and is 23" in run.prose) == (1, True)


def test_a_replay_names_a_moved_formula(recorded):
    assert recorded("acme.toml", "9000", "9100") == {
        ("acme", "formula"),
        ("RLS-26 by acme", "formula"),
    }


def test_a_replay_names_a_moved_limit(recorded):
    assert recorded("acme.toml", "<= 2", "<= 0.5") == {
        ("acme", "limit"),
        ("RLS-26 by acme", "limit"),
    }


def test_a_replay_notices_an_edited_record(recorded):
    Path("spec.toml").unlink()
    assert recorded("record.toml", "value = 35000.0", "value = 36000.0") == {
        ("RLS-26 by catalogue", "unknown")
    }
    assert ("RLS-26", "input") in recorded("record.toml", "= 24", "= 23")
    with pytest.raises(InputError, match="missing or damaged"):
        recorded("record.toml", "[options]", "[other]")


def test_a_record_of_a_sheet_keeps_its_options(cli, write, tmp_path):
    path = write("id,C\nA,10", "a.csv")
    options = ["--type", "deep-groove-ball", "--basis", "iso", "--map", "rating=C:kN"]
    cli("audit", path, *options, "--record", tmp_path / "r.toml")
    assert replay(tmp_path / "r.toml").changes == ()


def test_a_record_has_a_confidential_methods_fingerprint_and_no_more(cli, write):
    path = write("confidential = true\n" + ACME.replace("9000", "9137"), "acme.toml")
    runs = [
        cli(
            "audit",
            "thesis-rollers",
            "--plugin",
            path,
            "--set",
            "acme.k=9731",
            "-m",
            "acme",
            "-f",
            f,
        )
        for f in ("toml", "json", "html")
    ]
    assert len(tomllib.loads(runs[0].out)["method"][0]["fingerprint"]) == 16
    assert runs[1].json["assessments"][0]["implied"] == {}
    assert runs[1].json["fits"][0]["settings"] == {}
    assert not any(
        secret in run.out for run in runs for secret in ("9,137", "9,731", "9731.0", "slenderness")
    )


def test_a_replay_refuses_another_dispersion(cli):
    record = STORED / "record-1.toml"
    assert cli("audit", "--replay", record, "--dispersion", "tata").status == 2
