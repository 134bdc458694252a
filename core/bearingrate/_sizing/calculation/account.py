"""The account of inputs: which of the given inputs does each result depend on?

`Account` reads the blocks of a chain (see `chain` for these words), and `sources` follows the
rules' formulas for it, for each bearing and each duty step. `life`, `select` and `life_columns` all
take the account from here. It has two outcomes:

- A load, moment, tilt, preload or clearance is load-like. If the life or the static safety does not
  depend on one that is given, that result gets a flag.
- Any other input that no result and no limit depends on is named as unused.

A *model* is a life rule. The flag suggests another one if that would use the load.
"""

from collections.abc import Collection, Iterable, Iterator

import numpy as np
from attrs import fields, frozen

from bearingrate._kernel.engine.column import ALL_ROWS, NO_ROWS, Mask
from bearingrate._kernel.engine.dependence import InputRows
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.numeric import rows_in_all, rows_in_any
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA, LOAD_LIKE
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.rules.declaration import Severity
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.named_steps import STRESS_SAFETY
from bearingrate._kernel.rules.rule import RESULT, Rule, place_of

from .chain import Block, Chain, Link
from .conditions import DutyColumns
from .distribution import has_stress_safety
from .sources import Sources

LIFE, STATIC_SAFETY = "life", "static safety"
LOADS_THAT_MUST_COUNT = ("moment",)
"""If the main answer leaves out one of these loads, its flag is an error and `select` rejects the
bearing. Any other load that is left out gives only a warning.
"""

# The fields of the conditions that have no effect unless a rule reads them. One field stands for
# the two points of a viscosity.
CONDITIONS_FOR_RULES = (
    "rotating",
    "material",
    "temperature",
    "contamination",
    "cleanliness",
    "viscosity",
    "viscosity_a",
)


@frozen
class LeftOut(Flag):
    """The flag of some `results` that do not depend on a load-like input that is given."""

    results: tuple[str, ...] = ()


def as_left_out(flag: Flag, link: Link) -> LeftOut:
    """Convert a flag to a `LeftOut`. It comes from a limit that says its rule ignores an input."""
    values = {str(field.alias): getattr(flag, field.name) for field in fields(Flag)}
    return LeftOut(**values, results=_results_affected(link))


def _results_affected(link: Link) -> tuple[str, ...]:
    """Return the results that lack an input if this link leaves it out.

    A load that a running bearing cannot carry is left out of its static safety too.
    """
    is_static = place_of(link.rule) == "static-load" or link.step == STRESS_SAFETY
    return (STATIC_SAFETY,) if is_static else (LIFE, STATIC_SAFETY)


class Account:
    """The account of inputs for one chain. Call `add` with each block.

    `flags` then reports on the load-like fields in `loads`, and `unused` on the inputs in `others`.
    """

    def __init__(
        self, chain: Chain, loads: Collection[str] = LOAD_LIKE, others: Collection[str] = ()
    ) -> None:
        self._chain, self._loads = chain, loads
        # By each of `others`, the bearings for which something depends on it.
        self._used = {name: self._no_rows() for name in others}
        # By a load and then by a result, the bearings whose result leaves that load out.
        self._left_out: dict[str, dict[str, Mask]] = {}
        # By a load-like field of the bearings, such as a clearance, those in which it is not zero.
        self._has_load: dict[str, Mask] = {}
        # By a load and another model, the bearings for which that model would leave it out too.
        self._no_help: dict[tuple[str, Rule], Mask] = {}

    def _no_rows(self) -> Mask:
        return np.zeros(self._chain.batch.size, dtype=bool)

    def add(self, block: Block) -> None:
        with np.errstate(all="ignore"):
            self._add_loads(block)
            self._add_others(block)

    def _add_loads(self, block: Block) -> None:
        """Mark the bearings on which a load acts that a result does not depend on."""
        acting = {name: abs(block.column(name)) > 0 for name in self._loads}
        acting = {name: cells for name, cells in acting.items() if cells.any()}
        if not acting:
            return
        results = list(_results(block, Sources(block, acting.keys(), by_size=True)))
        for name, has_load in acting.items():
            if name not in self._chain.conditions.given:  # it is the bearing's own
                _mark_bearings(self._has_load.setdefault(name, self._no_rows()), block, has_load)
            for result, cells_that_count, inputs in results:
                left_out = rows_in_all([has_load, cells_that_count, ~inputs.get(name, NO_ROWS)])
                if left_out.any():
                    left_out = rows_in_all([left_out, ~_flagged_by_a_rule(block, name, result)])
                    by_result = self._left_out.setdefault(name, {})
                    _mark_bearings(by_result.setdefault(result, self._no_rows()), block, left_out)
            if name in self._left_out:
                self._try_other_models(block, name)

    def _try_other_models(self, block: Block, name: str) -> None:
        """Mark the bearings for which each other life rule would leave this load out too."""
        for model in _models_that_read(self._chain, name):
            cells = _says_left_out(Link(block, model), name)
            _mark_bearings(self._no_help.setdefault((name, model), self._no_rows()), block, cells)

    def _add_others(self, block: Block) -> None:
        """Mark the bearings for which something in this block depends on each of `others`."""
        maybe_unused = [name for name, rows in self._used.items() if not rows[block.rows].all()]
        if maybe_unused:
            inputs = Sources(block, maybe_unused).of_everything()
            for name in maybe_unused:
                _mark_bearings(self._used[name], block, inputs.get(name, NO_ROWS))

    def flags(self) -> Iterator[tuple[Mask, LeftOut]]:
        """Yield (bearings, flag) for each flag of a load that is left out."""
        for name, by_result in self._left_out.items():
            life, static = (by_result.get(result, NO_ROWS) for result in (LIFE, STATIC_SAFETY))
            groups = {
                (LIFE, STATIC_SAFETY): life & static,
                (LIFE,): life & ~static,
                (STATIC_SAFETY,): static & ~life,
            }
            for results, rows in groups.items():
                if rows.any():
                    yield from self._with_advice(name, results, rows)

    def _with_advice(
        self, name: str, results: tuple[str, ...], rows: Mask
    ) -> Iterator[tuple[Mask, LeftOut]]:
        """Split the bearings `rows` by the first other life rule that would use the load.

        Yield each group with a flag that advises that rule. The bearings that no rule helps get a
        flag without advice.
        """
        for (load, model), no_help in self._no_help.items():
            gives_result = LIFE in results or has_stress_safety(model, self._chain.batch.type)
            helped = rows & ~no_help
            if load == name and gives_result and helped.any():
                yield helped, _left_out_flag(self._chain, name, results, model)
                rows = rows & no_help
        if rows.any():
            yield rows, _left_out_flag(self._chain, name, results, None)

    def unused(self) -> dict[str, Mask]:
        """Return each of `others`, with the bearings for which nothing depends on it.

        A load-like input that acts on a bearing is not counted here, as it gets a flag.
        """
        unused = {}
        for name, is_used in self._used.items():
            is_field = name in BEARING_FIELDS or name == "rating"
            is_given = self._chain.batch.stated(name) if is_field else ALL_ROWS
            unused[name] = is_given & ~is_used & ~self._has_load.get(name, NO_ROWS)
        return unused


