"""The flags, assumptions and reasons of each bearing of a chain, in words."""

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
from bearingrate._kernel.engine.numeric import marked_in_any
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
from .estimate import INSIDE
from .missing import SideResult, side_result_of
from .totals import verdicts

_ESTIMATE = "; --estimate-geometry infers these only from three sizes and a rating that suits them"


class _Breach(NamedTuple):
    """The worst `step` so far of the `steps` that are outside a limit; 0 if all are alike."""

    flag: Flag
    by: tuple[float, float] = (-1, -1)
    step: int = 0
    steps: int = 0
    optional: bool = False
    of_life: bool = False

    @property
    def worded(self) -> Flag:
        if not self.steps:
            return self.flag
        where = f", in step {self.step + 1:,} of the duty cycle"
        if self.steps > 1:
            where += f", the worst of {self.steps:,} such steps"
        return evolve(self.flag, statement=self.flag.statement + where)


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
    """Why a link has no value in a cell."""
    rule, needs = link.rule, link.program.lines[link.step].needs
    what = f"the {place_of(rule).replace('-', ' ')}" if rule.kind == "load" else rule.id
    if lacks := link.lacks(needs, where):
        inside = link.block.chain.element_rule and not {*lacks}.isdisjoint(INSIDE)
        estimate = _ESTIMATE if inside else ""
        return f"{what} needs {join_words(map(_how_to_give, lacks))}{estimate}"
    # A case's own limits come last, and say more than those of the whole rule.
    for limit in reversed(link.limits) if link.block.chain.element_rule else ():
        if limit.limit.severity == "error" and value_at(link.trace.verdict(limit)[1], where):
            shown_in = display_units(link.block.chain.setup.unit)
            if flag := flag_for(link.trace, limit, where, rule.id, shown_in):
                why = flag.statement if " != " in limit.limit.rule else flag.message
                text = f"{rule.id} has no value here: {why[:1].lower()}{why[1:]}"
                return Message(
                    text, MessageKind.OUTSIDE_LIMIT, detail=f"{rule.id}: {flag.statement}"
                )
    value = value_at(link.trace[link.step], where)
    if math.isfinite(value) and not rule.confidential:
        return f"{rule.id} has no usable value here: it comes to {format_number(value)}"
    return f"{rule.id} has no value here: {link.trace.failure(link.step, where)}"


def _first_steps(block: Block, marks: Mask) -> Iterator[tuple[int, int]]:
    """Each of a block's rows that has a mark, and the first step that has it."""
    rows = block.rows.stop - block.rows.start
    grid = np.broadcast_to(marks, (rows, np.shape(marks)[1] if marks.ndim else 1))
    marked = np.flatnonzero(grid.any(axis=1))
    return zip(marked.tolist(), grid[marked].argmax(axis=1).tolist(), strict=True)


def _varies_by_step(block: Block, link: Link, limit: CompiledLimit) -> bool:
    """Whether the verdict of a limit can differ from one step of the duty to the next."""
    columns: list[Any] = [link.trace.verdict(limit)[1]]
    if block.steps.stop - block.steps.start < block.chain.conditions.steps:
        # A verdict that is the same all through this block may be one value, and yet vary.
        columns += (link.trace[variable.name] for variable in link.program.inputs_of(limit.needs))
    return any(column.ndim and column.shape[1] > 1 for column in columns)


