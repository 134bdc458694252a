"""The working of a life: as a calculation sheet for a page, and the same for a terminal."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bearingrate._kernel.engine.readings import LimitReading
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._kernel.rules.rule import Rule
from bearingrate._report.document import (
    Aside,
    Beside,
    Block,
    Code,
    Grid,
    Heading,
    PageBlock,
    Paragraph,
    Signatures,
    bullets,
)
from bearingrate._report.formulas.worked import (
    amount_text,
    worked_equations,
    worked_lines,
    worked_step_data,
)
from bearingrate._sizing.calculation.life import Life
from bearingrate._sizing.calculation.report import LifeOrigin
from bearingrate._sizing.calculation.working import (
    BearingWorking,
    LifeWorking,
    WorkedFormula,
    working_of,
)

from .elements import element_blocks
from .inputs import bearing_inputs, duty_inputs

Lives = Sequence[tuple[LifeOrigin, Life]]
_DIGITS = 5
_MOST_STEPS = 12
_WITH_FACTORS = " The same sum, with each L10 times its life factors, gives a times that."
_UNITS = "The working is in the units of its formulas: N and mm, unless it says otherwise."


def _name(each: BearingWorking) -> str:
    life = each.life
    by = [] if life.method == CATALOGUE else [life.method]
    by += [str(life.model)] if life.element_loads else []
    name = f"{life.bearing}, by {' and '.join(by)}" if by else life.bearing
    return f"Support {life.support}: {name}" if life.support else name


def _part_data(part: WorkedFormula) -> dict[str, Any]:
    return {
        "id": part.formula.id,
        "subject": part.subject,
        "source": part.formula.source,
        "given": [
            {k: getattr(g, k) for k in ("symbol", "description", "value", "unit")}
            for g in part.given
        ],
        "steps": list(map(worked_step_data, part.steps)),
        "notes": list(part.notes),
    }


def working_data(lives: Lives) -> dict[str, Any] | None:
    if not lives:
        return None
    working = working_of(lives)
    bearings = [
        {
            "bearing": each.life.bearing,
            "support": each.life.support,
            "model": each.life.model,
            "step": each.step + 1,
            "damage": each.cycle and each.cycle.damage.tolist(),
            "parts": list(map(_part_data, (*each.thrusts, *each.parts, *each.totals))),
        }
        for each in working.bearings
    ]
    shaft = (*(working.shaft.parts if working.shaft else ()), *working.system)
    return {"shaft": list(map(_part_data, shaft)), "bearings": bearings}


class _Sheet:
    """The sections of a working. If it is `typeset`, it has mathematics and figures."""

    def __init__(self, working: LifeWorking, typeset: bool) -> None:
        self.working, self.typeset = working, typeset
        self._cited: set[str] = set()

    def small(self, text: str) -> PageBlock:
        return Aside(text) if self.typeset else Paragraph(text)

    def part(self, part: WorkedFormula) -> Iterator[PageBlock]:
        """A formula's source and symbols are given where it first stands."""
        formula, first = part.formula, part.formula.id not in self._cited
        self._cited.add(formula.id)
        yield Heading(
            f"{formula.title or formula.id}{': ' if part.subject else ''}{part.subject}", 4
        )
        mark = f" {formula.fingerprint}" if isinstance(formula, Rule) else ""
        lines = [f"Source: {formula.source.rstrip('.')} [{formula.id}{mark}]."] if first else []
        if part.given:
            given = (
                f"{g.symbol} = {amount_text(g.value, g.unit, _DIGITS)}"
                + (
                    f" ({g.description})"
                    if g.description and self._is_new(formula.id, g.symbol)
                    else ""
                )
                for g in part.given
            )
            lines.append(f"With {', '.join(given)}.")
        if self.typeset:
            yield from ([Aside(" ".join(lines))] if lines else [])
            yield worked_equations(part.steps)
            yield from map(Aside, part.notes)
        else:
            yield Code([*lines, *worked_lines(part.steps, _DIGITS).lines, *part.notes])

    def _is_new(self, owner: str, symbol: str) -> bool:
        is_new = f"{owner} {symbol}" not in self._cited
        self._cited.add(f"{owner} {symbol}")
        return is_new

    def parts(self, parts: Sequence[WorkedFormula]) -> Iterator[PageBlock]:
        return (block for part in parts for block in self.part(part))

    def shaft(self) -> Iterator[PageBlock]:
        if not (shaft := self.working.shaft):
            return
        if self.typeset or shaft.parts:
            yield Heading("The shaft", 3)
        if self.typeset:
            from .working_plots import shaft_figure

            yield shaft_figure(shaft, self.working.unit)
        yield from self.parts(shaft.parts)

    def bearing(self, each: BearingWorking) -> Iterator[PageBlock]:
        if len(self.working.bearings) > 1 or each.life.support or each.life.bearing != "bearing":
            yield Heading(_name(each), 3)
        yield from map(self.small, self._lead(each))
        if each.thrusts and not self._is_new("thrusts in step", str(each.step)):
            yield self.small("Its axial load is worked out above.")
        else:
            yield from self.parts(each.thrusts)
        yield from self.parts(each.parts)
        if each.life.element_loads:
            yield from self._elements(each)
        if each.cycle:
            yield Heading("The damage of each step, summed (Palmgren and Miner)", 4)
            yield _steps(each, self.working.unit)
            yield self.small(_sum(each))
        yield from self.parts(each.totals)
        if answers := list(_for_goal(each, self.working)):
            yield Heading("The life that is asked for", 4)
            yield from map(self.small, answers)
        if each.inside:
            yield Heading("Limits that are met" + (", in that step" if each.cycle else ""), 4)
            met = list(_met(each.inside))
            yield Aside("; ".join(met) + ".") if self.typeset else bullets(met)

    def _elements(self, each: BearingWorking) -> Iterator[PageBlock]:
        yield from element_blocks(each.life, self.working.unit, bool(each.cycle))
        if self.typeset:
            from .element_plots import element_figures

            yield from element_figures(each.pictures(), self.working.unit)

    def _lead(self, each: BearingWorking) -> Iterator[str]:
        if each.cycle:
            which = "does the most damage" if each.cycle.damage.any() else "has the greatest load"
            yield f"This is step {each.step + 1:,} of the duty cycle, which {which}."
        if each.factor != 1:
            yield f"Its loads are {format_number(each.factor)} times those that are given."
        if each.rating:
            yield f"The rating for a million revolutions at L10: {'; '.join(each.rating)}."

    def sections(self) -> Iterator[PageBlock]:
        yield from (Heading("Working"), self.small(_UNITS), *self.shaft())
        for each in self.working.bearings:
            yield from self.bearing(each)
        if self.typeset and any(
            each.cycle and each.cycle.damage.any() for each in self.working.bearings
        ):
            from .working_plots import damage_figure

            yield damage_figure([(_name(e), e.cycle) for e in self.working.bearings if e.cycle])
        if self.working.system:
            yield from (Heading("The bearings together", 3), *self.parts(self.working.system))


