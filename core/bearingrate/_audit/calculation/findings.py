"""Collect all the findings of an audit, and sort them with the worst first.

`run.py` calls `collect_findings` after the other calculations. The findings on typos come ready
from `typos.py`. This module writes the others.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from bearingrate._compare.calculation.comparison import (
    Comparison,
    columns_of,
    setup_of,
    standard_methods,
)
from bearingrate._kernel.engine.result import broken_limit_ids
from bearingrate._kernel.model.finding import Finding, Severity, ratio_at_least_one
from bearingrate._kernel.model.plausibility import implausible_bearings, implausible_fields
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._run.limits import limit_flags
from bearingrate._run.rule_set import RuleSet

from .claims import Assessment, life_ratio
from .estimates import Estimate
from .gaps import ROUNDING_TOLERANCE, Gap
from .relations import VERY_FAR, is_relation
from .typos import BREAKS_SERIES, WHOLE_LIST, TypoSearch

# Two ratings are far apart if one is more than this many times the other. A rating that is a
# quarter higher gives twice the life. Makers' own ratings run from 0.8 to 1.1 times ISO's.
_FAR_FACTOR = 1.25
_SEVERITIES = ("error", "warning", "note")
# If this share of the claims miss their estimates on one side, they get one finding together.
_MIN_SHARE_ON_ONE_SIDE = 0.75


def _times_text(ratio: float) -> str:
    return f"{format_number(ratio, 3)} times"


class _Auditor:
    """Writes the findings of one comparison. Each public function yields one kind.

    A row is `explained` if it has a typo that affects its rating, or is in a list that is wrong as
    a whole. It then gets no finding for an implausible value, or for being far from a standard.
    """

    def __init__(self, comparison: Comparison, typos: TypoSearch) -> None:
        self.comparison = comparison
        self.bearings = {bearing.id: bearing for bearing in comparison.bearings}
        self.rows = {name: row for row, name in enumerate(self.bearings)}
        self.explained = typos.explained

    def _load_text(self, value: float) -> str:
        return f"{format_number(value)} {self.comparison.unit}"

    def _load_and_life_text(self, bearing_id: str, load_ratio: float) -> str:
        """Return a text such as "2 times the load and 8 times the life"."""
        life = life_ratio(self.bearings[bearing_id], load_ratio)
        return f"{_times_text(load_ratio)} the load and {_times_text(life)} the life"

    def without_basis(self) -> Iterator[Finding]:
        """Yield a warning for each claim whose life is not known in revolutions."""
        claims = columns_of(self.comparison)[CATALOGUE]
        for name, template in zip(self.bearings, claims.templates, strict=True):
            if not template.native or template.native.basis.revolutions:
                continue
            claim = claims.result(self.rows[name], name)
            assert claim.native
            missing = "life" if claim.native.basis.kind == "unstated" else "speed for its hours"
            consequence = "its basis is assumed here" if claim.value else "it cannot be compared"
            message = (
                f"The claim of {self._load_text(claim.native.value)} states no {missing}, "
                f"so {consequence}. Ask the maker."
            )
            yield Finding(name, "no-basis", "warning", message, field="basis")

    def implausible(self) -> Iterator[Finding]:
        """Yield an error for each value that no real bearing has, except in explained rows."""
        for bearing in implausible_bearings(self.comparison.bearings):
            if bearing.id in self.explained:
                continue
            for field, reason in implausible_fields(bearing):
                message = f"The {field} is {reason}"
                yield Finding(bearing.id, "absurd", "error", message, field=field)

    def against_standards(self, assessments: Iterable[Assessment]) -> Iterator[Finding]:
        """Yield findings for claims that are far from a standard, or use it beyond its limits."""
        standards = {method.id for method in standard_methods(setup_of(self.comparison))}
        for assessment in assessments:
            if assessment.method in standards:
                finding = self._against_standard(assessment)
                if finding is not None:
                    yield finding

    def _against_standard(self, assessment: Assessment) -> Finding | None:
        """Return the finding for one claim against one standard, or None if there is none."""
        name, ratio, computed = assessment.bearing, assessment.ratio, assessment.computed
        if not (ratio and computed):
            return None
        column = columns_of(self.comparison)[assessment.method]
        broken_limits = broken_limit_ids(column.templates[self.rows[name]])
        factor = ratio_at_least_one(ratio)
        is_misapplied = broken_limits and abs(ratio - 1) < ROUNDING_TOLERANCE
        is_far = factor > _FAR_FACTOR and name not in self.explained
        if not (is_misapplied or is_far):
            return None

        is_static = not assessment.life_ratio  # only a dynamic rating has a life
        field = "static_rating" if is_static else "rating"
        claim = f"{'static ' if is_static else ''}claim of {self._load_text(assessment.claimed)}"
        standard = f"{assessment.method}'s {self._load_text(computed)}"
        caveat = f"is outside its limits here ({', '.join(broken_limits)})"
        if is_misapplied:
            message = f"The {claim} matches {standard}, but that method {caveat}."
            return Finding(name, "standard-misapplied", "warning", message, field=field)

        if is_static:
            gain = f"{_times_text(factor)} the load"
        else:
            gain = self._load_and_life_text(name, factor)
        if ratio > 1:
            message = f"The {claim} promises {gain} of {standard}."
        else:
            message = f"{standard} promises {gain} of the {claim}."
        severity: Severity
        if broken_limits:
            message += f" The method {caveat}."
            severity = "note" if ratio < 1 else "warning"
        else:
            severity = "error" if factor > VERY_FAR else "warning"
        return Finding(
            bearing=name,
            rule="far-from-standard",
            severity=severity,
            message=message,
            factor=factor,
            field=field,
            expected=None if broken_limits else computed,
            unit="" if broken_limits else self.comparison.unit,
        )

    def between_makers(self, gaps: Iterable[Gap]) -> Iterator[Finding]:
        """Yield a warning for each claim that is far above another maker's for the same size."""
        for gap in gaps:
            if gap.ratio > _FAR_FACTOR:
                high, low = self.bearings[gap.bearing], self.bearings[gap.against]
                message = (
                    f"{high.maker} claims {self._load_text(gap.claim)} where {low.maker} claims "
                    f"{self._load_text(gap.lowest)} for the same size ({low.id}): "
                    f"{self._load_and_life_text(high.id, gap.ratio)}."
                )
                yield Finding(
                    high.id, "makers-disagree", "warning", message, factor=gap.ratio, field="rating"
                )

    def against_limits(self, rules: RuleSet) -> Iterator[Finding]:
        """Yield a finding for each flag of the limit rules. `typos.py` handles the relations."""
        setup, bearings = setup_of(self.comparison), self.comparison.bearings
        types = {bearing.type for bearing in bearings}
        in_use = {rule for name in types for rule in rules.for_type(name).values()}
        limit_rules = tuple(
            rule
            for rule in (*rules.defaults, *rules.applied)
            if rule in in_use and not is_relation(rule, next(iter(rule.types)))
        )
        if not limit_rules:
            return
        flags = limit_flags(bearings, RuleSet(limit_rules), setup.terms, setup.settings, setup.unit)
        for bearing, bearing_flags in zip(bearings, flags, strict=True):
            for flag in bearing_flags:
                severity = flag.severity if flag.verdict == "outside" else "note"
                value, bound = flag.value or 0, flag.bound or 0
                factor = value / bound if value * bound > 0 else 1.0
                yield Finding(bearing.id, flag.rule, severity, f"{flag.message}.", factor)

    def against_estimates(self, estimates: Sequence[Estimate]) -> Iterator[Finding]:
        """Yield a finding for each claim that is outside its estimated band.

        If there are three claims or more, and three quarters of them are outside on the same side,
        yield one finding for all of them instead.
        """
        with_claim = [estimate for estimate in estimates if estimate.claimed]
        outside = [estimate for estimate in with_claim if not estimate.inside]
        ratios = [(estimate.claimed or 0) / estimate.rating for estimate in outside]
        on_one_side = max(sum(ratio > 1 for ratio in ratios), sum(ratio < 1 for ratio in ratios))
        if len(with_claim) > 2 and on_one_side >= _MIN_SHARE_ON_ONE_SIDE * len(with_claim):
            message = (
                f"Of {len(with_claim):,} claims, {len(outside):,} are outside the band that "
                f"estimated geometry gives, at about {format_number(median(ratios), 2)} times the "
                "estimate. So the estimate may not suit this design, or the list is on another "
                "basis."
            )
            yield _estimate_finding("all", message, median(map(_factor_beyond_band, outside)))
            return
        for estimate in outside:
            band = f"{format_number(estimate.low, 3)} to {format_number(estimate.high, 3)}"
            message = (
                f"The claim of {self._load_text(estimate.claimed or 0)} is outside the band of "
                f"{band} that estimated geometry gives. "
                "This is only an estimate: one sound bearing in ten is outside."
            )
            yield _estimate_finding(estimate.bearing, message, _factor_beyond_band(estimate))


