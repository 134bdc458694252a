"""The public functions for those who write methods: a file to start from, checks and algebra.

Each one reads what the caller names, and hands the work to `checks` or `algebra`. The commands in
`cli.py` call them.
"""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from bearingrate._files.scaffolding import write_scaffold
from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import Basis, read_base
from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.quantities.errors import Faults, InputError, at, unknown_name_text
from bearingrate._kernel.registry.registry import Registry
from bearingrate._kernel.rules.declaration import Value
from bearingrate._kernel.rules.formula import Formula, require_not_confidential
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC, Method
from bearingrate._kernel.rules.names import require_id
from bearingrate._kernel.rules.rule import read_kind
from bearingrate._kernel.rules.supplied import formula_library
from bearingrate._run.dispersion import read_dispersion
from bearingrate._run.formulas import find_formula
from bearingrate._run.plugins import Plugins, load_registry
from bearingrate._run.unused import warn_of_unused_plugins
from bearingrate._run.warnings import with_warnings
from bearingrate._symbolic.checks.run import DEFAULT_TIME_LIMIT, CheckReport, run_checks

from . import algebra
from .algebra import Algebra, MethodCase
from .time_limit import run_with_time_limit

MethodSource = Formula | str | os.PathLike[str]
Values = Mapping[str, Value]


def new_method(
    id: str, *, kind: str = "rating", package: bool = False, folder: str | os.PathLike[str] = "."
) -> Path:
    """Write a rule file that runs as it is, or a package with a test, and return its path.

    `kind` is the kind of rule: rating, load, factor, life, dispersion or limit. With `package`, an
    installable package is written instead of one file. Either goes into `folder`.
    """
    require_id(id)
    registry, kind = load_registry(), read_kind(kind)
    taken = (*registry.methods, CATALOGUE, CATALOGUE_STATIC) if kind == "rating" else registry.rules
    if id in taken:
        raise InputError(f"the id {id!r} is taken; choose another")
    return write_scaffold(id, kind, package, Path(folder))


def schema(kind: str) -> dict[str, Any]:
    """Return the JSON Schema of a `spec`, `method` or other `rule` file, for an editor."""
    from bearingrate._files.schema import SCHEMAS

    if kind not in SCHEMAS:
        raise InputError(unknown_name_text("kind of file", kind, SCHEMAS))
    return deepcopy(SCHEMAS[kind]())


def _find_formula(source: MethodSource, registry: Registry) -> Formula:
    """Return the formula that an id, a file or an object stands for."""
    return find_formula(source if isinstance(source, Formula) else os.fspath(source), registry)


@with_warnings
def check(
    *subjects: MethodSource, time_limit: float = DEFAULT_TIME_LIMIT, plugins: Plugins = ()
) -> CheckReport:
    """Run the examples and the symbolic checks of methods, by id, group, file or object.

    Without `subjects`, everything installed is checked. `time_limit` is the processor time for
    each check, in seconds.
    """
    if not 0 < time_limit < 1e6:
        raise InputError("the time limit is a number of seconds above zero")
    registry = load_registry(plugins)
    groups = {group for method in registry.methods.values() for group in method.groups}
    faults = Faults()
    formulas: list[Formula] = []
    for subject in subjects:
        with faults.at():
            if isinstance(subject, str) and subject in groups:
                formulas += registry.select([subject])
            else:
                formulas.append(_find_formula(subject, registry))
    faults.raise_any()
    if not subjects:
        formulas = [
            *registry.methods.values(),
            *registry.rules.values(),
            *formula_library().values(),
        ]
    warn_of_unused_plugins(plugins, registry, formulas)
    return run_checks(dict.fromkeys(formulas), time_limit, registry.problems)


def _load_methods(plugins: Plugins, *sources: MethodSource) -> list[Method]:
    """Return the named rating methods. Raise for another formula, or a confidential one."""
    registry = load_registry(plugins)
    methods = []
    for source in sources:
        method = _find_formula(source, registry)
        if not isinstance(method, Method):
            raise InputError(f"{method.id} has no rating; name a rating method")
        require_not_confidential(method)
        methods.append(method)
    warn_of_unused_plugins(plugins, registry, methods)
    return methods


