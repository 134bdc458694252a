"""Decide a statement whose constants are printed rounded, such as 4.37 for 4.3687...

Each such constant is replaced by a symbol. Its true value is fitted in numbers, and then given a
closed form if one can be found. The statement must hold with the true values, and each printed
constant must be its true value rounded. Claims and the steps of derivations both come here.
"""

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
from bearingrate._kernel.rules.sympy_types import Expr, SympySymbol
from bearingrate._kernel.rules.terms import rational

from .decision import Derived, decide, try_algebra
from .digits import NoValue, Precise, Unsure, mp
from .domain import Domain, Range
from .hints import off_by
from .identity import refined
from .precise import precise_value
from .search import PointSearch
from .verdict import CheckResult, weakest
from .witness import PrecisePoint

RoundedConstants = Sequence[tuple[str, SympySymbol]]
"""Each constant as it is printed, with the symbol that stands for it."""

_ITERATIONS = 40


class AmbiguousConstants(Exception):
    """Several sets of values for the constants make the statement true."""


def last_digit(printed: str) -> float:
    """Return the place value of the last digit, not counting a whole number's final zeros."""
    number = Decimal(printed)
    exponent = (number if "." in printed else number.normalize()).as_tuple().exponent
    return 10.0 ** int(exponent)


def printed_values(constants: RoundedConstants) -> dict[str, Expr]:
    """Return the value of each constant as it is printed, by the name of its symbol."""
    return {symbol.name: rational(printed.replace("_", "")) for printed, symbol in constants}


def with_values(statement: ParsedStatement, values: Mapping[str, Expr]) -> ParsedStatement:
    """Return the statement with values in place of these symbols, and not simplified."""
    left, right, relation = statement
    return ParsedStatement(replaced(left, values), replaced(right, values), relation)


def _points_with_values(
    statement: ParsedStatement, domain: Domain
) -> Iterator[tuple[PrecisePoint, Precise]]:
    """Yield points at which both sides have values, each with the size of the larger side.

    Points at which both sides are zero are left out, as the caller divides by the size.
    """
    sides = statement.left, statement.right
    search = PointSearch(domain.without_limits, sides)
    for coordinates in search.coordinates(search.random_rows, slice(20)):
        with suppress(NoValue, Unsure):
            point = PrecisePoint(coordinates, search.domain)
            if point.is_in_domain:
                size = max(abs(precise_value(side, point)) for side in sides)
                if size:
                    yield point, size


def fit_constants(
    statement: ParsedStatement, constants: RoundedConstants, domain: Domain
) -> list[Precise] | None:
    """Return the values of the constants that make the sides equal at a few points, or None.

    This is the Gauss-Newton method. Its unknowns are the ratios of the true values to the printed
    ones, which are all near 1. Raise `AmbiguousConstants` if the points do not determine them.
    """
    printed, count = printed_values(constants), len(constants)
    usable_points = _points_with_values(with_values(statement, printed), domain)
    points = list(islice(usable_points, 2 * count + 1))
    if not points:
        return None
    scales = [
        precise_value(printed[symbol.name], {}) or mp.mpf(last_digit(text))
        for text, symbol in constants
    ]

    def residuals_at(ratios: Any) -> Any:
        """Return a vector with the relative difference of the sides at each point."""
        residuals = []
        for point, size in points:
            point.update(zip(printed, map(operator.mul, ratios, scales), strict=True))
            left = precise_value(statement.left, point)
            residuals.append((left - precise_value(statement.right, point)) / size)
        return mp.matrix(residuals)

    ratios, nudge = mp.ones(count, 1), mp.mpf(10) ** -22
    axes = [mp.eye(count)[:, index] for index in range(count)]
    with suppress(NoValue, Unsure):
        for _ in range(_ITERATIONS):
            residuals = residuals_at(ratios)
            slopes = mp.matrix(
                [[*(residuals_at(ratios + nudge * axis) - residuals) / nudge] for axis in axes]
            )
            lengths = [mp.norm(slopes[row, :]) for row in range(count)]
            # A constant has no effect, or several have the same one.
            if not all(lengths) or mp.det(slopes * slopes.T) < 1e-30 * mp.fprod(lengths) ** 2:
                raise AmbiguousConstants
            step = mp.inverse(slopes * slopes.T) * (slopes * residuals)
            ratios -= step
            if mp.norm(step) < 1e-40 * mp.norm(ratios) or mp.norm(residuals) < 1e-45:
                break
        if mp.norm(residuals_at(ratios)) < 1e-9:
            return list(map(operator.mul, ratios, scales))
    return None


