"""Compares one rating method with each endurance test, as a ratio of loads.

The *ratio* is the load that the method allows for the L10 that the test reached, over the load of
the test. Above 1, the method promises more than the test showed. `validation.py` turns the ratios
into a bias and a scatter.
"""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from attrs import evolve

from bearingrate._compare.calculation.comparison import run_comparison
from bearingrate._kernel.engine.result import Result
from bearingrate._kernel.model.basis import ISO
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.messages import Message, MessageKind, message_kind
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import Method
from bearingrate._run.setup import Setup

from .groups import EnduranceGroup

# A method's load-life exponent is found from its ratings for these two lives, in revolutions.
_SHORT_LIFE, _LONG_LIFE = 1e7, 1e8


class LoadRatios(NamedTuple):
    """One method's results for the groups that it rates inside its limits."""

    ratio: dict[int, float]  # by the group's index
    rating: dict[int, float]  # by the group's index: the allowed load in N, for the short life
    exponent: float  # the median of the method's load-life exponents over those groups
    outside: int  # how many groups are outside one of its limits
    left_out: str  # the commonest reasons why groups are not in `ratio`
    assumptions: tuple[str, ...]


def _rate_groups(
    method: Method, groups: Sequence[EnduranceGroup], lives: Sequence[float], setup: Setup
) -> list[Result]:
    """Return each group's rating in N, at its speed, for an L10 of its entry in `lives`."""
    indexes_by_basis: dict[tuple[float, float | None], list[int]] = {}
    for index, (group, life) in enumerate(zip(groups, lives, strict=True)):
        indexes_by_basis.setdefault((life, group.speed), []).append(index)
    results: dict[int, Result] = {}
    for (life, speed), indexes in indexes_by_basis.items():
        base = evolve(
            ISO, life=Quantity(life, "rev"), speed=Quantity(speed, "rpm") if speed else None
        )
        on_base = evolve(setup, methods=(method,), terms=evolve(setup.terms, base=base), unit="N")
        comparison = run_comparison([groups[index].bearing for index in indexes], on_base)
        for index in indexes:
            results[index] = comparison.result(groups[index].bearing.id, method.id)
    return [results[index] for index in range(len(groups))]


def _reason_left_out(result: Result) -> str:
    """Return a short reason why a result cannot be compared with its test."""
    if broken := [flag.rule for flag in result.flags if flag.verdict == "outside"]:
        return f"outside the limit {broken[0]}"
    if result.status == "not-applicable":
        return "not for this type of bearing"
    if result.missing:
        return Message(f"needs {join_words(result.missing)}", MessageKind.LACKS_INPUT)
    return result.reason


def _commonest_reasons(reasons: Counter[str]) -> Message:
    """Return the three commonest reasons as one text, whose kind says if an input is lacking."""
    commonest = reasons.most_common(3)
    text = "; ".join(f"{reason}, in {count:,}" for reason, count in commonest)
    lacks_input = any(message_kind(reason) is MessageKind.LACKS_INPUT for reason, _ in commonest)
    return Message(text, MessageKind.LACKS_INPUT if lacks_input else MessageKind.PLAIN)


def _assumptions(results: Sequence[Result]) -> tuple[str, ...]:
    """Return each assumption of the results once, and a note on the limits that are unchecked."""
    assumptions = [text for result in results for text in result.assumptions]
    flags = (flag for result in results for flag in result.flags)
    unchecked = dict.fromkeys(flag.rule for flag in flags if flag.verdict == "unknown")
    if unchecked:
        names = ", ".join(unchecked)
        assumptions.append(f"for want of inputs, these limits are not checked: {names}")
    return tuple(dict.fromkeys(assumptions))


def load_ratios(method: Method, groups: Sequence[EnduranceGroup], setup: Setup) -> LoadRatios:
    """Return the method's ratio for each group that it can rate.

    A method with its own law of load and life is asked directly for the life that a test reached.
    Any other is rated for the short life, and moved to the test's life by its load-life exponent.
    """
    for_short_life = _rate_groups(method, groups, [_SHORT_LIFE] * len(groups), setup)
    for_long_life = _rate_groups(method, groups, [_LONG_LIFE] * len(groups), setup)
    has_own_law = method.basis.kind == "any"  # its formula gives a rating for any life
    if has_own_law:
        results = _rate_groups(method, groups, [group.l10 for group in groups], setup)
    else:
        results = for_short_life

    ratios, ratings, exponents = {}, {}, []
    reasons = Counter[str]()
    for index, group in enumerate(groups):
        result, short, long = results[index], for_short_life[index], for_long_life[index]
        if result.status == "outside" or not result.value:
            reasons[_reason_left_out(result)] += 1
        elif not (short.value and long.value):
            reasons[_reason_left_out(long if short.value else short)] += 1
        elif short.value <= long.value:
            reasons["its load does not fall as the life rises"] += 1
        else:
            exponent = math.log(_LONG_LIFE / _SHORT_LIFE) / math.log(short.value / long.value)
            to_test_life = 1 if has_own_law else load_ratio(_SHORT_LIFE / group.l10, exponent)
            ratios[index] = result.value * to_test_life / group.load
            ratings[index] = short.value
            exponents.append(exponent)
    return LoadRatios(
        ratio=ratios,
        rating=ratings,
        exponent=median(exponents) if exponents else math.nan,
        outside=sum(result.status == "outside" for result in results),
        left_out=_commonest_reasons(reasons),
        assumptions=_assumptions([results[index] for index in ratios]),
    )
