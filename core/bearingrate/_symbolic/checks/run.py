"""Runs every check of a formula, each under a time limit, and gathers the verdicts in a report.

The public function `check` calls `run_checks`. Some checks are of what the formula declares: its
examples, tables, claims and derivations. The others run once for each case (the formula for one
group of bearing types, compiled as a `Program`), and the weakest verdict is reported.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from attrs import field, frozen

from bearingrate._kernel.quantities.errors import at
from bearingrate._kernel.quantities.progress import with_progress
from bearingrate._kernel.rules.confidential import hiding_fault_details
from bearingrate._kernel.rules.formula import Formula, programs
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.rule import Rule
from bearingrate._run.outcome import Outcome
from bearingrate._symbolic.checks.behaviour.trials import rating_checks, rule_checks
from bearingrate._symbolic.proof.verdict import CheckResult, NamedCheck, Verdict, weakest
from bearingrate._symbolic.time_limit import run_with_time_limit

from .branches import branch_checks
from .derivations import check_claim, check_derivation, derived_step_checks
from .dimensions import check_dimensions
from .examples import check_examples_inside_limits, run_example
from .sampling import Sample
from .satisfiability import check_limits_can_be_met
from .tables import check_table

DEFAULT_TIME_LIMIT = 20.0  # seconds of processor time, for each check


@frozen
class Check:
    """The verdict of one `check` on a `subject`, which is the id of a method or a formula.

    `check` is the check's name, such as "dimensions". `verdict` is "proved", "supported" (by
    numbers only), "refuted", "undecided" or "quirk" (a refutation that the formula declares).
    `detail` explains it.
    """

    subject: str
    check: str
    verdict: Verdict
    detail: str


@frozen
class CheckReport(Outcome):
    """The verdict of each check that was run, and the `problems` met in loading plugins."""

    _view = "bearingrate._symbolic.views.check_report"

    checks: tuple[Check, ...]
    problems: tuple[str, ...]
    _formulas: tuple[Formula, ...] = field(repr=False)

    @property
    def refuted(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.verdict == "refuted")


def run_checks(formulas: Iterable[Formula], seconds: float, problems: Sequence[str]) -> CheckReport:
    """Check each formula, with `seconds` for each check, and return the report."""
    subjects = tuple(formulas)
    checks: list[Check] = []
    for formula in with_progress(subjects, len(subjects), "Checking"):
        checks += checks_of(formula, seconds)
    return CheckReport(tuple(checks), tuple(problems), subjects)


def formulas_of(report: CheckReport) -> tuple[Formula, ...]:
    """Return the formulas that were checked. They are for the view, and not public."""
    return report._formulas


def checks_of(formula: Formula, seconds: float = DEFAULT_TIME_LIMIT) -> Iterator[Check]:
    """Yield the verdict of each check of one formula. The quickest checks come first."""
    for name, work in _declaration_checks(formula):
        shown_name = _shown_name(formula, name)
        with at(formula.id, shown_name), hiding_fault_details(formula.confidential, formula.id):
            result = _run_in_time(work, seconds)
        if result:
            yield _reported_check(formula, name, result)
    case_results: dict[str, list[tuple[Program, CheckResult]]] = {}
    for program in programs(formula):
        for name, work in _case_checks(formula, program, seconds):
            if result := _run_in_time(work, seconds):
                case_results.setdefault(name, []).append((program, result))
    for name, results in case_results.items():
        combined = _combine_cases(name, results, has_several_cases=len(programs(formula)) > 1)
        yield _reported_check(formula, name, combined)


def _declaration_checks(formula: Formula) -> Iterator[NamedCheck]:
    """Yield the checks of the formula's examples, tables, claims and derivations, not yet run."""
    for number, example in enumerate(formula.examples, start=1):
        yield f"example {number}", partial(run_example, formula, example)
    if formula.examples and any(program.limits for program in programs(formula)):
        yield "examples-inside", partial(check_examples_inside_limits, formula)
    for name, table in formula.tables.items():
        yield f"table:{name}", partial(check_table, table)
    for claim in formula.claims:
        yield f"claim:{claim.id}", partial(check_claim, formula, claim)
    yield from derived_step_checks(formula)
    for derivation in formula.derivations:
        yield f"derivation:{derivation.id}", partial(check_derivation, formula, derivation)


