"""Some bearings of a ranking in words: what each would need, and why it will not do."""

from collections.abc import Iterator, Sequence

from attrs import field, frozen

from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.messages import Message, MessageKind, detail_of
from bearingrate._kernel.quantities.numbers import format_number

from .application import BOUNDS
from .goal import Place, stated_rating, times
from .life import Life, LifeWithNotes, number, what_is_lacking
from .ranking import LIFE, LIMIT, STATIC, UNJUDGED, Ranking


@frozen
class Candidate:
    """A bearing against the task. `margin` is its `rating` over the `required_rating`.

    Both are on its catalogue's own `basis`, or a method's on ISO's;
    `required_iso` is for a million revolutions at L10.
    `failures` says why it will not do, and `shortfall` by what factor at worst.
    """

    bearing: Bearing
    rating: float | None
    basis: Basis | None
    required_rating: float | None
    required_iso: float | None
    margin: float | None
    life: Life | None = field(repr=False)
    failures: tuple[str, ...]
    shortfall: float
    _own_failures: tuple[str, ...] = field(default=(), repr=False)


def own_failures(candidate: Candidate) -> tuple[str, ...]:
    """Those that are not a limit which every bearing breaks; or all, if it has no others."""
    return candidate._own_failures or candidate.failures


def place_for(ranking: Ranking, places: Sequence[int]) -> Iterator[tuple[list[int], Place]]:
    """Some of the bearings, a batch at a time."""
    wanted, task = set(places), ranking.task
    for group, batch in ranking.entrants.groups:
        if rows := [row for row, place in enumerate(group) if place in wanted]:
            here = Place(ranking.calculation, batch.take(rows), task.method, task.support)
            yield [group[row] for row in rows], here


def candidates(ranking: Ranking, places: Sequence[int]) -> tuple[Candidate, ...]:
    found = {}
    for group, here in place_for(ranking, places):
        scales = here.rating_scale(ranking.goal)
        for row, (place, worded) in enumerate(zip(group, here.lives(), strict=True)):
            found[place] = _candidate(ranking, place, here, worded, value_at(scales, row))
    return tuple(found[place] for place in places)


def _candidate(
    ranking: Ranking, place: int, here: Place, worded: LifeWithNotes, scale: float
) -> Candidate:
    bearing, life = ranking.bearings[place], worded.life
    (rating, basis), margin = stated_rating(bearing, worded, here), number(1 / scale)
    causes = {
        cause: [*_failures(cause, ranking, bearing, life, margin)]
        for cause in ranking.causes(place)
    }
    own = (t for c, texts in causes.items() if not _is_common_limit(c, ranking) for t in texts)
    return Candidate(
        bearing,
        rating,
        basis,
        times(rating, scale),
        times(worded.plain_rating, scale),
        margin,
        None if life.reason else life,
        tuple(text for texts in causes.values() for text in texts),
        ranking.shortfall.item(place),
        tuple(own),
    )


def _is_common_limit(cause: str, ranking: Ranking) -> bool:
    return cause in ranking.common and cause.startswith(LIMIT)


def _failures(
    cause: str, ranking: Ranking, bearing: Bearing, life: Life, margin: float | None
) -> Iterator[str]:
    if cause in BOUNDS:
        (what, sign), bound = BOUNDS[cause], ranking.task.bounds[cause]
        if (size := getattr(bearing, what)) is None:
            yield f"its {what} is not given"
        else:
            way = "below" if sign > 0 else "above"
            yield f"its {what} of {format_number(size.to(bound.unit))} {bound.unit} is {way} {bound}"
    elif cause == UNJUDGED:
        lack = what_is_lacking(life)
        yield Message(f"it cannot be judged: {lack}", MessageKind.CANNOT_BE_JUDGED, detail=lack)
    elif cause == LIFE:
        yield (
            f"its rating is {format_number(100 * (1 - margin), 2)} % short"
            if margin
            else "its life is short"
        )
    elif cause == STATIC and life.static_safety is not None:
        yield f"its static safety is {format_number(life.static_safety, 3)}"
    else:
        errors = (flag for flag in life.flags if flag.severity == "error")
        yield from (flag.message for flag in errors if LIMIT + flag.rule == cause)


def why_unjudged(failure: str) -> str:
    """Return only what is lacking, if the failure is that a bearing cannot be judged."""
    return detail_of(failure, MessageKind.CANNOT_BE_JUDGED) or failure


def unjudged_text(ranking: Ranking) -> str:
    """How many bearings might fit but cannot be judged, and what the smallest of them lacks."""
    (first,) = candidates(ranking, ranking.unjudged[:1])
    count, name = len(ranking.unjudged), first.bearing.id
    why = why_unjudged(first.failures[0])
    if count == 1:
        return f"{name} could not be judged: {why}"
    return f"{count:,} bearings could not be judged; for {name}, {why}"


def common_causes(ranking: Ranking) -> tuple[str, ...]:
    """What fails every bearing, with no one bearing's figures."""
    return tuple(dict.fromkeys(_common_causes(ranking))) if ranking.common else ()


def _common_causes(ranking: Ranking) -> Iterator[str]:
    life = candidates(ranking, ranking.misses[:1])[0].life
    for cause in ranking.common:
        if cause in BOUNDS:
            yield f"None is within the {cause.replace('_', ' ')} of {ranking.task.bounds[cause]}"
        elif cause == STATIC:
            yield f"None has a static safety of {format_number(ranking.task.static_safety)}"
        for flag in life.flags if life else ():
            if flag.severity == "error" and LIMIT + flag.rule == cause:
                yield flag.statement if flag.verdict == "outside" else flag.message