def _closed_forms(
    statement: ParsedStatement, numbers: Mapping[SympySymbol, Precise], domain: Domain
) -> dict[SympySymbol, Expr]:
    """Return the closed forms that are found for these fitted numbers.

    They are guesses, which a proof must confirm. A fraction is tried first. For the other
    constants the statement is solved.
    """
    forms = {}
    for symbol, number in numbers.items():
        fraction = Fraction(mp.nstr(number, 45)).limit_denominator(10**12)
        if abs(mp.mpf(fraction.numerator) / fraction.denominator - number) <= 1e-36 * abs(number):
            forms[symbol] = rational(fraction)
    remaining = [symbol for symbol in numbers if symbol not in forms]
    if not remaining:
        return forms
    statement = with_values(statement, {symbol.name: form for symbol, form in forms.items()})
    sides = domain.on_common_symbols(statement.left, statement.right)
    left, right = (refined(domain.sympy_form(side), domain) for side in sides)
    unknowns = {domain.symbol(symbol.name): symbol for symbol in remaining}
    guesses: list[tuple[SympySymbol, Expr]] = []
    if len(remaining) == 1:
        with suppress(NoClosedForm):
            guesses += ((remaining[0], root.value) for root in roots(left, right, *unknowns))
    else:
        for unknown, value in _solve_by_like_terms(left - right, list(unknowns)):
            guesses.append((unknowns[unknown], value))
    for symbol, guess in guesses:
        guess = sympy.powsimp(sympy.factor_terms(guess))
        guess = guess if guess.is_number else sympy.simplify(guess)
        if guess.free_symbols:
            continue
        with suppress(NoValue, Unsure):
            if abs(precise_value(guess, {}) / numbers[symbol] - 1) < 1e-9:
                forms[symbol] = guess
    return forms


def _solve_by_like_terms(
    difference: Expr, unknowns: list[SympySymbol]
) -> list[tuple[SympySymbol, Expr]]:
    """Return values of the unknowns at which each group of like terms adds up to zero."""
    variables = difference.free_symbols - {*unknowns}
    numerator = sympy.together(difference).as_numer_denom()[0]
    coefficients: dict[Expr, Expr] = {}
    for term in sympy.Add.make_args(sympy.expand(numerator)):
        coefficient, rest = term.as_independent(*variables, as_Add=False)
        coefficients[rest] = coefficients.get(rest, 0) + coefficient
    solutions = sympy.solve([*coefficients.values()], unknowns, dict=True)
    return [pair for solution in solutions for pair in solution.items()]


def decide_rounded(
    statement: ParsedStatement,
    constants: RoundedConstants,
    domain: Domain,
    derived: Derived | None = None,
) -> tuple[CheckResult, dict[str, Expr]]:
    """Return the verdict, and the true value of each constant by the name of its symbol.

    If no values make the statement true, it is judged as it is printed. Then, and also if several
    sets of values make it true, the printed values are returned.
    """
    if not statement.is_equation:
        raise InputError("only the constants of an equation can be rounded; leave out rounded")
    printed = printed_values(constants)
    closed = derived.closed if derived else statement.right
    in_closed_form = statement if closed is None else statement._replace(right=closed)
    try:
        fitted = fit_constants(in_closed_form, constants, domain)
    except AmbiguousConstants:
        detail = "the statement does not fix its rounded constants; name fewer"
        return CheckResult("undecided", detail), printed
    if fitted is None:
        return decide(with_values(statement, printed), domain, derived), printed
    numbers = {symbol: number for (_, symbol), number in zip(constants, fitted, strict=True)}
    with_constants = domain.with_ranges(dict.fromkeys(printed, Range()))
    forms = try_algebra(
        lambda: _closed_forms(in_closed_form, numbers, with_constants), dict[SympySymbol, Expr]()
    )
    true_values = {
        symbol.name: forms.get(symbol, sympy.Float(mp.nstr(number, 30), 30))
        for symbol, number in numbers.items()
    }
    overall = decide(with_values(statement, true_values), domain, derived)
    if len(forms) < len(constants):
        overall = weakest([overall, CheckResult("supported", "a constant has no closed form")])
    if overall.verdict == "refuted":
        return decide(with_values(statement, printed), domain, derived), printed
    findings = [
        _check_rounding(text, numbers[symbol], true_values[symbol.name])
        for text, symbol in constants
    ]
    if wrong := [finding.detail for finding in findings if finding.verdict == "refuted"]:
        return CheckResult("refuted", "; ".join(wrong)), true_values
    if overall.verdict != "proved":
        findings.append(overall)
    detail = "; ".join(finding.detail for finding in findings)
    return CheckResult(overall.verdict, detail), true_values


def _check_rounding(printed: str, number: Precise, exact: Expr) -> CheckResult:
    """Return whether a printed constant is within half a last digit of its true value."""
    digits = max(6, len(Decimal(printed).as_tuple().digits))
    true_text, exact_text = format_number(float(number), digits), formula_text(exact)
    if len(exact_text) < 50 and exact.has(sympy.gamma):
        true_text = f"{exact_text} = {true_text}"
    if abs(number - mp.mpf(printed.replace("_", ""))) <= last_digit(printed) * (0.5 + 1e-12):
        return CheckResult("proved", f"{printed} is {true_text}, rounded")
    error = off_by(float(printed), float(number))
    return CheckResult("refuted", f"the constant {printed} should be {true_text}; it is {error}")