def _for_goal(each: BearingWorking, working: LifeWorking) -> Iterator[str]:
    """Each answer is found by running the whole chain, which the load-life law often confirms."""
    life, unit = each.life, working.unit
    if not (math.isfinite(each.goal) and life.modified_revolutions):
        return
    reached, wanted = (
        format_number(value, _DIGITS) for value in (life.modified_revolutions, each.goal)
    )
    if each.goal == working.goal:
        yield f"It is {wanted} rev."
    else:
        whole = format_number(working.goal, _DIGITS)
        yield f"For the shaft it is {whole} rev, and so for this bearing {wanted}."
    if math.isclose(each.goal, life.modified_revolutions) or not life.required_rating:
        return
    law = load_ratio(life.modified_revolutions / each.goal, life.exponent or math.nan)
    ratio = f"({reached} / {wanted})^(1 / {format_number(life.exponent or 1, _DIGITS)})"
    stated = each.bearing.rating if life.method == CATALOGUE else None
    rating = stated.load.to(unit) if stated else life.rating or math.nan
    by_law = (
        math.isclose(rating / life.required_rating, law),
        math.isclose(life.load_margin or 0, law),
    )
    if by_law[0]:
        required = format_number(life.required_rating, _DIGITS)
        yield f"The rating required is {format_number(rating, _DIGITS)} / {ratio} = {required} {unit}."
    if by_law[1]:
        yield f"The loads may be {ratio} = {format_number(law, _DIGITS)} times as great."
    if not by_law[0] or (life.load_margin and not by_law[1]):
        yield (
            f"The {'other answers' if any(by_law) else 'answers'} follow from no plain power. Each "
            "is found by running the steps above again, until they give that life."
        )


