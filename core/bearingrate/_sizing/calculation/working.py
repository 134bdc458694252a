"""The working of a life: each formula with its numbers, for an engineer to check.

It runs from the forces on the shaft to the life in hours. `views/working.py` calls `working_of`,
and lays the result out. A `Life` keeps no intermediate values, so the chain is run again here, for
one bearing in one duty step (see `chain` for its words).
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.flags import display_units, readings_inside
from bearingrate._kernel.engine.readings import LimitReading
from bearingrate._kernel.engine.sets import BEARING_SET
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.formula import Formula, program_for
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.named_steps import REFERENCE_LOAD, STATIC_SAFETY, TABULATED
from bearingrate._kernel.rules.rule import RESULT, SCALES, place_of
from bearingrate._kernel.rules.supplied import supplied_formula
from bearingrate._report.explain.explanation import WorkedSymbol
from bearingrate._report.formulas.worked_steps import WorkedStep, value_of, worked_steps

from .application import Application
from .chain import Block, Chain, Link
from .conditions import Multipliers
from .goal import PlacedBearings
from .life import Life
from .life_formulas import LIFE_MEASURES, MOTION, SYSTEM_LIFE
from .life_units import MEASURES
from .pictures import Pictures, pictures_of
from .prepared import Calculation, Question
from .report import LifeOrigin
from .shaft import Force
from .system import type_for_scatter
from .worksheet import FormulaRun

_DIGITS = 5
_CELL = (0, 0)  # the only cell of a block with one bearing and one duty step
_CYCLE_FIGURES = ("speed", "radial", "axial", "equivalent_load", "rating_life")


class WorkedFormula(NamedTuple):
    """One formula worked through for a `subject`, from the symbols that are `given`."""

    formula: Formula
    subject: str
    given: Sequence[WorkedSymbol]
    steps: Sequence[WorkedStep]
    notes: Sequence[str] = ()


class Cycle(NamedTuple):
    """The table of a duty cycle. Each array has a value for each duty step."""

    # The step's share of the revolutions.
    weight: Column
    # The step's share of the damage, counted with `factor`.
    damage: Column
    # The product of the factors on the life, if there are any and they are known.
    factor: Column | None
    # The speed, the loads and the basic life, in rpm, N and revolutions.
    figures: Mapping[str, Column]


class BearingWorking(NamedTuple):
    """The working of one bearing's life."""

    bearing: Bearing
    life: Life
    # The duty step that is worked through: the one with the most damage, or else the most load.
    step: int
    # The factor on the loads of that step.
    factor: float
    # The life in revolutions that the required rating is for, or NaN.
    goal: float
    # The lines that convert the rating to a million revolutions.
    rating: Sequence[str]
    # How an opposed pair shares the thrust in that step.
    thrusts: Sequence[WorkedFormula]
    # The formulas that lead from the loads to the life in that step.
    parts: Sequence[WorkedFormula]
    # None if there is only one step.
    cycle: Cycle | None
    # The formulas for the whole duty: the reliability factor, and the life in each unit.
    totals: Sequence[WorkedFormula]
    # The limits that are met in that step.
    inside: Sequence[LimitReading]
    # Works out the data for the plots, when they are wanted.
    pictures: Callable[[], Pictures]


class ShaftWorking(NamedTuple):
    """The working of a shaft's statics, before any factor."""

    parts: Sequence[WorkedFormula]
    loads: Sequence[Force]
    reactions: Sequence[Force]
    # The axial reaction of each support, positive forward.
    thrusts: dict[str, float]


class LifeWorking(NamedTuple):
    """The whole working of some lives in one application."""

    application: Application
    unit: str
    # The life that is asked for, in revolutions, or NaN.
    goal: float
    shaft: ShaftWorking | None
    bearings: Sequence[BearingWorking]
    # The formulas that combine the bearings' lives into the shaft's.
    system: Sequence[WorkedFormula]


