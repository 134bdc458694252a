"""Every formula for one symbol of a method in terms of its rating."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import sympy
from sympy.polys.polyerrors import BasePolynomialError

from ..._quantities.errors import InputError, unknown
from ..._rules.algebra import evaluated, written_out
from ..._rules.binding import bindings_in
from ..._rules.method import RATING
from ..._rules.program import Program
from ..._rules.roots import NoClosedForm, Root, roots
from ..proof.domain import POSITIVE, Domain, Range, range_of
from ..proof.signs import holds, opposite
from .cubic import Auxiliaries, cubic_roots
from .subject import is_inherited
from .writing import branches

_RATING = sympy.Symbol(RATING, positive=True)


def range_for(program: Program, name: str) -> Range:
    """The values that a symbol can have. It must be one that the rating can be solved for."""
    needs = [each for each in program.lines[RATING].needs if not is_inherited(program, each)]
    if name not in needs:
        if name != RATING and name in {*program.inputs, *program.parameters, *program.lines}:
            raise InputError(f"the rating does not depend on {name}; solve for another symbol")
        raise InputError(unknown("symbol", name, needs))
    variable = program.variable(name)
    if variable.choices:
        raise InputError(f"{name} is a choice, not a number; solve for another symbol")
    if name in program.lines:
        return POSITIVE if written_out(program, variable.symbol).is_positive else Range()
    return range_of(variable)


def _needs(root: Root) -> Iterator[Any]:
    """What finding it took for true, but for the factors that it plainly divides by."""
    divisors = {p.base for p in root.value.atoms(sympy.Pow) if p.exp.is_negative}
    for need in root.needs:
        if not (isinstance(need, sympy.Ne) and need.rhs == 0):
            yield need
            continue
        for base, exponent in (each.as_base_exp() for each in sympy.Mul.make_args(need.lhs)):
            if not exponent.is_negative and base not in divisors:
                yield sympy.Ne(base, 0, evaluate=False)


class ClosedForms:
    """`found` has each root with its conditions, in which the symbol stands for that root.

    The steps that do not depend on the symbol stay as they are, and the `positive` ones are taken
    to be so. In the `flat` branches the rating does not depend on it. Raises `NoClosedForm`.
    """

    def __init__(
        self, program: Program, name: str, values: Mapping[Any, Any], positive: Collection[str] = ()
    ) -> None:
        self.range = range_for(program, name)
        ranges = {n: range_of(v) for n, v in {**program.inputs, **program.parameters}.items()}
        kept = {}
        for step, line in program.lines.items():
            if name not in line.needs and not is_inherited(program, step):
                is_positive = self.range.positive if step == name else step in positive
                ranges[step] = POSITIVE if is_positive else Range()
                sign = {"positive" if is_positive else "real": True}
                kept[line.variable.symbol] = sympy.Symbol(step, **sign)
        own = program.variable(name).symbol
        self.symbol = kept.get(own, own)
        # A root is not known to be whole, nor to be in range.
        self._domain = Domain({**ranges, name: self.range._replace(whole=False), RATING: POSITIVE})
        self.found: list[tuple[Any, list[Any]]] = []
        self.flat: list[Any] = []
        self.auxiliaries: Auxiliaries = {}
        rating = written_out(program, program.lines[RATING].variable.symbol, {**values, **kept})
        for value, condition in self._branches(rating):
            if not value.has(self.symbol):
                self.flat.append(condition)
            elif any(call.has(self.symbol) for call in bindings_in(value)):
                raise NoClosedForm(f"{name} stands in a root or a sum")
            else:
                self._solve(value, condition)

    def _branches(self, rating: Any) -> Iterator[tuple[Any, Any]]:
        """With conditions that exclude each other, as a root may come from any branch."""
        rating = rating.replace(
            lambda part: isinstance(part, sympy.Min | sympy.Max) and part.has(self.symbol),
            lambda part: part.rewrite(sympy.Piecewise),
        )
        earlier: list[Any] = []
        for value, condition in branches(rating):
            yield value, sympy.And(condition, *earlier)
            earlier.append(sympy.Not(condition).to_nnf())

    def _holds(self, condition: Any) -> bool:
        try:
            return holds(evaluated(condition), self._domain)
        except TypeError:  # a side is not real
            return False

    def _roots(self, value: Any) -> list[Root]:
        try:
            try:
                return roots(value, _RATING, self.symbol, self._holds)
            except NoClosedForm:
                return cubic_roots(value - _RATING, self.symbol, self.auxiliaries)
        except (BasePolynomialError, NotImplementedError, TypeError, ValueError):
            raise NoClosedForm from None

    def _is_impossible(self, root: Root) -> bool:
        wanted = [*root.given, *self.range._replace(whole=False).conditions(root.value)]
        return any(self._holds(opposite(each)) for each in wanted if each.is_Relational)

    def _solve(self, value: Any, branch: Any) -> None:
        possible = [root for root in self._roots(value) if not self._is_impossible(root)]
        for root in possible:
            conditions = [branch, *root.given, *_needs(root)]
            conditions = [evaluated(each) for each in conditions if not self._holds(each)]
            if len(possible) == 2:
                conditions += self._side(root, *(other for other in possible if other is not root))
            if len(possible) > 1:
                ends = self.range._replace(whole=False)
                pairs = zip(ends.conditions(root.value), ends.conditions(self.symbol), strict=True)
                conditions += (shown for needed, shown in pairs if not self._holds(needed))
            self.found.append((root.value, list(dict.fromkeys(conditions))))

    def _side(self, root: Root, other: Root) -> list[Any]:
        """Two roots are told apart by the point between them, if the rating does not move it."""
        middle = sympy.expand((root.value + other.value) / 2)
        if middle.has(_RATING, *self.auxiliaries):
            return []
        gap, domain = sympy.expand(root.value - other.value), self._domain.assuming(*root.given)
        for relation in (sympy.Ge, sympy.Le):
            if holds(relation(gap, 0, evaluate=False), domain):
                return [relation(self.symbol, middle, evaluate=False)]
        return []

    def in_full(self, expression: Any) -> Any:
        for symbol, formula in reversed(self.auxiliaries.items()):
            expression = expression.xreplace({symbol: formula})
        return expression


def solutions(program: Program, name: str, values: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """Each formula for a symbol in terms of the rating, and its condition; none if there is none.

    Several may hold at once.
    """
    try:
        forms = ClosedForms(program, name, values)
    except NoClosedForm:
        return []
    return [(forms.in_full(root), forms.in_full(sympy.And(*when))) for root, when in forms.found]
