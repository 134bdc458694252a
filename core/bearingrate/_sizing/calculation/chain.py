"""Evaluate the rules that lead from a bearing's loads to its life.

    bearings x duty steps -> a set as one bearing -> load -> factors -> life

`prepared` builds a `Chain`. Then `totals`, `wording` and `account` read its blocks.

- A chain is the rules that apply to one batch (some bearings of one type) under one duty.
- A cell is one bearing in one duty step.
- A column is an array with a row for each bearing, and across it a value for each duty step. In a
  direction in which it does not change, it has only one value. NaN means unknown.
- A block is a rectangle of cells. The work goes block by block, so that memory stays small.
- A link is one rule evaluated on one block. It is evaluated when a later link first needs it. Its
  trace holds the value of each step of its formula.
- A place is the job that a rule does in the chain, such as "equivalent-load" or "life". Each place
  has one rule at most.
- A figure is a number that the chain works out, such as a load, a rating or a life.
- A factor is a rule that multiplies a figure. Its `scales` says which figure.
- An opposed pair is two bearings on a shaft, of which each takes the thrust in one direction.
- `Block.steps` are duty steps. `Link.step` is a step of a formula.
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
    FATIGUE_FIELDS,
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
_FEWER_CELLS = 512  # in a block, if each cell has a value for each of its rolling elements
_ALL = slice(None)
_LOAD = "equivalent-load"  # the place of the load rule
# The groups of factors, each named for the figure that it scales, in the order of their use.
_FACTOR_ORDER = list(SCALES)
_SCALED_BY = {field: scales for scales, field in SCALES.items()}
# Values for the argument `factor_groups`, which says how many of those groups are applied.
BEFORE_LIFE = _FACTOR_ORDER.index("basic-life")
ALL_FACTORS = len(_FACTOR_ORDER)
# The fields that are worked out from others in plain arithmetic, with no rule.
MADE_OF = {
    "viscosity_ratio": ("viscosity", "required_viscosity"),
    "static_safety": ("static_rating", "static_load"),
}
_LOAD_FIELDS = ("radial", "axial", "moment", "signed_moment")
# The places whose figures are shown with a life, but are not needed for it.
_ONLY_SHOWN = ("static-load", "required-viscosity")


class Rater(Protocol):
    """The source of the rating that a life starts from.

    Ratings are in N, for a million revolutions at L10. `raters` has the classes that follow this
    protocol.
    """

    # The load-life exponent that the rating is for, as a float and as an exact fraction.
    exponent: float
    power: Fraction
    # "catalogue", or the id of a method.
    name: str

    def catalogue_rating(self, block: "Block") -> Column:
        """Return the maker's own rating in each cell, whatever the source of the life's rating."""

    def is_converted(self) -> Mask:
        """Return the bearings whose rating was converted from another life basis."""

    def refusals(self) -> Iterator[tuple[Mask, str]]:
        """Yield the bearings that can have no rating, with the reason."""

    def assumptions(self, row: int) -> Iterator[str]:
        """Yield what was assumed for one bearing's rating."""

    def exponent_assumptions(self) -> Iterator[str]:
        """Yield what was assumed about the load-life exponent."""

    def flags(self) -> Iterator[tuple[Mask, Flag]]:
        """Yield the flags on the ratings, each with the bearings that have it."""

    def conversion(self, row: int) -> Conversion:
        """Return how one bearing's rating is converted to ISO's basis."""

    def link(self, block: "Block") -> "Link | None":
        """Return the link that evaluates a method on the block, or None if there is no method."""

    def rating(self, block: "Block", factor: Column | None) -> Column:
        """Return the rating in each cell of a block.

        With a `factor`, even 1, it is the rating that the life is worked out from, and follows a
        method's own life law. With None it is the plain rating, which other rules read.
        """