def _estimate_finding(subject: str, message: str, factor: float) -> Finding:
    severity: Severity = "warning" if factor > _FAR_FACTOR else "note"
    return Finding(subject, "outside-estimate", severity, message, factor, field="rating")


def _factor_beyond_band(estimate: Estimate) -> float:
    """Return the factor between a claim and the nearer end of its estimated band."""
    claimed = estimate.claimed or math.nan
    return max(claimed / estimate.high, estimate.low / claimed)


def _worst_first(finding: Finding) -> tuple[int, bool, bool, float]:
    """Return a sort key: by severity, then by kind, then with the largest discrepancy first.

    What is wrong with a list or a series comes first, because it explains other findings.
    """
    return (
        _SEVERITIES.index(finding.severity),
        finding.rule != WHOLE_LIST,
        finding.rule != BREAKS_SERIES,
        -math.log(finding.factor),
    )


def collect_findings(
    comparison: Comparison,
    *,
    typos: TypoSearch,
    assessments: Iterable[Assessment],
    gaps: Iterable[Gap],
    estimates: Sequence[Estimate],
    rules: RuleSet,
    plugin_findings: Iterable[Finding],
) -> tuple[Finding, ...]:
    """Return the findings of every kind, worst first."""
    auditor = _Auditor(comparison, typos)
    findings = (
        *typos.findings,
        *auditor.implausible(),
        *auditor.against_standards(assessments),
        *auditor.between_makers(gaps),
        *auditor.against_estimates(estimates),
        *auditor.without_basis(),
        *auditor.against_limits(rules),
        *plugin_findings,
    )
    return tuple(sorted(findings, key=_worst_first))
