"""Sums, integrals, derivatives and limits: as they are written, and in closed form."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from bearingrate._kernel.rules.algebra import evaluated, names_of, replaced
from bearingrate._kernel.rules.binding import MOST_TERMS, Bound, Operation, binding
from bearingrate._kernel.rules.roots import NoClosedForm, roots
from bearingrate._kernel.rules.scope import ParsedStatement

from .breaks import breaks_in, minus
from .conditions import compare, cube_root_conditions, value_conditions
from .decision import Derived, attempt, decide, unsettled
from .domain import Domain, Range, is_whole
from .identity import refined
from .precise import can_evaluate
from .signs import holds
from .verdict import CheckResult
from .witness import Witness

_SECONDS = 3.0
_BRANCHING = (sympy.Abs, sympy.Min, sympy.Max, sympy.Piecewise, sympy.floor, sympy.ceiling)


class Worked(NamedTuple):
    """`closed` is None if sympy has no form for it. It is right if the `needs`, in words, hold."""

    written: Any
    closed: Any | None
    needs: tuple[str, ...] = ()


class _Inside:
    """A body as a function of one variable, with all that depends on it written out."""

    def __init__(self, body: Any, name: str, domain: Domain) -> None:
        self.name, self.outside = name, domain
        free = domain.freeing([name])
        self.body = free.written_out(body, depending_on=name)
        # A name that no formula can have, as the variable may stand in the bounds too.
        self._inner = f"{name}'"
        self._renamed = replaced(self.body, {name: sympy.Symbol(self._inner, real=True)})

    def written(self, operation: Operation, *bounds: Any) -> Any:
        bound = Bound(self.name, real=True)
        return binding(operation, bound, [replaced(self.body, {self.name: bound})], bounds)

    def between(self, low: Any, high: Any, relation: str = "<", whole: bool = False) -> Domain:
        """The domain in which the variable lies between two ends."""
        variable, outside = sympy.Symbol(self._inner, real=True), self.outside
        facts = [compare(a, relation, b) for a, b in ((low, variable), (variable, high))]
        own = Range(whole=whole)
        if low.is_finite is not False and holds(compare(low, ">="), outside):
            own = Range(
                sympy.S.Zero,
                low_open=relation == "<" or holds(compare(low, ">"), outside),
                whole=whole,
            )
        elif high.is_finite is not False and holds(compare(high, "<="), outside):
            own = Range(exact_high=sympy.S.Zero, whole=whole)
        finite = [fact for fact in facts if not fact.has(sympy.oo, -sympy.oo)]
        return outside.with_ranges({self._inner: own}).assuming(*finite)

    def form_in(self, domain: Domain) -> tuple[Any, Any]:
        """The body in sympy's form, and its variable."""
        return refined(domain.algebraic(self._renamed), domain), domain.symbol(self._inner)

    def needs_in(self, domain: Domain) -> tuple[str, ...]:
        wanted = [*value_conditions(self._renamed), *cube_root_conditions(self._renamed)]
        return tuple(text.replace("'", "") for text in unsettled(wanted, domain))

    def kinks(self, low: Any, high: Any) -> list[Any]:
        """The places between two ends at which it is known to turn."""
        domain, found = self.between(low, high), list[Any]()
        variable = domain.symbol(self._inner)
        form = domain.algebraic(self._renamed)
        for turn in breaks_in(form) if form.has(*_BRANCHING) else ():
            with suppress(NoClosedForm):
                places = roots(domain.algebraic(turn), 0, variable, lambda c: holds(c, domain))
                found += (self.outside.algebraic(root.value) for root in places)
        inside = [
            p for p in dict.fromkeys(found) if self.is_before(low, p) and self.is_before(p, high)
        ]
        return sorted(
            inside, key=lambda place: sum(self.is_before(other, place) for other in inside)
        )

    def is_before(self, one: Any, other: Any, relation: str = "<") -> bool:
        if one is -sympy.oo or other is sympy.oo:
            return True
        endless = one is sympy.oo or other is -sympy.oo
        return not endless and holds(compare(one, relation, other), self.outside)


