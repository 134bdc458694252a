"""Explain the claims: why makers rate one size differently, and which method gives each claim.

A gap is the ratio of a maker's claim to the lowest claim for the same size. It is split into
factors with a possible cause for each. `run.py` calls this with the assessments of `claims.py`.
"""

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

ROUNDING_TOLERANCE = 0.03  # two ratings that differ by less than this share differ only by rounding
_ANGLE_TOLERANCE = 3  # degrees


class GapPart(NamedTuple):
    """One factor of a gap, with a cause that could explain it."""

    cause: str  # "basis", "elements", "edition", "outside-limits", or "left" for the remainder
    factor: float
    text: str  # the cause in words


@frozen
class Gap:
    """One maker's claim beside the lowest claim of another maker for the same size."""

    bearing: str  # the id of the bearing with the higher claim
    against: str  # the id of the bearing with the lowest claim
    claim: float  # on the common base
    lowest: float  # on the common base
    ratio: float  # claim divided by lowest
    life_ratio: float
    printed: float  # the ratio of the two figures as the makers print them
    # Their factors multiply to `printed`; without the part "basis", they multiply to `ratio`.
    parts: tuple[GapPart, ...]


@frozen
class Match:
    """The method that comes nearest to the claim for one bearing."""

    bearing: str
    method: str
    ratio: float  # the claim divided by the method's rating
    outside: bool  # whether the bearing is outside the method's limits
    constant: str | None = None  # the name of the method's leading constant
    value: Quantity | None = None  # the value of that constant which gives the claim


def _is_near(one: float, other: float = 1) -> bool:
    """Return whether two numbers differ only by rounding."""
    return abs(math.log(one / other)) < ROUNDING_TOLERANCE


def nearest_methods(comparison: Comparison, assessments: Sequence[Assessment]) -> Iterator[Match]:
    """Yield the method that best explains each dynamic claim.

    We prefer, in this order: a method that gives the claim unchanged, one that is inside its
    limits, a standard, and the one with the nearest rating.
    """
    setup = setup_of(comparison)
    standards = {method.id for method in standard_methods(setup)}
    constants = {method.id: leading_constant(method) for method in setup.methods}
    by_bearing: dict[str, list[Assessment]] = {}
    for assessment in assessments:
        if assessment.life_ratio:  # None for a static rating, or if the method gives no rating
            by_bearing.setdefault(assessment.bearing, []).append(assessment)

    def best_first(assessment: Assessment) -> tuple[bool, bool, bool, float]:
        ratio = assessment.ratio or 1
        return (
            not _is_near(ratio),
            assessment.status == "outside",
            assessment.method not in standards,
            abs(math.log(ratio)),
        )

    for name, candidates in by_bearing.items():
        best = min(candidates, key=best_first)
        constant = constants[best.method] or ""
        value = best.implied.get(constant)
        yield Match(
            bearing=name,
            method=best.method,
            ratio=best.ratio or 1,
            outside=best.status == "outside",
            constant=constant if value else None,
            value=value,
        )


