"""Find closed forms of sums, integrals, derivatives and limits, for the steps of a derivation.

Sympy supplies the closed form, and is sometimes wrong. So each result also keeps the operation as
it was written, which `calculus` can compute in numbers, and the conditions that the form needs.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import sympy

from bearingrate._kernel.rules.algebra import names_of, replaced, simplified_form
from bearingrate._kernel.rules.binding import MOST_TERMS, Bound, Operation, binding
from bearingrate._kernel.rules.roots import NoClosedForm, roots
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_types import Condition, Expr, SympySymbol

from .breaks import breaks_in, minus
from .conditions import compare, cube_root_conditions, value_conditions
from .decision import Derived, decide, try_algebra, unproved_conditions
from .domain import NONNEGATIVE, POSITIVE, Domain, Range, is_whole
from .identity import refined
from .precise import can_evaluate
from .signs import holds
from .verdict import CheckResult
from .witness import Witness

_SECONDS = 3.0
_BRANCHING = (sympy.Abs, sympy.Min, sympy.Max, sympy.Piecewise, sympy.floor, sympy.ceiling)


class CalculusResult(NamedTuple):
    """A sum, an integral, a derivative or a limit."""

    written: Expr  # the operation itself, not carried out
    closed: Expr | None  # its closed form, or None if sympy finds none
    needs: tuple[str, ...] = ()  # the unproved conditions under which the closed form is right


def _all_conditions(expression: Expr) -> list[Condition]:
    """Return the conditions under which an expression has a value, and sympy has the same one."""
    return [*value_conditions(expression), *cube_root_conditions(expression)]


class _Operand:
    """The body of an operation as a function of its variable.

    Each symbol that depends on the variable is written out.
    """

    def __init__(self, body: Expr, name: str, domain: Domain) -> None:
        self.name, self.outer_domain = name, domain
        self.body = domain.without_definitions([name]).written_out(body, depending_on=name)
        # The variable may stand in the bounds too, so inside it gets a name that no formula has.
        self._inner_name = f"{name}'"
        self._inner_body = replaced(self.body, {name: sympy.Symbol(self._inner_name, real=True)})

    def written(self, operation: Operation, *bounds: Expr) -> Expr:
        """Return the operation on this body, not carried out."""
        variable = Bound(self.name, real=True)
        return binding(operation, variable, [replaced(self.body, {self.name: variable})], bounds)

    def domain_between(
        self, low: Expr, high: Expr, relation: str = "<", whole: bool = False
    ) -> Domain:
        """Return the domain in which the variable lies between two ends.

        `relation` is "<" to leave the ends out, or "<=" to include them.
        """
        variable, outer = sympy.Symbol(self._inner_name, real=True), self.outer_domain
        facts = [compare(low, relation, variable), compare(variable, relation, high)]
        allowed = Range()
        if low.is_finite is not False and holds(compare(low, ">="), outer):
            is_positive = relation == "<" or holds(compare(low, ">"), outer)
            allowed = POSITIVE if is_positive else NONNEGATIVE
        elif high.is_finite is not False and holds(compare(high, "<="), outer):
            allowed = Range(exact_high=sympy.S.Zero)
        finite = [fact for fact in facts if not fact.has(sympy.oo, -sympy.oo)]
        return outer.with_ranges({self._inner_name: allowed._replace(whole=whole)}).assuming(
            *finite
        )

    def sympy_form(self, domain: Domain) -> tuple[Expr, SympySymbol]:
        """Return the body as it simplifies in a `domain_between`, and its variable."""
        return refined(domain.sympy_form(self._inner_body), domain), domain.symbol(self._inner_name)

    def needs_in(self, domain: Domain) -> tuple[str, ...]:
        """Return the conditions of the body that are not proved in a `domain_between`."""
        needs = unproved_conditions(_all_conditions(self._inner_body), domain)
        return tuple(text.replace("'", "") for text in needs)

    def kinks(self, low: Expr, high: Expr) -> list[Expr]:
        """Return, in order, the known places between two ends where the body changes branch."""
        domain = self.domain_between(low, high)
        variable = domain.symbol(self._inner_name)
        form = domain.sympy_form(self._inner_body)
        if not form.has(*_BRANCHING):
            return []
        places: list[Expr] = []
        for break_ in breaks_in(form):
            with suppress(NoClosedForm):
                zeros = roots(domain.sympy_form(break_), 0, variable, lambda c: holds(c, domain))
                places += (self.outer_domain.sympy_form(zero.value) for zero in zeros)
        between = [
            place
            for place in dict.fromkeys(places)
            if self.is_before(low, place) and self.is_before(place, high)
        ]

        def count_before(place: Expr) -> int:
            return sum(self.is_before(other, place) for other in between)

        return sorted(between, key=count_before)

    def is_before(self, one: Expr, other: Expr, relation: str = "<") -> bool:
        """Return whether one place is proved to be below another. Either may be infinite."""
        if one is -sympy.oo or other is sympy.oo:
            return True
        if one is sympy.oo or other is -sympy.oo:
            return False
        return holds(compare(one, relation, other), self.outer_domain)


def _usable(closed: Expr | None, domain: Domain) -> Expr | None:
    """Return sympy's answer, simplified, or None if the formula language cannot say it."""
    if closed is None or closed.has(sympy.oo, -sympy.oo, sympy.Integral, sympy.Sum, sympy.Limit):
        return None
    closed = closed.replace(sympy.sign, lambda value: value / sympy.Abs(value))
    if not can_evaluate(closed) or any(name.endswith("'") for name in names_of(closed)):
        return None
    return try_algebra(lambda: refined(closed, domain), closed)


