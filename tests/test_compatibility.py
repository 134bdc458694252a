"""What is released stays. Nothing leaves stored/interface.txt, and no stored file is changed."""

import tomllib

import pytest

import bearingrate

from measures import interface
from support import STORED


def test_the_public_interface_is_the_pinned_one():
    present, pinned = interface.present(), interface.pinned()
    lost = [(o, member) for o, member in pinned - present if (o, f"{member}?") not in present]
    assert sorted(lost) == [], "these are released, and must keep working"
    assert sorted(present - pinned) == [], "make these private, or run make pin"


def test_a_stored_spec_opens_whole():
    spec = bearingrate.read_spec(STORED / "spec-1.toml")
    (bearing,) = spec.bearings
    assert (spec.title, str(spec.base)) == ("Gate wheel candidates", "10000 h mean @ 100 rpm")
    assert (bearing.maker, bearing.elements_per_row) == ("Norma-Hoffmann", 24)
    assert bearing.roller_length.to("in") == 0.875
    assert bearing.rating.load.to("lbf") == 35000


def test_a_stored_method_opens_whole():
    method = bearingrate.read_method(STORED / "method-1.toml")
    rating = bearingrate.evaluate(method, d=1, L=3, Z=16, n=1)
    assert rating["rating"] == pytest.approx(9000 * 3 * 8)
    assert [flag.rule for flag in rating.flags()] == ["slender"]
    assert len(method.examples) == 1


def test_a_stored_application_opens_whole(cli):
    run = cli("life", "--application", STORED / "application-1.toml", "--unit", "lbf", "-f", "json")
    assert [life["radial"] for life in run.json["lives"]] == pytest.approx([2720, 4080])


def test_a_stored_printed_table_opens_whole(cli):
    run = cli("reproduce", STORED / "printed-1.toml", "--strict")
    assert run.status == 0
    assert f"{22500 * 0.875 * 21 / 2700 ** (1 / 3):,.0f}" == "29,691"
    assert "it gives 29,690" in run.prose


def test_a_stored_record_opens_whole():
    replay = bearingrate.replay(STORED / "record-1.toml")
    recorded = tomllib.loads((STORED / "record-1.toml").read_text(encoding="utf-8"))
    assert replay.results == len(recorded["result"]) == 4
    assert replay.changes == ()
