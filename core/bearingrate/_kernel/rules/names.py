"""Checks the names in a declaration: its id, symbols, types and limits, and its empirical parts.

`Formula` calls these checks when it is declared. An *empirical* part is a symbol, a table or a
number that was fitted to data, and follows from no law.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from bearingrate._kernel.quantities.errors import (
    Faults,
    InputError,
    join_words,
    shortened,
    unknown_name_text,
)
from bearingrate._kernel.quantities.notices import warn

from .declaration import Case, Limit
from .syntax import KEYWORDS, NAME

_NUMBER = re.compile(r"(?<![\w.])\.?\d[\d_.]*(?:[eE][-+]?\d+)?")


class Declaration(Protocol):
    """The parts of a `Formula` that have names. Importing `Formula` here would make a cycle."""

    @property
    def id(self) -> str: ...
    @property
    def source(self) -> str: ...
    @property
    def inputs(self) -> Mapping[str, object]: ...
    @property
    def parameters(self) -> Mapping[str, object]: ...
    @property
    def tables(self) -> Mapping[str, object]: ...
    @property
    def cases(self) -> Sequence[Case]: ...
    @property
    def limits(self) -> Sequence[Limit]: ...
    @property
    def empirical(self) -> Mapping[str, str]: ...


def require_id(name: str) -> None:
    """Raise `InputError` unless `name` can be the id of a formula."""
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        fix = "use small letters, digits and hyphens, like acme-2"
        raise InputError(f"{shortened(name)!r} is not a usable id; {fix}")


def check_names(formula: Declaration, cases: Sequence[Case], faults: Faults) -> None:
    """Add a fault to `faults` for each name that is unusable or repeated.

    A missing source, and a case without bearing types, are faults too. `cases` are the formula's
    cases with its shared steps added.
    """
    with faults.at("id"):
        require_id(formula.id)
    if not formula.source.strip():
        faults.add("name the publication or note that the formula comes from", "source")
    steps = dict.fromkeys(name for case in cases for name in case.steps)
    times_declared = Counter([*formula.inputs, *formula.parameters, *steps])
    for name in (*times_declared, *formula.tables):
        if not NAME.fullmatch(name) or name in KEYWORDS or len(name) > 60:
            faults.add(
                f"{shortened(name)!r} cannot be a symbol; use letters, digits and _, starting "
                f"with a letter, and none of {join_words(sorted(KEYWORDS), 'or')}"
            )
        elif times_declared[name] > 1:
            faults.add(f"{name} is declared twice among inputs, parameters and steps; rename one")
    cases_by_type = Counter(name for case in formula.cases for name in case.applies_to)
    for name, count in cases_by_type.items():
        if count > 1:
            faults.add(f"{name} is in {count} cases; keep it in one", "case")
    if not all(case.applies_to for case in formula.cases):
        faults.add("list the bearing types of each case", "case", "applies_to")
    for limits in (formula.limits, *(case.limits for case in formula.cases)):
        for name, count in Counter(limit.id for limit in limits).items():
            if count > 1:
                faults.add("two limits have this id; rename one", f"limit {name!r}")


def empirical_parts(names: Iterable[str], cases: Sequence[Case]) -> list[str]:
    """Return what can be empirical: `names`, the steps, the exponent, and each written number."""
    steps = [pair for case in cases for pair in case.steps.items()]
    formulas = dict.fromkeys(step.formula for _, step in steps)
    numbers = (number for text in formulas for number in _NUMBER.findall(text))
    has_exponent = any(case.exponent or "rating" in case.steps for case in cases)
    exponent = ["exponent"] if has_exponent else []
    return list(dict.fromkeys([*names, *(name for name, _ in steps), *exponent, *numbers]))


def check_empirical(formula: Declaration, cases: Sequence[Case]) -> None:
    """Raise `InputError` if an empirical part is unknown, or does not say what it was fitted to.

    An unknown part that is a number gets only a warning.
    """
    if not formula.empirical:
        return
    faults = Faults()
    names = [*formula.inputs, *formula.parameters, *formula.tables]
    parts = empirical_parts(names, cases)
    for key, fitted_to in formula.empirical.items():
        with faults.at(f"empirical.{shortened(key)}"):
            if key not in parts and _NUMBER.fullmatch(key):
                # Only a warning, so that a file still loads after one of its numbers is edited.
                warn(f"{formula.id}: empirical.{key} is no number of the formula; take it out")
            elif key not in parts:
                raise InputError(unknown_name_text("symbol, table or number", key, parts))
            if not fitted_to.strip():
                raise InputError('say what it was fitted to, like "life tests of 1952"')
    faults.raise_any()
