"""A statement solved for one symbol: every root in its domain, by algebra and by search."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import sympy

from bearingrate._kernel.engine.column import scalar
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of, replaced
from bearingrate._kernel.rules.roots import NoClosedForm, Root, roots
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_text import formula_text

from .breaks import minus
from .calculus import crossings
from .conditions import compare, cube_root_conditions
from .decision import attempt
from .digits import NoValue, Unsure, mp
from .domain import Domain
from .hints import off_by
from .identity import refined
from .precise import can_evaluate, value
from .search import Search
from .signs import holds, opposite
from .verdict import CheckResult
from .witness import Values, sign_of_excess, tolerance_of

_POINTS, _MOST_ROOTS = 8, 4
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "!=": "!="}


def roots_near(excess: Any, name: str, point: Values, search: Search) -> Iterator[Any]:
    """Zeros along one symbol with the others held, wherever floats show a change of sign."""
    line = search.line(name)
    signs = np.sign(
        search.values(excess, {n: scalar(v) for n, v in point.spot.items()} | {name: line})
    )
    turns = np.flatnonzero((signs[:-1] * signs[1:] < 0) | ((signs[:-1] == 0) & (signs[1:] != 0)))

    def curve(place: Any) -> Any:
        return value(excess, Values({**point.spot, name: place}, point.domain))

    for at in turns[np.argsort(abs(np.log(abs(line[turns]) + 0.3)))][:_MOST_ROOTS]:
        yield from crossings(curve, [mp.mpf(repr(float(place))) for place in line[at : at + 2]])


def admissible(working: ParsedStatement, name: str, domain: Domain) -> list[Root] | None:
    """The roots that the domain does not rule out; None if there may be others."""
    own = [*domain.ranges[name].conditions(sympy.Symbol(name)), *domain.about(*working[:2]).facts]
    own = [fact for fact in own if name in names_of(fact)]
    apart = domain.without_facts_on({name})

    def is_ruled_out(root: Root) -> bool:
        there = apart.assuming(*root.given)
        return any(holds(opposite(c), apart) for c in root.given) or any(
            holds(opposite(replaced(fact, {name: root.value})), there) for fact in own
        )

    def work() -> list[Root] | None:
        left, right = (refined(domain.algebraic(side), domain) for side in working[:2])
        try:
            found = roots(left, right, domain.symbol(name), lambda c: holds(c, domain))
        except NoClosedForm:
            return None
        if not all(can_evaluate(root.value) for root in found):
            return None
        needs = tuple(c for side in working[:2] for c in cube_root_conditions(side))
        return [r._replace(needs=r.needs + needs) for r in found if not is_ruled_out(r)]

    return attempt(work, None)


class Tested(NamedTuple):
    """What the numbers say of a root: a `finding` against it, and at how many points it held."""

    finding: CheckResult | None
    agreed: int


def tried_root(
    working: ParsedStatement, name: str, stated: Any, known: Sequence[Root], domain: Domain
) -> Tested:
    """Put a value back into the equation as it was written, and look for other roots."""
    excess = minus(*working[:2])
    search = Search(domain, [excess, stated, *(root.value for root in known)])
    tolerance = tolerance_of(domain, excess, stated)

    def is_root(place: Any, point: Values) -> bool:
        there = Values({**point.spot, name: place}, point.domain)
        with suppress(NoValue):
            inside = all(
                value(c, there) for c in domain.ranges[name].conditions(sympy.Symbol(name))
            )
            if inside and there.meets_the_facts:
                left, right = (value(side, there) for side in working[:2])
                size = max(
                    abs(value(term, there)) for s in working[:2] for term in sympy.Add.make_args(s)
                )
                return bool(abs(left - right) <= 1000 * tolerance * size)
        return False

    agreed, several = 0, None
    rows = len(search.pool[name])
    picked = [
        *search.spots(search.pool, slice(6)),
        *search.spots(search.pool, slice(None, None, -1 - rows // _POINTS)),
    ]
    picked += search.spots(search.edges, slice(None, None, 1 + len(search.edges[name]) // _POINTS))
    others = [n for n in search.names if n != name]
    for spot in {tuple(spot[n] for n in others): spot for spot in picked}.values():
        point, places = Values(spot, search.domain), []
        for root in known:
            with suppress(NoValue, Unsure):
                places.append(value(root.value, point))
        with suppress(Unsure):
            places += roots_near(excess, name, point, search)
            found = [place for place in places if is_root(place, point)]
            where = point.text(excess, stated, without=name)
            try:
                claimed = value(stated, point)
            except NoValue as why:
                if found:
                    one = f"{name} = {_shown(found[0])} is a root"
                    said = f"{where}it has no value, as {why}, but {one}"
                    return Tested(CheckResult("refuted", said), agreed)
                continue
            rivals = [place for place in found if sign_of_excess(place, claimed, mp.mpf(1e-9))]
            if is_root(claimed, point) or (len(rivals) < len(found) and tolerance > 1e-20):
                agreed += 1
                if rivals and not several:
                    both = join_words(sorted({_shown(place) for place in (claimed, *rivals)}))
                    several = f"{where}the roots are {name} = {both}"
            elif found:
                nearest = min(found, key=lambda place: abs(place - claimed))
                said = f"it gives {_shown(claimed)} where {_shown(nearest)} is right"
                error = off_by(float(claimed), float(nearest))
                return Tested(CheckResult("refuted", f"{where}{said}, {error}"), agreed)
    if several:
        return Tested(more_than_one(name, known, several), agreed)
    return Tested(None, agreed)


def _shown(number: Any) -> str:
    return format_number(float(number), 6)


def more_than_one(name: str, known: Sequence[Root], seen: str = "") -> CheckResult:
    if len(known) > 1:
        seen = f"the roots are {name} = {join_words([formula_text(root.value) for root in known])}"
    return CheckResult("undecided", f"{seen}; a premise or a range on {name} must leave one")


def solved_inequality(
    working: ParsedStatement, name: str, domain: Domain
) -> ParsedStatement | None:
    """If the excess of one side only rises or only falls, the bound is where that is zero."""

    def work() -> ParsedStatement | None:
        unknown, excess = domain.symbol(name), domain.algebraic(minus(*working[:2]))
        rest, slope = sympy.expand(excess).as_independent(unknown, as_Add=True)
        if not (slope := sympy.factor(slope / unknown)).has(unknown):
            bound = sympy.factor(-rest / slope)
        elif (found := admissible(working, name, domain)) and len(found) == 1:
            slope, bound = excess.diff(unknown), found[0].value
        else:
            return None
        if holds(compare(slope, ">"), domain):
            return ParsedStatement(unknown, bound, working.relation)
        falls = holds(compare(slope, "<"), domain)
        return ParsedStatement(unknown, bound, _MIRRORED[working.relation]) if falls else None

    return attempt(work, None)