class Wording:
    """`rules` has those that had a say in each row's life.

    `reasons` says for each row why a result is missing. Its key is None for the answer itself.
    """

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        rows = range(chain.batch.size)
        self.reasons: list[dict[SideResult | None, str]] = [{} for _ in rows]
        self.rules: list[dict[Rule, None]] = [{} for _ in rows]
        self._breaches: list[dict[tuple[int, int], _Breach]] = [{} for _ in rows]
        self._said: list[dict[object, str]] = [{} for _ in rows]
        self._estimates: dict[object, tuple[str, ...]] = {}
        self._shown_in = display_units(chain.setup.unit)
        for marks, reason in reversed(chain.refusals):
            for row in np.flatnonzero(np.broadcast_to(marks, len(rows))).tolist():
                self.reasons[row][None] = reason

    def add(self, block: Block) -> None:
        block.column("axial")
        supports = {link: name for name, link in block.others.items()}
        for order, link in enumerate(block.all_links()):
            counts = block.in_use if link.in_use_only else ALL_ROWS
            acts, fails = counts, NO_ROWS
            if link.gives_figure:
                acts = counts & ~np.isnan(link.value)
                if not link.is_only_shown:
                    fails = counts & ~acts
                    self._add_reasons(block, link, fails, supports.get(link))
            elif all(limit.limit.optional for limit in link.limits):
                acts = marked_in_any(
                    [side for limit in link.limits for side in link.trace.verdict(limit)]
                )
            if link.gives_figure or link.rule.kind == "limit":
                self._add_assumptions(block, link, acts, supports.get(link))
            for limit, outside, unknown in verdicts(block, link):
                key = (order, link.limits.index(limit))
                # Where a rule has no value, its reason already says what its limits lack.
                self._add_unknown(block, link, limit, unknown & ~fails, key)
                self._add_outside(block, link, limit, outside, key)

    def _add_reasons(self, block: Block, link: Link, fails: Mask, support: str | None) -> None:
        needs = link.program.lines[link.step].needs
        for row, step in _first_steps(block, fails):
            # A rule that has all its inputs and still no value is at fault, and stops the answer.
            result = side_result_of(link) if link.lacks(needs, (row, step)) else None
            if result not in self.reasons[block.rows.start + row]:
                reason = reason_at(link, (row, step))
                if (
                    self.chain.conditions.steps > 1
                    and fails.ndim
                    and not fails[row % len(fails)].all()
                ):
                    reason += f", in step {block.steps.start + step + 1:,} of the duty cycle"
                self.reasons[block.rows.start + row][result] = (
                    f"at support {support}, " + reason if support else reason
                )

    def _add_assumptions(self, block: Block, link: Link, acts: Mask, support: str | None) -> None:
        trace, first = link.trace, block.rows.start
        lead = f"at support {support}, " if support else ""
        steady = tuple(assumptions.of_parameters(trace, link.rule.id))
        if link.step != STRESS_SAFETY:  # in a static check, a life rule's are beside the point
            steady = (*link.program.assumptions, *steady)
        marks = self.chain.batch.marks
        for row, _ in _first_steps(block, acts):
            if link.rule not in self.rules[first + row]:
                self.rules[first + row][link.rule] = None
                estimates = () if support else self._estimated(link, first + row, marks)
                self._said[first + row].update({text: text for text in (*estimates, *steady)})
        for variable in link.program.inputs.values():
            if variable.name in trace.defaulted:
                for row, step in _first_steps(block, trace.defaulted[variable.name] & acts):
                    for text in assumptions.of_defaults(trace, [variable], (row, step)):
                        self._said[first + row][text] = lead + text
        for remark in link.program.remarks:
            for row, step in _first_steps(block, trace.verdict(remark)[0] & acts):
                if (remark, support) not in self._said[first + row]:
                    text = assumptions.remark_at(trace, remark, (row, step), self._shown_in)
                    shown = (trace[name] for name in PLACEHOLDER.findall(remark.remark.text))
                    if any((np.ptp(column, axis=1) > 0).any() for column in shown if column.ndim):
                        text += f", in step {block.steps.start + step + 1:,} of the duty cycle"
                    self._said[first + row][remark, support] = lead + text

    def _estimated(self, link: Link, row: int, marks: list[Mask]) -> tuple[str, ...]:
        """What the link's inputs rest on. Rows with the same gaps filled share one answer."""
        batch = self.chain.batch
        inferred = batch.bearings[row].inferred if batch.bearings else ()
        key = (link.rule, inferred, *(value_at(column, row) for column in marks))
        if key not in self._estimates:
            fields = (str(variable.field) for variable in link.program.inputs.values())
            self._estimates[key] = tuple(t for f in fields for t in batch.assumptions(f, row))
        return self._estimates[key]

    def _flag(self, link: Link, limit: CompiledLimit, where: tuple[int, int]) -> Flag:
        flag = flag_for(link.trace, limit, where, link.rule.id, self._shown_in)
        assert flag is not None  # the cell is not inside the limit
        if limit.limit.leaves_out and flag.verdict == "outside":
            return as_left_out(flag, link)
        lacks = link.lacks(limit.needs, where) if flag.missing else ()
        return evolve(flag, missing=lacks) if lacks else flag

    def _add_unknown(
        self, block: Block, link: Link, limit: CompiledLimit, marks: Mask, key: tuple[int, int]
    ) -> None:
        same = None
        for row, step in _first_steps(block, marks):
            breaches = self._breaches[block.rows.start + row]
            if key not in breaches:
                breaches[key] = same or _Breach(
                    self._flag(link, limit, (row, step)), optional=limit.limit.optional
                )
                same = None if marks.ndim else breaches[key]

    def _add_outside(
        self, block: Block, link: Link, limit: CompiledLimit, marks: Mask, key: tuple[int, int]
    ) -> None:
        steps = block.steps.stop - block.steps.start
        by_step = marks.any() and _varies_by_step(block, link, limit)
        grids = None
        for row, step in _first_steps(block, marks):
            breaches = self._breaches[block.rows.start + row]
            before = breaches.get(key)
            if not by_step:
                if not (before and before.flag.verdict == "outside"):
                    flag = self._flag(link, limit, (row, step))
                    breaches[key] = _Breach(flag, (0, 0), of_life=link.in_use_only)
                continue
            shape = (block.rows.stop - block.rows.start, steps)
            grids = grids or [
                np.broadcast_to(g, shape) for g in (marks, *distance_outside(link.trace, limit))
            ]
            outside, relative, absolute = (grid[row] for grid in grids)
            worst = furthest_outside(outside, relative, absolute)
            count = int(outside.sum()) + (before.steps if before else 0)
            by = (relative[worst], absolute[worst])
            if before and before.by >= by:
                breaches[key] = before._replace(steps=count)
            else:
                flag = self._flag(link, limit, (row, worst))
                step = block.steps.start + worst
                breaches[key] = _Breach(flag, by, step, count, of_life=link.in_use_only)

    def flags(self, row: int) -> Iterator[Flag]:
        breaches = (self._breaches[row][key] for key in sorted(self._breaches[row]))
        yield from (breach.worded for breach in breaches if not breach.optional)

    def flags_beside_life(self, row: int) -> Iterator[Flag]:
        """The broken limits that still matter to a bearing that has no life."""
        for key in sorted(self._breaches[row]):
            breach = self._breaches[row][key]
            is_of_loads = isinstance(breach.flag, LeftOut) or not breach.of_life
            if breach.flag.verdict == "outside" and is_of_loads:
                yield breach.worded

    def unchecked(self, row: int) -> Iterator[Flag]:
        """The optional limits that could not be checked."""
        breaches = (self._breaches[row][key] for key in sorted(self._breaches[row]))
        return (breach.flag for breach in breaches if breach.optional)

    def assumptions(self, row: int) -> Iterator[str]:
        return iter(self._said[row].values())
