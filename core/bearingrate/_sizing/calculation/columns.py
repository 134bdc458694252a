"""Many load cases through the chain, each a row, with columns out and no words."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from bearingrate._kernel.engine import assumptions
from bearingrate._kernel.engine.column import ALL_ROWS, Column, Mask
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.numeric import marked_in_all
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.rule import place_of
from bearingrate._run.columns import Columns, mark_rows

from .account import Account
from .chain import Block, Chain, Link
from .distribution import figures_of
from .life import NO_LOAD, CommonResults
from .life_law import LifeLaw
from .wording import reason_at

OF_LOADS = ("equivalent-load", "static-load")
_CELLS = 262_144  # in a block; in fewer, the upkeep of the rules outweighs their arithmetic


class LifeColumns:
    """Gathers the rows of each chain into columns of `size`, with forces in `unit`."""

    def __init__(self, size: int, unit: str, shared: CommonResults, whole: bool) -> None:
        """`whole` is whether one chain has all the rows, so that no column has gaps."""
        self.found, self._size, self._shared, self._whole = Columns(unit), size, shared, whole
        self._scale = units.factor("N", unit or "N")
        self._said: dict[str, dict[str, None]] = {}
        self._judged: set[str] = set()

    def _put(self, name: str, rows: Any, values: Column) -> None:
        if name not in self.found:
            self.found[name] = np.empty(self._size) if self._whole else np.full(self._size, np.nan)
        self.found[name][rows] = values[:, 0] if values.ndim else values

    def _say(self, owner: str, texts: Iterable[str]) -> None:
        self._said.setdefault(owner, {}).update(dict.fromkeys(texts))

    def add(self, chain: Chain, places: Any) -> None:
        """`places` are the chain's rows among all of them."""
        from_loads = "equivalent_load" not in chain.conditions.given
        account, law = Account(chain), LifeLaw(chain)
        for block in chain.blocks(cells=_CELLS):
            rows = block.rows if self._whole else places[block.rows]
            account.add(block)
            with np.errstate(all="ignore"):
                self._add_figures(block, rows, from_loads)
                for link in block.all_links():
                    place = place_of(link.rule)
                    wanted = from_loads or place not in OF_LOADS
                    if wanted and (
                        place != "required-viscosity" or "viscosity" in chain.conditions.given
                    ):
                        self._add_link(block, link, rows)
        for _, reason in (each for each in chain.refusals if each[0].any()):
            self._say(chain.rater.name, [f"some rows have no life, as {reason}"])
        self._say(chain.rules["life"].id, law.assumptions(0))
        for marks, flag in (*chain.flags, *law.flags(), *account.flags()):
            self._add_flag(flag, places, marks)

    def _add_flag(self, flag: Flag, rows: Any, marks: Mask) -> None:
        """A flag that is no rule's limit has a column only if some row has it."""
        if marks.any():
            mark_rows(self.found, f"outside {flag.rule}", self._size, rows, marks)
            self._judged.add(f"outside {flag.rule}")
            self._say("flagged rows", [f"{flag.rule}: {flag.message}"])

    def _add_figures(self, block: Block, rows: Any, from_loads: bool) -> None:
        life, factor = block.column("rating_life"), block.factor("life")
        lives = {"l10": life}
        if factor is not None or self._shared.a1 != 1:
            modified = self._shared.a1 * life
            lives["modified"] = modified if factor is None else modified * factor
        for name, column in lives.items():
            self._put(f"{name}_revolutions", rows, column)
            if "speed" in block.chain.conditions.given:
                self._put(f"{name}_hours", rows, column / (60 * block.column("speed")))
        if block.chain.distributes:
            for name, column in figures_of(block.distribution, self.found.unit or "N").items():
                self._put(name, rows, column)
        if from_loads:
            for name in ("equivalent_load", "static_load"):
                self._put(name, rows, block.column(name) * self._scale)
            self._put("static_safety", rows, block.column("static_safety"))
            if block.has_stress_safety:
                self._put("stress_safety", rows, block.safety_by_stress)
            self._add_flag(NO_LOAD, rows, block.column("equivalent_load") == 0)

    def _add_link(self, block: Block, link: Link, rows: Any) -> None:
        if link.rule.kind == "factor":
            self._put(f"factor {link.rule.id}", rows, link.value)
        if link.gives_figure or link.rule.kind == "limit":
            self._add_assumptions(block, link)
        self._add_limits(block, link, rows)

    def _add_assumptions(self, block: Block, link: Link) -> None:
        rule, trace = link.rule, link.trace
        if link.gives_figure and link.has_gaps():
            where = int(np.argmax(np.isnan(link.value))), 0
            self._say(rule.id, [f"some rows have no value, as {reason_at(link, where)}"])
        said = [*link.program.assumptions, *assumptions.of_parameters(trace, rule.id)]
        said += assumptions.of_defaults(trace, link.program.inputs.values(), None)
        # These are of the whole batch, so its first block says them.
        for variable in () if block.rows.start else link.program.inputs.values():
            said += block.chain.batch.assumptions(str(variable.field), None)
        self._say(rule.id, [*said, *assumptions.of_remarks(trace, None, {})])

    def _add_limits(self, block: Block, link: Link, rows: Any) -> None:
        rule = link.rule
        for limit in link.limits:
            inside, outside = link.trace.verdict(limit)
            limit_id = link.program.shown(limit).id
            name = f"outside {limit_id}"
            counts = link.limits_count_in if outside.any() else ALL_ROWS
            mark_rows(self.found, name, self._size, rows, marked_in_all([outside, counts]))
            if inside.any() or outside.any():
                self._judged.add(name)
            if not (inside | outside).all():
                where = int(np.argmin(inside | outside)), 0
                lacks = " or ".join(link.lacks(limit.needs, where)).replace("_", " ")
                lacks = (
                    f"against {'an' if lacks[0] in 'aeiou' else 'a'} {lacks}"
                    if lacks
                    else "in some rows"
                )
                self._say(rule.id, [f"{limit_id} is not checked {lacks}"])

    def finished(self, said: Iterable[str]) -> Columns:
        """A limit that could be checked in no row has no column."""
        for name in [n for n in self.found if n.startswith("outside ") and n not in self._judged]:
            del self.found[name]
        for flag in (flag for flag in self._shared.flags if flag.verdict == "outside"):
            self.found[f"outside {flag.rule}"] = np.ones(self._size, bool)
        shared = (*self._shared.assumptions, *(flag.message for flag in self._shared.flags), *said)
        self._say("all rows", shared)
        self.found.assumptions = {name: tuple(texts) for name, texts in self._said.items() if texts}
        return self.found
