"""The working of a life, from the forces on the shaft to the hours, for someone to check."""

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
from .goal import Place
from .life import Life
from .life_formulas import LIFE_MEASURES, MOTION, SYSTEM_LIFE
from .pace import MEASURES
from .pictures import Pictures, pictures_of
from .prepared import Calculation, Question
from .report import LifeOrigin
from .shaft import Force
from .system import scatter_of
from .worksheet import Run

_DIGITS = 5
_CELL = (0, 0)
_BY_STEP = ("speed", "radial", "axial", "equivalent_load", "rating_life")


class WorkedFormula(NamedTuple):
    """One formula worked through for a `subject`, from the symbols that are `given`."""

    formula: Formula
    subject: str
    given: Sequence[WorkedSymbol]
    steps: Sequence[WorkedStep]
    notes: Sequence[str] = ()


class Cycle(NamedTuple):
    """By step: its share of the revolutions and of the damage, and its figures in N, rpm and rev.

    `factor` is that of the rules on the life, and `damage` is counted with it.
    """

    weight: Column
    damage: Column
    factor: Column | None
    figures: Mapping[str, Column]


class BearingWorking(NamedTuple):
    """The `thrusts` and `parts` are for one `step` of any `cycle`, and the `totals` for all.

    That step's loads have the `factor`, and `inside` has the limits that it meets. `goal` is the
    life in revolutions that its required rating is for, or NaN.
    """

    bearing: Bearing
    life: Life
    step: int
    factor: float
    goal: float
    rating: Sequence[str]
    thrusts: Sequence[WorkedFormula]
    parts: Sequence[WorkedFormula]
    cycle: Cycle | None
    totals: Sequence[WorkedFormula]
    inside: Sequence[LimitReading]
    pictures: Callable[[], Pictures]


class ShaftWorking(NamedTuple):
    """The statics, before any factor. `thrusts` are the supports' axial reactions, forward."""

    parts: Sequence[WorkedFormula]
    loads: Sequence[Force]
    reactions: Sequence[Force]
    thrusts: dict[str, float]


class LifeWorking(NamedTuple):
    """`goal` is the life that is asked for, in revolutions, or NaN."""

    application: Application
    unit: str
    goal: float
    shaft: ShaftWorking | None
    bearings: Sequence[BearingWorking]
    system: Sequence[WorkedFormula]


def _part(run: Run, notes: Iterable[str] = ()) -> WorkedFormula:
    trace, program = run.trace, run.trace.program
    if run.formula.confidential:
        return WorkedFormula(
            run.formula, run.subject, (), (), ["It is confidential, so it is not shown."]
        )
    wanted = [name for name in run.shown or program.lines if name in program.lines]
    steps = worked_steps(
        trace, _CELL, (n for n in wanted if value_of(trace, n, _CELL) is not None), _DIGITS
    )
    names = dict.fromkeys(name for step in steps for name in step.values)
    variables = (program.variable(name) for name in names if name not in program.lines)
    given = [
        WorkedSymbol(v.name, v.description, value_of(trace, v.name, _CELL), v.unit)
        for v in variables
    ]
    return WorkedFormula(run.formula, run.subject, given, steps, list(notes))


def _cycle(chain: Chain) -> Cycle:
    names = ("weight", "factor", *_BY_STEP)
    columns = {name: np.empty(chain.conditions.steps) for name in names}
    for block in chain.blocks():
        factor = block.factor("life")
        found = {name: block.column(name) for name in _BY_STEP}
        found |= {"weight": block.weight, "factor": scalar(1) if factor is None else factor}
        found["rating_life"] = np.where(block.in_use, found["rating_life"], np.inf)
        found["factor"] = np.where(block.in_use, found["factor"], 1)
        for name, column in found.items():
            columns[name][block.steps] = np.ravel(column)
    weight, factor = columns.pop("weight"), columns.pop("factor")
    has_factors = bool(chain.factors("life")) and not np.isnan(factor).any()
    damage = weight / (columns["rating_life"] * (factor if has_factors else 1))
    if chain.conditions.static or not damage.sum() > 0:
        damage = np.zeros_like(weight)
    return Cycle(weight, damage / (damage.sum() or 1), factor if has_factors else None, columns)


def _most_loaded(chain: Chain) -> int:
    loads = (
        np.broadcast_to(b.column("static_load"), (1, b.steps.stop - b.steps.start))
        for b in chain.blocks()
    )
    return int(np.nan_to_num(np.hstack(list(loads))).argmax())


