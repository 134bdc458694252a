"""Names for the sympy values that the code passes around.

Sympy has no type annotations, so to mypy each of these is `Any`. They tell a reader what is meant.
"""

from typing import Any, TypeAlias

Expr: TypeAlias = Any
"""A sympy expression that has a number as its value, such as `2 * d + 1`."""

Condition: TypeAlias = Any
"""A sympy expression that is true or false, such as `d > 0`, or several joined by `And`."""

Equation: TypeAlias = Any
"""A sympy `Eq`, with its two sides as `lhs` and `rhs`."""

SympySymbol: TypeAlias = Any
"""One sympy symbol, such as the `d` of a formula."""