def _usable(closed: Any | None, domain: Domain) -> Any | None:
    """Sympy's answer, if the formula language can say it."""
    if closed is None or closed.has(sympy.oo, -sympy.oo, sympy.Integral, sympy.Sum, sympy.Limit):
        return None
    closed = closed.replace(sympy.sign, lambda value: value / sympy.Abs(value))
    if not can_evaluate(closed) or any(name.endswith("'") for name in names_of(closed)):
        return None
    return attempt(lambda: refined(closed, domain), closed)


def summed(body: Any, name: str, domain: Domain, first: Any, last: Any) -> Worked:
    inside = _Inside(body, name, domain)
    ends = [domain.algebraic(end) for end in (first, last)]
    written = inside.written("sum", first, last)
    if all(end.is_Integer for end in ends) and -1 <= ends[1] - ends[0] < MOST_TERMS:
        terms = [
            replaced(inside.body, {name: sympy.Integer(j)}) for j in range(ends[0], ends[1] + 1)
        ]
        needs = [
            c for term in terms for c in (*value_conditions(term), *cube_root_conditions(term))
        ]
        closed = attempt(lambda: sympy.factor_terms(sympy.Add(*map(domain.algebraic, terms))), None)
        return Worked(written, _usable(closed, domain), tuple(unsettled(needs, domain)))

    def work() -> Worked:
        over = inside.between(ends[0], ends[1], relation="<=", whole=True)
        term, index = inside.form_in(over)
        closed = _settled_branch(sympy.summation(term, (index, *ends)), domain)
        needs = [is_whole(end) for end in (first, last) if not end.is_infinite]
        needs += [] if last.is_infinite else [compare(minus(first, sympy.S.One), "<=", last)]
        return Worked(
            written, _usable(closed, domain), (*unsettled(needs, domain), *inside.needs_in(over))
        )

    return attempt(work, Worked(written, None), _SECONDS)


def _settled_branch(closed: Any, domain: Domain) -> Any:
    """Sympy gives a formula under a condition, and otherwise the question back."""
    for choice in closed.atoms(sympy.Piecewise):
        for value, when in (pair.args for pair in choice.args):
            if can_evaluate(when) and holds(when, domain):
                closed = closed.xreplace({choice: value})
            if not can_evaluate(when) or not holds(sympy.Not(when), domain) or when is sympy.true:
                break
    return closed


def integrated(body: Any, name: str, domain: Domain, first: Any, last: Any) -> Worked:
    inside = _Inside(body, name, domain)
    written = inside.written("integral", first, last)

    def work() -> Worked:
        low, high = (domain.algebraic(end) for end in (first, last))
        if inside.is_before(low, high, "<="):
            pieces, sign = list(pairwise([low, *inside.kinks(low, high), high])), 1
        elif inside.is_before(high, low, "<="):
            pieces, sign = list(pairwise([high, *inside.kinks(high, low), low])), -1
        else:
            either = [inside.between(low, high), inside.between(high, low)]
            anywhere = inside.between(-sympy.oo, sympy.oo)
            if all(holds(compare(end, ">="), domain) for end in (low, high)):
                anywhere = inside.between(sympy.S.Zero, sympy.oo)
            closed = _integral(*inside.form_in(anywhere), low, high, domain)
            needs = tuple(need for over in either for need in inside.needs_in(over))
            return Worked(written, _usable(closed, domain), needs)
        parts, needs = [], ()
        for ends in pieces:
            over = inside.between(*ends)
            parts.append(_integral(*inside.form_in(over), *ends, domain))
            needs += inside.needs_in(over)
        return Worked(written, _usable(sign * sympy.Add(*parts), domain), needs)

    return attempt(work, Worked(written, None), _SECONDS)


