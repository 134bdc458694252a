import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearingrate import InputError, Quantity
from bearingrate._kernel.quantities.numbers import format_number


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("7/8 in", "mm", 22.225),
        ("1 1/8 in", "in", 1.125),
        ("1-9/16 in", "in", 1.5625),
        ('1 9/16"', "in", 1.5625),
        ("1½ in", "in", 1.5),
        ("1-½ in", "in", 1.5),
        ("-½ in", "in", -0.5),
        ("\u2212¾ in", "in", -0.75),
        ("-1-½ in", "in", -1.5),
        ("7,94 mm", "mm", 7.94),
        ("0,875 in", "in", 0.875),
        ("35,000 lbs", "lbf", 35000),
        ("1\u00a0320 kN", "N", 1_320_000),
        ("1.320,5 kN", "kN", 1320.5),
        ("1,320.5 kN", "kN", 1320.5),
        ("1 lb", "N", 4.4482216152605),
        ("10 kg", "N", 98.0665),
        ("10 kp", "N", 98.0665),
        ("14 KN", "N", 14000),
        ("25mm", "mm", 25),
        ("60 rpm", "rev/s", 1),
        ("1 Hz", "rpm", 60),
        ("500 r/min", "rpm", 500),
        ("500 min⁻¹", "rpm", 500),
        ("500 1/min", "rpm", 500),
        ("25°", "rad", math.radians(25)),
        ("90×10⁶ rev", "Mrev", 90),
        ("90 million revolutions", "Mrev", 90),
        ("1 kg/mm²", "MPa", 9.80665),
        ("−5 µm", "mm", -0.005),
    ],
)
def test_quantities_are_read_as_people_type_them(text, unit, expected):
    assert Quantity.parse(text).to(unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,320 kN", "write 1320 or 1.320"),
        ("1,32,0 kN", "make no number"),
        ("25 mmm", "did you mean 'mm'"),
        ("5 mN", "unknown unit"),
        ("nan mm", "not a number"),
        ("1e999 mm", "too large"),
        ("1/0 in", "not a usable fraction"),
        ("25 9**9**9", "cannot read the unit"),
        (math.inf, "finite"),
        (math.nan, "finite"),
        (True, "not a number"),
    ],
)
def test_a_bad_quantity_is_refused_with_its_mend(text, message):
    with pytest.raises(InputError, match=message):
        Quantity.parse(text)


def test_a_speed_is_not_a_length():
    with pytest.raises(InputError, match="rpm measures a speed of rotation, but this is a length"):
        Quantity.parse("60 rpm").to("mm")


@given(st.floats(-1e30, 1e30), st.sampled_from(["mm", "in", "lbf", "kgf/mm^2", "deg", ""]))
def test_a_quantity_reads_back_as_it_is_written(value, unit):
    assert Quantity.parse(str(Quantity(value, unit))) == Quantity(value, unit)


@pytest.mark.parametrize(
    ("value", "text"), [(39588.1, "39,590"), (0.875, "0.875"), (9999.7, "10,000"), (2e-7, "2e-7")]
)
def test_figures(value, text):
    assert format_number(value) == text
