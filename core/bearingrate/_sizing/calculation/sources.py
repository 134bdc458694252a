"""Follow the figures of a block back, through the rules, to the inputs that the user gave.

`account` uses this to find the inputs that a result leaves out. See `chain` for the words block,
link and cell. The kernel's `Dependence` follows one formula, and this module joins the formulas.
Each answer is an `InputRows`: by the name of an input, the cells in which the figure depends on it.
"""

from collections.abc import Collection, Iterator
from functools import partial

import numpy as np

from bearingrate._kernel.engine.column import ALL_ROWS, Mask
from bearingrate._kernel.engine.dependence import Dependence, InputRows, only_in, union_of
from bearingrate._kernel.model.extras import may_give
from bearingrate._kernel.model.fields import CHAIN_FIELDS, EXTRA, LOAD_LIKE
from bearingrate._kernel.rules.named_steps import REFERENCE_LOAD, STRESS_SAFETY
from bearingrate._kernel.rules.variable import Variable

from .chain import ALL_FACTORS, MADE_OF, Block, Link
from .conditions import PLACES

# The fields that only give another in a second form.
_SAME_AS = {"signed_moment": "moment"}
# The fields by way of which a load can reach a rule.
_CARRYING_LOADS = {*LOAD_LIKE, *_SAME_AS, *CHAIN_FIELDS, *PLACES, "static_rating"}


