"""Sums, roots, integrals, limits and derivatives in numbers alone, for the witness."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import Any

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import MOST_TERMS, Binder

from .breaks import breaks_in
from .digits import Evaluator, NoValue, Pole, Unsure, mp, total

Curve = Callable[[Any], Any]

_SCAN = 48
_QUADRATURE_DIGITS = 30
_SETTLED = mp.mpf(10) ** -13


def operation(binder: Binder, evaluator: Callable[[Any], Evaluator]) -> Callable[..., Any]:
    """A binder as a function of its call's arguments. `evaluator` compiles its body."""
    sides = [*map(evaluator, binder.body)]
    turns = [evaluator(each) for side in binder.body for each in breaks_in(side)]

    @lru_cache(maxsize=64)
    def work(digits: int, *arguments: Any) -> Any:
        point = {slot.name: v for slot, v in binder.filled(arguments).items() if slot.is_Symbol}

        def along(part: Callable[[Any], Any]) -> Curve:
            return lambda x: part({**point, binder.bound.name: x})

        bounds, curve = binder.bounds(arguments), along(sides[0])
        match binder.name:
            case "sum":
                return _sum(curve, *bounds)
            case "integral":
                return _integral(curve, [*map(along, turns)], *bounds)
            case "limit":
                return _limit(curve, *bounds)
            case "derivative":
                return _derivative(curve, *bounds)
            case "root":
                return _root(lambda x: total(curve(x), -along(sides[1])(x)), *bounds)
        raise Unsure

    return lambda *arguments: work(mp.prec, *arguments)


def _sum(term: Curve, first: Any, last: Any) -> Any:
    if last == mp.inf:
        return _series(term, first)
    if any(total(end, -mp.nint(end)) for end in (first, last)) or last < first - 1.5:
        raise NoValue("the bounds of the sum are not whole numbers in order")
    if last - first > MOST_TERMS:
        raise Unsure
    return total(*(term(mp.mpf(j)) for j in range(int(mp.nint(first)), int(mp.nint(last)) + 1)))


def _series(term: Curve, first: Any) -> Any:
    """Extrapolation gives a number for a series that diverges too, so the terms must die away."""
    near, far = (abs(term(first + 10**power)) for power in (6, 9))
    if far > near / 2:
        raise NoValue("the terms of the sum do not die away")
    alternates = term(first + 10**6) * term(first + 10**6 + 1) < 0
    if far > near / 2000 and not alternates:
        raise Unsure
    with mp.workdps(_QUADRATURE_DIGITS):
        try:
            return mp.nsum(term, [first, mp.inf], strict=True, maxterms=300)
        except mp.NoConvergence:
            raise Unsure from None


def crossings(curve: Curve, places: Sequence[Any]) -> Iterator[Any]:
    """Where a curve is zero or changes its sign, as far as these places show it."""
    signs = []
    for place in places:
        try:
            signs.append(mp.sign(curve(place)))
        except (NoValue, Unsure):
            signs.append(None)
    yield from (place for place, sign in zip(places, signs, strict=True) if sign == 0)
    for (low, before), (high, after) in pairwise(zip(places, signs, strict=True)):
        if before and after and before != after:
            with suppress(NoValue, Unsure):
                yield _narrowed(curve, low, high)


def _narrowed(curve: Curve, low: Any, high: Any) -> Any:
    """Ridders' method, which keeps the change of sign between its ends."""
    before, after = curve(low), curve(high)
    for _ in range(mp.prec):
        middle = (low + high) / 2
        between = curve(middle)
        shift = mp.sign(before) * between / mp.sqrt(between**2 - before * after)
        for place in (middle, middle + (middle - low) * shift):
            try:
                found = curve(place)
            except Pole:
                return place
            if not found or not total(high, -low):
                return place
            if low < place < high and found * before > 0:
                low, before = place, found
            elif low < place < high:
                high, after = place, found
    return low


def _root(excess: Curve, low: Any, high: Any) -> Any:
    found = [*crossings(excess, mp.linspace(low, high, _SCAN + 1))]
    if len(found) != 1 or abs(excess(found[0])) > _SETTLED:
        raise Unsure
    return found[0]


def _integral(curve: Curve, turns: Sequence[Curve], first: Any, last: Any) -> Any:
    """The range is cut at each kink and pole, since quadrature needs smooth pieces."""
    if first >= last:
        return -_integral(curve, turns, last, first) if first > last else mp.zero
    places = mp.linspace(first, last, _SCAN + 1)
    cuts = []
    if mp.isinf(last - first):
        start = first if mp.isfinite(first) else last if mp.isfinite(last) else 0
        steps = [sign * mp.mpf(2) ** power for sign in (-1, 1) for power in range(-10, 20)]
        places = sorted(start + step for step in (0, *steps) if first <= start + step <= last)
        cuts = [start + step for step in (-100, -1, 0, 1, 100)]
    cuts += (place for turn in turns for place in crossings(turn, places))
    ends = [first, *sorted({cut for cut in cuts if first < cut < last}), last]
    full = mp.prec

    def inside(x: Any) -> Any:
        with mp.workprec(full), suppress(Pole):  # a pole shows as an error that does not fall
            return curve(x)
        return mp.zero

    with mp.workdps(_QUADRATURE_DIGITS):
        # Quadrature judges its error in absolute terms, so the curve is brought to a size of 1.
        size = abs(mp.quad(lambda x: abs(inside(x)), ends, maxdegree=2)) or mp.one
        found, error = mp.quad(lambda x: inside(x) / size, ends, error=True, maxdegree=6)
    if error > _SETTLED * min(1, max(abs(found), 1e-6)):
        raise Unsure
    return found * size if abs(found) > 10 * max(error, 1e-22) else mp.zero


def _settled(values: Sequence[Any]) -> Any:
    """What three values, each far nearer the limit than the last, tend to."""
    first, second, third = values
    if abs(third - second) <= _SETTLED * abs(third):
        return third
    if abs(third) < 1e-3 * abs(second) < 1e-6 * abs(first):
        return mp.zero
    if abs(third) > 1.3 * abs(second) > 1.7 * abs(first) and abs(third) > 50:
        raise NoValue("it grows without end")
    raise Unsure


def _from_both_sides(near: Callable[[Any], Any], sides: Sequence[int], what: str) -> Any:
    found = []
    with mp.workdps(400):
        for side in sides:
            # Irrational steps, so that a wave is not met at the same place in it each time.
            steps = (mp.sqrt(n) * mp.mpf(10) ** -power for n, power in ((2, 25), (3, 50), (5, 100)))
            found.append(_settled([near(side * step) for step in steps]))
    if abs(found[0] - found[-1]) > _SETTLED * abs(found[0]):
        below, above = (format_number(float(each), 6) for each in found)
        raise Pole(f"the {what} is {below} from below and {above} from above")
    return +found[0]


def _limit(curve: Curve, towards: Any, side: Any) -> Any:
    """`side` is 1 from above, -1 from below, and 0 from both."""
    if mp.isinf(towards):
        return _from_both_sides(lambda h: curve(1 / h), [int(mp.sign(towards))], "limit")
    try:
        sides = [int(side)] if side else [-1, 1]
        return _from_both_sides(lambda h: curve(towards + h), sides, "limit")
    except Pole as differ:
        raise NoValue(*differ.args) from None


def _derivative(curve: Curve, place: Any) -> Any:
    def slope(step: Any) -> Any:
        mp.swamped = False
        rise = total(curve(place + step), -curve(place))
        if mp.swamped and not rise:
            raise Unsure
        return rise / step

    return _from_both_sides(slope, [-1, 1], "slope")