def _worked(run: FormulaRun, notes: Iterable[str] = ()) -> WorkedFormula:
    """Return a run's steps with their numbers put in. A confidential formula shows none."""
    trace, program = run.trace, run.trace.program
    if run.formula.confidential:
        return WorkedFormula(
            run.formula, run.subject, (), (), ["It is confidential, so it is not shown."]
        )
    wanted = [name for name in run.shown or program.lines if name in program.lines]
    known = (name for name in wanted if value_of(trace, name, _CELL) is not None)
    steps = worked_steps(trace, _CELL, known, _DIGITS)
    names = dict.fromkeys(name for step in steps for name in step.values)
    variables = (program.variable(name) for name in names if name not in program.lines)
    given = [
        WorkedSymbol(
            variable.name,
            variable.description,
            value_of(trace, variable.name, _CELL),
            variable.unit,
        )
        for variable in variables
    ]
    return WorkedFormula(run.formula, run.subject, given, steps, list(notes))


def _cycle(chain: Chain) -> Cycle:
    """Return the table of the duty cycle, for a chain with one bearing."""
    names = ("weight", "factor", *_CYCLE_FIGURES)
    columns = {name: np.empty(chain.conditions.steps) for name in names}
    for block in chain.blocks():
        factor = block.factor("life")
        in_block = {name: block.column(name) for name in _CYCLE_FIGURES}
        in_block |= {"weight": block.weight, "factor": scalar(1) if factor is None else factor}
        in_block["rating_life"] = np.where(block.in_use, in_block["rating_life"], np.inf)
        in_block["factor"] = np.where(block.in_use, in_block["factor"], 1)
        for name, column in in_block.items():
            columns[name][block.steps] = np.ravel(column)
    weight, factor = columns.pop("weight"), columns.pop("factor")
    has_factors = bool(chain.factors("life")) and not np.isnan(factor).any()
    damage = weight / (columns["rating_life"] * (factor if has_factors else 1))
    if chain.conditions.static or not damage.sum() > 0:
        damage = np.zeros_like(weight)
    return Cycle(weight, damage / (damage.sum() or 1), factor if has_factors else None, columns)


def _most_loaded_step(chain: Chain) -> int:
    """Return the duty step with the greatest static load, for a chain with one bearing."""
    loads = (
        np.broadcast_to(block.column("static_load"), (1, block.steps.stop - block.steps.start))
        for block in chain.blocks()
    )
    return int(np.nan_to_num(np.hstack(list(loads))).argmax())


def _steps_to_show(link: Link, block: Block) -> tuple[str, ...]:
    """Return the steps of a link to show: its result and reports, or none if nothing uses it."""
    place = place_of(link.rule)
    if not link.gives_figure or link in block.thrust_links.values():
        return ()
    if place == "required-viscosity" and math.isnan(value_at(block.column("viscosity"), _CELL)):
        return ()
    extra_steps = {"static-load": [STATIC_SAFETY], "life": [REFERENCE_LOAD]}.get(place, [])
    return (link.step, *link.program.reports, *extra_steps)


def _factor_notes(link: Link, block: Block) -> Iterator[str]:
    """Yield the notes that follow a factor.

    The last factor on a figure is followed by that figure with all its factors.
    """
    scales = link.rule.scales
    if link.by_parts:
        combined = format_number(value_at(link.value, _CELL), _DIGITS)
        yield (
            "That is at the reference load. Worked out for each row or lamina at its own load, and "
            f"weighted by their damage, the factor is {combined}."
        )
    if scales == "load" and block.chain.has_element_loads:
        return
    if scales and scales != "life" and link is block.factor_links(scales)[-1]:
        factors = [value_at(factor.value, _CELL) for factor in block.factor_links(scales)]
        after = value_at(block.column(SCALES[scales]), _CELL)
        before = after / math.prod(factors)
        product = " x ".join(format_number(value, _DIGITS) for value in (*factors, before))
        unit = "rev" if scales == "basic-life" else "N"
        if math.isfinite(after) and math.prod(factors) != 1:
            figure = scales.replace("-", " ")
            yield f"The {figure} is then {product} = {format_number(after, _DIGITS)} {unit}."


def _worked_links(block: Block) -> Iterator[WorkedFormula]:
    """Yield the working of each link that has something to show, in the order of the chain."""
    for link in block.all_links():
        if shown := _steps_to_show(link, block):
            part = _worked(
                FormulaRun(link.rule, link.trace, shown=shown), _factor_notes(link, block)
            )
            if part.steps or link.rule.confidential:
                yield part


