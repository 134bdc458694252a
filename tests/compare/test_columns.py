"""Columns in and out, against the formulas written by hand and against `compare`."""

import numpy as np
import pandas
import polars
import pytest

import bearingrate
from bearingrate import InputError, compare_columns, life_columns
from bearingrate._compare.calculation import columns as job

from support import by_hand

ON_BASE = {"base": by_hand.BASE, "settings": by_hand.SETTINGS}


@pytest.fixture(autouse=True)
def _short_slices(monkeypatch):
    monkeypatch.setattr(job, "_BATCH_ROWS", 64)


def test_the_roller_methods_agree_with_numpy_by_hand():
    rollers = by_hand.rollers(500)
    found = compare_columns(rollers, **ON_BASE)
    for name, expected in by_hand.roller_methods(rollers).items():
        if expected.dtype.kind == "f":
            np.testing.assert_allclose(found[name], expected, rtol=2e-3, err_msg=name)
        else:
            np.testing.assert_array_equal(found[name], expected, err_msg=name)


def test_iso_281_for_balls_agrees_with_a_plain_loop():
    balls = by_hand.balls(300)
    expected = list(map(by_hand.iso_ball, *list(balls.values())[1:]))
    found = compare_columns(balls, methods=["iso281"])
    np.testing.assert_allclose(found["iso281"], expected, rtol=1e-3)
    assert set(found["iso281 status"]) == {"unverified"}
    assert found.assumptions["iso281"] == ("filling_slot is not given, and is taken as false",)


MIXED = {
    "id": ["a", "b", "c", "d"],
    "type": ["cylindrical-roller", "deep-groove-ball", "Needle roller", "cylindrical-roller"],
    "elements_per_row": [24, 9, 30, None],
    "element_diameter [in]": [1, 0.3125, 0.1, 1],
    "roller_length [in]": [0.875, None, 0.6, 1],
    "pitch_diameter [mm]": [220.0, 39, 30, 200],
    "rating [kN]": [400, 14.8, None, 300],
}


@pytest.mark.parametrize("frame", [dict, pandas.DataFrame, polars.DataFrame])
def test_a_frame_of_mixed_types_with_gaps_gives_what_compare_gives(frame):
    numbers = {k: [v if v is None else float(v) for v in MIXED[k]] for k in list(MIXED)[2:]}
    found = compare_columns(frame(MIXED | numbers), basis="iso", unit="lbf", **ON_BASE)
    assert len(frame(found)["navy"]) == 4
    bearings = [
        bearingrate.Bearing(
            id=name,
            type=kind,
            elements_per_row=count,
            element_diameter=f"{d} in",
            roller_length=length and f"{length} in",
            pitch_diameter=f"{pitch} mm",
            rating=load and bearingrate.Rating(f"{load} kN", "iso"),
        )
        for name, kind, count, d, length, pitch, load in zip(*MIXED.values(), strict=True)
    ]
    comparison = bearingrate.compare(bearings, unit="lbf", **ON_BASE)
    statuses = set()
    for result in comparison.results:
        row = MIXED["id"].index(result.bearing)
        if result.value:
            assert found[result.method][row] == pytest.approx(result.value)
        elif result.method in found:
            assert np.isnan(found[result.method][row])
        if f"{result.method} status" in found:
            assert found[f"{result.method} status"][row] == result.status
            statuses.add(result.status)
    assert len(statuses) == 5


@pytest.mark.parametrize("frame", [pandas.DataFrame, polars.DataFrame])
def test_a_frame_of_one_type_keeps_its_rows(frame):
    found = compare_columns(frame({"type": ["needle-roller"] * 3, "wound_rollers": [True] * 3}))
    assert found["navy status"].tolist() == ["missing-input"] * 3


def test_a_gap_of_any_kind_is_a_missing_value_or_the_fields_default():
    gaps = {
        "rows": pandas.array([2, None], dtype="Int64"),
        "wound_rollers": pandas.array([True, None], dtype="boolean"),
        "arrangement": pandas.array(["single", None], dtype="string"),
        "type": "cylindrical-roller",
    }
    sizes = {"elements_per_row": 24, "element_diameter [in]": 1, "roller_length [in]": 1}
    frame = pandas.DataFrame(gaps | sizes, index=[5, 9])
    found = compare_columns(frame, methods=["rollway"], base=by_hand.BASE, unit="lbf")
    assert found["rollway"] == pytest.approx(
        [30000 * 45 / 5100 ** (1 / 3), 630000 / 2700 ** (1 / 3)]
    )
    assert found["rollway status"].tolist() == ["outside", "ok"]


