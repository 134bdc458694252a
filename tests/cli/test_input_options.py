"""Each option is declared once, and advice names only options that exist."""

import re
import subprocess
import sys

import attrs
import pytest

import bearingrate
from bearingrate._kernel.model.fields import BEARING_FIELDS, DUTY_FIELDS, FIELDS
from bearingrate._kernel.model.input_options import (
    BEARING_OPTIONS,
    CONDITION_OPTIONS,
    OPTION_FOR_FIELD,
)
from bearingrate._sizing.api.conditions import Conditions
from bearingrate._sizing.calculation.application import CONDITIONS, Application
from bearingrate._sizing.calculation.wording import _how_to_give

from measures.interface import commands

RULE = """
id = "mine"
kind = "factor"
scales = "load"
source = "A test"

[inputs]
x = {{ field = "{field}", unit = "{unit}" }}

[result]
formula = "1 + 0 * x"
"""


def test_every_option_in_the_advice_for_any_field_exists():
    flags = {flag for parameter in commands()["life"].params for flag in parameter.opts}
    for field in (*FIELDS, "rating", "extra.grease", "mine.k"):
        advised = set(re.findall(r"--[\w-]+", _how_to_give(field)))
        assert advised <= flags, field
        assert advised or field not in DUTY_FIELDS | BEARING_FIELDS, field


@pytest.mark.parametrize(
    ("field", "flag", "values"),
    [
        ("signed_moment", "--moment", ["20 N*m"]),
        ("application_factor", "--factor", ["1.2"]),
        ("viscosity_a", "--viscosity", ["68 cSt @ 40 degC", "9 cSt @ 100 degC"]),
        ("temperature_b", "--viscosity", ["68 cSt @ 40 degC", "9 cSt @ 100 degC"]),
    ],
)
def test_the_advised_option_gives_the_field(cli, write, field, flag, values):
    rule = write(RULE.format(field=field, unit=FIELDS[field].kind.unit), "mine.toml")
    command = ["life", "modern", "-b", "NSK-6205", "--radial", "2 kN", "--speed", "900 rpm"]
    command += ["--temperature", "70 degC", "--rule", rule]
    assert f"{field} ({flag}" in cli(*command).err
    run = cli(*command, *(word for value in values for word in (flag, value)))
    assert run.status == 0
    assert f"{field} (" not in run.out + run.err


def test_the_declared_options_are_keywords_attributes_and_fields():
    names = {option.name for option in CONDITION_OPTIONS}
    assert names == CONDITIONS.keys()
    assert names <= Conditions.__annotations__.keys()
    assert names <= attrs.fields_dict(Application).keys()
    assert DUTY_FIELDS.keys() <= OPTION_FOR_FIELD.keys()
    assert all(option.also_gives.keys() <= DUTY_FIELDS.keys() for option in CONDITION_OPTIONS)
    assert {option.name for option in BEARING_OPTIONS} <= BEARING_FIELDS.keys()


def test_help_loads_no_heavy_library():
    words = [sys.executable, "-X", "importtime", "-m", bearingrate.__name__, "life", "--help"]
    imported = subprocess.run(words, capture_output=True, text=True, check=True).stderr.split()
    assert "typer" in imported
    assert {"numpy", "sympy", "pint"}.isdisjoint(imported)
