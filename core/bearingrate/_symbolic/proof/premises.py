"""The premises of a derivation as a domain, and whether they can all hold."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import sympy
from attrs import evolve

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.declaration import as_text_tuple
from bearingrate._kernel.rules.derivation import Derivation, Move
from bearingrate._kernel.rules.roots import NoClosedForm, roots
from bearingrate._kernel.rules.scope import ParsedStatement, Scope
from bearingrate._kernel.rules.sympy_text import formula_text

from .breaks import minus
from .conditions import value_conditions
from .decision import attempt, unsettled
from .digits import NoValue, Unsure
from .domain import Domain, Range
from .precise import can_evaluate, value
from .search import Search, Spot
from .signs import holds, opposite, relations
from .solving import roots_near
from .verdict import CheckResult
from .witness import Values

_TRIES = 8
_CALCULUS = ("sum", "integrate", "differentiate", "limit")


def is_explicit(statement: ParsedStatement, domain: Domain) -> bool:
    """Whether it gives a symbol in terms of others."""
    left, right, _ = statement
    return statement.is_equation and left.is_Symbol and left.name not in domain.reach(right)


def implied_by(statement: ParsedStatement, domain: Domain) -> list[Any]:
    """Its sides have values, and a symbol that it gives is in its range."""
    found = [c for side in statement[:2] for c in value_conditions(side)]
    if is_explicit(statement, domain):
        found += domain.ranges[statement.left.name].conditions(statement.right)
    return [condition for condition in found if not _is_plain(condition, domain)]


def _is_plain(condition: Any, domain: Domain) -> bool:
    """Whether it holds by the symbols' signs alone, so that nothing is lost without it."""
    first = condition._args[0] if isinstance(condition, sympy.Or) else condition
    if not (first.is_Relational and first.rel_op in (">", ">=", "!=") and first.rhs == 0):
        return False
    return domain.is_positive(first.lhs)


def given(statement: ParsedStatement, domain: Domain, keep: Sequence[str] = ()) -> Domain | None:
    """The domain in which a statement holds too, if that can be written down.

    An equation takes one symbol's freedom away, but not that of those to `keep`.
    """
    if not statement.is_equation:
        return domain.assuming(statement.condition, *implied_by(statement, domain))
    if is_explicit(statement, domain) and statement.left.name not in keep:
        defined = domain.defining({statement.left.name: statement.right})
        return defined.assuming(*implied_by(statement, domain))
    sides = [domain.written_out(side) for side in statement[:2]]
    for name in (name for name in sorted(names_of(*sides)) if name not in keep):
        if (root := attempt(partial(_only_root, name, sides, domain), None)) is not None:
            facts = [*root.given, *domain.ranges[name].conditions(root.value)]
            facts += (statement.condition, *implied_by(statement, domain))
            return domain.defining({name: root.value}).assuming(*facts)
    return None


def _only_root(name: str, sides: Sequence[Any], domain: Domain) -> Any:
    with suppress(NoClosedForm):
        left, right = map(domain.algebraic, sides)
        found = roots(left, right, domain.symbol(name), lambda c: holds(c, domain))
        inside = domain.ranges[name].conditions
        found = [r for r in found if not any(holds(opposite(c), domain) for c in inside(r.value))]
        if (
            len(found) == 1
            and can_evaluate(found[0].value)
            and not unsettled(found[0].needs, domain)
        ):
            return found[0]
    return None