def _why_changed(bearing: Bearing, by_method: bool) -> str:
    """Return what makes the rating in a life differ from the one that was stated or worked out."""
    if by_method and bearing.type == "four-point-ball":
        return "both rows of contact, at the speed of this step,"
    is_set = bearing.arrangement != "single"
    return "the set" if is_set and not by_method else "the speed of this step"


def _rating_lines(block: Block, bearing: Bearing) -> Iterator[str]:
    """Yield the lines from the stated or worked-out rating to the set's on ISO's basis."""
    chain, link = block.chain, block.chain.rater.link(block)
    if chain.conditions.static or not (link or bearing.rating):
        return
    plain = value_at(block.column("dynamic_rating", factor_groups=0), _CELL)
    conversion = chain.rater.conversion(0)
    if link and isinstance(link.rule, Method) and link.rule.basis.kind == "any":
        rating = value_at(block.column("dynamic_rating"), _CELL)
        yield f"by its own life law, C = {format_number(rating)} N"
        return
    factors = [value_at(link.value, _CELL) if link else value_at(chain.batch.claims.load, 0)]
    if conversion.factor and conversion.factor != 1:
        yield from conversion.working
        factors.append(conversion.factor)
    rest = plain / math.prod(factors)
    if not math.isclose(rest, 1):
        cause = _why_changed(bearing, by_method=link is not None)
        yield f"for {cause} it is {format_number(rest, _DIGITS)} times that"
        factors.append(rest)
    if len(factors) > 1:
        product = " x ".join(format_number(factor, _DIGITS) for factor in factors)
        yield f"C = {product} = {format_number(plain, _DIGITS)} N"


def _worked_set(chain: Chain, bearing: Bearing) -> Iterator[WorkedFormula]:
    """Yield the working that treats a set of bearings as one, unless the bearing is single."""
    if bearing.arrangement != "single":
        trace = chain.batch.sets.trace
        used = {"on_C": True, "on_C0": True, "on_XY": bearing.y_factor, "on_Y0": bearing.y0_factor}
        factors = [name for name in used if used[name] and value_at(trace[name], 0) != 1]
        yield _worked(FormulaRun(supplied_formula(BEARING_SET), trace, shown=("rows", *factors)))


def _worked_motion(calculation: Calculation, step: int) -> Iterator[WorkedFormula]:
    """Yield the working of the speed in one duty step, for an oscillation or a wheel."""
    motion = calculation.steps.motion
    program = motion.kinematics.program
    trace = trace_of(
        program, {name: scalar(value_at(motion.kinematics[name], step)) for name in program.inputs}
    )
    speed = value_at(motion.speed, step)
    speeds = [name for name in ("n_swing", "n_wheel") if value_at(trace[name], 0) == speed]
    part = _worked(FormulaRun(MOTION, trace, shown=("swing", "turn", *speeds)))
    if part.steps:
        yield part


def _worked_measures(calculation: Calculation, life: Life) -> Iterator[WorkedFormula]:
    """Yield the working of the reliability factor, and of the life in each unit."""
    if not life.l10_revolutions:
        return
    if not life.modified_revolutions:  # the basic life alone is found
        measures = calculation.common_results.life_units.measures(scalar(life.l10_revolutions))
        yield _worked(
            FormulaRun(LIFE_MEASURES, measures, "the basic life", tuple(MEASURES.values()))
        )
        return
    if calculation.common_results.rules:
        model = calculation.setup.terms.dispersion
        trace = model.at(calculation.application.reliability)
        step = TABULATED if TABULATED in trace.program.lines else RESULT
        yield _worked(FormulaRun(model.rule, trace, shown=(step,)))
    factors = life.modified_revolutions / (life.a1 * life.l10_revolutions)
    measures = calculation.common_results.life_units.measures(
        scalar(life.l10_revolutions), life.a1, factors
    )
    yield _worked(FormulaRun(LIFE_MEASURES, measures, "", tuple(MEASURES.values())))


