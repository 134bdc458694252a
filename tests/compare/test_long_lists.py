"""A long list is rated a part at a time, and gives what its bearings give one by one."""

import pytest
from attrs import evolve

import bearingrate
from bearingrate import InputError, Spec
from bearingrate._compare.calculation import comparison as job
from bearingrate._compare.views import comparison
from bearingrate._report import records

SPECS = ("thesis-rollers", "thesis-balls", "modern", "thin-section")
BASE = "10000 h mean @ 100 rpm"
BEARINGS = [bearing for name in SPECS for bearing in bearingrate.read_spec(name).bearings]


@pytest.fixture(autouse=True)
def _short_parts(monkeypatch):
    monkeypatch.setattr(job, "_CHUNK_SIZE", 16)


def test_each_result_is_that_of_its_bearing_alone():
    done = bearingrate.compare(Spec(BEARINGS), base=BASE, unit="N")
    for bearing in BEARINGS[::-1]:
        for alone in bearingrate.compare(Spec([bearing]), base=BASE, unit="N").results:
            found = done.result(bearing.id, alone.method)
            assert found.value == pytest.approx(alone.value)
            words = ("status", "assumptions", "missing", "reason")
            assert [getattr(found, key) for key in words] == [getattr(alone, key) for key in words]
            assert [f.message for f in found.flags] == [f.message for f in alone.flags]
    assert isinstance(done.results, tuple)
    assert len(done.results) == len(BEARINGS) * len(done.methods)


def test_the_csv_is_what_the_csv_module_makes_of_the_rows():
    odd = [evolve(b, id=name) for b, name in zip(BEARINGS, ['=a,"b"', "-1", "é; x"], strict=False)]
    done = bearingrate.compare(Spec([*odd, *BEARINGS]), base=BASE)
    assert bearingrate.render(done, "csv") == "".join(records.csv_pieces(comparison.rows(done)))


def test_a_bad_extra_field_is_refused_before_any_result_is_asked_for():
    inputs = {"k": bearingrate.Input("extra.k", "mm")}
    own = bearingrate.extend(
        bearingrate.load_registry().methods["navy"],
        id="own",
        title="",
        source="-",
        inputs=inputs,
        rating="inherited * k",
    )
    spoilt = [*BEARINGS[:-1], evolve(BEARINGS[-1], extra={"k": "3 kN"})]
    with pytest.raises(InputError, match=r"extra\.k"):
        bearingrate.compare(Spec(spoilt), base=BASE, methods=[own])
