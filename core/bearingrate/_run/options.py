"""Read the arguments that the public functions share into a `Setup`.

These are the methods, the base, the settings, the dispersion model, the unit and the rules. The
command line's options for them are in `cli_options.py`.
"""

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

from .dispersion import read_dispersion
from .limits import Settings
from .rules import RuleChoice, rules_for
from .setup import Setup

MethodChoice = Iterable[str | Method]
"""Methods, each given as an object, by its id or by the name of its group."""

Assignments = Mapping[str, Value | Quantity]
"""Values as --set gives them, by "METHOD.PARAMETER" or by "extra.NAME"."""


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
    """Return a field's name as the code spells it: "Ball-Diameter" gives "ball_diameter".

    An extra field keeps the spelling that the user gave it.
    """
    name = typed.strip()
    return name if name.startswith(EXTRA) else name.casefold().replace("-", "_")


def require_declared(options: Mapping[str, object], declared: type) -> None:
    """Raise `TypeError` for a keyword that the typed dictionary `declared` lacks.

    Python does this for ordinary arguments, and not for those that `**options` gathers.
    """
    for name in options:
        if name not in declared.__annotations__:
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
    """Return the setup that these arguments ask for. The specs give the default base and unit.

    `models` are the life rules that --model chose, whose parameters `settings` may set too.
    """
    faults = Faults()
    with faults.at("base"):
        common_base = _base_of(specs) if base is None else read_base(base)
    with faults.at("assumed basis"):
        assumed_basis = None if assume_basis is None else _read_assumed_basis(assume_basis)
    with faults.at("unit"):
        force_unit = units.require(unit, units.FORCE) if unit else _unit_of(specs)
    with faults.at():
        chosen_methods = _chosen_methods(registry, as_tuple(methods))
    with faults.at():
        rule_set = rules_for(specs, rules, registry)
    faults.raise_any()

    extras, assignments = _separate_extras(settings or {}, registry)
    rules_of_run = [*rule_set.applied, *models, *chosen_methods]
    parameter_values = _read_settings(assignments, rules_of_run, registry)
    dispersion_model = read_dispersion(dispersion, registry, rule_set.applied, parameter_values)
    return Setup(
        methods=chosen_methods,
        terms=BaseTerms(common_base, dispersion_model, assumed_basis),
        unit=force_unit,
        settings=parameter_values,
        rules=rule_set,
        extras=extras,
    )


def with_extras(bearings: Sequence[Bearing], extras: Mapping[str, Extra]) -> Sequence[Bearing]:
    """Return the bearings with these extra fields, which replace their own of the same name."""
    if not extras:
        return bearings
    with at("setting"):
        return [evolve(bearing, extra={**bearing.extra, **extras}) for bearing in bearings]


def _read_assumed_basis(basis: Basis | str) -> Basis:
    """Return the basis for the ratings that state none. It must be a life."""
    assumed = read_rating_basis(basis)
    if assumed.kind != "life":
        raise InputError(f"'{assumed}' is no life to assume; give one like '3000 h mean'")
    return assumed


def _base_of(specs: Sequence[Spec]) -> Basis:
    """Return the base that the specs ask for, or ISO's if none does. They must agree."""
    bases = list(dict.fromkeys(spec.base for spec in specs if spec.base))
    if len(bases) > 1:
        listed = join_words(f"'{base}'" for base in bases)
        raise InputError(f"the specs are on different bases, {listed}; choose one with --base")
    return bases[0] if bases else ISO


def _unit_of(specs: Sequence[Spec]) -> str:
    """Return the unit of the specs' ratings if they all use one, or else "N".

    Static ratings count only if no bearing has a dynamic one.
    """
    bearings = [bearing for spec in specs for bearing in spec.bearings]
    used_units = {bearing.rating.load.unit for bearing in bearings if bearing.rating}
    if not used_units:
        used_units = {bearing.static_rating.unit for bearing in bearings if bearing.static_rating}
    return used_units.pop() if len(used_units) == 1 else "N"


def _chosen_methods(registry: Registry, wanted: Sequence[str | Method]) -> tuple[Method, ...]:
    """Return the `wanted` methods, each once, or all the registry's if `wanted` is empty.

    The ids of the makers' own ratings are accepted, and add no method.
    """
    if not wanted:
        return tuple(registry.methods.values())
    faults = Faults()
    methods: list[Method] = []
    for choice in wanted:
        if isinstance(choice, Method):
            methods.append(choice)
        elif choice not in (CATALOGUE, CATALOGUE_STATIC):  # the makers' ratings are always shown
            with faults.at():
                methods += registry.select([choice])
    without_repeats = tuple(dict.fromkeys(methods))
    if len({method.id for method in without_repeats}) < len(without_repeats):
        faults.add("two of these methods have the same id; give each its own")
    faults.raise_any()
    return without_repeats


def _separate_extras(
    settings: Assignments, registry: Registry
) -> tuple[dict[str, Extra], Assignments]:
    """Split settings into the extra fields, by their bare names, and the parameters of rules.

    If a method has the id "extra", then "extra.NAME" is one of its parameters.
    """
    extras: dict[str, Extra] = {}
    parameters: dict[str, Value | Quantity] = {}
    for key, value in settings.items():
        if key.startswith(EXTRA) and "extra" not in registry.methods:
            extras[key.removeprefix(EXTRA)] = str(value) if isinstance(value, Quantity) else value
        else:
            parameters[key] = value
    return extras, parameters


def _read_settings(
    assignments: Assignments, rules_of_run: Iterable[Rule], registry: Registry
) -> Settings:
    """Return each assigned value as a number in its parameter's unit, by rule and by symbol."""
    known_rules: dict[str, Rule] = {**registry.methods, **{rule.id: rule for rule in rules_of_run}}
    faults = Faults()
    values: dict[str, dict[str, float]] = {}
    for key, value in assignments.items():
        with faults.at(f"setting {key}"):
            rule_id, dot, symbol = key.partition(".")
            if not dot:
                raise InputError("name the method too; write METHOD.PARAMETER=VALUE")
            if rule_id not in known_rules:
                # To list the rules builds them all, so it is done only when it is needed.
                known_rules = {**registry.rules, **known_rules}
            if rule_id not in known_rules:
                raise InputError(unknown_name_text("method or rule", rule_id, known_rules))
            number = read_setting(known_rules[rule_id], symbol, value)
            values.setdefault(rule_id, {})[symbol] = number
    faults.raise_any()
    return values
