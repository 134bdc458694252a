"""The bearing for a life, or the two for a shaft."""

from collections.abc import Mapping, Sequence
from typing import Unpack

from attrs import evolve

from bearingrate._kernel.engine.batch import batches_by_type
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, unknown_name_text
from bearingrate._kernel.quantities.notices import warn
from bearingrate._kernel.quantities.quantity import Quantity, read_positive
from bearingrate._kernel.quantities.shell import shell_word
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule
from bearingrate._run.options import MethodChoice
from bearingrate._run.plugins import registry_for
from bearingrate._run.specs import FilePath, SpecSource, merge_specs, read_specs
from bearingrate._run.warnings import with_warnings
from bearingrate._sizing.calculation.account import unused_conditions
from bearingrate._sizing.calculation.application import BOUNDS, Application, Support
from bearingrate._sizing.calculation.duty import steps_of
from bearingrate._sizing.calculation.prepared import Calculation, Question
from bearingrate._sizing.calculation.ranking import TIE, Task
from bearingrate._sizing.calculation.selection import Selection, run_selection

from .conditions import (
    Amount,
    Conditions,
    name_unused_conditions,
    prepare_calculations,
    read_conditions,
)
from .goals import NO_GOAL, read_goal
from .life import placed_in


def _to_fill(application: Application, name: str | None) -> Sequence[Support]:
    supports = {each.name: each for each in application.supports}
    if name and name not in supports:
        raise InputError(unknown_name_text("support", name, supports))
    if not name and len(supports) > 2:
        first = shell_word(application.supports[0].name, "NAME")
        raise InputError(f"choose a support, like --support {first}")
    return [supports[name]] if name else application.supports


def _for_support(
    support: Support, task: Task, bearings: Sequence[Bearing]
) -> tuple[Task, Sequence[Bearing]]:
    own = {name: size for name in BOUNDS if (size := getattr(support, name))}
    if support.type and not (bearings := [b for b in bearings if b.type == support.type]):
        mend = f"the catalogues have no {support.type} bearing; add one that has"
        raise InputError(mend).within(f"support {support.name}")
    bounds = dict(task.bounds)
    for name, size in own.items():
        way = BOUNDS[name][1]
        bounds[name] = max(size, bounds.get(name, size), key=lambda each: way * each.to("mm"))
    return evolve(task, support=support.name, bounds=bounds), bearings


def _bounds(sizes: Mapping[str, Amount], faults: Faults) -> dict[str, Quantity]:
    bounds = {}
    for name, size in sizes.items():
        if size is not None:
            with faults.at(name):
                bounds[name] = read_positive(size, units.LENGTH)
    least, most = bounds.get("min_bore"), bounds.get("max_bore")
    if least and most and least.to("mm") > most.to("mm") * (1 + TIE):
        warn(f"--min-bore {least} is above --max-bore {most}, so nothing can fit")
    return bounds


def _name_unused(calculation: Calculation, lists: Sequence[tuple[Task, Sequence[Bearing]]]) -> None:
    chains = (
        calculation.chain(batch, task.method, task.support)
        for task, bearings in lists
        for _, batch in batches_by_type(bearings)
    )
    name_unused_conditions(unused_conditions(chains, calculation.conditions))


@with_warnings
def select(
    *specs: SpecSource,
    life: Amount = None,
    machine: str | None = None,
    min_bore: Amount = None,
    max_bore: Amount = None,
    max_outside_diameter: Amount = None,
    max_width: Amount = None,
    static_safety: float = 1.0,
    support: str | None = None,
    methods: MethodChoice | Method = (),
    model: FilePath | Rule | None = None,
    explain: bool = False,
    **conditions: Unpack[Conditions],
) -> Selection:
    """Rank the bearings of catalogues for a `life`, or for the design life of a kind of `machine`.

    At rest no life is needed. On a shaft, `support` names the one to choose for; without it both
    are chosen for the shaft's life, in a `ShaftSelection`. One of `methods` rates the bearings in
    place of their catalogue, and `model` is the life rule. `explain` is as for `life`.
    """
    (application, named), faults = read_conditions(conditions), Faults()
    sizes = (min_bore, max_bore, max_outside_diameter, max_width)
    bounds = _bounds(dict(zip(BOUNDS, sizes, strict=True)), faults)
    if not 0 <= static_safety < 1e6:
        faults.add("give a factor of zero or more", "static_safety")
    with faults.at():
        supports = _to_fill(application, support)
    faults.raise_any()
    others = read_specs(named)
    catalogues = read_specs(specs) or others
    found: Sequence[Spec] = [*catalogues, *(evolve(other, bearings=()) for other in others)]
    spec, registry = merge_specs(catalogues), registry_for(conditions.get("plugins", ()), found)
    goal, said = read_goal(life, machine, registry)
    if not goal and steps_of(application).motion.pace.n != 0:
        raise InputError(NO_GOAL)
    if not goal and len(supports) > 1:
        first = shell_word(supports[0].name, "NAME")
        raise InputError(f"at rest each support is chosen alone; add --support {first}")
    kept = (each for each in application.supports if each not in supports)
    placed = {each.name: b for each in kept if (b := placed_in(each, others or catalogues))}
    choice = [methods] if isinstance(methods, Method) else methods
    question = Question(goal, static=not goal)
    models = [model] if model else []
    (ready,) = prepare_calculations(
        application, conditions, registry, found, spec.bearings, placed, choice, models, question
    )
    if len(ready.methods) > 1:
        raise InputError("a selection is by one method; choose one")
    task = Task(bounds, static_safety, ready.methods[0])
    lists = [_for_support(each, task, ready.bearings) for each in supports]
    if len(lists) > 1:
        from bearingrate._sizing.calculation.pairing import run_pairing

        selection = run_pairing(lists, ready.calculation)
    else:
        task, bearings = lists[0] if lists else (task, ready.bearings)
        selection = run_selection(bearings, ready.calculation, task)
    _name_unused(ready.calculation, lists or [(task, ready.bearings)])
    said += filter(None, [*selection.assumptions, spec.note])
    return evolve(selection, assumptions=tuple(said), problems=registry.problems, explained=explain)