def _integral(integrand: Any, variable: Any, first: Any, last: Any, domain: Domain) -> Any:
    factor, rest = integrand.as_independent(variable, as_Add=False)
    base, power = rest.as_base_exp()
    quarters = {
        sympy.cos(variable): {(-1, 1): 2, (0, 1): 1, (-1, 0): 1},
        sympy.sin(variable): {(0, 2): 2, (0, 1): 1},
    }.get(base, {})
    count = quarters.get((2 * first / sympy.pi, 2 * last / sympy.pi))
    if count and power.is_positive and not power.has(variable):
        # Wallis's integral, which every load distribution leads to and which sympy does not know.
        wallis = sympy.sqrt(sympy.pi) * sympy.gamma((power + 1) / 2) / sympy.gamma(power / 2 + 1)
        return factor * count * wallis / 2
    return factor * _settled_branch(sympy.integrate(rest, (variable, first, last)), domain)


def differentiated(body: Any, name: str, domain: Domain) -> Worked:
    inside = _Inside(body, name, domain)
    free = domain.freeing([name]).with_ranges({name: domain.ranges[name]._replace(whole=False)})
    written = inside.written("derivative", sympy.Symbol(name, real=True))

    def work() -> Worked:
        variable, form = free.symbol(name), refined(free.algebraic(inside.body), free)
        # It is smooth wherever no root, branch or pole that depends on the variable is met.
        turns = [compare(turn, "!=") for turn in breaks_in(inside.body) if name in names_of(turn)]
        needs = unsettled([*turns, *cube_root_conditions(inside.body)], free)
        return Worked(written, _usable(form.diff(variable), domain), tuple(needs))

    return attempt(work, Worked(written, None), _SECONDS)


def approached(body: Any, name: str, domain: Domain, towards: Any) -> Worked:
    """From each side on which the variable's range has values."""
    inside = _Inside(body, name, domain)
    if name not in names_of(inside.body):
        return Worked(body, body)
    own, place = domain.ranges[name], domain.algebraic(towards)
    sides = [
        side
        for side, end in ((1, own.high), (-1, own.low))
        if not (place.is_number and side * (end - float(place)) <= 0) and place != side * sympy.oo
    ]
    written = inside.written("limit", towards, sympy.Integer(sum(sides)))

    def work() -> Worked:
        free = domain.freeing([name]).with_ranges({name: own._replace(whole=False)})
        free = free.without_facts_on({name})
        variable, form = free.symbol(name), refined(free.algebraic(inside.body), free)
        if form.has(sympy.Piecewise) or (own.whole and form.has(sympy.sin, sympy.cos)):
            return Worked(written, None)
        found = {
            evaluated(sympy.limit(form, variable, place, "+" if s > 0 else "-")) for s in sides
        }
        needs = unsettled(_steady_near(inside.body, name, towards), domain)
        needs += unsettled(cube_root_conditions(inside.body), free)
        return Worked(
            written, _usable(found.pop(), domain) if len(found) == 1 else None, tuple(needs)
        )

    return attempt(work, Worked(written, None), _SECONDS)


def _steady_near(body: Any, name: str, towards: Any) -> Sequence[Any]:
    """Sympy takes other symbols to be in general position, so no turn may hinge on their values."""
    found = []
    for turn in (turn for turn in breaks_in(body) if {name} < names_of(turn)):
        plain = evaluated(turn)
        variable = next((s for s in plain.free_symbols if s.name == name), None)
        if variable is not None:
            step = sympy.Dummy(positive=True)
            near = sympy.sign(towards) / step if towards.is_infinite else evaluated(towards) + step
            lead = plain.xreplace({variable: near}).as_leading_term(step).as_independent(step)[0]
            found += [compare(lead, "!=")] if lead.free_symbols else []
    return found


OPERATIONS: dict[str, Callable[..., Worked]] = {
    "sum": summed,
    "integrate": integrated,
    "differentiate": differentiated,
    "limit": approached,
}


def tested(worked: Worked, domain: Domain) -> tuple[Worked, CheckResult]:
    """Without sympy's closed form unless the numbers bear it out, and the verdict on the step."""
    if worked.closed is not None:
        statement = ParsedStatement(worked.closed, worked.written)
        evidence = Witness(statement, domain.beyond_limits, True, worked.closed).evidence()
        if evidence.agreed and not evidence.against and not evidence.gap:
            return worked, CheckResult("proved", "")
    finding = decide(ParsedStatement(worked.written, worked.written), domain, Derived(None))
    return worked._replace(closed=None), finding
