"""An application made ready for whichever bearings are put in it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._engine import assumptions
from ..._engine.batch import Batch
from ..._engine.dispersion import USUAL
from ..._engine.evaluation import refuse_errors
from ..._engine.flags import Flag, flags_for
from ..._mechanics.shaft import RUNNING_CLEARANCE
from ..._model.application import Application
from ..._model.bearing_types import THRUST
from ..._quantities.errors import InputError
from ..._quantities.numbers import exactly, figures
from ..._quantities.quantity import Quantity
from ..._rules.method import Method
from ..._rules.rule import RESULT, TABULATED, Rule, place_of
from ..compare import Setup
from .chain import AS_GIVEN, Chain, Conditions, Trial, rules_at_work
from .duty import has_loads, loaded, on_one_bearing, steps_of
from .idle import idle_fields
from .life import Shared, Worded, lives_of
from .pace import WHOLE_YEAR, Pace, measure_of
from .raters import rater_for
from .shaft import Shaft
from .worksheet import Worksheet

_AT_REST = "At rest there is no life in hours; judge by the static safety"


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


def at_reliability(setup: Setup, reliability: float) -> Shared:
    """The factor a1, and what it rests on. A fitted model may miss 1 at 90 %, and is followed."""
    dispersion, statistic = setup.terms.dispersion, f"L{exactly(round(100 - reliability, 9))}"
    if statistic == "L10" and dispersion.name == USUAL:
        return Shared(1.0, (), (), ())
    a1, trace = dispersion.over_l10(statistic), dispersion.at(reliability)
    if statistic == "L10":
        if math.isclose(a1 := float(trace[RESULT]), 1):
            return Shared(1.0, (), (), ())
        first = f"the {dispersion.name} dispersion puts the life at 90 % at {figures(a1)} times L10"
    else:
        first = dispersion.assumption(statistic, "L10")
    if TABULATED in trace.program.lines:
        a1 = float(trace[TABULATED])
    said = (first, *assumptions.of_remarks(trace, 0, {}))
    return Shared(a1, (dispersion.rule,), flags_for(trace, 0, dispersion.rule.id), said)


def chain_for(
    batch: Batch,
    conditions: Conditions,
    setup: Setup,
    method: Method | None,
    trial: Trial = AS_GIVEN,
) -> Chain:
    rater = rater_for(batch, setup, conditions, method, trial.rating)
    chain = Chain(batch, conditions, setup, rater, trial)
    if "viscosity" in chain.rules and (oil := next(chain.blocks()).link("viscosity")):
        refuse_errors(oil.trace, oil.rule.id)
    return chain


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
    load of 1 N stands in, for a trial to multiply.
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
        sheet = self.shaft.sheet if self.shaft else Worksheet(setup.unit)
        said = (*sheet.assumptions, *self.steps.said, *of_pace, *said, *shared.assumptions)
        flags = (*self._duty_flags(), *sheet.flags, *shared.flags)
        self.shared = shared._replace(flags=flags, assumptions=said, pace=pace)

    def _pace(self) -> tuple[Pace, list[str]]:
        pace, life = self.steps.motion.pace, self.question.life
        if life and measure_of(life) == "years" and math.isnan(pace.use):
            said = f"a year is {WHOLE_YEAR:,.0f} h of running; --hours-per-year says otherwise"
            return pace._replace(use=WHOLE_YEAR), [said]
        return pace, []

    def _duty_flags(self) -> Iterator[Flag]:
        duty = self.application.duty
        if duty and duty.share_total is not None and abs(duty.share_total - 100) > 1:
            total = figures(duty.share_total)
            said = f"The shares of the duty cycle total {total} %, and are scaled to 100 %"
            yield Flag("duty-shares", "warning", "outside", said)
        if self.conditions.at_rest and not self.question.static:
            yield Flag("no-speed", "warning", "outside", _AT_REST)

    def rules_in_use(self, types: Iterable[str]) -> list[Rule]:
        found = (rules_at_work(self.setup.rules, self.conditions, name) for name in types)
        opposed = self.shaft is not None and self.shaft.has_pair
        return [r for rules in found for p, r in rules.items() if opposed or p != "induced-thrust"]

    def with_placed(self, placed: Mapping[str, Batch]) -> "Calculation":
        other = copy(self)
        other.placed = placed
        return other

    def chain(
        self, batch: Batch, method: Method | None, support: str = "", trial: Trial = AS_GIVEN
    ) -> Chain:
        """With a `support`, the bearings go in it, and in any other that has none."""
        if self.unloaded:
            load, none = self.steps.factor, 0 * self.steps.factor
            loads = (none, load) if batch.type in THRUST else (load, none)
            return chain_for(batch, loaded(self.conditions, *loads), self.setup, method, trial)
        if not self.shaft:
            return chain_for(batch, self.conditions, self.setup, method, trial)

        def chain_of(bearings: Batch, conditions: Conditions) -> Chain:
            own = trial if bearings is batch else Trial(load=trial.load)
            return chain_for(bearings, conditions, self.setup, method, own)

        names = (each.name for each in self.application.supports)
        placed = {name: self.placed.get(name, batch) for name in names} | {support: batch}
        return self.shaft.chain(support, placed, chain_of)

    def lives(
        self,
        batch: Batch,
        method: Method | None,
        support: str = "",
        trial: Trial = AS_GIVEN,
        name_idle: bool = False,
    ) -> list[Worded]:
        chain_of = partial(self.chain, method=method, support=support, trial=trial)
        shared, clearance = self.shared, self.clearance(support)
        if support:
            shared = shared._replace(support=support, flags=(*shared.flags, *clearance.flags))
        for run in clearance.runs:
            unit = next(
                s.play.unit for s in self.application.supports if s.name == support and s.play
            )
            left = Quantity(Quantity(float(run.trace["left"]), "mm").to(unit), unit)
            shared = shared._replace(running_clearance=left)
        idle_in = partial(idle_fields, chain_of) if name_idle else None
        with np.errstate(all="ignore"):
            return list(lives_of(chain_of(batch), shared, idle_in))

    def clearance(self, name: str) -> Worksheet:
        """The run of `running-clearance` for a support, if it gives its play and its fit."""
        sheet = Worksheet(self.setup.unit)
        for support in (each for each in self.application.supports if each.name == name):
            play, fit = support.play, support.interference
            if play and fit:
                sheet.run(RUNNING_CLEARANCE, play=play.to("mm"), fit=fit.to("mm"))
            elif play or fit:
                mend = "the running clearance needs both play and interference; add the other"
                raise InputError(mend).within(f"support {name}")
        return sheet
