"""Prove a statement by algebra, case by case, wherever its sides have values.

`decision` calls this, and shows separately that the sides do have values. An equation is proved by
cancelling its sides, and an inequality by `signs`.
"""

from collections.abc import Iterator
from contextlib import suppress

import sympy
from sympy import pi

from bearingrate._kernel.rules.algebra import simplified_form
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_types import Condition, Expr

from .conditions import compare
from .domain import Domain
from .intervals import MayHaveNoValue, enclosure
from .signs import holds, opposite, sign_prover

_MOST_SPLITS = 6
# An inverse undoes its function between these ends.
_INVERSE_RANGES = {
    (sympy.asin, sympy.sin): (-pi / 2, pi / 2),
    (sympy.acos, sympy.cos): (0, pi),
    (sympy.atan, sympy.tan): (-pi / 2, pi / 2),
}


def is_shown_by_algebra(
    statement: ParsedStatement, domain: Domain, splits: int = _MOST_SPLITS
) -> bool:
    """Return True if a proof is found. False does not mean that the statement is false.

    A statement that branches is split into two cases, up to `splits` levels deep.
    """
    left = refined(domain.sympy_form(statement.left), domain)
    right = refined(domain.sympy_form(statement.right), domain)
    if any(side.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I) for side in (left, right)):
        return False
    if statement.is_equation and left == right:
        return True
    condition = next(_branch_conditions(sympy.Tuple(left, right)), None)
    if condition is not None and splits:
        simpler = ParsedStatement(left, right, statement.relation)
        cases = (domain.assuming(case) for case in (condition, opposite(condition)))
        if all(is_shown_by_algebra(simpler, case, splits - 1) for case in cases):
            return True
    if not statement.is_equation:
        return holds(compare(left, statement.relation, right), domain)
    return _sides_cancel(left, right) or holds(compare(left, "==", right), domain)


def _branch_conditions(expression: Expr) -> Iterator[Condition]:
    """Yield the conditions on which an expression branches, the innermost first."""
    for part in sympy.postorder_traversal(expression):
        if isinstance(part, sympy.Abs):
            yield compare(part.args[0], ">=")
        elif isinstance(part, sympy.Min | sympy.Max):
            yield compare(part.args[0], ">=", part.args[1])
        elif part.is_Relational:
            yield part


def refined(expression: Expr, domain: Domain) -> Expr:
    """Return the expression simplified by what is known in the domain.

    Where the domain decides an `if`, `abs`, `min` or `max`, only the chosen branch is kept. A root
    or logarithm of a product is split over its factors, if their signs are known.
    """
    if not expression.args:
        return expression
    if expression.is_Piecewise:
        return _refined_branches(expression, domain)
    part = simplified_form(
        expression.func(*(refined(argument, domain) for argument in expression.args))
    )

    def is_known(left: Expr, relation: str, right: Expr = 0) -> bool:
        return holds(compare(left, relation, right), domain)

    argument = part.args[0] if part.args else part
    if isinstance(part, sympy.Abs):
        if is_known(argument, ">="):
            return argument
        return -argument if is_known(argument, "<=") else part
    if isinstance(part, sympy.Min | sympy.Max):
        loses_to = ">=" if isinstance(part, sympy.Min) else "<="
        kept = list(part.args)
        for option in part.args:
            if any(other is not option and is_known(option, loses_to, other) for other in kept):
                kept.remove(option)
        return part.func(*kept)
    if isinstance(part, sympy.floor | sympy.ceiling):
        with suppress(MayHaveNoValue):
            low, high = enclosure(part, sign_prover(domain).box)
            return sympy.Integer(int(low)) if low == high else part
    if ends := _INVERSE_RANGES.get((part.func, argument.func)):
        (angle,) = argument.args
        return angle if is_known(angle, ">=", ends[0]) and is_known(angle, "<=", ends[1]) else part
    if isinstance(part, sympy.log) or (part.is_Pow and not part.exp.is_integer):
        return _split_over_factors(part, domain)
    return part


def _refined_branches(choice: Expr, domain: Domain) -> Expr:
    """Return an `if` without the branches that are never taken in the domain."""
    pairs = []
    for value, when in (pair.args for pair in choice.args):
        if holds(when, domain):
            pairs.append((refined(value, domain), sympy.true))
            break
        if not holds(opposite(when), domain):
            pairs.append((refined(value, domain), _refined_condition(when, domain)))
    return sympy.Piecewise(*pairs) if pairs else sympy.nan


def _refined_condition(condition: Condition, domain: Domain) -> Condition:
    """Return a condition with true or false in place of each comparison that the domain settles."""
    if not condition.is_Relational:
        return condition.func(*(_refined_condition(part, domain) for part in condition.args))
    if holds(condition, domain):
        return sympy.true
    if holds(opposite(condition), domain):
        return sympy.false
    return condition.func(*(refined(side, domain) for side in condition.args))


def _split_over_factors(part: Expr, domain: Domain) -> Expr:
    """Return a root or logarithm of a product as those of its factors, if their signs are known."""
    product, is_log = part.args[0], isinstance(part, sympy.log)
    if product.is_Atom or sympy.count_ops(product) > 30:
        return part
    if product.has(sympy.sin, sympy.cos):
        product = sympy.trigsimp(product)
    sizes = []
    for factor in sympy.Mul.make_args(sympy.factor(product)):
        base, power = factor.as_base_exp()
        if sign := sign_prover(domain).sign(base, strict=is_log, depth=1):
            sizes.append((sign * base, power))
        elif power.is_even:
            sizes.append((sympy.Abs(base), power))
        else:
            return part
    # Where the part has a value the product is not negative, so it is the product of the sizes.
    if is_log:
        return sympy.Add(*(power * sympy.log(size) for size, power in sizes))
    return sympy.Mul(*(size ** (power * part.exp) for size, power in sizes))


def _sides_cancel(left: Expr, right: Expr) -> bool:
    """Return whether sympy finds the ratio to be 1 or the difference 0. Cheap ways come first."""
    if right != 0 and sympy.powsimp(sympy.factor_terms(left) / sympy.factor_terms(right)) == 1:
        return True
    factored = [side.replace(lambda part: part.is_Add, sympy.factor) for side in (left, right)]
    if right != 0 and sympy.powsimp(factored[0] / factored[1]) == 1:
        return True
    difference = left - right
    numerator = sympy.together(difference).as_numer_denom()[0]
    if sympy.expand(numerator, trig=True, func=True) == 0:
        return True
    if sympy.simplify(difference) == 0:
        return True
    return bool(right != 0 and sympy.simplify(left / right) == 1)
