"""The answer of a life report, in a few sentences."""

from collections.abc import Iterator

from bearingrate._kernel.model.basis import ISO
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.messages import Message, MessageKind, message_kind
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._sizing.calculation.life import Life, lacks_modified_life
from bearingrate._sizing.calculation.report import (
    LifeReport,
    calculation_of,
    has_no_rating,
    origins_of,
    reliability_reached,
)

from .life_notes import Named, marks

_OTHER_MEASURES = {"years": "years", "cycles": "oscillations", "km": "km"}
_WORTH_SAYING = 1  # per cent of a life


def name_of(life: Life, report: LifeReport) -> str:
    several = any(other.method != report.lives[0].method for other in report.lives[:20])
    by = [life.method] if several else []
    if report.by_model:
        by.append(str(life.model))
    name = f"{life.bearing} by {' and '.join(by)}" if by else life.bearing
    return f"{life.support}: {name}" if life.support else name


def named_lives(report: LifeReport) -> Named:
    return [(name_of(life, report), life) for life in report.lives]


def is_modified(report: LifeReport) -> bool:
    return any(life.a1 != 1 or any(r.scales == "life" for r in life.rules) for life in report.lives)


def _is_rated_as_one(bearing: Bearing, life: Life) -> bool:
    """Whether it is a set whose stated rating is that of one of its bearings."""
    is_set = bearing.arrangement != "single"
    return is_set and bearing.ratings_of == "one-bearing" and life.method == CATALOGUE


def _rated_as_one(report: LifeReport) -> list[Life]:
    pairs = zip(origins_of(report), report.lives, strict=True)
    return [life for origin, life in pairs if _is_rated_as_one(origin.bearing, life)]


def has_rating_of_one(report: LifeReport) -> bool:
    return bool(_rated_as_one(report))


def length(hours: float | None, revolutions: float | None) -> str:
    return f"{format_number(hours)} h" if hours else f"{format_number(revolutions or 0)} rev"


def _lasts(life: Life, which: str) -> str:
    first = length(getattr(life, f"{which}_hours"), getattr(life, f"{which}_revolutions"))
    values = ((getattr(life, f"{which}_{key}"), unit) for key, unit in _OTHER_MEASURES.items())
    return ", or ".join(
        (first, *(f"{format_number(value)} {unit}" for value, unit in values if value))
    )


def per_cent(share: float) -> str:
    """A reliability, with enough figures to show what fails."""
    return format_number(share, next((n for n in range(3, 8) if 100 - share >= 10 ** (3 - n)), 8))


def life_text(life: Quantity) -> str:
    plural = "s" if life.unit in ("day", "year", "cycle") and life.value != 1 else ""
    return f"{life.rounded(6)}{plural}"


def goal_text(life: Quantity, reliability: float) -> str:
    return f"{life_text(life)} at {format_number(reliability, 6)} % reliability"


def _lives(report: LifeReport) -> Iterator[str]:
    lives, last = [life for life in report.lives if life.l10_revolutions], report.shortest
    basic, alone = min(lives, key=lambda life: life.l10_revolutions or 0), len(report.lives) == 1
    if alone:
        yield Message(f"L10 is {_lasts(basic, 'l10')}.", MessageKind.OPENS_WITH_SYMBOL)
    else:
        yield f"The shortest L10 ({name_of(basic, report)}) is {_lasts(basic, 'l10')}."
    name = name_of(last, report)
    if lacking := sum(map(lacks_modified_life, report.lives)):
        whose = "" if lacking == len(lives) else f" for {lacking:,} of the {len(lives):,}"
        yield f"The modified life is not found{whose}; the flags say what it needs."
    if is_modified(report) and last.modified_revolutions:
        what = "The modified life" if alone else f"The shortest modified life ({name})"
        share = format_number(report.reliability, 6)
        yield f"{what}, at {share} % reliability, is {_lasts(last, 'modified')}."
    if report.system_revolutions:
        both = length(report.system_hours, report.system_revolutions)
        if is_modified(report) and report.system_modified_revolutions:
            modified = length(report.system_modified_hours, report.system_modified_revolutions)
            both += f", and a modified life of {modified}"
        yield f"The bearings together have an L10 of {both}."
    if last.life_used and last.life_used >= _WORTH_SAYING:
        life = "the life" if alone else f"the life of {name}"
        yield f"One run through the duty cycle uses {format_number(last.life_used, 3)} % of {life}."


def _required(life: Life, report: LifeReport) -> str:
    named = {str(ISO): "", "unstated": " on the assumed basis"}
    basis = named.get(str(life.required_basis), f" on {life.required_basis}")
    whose = " for each bearing of the set" if life in _rated_as_one(report) else ""
    return f"{format_number(life.required_rating or 0)} {report.unit}{basis}{whose}"


