"""The working of a life: its calculation, shown formula by formula with the numbers put in.

`calculation/working.py` collects the formulas and their values. This module lays them out, for the
views of a life and a selection: `working_data` for JSON, `working_blocks` for text, and
`calculation_report` for HTML. Over a duty cycle, the formulas are shown for one duty step only.
"""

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
    Cycle,
    LifeWorking,
    WorkedFormula,
    working_of,
)

from .elements import element_blocks
from .inputs import bearing_inputs, duty_inputs

LivesToExplain = Sequence[tuple[LifeOrigin, Life]]
_DIGITS = 5
_MAX_LISTED_STEPS = 12
_FACTORS_NOTE = " The same sum, with each L10 times its life factors, gives a times that."
_UNITS_NOTE = "The working is in the units of its formulas: N and mm, unless it says otherwise."


def _bearing_title(bearing: BearingWorking) -> str:
    """Return a bearing's name, with its support, and any method or model of element loads."""
    life = bearing.life
    made_by = []
    if life.method != CATALOGUE:
        made_by.append(life.method)
    if life.element_loads:
        made_by.append(str(life.model))
    name = f"{life.bearing}, by {' and '.join(made_by)}" if made_by else life.bearing
    return f"Support {life.support}: {name}" if life.support else name


def _formula_data(worked: WorkedFormula) -> dict[str, Any]:
    """Return one worked formula as JSON data."""
    return {
        "id": worked.formula.id,
        "subject": worked.subject,
        "source": worked.formula.source,
        "given": [
            {key: getattr(symbol, key) for key in ("symbol", "description", "value", "unit")}
            for symbol in worked.given
        ],
        "steps": list(map(worked_step_data, worked.steps)),
        "notes": list(worked.notes),
    }


def working_data(lives: LivesToExplain) -> dict[str, Any] | None:
    """Return the working of the lives as JSON data, or None if there are no lives."""
    if not lives:
        return None
    working = working_of(lives)
    bearings = [
        {
            "bearing": bearing.life.bearing,
            "support": bearing.life.support,
            "model": bearing.life.model,
            "step": bearing.step + 1,
            "damage": bearing.cycle and bearing.cycle.damage.tolist(),
            "parts": list(map(_formula_data, (*bearing.thrusts, *bearing.parts, *bearing.totals))),
        }
        for bearing in working.bearings
    ]
    statics = working.shaft.parts if working.shaft else ()
    return {"shaft": list(map(_formula_data, (*statics, *working.system))), "bearings": bearings}


