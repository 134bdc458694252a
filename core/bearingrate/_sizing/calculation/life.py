"""`Life`, the result for one bearing, and the code that builds it from a chain.

`prepared` calls `lives_of`. That runs the chain (see `chain`), and joins the figures from `totals`,
the texts from `wording` and the flags from `account`. Afterwards `goal` may add the required
rating, and `report` gathers the lives.
"""

import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.messages import Message, MessageKind, message_kind
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.named_steps import A_ISO
from bearingrate._kernel.rules.rule import Rule

from .account import LIFE, Account, LeftOut
from .chain import Block, Chain
from .distribution import ElementResults, heaviest_load
from .life_units import MEASURES, LifeUnits
from .missing import NO_MODIFIED_LIFE, MissingResult, SideResult, flag_of
from .totals import Totals
from .wording import Wording

# One bearing's values from `Totals.figures`, and its entry in `Wording.reasons`.
Figures = Mapping[Hashable, float]
# A reason's key is the side result that is missing, or None for the main answer.
Reasons = Mapping[SideResult | None, str]

_LOADS = ("radial", "axial", "static_load")
_SAFETIES = ("static_safety", "stress_safety")
# The figures that go into a `Life` with no change of unit.
_UNCONVERTED = (
    *("speed_factor", "life_factor", "viscosity", "required_viscosity"),
    *(f"{life}_{measure}" for life in ("l10", "modified") for measure in MEASURES),
    "life_used",
)
NO_LOAD = Flag(
    "no-load",
    "warning",
    "outside",
    "The bearing turns under no load that counts, so fatigue sets no life",
)

_NOT_USED = "not used, as they change nothing here: "


@frozen
class RuleUsed:
    """A rule that was used for a life.

    For a factor, `scales` names the figure that it multiplies, and `value` is the multiplier. Under
    a duty cycle that is the constant factor that would give the same life. For a factor on a static
    rating it is the least value.
    """

    id: str
    kind: str
    _rule: Rule = field(repr=False, eq=attrgetter("fingerprint"))
    scales: str | None = None
    value: float | None = None

    @property
    def fingerprint(self) -> str:
        return self._rule.fingerprint


@frozen(kw_only=True)
class Life:
    """The life of one bearing, with its loads, factors, flags and assumptions.

    Forces are in the report's unit, and viscosities in mm^2/s. A `moment` is in the unit of force
    times m, or times in for lbf and kip. What cannot be found is None. `rating` is for a million
    revolutions at L10, with any factors on it. The loads include the application factor. `model` is
    the id of the life rule, and `reason` says why there is no life. `unchecked` has the optional
    limits that lack an input. If only the modified life or the static safety cannot be found, a
    flag says why, and the other figures are still given.

    Under a duty cycle, the loads are the greatest of any step, but `equivalent_load` and `speed`
    are means. `life_used` is the per cent of the modified life that one run through the cycle
    takes.

    If a certain life is asked for, `required_rating` is the rating that gives it. It is stated on
    `required_basis`, like the bearing's own rating. `required_iso` is the required rating on ISO's
    basis. `load_margin` is the factor by which all the loads may be multiplied. `greatest_load` is
    the radial load times that factor, without the application factor. For a thrust bearing, or with
    no radial load, it is the axial load instead. On a shaft, all these are for the life of the
    whole shaft, while `required_rating_alone`, `reliability_at_life` and `meets_life` are for this
    bearing alone. `caveats` are the limits that the required rating or the greatest load would
    break.

    A model that finds each element's load gives the figures from `greatest_element_load` to
    `stiffness_axes`. They are for the duty step with the greatest element load. Its
    `equivalent_load` is the one that gives the same life by the load-life law. Shifts are in mm,
    the `tilt` in mrad, angles in deg and stresses in MPa. The `stiffness` is always in N, mm and
    rad. `stress_safety` is the static safety by the greatest stress, and `static_safety` is the
    lesser of that and C0 / P0.

    `estimated` are the fields that were inferred. Over the geometries that fit nearly as well, the
    modified life runs from `least_hours` to `most_hours`. If there are several models or methods,
    `ratio` is this modified life divided by the first one of the same bearing.
    """

    bearing: str
    method: str
    model: str | None = None
    support: str | None = None
    radial: float | None = None
    axial: float | None = None
    moment: float | None = None
    speed: float | None = None
    rating: float | None = None
    exponent: float | None = None
    e: float | None = None
    x: float | None = None
    y: float | None = None
    equivalent_load: float | None = None
    static_load: float | None = None
    static_safety: float | None = None
    l10_revolutions: float | None = None
    l10_hours: float | None = None
    speed_factor: float | None = None
    life_factor: float | None = None
    a1: float = 1.0
    viscosity: float | None = None
    required_viscosity: float | None = None
    viscosity_ratio: float | None = None
    a_iso: float | None = None
    modified_revolutions: float | None = None
    modified_hours: float | None = None
    l10_years: float | None = None
    l10_cycles: float | None = None
    l10_km: float | None = None
    modified_years: float | None = None
    modified_cycles: float | None = None
    modified_km: float | None = None
    life_used: float | None = None
    required_rating: float | None = None
    required_basis: str | None = None
    required_iso: float | None = None
    required_rating_alone: float | None = None
    load_margin: float | None = None
    greatest_load: float | None = None
    greatest_radial: float | None = None
    greatest_axial: float | None = None
    greatest_moment: float | None = None
    reliability_at_life: float | None = None
    meets_life: bool | None = None
    running_clearance: Quantity | None = None
    greatest_element_load: float | None = None
    greatest_stress: float | None = None
    radial_shift: float | None = None
    axial_shift: float | None = None
    tilt: float | None = None
    reaction_moment: float | None = None
    element_loads: tuple[float, ...] = field(default=(), repr=False)
    element_angles: tuple[float, ...] = field(default=(), repr=False)
    element_stresses: tuple[float, ...] = field(default=(), repr=False)
    stiffness: tuple[tuple[float, ...], ...] = field(default=(), repr=False)
    stiffness_axes: tuple[str, ...] = field(default=(), repr=False)
    estimated: tuple[str, ...] = ()
    least_revolutions: float | None = None
    most_revolutions: float | None = None
    least_hours: float | None = None
    most_hours: float | None = None
    ratio: float | None = None
    rules: tuple[RuleUsed, ...] = field(default=(), repr=False)
    flags: tuple[Flag, ...] = ()
    unchecked: tuple[Flag, ...] = field(default=(), repr=False)
    caveats: tuple[Flag, ...] = field(default=(), repr=False)
    assumptions: tuple[str, ...] = field(default=(), repr=False)
    reason: str = ""
    stress_safety: float | None = None