def _bearing_working(origin: LifeOrigin, life: Life) -> BearingWorking:
    """Run the chain again for one bearing, and return its working."""
    (calculation, batch, method, support), row = origin.placed_bearings, origin.row
    multipliers = Multipliers(
        *(
            None if column is None else scalar(value_at(column, row))
            for column in origin.multipliers
        )
    )
    chain = calculation.chain(batch.take([row]), method, support, multipliers)
    cycle = _cycle(chain) if chain.conditions.steps > 1 else None
    step = int(cycle.damage.argmax()) if cycle and cycle.damage.any() else _most_loaded_step(chain)
    block = Block(chain, slice(0, 1), slice(step, step + 1))
    parts = [*_worked_motion(calculation, step), *map(_worked, calculation.clearance(support).runs)]
    thrusts = list(map(_worked, calculation.shaft.thrust_runs(block))) if calculation.shaft else []
    parts += (*_worked_set(chain, origin.bearing), *_worked_links(block))
    shown_in, broken = display_units(calculation.setup.unit), {flag.rule for flag in life.flags}
    limits_met = [
        reading
        for link in block.all_links()
        for limit in link.limits
        if limit.limit.id not in broken and value_at(link.trace.verdict(limit)[0], _CELL)
        for reading in readings_inside(link.trace, limit, _CELL, shown_in)
    ]
    rating = list(_rating_lines(block, origin.bearing))
    totals = list(_worked_measures(calculation, life))
    factor = float(calculation.steps.factor[step])
    goal = origin.goal or calculation.goal
    return BearingWorking(
        bearing=origin.bearing,
        life=life,
        step=step,
        factor=factor,
        goal=goal,
        rating=rating,
        thrusts=thrusts,
        parts=parts,
        cycle=cycle,
        totals=totals,
        inside=limits_met,
        pictures=partial(pictures_of, block, life.a1),
    )


def _shaft_working(placed_bearings: PlacedBearings) -> ShaftWorking | None:
    """Return the working of the shaft under its nominal loads, or None if there is no shaft."""
    calculation = placed_bearings.calculation
    if not calculation.shaft:
        return None
    application = evolve(calculation.application, duty=None, factor=None, hours_per_year=None)
    nominal = Calculation(application, calculation.setup, calculation.placed, Question())
    thrusts = {}
    nominal_thrust = sum(load.axial for load in calculation.shaft.loads) + nominal.steps.axial[0]
    for support in application.supports:
        batch = calculation.placed.get(support.name, placed_bearings.batch)
        block = next(nominal.chain(batch, placed_bearings.method, support.name).blocks())
        backward = support.takes == "backward" or (support.takes == "both" and nominal_thrust < 0)
        thrusts[support.name] = value_at(block.column("axial"), _CELL) * (1 if backward else -1)
    shaft = calculation.shaft
    return ShaftWorking(list(map(_worked, shaft.log.runs)), shaft.loads, shaft.reactions, thrusts)


def _worked_system(bearings: Sequence[BearingWorking]) -> Iterator[WorkedFormula]:
    """Yield the working that combines the bearings' lives, if each has one in hours."""
    program = program_for(
        SYSTEM_LIFE, type_for_scatter([working.bearing.type for working in bearings])
    )
    hours = [working.life.modified_hours for working in bearings]
    if not all(hours):
        return
    life = hours[0]
    for other in hours[1:]:
        trace = trace_of(program, {"L_1": scalar(life), "L_2": scalar(other)})
        life = float(trace["L"])
        yield _worked(FormulaRun(SYSTEM_LIFE, trace, shown=("L",)))


def working_of(lives: Sequence[tuple[LifeOrigin, Life]]) -> LifeWorking:
    """Return the working of some lives of one application. No life may have a `reason`."""
    first_origin, _ = lives[0]
    placed_bearings = first_origin.placed_bearings
    with np.errstate(all="ignore"):
        bearings = [_bearing_working(origin, life) for origin, life in lives]
        shaft = _shaft_working(placed_bearings)
    calculation = placed_bearings.calculation
    system: list[WorkedFormula] = []
    models = dict.fromkeys(working.life.model for working in bearings)
    for model in models:
        of_model = [working for working in bearings if working.life.model == model]
        if shaft and len(of_model) == len(calculation.application.supports):
            subject = f"by {model}" if len(models) > 1 else ""
            system += (part._replace(subject=subject) for part in _worked_system(of_model))
    unit, goal = calculation.setup.unit, calculation.goal
    return LifeWorking(calculation.application, unit, goal, shaft, bearings, system)