class Chain:
    """The rules that apply to one batch of bearings under one duty. `blocks` evaluates them."""

    def __init__(
        self,
        batch: Batch,
        conditions: DutyColumns,
        setup: Setup,
        rater: Rater,
        multipliers: Multipliers,
    ) -> None:
        self.batch, self.conditions, self.setup, self.rater = batch, conditions, setup, rater
        self.multipliers = Multipliers(
            *(None if column is None else as_bearing_column(column) for column in multipliers)
        )
        # `Shaft` sets these two for an opposed pair: the function that gives the axial load, and
        # the bearing type whose law shares a preload.
        self.axial: Callable[[Block], Column] | None = None
        self.preloaded_as = batch.type
        # The bearings that can have no life, with the reasons.
        self.refusals: list[tuple[Mask, str]] = list(rater.refusals())
        # Flags that belong to whole bearings, and not to a duty step.
        self.flags: list[tuple[Mask, Flag]] = list(rater.flags())
        # Assumptions that hold for every bearing.
        self.assumptions: list[str] = []
        self.rules = rules_at_work(setup.rules, conditions, batch.type)
        self._columns: dict[Variable | str, Column] = {}
        # Whether the life comes from the load on each rolling element. A static check has no
        # life, so there this is False, even if there is an `element_rule`.
        self.has_element_loads = has_element_loads(self.rules.get("life"), batch.type)
        # The rule that finds the load on each rolling element, if there is one.
        self.element_rule = self.rules.get("life" if self.has_element_loads else STRESS_ONLY)

    def with_fields(self, **columns: Column) -> "Chain":
        """Return a copy of the chain in which these columns replace the fields of their names."""
        other = copy(self)
        other.conditions = self.conditions._replace(given={**self.conditions.given, **columns})
        return other

    def reads(self, *fields: str) -> bool:
        """Return whether any rule that gives a figure has one of these fields as an input."""
        return any_reads(self.rules.values(), self.batch.type, *fields)

    def life_reads(self, field: str) -> bool:
        """Return whether the life rule has this field as an input."""
        rule = self.element_rule or self.rules.get("life")
        return rule is not None and field in fields_of(rule, self.batch.type)

    @cached_property
    def bearing_limits(self) -> dict[Rule, tuple[CompiledLimit, ...]]:
        """The limits on what the bearing can carry, by the load rule that declares them.

        The built-in rule's limits still hold when the user applies another load rule, unless that
        rule has a limit of the same id. In a static check, the static rule's limit "static-ID"
        replaces the limit "ID".
        """
        running, bearing_type = self.conditions._replace(static=False), self.batch.type
        static_rule = self.rules.get("static-load") if self.conditions.static else None
        static_limits = program_for(static_rule, bearing_type).limits if static_rule else ()
        static_ids = {compiled.limit.id for compiled in static_limits}
        taken_ids: set[str] = set()
        by_rule: dict[Rule, tuple[CompiledLimit, ...]] = {}
        for rules in (self.setup.rules, RuleSet(defaults=self.setup.rules.defaults)):
            rule = rules_at_work(rules, running, bearing_type).get(_LOAD)
            if rule and rule not in by_rule:
                limits = program_for(rule, bearing_type).limits
                by_rule[rule] = tuple(
                    compiled
                    for compiled in limits
                    if compiled.limit.of_bearing and compiled.limit.id not in taken_ids
                    if f"static-{compiled.limit.id}" not in static_ids
                )
                taken_ids.update(compiled.limit.id for compiled in limits)
        return by_rule

    def factors(self, scales: str) -> list[Rule]:
        """Return the factor rules that multiply one figure, such as "load" or "life"."""
        return [rule for rule in self.rules.values() if rule.scales == scales]

    def bearing_column(self, key: Variable | str) -> Column:
        """Return a field of the bearings by its name, or an `extra` field as an input reads it."""
        if key not in self._columns:
            column = self.batch.column(key) if isinstance(key, str) else self.batch.source(key)
            self._columns[key] = as_bearing_column(column)
        return self._columns[key]

    def blocks(self, cells: int | None = None) -> Iterator["Block"]:
        """Cut the bearings and duty steps into blocks, and yield each in turn.

        A block has at most `cells` cells; but `cells` is ignored if a rule finds the load on each
        element. Each block is released when the next is asked for.

        A long duty is cut into equal parts. Otherwise the last part could have only one step, and
        there a column that varies over the steps would look like one that does not.
        """
        steps = self.conditions.steps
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
    """One rule, evaluated on one block.

    `_factor_groups_seen` says which factors the rule's inputs include. `overrides` are
    columns that replace the block's for this rule alone. `step` is the step of the formula that
    is the link's value.
    """

    def __init__(
        self,
        block: "Block",
        rule: Rule,
        overrides: Mapping[str, Column] | None = None,
        step: str = RESULT,
    ) -> None:
        self.block, self.rule, self.step, self.overrides = block, rule, step, overrides or {}
        self.program = program_for(rule, block.chain.batch.type)
        # Those of the rule's limits that hold here. The block may replace them with fewer.
        self.limits = self.program.limits
        # False for a link that is there only to check limits.
        self.gives_figure = rule.kind != "limit"
        self.factors_seen = _factor_groups_seen(rule)
        # Whether this factor is worked out for each row or lamina (a slice of a roller) at its
        # own load. If so, `value` differs from the trace's, which is at the reference load.
        self.by_parts = bool(
            block.chain.has_element_loads
            and rule.scales == "life"
            and not overrides
            and "equivalent_load" in fields_of(rule, block.chain.batch.type)
        )
        source = partial(block.source, overrides=self.overrides, factor_groups=self.factors_seen)
        self.trace = Trace(self.program, source, block.chain.setup.settings.get(rule.id))

    @cached_property
    def value(self) -> Column:
        """The result in the standard unit of its kind, or NaN where it is not usable.

        A usable result is positive and finite. A load may also be zero, and a life infinite.
        """
        if self.by_parts:
            return self.block.factors_by_parts[self.rule]
        value = self._in_standard_unit()
        may_be_zero = self.rule.kind == "load"
        may_be_infinite = self.rule.kind == "life"
        least, greatest = value.min(), value.max()
        if (least > 0 or (may_be_zero and least == 0)) and (may_be_infinite or greatest < math.inf):
            return value
        high_enough = value >= 0 if may_be_zero else value > 0
        low_enough = (value < math.inf) | may_be_infinite
        return np.where(high_enough & low_enough, value, np.nan)[()]

    def _in_standard_unit(self) -> Column:
        """Return the result converted from the rule's unit. Oscillations become revolutions."""
        value, unit = self.trace[self.step], self.program.lines[self.step].variable.unit
        if self.step == STRESS_SAFETY:
            return value
        wanted = measure_of(self.rule).unit
        if self.rule.kind == "life" and counts_oscillations(self.program):
            value = value * self.block.cut(self.block.chain.conditions.swing)
            wanted = units.kind_of(unit).unit
        scale = units.factor(unit, wanted)
        return value if scale == 1 else value * scale

    def has_gaps(self) -> bool:
        """Return whether some cell has no usable value."""
        return bool(np.isnan(self.value.min()))

    @property
    def is_only_shown(self) -> bool:
        """Whether its figure is only shown to the user, and the main answer does not need it."""
        return place_of(self.rule) in _ONLY_SHOWN and not self.block.chain.conditions.static

    @property
    def in_use_only(self) -> bool:
        """Whether it matters only in the steps that do damage, and not at rest or with no load."""
        rule = self.rule
        return (
            rule.kind in ("rating", "life")
            or rule.scales in ("rating", "basic-life", "life")
            or place_of(rule) == "required-viscosity"
        )

    @property
    def limits_count_in(self) -> Mask:
        """The cells in which a broken limit counts. The elements' loads matter at rest, too."""
        in_use_only = self.in_use_only and self.rule is not self.block.chain.element_rule
        return self.block.in_use if in_use_only else ALL_ROWS

    def missing_inputs(self, needs: tuple[str, ...], where: Position) -> tuple[str, ...]:
        """Return what the user must give for the symbols in `needs` to have values in a cell."""
        names: list[str] = []
        for field in self.trace.missing(needs, where, self.rule.id):
            names += self.block.missing_inputs(field, where)
        return tuple(dict.fromkeys(names))