def _met(readings: Sequence[LimitReading]) -> Iterator[str]:
    bounds: dict[str, dict[str, None]] = {}
    for reading in readings:
        bounds.setdefault(f"{reading.subject} is {reading.value}", {})[reading.bound] = None
    return (f"{value} ({'; '.join(limits)})" for value, limits in bounds.items())


def _steps(each: BearingWorking, unit: str) -> Grid:
    """Every step of a short cycle, or those of a long one that do the most damage."""
    assert each.cycle
    cycle, scale = each.cycle, units.factor("N", unit)
    columns = {
        "revolutions, %": 100 * cycle.weight,
        "speed, rpm": cycle.figures["speed"],
        f"radial, {unit}": scale * cycle.figures["radial"],
        f"axial, {unit}": scale * cycle.figures["axial"],
        f"P, {unit}": scale * cycle.figures["equivalent_load"],
        "L10, rev": cycle.figures["rating_life"],
        **({} if cycle.factor is None else {"life factors": cycle.factor}),
        "damage, %": 100 * cycle.damage if cycle.damage.any() else cycle.damage * np.nan,
    }
    columns = {name: column for name, column in columns.items() if np.isfinite(column).any()}
    shown = np.sort(np.argsort(-cycle.damage, kind="stable")[:_MOST_STEPS]).tolist()
    body = [
        [
            f"{step + 1:,}",
            *(format_number(c[step]) if np.isfinite(c[step]) else "-" for c in columns.values()),
        ]
        for step in shown
    ]
    if others := len(cycle.weight) - len(shown):
        rest = {
            n: format_number(100 - c[shown].sum()) for n, c in columns.items() if n.endswith("%")
        }
        body.append([f"{others:,} others", *(rest.get(name, "") for name in columns)])
    return Grid(["step", *columns], body, "l" + "r" * len(columns))


def _sum(each: BearingWorking) -> str:
    assert each.cycle
    if not each.life.l10_revolutions:
        return "No step does damage that ends in a life."
    terms = [
        f"{format_number(share, _DIGITS)} / {format_number(life, _DIGITS)}"
        for share, life in zip(
            each.cycle.weight[:5], each.cycle.figures["rating_life"], strict=False
        )
        if np.isfinite(life)
    ]
    numbers = f" = 1 / ({' + '.join(terms)})" if len(each.cycle.weight) < 5 else ""
    return (
        f"L10 = 1 / sum(share of the revolutions / L10 of the step){numbers} = "
        f"{format_number(each.life.l10_revolutions, _DIGITS)} rev."
        + ("" if each.cycle.factor is None else _WITH_FACTORS)
    )


def _inputs(working: LifeWorking) -> list[Block]:
    bearings = [(_name(each), each.bearing, each.life) for each in working.bearings]
    return [Heading("Inputs"), bearing_inputs(bearings), *duty_inputs(working.application)]


def working_blocks(lives: Lives) -> list[Block]:
    if not lives:
        return []
    working = working_of(lives)
    sections: list[Any] = list(_Sheet(working, typeset=False).sections())
    return [*_inputs(working), *sections]


def calculation_sheet(
    result: Sequence[Block],
    narrow: bool,
    flags: Sequence[Block],
    lives: Lives,
    grounds: Sequence[Block],
) -> list[PageBlock]:
    """A `result` that is `narrow` stands beside the inputs."""
    if not lives:
        return [*result, *flags, *grounds]
    working = working_of(lives)
    first: list[PageBlock] = [*result, *flags, *_inputs(working)]
    if narrow and len(lives) == 1:
        first = [Beside([[Heading("Result"), *result], [*_inputs(working), *flags]])]
    elif narrow:
        first = [Beside([[Heading("Result"), *result], _inputs(working)]), *flags]
    signatures = Signatures(["Prepared by", "Checked by", "Date"])
    return [*first, *_Sheet(working, typeset=True).sections(), *grounds, signatures]
