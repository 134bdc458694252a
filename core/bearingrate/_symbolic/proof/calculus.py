"""Compute sums, roots, integrals, limits and derivatives in numbers alone, for `precise`.

Each of these is a binder: an operation with a body, and a variable of its own that runs through
values. A curve is the body as a function of that variable. The same operations in closed form are
in `operations`, and the numbers from here test them.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import MOST_TERMS, Binder
from bearingrate._kernel.rules.sympy_types import Expr

from .breaks import breaks_in
from .digits import Evaluator, NoValue, Pole, Precise, Unsure, mp, precise_sum

Curve = Callable[[Precise], Precise]

_SCAN_INTERVALS = 48  # in which a change of sign is looked for
_QUADRATURE_DIGITS = 30
_TOLERANCE = mp.mpf(10) ** -13


def binder_function(
    binder: Binder, compile_expression: Callable[[Expr], Evaluator]
) -> Callable[..., Precise]:
    """Return a function that computes a binder from the arguments of its call.

    That function raises `Unsure` for the binders that are not computed here: `least`, `greatest`
    and `at`.
    """
    sides = [*map(compile_expression, binder.body)]
    breaks = [compile_expression(break_) for side in binder.body for break_ in breaks_in(side)]

    @lru_cache(maxsize=64)
    def compute(bits: int, *arguments: Precise) -> Precise:
        """Return the binder's value. The precision `bits` is only here for the cache's key."""
        point = {
            slot.name: v for slot, v in binder.slot_values(arguments).items() if slot.is_Symbol
        }

        def as_curve(part: Evaluator) -> Curve:
            return lambda x: part({**point, binder.bound.name: x})

        bounds, curve = binder.bounds(arguments), as_curve(sides[0])
        match binder.name:
            case "sum":
                return _sum(curve, *bounds)
            case "integral":
                return _integral(curve, [*map(as_curve, breaks)], *bounds)
            case "limit":
                return _limit(curve, *bounds)
            case "derivative":
                return _derivative(curve, *bounds)
            case "root":
                right_side = as_curve(sides[1])
                return _root(lambda x: precise_sum(curve(x), -right_side(x)), *bounds)
        raise Unsure

    return lambda *arguments: compute(mp.prec, *arguments)


def _sum(term: Curve, first: Precise, last: Precise) -> Precise:
    """Return the sum of the terms from `first` to `last`, which may be infinite."""
    if last == mp.inf:
        return _series(term, first)
    # A sum that ends at `first - 1` is allowed: it has no terms, and is zero.
    if any(precise_sum(end, -mp.nint(end)) != 0 for end in (first, last)) or last < first - 1.5:
        raise NoValue("the bounds of the sum are not whole numbers in order")
    if last - first > MOST_TERMS:
        raise Unsure
    indexes = range(int(mp.nint(first)), int(mp.nint(last)) + 1)
    return precise_sum(*(term(mp.mpf(index)) for index in indexes))


def _series(term: Curve, first: Precise) -> Precise:
    """Return the sum of an infinite series.

    Extrapolation gives a number even for a series that diverges, so the terms must first be seen
    to shrink fast enough.
    """
    near, far = (abs(term(first + 10**power)) for power in (6, 9))
    if far > near / 2:
        raise NoValue("the terms of the sum do not die away")
    alternates = term(first + 10**6) * term(first + 10**6 + 1) < 0
    # `far` is 1000 times further out, so terms like 1/n, whose sum diverges, shrink 1000 times.
    if far > near / 2000 and not alternates:
        raise Unsure
    with mp.workdps(_QUADRATURE_DIGITS):
        try:
            return mp.nsum(term, [first, mp.inf], strict=True, maxterms=300)
        except mp.NoConvergence:
            raise Unsure from None


def crossings(curve: Curve, places: Sequence[Precise]) -> Iterator[Precise]:
    """Yield where a curve is zero or changes its sign, as far as these sorted places show it.

    A change of sign may be a pole or a jump, and not a zero. The results are not in order.
    """
    signs = []
    for place in places:
        try:
            signs.append(mp.sign(curve(place)))
        except (NoValue, Unsure):
            signs.append(None)
    yield from (place for place, sign in zip(places, signs, strict=True) if sign == 0)
    for (low, low_sign), (high, high_sign) in pairwise(zip(places, signs, strict=True)):
        if low_sign and high_sign and low_sign != high_sign:
            with suppress(NoValue, Unsure):
                yield _crossing_between(curve, low, high)


def _crossing_between(curve: Curve, low: Precise, high: Precise) -> Precise:
    """Return the zero or pole at which a curve changes its sign between two places.

    This is Ridders' method. Like bisection it keeps the change of sign between its ends, but it
    needs far fewer steps for hundreds of digits.
    """
    low_value, high_value = curve(low), curve(high)
    for _ in range(mp.prec):
        middle = (low + high) / 2
        middle_value = curve(middle)
        shift = (
            mp.sign(low_value) * middle_value / mp.sqrt(middle_value**2 - low_value * high_value)
        )
        for place in (middle, middle + (middle - low) * shift):
            try:
                value = curve(place)
            except Pole:
                return place
            if not value or not precise_sum(high, -low):
                return place
            if low < place < high and value * low_value > 0:
                low, low_value = place, value
            elif low < place < high:
                high, high_value = place, value
    return low


def _root(curve: Curve, low: Precise, high: Precise) -> Precise:
    """Return the zero of a curve between two places. Raise `Unsure` unless just one is seen."""
    zeros = [*crossings(curve, mp.linspace(low, high, _SCAN_INTERVALS + 1))]
    if len(zeros) != 1 or abs(curve(zeros[0])) > _TOLERANCE:
        raise Unsure
    return zeros[0]


def _integral(curve: Curve, breaks: Sequence[Curve], first: Precise, last: Precise) -> Precise:
    """Return the integral from `first` to `last`. Raise `Unsure` if it does not converge."""
    if first > last:
        return -_integral(curve, breaks, last, first)
    if first == last:
        return mp.zero
    ends = _ends_of_smooth_pieces(breaks, first, last)
    full_precision = mp.prec

    def integrand(x: Precise) -> Precise:
        # A pole is not lost here: it shows as an error of the quadrature that does not fall.
        with mp.workprec(full_precision), suppress(Pole):
            return curve(x)
        return mp.zero

    with mp.workdps(_QUADRATURE_DIGITS):
        # Quadrature judges its error in absolute terms, so the curve is brought to a size of 1.
        size = abs(mp.quad(lambda x: abs(integrand(x)), ends, maxdegree=2)) or mp.one
        scaled, error = mp.quad(lambda x: integrand(x) / size, ends, error=True, maxdegree=6)
    if error > _TOLERANCE * min(1, max(abs(scaled), 1e-6)):
        raise Unsure
    return scaled * size if abs(scaled) > 10 * max(error, 1e-22) else mp.zero


def _ends_of_smooth_pieces(breaks: Sequence[Curve], first: Precise, last: Precise) -> list[Precise]:
    """Return both ends and each kink or pole between them, as quadrature needs smooth pieces."""
    places = mp.linspace(first, last, _SCAN_INTERVALS + 1)
    cuts = []
    if mp.isinf(last - first):
        start = next((end for end in (first, last) if mp.isfinite(end)), 0)
        steps = [sign * mp.mpf(2) ** power for sign in (-1, 1) for power in range(-10, 20)]
        places = sorted(start + step for step in (0, *steps) if first <= start + step <= last)
        cuts = [start + step for step in (-100, -1, 0, 1, 100)]
    for break_ in breaks:
        cuts += crossings(break_, places)
    return [first, *sorted({cut for cut in cuts if first < cut < last}), last]


def _limit_of_sequence(values: Sequence[Precise]) -> Precise:
    """Return what three values tend to, each taken far nearer to the limit than the one before."""
    first, second, third = values
    if abs(third - second) <= _TOLERANCE * abs(third):
        return third
    if abs(third) < 1e-3 * abs(second) < 1e-6 * abs(first):
        return mp.zero
    if abs(third) > 1.3 * abs(second) > 1.7 * abs(first) and abs(third) > 50:
        raise NoValue("it grows without end")
    raise Unsure


def _limit_at_zero(curve: Curve, sides: Sequence[int], noun: str) -> Precise:
    """Return the limit of a curve at zero, from below (side -1), from above (1), or from both.

    Raise `Pole` if the two differ. Its message calls the value `noun`.
    """
    limits = []
    with mp.workdps(400):
        for side in sides:
            # Irrational steps, so that a wave is not met at the same place in it each time.
            steps = (mp.sqrt(n) * mp.mpf(10) ** -power for n, power in ((2, 25), (3, 50), (5, 100)))
            limits.append(_limit_of_sequence([curve(side * step) for step in steps]))
    if abs(limits[0] - limits[-1]) > _TOLERANCE * abs(limits[0]):
        below, above = (format_number(float(limit), 6) for limit in limits)
        raise Pole(f"the {noun} is {below} from below and {above} from above")
    return +limits[0]  # the plus rounds it to the present precision


def _limit(curve: Curve, towards: Precise, side: Precise) -> Precise:
    """Return the limit of a curve. `side` is 1 from above, -1 from below, and 0 from both."""
    if mp.isinf(towards):
        return _limit_at_zero(lambda h: curve(1 / h), [int(mp.sign(towards))], "limit")
    try:
        sides = [int(side)] if side else [-1, 1]
        return _limit_at_zero(lambda h: curve(towards + h), sides, "limit")
    except Pole as error:
        raise NoValue(*error.args) from None


def _derivative(curve: Curve, place: Precise) -> Precise:
    """Return the slope of a curve at a place. It must be the same on both sides."""

    def slope(step: Precise) -> Precise:
        mp.lost_a_term = False
        rise = precise_sum(curve(place + step), -curve(place))
        if mp.lost_a_term and not rise:
            raise Unsure
        return rise / step

    return _limit_at_zero(slope, [-1, 1], "slope")
