"""Gather the results of `life_columns`: arrays with a row for each load case.

`_sizing/api/life_columns.py` builds a chain for each bearing type (see `chain` for these words).
Each row of such a chain is a bearing under a load of its own, in a single duty step. No text is
made for single rows, so that a million rows are fast.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from bearingrate._kernel.engine import assumptions
from bearingrate._kernel.engine.column import ALL_ROWS, Column, Mask
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.numeric import rows_in_all
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.rule import place_of
from bearingrate._run.columns import Columns, mark_rows

from .account import Account
from .chain import Block, Chain, Link
from .distribution import figures_of
from .life import NO_LOAD, CommonResults
from .life_law import LifeLaw
from .wording import reason_at

# The places of the rules that are not needed if the equivalent load is given.
LOAD_RULE_PLACES = ("equivalent-load", "static-load")
_CELLS = 262_144  # in a block; with fewer, setting up the rules takes longer than the arithmetic


class LifeColumns:
    """Gathers the rows of several chains into columns of `size` rows, with forces in `unit`."""

    def __init__(self, size: int, unit: str, common_results: CommonResults, whole: bool) -> None:
        """`whole` is whether one chain has all the rows, so that no column has gaps."""
        self._columns, self._size, self._common_results, self._whole = (
            Columns(unit),
            size,
            common_results,
            whole,
        )
        self._scale = units.factor("N", unit or "N")
        self._assumptions: dict[str, dict[str, None]] = {}
        # The "outside ..." columns whose limit could be checked in some row.
        self._checked: set[str] = set()

    def _put(self, name: str, rows: Any, values: Column) -> None:
        """Write values into some rows of a column, and create the column if it is new."""
        if name not in self._columns:
            self._columns[name] = (
                np.empty(self._size) if self._whole else np.full(self._size, np.nan)
            )
        self._columns[name][rows] = values[:, 0] if values.ndim else values

    def _add_texts(self, heading: str, texts: Iterable[str]) -> None:
        """Add assumptions under a heading, such as a rule's id, without repeats."""
        self._assumptions.setdefault(heading, {}).update(dict.fromkeys(texts))

    def add(self, chain: Chain, indices: Any) -> None:
        """Run a chain and store its results. `indices` are the positions of its rows among all."""
        from_loads = "equivalent_load" not in chain.conditions.given
        account, law = Account(chain), LifeLaw(chain)
        for block in chain.blocks(cells=_CELLS):
            rows = block.rows if self._whole else indices[block.rows]
            account.add(block)
            with np.errstate(all="ignore"):
                self._add_figures(block, rows, from_loads)
                for link in block.all_links():
                    place = place_of(link.rule)
                    if place in LOAD_RULE_PLACES and not from_loads:
                        continue
                    if place == "required-viscosity" and "viscosity" not in chain.conditions.given:
                        continue
                    self._add_link(block, link, rows)
        for refused, reason in chain.refusals:
            if refused.any():
                self._add_texts(chain.rater.name, [f"some rows have no life, as {reason}"])
        self._add_texts(chain.rules["life"].id, law.assumptions(0))
        for marks, flag in (*chain.flags, *law.flags(), *account.flags()):
            self._add_flag(flag, indices, marks)

    def _add_flag(self, flag: Flag, rows: Any, marks: Mask) -> None:
        """Add a column for a flag that is not a rule's limit, but only if some row has it."""
        if marks.any():
            mark_rows(self._columns, f"outside {flag.rule}", self._size, rows, marks)
            self._checked.add(f"outside {flag.rule}")
            self._add_texts("flagged rows", [f"{flag.rule}: {flag.message}"])

    def _add_figures(self, block: Block, rows: Any, from_loads: bool) -> None:
        """Store a block's lives. If they are `from_loads`, also store its loads and safeties."""
        life, factor = block.column("rating_life"), block.factor("life")
        lives = {"l10": life}
        if factor is not None or self._common_results.a1 != 1:
            modified = self._common_results.a1 * life
            lives["modified"] = modified if factor is None else modified * factor
        for name, column in lives.items():
            self._put(f"{name}_revolutions", rows, column)
            if "speed" in block.chain.conditions.given:
                self._put(f"{name}_hours", rows, column / (60 * block.column("speed")))
        if block.chain.has_element_loads:
            for name, column in figures_of(block.distribution, self._columns.unit or "N").items():
                self._put(name, rows, column)
        if from_loads:
            for name in ("equivalent_load", "static_load"):
                self._put(name, rows, block.column(name) * self._scale)
            self._put("static_safety", rows, block.column("static_safety"))
            if block.has_stress_safety:
                self._put("stress_safety", rows, block.safety_by_stress)
            self._add_flag(NO_LOAD, rows, block.column("equivalent_load") == 0)

    def _add_link(self, block: Block, link: Link, rows: Any) -> None:
        """Store a link's assumptions and limits, and its value if it is a factor."""
        if link.rule.kind == "factor":
            self._put(f"factor {link.rule.id}", rows, link.value)
        if link.gives_figure or link.rule.kind == "limit":
            self._add_assumptions(block, link)
        self._add_limits(block, link, rows)

    def _add_assumptions(self, block: Block, link: Link) -> None:
        """Record what a link assumes, and why some rows have no value."""
        rule, trace = link.rule, link.trace
        if link.gives_figure and link.has_gaps():
            where = int(np.argmax(np.isnan(link.value))), 0
            self._add_texts(rule.id, [f"some rows have no value, as {reason_at(link, where)}"])
        texts = [*link.program.assumptions, *assumptions.of_parameters(trace, rule.id)]
        texts += assumptions.of_defaults(trace, link.program.inputs.values(), None)
        if block.rows.start == 0:  # these are about the whole batch, so one block is enough
            for variable in link.program.inputs.values():
                texts += block.chain.batch.assumptions(str(variable.field), None)
        self._add_texts(rule.id, [*texts, *assumptions.of_remarks(trace, None, {})])

    def _add_limits(self, block: Block, link: Link, rows: Any) -> None:
        """Mark the rows that are outside each limit of a link, and note the unchecked limits."""
        rule = link.rule
        for limit in link.limits:
            inside, outside = link.trace.verdict(limit)
            limit_id = link.program.public_limit(limit).id
            name = f"outside {limit_id}"
            counts = link.limits_count_in if outside.any() else ALL_ROWS
            mark_rows(self._columns, name, self._size, rows, rows_in_all([outside, counts]))
            if inside.any() or outside.any():
                self._checked.add(name)
            if not (inside | outside).all():
                where = int(np.argmin(inside | outside)), 0
                missing = " or ".join(link.missing_inputs(limit.needs, where)).replace("_", " ")
                if missing:
                    article = "an" if missing[0] in "aeiou" else "a"
                    text = f"{limit_id} is not checked against {article} {missing}"
                else:
                    text = f"{limit_id} is not checked in some rows"
                self._add_texts(rule.id, [text])

    def finished(self, more_assumptions: Iterable[str]) -> Columns:
        """Return the columns, with their assumptions.

        A limit that could be checked in no row has no column.
        """
        for name in list(self._columns):
            if name.startswith("outside ") and name not in self._checked:
                del self._columns[name]
        for flag in self._common_results.flags:
            if flag.verdict == "outside":
                self._columns[f"outside {flag.rule}"] = np.ones(self._size, bool)
        messages = (flag.message for flag in self._common_results.flags)
        self._add_texts(
            "all rows", (*self._common_results.assumptions, *messages, *more_assumptions)
        )
        self._columns.assumptions = {
            heading: tuple(texts) for heading, texts in self._assumptions.items() if texts
        }
        return self._columns