class CommonResults(NamedTuple):
    """The parts of a result that are the same for every bearing in one position."""

    # The factor on the life for the reliability.
    a1: float
    # The rule of the dispersion model, if a1 comes from it.
    rules: tuple[Rule, ...]
    flags: tuple[Flag, ...]
    assumptions: tuple[str, ...]
    # The name of the support, on a shaft.
    support: str | None = None
    running_clearance: Quantity | None = None
    # Converts revolutions to hours and the other units of life.
    life_units: LifeUnits = LifeUnits()


class LifeWithNotes(NamedTuple):
    """A life, with some facts that later steps need and that `Life` does not show."""

    life: Life
    # The rating before any factor, in the report's unit of force.
    plain_rating: float | None = None
    # The inputs that nothing in this life depends on.
    unused: tuple[str, ...] = ()
    # Says how its reliability at the wanted life lies beyond the dispersion model, if it does.
    beyond: str = ""


def finite_or_none(value: float) -> float | None:
    """Return the value, or None if it is NaN, infinite or too large to mean anything."""
    return value if abs(value) < 1e100 else None


def what_is_lacking(life: Life) -> str:
    """Return why a bearing has no life, or else why it lacks another result, or else ""."""
    causes = (flag.cause for flag in life.flags if isinstance(flag, MissingResult))
    return life.reason or next(causes, "")


def lacks_modified_life(life: Life) -> bool:
    """Return whether the modified life is unknown, although the basic life is found."""
    return any(flag.rule == NO_MODIFIED_LIFE.id for flag in life.flags)


