"""Turn the premises of a derivation into a domain, and check that they can all hold.

This is the first stage of a derivation, before its `steps`. The first premise is the statement to
start from. Each later one becomes a definition or a fact. An equation is explicit if it has the
form SYMBOL = ..., and otherwise implicit.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import sympy
from attrs import evolve

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.declaration import as_text_tuple
from bearingrate._kernel.rules.derivation import Derivation, Move
from bearingrate._kernel.rules.roots import NoClosedForm, Root, roots
from bearingrate._kernel.rules.scope import ParsedStatement, Scope
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.sympy_types import Condition, Expr

from .breaks import minus
from .conditions import value_conditions
from .decision import try_algebra, unproved_conditions
from .digits import NoValue, Unsure
from .domain import Domain, Range
from .precise import can_evaluate, precise_value
from .search import Coordinates, PointSearch
from .signs import holds, opposite, required_comparisons
from .solving import numerical_roots
from .verdict import CheckResult
from .witness import PrecisePoint

_STARTING_POINTS = 8  # of each kind, in the search for a point that meets all premises
_CALCULUS = ("sum", "integrate", "differentiate", "limit")


def _is_explicit(statement: ParsedStatement, domain: Domain) -> bool:
    """Return whether a statement gives one symbol in terms of others."""
    left, right, _ = statement
    return statement.is_equation and left.is_Symbol and left.name not in domain.dependencies(right)


def _sides(statements: Sequence[ParsedStatement]) -> list[Expr]:
    return [side for statement in statements for side in (statement.left, statement.right)]


def implied_by(statement: ParsedStatement, domain: Domain) -> list[Condition]:
    """Return what is true wherever a statement is.

    Its sides have values, and a symbol that it gives is in its range. Conditions that follow from
    the symbols' signs alone are left out.
    """
    implied = value_conditions(statement.left) + value_conditions(statement.right)
    if _is_explicit(statement, domain):
        implied += domain.ranges[statement.left.name].conditions(statement.right)
    return [condition for condition in implied if not _holds_by_signs(condition, domain)]


def _holds_by_signs(condition: Condition, domain: Domain) -> bool:
    """Return whether a condition follows from the symbols' signs alone, and so adds nothing."""
    first = condition._args[0] if isinstance(condition, sympy.Or) else condition
    if not (first.is_Relational and first.rel_op in (">", ">=", "!=") and first.rhs == 0):
        return False
    return domain.is_positive(first.lhs)


def domain_where(
    statement: ParsedStatement, domain: Domain, keep: Sequence[str] = ()
) -> Domain | None:
    """Return the part of the domain in which a statement holds, or None if it cannot be written.

    An equation is solved for one of its symbols, which then has a definition. It is never solved
    for a symbol in `keep`.
    """
    if not statement.is_equation:
        return domain.assuming(statement.condition, *implied_by(statement, domain))
    if _is_explicit(statement, domain) and statement.left.name not in keep:
        return _with_explicit(statement, domain)
    left, right = domain.written_out(statement.left), domain.written_out(statement.right)
    for name in sorted(names_of(left, right)):
        if name in keep:
            continue
        root = try_algebra(partial(_only_root, name, left, right, domain), None)
        if root is not None:
            facts = [*root.conditions, *domain.ranges[name].conditions(root.value)]
            facts += (statement.condition, *implied_by(statement, domain))
            return domain.with_definitions({name: root.value}).assuming(*facts)
    return None


def _with_explicit(equation: ParsedStatement, domain: Domain) -> Domain:
    """Return the domain in which an explicit equation defines its symbol."""
    defined = domain.with_definitions({equation.left.name: equation.right})
    return defined.assuming(*implied_by(equation, domain))


def _only_root(name: str, left: Expr, right: Expr, domain: Domain) -> Root | None:
    """Return the solution of `left = right` for a symbol, if surely just one is in its range."""

    def is_out_of_range(root: Root) -> bool:
        conditions = domain.ranges[name].conditions(root.value)
        return any(holds(opposite(condition), domain) for condition in conditions)

    try:
        left, right = domain.sympy_form(left), domain.sympy_form(right)
        all_roots = roots(left, right, domain.symbol(name), lambda c: holds(c, domain))
    except NoClosedForm:
        return None
    possible = [root for root in all_roots if not is_out_of_range(root)]
    if len(possible) != 1:
        return None
    (root,) = possible
    if can_evaluate(root.value) and not unproved_conditions(root.assumptions, domain):
        return root
    return None


