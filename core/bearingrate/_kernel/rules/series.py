"""Steps with arguments, such as the load on element j, which other formulas call.

A call has the step's arguments, and then each symbol that the step uses. So what a call depends on
is in plain sight, and its formula is neither copied nor simplified.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen

from .binding import binder_of
from .declaration import Step
from .functions import Call, Function
from .terms import Term

MOST_NESTED = 2
"""Roots and sums within each other, through the steps that they call."""


@frozen(eq=False, kw_only=True)
class Series(Function):
    """`term` is the `step`'s formula in the bound `names` and the `slots`, and has `nested` sums.

    `needs` are the symbols without arguments that it depends on, earliest first.
    """

    step: Step
    unit: str
    term: Term
    names: tuple[Any, ...]
    slots: tuple[Any, ...]
    needs: tuple[str, ...]
    nested: int

    def call(self, arguments: Sequence[Term]) -> Term:
        values = (argument.expression for argument in arguments)
        size = self.term.size + sum(argument.size for argument in arguments)
        call = self.symbolic(*values, *self.slots, evaluate=False)
        return Term(call, size, angle=self.term.angle)

    def filled(self, values: Sequence[Any]) -> dict[str, Any]:
        """The values of a call, by the names that the formula has for them."""
        names = (symbol.name for symbol in (*self.names, *self.slots))
        return dict(zip(names, values, strict=True))


def series_of(expression: Any) -> Series | None:
    function = expression.function if isinstance(expression, Call) else None
    return function if isinstance(function, Series) else None


def series_in(expression: Any) -> Iterator[Series]:
    """Those that an expression calls itself, or in its roots and sums."""
    for call in expression.atoms(Call):
        if series := series_of(call):
            yield series
        elif binder := binder_of(call):
            yield from (found for side in binder.body for found in series_in(side))
