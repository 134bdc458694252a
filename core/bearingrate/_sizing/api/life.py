"""The public function `life`: a bearing's life, or the rating, load and reliability for a life.

This module works out which bearings the user means, and what is asked about them. `conditions.py`
prepares the calculation, `calculation/models.py` runs it, and `views/life.py` shows the report.
Functions that take a list of `assumptions` add to it what they assume.
"""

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
from bearingrate._run.warnings import warn_of_unused_options, with_warnings
from bearingrate._sizing.calculation.application import BOUNDS, Application, Support
from bearingrate._sizing.calculation.duty import has_loads, steps_of
from bearingrate._sizing.calculation.models import merged_life_report
from bearingrate._sizing.calculation.prepared import Question
from bearingrate._sizing.calculation.report import LifeReport

from .conditions import (
    Amount,
    Conditions,
    prepare_calculations,
    read_conditions,
    warn_of_unused_conditions,
)
from .goals import read_goal

_EXAMPLE_OPTIONS = '--type deep-groove-ball --rating "29.1 kN"'
# The bearings that are calculated if the user gives no type: the type for each name.
_GENERIC_BEARINGS = {"ball bearing": "deep-groove-ball", "roller bearing": "cylindrical-roller"}


def bearing_in_support(support: Support, specs: list[Spec]) -> Bearing | None:
    """Return the bearing that a support names in the specs or describes itself; or None."""
    with at(f"support {support.name}"):
        if isinstance(support.bearing, str):
            if not specs:
                raise InputError(f"no spec has the bearing {support.bearing!r}; add specs = [...]")
            return pick_bearing(merge_specs(specs), support.bearing)
        require_possible([support.bearing] if support.bearing else [])
        return support.bearing


class _BearingArguments(NamedTuple):
    """The arguments of `life` that describe a bearing, or override what a spec says of it."""

    type: str | None
    rating: Amount
    basis: Basis | str | None
    exponent: Fraction | float | str | None
    fields: dict[str, Any]

    def new_bearing(self, name: str, type: str, assumptions: list[str]) -> Bearing:
        """Return a bearing of a type, with two rows if that is usual and no rows are given."""
        bearing = Bearing(id=name, type=type)
        if bearing.type not in USUALLY_TWO_ROWS or "rows" in self.fields:
            return bearing
        assumptions.append(f"the {name} is taken to have two rows; --rows says otherwise")
        return evolve(bearing, rows=2)

    def with_rating(self, bearing: Bearing, load: Quantity | str) -> Bearing:
        """Return the bearing with `load` as its rating.

        Without a `basis`, the new rating keeps the life basis of the old one, or else has ISO's.
        """
        basis, exponent = self.basis, self.exponent
        if bearing.rating and not basis:
            basis = bearing.rating.basis
            exponent = bearing.rating.exponent if exponent is None else exponent
        with at("rating"):
            return evolve(bearing, rating=Rating(load, basis or ISO, exponent))


def _bearings_of_supports(
    application: Application,
    specs: list[Spec],
    arguments: _BearingArguments,
    assumptions: list[str],
) -> list[Bearing]:
    """Return the bearing of each support. A support that has only a type gets a bare bearing."""
    bearings = []
    uses_type_option = False
    for support in application.supports:
        bearing = bearing_in_support(support, specs)
        if not bearing:
            bearing_type = support.type or arguments.type
            if not bearing_type:
                advice = "add bearing = ID; or its type, for the rating that --life needs"
                raise InputError(f"it has no bearing; {advice}").within(f"support {support.name}")
            bearing = arguments.new_bearing("bearing", bearing_type, assumptions)
            if not support.type:
                uses_type_option = True
        keys_for_select = [*BOUNDS, "type"] if support.bearing else [*BOUNDS]
        for key in keys_for_select:
            if getattr(support, key):
                what = f"the {key} of support {support.name}"
                warn_unused(what, "no bearing is being chosen for it")
        bearings.append(bearing)
    if not uses_type_option:
        warn_of_unused_options({"--type": arguments.type}, "the bearings give their own types")
    return bearings


def _choose_bearings(
    application: Application,
    specs: list[Spec],
    *,
    bearing_id: str | None,
    arguments: _BearingArguments,
    has_goal: bool,
    assumptions: list[str],
) -> list[Bearing]:
    """Return the bearings of the supports, or else of the specs, or else of the arguments.

    If there is only a goal and a radial load, return a generic ball bearing and roller bearing.
    """
    if application.supports or not specs:
        warn_of_unused_options({"--bearing": bearing_id}, "there is no spec to choose from")
    if application.supports:
        return _bearings_of_supports(application, specs, arguments, assumptions)
    if specs:
        warn_of_unused_options({"--type": arguments.type}, "the bearings give their own types")
        spec = merge_specs(specs)
        return list(spec.bearings) if bearing_id is None else [pick_bearing(spec, bearing_id)]
    if arguments.type:
        return [arguments.new_bearing("bearing", arguments.type, assumptions)]
    steps = steps_of(application)
    needs_type = arguments.rating or arguments.fields or steps.axial.any() or steps.moment.any()
    if needs_type or not has_goal:
        raise InputError(f"name a spec, or give one bearing with its type: {_EXAMPLE_OPTIONS}")
    assumptions.append(
        "no --type is given, so the answer is for radial ball and for roller bearings"
    )
    return [
        arguments.new_bearing(name, type, assumptions) for name, type in _GENERIC_BEARINGS.items()
    ]


