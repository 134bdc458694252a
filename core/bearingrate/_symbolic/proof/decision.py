"""The verdict on a statement. `proved` needs a proof, all its conditions, and the witness."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from bearingrate._kernel.quantities.errors import count_text, join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import binder_of
from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.table import Lookup
from bearingrate._symbolic.time_limit import run_with_time_limit

from .conditions import condition_text, cube_root_conditions, value_conditions, with_real_cube_roots
from .domain import Domain
from .hints import hints, off_by
from .identity import shown
from .signs import holds
from .verdict import CheckResult
from .witness import Miss, Witness

T = TypeVar("T")

PROOF_SECONDS = 4.0
# What sympy raises where it cannot go on.
_STUCK = (ArithmeticError, AttributeError, LookupError, NotImplementedError, RecursionError)
_STUCK_TOO = (TypeError, ValueError)


def attempt(work: Callable[[], T], otherwise: T, seconds: float = PROOF_SECONDS) -> T:
    """The result of some algebra, or `otherwise` if sympy fails at it or takes too long."""
    from sympy.polys.polyerrors import BasePolynomialError

    try:
        return run_with_time_limit(seconds, work, otherwise)
    except (*_STUCK, *_STUCK_TOO, BasePolynomialError):
        return otherwise


def unsettled(conditions: Iterable[Any], domain: Domain) -> list[str]:
    """Those that are not shown to hold, in words."""
    wanted = list(dict.fromkeys(conditions))
    left = attempt(lambda: [c for c in wanted if not holds(c, domain)], wanted) if wanted else []
    return list(dict.fromkeys(map(condition_text, left)))


def short_of_proof(needs: list[str]) -> str:
    mend = "state that as a premise, under assume, or as a range"
    return f"a proof needs {join_words(needs[:3])}; {mend}"


class Derived(NamedTuple):
    """What is known of a right side that a step gives: its `closed` form, if sympy found one."""

    closed: Any | None


def decide(
    statement: ParsedStatement, domain: Domain, derived: Derived | None = None
) -> CheckResult:
    """What holds beyond the formula's limits holds inside them, and is quicker to show."""
    inside = domain.about(
        *statement[:2], *([derived.closed] if derived and derived.closed is not None else [])
    )
    anywhere = _decide(statement, inside.beyond_limits, derived)
    if anywhere.verdict == "proved" or inside.beyond_limits is inside:
        return anywhere
    found = _decide(statement, inside, derived)
    if found.verdict == "undecided" and anywhere.verdict == "supported":
        return anywhere
    return (
        found._replace(detail=f"{found.detail} inside the limits")
        if found.verdict == "proved"
        else found
    )


def _decide(statement: ParsedStatement, domain: Domain, derived: Derived | None) -> CheckResult:
    closed = derived.closed if derived else statement.right
    quick = None if closed is None else statement._replace(right=closed)
    witness = Witness(statement, domain, derived is not None, closed)
    evidence, lacks = witness.evidence(), "sympy finds no closed form"
    if quick and evidence.agreed and not (evidence.against or evidence.gap):
        if not (lacks := _proof_lacks(quick, domain, derived is not None)):
            return CheckResult(
                "proved", "the two sides cancel" if statement.is_equation else "it holds"
            )
        evidence = witness.evidence(closer=True)
    if evidence.against:
        return CheckResult("refuted", _refutation(evidence.against, statement, quick, domain))
    if evidence.gap:
        where = evidence.gap.point.text(*statement[:2])
        mend = "leave that point out with a premise, assume or a range"
        return CheckResult("undecided", f"{where}{evidence.gap.lacking}; {mend}")
    if evidence.unsure:
        mend = "the step may have no value, or may near it too slowly to be tested"
        return CheckResult("undecided", f"at some points the numbers do not converge; {mend}")
    if not evidence.agreed:
        mend = "check the signs and ranges of its symbols"
        return CheckResult("undecided", f"no point was found at which it can be evaluated; {mend}")
    if not domain.free(*statement[:2]):
        return CheckResult("supported", f"true in numbers; {lacks}")
    if doubt := witness.doubt():
        return CheckResult("undecided", f"{doubt}; {lacks}")
    return CheckResult(
        "supported", f"true at {count_text(evidence.agreed, 'sampled point')}; {lacks}"
    )


def _proof_lacks(statement: ParsedStatement, domain: Domain, derived: bool) -> str:
    """Nothing if it is proved: with as few symbols written out as will do, or else with all."""
    common = domain.on_common_symbols(statement.left, statement.right)
    whole = tuple(map(domain.written_out, statement[:2]))
    lacks = "no proof was found"
    for left, right in dict.fromkeys((statement[:2], common, whole)):
        if (left, right) == statement[:2] != common and left != right:
            continue
        given = value_conditions(right) if derived else []
        found = _in_this_form(
            ParsedStatement(left, right, statement.relation), domain.assuming(*given)
        )
        if found is not None and derived and left == right:
            return ""
        if found is not None:
            found += _functions_in(left, right, domain, derived)
            if not found:
                return ""
            lacks = short_of_proof(found)
    return lacks


def _in_this_form(statement: ParsedStatement, domain: Domain) -> list[str] | None:
    """What a proof still needs, or None if there is none."""
    left, right, relation = statement
    if not (statement.is_equation and left == right):
        if unsettled(cube_root_conditions(left) + cube_root_conditions(right), domain):
            statement = ParsedStatement(
                with_real_cube_roots(left), with_real_cube_roots(right), relation
            )
        if not attempt(lambda: shown(statement, domain), False):
            return None
    needs = value_conditions(left) + value_conditions(right)
    needs += (
        each for side in statement[:2] if left != right for each in cube_root_conditions(side)
    )
    return unsettled(needs, domain)


def _functions_in(left: Any, right: Any, domain: Domain, derived: bool) -> list[str]:
    """Nothing is known of where a plugin's function, a root or a sum has a value."""
    calls = [
        {c for call in side.atoms(Call) for c in domain.algebraic(call).atoms(Call)}
        for side in (left, right)
    ]
    unknown = calls[0] - calls[1] if derived else calls[0] | calls[1]
    names = {
        f"the {call.function.name}" if binder_of(call) else call.function.name
        for call in unknown
        if not isinstance(call.function, Lookup)
    }
    return [f"{name} to have a value" for name in sorted(names)]


def _refutation(
    miss: Miss, statement: ParsedStatement, quick: ParsedStatement | None, domain: Domain
) -> str:
    where = miss.point.text(*statement[:2])
    if miss.sides is None:
        return where + miss.lacking
    found, correct = miss.sides
    digits = next((n for n in (6, 10) if format_number(found, n) != format_number(correct, n)), 15)
    if not statement.is_equation:
        left, right = format_number(found, digits), format_number(correct, digits)
        if left == right and miss.excess:
            return f"{where}the left side less the right is {format_number(miss.excess, 3)}"
        return f"{where}the left side is {left} and the right {right}"
    said = f"{format_number(found, digits)} where {format_number(correct, digits)} is right"
    likely = "".join(f"; {hint}" for hint in hints(*quick[:2], domain)) if quick else ""
    return f"{where}it gives {said}, {off_by(found, correct)}{likely}"
