"""Ratios between the lives of one group of bearings: L10, L50, the mean life and others.

Equal bearings do not fail at the same time. A *dispersion model* is a rule that gives the life at
any reliability, as a multiple of L10. A *statistic* names one of these lives, like "L50" or "mean".
`conversion` needs the model when a rating and the base have different statistics.

The formula language is imported inside the methods that need it. It is slow to load, and two lives
with the same statistic do not need it.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import format_number

if TYPE_CHECKING:
    from bearingrate._kernel.rules.rule import Rule

    from .trace import Trace

DEFAULT_DISPERSION = "conventional"
L10_TOLERANCE = 0.01  # how far a model may miss L10: Shigley's three-parameter fit gives 0.993


def _return_or_raise(answer: "Rule | InputError") -> "Rule":
    """Return the rule, or raise the error. This is the `find` of an unpickled `Dispersion`."""
    if isinstance(answer, InputError):
        raise answer
    return answer


@frozen(eq=False)
class Dispersion:
    """A dispersion model, with the values that the user has set for its parameters.

    `find` returns the model's rule. It is called only when a life needs the rule.
    """

    name: str
    find: Callable[[], "Rule"] = field(repr=False)
    settings: dict[str, float] = field(factory=dict)

    @cached_property
    def rule(self) -> "Rule":
        """The model's rule, which is loaded on first use."""
        return self.find()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the rule, or the error of finding it, because `find` holds the plugins."""
        try:
            answer: Rule | InputError = self.rule
        except InputError as error:
            answer = error
        return Dispersion, (self.name, partial(_return_or_raise, answer), self.settings)

    def at(self, reliability: float) -> "Trace":
        """Return the model's trace at a reliability in per cent.

        Raise an InputError if that is outside a limit of severity `error`.
        """
        from bearingrate._kernel.rules.formula import program_for

        from .column import scalar
        from .evaluation import refuse_errors
        from .trace import Trace

        trace = Trace(
            program_for(self.rule, bearing_type=None), lambda _: scalar(reliability), self.settings
        )
        refuse_errors(trace, self.rule.id)
        return trace

    def require_l10(self) -> None:
        """Raise an InputError unless the model gives L10 at a reliability of 90 %.

        A model that does not would be wrong at every other reliability too.
        """
        from bearingrate._kernel.rules.rule import RESULT

        if not abs(float(self.at(90)[RESULT]) - 1) <= L10_TOLERANCE:
            raise InputError("at a reliability of 90, in per cent, the result must be 1; mend it")

    def over_l10(self, statistic: str) -> float:
        """Return the life at `statistic` (`mean`, `L1`, `L50`) as a multiple of L10."""
        if statistic == "L10":
            return 1.0
        from bearingrate._kernel.rules.named_steps import MEAN
        from bearingrate._kernel.rules.rule import RESULT

        from .evaluation import require_value

        if statistic == "mean":
            trace, step = self.at(90), MEAN  # a trace needs some reliability, even for the mean
            if MEAN not in trace.program.lines:
                raise InputError(f"{self.name} gives no mean life; add a step called {MEAN} to it")
        else:
            trace, step = self.at(100 - float(statistic[1:])), RESULT
        life = float(require_value(trace, step, self.rule.id))
        if life <= 0:
            raise InputError(f"{self.name} gives no life at {statistic}; check its formula")
        return life

    def ratio(self, statistic: str, other: str) -> float:
        """Return the life at `statistic` divided by the life at `other`."""
        return self.over_l10(statistic) / self.over_l10(other)

    def assumption(self, statistic: str, other: str) -> str:
        """Return a sentence that says what a conversion between two statistics assumes.

        It includes any limit of the model that either statistic is outside.
        """
        from .flags import flags_for

        longer, shorter = sorted((statistic, other), key=self.over_l10, reverse=True)
        times = format_number(self.ratio(longer, shorter))
        cautions = []
        for name in (statistic, other):
            if name not in ("mean", "L10"):
                reliability = 100 - float(name[1:])
                for flag in flags_for(self.at(reliability), row=0, owner=self.rule.id):
                    cautions.append(f", {flag.statement[:1].lower()}{flag.statement[1:]}")
        caution = "".join(dict.fromkeys(cautions))
        return f"{longer} life taken as {times} times {shorter} ({self.name} dispersion{caution})"
