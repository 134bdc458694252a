"""`Candidate`: one bearing of a selection, with the rating it needs and the reasons it fails.

`ranking` judges a whole catalogue by numbers alone. `selection`, `pairing` and the views then ask
here for the details of the bearings that they show. An index is a position in `Ranking.bearings`.
"""

from collections.abc import Iterator, Sequence

from attrs import field, frozen

from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.messages import Message, MessageKind, detail_of
from bearingrate._kernel.quantities.numbers import format_number

from .application import BOUNDS
from .goal import PlacedBearings, scaled_or_none, stated_rating
from .life import Life, LifeWithNotes, finite_or_none, what_is_lacking
from .ranking import LIFE, LIMIT, STATIC, UNJUDGED, Ranking


@frozen
class Candidate:
    """A bearing, judged against the task. `margin` is its `rating` over the `required_rating`.

    Both ratings are on the life basis `basis`. That is the catalogue's own, or ISO's if a method
    gave the rating. `required_iso` is the required rating for a million revolutions at L10.
    `failures` says why the bearing is not suitable. `shortfall` is the greatest factor by which it
    misses a requirement, and is 1 if it fits.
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
    """Return a candidate's failures, without the limits that every bearing breaks.

    If that leaves none, return all its failures.
    """
    return candidate._own_failures or candidate.failures


def placed_by_type(
    ranking: Ranking, indices: Sequence[int]
) -> Iterator[tuple[list[int], PlacedBearings]]:
    """Group some bearings of a ranking by type. Yield each group's indices and its bearings."""
    wanted, task = set(indices), ranking.task
    for group, batch in ranking.pool.groups:
        rows = [row for row, index in enumerate(group) if index in wanted]
        if rows:
            placed_bearings = PlacedBearings(
                ranking.calculation, batch.take(rows), task.method, task.support
            )
            yield [group[row] for row in rows], placed_bearings


def candidates(ranking: Ranking, indices: Sequence[int]) -> tuple[Candidate, ...]:
    """Return a `Candidate` for each of these bearings, in the same order."""
    by_index = {}
    for group, placed_bearings in placed_by_type(ranking, indices):
        scales = placed_bearings.rating_scale(ranking.goal)
        for row, (index, life_with_notes) in enumerate(
            zip(group, placed_bearings.lives(), strict=True)
        ):
            by_index[index] = _candidate(
                ranking, index, placed_bearings, life_with_notes, value_at(scales, row)
            )
    return tuple(by_index[index] for index in indices)


def _candidate(
    ranking: Ranking,
    index: int,
    placed_bearings: PlacedBearings,
    life_with_notes: LifeWithNotes,
    scale: float,
) -> Candidate:
    """Return the `Candidate` for a bearing whose rating times `scale` would give the goal."""
    bearing, life = ranking.bearings[index], life_with_notes.life
    rating, basis = stated_rating(bearing, life_with_notes, placed_bearings)
    margin = finite_or_none(1 / scale)
    failures: list[str] = []
    not_common: list[str] = []
    for cause in ranking.causes(index):
        texts = list(_failures(cause, ranking, bearing, life, margin))
        failures += texts
        if not _is_common_limit(cause, ranking):
            not_common += texts
    return Candidate(
        bearing=bearing,
        rating=rating,
        basis=basis,
        required_rating=scaled_or_none(rating, scale),
        required_iso=scaled_or_none(life_with_notes.plain_rating, scale),
        margin=margin,
        life=None if life.reason else life,
        failures=tuple(failures),
        shortfall=ranking.shortfall.item(index),
        own_failures=tuple(not_common),
    )


def _is_common_limit(cause: str, ranking: Ranking) -> bool:
    """Return whether a cause is a limit that every bearing breaks."""
    return cause in ranking.common and cause.startswith(LIMIT)


def _failures(
    cause: str, ranking: Ranking, bearing: Bearing, life: Life, margin: float | None
) -> Iterator[str]:
    """Yield the sentences that describe one cause for which a bearing fails."""
    if cause in BOUNDS:
        dimension, sign = BOUNDS[cause]
        bound = ranking.task.bounds[cause]
        size = getattr(bearing, dimension)
        if size is None:
            yield f"its {dimension} is not given"
        else:
            side = "below" if sign > 0 else "above"
            value = format_number(size.to(bound.unit))
            yield f"its {dimension} of {value} {bound.unit} is {side} {bound}"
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
    """Return how many bearings might fit but cannot be judged, and what the smallest lacks."""
    (first,) = candidates(ranking, ranking.unjudged[:1])
    count, name = len(ranking.unjudged), first.bearing.id
    why = why_unjudged(first.failures[0])
    if count == 1:
        return f"{name} could not be judged: {why}"
    return f"{count:,} bearings could not be judged; for {name}, {why}"


def common_causes(ranking: Ranking) -> tuple[str, ...]:
    """Return a sentence for each cause, other than the life, for which every bearing fails."""
    return tuple(dict.fromkeys(_common_causes(ranking))) if ranking.common else ()


def _common_causes(ranking: Ranking) -> Iterator[str]:
    """Yield those sentences. The text for a limit is taken from the closest miss."""
    life = candidates(ranking, ranking.misses[:1])[0].life
    flags = life.flags if life else ()
    for cause in ranking.common:
        if cause in BOUNDS:
            yield f"None is within the {cause.replace('_', ' ')} of {ranking.task.bounds[cause]}"
        elif cause == STATIC:
            yield f"None has a static safety of {format_number(ranking.task.static_safety)}"
        for flag in flags:
            if flag.severity == "error" and LIMIT + flag.rule == cause:
                yield flag.statement if flag.verdict == "outside" else flag.message
