"""The options that the rating commands share, read into what a job needs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypedDict

from attrs import evolve

from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import ISO, Basis, read_base, read_rating_basis
from bearingrate._kernel.model.bearing import Bearing, Extra
from bearingrate._kernel.model.fields import EXTRA
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import (
    Faults,
    InputError,
    at,
    join_words,
    unknown_name_text,
)
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.registry.registry import Registry
from bearingrate._kernel.rules.declaration import Value, as_tuple
from bearingrate._kernel.rules.formula import read_setting
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC, Method
from bearingrate._kernel.rules.rule import Rule

from .limits import Settings
from .rules import RuleChoice, read_dispersion, rules_for
from .setup import Setup

MethodChoice = Iterable[str | Method]
Assignments = Mapping[str, Value | Quantity]


class RatingOptions(TypedDict, total=False):
    """The options of `compare`, for the functions that share them."""

    base: Basis | str | None
    methods: MethodChoice
    settings: Assignments | None
    assume_basis: Basis | str | None
    dispersion: str
    unit: str | None
    rules: RuleChoice


def field_name(typed: str) -> str:
    """An extra field keeps its spelling."""
    name = typed.strip()
    return name if name.startswith(EXTRA) else name.casefold().replace("-", "_")


def require_declared(options: Mapping[str, object], declared: type) -> None:
    """Refuse a keyword argument that the typed dictionary `declared` lacks, as Python would."""
    for name in options.keys() - declared.__annotations__.keys():
        raise TypeError(unknown_name_text("argument", name, declared.__annotations__))


def read_setup(
    specs: Sequence[Spec],
    registry: Registry,
    *,
    methods: MethodChoice = (),
    base: Basis | str | None = None,
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: str = DEFAULT_DISPERSION,
    unit: str | None = None,
    rules: RuleChoice = (),
    models: Sequence[Rule] = (),
) -> Setup:
    faults, settings = Faults(), settings or {}
    with faults.at("base"):
        common = read_base(base) if base is not None else _base_of(specs)
    with faults.at("assumed basis"):
        assumed = None if assume_basis is None else read_rating_basis(assume_basis)
        if assumed and assumed.kind != "life":
            raise InputError(f"'{assumed}' is no life to assume; give one like '3000 h mean'")
    with faults.at("unit"):
        force = units.require(unit, units.FORCE) if unit else _unit_of(specs)
    with faults.at():
        chosen = _chosen(registry, as_tuple(methods))
    with faults.at():
        applied = rules_for(specs, rules, registry)
    faults.raise_any()
    extras = {
        key.removeprefix(EXTRA): str(value) if isinstance(value, Quantity) else value
        for key, value in settings.items()
        if key.startswith(EXTRA) and "extra" not in registry.methods
    }
    parameters = {key: v for key, v in settings.items() if key.removeprefix(EXTRA) not in extras}
    values = _settings(parameters, chosen, [*applied.applied, *models], registry)
    model = read_dispersion(dispersion, registry, applied.applied, values)
    return Setup(chosen, BaseTerms(common, model, assumed), force, values, applied, extras)


def with_extras(bearings: Sequence[Bearing], extras: Mapping[str, Extra]) -> Sequence[Bearing]:
    if not extras:
        return bearings
    with at("setting"):
        return [evolve(bearing, extra={**bearing.extra, **extras}) for bearing in bearings]


def _base_of(specs: Sequence[Spec]) -> Basis:
    bases = list(dict.fromkeys(spec.base for spec in specs if spec.base))
    if len(bases) > 1:
        named = join_words(f"'{base}'" for base in bases)
        raise InputError(f"the specs are on different bases, {named}; choose one with --base")
    return bases[0] if bases else ISO


def _unit_of(specs: Sequence[Spec]) -> str:
    """The unit of the specs' ratings, if they agree on one."""
    bearings = [bearing for spec in specs for bearing in spec.bearings]
    used = {b.rating.load.unit for b in bearings if b.rating}
    used = used or {b.static_rating.unit for b in bearings if b.static_rating}
    return used.pop() if len(used) == 1 else "N"


def _chosen(registry: Registry, wanted: Sequence[str | Method]) -> tuple[Method, ...]:
    if not wanted:
        return tuple(registry.methods.values())
    faults, chosen = Faults(), list[Method]()
    for item in wanted:
        if isinstance(item, Method):
            chosen.append(item)
        elif item not in (CATALOGUE, CATALOGUE_STATIC):  # these are always there
            with faults.at():
                chosen += registry.select([item])
    unique = tuple(dict.fromkeys(chosen))
    if len({method.id for method in unique}) < len(unique):
        faults.add("two of these methods have the same id; give each its own")
    faults.raise_any()
    return unique


def _settings(
    assignments: Assignments, chosen: Iterable[Method], applied: Iterable[Rule], registry: Registry
) -> Settings:
    known: dict[str, Rule] = {**registry.methods, **{r.id: r for r in (*applied, *chosen)}}
    faults, values = Faults(), dict[str, dict[str, float]]()
    for key, value in assignments.items():
        with faults.at(f"setting {key}"):
            owner, dot, name = key.partition(".")
            if not dot:
                raise InputError("name the method too; write METHOD.PARAMETER=VALUE")
            if owner not in known:
                known = {**registry.rules, **known}
            if owner not in known:
                raise InputError(unknown_name_text("method or rule", owner, known))
            values.setdefault(owner, {})[name] = read_setting(known[owner], name, value)
    faults.raise_any()
    return values
