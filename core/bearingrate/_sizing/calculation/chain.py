"""The chain from a bearing's loads to its life, on columns.

    bearings x duty steps -> a set as one bearing -> load -> factors -> life

A column here has a row for each bearing and a place across for each step, or one value in a
direction in which it does not change. A link is worked out when a later one first asks for it.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from typing import Protocol

import numpy as np

from bearingrate._kernel.engine.batch import Batch, input_column
from bearingrate._kernel.engine.column import ALL_ROWS, Column, Mask, scalar
from bearingrate._kernel.engine.conversion import Conversion
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.trace import UNKNOWN, Position, Trace, value_at
from bearingrate._kernel.model.fields import CHAIN_FIELDS, DUTY_FIELDS, EXTRA
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.named_steps import REFERENCE_LOAD, STRESS_SAFETY
from bearingrate._kernel.rules.program import CompiledLimit, Program
from bearingrate._kernel.rules.rule import RESULT, SCALES, Rule, measure_of, place_of
from bearingrate._kernel.rules.variable import Variable
from bearingrate._run.rule_set import RuleSet
from bearingrate._run.setup import Setup

from .conditions import (
    OF_FATIGUE,
    PLACES,
    STRESS_ONLY,
    DutyColumns,
    Multipliers,
    any_reads,
    as_bearing_column,
    fields_of,
    rules_at_work,
)
from .distribution import DamageParts, has_element_loads, has_stress_safety
from .oscillation import counts_oscillations

CELLS = 32_768  # in a block, so that its columns stay in the processor's cache
_FEWER_CELLS = 512  # if each has a column for each of its rolling elements
_ALL = slice(None)
_LOAD = "equivalent-load"
_ORDER = list(SCALES)
_SCALED_BY = {field: scales for scales, field in SCALES.items()}
BEFORE_LIFE = _ORDER.index("basic-life")
ALL_FACTORS = len(_ORDER)
# The fields that are worked out from others in plain arithmetic, with no rule.
MADE_OF = {
    "viscosity_ratio": ("viscosity", "required_viscosity"),
    "static_safety": ("static_rating", "static_load"),
}
_LOADS = ("radial", "axial", "moment", "signed_moment")
_ONLY_SHOWN = ("static-load", "required-viscosity")


class Rater(Protocol):
    """Where a life's rating comes from. Ratings are in N, for a million revolutions at L10."""

    exponent: float
    power: Fraction
    name: str

    def claimed(self, block: "Block") -> Column: ...
    def is_moved(self) -> Mask: ...
    def refusals(self) -> Iterator[tuple[Mask, str]]: ...
    def assumptions(self, row: int) -> Iterator[str]: ...
    def life_law(self) -> Iterator[str]: ...
    def flags(self) -> Iterator[tuple[Mask, Flag]]: ...
    def conversion(self, row: int) -> Conversion: ...
    def link(self, block: "Block") -> "Link | None": ...
    def rating(self, block: "Block", factor: Column | None) -> Column: ...


