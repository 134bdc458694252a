"""Write the flags, the assumptions and the reasons for missing results of each bearing.

`Wording` reads the blocks of a chain (see `chain` for these words), and `life` puts its texts into
each `Life`. A flag says that a limit is broken or cannot be checked. Making texts is slow, so this
is done only for the bearings that are shown.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine import assumptions
from bearingrate._kernel.engine.column import ALL_ROWS, NO_ROWS, Mask
from bearingrate._kernel.engine.flags import (
    Flag,
    display_units,
    distance_outside,
    flag_for,
    furthest_outside,
)
from bearingrate._kernel.engine.numeric import rows_in_any
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.fields import BEARING_FIELDS, DUTY_FIELDS, EXTRA, FIELDS
from bearingrate._kernel.model.input_options import OPTION_FOR_FIELD
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.messages import Message, MessageKind
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.shell import shell_word
from bearingrate._kernel.rules.named_steps import STRESS_SAFETY
from bearingrate._kernel.rules.program import PLACEHOLDER, CompiledLimit
from bearingrate._kernel.rules.rule import Rule, place_of

from .account import LeftOut, as_left_out
from .chain import Block, Chain, Link
from .estimate import INTERNAL_GEOMETRY
from .missing import SideResult, side_result_of
from .totals import verdicts

_ESTIMATE_HINT = (
    "; --estimate-geometry infers these only from three sizes and a rating that suits them"
)


class _Breach(NamedTuple):
    """One limit that one bearing breaks, or that cannot be checked for it."""

    flag: Flag
    # How far the worst step so far is outside the limit: relative, then absolute.
    distance: tuple[float, float] = (-1, -1)
    worst_step: int = 0
    # How many duty steps are outside the limit, or 0 if the verdict is the same in all.
    step_count: int = 0
    # Whether it is an optional limit that could not be checked.
    optional: bool = False
    # Whether the limit matters only to the life.
    of_life: bool = False

    @property
    def flag_with_step(self) -> Flag:
        """The flag, which names the worst duty step if the steps differ."""
        if not self.step_count:
            return self.flag
        where = _in_duty_step(self.worst_step)
        if self.step_count > 1:
            where += f", the worst of {self.step_count:,} such steps"
        return evolve(self.flag, statement=self.flag.statement + where)


def _in_duty_step(index: int) -> str:
    """Return the end of a sentence that names a duty step, counted from 1."""
    return f", in step {index + 1:,} of the duty cycle"


def _how_to_give(name: str) -> str:
    """Return the name of a missing input, with the option that gives it."""
    option = OPTION_FOR_FIELD.get(name)
    if option and name in DUTY_FIELDS:
        hint = option.also_gives.get(name)
        return f"{name} ({option.flag}, {hint})" if hint else f"{name} ({option.flag})"
    if option:
        return f"{name} (in the spec, life's {option.flag}, or for a sheet --fill {name}=VALUE)"
    setting = shell_word(f"{name}=VALUE", "NAME=VALUE")  # the name is from a user's rule
    if name.startswith(EXTRA):
        return f"{name} (in the spec, or --set {setting})"
    if name in BEARING_FIELDS:
        return f"{name} (in the spec, or life's --field {name}=VALUE)"
    return name if name in FIELDS else f"{name} (--set {setting})"


def reason_at(link: Link, where: tuple[int, int]) -> str:
    """Return a sentence that says why a link has no value in a cell."""
    rule, element_rule = link.rule, link.block.chain.element_rule
    missing = link.missing_inputs(link.program.lines[link.step].needs, where)
    if missing:
        subject = f"the {place_of(rule).replace('-', ' ')}" if rule.kind == "load" else rule.id
        lacks_geometry = element_rule and not set(missing).isdisjoint(INTERNAL_GEOMETRY)
        hint = _ESTIMATE_HINT if lacks_geometry else ""
        return f"{subject} needs {join_words(map(_how_to_give, missing))}{hint}"
    if element_rule and (reason := _broken_limit_reason(link, where)):
        return reason
    value = value_at(link.trace[link.step], where)
    if math.isfinite(value) and not rule.confidential:
        return f"{rule.id} has no usable value here: it comes to {format_number(value)}"
    return f"{rule.id} has no value here: {link.trace.failure(link.step, where)}"


def _broken_limit_reason(link: Link, where: tuple[int, int]) -> Message | None:
    """Return a reason that quotes a limit of severity `error` which the cell breaks, if any."""
    rule = link.rule
    # A case's own limits come last, and say more than those of the whole rule.
    for limit in reversed(link.limits):
        if limit.limit.severity != "error":
            continue
        _, outside = link.trace.verdict(limit)
        if value_at(outside, where):
            shown_in = display_units(link.block.chain.setup.unit)
            if flag := flag_for(link.trace, limit, where, rule.id, shown_in):
                why = flag.statement if " != " in limit.limit.rule else flag.message
                text = f"{rule.id} has no value here: {why[:1].lower()}{why[1:]}"
                detail = f"{rule.id}: {flag.statement}"
                return Message(text, MessageKind.OUTSIDE_LIMIT, detail=detail)
    return None


def _first_marked_steps(block: Block, marks: Mask) -> Iterator[tuple[int, int]]:
    """Return (row, first marked step) for each row with a mark, counted within the block."""
    rows = block.rows.stop - block.rows.start
    grid = np.broadcast_to(marks, (rows, np.shape(marks)[1] if marks.ndim else 1))
    marked = np.flatnonzero(grid.any(axis=1))
    return zip(marked.tolist(), grid[marked].argmax(axis=1).tolist(), strict=True)


def _varies_by_step(block: Block, link: Link, limit: CompiledLimit) -> bool:
    """Return whether the verdict of a limit can differ from one duty step to the next."""
    _, outside = link.trace.verdict(limit)
    columns: list[Any] = [outside]
    if block.steps.stop - block.steps.start < block.chain.conditions.steps:
        # A verdict that is the same all through this block may be one value, and yet vary.
        columns += (link.trace[variable.name] for variable in link.program.inputs_of(limit.needs))
    return any(column.ndim and column.shape[1] > 1 for column in columns)


class Wording:
    """The texts for each bearing of a chain. Call `add` with each block, and then read them."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        rows = range(chain.batch.size)
        # Each of these lists has an entry for each bearing.
        # Why a result is missing. The key None stands for the main answer.
        self.reasons: list[dict[SideResult | None, str]] = [{} for _ in rows]
        # The rules that were used for the bearing, as an ordered set.
        self.rules: list[dict[Rule, None]] = [{} for _ in rows]
        # The key is the link's position in the chain and the limit's in the link, for sorting.
        self._breaches: list[dict[tuple[int, int], _Breach]] = [{} for _ in rows]
        self._assumptions: list[dict[object, str]] = [{} for _ in rows]
        self._estimates: dict[object, tuple[str, ...]] = {}
        self._shown_in = display_units(chain.setup.unit)
        for marks, reason in reversed(chain.refusals):
            for row in np.flatnonzero(np.broadcast_to(marks, len(rows))).tolist():
                self.reasons[row][None] = reason

    def add(self, block: Block) -> None:
        """Collect the reasons, assumptions and flags of every link of one block."""
        block.column("axial")  # this fills `thrust_links`
        supports = {link: name for name, link in block.thrust_links.items()}
        for order, link in enumerate(block.all_links()):
            cells_that_count = block.in_use if link.in_use_only else ALL_ROWS
            applies, fails = cells_that_count, NO_ROWS
            if link.gives_figure:
                applies = cells_that_count & ~np.isnan(link.value)
                if not link.is_only_shown:
                    fails = cells_that_count & ~applies
                    self._add_reasons(block, link, fails, supports.get(link))
            elif all(limit.limit.optional for limit in link.limits):
                applies = rows_in_any(
                    [side for limit in link.limits for side in link.trace.verdict(limit)]
                )
            if link.gives_figure or link.rule.kind == "limit":
                self._add_assumptions(block, link, applies, supports.get(link))
            for limit, outside, unknown in verdicts(block, link):
                key = (order, link.limits.index(limit))
                # Where a rule has no value, its reason already says what its limits lack.
                self._add_unknown(block, link, limit, unknown & ~fails, key)
                self._add_outside(block, link, limit, outside, key)

    def _add_reasons(self, block: Block, link: Link, fails: Mask, support: str | None) -> None:
        """Record why a link has no value in the cells `fails`. The first reason is kept."""
        needs = link.program.lines[link.step].needs
        has_cycle = self.chain.conditions.steps > 1
        for row, step in _first_marked_steps(block, fails):
            reasons = self.reasons[block.rows.start + row]
            # A rule that has all its inputs and still no value is at fault, and stops the answer.
            result = side_result_of(link) if link.missing_inputs(needs, (row, step)) else None
            if result in reasons:
                continue
            reason = reason_at(link, (row, step))
            # `fails` has a single row if it is the same for all the bearings.
            if has_cycle and fails.ndim and not fails[row % len(fails)].all():
                reason += _in_duty_step(block.steps.start + step)
            reasons[result] = f"at support {support}, " + reason if support else reason

    def _add_assumptions(
        self, block: Block, link: Link, applies: Mask, support: str | None
    ) -> None:
        """Record the link's rule and all that it assumes, for the cells in which it `applies`."""
        prefix = f"at support {support}, " if support else ""
        self._add_rule(block, link, applies, support)
        trace, first_row = link.trace, block.rows.start
        for variable in link.program.inputs.values():
            if variable.name in trace.defaulted:
                defaulted = trace.defaulted[variable.name] & applies
                for row, step in _first_marked_steps(block, defaulted):
                    for text in assumptions.of_defaults(trace, [variable], (row, step)):
                        self._assumptions[first_row + row][text] = prefix + text
        for remark in link.program.remarks:
            holds, _ = trace.verdict(remark)
            for row, step in _first_marked_steps(block, holds & applies):
                texts = self._assumptions[first_row + row]
                if (remark, support) in texts:
                    continue
                text = assumptions.remark_at(trace, remark, (row, step), self._shown_in)
                quoted = (trace[name] for name in PLACEHOLDER.findall(remark.remark.text))
                if any((np.ptp(column, axis=1) > 0).any() for column in quoted if column.ndim):
                    text += _in_duty_step(block.steps.start + step)
                texts[remark, support] = prefix + text

    def _add_rule(self, block: Block, link: Link, applies: Mask, support: str | None) -> None:
        """Record that the link's rule is used, with the assumptions that hold in every step."""
        steady = tuple(assumptions.of_parameters(link.trace, link.rule.id))
        if link.step != STRESS_SAFETY:  # a static check omits the life rule's own assumptions
            steady = (*link.program.assumptions, *steady)
        marks = self.chain.batch.marks
        for row_in_block, _ in _first_marked_steps(block, applies):
            row = block.rows.start + row_in_block
            if link.rule not in self.rules[row]:
                self.rules[row][link.rule] = None
                estimates = () if support else self._estimated(link, row, marks)
                self._assumptions[row].update({text: text for text in (*estimates, *steady)})

    def _estimated(self, link: Link, row: int, marks: list[Mask]) -> tuple[str, ...]:
        """Return the assumptions that were made to fill gaps in the fields which a link reads.

        Bearings in which the same gaps were filled share one cached answer.
        """
        batch = self.chain.batch
        inferred = batch.bearings[row].inferred if batch.bearings else ()
        key = (link.rule, inferred, *(value_at(column, row) for column in marks))
        if key not in self._estimates:
            fields = (str(variable.field) for variable in link.program.inputs.values())
            self._estimates[key] = tuple(
                text for field in fields for text in batch.assumptions(field, row)
            )
        return self._estimates[key]

    def _flag(self, link: Link, limit: CompiledLimit, where: tuple[int, int]) -> Flag:
        """Return the flag for a cell that is outside a limit, or in which it cannot be checked."""
        flag = flag_for(link.trace, limit, where, link.rule.id, self._shown_in)
        assert flag is not None  # the cell is not inside the limit
        if limit.limit.leaves_out and flag.verdict == "outside":
            return as_left_out(flag, link)
        missing = link.missing_inputs(limit.needs, where) if flag.missing else ()
        return evolve(flag, missing=missing) if missing else flag

    def _add_unknown(
        self, block: Block, link: Link, limit: CompiledLimit, marks: Mask, key: tuple[int, int]
    ) -> None:
        """Record a limit that cannot be checked in the marked cells.

        If `marks` is one value for all the cells, all the bearings share one flag.
        """
        common_breach = None
        for row, step in _first_marked_steps(block, marks):
            breaches = self._breaches[block.rows.start + row]
            if key not in breaches:
                breaches[key] = common_breach or _Breach(
                    self._flag(link, limit, (row, step)), optional=limit.limit.optional
                )
                common_breach = None if marks.ndim else breaches[key]

    def _add_outside(
        self, block: Block, link: Link, limit: CompiledLimit, marks: Mask, key: tuple[int, int]
    ) -> None:
        """Record a limit that is broken in the marked cells, with each bearing's worst step."""
        if not marks.any():
            return
        if _varies_by_step(block, link, limit):
            self._add_worst_steps(block, link, limit, marks, key)
            return
        for row, step in _first_marked_steps(block, marks):
            breaches = self._breaches[block.rows.start + row]
            earlier = breaches.get(key)
            if not (earlier and earlier.flag.verdict == "outside"):
                flag = self._flag(link, limit, (row, step))
                breaches[key] = _Breach(flag, distance=(0, 0), of_life=link.in_use_only)

    def _add_worst_steps(
        self, block: Block, link: Link, limit: CompiledLimit, marks: Mask, key: tuple[int, int]
    ) -> None:
        """Count each bearing's steps outside a limit, and keep the flag of the furthest one."""
        shape = (block.rows.stop - block.rows.start, block.steps.stop - block.steps.start)
        columns = (marks, *distance_outside(link.trace, limit))
        grids = [np.broadcast_to(column, shape) for column in columns]
        for row, _ in _first_marked_steps(block, marks):
            breaches = self._breaches[block.rows.start + row]
            earlier = breaches.get(key)
            outside, relative, absolute = (grid[row] for grid in grids)
            worst = furthest_outside(outside, relative, absolute)
            count = int(outside.sum()) + (earlier.step_count if earlier else 0)
            distance = (relative[worst], absolute[worst])
            if earlier and earlier.distance >= distance:
                breaches[key] = earlier._replace(step_count=count)
            else:
                breaches[key] = _Breach(
                    self._flag(link, limit, (row, worst)),
                    distance=distance,
                    worst_step=block.steps.start + worst,
                    step_count=count,
                    of_life=link.in_use_only,
                )

    def flags(self, row: int) -> Iterator[Flag]:
        """Yield the flags of one bearing, in the order of the chain."""
        breaches = (self._breaches[row][key] for key in sorted(self._breaches[row]))
        yield from (breach.flag_with_step for breach in breaches if not breach.optional)

    def flags_without_life(self, row: int) -> Iterator[Flag]:
        """Yield the flags of the broken limits that still matter to a bearing with no life."""
        for key in sorted(self._breaches[row]):
            breach = self._breaches[row][key]
            is_of_loads = isinstance(breach.flag, LeftOut) or not breach.of_life
            if breach.flag.verdict == "outside" and is_of_loads:
                yield breach.flag_with_step

    def unchecked(self, row: int) -> Iterator[Flag]:
        """Return the flags of the optional limits that could not be checked for one bearing."""
        breaches = (self._breaches[row][key] for key in sorted(self._breaches[row]))
        return (breach.flag for breach in breaches if breach.optional)

    def assumptions(self, row: int) -> Iterator[str]:
        """Return the assumptions that the rules made for one bearing."""
        return iter(self._assumptions[row].values())
