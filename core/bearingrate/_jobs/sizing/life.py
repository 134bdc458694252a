"""The life of one bearing, as a result gives it."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from ..._engine.batch import INFERRED
from ..._engine.column import Column, Mask
from ..._engine.flags import Flag
from ..._engine.trace import cell
from ..._model.bearing import Bearing
from ..._model.extras import may_give
from ..._model.fields import EXTRA
from ..._quantities import units
from ..._quantities.quantity import Quantity
from ..._rules.formula import program_for
from ..._rules.rule import Rule
from .chain import Block, Chain
from .distribution import Inside, heaviest
from .pace import MEASURES, Pace
from .totals import Totals
from .wording import Wording

_FORCES = ("radial", "axial", "rating", "equivalent_load", "static_load")
_PLAIN = (
    *("static_safety", "speed_factor", "life_factor", "viscosity", "required_viscosity"),
    *(f"{life}_{measure}" for life in ("l10", "modified") for measure in MEASURES),
    "life_used",
)
_NO_LOAD = Flag(
    "no-load",
    "warning",
    "outside",
    "The bearing turns under no load that counts, so fatigue sets no life",
)

NOT_USED = "not used, as they change nothing here: "


@frozen
class RuleUsed:
    """A rule that had a say in a life. A factor has the `value` by which it `scales` a figure.

    Under a duty cycle it is the steady value of the same effect; on a static rating, the least.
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
    """Forces are in the report's unit, and viscosities in mm^2/s. What cannot be found is None.

    `rating` is for a million revolutions at L10, with any factors on it. The loads have the
    application factor, and a `moment` is in the unit of force times m, or times in for lbf and kip.
    Under a duty cycle they are the greatest, `equivalent_load` and `speed` are the means, and
    `life_used` is the per cent of the modified life that one run through the cycle takes. `model`
    is the id of the life rule, and `reason` says why there is no life. `unchecked` has the optional
    limits that lack an input.

    For a life that is asked for, `required_rating` is as the bearing's own is stated, on
    `required_basis`, and `required_iso` is on ISO's. Every load may be multiplied by `load_margin`.
    That makes `greatest_load` of the radial load, or of the axial one if there is no other or on a
    thrust bearing, before the application factor. On a shaft these are for the shaft's life, and
    `required_rating_alone`, `reliability_at_life` and `meets_life` for this bearing's. `caveats`
    are the limits that the required rating or the greatest load would break.

    A model that finds each element's load gives the figures from `greatest_element_load` to
    `stiffness_axes`, for the step of a duty cycle in which that is greatest. Its `equivalent_load`
    is the one that gives the same life by the load-life law. Shifts are in mm, the `tilt` in mrad,
    angles in deg and stresses in MPa; the `stiffness` is in N, mm and rad whatever the unit.
    `estimated` are the fields that were inferred, and the modified life runs from `least_hours` to
    `most_hours` over the geometries that fit nearly as well. Beside other models or methods,
    `ratio` is this modified life over the first one of the same bearing.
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


class Shared(NamedTuple):
    """What is the same for every bearing in one place of an application."""

    a1: float
    rules: tuple[Rule, ...]
    flags: tuple[Flag, ...]
    assumptions: tuple[str, ...]
    support: str | None = None
    running_clearance: Quantity | None = None
    pace: Pace = Pace()


class Worded(NamedTuple):
    """A life, its rating before any factor, and the fields that it would be the same without.

    `beyond` says how its reliability at a life lies beyond the dispersion model, if it does.
    """

    life: Life
    plain_rating: float | None = None
    idle: tuple[str, ...] = ()
    beyond: str = ""


def number(value: float) -> float | None:
    return value if abs(value) < 1e100 else None


def lives_of(
    chain: Chain, shared: Shared, idle_in: Callable[[Totals], Mapping[str, Mask]] | None
) -> Iterator[Worded]:
    """Each bearing's life in words. `idle_in` gives the rows in which each field has no effect."""
    totals, wording = Totals(chain, full=True), Wording(chain)
    inside: dict[int, tuple[float, dict[str, Any]]] = {}
    for block in chain.blocks():
        totals.add(block)
        wording.add(block)
        if chain.distributes:
            _add_inside(block, inside)
    figures = totals.figures() | _measures(totals, shared)
    listed = {name: column.tolist() for name, column in figures.items()}
    idle, failed = idle_in(totals) if idle_in else None, totals.failed
    for row, bearing in enumerate(chain.batch.bearings):
        values = {name: column[row] for name, column in listed.items()}
        reason = wording.reasons[row] or _without_end(chain, values, cell(failed, row))
        if reason:
            name, model = chain.rater.name, chain.rules.get("life") or chain.setup.rules.model
            life = Life(bearing=bearing.id, method=name, support=shared.support, reason=reason)
            yield Worded(evolve(life, model=model.id if model else None))
            continue
        said = list(dict.fromkeys((*wording.assumptions(row), *shared.assumptions)))
        unused = () if idle is None else tuple(_unused(bearing, row, idle, chain, said))
        if unused:
            said.append(NOT_USED + ", ".join(unused))
        life = _life(bearing, chain, shared, values, wording, row, said)
        life = evolve(life, **inside[row][1]) if row in inside else life
        scale = units.factor("N", chain.setup.unit)
        yield Worded(life, number(values["plain"] * scale), unused)


