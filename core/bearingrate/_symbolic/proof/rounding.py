"""Constants that are printed rounded: their true values, and whether they are rounded rightly."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

import sympy

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import replaced
from bearingrate._kernel.rules.roots import NoClosedForm, roots
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.terms import rational

from .decision import Derived, attempt, decide
from .digits import NoValue, Unsure, mp
from .domain import Domain, Range
from .hints import off_by
from .identity import refined
from .precise import value
from .search import Search
from .verdict import CheckResult, weakest
from .witness import Values

Constants = Sequence[tuple[str, Any]]
"""Each as it is printed, and the symbol that stands for it."""

_ITERATIONS = 40


class _Ambiguous(Exception):
    """Several sets of values would do."""


def last_digit(printed: str) -> float:
    """The place value of a printed number's last digit. A whole number's final zeros are none."""
    number = Decimal(printed)
    exponent = (number if "." in printed else number.normalize()).as_tuple().exponent
    return 10.0 ** int(exponent)


def as_printed(constants: Constants) -> dict[str, Any]:
    return {symbol.name: rational(printed.replace("_", "")) for printed, symbol in constants}


def with_values(statement: ParsedStatement, values: Mapping[str, Any]) -> ParsedStatement:
    left, right = (replaced(side, values) for side in statement[:2])
    return ParsedStatement(left, right, statement.relation)


def _points(statement: ParsedStatement, domain: Domain) -> Iterator[tuple[Values, Any]]:
    """Points at which both sides have values, each with the size of those."""
    search = Search(domain.beyond_limits, statement[:2])
    for spot in search.spots(search.pool, slice(20)):
        with suppress(NoValue, Unsure):
            point = Values(spot, search.domain)
            if point.meets_the_facts and (size := max(abs(value(s, point)) for s in statement[:2])):
                yield point, size


def fitted(statement: ParsedStatement, constants: Constants, domain: Domain) -> list[Any] | None:
    """The values that make the sides equal at a few points, by Gauss and Newton's method."""
    printed, count = as_printed(constants), len(constants)
    points = list(islice(_points(with_values(statement, printed), domain), 2 * count + 1))
    sizes = [value(printed[s.name], {}) or mp.mpf(last_digit(text)) for text, s in constants]

    def misses(shares: Any) -> Any:
        for point, _ in points:
            point.update(zip(printed, map(operator.mul, shares, sizes), strict=True))
        left, right, _ = statement
        return mp.matrix([(value(left, p) - value(right, p)) / size for p, size in points])

    shares, nudge = mp.ones(count, 1), mp.mpf(10) ** -22
    with suppress(NoValue, Unsure):
        for _ in range(_ITERATIONS if points else 0):
            here = misses(shares)
            slopes = mp.matrix(
                [[*(misses(shares + nudge * e) - here) / nudge] for e in _axes(count)]
            )
            lengths = [mp.norm(slopes[row, :]) for row in range(count)]
            if not all(lengths) or mp.det(slopes * slopes.T) < 1e-30 * mp.fprod(lengths) ** 2:
                raise _Ambiguous
            step = mp.inverse(slopes * slopes.T) * (slopes * here)
            shares -= step
            if mp.norm(step) < 1e-40 * mp.norm(shares) or mp.norm(here) < 1e-45:
                break
        if points and mp.norm(misses(shares)) < 1e-9:
            return list(map(operator.mul, shares, sizes))
    return None


def _axes(count: int) -> list[Any]:
    return [mp.eye(count)[:, at] for at in range(count)]


