"""Every check of a formula, each under a time limit."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from attrs import field, frozen

from bearingrate._kernel.quantities.errors import at
from bearingrate._kernel.quantities.progress import with_progress
from bearingrate._kernel.rules.confidential import without_details
from bearingrate._kernel.rules.formula import Formula, programs
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.rule import Rule
from bearingrate._run.outcome import Outcome
from bearingrate._symbolic.checks.behaviour.trials import rating_trials, rule_trials
from bearingrate._symbolic.proof.verdict import CheckResult, NamedCheck, Verdict, weakest
from bearingrate._symbolic.time_limit import run_with_time_limit

from .branches import branch_trials
from .derivations import retrace, verify
from .derived_steps import derived_step_trials
from .dimensions import dimensions
from .examples import run_example, stated_limits
from .sampling import Sample
from .satisfiability import limits_can_be_met
from .tables import table_trend

SECONDS = 20.0


@frozen
class Check:
    """The verdict of one `check` on a `subject`, which is the id of a method or a formula."""

    subject: str
    check: str
    verdict: Verdict
    detail: str


@frozen
class CheckReport(Outcome):
    _view = "bearingrate._symbolic.views.check_report"

    checks: tuple[Check, ...]
    problems: tuple[str, ...]
    _formulas: tuple[Formula, ...] = field(repr=False)

    @property
    def refuted(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.verdict == "refuted")


def run_checks(formulas: Iterable[Formula], seconds: float, problems: Sequence[str]) -> CheckReport:
    subjects = tuple(formulas)
    checks = (
        c for f in with_progress(subjects, len(subjects), "Checking") for c in checks_of(f, seconds)
    )
    return CheckReport(tuple(checks), tuple(problems), subjects)


def formulas_of(report: CheckReport) -> tuple[Formula, ...]:
    return report._formulas


def checks_of(formula: Formula, seconds: float = SECONDS) -> Iterator[Check]:
    """The quickest checks come first."""
    for name, work in _declared_trials(formula):
        shown = _shown_name(formula, name)
        with at(formula.id, shown), without_details(formula.confidential, formula.id):
            finding = _limited((name, work), seconds)
        if finding:
            yield _check(formula, name, finding)
    findings: dict[str, list[tuple[Program, CheckResult]]] = {}
    for program in programs(formula):
        for trial in _case_trials(formula, program, seconds):
            if finding := _limited(trial, seconds):
                findings.setdefault(trial[0], []).append((program, finding))
    for name, found in findings.items():
        yield _check(formula, name, _over_cases(name, found, len(programs(formula)) > 1))


def _declared_trials(formula: Formula) -> Iterator[NamedCheck]:
    for number, example in enumerate(formula.examples, start=1):
        yield f"example {number}", partial(run_example, formula, example)
    if formula.examples and any(program.limits for program in programs(formula)):
        yield "examples-inside", partial(stated_limits, formula)
    for name, table in formula.tables.items():
        yield f"table:{name}", partial(table_trend, table)
    for claim in formula.claims:
        yield f"claim:{claim.id}", partial(verify, formula, claim)
    yield from derived_step_trials(formula)
    for derivation in formula.derivations:
        yield f"derivation:{derivation.id}", partial(retrace, formula, derivation)


def _case_trials(formula: Formula, program: Program, seconds: float) -> Iterator[NamedCheck]:
    if not (program.lines or program.limits):
        return
    yield "dimensions", partial(dimensions, program)
    sample = run_with_time_limit(seconds, partial(Sample, formula, program), None)
    if sample is None:
        yield "limits", lambda: _out_of_time(seconds)
        return
    if program.limits:
        yield "limits", partial(limits_can_be_met, sample)
    if sample.size and isinstance(formula, Method):
        yield from rating_trials(formula, sample)
        yield from branch_trials(sample, [RATING])
    elif sample.size and isinstance(formula, Rule) and sample.result:
        yield from rule_trials(formula, sample)
        yield from branch_trials(sample, [sample.result])
    elif sample.size:
        used = {name for line in program.lines.values() for name in line.needs}
        ends = [name for name in program.lines if name not in used]
        for_limits = {name for rule in program.limits for name in rule.needs}
        yield from branch_trials(sample, [name for name in ends if name not in for_limits] or ends)


def _out_of_time(seconds: float) -> CheckResult:
    return CheckResult("undecided", f"no verdict within the time limit of {seconds:g} s")


def _limited(trial: NamedCheck, seconds: float) -> CheckResult | None:
    try:
        late: CheckResult | None = _out_of_time(seconds)
        return run_with_time_limit(seconds, trial[1], late)
    except (ArithmeticError, KeyError, NotImplementedError, RecursionError, TypeError) as error:
        return CheckResult(
            "undecided", f"sympy cannot work with this formula ({type(error).__name__})"
        )


def _over_cases(name: str, found: list[tuple[Program, CheckResult]], several: bool) -> CheckResult:
    worst = weakest(finding for _, finding in found)
    if worst.verdict in ("refuted", "undecided"):
        program = next(program for program, finding in found if finding is worst)
        case = f"for {program.applies_to[0]}, " if several else ""
        return worst._replace(detail=case + worst.detail)
    if name == "dimensions":
        parts = (part for _, finding in found for part in finding.parts)
        return worst._replace(detail="; ".join(dict.fromkeys(parts)))
    return worst


def _check(formula: Formula, name: str, finding: CheckResult) -> Check:
    verdict, detail = finding.verdict, finding.detail
    if verdict == "refuted" and name in formula.quirks:
        verdict, detail = "quirk", f"{formula.quirks[name].rstrip('.')}. Found: {detail}"
    if formula.confidential:
        detail = "withheld, as the method is confidential"
    return Check(formula.id, _shown_name(formula, name), verdict, detail)


def _shown_name(formula: Formula, name: str) -> str:
    """Some checks are named after a part of the formula, and a confidential one hides that name."""
    is_of_a_part = name.startswith(("claim", "derivation", "table", "branch"))
    return name.partition(":")[0] if formula.confidential and is_of_a_part else name
