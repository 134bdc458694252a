"""A dispersion model at work: what relates the mean life, L10, L50 and any other share failed.

The formula language is imported by the methods that need it, as two lives for one share need none.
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
AT_L10 = 0.01  # how far a model may miss L10: Shigley's three-parameter fit gives 0.993


def _given(answer: "Rule | InputError") -> "Rule":
    if isinstance(answer, InputError):
        raise answer
    return answer


@frozen(eq=False)
class Dispersion:
    """A model by its `name`. `find` gives its rule, which is loaded only if a life needs it."""

    name: str
    find: Callable[[], "Rule"] = field(repr=False)
    settings: dict[str, float] = field(factory=dict)

    @cached_property
    def rule(self) -> "Rule":
        return self.find()

    def __reduce__(self) -> tuple[Any, ...]:
        """`find` holds the plugins, so a copy gets its answer: the rule, or why there is none."""
        try:
            answer: Rule | InputError = self.rule
        except InputError as error:
            answer = error
        return Dispersion, (self.name, partial(_given, answer), self.settings)

    def at(self, reliability: float) -> "Trace":
        """The model at a reliability in per cent."""
        from bearingrate._kernel.rules.formula import program_for

        from .column import scalar
        from .evaluation import refuse_errors
        from .trace import Trace

        trace = Trace(program_for(self.rule, None), lambda _: scalar(reliability), self.settings)
        refuse_errors(trace, self.rule.id)
        return trace

    def require_l10(self) -> None:
        """A model that does not give L10 at 90 % would be wrong at every other reliability."""
        from bearingrate._kernel.rules.rule import RESULT

        if not abs(float(self.at(90)[RESULT]) - 1) <= AT_L10:
            raise InputError("at a reliability of 90, in per cent, the result must be 1; mend it")

    def over_l10(self, statistic: str) -> float:
        """The life at `statistic` (`mean`, `L1`, `L50`) as a multiple of L10."""
        if statistic == "L10":
            return 1.0
        from bearingrate._kernel.rules.named_steps import MEAN
        from bearingrate._kernel.rules.rule import RESULT

        from .evaluation import require_value

        trace = self.at(90 if statistic == "mean" else 100 - float(statistic[1:]))
        if statistic == "mean" and MEAN not in trace.program.lines:
            raise InputError(f"{self.name} gives no mean life; add a step called {MEAN} to it")
        life = float(require_value(trace, MEAN if statistic == "mean" else RESULT, self.rule.id))
        if life <= 0:
            raise InputError(f"{self.name} gives no life at {statistic}; check its formula")
        return life

    def ratio(self, statistic: str, other: str) -> float:
        """The life at `statistic` over the life at `other`, for one group of bearings."""
        return self.over_l10(statistic) / self.over_l10(other)

    def assumption(self, statistic: str, other: str) -> str:
        """What converting between two statistics assumes, in words."""
        from .flags import flags_for

        longer, shorter = sorted((statistic, other), key=self.over_l10, reverse=True)
        times = format_number(self.ratio(longer, shorter))
        shares = (float(name[1:]) for name in (statistic, other) if name not in ("mean", "L10"))
        flags = (f for failed in shares for f in flags_for(self.at(100 - failed), 0, self.rule.id))
        beyond = "".join(
            dict.fromkeys(f", {f.statement[:1].lower()}{f.statement[1:]}" for f in flags)
        )
        return f"{longer} life taken as {times} times {shorter} ({self.name} dispersion{beyond})"