class _WorkingLayout:
    """Lays out the section Working. If it is `typeset`, it has MathML equations and plots."""

    def __init__(self, working: LifeWorking, typeset: bool) -> None:
        self.working, self.typeset = working, typeset
        # What has been printed already, so that a source or a description is given only once.
        self._printed: set[tuple[str, ...]] = set()

    def blocks(self) -> Iterator[PageBlock]:
        """Yield the whole section: the shaft, each bearing, and then the bearings together."""
        bearings = self.working.bearings
        yield Heading("Working")
        yield self._remark(_UNITS_NOTE)
        yield from self._shaft()
        for bearing in bearings:
            yield from self._bearing(bearing)
        cycles = [(_bearing_title(bearing), bearing.cycle) for bearing in bearings if bearing.cycle]
        if self.typeset and any(cycle.damage.any() for _, cycle in cycles):
            from .working_plots import damage_figure

            yield damage_figure(cycles)
        if self.working.system:
            yield Heading("The bearings together", 3)
            yield from self._formulas(self.working.system)

    def _remark(self, text: str) -> PageBlock:
        """Return a paragraph, in small type if the working is typeset."""
        return Aside(text) if self.typeset else Paragraph(text)

    def _is_first_time(self, *key: str) -> bool:
        """Return whether this has not been printed yet, and record that it now is."""
        is_first = key not in self._printed
        self._printed.add(key)
        return is_first

    def _formulas(self, formulas: Sequence[WorkedFormula]) -> Iterator[PageBlock]:
        """Yield the heading, introduction, equations and notes of each worked formula."""
        for worked in formulas:
            title = worked.formula.title or worked.formula.id
            yield Heading(f"{title}: {worked.subject}" if worked.subject else title, 4)
            introduction = list(self._formula_introduction(worked))
            if self.typeset:
                if introduction:
                    yield Aside(" ".join(introduction))
                yield worked_equations(worked.steps)
                yield from map(Aside, worked.notes)
            else:
                equations = worked_lines(worked.steps, _DIGITS).lines
                yield Code([*introduction, *equations, *worked.notes])

    def _formula_introduction(self, worked: WorkedFormula) -> Iterator[str]:
        """Yield a formula's source and the values of its inputs.

        The source and the description of each symbol are given only where they first appear.
        """
        formula = worked.formula
        if self._is_first_time("source", formula.id):
            fingerprint = f" {formula.fingerprint}" if isinstance(formula, Rule) else ""
            yield f"Source: {formula.source.rstrip('.')} [{formula.id}{fingerprint}]."
        inputs = []
        for symbol in worked.given:
            text = f"{symbol.symbol} = {amount_text(symbol.value, symbol.unit, _DIGITS)}"
            if symbol.description and self._is_first_time("symbol", formula.id, symbol.symbol):
                text += f" ({symbol.description})"
            inputs.append(text)
        if inputs:
            yield f"With {', '.join(inputs)}."

    def _shaft(self) -> Iterator[PageBlock]:
        """Yield the statics of the shaft, if there is one."""
        shaft = self.working.shaft
        if not shaft:
            return
        if self.typeset or shaft.parts:
            yield Heading("The shaft", 3)
        if self.typeset:
            from .working_plots import shaft_figure

            yield shaft_figure(shaft, self.working.unit)
        yield from self._formulas(shaft.parts)

    def _bearing(self, bearing: BearingWorking) -> Iterator[PageBlock]:
        """Yield the working of one bearing, from its loads to the limits that it meets."""
        life = bearing.life
        if len(self.working.bearings) > 1 or life.support or life.bearing != "bearing":
            yield Heading(_bearing_title(bearing), 3)
        yield from map(self._remark, _bearing_introduction(bearing))
        if bearing.thrusts and not self._is_first_time("thrusts", str(bearing.step)):
            yield self._remark("Its axial load is worked out above.")
        else:
            yield from self._formulas(bearing.thrusts)
        yield from self._formulas(bearing.parts)
        if life.element_loads:
            yield from self._elements(bearing)
        if bearing.cycle:
            yield Heading("The damage of each step, summed (Palmgren and Miner)", 4)
            yield _damage_table(bearing.cycle, self.working.unit)
            yield self._remark(_damage_sum_text(bearing.cycle, life))
        yield from self._formulas(bearing.totals)
        if sentences := list(_goal_sentences(bearing, self.working)):
            yield Heading("The life that is asked for", 4)
            yield from map(self._remark, sentences)
        if bearing.inside:
            yield Heading("Limits that are met" + (", in that step" if bearing.cycle else ""), 4)
            limits = _met_limit_texts(bearing.inside)
            yield Aside("; ".join(limits) + ".") if self.typeset else bullets(limits)

    def _elements(self, bearing: BearingWorking) -> Iterator[PageBlock]:
        """Yield the tables of the rolling elements, and their plots if the working is typeset."""
        yield from element_blocks(bearing.life, self.working.unit, bool(bearing.cycle))
        if self.typeset:
            from .element_plots import element_figures

            yield from element_figures(bearing.pictures(), self.working.unit)


def _bearing_introduction(bearing: BearingWorking) -> Iterator[str]:
    """Yield sentences on which duty step is shown, any factor on its loads, and the rating."""
    if bearing.cycle:
        why = "does the most damage" if bearing.cycle.damage.any() else "has the greatest load"
        yield f"This is step {bearing.step + 1:,} of the duty cycle, which {why}."
    if bearing.factor != 1:
        yield f"Its loads are {format_number(bearing.factor)} times those that are given."
    if bearing.rating:
        yield f"The rating for a million revolutions at L10: {'; '.join(bearing.rating)}."


def _goal_sentences(bearing: BearingWorking, working: LifeWorking) -> Iterator[str]:
    """Yield the life that is asked for, and how the required rating and the loads follow from it.

    Those answers come from a search that repeats the whole calculation. The load-life law often
    gives the same number, and then its short formula is shown.
    """
    life, unit = bearing.life, working.unit
    if not (math.isfinite(bearing.goal) and life.modified_revolutions):
        return
    reached = format_number(life.modified_revolutions, _DIGITS)
    wanted = format_number(bearing.goal, _DIGITS)
    if bearing.goal == working.goal:
        yield f"It is {wanted} rev."
    else:
        shaft_goal = format_number(working.goal, _DIGITS)
        yield f"For the shaft it is {shaft_goal} rev, and so for this bearing {wanted}."
    if math.isclose(bearing.goal, life.modified_revolutions) or not life.required_rating:
        return

    ratio = load_ratio(life.modified_revolutions / bearing.goal, life.exponent or math.nan)
    ratio_formula = f"({reached} / {wanted})^(1 / {format_number(life.exponent or 1, _DIGITS)})"
    if life.method == CATALOGUE and bearing.bearing.rating:
        rating = bearing.bearing.rating.load.to(unit)
    else:
        rating = life.rating or math.nan
    law_gives_rating = math.isclose(rating / life.required_rating, ratio)
    law_gives_loads = math.isclose(life.load_margin or 0, ratio)
    if law_gives_rating:
        actual = format_number(rating, _DIGITS)
        required = format_number(life.required_rating, _DIGITS)
        yield f"The rating required is {actual} / {ratio_formula} = {required} {unit}."
    if law_gives_loads:
        yield f"The loads may be {ratio_formula} = {format_number(ratio, _DIGITS)} times as great."
    if not law_gives_rating or (life.load_margin and not law_gives_loads):
        answers = "other answers" if law_gives_rating or law_gives_loads else "answers"
        yield (
            f"The {answers} follow from no plain power. Each "
            "is found by running the steps above again, until they give that life."
        )


