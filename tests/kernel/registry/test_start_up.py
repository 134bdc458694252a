"""A run loads only what it needs, so our own formulas are checked here and not at each start."""

import importlib
import pkgutil
import subprocess
import sys

import attrs
import pytest

import bearingrate
from bearingrate import Formula, InputError

PACKAGES = ("bearingrate", "bearingrate_audit", "bearingrate_life", "bearingrate_methods")


def test_each_of_our_formulas_passes_the_checks_of_a_declaration():
    registry = bearingrate.load_registry()
    found = {*registry.methods.values(), *registry.rules.values()}
    for package in map(importlib.import_module, PACKAGES):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.endswith("__main__"):
                members = vars(importlib.import_module(module.name)).values()
                found.update(each for each in members if isinstance(each, Formula))
    assert len(found) > 60
    for formula in found:
        assert attrs.evolve(formula).types == formula.types


def test_a_users_formula_is_still_checked_at_once():
    method = bearingrate.load_registry().methods["rollway"]
    with pytest.raises(InputError, match="nowhere"):
        attrs.evolve(method, rating="2 * nowhere")


@pytest.mark.parametrize(
    ("command", "absent"),
    [
        ("normalise 9460N --from c90 --to iso --type tapered-roller", "sympy"),
        ("compare example", "bearingrate_life.equivalent_load"),
        ("life --type deep-groove-ball --rating 9kN --radial 2kN", "bearingrate_life.iso16281"),
    ],
)
def test_a_command_does_not_load_what_it_does_not_need(command, absent):
    words = [sys.executable, "-X", "importtime", "-m", "bearingrate", *command.split()]
    imported = subprocess.run(words, capture_output=True, text=True, check=True).stderr.split()
    assert "typer" in imported
    assert absent not in imported