class Premises:
    """The premises of one derivation.

    The variable of a sum or an integral runs over its range whatever its declared sign. So until
    that step nothing else is assumed of it, or of the symbols that depend on it.
    """

    first: ParsedStatement  # the statement to start from
    later: list[Condition]  # the other premises
    definitions: dict[str, Expr]  # what a step can substitute, from the formula and the premises
    domain: Domain  # what all the premises say
    consistency: CheckResult  # whether they can all hold
    unmet: list[ParsedStatement]  # the premises that the points of the domain need not meet

    def __init__(self, scope: Scope, derivation: Derivation, domain: Domain) -> None:
        if not derivation.premises:
            raise InputError("give the equation to start from")
        self.scope = scope
        self.first = scope.statement(derivation.premises[0])
        self.later = [*map(scope.condition, derivation.premises[1:])]
        self.definitions = dict(domain.definitions)
        self._calculus_to_come = [move for move in derivation.steps if move.operation in _CALCULUS]
        self._defined_by_premises = set[str]()
        self._implicit: list[ParsedStatement] = []  # the equations that define no symbol
        for condition in self.later:
            domain = self._add_premise(condition, domain)
        self.consistency = self._consistency(domain)
        domain = self._widened_for_calculus(domain)
        self.unmet = []
        for equation in self._implicit:
            narrower = None
            if self.usable_facts([equation.condition], domain):
                narrower = domain_where(equation, domain, keep=[*domain.definitions])
            if narrower:
                domain = narrower
            else:
                self.unmet.append(equation)
        self.domain = self.with_implications(domain, self.first)

    def is_formula_step(self, name: str) -> bool:
        """Return whether a symbol is a step of the formula that no premise defines anew."""
        return name in self.scope.program.lines and name not in self._defined_by_premises

    def is_taken(self, name: str) -> bool:
        """Return whether a symbol is an input or a parameter, or stands in a later premise."""
        is_input = name not in self.scope.declared_symbols and name not in self.scope.program.lines
        return is_input or name in names_of(*self.later)

    def _add_premise(self, condition: Condition, domain: Domain) -> Domain:
        """Return the domain with a later premise. An implicit equation is only noted, for later."""
        if not isinstance(condition, sympy.Eq):
            return domain.assuming(condition, *value_conditions(condition))
        equation = ParsedStatement(*condition.args)
        name = equation.left.name if equation.left.is_Symbol else None
        if name and name not in self._defined_by_premises:
            self._defined_by_premises.add(name)
            self.definitions[name] = equation.right
            if _is_explicit(equation, domain):
                return _with_explicit(equation, domain)
        self._implicit.append(equation)
        return domain

    def _consistency(self, domain: Domain) -> CheckResult:
        """Return the verdict on whether some point meets all premises.

        Formula steps in the first premise or in an implicit one count as free symbols here. `ties`
        later looks for a conflict with their definitions.
        """
        named = names_of(*_sides([self.first, *self._implicit]))
        domain = domain.without_limits.without_definitions(filter(self.is_formula_step, named))
        domain = self._widened_for_calculus(domain)
        if self._calculus_to_come and _is_explicit(self.first, domain):
            # Its left side changes with the variable, and so stands for no one number.
            domain = domain.with_ranges({self.first.left.name: Range()})
        unsolved: list[ParsedStatement] = []
        for statement in (*self._implicit, self.first):
            if narrower := domain_where(statement, domain, keep=[*domain.definitions]):
                domain = narrower
            else:
                unsolved.append(statement)
        if _some_point_meets(unsolved, domain):
            return CheckResult("proved", "")
        for fact in (*(statement.condition for statement in unsolved), *domain.facts):
            others = evolve(domain, facts=tuple(other for other in domain.facts if other != fact))
            if try_algebra(partial(holds, opposite(fact), others), False):
                hint = "a symbol is positive unless it is declared signed"
                reason = f"{formula_text(fact)} is never met"
                return CheckResult("refuted", f"the premises cannot all hold, as {reason}; {hint}")
        fix = "check them, and the signs and ranges of the symbols"
        return CheckResult("undecided", f"no values were found that meet all the premises; {fix}")

    def _variables_to_come(self) -> Iterator[tuple[Move, str, list[Expr]]]:
        """Yield each calculus step that is still to come, with its variable and its bounds."""
        for move in self._calculus_to_come:
            variable, *bounds = as_text_tuple(getattr(move, str(move.operation)))
            name = self.scope.name(variable)
            yield move, name, [self.scope.value_for(name, bound) for bound in bounds]

    def _widened_for_calculus(self, domain: Domain) -> Domain:
        """Return the domain in which each step's variable is free to run between its bounds."""
        for move, name, bounds in self._variables_to_come():
            domain = domain.without_definitions([name])
            if move.differentiate:
                domain = domain.with_ranges({name: domain.ranges[name]._replace(whole=False)})
                continue
            domain = _with_room_for_bounds(domain, move, name, bounds)
            if move.sum:
                counts = [bound.name for bound in bounds if bound.is_Symbol]
                whole = {count: domain.ranges[count]._replace(whole=True) for count in counts}
                domain = domain.with_ranges(whole)
            dependents = [
                defined
                for defined, definition in domain.definitions.items()
                if name in domain.dependencies(definition)
            ]
            domain = domain.with_ranges(dict.fromkeys(dependents, Range()))
        return domain

    def with_implications(
        self, domain: Domain, statement: ParsedStatement, done: Move | None = None
    ) -> Domain:
        """Return the domain with the facts that a statement implies.

        This also removes the step `done` from the calculus steps still to come. If it is such a
        step, the domain is returned unchanged.
        """
        self._calculus_to_come = [move for move in self._calculus_to_come if move is not done]
        if done is not None and done.operation in _CALCULUS:
            return domain
        return domain.assuming(*self.usable_facts(implied_by(statement, domain), domain))

    def usable_facts(self, facts: Sequence[Condition], domain: Domain) -> list[Condition]:
        """Return the facts that say nothing of the variable of a calculus step still to come."""
        variables = {name for _, name, _ in self._variables_to_come()}
        return [fact for fact in facts if variables.isdisjoint(domain.dependencies(fact))]

    def implicit_dependents(self, name: str, domain: Domain, body: Expr) -> list[str]:
        """Return the symbols of `body` that change with a variable in a way not written out."""
        # Each group holds the symbols that one premise links with each other.
        groups = [domain.dependencies(equation.left, equation.right) for equation in self._implicit]
        if name in self._defined_by_premises:
            groups.append({name, *domain.dependencies(self.definitions[name])})
        linked = {name}
        for _ in groups:  # enough rounds for the longest chain of groups
            linked = linked.union(*(group for group in groups if group & linked))
        return sorted((linked - {name}) & set(domain.free_names(body)))