def _with_branches_taken(closed: Expr, domain: Domain) -> Expr:
    """Return sympy's answer with each branch taken whose condition is proved.

    Sympy often gives a formula under a condition, and otherwise the unsolved sum or integral.
    """
    for choice in closed.atoms(sympy.Piecewise):
        for value, when in (pair.args for pair in choice.args):
            if not can_evaluate(when):
                break
            if holds(when, domain):
                closed = closed.xreplace({choice: value})
            if not holds(sympy.Not(when), domain) or when is sympy.true:
                break
    return closed


def sum_of(body: Expr, name: str, domain: Domain, first: Expr, last: Expr) -> CalculusResult:
    """Return the sum over `name` from `first` to `last`.

    If the bounds are whole numbers with at most `MOST_TERMS` terms, the terms are simply added.
    """
    operand = _Operand(body, name, domain)
    low, high = domain.sympy_form(first), domain.sympy_form(last)
    written = operand.written("sum", first, last)
    if low.is_Integer and high.is_Integer and -1 <= high - low < MOST_TERMS:
        terms = [replaced(operand.body, {name: sympy.Integer(j)}) for j in range(low, high + 1)]
        conditions = [condition for term in terms for condition in _all_conditions(term)]
        total = try_algebra(
            lambda: sympy.factor_terms(sympy.Add(*map(domain.sympy_form, terms))), None
        )
        return CalculusResult(
            written, _usable(total, domain), tuple(unproved_conditions(conditions, domain))
        )

    def by_sympy() -> CalculusResult:
        inner = operand.domain_between(low, high, relation="<=", whole=True)
        term, index = operand.sympy_form(inner)
        total = _with_branches_taken(sympy.summation(term, (index, low, high)), domain)
        of_bounds = [is_whole(end) for end in (first, last) if not end.is_infinite]
        if not last.is_infinite:
            of_bounds.append(compare(minus(first, sympy.S.One), "<=", last))
        closed = _usable(total, domain)
        needs = (*unproved_conditions(of_bounds, domain), *operand.needs_in(inner))
        return CalculusResult(written, closed, needs)

    return try_algebra(by_sympy, CalculusResult(written, None), _SECONDS)