def _exact(
    statement: ParsedStatement, numbers: Mapping[Any, Any], domain: Domain
) -> dict[Any, Any]:
    """Closed forms that come to these numbers. They are guesses, which a proof must bear out."""
    found = {}
    for symbol, number in numbers.items():
        near = Fraction(mp.nstr(number, 45)).limit_denominator(10**12)
        if abs(mp.mpf(near.numerator) / near.denominator - number) <= 1e-36 * abs(number):
            found[symbol] = rational(near)
    if not (rest := [symbol for symbol in numbers if symbol not in found]):
        return found
    sides = domain.on_common_symbols(
        *with_values(statement, {s.name: v for s, v in found.items()})[:2]
    )
    left, right = (refined(domain.algebraic(side), domain) for side in sides)
    unknowns = {domain.symbol(symbol.name): symbol for symbol in rest}
    guesses: list[tuple[Any, Any]] = []
    if len(rest) == 1:
        with suppress(NoClosedForm):
            guesses += ((rest[0], root.value) for root in roots(left, right, *unknowns))
    else:
        guesses += ((unknowns[key], v) for key, v in _by_like_terms(left - right, list(unknowns)))
    for symbol, guess in guesses:
        guess = sympy.powsimp(sympy.factor_terms(guess))
        guess = guess if guess.is_number else sympy.simplify(guess)
        with suppress(NoValue, Unsure):
            if not guess.free_symbols and abs(value(guess, {}) / numbers[symbol] - 1) < 1e-9:
                found[symbol] = guess
    return found


def _by_like_terms(excess: Any, unknowns: list[Any]) -> list[tuple[Any, Any]]:
    totals: dict[Any, Any] = {}
    for term in sympy.Add.make_args(sympy.expand(sympy.together(excess).as_numer_denom()[0])):
        scale, rest = term.as_independent(*(excess.free_symbols - {*unknowns}), as_Add=False)
        totals[rest] = totals.get(rest, 0) + scale
    return [
        pair
        for each in sympy.solve([*totals.values()], unknowns, dict=True)
        for pair in each.items()
    ]


def decide_rounded(
    statement: ParsedStatement, constants: Constants, domain: Domain, derived: Derived | None = None
) -> tuple[CheckResult, dict[str, Any]]:
    """The verdict, and the true value of each constant by the name of its symbol."""
    if not statement.is_equation:
        raise InputError("only the constants of an equation can be rounded; leave out rounded")
    printed = as_printed(constants)
    closed = derived.closed if derived else statement.right
    quick = statement if closed is None else statement._replace(right=closed)
    try:
        numbers = fitted(quick, constants, domain)
    except _Ambiguous:
        said = "the statement does not fix its rounded constants; name fewer"
        return CheckResult("undecided", said), printed
    if numbers is None:
        return decide(with_values(statement, printed), domain, derived), printed
    by_symbol = {symbol: number for (_, symbol), number in zip(constants, numbers, strict=True)}
    wide = domain.with_ranges(dict.fromkeys(printed, Range()))
    exact = attempt(lambda: _exact(quick, by_symbol, wide), dict[Any, Any]())
    true = {s.name: exact.get(s, sympy.Float(mp.nstr(n, 30), 30)) for s, n in by_symbol.items()}
    whole = decide(with_values(statement, true), domain, derived)
    if len(exact) < len(constants):
        whole = weakest([whole, CheckResult("supported", "a constant has no closed form")])
    if whole.verdict == "refuted":
        return decide(with_values(statement, printed), domain, derived), printed
    each = [_rounds_to(text, by_symbol[symbol], true[symbol.name]) for text, symbol in constants]
    if wrong := [finding.detail for finding in each if finding.verdict == "refuted"]:
        return CheckResult("refuted", "; ".join(wrong)), true
    each += [] if whole.verdict == "proved" else [whole]
    return CheckResult(whole.verdict, "; ".join(finding.detail for finding in each)), true


def _rounds_to(printed: str, number: Any, exact: Any) -> CheckResult:
    text, stated = formula_text(exact), float(printed)
    digits = max(6, len(Decimal(printed).as_tuple().digits))
    shown = format_number(float(number), digits)
    if len(text) < 50 and exact.has(sympy.gamma):
        shown = f"{text} = {shown}"
    if abs(number - mp.mpf(printed.replace("_", ""))) <= last_digit(printed) * (0.5 + 1e-12):
        return CheckResult("proved", f"{printed} is {shown}, rounded")
    error = off_by(stated, float(number))
    return CheckResult("refuted", f"the constant {printed} should be {shown}; it is {error}")
