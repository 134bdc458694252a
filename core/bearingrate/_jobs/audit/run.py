"""A whole audit."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from ..._quantities.errors import InputError, unknown
from ..compare import Comparison
from ..outcome import Outcome
from ..rule_set import RuleSet
from .agreement import Agreement, Fit, agreements, fits
from .claims import Assessment, assessments
from .estimates import Estimate, estimates
from .findings import Finding, findings


@frozen
class Audit(Outcome):
    """The `findings`, worst first, and all that they rest on. As TOML it is a record to replay."""

    comparison: Comparison
    findings: tuple[Finding, ...]
    assessments: tuple[Assessment, ...] = field(repr=False)
    agreements: tuple[Agreement, ...] = field(repr=False)
    fits: tuple[Fit, ...] = field(repr=False)
    estimates: tuple[Estimate, ...] = field(repr=False)
    _request: Mapping[str, Any] = field(repr=False, hash=False)

    @property
    def problems(self) -> tuple[str, ...]:
        return self.comparison.problems

    def fit(self, method: str) -> Fit:
        found = {fit.method: fit for fit in self.fits}
        if method not in found:
            need = "a fit needs two claims inside the method's limits"
            raise InputError(f"{need}: {unknown('fitted method', method, found)}")
        return found[method]


def request_of(audit: Audit) -> Mapping[str, Any]:
    """What was asked for, as plain data: `options`, `source` and `method`."""
    return audit._request


def run_audit(
    comparison: Comparison, estimate: bool, request: Mapping[str, Any], rules: RuleSet
) -> Audit:
    assessed = tuple(assessments(comparison))
    estimated = tuple(estimates(comparison)) if estimate else ()
    return Audit(
        comparison,
        findings(comparison, assessed, estimated, rules),
        assessed,
        tuple(agreements(comparison)),
        tuple(fits(comparison)),
        estimated,
        request,
    )
