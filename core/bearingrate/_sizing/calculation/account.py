"""The account of inputs: which of those that were given does each result depend on?

It is worked out from the formulas of the rules at work, for each bearing and each duty step.
`life`, `select` and `life_columns` all take it from here. It has two outcomes:

- A load, moment, tilt, preload or clearance that the life or the static safety does not depend on
  flags that result.
- Any other input that no result and no limit depends on is named as unused.
"""

from collections.abc import Collection, Iterable, Iterator

import numpy as np
from attrs import fields, frozen

from bearingrate._kernel.engine.column import ALL_ROWS, NO_ROWS, Mask
from bearingrate._kernel.engine.dependence import InputRows
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.numeric import marked_in_all, marked_in_any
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
REJECTING = ("moment",)
"""A bearing is not selected on a result that leaves out one of these."""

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
    """The flag of a rule's own limit, which says that the rule leaves an input out."""
    values = {str(field.alias): getattr(flag, field.name) for field in fields(Flag)}
    return LeftOut(**values, results=_results_spoken_for(link))


def _results_spoken_for(link: Link) -> tuple[str, ...]:
    """A load that a running bearing cannot carry is left out of its static safety too."""
    is_static = place_of(link.rule) == "static-load" or link.step == STRESS_SAFETY
    return (STATIC_SAFETY,) if is_static else (LIFE, STATIC_SAFETY)


class Account:
    """The account of one chain, filled a block at a time.

    It checks the `loads`, which are load-like fields. Of the `others`, it finds whether anything
    depends on them.
    """

    def __init__(
        self, chain: Chain, loads: Collection[str] = LOAD_LIKE, others: Collection[str] = ()
    ) -> None:
        self._chain, self._loads = chain, loads
        self._used = {name: self._no_rows() for name in others}
        self._left_out: dict[str, dict[str, Mask]] = {}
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
        given = {name: abs(block.column(name)) > 0 for name in self._loads}
        given = {name: cells for name, cells in given.items() if cells.any()}
        if not given:
            return
        results = list(_results(block, Sources(block, given.keys(), by_size=True)))
        for name, has_load in given.items():
            if name not in self._chain.conditions.given:  # it is the bearing's own
                _mark(self._has_load.setdefault(name, self._no_rows()), block, has_load)
            for result, counts, inputs in results:
                left_out = marked_in_all([has_load, counts, ~inputs.get(name, NO_ROWS)])
                if left_out.any():
                    left_out = marked_in_all([left_out, ~_flagged_by_a_rule(block, name, result)])
                    by_result = self._left_out.setdefault(name, {})
                    _mark(by_result.setdefault(result, self._no_rows()), block, left_out)
            if name in self._left_out:
                self._try_other_models(block, name)

    def _try_other_models(self, block: Block, name: str) -> None:
        for model in _models_that_read(self._chain, name):
            cells = _says_left_out(Link(block, model), name)
            _mark(self._no_help.setdefault((name, model), self._no_rows()), block, cells)

    def _add_others(self, block: Block) -> None:
        in_doubt = [name for name, rows in self._used.items() if not rows[block.rows].all()]
        if in_doubt:
            inputs = Sources(block, in_doubt).of_everything()
            for name in in_doubt:
                _mark(self._used[name], block, inputs.get(name, NO_ROWS))

    def flags(self) -> Iterator[tuple[Mask, LeftOut]]:
        """Each flag, with the bearings that have it."""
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
        """A flag names the first model that would take the input in for its bearing."""
        for (load, model), no_help in self._no_help.items():
            gives_result = LIFE in results or has_stress_safety(model, self._chain.batch.type)
            if load == name and gives_result and (helped := rows & ~no_help).any():
                yield helped, _flag(self._chain, name, results, model)
                rows = rows & no_help
        if rows.any():
            yield rows, _flag(self._chain, name, results, None)

    def unused(self) -> dict[str, Mask]:
        """The `others`, each with the bearings for which nothing depends on it.

        A load-like one that acts on a bearing has its flag instead.
        """
        unused = {}
        for name, is_used in self._used.items():
            is_field = name in BEARING_FIELDS or name == "rating"
            is_given = self._chain.batch.stated(name) if is_field else ALL_ROWS
            unused[name] = is_given & ~is_used & ~self._has_load.get(name, NO_ROWS)
        return unused