def _apply_arguments(
    bearings: list[Bearing], arguments: _BearingArguments, assumptions: list[str]
) -> list[Bearing]:
    """Return the bearings with the fields and the rating that the arguments give."""
    if arguments.fields:
        bearings = [evolve(bearing, **arguments.fields) for bearing in bearings]
    if arguments.rating is not None:
        if not arguments.basis:
            bases = dict.fromkeys(
                bearing.rating.basis if bearing.rating else ISO for bearing in bearings
            )
            assumptions += [
                f"the rating is taken to be for {basis}; --basis says otherwise" for basis in bases
            ]
        bearings = [arguments.with_rating(bearing, arguments.rating) for bearing in bearings]
    if arguments.fields or arguments.rating is not None:
        require_possible(bearings)
    return bearings


def _with_preload(application: Application, fields: dict[str, Any]) -> Application:
    """Return the application, changed for a preload that is given in `fields`.

    With no supports, the application's own preload is dropped, as the bearing's field replaces it.
    Between two opposed supports the preload belongs to the shaft: it is then moved into the
    application, and removed from `fields`. On any other shaft nothing changes.
    """
    if not application.supports:
        return evolve(application, preload=None)
    thrust_directions = {support.takes for support in application.supports}
    if not {"forward", "backward"} <= thrust_directions:
        return application
    with at("preload"):
        preload = BEARING_FIELDS["preload"].read(fields.pop("preload"))
    return evolve(application, preload=preload if preload.value else None)


def _choose_question(
    application: Application, bearings: Sequence[Bearing], goal: Quantity | None, has_method: bool
) -> Question:
    """Return what to calculate: the answers for a goal, a life, or only a static check.

    It is a static check if a bearing has only a static rating, and either no bearing has a dynamic
    rating or nothing turns.
    """
    unrated = [] if has_method else [bearing for bearing in bearings if not bearing.rating]
    if goal:
        if unrated and not (application.supports or has_loads(application)):
            raise InputError("give a load, for the rating that it needs; or a rating, for its load")
        return Question(goal, finds_load=True)
    if not any(bearing.static_rating for bearing in unrated):
        if len(bearings) == len(unrated) == 1:
            raise InputError(
                "there is no rating; give --rating for a life, --life for the rating that it "
                "needs, or --static-rating for a static check"
            )
        return Question()
    return Question(
        static=len(unrated) == len(bearings) or steps_of(application).motion.life_units.n == 0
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

    `bearing` is the id of one bearing of the specs. With no spec, describe a bearing by its `type`,
    its `rating`, the life `basis` of that rating and, if needed, its load-life `exponent`. `fields`
    are more fields of a bearing, such as `static_rating`, and override a spec's. `methods` replace
    the catalogue's rating, and `models` are the life rules to use. Each bearing gets a life for
    every combination of a method and a model.

    For a `life`, or the design life of a kind of `machine`, it also finds the rating required, the
    greatest load and the reliability; the rating or the load may then be left out. With `explain`,
    the result shows its working in every format, as it always does in HTML.
    """
    application, application_specs = read_conditions(conditions)
    loaded_specs = read_specs([*specs, *application_specs])
    methods = as_tuple(methods)
    registry = registry_for(conditions.get("plugins", ()), loaded_specs)
    goal, assumptions = read_goal(life, machine, registry)
    given_fields: dict[str, Any] = {
        name: value for name, value in (fields or {}).items() if value is not None
    }
    if unknown_fields := given_fields.keys() - BEARING_FIELDS.keys():
        raise InputError(unknown_name_text("field", unknown_fields.pop(), BEARING_FIELDS))
    if "preload" in given_fields:
        application = _with_preload(application, given_fields)

    arguments = _BearingArguments(type, rating, basis, exponent, given_fields)
    bearings = _choose_bearings(
        application,
        loaded_specs,
        bearing_id=bearing,
        arguments=arguments,
        has_goal=goal is not None,
        assumptions=assumptions,
    )
    bearings = _apply_arguments(bearings, arguments, assumptions)
    question = _choose_question(application, bearings, goal, has_method=bool(methods))
    names = [each.name for each in application.supports] or [each.id for each in bearings]
    needs_rating = [bool(goal and not methods and not each.rating) for each in bearings]
    if any(needs_rating):
        # The calculation needs some rating to start from, and then finds the required one.
        placeholder = Quantity(1, application.force_unit or "N")
        bearings = [
            arguments.with_rating(each, placeholder) if is_unrated else each
            for each, is_unrated in zip(bearings, needs_rating, strict=True)
        ]
    elif rating is None:
        if exponent is not None:
            raise InputError(
                "an exponent belongs to a rating; give it with --rating, or in the spec"
            )
        warn_of_unused_options({"--basis": basis}, "no --rating is given")
    assumptions += dict.fromkeys(spec.note for spec in loaded_specs if spec.note)
    placed = dict(zip(names, bearings, strict=True)) if application.supports else {}
    runs = prepare_calculations(
        application,
        conditions,
        registry,
        specs=loaded_specs,
        bearings=bearings,
        placed=placed,
        methods=methods,
        models=models,
        question=question,
        assumptions=assumptions,
    )
    if application.supports and len(runs[0].methods) > 1:
        raise InputError("the supports of a shaft are rated by one method; choose one")
    unrated = frozenset(
        name for name, is_unrated in zip(names, needs_rating, strict=True) if is_unrated
    )
    report, unused_inputs = merged_life_report(runs, unrated)
    given_names = [*given_fields, "rating"] if rating else [*given_fields]
    for name in given_names:
        if name in unused_inputs:
            warn_unused(flag_for_field(name), f"the {name} changes nothing here")
    warn_of_unused_conditions(unused_inputs)
    return evolve(report, problems=registry.problems, explained=explain)
