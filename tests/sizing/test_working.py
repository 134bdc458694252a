"""The calculation sheet: what it shows, and that its lines of numbers give its results."""

import json
import math
import re
import subprocess

import pytest

import bearingrate
from bearingrate import Bearing, Rating, Rule, Spec, render

from support.bearings import GEARBOX
from support.pages import HOSTILE, Page, chromium

KOYO = {
    "type": "deep-groove-ball",
    "rating": "50.9 kN",
    "fields": {
        "static_rating": "24 kN",
        "f0": 13.2,
        "pitch_diameter": "65 mm",
        "fatigue_limit": "1850 N",
    },
    "radial": "3.5 kN",
    "axial": "1 kN",
    "speed": "800 rpm",
    "reliability": 96,
    "viscosity": "20 cSt",
    "contamination": 0.5,
}
SHOCKS = 'duty = [{ time = "90 %" }, { time = "10 %", factor = 1.8, speed = "300 rpm" }]\n'
FUNCTIONS = {"ln": math.log, "max": max, "min": min, "abs": abs, "__builtins__": {}}


@pytest.fixture
def gearbox(write):
    return {"application": write(SHOCKS + GEARBOX, "gearbox.toml")}


def parts_of(**options):
    working = json.loads(render(bearingrate.life(**options, explain=True), "json"))["working"]
    return [*working["shaft"], *(part for each in working["bearings"] for part in each["parts"])]


def by_hand(numbers):
    text = re.sub(r"([\d.]+) deg", r"radians(\1)", numbers).replace("^", "**")
    return eval(text, vars(math) | FUNCTIONS)


@pytest.mark.parametrize("case", ["koyo", "gearbox", "swing"])
def test_each_line_of_numbers_gives_its_result(case, gearbox):
    swing = {"type": "crossed-roller", "rating": "9 kN", "moment": "20 N*m", "amplitude": "9 deg"}
    swing["fields"] = {
        "pitch_diameter": "50 mm",
        "elements_per_row": 30,
        "element_diameter": "4 mm",
    }
    parts = parts_of(**{"koyo": KOYO, "gearbox": gearbox, "swing": swing}[case])
    steps = [step for part in parts for step in part["steps"] if not step["reads"]]
    assert len(steps) > 12
    for step in steps:
        value = math.radians(step["value"]) if step["unit"] == "deg" else step["value"]
        assert by_hand(step["numbers"]) == pytest.approx(value, 1e-3), step
    assert all(part["source"] for part in parts)


def test_only_the_branches_that_were_taken_are_shown_with_what_chose_them():
    steps = {step["symbol"]: step for step in parts_of(**KOYO)[0]["steps"]}
    assert list(steps) == ["entry", "e", "V", "X", "Y", "P"]
    assert steps["entry"]["numbers"] == "13.2 * 1000 / 24000"
    assert steps["X"]["when"] == ["F_a > e * V * F_r (1000 > 0.2438 * 1 * 3500)"]
    assert steps["Y"]["reads"] == ["Y_0 is 1.99 at 0.345 and 1.71 at 0.689"]


def test_explain_gives_the_working_in_the_terminal(cli, gearbox):
    run = cli("explain", "life", "--application", gearbox["application"])
    assert run.out == cli("life", "--application", gearbox["application"], "--explain").out
    assert "peak radial load" in run.out
    assert "mean equivalent load" in run.out
    assert "This is step 1 of the duty cycle, which does the most damage" in run.prose
    share = 100 * 0.1 * 300 * 1.8 ** (10 / 3) / (0.9 * 700 + 0.1 * 300 * 1.8 ** (10 / 3))
    assert run.prose.count(f" {share:.2f} ") == 2


def test_the_page_draws_the_shaft_with_reactions_that_balance_its_loads(gearbox):
    text = render(bearingrate.life(**gearbox), "html")
    assert Page(text).tags.count("svg") == 2
    drawn = set(re.findall(r">([\d,.]+)</text>", text))
    # 50 hp at 700 rpm on 2.5 in is 1,801 lbf, which the bearings share as 6 to 4.
    assert {"1,801", "1,080", "720.3", "482.5", "281.4", "763.9"} <= drawn


def test_a_confidential_rule_keeps_its_working_to_itself():
    secret = Rule(
        id="secret",
        kind="factor",
        scales="life",
        title="",
        source="Acme",
        steps={"inner_step": 1.2345},
        result="2 * inner_step",
        confidential=True,
    )
    report = bearingrate.life(**KOYO, rules=[secret], explain=True)
    for format in ("table", "json", "html"):
        assert not re.search(r"inner_step|1\.2345", render(report, format))


def test_a_users_text_stays_text_on_the_sheet(write):
    spec = Spec([Bearing(id=HOSTILE, type="needle-roller", rating=Rating("9 kN", "iso"))], HOSTILE)
    duty = write("time,radial [kN]\n1,1\n3,2\n", "duty.csv")
    for result in (
        bearingrate.life(spec, duty=duty),
        bearingrate.select(spec, duty=duty, life="1 rev"),
    ):
        assert "script" not in Page(render(result, "html")).tags


@pytest.mark.parametrize(("case", "most"), [("koyo", 2), ("gearbox", 4)])
def test_the_sheet_prints_on_few_pages(case, most, gearbox, tmp_path):
    page, pdf = tmp_path / "sheet.html", tmp_path / "sheet.pdf"
    bearingrate.save(bearingrate.life(**(KOYO if case == "koyo" else gearbox)), page)
    command = [*chromium(tmp_path), f"--print-to-pdf={pdf}", page.as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) <= most


def test_a_methods_rating_is_moved_by_the_factor_of_the_step_that_is_shown(cli, write):
    duty = write("revolutions,speed [rpm],radial [kN]\n1e5,500,2\n1e5,1000,4\n", "duty.csv")
    prose = cli("explain", "life", "modern", "-b", "NSK-6205", "-m", "navy", "--duty", duty).prose
    factors, product = re.search(r"C = ([\d,. x]+) = ([\d,.]+) N", prose).groups()
    first, *others = (float(each.replace(",", "")) for each in factors.split(" x "))
    assert math.prod(others) == pytest.approx((180e6 / 5e6) ** (1 / 3.3), 1e-4)
    assert first * math.prod(others) == pytest.approx(float(product.replace(",", "")), 1e-4)
