"""`Calculation`: an application, made ready for whichever bearings are put in it.

`_sizing/api` builds one for each life rule. It does once the work that needs no bearing: the duty
steps, the statics of the shaft, and the reliability factor a1. `goal` and `ranking` then ask it for
the chain, or for the lives, of each batch of bearings (see `chain` for these words).
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine import assumptions
from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.engine.evaluation import refuse_errors
from bearingrate._kernel.engine.flags import Flag, flags_for
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.bearing_types import THRUST
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import format_exactly, format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.named_steps import TABULATED
from bearingrate._kernel.rules.rule import RESULT, Rule, place_of
from bearingrate._run.setup import Setup

from .account import conditions_given, fields_given
from .application import Application
from .chain import Chain
from .conditions import AS_GIVEN, STRESS_ONLY, DutyColumns, Multipliers, any_reads, rules_at_work
from .distribution import has_element_loads
from .duty import SIGN_IGNORED, has_loads, on_one_bearing, steps_of, with_loads
from .estimate import Estimates, GeometryEstimate
from .life import CommonResults, Life, LifeWithNotes, lives_of
from .life_units import WHOLE_YEAR, LifeUnits, measure_of
from .raters import rater_for
from .shaft import Shaft
from .shaft_formulas import RUNNING_CLEARANCE
from .totals import modified_life
from .worksheet import FormulaLog

_AT_REST = "At rest there is no life in hours; judge by the static safety"
_SIGNS_COUNT = (
    "loads, moment and tilt have their signs; reversing one load reverses the sense of a moment"
)


def require_life_rules(setup: Setup) -> None:
    """Raise InputError if no rule gives the equivalent load, or none gives the life."""
    places = {place_of(rule) for rule in (*setup.rules.applied, *setup.rules.defaults)}
    lacking = [
        place.replace("-", " ") for place in ("equivalent-load", "life") if place not in places
    ]
    if lacking:
        raise InputError(
            f"no rule gives the {' or the '.join(lacking)}, as the plugin 'life' is switched off "
            "or did not load; take it out of BEARINGRATE_DISABLE, or apply your own with --rule"
        )


def reliability_factor_results(setup: Setup, reliability: float) -> CommonResults:
    """Return the factor a1 for a reliability in per cent, with its rule, flags and assumptions.

    A fitted dispersion model may not give exactly 1 at 90 %. Its own value is then used. If the
    model has the step `TABULATED`, that step gives a1.
    """
    dispersion = setup.terms.dispersion
    statistic = f"L{format_exactly(round(100 - reliability, 9))}"
    no_factor = CommonResults(a1=1.0, rules=(), flags=(), assumptions=())
    if statistic == "L10" and dispersion.name == DEFAULT_DISPERSION:
        return no_factor
    a1, trace = dispersion.over_l10(statistic), dispersion.at(reliability)
    if statistic == "L10":
        a1 = float(trace[RESULT])
        if math.isclose(a1, 1):
            return no_factor
        assumption = (
            f"the {dispersion.name} dispersion puts the life at 90 % at {format_number(a1)} "
            "times L10"
        )
    else:
        assumption = dispersion.assumption(statistic, "L10")
    if TABULATED in trace.program.lines:
        a1 = float(trace[TABULATED])
    texts = (assumption, *assumptions.of_remarks(trace, 0, {}))
    flags = flags_for(trace, 0, dispersion.rule.id)
    return CommonResults(a1, rules=(dispersion.rule,), flags=flags, assumptions=texts)


def chain_for(
    batch: Batch,
    conditions: DutyColumns,
    setup: Setup,
    method: Method | None,
    multipliers: Multipliers = AS_GIVEN,
) -> Chain:
    """Return the chain for a batch. Raise InputError if the viscosity rule refuses the oil."""
    rater = rater_for(batch, setup, conditions, method, multipliers.rating)
    chain = Chain(batch, conditions, setup, rater, multipliers)
    if "viscosity" in chain.rules:
        oil = next(chain.blocks()).link("viscosity")
        if oil:
            refuse_errors(oil.trace, oil.rule.id)
    return chain


def _with_estimate(life: Life, estimate: GeometryEstimate, other_lives: Sequence[float]) -> Life:
    """Return the life marked as estimated, with the range that the other geometries give."""
    band: dict[str, Any] = {}
    if revolutions := life.modified_revolutions:
        lives = [revolutions, *filter(math.isfinite, other_lives)]
        for name, end in {"least": min(lives), "most": max(lives)}.items():
            band[f"{name}_revolutions"] = end
            band[f"{name}_hours"] = life.modified_hours and life.modified_hours * end / revolutions
    texts = (*estimate.assumptions, *life.assumptions)
    return evolve(life, estimated=tuple(estimate.best), assumptions=texts, **band)


class Question(NamedTuple):
    """What the user asks about an application."""

    # The life that is wanted, if any.
    life: Quantity | None = None
    # Whether only a static check is wanted.
    static: bool = False
    # Whether the application may have no load. The greatest load is then the answer.
    finds_load: bool = False


class Calculation:
    """An application with its rules and its question, ready to give the lives of any bearings.

    On a shaft, `placed` has the bearing of each support that is not being chosen.
    """

    def __init__(
        self,
        application: Application,
        setup: Setup,
        placed: Mapping[str, Batch],
        question: Question,
        more_assumptions: Sequence[str] = (),
    ) -> None:
        require_life_rules(setup)
        # The internal geometry that has been estimated for the bearings.
        self.estimates = Estimates()
        self.application, self.setup, self.placed = application, setup, placed
        self.question, self.steps, self.shaft = question, steps_of(application), None
        if application.supports:
            self.shaft = Shaft(application, self.steps, setup.unit, question.static)
            self.conditions = self.shaft.conditions
        else:
            self.conditions = on_one_bearing(application, self.steps, question.static)
        # With no load, a pure load of 1 N is used, for the search to multiply.
        self.unloaded = not (self.shaft or has_loads(application))
        if self.unloaded and not question.finds_load:
            raise InputError('there is no load; give one, like --radial "2.5 kN"')
        life_units, use_assumptions = self._life_units()
        # The life that is asked for, in revolutions, or NaN.
        self.goal = life_units.revolutions(question.life) if question.life else math.nan
        common_results = reliability_factor_results(
            setup, 90 if question.static else application.reliability
        )
        log = self.shaft.log if self.shaft else FormulaLog(setup.unit)
        step_assumptions = list(self.steps.assumptions)
        is_signed = SIGN_IGNORED in step_assumptions or (self.steps.axial < 0).any()
        if is_signed and self.steps.moment_or_tilt and self.reads("signed_moment"):
            step_assumptions = [
                *(text for text in step_assumptions if text != SIGN_IGNORED),
                _SIGNS_COUNT,
            ]
        texts = (
            *log.assumptions,
            *step_assumptions,
            *use_assumptions,
            *more_assumptions,
            *common_results.assumptions,
        )
        flags = (*self._duty_flags(), *log.flags, *common_results.flags)
        # What every life of this application has in common.
        self.common_results = common_results._replace(
            flags=flags, assumptions=texts, life_units=life_units
        )

    def _life_units(self) -> tuple[LifeUnits, list[str]]:
        """Return the rates that convert lives, and any assumption about the hours in a year."""
        life_units, life = self.steps.motion.life_units, self.question.life
        if life and measure_of(life) == "years" and math.isnan(life_units.use):
            text = f"a year is {WHOLE_YEAR:,.0f} h of running; --hours-per-year says otherwise"
            return life_units._replace(use=WHOLE_YEAR), [text]
        return life_units, []

    def _duty_flags(self) -> Iterator[Flag]:
        """Yield the warnings for shares that do not total 100 %, and for a bearing at rest."""
        duty = self.application.duty
        if duty and duty.share_total is not None and abs(duty.share_total - 100) > 1:
            total = format_number(duty.share_total)
            statement = f"The shares of the duty cycle total {total} %, and are scaled to 100 %"
            yield Flag("duty-shares", "warning", "outside", statement)
        if self.conditions.at_rest and not self.question.static:
            yield Flag("no-speed", "warning", "outside", _AT_REST)

    def reads(self, field: str) -> bool:
        """Return whether a life rule that the user applies has this field as an input."""
        models = [rule for rule in self.setup.rules.applied if rule.kind == "life"]
        return any(any_reads([rule], name, field) for rule in models for name in rule.types)

    def has_element_loads(self, bearing_type: str) -> bool:
        """Return whether a rule finds the load on each element of this type of bearing."""
        rules = rules_at_work(self.setup.rules, self.conditions, bearing_type)
        return STRESS_ONLY in rules or has_element_loads(rules.get("life"), bearing_type)

    def rules_in_use(self, types: Iterable[str]) -> list[Rule]:
        """Return the rules whose results are used, for each of these bearing types in turn."""
        return [rule for name in types for rule in self._in_use(name)]

    def _in_use(self, bearing_type: str) -> Iterator[Rule]:
        """Return the rules that apply to a type, without those whose results nothing reads."""
        rules = rules_at_work(self.setup.rules, self.conditions, bearing_type)
        unused_places = set()
        if not (self.shaft and self.shaft.has_pair):
            unused_places.add("induced-thrust")
        if self.has_element_loads(bearing_type):
            # The life rule does not need the equivalent load, but an earlier factor may. So does
            # a method that has a life law of its own.
            earlier = [rule for rule in rules.values() if rule.scales not in (None, "life")]
            has_own_law = any(method.basis.kind == "any" for method in self.setup.methods)
            if not (has_own_law or any_reads(earlier, bearing_type, "equivalent_load")):
                unused_places.add("equivalent-load")
        return (rule for place, rule in rules.items() if place not in unused_places)

    def with_placed(self, placed: Mapping[str, Batch]) -> "Calculation":
        """Return a copy that has these bearings in the supports."""
        other = copy(self)
        other.placed = placed
        return other

    def chain(
        self,
        batch: Batch,
        method: Method | None,
        support: str = "",
        multipliers: Multipliers = AS_GIVEN,
    ) -> Chain:
        """Return the chain for a batch of bearings, rated by a method or by their catalogue.

        On a shaft the bearings go in `support`, and also in any other support that has none.
        """
        if self.unloaded:
            load, zero = self.steps.factor, 0 * self.steps.factor
            loads = (zero, load) if batch.type in THRUST else (load, zero)
            return chain_for(
                batch, with_loads(self.conditions, *loads), self.setup, method, multipliers
            )
        if not self.shaft:
            return chain_for(batch, self.conditions, self.setup, method, multipliers)

        def chain_of(bearings: Batch, conditions: DutyColumns) -> Chain:
            # Supports with other bearings get only the multiplier on the loads.
            applied = multipliers if bearings is batch else Multipliers(load=multipliers.load)
            return chain_for(bearings, conditions, self.setup, method, applied)

        names = (other.name for other in self.application.supports)
        placed = {name: self.placed.get(name, batch) for name in names} | {support: batch}
        chain = self.shaft.chain(support, placed, chain_of)
        for run in self.clearance(support).runs:
            chain = chain.with_fields(clearance=run.trace["left"])
        return chain

    def lives(
        self,
        batch: Batch,
        method: Method | None,
        support: str = "",
        multipliers: Multipliers = AS_GIVEN,
        find_unused: bool = False,
    ) -> list[LifeWithNotes]:
        """Return the full result for each bearing. `find_unused` also looks for unused inputs."""
        common_results, clearance = self.common_results, self.clearance(support)
        if support:
            common_results = common_results._replace(
                support=support, flags=(*common_results.flags, *clearance.flags)
            )
        for run in clearance.runs:
            unit = next(
                other.play.unit
                for other in self.application.supports
                if other.name == support and other.play
            )
            left = Quantity(Quantity(float(run.trace["left"]), "mm").to(unit), unit)
            common_results = common_results._replace(running_clearance=left)
        with np.errstate(all="ignore"):
            chain = self.chain(batch, method, support, multipliers)
            inputs_to_check = self._inputs_to_check(chain) if find_unused else None
            results = list(lives_of(chain, common_results, inputs_to_check))
            other_lives = [
                modified_life(self.chain(other, method, support, multipliers))
                for other in self.estimates.others(batch)
            ]
        if not self.estimates:
            return results
        for row, bearing in enumerate(batch.bearings):
            life, estimate = results[row].life, self.estimates.of(bearing)
            if estimate and not life.reason:
                lives = [common_results.a1 * value_at(column, row) for column in other_lives]
                results[row] = results[row]._replace(life=_with_estimate(life, estimate, lives))
        return results

    def _inputs_to_check(self, chain: Chain) -> list[str]:
        """Return the inputs that could be unused. Those that an estimate read have been used."""
        estimated_from = self.estimates.fields_involved(chain.batch)
        fields = [name for name in fields_given(chain) if name not in estimated_from]
        return [*fields, *conditions_given(chain.conditions)]

    def clearance(self, name: str) -> FormulaLog:
        """Return a log with the run of `running-clearance` for the support of this name.

        The log is empty if the support gives neither its play nor its interference. Raise
        InputError if it gives only one.
        """
        log = FormulaLog(self.setup.unit)
        for support in self.application.supports:
            if support.name != name:
                continue
            play, fit = support.play, support.interference
            if play and fit:
                log.run(RUNNING_CLEARANCE, play=play.to("mm"), fit=fit.to("mm"))
            elif play or fit:
                problem = "the running clearance needs both play and interference; add the other"
                raise InputError(problem).within(f"support {name}")
        return log