def integral_of(body: Expr, name: str, domain: Domain, first: Expr, last: Expr) -> CalculusResult:
    """Return the integral over `name` from `first` to `last`."""
    operand = _Operand(body, name, domain)
    written = operand.written("integral", first, last)

    def piece_by_piece(low: Expr, high: Expr, sign: int) -> CalculusResult:
        """Integrate from each kink to the next."""
        pieces: list[Expr] = []
        needs: list[str] = []
        for start, end in pairwise([low, *operand.kinks(low, high), high]):
            inner = operand.domain_between(start, end)
            pieces.append(_definite_integral(*operand.sympy_form(inner), start, end, domain))
            needs += operand.needs_in(inner)
        return CalculusResult(written, _usable(sign * sympy.Add(*pieces), domain), tuple(needs))

    def in_either_order(start: Expr, end: Expr) -> CalculusResult:
        """Integrate between bounds of which either may be the greater."""
        orders = [operand.domain_between(start, end), operand.domain_between(end, start)]
        is_nonnegative = all(holds(compare(bound, ">="), domain) for bound in (start, end))
        anywhere = operand.domain_between(sympy.S.Zero if is_nonnegative else -sympy.oo, sympy.oo)
        closed = _definite_integral(*operand.sympy_form(anywhere), start, end, domain)
        needs = tuple(need for inner in orders for need in operand.needs_in(inner))
        return CalculusResult(written, _usable(closed, domain), needs)

    def by_sympy() -> CalculusResult:
        start, end = domain.sympy_form(first), domain.sympy_form(last)
        if operand.is_before(start, end, "<="):
            return piece_by_piece(start, end, sign=1)
        if operand.is_before(end, start, "<="):
            return piece_by_piece(end, start, sign=-1)
        return in_either_order(start, end)

    return try_algebra(by_sympy, CalculusResult(written, None), _SECONDS)


def _definite_integral(
    integrand: Expr, variable: SympySymbol, first: Expr, last: Expr, domain: Domain
) -> Expr:
    """Return sympy's integral, or Wallis's for a power of a sine or cosine over quarter turns.

    Every load distribution leads to Wallis's integral, and sympy does not know it.
    """
    factor, rest = integrand.as_independent(variable, as_Add=False)
    base, power = rest.as_base_exp()
    # The key is the two bounds, in quarter turns. The value is how many quarter turns lie between
    # them. Only bounds between which the function is positive are listed.
    quarters_by_bounds = {
        sympy.cos(variable): {(-1, 1): 2, (0, 1): 1, (-1, 0): 1},
        sympy.sin(variable): {(0, 2): 2, (0, 1): 1},
    }.get(base, {})
    quarters = quarters_by_bounds.get((2 * first / sympy.pi, 2 * last / sympy.pi))
    if quarters and power.is_positive and not power.has(variable):
        wallis = sympy.sqrt(sympy.pi) * sympy.gamma((power + 1) / 2) / sympy.gamma(power / 2 + 1)
        return factor * quarters * wallis / 2
    return factor * _with_branches_taken(sympy.integrate(rest, (variable, first, last)), domain)


def _with_real_variable(domain: Domain, name: str) -> Domain:
    """Return the domain in which a symbol is free, and need not be whole."""
    allowed = domain.ranges[name]._replace(whole=False)
    return domain.without_definitions([name]).with_ranges({name: allowed})


def derivative_of(body: Expr, name: str, domain: Domain) -> CalculusResult:
    """Return the derivative with respect to `name`."""
    operand = _Operand(body, name, domain)
    inner = _with_real_variable(domain, name)
    written = operand.written("derivative", sympy.Symbol(name, real=True))

    def by_sympy() -> CalculusResult:
        variable, form = inner.symbol(name), refined(inner.sympy_form(operand.body), inner)
        # It is smooth wherever no root, branch or pole that depends on the variable is met.
        smooth = [compare(b, "!=") for b in breaks_in(operand.body) if name in names_of(b)]
        needs = unproved_conditions([*smooth, *cube_root_conditions(operand.body)], inner)
        return CalculusResult(written, _usable(form.diff(variable), domain), tuple(needs))

    return try_algebra(by_sympy, CalculusResult(written, None), _SECONDS)