def _with_room_for_bounds(domain: Domain, move: Move, name: str, bounds: list[Expr]) -> Domain:
    """Return the domain with the narrowest range for a step's variable that holds its bounds.

    Three ranges are tried in turn. The first is the declared range, cut down by the facts on the
    variable alone; only a `limit` step uses those facts. The second is the declared range, and the
    last is unlimited. All other facts on the variable are dropped.
    """
    declared = domain.ranges[name]
    own_facts = [fact for fact in domain.facts if names_of(fact) == {name}] if move.limit else []
    domain = domain.without_facts_on({name})
    is_whole = bool(move.sum or (move.limit and declared.whole))
    candidates: list[tuple[Range, list[Condition]]] = [
        (_cut_down(declared, own_facts), own_facts),
        (declared, []),
        (Range(), []),
    ]
    for allowed, facts in candidates:
        # An integral or a limit only approaches its bounds, but a sum has terms at them.
        for_bounds = allowed if move.sum else allowed._replace(low_open=False, high_open=False)
        if all(_is_in_range(bound, for_bounds, domain) for bound in bounds):
            return domain.with_ranges({name: allowed._replace(whole=is_whole)}).assuming(*facts)
    return domain


def _cut_down(allowed: Range, facts: Sequence[Condition]) -> Range:
    """Return a range cut down by the facts that compare its symbol with a number.

    The new ends are always included, even for `<` and `>`.
    """
    for fact in facts:
        for comparison in required_comparisons(fact):
            if not (comparison.lhs.is_Symbol and comparison.rhs.is_Rational):
                continue
            if comparison.rel_op in ("<", "<="):
                allowed = allowed.intersection(Range(exact_high=comparison.rhs))
            elif comparison.rel_op in (">", ">="):
                allowed = allowed.intersection(Range(exact_low=comparison.rhs))
    return allowed


def _is_in_range(bound: Expr, allowed: Range, domain: Domain) -> bool:
    """Return whether a bound, which may be infinite, is proved to lie between a range's ends."""
    if bound.is_infinite:
        return allowed.high == math.inf if bound > 0 else allowed.low == -math.inf
    return all(holds(c, domain) for c in allowed._replace(whole=False).conditions(bound))


def _some_point_meets(equations: Sequence[ParsedStatement], domain: Domain) -> bool:
    """Return whether a point of the domain is found at which all the equations hold.

    The first equation is solved in numbers, for each of its symbols in turn.
    """
    search = PointSearch(domain, [*domain.facts, *_sides(equations)])

    def starts() -> Iterator[Coordinates]:
        yield from search.coordinates(search.random_rows, slice(_STARTING_POINTS))
        yield from search.coordinates(search.rows_at_breaks, slice(_STARTING_POINTS))

    for start in starts():
        candidates = [start]
        if equations:
            difference = minus(equations[0].left, equations[0].right)
            start_point = PrecisePoint(start, search.domain)
            for name in domain.free_names(difference):
                for root in numerical_roots(difference, name, start_point, search):
                    candidates.append({**start, name: root})
        for candidate in candidates:
            with suppress(NoValue, Unsure):
                point = PrecisePoint(candidate, search.domain)
                if point.is_in_domain and all(precise_value(e.condition, point) for e in equations):
                    return True
    return False
