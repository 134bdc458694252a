"""Give the verdict on one statement. Claims and each step of a derivation end here.

The witness tests the statement in numbers first. If nothing speaks against it, algebra tries to
prove it. `proved` needs all three: the witness's agreement, a proof, and a proof of each condition
under which the sides have values.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from bearingrate._kernel.quantities.errors import count_text, join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import binder_of
from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.table import Lookup
from bearingrate._symbolic.time_limit import run_with_time_limit

from .conditions import condition_text, cube_root_conditions, value_conditions, with_real_cube_roots
from .domain import Domain
from .hints import likely_causes, off_by
from .identity import is_shown_by_algebra
from .signs import holds
from .verdict import CheckResult
from .witness import FailedPoint, Witness

T = TypeVar("T")

PROOF_SECONDS = 4.0
# What sympy raises where it cannot go on.
_SYMPY_FAILURES = (
    ArithmeticError,
    AttributeError,
    LookupError,
    NotImplementedError,
    RecursionError,
    TypeError,
    ValueError,
)


def try_algebra(work: Callable[[], T], otherwise: T, seconds: float = PROOF_SECONDS) -> T:
    """Return the result of `work`, or `otherwise` if sympy fails at it or takes too long."""
    from sympy.polys.polyerrors import BasePolynomialError

    try:
        return run_with_time_limit(seconds, work, otherwise)
    except (*_SYMPY_FAILURES, BasePolynomialError):
        return otherwise


def unproved_conditions(conditions: Iterable[Condition], domain: Domain) -> list[str]:
    """Return the texts of the conditions that cannot be shown to hold all over the domain.

    If sympy fails or takes too long, all of them are returned.
    """
    wanted = list(dict.fromkeys(conditions))
    if not wanted:
        return []
    unproved = try_algebra(lambda: [c for c in wanted if not holds(c, domain)], wanted)
    return list(dict.fromkeys(map(condition_text, unproved)))


def proof_needs_text(needs: list[str]) -> str:
    """Return the message that names the conditions which a proof still needs."""
    fix = "state that as a premise, under assume, or as a range"
    return f"a proof needs {join_words(needs[:3])}; {fix}"


class Derived(NamedTuple):
    """Marks a right side that is assumed to have a value, so that this needs no proof.

    It is the result of a derivation step, or the step of the formula that a derivation ends in.
    """

    closed: Expr | None  # its closed form, if sympy found one


def decide(
    statement: ParsedStatement, domain: Domain, derived: Derived | None = None
) -> CheckResult:
    """Return the verdict on a statement.

    It is tried without the formula's limits first. What holds there holds inside the limits too,
    and is quicker to show. Give `derived` if the right side is the result of a derivation step.
    """
    expressions = [statement.left, statement.right]
    if derived and derived.closed is not None:
        expressions.append(derived.closed)
    limited = domain.relevant_to(*expressions)
    anywhere = _decide_in(statement, limited.without_limits, derived)
    if anywhere.verdict == "proved" or limited.without_limits is limited:
        return anywhere
    inside = _decide_in(statement, limited, derived)
    if inside.verdict == "undecided" and anywhere.verdict == "supported":
        return anywhere
    if inside.verdict == "proved":
        return inside._replace(detail=f"{inside.detail} inside the limits")
    return inside


def _decide_in(statement: ParsedStatement, domain: Domain, derived: Derived | None) -> CheckResult:
    """Return the verdict on a statement in exactly this domain."""
    closed = derived.closed if derived else statement.right
    in_closed_form = None if closed is None else statement._replace(right=closed)
    witness = Witness(statement, domain, derived=derived is not None, closed=closed)
    evidence = witness.evidence()
    why_unproved = "sympy finds no closed form"
    if in_closed_form and evidence.agreed and not (evidence.counterexample or evidence.gap):
        why_unproved = _why_unproved(in_closed_form, domain, derived=derived is not None)
        if not why_unproved:
            detail = "the two sides cancel" if statement.is_equation else "it holds"
            return CheckResult("proved", detail)
        evidence = witness.evidence(closer=True)
    if evidence.counterexample:
        detail = _refutation_text(evidence.counterexample, statement, in_closed_form, domain)
        return CheckResult("refuted", detail)
    if evidence.gap:
        where = evidence.gap.point.text(statement.left, statement.right)
        fix = "leave that point out with a premise, assume or a range"
        return CheckResult("undecided", f"{where}{evidence.gap.why_no_value}; {fix}")
    if evidence.unsure:
        cause = "the step may have no value, or may near it too slowly to be tested"
        return CheckResult("undecided", f"at some points the numbers do not converge; {cause}")
    if not evidence.agreed:
        fix = "check the signs and ranges of its symbols"
        return CheckResult("undecided", f"no point was found at which it can be evaluated; {fix}")
    if not domain.free_names(statement.left, statement.right):
        return CheckResult("supported", f"true in numbers; {why_unproved}")
    if suspicion := witness.suspicion():
        return CheckResult("undecided", f"{suspicion}; {why_unproved}")
    points = count_text(evidence.agreed, "sampled point")
    return CheckResult("supported", f"true at {points}; {why_unproved}")


def _why_unproved(statement: ParsedStatement, domain: Domain, derived: bool) -> str:
    """Try to prove a statement. Return "" if that succeeds, or else the reason why not.

    It is tried with as few defined symbols written out as possible, and then with all.
    """
    as_written = statement.left, statement.right
    forms = [domain.on_common_symbols(*as_written), tuple(map(domain.written_out, as_written))]
    reason = "no proof was found"
    for left, right in dict.fromkeys(forms):
        assumed = value_conditions(right) if derived else []
        form = ParsedStatement(left, right, statement.relation)
        needs = _needs_of_proof(form, domain.assuming(*assumed))
        if needs is None:
            continue
        if derived and left == right:  # the left side then has a value wherever the right has
            return ""
        needs += _needs_of_calls(left, right, domain, derived)
        if not needs:
            return ""
        reason = proof_needs_text(needs)
    return reason


def _needs_of_proof(statement: ParsedStatement, domain: Domain) -> list[str] | None:
    """Return the unproved conditions of a proof of the statement, or None if there is no proof."""
    left, right, relation = statement
    # An equation between identical sides needs no algebra, and only needs them to have values.
    if not (statement.is_equation and left == right):
        cube_roots = cube_root_conditions(left) + cube_root_conditions(right)
        # Sympy's cube root of a negative number is complex, and ours is real.
        if unproved_conditions(cube_roots, domain):
            statement = ParsedStatement(
                with_real_cube_roots(left), with_real_cube_roots(right), relation
            )
        if not try_algebra(lambda: is_shown_by_algebra(statement, domain), False):
            return None
    needs = value_conditions(left) + value_conditions(right)
    if left != right:
        needs += cube_root_conditions(statement.left) + cube_root_conditions(statement.right)
    return unproved_conditions(needs, domain)


def _needs_of_calls(left: Expr, right: Expr, domain: Domain, derived: bool) -> list[str]:
    """Return a need for each call of a plugin's function, of `root()`, of `sum()` or the like.

    Algebra cannot show where such a call has a value. Tables give no need, and nor do the calls
    in a `derived` right side, which are taken to have values.
    """

    def calls_in(side: Expr) -> set[Expr]:
        """Return a side's calls, each in sympy's usual form so that equal calls compare equal."""
        return {inner for call in side.atoms(Call) for inner in domain.sympy_form(call).atoms(Call)}

    on_left, on_right = calls_in(left), calls_in(right)
    unproved_calls = on_left - on_right if derived else on_left | on_right
    names = {
        f"the {call.function.name}" if binder_of(call) else call.function.name
        for call in unproved_calls
        if not isinstance(call.function, Lookup)
    }
    return [f"{name} to have a value" for name in sorted(names)]


def _refutation_text(
    failure: FailedPoint,
    statement: ParsedStatement,
    in_closed_form: ParsedStatement | None,
    domain: Domain,
) -> str:
    """Return the message that says where and how a statement fails, with any likely cause."""
    where = failure.point.text(statement.left, statement.right)
    if failure.sides is None:
        return where + failure.why_no_value
    left, right = failure.sides
    # As few digits as show the difference.
    digits = next((n for n in (6, 10) if format_number(left, n) != format_number(right, n)), 15)
    left_text, right_text = format_number(left, digits), format_number(right, digits)
    if not statement.is_equation:
        if left_text == right_text and failure.difference:
            return f"{where}the left side less the right is {format_number(failure.difference, 3)}"
        return f"{where}the left side is {left_text} and the right {right_text}"
    text = f"{where}it gives {left_text} where {right_text} is right, {off_by(left, right)}"
    if in_closed_form:
        for cause in likely_causes(in_closed_form.left, in_closed_form.right, domain):
            text += f"; {cause}"
    return text