def _shown_of(link: Link, block: Block) -> tuple[str, ...]:
    """A link's result and reports, or nothing if no figure rests on it."""
    place = place_of(link.rule)
    if not link.gives_figure or link in block.others.values():
        return ()
    if place == "required-viscosity" and math.isnan(value_at(block.column("viscosity"), _CELL)):
        return ()
    more = {"static-load": [STATIC_SAFETY], "life": [REFERENCE_LOAD]}.get(place, [])
    return (link.step, *link.program.reports, *more)


def _scaled(link: Link, block: Block) -> Iterator[str]:
    """After the last factor on a figure, that figure with them all."""
    scales = link.rule.scales
    if link.by_parts:
        yield (
            "That is at the reference load. Worked out for each row or lamina at its own load, and "
            f"weighted by their damage, the factor is {format_number(value_at(link.value, _CELL), _DIGITS)}."
        )
    if scales == "load" and block.chain.distributes:
        return
    if scales and scales != "life" and link is block.factor_links(scales)[-1]:
        factors = [value_at(each.value, _CELL) for each in block.factor_links(scales)]
        after = value_at(block.column(SCALES[scales]), _CELL)
        product = " x ".join(
            format_number(v, _DIGITS) for v in (*factors, after / math.prod(factors))
        )
        unit = "rev" if scales == "basic-life" else "N"
        if math.isfinite(after) and math.prod(factors) != 1:
            what = scales.replace("-", " ")
            yield f"The {what} is then {product} = {format_number(after, _DIGITS)} {unit}."


def _links(block: Block) -> Iterator[WorkedFormula]:
    for link in block.all_links():
        if shown := _shown_of(link, block):
            part = _part(Run(link.rule, link.trace, "", shown), _scaled(link, block))
            if part.steps or link.rule.confidential:
                yield part


def _why_changed(bearing: Bearing, by_method: bool) -> str:
    """What makes the rating in a life differ from the one that was stated or worked out."""
    if by_method and bearing.type == "four-point-ball":
        return "both rows of contact, at the speed of this step,"
    is_set = bearing.arrangement != "single"
    return "the set" if is_set and not by_method else "the speed of this step"


def _rating(block: Block, bearing: Bearing) -> Iterator[str]:
    """From the rating as it is stated or worked out, to the set's for a million revolutions."""
    chain, link = block.chain, block.chain.rater.link(block)
    if chain.conditions.static or not (link or bearing.rating):
        return
    plain, conversion = (
        value_at(block.column("dynamic_rating", 0), _CELL),
        chain.rater.conversion(0),
    )
    if link and isinstance(link.rule, Method) and link.rule.basis.kind == "any":
        yield f"by its own life law, C = {format_number(value_at(block.column('dynamic_rating'), _CELL))} N"
        return
    factors = [value_at(link.value, _CELL) if link else value_at(chain.batch.claims.load, 0)]
    if conversion.factor and conversion.factor != 1:
        yield from conversion.working
        factors.append(conversion.factor)
    if not math.isclose(rest := plain / math.prod(factors), 1):
        what = _why_changed(bearing, by_method=link is not None)
        yield f"for {what} it is {format_number(rest, _DIGITS)} times that"
        factors.append(rest)
    if len(factors) > 1:
        product = " x ".join(format_number(factor, _DIGITS) for factor in factors)
        yield f"C = {product} = {format_number(plain, _DIGITS)} N"


def _of_set(chain: Chain, bearing: Bearing) -> Iterator[WorkedFormula]:
    if bearing.arrangement != "single":
        trace = chain.batch.sets.trace
        used = {"on_C": True, "on_C0": True, "on_XY": bearing.y_factor, "on_Y0": bearing.y0_factor}
        factors = [name for name in used if used[name] and value_at(trace[name], 0) != 1]
        yield _part(Run(supplied_formula(BEARING_SET), trace, "", ("rows", *factors)))


def _motion(calculation: Calculation, step: int) -> Iterator[WorkedFormula]:
    motion = calculation.steps.motion
    program = motion.kinematics.program
    trace = trace_of(
        program, {n: scalar(value_at(motion.kinematics[n], step)) for n in program.inputs}
    )
    speed = value_at(motion.speed, step)
    speeds = [name for name in ("n_swing", "n_wheel") if value_at(trace[name], 0) == speed]
    if (part := _part(Run(MOTION, trace, "", ("swing", "turn", *speeds)))).steps:
        yield part