class _GapExplainer:
    """Splits gaps into their parts, using the first dynamic standard of a comparison."""

    def __init__(self, comparison: Comparison, assessments: Sequence[Assessment]) -> None:
        self.comparison, self.setup = comparison, setup_of(comparison)
        self.standard: Method | None = next(
            (method for method in standard_methods(self.setup) if not method.static), None
        )
        self.standard_id = self.standard.id if self.standard else ""
        # By bearing, the claim against that standard.
        self.assessments: Mapping[str, Assessment] = {
            assessment.bearing: assessment
            for assessment in assessments
            if assessment.method == self.standard_id and assessment.ratio
        }

    def _edition_factor(self, bearing: Bearing) -> tuple[str, float]:
        """Return the name and value of the standard's leading constant, or else ("", 1).

        Older editions of the standard lack this factor.
        """
        if not self.standard or bearing.type not in self.standard.types:
            return "", 1
        name = leading_constant(self.standard)
        if not name:
            return "", 1
        run = self.setup.run(self.standard, Batch.of([bearing]))
        return name, float(value_at(run.trace[name], 0))

    def _parts(
        self, high: Bearing, low: Bearing, ratio: float, printed: float
    ) -> Iterator[GapPart]:
        """Yield the factors of a gap: first those that a cause explains, then the remainder."""
        if not math.isclose(printed, ratio, rel_tol=1e-6):
            bases = (str(bearing.rating.basis) for bearing in (high, low) if bearing.rating)
            yield GapPart("basis", printed / ratio, f"their life bases, {' and '.join(bases)}")

        remainder, standard = ratio, self.standard_id
        of_high, of_low = self.assessments.get(high.id), self.assessments.get(low.id)
        if of_high and of_low:
            by_elements = (of_high.computed or 1) / (of_low.computed or 1)
            if not math.isclose(by_elements, 1, rel_tol=1e-3):
                yield GapPart("elements", by_elements, f"their balls or rollers, by {standard}")
                remainder /= by_elements

        constant, by_edition = self._edition_factor(high)
        is_misapplied = of_high and of_high.status == "outside" and _is_near(of_high.ratio or 1)
        if is_misapplied and not _is_near(remainder):
            text = f"{high.id} being rated by {standard} outside its limits"
            yield GapPart("outside-limits", remainder, text)
            remainder = 1
        elif by_edition > 1 and _is_near(remainder, by_edition) and not _is_near(remainder):
            factor_text = f"{standard}'s {constant} of {format_number(by_edition)}"
            text = f"{low.id} being rated by an edition without {factor_text}"
            yield GapPart("edition", by_edition, text)
            remainder /= by_edition

        if not math.isclose(remainder, 1, rel_tol=1e-3):
            causes = [] if of_high and of_low else ["other balls or rollers, which are not given"]
            if _is_near(remainder):
                causes.append("rounding")
            else:
                causes.append("a maker's own factor for its steel or finish")
            yield GapPart("left", remainder, ", or ".join(causes))

    def gap(self, high: Bearing, low: Bearing) -> Gap:
        """Return the gap between the claims for two bearings."""
        results = [self.comparison.result(bearing.id, CATALOGUE) for bearing in (high, low)]
        claim, lowest = (result.value or math.nan for result in results)
        printed_claim, printed_lowest = (
            result.native.value if result.native else math.nan for result in results
        )
        ratio, printed = claim / lowest, printed_claim / printed_lowest
        return Gap(
            bearing=high.id,
            against=low.id,
            claim=claim,
            lowest=lowest,
            ratio=ratio,
            life_ratio=life_ratio(high, ratio),
            printed=printed,
            parts=tuple(self._parts(high, low, ratio, printed)),
        )


def _size_key(bearing: Bearing) -> tuple[object, ...]:
    """Return a key that bearings share if they have one design and outer sizes, to 0.1 mm."""
    sizes = (bearing.bore, bearing.outside_diameter, bearing.width or bearing.roller_length)
    rounded = (round(size.to("mm"), 1) if size else None for size in sizes)
    return (bearing.type, bearing.rows, bearing.arrangement, *rounded)


def find_gaps(
    comparison: Comparison, assessments: Sequence[Assessment], left_out: Collection[str]
) -> Iterator[Gap]:
    """Yield a gap for each bearing, if the lowest claim for its size is that of another maker.

    Skip the bearings whose ids are in `left_out`, and those that lack a maker, a bore, an outside
    diameter or a claim on the base.
    """
    claims_by_size: dict[object, list[tuple[float, Bearing]]] = {}
    for bearing in comparison.bearings:
        if bearing.id in left_out or not (
            bearing.maker and bearing.bore and bearing.outside_diameter
        ):
            continue
        if claim := comparison.result(bearing.id, CATALOGUE).value:
            claims_by_size.setdefault(_size_key(bearing), []).append((claim, bearing))
    explainer = _GapExplainer(comparison, assessments)
    for claims in claims_by_size.values():
        lowest_first = [bearing for _, bearing in sorted(claims, key=lambda pair: pair[0])]
        for _, bearing in claims:
            lowest = next(other for other in lowest_first if _may_share_angle(bearing, other))
            if lowest.maker != bearing.maker:
                yield explainer.gap(bearing, lowest)


def _may_share_angle(one: Bearing, other: Bearing) -> bool:
    """Return False if two bearings' contact angles differ so much that they are two designs."""
    first, second = one.contact_angle, other.contact_angle
    return not (first and second) or abs(first.to("deg") - second.to("deg")) <= _ANGLE_TOLERANCE