def lives_of(
    chain: Chain, common_results: CommonResults, inputs_to_check: Collection[str] | None
) -> Iterator[LifeWithNotes]:
    """Run a chain, and yield the life of each of its bearings.

    Each life names those of `inputs_to_check` that it does not depend on. With None, unused inputs
    are not looked for.
    """
    totals, wording = Totals(chain, full=True), Wording(chain)
    account = Account(chain, others=inputs_to_check or ())
    element_results: dict[int, tuple[float, dict[str, Any]]] = {}
    for block in chain.blocks():
        totals.add(block)
        wording.add(block)
        account.add(block)
        if chain.element_rule:
            _add_element_results(block, element_results)
    figures = totals.figures() | _life_measures(totals, common_results)
    figure_lists = {name: column.tolist() for name, column in figures.items()}
    unused, failed = account.unused(), totals.failed
    left_out = list(account.flags())
    bearing_flags = [*chain.flags, *totals.law.flags(), *left_out]
    for row, bearing in enumerate(chain.batch.bearings):
        values = {name: column[row] for name, column in figure_lists.items()}
        reason = _why_no_life(chain, values, wording.reasons[row], value_at(failed, row))
        if reason:
            flags = [*wording.flags_without_life(row), *_static_flags(left_out, row)]
            assumptions = tuple(wording.assumptions(row))
            life = _without_life(
                bearing,
                chain,
                common_results,
                values,
                reason=reason,
                flags=flags,
                assumptions=assumptions,
            )
            yield LifeWithNotes(life)
            continue
        notes = [*wording.assumptions(row), *totals.law.assumptions(row), *chain.assumptions]
        notes = list(dict.fromkeys((*notes, *common_results.assumptions)))
        unused_inputs = tuple(name for name, rows in unused.items() if value_at(rows, row))
        if inputs_to_check is not None:
            fields = list(_unused_fields(bearing, unused_inputs, notes))
            if fields:
                notes.append(Message(_NOT_USED + ", ".join(fields), MessageKind.UNUSED_FIELDS))
        flags = [
            *wording.flags(row),
            *(flag for rows, flag in bearing_flags if value_at(rows, row)),
        ]
        flags += _missing_results(values, wording.reasons[row])
        life = _with_life(
            bearing,
            totals,
            common_results,
            values,
            wording,
            row=row,
            flags=flags,
            assumptions=notes,
        )
        if row in element_results:
            _, element_figures = element_results[row]
            life = evolve(life, **element_figures)
        scale = units.factor("N", chain.setup.unit)
        yield LifeWithNotes(life, finite_or_none(values["plain"] * scale), unused_inputs)


def _static_flags(left_out: Iterable[tuple[Mask, LeftOut]], row: int) -> Iterator[Flag]:
    """Return one bearing's flags of inputs that are left out of the static safety alone."""
    return (flag for rows, flag in left_out if value_at(rows, row) and LIFE not in flag.results)


def _missing_results(values: Figures, reasons: Reasons) -> Iterator[Flag]:
    """Yield a flag for each result, other than the main answer, that could not be found."""
    for result, cause in reasons.items():
        if result and math.isnan(values[result.figure]):
            yield flag_of(result, cause)


def _add_element_results(block: Block, by_row: dict[int, tuple[float, dict[str, Any]]]) -> None:
    """Update `by_row` with each bearing's heaviest element load, and the figures of that step."""
    rows = range(block.rows.start, block.rows.stop)
    shape = (len(rows), block.steps.stop - block.steps.start)
    loads = np.broadcast_to(np.nan_to_num(heaviest_load(block.distribution), nan=-1), shape)
    results = None  # made only if some bearing needs them
    for row, step in zip(rows, loads.argmax(axis=1).tolist(), strict=True):
        cell = (row - block.rows.start, step)
        heaviest_so_far = by_row[row][0] if row in by_row else -1
        if loads[cell] > heaviest_so_far:
            results = results or ElementResults(block.distribution, block.chain.setup.unit)
            by_row[row] = loads[cell], results.at(cell)


def _life_measures(totals: Totals, common_results: CommonResults) -> dict[Hashable, Column]:
    """Return the basic and modified lives in every unit, and `life_used`, by their names."""
    lives = {
        "l10": common_results.life_units.measures(totals.life()),
        "modified": common_results.life_units.measures(
            totals.life(modified=True), common_results.a1
        ),
    }
    figures: dict[Hashable, Column] = {
        f"{name}_{measure}": trace[step]
        for name, trace in lives.items()
        for measure, step in MEASURES.items()
    }
    return figures | {
        "life_used": 100 * common_results.life_units.run / figures["modified_revolutions"]
    }


