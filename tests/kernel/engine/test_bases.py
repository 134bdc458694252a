"""No result depends on the base where it should not."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bearingrate
from bearingrate import BALL, ROLLER, Bearing, CompanyRule, Input, Method, Rating, Step, hookimpl

BASES = ["iso", "c90", "10000 h mean @ 100 rpm", "2e8 rev L50", "500 h L1 @ 3000 rpm"]
CLAIM = {"C": Input("catalogue_rating", "N")}
TIMKEN = [
    Bearing(id="C90", type="tapered-roller", rating=Rating("9460 N", "c90")),
    Bearing(id="C1", type="tapered-roller", rating=Rating("36500 N", "iso")),
]


def stainless(basis="iso"):
    return Method(
        id="stainless",
        title="440C",
        source="An example",
        applies_to=[*BALL, *ROLLER],
        basis=basis,
        inputs=CLAIM,
        rating=Step("0.85 * C", "N"),
    )


class House:
    @hookimpl
    def bearingrate_limits(self, method):
        return [CompanyRule("claim", "C <= 1.01 * rating", "Claim is over it", inputs=CLAIM)]


REGISTRY = bearingrate.load_registry([House(), stainless()])


def test_a_method_that_scales_the_catalogue_is_converted_once():
    done = bearingrate.compare(TIMKEN, methods=[stainless()], base="c90")
    assert [done.ratio(done.result(b.id, "stainless")) for b in TIMKEN] == pytest.approx([0.85] * 2)
    report = bearingrate.life(TIMKEN, methods=[stainless()], radial="5 kN", speed="500 rpm")
    assert [each.l10_hours for each in report.lives] == pytest.approx([14610] * 2, rel=0.002)


def test_so_it_is_on_columns_and_in_a_sweep():
    columns = {"type": "tapered-roller", "rating [N]": [36500]}
    found = bearingrate.compare_columns(columns, basis="iso", base="c90", methods=[stainless()])
    assert found["stainless"] == pytest.approx(0.85 * 36500 / 90**0.3)
    swept = bearingrate.sweep(
        TIMKEN[:1], over="width", start="10 mm", stop="20 mm", base="c90", methods=[stainless()]
    )
    assert swept.curves[0].values == pytest.approx([0.85 * 9460] * 25)


def test_a_company_rule_raises_the_same_flags_on_every_base():
    for base in BASES:
        done = bearingrate.compare("modern", methods=["iso281"], plugins=REGISTRY, base=base)
        flagged = [
            result.bearing
            for result in done.results
            if ("claim", "outside") in {(flag.rule, flag.verdict) for flag in result.flags}
        ]
        # 14,800 against 14,032; 18,400 against 16,603; and in kN 59.5 against 58.8,
        # 94 against 80.1, 41.5 against 34.8 and 10.1 against 9.56.
        assert flagged == [
            "SKF-6205",
            "2MM205WI",
            "HR30306J",
            "32208-XL",
            "NU2205-E-XL",
            "FAG-6203",
        ]


bearings = st.builds(
    Bearing,
    id=st.just("b"),
    type=st.sampled_from([*BALL, *ROLLER]),
    arrangement=st.sampled_from(["single", "tandem", "back-to-back", "face-to-face"]),
    ratings_of=st.sampled_from(["set", "one-bearing"]),
    rating=st.builds(Rating, st.integers(1, 99).map("{} kN".format), st.sampled_from(BASES)),
    elements_per_row=st.just(12),
    element_diameter=st.just("10 mm"),
    roller_length=st.just("12 mm"),
    pitch_diameter=st.just("60 mm"),
    contact_angle=st.sampled_from(["10 deg", "40 deg", "60 deg"]),
)


@settings(max_examples=40)
@given(bearings, st.sampled_from(BASES[1:]))
def test_ratios_and_flags_are_the_same_on_every_base(bearing, base):
    methods = ["iso281", "iso76", "abma9-1978", "stainless"]
    iso, other = (
        bearingrate.compare(bearing, methods=methods, plugins=REGISTRY, base=each)
        for each in ("iso", base)
    )
    for one, two in zip(iso.results, other.results, strict=True):
        assert iso.ratio(one) == pytest.approx(other.ratio(two))
        assert (one.status, one.flags) == (two.status, two.flags)


@given(st.sampled_from(BASES), st.sampled_from(BASES), st.sampled_from([None, "10/3", 4]))
@settings(max_examples=15)
def test_a_multiple_of_the_catalogue_follows_the_makers_own_exponent(own, base, exponent):
    bearing = Bearing(id="b", type="deep-groove-ball", rating=Rating("5 kN", "c90", exponent))
    method = stainless(own)
    done = bearingrate.compare(bearing, methods=[method], base=base)
    assert done.ratio(done.result("b", "stainless")) == pytest.approx(0.85)
    found = bearingrate.life(bearing, methods=[method], radial="2.125 kN").shortest
    assert found.l10_revolutions == pytest.approx(90e6 * 2 ** float(bearing.rating.exponent or 3))