def _greatest(life: Life, report: LifeReport) -> Iterator[str]:
    unit, loads = report.unit, []
    if life.greatest_radial:
        loads.append(f"{format_number(life.greatest_radial)} {unit} radial")
    if life.greatest_axial:
        loads.append(f"{format_number(life.greatest_axial)} {unit} axial")
    if life.greatest_moment:
        loads.append(f"a moment of {format_number(life.greatest_moment)} {units.moment_of(unit)}")
    calculation = calculation_of(report)
    before = ", before the application factor" if calculation.application.factor else ""
    if life.load_margin and (calculation.shaft or calculation.conditions.steps > 1):
        yield f"all the loads may be {format_number(life.load_margin)} times as great"
    elif loads:
        yield f"the greatest load is {join_words(loads)}{before}"


def _answers(report: LifeReport) -> Iterator[str]:
    lives = report.lives
    if needing := [life for life in lives if life.required_rating]:
        names = [f" ({name_of(life, report)})" if len(lives) > 1 else "" for life in needing]
        each = (_required(life, report) + name for life, name in zip(needing, names, strict=True))
        yield f"the rating required is {join_words(each)}"
    if len(lives) == 1 or calculation_of(report).shaft:
        yield from _greatest(lives[0], report)
    value, beyond = reliability_reached(report)
    if value or beyond:
        parts = (f"{per_cent(value)} %" if value else "", beyond)
        yield f"the reliability at that life is {', '.join(filter(None, parts))}"


def _for_goal(report: LifeReport, goal: str) -> Iterator[str]:
    lives = report.lives
    if len(lives) <= 3 and (answers := list(_answers(report))):
        yield f"For {'a shaft life of ' if report.system_revolutions else ''}{goal}, {answers[0]}."
        yield from (f"{text[0].upper()}{text[1:]}." for text in answers[1:])
    elif any(life.reliability_at_life for life in lives):
        rated = [life for life in lives if life.meets_life is not None]
        rated = [life for life in rated if not has_no_rating(report, life)]
        lasting = [life for life in rated if life.meets_life]
        outside = sum("!" in marks(life) for life in lasting)
        but = f", {outside:,} of them outside a limit" if outside else ""
        reach = "reaches" if len(lasting) == 1 else "reach"
        yield f"Of the {len(rated):,} lives, {len(lasting):,} {reach} {goal}{but}."
    elif any(map(lacks_modified_life, lives)):
        yield f"Without the modified life, it is not known whether {goal} is reached."
    else:
        yield f"The table has the answers for {goal}."


def _static(report: LifeReport) -> str:
    least = report.shortest
    what = (
        "The static safety"
        if len(report.lives) == 1
        else f"The least static safety ({name_of(least, report)})"
    )
    if least.static_safety is None:
        return "The static load comes to zero, so there is no static safety."
    need = "a speed above zero" if calculation_of(report).conditions.at_rest else "a dynamic rating"
    return f"{what} is {format_number(least.static_safety, 3)}. A life needs {need}."


def summary(report: LifeReport) -> Iterator[str]:
    if report.by_model:
        for each in report.by_model:
            sentences = list(summary(each))
            text = " ".join(sentences)
            if message_kind(sentences[0]) is not MessageKind.OPENS_WITH_SYMBOL:
                text = text[0].lower() + text[1:]
            yield f"By {each.lives[0].model}, {text}"
        return
    calculation, lives = calculation_of(report), report.lives
    if calculation.question.static:
        yield _static(report)
    elif not any(life.l10_revolutions for life in lives):
        yield "No life follows from these loads; the flags say why."
        return
    elif not (calculation.unloaded or any(has_no_rating(report, life) for life in lives)):
        yield from _lives(report)
        if report.meets_life is False:
            yield "That is short of the life that is asked for."
    if report.life:
        yield from _for_goal(report, goal_text(report.life, report.reliability))
    if any(life.estimated for life in lives):
        yield "A life marked ~ is an estimate, as the inside of its bearing is inferred."
    if unrated := sum(bool(life.reason) for life in lives):
        yield f"{unrated:,} of the {len(lives):,} lives could not be found."
    yield from _of_limits(report)


def _of_limits(report: LifeReport) -> Iterator[str]:
    lives = report.lives
    basic = min(lives, key=lambda life: (not life.l10_revolutions, life.l10_revolutions or 0))
    if "!" in marks(basic) + marks(report.shortest):
        yield f"{'It' if len(lives) == 1 else 'The shortest'} is outside a limit; see the flags."
    elif outside := sum("!" in marks(life) for life in lives):
        yield f"Of the others, {outside:,} {'is' if outside == 1 else 'are'} outside a limit."
    elif any(life.caveats for life in lives):
        yield "One of these answers would be outside a limit; see the flags."
