"""Solve a statement for one symbol, for the `solve` step of a derivation.

Algebra lists the roots that the domain allows. Numbers then check that a root meets the equation as
it was written, and search for roots that algebra has missed.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sympy

from bearingrate._kernel.engine.column import scalar
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of, replaced
from bearingrate._kernel.rules.roots import NoClosedForm, Root, roots
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.sympy_types import Expr

from .breaks import minus
from .calculus import crossings
from .conditions import compare, cube_root_conditions
from .decision import try_algebra
from .digits import NoValue, Precise, Unsure, mp
from .domain import Domain
from .hints import off_by
from .identity import refined
from .precise import can_evaluate, precise_value
from .search import Coordinates, PointSearch, plainest_first
from .signs import holds, opposite
from .verdict import CheckResult
from .witness import PrecisePoint, sign_of_difference, tolerance_of

_POINTS = 8  # of each kind, at which a root is tested
_MOST_ROOTS = 4
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "!=": "!="}


def numerical_roots(
    expression: Expr, name: str, point: PrecisePoint, search: PointSearch
) -> Iterator[Precise]:
    """Yield values of one symbol at which an expression is zero, with the others as at `point`.

    Floats show where the sign changes, and up to `_MOST_ROOTS` such places are then found in many
    digits. A pole at which the sign changes is yielded too, so the caller must test each value.
    """
    grid = search.grid(name)
    columns = {other: scalar(value) for other, value in point.coordinates.items()} | {name: grid}
    signs = np.sign(search.evaluate(expression, columns))
    before, after = signs[:-1], signs[1:]
    changes = np.flatnonzero((before * after < 0) | ((before == 0) & (after != 0)))

    def curve(place: Precise) -> Precise:
        moved = PrecisePoint({**point.coordinates, name: place}, point.domain)
        return precise_value(expression, moved)

    for index in changes[plainest_first(grid[changes])][:_MOST_ROOTS]:
        yield from crossings(curve, [mp.mpf(repr(float(end))) for end in grid[index : index + 2]])


def possible_roots(equation: ParsedStatement, name: str, domain: Domain) -> list[Root] | None:
    """Return the roots that the domain does not rule out, or None if there may be others."""
    sides = equation.left, equation.right
    facts = [*domain.ranges[name].conditions(sympy.Symbol(name)), *domain.relevant_to(*sides).facts]
    facts_on_unknown = [fact for fact in facts if name in names_of(fact)]
    rest_of_domain = domain.without_facts_on({name})

    def is_ruled_out(root: Root) -> bool:
        if any(holds(opposite(condition), rest_of_domain) for condition in root.conditions):
            return True
        where_it_exists = rest_of_domain.assuming(*root.conditions)
        return any(
            holds(opposite(replaced(fact, {name: root.value})), where_it_exists)
            for fact in facts_on_unknown
        )

    def by_sympy() -> list[Root] | None:
        left, right = (refined(domain.sympy_form(side), domain) for side in sides)
        try:
            all_roots = roots(left, right, domain.symbol(name), lambda c: holds(c, domain))
        except NoClosedForm:
            return None
        if not all(can_evaluate(root.value) for root in all_roots):
            return None
        needs = tuple(condition for side in sides for condition in cube_root_conditions(side))
        return [
            root._replace(assumptions=root.assumptions + needs)
            for root in all_roots
            if not is_ruled_out(root)
        ]

    return try_algebra(by_sympy, None)


class RootEvidence(NamedTuple):
    """What the numbers say of a root."""

    objection: CheckResult | None  # that it is wrong, or not the only one
    agreed: int  # the number of points at which it is a root


def check_root(
    equation: ParsedStatement, name: str, stated: Expr, known: Sequence[Root], domain: Domain
) -> RootEvidence:
    """Put the `stated` root back into the equation as it was written, and look for other roots.

    The `known` roots, from algebra, are tried along with those that a search finds.
    """
    sides = equation.left, equation.right
    difference = minus(*sides)
    search = PointSearch(domain, [difference, stated, *(root.value for root in known)])
    tolerance = tolerance_of(domain, difference, stated)
    range_conditions = [*domain.ranges[name].conditions(sympy.Symbol(name))]
    terms = [term for side in sides for term in sympy.Add.make_args(side)]

    def is_root(place: Precise, point: PrecisePoint) -> bool:
        moved = PrecisePoint({**point.coordinates, name: place}, point.domain)
        with suppress(NoValue):
            if all(precise_value(c, moved) for c in range_conditions) and moved.is_in_domain:
                left, right = (precise_value(side, moved) for side in sides)
                size = max(abs(precise_value(term, moved)) for term in terms)
                return bool(abs(left - right) <= 1000 * tolerance * size)
        return False

    agreed, several_text = 0, ""
    for coordinates in _points_for_roots(search, name):
        point, candidates = PrecisePoint(coordinates, search.domain), []
        for root in known:
            with suppress(NoValue, Unsure):
                candidates.append(precise_value(root.value, point))
        with suppress(Unsure):
            candidates += numerical_roots(difference, name, point, search)
            true_roots = [place for place in candidates if is_root(place, point)]
            where = point.text(difference, stated, without=name)
            try:
                claimed = precise_value(stated, point)
            except NoValue as why:
                if true_roots:
                    example = f"{name} = {_number_text(true_roots[0])} is a root"
                    detail = f"{where}it has no value, as {why}, but {example}"
                    return RootEvidence(CheckResult("refuted", detail), agreed)
                continue
            others = [x for x in true_roots if sign_of_difference(x, claimed, mp.mpf(1e-9))]
            # Where values are good to few digits, being very near a root is enough.
            is_near_enough = len(others) < len(true_roots) and tolerance > 1e-20
            if is_root(claimed, point) or is_near_enough:
                agreed += 1
                if others and not several_text:
                    texts = sorted({_number_text(place) for place in (claimed, *others)})
                    several_text = f"{where}the roots are {name} = {join_words(texts)}"
            elif true_roots:
                detail = where + _wrong_root_text(claimed, true_roots)
                return RootEvidence(CheckResult("refuted", detail), agreed)
    return RootEvidence(several_roots(name, known, several_text) if several_text else None, agreed)


def _points_for_roots(search: PointSearch, name: str) -> Iterable[Coordinates]:
    """Return plain points, random ones and some at breaks, which differ in the other symbols."""
    random_rows = search.random_rows
    points = search.coordinates(random_rows, slice(6))
    stride = 1 + len(random_rows[name]) // _POINTS
    points += search.coordinates(random_rows, slice(None, None, -stride))
    stride = 1 + len(search.rows_at_breaks[name]) // _POINTS
    points += search.coordinates(search.rows_at_breaks, slice(None, None, stride))
    others = [other for other in search.names if other != name]
    return {tuple(point[other] for other in others): point for point in points}.values()


def _number_text(number: Precise) -> str:
    return format_number(float(number), 6)


def _wrong_root_text(claimed: Precise, true_roots: Sequence[Precise]) -> str:
    """Return the message that compares a wrong root with the nearest true one."""
    nearest = min(true_roots, key=lambda place: abs(place - claimed))
    error = off_by(float(claimed), float(nearest))
    return f"it gives {_number_text(claimed)} where {_number_text(nearest)} is right, {error}"


def several_roots(name: str, known: Sequence[Root], in_numbers: str = "") -> CheckResult:
    """Return the verdict on an equation with several roots.

    It lists the `known` closed forms if there are several, or else uses the text `in_numbers`.
    """
    listed = in_numbers
    if len(known) > 1:
        texts = [formula_text(root.value) for root in known]
        listed = f"the roots are {name} = {join_words(texts)}"
    return CheckResult("undecided", f"{listed}; a premise or a range on {name} must leave one")


def solved_inequality(
    inequality: ParsedStatement, name: str, domain: Domain
) -> ParsedStatement | None:
    """Return the inequality as one bound on a symbol, or None if none is found.

    If the difference of the sides only rises or only falls, the bound is where that is zero.
    """

    def by_sympy() -> ParsedStatement | None:
        unknown = domain.symbol(name)
        difference = domain.sympy_form(minus(inequality.left, inequality.right))
        constant, term = sympy.expand(difference).as_independent(unknown, as_Add=True)
        slope = sympy.factor(term / unknown)
        if slope.has(unknown):  # it is not linear
            zeros = possible_roots(inequality, name, domain) or []
            if len(zeros) != 1:
                return None
            slope, bound = difference.diff(unknown), zeros[0].value
        else:
            bound = sympy.factor(-constant / slope)
        if holds(compare(slope, ">"), domain):
            return ParsedStatement(unknown, bound, inequality.relation)
        if holds(compare(slope, "<"), domain):
            return ParsedStatement(unknown, bound, _MIRRORED[inequality.relation])
        return None

    return try_algebra(by_sympy, None)