def _add_inside(block: Block, found: dict[int, tuple[float, dict[str, Any]]]) -> None:
    """Keep for each row the step with the heaviest load on an element, and its figures."""
    rows = range(block.rows.start, block.rows.stop)
    shape, inside = (len(rows), block.steps.stop - block.steps.start), None
    loads = np.broadcast_to(np.nan_to_num(heaviest(block.distribution), nan=-1), shape)
    for at, (row, step) in enumerate(zip(rows, loads.argmax(axis=1).tolist(), strict=True)):
        if loads[at, step] > found.get(row, (-1,))[0]:
            inside = inside or Inside(block.distribution, block.chain.setup.unit)
            found[row] = loads[at, step], inside.at((at, step))


def _measures(totals: Totals, shared: Shared) -> dict[Hashable, Column]:
    lives = {
        "l10": shared.pace.measures(totals.life()),
        "modified": shared.pace.measures(totals.life(modified=True), shared.a1),
    }
    found: dict[Hashable, Column] = {
        f"{name}_{measure}": trace[step]
        for name, trace in lives.items()
        for measure, step in MEASURES.items()
    }
    return found | {"life_used": 100 * shared.pace.run / found["modified_revolutions"]}


def _without_end(chain: Chain, values: Mapping[Hashable, float], failed: bool) -> str:
    """Why a bearing has no life although each of its rules has a value."""
    if chain.conditions.static:
        return "it has no static_rating, which a static check needs" if failed else ""
    if failed and "life" not in chain.rules and (model := chain.setup.rules.model):
        return f"{model.id} is not for a {chain.batch.type} bearing"
    if failed and "equivalent-load" not in chain.rules and not chain.distributes:
        return f"no rule gives the equivalent load of a {chain.batch.type} bearing; apply one"
    if failed and "life" not in chain.rules:
        return f"no rule gives the life of a {chain.batch.type} bearing; apply one"
    if failed:
        return f"by {chain.rater.name} this load is too high for any life"
    if values["equivalent_load"] > 0 and values["l10_revolutions"] == math.inf:
        return f"by {chain.rater.name} this load is below its fatigue limit, so no life ends"
    return ""


def _unused(
    bearing: Bearing, row: int, idle: Mapping[str, Mask], chain: Chain, said: list[str]
) -> Iterator[str]:
    yield from (name for name in ("maker", "note") if getattr(bearing, name))
    yield from (name for name, rows in idle.items() if cell(rows, row))
    if bearing.inferred and not any(text.startswith(INFERRED) for text in said):
        yield "inferred"
    asked = [field.removeprefix(EXTRA) for field in chain.asked if field.startswith(EXTRA)]
    yield from (EXTRA + key for key in bearing.extra if not any(may_give(key, n) for n in asked))


def _life(
    bearing: Bearing,
    chain: Chain,
    shared: Shared,
    values: Mapping[Hashable, float],
    wording: Wording,
    row: int,
    said: list[str],
) -> Life:
    scale, speed = units.factor("N", chain.setup.unit), number(chain.conditions.speed) or None
    shown: dict[str, Any] = {name: number(values[name] * scale) for name in _FORCES}
    shown |= {name: number(values[name]) for name in _PLAIN}
    in_unit = units.factor("N*mm", units.moment_of(chain.setup.unit))
    shown["moment"] = number(values["moment"] * in_unit)
    shown |= {name: number(values.get(name, math.nan)) for name in ("e", "x", "y")}
    shown["viscosity_ratio"] = number(values["viscosity"] / values["required_viscosity"])
    rules = {
        rule: number(values.get(rule, math.nan)) for rule in (*wording.rules[row], *shared.rules)
    }
    for rule, value in rules.items():
        if rule.scales == "life" and "a_ISO" in program_for(rule, bearing.type).lines:
            shown["a_iso"] = value
    static = chain.conditions.static
    idle = [] if shown["equivalent_load"] or static else [_NO_LOAD]
    flags = [*wording.flags(row), *idle, *shared.flags]
    return Life(
        bearing=bearing.id,
        method=chain.rater.name,
        model=None if static else chain.rules["life"].id,
        support=shared.support,
        speed=speed,
        exponent=None if static or chain.distributes else chain.rater.exponent,
        a1=shared.a1,
        running_clearance=shared.running_clearance,
        rules=tuple(RuleUsed(r.id, r.kind, r, r.scales, v) for r, v in rules.items()),
        flags=tuple(dict.fromkeys(flags)),
        unchecked=tuple(wording.unchecked(row)),
        assumptions=tuple(said),
        **shown,
    )