def _mark(rows: Mask, block: Block, cells: Mask) -> None:
    """Mark each of the block's bearings that has a marked cell."""
    rows[block.rows] |= cells.any(axis=1) if cells.ndim else cells


def _results(block: Block, sources: Sources) -> Iterator[tuple[str, Mask, InputRows]]:
    """Each result, the cells that count for it, and the inputs that it depends on."""
    if "life" in block.chain.rules:
        has_life = ~np.isnan(block.column("rating_life"))
        yield LIFE, marked_in_all([has_life, block.weight > 0]), sources.of_life()
    if (has_safety := ~np.isnan(block.column("static_safety"))).any():
        yield STATIC_SAFETY, has_safety, sources.of_field("static_safety")


def _flagged_by_a_rule(block: Block, name: str, result: str) -> Mask:
    """The cells in which a rule's own limit says that the input is left out of the result."""
    links = (link for link in block.all_links() if result in _results_spoken_for(link))
    return marked_in_any([_says_left_out(link, name) for link in links])


def _says_left_out(link: Link, name: str) -> Mask:
    limits = (each for each in link.limits if each.limit.leaves_out == name)
    return marked_in_any([link.trace.verdict(limit)[1] for limit in limits])


def _flag(chain: Chain, name: str, results: tuple[str, ...], better: Rule | None) -> LeftOut:
    """The flag of the answer has the input's name as its id; that of a side result has a prefix."""
    is_answer = LIFE in results or chain.conditions.static
    severity: Severity = "error" if is_answer and name in REJECTING else "warning"
    what = f"{name} load" if name in ("radial", "axial") else name
    statement = f"The {what} is left out of {join_words(f'the {result}' for result in results)}"
    if better:
        statement += f"; --model {better.id} takes it in"
    else:
        statement += ", as no rule at work takes it in"
    flag_id = name if is_answer else f"static-{name}"
    return LeftOut(flag_id, severity, "outside", statement, results=results)


def _models_that_read(chain: Chain, name: str) -> Iterator[Rule]:
    """The other life rules that are installed, and whose life is worked out from the input."""
    bearing_type = chain.batch.type
    for rule in chain.setup.rules.other_models:
        if bearing_type in rule.types and rule not in chain.rules.values():
            program = program_for(rule, bearing_type)
            if program.reads(name, RESULT) or program.reads(f"signed_{name}", RESULT):
                yield rule


def fields_given(chain: Chain) -> list[str]:
    """The fields that any of the bearings states, with "rating" and the extra ones."""
    batch = chain.batch
    # A result always says what it took a set to be, so its arrangement is never unused.
    names = [name for name in (*BEARING_FIELDS, "rating") if name != "arrangement"]
    extras = dict.fromkeys(EXTRA + name for bearing in batch.bearings for name in bearing.extra)
    return [*(name for name in names if batch.stated(name).any()), *extras]


def conditions_given(conditions: DutyColumns) -> list[str]:
    """The fields of the surroundings that were given, and that only a rule can make use of."""
    given = {*conditions.given, *conditions.names}
    if not conditions.given["rotating"]:  # the inner ring, which is the default
        given.remove("rotating")
    return [name for name in CONDITIONS_FOR_RULES if name in given]


def unused_conditions(chains: Iterable[Chain], conditions: DutyColumns) -> list[str]:
    """The conditions that nothing depends on, for any bearing of any chain."""
    in_doubt = conditions_given(conditions)
    for chain in chains if in_doubt else ():
        account = Account(chain, loads=(), others=in_doubt)
        for block in chain.blocks():
            account.add(block)
            in_doubt = [name for name, rows in account.unused().items() if rows.all()]
            if not in_doubt:
                return []
    return in_doubt
