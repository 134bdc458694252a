"""Find any formula by its id or its file, and evaluate it: the public function `evaluate`.

A formula may be a rating method, a rule of another kind, or one of the library's formulas, such as
those of Hertz contact.
"""

from functools import partial
from pathlib import Path
from typing import Any

from bearingrate._kernel.engine.evaluation import Evaluation, read_trace, run_formula
from bearingrate._kernel.quantities.errors import at, unknown_name_text
from bearingrate._kernel.registry.registry import Registry, find_rule
from bearingrate._kernel.rules.formula import Formula, require_not_confidential
from bearingrate._kernel.rules.supplied import formula_library

from .plugins import load_registry


def find_formula(formula: Formula | str, registry: Registry) -> Formula:
    """Return the formula that an id or the path of a TOML file names, or raise `InputError`."""
    if isinstance(formula, Formula):
        return formula
    name = formula.strip().casefold()
    if name.endswith(".toml"):
        from bearingrate._files.method_file import read_formula_file

        return read_formula_file(Path(formula), partial(find_rule, registry))
    match = registry.methods.get(name) or registry.rules.get(name) or formula_library().get(name)
    if match is None:
        known_ids = [*registry.methods, *registry.rules, *formula_library()]
        raise registry.unknown(unknown_name_text("method or formula", formula, known_ids))
    return match


def evaluate(formula: Formula | str, /, type: str | None = None, **values: Any) -> Evaluation:
    """Evaluate a formula, and return the value of each of its steps.

    `formula` is a `Formula`, its id or the path of its TOML file. It must not be confidential. If
    it has different cases for different types of bearing, `type` chooses the case.

    Each value is given by its symbol: as text with a unit, or as a number or an array of numbers in
    the symbol's own unit. Impossible input, or a solver that fails, raises `InputError`.
    """
    if not isinstance(formula, Formula):
        formula = find_formula(formula, load_registry())
    require_not_confidential(formula)
    with at(formula.id):
        return run_formula(formula, read_trace(formula, values, type))