def test_one_value_stands_for_every_row():
    found = compare_columns(
        {
            "type": "cylindrical-roller",
            "elements_per_row": 24,
            "element_diameter": "1 in",
            "roller_length [in]": [0.875, 1.5],
        },
        methods=["rollway"],
        base=by_hand.BASE,
        unit="lbf",
    )
    assert found["rollway"][0] == pytest.approx(551250 / 2700 ** (1 / 3))
    assert found["rollway outside roller-length"].tolist() == [False, True]


def test_a_rating_that_states_no_life_is_not_under_the_methods_own_name():
    found = compare_columns(by_hand.rollers(3), methods=["marks"], base=by_hand.BASE)
    assert "marks" not in found
    assert "no life" in " ".join(found.assumptions["marks"])


def test_a_column_can_feed_an_extra_field():
    method = bearingrate.Method(
        id="acme",
        title="Acme",
        source="Note 1",
        basis="iso",
        applies_to=bearingrate.RADIAL_ROLLER,
        inputs={
            "w": bearingrate.Input("extra.rib", "mm"),
            "steel": bearingrate.Input("extra.steel", choices=["soft", "hard"]),
        },
        rating=bearingrate.Step('100 * w * (2 if steel == "hard" else 1)', "N"),
    )
    given = {
        "type": "needle-roller",
        "extra.rib [in]": [1, 2, np.nan],
        "extra.steel": ["soft", "hard", "hard"],
    }
    found = compare_columns(given, methods=[method])
    np.testing.assert_allclose(found["acme"], [2540, 10160, np.nan])
    assert found["acme status"].tolist() == ["ok", "ok", "missing-input"]
    with pytest.raises(InputError, match=r"row 1: extra\.rib"):
        compare_columns(given | {"extra.rib [in]": [1, -2, 3]}, methods=[method])


def test_ratings_in_the_wrong_unit_get_a_warning(caplog):
    sizes = {"type": "deep-groove-ball", "bore [mm]": 25, "outside_diameter [mm]": 52}
    compare_columns(sizes | {"rating [N]": [14800, 14.8]}, basis="iso")
    assert "in 1 row, the first being row 1, the rating is far too low" in caplog.text


def test_columns_given_to_compare_are_sent_here():
    with pytest.raises(InputError, match="compare_columns"):
        bearingrate.compare(pandas.DataFrame(MIXED))


def test_no_rows_give_no_results():
    assert all(len(c) == 0 for c in compare_columns(by_hand.rollers(0), **ON_BASE).values())


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"bore": [1, 2]}, "bore: it has no unit"),
        ({"bore [kN]": [1, 2]}, "length"),
        ({"widht [mm]": [1, 2]}, "did you mean 'width'"),
        ({"width [mm]": [1, 2, 3]}, "differ in length"),
        ({"width [mm]": [1, -2]}, "row 1: width: -2 mm is impossible"),
        ({"width [mm]": [np.inf, 2]}, "row 0: width"),
        ({"width [mm]": ["a", "b"]}, "give numbers"),
        ({"elements_per_row": [9, 9.5]}, "row 1: elements_per_row"),
        ({"elements_per_row": [9, 900]}, "row 1: elements_per_row: the elements cannot fit"),
        ({"element_diameter [in]": [1, 1]}, "two columns"),
        ({"type": "roler"}, "unknown bearing type"),
        ({"rating [kN]": [1, 2]}, "basis"),
        ({"rating [kN]": [1, 2], "basis": "iso"}, "it is no column"),
    ],
)
def test_bad_columns_are_named(change, said):
    with pytest.raises(InputError, match=said):
        compare_columns(by_hand.rollers(2) | change)


