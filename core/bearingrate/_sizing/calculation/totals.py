"""Sum the damage over the duty steps, and reduce the other figures to one for each bearing.

`Totals` reads the blocks of a chain (see `chain` for these words). `life` makes a `Life` from its
figures, and `ranking` and `goal` use the numbers alone. The damage of a step is its share of the
revolutions divided by the life under its load. The life is one over the sum of the damage.
"""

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
_LOAD_RULE_STEPS = {"e": LIMITING_RATIO, "x": RADIAL_FACTOR, "y": AXIAL_FACTOR}
_LIFE_RULE_STEPS = {"speed_factor": SPEED_FACTOR, "life_factor": LIFE_FACTOR}
# The value that a running total starts from, by the function that combines its parts.
_START_VALUES: dict[np.ufunc, float] = {
    np.add: 0.0,
    np.maximum: -np.inf,
    np.minimum: np.inf,
    np.fmax: np.nan,
    np.fmin: np.nan,
}


def verdicts(
    block: Block, link: Link, errors_only: bool = False
) -> Iterator[tuple[CompiledLimit, Mask, Mask]]:
    """Yield each limit of a link that is not known to be met in every cell.

    With it come the cells that are outside it, and the cells in which it cannot be checked.

    With `errors_only`, the limits whose severity is not `error` are skipped.
    """
    for limit in link.limits:
        if errors_only and limit.limit.severity != "error":
            continue
        inside, outside = link.trace.verdict(limit)
        if not inside.all():
            cells_that_count = block.in_use if link.in_use_only else ALL_ROWS
            unchecked = ~(inside | outside) & cells_that_count
            yield limit, outside & link.limits_count_in, unchecked


class Totals:
    """Running totals with one value for each bearing of a chain. Call `add` with each block.

    They are in N and revolutions, and NaN means no value. Without `full`, only the totals that rank
    bearings are kept. With it, all that a result shows are kept.
    """

    def __init__(self, chain: Chain, full: bool) -> None:
        self.chain, self.full = chain, full
        # Each sum, maximum or minimum, under a name, a factor's rule, or a pair of such keys.
        self.sums: dict[Hashable, Column] = {}
        # By the id of each limit of severity `error`, the bearings that break it. A limit that
        # cannot be checked counts as broken, unless it is optional.
        self.broken: dict[str, Mask] = {}
        self.add_flags(chain.flags)

    def add_flags(self, flags: Iterable[tuple[Mask, Flag]]) -> None:
        """Mark as broken the bearings that have a flag of severity `error`."""
        for rows, flag in flags:
            if flag.severity == "error":
                self._mark_broken(flag.rule, slice(None), rows)

    @cached_property
    def law(self) -> LifeLaw:
        return LifeLaw(self.chain)

    def _mark_broken(self, limit_id: str, rows: slice, marks: Mask | np.bool_) -> None:
        """Record that the marked bearings among `rows` break a limit."""
        self.broken.setdefault(limit_id, np.zeros(self.chain.batch.size, dtype=bool))[rows] |= marks

    def _accumulate(
        self, name: Hashable, block: Block, values: Column | Mask, combine: np.ufunc
    ) -> None:
        """Combine a block's values over its duty steps, and then with the total of this name."""
        if name not in self.sums:
            self.sums[name] = np.full(self.chain.batch.size, _START_VALUES[combine])
        total = np.asarray(self.sums[name])
        over_steps = combine.reduce(values, axis=1) if values.ndim else values
        total[block.rows] = combine(total[block.rows], over_steps)

    def add(self, block: Block) -> None:
        """Add one block to the totals."""
        with np.errstate(all="ignore"):
            damage = self._add_damage(block)
            self._add_limits(block)
            if self.full:
                self._add_loads(block)
                self._add_factors(block, damage)

    def _add_damage(self, block: Block) -> Column:
        """Add the damage, peak load and static safeties. Return each cell's basic damage."""
        damage = _zero_unless_in_use(block, block.weight / block.column("rating_life"))
        factor = block.factor("life")
        modified = damage if factor is None else _zero_unless_in_use(block, damage / factor)
        self._accumulate("damage", block, damage, np.add)
        self._accumulate("modified damage", block, modified, np.add)
        self._accumulate("peak", block, _running_load(block), np.maximum)
        if (on_static := block.factor("static-rating")) is not None:
            self._accumulate("static factors", block, on_static, np.minimum)
        self._accumulate("static_safety", block, block.column("static_safety"), np.minimum)
        if block.has_stress_safety:
            # In a running bearing, a step at rest with no equilibrium breaks a limit instead.
            least = np.minimum if self.chain.conditions.static else np.fmin
            self._accumulate("stress_safety", block, block.safety_by_stress, least)
        return damage

    def _add_limits(self, block: Block) -> None:
        """Mark the bearings that break a limit. With `full`, also count the steps that do."""
        for link in block.all_links():
            for limit, outside, unknown in verdicts(block, link, errors_only=not self.full):
                if limit.limit.severity == "error":
                    fails = outside if limit.limit.optional else outside | unknown
                    limit_id = link.program.public_limit(limit).id
                    self._mark_broken(
                        limit_id, block.rows, fails.any(axis=1) if fails.ndim else fails
                    )
                if self.full:
                    self._accumulate((limit, "outside"), block, outside, np.add)
                    self._accumulate((limit, "unknown"), block, unknown, np.add)

    def _add_loads(self, block: Block) -> None:
        """Keep the greatest loads and viscosities; and e, X and Y if there is only one step."""
        for field in ("radial", "axial", "moment", "static_load", "viscosity"):
            self._accumulate(field, block, block.column(field), np.maximum)
        needed = np.where(block.in_use, block.column("required_viscosity"), np.nan)[()]
        self._accumulate("required_viscosity", block, needed, np.fmax)
        link = None if self.chain.has_element_loads else block.link("equivalent-load")
        if self.chain.conditions.steps > 1:
            return
        for name, step in _LOAD_RULE_STEPS.items():
            value = _step_if_shown(link, step)
            if name == "e":  # it says nothing of a bearing under no thrust
                value = np.where(block.column("axial") > 0, value, np.nan)
            self._accumulate(name, block, value, np.maximum)

    def _add_factors(self, block: Block, damage: Column) -> None:
        """Add the sums from which `figures` finds the mean load, rating and factors.

        The mean of a figure that varies over the steps is the steady value of the same effect.
        "plain" is the rating without its factors.
        """
        power = self.law.exponent
        share = block.weight * life_ratio(_running_load(block), power)
        self._accumulate("load", block, share, np.add)
        rating, factor = block.column("dynamic_rating"), block.factor("rating")
        for name, column in {"rating": rating, "plain": rating / _or_one(factor)}.items():
            self._accumulate(
                name, block, _zero_unless_in_use(block, share / life_ratio(column, power)), np.add
            )
            self._accumulate((name, "most"), block, column, np.fmax)
        for link in block.factor_links("static-rating"):
            self._accumulate((link.rule, "least"), block, link.value, np.minimum)
        for scales, effect in self._effects.items():
            for link in block.factor_links(scales):
                without = _zero_unless_in_use(block, damage * life_ratio(link.value, effect))
                self._accumulate(link.rule, block, without, np.add)
                self._accumulate((link.rule, "least"), block, link.value, np.minimum)

    @property
    def _effects(self) -> dict[str, float]:
        """For each group of factors, the power of a factor that weights the damage in its mean."""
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
        """The bearings that have `failed`, or that lack another result which a selection needs.

        That is the modified life (in a static check, the safety by the stress), or a factor on the
        static rating. In a running bearing, an unknown static rating does not count.
        """
        incomplete = self.failed
        is_static = self.chain.conditions.static
        for name in ("static factors", "stress_safety" if is_static else "modified damage"):
            incomplete = incomplete | np.isnan(self.sums.get(name, scalar(0)))
        return incomplete

    def life(self, modified: bool = False) -> Column:
        """Return each life in revolutions at L10. It is infinite where nothing does damage."""
        with np.errstate(all="ignore"):
            return 1 / self.sums["modified damage" if modified else "damage"]

    def figures(self) -> dict[Hashable, Column]:
        """Return the figures by their names in a result, and each factor's value by its rule."""
        sums, power = self.sums, self.law.exponent
        figures: dict[Hashable, Column] = {
            key: total for key, total in sums.items() if isinstance(key, str)
        }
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
        """Return the life rule's speed and life factors at the mean load, rating and speed."""
        speed, size = self.chain.conditions.speed, self.chain.batch.size
        means = {
            "equivalent_load": np.reshape(figures["equivalent_load"], (size, 1)),
            "dynamic_rating": np.reshape(figures["rating"], (size, 1)),
            "speed": scalar(speed or np.nan),
        }
        link = Block(self.chain, slice(0, size), slice(0, 1), means).link("life")
        return {
            name: np.broadcast_to(_step_if_shown(link, step), (size, 1))[:, 0]
            for name, step in _LIFE_RULE_STEPS.items()
        }


