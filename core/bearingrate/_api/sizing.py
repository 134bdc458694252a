"""The life of a bearing, and the bearing for a life."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Unpack

from attrs import evolve

from .._engine.batch import require_possible
from .._files.sheets.lives import read_life_unit
from .._jobs.sizing.report import LifeReport, run_lives
from .._jobs.sizing.selection import Selection, Task, run_selection
from .._jobs.sizing.wording import OPTIONS
from .._model.application import Application, Support
from .._model.basis import ISO, Basis
from .._model.bearing import Bearing, Rating
from .._model.bearing_types import USUALLY_TWO_ROWS
from .._model.fields import BEARING_FIELDS
from .._model.spec import Spec
from .._quantities import units
from .._quantities.errors import Faults, InputError, at, unknown
from .._quantities.notices import unused
from .._quantities.quantity import Quantity, read_positive
from .._registry.registry import Registry, rulebook
from .._rules.method import Method
from .conditions import Amount, Conditions, prepare, read_conditions
from .options import Assignments, MethodChoice
from .plugins import registry_for
from .specs import SpecSource, gather, merged, pick_bearing
from .warning import name_unused, with_warnings


def _placed(support: Support, found: list[Spec]) -> Bearing | None:
    with at(f"support {support.name}"):
        if isinstance(support.bearing, str):
            if not found:
                raise InputError(f"no spec has the bearing {support.bearing!r}; add specs = [...]")
            return pick_bearing(merged(found), support.bearing)
        require_possible([support.bearing] if support.bearing else [])
        return support.bearing


def _rerated(
    bearing: Bearing,
    load: Quantity | str,
    basis: Basis | str | None,
    exponent: Fraction | float | str | None,
) -> Bearing:
    """Without a `basis`, the new load is for the life that the old one was for."""
    if bearing.rating and not basis:
        basis = bearing.rating.basis
        exponent = bearing.rating.exponent if exponent is None else exponent
    return evolve(bearing, rating=Rating(load, basis or ISO, exponent))


def _named_bearings(
    application: Application, found: list[Spec], bearing: str | None, type: str | None
) -> list[Bearing]:
    """Those of the supports, or else of the specs."""
    if application.supports or found:
        name_unused({"--type": type}, "the bearings give their own types")
    if application.supports or not found:
        name_unused({"--bearing": bearing}, "there is no spec to choose from")
    if application.supports:
        bearings = [b for support in application.supports if (b := _placed(support, found))]
        if len(bearings) < len(application.supports):
            raise InputError("each support needs its bearing; add bearing = ID, or use select")
        return bearings
    if not found:
        return []
    spec = merged(found)
    return list(spec.bearings) if bearing is None else [pick_bearing(spec, bearing)]


@with_warnings
def life(
    *specs: SpecSource,
    bearing: str | None = None,
    methods: MethodChoice = (),
    type: str | None = None,
    rating: Amount = None,
    basis: Basis | str | None = None,
    exponent: Fraction | float | str | None = None,
    fields: Assignments | None = None,
    **conditions: Unpack[Conditions],
) -> LifeReport:
    """The life of the bearings of `specs`, of an application's supports, or of one bearing.

    That one is given by its `type`, `rating` and `basis`. `fields` are more fields of a bearing,
    such as `static_rating`, and override a spec's. `methods` replace the catalogue's rating.
    """
    application, named = read_conditions(conditions)
    found, said = gather([*specs, *named]), list[str]()
    given: dict[str, Any] = {name: v for name, v in (fields or {}).items() if v is not None}
    for name in given.keys() - BEARING_FIELDS.keys():
        raise InputError(unknown("field", name, BEARING_FIELDS))
    if rating is None and exponent is not None:
        raise InputError("an exponent belongs to a rating; give it with --rating, or in the spec")
    name_unused({"--basis": None if rating else basis}, "no --rating is given")
    bearings = _named_bearings(application, found, bearing, type)
    if not bearings:
        if not (type and (rating is not None or methods)):
            mend = '--type deep-groove-ball --rating "29.1 kN"'
            raise InputError(f"name a spec, or give one bearing: {mend}")
        bearings = [Bearing(id="bearing", type=type)]
        if bearings[0].type in USUALLY_TWO_ROWS and "rows" not in given:
            bearings = [evolve(bearings[0], rows=2)]
            said.append("the bearing is taken to have two rows; --rows says otherwise")
    bearings = [evolve(each, **given) for each in bearings] if given else bearings
    if rating is not None:
        if not basis:
            bases = dict.fromkeys(each.rating.basis if each.rating else ISO for each in bearings)
            said += [f"the rating is taken to be for {b}; --basis says otherwise" for b in bases]
        with at("rating"):
            bearings = [_rerated(each, rating, basis, exponent) for each in bearings]
        given["rating"] = rating
    if given:
        require_possible(bearings)
    said += dict.fromkeys(spec.note for spec in found if spec.note)
    registry = registry_for(conditions.get("plugins", ()), found)
    placed = {s.name: each for s, each in zip(application.supports, bearings, strict=False)}
    ready = prepare(application, conditions, registry, found, bearings, placed, methods, said)
    if application.supports and len(ready.methods) > 1:
        raise InputError("the supports of a shaft are rated by one method; choose one")
    report, idle = run_lives(ready.calculation, ready.bearings, ready.methods)
    for name in (name for name in given if name in idle):
        unused(OPTIONS.get(name, name), f"the {name} changes nothing here")
    return evolve(report, problems=registry.problems)


def _required_life(
    life: Amount, machine: str | None, registry: Registry
) -> tuple[Quantity, list[str]]:
    if (life is None) == (machine is None):
        raise InputError('give the life, like --life "30000 h", or else the kind of --machine')
    if machine is None:
        with at("life"):
            wanted = Quantity.parse(life or "").positive()
            if not read_life_unit(wanted.unit):
                raise InputError(f'{wanted} has no unit; write "{wanted} h", or give revolutions')
        return wanted, []
    name, lives = "-".join(machine.casefold().split()), rulebook(registry).design_lives
    hours = lives.get(name) or lives.get(name.removesuffix("s"))
    if hours is None:
        raise InputError(unknown("kind of machine", machine, lives))
    said = f"the life is the top of the {hours[0]:,} to {hours[1]:,} h usual for this machine"
    return Quantity(hours[1], "h"), [said]


def _support_to_fill(application: Application, support: str | None) -> str:
    names = [each.name for each in application.supports]
    if support and support not in names:
        raise InputError(unknown("support", support, names))
    if not support and len(names) > 1:
        raise InputError(f"choose a support, like --support {names[0]}")
    return support or (names[0] if names else "")


@with_warnings
def select(
    *specs: SpecSource,
    life: Amount = None,
    machine: str | None = None,
    min_bore: Amount = None,
    max_bore: Amount = None,
    max_outside_diameter: Amount = None,
    max_width: Amount = None,
    static_safety: float = 1.0,
    support: str | None = None,
    methods: MethodChoice | Method = (),
    **conditions: Unpack[Conditions],
) -> Selection:
    """Rank the bearings of catalogues for a `life`, or for the design life of a kind of `machine`.

    If the application has several supports, `support` names the one to choose for. One of
    `methods` rates the bearings in place of their catalogue.
    """
    application, named = read_conditions(conditions)
    sizes = {
        "min_bore": min_bore,
        "max_bore": max_bore,
        "max_outside_diameter": max_outside_diameter,
        "max_width": max_width,
    }
    faults, bounds = Faults(), {}
    for name, size in sizes.items():
        if size is not None:
            with faults.at(name):
                bounds[name] = read_positive(size, units.LENGTH)
    if not 0 <= static_safety < 1e6:
        faults.add("give a factor of zero or more", "static_safety")
    with faults.at():
        support = _support_to_fill(application, support)
    faults.raise_any()
    others = gather(named)
    catalogues = gather(specs) or others
    found: Sequence[Spec] = [*catalogues, *(evolve(other, bearings=()) for other in others)]
    spec, registry = merged(catalogues), registry_for(conditions.get("plugins", ()), found)
    wanted, said = _required_life(life, machine, registry)
    if Basis("life", wanted).in_hours and not (application.speed or application.duty):
        raise InputError('a life in hours needs the speed; add one, like --speed "600 rpm"')
    placed = {s.name: b for s in application.supports if (b := _placed(s, others or catalogues))}
    choice = [methods] if isinstance(methods, Method) else methods
    ready = prepare(application, conditions, registry, found, spec.bearings, placed, choice)
    if len(ready.methods) > 1:
        raise InputError("a selection is by one method; choose one")
    task = Task(wanted, bounds, static_safety, ready.methods[0], support or "")
    selection = run_selection(ready.bearings, ready.calculation, task)
    said += filter(None, [*selection.assumptions, spec.note])
    return evolve(selection, assumptions=tuple(said), problems=registry.problems)