def _why_no_life(chain: Chain, values: Figures, reasons: Reasons, failed: bool) -> str:
    """Return why a bearing has no life (in a static check, no static safety), or "" if it has."""
    if None in reasons or (failed and reasons):
        return reasons.get(None) or next(iter(reasons.values()))
    if chain.conditions.static:
        return "it has no static_rating, which a static check needs" if failed else ""
    if failed and "life" not in chain.rules and (model := chain.setup.rules.model):
        return f"{model.id} is not for a {chain.batch.type} bearing"
    if failed and "equivalent-load" not in chain.rules and not chain.has_element_loads:
        return f"no rule gives the equivalent load of a {chain.batch.type} bearing; apply one"
    if failed and "life" not in chain.rules:
        return f"no rule gives the life of a {chain.batch.type} bearing; apply one"
    if failed:
        return f"by {chain.rater.name} this load is too high for any life"
    if values["equivalent_load"] > 0 and values["l10_revolutions"] == math.inf:
        return f"by {chain.rater.name} this load is below its fatigue limit, so no life ends"
    return ""


def _unused_fields(bearing: Bearing, unused: Sequence[str], notes: Sequence[str]) -> Iterator[str]:
    """Yield the names of the bearing's own fields that have no effect on its result."""
    yield from (name for name in ("maker", "note") if getattr(bearing, name))
    yield from (name for name in unused if name in BEARING_FIELDS or name == "rating")
    if bearing.inferred and not any(message_kind(text) is MessageKind.INFERRED for text in notes):
        yield "inferred"
    yield from (EXTRA + name for name in bearing.extra if EXTRA + name in unused)


def _loads_and_safety(chain: Chain, values: Figures) -> dict[str, Any]:
    """Return the figures that need no life, by their names in a `Life`."""
    unit = chain.setup.unit
    shown = {name: finite_or_none(values[name] * units.factor("N", unit)) for name in _LOADS}
    shown["moment"] = finite_or_none(values["moment"] * units.factor("N*mm", units.moment_of(unit)))
    shown["speed"] = finite_or_none(chain.conditions.speed) or None
    return shown | {name: finite_or_none(values.get(name, math.nan)) for name in _SAFETIES}


def _without_life(
    bearing: Bearing,
    chain: Chain,
    common_results: CommonResults,
    values: Figures,
    reason: str,
    flags: Sequence[Flag],
    assumptions: tuple[str, ...],
) -> Life:
    """Return the result for a bearing with no life.

    If its static safety is known, the result has that, with the loads, `flags` and `assumptions`.
    Otherwise it has only the `reason`.
    """
    model = None if chain.conditions.static else chain.rules.get("life", chain.setup.rules.model)
    life = Life(
        bearing=bearing.id,
        method=chain.rater.name,
        model=model.id if model else None,
        support=common_results.support,
        reason=reason,
    )
    shown = _loads_and_safety(chain, values)
    if shown["static_safety"] is None:
        return life
    return evolve(life, flags=tuple(dict.fromkeys(flags)), assumptions=assumptions, **shown)


def _with_life(
    bearing: Bearing,
    totals: Totals,
    common_results: CommonResults,
    values: Figures,
    wording: Wording,
    row: int,
    flags: Sequence[Flag],
    assumptions: Sequence[str],
) -> Life:
    """Return the result for a bearing that has a life (in a static check, a static safety)."""
    chain = totals.chain
    scale, shown = units.factor("N", chain.setup.unit), _loads_and_safety(chain, values)
    shown |= {name: finite_or_none(values[name] * scale) for name in ("rating", "equivalent_load")}
    shown |= {name: finite_or_none(values[name]) for name in _UNCONVERTED}
    shown |= {name: finite_or_none(values.get(name, math.nan)) for name in ("e", "x", "y")}
    shown["viscosity_ratio"] = finite_or_none(values["viscosity"] / values["required_viscosity"])
    rules = {
        rule: finite_or_none(values.get(rule, math.nan))
        for rule in (*wording.rules[row], *common_results.rules)
    }
    for rule, value in rules.items():
        if rule.scales == "life" and A_ISO in program_for(rule, bearing.type).lines:
            shown["a_iso"] = value
    static = chain.conditions.static
    no_load = [] if shown["equivalent_load"] or static else [NO_LOAD]
    return Life(
        bearing=bearing.id,
        method=chain.rater.name,
        model=None if static else chain.rules["life"].id,
        support=common_results.support,
        exponent=None if static or chain.has_element_loads else totals.law.shown_exponent,
        a1=common_results.a1,
        running_clearance=common_results.running_clearance,
        rules=tuple(
            RuleUsed(rule.id, rule.kind, rule, rule.scales, value) for rule, value in rules.items()
        ),
        flags=tuple(dict.fromkeys([*flags, *no_load, *common_results.flags])),
        unchecked=tuple(wording.unchecked(row)),
        assumptions=tuple(assumptions),
        **shown,
    )
