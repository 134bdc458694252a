"""A statement shown by algebra, case by case, wherever its sides have values."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import sympy
from sympy import pi

from bearingrate._kernel.rules.algebra import evaluated
from bearingrate._kernel.rules.scope import ParsedStatement

from .conditions import compare
from .domain import Domain
from .intervals import MayHaveNoValue, enclosure
from .signs import holds, opposite, signs_in

_MOST_SPLITS = 6
# An inverse undoes its function between these ends.
_UNDOES = {
    (sympy.asin, sympy.sin): (-pi / 2, pi / 2),
    (sympy.acos, sympy.cos): (0, pi),
    (sympy.atan, sympy.tan): (-pi / 2, pi / 2),
}


def shown(statement: ParsedStatement, domain: Domain, splits: int = _MOST_SPLITS) -> bool:
    left, right = (refined(domain.algebraic(side), domain) for side in statement[:2])
    if any(side.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I) for side in (left, right)):
        return False
    if statement.is_equation and left == right:
        return True
    if (question := next(_questions(sympy.Tuple(left, right)), None)) is not None and splits:
        cases = (domain.assuming(answer) for answer in (question, opposite(question)))
        if all(
            shown(ParsedStatement(left, right, statement.relation), c, splits - 1) for c in cases
        ):
            return True
    if not statement.is_equation:
        return holds(compare(left, statement.relation, right), domain)
    return _cancels(left, right) or holds(compare(left, "==", right), domain)


def _questions(expression: Any) -> Iterator[Any]:
    """The conditions on which it branches, the innermost first."""
    for part in sympy.postorder_traversal(expression):
        if isinstance(part, sympy.Abs):
            yield compare(part.args[0], ">=")
        elif isinstance(part, sympy.Min | sympy.Max):
            yield compare(part.args[0], ">=", part.args[1])
        elif part.is_Relational:
            yield part


def refined(expression: Any, domain: Domain) -> Any:
    """With each branch taken that the domain settles, and each root of a product split."""
    if not expression.args:
        return expression
    if expression.is_Piecewise:
        return _branch(expression, domain)
    part = evaluated(expression.func(*(refined(each, domain) for each in expression.args)))
    signs = signs_in(domain)

    def known(left: Any, relation: str, right: Any = 0) -> bool:
        return holds(compare(left, relation, right), domain)

    inside = (part.args or (part,))[0]
    if isinstance(part, sympy.Abs):
        return inside if known(inside, ">=") else -inside if known(inside, "<=") else part
    if isinstance(part, sympy.Min | sympy.Max):
        beaten_by, kept = ">=" if isinstance(part, sympy.Min) else "<=", list(part.args)
        for each in part.args:
            if any(other is not each and known(each, beaten_by, other) for other in kept):
                kept.remove(each)
        return part.func(*kept)
    if isinstance(part, sympy.floor | sympy.ceiling):
        with suppress(MayHaveNoValue):
            low, high = enclosure(part, signs.box)
            return sympy.Integer(int(low)) if low == high else part
    if ends := _UNDOES.get((part.func, inside.func)):
        (angle,) = inside.args
        return angle if known(angle, ">=", ends[0]) and known(angle, "<=", ends[1]) else part
    if isinstance(part, sympy.log) or (part.is_Pow and not part.exp.is_integer):
        return _split(part, domain)
    return part


def _branch(choice: Any, domain: Domain) -> Any:
    pairs = []
    for value, when in (pair.args for pair in choice.args):
        if holds(when, domain):
            pairs.append((refined(value, domain), sympy.true))
            break
        if not holds(opposite(when), domain):
            pairs.append((refined(value, domain), _settled(when, domain)))
    return sympy.Piecewise(*pairs) if pairs else sympy.nan


def _settled(condition: Any, domain: Domain) -> Any:
    if condition.is_Relational:
        if holds(condition, domain) or holds(opposite(condition), domain):
            return sympy.true if holds(condition, domain) else sympy.false
        return condition.func(*(refined(side, domain) for side in condition.args))
    return condition.func(*(_settled(part, domain) for part in condition.args))


def _split(part: Any, domain: Domain) -> Any:
    """A root or a logarithm of a product, as those of its factors, if their signs are known."""
    inside, is_log = part.args[0], isinstance(part, sympy.log)
    if inside.is_Atom or sympy.count_ops(inside) > 30:
        return part
    if inside.has(sympy.sin, sympy.cos):
        inside = sympy.trigsimp(inside)
    sizes = []
    for factor in sympy.Mul.make_args(sympy.factor(inside)):
        base, power = factor.as_base_exp()
        if sign := signs_in(domain).sign(base, strict=is_log, depth=1):
            sizes.append((sign * base, power))
        elif power.is_even:
            sizes.append((sympy.Abs(base), power))
        else:
            return part
    # The whole is not negative where it has a value, so it is the product of the sizes.
    if is_log:
        return sympy.Add(*(power * sympy.log(size) for size, power in sizes))
    return sympy.Mul(*(size ** (power * part.exp) for size, power in sizes))


def _cancels(left: Any, right: Any) -> bool:
    if right != 0 and sympy.powsimp(sympy.factor_terms(left) / sympy.factor_terms(right)) == 1:
        return True
    factored = [side.replace(lambda part: part.is_Add, sympy.factor) for side in (left, right)]
    if right != 0 and sympy.powsimp(factored[0] / factored[1]) == 1:
        return True
    excess = left - right
    if sympy.expand(sympy.together(excess).as_numer_denom()[0], trig=True, func=True) == 0:
        return True
    return bool(sympy.simplify(excess) == 0 or (right != 0 and sympy.simplify(left / right) == 1))