def test_lives_follow_the_cube_law_and_are_flagged():
    loads = np.linspace(1000, 20000, 150)
    found = life_columns("deep-groove-ball", 29100, loads, 900, basis="iso", static_rating=17900)
    np.testing.assert_allclose(found["l10_hours"], (29100 / loads) ** 3 * 1e6 / 54000)
    np.testing.assert_array_equal(found["outside half-rating"], loads > 14550)
    np.testing.assert_array_equal(found["outside static-rating"], loads > 17900)
    assert len(polars.DataFrame(found)) == len(pandas.DataFrame(found)) == 150


def test_lives_take_the_ratings_basis_into_account():
    found = life_columns("tapered-roller", 1000, [1000, 500], basis="90e6 rev L10")
    np.testing.assert_allclose(found["l10_revolutions"], [90e6, 90e6 * 2 ** (10 / 3)])
    assert "outside static-rating" not in found
    assert "not checked against a static rating" in str(found.assumptions)


@pytest.mark.parametrize(
    ("loads", "basis", "said"), [([1, 0], "iso", "row 1: load"), ([1], "unstated", "no life")]
)
def test_lives_refuse_what_has_no_answer(loads, basis, said):
    with pytest.raises(InputError, match=said):
        life_columns("deep-groove-ball", 10, loads, basis=basis)


def test_one_row_of_spherical_rollers_gets_a_warning_from_python_too(caplog):
    compare_columns({"type": "spherical-roller"})
    bearingrate.compare(bearingrate.Bearing(id="A", type="spherical-roller"))
    assert caplog.text.count("one row is taken") == 2


@pytest.mark.parametrize("spare", [[], ["no type at all"]])
def test_types_as_categories_give_each_row_its_own_exponent(spare):
    names = ["needle-roller", "deep-groove-ball", "needle-roller"]
    types = pandas.Series(pandas.Categorical(names, [*sorted(set(names)), *spare]))
    found = bearingrate.life_columns(types, 8, [1, 2, 4], basis="iso")
    assert found["l10_revolutions"] == pytest.approx([1024e6, 64e6, 2 ** (10 / 3) * 1e6])


def test_a_tilt_that_no_bearing_takes_is_refused():
    with pytest.raises(bearingrate.InputError, match="tilt: 900 mrad is no tilt"):
        bearingrate.life_columns("deep-groove-ball", 8, radial=1, tilt=[1, -900], basis="iso")


@pytest.mark.parametrize("spellings", [1, 2, 9])
def test_types_as_text_give_each_row_its_own_exponent(spellings):
    names = [name + " " * n for n in range(spellings) for name in ("needle-roller", "thrust-ball")]
    found = bearingrate.life_columns(np.array(names * 2), 8, 1, basis="iso")
    assert found["l10_revolutions"] == pytest.approx([1024e6, 512e6] * 2 * spellings)


@pytest.mark.parametrize("gap", [None, np.nan])
def test_a_row_with_no_type_is_named(gap):
    with pytest.raises(bearingrate.InputError, match="type: row 2: it is empty"):
        bearingrate.life_columns(["needle-roller", "thrust-ball", gap], 8, 1, basis="iso")


def test_a_rating_in_the_wrong_unit_gets_one_warning_however_the_bearing_is_given(tmp_path):
    bearing = bearingrate.Bearing(
        id="6205",
        type="deep-groove-ball",
        bore="25 mm",
        outside_diameter="52 mm",
        rating=bearingrate.Rating("14.8 N", "iso"),
    )
    spec = bearingrate.Spec([bearing])
    path = tmp_path / "list.toml"
    bearingrate.write_spec(spec, path)
    for source in (bearing, spec, path, bearingrate.read_spec(path)):
        warnings = bearingrate.compare(source).warnings
        assert sum("far too low" in warning for warning in warnings) == 1


def test_numpy_booleans_in_a_list_are_read_as_yes_and_no():
    rollers = by_hand.rollers(2)
    wound = compare_columns(rollers | {"wound_rollers": list(np.array([True, False]))}, **ON_BASE)
    assert list(wound["rollway outside solid-rollers"]) == [True, False]


def test_booleans_are_refused_for_a_field_that_is_no_yes_or_no():
    with pytest.raises(InputError, match="arrangement"):
        compare_columns(by_hand.rollers(2) | {"arrangement": np.array([True, False])}, **ON_BASE)
