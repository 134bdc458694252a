"""Roots and sums: the parts of a formula that have a variable of their own.

In `sum(Q(j), j, 1, Z)`, `j` is the *bound name*, `Q(j)` is the *body*, and `1` and `Z` are the
*bounds*. The whole is a *binding*. `translate` builds bindings, and the engine evaluates them.

In sympy, a binding is a call of a function, its `Binder`, with the bounds and the other symbols of
the body as arguments. So sympy never sees the bound name, and cannot move a branch or a factor that
depends on it out of its place.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, Literal

import sympy
from attrs import frozen

from .functions import Call, Function, Known
from .sympy_types import Expr, SympySymbol

MOST_TERMS = 1000  # in one sum

Operation = Literal["root", "sum", "least", "greatest", "at", "integral", "limit", "derivative"]
"""What a binding does. An author can write `root`, `sum` and `greatest`. `least` and `at` are only
for checking the range of a table: `least` gives the smallest term, and `at` gives the body's value
for one value of the bound name. The last three occur only in derivations."""
# The names of the bounds, for the operations whose bounds are not "low" and "high".
_BOUNDS = {"at": ("value",), "derivative": ("value",), "limit": ("towards", "side")}


class Bound(sympy.Symbol):  # type: ignore[misc]
    """A bound name. It is never equal to a formula's symbol of the same name."""


@frozen(eq=False, kw_only=True)
class Binder(Function):
    """The function that stands for one binding in a sympy expression.

    The arguments of a call are the bounds, and then a value for each of the `slots`.
    """

    bound: SympySymbol
    """The bound name."""
    body: tuple[Expr, ...]
    """The two sides of an equation, or one term."""
    slots: tuple[Expr, ...]
    """The other symbols of the body, and its tests with `known`. Their values come from outside."""

    def bounds(self, arguments: Sequence[Any]) -> Sequence[Any]:
        """Return the bounds among the arguments of a call."""
        return arguments[: len(self.arguments)]

    def slot_values(self, arguments: Sequence[Any]) -> dict[Expr, Any]:
        """Return the value that a call gives to each slot."""
        return dict(zip(self.slots, arguments[len(self.arguments) :], strict=True))

    def written(self, arguments: Sequence[Expr], printer: Any) -> str:
        """Return a call as text in the formula language, using a sympy printer."""
        changed = {
            slot: value for slot, value in self.slot_values(arguments).items() if value != slot
        }
        body = printer.stringify([side.xreplace(changed) for side in self.body], " = ")
        rest = printer.stringify([self.bound, *self.bounds(arguments)], ", ")
        return f"{self.name}({body}, {rest})"


@lru_cache(maxsize=1024)
def _binder(operation: Operation, bound: SympySymbol, body: tuple[Expr, ...]) -> Binder:
    """Return the function for a binding. Equal bindings share one, so their calls are equal."""
    # A test with `known` is a slot too, as it shows that a step works without that input.
    parts = {part for side in body for part in (*side.free_symbols, *side.atoms(Known))}
    return Binder(
        name=operation,
        arguments=_BOUNDS.get(operation, ("low", "high")),
        implementation=NotImplemented,  # the engine evaluates the body
        positive=False,
        bound=bound,
        body=body,
        slots=tuple(sorted((part for part in parts if bound not in part.free_symbols), key=str)),
    )


def binding(
    operation: Operation, bound: SympySymbol, body: Sequence[Expr], bounds: Sequence[Expr]
) -> Expr:
    """Return the sympy expression for a root, a sum or another binding."""
    binder = _binder(operation, bound, tuple(body))
    return binder.symbolic(*bounds, *binder.slots, evaluate=False)


def binder_of(expression: Expr) -> Binder | None:
    """Return the `Binder` that `expression` is a call of, or None if it is not a binding."""
    function = expression.function if isinstance(expression, Call) else None
    return function if isinstance(function, Binder) else None


def bindings_in(expression: Expr) -> list[Expr]:
    """Return the bindings in an expression, but not those inside their bodies."""
    return [call for call in expression.atoms(Call) if binder_of(call)]


def with_bodies(expression: Expr) -> Iterator[Expr]:
    """Yield an expression, and then the body of each binding in it, at any depth."""
    yield expression
    for call in bindings_in(expression):
        for side in call.function.body:
            yield from with_bodies(side)
