"""An application made ready for whichever bearings are put in it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ..._engine import assumptions
from ..._engine.batch import Batch
from ..._engine.evaluation import refuse_errors
from ..._engine.flags import Flag, flags_for
from ..._mechanics.shaft import RUNNING_CLEARANCE
from ..._model.application import Application, Support
from ..._quantities.errors import InputError, at
from ..._quantities.numbers import exactly, figures
from ..._quantities.quantity import Quantity
from ..._rules.method import Method
from ..._rules.rule import TABULATED, Rule, place_of
from ..compare import Setup
from .chain import Chain, Conditions, rules_at_work
from .duty import on_one_bearing
from .idle import idle_fields
from .life import Shared, Worded, lives_of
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
    """The factor a1, and what it rests on."""
    dispersion, statistic = setup.terms.dispersion, f"L{exactly(round(100 - reliability, 9))}"
    if statistic == "L10":
        return Shared(1.0, (), (), ())
    a1, trace = dispersion.over_l10(statistic), dispersion.at(reliability)
    if TABULATED in trace.program.lines:
        a1 = float(trace[TABULATED])
    said = (dispersion.assumption(statistic, "L10"), *assumptions.of_remarks(trace, 0, {}))
    return Shared(a1, (dispersion.rule,), flags_for(trace, 0, dispersion.rule.id), said)


def chain_for(batch: Batch, conditions: Conditions, setup: Setup, method: Method | None) -> Chain:
    chain = Chain(batch, conditions, setup, rater_for(batch, setup, conditions.speed, method))
    if "viscosity" in chain.rules and (oil := next(chain.blocks()).link("viscosity")):
        refuse_errors(oil.trace, oil.rule.id)
    return chain


class Calculation:
    """On a shaft, `placed` has the bearing of each support that is not being chosen."""

    def __init__(
        self,
        application: Application,
        setup: Setup,
        placed: Mapping[str, Batch],
        said: Sequence[str] = (),
    ) -> None:
        require_life_rules(setup)
        self.application, self.setup, self.placed = application, setup, placed
        self.shaft = Shaft(application, setup.unit) if application.supports else None
        self.conditions = self.shaft.conditions if self.shaft else on_one_bearing(application)
        shared = at_reliability(setup, application.reliability)
        sheet = self.shaft.sheet if self.shaft else Worksheet(setup.unit)
        self.shared = shared._replace(
            flags=(*self._duty_flags(), *sheet.flags, *shared.flags),
            assumptions=(*sheet.assumptions, *said, *shared.assumptions),
        )

    def _duty_flags(self) -> Iterator[Flag]:
        duty = self.application.duty
        if duty and duty.share_total is not None and abs(duty.share_total - 100) > 1:
            total = figures(duty.share_total)
            said = f"The shares of the duty cycle total {total} %, and are scaled to 100 %"
            yield Flag("duty-shares", "warning", "outside", said)
        if self.conditions.at_rest:
            yield Flag("no-speed", "warning", "outside", _AT_REST)

    def rules_in_use(self, types: Iterable[str]) -> list[Rule]:
        found = (rules_at_work(self.setup.rules, self.conditions, name) for name in types)
        opposed = self.shaft is not None and self.shaft.has_pair
        return [r for rules in found for p, r in rules.items() if opposed or p != "induced-thrust"]

    def chain(self, batch: Batch, method: Method | None, support: str = "") -> Chain:
        """With a `support`, the bearings go in it, and in any other that has none."""
        chain_of = partial(chain_for, setup=self.setup, method=method)
        if not self.shaft:
            return chain_of(batch, self.conditions)
        names = (each.name for each in self.application.supports)
        placed = {name: self.placed.get(name, batch) for name in names} | {support: batch}
        return self.shaft.chain(support, placed, chain_of)

    def lives(
        self, batch: Batch, method: Method | None, support: str = "", name_idle: bool = False
    ) -> list[Worded]:
        chain_of = partial(self.chain, method=method, support=support)
        shared = self.shared
        for each in (each for each in self.application.supports if each.name == support):
            with at(f"support {support}"):
                shared = _in_support(shared, each, self.setup.unit)
        idle_in = partial(idle_fields, chain_of) if name_idle else None
        with np.errstate(all="ignore"):
            return list(lives_of(chain_of(batch), shared, idle_in))


def _in_support(shared: Shared, support: Support, unit: str) -> Shared:
    play, fit = support.play, support.interference
    if not (play or fit):
        return shared._replace(support=support.name)
    if not (play and fit):
        raise InputError("the running clearance needs both play and interference; add the other")
    sheet = Worksheet(unit)
    left = float(sheet.run(RUNNING_CLEARANCE, play=play.to("mm"), fit=fit.to("mm"))["left"])
    return shared._replace(
        support=support.name,
        running_clearance=Quantity(Quantity(left, "mm").to(play.unit), play.unit),
        flags=(*shared.flags, *sheet.flags),
    )
