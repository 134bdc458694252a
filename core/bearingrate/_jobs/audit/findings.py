"""What an audit has to say against a claim, worst first."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from attrs import field, frozen

from ..._model.bearing import Bearing
from ..._model.plausibility import absurdities
from ..._quantities.errors import listed
from ..._quantities.numbers import figures
from ..._rules.method import CATALOGUE, CATALOGUE_STATIC
from ..compare import Comparison, setup_of, standards
from ..limits import limit_flags
from ..rule_set import RuleSet
from .claims import Assessment, life_ratio
from .estimates import Estimate
from .series import BREAK, expected_loads, likely_causes

# A quarter more load is twice the life. Makers' own ratings run from 0.8 to 1.1 times ISO's.
FAR = 1.25
VERY_FAR = 2.0
_SAME = 0.03
_SEVERITIES = ("error", "warning", "note")


Severity = Literal["error", "warning", "note"]


def either_way(ratio: float) -> float:
    return max(ratio, 1 / ratio)


@frozen
class Finding:
    """`factor` is the size of the discrepancy, as a ratio of loads of at least 1."""

    bearing: str
    rule: str
    severity: Severity
    message: str
    factor: float = field(default=1.0, converter=either_way)


def _times(ratio: float) -> str:
    return f"{figures(ratio, 3)} times"


class _Auditor:
    def __init__(self, comparison: Comparison, estimates: Sequence[Estimate]) -> None:
        self.comparison = comparison
        self.bearings = {bearing.id: bearing for bearing in comparison.bearings}
        self.claims = {name: comparison.result(name, CATALOGUE) for name in self.bearings}
        self.estimates = estimates
        self.in_band = {estimate.bearing for estimate in estimates if estimate.inside}

    def load(self, value: float) -> str:
        return f"{figures(value)} {self.comparison.unit}"

    def meaning(self, bearing: str, ratio: float) -> str:
        life = life_ratio(self.bearings[bearing], ratio)
        return f"{_times(ratio)} the load and {_times(life)} the life"

    def without_basis(self) -> Iterator[Finding]:
        for name, claim in self.claims.items():
            if claim.native and not claim.native.basis.revolutions:
                lack = "life" if claim.native.basis.kind == "unstated" else "speed for its hours"
                message = f"The claim of {self.load(claim.native.value)} states no {lack}"
                so = "its basis is assumed here" if claim.value else "it cannot be compared"
                yield Finding(name, "no-basis", "warning", f"{message}, so {so}. Ask the maker.")

    def absurd(self) -> Iterator[Finding]:
        for name, bearing in self.bearings.items():
            for what, why in absurdities(bearing):
                yield Finding(name, "absurd", "error", f"The {what} is {why}")

    def out_of_series(self) -> Iterator[Finding]:
        dynamic = [(self.bearings[name], c.value) for name, c in self.claims.items() if c.value]
        unstated = [
            (self.bearings[name], c.native.value)
            for name, c in self.claims.items()
            if c.native and not c.value
        ]
        unit = self.comparison.unit
        static = [
            (self.bearings[r.bearing], r.native.value)
            for r in self.comparison.results
            if r.method == CATALOGUE_STATIC and r.native
        ]
        for what, rows in (("rating", dynamic), ("rating", unstated), ("static rating", static)):
            for bearing, load, expected in expected_loads(rows):
                ratio = load / expected
                if either_way(ratio) > BREAK and (rows is static or bearing.id not in self.in_band):
                    causes = [
                        c for c in likely_causes(ratio) if rows is not static or "C90" not in c
                    ]
                    message = (
                        f"The {what} is {self.load(load)}, where its series leads one to expect "
                        f"about {figures(expected, 2)} {unit}."
                    ) + (f" Likely: {listed(causes, 'or')}." if causes else "")
                    yield Finding(bearing.id, "breaks-series", "error", message, ratio)

    def against_standards(self, assessments: Iterable[Assessment]) -> Iterator[Finding]:
        names = {method.id for method in standards(setup_of(self.comparison))}
        for found in assessments:
            if found.method not in names or not (found.ratio and found.computed):
                continue
            flags = self.comparison.result(found.bearing, found.method).flags
            broken = [flag.rule for flag in flags if flag.verdict == "outside"]
            claim = (
                f"The {'' if found.life_ratio else 'static '}claim of {self.load(found.claimed)}"
            )
            standard = f"{found.method}'s {self.load(found.computed)}"
            caveat = f"is outside its limits here ({', '.join(broken)})"
            factor = either_way(found.ratio)
            if broken and abs(found.ratio - 1) < _SAME:
                message = f"{claim} matches {standard}, but that method {caveat}."
                yield Finding(found.bearing, "standard-misapplied", "warning", message)
            elif factor > FAR:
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
                )

    def between_makers(self) -> Iterator[Finding]:
        sizes: dict[object, list[tuple[float, Bearing]]] = {}
        for name, b in self.bearings.items():
            if (claim := self.claims[name].value) and b.maker and b.bore and b.outside_diameter:
                outer = (b.bore, b.outside_diameter, b.width or b.roller_length)
                key = (b.type, b.rows, b.arrangement, *(q and round(q.to("mm"), 1) for q in outer))
                sizes.setdefault(key, []).append((claim, b))
        for group in sizes.values():
            least, lowest = min(group, key=lambda pair: pair[0])
            for claim, b in group:
                excused = {b.id, lowest.id} <= self.in_band
                if b.maker != lowest.maker and claim / least > FAR and not excused:
                    message = (
                        f"{b.maker} claims {self.load(claim)} where {lowest.maker} claims "
                        f"{self.load(least)} for the same size ({lowest.id}): "
                        f"{self.meaning(b.id, claim / least)}."
                    )
                    yield Finding(b.id, "makers-disagree", "warning", message, claim / least)

    def against_limits(self, rules: RuleSet) -> Iterator[Finding]:
        setup, bearings = setup_of(self.comparison), self.comparison.bearings
        if not rules.applied:
            return
        found = limit_flags(bearings, rules, setup.terms, setup.settings, setup.unit)
        for bearing, flags in zip(bearings, found, strict=True):
            for flag in flags:
                severity = flag.severity if flag.verdict == "outside" else "note"
                value, bound = flag.value or 0, flag.bound or 0
                times = value / bound if value * bound > 0 else 1.0
                yield Finding(bearing.id, flag.rule, severity, f"{flag.message}.", times)

    def against_estimates(self) -> Iterator[Finding]:
        for estimate in self.estimates:
            if estimate.claimed and not estimate.inside:
                beyond = max(estimate.claimed / estimate.high, estimate.low / estimate.claimed)
                message = (
                    f"The claim of {self.load(estimate.claimed)} is outside the band of "
                    f"{figures(estimate.low, 3)} to {figures(estimate.high, 3)} that estimated "
                    "geometry gives. This is only an estimate: one sound bearing in ten is outside."
                )
                far = beyond > FAR
                yield Finding(
                    estimate.bearing,
                    "outside-estimate",
                    "warning" if far else "note",
                    message,
                    beyond,
                )


def findings(
    comparison: Comparison,
    assessments: Iterable[Assessment],
    estimates: Sequence[Estimate],
    rules: RuleSet,
) -> tuple[Finding, ...]:
    auditor = _Auditor(comparison, estimates)
    found = (
        *auditor.out_of_series(),
        *auditor.absurd(),
        *auditor.against_standards(assessments),
        *auditor.between_makers(),
        *auditor.against_estimates(),
        *auditor.without_basis(),
        *auditor.against_limits(rules),
    )

    def rank(finding: Finding) -> tuple[int, bool, float]:
        # A broken series comes first, as it explains the other findings on its row.
        return (
            _SEVERITIES.index(finding.severity),
            finding.rule != "breaks-series",
            -math.log(finding.factor),
        )

    return tuple(sorted(found, key=rank))
