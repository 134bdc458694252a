"""Why makers rate one size differently, as far as that can be told."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import frozen

from bearingrate._compare.calculation.comparison import Comparison, setup_of, standard_methods
from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import CATALOGUE, Method, leading_constant

from .claims import Assessment, life_ratio

SAME = 0.03
"""Two ratings this close are one, but for rounding."""
_SAME_ANGLE = 3  # deg


class Part(NamedTuple):
    """A `factor` of a gap that is consistent with a `cause`.

    That is `basis`, `elements`, `edition`, `outside-limits` or `left`.
    """

    cause: str
    factor: float
    text: str


@frozen
class Gap:
    """A `bearing`'s `claim` on the base, `against` the `lowest` of another maker for its size.

    `ratio` is of those two, and `printed` of the figures as the makers state them. The factors of
    the `parts` multiply to `printed`, and without the basis to `ratio`.
    """

    bearing: str
    against: str
    claim: float
    lowest: float
    ratio: float
    life_ratio: float
    printed: float
    parts: tuple[Part, ...]


@frozen
class Match:
    """The `method` that is nearest to a claim, which is `ratio` times its rating.

    With its `constant` at `value`, it gives the claim. It is `outside` its limits, or not.
    """

    bearing: str
    method: str
    ratio: float
    outside: bool
    constant: str | None = None
    value: Quantity | None = None


def _is_near(one: float, other: float = 1) -> bool:
    return abs(math.log(one / other)) < SAME


def matches(comparison: Comparison, assessments: Sequence[Assessment]) -> Iterator[Match]:
    """One that gives the claim as it stands comes first, then a standard, then the nearest."""
    setup, by_bearing = setup_of(comparison), dict[str, list[Assessment]]()
    standard = {method.id for method in standard_methods(setup)}
    constants = {method.id: leading_constant(method) for method in setup.methods}
    for each in (each for each in assessments if each.life_ratio):
        by_bearing.setdefault(each.bearing, []).append(each)

    def doubt(each: Assessment) -> tuple[bool, bool, bool, float]:
        ratio = each.ratio or 1
        far, outside = not _is_near(ratio), each.status == "outside"
        return far, outside, each.method not in standard, abs(math.log(ratio))

    for name, found in by_bearing.items():
        best = min(found, key=doubt)
        value = best.implied.get(constant := constants[best.method] or "")
        outside = best.status == "outside"
        yield Match(name, best.method, best.ratio or 1, outside, constant if value else None, value)


class _Splitter:
    def __init__(self, comparison: Comparison, assessments: Sequence[Assessment]) -> None:
        self.comparison, self.setup = comparison, setup_of(comparison)
        self.standard: Method | None = next(
            (m for m in standard_methods(self.setup) if not m.static), None
        )
        name = self.standard and self.standard.id
        self.assessed: Mapping[str, Assessment] = {
            each.bearing: each for each in assessments if each.method == name and each.ratio
        }

    def _edition(self, bearing: Bearing) -> tuple[str, float]:
        """The standard's leading constant for this type, which its older editions lack."""
        method = self.standard
        if not (method and bearing.type in method.types and (name := leading_constant(method))):
            return "", 1
        return name, float(value_at(self.setup.run(method, Batch.of([bearing])).trace[name], 0))

    def parts(self, high: Bearing, low: Bearing, ratio: float, printed: float) -> Iterator[Part]:
        if not math.isclose(printed, ratio, rel_tol=1e-6):
            bases = (str(each.rating.basis) for each in (high, low) if each.rating)
            yield Part("basis", printed / ratio, "their life bases, {} and {}".format(*bases))
        ours, theirs = (self.assessed.get(each.id) for each in (high, low))
        name = self.standard.id if self.standard else ""
        inside = (ours.computed or 1) / (theirs.computed or 1) if ours and theirs else 1
        if not math.isclose(inside, 1, rel_tol=1e-3):
            yield Part("elements", inside, f"their balls or rollers, by {name}")
            ratio /= inside
        constant, value = self._edition(high)
        if ours and ours.status == "outside" and _is_near(ours.ratio or 1) and not _is_near(ratio):
            yield Part(
                "outside-limits", ratio, f"{high.id} being rated by {name} outside its limits"
            )
            ratio = 1
        elif value > 1 and _is_near(ratio, value) and not _is_near(ratio):
            lack = f"{name}'s {constant} of {format_number(value)}"
            yield Part("edition", value, f"{low.id} being rated by an edition without {lack}")
            ratio /= value
        if not math.isclose(ratio, 1, rel_tol=1e-3):
            causes = [] if ours and theirs else ["other balls or rollers, which are not given"]
            causes += (
                ["rounding"]
                if _is_near(ratio)
                else ["a maker's own factor for its steel or finish"]
            )
            yield Part("left", ratio, ", or ".join(causes))

    def gap(self, high: Bearing, low: Bearing) -> Gap:
        results = [self.comparison.result(each.id, CATALOGUE) for each in (high, low)]
        claim, lowest = (result.value or math.nan for result in results)
        stated = [result.native.value if result.native else math.nan for result in results]
        ratio, printed = claim / lowest, stated[0] / stated[1]
        parts = tuple(self.parts(high, low, ratio, printed))
        return Gap(high.id, low.id, claim, lowest, ratio, life_ratio(high, ratio), printed, parts)


def gaps(
    comparison: Comparison, assessments: Sequence[Assessment], left_out: Collection[str]
) -> Iterator[Gap]:
    sizes: dict[object, list[tuple[float, Bearing]]] = {}
    for b in comparison.bearings:
        if b.maker and b.bore and b.outside_diameter and b.id not in left_out:
            outer = (b.bore, b.outside_diameter, b.width or b.roller_length)
            key = (b.type, b.rows, b.arrangement, *(q and round(q.to("mm"), 1) for q in outer))
            if claim := comparison.result(b.id, CATALOGUE).value:
                sizes.setdefault(key, []).append((claim, b))
    splitter = _Splitter(comparison, assessments)
    for group in sizes.values():
        rising = [bearing for _, bearing in sorted(group, key=lambda pair: pair[0])]
        for _, bearing in group:
            lowest = next(other for other in rising if _of_one_angle(bearing, other))
            if lowest.maker != bearing.maker:
                yield splitter.gap(bearing, lowest)


def _of_one_angle(one: Bearing, other: Bearing) -> bool:
    """Bearings of one size and of two contact angles are two designs."""
    first, second = one.contact_angle, other.contact_angle
    return not (first and second) or abs(first.to("deg") - second.to("deg")) <= _SAME_ANGLE
