"""An application made ready for whichever bearings are put in it."""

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
from .duty import BY_SIZE, has_loads, loaded, on_one_bearing, steps_of
from .estimate import Estimates, GeometryEstimate
from .life import CommonResults, Life, LifeWithNotes, lives_of
from .pace import WHOLE_YEAR, LifeUnits, measure_of
from .raters import rater_for
from .shaft import Shaft
from .shaft_formulas import RUNNING_CLEARANCE
from .totals import modified_life
from .worksheet import FormulaLog

_AT_REST = "At rest there is no life in hours; judge by the static safety"
_BY_SENSE = (
    "loads, moment and tilt have their signs; reversing one load reverses the sense of a moment"
)


def require_life_rules(setup: Setup) -> None:
    places = {place_of(rule) for rule in (*setup.rules.applied, *setup.rules.defaults)}
    lacking = [
        place.replace("-", " ") for place in ("equivalent-load", "life") if place not in places
    ]
    if lacking:
        raise InputError(
            f"no rule gives the {' or the '.join(lacking)}, as the plugin 'life' is switched off "
            "or did not load; take it out of BEARINGRATE_DISABLE, or apply your own with --rule"
        )


def at_reliability(setup: Setup, reliability: float) -> CommonResults:
    """The factor a1, and what it rests on. A fitted model may miss 1 at 90 %, and is followed."""
    dispersion, statistic = (
        setup.terms.dispersion,
        f"L{format_exactly(round(100 - reliability, 9))}",
    )
    if statistic == "L10" and dispersion.name == DEFAULT_DISPERSION:
        return CommonResults(1.0, (), (), ())
    a1, trace = dispersion.over_l10(statistic), dispersion.at(reliability)
    if statistic == "L10":
        if math.isclose(a1 := float(trace[RESULT]), 1):
            return CommonResults(1.0, (), (), ())
        first = f"the {dispersion.name} dispersion puts the life at 90 % at {format_number(a1)} times L10"
    else:
        first = dispersion.assumption(statistic, "L10")
    if TABULATED in trace.program.lines:
        a1 = float(trace[TABULATED])
    said = (first, *assumptions.of_remarks(trace, 0, {}))
    return CommonResults(a1, (dispersion.rule,), flags_for(trace, 0, dispersion.rule.id), said)


def chain_for(
    batch: Batch,
    conditions: DutyColumns,
    setup: Setup,
    method: Method | None,
    trial: Multipliers = AS_GIVEN,
) -> Chain:
    rater = rater_for(batch, setup, conditions, method, trial.rating)
    chain = Chain(batch, conditions, setup, rater, trial)
    if "viscosity" in chain.rules and (oil := next(chain.blocks()).link("viscosity")):
        refuse_errors(oil.trace, oil.rule.id)
    return chain


def _marked(life: Life, estimate: GeometryEstimate, others: Sequence[float]) -> Life:
    """A life from an estimated geometry, with the band that the lives of the `others` make."""
    band: dict[str, Any] = {}
    if own := life.modified_revolutions:
        lives = [own, *filter(math.isfinite, others)]
        for name, end in {"least": min(lives), "most": max(lives)}.items():
            band[f"{name}_revolutions"] = end
            band[f"{name}_hours"] = life.modified_hours and life.modified_hours * end / own
    said = (*estimate.assumptions, *life.assumptions)
    return evolve(life, estimated=tuple(estimate.best), assumptions=said, **band)


class Question(NamedTuple):
    """What is asked: the `life` that is wanted, if any; or a `static` check alone.

    With `finds_load` the application may have no load, and the greatest one is the answer.
    """

    life: Quantity | None = None
    static: bool = False
    finds_load: bool = False


