"""Comparing, normalising and explaining ratings."""

from fractions import Fraction
from typing import Unpack

from attrs import evolve

from .._jobs.compare import Comparison, run_comparison
from .._jobs.explain import Explanation, explain_rating, explain_values
from .._jobs.listing import MethodList, list_methods
from .._jobs.normalise import Normalised, run_normalisation
from .._jobs.sweep import Sweep, run_sweep
from .._model import units
from .._model.basis import Basis, read_rating_basis
from .._model.bearing import Bearing, optional_exponent, read_load
from .._model.bearing_types import read_type
from .._model.dispersion import Dispersion
from .._model.errors import Faults, InputError, at, unknown
from .._model.fields import BEARING_FIELDS, FIELDS
from .._model.formula import Formula
from .._model.method import Method
from .._model.quantity import Quantity
from .._model.spec import Spec
from .formulas import find_formula
from .options import Assignments, MethodChoice, RatingOptions, read_setup, read_terms
from .plugins import Plugins, registry_for
from .specs import SpecSource, gather, merged


def compare(
    *specs: SpecSource,
    base: Basis | str | None = None,
    methods: MethodChoice = (),
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: Dispersion | str = "conventional",
    unit: str | None = None,
    plugins: Plugins = (),
) -> Comparison:
    """Rate bearings by every method, and put all the ratings on one base.

    Each of `specs` is a path, a bundled name, a `Spec`, or bearings. `methods` are ids, groups or
    `Method` objects, and all installed ones by default. `settings` maps "METHOD.PARAMETER" to a
    value. `assume_basis` is the life to assume for ratings that state none. `plugins` are method
    files, folders of them, Python files or plugin objects to load beside the installed ones.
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
    )
    return run_comparison(spec.bearings, setup, spec.title, registry.problems)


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
    name = over.strip().casefold().replace("-", "_")
    fields = {
        n: f for n, f in FIELDS.items() if n == "speed" or (n in BEARING_FIELDS and not f.choices)
    }
    with at("sweep"):
        if name not in fields:
            raise InputError(unknown("field", over, fields))
        first, last = (Quantity.parse(fields[name].read(end)) for end in (start, stop))
        if not 2 <= points <= 10_000 or first.to(last.unit) == last.value:
            raise InputError("give two different ends, and from 2 to 10,000 points")
    base = options.get("base")
    if name == "speed" and base is not None:
        options["base"] = Basis.parse(base).at_speed(first)
    found = gather(specs)
    spec, registry = merged(found), registry_for(plugins, found)
    done = run_sweep(
        spec.bearings, read_setup(found, registry, **options), name, (first, last), points
    )
    return evolve(done, title=spec.title, problems=registry.problems)


def normalise(
    load: Quantity | str,
    basis: Basis | str,
    base: Basis | str,
    type: str,
    *,
    exponent: Fraction | float | str | None = None,
    dispersion: Dispersion | str = "conventional",
    unit: str | None = None,
) -> Normalised:
    """Move a rating of `load` on `basis` to `base`, for a bearing of `type`.

    The load-life `exponent` is 3 for balls and 10/3 for rollers unless it is given.
    """
    faults = Faults()
    with faults.at("load"):
        force = read_load(load)
    with faults.at("from"):
        source = read_rating_basis(basis)
    with faults.at("to"):
        terms = read_terms(read_rating_basis(base), dispersion, None)
    with faults.at("type"):
        bearing_type = read_type(type)
    with faults.at("exponent"):
        power = optional_exponent(exponent)
    with faults.at("unit"):
        wanted = unit and units.require(unit, units.FORCE)
    faults.raise_any()
    return run_normalisation(force, source, terms, power, bearing_type, wanted or force.unit)


def methods(
    *specs: SpecSource, base: Basis | str | None = None, plugins: Plugins = ()
) -> MethodList:
    """The installed methods; and with specs, which apply to those bearings, and why not."""
    found = gather(specs)
    registry = registry_for(plugins, found)
    if not specs:
        return list_methods(registry, None)
    setup = read_setup(found, registry, base=base)
    return list_methods(registry, run_comparison(merged(found).bearings, setup))


def explain(
    method: Formula | str,
    spec: SpecSource | None = None,
    *,
    bearing: str | None = None,
    type: str | None = None,
    base: Basis | str | None = None,
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: Dispersion | str = "conventional",
    unit: str | None = None,
    plugins: Plugins = (),
) -> Explanation:
    """A formula's source, steps and limits; and with a spec, its working for one `bearing`.

    Without a spec, `settings` by symbol are worked through instead, for the case of `type`.
    """
    found = gather([] if spec is None else [spec])
    registry = registry_for(plugins, found)
    method = find_formula(method, registry)
    origin = str(registry.origins[method.id]) if registry.methods.get(method.id) is method else ""
    if spec is None and settings:
        values = {key.removeprefix(f"{method.id}."): value for key, value in settings.items()}
        with at(method.id):
            return explain_values(method, origin, values, type)
    if spec is None:
        if bearing is not None:
            raise InputError(f"name the spec that has the bearing {bearing!r}, after the method")
        return Explanation(method, origin, problems=registry.problems)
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
    explanation = explain_rating(method, origin, pick_bearing(merged(found), bearing), setup)
    return evolve(explanation, problems=registry.problems)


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
