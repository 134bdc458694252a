"""Damage summed over the steps, and the other figures that a bearing has one of."""

from collections.abc import Collection, Hashable, Iterable, Iterator
from functools import cached_property

import numpy as np

from bearingrate._kernel.engine.column import ALL_ROWS, Column, Mask, scalar
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.trace import UNKNOWN
from bearingrate._kernel.model.life_law import life_ratio, load_ratio
from bearingrate._kernel.rules.named_steps import (
    AXIAL_FACTOR,
    LIFE_FACTOR,
    LIMITING_RATIO,
    RADIAL_FACTOR,
    SPEED_FACTOR,
)
from bearingrate._kernel.rules.program import CompiledLimit

from .account import Account
from .chain import Block, Chain, Link
from .life_law import LifeLaw

# The steps that a result shows if a rule has them: those of the load rule, and of the life rule.
_OF_LOAD = {"e": LIMITING_RATIO, "x": RADIAL_FACTOR, "y": AXIAL_FACTOR}
_OF_LIFE = {"speed_factor": SPEED_FACTOR, "life_factor": LIFE_FACTOR}
_STARTS: dict[np.ufunc, float] = {
    np.add: 0.0,
    np.maximum: -np.inf,
    np.minimum: np.inf,
    np.fmax: np.nan,
    np.fmin: np.nan,
}


def verdicts(
    block: Block, link: Link, errors_only: bool = False
) -> Iterator[tuple[CompiledLimit, Mask, Mask]]:
    """Each limit that is not plainly met, with the cells that are outside it and unchecked."""
    for limit in link.limits:
        if errors_only and limit.limit.severity != "error":
            continue
        inside, outside = link.trace.verdict(limit)
        if not inside.all():
            yield (
                limit,
                outside & link.limits_count_in,
                ~(inside | outside) & (block.in_use if link.in_use_only else ALL_ROWS),
            )