def limit_of(body: Expr, name: str, domain: Domain, towards: Expr) -> CalculusResult:
    """Return the limit as `name` nears `towards`, from each side on which its range has values."""
    operand = _Operand(body, name, domain)
    if name not in names_of(operand.body):
        return CalculusResult(body, body)
    allowed, place = domain.ranges[name], domain.sympy_form(towards)
    sides = []  # 1 is from above, and -1 from below
    for side, end in ((1, allowed.high), (-1, allowed.low)):
        is_at_end = place.is_number and side * (end - float(place)) <= 0
        if not is_at_end and place != side * sympy.oo:
            sides.append(side)
    # The sum of the sides is 0 for both, which is how `calculus` is told to use both.
    written = operand.written("limit", towards, sympy.Integer(sum(sides)))

    def by_sympy() -> CalculusResult:
        inner = _with_real_variable(domain, name).without_facts_on({name})
        variable, form = inner.symbol(name), refined(inner.sympy_form(operand.body), inner)
        if form.has(sympy.Piecewise) or (allowed.whole and form.has(sympy.sin, sympy.cos)):
            return CalculusResult(written, None)
        directions = ("+" if side > 0 else "-" for side in sides)
        limits = {simplified_form(sympy.limit(form, variable, place, way)) for way in directions}
        needs = unproved_conditions(_general_position(operand.body, name, towards), domain)
        needs += unproved_conditions(cube_root_conditions(operand.body), inner)
        closed = _usable(limits.pop(), domain) if len(limits) == 1 else None
        return CalculusResult(written, closed, tuple(needs))

    return try_algebra(by_sympy, CalculusResult(written, None), _SECONDS)


def _general_position(body: Expr, name: str, towards: Expr) -> Sequence[Condition]:
    """Return what sympy silently assumes of the other symbols when it takes a limit.

    It assumes that they have no special values: near the limit, the leading coefficient of each
    break is not zero.
    """
    conditions = []
    for break_ in breaks_in(body):
        if not {name} < names_of(break_):
            continue  # only a break with both the variable and another symbol matters
        form = simplified_form(break_)
        variable = next((s for s in form.free_symbols if s.name == name), None)
        if variable is None:
            continue
        step = sympy.Dummy(positive=True)
        near = (
            sympy.sign(towards) / step if towards.is_infinite else simplified_form(towards) + step
        )
        leading_term = form.xreplace({variable: near}).as_leading_term(step)
        coefficient = leading_term.as_independent(step)[0]
        if coefficient.free_symbols:
            conditions.append(compare(coefficient, "!="))
    return conditions


OPERATIONS: dict[str, Callable[..., CalculusResult]] = {
    "sum": sum_of,
    "integrate": integral_of,
    "differentiate": derivative_of,
    "limit": limit_of,
}


def check_in_numbers(result: CalculusResult, domain: Domain) -> tuple[CalculusResult, CheckResult]:
    """Return the result and the verdict on it. A closed form is kept only if numbers confirm it."""
    if result.closed is not None:
        statement = ParsedStatement(result.closed, result.written)
        witness = Witness(statement, domain.without_limits, derived=True, closed=result.closed)
        evidence = witness.evidence()
        if evidence.agreed and not evidence.counterexample and not evidence.gap:
            return result, CheckResult("proved", "")
    # Comparing the operation with itself shows whether it has a value.
    finding = decide(ParsedStatement(result.written, result.written), domain, Derived(None))
    return result._replace(closed=None), finding
