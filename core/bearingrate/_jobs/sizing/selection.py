"""Which bearings of some catalogues will do, and why the others will not."""

import math
from collections.abc import Iterator, Mapping, Sequence

from attrs import field, frozen

from ..._model.basis import Basis
from ..._model.bearing import Bearing
from ..._quantities.errors import InputError, listed
from ..._quantities.numbers import figures
from ..._quantities.progress import watched
from ..._quantities.quantity import Quantity
from ..outcome import Outcome
from .life import Life
from .report import Calculation
from .worksheet import Subject, subjects

# A bound: its field, and whether it is the least or the most.
BOUNDS = {
    "min_bore": ("bore", 1),
    "max_bore": ("bore", -1),
    "max_outside_diameter": ("outside_diameter", -1),
    "max_width": ("width", -1),
}
_TIE = 1e-4  # a size in inches is a rounded one in millimetres


@frozen
class Candidate:
    """A bearing against the task. `margin` is its `rating` over the `required_rating`.

    Both are on its catalogue's own `basis`; `required_iso` is for a million revolutions at L10.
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


@frozen
class Selection(Outcome):
    """The bearings that fit, smallest first; and those that do not, closest first."""

    title: str
    unit: str
    life: Quantity
    reliability: float
    fits: tuple[Candidate, ...]
    misses: tuple[Candidate, ...]
    assumptions: tuple[str, ...]
    problems: tuple[str, ...] = ()


@frozen
class Task:
    """With supports, candidates go in `support` and in any other that is not `placed`."""

    life: Quantity
    bounds: Mapping[str, Quantity]
    static_safety: float
    support: str = ""
    placed: Mapping[str, Subject] = field(factory=dict)


def _misfits(bearing: Bearing, task: Task) -> Iterator[tuple[str, float]]:
    for name, bound in task.bounds.items():
        what, sign = BOUNDS[name]
        if (size := getattr(bearing, what)) is None:
            yield f"its {what} is not given", math.inf
        elif (miss := (bound.value / size.to(bound.unit)) ** sign) > 1 + _TIE:
            way = "below" if sign > 0 else "above"
            yield (
                f"its {what} of {figures(size.to(bound.unit))} {bound.unit} is {way} {bound}",
                miss,
            )


def _weaknesses(life: Life, margin: float | None, task: Task) -> Iterator[tuple[str, float]]:
    if margin is not None and margin < 1:
        yield f"its rating is {figures(100 * (1 - margin), 2)} % short", 1 / margin
    if life.static_safety is not None and life.static_safety < task.static_safety:
        yield (
            f"its static safety is {figures(life.static_safety, 3)}",
            task.static_safety / life.static_safety,
        )
    for flag in life.flags:
        if flag.severity == "error" and flag.verdict == "outside":
            yield flag.message, math.inf


def _candidate(subject: Subject, calculation: Calculation, task: Task) -> Candidate:
    bearing, unit = subject.bearing, calculation.unit
    rating = bearing.rating
    failures = list(_misfits(bearing, task))
    life = required = required_iso = margin = None
    try:
        if task.support:
            places = {support.name: subject for support in calculation.application.supports}
            (life,) = calculation.supported(
                {**places, **task.placed, task.support: subject}, None, task.support
            )
        else:
            life = calculation.alone(subject, None)
    except InputError as error:
        failures.append((f"it cannot be judged: {error}", math.inf))
    if life and rating and life.rating and life.exponent:
        in_hours = Basis("life", task.life).in_hours
        achieved = life.modified_hours if in_hours else life.modified_revolutions
        if achieved:
            margin = (achieved / task.life.to("h" if in_hours else "rev")) ** (1 / life.exponent)
            required, required_iso = rating.load.to(unit) / margin, life.rating / margin
        failures += _weaknesses(life, margin, task)
    return Candidate(
        bearing,
        rating.load.to(unit) if rating else None,
        rating.basis if rating else None,
        required,
        required_iso,
        margin,
        life,
        tuple(text for text, _ in failures),
        max((miss for _, miss in failures), default=1.0),
    )


def run_selection(bearings: Sequence[Bearing], calculation: Calculation, task: Task) -> Selection:
    found = [
        _candidate(s, calculation, task)
        for s in watched(subjects(bearings), len(bearings), "Judging")
    ]
    order = (
        ("bore", "outside_diameter", "width")
        if "min_bore" in task.bounds
        else ("outside_diameter", "bore", "width")
    )

    def size(candidate: Candidate) -> tuple[float, ...]:
        sizes = (getattr(candidate.bearing, name) for name in order)
        return (
            *(round(s.to("mm"), 2) if s else math.inf for s in sizes),
            candidate.margin or math.inf,
        )

    fits = sorted((c for c in found if not c.failures), key=size)
    misses = sorted((c for c in found if c.failures), key=lambda c: (c.shortfall, size(c)))
    application = calculation.application
    asked = [f"a {name.replace('_', ' ')} of {bound}" for name, bound in task.bounds.items()]
    asked.append(f"a static safety of {figures(task.static_safety)} or more, where C0 is known")
    said = (
        f"required are {listed(asked)}",
        f"bearings are ranked by {', then '.join(name.replace('_', ' ') for name in order)}",
    )
    return Selection(
        application.title,
        calculation.unit,
        task.life,
        application.reliability,
        tuple(fits),
        tuple(misses),
        said,
    )
