"""Which inputs a value depends on, row by row, as read from the formula that gives it.

Only the branches that a row takes are followed. So `F_r + 2 * M / D if known(D) else F_r` depends
on M in the rows that have a D, and not in the others.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy

from bearingrate._kernel.rules.functions import Known
from bearingrate._kernel.rules.program import CompiledLimit
from bearingrate._kernel.rules.variable import Variable

from . import numeric
from .column import ALL_ROWS, NO_ROWS, Mask
from .trace import DEEPEST, Trace

InputRows = Mapping[str, Mask]
"""The names of some inputs, each with the rows in which a value depends on it."""


def union_of(parts: Iterable[InputRows]) -> InputRows:
    """The inputs that any of the parts depends on."""
    masks: dict[str, list[Mask]] = {}
    for part in parts:
        for name, rows in part.items():
            masks.setdefault(name, []).append(rows)
    return {name: numeric.marked_in_any(rows) for name, rows in masks.items()}


def only_in(inputs: InputRows, rows: Mask) -> InputRows:
    """The same inputs, counted in these rows alone."""
    if not rows.any():
        return {}
    return {name: numeric.marked_in_all([own_rows, rows]) for name, own_rows in inputs.items()}


class Dependence:
    """The inputs behind the steps and limits of one trace.

    `of_input` says what stands behind one of the formula's own inputs. It is asked only for those
    that `is_followed` accepts. With `by_size`, a test of whether a value is known, or is zero,
    does not count, as the outcome would be the same for twice that value.
    """

    def __init__(
        self,
        trace: Trace,
        of_input: Callable[[Variable], InputRows],
        is_followed: Callable[[Variable], bool] = lambda variable: True,
        by_size: bool = False,
    ) -> None:
        self._trace, self._of_input, self._by_size = trace, of_input, by_size
        self._followed = {name for name, v in trace.program.inputs.items() if is_followed(v)}
        self._of_symbols: dict[str, InputRows] = {}

    def of_symbol(self, name: str) -> InputRows:
        """What a step or an input depends on."""
        if name not in self._of_symbols:
            self._of_symbols[name] = self._find(name)
        return self._of_symbols[name]

    def _find(self, name: str) -> InputRows:
        if name in self._followed:
            return self._of_input(self._trace.program.inputs[name])
        line = self._trace.program.lines.get(name)
        if line is None or self._followed.isdisjoint(line.needs):
            return {}
        if line.depth > DEEPEST:
            for earlier in line.needs:
                self.of_symbol(earlier)
        return self._of_value(line.expression)

    def of_limit(self, limit: CompiledLimit) -> InputRows:
        """What the verdict of a limit depends on, in the rows that have one.

        A limit such as `not known(x) or x < 5` is also met without x. So it depends on x only
        where it is broken.
        """
        if self._followed.isdisjoint(limit.needs):
            return {}
        inside, outside = self._trace.verdict(limit)
        inputs = self._of_condition(limit.condition)
        tested = union_of(self._of_value(test.args[0]) for test in limit.condition.atoms(Known))
        needed = {name: rows for name, rows in inputs.items() if name not in tested}
        return union_of([only_in(inputs, outside), only_in(needed, inside)])

    def _of_value(self, expression: Any) -> InputRows:
        if expression.is_Symbol:
            return self.of_symbol(expression.name)
        if expression.is_Piecewise:
            return self._of_branches(expression.args)
        if expression.is_Mul:
            return self._of_product(expression.args)
        if isinstance(expression, Known):
            return self._of_known(expression.args[0])
        return union_of(map(self._of_value, expression.args))

    def _of_known(self, tested: Any) -> InputRows:
        if self._by_size:
            return {}
        value = numeric.number(tested, self._trace.__getitem__)
        return only_in(self._of_value(tested), value == value)

    def _of_product(self, factors: Sequence[Any]) -> InputRows:
        """Where one of the factors is zero, the others make no difference."""
        parts = [self._of_value(factor) for factor in factors]
        if not any(parts):
            return {}
        is_zero = list(map(self._is_zero, factors))
        any_zero = numeric.marked_in_any(is_zero)
        if not any_zero.any():
            return union_of(parts)
        return union_of(
            only_in(part, zero | ~any_zero) for part, zero in zip(parts, is_zero, strict=True)
        )

    def _is_zero(self, factor: Any) -> Mask:
        """Only a symbol, a number or a choice of values is looked at; the rest would cost much."""
        if not (factor.is_Symbol or factor.is_Number or factor.is_Piecewise):
            return NO_ROWS
        is_zero: Mask = numeric.number(factor, self._trace.__getitem__) == 0
        return is_zero

    def _of_branches(self, branches: Sequence[Any]) -> InputRows:
        """A row whose condition is unknown could take either branch."""
        parts, undecided = [], ALL_ROWS
        for branch in branches:
            value, condition = branch.args
            holds, fails = numeric.verdict(condition, self._trace.__getitem__)
            parts.append(only_in(self._of_condition(condition), undecided))
            if (taken := numeric.marked_in_all([undecided, ~fails])).any():
                parts.append(only_in(self._of_value(value), taken))
            undecided = numeric.marked_in_all([undecided, ~holds])
            if not undecided.any():
                break
        return union_of(parts)

    def _of_condition(self, condition: Any) -> InputRows:
        if condition.is_Atom:
            return {}
        if isinstance(condition, sympy.Not):
            return self._of_condition(condition.args[0])
        if not condition.is_Relational:
            return self._of_junction(condition)
        left, right = condition.args
        if self._by_size and left.is_Symbol and right.is_Number and right.is_zero:
            is_step = left.name in self._trace.program.lines  # which may be a difference
            return self.of_symbol(left.name) if is_step else {}
        return union_of([self._of_value(left), self._of_value(right)])

    def _of_junction(self, junction: Any) -> InputRows:
        """A part that fails settles an `and`, and one that holds settles an `or`.

        In a row that is settled, an input counts only if each part that settles it needs it.
        """
        needs_all = isinstance(junction, sympy.And)
        parts: list[tuple[InputRows, Mask]] = []
        for part in numeric.parts_of(junction):
            holds, fails = numeric.verdict(part, self._trace.__getitem__)
            settles = fails if needs_all else holds
            inputs = self._of_condition(part)
            if settles.all() and not inputs:
                return {}
            parts.append((inputs, settles))
        return {
            name: numeric.marked_in_all(
                [rows, *(own.get(name, NO_ROWS) | ~settles for own, settles in parts)]
            )
            for name, rows in union_of(own for own, _ in parts).items()
        }
