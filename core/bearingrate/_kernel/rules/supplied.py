"""Formulas that the core needs by name, and that other parts of the package supply.

What a set of bearings means is a standard's rule, and the estimates of a bearing's geometry are
fitted to catalogues. So the core holds neither. `pyproject.toml` says where each is declared, as
an entry point. Unlike a rule, such a formula is the same in every run, and no user replaces it.
"""

from functools import cache
from importlib.metadata import EntryPoints, distribution
from typing import Any

from .formula import Formula, skip_validation


@cache
def _entry_points() -> EntryPoints:
    """Return the entry points that this package itself declares."""
    return distribution("bearingrate").entry_points


def _load(group: str, name: str) -> Any:
    """Import and return the object that an entry point names, without checking its formulas."""
    with skip_validation():
        return _entry_points().select(group=group)[name].load()


@cache
def supplied_formula(formula_id: str) -> Formula:
    """Return the formula with this id. Its module is imported when it is first needed."""
    formula: Formula = _load("bearingrate.formulas", formula_id)
    return formula


def formula_library() -> dict[str, Formula]:
    """Return by id the formulas that are not rules, but that `explain` and `check` accept."""
    names = sorted(point.name for point in _entry_points().select(group="bearingrate.library"))
    groups = (_load("bearingrate.library", name) for name in names)
    return {formula.id: formula for formulas in groups for formula in formulas}
