"""Test a statement in numbers, as it was written.

The witness takes points from a `PointSearch`, and evaluates both sides at each in many digits. It
evaluates them without algebra, so it can catch a false proof that comes from a fault in sympy or
in our use of it. Both do read the same parsed statement and the same `Domain`.

`decision` asks the witness before it looks for a proof, and again, more closely, if there is none.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sympy

from bearingrate._kernel.rules.binding import bindings_in, with_bodies
from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.sympy_types import Expr

from .breaks import minus
from .conditions import value_conditions
from .digits import NoValue, Pole, Precise, Unsure, mp, precise_sum, to_precise
from .domain import Domain
from .intervals import SIGNS
from .precise import precise_value
from .search import Columns, Coordinates, PointSearch, has_calculus

# Two sides count as equal if they differ by less than these shares of their size.
_USUAL_TOLERANCE = mp.mpf(10) ** -32
_FLOAT_TOLERANCE = mp.mpf(10) ** -9
_MORE_DIGITS = 600
_MORE_DIGITS_TOLERANCE = mp.mpf(10) ** -400


class _PointCounts(NamedTuple):
    """How many points of each kind are tried."""

    suspects: int  # those that look wrong in floats
    random: int
    at_breaks: int


_USUAL_COUNTS = _PointCounts(suspects=12, random=20, at_breaks=40)
_COUNTS_FOR_INTEGRALS = _PointCounts(suspects=3, random=5, at_breaks=8)


class _NothingClaimed(Exception):
    """The statement says nothing of this point."""


class PrecisePoint(dict[str, Precise]):
    """A point in many digits. A defined symbol is computed when it is first asked for."""

    def __init__(self, coordinates: Coordinates, domain: Domain) -> None:
        super().__init__({name: to_precise(value) for name, value in coordinates.items()})
        self.coordinates, self.domain = coordinates, domain
        for name, value in coordinates.items():
            # The float for a right angle is just short of one, and its cosine is not zero.
            ends = domain.ranges[name].irrational_ends
            if float(value) in ends:
                self[name] = precise_value(ends[float(value)], {})

    def __missing__(self, name: str) -> Precise:
        return self.setdefault(name, precise_value(self.domain.definitions[name], self))

    @property
    def is_in_domain(self) -> bool:
        """Whether the point is seen to meet all ranges and facts."""
        ranges = self.domain.ranges
        if not all(ranges[name].contains(value) for name, value in self.coordinates.items()):
            return False
        with suppress(NoValue, Unsure):
            return all(precise_value(fact, self) for fact in self.domain.facts)
        return False

    def text(self, *expressions: Expr, without: str = "") -> str:
        """Return a text such as "at x = 2, y = 3 ", or "" if there is no symbol to show.

        It shows the free symbols of the expressions, except the one named `without`.
        """
        values = ", ".join(
            f"{name} = {self.domain.ranges[name].value_text(self.coordinates[name])}"
            for name in self.domain.free_names(*expressions)
            if name != without
        )
        return f"at {values} " if values else ""


class FailedPoint(NamedTuple):
    """A point at which the statement is false, or at which a side has no value."""

    point: PrecisePoint
    refutes: bool  # False if the value may be missing at this point alone, or on both sides
    sides: tuple[float, float] | None = None  # None if a side has no value
    why_no_value: str = ""
    difference: float = 0  # left minus right, which may be too small to show in `sides`


class Evidence(NamedTuple):
    """What the numbers say of a statement."""

    agreed: int  # the number of points at which it holds
    counterexample: FailedPoint | None = None
    # A point with no value. It may be the only one, so it refutes nothing.
    gap: FailedPoint | None = None
    unsure: int = 0  # the number of points at which an integral or the like did not converge


def tolerance_of(domain: Domain, *expressions: Expr) -> Precise:
    """Return the share by which values of these expressions may differ and still be equal.

    Tables, plugins' functions and quadrature are good to fewer digits.
    """
    defined = domain.dependencies(*expressions) & domain.definitions.keys()
    parts = [*expressions, *(domain.definitions[name] for name in defined)]
    if any(part.has(Call, sympy.Float) for part in parts):
        return _FLOAT_TOLERANCE
    return _USUAL_TOLERANCE


def sign_of_difference(left: Precise, right: Precise, tolerance: Precise) -> int:
    """Return the sign of `left - right`, or 0 if they are equal within the tolerance."""
    difference = precise_sum(left, -right)
    if abs(difference) <= tolerance * max(abs(left), abs(right)):
        return 0
    return int(mp.sign(difference))


class Witness:
    """The numerical test of one statement in one domain.

    With `derived`, the right side is the result of a derivation step. Where that has no value the
    premises have none, so nothing is claimed there. `closed` is a closed form of the right side. It
    is quick to evaluate, and is used only to choose the points and in `suspicion`.
    """

    def __init__(
        self, statement: ParsedStatement, domain: Domain, derived: bool, closed: Expr | None = None
    ) -> None:
        self.statement, self.derived = statement, derived
        self._in_closed_form = statement if closed is None else statement._replace(right=closed)
        watched = [
            statement.left,
            statement.right,
            self._in_closed_form.left,
            self._in_closed_form.right,
        ]
        if not statement.is_equation:
            watched.append(self._in_closed_form.condition)
        self.search = PointSearch(domain, watched)
        self.domain = self.search.domain
        self._allowed_signs = SIGNS[statement.relation]
        self._tolerance = tolerance_of(domain, statement.left, statement.right)
        in_full = domain.written_out(statement.condition)
        self._is_slow = has_calculus(in_full)
        binders = {
            call.function.name for part in with_bodies(in_full) for call in bindings_in(part)
        }
        is_very_slow = self._is_slow and not binders <= {"limit", "derivative"}
        self._counts = _COUNTS_FOR_INTEGRALS if is_very_slow else _USUAL_COUNTS

    def evidence(self, closer: bool = False) -> Evidence:
        """Test the statement until a point refutes it, or the points run out.

        A `closer` look tries more points, and hundreds of digits. It is for a statement that has
        no proof. If the statement holds nowhere, a point without a value refutes it.
        """
        agreed, unsure, gap, seen = 0, 0, None, set()
        for coordinates in self._points(closer):
            key = tuple(coordinates.values())
            if key in seen:
                continue
            seen.add(key)
            wants_more_digits = closer and len(seen) < _USUAL_COUNTS.suspects
            try:
                failure = self._failure_at(coordinates, self._tolerance)
                if not self._is_slow and (failure or wants_more_digits):
                    failure = self._failure_in_more_digits(coordinates)
            except _NothingClaimed:
                continue
            except Unsure:
                if self._is_slow:
                    unsure += 1
                continue
            if failure is None:
                agreed += 1
            elif failure.refutes:
                return Evidence(agreed, counterexample=failure)
            else:
                gap = gap or failure
        if agreed:
            return Evidence(agreed, gap=gap, unsure=unsure)
        return Evidence(0, counterexample=gap, unsure=unsure)

    def suspicion(self) -> str:
        """Return a reason to think that the statement fails where no float can show it, or "".

        A pole at sqrt(2) is such a place.
        """
        search, statement = self.search, self._in_closed_form
        if not search.names or any(self.domain.ranges[name].whole for name in search.names):
            return ""
        rows = {
            name: np.append(search.random_rows[name], search.rows_at_breaks[name])
            for name in search.names
        }
        for condition in value_conditions(statement.left) + value_conditions(statement.right):
            if isinstance(condition, sympy.Ne) and condition not in self.domain.facts:
                values = search.evaluate(condition.lhs, rows)
                if (values > 0).any() and (values < 0).any():
                    return f"it divides by {formula_text(condition.lhs)}, which changes its sign"
        left = search.evaluate(statement.left, search.rows_at_breaks)
        right = search.evaluate(statement.right, search.rows_at_breaks)
        with np.errstate(all="ignore"):
            close = abs(left - right) < 2e-7 * np.where(right == 0, 0.1, abs(right))
        if 0 not in self._allowed_signs and close.any():
            return "its sides come so close that they may be equal"
        return ""

    def _points(self, closer: bool) -> Iterator[Coordinates]:
        """Yield the points to test, with those first at which a failure is likeliest."""
        search, counts = self.search, self._counts
        if not search.names:
            yield {}
            return
        if closer and not self.statement.is_equation and self.statement.relation != "!=":
            yield from self._suspects(search.rows_minimising(self._relative_margin()))
            yield from search.coordinates(search.rows_at_powers_of_ten)
        random_rows = search.random_rows
        yield from self._suspects(random_rows)
        # The first rows have plain values. The others are sampled evenly, from the last.
        yield from search.coordinates(random_rows, slice(counts.random // 2 + 1))
        stride = max(1, 2 * len(random_rows[search.names[0]]) // counts.random)
        yield from search.coordinates(random_rows, slice(None, None, -stride))[: counts.random]
        if break_count := len(search.rows_at_breaks[search.names[0]]):
            yield from self._suspects(search.rows_at_breaks)
            stride = 1 + break_count // counts.at_breaks
            yield from search.coordinates(search.rows_at_breaks, slice(None, None, stride))
        yield from search.coordinates(search.rows_at_irrational_ends)

    def _relative_margin(self) -> Expr:
        """Return by what share of its sides an inequality holds. It is negative where it fails."""
        greater, lesser = self._in_closed_form.left, self._in_closed_form.right
        if 1 not in self._allowed_signs:
            greater, lesser = lesser, greater
        sizes = (sympy.Abs(side, evaluate=False) for side in (greater, lesser))
        inverse_size = sympy.Pow(sympy.Add(*sizes, evaluate=False), -1, evaluate=False)
        return sympy.Mul(minus(greater, lesser), inverse_size, evaluate=False)

    def _suspects(self, columns: Columns) -> list[Coordinates]:
        """Return some rows in which, in floats, the statement looks false or lacks a value."""
        left = self.search.evaluate(self._in_closed_form.left, columns)
        right = self.search.evaluate(self._in_closed_form.right, columns)
        with np.errstate(all="ignore"):
            share = abs(left - right) / np.maximum(abs(left), abs(right))
            wrong = ~np.isin(np.sign(left - right), [*self._allowed_signs])
        if self._is_slow:  # floats give no value for calculus, so that alone is no suspicion
            lacks_value = np.isfinite(left) != np.isfinite(right)
        else:
            lacks_value = ~(np.isfinite(left) & np.isfinite(right))
        clearly_wrong = wrong & (share > 1e-6)
        slightly_wrong = wrong & (share > 1e-12) & (share <= 1e-6)
        most_rows = self._counts.suspects
        kinds = [
            (clearly_wrong, most_rows),
            (slightly_wrong, most_rows // 2),
            (lacks_value, most_rows // 2),
        ]
        if 0 not in self._allowed_signs:
            kinds.append(((share <= 1e-12) | (left == right), most_rows // 2))
        rows = np.concatenate([np.flatnonzero(marks)[:count] for marks, count in kinds])
        return self.search.coordinates(columns, rows)

    def _failure_at(self, coordinates: Coordinates, tolerance: Precise) -> FailedPoint | None:
        """Return how the statement fails at a point, or None if it holds there.

        Raise `_NothingClaimed` if the statement says nothing of the point, and `Unsure` if the
        numbers cannot decide.
        """
        point = PrecisePoint(coordinates, self.domain)
        if not point.is_in_domain:
            raise _NothingClaimed
        values, errors = [], []
        for which, side in (("left", self.statement.left), ("right", self.statement.right)):
            try:
                values.append(precise_value(side, point))
            except NoValue as error:
                is_step = self.derived and which == "right"
                if is_step and not has_calculus(side) and not side.has(Call):
                    raise _NothingClaimed from None
                errors.append((which, error))
        if errors:
            which, last_error = errors[-1]
            refutes = len(errors) == 1 and not isinstance(last_error, Pole)
            why = f"{self._name_of_side(which)} has no value, as {last_error}"
            return FailedPoint(point, refutes, why_no_value=why)
        left, right = values
        if sign_of_difference(left, right, tolerance) in self._allowed_signs:
            return None
        is_in_floats = self._tolerance is _FLOAT_TOLERANCE
        if is_in_floats and not sign_of_difference(left, right, self._tolerance):
            raise Unsure  # too close for a strict inequality to be judged
        sides = float(left), float(right)
        return FailedPoint(point, refutes=True, sides=sides, difference=float(left - right))

    def _name_of_side(self, which: str) -> str:
        """Return what a message calls the "left" or the "right" side."""
        if not self.derived:
            return f"the {which} side"
        return "it" if which == "left" else "the step"

    def _failure_in_more_digits(self, coordinates: Coordinates) -> FailedPoint | None:
        """Test a point in hundreds of digits, which tell x from x + 1e-40."""
        tolerance = self._tolerance
        if tolerance is _USUAL_TOLERANCE:
            tolerance = _MORE_DIGITS_TOLERANCE
        mp.lost_a_term = False
        with mp.workdps(_MORE_DIGITS):
            failure = self._failure_at(coordinates, tolerance)
        if failure and mp.lost_a_term:  # 1 + exp(-x) is 1 in any number of digits, if x is large
            raise Unsure
        return failure
