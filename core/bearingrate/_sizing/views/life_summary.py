"""The sentences that open a life report and give its answer.

`life.py` prints them above the table. The other views borrow the wording of a life and its name.
The *goal* is the life that the user asks for. The *modified life* is L10 times the factor a1 for
reliability and any other factors on the life.
"""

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

from .life_notes import NamedLives, life_marks

_OTHER_LIFE_UNITS = {"years": "years", "cycles": "oscillations", "km": "km"}
_MIN_LIFE_USED = 1  # per cent; a duty cycle that uses less of the life is not mentioned


def life_name(life: Life, report: LifeReport) -> str:
    """Return a life's name: its support and bearing, and its method and model if these vary.

    To keep a long list fast, only its first 20 lives are searched for another method. That is
    enough, as the lives of one bearing are next to each other.
    """
    made_by = []
    if any(other.method != report.lives[0].method for other in report.lives[:20]):
        made_by.append(life.method)
    if report.by_model:
        made_by.append(str(life.model))
    name = f"{life.bearing} by {' and '.join(made_by)}" if made_by else life.bearing
    return f"{life.support}: {name}" if life.support else name


def named_lives(report: LifeReport) -> NamedLives:
    """Return each life of the report with its name."""
    return [(life_name(life, report), life) for life in report.lives]


def has_life_factors(report: LifeReport) -> bool:
    """Return whether a1 or a rule multiplies any life, so that it differs from L10."""
    return any(
        life.a1 != 1 or any(rule.scales == "life" for rule in life.rules) for life in report.lives
    )


def _is_rated_as_one(bearing: Bearing, life: Life) -> bool:
    """Return whether this is a set of bearings whose stated rating is that of one of them."""
    is_set = bearing.arrangement != "single"
    return is_set and bearing.ratings_of == "one-bearing" and life.method == CATALOGUE


def _sets_rated_as_one(report: LifeReport) -> list[Life]:
    """Return the lives of the sets whose stated rating is that of one bearing."""
    pairs = zip(origins_of(report), report.lives, strict=True)
    return [life for origin, life in pairs if _is_rated_as_one(origin.bearing, life)]


def has_rating_of_one(report: LifeReport) -> bool:
    """Return whether the report has a set whose stated rating is that of one bearing."""
    return bool(_sets_rated_as_one(report))


def hours_or_revolutions_text(hours: float | None, revolutions: float | None) -> str:
    """Return a life in hours if they are known, and otherwise in revolutions."""
    return f"{format_number(hours)} h" if hours else f"{format_number(revolutions or 0)} rev"


def _in_every_unit(life: Life, which: str) -> str:
    """Return a life in each unit that is known, joined by "or". `which` is l10 or modified."""
    hours, revolutions = getattr(life, f"{which}_hours"), getattr(life, f"{which}_revolutions")
    texts = [hours_or_revolutions_text(hours, revolutions)]
    for suffix, unit in _OTHER_LIFE_UNITS.items():
        if value := getattr(life, f"{which}_{suffix}"):
            texts.append(f"{format_number(value)} {unit}")
    return ", or ".join(texts)


def reliability_text(per_cent: float) -> str:
    """Return a reliability with enough digits to tell it from 100, but eight at most."""
    for digits in range(3, 8):
        if 100 - per_cent >= 10 ** (3 - digits):
            return format_number(per_cent, digits)
    return format_number(per_cent, 8)


def life_text(life: Quantity) -> str:
    """Return a length of life with its unit, such as "5 years"."""
    plural = "s" if life.unit in ("day", "year", "cycle") and life.value != 1 else ""
    return f"{life.rounded(6)}{plural}"


def goal_text(life: Quantity, reliability: float) -> str:
    """Return a goal in words, such as "5 years at 90 % reliability"."""
    return f"{life_text(life)} at {format_number(reliability, 6)} % reliability"


def _life_sentences(report: LifeReport) -> Iterator[str]:
    """Yield sentences on L10, the modified life, the shaft's life and the life used per cycle."""
    lives = [life for life in report.lives if life.l10_revolutions]
    shortest_l10 = min(lives, key=lambda life: life.l10_revolutions or 0)
    is_only_life = len(report.lives) == 1
    l10 = _in_every_unit(shortest_l10, "l10")
    if is_only_life:
        yield Message(f"L10 is {l10}.", MessageKind.OPENS_WITH_SYMBOL)
    else:
        yield f"The shortest L10 ({life_name(shortest_l10, report)}) is {l10}."

    shortest = report.shortest
    name = life_name(shortest, report)
    if lacking := sum(map(lacks_modified_life, report.lives)):
        how_many = "" if lacking == len(lives) else f" for {lacking:,} of the {len(lives):,}"
        yield f"The modified life is not found{how_many}; the flags say what it needs."
    if has_life_factors(report) and shortest.modified_revolutions:
        subject = "The modified life" if is_only_life else f"The shortest modified life ({name})"
        reliability = format_number(report.reliability, 6)
        modified = _in_every_unit(shortest, "modified")
        yield f"{subject}, at {reliability} % reliability, is {modified}."

    if report.system_revolutions:
        together = hours_or_revolutions_text(report.system_hours, report.system_revolutions)
        if has_life_factors(report) and report.system_modified_revolutions:
            modified = hours_or_revolutions_text(
                report.system_modified_hours, report.system_modified_revolutions
            )
            together += f", and a modified life of {modified}"
        yield f"The bearings together have an L10 of {together}."
    if shortest.life_used and shortest.life_used >= _MIN_LIFE_USED:
        used = format_number(shortest.life_used, 3)
        whose_life = "the life" if is_only_life else f"the life of {name}"
        yield f"One run through the duty cycle uses {used} % of {whose_life}."