class Calculation:
    """On a shaft, `placed` has the bearing of each support that is not being chosen.

    `goal` is the life that is asked for, in revolutions. If the application is `unloaded`, a pure
    load of 1 N stands in, for a trial to multiply. `estimates` has the geometry that is inferred.
    """

    def __init__(
        self,
        application: Application,
        setup: Setup,
        placed: Mapping[str, Batch],
        question: Question,
        said: Sequence[str] = (),
    ) -> None:
        require_life_rules(setup)
        self.estimates = Estimates()
        self.application, self.setup, self.placed = application, setup, placed
        self.question, self.steps, self.shaft = question, steps_of(application), None
        if application.supports:
            self.shaft = Shaft(application, self.steps, setup.unit, question.static)
            self.conditions = self.shaft.conditions
        else:
            self.conditions = on_one_bearing(application, self.steps, question.static)
        self.unloaded = not (self.shaft or has_loads(application))
        if self.unloaded and not question.finds_load:
            raise InputError('there is no load; give one, like --radial "2.5 kN"')
        pace, of_pace = self._pace()
        self.goal = pace.revolutions(question.life) if question.life else math.nan
        shared = at_reliability(setup, 90 if question.static else application.reliability)
        sheet = self.shaft.sheet if self.shaft else FormulaLog(setup.unit)
        of_steps = list(self.steps.said)
        is_signed = BY_SIZE in of_steps or (self.steps.axial < 0).any()
        if is_signed and self.steps.turning and self.reads("signed_moment"):
            of_steps = [*(text for text in of_steps if text != BY_SIZE), _BY_SENSE]
        said = (*sheet.assumptions, *of_steps, *of_pace, *said, *shared.assumptions)
        flags = (*self._duty_flags(), *sheet.flags, *shared.flags)
        self.shared = shared._replace(flags=flags, assumptions=said, pace=pace)

    def _pace(self) -> tuple[LifeUnits, list[str]]:
        pace, life = self.steps.motion.pace, self.question.life
        if life and measure_of(life) == "years" and math.isnan(pace.use):
            said = f"a year is {WHOLE_YEAR:,.0f} h of running; --hours-per-year says otherwise"
            return pace._replace(use=WHOLE_YEAR), [said]
        return pace, []

    def _duty_flags(self) -> Iterator[Flag]:
        duty = self.application.duty
        if duty and duty.share_total is not None and abs(duty.share_total - 100) > 1:
            total = format_number(duty.share_total)
            said = f"The shares of the duty cycle total {total} %, and are scaled to 100 %"
            yield Flag("duty-shares", "warning", "outside", said)
        if self.conditions.at_rest and not self.question.static:
            yield Flag("no-speed", "warning", "outside", _AT_REST)

    def reads(self, field: str) -> bool:
        """Whether a life rule that is applied takes a field."""
        models = [rule for rule in self.setup.rules.applied if rule.kind == "life"]
        return any(any_reads([rule], name, field) for rule in models for name in rule.types)

    def distributes(self, bearing_type: str) -> bool:
        """Whether a rule finds the load on each element of such a bearing."""
        rules = rules_at_work(self.setup.rules, self.conditions, bearing_type)
        return STRESS_ONLY in rules or has_element_loads(rules.get("life"), bearing_type)

    def rules_in_use(self, types: Iterable[str]) -> list[Rule]:
        return [rule for name in types for rule in self._in_use(name)]

    def _in_use(self, bearing_type: str) -> Iterator[Rule]:
        rules = rules_at_work(self.setup.rules, self.conditions, bearing_type)
        idle = set() if self.shaft and self.shaft.has_pair else {"induced-thrust"}
        earlier = [r for r in rules.values() if r.scales not in (None, "life")]
        any_life = any(method.basis.kind == "any" for method in self.setup.methods)
        if self.distributes(bearing_type) and not (
            any_life or any_reads(earlier, bearing_type, "equivalent_load")
        ):
            idle.add("equivalent-load")
        return (rule for place, rule in rules.items() if place not in idle)

    def with_placed(self, placed: Mapping[str, Batch]) -> "Calculation":
        other = copy(self)
        other.placed = placed
        return other

    def chain(
        self, batch: Batch, method: Method | None, support: str = "", trial: Multipliers = AS_GIVEN
    ) -> Chain:
        """With a `support`, the bearings go in it, and in any other that has none."""
        if self.unloaded:
            load, none = self.steps.factor, 0 * self.steps.factor
            loads = (none, load) if batch.type in THRUST else (load, none)
            return chain_for(batch, loaded(self.conditions, *loads), self.setup, method, trial)
        if not self.shaft:
            return chain_for(batch, self.conditions, self.setup, method, trial)

        def chain_of(bearings: Batch, conditions: DutyColumns) -> Chain:
            own = trial if bearings is batch else Multipliers(load=trial.load)
            return chain_for(bearings, conditions, self.setup, method, own)

        names = (each.name for each in self.application.supports)
        placed = {name: self.placed.get(name, batch) for name in names} | {support: batch}
        chain = self.shaft.chain(support, placed, chain_of)
        for run in self.clearance(support).runs:
            chain = chain.given(clearance=run.trace["left"])
        return chain

    def lives(
        self,
        batch: Batch,
        method: Method | None,
        support: str = "",
        trial: Multipliers = AS_GIVEN,
        name_unused: bool = False,
    ) -> list[LifeWithNotes]:
        shared, clearance = self.shared, self.clearance(support)
        if support:
            shared = shared._replace(support=support, flags=(*shared.flags, *clearance.flags))
        for run in clearance.runs:
            unit = next(
                s.play.unit for s in self.application.supports if s.name == support and s.play
            )
            left = Quantity(Quantity(float(run.trace["left"]), "mm").to(unit), unit)
            shared = shared._replace(running_clearance=left)
        with np.errstate(all="ignore"):
            chain = self.chain(batch, method, support, trial)
            found = list(lives_of(chain, shared, self._given(chain) if name_unused else None))
            others = [
                modified_life(self.chain(other, method, support, trial))
                for other in self.estimates.others(batch)
            ]
        for row, bearing in enumerate(batch.bearings if self.estimates else ()):
            lives = [shared.a1 * value_at(column, row) for column in others]
            if (estimate := self.estimates.of(bearing)) and not found[row].life.reason:
                found[row] = found[row]._replace(life=_marked(found[row].life, estimate, lives))
        return found

    def _given(self, chain: Chain) -> list[str]:
        """The inputs that could be unused. Those behind an estimated geometry have had a use."""
        estimated_from = self.estimates.fields_behind(chain.batch)
        fields = [name for name in fields_given(chain) if name not in estimated_from]
        return [*fields, *conditions_given(chain.conditions)]

    def clearance(self, name: str) -> FormulaLog:
        """The run of `running-clearance` for a support, if it gives its play and its fit."""
        sheet = FormulaLog(self.setup.unit)
        for support in (each for each in self.application.supports if each.name == name):
            play, fit = support.play, support.interference
            if play and fit:
                sheet.run(RUNNING_CLEARANCE, play=play.to("mm"), fit=fit.to("mm"))
            elif play or fit:
                mend = "the running clearance needs both play and interference; add the other"
                raise InputError(mend).within(f"support {name}")
        return sheet
