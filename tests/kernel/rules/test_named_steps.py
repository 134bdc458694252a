"""The steps that the engine looks for by name: their warnings, and the fingerprint."""

import re

import pytest

import bearingrate
from bearingrate import Input, Limit, Rule, Step, audit, extend, render, replay
from bearingrate._kernel.rules.named_steps import NAMED_STEPS

from support import ROOT

RULES = bearingrate.load_registry().rules
LIFE_INPUTS = {
    "C": Input("dynamic_rating", "N"),
    "P": Input("equivalent_load", "N"),
    "Fr": Input("radial", "N"),
}
RIG = """
id = "rig"
kind = "life"
source = "s"
inputs = { C = { field = "dynamic_rating", unit = "N" }, P = { field = "equivalent_load", unit = "N" } }
steps = { NAME = { formula = "C / 10", unit = "N" } }
result = { formula = "1000 * (NAME / P)^3", unit = "Mrev" }
"""  # noqa: E501
LIFE = ("life", "--type", "deep-groove-ball", "--basis", "iso", "--rating", "30kN")


def variant(parent, **changes):
    return extend(RULES[parent], id="own", title="", source="s", **changes)


def life_rule(steps, **more):
    result = Step("(C / P)^3", "Mrev")
    head = {"id": "own", "title": "", "source": "s", "kind": "life"}
    return Rule(**head, inputs=LIFE_INPUTS, steps=steps, result=result, **more)


def dispersion(result, **steps):
    head = {"id": "own", "title": "", "source": "s", "kind": "dispersion"}
    return Rule(**head, inputs={"R": Input("reliability")}, steps=steps, result=result)


@pytest.mark.parametrize(("name", "status"), [("P_rig", 0), ("P_ref", 1)])
def test_a_load_that_is_called_p_ref_by_accident_is_a_warning(cli, write, name, status):
    rule = write(RIG.replace("NAME", name))
    run = cli(*LIFE, "--radial", "3kN", "--speed", "900rpm", "--rule", rule, "--strict")
    warnings = " ".join(run.err.split()).count("P_ref is taken as the bearing's equivalent load")
    assert (run.status, warnings) == (status, status)


@pytest.mark.parametrize(
    ("declare", "hint"),
    [
        (lambda: life_rule({"f_n": "0.9"}), "the speed factor"),
        (lambda: life_rule({"P_ref": "Fr"}), "its unit is not that of a force"),
        (lambda: life_rule({"P_ref": Step("Fr", "N"), "psi": "0.9"}), "the tilt of the rings"),
        (lambda: life_rule({"P_ref": Step("Fr", "N"), "stiffness": "9"}), "0 arguments and not 2"),
        (lambda: dispersion("mean / 10", mean="100 - R"), "it changes with the reliability"),
        (lambda: dispersion("tabulated / 10", tabulated="100 - R"), "only a part of the result"),
    ],
)
def test_a_step_that_does_not_look_like_its_name_is_a_warning(caplog, declare, hint):
    declare()
    assert [hint in message for message in caplog.messages] == [True]


@pytest.mark.parametrize(
    "declare",
    [
        lambda: variant("iso16281", steps={"P_ref": "1.1 * inherited"}),
        lambda: variant("conventional", steps={"tabulated": "0.5"}),
        lambda: life_rule({"P_ref": Step("1.2 * Fr", "N")}),
        lambda: life_rule({"psi": "0.9", "Q": "2", "e": Step("3", "mm"), "mean": "P"}),
        lambda: dispersion("tabulated", tabulated="(100 - R) / 10", mean="5"),
    ],
)
def test_a_name_used_on_purpose_or_where_it_means_nothing_is_no_warning(caplog, declare):
    declare()
    assert caplog.messages == []


def test_the_warning_about_a_confidential_rule_names_no_step(caplog):
    life_rule({"P_ref": Step("C / 10", "N")}, confidential=True)
    assert ["P_ref" in message for message in caplog.messages] == [False]


@pytest.mark.parametrize(
    ("parent", "changes"),
    [
        ("conventional", {"steps": {"tabulated": "0.5"}}),
        ("conventional", {"steps": {"places": "1"}}),
        ("tata", {"steps": {"mean": "4"}}),
        ("rating-life", {"steps": {"f_n": "2 * inherited"}}),
        ("rating-life", {"steps": {"L10h": Step("inherited", report=True)}}),
        ("rating-life", {"limits": [Limit("half-rating", "P <= C / 3", "Too heavy")]}),
        ("y-for-e", {"parameters": {"in_series": 3}}),
        ("iso16281", {"steps": {"part_load": "2 * inherited"}}),
    ],
)
def test_a_fingerprint_covers_every_step_that_is_read(parent, changes):
    assert variant(parent, **changes).fingerprint != RULES[parent].fingerprint


def test_a_fingerprint_does_not_cover_the_wording():
    reworded = variant("rating-life", limits=[Limit("half-rating", "P <= C/2", "Other words")])
    assert reworded.fingerprint == RULES["rating-life"].fingerprint


def test_a_record_with_the_released_fingerprint_of_a_dispersion_model_replays(write):
    record = render(audit("example", dispersion="tata"), "toml")
    now = RULES["tata"].fingerprint
    assert now in record
    assert replay(write(record.replace(now, "3725d6b3a495cbcf"))).changes == ()
    (change,) = replay(write(record.replace(now, "0" * 16))).changes
    assert (change.subject, change.cause) == ("tata", "formula")


def test_the_manual_has_every_name():
    manual = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    documented = re.findall(r"`(\w+)[`(]", manual.partition("## Steps that have a meaning")[2])
    assert {named.name for group in NAMED_STEPS.values() for named in group} <= {*documented}
