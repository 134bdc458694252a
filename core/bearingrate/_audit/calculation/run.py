"""Run all the calculations of an audit on a finished comparison, and hold their results.

`api.py` calls `run_audit`. The other modules of this folder each give one part of the `Audit`.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve, field, frozen

from bearingrate._compare.calculation.comparison import Comparison, setup_of
from bearingrate._kernel.model.finding import Finding
from bearingrate._run.fits import Fit, fit_named
from bearingrate._run.outcome import Outcome
from bearingrate._run.rule_set import RuleSet

from .agreement import Agreement, fit_methods, measure_agreement
from .claims import Assessment, assess_claims
from .estimates import Estimate, estimate_ratings
from .findings import collect_findings
from .gaps import Gap, Match, find_gaps, nearest_methods
from .typos import TypoSearch


@frozen
class Audit(Outcome):
    """The result of `audit`: the `findings`, worst first, and the figures that they rest on.

    `gaps` compare different makers' claims for one size, and `matches` name the method that is
    nearest to each claim. The bearings that are `left_out` have an error in a cell or in their
    list, and are in no agreement, fit or gap. For the `untested` bearings, there was nothing to
    compare the rating with. Saved as TOML, an audit is a record that `replay` can compute again.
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
        """The messages of the plugins that failed to load."""
        return self.comparison.problems

    def fit(self, method: str) -> Fit:
        """Return the fit of one method to the catalogue ratings, by the method's id."""
        return fit_named(self.fits, method)


def request_of(audit: Audit) -> Mapping[str, Any]:
    """Return the version, options, files and methods of an audit, as plain data for its record."""
    return audit._request


def run_audit(
    comparison: Comparison,
    *,
    estimate_geometry: bool,
    request: Mapping[str, Any],
    rules: RuleSet,
    plugin_findings: Iterable[Finding],
) -> Audit:
    """Audit the claims in a comparison, testing each row by the limit `rules`."""
    bearings = comparison.bearings
    assessments = tuple(assess_claims(comparison))
    estimates = tuple(estimate_ratings(comparison)) if estimate_geometry else ()
    typos = TypoSearch(bearings, evolve(setup_of(comparison), rules=rules))
    in_error = typos.in_error
    tested = typos.tested | {assessment.bearing for assessment in assessments if assessment.ratio}
    usable_rows = [row for row, bearing in enumerate(bearings) if bearing.id not in in_error]
    gaps = tuple(find_gaps(comparison, assessments, left_out=in_error))
    findings = collect_findings(
        comparison,
        typos=typos,
        assessments=assessments,
        gaps=gaps,
        estimates=estimates,
        rules=rules,
        plugin_findings=plugin_findings,
    )
    return Audit(
        comparison=comparison,
        findings=findings,
        assessments=assessments,
        agreements=tuple(measure_agreement(comparison, usable_rows)),
        fits=tuple(fit_methods(comparison, usable_rows)),
        estimates=estimates,
        request=request,
        gaps=gaps,
        matches=tuple(nearest_methods(comparison, assessments)),
        left_out=tuple(bearing.id for bearing in bearings if bearing.id in in_error),
        untested=tuple(
            bearing.id for bearing in bearings if bearing.rating and bearing.id not in tested
        ),
    )
