"""The lives of a list of bearings, or of the bearings of one application."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from attrs import evolve, field, frozen

from ..._mechanics.life import SYSTEM_LIFE
from ..._mechanics.shaft import RUNNING_CLEARANCE
from ..._model.application import Application, Support
from ..._model.bearing import Bearing
from ..._model.bearing_types import BALL
from ..._model.spec import DEFAULTS
from ..._quantities.errors import InputError, at
from ..._quantities.progress import watched
from ..._quantities.quantity import Quantity
from ..._rules.formula import Formula
from ..._rules.method import CATALOGUE, Method
from ..compare import Setup
from ..outcome import Outcome
from .life import Life, Surroundings, finished, life_of
from .loading import on_one_bearing, on_supports
from .worksheet import Subject, Worksheet, number, subjects


@frozen
class LifeReport(Outcome):
    """`lives` has each bearing's life.

    `system_hours` is the L10 of a shaft's bearings together, and `system_modified_hours` their
    modified life, at the `reliability`.
    """

    title: str
    unit: str
    reliability: float
    lives: tuple[Life, ...]
    system_hours: float | None
    problems: tuple[str, ...]
    _formulas: Mapping[Formula, None] = field(repr=False, hash=False)
    _types: tuple[str, ...] = field(repr=False)
    system_modified_hours: float | None = None

    @property
    def shortest(self) -> Life:
        """The life that ends first; the only one, for one bearing."""
        return min(
            self.lives, key=lambda life: (bool(life.reason), life.modified_revolutions or math.inf)
        )


def used_in(report: LifeReport) -> tuple[list[Formula], tuple[str, ...]]:
    """The formulas of a report, and the bearing types that they were for."""
    return list(report._formulas), report._types


class Calculation:
    """The lives of whichever bearings are put in an application."""

    def __init__(self, application: Application, setup: Setup, said: Sequence[str] = ()) -> None:
        self.application, self.unit = application, setup.unit
        self.shared = Worksheet(setup.unit)
        self.shared.assumptions += said
        self.around = Surroundings(application, setup, self.shared)
        self.loads = None if application.supports else on_one_bearing(application)
        self.formulas = dict.fromkeys(self.shared.formulas)

    def _finished(self, life: Life, *sheets: Worksheet) -> Life:
        self.formulas.update(
            dict.fromkeys(formula for sheet in sheets for formula in sheet.formulas)
        )
        return finished(life, [*sheets, self.shared])

    def alone(self, subject: Subject, method: Method | None) -> Life:
        sheet = Worksheet(self.unit, subject)
        loads = self.loads or on_one_bearing(self.application)
        return self._finished(life_of(subject, loads, method, self.around, sheet), sheet)

    def supported(
        self, placed: Mapping[str, Subject], method: Method | None, only: str = ""
    ) -> list[Life]:
        shaft = Worksheet(self.unit)
        loads = on_supports(self.application, placed, shaft)
        lives = []
        for support in (s for s in self.application.supports if only in ("", s.name)):
            sheet = Worksheet(self.unit, placed[support.name])
            with at(f"support {support.name}"):
                life = life_of(
                    placed[support.name], loads[support.name], method, self.around, sheet
                )
                life = evolve(
                    life, support=support.name, running_clearance=_clearance(support, sheet)
                )
            lives.append(self._finished(life, sheet, shaft))
        return lives


def _clearance(support: Support, sheet: Worksheet) -> Quantity | None:
    if not (support.play or support.interference):
        return None
    if not (support.play and support.interference):
        raise InputError("the running clearance needs both play and interference; add the other")
    run = sheet.checked(
        sheet.run(RUNNING_CLEARANCE, play=support.play.to("mm"), fit=support.interference.to("mm"))
    )
    return Quantity(Quantity(float(run["left"]), "mm").to(support.play.unit), support.play.unit)


def _system_hours(lives: Iterable[float | None], types: Sequence[str]) -> float | None:
    hours = [life for life in lives if life]
    # With balls among them, the balls' wider scatter is the safe one to take.
    kind = next((name for name in types if name in BALL), types[0])
    while len(hours) > 1:
        hours[:2] = [
            number(Worksheet("N").run(SYSTEM_LIFE, kind, L_1=hours[0], L_2=hours[1])["L"]) or 0
        ]
    return hours[0] if hours else None


def _lives(
    calculation: Calculation, bearings: Sequence[Bearing], methods: Sequence[Method | None]
) -> list[Life]:
    supports = calculation.application.supports
    if supports:
        placed = dict(zip((s.name for s in supports), subjects(bearings), strict=True))
        return calculation.supported(placed, methods[0])
    lives = []
    for subject in watched(subjects(bearings), len(bearings), "Lives"):
        for method in methods:
            try:
                lives.append(calculation.alone(subject, method))
            except InputError as error:
                if len(bearings) == len(methods) == 1:
                    raise
                name = method.id if method else CATALOGUE
                lives.append(Life(bearing=subject.bearing.id, method=name, reason=str(error)))
    return lives


def _idle_fields(
    calculation: Calculation,
    bearings: Sequence[Bearing],
    methods: Sequence[Method | None],
    lives: Sequence[Life],
) -> Iterator[str]:
    """The fields that are given, and without which every life would be the same."""
    for name in DEFAULTS:
        if name in ("id", "type") or all(getattr(b, name) == DEFAULTS[name] for b in bearings):
            continue
        without = [evolve(bearing, **{name: DEFAULTS[name]}) for bearing in bearings]
        with suppress(InputError):
            if _lives(calculation, without, methods) == lives:
                yield name


def run_lives(
    calculation: Calculation, bearings: Sequence[Bearing], methods: Sequence[Method | None]
) -> tuple[LifeReport, list[str]]:
    """The report, and the fields that change nothing in it.

    With supports, `bearings` has each one's bearing, and there is one method.
    """
    application, system, modified = calculation.application, None, None
    types = tuple(dict.fromkeys(bearing.type for bearing in bearings))
    lives = _lives(calculation, bearings, methods)
    if len(application.supports) > 1:
        system = _system_hours((life.l10_hours for life in lives), types)
        modified = _system_hours((life.modified_hours for life in lives), types)
        calculation.formulas[SYSTEM_LIFE] = None
    formulas = dict.fromkeys((*filter(None, methods), *calculation.formulas))
    if idle := list(_idle_fields(calculation, bearings, methods, lives)):
        said = f"not used, as they change nothing here: {', '.join(idle)}"
        lives = [evolve(life, assumptions=(*life.assumptions, said)) for life in lives]
    report = LifeReport(
        application.title,
        calculation.unit,
        application.reliability,
        tuple(lives),
        system,
        (),
        formulas,
        types,
        modified,
    )
    return report, idle