class Chain:
    """The rules for one batch of bearings under some conditions.

    In an opposed pair, `axial` gives the axial load, and a preload is shared as by the type
    `preloaded_as`.
    `refusals` are the rows that have no life, with the reasons; `assumptions` hold for every row.
    `element_rule` is the rule that finds the load on each element, if one is at work. The chain
    `distributes` if its life comes from that rule, which in a static check it does not.
    """

    def __init__(
        self, batch: Batch, conditions: DutyColumns, setup: Setup, rater: Rater, trial: Multipliers
    ) -> None:
        self.batch, self.conditions, self.setup, self.rater = batch, conditions, setup, rater
        self.trial = Multipliers(
            *(None if column is None else as_bearing_column(column) for column in trial)
        )
        self.axial: Callable[[Block], Column] | None = None
        self.preloaded_as = batch.type
        self.refusals: list[tuple[Mask, str]] = list(rater.refusals())
        self.flags: list[tuple[Mask, Flag]] = list(rater.flags())
        self.assumptions: list[str] = []
        self.rules = rules_at_work(setup.rules, conditions, batch.type)
        self._columns: dict[Variable | str, Column] = {}
        self.distributes = has_element_loads(self.rules.get("life"), batch.type)
        self.element_rule = self.rules.get("life" if self.distributes else STRESS_ONLY)

    def given(self, **columns: Column) -> "Chain":
        """The same chain, with these in place of the fields of their names."""
        other = copy(self)
        other.conditions = self.conditions._replace(given={**self.conditions.given, **columns})
        return other

    def reads(self, *fields: str) -> bool:
        return any_reads(self.rules.values(), self.batch.type, *fields)

    def life_reads(self, field: str) -> bool:
        rule = self.element_rule or self.rules.get("life")
        return rule is not None and field in fields_of(rule, self.batch.type)

    @cached_property
    def bearing_limits(self) -> dict[Rule, tuple[CompiledLimit, ...]]:
        """The limits on what the bearing can carry, by the load rule that declares them.

        Those of the built-in rule hold beside an applied one, unless that has a limit of their id.
        In a static check, the static rule's limit "static-ID" stands in for the limit "ID".
        """
        running, bearing_type = self.conditions._replace(static=False), self.batch.type
        static_rule = self.rules.get("static-load") if self.conditions.static else None
        static_limits = program_for(static_rule, bearing_type).limits if static_rule else ()
        static_ids = {each.limit.id for each in static_limits}
        taken_ids: set[str] = set()
        by_rule: dict[Rule, tuple[CompiledLimit, ...]] = {}
        for rules in (self.setup.rules, RuleSet(defaults=self.setup.rules.defaults)):
            rule = rules_at_work(rules, running, bearing_type).get(_LOAD)
            if rule and rule not in by_rule:
                limits = program_for(rule, bearing_type).limits
                by_rule[rule] = tuple(
                    each
                    for each in limits
                    if each.limit.of_bearing and each.limit.id not in taken_ids
                    if f"static-{each.limit.id}" not in static_ids
                )
                taken_ids.update(each.limit.id for each in limits)
        return by_rule

    def factors(self, scales: str) -> list[Rule]:
        return [rule for rule in self.rules.values() if rule.scales == scales]

    def of_bearings(self, key: Variable | str) -> Column:
        """A field of the bearings, or an `extra` one as an input reads it."""
        if key not in self._columns:
            column = self.batch.column(key) if isinstance(key, str) else self.batch.source(key)
            self._columns[key] = as_bearing_column(column)
        return self._columns[key]

    def blocks(self, most_steps: int | None = None, cells: int | None = None) -> Iterator["Block"]:
        """Cut the bearings and duty steps into blocks of at most `cells`, and yield each in turn.

        A long duty is cut into equal parts. In a last part of one step, a column that varies over
        the steps would look like one that does not.
        """
        steps = min(self.conditions.steps, most_steps or self.conditions.steps)
        cells = _FEWER_CELLS if self.element_rule else cells or CELLS
        parts = math.ceil(steps / cells)
        edges = [steps * part // parts for part in range(parts + 1)]
        rows_in_block = cells // min(steps, cells)
        for row in range(0, self.batch.size, rows_in_block):
            rows = slice(row, min(row + rows_in_block, self.batch.size))
            for first, end in pairwise(edges):
                block = Block(self, rows, slice(first, end))
                yield block
                block.release()


class Link:
    """A rule at work on a block. It sees a figure with the factors that come before it.

    The value of one that goes `by_parts` is not its trace's, which is at the reference load.
    `own` columns stand in for the block's. `limits` are those of the rule that hold here; a link
    that is there for them alone does not give a figure.
    """

    def __init__(
        self,
        block: "Block",
        rule: Rule,
        own: Mapping[str, Column] | None = None,
        step: str = RESULT,
    ) -> None:
        self.block, self.rule, self.step, self.own = block, rule, step, own or {}
        self.program = program_for(rule, block.chain.batch.type)
        self.limits, self.gives_figure = self.program.limits, rule.kind != "limit"
        sees = ALL_FACTORS
        if rule.scales:
            sees = _ORDER.index(rule.scales)
        elif rule.kind == "rating" or (rule.kind == "load" and place_of(rule) != "static-load"):
            sees = 0
        elif rule.kind == "life":
            sees = BEFORE_LIFE
        self.factors_seen = sees
        self.by_parts = bool(
            block.chain.distributes
            and rule.scales == "life"
            and not own
            and "equivalent_load" in fields_of(rule, block.chain.batch.type)
        )
        source = partial(block.source, own=self.own, factors=sees)
        self.trace = Trace(self.program, source, block.chain.setup.settings.get(rule.id))

    @cached_property
    def value(self) -> Column:
        """The result in its kind's own unit, and NaN where it is not a usable one."""
        if self.by_parts:
            return self.block.factors_by_parts[self.rule]
        value = self._in_own_unit()
        least, most = value.min(), value.max()
        may_be_zero, may_be_endless = self.rule.kind == "load", self.rule.kind == "life"
        if (least > 0 or (may_be_zero and least == 0)) and (may_be_endless or most < math.inf):
            return value
        usable = (value >= 0 if may_be_zero else value > 0) & ((value < math.inf) | may_be_endless)
        return np.where(usable, value, np.nan)[()]

    def _in_own_unit(self) -> Column:
        value, unit = self.trace[self.step], self.program.lines[self.step].variable.unit
        if self.step == STRESS_SAFETY:
            return value
        wanted = measure_of(self.rule).unit
        if self.rule.kind == "life" and counts_oscillations(self.program):
            value = value * self.block.part(self.block.chain.conditions.swing)
            wanted = units.kind_of(unit).unit
        scale = units.factor(unit, wanted)
        return value if scale == 1 else value * scale

    def has_gaps(self) -> bool:
        return bool(np.isnan(self.value.min()))

    @property
    def is_only_shown(self) -> bool:
        """Whether the answer can do without its figure."""
        return place_of(self.rule) in _ONLY_SHOWN and not self.block.chain.conditions.static

    @property
    def in_use_only(self) -> bool:
        """Whether it matters only in the steps that do damage, and not at rest or with no load."""
        rule = self.rule
        of_life = rule.kind in ("rating", "life") or rule.scales in ("rating", "basic-life", "life")
        return of_life or place_of(rule) == "required-viscosity"

    @property
    def limits_count_in(self) -> Mask:
        """The cells in which a broken limit counts. The elements' loads matter at rest, too."""
        in_use_only = self.in_use_only and self.rule is not self.block.chain.element_rule
        return self.block.in_use if in_use_only else ALL_ROWS

    def lacks(self, needs: tuple[str, ...], where: Position) -> tuple[str, ...]:
        """What the user must give for these symbols to have values."""
        missing = self.trace.missing(needs, where, self.rule.id)
        return tuple(dict.fromkeys(n for name in missing for n in self.block.behind(name, where)))


class Block:
    """Some bearings under some steps. `fixed` columns stand in for those of the chain."""

    def __init__(
        self, chain: Chain, rows: slice, steps: slice, fixed: Mapping[str, Column] | None = None
    ) -> None:
        self.chain, self.rows, self.steps, self.fixed = chain, rows, steps, fixed or {}
        self.links: dict[str, Link] = {}
        self.others: dict[str, Link] = {}
        """By support, the links of induced thrust that the axial load rests on."""
        self._plain: dict[str, Column] = {}
        self._scaled: dict[str, Column] = {}
        self._pending: set[str] = set()
        self._beside: list[Block] = []

    def beside(self, chain: Chain, fixed: Mapping[str, Column]) -> "Block":
        """The same cells of another chain, or with other columns fixed."""
        self._beside.append(Block(chain, self.rows, self.steps, fixed))
        return self._beside[-1]

    def release(self) -> None:
        """A block and its links refer to each other, which would keep their columns in memory."""
        self.links.clear()
        for block in self._beside:
            block.release()

    def source(self, variable: Variable, own: Mapping[str, Column], factors: int) -> Column:
        """The column for a rule's input. `own` columns are for that rule alone."""
        field = variable.field
        if field is None:
            return UNKNOWN
        if field.startswith(EXTRA):
            return self.part(self.chain.of_bearings(variable))
        if name := self.chain.conditions.names.get(field):
            with at(field):
                return scalar(variable.read(name))
        column = own[field] if field in own else self.column(field, factors)
        if variable.keeps_sign and field in self.chain.conditions.signs:
            column = column * self.part(self.chain.conditions.signs[field])
        return input_column({field: column}, variable)

    def part(self, column: Column) -> Column:
        if not column.ndim:
            return column
        rows, steps = column.shape
        return column[self.rows if rows > 1 else _ALL, self.steps if steps > 1 else _ALL]

    def link(self, place: str) -> Link | None:
        if place not in self.links and place in self.chain.rules:
            if place == STRESS_ONLY:
                link = Link(self, self.chain.rules[place], step=STRESS_SAFETY)
                link.limits = _limits_at_rest(link.program)
            else:
                link = Link(self, self.chain.rules[place])
            self.links[place] = link
        return self.links.get(place)

    def _bearing_limits(self, load: Link | None) -> Iterator[Link]:
        """A link for the bearing's own limits in each load rule but the one that gives `load`."""
        for rule, limits in self.chain.bearing_limits.items():
            if limits and not (load and load.rule is rule):
                if (key := f"limits of {rule.id}") not in self.links:
                    link = self.links[key] = Link(self, rule)
                    link.limits, link.gives_figure = limits, False
                yield self.links[key]

    def factor_links(self, scales: str) -> list[Link]:
        links = (self.link(place_of(rule)) for rule in self.chain.factors(scales))
        at_rest = scales.endswith("life") and self.chain.conditions.at_rest
        return [] if at_rest else [link for link in links if link]

    def factor(self, scales: str) -> Column | None:
        """All the factors on one figure together, if there are any."""
        values = [link.value for link in self.factor_links(scales)]
        return math.prod(values[1:], start=values[0]) if values else None

    @cached_property
    def factors_by_parts(self) -> dict[Rule, Column]:
        """The factors on the life that go by the load, each worked out at every part's own."""
        parts = DamageParts(self.distribution)
        rules = (link.rule for link in self.factor_links("life") if link.by_parts)
        return {
            r: parts.modify(Link(self, r, {"equivalent_load": parts.loads}).value) for r in rules
        }

    @property
    def element_link(self) -> Link:
        """The link that finds the load on each element, in a chain that has one."""
        link = self.link("life" if self.chain.distributes else STRESS_ONLY)
        assert link
        return link

    @property
    def distribution(self) -> Trace:
        return self.element_link.trace

    @property
    def has_stress_safety(self) -> bool:
        return has_stress_safety(self.chain.element_rule, self.chain.batch.type)

    @cached_property
    def safety_by_rating(self) -> Column:
        with np.errstate(all="ignore"):
            return self.column("static_rating") / self.column("static_load")

    @cached_property
    def safety_by_stress(self) -> Column:
        """A factor on the static rating, as for soft steel, lowers this safety as much."""
        if not self.has_stress_safety:
            return UNKNOWN
        safety, factor = self.distribution[STRESS_SAFETY], self.factor("static-rating")
        return safety if factor is None else safety * factor

    def is_reference_load(self, field: str, factors: int) -> bool:
        """Whether the life rule's reference load stands in for the field."""
        return field == "equivalent_load" and self.chain.distributes and factors > BEFORE_LIFE

    def scaled_by(self, field: str, factors: int) -> str | None:
        """What the factors on a field scale, if they are among the first `factors` applied."""
        scales = _SCALED_BY.get(field, "life")
        return None if scales == "life" or _ORDER.index(scales) >= factors else scales

    def column(self, field: str, factors: int = ALL_FACTORS) -> Column:
        """A field, with its factors if they are among the first `factors` to be applied."""
        if field == "catalogue_load" and not self.chain.distributes:
            field = "equivalent_load"
        if field in self.fixed:
            return self.fixed[field]
        if self.is_reference_load(field, factors):
            trace = self.distribution
            return trace[REFERENCE_LOAD] * units.factor(
                trace.program.variable(REFERENCE_LOAD).unit, "N"
            )
        if self.scaled_by(field, factors):
            return self._once(self._scaled, field, self._with_factors)
        return self._once(self._plain, field, self._unscaled)

    def _once(self, known: dict[str, Column], field: str, work: Callable[[str], Column]) -> Column:
        if field not in known:
            if (key := f"{work.__name__} {field}") in self._pending:
                names = ", ".join(link.rule.id for link in self.links.values())
                raise InputError(
                    f"the {field} is needed to work out itself; check the inputs of {names}"
                )
            self._pending.add(key)
            with np.errstate(all="ignore"):
                known[field] = work(field)
        return known[field]

    def _with_factors(self, field: str) -> Column:
        factor = self.factor(_SCALED_BY[field])
        if field == "dynamic_rating":
            return self.chain.rater.rating(self, scalar(1) if factor is None else factor)
        return self.column(field, 0) if factor is None else self.column(field, 0) * factor

    def _unscaled(self, field: str) -> Column:
        chain = self.chain
        if field == "axial" and chain.axial:
            return chain.axial(self)
        if field == "reliability" and chain.trial.reliability is not None:
            return self.part(chain.trial.reliability)
        if field in _LOADS and field in chain.conditions.given and chain.trial.load is not None:
            return self.part(chain.conditions.given[field]) * self.part(chain.trial.load)
        if field in chain.conditions.given:
            return self.part(chain.conditions.given[field])
        if link := self.link(PLACES.get(field, "")):
            return link.value
        match field:
            case "dynamic_rating":
                return chain.rater.rating(self, None)
            case "catalogue_rating":
                return chain.rater.claimed(self)
            case "static_safety" if self.has_stress_safety:
                least: Column = np.fmin(self.safety_by_rating, self.safety_by_stress)
                return least
            case "static_safety":
                return self.safety_by_rating
            case "load_factor":
                return scalar(1) if (factor := self.factor("load")) is None else factor
            case "exponent":
                return scalar(chain.rater.exponent)
            case "viscosity_ratio":
                return self.column("viscosity") / self.column("required_viscosity")
            case "axial_factor":
                return self._axial_factor()
        if field in DUTY_FIELDS or field in CHAIN_FIELDS or field in PLACES:
            return UNKNOWN
        return self.part(chain.of_bearings(field))

    def _axial_factor(self) -> Column:
        block, link = self.under_thrust, self.usual_load_under_thrust
        load = link.value if link else UNKNOWN
        if np.isnan(load).any():
            load = np.where(np.isnan(load), block.column("equivalent_load", 0), load)[()]
        return load / block.fixed["axial"]

    @property
    def usual_load_under_thrust(self) -> Link | None:
        """Y goes with the contact angle, so a margin in an applied load rule must not raise it."""
        block, defaults = self.under_thrust, self.chain.setup.rules.defaults
        rule = RuleSet(defaults=defaults).for_type(self.chain.batch.type).get(_LOAD)
        if rule and "usual load" not in block.links:
            block.links["usual load"] = Link(block, rule)
        return block.links.get("usual load")

    @cached_property
    def under_thrust(self) -> "Block":
        """The same bearings under a pure thrust, of about the size that they will carry."""
        thrust = np.maximum(self.column("axial"), self.column("radial") / 2) + 1
        return self.beside(self.chain, {**self.fixed, "radial": scalar(0), "axial": thrust})

    def behind(self, field: str, where: Position) -> tuple[str, ...]:
        """What must be given for a field that has no value: itself, or what its rule lacks."""
        if field == "axial_factor":
            return self.under_thrust.behind("equivalent_load", where)
        if field == "catalogue_load" and not self.chain.distributes:
            return self.behind("equivalent_load", where)
        if field in MADE_OF:
            parts = [part for part in MADE_OF[field] if self._unknown(part, where)]
            return tuple(name for part in parts for name in self.behind(part, where))
        if field == "equivalent_load" and self.chain.distributes and _LOAD not in self.links:
            field = "rating_life"
        if field in _SCALED_BY and not math.isnan(value_at(self.column(field, 0), where)):
            links = self.factor_links(_SCALED_BY[field])
            return tuple(n for k in links for n in k.lacks(k.program.lines[RESULT].needs, where))
        if link := self.link(PLACES.get(field, "")):
            return link.lacks(link.program.lines[RESULT].needs, where)
        return (field,)

    def _unknown(self, field: str, where: Position) -> bool:
        return math.isnan(value_at(self.column(field), where))

    @cached_property
    def weight(self) -> Column:
        return self.part(self.chain.conditions.weight)

    @cached_property
    def in_use(self) -> Mask:
        """The cells that do damage: the bearing turns, under a load."""
        marks: tuple[Mask, Mask] = (self.weight > 0, self.column("equivalent_load") != 0)
        if marks[0].all() and marks[1].all():
            return ALL_ROWS
        return marks[0] & marks[1]

    def all_links(self) -> Iterator[Link]:
        """Every rule that has a say in these cells, in the order of the chain."""
        self.column("axial")
        yield from self.others.values()
        if self.chain.distributes:  # only a factor or a method may need the catalogue's load
            self.column("rating_life")
        load = self.links.get(_LOAD) if self.chain.distributes else self.link(_LOAD)
        yield from filter(None, [load, *self._bearing_limits(load), self.link("static-load")])
        for scales in ("load", "static-rating"):
            yield from self.factor_links(scales)
        yield from filter(None, [self.chain.rater.link(self)])
        yield from self.factor_links("rating")
        yield from filter(None, [self.link("life"), self.link(STRESS_ONLY)])
        yield from self.factor_links("basic-life")
        for place in ("viscosity", "required-viscosity", "contamination"):
            yield from filter(None, [self.link(place)])
        yield from self.factor_links("life")
        limits = (place for place, rule in self.chain.rules.items() if rule.kind == "limit")
        yield from filter(None, map(self.link, limits))


def _limits_at_rest(program: Program) -> tuple[CompiledLimit, ...]:
    """The limits of a life rule that have nothing to do with fatigue or speed."""
    of_running = {*OF_FATIGUE, "speed", "viscosity"}
    return tuple(
        limit
        for limit in program.limits
        if of_running.isdisjoint(variable.field for variable in program.inputs_of(limit.needs))
    )
