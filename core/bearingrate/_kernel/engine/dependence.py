"""Find the inputs that a value depends on, row by row, by reading its formula.

The life calculation uses this to flag a result that ignores a load which the user gave.

Only the branches that a row takes are followed. So `F_r + 2 * M / D if known(D) else F_r` depends
on M in the rows that have a D, and not in the others.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
import sympy

from bearingrate._kernel.rules.functions import Known
from bearingrate._kernel.rules.program import CompiledLimit
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.variable import Variable

from . import numeric
from .column import ALL_ROWS, NO_ROWS, Mask
from .trace import MAX_RECURSIVE_DEPTH, Trace

InputRows = Mapping[str, Mask]
"""The names of some inputs, each with the rows in which a value depends on it."""


def union_of(parts: Iterable[InputRows]) -> InputRows:
    """Return the inputs that any of the parts depends on."""
    masks: dict[str, list[Mask]] = {}
    for part in parts:
        for name, rows in part.items():
            masks.setdefault(name, []).append(rows)
    return {name: numeric.rows_in_any(rows) for name, rows in masks.items()}


def only_in(inputs: InputRows, rows: Mask) -> InputRows:
    """Return the same inputs, but counted only in these rows."""
    if not rows.any():
        return {}
    return {name: numeric.rows_in_all([input_rows, rows]) for name, input_rows in inputs.items()}


class Dependence:
    """Finds the inputs that the steps and limits of one trace depend on.

    `of_input` takes one of the formula's variables, and returns the user's inputs that its value
    came from: for `F_r`, the radial load. It is called only for the variables that `is_followed`
    accepts.

    With `by_size`, an input counts only if the result depends on how large it is. A test of whether
    it is known, or a comparison with zero, then does not count: twice the value would give the same
    answer.
    """

    def __init__(
        self,
        trace: Trace,
        of_input: Callable[[Variable], InputRows],
        is_followed: Callable[[Variable], bool] = lambda variable: True,
        by_size: bool = False,
    ) -> None:
        self._trace, self._of_input, self._by_size = trace, of_input, by_size
        self._followed = {
            name for name, variable in trace.program.inputs.items() if is_followed(variable)
        }
        self._of_symbols: dict[str, InputRows] = {}  # the answers so far

    def of_symbol(self, name: str) -> InputRows:
        """Return the inputs that a step or an input depends on."""
        if name not in self._of_symbols:
            self._of_symbols[name] = self._find(name)
        return self._of_symbols[name]

    def _find(self, name: str) -> InputRows:
        """Work out the answer of `of_symbol`, which keeps it."""
        if name in self._followed:
            return self._of_input(self._trace.program.inputs[name])
        line = self._trace.program.lines.get(name)
        if line is None or self._followed.isdisjoint(line.needs):
            return {}
        if line.depth > MAX_RECURSIVE_DEPTH:
            # Work through the earlier steps in order, as deep recursion could exhaust the stack.
            for earlier in line.needs:
                self.of_symbol(earlier)
        return self._of_value(line.expression)

    def of_limit(self, limit: CompiledLimit) -> InputRows:
        """Return the inputs that a limit's verdict depends on, in the rows that have a verdict.

        A limit such as `not known(x) or x < 5` is also met without x. So it depends on x only where
        it is broken.
        """
        if self._followed.isdisjoint(limit.needs):
            return {}
        inside, outside = self._trace.verdict(limit)
        inputs = self._of_condition(limit.condition)
        tested = union_of(self._of_value(test.args[0]) for test in limit.condition.atoms(Known))
        needed = {name: rows for name, rows in inputs.items() if name not in tested}
        return union_of([only_in(inputs, outside), only_in(needed, inside)])

    def _of_value(self, expression: Expr) -> InputRows:
        """Return the inputs that an expression depends on."""
        if expression.is_Symbol:
            return self.of_symbol(expression.name)
        if expression.is_Piecewise:
            return self._of_branches(expression.args)
        if expression.is_Mul:
            return self._of_product(expression.args)
        if isinstance(expression, Known):
            return self._of_known(expression.args[0])
        return union_of(map(self._of_value, expression.args))

    def _of_known(self, tested: Expr) -> InputRows:
        """Return the inputs that `known(tested)` depends on, in the rows where it is true."""
        if self._by_size:
            return {}
        value = numeric.value_of_expression(tested, self._trace.__getitem__)
        return only_in(self._of_value(tested), ~np.isnan(value))

    def _of_product(self, factors: Sequence[Expr]) -> InputRows:
        """Return the inputs of a product. Where one factor is zero, the others do not count."""
        parts = [self._of_value(factor) for factor in factors]
        if not any(parts):
            return {}
        is_zero = list(map(self._is_zero, factors))
        any_zero = numeric.rows_in_any(is_zero)
        if not any_zero.any():
            return union_of(parts)
        return union_of(
            only_in(part, zero | ~any_zero) for part, zero in zip(parts, is_zero, strict=True)
        )

    def _is_zero(self, factor: Expr) -> Mask:
        """Return the rows in which a factor is known to be zero.

        Only a symbol, a number or an `a if c else b` is looked at, as the rest would be too slow.
        """
        if not (factor.is_Symbol or factor.is_Number or factor.is_Piecewise):
            return NO_ROWS
        is_zero: Mask = numeric.value_of_expression(factor, self._trace.__getitem__) == 0
        return is_zero

    def _of_branches(self, branches: Sequence[Expr]) -> InputRows:
        """Return the inputs of the conditions that each row reaches, and of the branch it takes.

        A row whose condition is unknown could take either branch, so both count.
        """
        parts, undecided = [], ALL_ROWS
        for branch in branches:
            value, condition = branch.args
            holds, fails = numeric.verdict(condition, self._trace.__getitem__)
            parts.append(only_in(self._of_condition(condition), undecided))
            taken = numeric.rows_in_all([undecided, ~fails])
            if taken.any():
                parts.append(only_in(self._of_value(value), taken))
            undecided = numeric.rows_in_all([undecided, ~holds])
            if not undecided.any():
                break
        return union_of(parts)

    def _of_condition(self, condition: Condition) -> InputRows:
        """Return the inputs that a condition depends on."""
        if condition.is_Atom:
            return {}
        if isinstance(condition, sympy.Not):
            return self._of_condition(condition.args[0])
        if not condition.is_Relational:
            return self._of_junction(condition)
        left, right = condition.args
        # `translate` has moved a constant to the right, so 0 < x arrives as x > 0.
        if self._by_size and left.is_Symbol and right.is_Number and right.is_zero:
            # A step may be a difference such as a - b, whose sign does depend on the sizes.
            is_step = left.name in self._trace.program.lines
            return self.of_symbol(left.name) if is_step else {}
        return union_of([self._of_value(left), self._of_value(right)])

    def _of_junction(self, junction: Condition) -> InputRows:
        """Return the inputs that an `and` or an `or` depends on.

        A part that fails settles an `and`, and a part that holds settles an `or`. In a row that is
        settled, an input counts only if every part that settles the row needs it.
        """
        is_and = isinstance(junction, sympy.And)
        parts: list[tuple[InputRows, Mask]] = []
        for part in numeric.parts_of(junction):
            holds, fails = numeric.verdict(part, self._trace.__getitem__)
            settles = fails if is_and else holds
            inputs = self._of_condition(part)
            if settles.all() and not inputs:
                return {}
            parts.append((inputs, settles))
        rows_by_input = {}
        for name, rows in union_of(inputs for inputs, _ in parts).items():
            # For each part: the rows that it does not settle without this input.
            still_counts = [inputs.get(name, NO_ROWS) | ~settles for inputs, settles in parts]
            rows_by_input[name] = numeric.rows_in_all([rows, *still_counts])
        return rows_by_input