def _method_case(
    method: Method, type: str | None, settings: Values | None, sought: str = ""
) -> MethodCase:
    """Return the case for a bearing type. A setting's key may start with the method's id."""
    values = {key.removeprefix(f"{method.id}."): value for key, value in (settings or {}).items()}
    with at(method.id):
        return MethodCase(method, type and read_type(type), values, sought)


def _settings_for(method: Method, settings: Values) -> Values:
    """Return the settings whose keys start with this method's id."""
    return {key: value for key, value in settings.items() if key.startswith(f"{method.id}.")}


def _answer_in_time(work: Callable[[], Algebra]) -> Algebra:
    """Return the answer of an algebra tool, or raise `InputError` if it takes too long.

    An overflow, or an expression that is nested too deeply, gives the same error.
    """
    answer = None
    with suppress(OverflowError, RecursionError):
        answer = run_with_time_limit(DEFAULT_TIME_LIMIT, work, otherwise=None)
    if answer is None:
        raise InputError(
            f"no answer was found in {DEFAULT_TIME_LIMIT:g} s; fix some symbols with --set"
        )
    return answer


@with_warnings
def restate(
    method: MethodSource,
    units: Mapping[str, str],
    *,
    unit: str | None = None,
    type: str | None = None,
    settings: Values | None = None,
    plugins: Plugins = (),
) -> Algebra:
    """Return a method's rating in the force `unit`, with its constants converted to `units`.

    `units` are by symbol, or under "length" for all lengths. `settings` fix symbols at values.
    `type` is the bearing type whose formula is used; by default the method's first.
    """
    (rating_method,) = _load_methods(plugins, method)
    case = _method_case(rating_method, type, settings)
    return _answer_in_time(lambda: algebra.restated(case, units, unit))


@with_warnings
def solve(
    method: MethodSource,
    symbol: str,
    *,
    type: str | None = None,
    settings: Values | None = None,
    plugins: Plugins = (),
) -> Algebra:
    """Return a method solved for one of its inputs, parameters or steps, with every root.

    If `settings` give the "rating" and all the other symbols, the roots come first as numbers.
    `type` is the bearing type whose formula is used; by default the method's first.
    """
    (rating_method,) = _load_methods(plugins, method)
    case = _method_case(rating_method, type, settings, sought=symbol)
    return _answer_in_time(lambda: algebra.solved_for(case, symbol))


@with_warnings
def sensitivity(
    method: MethodSource,
    *,
    type: str | None = None,
    settings: Values | None = None,
    plugins: Plugins = (),
) -> Algebra:
    """Return the local exponent of a method's rating in each of its inputs.

    An exponent of 2 means that 1 % more of that input gives about 2 % more rating. `settings` fix
    symbols at values. `type` is the bearing type whose formula is used; by default the method's
    first.
    """
    (rating_method,) = _load_methods(plugins, method)
    case = _method_case(rating_method, type, settings)
    return _answer_in_time(lambda: algebra.sensitivities(case))


@with_warnings
def contrast(
    method: MethodSource,
    other: MethodSource,
    *,
    base: Basis | str = "iso",
    type: str | None = None,
    settings: Values | None = None,
    plugins: Plugins = (),
) -> Algebra:
    """Return the rating of `method` divided by that of `other`, as a simplified formula.

    Both are first converted to the life `base`. `type` is the bearing type; by default the first
    that both cover. `settings` fix symbols at values, and their keys are "METHOD.SYMBOL".
    """
    first, second = _load_methods(plugins, method, other)
    common_types = [name for name in first.types if name in second.types]
    if not common_types:
        raise InputError(f"{first.id} and {second.id} have no bearing type in common")
    settings = settings or {}
    for key in settings:
        if not key.startswith((f"{first.id}.", f"{second.id}.")):
            raise InputError(
                f"setting {key}: name one of the two methods; write METHOD.SYMBOL=VALUE"
            )
    bearing_type = type or common_types[0]
    first_case = _method_case(first, bearing_type, _settings_for(first, settings))
    second_case = _method_case(second, bearing_type, _settings_for(second, settings))
    terms = BaseTerms(read_base(base), read_dispersion(DEFAULT_DISPERSION, load_registry(plugins)))
    return _answer_in_time(lambda: algebra.contrasted(first_case, second_case, terms))