def _factor_groups_seen(rule: Rule) -> int:
    """Return how many groups of factors are applied to the inputs of a rule.

    A factor sees the groups before its own. A rating method or a load rule sees none, and the life
    rule sees those on the loads and ratings. The rules for the static load and the viscosity, and
    the limits, see all.
    """
    if rule.scales:
        return _FACTOR_ORDER.index(rule.scales)
    if rule.kind == "rating" or (rule.kind == "load" and place_of(rule) != "static-load"):
        return 0
    return BEFORE_LIFE if rule.kind == "life" else ALL_FACTORS


class Block:
    """Some bearings of a chain in some duty steps. It works out each field when first asked.

    `fixed` columns replace the fields of their names.
    """

    def __init__(
        self, chain: Chain, rows: slice, steps: slice, fixed: Mapping[str, Column] | None = None
    ) -> None:
        self.chain, self.rows, self.steps, self.fixed = chain, rows, steps, fixed or {}
        # The links that have been made so far, mostly by their places.
        self.links: dict[str, Link] = {}
        # In an opposed pair, the link that gives each support's induced thrust. It is filled
        # when the axial load is worked out.
        self.thrust_links: dict[str, Link] = {}
        # The fields that have been worked out, without and with their factors.
        self._plain: dict[str, Column] = {}
        self._scaled: dict[str, Column] = {}
        # The work that has been started, to detect a field that depends on itself.
        self._pending: set[str] = set()
        self._derived_blocks: list[Block] = []

    def with_columns(self, chain: Chain, fixed: Mapping[str, Column]) -> "Block":
        """Return a block of the same cells in `chain`, with other columns fixed."""
        self._derived_blocks.append(Block(chain, self.rows, self.steps, fixed))
        return self._derived_blocks[-1]

    def release(self) -> None:
        """Drop the links, so that their memory is freed at once.

        A block and its links refer to each other, which would keep their columns in memory.
        """
        self.links.clear()
        for block in self._derived_blocks:
            block.release()

    def source(
        self, variable: Variable, overrides: Mapping[str, Column], factor_groups: int
    ) -> Column:
        """Return the column for one input of a rule. `overrides` are for that rule alone."""
        field = variable.field
        if field is None:
            return UNKNOWN
        if field.startswith(EXTRA):
            return self.cut(self.chain.bearing_column(variable))
        if name := self.chain.conditions.names.get(field):
            with at(field):
                return scalar(variable.read(name))
        column = overrides[field] if field in overrides else self.column(field, factor_groups)
        if variable.keeps_sign and field in self.chain.conditions.signs:
            column = column * self.cut(self.chain.conditions.signs[field])
        return input_column({field: column}, variable)

    def cut(self, column: Column) -> Column:
        """Return the part of a whole chain's column that is in this block."""
        if not column.ndim:
            return column
        rows, steps = column.shape
        return column[self.rows if rows > 1 else _ALL, self.steps if steps > 1 else _ALL]

    def link(self, place: str) -> Link | None:
        """Return the link of the rule in a place, or None if the chain has no rule there."""
        if place not in self.links and place in self.chain.rules:
            if place == STRESS_ONLY:
                link = Link(self, self.chain.rules[place], step=STRESS_SAFETY)
                link.limits = _limits_at_rest(link.program)
            else:
                link = Link(self, self.chain.rules[place])
            self.links[place] = link
        return self.links.get(place)

    def _bearing_limits(self, load: Link | None) -> Iterator[Link]:
        """Yield links that only check what the bearing can carry.

        There is one for each load rule with such limits, except the rule of the link `load`.
        """
        for rule, limits in self.chain.bearing_limits.items():
            if not limits or (load and load.rule is rule):
                continue
            key = f"limits of {rule.id}"
            if key not in self.links:
                link = self.links[key] = Link(self, rule)
                link.limits, link.gives_figure = limits, False
            yield self.links[key]

    def factor_links(self, scales: str) -> list[Link]:
        """Return the links of the factors on one figure. At rest, a life has no factors.

        `scales` names the figure, such as "load", "rating", "basic-life" or "life".
        """
        links = (self.link(place_of(rule)) for rule in self.chain.factors(scales))
        at_rest = scales.endswith("life") and self.chain.conditions.at_rest
        return [] if at_rest else [link for link in links if link]

    def factor(self, scales: str) -> Column | None:
        """Return the product of all the factors on one figure, or None if it has none."""
        values = [link.value for link in self.factor_links(scales)]
        return math.prod(values[1:], start=values[0]) if values else None

    @cached_property
    def factors_by_parts(self) -> dict[Rule, Column]:
        """The factors on the life that depend on the load, by their rules.

        Each is worked out for every row or lamina at that part's own load. They apply in turn, so
        each value is the further gain in the whole bearing's life after the factors before it.
        """
        parts = DamageParts(self.distribution)
        factors = {}
        for link in self.factor_links("life"):
            if link.by_parts:
                at_part_loads = Link(self, link.rule, {"equivalent_load": parts.loads})
                factors[link.rule] = parts.modify(at_part_loads.value)
        return factors

    @property
    def element_link(self) -> Link:
        """The link that finds the load on each element, in a chain that has one."""
        link = self.link("life" if self.chain.has_element_loads else STRESS_ONLY)
        assert link
        return link

    @property
    def distribution(self) -> Trace:
        """The trace of the rule that finds the load on each element."""
        return self.element_link.trace

    @property
    def has_stress_safety(self) -> bool:
        """Whether a rule gives a static safety from the greatest contact stress."""
        return has_stress_safety(self.chain.element_rule, self.chain.batch.type)

    @cached_property
    def safety_by_rating(self) -> Column:
        """The static safety C0 / P0."""
        with np.errstate(all="ignore"):
            return self.column("static_rating") / self.column("static_load")

    @cached_property
    def safety_by_stress(self) -> Column:
        """The static safety from the greatest contact stress, or NaN if no rule gives it.

        A factor on the static rating, as for soft steel, lowers this safety just as much.
        """
        if not self.has_stress_safety:
            return UNKNOWN
        safety, factor = self.distribution[STRESS_SAFETY], self.factor("static-rating")
        return safety if factor is None else safety * factor

    def is_reference_load(self, field: str, factor_groups: int) -> bool:
        """Return whether the life rule's reference load replaces the field.

        That is the equivalent load which follows from the loads on the elements. The life rule
        and the factors on the basic life cannot read it. Only the rules after those can.
        """
        return (
            field == "equivalent_load"
            and self.chain.has_element_loads
            and factor_groups > BEFORE_LIFE
        )

    def scaled_by(self, field: str, factor_groups: int) -> str | None:
        """Return the group of factors on a field, if it is among the first `factor_groups`.

        Return None if the field has no factors. The group "life" is never returned: its factors
        give the modified life, which is not a field.
        """
        scales = _SCALED_BY.get(field, "life")
        return None if scales == "life" or _FACTOR_ORDER.index(scales) >= factor_groups else scales

    def column(self, field: str, factor_groups: int = ALL_FACTORS) -> Column:
        """Return the values of a field in this block.

        The factors on the field are included if they are among the first `factor_groups`. So 0
        gives the field with no factors.

        The field `catalogue_load` is the equivalent load by the load rule. Unlike
        `equivalent_load`, it is never replaced by the life rule's reference load.
        """
        if field == "catalogue_load" and not self.chain.has_element_loads:
            field = "equivalent_load"
        if field in self.fixed:
            return self.fixed[field]
        if self.is_reference_load(field, factor_groups):
            trace = self.distribution
            return trace[REFERENCE_LOAD] * units.factor(
                trace.program.variable(REFERENCE_LOAD).unit, "N"
            )
        if self.scaled_by(field, factor_groups):
            return self._once(self._scaled, field, self._with_factors)
        return self._once(self._plain, field, self._unscaled)

    def _once(self, cache: dict[str, Column], field: str, work: Callable[[str], Column]) -> Column:
        """Return `work(field)`, and cache it. Raise InputError if the field depends on itself."""
        if field not in cache:
            if (key := f"{work.__name__} {field}") in self._pending:
                names = ", ".join(link.rule.id for link in self.links.values())
                raise InputError(
                    f"the {field} is needed to work out itself; check the inputs of {names}"
                )
            self._pending.add(key)
            with np.errstate(all="ignore"):
                cache[field] = work(field)
        return cache[field]

    def _with_factors(self, field: str) -> Column:
        """Work out a field, multiplied by the factors on it."""
        factor = self.factor(_SCALED_BY[field])
        if field == "dynamic_rating":
            # 1 and not None, so that a method's own life law is followed.
            return self.chain.rater.rating(self, scalar(1) if factor is None else factor)
        return self.column(field, 0) if factor is None else self.column(field, 0) * factor

    def _unscaled(self, field: str) -> Column:
        """Work out a field without its factors.

        It comes from the first of these that has it: the duty, a rule, plain arithmetic on other
        fields, and the bearings.
        """
        chain = self.chain
        if field == "axial" and chain.axial:
            return chain.axial(self)
        if field == "reliability" and chain.multipliers.reliability is not None:
            return self.cut(chain.multipliers.reliability)
        if (
            field in _LOAD_FIELDS
            and field in chain.conditions.given
            and chain.multipliers.load is not None
        ):
            return self.cut(chain.conditions.given[field]) * self.cut(chain.multipliers.load)
        if field in chain.conditions.given:
            return self.cut(chain.conditions.given[field])
        if link := self.link(PLACES.get(field, "")):
            return link.value
        match field:
            case "dynamic_rating":
                return chain.rater.rating(self, None)
            case "catalogue_rating":
                return chain.rater.catalogue_rating(self)
            case "static_safety" if self.has_stress_safety:
                least: Column = np.fmin(self.safety_by_rating, self.safety_by_stress)
                return least
            case "static_safety":
                return self.safety_by_rating
            case "load_factor":
                factor = self.factor("load")
                return scalar(1) if factor is None else factor
            case "exponent":
                return scalar(chain.rater.exponent)
            case "viscosity_ratio":
                return self.column("viscosity") / self.column("required_viscosity")
            case "axial_factor":
                return self._axial_factor()
        if field in DUTY_FIELDS or field in CHAIN_FIELDS or field in PLACES:
            return UNKNOWN
        return self.cut(chain.bearing_column(field))

    def _axial_factor(self) -> Column:
        """Return Y: the equivalent load under a pure thrust, divided by that thrust."""
        block, link = self.under_thrust, self.usual_load_under_thrust
        load = link.value if link else UNKNOWN
        if np.isnan(load).any():
            load = np.where(np.isnan(load), block.column("equivalent_load", 0), load)[()]
        return load / block.fixed["axial"]

    @property
    def usual_load_under_thrust(self) -> Link | None:
        """The link of the built-in load rule under a pure thrust, if there is such a rule.

        Y depends on the contact angle, so a margin in the user's load rule must not raise it.
        """
        block, defaults = self.under_thrust, self.chain.setup.rules.defaults
        rule = RuleSet(defaults=defaults).for_type(self.chain.batch.type).get(_LOAD)
        if rule and "usual load" not in block.links:
            block.links["usual load"] = Link(block, rule)
        return block.links.get("usual load")

    @cached_property
    def under_thrust(self) -> "Block":
        """A block of the same bearings under a pure thrust, of about the size of their loads."""
        # Adding 1 N keeps the thrust above zero, as `_axial_factor` divides by it.
        thrust = np.maximum(self.column("axial"), self.column("radial") / 2) + 1
        return self.with_columns(self.chain, {**self.fixed, "radial": scalar(0), "axial": thrust})

    def missing_inputs(self, field: str, where: Position) -> tuple[str, ...]:
        """Return what the user must give for a field that has no value in a cell.

        That is the field itself or, if the field is worked out, the inputs that this lacks.
        """
        if field == "axial_factor":
            return self.under_thrust.missing_inputs("equivalent_load", where)
        if field == "catalogue_load" and not self.chain.has_element_loads:
            return self.missing_inputs("equivalent_load", where)
        if field in MADE_OF:
            parts = [part for part in MADE_OF[field] if self._is_unknown(part, where)]
            return tuple(name for part in parts for name in self.missing_inputs(part, where))
        if field == "equivalent_load" and self.chain.has_element_loads and _LOAD not in self.links:
            field = "rating_life"
        if field in _SCALED_BY and not math.isnan(value_at(self.column(field, 0), where)):
            # The field is known without its factors, so it is a factor that lacks an input.
            names: list[str] = []
            for factor in self.factor_links(_SCALED_BY[field]):
                names += factor.missing_inputs(factor.program.lines[RESULT].needs, where)
            return tuple(names)
        if link := self.link(PLACES.get(field, "")):
            return link.missing_inputs(link.program.lines[RESULT].needs, where)
        return (field,)

    def _is_unknown(self, field: str, where: Position) -> bool:
        return math.isnan(value_at(self.column(field), where))

    @cached_property
    def weight(self) -> Column:
        """Each duty step's share of all the revolutions."""
        return self.cut(self.chain.conditions.weight)

    @cached_property
    def in_use(self) -> Mask:
        """The cells that do damage: those in which the bearing turns under a load."""
        turns: Mask = self.weight > 0
        is_loaded: Mask = self.column("equivalent_load") != 0
        if turns.all() and is_loaded.all():
            return ALL_ROWS
        return turns & is_loaded

    def all_links(self) -> Iterator[Link]:
        """Yield the link of every rule that applies to these cells, in the order of the chain."""
        self.column("axial")  # this fills `thrust_links`
        yield from self.thrust_links.values()
        if self.chain.has_element_loads:
            # The load rule counts only if a factor or a method asks for it on the way to the life.
            self.column("rating_life")
            load = self.links.get(_LOAD)
        else:
            load = self.link(_LOAD)
        yield from filter(None, [load, *self._bearing_limits(load), self.link("static-load")])
        yield from self.factor_links("load")
        yield from self.factor_links("static-rating")
        if rating := self.chain.rater.link(self):
            yield rating
        yield from self.factor_links("rating")
        yield from self._links_in("life", STRESS_ONLY)
        yield from self.factor_links("basic-life")
        yield from self._links_in("viscosity", "required-viscosity", "contamination")
        yield from self.factor_links("life")
        limits = (place for place, rule in self.chain.rules.items() if rule.kind == "limit")
        yield from self._links_in(*limits)

    def _links_in(self, *places: str) -> Iterator[Link]:
        """Yield the links of those places that have a rule."""
        for place in places:
            if link := self.link(place):
                yield link


def _limits_at_rest(program: Program) -> tuple[CompiledLimit, ...]:
    """Return the limits of a life rule that have nothing to do with fatigue or speed."""
    running_fields = {*FATIGUE_FIELDS, "speed", "viscosity"}
    return tuple(
        limit
        for limit in program.limits
        if running_fields.isdisjoint(variable.field for variable in program.inputs_of(limit.needs))
    )