class Totals:
    """Columns by bearing, in N and revolutions, in which NaN is no value.

    They are those that rank bearings, or with `full` all that a result shows. By the id of each
    limit of severity `error`, `broken` marks the bearings that are not known to be inside it.
    """

    def __init__(self, chain: Chain, full: bool) -> None:
        self.chain, self.full = chain, full
        self.sums: dict[Hashable, Column] = {}
        self.broken: dict[str, Mask] = {}
        self.add_flags(chain.flags)

    def add_flags(self, flags: Iterable[tuple[Mask, Flag]]) -> None:
        """Count those flags of whole bearings that are errors."""
        for rows, flag in flags:
            if flag.severity == "error":
                self._break(flag.rule, slice(None), rows)

    @cached_property
    def law(self) -> LifeLaw:
        return LifeLaw(self.chain)

    def _break(self, name: str, rows: slice, marks: Mask | np.bool_) -> None:
        self.broken.setdefault(name, np.zeros(self.chain.batch.size, dtype=bool))[rows] |= marks

    def _fold(self, name: Hashable, block: Block, values: Column | Mask, how: np.ufunc) -> None:
        if name not in self.sums:
            self.sums[name] = np.full(self.chain.batch.size, _STARTS[how])
        total = np.asarray(self.sums[name])
        across = how.reduce(values, axis=1) if values.ndim else values
        total[block.rows] = how(total[block.rows], across)

    def add(self, block: Block) -> None:
        with np.errstate(all="ignore"):
            damage = self._add_damage(block)
            self._add_limits(block)
            if self.full:
                self._add_loads(block)
                self._add_factors(block, damage)

    def _add_damage(self, block: Block) -> Column:
        damage = _in_use(block, block.weight / block.column("rating_life"))
        factor = block.factor("life")
        modified = damage if factor is None else _in_use(block, damage / factor)
        self._fold("damage", block, damage, np.add)
        self._fold("modified damage", block, modified, np.add)
        self._fold("peak", block, _running_load(block), np.maximum)
        if (on_static := block.factor("static-rating")) is not None:
            self._fold("static factors", block, on_static, np.minimum)
        self._fold("static_safety", block, block.column("static_safety"), np.minimum)
        if block.has_stress_safety:
            # In a running bearing, a step at rest with no equilibrium breaks a limit instead.
            least = np.minimum if self.chain.conditions.static else np.fmin
            self._fold("stress_safety", block, block.safety_by_stress, least)
        return damage

    def _add_limits(self, block: Block) -> None:
        for link in block.all_links():
            for limit, outside, unknown in verdicts(block, link, errors_only=not self.full):
                if limit.limit.severity == "error":
                    fails = outside if limit.limit.optional else outside | unknown
                    name = link.program.shown(limit).id
                    self._break(name, block.rows, fails.any(axis=1) if fails.ndim else fails)
                if self.full:
                    self._fold((limit, "outside"), block, outside, np.add)
                    self._fold((limit, "unknown"), block, unknown, np.add)

    def _add_loads(self, block: Block) -> None:
        for field in ("radial", "axial", "moment", "static_load", "viscosity"):
            self._fold(field, block, block.column(field), np.maximum)
        needed = np.where(block.in_use, block.column("required_viscosity"), np.nan)[()]
        self._fold("required_viscosity", block, needed, np.fmax)
        link = None if self.chain.distributes else block.link("equivalent-load")
        if self.chain.conditions.steps > 1:
            return
        for name, step in _OF_LOAD.items():
            value = _shown(link, step)
            if name == "e":  # it says nothing of a bearing under no thrust
                value = np.where(block.column("axial") > 0, value, np.nan)
            self._fold(name, block, value, np.maximum)

    def _add_factors(self, block: Block, damage: Column) -> None:
        """A figure that varies over the steps is given as the steady one of the same effect."""
        power = self.law.exponent
        share = block.weight * life_ratio(_running_load(block), power)
        self._fold("load", block, share, np.add)
        rating, factor = block.column("dynamic_rating"), block.factor("rating")
        for name, column in {"rating": rating, "plain": rating / _or_one(factor)}.items():
            self._fold(name, block, _in_use(block, share / life_ratio(column, power)), np.add)
            self._fold((name, "most"), block, column, np.fmax)
        for link in block.factor_links("static-rating"):
            self._fold((link.rule, "least"), block, link.value, np.minimum)
        for scales, effect in self._effects.items():
            for link in block.factor_links(scales):
                without = _in_use(block, damage * life_ratio(link.value, effect))
                self._fold(link.rule, block, without, np.add)
                self._fold((link.rule, "least"), block, link.value, np.minimum)

    @property
    def _effects(self) -> dict[str, float]:
        """The power of a factor that the damage of a step is multiplied by, in the mean."""
        power = self.law.exponent
        return {"load": -power, "rating": power, "basic-life": 1, "life": -1}

    @property
    def failed(self) -> Mask:
        """The bearings that have no basic life; or, in a static check, no static safety."""
        failed: Mask = np.isnan(self.sums["damage"] + self.sums["peak"])
        if self.chain.conditions.static:
            failed = np.isnan(self.sums["static_safety"])
        for rows, _ in self.chain.refusals:
            failed = failed | rows
        return failed

    @property
    def incomplete(self) -> Mask:
        """The bearings that lack any result which a rule at work should give them."""
        incomplete = self.failed
        is_static = self.chain.conditions.static
        for name in ("static factors", "stress_safety" if is_static else "modified damage"):
            incomplete = incomplete | np.isnan(self.sums.get(name, scalar(0)))
        return incomplete

    def life(self, modified: bool = False) -> Column:
        """In revolutions at L10, and infinite where nothing does damage."""
        with np.errstate(all="ignore"):
            return 1 / self.sums["modified damage" if modified else "damage"]

    def figures(self) -> dict[Hashable, Column]:
        """The figures by the names that a result gives them, and each factor's by its rule."""
        sums, power = self.sums, self.law.exponent
        figures: dict[Hashable, Column] = {n: c for n, c in sums.items() if isinstance(n, str)}
        with np.errstate(all="ignore"):
            steady = self.chain.conditions.steps == 1
            figures["equivalent_load"] = sums["peak"] if steady else load_ratio(sums["load"], power)
            for name in ("rating", "plain"):
                mean = load_ratio(sums["load"] / sums[name], power)
                figures[name] = np.where(steady | ~np.isfinite(mean), sums[name, "most"], mean)
            for rule in self.chain.rules.values():
                if (rule, "least") in sums:
                    figures[rule] = sums[rule, "least"]
                if rule in sums and not steady:
                    effect = self._effects[str(rule.scales)]
                    figures[rule] = load_ratio(sums[rule] / sums["damage"], effect)
        return figures | self._at_the_means(figures)

    def _at_the_means(self, figures: dict[Hashable, Column]) -> dict[Hashable, Column]:
        speed, size = self.chain.conditions.speed, self.chain.batch.size
        means = {
            "equivalent_load": np.reshape(figures["equivalent_load"], (size, 1)),
            "dynamic_rating": np.reshape(figures["rating"], (size, 1)),
            "speed": scalar(speed or np.nan),
        }
        link = Block(self.chain, slice(0, size), slice(0, 1), means).link("life")
        return {
            name: np.broadcast_to(_shown(link, step), (size, 1))[:, 0]
            for name, step in _OF_LIFE.items()
        }


def totals_of(chain: Chain, rejecting: Collection[str] = ()) -> Totals:
    """The figures that rank bearings. It is an error to leave out one of the `rejecting` loads."""
    totals, account = Totals(chain, full=False), Account(chain, loads=rejecting)
    for block in chain.blocks():
        totals.add(block)
        account.add(block)
    totals.add_flags(account.flags())
    return totals


def modified_life(chain: Chain) -> Column:
    """The revolutions with every factor but a1, and NaN where there is no life."""
    with np.errstate(all="ignore"):
        totals = totals_of(chain)
    return np.where(totals.failed, np.nan, totals.life(modified=True))


def _in_use(block: Block, values: Column) -> Column:
    in_use = block.in_use
    return values if not in_use.ndim and in_use else np.where(in_use, values, 0)[()]


def _running_load(block: Block) -> Column:
    """A step at rest need have no reference load, as its limits say."""
    load = block.column("equivalent_load")
    return (
        _in_use(block, load)
        if block.chain.distributes and block.chain.conditions.steps > 1
        else load
    )


def _or_one(factor: Column | None) -> Column:
    return scalar(1) if factor is None else factor


def _shown(link: Link | None, step: str) -> Column:
    if link is None or link.rule.confidential or step not in link.program.lines:
        return UNKNOWN
    return link.trace[step]