class Premises:
    """`first` is the statement to start from, and `domain` what all the premises say.

    The variable of a sum or an integral runs over its range whatever its declared sign, so until
    that step nothing else is assumed of it, or of the symbols that depend on it.
    """

    def __init__(self, scope: Scope, derivation: Derivation, domain: Domain) -> None:
        if not derivation.premises:
            raise InputError("give the equation to start from")
        self.scope, self.first = scope, scope.statement(derivation.premises[0])
        self._pending = [move for move in derivation.steps if move.operation in _CALCULUS]
        self.definitions, self._stated = dict(domain.definitions), set[str]()
        self._loose: list[ParsedStatement] = []
        self.later = [*map(scope.condition, derivation.premises[1:])]
        for condition in self.later:
            domain = self._with(condition, domain)
        self.finding = self._consistency(domain)
        domain, self.unmet = self._widened(domain), list[ParsedStatement]()
        """The premises that the points of the domain need not meet."""
        for statement in self._loose:
            is_steady = self.admitted([statement.condition], domain)
            narrower = given(statement, domain, [*domain.definitions]) if is_steady else None
            domain, self.unmet = narrower or domain, self.unmet + ([] if narrower else [statement])
        self.domain = self.narrowed(domain, self.first)

    def is_a_step(self, name: str) -> bool:
        return name in self.scope.program.lines and name not in self._stated

    def is_taken(self, name: str) -> bool:
        """Whether a symbol is an input or a parameter, or one that a later premise speaks of."""
        is_given = name not in self.scope.own and name not in self.scope.program.lines
        return is_given or name in names_of(*self.later)

    def _with(self, condition: Any, domain: Domain) -> Domain:
        if not isinstance(condition, sympy.Eq):
            return domain.assuming(condition, *value_conditions(condition))
        statement = ParsedStatement(*condition.args)
        name = statement.left.name if statement.left.is_Symbol else None
        if name and name not in self._stated:
            self._stated.add(name)
            self.definitions[name] = statement.right
            if is_explicit(statement, domain):
                return domain.defining({name: statement.right}).assuming(
                    *implied_by(statement, domain)
                )
        self._loose.append(statement)
        return domain

    def _consistency(self, domain: Domain) -> CheckResult:
        """Whether some point meets them all. That the formula does too is shown at the end."""
        named = names_of(*self.first[:2], *(side for each in self._loose for side in each[:2]))
        domain = self._widened(domain.beyond_limits.freeing(filter(self.is_a_step, named)))
        if self._pending and is_explicit(self.first, domain):  # it stands for no one number
            domain = domain.with_ranges({self.first.left.name: Range()})
        loose: list[ParsedStatement] = []
        for statement in (*self._loose, self.first):
            narrower = given(statement, domain, keep=[*domain.definitions])
            domain, loose = narrower or domain, loose if narrower else [*loose, statement]
        if _is_met(loose, domain):
            return CheckResult("proved", "")
        for fact in (*(statement.condition for statement in loose), *domain.facts):
            others = evolve(domain, facts=tuple(each for each in domain.facts if each != fact))
            if attempt(partial(holds, opposite(fact), others), False):
                mend = "a symbol is positive unless it is declared signed"
                said = f"{formula_text(fact)} is never met"
                return CheckResult("refuted", f"the premises cannot all hold, as {said}; {mend}")
        mend = "check them, and the signs and ranges of the symbols"
        return CheckResult("undecided", f"no values were found that meet all the premises; {mend}")

    def _spans(self) -> Iterator[tuple[Move, str, list[Any]]]:
        for move in self._pending:
            texts = as_text_tuple(getattr(move, str(move.operation)))
            name = self.scope.name(texts[0])
            yield move, name, [self.scope.value_for(name, text) for text in texts[1:]]

    def _widened(self, domain: Domain) -> Domain:
        for move, name, bounds in self._spans():
            domain, own = domain.freeing([name]), domain.ranges[name]
            if move.differentiate:
                domain = domain.with_ranges({name: own._replace(whole=False)})
                continue
            # A limit is taken inside what is said of the variable alone, if that reaches its end.
            said = [fact for fact in domain.facts if move.limit and names_of(fact) == {name}]
            domain = domain.without_facts_on({name})
            for span, facts in ((_within(own, said), said), (own, []), (Range(), [])):
                closed = span if move.sum else span._replace(low_open=False, high_open=False)
                if all(_is_inside(bound, closed, domain) for bound in bounds):
                    ranges = {
                        name: span._replace(whole=bool(move.sum or (move.limit and own.whole)))
                    }
                    domain = domain.with_ranges(ranges).assuming(*facts)
                    break
            counts = [bound.name for bound in bounds if move.sum and bound.is_Symbol]
            domain = domain.with_ranges({n: domain.ranges[n]._replace(whole=True) for n in counts})
            tied = [n for n in domain.definitions if name in domain.reach(domain.definitions[n])]
            domain = domain.with_ranges(dict.fromkeys(tied, Range()))
        return domain

    def narrowed(
        self, domain: Domain, working: ParsedStatement, done: Move | None = None
    ) -> Domain:
        """With what a statement implies, once a step has been `done`."""
        self._pending = [move for move in self._pending if move is not done]
        if done is not None and done.operation in _CALCULUS:
            return domain
        return domain.assuming(*self.admitted(implied_by(working, domain), domain))

    def admitted(self, facts: Sequence[Any], domain: Domain) -> list[Any]:
        """Those that say nothing of a variable that a later step is to move."""
        moved = {name for _, name, _ in self._spans()}
        return [fact for fact in facts if moved.isdisjoint(domain.reach(fact))]

    def tied_to(self, name: str, domain: Domain, body: Any) -> list[str]:
        """The symbols of `body` that change with a variable, in a way that is not written out."""
        links = [domain.reach(*statement[:2]) for statement in self._loose]
        if name in self._stated:
            links.append({name, *domain.reach(self.definitions[name])})
        reached = {name}
        for _ in links:
            reached = reached.union(*(link for link in links if link & reached))
        return sorted((reached - {name}) & set(domain.free(body)))


def _within(own: Range, facts: Sequence[Any]) -> Range:
    """A range cut down by the facts that compare its symbol with a number."""
    for fact in (each for whole in facts for each in relations(whole)):
        if fact.lhs.is_Symbol and fact.rhs.is_Rational and fact.rel_op in ("<", "<="):
            own = own.intersection(Range(exact_high=fact.rhs))
        elif fact.lhs.is_Symbol and fact.rhs.is_Rational and fact.rel_op in (">", ">="):
            own = own.intersection(Range(exact_low=fact.rhs))
    return own


def _is_inside(bound: Any, own: Range, domain: Domain) -> bool:
    if bound.is_infinite:
        return own.high == math.inf if bound > 0 else own.low == -math.inf
    return all(holds(each, domain) for each in own._replace(whole=False).conditions(bound))


def _is_met(loose: Sequence[ParsedStatement], domain: Domain) -> bool:
    search = Search(domain, [*domain.facts, *(side for each in loose for side in each[:2])])

    def spots() -> Iterator[Spot]:
        yield from search.spots(search.pool, slice(_TRIES))
        yield from search.spots(search.edges, slice(_TRIES))

    for spot in spots():
        moved, start = [spot], Values(spot, search.domain)
        for excess in (minus(left, right) for left, right, _ in loose[:1]):
            for name in domain.free(excess):
                moved += (
                    {**spot, name: place} for place in roots_near(excess, name, start, search)
                )
        for each in moved:
            with suppress(NoValue, Unsure):
                point = Values(each, search.domain)
                if point.meets_the_facts and all(value(s.condition, point) for s in loose):
                    return True
    return False
