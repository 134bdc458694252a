"""Carrying the warnings of a run into its result, and naming the options that it has no use for."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import wraps
from typing import ParamSpec, TypeVar

from attrs import evolve

from .._jobs.compare import Setup
from .._jobs.outcome import Outcome
from .._model.bearing import Bearing
from .._quantities.notices import gathering, unused
from .._registry.registry import Registry, asked_for
from .._rules.dispersion import CONVENTIONAL
from .._rules.formula import Formula, programs
from .._rules.method import Method
from .plugins import Plugins

P = ParamSpec("P")
R = TypeVar("R", bound=Outcome)


def with_warnings(command: Callable[P, R]) -> Callable[P, R]:
    @wraps(command)
    def run(*arguments: P.args, **options: P.kwargs) -> R:
        with gathering() as gathered:
            result = command(*arguments, **options)
        return evolve(result, warnings=tuple(dict.fromkeys((*gathered, *result.warnings))))

    return run


def name_unused(options: Mapping[str, object], why: str) -> None:
    """Name each of the `options` that is given."""
    for name, value in options.items():
        if value is not None:
            unused(name, why)


def name_unused_plugins(plugins: Plugins, registry: Registry, run: Iterable[Formula]) -> None:
    if not plugins or isinstance(plugins, Registry):
        return
    # A method that comes by its file or as an object may extend one of the plugins'.
    if not any(asked_for(registry, f) or _from_outside(f, registry) for f in run):
        unused("--plugin", "nothing that it adds is run here; name it with --method")


def _from_outside(formula: Formula, registry: Registry) -> bool:
    return isinstance(formula, Method) and registry.methods.get(formula.id) is not formula


def name_unused_terms(
    setup: Setup, bearings: Sequence[Bearing], statistics: Collection[str] = (), claims: bool = True
) -> None:
    """Name the settings, assumed basis and dispersion that no rating of these bearings needs.

    `statistics` are others that the run converts to. `claims` is whether it shows the makers'.
    """
    types, terms = {bearing.type for bearing in bearings}, setup.terms
    cases = {
        method: found
        for method in setup.methods
        if (found := [p for p in programs(method) if types.intersection(p.applies_to)])
    }
    run = {method.id: found for method, found in cases.items()}
    for method_id, values in setup.settings.items():
        if method_id not in run:
            unused(f"--set for {method_id}", "that method rates none of these bearings here")
        elif any(all(name not in p.parameters for p in run[method_id]) for name in values):
            unused(f"a --set for {method_id}", "its parameter is for other types of bearing")
    bases = {method.basis for method in cases}
    inputs = (v for found in cases.values() for p in found for v in p.inputs.values())
    if claims or any(variable.field == "catalogue_rating" for variable in inputs):
        bases |= {bearing.rating.basis for bearing in bearings if bearing.rating}
    if terms.assumed and any(basis.kind == "unstated" for basis in bases):
        bases.add(terms.assumed)
    elif terms.assumed:
        unused("--assume-basis", "every rating here states its life")
    met = {*statistics, *(basis.statistic for basis in (*bases, terms.base))} - {None}
    if terms.dispersion != CONVENTIONAL and len(met) < 2:
        unused("--dispersion", "all the lives here are for one share failed")
