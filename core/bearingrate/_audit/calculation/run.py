"""A whole audit."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve, field, frozen

from bearingrate._compare.calculation.comparison import Comparison, setup_of
from bearingrate._kernel.model.finding import Finding
from bearingrate._run.fits import Fit, fit_named
from bearingrate._run.outcome import Outcome
from bearingrate._run.rule_set import RuleSet

from .agreement import Agreement, agreements, fits
from .claims import Assessment, assessments
from .estimates import Estimate, estimates
from .findings import findings
from .gaps import Gap, Match, gaps, matches
from .slips import Slips


@frozen
class Audit(Outcome):
    """The `findings`, worst first, and all that they rest on. As TOML it is a record to replay.

    `gaps` set makers' claims for one size against each other, and `matches` name the method that is
    nearest to each claim. The rows that are `left_out` have an error in a cell or in their list,
    and are in no agreement, fit or gap. The `untested` ratings could be held against nothing.
    """

    _view = "bearingrate._audit.views.audit"

    comparison: Comparison
    findings: tuple[Finding, ...]
    assessments: tuple[Assessment, ...] = field(repr=False)
    agreements: tuple[Agreement, ...] = field(repr=False)
    fits: tuple[Fit, ...] = field(repr=False)
    estimates: tuple[Estimate, ...] = field(repr=False)
    _request: Mapping[str, Any] = field(repr=False, hash=False)
    gaps: tuple[Gap, ...] = field(default=(), repr=False)
    matches: tuple[Match, ...] = field(default=(), repr=False)
    left_out: tuple[str, ...] = field(default=(), repr=False)
    untested: tuple[str, ...] = field(default=(), repr=False)

    @property
    def problems(self) -> tuple[str, ...]:
        return self.comparison.problems

    def fit(self, method: str) -> Fit:
        return fit_named(self.fits, method)


def request_of(audit: Audit) -> Mapping[str, Any]:
    """What was asked for, as plain data: `options`, `source` and `method`."""
    return audit._request


def run_audit(
    comparison: Comparison,
    estimate: bool,
    request: Mapping[str, Any],
    rules: RuleSet,
    of_plugins: Iterable[Finding],
) -> Audit:
    assessed = tuple(assessments(comparison))
    estimated = tuple(estimates(comparison)) if estimate else ()
    slips = Slips(comparison.bearings, evolve(setup_of(comparison), rules=rules))
    in_error, tested = slips.in_error, slips.tested | {a.bearing for a in assessed if a.ratio}
    sound = [row for row, each in enumerate(comparison.bearings) if each.id not in in_error]
    between = tuple(gaps(comparison, assessed, in_error))
    return Audit(
        comparison,
        findings(comparison, slips, assessed, between, estimated, rules, of_plugins),
        assessed,
        tuple(agreements(comparison, sound)),
        tuple(fits(comparison, sound)),
        estimated,
        request,
        between,
        tuple(matches(comparison, assessed)),
        tuple(bearing.id for bearing in comparison.bearings if bearing.id in in_error),
        tuple(b.id for b in comparison.bearings if b.rating and b.id not in tested),
    )
