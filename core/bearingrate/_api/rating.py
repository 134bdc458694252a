"""Comparing, normalising and explaining ratings."""

from fractions import Fraction
from typing import Unpack

from attrs import evolve

from .._engine.conversion import Terms
from .._engine.dispersion import USUAL
from .._jobs.compare import Comparison, run_comparison
from .._jobs.explain import Explanation, explain_rating, explain_rule, explain_values
from .._jobs.listing import MethodList, list_methods
from .._jobs.normalise import Normalised, run_normalisation
from .._jobs.rule_set import RuleSet
from .._jobs.sweep import Sweep, run_sweep
from .._model.basis import Basis, read_rating_basis
from .._model.bearing import Bearing, optional_exponent, read_load
from .._model.bearing_types import read_type
from .._model.fields import BEARING_FIELDS, EXTRA, FIELDS
from .._model.spec import Spec
from .._quantities import units
from .._quantities.errors import Faults, InputError, at, unknown
from .._quantities.notices import unused
from .._quantities.quantity import Quantity
from .._registry.registry import origin_of
from .._rules.formula import Formula, program_for, programs
from .._rules.method import Method
from .._rules.rule import Rule
from .formulas import find_formula
from .options import Assignments, MethodChoice, RatingOptions, read_setup, with_extras
from .plugins import Plugins, installed_registry, load_registry, registry_for
from .rules import RuleChoice, read_dispersion
from .specs import SpecSource, gather, merged
from .warning import name_unused, name_unused_plugins, name_unused_setup, with_warnings


@with_warnings
def compare(
    *specs: SpecSource,
    base: Basis | str | None = None,
    methods: MethodChoice = (),
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: str = "conventional",
    unit: str | None = None,
    rules: RuleChoice = (),
    plugins: Plugins = (),
) -> Comparison:
    """Rate bearings by every method, and put all the ratings on one base.

    Each of `specs` is a path, a bundled name, a `Spec`, or bearings. `methods` are ids, groups or
    `Method` objects, and all installed ones by default. `settings` maps "METHOD.PARAMETER" to a
    value. `assume_basis` is the life to assume for ratings that state none. `rules` are the ids,
    files or objects of limit rules to apply. `plugins` are rule files, folders of them, Python
    files or plugin objects to load beside the installed ones.
    """
    found = gather(specs)
    spec, registry = merged(found), registry_for(plugins, found)
    setup = read_setup(
        found,
        registry,
        methods=methods,
        base=base,
        settings=settings,
        assume_basis=assume_basis,
        dispersion=dispersion,
        unit=unit,
        rules=rules,
    )
    name_unused_plugins(plugins, registry, name_unused_setup(setup, spec.bearings))
    return run_comparison(
        with_extras(spec.bearings, setup.extras), setup, spec.title, registry.problems
    )


@with_warnings
def sweep(
    *specs: SpecSource,
    over: str,
    start: Quantity | str | float,
    stop: Quantity | str | float,
    points: int = 25,
    plugins: Plugins = (),
    **options: Unpack[RatingOptions],
) -> Sweep:
    """Each dynamic rating as `speed`, or one field of the bearings, runs from `start` to `stop`."""
    name = (
        over.strip()
        if over.strip().startswith(EXTRA)
        else over.strip().casefold().replace("-", "_")
    )
    fields = {
        n: f for n, f in FIELDS.items() if n == "speed" or (n in BEARING_FIELDS and not f.choices)
    }
    with at("sweep"):
        if name not in fields and not name.startswith(EXTRA):
            raise InputError(unknown("field", over, [*fields, EXTRA + name]))
        ends = (fields[name].read(end) if name in fields else end for end in (start, stop))
        first, last = map(Quantity.parse, ends)
        if not 2 <= points <= 10_000 or first.to(last.unit) == last.value:
            raise InputError("give two different ends, and from 2 to 10,000 points")
    base = options.get("base")
    if name == "speed" and base is not None:
        options["base"] = Basis.parse(base).at_speed(first)
    found = gather(specs)
    spec, registry = merged(found), registry_for(plugins, found)
    setup = read_setup(found, registry, **options)
    for rule in (rule for rule in setup.rules.applied if rule.kind != "dispersion"):
        unused(f"--rule {rule.id}", "a sweep is of the methods alone")
    setup = evolve(setup, rules=RuleSet())
    run = name_unused_setup(setup, spec.bearings, claims=name == "speed")
    name_unused_plugins(plugins, registry, run)
    bearings = with_extras(spec.bearings, setup.extras)
    done = run_sweep(bearings, setup, name, (first, last), points)
    return evolve(done, title=spec.title, problems=registry.problems)