class Sources:
    """Finds which of the `followed` inputs each figure of a block depends on, cell by cell.

    It takes the same paths as `Block.column`, so the two must change together. With `by_size`, a
    mere test of whether a value is known, or is zero, does not count as depending on it.
    """

    def __init__(self, block: Block, followed: Collection[str], by_size: bool = False) -> None:
        self._block, self._followed, self._by_size = block, followed, by_size
        self._loads_only = all(name in LOAD_LIKE for name in followed)
        self._of_links: dict[Link, Dependence] = {}

    def of_life(self) -> InputRows:
        """Return the inputs of the modified life; or of the basic life, where only it is found."""
        of_basic_life, factor = self.of_field("rating_life"), self._block.factor("life")
        if factor is None:
            return of_basic_life
        is_found = ~(np.isnan(factor) & self._block.in_use)
        return union_of([of_basic_life, only_in(self._of_factors("life"), is_found)])

    def of_everything(self) -> InputRows:
        """Return the inputs of any figure that a result shows, and of any limit's verdict."""
        parts = [self.of_field("dynamic_rating")] if "life" in self._block.chain.rules else []
        parts.append(self._where_known("static_safety"))
        for link in self._block.all_links():
            if link.block.chain.batch is self._block.chain.batch:  # not the opposed bearing's
                parts += self._of_whole_link(link)
        return union_of(parts)

    def _where_known(self, field: str) -> InputRows:
        """Return the inputs of a field, in the cells in which it has a value."""
        return only_in(self.of_field(field), ~np.isnan(self._block.column(field)))

    def _of_whole_link(self, link: Link) -> Iterator[InputRows]:
        """Yield the inputs that switch a link's rule on, and those of its limits and its figure."""
        yield {name: ALL_ROWS for name in link.rule.only_with if name in self._followed}
        yield from map(self._dependence(link).of_limit, link.limits)
        if link.gives_figure and link.is_only_shown:
            yield only_in(self._of_link(link), ~np.isnan(link.value))
        elif link.gives_figure:
            yield self._of_link(link)

    def _dependence(self, link: Link) -> Dependence:
        """Return the `Dependence` that follows a link's formula. It is made once for each link."""
        if link not in self._of_links:
            of_input = partial(self._of_input, link)
            self._of_links[link] = Dependence(
                link.trace, of_input, self._is_followed, self._by_size
            )
        return self._of_links[link]

    def _is_followed(self, variable: Variable) -> bool:
        """Return whether a formula's input could lead to one of the followed inputs."""
        return variable.field in _CARRYING_LOADS if self._loads_only else bool(variable.field)

    def _of_link(self, link: Link | None, step: str | None = None) -> InputRows:
        """Return the inputs of a link's value, or of another `step` of its formula."""
        return self._dependence(link).of_symbol(step or link.step) if link else {}

    def _of_factors(self, scales: str) -> InputRows:
        """Return the inputs of all the factors on one figure."""
        return union_of(map(self._of_link, self._block.factor_links(scales)))

    def _of_input(self, link: Link, variable: Variable) -> InputRows:
        """Return the user's inputs that one input of a link's formula comes from."""
        field = str(variable.field)
        if link.block is not self._block:
            return self._for_block(link.block).of_field(field, link.factors_seen)
        if field in link.overrides and field != "catalogue_rating":
            return {}
        return self.of_field(field, link.factors_seen)

    def _for_block(self, block: Block) -> "Sources":
        """Return a `Sources` that follows the same inputs in another block."""
        return Sources(block, self._followed, self._by_size)

    def of_field(self, field: str, factors: int = ALL_FACTORS) -> InputRows:
        """Return the inputs of a field, with the factors that `Block.column` would apply."""
        block = self._block
        if field in block.fixed:
            return {}
        if field == "catalogue_load" and not block.chain.has_element_loads:
            field = "equivalent_load"
        if block.is_reference_load(field, factors):
            return self._of_link(block.link("life"), REFERENCE_LOAD)
        scales = block.scaled_by(field, factors)
        return union_of([self._unscaled(field), self._of_factors(scales) if scales else {}])

    def _unscaled(self, field: str) -> InputRows:
        """Return the inputs of a field without its factors. This mirrors `Block._unscaled`."""
        block, chain = self._block, self._block.chain
        if field == "axial" and chain.axial:
            return union_of([self._of_given(field), *map(self._of_link, self._induced_here())])
        if field in chain.conditions.given or field in chain.conditions.names:
            # If a bearing has this field too, its own value is overridden, and so not used.
            overrides = field in chain.batch.stated_columns and not self._by_size
            return {} if overrides else self._of_given(_SAME_AS.get(field, field))
        if link := block.link(PLACES.get(field, "")):
            return self._of_link(link)
        parts = [self.of_field(part) for part in MADE_OF.get(field, ())]
        match field:
            case "static_safety" if block.has_stress_safety:
                by_stress = self._of_link(block.element_link, STRESS_SAFETY)
                parts = [only_in(union_of(parts), ~np.isnan(block.safety_by_rating))]
                parts.append(only_in(by_stress, ~np.isnan(block.safety_by_stress)))
            case "dynamic_rating" if method := chain.rater.link(block):
                parts.append(self._of_link(method))
            case "dynamic_rating" | "catalogue_rating":
                parts.append(self._of_bearings("catalogue_rating"))
            case "load_factor":
                parts.append(self._of_factors("load"))
            case "axial_factor":
                link = block.usual_load_under_thrust
                parts.append(self._of_link(link))
                if link is None or link.has_gaps():
                    parts.append(self._for_block(block.under_thrust).of_field("equivalent_load", 0))
            case _ if field not in CHAIN_FIELDS:
                parts.append(self._of_bearings(field))
        return union_of(parts)

    def _induced_here(self) -> Iterator[Link]:
        """Yield the link that gives the thrust which these bearings induce in an opposed pair.

        With `by_size`, yield nothing.
        """
        self._block.column("axial")
        for link in self._block.thrust_links.values():
            if link.block.chain.batch is self._block.chain.batch and not self._by_size:
                yield link

    def _of_given(self, name: str) -> InputRows:
        """Return an input that the user gave directly, for all cells, if it is followed."""
        return {name: ALL_ROWS} if name in self._followed else {}

    def _of_bearings(self, field: str) -> InputRows:
        """Return the stated fields of the bearings that one of their fields comes from."""
        if self._loads_only:
            return self._of_given(field)
        if field.startswith(EXTRA):  # the bearing's name for it may end in a unit
            keys = (name.removeprefix(EXTRA) for name in self._followed if name.startswith(EXTRA))
            return {
                EXTRA + key: ALL_ROWS for key in keys if may_give(key, field.removeprefix(EXTRA))
            }
        stated = self._block.chain.batch.source_fields(field)
        return {name: self._cells(rows) for name, rows in stated.items() if name in self._followed}

    def _cells(self, bearings: Mask) -> Mask:
        """Return the cells of this block that belong to the marked bearings of the batch."""
        return bearings[self._block.rows, None] if bearings.ndim else bearings
