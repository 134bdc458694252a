"""Steps with arguments, such as the load on element j, which other formulas call as `Q(j)`.

Such a step is called a *series* here. `program` builds it, `translate` makes its calls, and the
engine evaluates them.

In sympy, a call has the step's arguments, and then each symbol that the step uses. So the call
shows all that it depends on, and the step's formula is neither copied nor simplified.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen

from .binding import binder_of
from .declaration import Step
from .functions import Call, Function
from .sympy_types import Expr, SympySymbol
from .terms import Term

MOST_NESTED = 2
"""The most roots and sums that may stand within each other, counting the steps that they call."""


@frozen(eq=False, kw_only=True)
class Series(Function):
    """A step with arguments, as a function that formulas can call."""

    step: Step
    unit: str
    term: Term
    """The step's translated formula. Its symbols are the `names` and the `slots`."""
    names: tuple[SympySymbol, ...]
    """The symbols of the step's arguments."""
    slots: tuple[SympySymbol, ...]
    """The other symbols in the formula. A call passes their values after the arguments."""
    needs: tuple[str, ...]
    """The inputs, parameters and steps without arguments that it depends on, earliest first."""
    nesting: int
    """The greatest number of roots and sums that stand within each other in the formula."""

    def call(self, arguments: Sequence[Term]) -> Term:
        """Return the term for a call of this step with `arguments`."""
        values = (argument.expression for argument in arguments)
        size = self.term.size + sum(argument.size for argument in arguments)
        call = self.symbolic(*values, *self.slots, evaluate=False)
        return Term(call, size, angle=self.term.angle)

    def values_by_name(self, values: Sequence[Any]) -> dict[str, Any]:
        """Return the values of a call, by the names that the step's formula has for them."""
        names = (symbol.name for symbol in (*self.names, *self.slots))
        return dict(zip(names, values, strict=True))


def series_of(expression: Expr) -> Series | None:
    """Return the step with arguments that `expression` is a call of, or else None."""
    function = expression.function if isinstance(expression, Call) else None
    return function if isinstance(function, Series) else None


def series_in(expression: Expr) -> Iterator[Series]:
    """Yield the steps with arguments that an expression calls, also inside its roots and sums.

    The steps that those steps call in turn are not yielded.
    """
    for call in expression.atoms(Call):
        if series := series_of(call):
            yield series
        elif binder := binder_of(call):
            for side in binder.body:
                yield from series_in(side)
