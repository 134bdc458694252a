"""What an audit has to say against a claim, worst first."""

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from bearingrate._compare.calculation.comparison import (
    Comparison,
    columns_of,
    setup_of,
    standard_methods,
)
from bearingrate._kernel.engine.result import broken_limit_ids as limits_broken
from bearingrate._kernel.model.finding import Finding, Severity, either_way
from bearingrate._kernel.model.plausibility import implausible_bearings, implausible_fields
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._run.limits import limit_flags
from bearingrate._run.rule_set import RuleSet

from .claims import Assessment, life_ratio
from .estimates import Estimate
from .gaps import SAME, Gap
from .relations import VERY_FAR, is_relation
from .slips import BREAKS_SERIES, WHOLE_LIST, Slips

# A quarter more load is twice the life. Makers' own ratings run from 0.8 to 1.1 times ISO's.
FAR = 1.25
_SEVERITIES = ("error", "warning", "note")
_MOST_OF_A_LIST = 0.75


def _times(ratio: float) -> str:
    return f"{format_number(ratio, 3)} times"


class _Auditor:
    """A row whose cell is blamed, or whose list is off, gets no finding that follows from that."""

    def __init__(self, comparison: Comparison, slips: Slips) -> None:
        self.comparison = comparison
        self.bearings = {bearing.id: bearing for bearing in comparison.bearings}
        self.places = {name: place for place, name in enumerate(self.bearings)}
        self.explained = slips.explained

    def load(self, value: float) -> str:
        return f"{format_number(value)} {self.comparison.unit}"

    def meaning(self, bearing: str, ratio: float) -> str:
        life = life_ratio(self.bearings[bearing], ratio)
        return f"{_times(ratio)} the load and {_times(life)} the life"

    def without_basis(self) -> Iterator[Finding]:
        claims = columns_of(self.comparison)[CATALOGUE]
        for name, like in zip(self.bearings, claims.likes, strict=True):
            if like.native and not like.native.basis.revolutions:
                claim = claims.result(self.places[name], name)
                assert claim.native
                lack = "life" if claim.native.basis.kind == "unstated" else "speed for its hours"
                message = f"The claim of {self.load(claim.native.value)} states no {lack}"
                so = "its basis is assumed here" if claim.value else "it cannot be compared"
                message += f", so {so}. Ask the maker."
                yield Finding(name, "no-basis", "warning", message, field="basis")

    def absurd(self) -> Iterator[Finding]:
        for bearing in implausible_bearings(self.comparison.bearings):
            for what, why in () if bearing.id in self.explained else implausible_fields(bearing):
                yield Finding(bearing.id, "absurd", "error", f"The {what} is {why}", field=what)

    def against_standards(self, assessments: Iterable[Assessment]) -> Iterator[Finding]:
        names = {method.id for method in standard_methods(setup_of(self.comparison))}
        for found in assessments:
            if found.method not in names or not (found.ratio and found.computed):
                continue
            like = columns_of(self.comparison)[found.method].likes[self.places[found.bearing]]
            broken = limits_broken(like)
            if not broken and either_way(found.ratio) <= FAR:
                continue
            claim = (
                f"The {'' if found.life_ratio else 'static '}claim of {self.load(found.claimed)}"
            )
            standard = f"{found.method}'s {self.load(found.computed)}"
            caveat = f"is outside its limits here ({', '.join(broken)})"
            factor, field = (
                either_way(found.ratio),
                "rating" if found.life_ratio else "static_rating",
            )
            if broken and abs(found.ratio - 1) < SAME:
                message = f"{claim} matches {standard}, but that method {caveat}."
                yield Finding(found.bearing, "standard-misapplied", "warning", message, field=field)
            elif factor > FAR and found.bearing not in self.explained:
                high, low = (claim, standard) if found.ratio > 1 else (standard, "t" + claim[1:])
                gain = (
                    self.meaning(found.bearing, factor)
                    if found.life_ratio
                    else f"{_times(factor)} the load"
                )
                message = f"{high} promises {gain} of {low}."
                if broken:
                    message += f" The method {caveat}."
                severity: Severity = "note" if broken and found.ratio < 1 else "warning"
                grave = factor > VERY_FAR and not broken
                yield Finding(
                    found.bearing,
                    "far-from-standard",
                    "error" if grave else severity,
                    message,
                    factor,
                    field,
                    None if broken else found.computed,
                    "" if broken else self.comparison.unit,
                )

    def between_makers(self, gaps: Iterable[Gap]) -> Iterator[Finding]:
        for gap in (gap for gap in gaps if gap.ratio > FAR):
            makers = self.bearings[gap.bearing].maker, self.bearings[gap.against].maker
            message = (
                f"{makers[0]} claims {self.load(gap.claim)} where {makers[1]} claims "
                f"{self.load(gap.lowest)} for the same size ({gap.against}): "
                f"{self.meaning(gap.bearing, gap.ratio)}."
            )
            yield Finding(gap.bearing, "makers-disagree", "warning", message, gap.ratio, "rating")

    def against_limits(self, rules: RuleSet) -> Iterator[Finding]:
        setup, bearings = setup_of(self.comparison), self.comparison.bearings
        types = {bearing.type for bearing in bearings}
        everything = {rule for name in types for rule in rules.for_type(name).values()}
        plain = (r for r in (*rules.defaults, *rules.applied) if r in everything)
        rules = RuleSet(tuple(r for r in plain if not is_relation(r, next(iter(r.types)))))
        if not rules.applied:
            return
        found = limit_flags(bearings, rules, setup.terms, setup.settings, setup.unit)
        for bearing, flags in zip(bearings, found, strict=True):
            for flag in flags:
                severity = flag.severity if flag.verdict == "outside" else "note"
                value, bound = flag.value or 0, flag.bound or 0
                times = value / bound if value * bound > 0 else 1.0
                yield Finding(bearing.id, flag.rule, severity, f"{flag.message}.", times)

    def against_estimates(self, estimates: Sequence[Estimate]) -> Iterator[Finding]:
        claimed = [each for each in estimates if each.claimed]
        outside = [each for each in claimed if not each.inside]
        ratios = [(each.claimed or 0) / each.rating for each in outside]
        one_way = max(sum(r > 1 for r in ratios), sum(r < 1 for r in ratios))
        if len(claimed) > 2 and one_way >= _MOST_OF_A_LIST * len(claimed):
            message = (
                f"Of {len(claimed):,} claims, {len(outside):,} are outside the band that estimated "
                f"geometry gives, at about {format_number(median(ratios), 2)} times the estimate. So the "
                "estimate may not suit this design, or the list is on another basis."
            )
            beyond = median(map(_beyond, outside))
            severity: Severity = "warning" if beyond > FAR else "note"
            yield Finding("all", "outside-estimate", severity, message, beyond, "rating")
            return
        for estimate in outside:
            message = (
                f"The claim of {self.load(estimate.claimed or 0)} is outside the band of "
                f"{format_number(estimate.low, 3)} to {format_number(estimate.high, 3)} that estimated "
                "geometry gives. This is only an estimate: one sound bearing in ten is outside."
            )
            beyond = _beyond(estimate)
            severity = "warning" if beyond > FAR else "note"
            yield Finding(estimate.bearing, "outside-estimate", severity, message, beyond, "rating")


def _beyond(estimate: Estimate) -> float:
    claimed = estimate.claimed or math.nan
    return max(claimed / estimate.high, estimate.low / claimed)


def findings(
    comparison: Comparison,
    slips: Slips,
    assessments: Iterable[Assessment],
    gaps: Iterable[Gap],
    estimates: Sequence[Estimate],
    rules: RuleSet,
    of_plugins: Iterable[Finding],
) -> tuple[Finding, ...]:
    auditor = _Auditor(comparison, slips)
    found = (
        *slips.findings,
        *auditor.absurd(),
        *auditor.against_standards(assessments),
        *auditor.between_makers(gaps),
        *auditor.against_estimates(estimates),
        *auditor.without_basis(),
        *auditor.against_limits(rules),
        *of_plugins,
    )

    def rank(finding: Finding) -> tuple[int, bool, bool, float]:
        # What is wrong with a list or a series comes first, as it explains other findings.
        first = finding.rule != WHOLE_LIST, finding.rule != BREAKS_SERIES
        return _SEVERITIES.index(finding.severity), *first, -math.log(finding.factor)

    return tuple(sorted(found, key=rank))