def _measures(calculation: Calculation, life: Life) -> Iterator[WorkedFormula]:
    if not life.l10_revolutions:
        return
    if not life.modified_revolutions:  # the basic life alone is found
        measures = calculation.shared.pace.measures(scalar(life.l10_revolutions))
        yield _part(Run(LIFE_MEASURES, measures, "the basic life", tuple(MEASURES.values())))
        return
    if calculation.shared.rules:
        model = calculation.setup.terms.dispersion
        trace = model.at(calculation.application.reliability)
        step = TABULATED if TABULATED in trace.program.lines else RESULT
        yield _part(Run(model.rule, trace, "", (step,)))
    factors = life.modified_revolutions / (life.a1 * life.l10_revolutions)
    measures = calculation.shared.pace.measures(scalar(life.l10_revolutions), life.a1, factors)
    yield _part(Run(LIFE_MEASURES, measures, "", tuple(MEASURES.values())))


def _bearing(origin: LifeOrigin, life: Life) -> BearingWorking:
    (calculation, batch, method, support), row = origin.place, origin.row
    trial = Multipliers(
        *(None if each is None else scalar(value_at(each, row)) for each in origin.trial)
    )
    chain = calculation.chain(batch.take([row]), method, support, trial)
    cycle = _cycle(chain) if chain.conditions.steps > 1 else None
    step = int(cycle.damage.argmax()) if cycle and cycle.damage.any() else _most_loaded(chain)
    block = Block(chain, slice(0, 1), slice(step, step + 1))
    parts = [*_motion(calculation, step), *map(_part, calculation.clearance(support).runs)]
    thrusts = list(map(_part, calculation.shaft.thrust_runs(block))) if calculation.shaft else []
    parts += (*_of_set(chain, origin.bearing), *_links(block))
    shown_in, broken = display_units(calculation.setup.unit), {flag.rule for flag in life.flags}
    inside = [
        reading
        for link in block.all_links()
        for limit in link.limits
        if limit.limit.id not in broken and value_at(link.trace.verdict(limit)[0], _CELL)
        for reading in readings_inside(link.trace, limit, _CELL, shown_in)
    ]
    rating = list(_rating(block, origin.bearing))
    totals = list(_measures(calculation, life))
    factor = float(calculation.steps.factor[step])
    goal = origin.goal or calculation.goal
    return BearingWorking(
        *(origin.bearing, life, step, factor, goal, rating, thrusts, parts, cycle, totals, inside),
        partial(pictures_of, block, life.a1),
    )


def _shaft(place: Place) -> ShaftWorking | None:
    calculation = place.calculation
    if not calculation.shaft:
        return None
    application = evolve(calculation.application, duty=None, factor=None, hours_per_year=None)
    nominal = Calculation(application, calculation.setup, calculation.placed, Question())
    thrusts = {}
    nominal_thrust = sum(load.axial for load in calculation.shaft.loads) + nominal.steps.axial[0]
    for support in application.supports:
        batch = calculation.placed.get(support.name, place.batch)
        block = next(nominal.chain(batch, place.method, support.name).blocks())
        backward = support.takes == "backward" or (support.takes == "both" and nominal_thrust < 0)
        thrusts[support.name] = value_at(block.column("axial"), _CELL) * (1 if backward else -1)
    shaft = calculation.shaft
    return ShaftWorking(list(map(_part, shaft.sheet.runs)), shaft.loads, shaft.reactions, thrusts)


def _system(bearings: Sequence[BearingWorking]) -> Iterator[WorkedFormula]:
    program = program_for(SYSTEM_LIFE, scatter_of([each.bearing.type for each in bearings]))
    hours = [each.life.modified_hours for each in bearings]
    life = hours[0]
    for other in hours[1:] if all(hours) else ():
        trace = trace_of(program, {"L_1": scalar(life), "L_2": scalar(other)})
        life = float(trace["L"])
        yield _part(Run(SYSTEM_LIFE, trace, "", ("L",)))


def working_of(lives: Sequence[tuple[LifeOrigin, Life]]) -> LifeWorking:
    """Of some lives of one application, none of which lacks its figures."""
    place = lives[0][0].place
    with np.errstate(all="ignore"):
        bearings = [_bearing(origin, life) for origin, life in lives]
        shaft = _shaft(place)
    calculation = place.calculation
    system: list[WorkedFormula] = []
    models = dict.fromkeys(each.life.model for each in bearings)
    for model in models if shaft else ():
        own = [each for each in bearings if each.life.model == model]
        if len(own) == len(calculation.application.supports):
            subject = f"by {model}" if len(models) > 1 else ""
            system += (part._replace(subject=subject) for part in _system(own))
    unit, goal = calculation.setup.unit, calculation.goal
    return LifeWorking(calculation.application, unit, goal, shaft, bearings, system)