def totals_of(chain: Chain, loads_that_must_count: Collection[str] = ()) -> Totals:
    """Run a chain, and return the totals that rank its bearings.

    A bearing counts as breaking a limit if its main answer leaves out one of
    `loads_that_must_count`, and `account` makes that an error.
    """
    totals, account = Totals(chain, full=False), Account(chain, loads=loads_that_must_count)
    for block in chain.blocks():
        totals.add(block)
        account.add(block)
    totals.add_flags(account.flags())
    return totals


def modified_life(chain: Chain) -> Column:
    """Run a chain, and return each life in revolutions, with every factor but a1; or NaN."""
    with np.errstate(all="ignore"):
        totals = totals_of(chain)
    return np.where(totals.failed, np.nan, totals.life(modified=True))


def _zero_unless_in_use(block: Block, values: Column) -> Column:
    """Return the values, with zero in the cells that do no damage."""
    in_use = block.in_use
    return values if not in_use.ndim and in_use else np.where(in_use, values, 0)[()]


def _running_load(block: Block) -> Column:
    """Return the equivalent load, for the totals.

    A rule that finds each element's load need not give a reference load for a step at rest, as
    its limits say. So in a duty cycle such a step counts as zero.
    """
    load = block.column("equivalent_load")
    if block.chain.has_element_loads and block.chain.conditions.steps > 1:
        return _zero_unless_in_use(block, load)
    return load


def _or_one(factor: Column | None) -> Column:
    return scalar(1) if factor is None else factor


def _step_if_shown(link: Link | None, step: str) -> Column:
    """Return one step of a link's formula, or NaN if it has no such step or is confidential."""
    if link is None or link.rule.confidential or step not in link.program.lines:
        return UNKNOWN
    return link.trace[step]