def _met_limit_texts(readings: Sequence[LimitReading]) -> list[str]:
    """Return a text for each value that was checked, with all the bounds that it meets."""
    bounds_by_value: dict[str, dict[str, None]] = {}
    for reading in readings:
        value = f"{reading.subject} is {reading.value}"
        bounds_by_value.setdefault(value, {})[reading.bound] = None
    return [f"{value} ({'; '.join(bounds)})" for value, bounds in bounds_by_value.items()]


def _damage_table(cycle: Cycle, unit: str) -> Grid:
    """Return a table of every step of a short cycle, or the most damaging steps of a long one."""
    scale = units.factor("N", unit)
    columns = {
        "revolutions, %": 100 * cycle.weight,
        "speed, rpm": cycle.figures["speed"],
        f"radial, {unit}": scale * cycle.figures["radial"],
        f"axial, {unit}": scale * cycle.figures["axial"],
        f"P, {unit}": scale * cycle.figures["equivalent_load"],
        "L10, rev": cycle.figures["rating_life"],
    }
    if cycle.factor is not None:
        columns["life factors"] = cycle.factor
    if cycle.damage.any():
        columns["damage, %"] = 100 * cycle.damage
    columns = {title: column for title, column in columns.items() if np.isfinite(column).any()}

    most_damaging_first = np.argsort(-cycle.damage, kind="stable")
    shown_steps = np.sort(most_damaging_first[:_MAX_LISTED_STEPS]).tolist()
    body = []
    for step in shown_steps:
        values = (column[step] for column in columns.values())
        cells = (format_number(value) if np.isfinite(value) else "-" for value in values)
        body.append([f"{step + 1:,}", *cells])
    if other_count := len(cycle.weight) - len(shown_steps):
        remainders = (
            format_number(100 - column[shown_steps].sum()) if title.endswith("%") else ""
            for title, column in columns.items()
        )
        body.append([f"{other_count:,} others", *remainders])
    return Grid(["step", *columns], body, "l" + "r" * len(columns))


def _damage_sum_text(cycle: Cycle, life: Life) -> str:
    """Return the sum that gives the cycle's L10. Its terms are written out for up to four steps."""
    if not life.l10_revolutions:
        return "No step does damage that ends in a life."
    text = "L10 = 1 / sum(share of the revolutions / L10 of the step)"
    if len(cycle.weight) < 5:
        terms = [
            f"{format_number(share, _DIGITS)} / {format_number(step_life, _DIGITS)}"
            for share, step_life in zip(cycle.weight, cycle.figures["rating_life"], strict=False)
            if np.isfinite(step_life)
        ]
        text += f" = 1 / ({' + '.join(terms)})"
    text += f" = {format_number(life.l10_revolutions, _DIGITS)} rev."
    return text if cycle.factor is None else text + _FACTORS_NOTE


def _inputs_section(working: LifeWorking) -> list[Block]:
    """Return the section Inputs: the bearings, and then the conditions."""
    bearings = [(_bearing_title(each), each.bearing, each.life) for each in working.bearings]
    return [Heading("Inputs"), bearing_inputs(bearings), *duty_inputs(working.application)]


def working_blocks(lives: LivesToExplain) -> list[Block]:
    """Return the sections Inputs and Working as plain text, or nothing if there are no lives."""
    if not lives:
        return []
    working = working_of(lives)
    # Without typesetting these are all plain blocks, which the type checker cannot see.
    blocks: list[Any] = list(_WorkingLayout(working, typeset=False).blocks())
    return [*_inputs_section(working), *blocks]


def calculation_report(
    *,
    result: Sequence[Block],
    is_narrow: bool,
    flags: Sequence[Block],
    lives: LivesToExplain,
    closing_notes: Sequence[Block],
) -> list[PageBlock]:
    """Return the body of an HTML page: result, flags, inputs, working, notes and signatures.

    If the `result` is narrow, it stands beside the inputs.
    """
    if not lives:
        return [*result, *flags, *closing_notes]
    working = working_of(lives)
    inputs = _inputs_section(working)
    opening: list[PageBlock]
    if not is_narrow:
        opening = [*result, *flags, *inputs]
    elif len(lives) == 1:
        opening = [Beside([[Heading("Result"), *result], [*inputs, *flags]])]
    else:
        opening = [Beside([[Heading("Result"), *result], inputs]), *flags]
    signatures = Signatures(["Prepared by", "Checked by", "Date"])
    return [*opening, *_WorkingLayout(working, typeset=True).blocks(), *closing_notes, signatures]
