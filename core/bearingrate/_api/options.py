"""The options that the rating commands share, read into what a job needs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypedDict

from .._engine.conversion import Terms
from .._jobs.compare import Settings, Setup
from .._model.basis import ISO, Basis, read_base, read_rating_basis
from .._model.spec import Spec
from .._quantities import units
from .._quantities.errors import Faults, InputError, at, listed, unknown
from .._quantities.quantity import Quantity
from .._registry.registry import Registry
from .._rules.declaration import Value, as_tuple
from .._rules.dispersion import Dispersion
from .._rules.formula import read_setting
from .._rules.method import CATALOGUE, CATALOGUE_STATIC, Method

MethodChoice = Iterable[str | Method]
Assignments = Mapping[str, Value | Quantity]


class RatingOptions(TypedDict, total=False):
    """The options of `compare`, for the functions that share them."""

    base: Basis | str | None
    methods: MethodChoice
    settings: Assignments | None
    assume_basis: Basis | str | None
    dispersion: Dispersion | str
    unit: str | None


def require_declared(options: Mapping[str, object], declared: type) -> None:
    """Refuse a keyword argument that the typed dictionary `declared` lacks, as Python would."""
    for name in options.keys() - declared.__annotations__.keys():
        raise TypeError(unknown("argument", name, declared.__annotations__))


def read_setup(
    specs: Sequence[Spec],
    registry: Registry,
    *,
    methods: MethodChoice = (),
    base: Basis | str | None = None,
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: Dispersion | str = "conventional",
    unit: str | None = None,
) -> Setup:
    faults = Faults()
    with faults.at("base"):
        common = read_base(base) if base is not None else _base_of(specs)
    with faults.at():
        terms = read_terms(ISO, dispersion, assume_basis)
    with faults.at("unit"):
        force = units.require(unit, units.FORCE) if unit else _unit_of(specs)
    with faults.at():
        chosen = _chosen(registry, as_tuple(methods))
        known = {**registry.methods, **{method.id: method for method in chosen}}
        values = _settings(settings or {}, known)
    faults.raise_any()
    return Setup(chosen, Terms(common, terms.dispersion, terms.assumed), force, values)


def read_terms(base: Basis, dispersion: Dispersion | str, assume: Basis | str | None) -> Terms:
    with at("assumed basis"):
        assumed = None if assume is None else read_rating_basis(assume)
        if assumed and assumed.kind != "life":
            raise InputError(f"'{assumed}' is no life to assume; give one like '3000 h mean'")
    return Terms(base, Dispersion.parse(dispersion), assumed)


def _base_of(specs: Sequence[Spec]) -> Basis:
    bases = list(dict.fromkeys(spec.base for spec in specs if spec.base))
    if len(bases) > 1:
        named = listed(f"'{base}'" for base in bases)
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


def _settings(assignments: Assignments, methods: Mapping[str, Method]) -> Settings:
    faults, values = Faults(), dict[str, dict[str, float]]()
    for key, value in assignments.items():
        with faults.at(f"setting {key}"):
            method_id, dot, name = key.partition(".")
            if not dot:
                raise InputError("name the method too; write METHOD.PARAMETER=VALUE")
            if method_id not in methods:
                raise InputError(unknown("method", method_id, methods))
            values.setdefault(method_id, {})[name] = read_setting(methods[method_id], name, value)
    faults.raise_any()
    return values