def _required_rating_text(life: Life, report: LifeReport) -> str:
    """Return the required rating with its unit, and its life basis unless that is ISO's."""
    special_cases = {str(ISO): "", "unstated": " on the assumed basis"}
    basis = special_cases.get(str(life.required_basis), f" on {life.required_basis}")
    whose = " for each bearing of the set" if life in _sets_rated_as_one(report) else ""
    return f"{format_number(life.required_rating or 0)} {report.unit}{basis}{whose}"


def _greatest_load_clauses(life: Life, report: LifeReport) -> Iterator[str]:
    """Yield a clause on the greatest load that reaches the goal, if that is known.

    For a shaft or a duty cycle, the clause gives a factor on all the loads.
    """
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


def _goal_clauses(report: LifeReport) -> Iterator[str]:
    """Yield clauses on the required rating, the greatest load and the reliability for the goal."""
    lives = report.lives
    required_ratings = []
    for life in lives:
        if life.required_rating:
            name = f" ({life_name(life, report)})" if len(lives) > 1 else ""
            required_ratings.append(_required_rating_text(life, report) + name)
    if required_ratings:
        yield f"the rating required is {join_words(required_ratings)}"
    if len(lives) == 1 or calculation_of(report).shaft:
        yield from _greatest_load_clauses(lives[0], report)
    reliability, remark = reliability_reached(report)
    if reliability or remark:
        parts = (f"{reliability_text(reliability)} %" if reliability else "", remark)
        yield f"the reliability at that life is {', '.join(filter(None, parts))}"


def _goal_sentences(report: LifeReport, goal: str) -> Iterator[str]:
    """Yield the answers for the goal: in full for a few lives, and as a count for many."""
    lives = report.lives
    clauses = list(_goal_clauses(report)) if len(lives) <= 3 else []
    if clauses:
        yield f"For {'a shaft life of ' if report.system_revolutions else ''}{goal}, {clauses[0]}."
        for clause in clauses[1:]:
            yield f"{clause[0].upper()}{clause[1:]}."
    elif any(life.reliability_at_life for life in lives):
        judged = [
            life
            for life in lives
            if life.meets_life is not None and not has_no_rating(report, life)
        ]
        long_enough = [life for life in judged if life.meets_life]
        outside = sum("!" in life_marks(life) for life in long_enough)
        caveat = f", {outside:,} of them outside a limit" if outside else ""
        reach = "reaches" if len(long_enough) == 1 else "reach"
        yield f"Of the {len(judged):,} lives, {len(long_enough):,} {reach} {goal}{caveat}."
    elif any(map(lacks_modified_life, lives)):
        yield f"Without the modified life, it is not known whether {goal} is reached."
    else:
        yield f"The table has the answers for {goal}."


def _static_sentence(report: LifeReport) -> str:
    """Return the answer of a static check: the least static safety, and why there is no life."""
    weakest = report.shortest
    subject = (
        "The static safety"
        if len(report.lives) == 1
        else f"The least static safety ({life_name(weakest, report)})"
    )
    if weakest.static_safety is None:
        return "The static load comes to zero, so there is no static safety."
    need = "a speed above zero" if calculation_of(report).conditions.at_rest else "a dynamic rating"
    return f"{subject} is {format_number(weakest.static_safety, 3)}. A life needs {need}."


def summary_sentences(report: LifeReport) -> Iterator[str]:
    """Yield the sentences that answer the user's question, model by model if there are several."""
    if report.by_model:
        for model_report in report.by_model:
            sentences = list(summary_sentences(model_report))
            text = " ".join(sentences)
            if message_kind(sentences[0]) is not MessageKind.OPENS_WITH_SYMBOL:
                text = text[0].lower() + text[1:]
            yield f"By {model_report.lives[0].model}, {text}"
        return
    calculation, lives = calculation_of(report), report.lives
    if calculation.question.static:
        yield _static_sentence(report)
    elif not any(life.l10_revolutions for life in lives):
        yield "No life follows from these loads; the flags say why."
        return
    elif not (calculation.unloaded or any(has_no_rating(report, life) for life in lives)):
        yield from _life_sentences(report)
        if report.meets_life is False:
            yield "That is short of the life that is asked for."
    if report.life:
        yield from _goal_sentences(report, goal_text(report.life, report.reliability))
    if any(life.estimated for life in lives):
        yield "A life marked ~ is an estimate, as the inside of its bearing is inferred."
    if without_result := sum(bool(life.reason) for life in lives):
        yield f"{without_result:,} of the {len(lives):,} lives could not be found."
    yield from _limit_sentences(report)


def _limit_sentences(report: LifeReport) -> Iterator[str]:
    """Yield one sentence that points to the flags, if any result is outside a limit."""
    lives = report.lives
    shortest_l10 = min(
        lives, key=lambda life: (not life.l10_revolutions, life.l10_revolutions or 0)
    )
    if "!" in life_marks(shortest_l10) + life_marks(report.shortest):
        yield f"{'It' if len(lives) == 1 else 'The shortest'} is outside a limit; see the flags."
    elif outside := sum("!" in life_marks(life) for life in lives):
        yield f"Of the others, {outside:,} {'is' if outside == 1 else 'are'} outside a limit."
    elif any(life.caveats for life in lives):
        yield "One of these answers would be outside a limit; see the flags."
