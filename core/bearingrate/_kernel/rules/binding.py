"""Roots and sums: formulas that have a bound name of their own.

Each is a call of a function of its bounds and of the symbols inside it. Sympy so never sees the
bound name, and cannot lift a branch or a factor that depends on it out of its place.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, Literal

import sympy
from attrs import frozen

from .functions import Call, Function, Known

MOST_TERMS = 1000

Operation = Literal["root", "sum", "least", "greatest", "at", "integral", "limit", "derivative"]
"""`least` and `at` serve the range of a table: over the terms of a sum, and at a root.
The last three stand in derivations alone."""
_BOUNDS = {"at": ("value",), "derivative": ("value",), "limit": ("towards", "side")}


class Bound(sympy.Symbol):  # type: ignore[misc]
    """A bound name. It is never equal to a formula's symbol of the same name."""


@frozen(eq=False, kw_only=True)
class Binder(Function):
    """`body` is the two sides of an equation, or one term.

    A call's arguments are the bounds, and then a value for each of the `slots` of the body.
    """

    bound: Any
    body: tuple[Any, ...]
    slots: tuple[Any, ...]

    def bounds(self, arguments: Sequence[Any]) -> Sequence[Any]:
        return arguments[: len(self.arguments)]

    def filled(self, arguments: Sequence[Any]) -> dict[Any, Any]:
        return dict(zip(self.slots, arguments[len(self.arguments) :], strict=True))

    def written(self, arguments: Sequence[Any], printer: Any) -> str:
        changed = {slot: value for slot, value in self.filled(arguments).items() if value != slot}
        body = printer.stringify([side.xreplace(changed) for side in self.body], " = ")
        rest = printer.stringify([self.bound, *self.bounds(arguments)], ", ")
        return f"{self.name}({body}, {rest})"


@lru_cache(maxsize=1024)
def _binder(operation: Operation, bound: Any, body: tuple[Any, ...]) -> Binder:
    # A test with `known` stays in sight, as it tells that a step can do without an input.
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


def binding(operation: Operation, bound: Any, body: Sequence[Any], bounds: Sequence[Any]) -> Any:
    binder = _binder(operation, bound, tuple(body))
    return binder.symbolic(*bounds, *binder.slots, evaluate=False)


def binder_of(expression: Any) -> Binder | None:
    function = expression.function if isinstance(expression, Call) else None
    return function if isinstance(function, Binder) else None


def bindings_in(expression: Any) -> list[Any]:
    return [call for call in expression.atoms(Call) if binder_of(call)]


def with_bodies(expression: Any) -> Iterator[Any]:
    """An expression as its author wrote it, and what stands inside each of its roots and sums."""
    yield expression
    for call in bindings_in(expression):
        for side in call.function.body:
            yield from with_bodies(side)
