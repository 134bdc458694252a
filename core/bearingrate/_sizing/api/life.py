"""The life of a bearing, or the rating, load and reliability for a life."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

from attrs import evolve

from bearingrate._kernel.engine.batch import require_possible
from bearingrate._kernel.model.basis import ISO, Basis
from bearingrate._kernel.model.bearing import Bearing, Rating
from bearingrate._kernel.model.bearing_types import USUALLY_TWO_ROWS
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.model.input_options import flag_for_field
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.quantities.notices import warn_unused
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.declaration import as_tuple
from bearingrate._run.options import Assignments, MethodChoice
from bearingrate._run.plugins import registry_for
from bearingrate._run.rules import RuleChoice
from bearingrate._run.specs import SpecSource, merge_specs, pick_bearing, read_specs
from bearingrate._run.warnings import name_unused, with_warnings
from bearingrate._sizing.calculation.application import BOUNDS, Application, Support
from bearingrate._sizing.calculation.duty import has_loads, steps_of
from bearingrate._sizing.calculation.models import side_by_side
from bearingrate._sizing.calculation.prepared import Question
from bearingrate._sizing.calculation.report import LifeReport

from .conditions import (
    Amount,
    Conditions,
    name_unused_conditions,
    prepare_calculations,
    read_conditions,
)
from .goals import read_goal

_ONE_BEARING = '--type deep-groove-ball --rating "29.1 kN"'
_UNTYPED = {"ball bearing": "deep-groove-ball", "roller bearing": "cylindrical-roller"}


def placed_in(support: Support, found: list[Spec]) -> Bearing | None:
    with at(f"support {support.name}"):
        if isinstance(support.bearing, str):
            if not found:
                raise InputError(f"no spec has the bearing {support.bearing!r}; add specs = [...]")
            return pick_bearing(merge_specs(found), support.bearing)
        require_possible([support.bearing] if support.bearing else [])
        return support.bearing


class _Stated(NamedTuple):
    """What the options say of a bearing."""

    type: str | None
    rating: Amount
    basis: Basis | str | None
    exponent: Fraction | float | str | None
    fields: dict[str, Any]

    def new(self, name: str, type: str, said: list[str]) -> Bearing:
        bearing = Bearing(id=name, type=type)
        if bearing.type not in USUALLY_TWO_ROWS or "rows" in self.fields:
            return bearing
        said.append(f"the {name} is taken to have two rows; --rows says otherwise")
        return evolve(bearing, rows=2)

    def rated(self, bearing: Bearing, load: Quantity | str) -> Bearing:
        """Without a `basis`, the new load is for the life that the old one was for."""
        basis, exponent = self.basis, self.exponent
        if bearing.rating and not basis:
            basis = bearing.rating.basis
            exponent = bearing.rating.exponent if exponent is None else exponent
        with at("rating"):
            return evolve(bearing, rating=Rating(load, basis or ISO, exponent))


def _of_supports(
    application: Application, found: list[Spec], stated: _Stated, said: list[str]
) -> list[Bearing]:
    bearings, by_option = [], False
    for support in application.supports:
        if not (bearing := placed_in(support, found)):
            if not (type := support.type or stated.type):
                mend = "add bearing = ID; or its type, for the rating that --life needs"
                raise InputError(f"it has no bearing; {mend}").within(f"support {support.name}")
            bearing, by_option = stated.new("bearing", type, said), by_option or not support.type
        keys = (*BOUNDS, *(["type"] if support.bearing else []))
        for key in (key for key in keys if getattr(support, key)):
            warn_unused(f"the {key} of support {support.name}", "no bearing is being chosen for it")
        bearings.append(bearing)
    name_unused({"--type": None if by_option else stated.type}, "the bearings give their own types")
    return bearings


def _bearings(
    application: Application,
    found: list[Spec],
    name: str | None,
    stated: _Stated,
    asked: bool,
    said: list[str],
) -> list[Bearing]:
    """Those of the supports, or else of the specs, or else the one that the options describe."""
    if application.supports or not found:
        name_unused({"--bearing": name}, "there is no spec to choose from")
    if application.supports:
        return _of_supports(application, found, stated, said)
    if found:
        name_unused({"--type": stated.type}, "the bearings give their own types")
        spec = merge_specs(found)
        return list(spec.bearings) if name is None else [pick_bearing(spec, name)]
    if stated.type:
        return [stated.new("bearing", stated.type, said)]
    steps = steps_of(application)
    if not asked or stated.rating or stated.fields or steps.axial.any() or steps.moment.any():
        raise InputError(f"name a spec, or give one bearing with its type: {_ONE_BEARING}")
    said.append("no --type is given, so the answer is for radial ball and for roller bearings")
    return [stated.new(name, type, said) for name, type in _UNTYPED.items()]


def _as_stated(bearings: list[Bearing], stated: _Stated, said: list[str]) -> list[Bearing]:
    if stated.fields:
        bearings = [evolve(each, **stated.fields) for each in bearings]
    if stated.rating is not None:
        if not stated.basis:
            bases = dict.fromkeys(each.rating.basis if each.rating else ISO for each in bearings)
            said += [f"the rating is taken to be for {b}; --basis says otherwise" for b in bases]
        bearings = [stated.rated(each, stated.rating) for each in bearings]
    if stated.fields or stated.rating is not None:
        require_possible(bearings)
    return bearings


def _with_preload(application: Application, fields: dict[str, Any]) -> Application:
    """The preload among the `fields` overrides the application's.

    Between two opposed supports it is the shaft's, and is then taken out of the fields.
    """
    if not {"forward", "backward"} <= {support.takes for support in application.supports}:
        return application if application.supports else evolve(application, preload=None)
    with at("preload"):
        preload = BEARING_FIELDS["preload"].read(fields.pop("preload"))
    return evolve(application, preload=preload if preload.value else None)


def _question(
    application: Application, bearings: Sequence[Bearing], goal: Quantity | None, by_method: bool
) -> Question:
    """With no rating to find a life from, or no turning to end one, it is a static check."""
    unrated = [] if by_method else [each for each in bearings if not each.rating]
    if goal:
        if unrated and not (application.supports or has_loads(application)):
            raise InputError("give a load, for the rating that it needs; or a rating, for its load")
        return Question(goal, finds_load=True)
    if not any(each.static_rating for each in unrated):
        if len(bearings) == len(unrated) == 1:
            raise InputError(
                "there is no rating; give --rating for a life, --life for the rating that it "
                "needs, or --static-rating for a static check"
            )
        return Question()
    return Question(
        static=len(unrated) == len(bearings) or steps_of(application).motion.pace.n == 0
    )


@with_warnings
def life(
    *specs: SpecSource,
    bearing: str | None = None,
    methods: MethodChoice = (),
    models: RuleChoice = (),
    type: str | None = None,
    rating: Amount = None,
    basis: Basis | str | None = None,
    exponent: Fraction | float | str | None = None,
    fields: Assignments | None = None,
    life: Amount = None,
    machine: str | None = None,
    explain: bool = False,
    **conditions: Unpack[Conditions],
) -> LifeReport:
    """The life of the bearings of `specs`, of an application's supports, or of one bearing.

    That one is given by its `type`, `rating` and `basis`. `fields` are more fields of a bearing,
    such as `static_rating`, and override a spec's. `methods` replace the catalogue's rating,
    and `models` are the life rules to use; each bearing gets a life by each of both.

    For a `life`, or the design life of a kind of `machine`, it also finds the rating required, the
    greatest load and the reliability; the rating or the load may then be left out. With `explain`,
    the result shows its working in every format, as it always does in HTML.
    """
    application, named = read_conditions(conditions)
    found, methods = read_specs([*specs, *named]), as_tuple(methods)
    registry = registry_for(conditions.get("plugins", ()), found)
    goal, said = read_goal(life, machine, registry)
    given: dict[str, Any] = {name: v for name, v in (fields or {}).items() if v is not None}
    for name in given.keys() - BEARING_FIELDS.keys():
        raise InputError(unknown_name_text("field", name, BEARING_FIELDS))
    if "preload" in given:
        application = _with_preload(application, given)
    stated = _Stated(type, rating, basis, exponent, given)
    bearings = _bearings(application, found, bearing, stated, goal is not None, said)
    bearings = _as_stated(bearings, stated, said)
    question = _question(application, bearings, goal, bool(methods))
    names = [each.name for each in application.supports] or [each.id for each in bearings]
    to_find = [bool(goal and not methods and not each.rating) for each in bearings]
    if any(to_find):
        probe = Quantity(1, application.force_unit or "N")
        bearings = [
            stated.rated(b, probe) if no else b for b, no in zip(bearings, to_find, strict=True)
        ]
    elif rating is None:
        if exponent is not None:
            raise InputError(
                "an exponent belongs to a rating; give it with --rating, or in the spec"
            )
        name_unused({"--basis": basis}, "no --rating is given")
    said += dict.fromkeys(spec.note for spec in found if spec.note)
    placed = dict(zip(names, bearings, strict=True)) if application.supports else {}
    ready = prepare_calculations(
        application, conditions, registry, found, bearings, placed, methods, models, question, said
    )
    if application.supports and len(ready[0].methods) > 1:
        raise InputError("the supports of a shaft are rated by one method; choose one")
    unrated = frozenset(name for name, no in zip(names, to_find, strict=True) if no)
    report, unused_inputs = side_by_side(ready, unrated)
    for name in (*given, *(["rating"] if rating else [])):
        if name in unused_inputs:
            warn_unused(flag_for_field(name), f"the {name} changes nothing here")
    name_unused_conditions(unused_inputs)
    return evolve(report, problems=registry.problems, explained=explain)
