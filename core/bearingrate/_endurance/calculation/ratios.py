"""For each test, the load that a method allows for the life that was reached, over the test's."""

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

from .groups import Group

_LIVES = (1e7, 1e8)  # revolutions, between which a method's load-life exponent is found


class Ratios(NamedTuple):
    """By the place of each group that is rated inside the limits: its `ratio`, and its `rating`.

    `left_out` says why the others are not, and `outside` counts those that are beyond a limit.
    """

    ratio: dict[int, float]
    rating: dict[int, float]
    exponent: float
    outside: int
    left_out: str
    assumptions: tuple[str, ...]


def _rated(
    method: Method, groups: Sequence[Group], lives: Sequence[float], setup: Setup
) -> list[Result]:
    """In N, each for an L10 of its life, and at its speed."""
    alike: dict[tuple[float, float | None], list[int]] = {}
    for place, (group, life) in enumerate(zip(groups, lives, strict=True)):
        alike.setdefault((life, group.speed), []).append(place)
    found: dict[int, Result] = {}
    for (life, speed), places in alike.items():
        base = evolve(
            ISO, life=Quantity(life, "rev"), speed=Quantity(speed, "rpm") if speed else None
        )
        own = evolve(setup, methods=(method,), terms=evolve(setup.terms, base=base), unit="N")
        done = run_comparison([groups[place].bearing for place in places], own)
        found |= {place: done.result(groups[place].bearing.id, method.id) for place in places}
    return [found[place] for place in range(len(groups))]


def _why_not(result: Result) -> str:
    if broken := [flag.rule for flag in result.flags if flag.verdict == "outside"]:
        return f"outside the limit {broken[0]}"
    if result.status == "not-applicable":
        return "not for this type of bearing"
    if result.missing:
        return Message(f"needs {join_words(result.missing)}", MessageKind.LACKS_INPUT)
    return result.reason


def _commonest(reasons: Counter[str]) -> Message:
    """Return the three commonest reasons as one text, whose kind says if an input is lacking."""
    commonest = reasons.most_common(3)
    text = "; ".join(f"{why}, in {count:,}" for why, count in commonest)
    lacks_input = any(message_kind(why) is MessageKind.LACKS_INPUT for why, _ in commonest)
    return Message(text, MessageKind.LACKS_INPUT if lacks_input else MessageKind.PLAIN)


def ratios_of(method: Method, groups: Sequence[Group], setup: Setup) -> Ratios:
    short, long = (_rated(method, groups, [life] * len(groups), setup) for life in _LIVES)
    own_law = method.basis.kind == "any"
    at_life = _rated(method, groups, [group.l10 for group in groups], setup) if own_law else short
    ratio, rating, powers, reasons = {}, {}, [], Counter[str]()
    for place, (group, one, other, own) in enumerate(
        zip(groups, short, long, at_life, strict=True)
    ):
        if not (one.value and other.value and own.value) or own.status == "outside":
            reasons[_why_not(own if own.status == "outside" or not own.value else one)] += 1
        elif one.value <= other.value:
            reasons["its load does not fall as the life rises"] += 1
        else:
            powers.append(math.log(_LIVES[1] / _LIVES[0]) / math.log(one.value / other.value))
            moved = 1 if own_law else load_ratio(_LIVES[0] / group.l10, powers[-1])
            ratio[place], rating[place] = own.value * moved / group.load, one.value
    said = dict.fromkeys(text for place in ratio for text in at_life[place].assumptions)
    flags = (flag for place in ratio for flag in at_life[place].flags)
    if unchecked := dict.fromkeys(flag.rule for flag in flags if flag.verdict == "unknown"):
        said[f"for want of inputs, these limits are not checked: {', '.join(unchecked)}"] = None
    return Ratios(
        ratio,
        rating,
        median(powers) if powers else math.nan,
        sum(result.status == "outside" for result in at_life),
        _commonest(reasons),
        tuple(said),
    )
