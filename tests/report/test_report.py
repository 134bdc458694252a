import json
import re
import subprocess

import pytest

import bearingrate
from bearingrate import Bearing, Rating, Spec, render
from bearingrate._kernel.rules.formula import program_for
from bearingrate._report.formulas.mathml import equation

from support.pages import HOSTILE, Page, chromium


def hostile_audit():
    geometry = {"type": "deep-groove-ball", "elements_per_row": 9, "element_diameter": "8 mm"}
    bearing = Bearing(
        id=HOSTILE, maker=HOSTILE, pitch_diameter="39 mm", rating=Rating("40 kN", "iso"), **geometry
    )
    return bearingrate.audit(Spec([bearing], HOSTILE), "thin-section")


@pytest.mark.parametrize(
    ("command", "plots", "typeset"),
    [
        (["compare", "thesis-balls"], 3, True),
        (["audit", "thin-section"], 3, True),
        (["reproduce", "thin-section"], 1, False),
        (["check", "mundt"], 0, True),
        (["explain", "iso281"], 0, True),
        (["weibull", "lives.csv"], 1, False),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else None,
)
def test_a_report_is_one_file_that_needs_no_network(
    cli, write, monkeypatch, command, plots, typeset
):
    monkeypatch.chdir(write("life\n1\n2\n4", "lives.csv").parent)
    text = cli(*command, "--format", "html").out
    page = Page(text)
    assert (page.tags.count("svg"), "math" in page.tags) == (plots, typeset)
    assert all(link.startswith("#") for link in page.links)
    assert "http" not in text.replace("http-equiv", "")
    assert cli(*command, "--format", "html").out == text


def test_users_text_stays_text():
    assert "script" not in Page(render(hostile_audit(), "html")).tags


def test_mathml_keeps_the_published_form():
    registry = bearingrate.load_registry()
    rollway = equation(program_for(registry["rollway"], None), "rating")
    assert re.sub("<.*?>", "", rollway) == "rating=k·d·L·(Z−3)n·(Z+3)3"
    assert re.search("<mfrac>.*<mroot>.*</mroot>.*</mfrac>", rollway)
    treves = program_for(registry["treves"], None)
    assert "<mn>0.0525</mn>" in equation(treves, "V")
    assert "inner" in equation(treves, "r")


PROBE = """<script>
const box = (selector) => document.querySelector(selector).getBoundingClientRect();
const fraction = document.querySelector("mfrac").children;
document.body.textContent = JSON.stringify({
  title: document.title,
  summary: box("h1 + p").bottom,
  finding: box("tbody tr").bottom,
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  plots: [...document.querySelectorAll("svg")].map((svg) => svg.getBoundingClientRect().height),
  stacked: fraction[0].getBoundingClientRect().bottom <= fraction[1].getBoundingClientRect().top,
  requests: performance.getEntriesByType("resource").length,
});
</script>"""


def test_the_report_in_a_browser(tmp_path):
    # The page's own policy forbids all scripts, which would stop the probe and hide a hostile one.
    page = re.sub("<meta http-equiv[^>]*>", "", render(hostile_audit(), "html"))
    (tmp_path / "report.html").write_text(page + PROBE, encoding="utf-8")
    command = [*chromium(tmp_path), "--dump-dom", (tmp_path / "report.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    found = json.loads(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1])
    assert found["title"].startswith("Audit:")
    assert found["summary"] < found["finding"] < 600
    assert (found["overflow"], found["stacked"], found["requests"]) == (0, True, 0)
    assert len(found["plots"]) == 3
    assert min(found["plots"]) > 100