@with_warnings
def normalise(
    load: Quantity | str,
    basis: Basis | str,
    base: Basis | str,
    type: str,
    *,
    exponent: Fraction | float | str | None = None,
    dispersion: str = "conventional",
    unit: str | None = None,
    plugins: Plugins = (),
) -> Normalised:
    """Move a rating of `load` on `basis` to `base`, for a bearing of `type`.

    The load-life `exponent` is 3 for balls and 10/3 for rollers unless it is given.
    """
    faults, registry = Faults(), load_registry(plugins) if plugins else installed_registry()
    with faults.at("load"):
        force = read_load(load)
    with faults.at("from"):
        source = read_rating_basis(basis)
    with faults.at("to"):
        terms = Terms(read_rating_basis(base), read_dispersion(dispersion, registry))
    with faults.at("type"):
        bearing_type = read_type(type)
    with faults.at("exponent"):
        power = optional_exponent(exponent)
    with faults.at("unit"):
        wanted = unit and units.require(unit, units.FORCE)
    faults.raise_any()
    moved = run_normalisation(force, source, terms, power, bearing_type, wanted or force.unit)
    if source.statistic == terms.base.statistic:
        name_unused({"--dispersion": _chosen(dispersion)}, "both lives are for one share failed")
    if not any("exponent" in said for said in moved.assumptions):
        name_unused({"--exponent": exponent}, "the two lives are the same")
    name_unused_plugins(plugins, registry, [terms.dispersion.rule] if _chosen(dispersion) else [])
    return moved


def _chosen(dispersion: str) -> str | None:
    """The dispersion model, unless it is the default."""
    return None if dispersion == USUAL else dispersion


@with_warnings
def methods(
    *specs: SpecSource, base: Basis | str | None = None, plugins: Plugins = ()
) -> MethodList:
    """The installed methods and rules; and with specs, which methods apply, and why not."""
    found = gather(specs)
    registry = registry_for(plugins, found)
    setup = read_setup(found, registry, base=base)
    if not specs:
        name_unused({"--base": base}, "no spec is named")
        return list_methods(registry, None)
    plain = evolve(setup, rules=RuleSet())
    return list_methods(registry, run_comparison(merged(found).bearings, plain))


@with_warnings
def explain(
    method: Formula | str,
    spec: SpecSource | None = None,
    *,
    bearing: str | None = None,
    type: str | None = None,
    base: Basis | str | None = None,
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: str = "conventional",
    unit: str | None = None,
    plugins: Plugins = (),
) -> Explanation:
    """A formula's source, steps and limits; and with a spec, its working for one `bearing`.

    Without a spec, `settings` by symbol are worked through instead, for the case of `type`.
    """
    found = gather([] if spec is None else [spec])
    registry = registry_for(plugins, found)
    method = find_formula(method, registry)
    origin = str(origin_of(registry, method) or "")
    name_unused_plugins(plugins, registry, [method])
    if spec is None:
        if bearing is not None:
            raise InputError(f"name the spec that has the bearing {bearing!r}, after the method")
        read_setup(
            [], registry, base=base, assume_basis=assume_basis, dispersion=dispersion, unit=unit
        )
        terms = {"--base": base, "--assume-basis": assume_basis, "--unit": unit}
        name_unused(terms | {"--dispersion": _chosen(dispersion)}, "no spec is named")
        return evolve(_without_spec(method, origin, settings, type), problems=registry.problems)
    name_unused({"--type": type}, "the spec gives the bearing's type")
    if isinstance(method, Rule) and not isinstance(method, Method):
        name_unused(
            {"--base": base, "--assume-basis": assume_basis, "--unit": unit}, "it is no rating"
        )
        name_unused({"--dispersion": _chosen(dispersion)}, "it is no rating")
        given = {key.removeprefix(f"{method.id}."): v for key, v in (settings or {}).items()}
        with at(method.id):
            worked = explain_rule(method, origin, pick_bearing(merged(found), bearing), given)
        return evolve(worked, problems=registry.problems)
    if not isinstance(method, Method):
        raise InputError(f"{method.id} rates no bearing; give its inputs with --set SYMBOL=VALUE")
    setup = read_setup(
        found,
        registry,
        methods=[method],
        base=base,
        settings=settings,
        assume_basis=assume_basis,
        dispersion=dispersion,
        unit=unit,
    )
    (chosen,) = with_extras([pick_bearing(merged(found), bearing)], setup.extras)
    name_unused_setup(evolve(setup, rules=RuleSet()), [chosen], claims=False)
    return evolve(explain_rating(method, origin, chosen, setup), problems=registry.problems)


def _without_spec(
    formula: Formula, origin: str, settings: Assignments | None, type: str | None
) -> Explanation:
    with at(formula.id):
        program = program_for(formula, type)
        if not settings:
            name_unused({"--type": type}, "every case is shown unless --set gives values")
            return Explanation(formula, origin)
        values = {key.removeprefix(f"{formula.id}."): value for key, value in settings.items()}
        worked = explain_values(formula, origin, values, type)
    if len(programs(formula)) == 1 and "type" not in {v.field for v in program.inputs.values()}:
        name_unused({"--type": type}, f"{formula.id} is the same for each type")
    for name in values:
        if name not in program.inputs and name not in program.parameters:
            unused(f"--set {name}", "it is a symbol of another case")
    return worked


def pick_bearing(spec: Spec, bearing_id: str | None) -> Bearing:
    by_id = {bearing.id: bearing for bearing in spec.bearings}
    if bearing_id is None:
        if len(by_id) > 1:
            first = spec.bearings[0].id
            raise InputError(
                f"the spec has {len(by_id)} bearings; choose one, like --bearing {first}"
            )
        return spec.bearings[0]
    if bearing_id not in by_id:
        raise InputError(unknown("bearing", bearing_id, by_id))
    return by_id[bearing_id]