def _mark_bearings(rows: Mask, block: Block, cells: Mask) -> None:
    """Set `rows` to True, in place, for each of the block's bearings that has a marked cell."""
    rows[block.rows] |= cells.any(axis=1) if cells.ndim else cells


def _results(block: Block, sources: Sources) -> Iterator[tuple[str, Mask, InputRows]]:
    """Yield each result's name, the cells that count for it, and the inputs that it depends on."""
    if "life" in block.chain.rules:
        has_life = ~np.isnan(block.column("rating_life"))
        yield LIFE, rows_in_all([has_life, block.weight > 0]), sources.of_life()
    if (has_safety := ~np.isnan(block.column("static_safety"))).any():
        yield STATIC_SAFETY, has_safety, sources.of_field("static_safety")


def _flagged_by_a_rule(block: Block, name: str, result: str) -> Mask:
    """Return the cells in which a rule's own limit already says that the result lacks the input."""
    links = (link for link in block.all_links() if result in _results_affected(link))
    return rows_in_any([_says_left_out(link, name) for link in links])


def _says_left_out(link: Link, name: str) -> Mask:
    """Return the cells in which a limit of this link says that the rule leaves the input out."""
    limits = (limit for limit in link.limits if limit.limit.leaves_out == name)
    return rows_in_any([outside for _, outside in map(link.trace.verdict, limits)])


def _left_out_flag(
    chain: Chain, name: str, results: tuple[str, ...], better_model: Rule | None
) -> LeftOut:
    """Return the flag that says that an input is left out of some results.

    Its id is the input's name. If the main answer is not affected, "static-" comes before that. The
    main answer is the life, or in a static check the static safety.
    """
    is_answer = LIFE in results or chain.conditions.static
    severity: Severity = "error" if is_answer and name in LOADS_THAT_MUST_COUNT else "warning"
    what = f"{name} load" if name in ("radial", "axial") else name
    statement = f"The {what} is left out of {join_words(f'the {result}' for result in results)}"
    if better_model:
        statement += f"; --model {better_model.id} takes it in"
    else:
        statement += ", as no rule at work takes it in"
    flag_id = name if is_answer else f"static-{name}"
    return LeftOut(flag_id, severity, "outside", statement, results=results)


def _models_that_read(chain: Chain, name: str) -> Iterator[Rule]:
    """Yield the other installed life rules whose life is worked out from this input."""
    bearing_type = chain.batch.type
    for rule in chain.setup.rules.other_models:
        if bearing_type in rule.types and rule not in chain.rules.values():
            program = program_for(rule, bearing_type)
            if program.reads(name, RESULT) or program.reads(f"signed_{name}", RESULT):
                yield rule


def fields_given(chain: Chain) -> list[str]:
    """Return the fields that any of the bearings states, with "rating" and the extra ones."""
    batch = chain.batch
    # A result always says what it took a set to be, so its arrangement is never unused.
    names = [name for name in (*BEARING_FIELDS, "rating") if name != "arrangement"]
    extras = dict.fromkeys(EXTRA + name for bearing in batch.bearings for name in bearing.extra)
    return [*(name for name in names if batch.stated(name).any()), *extras]


def conditions_given(conditions: DutyColumns) -> list[str]:
    """Return the conditions that were given, and that only a rule can make use of."""
    given = {*conditions.given, *conditions.names}
    if not conditions.given["rotating"]:  # the inner ring, which is the default
        given.remove("rotating")
    return [name for name in CONDITIONS_FOR_RULES if name in given]


def unused_conditions(chains: Iterable[Chain], conditions: DutyColumns) -> list[str]:
    """Return the conditions that nothing depends on, for any bearing of any chain."""
    maybe_unused = conditions_given(conditions)
    if not maybe_unused:
        return []
    for chain in chains:
        account = Account(chain, loads=(), others=maybe_unused)
        for block in chain.blocks():
            account.add(block)
            maybe_unused = [name for name, rows in account.unused().items() if rows.all()]
            if not maybe_unused:
                return []
    return maybe_unused