def _case_checks(formula: Formula, program: Program, seconds: float) -> Iterator[NamedCheck]:
    """Yield the checks of one case, not yet run. Most need a sample inside its limits."""
    if not (program.lines or program.limits):
        return
    yield "dimensions", partial(check_dimensions, program)
    sample = run_with_time_limit(seconds, partial(Sample, formula, program), None)
    if sample is None:
        yield "limits", lambda: _out_of_time(seconds)
        return
    if program.limits:
        yield "limits", partial(check_limits_can_be_met, sample)
    if not sample.size:
        return
    if isinstance(formula, Method):
        yield from rating_checks(formula, sample)
        yield from branch_checks(sample, [RATING])
    elif isinstance(formula, Rule) and sample.result:
        yield from rule_checks(formula, sample)
        yield from branch_checks(sample, [sample.result])
    else:
        yield from branch_checks(sample, _final_steps(program))


def _final_steps(program: Program) -> list[str]:
    """Return the steps that no other step uses.

    Those that a limit uses are left out, unless that would leave none.
    """
    used_by_steps = {name for line in program.lines.values() for name in line.needs}
    used_by_limits = {name for limit in program.limits for name in limit.needs}
    final = [name for name in program.lines if name not in used_by_steps]
    return [name for name in final if name not in used_by_limits] or final


def _out_of_time(seconds: float) -> CheckResult:
    return CheckResult("undecided", f"no verdict within the time limit of {seconds:g} s")


def _run_in_time(work: Callable[[], CheckResult | None], seconds: float) -> CheckResult | None:
    """Run one check. It is undecided if it takes too long, or if sympy fails on the formula."""
    if_late: CheckResult | None = _out_of_time(seconds)
    try:
        return run_with_time_limit(seconds, work, if_late)
    except (ArithmeticError, KeyError, NotImplementedError, RecursionError, TypeError) as error:
        return CheckResult(
            "undecided", f"sympy cannot work with this formula ({type(error).__name__})"
        )


def _combine_cases(
    name: str, results: list[tuple[Program, CheckResult]], *, has_several_cases: bool
) -> CheckResult:
    """Return the weakest of one check's results over the cases. A failure names its case."""
    worst = weakest(result for _, result in results)
    if worst.verdict in ("refuted", "undecided"):
        program = next(program for program, result in results if result is worst)
        case = f"for {program.applies_to[0]}, " if has_several_cases else ""
        return worst._replace(detail=case + worst.detail)
    if name == "dimensions":
        parts = (part for _, result in results for part in result.parts)
        return worst._replace(detail="; ".join(dict.fromkeys(parts)))
    return worst


def _reported_check(formula: Formula, name: str, result: CheckResult) -> Check:
    """Return a result as it is reported. A refutation that the formula declares is a `quirk`.

    For a confidential formula the explanation is withheld.
    """
    verdict, detail = result.verdict, result.detail
    if verdict == "refuted" and name in formula.quirks:
        verdict, detail = "quirk", f"{formula.quirks[name].rstrip('.')}. Found: {detail}"
    if formula.confidential:
        detail = "withheld, as the method is confidential"
    return Check(formula.id, _shown_name(formula, name), verdict, detail)


def _shown_name(formula: Formula, name: str) -> str:
    """Return a check's name. For a confidential formula it leaves out the name of the part."""
    names_a_part = name.startswith(("claim", "derivation", "table", "branch"))
    return name.partition(":")[0] if formula.confidential and names_a_part else name
