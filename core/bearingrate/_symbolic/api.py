"""For those who write methods: a file to start from, the checks, and the algebra."""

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
from bearingrate._run.formulas import find_formula
from bearingrate._run.plugins import Plugins, load_registry
from bearingrate._run.rules import read_dispersion
from bearingrate._run.unused import name_unused_plugins
from bearingrate._run.warnings import with_warnings
from bearingrate._symbolic.checks.run import DEFAULT_TIME_LIMIT, CheckReport, run_checks

from . import algebra
from .algebra import Algebra, Subject
from .time_limit import run_with_time_limit

MethodSource = Formula | str | os.PathLike[str]
Values = Mapping[str, Value]


def new_method(
    id: str, *, kind: str = "rating", package: bool = False, folder: str | os.PathLike[str] = "."
) -> Path:
    """Write a rule file that runs as it is, or a package with a test, and return its path."""
    require_id(id)
    registry, kind = load_registry(), read_kind(kind)
    taken = (*registry.methods, CATALOGUE, CATALOGUE_STATIC) if kind == "rating" else registry.rules
    if id in taken:
        raise InputError(f"the id {id!r} is taken; choose another")
    return write_scaffold(id, kind, package, Path(folder))


def schema(kind: str) -> dict[str, Any]:
    """The JSON Schema of a `spec`, or of a `method` or other `rule` file, for an editor."""
    from bearingrate._files.schema import SCHEMAS

    if kind not in SCHEMAS:
        raise InputError(unknown_name_text("kind of file", kind, SCHEMAS))
    return deepcopy(SCHEMAS[kind]())


def _formula(source: MethodSource, registry: Registry) -> Formula:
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
    faults, formulas = Faults(), list[Formula]()
    for subject in subjects:
        with faults.at():
            is_group = isinstance(subject, str) and subject in groups
            formulas += (
                registry.select([str(subject)]) if is_group else [_formula(subject, registry)]
            )
    faults.raise_any()
    everything: list[Formula] = []
    if not subjects:
        everything = [
            *registry.methods.values(),
            *registry.rules.values(),
            *formula_library().values(),
        ]
    name_unused_plugins(plugins, registry, formulas or everything)
    return run_checks(dict.fromkeys(formulas or everything), time_limit, registry.problems)


def _methods(plugins: Plugins, *sources: MethodSource) -> list[Method]:
    registry, found = load_registry(plugins), []
    for source in sources:
        method = _formula(source, registry)
        if not isinstance(method, Method):
            raise InputError(f"{method.id} has no rating; name a rating method")
        require_not_confidential(method)
        found.append(method)
    name_unused_plugins(plugins, registry, found)
    return found


def _subject(method: Method, type: str | None, settings: Values | None, keep: str = "") -> Subject:
    values = {key.removeprefix(f"{method.id}."): value for key, value in (settings or {}).items()}
    with at(method.id):
        return Subject(method, type and read_type(type), values, keep)


def _in_time(work: Callable[[], Algebra]) -> Algebra:
    answer = None
    with suppress(OverflowError, RecursionError):
        answer = run_with_time_limit(DEFAULT_TIME_LIMIT, work, None)
    if answer is None:
        raise InputError(f"no answer was found in {DEFAULT_TIME_LIMIT:g} s; fix some symbols with --set")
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
    """A method's rating in the force `unit`, with its constants converted to other `units`.

    `units` are by symbol, or under "length" for all lengths. `settings` fix symbols at values.
    """
    subject = _subject(_methods(plugins, method)[0], type, settings)
    return _in_time(lambda: algebra.restated(subject, units, unit))


@with_warnings
def solve(
    method: MethodSource,
    symbol: str,
    *,
    type: str | None = None,
    settings: Values | None = None,
    plugins: Plugins = (),
) -> Algebra:
    """A method solved for one of its inputs, parameters or steps, with every possible root.

    If `settings` give the "rating" and all the other symbols, the roots come first as numbers.
    """
    subject = _subject(_methods(plugins, method)[0], type, settings, keep=symbol)
    return _in_time(lambda: algebra.solved_for(subject, symbol))


@with_warnings
def sensitivity(
    method: MethodSource,
    *,
    type: str | None = None,
    settings: Values | None = None,
    plugins: Plugins = (),
) -> Algebra:
    """The local exponent of a method's rating in each of its inputs."""
    subject = _subject(_methods(plugins, method)[0], type, settings)
    return _in_time(lambda: algebra.sensitivities(subject))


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
    """One method's rating over another's, simplified. `settings` are by "METHOD.SYMBOL"."""
    pair = _methods(plugins, method, other)
    common = [kind for kind in pair[0].types if kind in pair[1].types]
    if not common:
        raise InputError(f"{pair[0].id} and {pair[1].id} have no bearing type in common")
    own = [{k: v for k, v in (settings or {}).items() if k.startswith(f"{m.id}.")} for m in pair]
    for key in (settings or {}).keys() - {*own[0], *own[1]}:
        raise InputError(f"setting {key}: name one of the two methods; write METHOD.SYMBOL=VALUE")
    one, two = (_subject(m, type or common[0], values) for m, values in zip(pair, own, strict=True))
    terms = BaseTerms(read_base(base), read_dispersion(DEFAULT_DISPERSION, load_registry(plugins)))
    return _in_time(lambda: algebra.contrasted(one, two, terms))
