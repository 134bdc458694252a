"""The public function `select`: chooses a bearing for a life, or the two bearings of a shaft.

This module reads the catalogues and the requirements. A *task* holds the requirements for one
support: bounds on the size, the static safety and the rating method. `calculation/selection.py`
ranks the bearings for one task, and `calculation/pairing.py` finds the pairs for two.
"""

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
from bearingrate._sizing.calculation.ranking import SIZE_TOLERANCE, Task
from bearingrate._sizing.calculation.selection import Selection, run_selection

from .conditions import (
    Amount,
    Conditions,
    prepare_calculations,
    read_conditions,
    warn_of_unused_conditions,
)
from .goals import NO_GOAL, read_goal
from .life import bearing_in_support


def _supports_to_fill(application: Application, name: str | None) -> Sequence[Support]:
    """Return the supports to choose a bearing for: the named one, or else all.

    Raise InputError if the name is unknown, or if none is named and there are more than two.
    """
    supports = {each.name: each for each in application.supports}
    if name and name not in supports:
        raise InputError(unknown_name_text("support", name, supports))
    if not name and len(supports) > 2:
        first = shell_word(application.supports[0].name, "NAME")
        raise InputError(f"choose a support, like --support {first}")
    return [supports[name]] if name else application.supports


def _task_for_support(
    support: Support, task: Task, bearings: Sequence[Bearing]
) -> tuple[Task, Sequence[Bearing]]:
    """Return the task with the support's own bounds added, and the bearings of its type.

    Where both the task and the support bound a size, the stricter bound holds.
    """
    if support.type:
        bearings = [bearing for bearing in bearings if bearing.type == support.type]
        if not bearings:
            message = f"the catalogues have no {support.type} bearing; add one that has"
            raise InputError(message).within(f"support {support.name}")
    bounds = dict(task.bounds)
    for name in BOUNDS:
        if size := getattr(support, name):
            _, sign = BOUNDS[name]  # 1 for a minimum, and -1 for a maximum
            bounds[name] = max(size, bounds.get(name, size), key=lambda each: sign * each.to("mm"))
    return evolve(task, support=support.name, bounds=bounds), bearings


def _read_bounds(sizes: Mapping[str, Amount], faults: Faults) -> dict[str, Quantity]:
    """Return the bounds that are given, as lengths. Add any that cannot be read to `faults`."""
    bounds = {}
    for name, size in sizes.items():
        if size is not None:
            with faults.at(name):
                bounds[name] = read_positive(size, units.LENGTH)
    min_bore, max_bore = bounds.get("min_bore"), bounds.get("max_bore")
    if min_bore and max_bore and min_bore.to("mm") > max_bore.to("mm") * (1 + SIZE_TOLERANCE):
        warn(f"--min-bore {min_bore} is above --max-bore {max_bore}, so nothing can fit")
    return bounds


def _warn_of_unused_conditions(
    calculation: Calculation, tasks: Sequence[tuple[Task, Sequence[Bearing]]]
) -> None:
    """Warn of the conditions on which no result depends, for any task and its bearings."""
    chains = (
        calculation.chain(batch, task.method, task.support)
        for task, bearings in tasks
        for _, batch in batches_by_type(bearings)
    )
    warn_of_unused_conditions(unused_conditions(chains, calculation.conditions))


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

    At rest no life is needed. `static_safety` is the least that a bearing may have, where it is
    known. On a shaft, `support` names the support to choose for. Without it, both bearings are
    chosen for the shaft's life, and the result is a `ShaftSelection`. `methods` may name one
    method, which rates the bearings in place of their catalogue. `model` is the life rule, and
    `explain` is as for `life`.
    """
    application, spec_sources = read_conditions(conditions)
    faults = Faults()
    sizes = (min_bore, max_bore, max_outside_diameter, max_width)
    bounds = _read_bounds(dict(zip(BOUNDS, sizes, strict=True)), faults)
    if not 0 <= static_safety < 1e6:
        faults.add("give a factor of zero or more", "static_safety")
    with faults.at():
        supports = _supports_to_fill(application, support)
    faults.raise_any()

    application_specs = read_specs(spec_sources)
    catalogues = read_specs(specs) or application_specs
    # The application's specs still bring their rules and settings, but add no candidates.
    all_specs: Sequence[Spec] = [
        *catalogues,
        *(evolve(other, bearings=()) for other in application_specs),
    ]
    spec = merge_specs(catalogues)
    registry = registry_for(conditions.get("plugins", ()), all_specs)
    goal, assumptions = read_goal(life, machine, registry)
    if not goal and steps_of(application).motion.life_units.n != 0:  # n is the mean speed
        raise InputError(NO_GOAL)
    if not goal and len(supports) > 1:
        first = shell_word(supports[0].name, "NAME")
        raise InputError(f"at rest each support is chosen alone; add --support {first}")

    placed = {}  # the bearings that stay in the other supports
    for other_support in application.supports:
        if other_support not in supports:
            bearing = bearing_in_support(other_support, application_specs or catalogues)
            if bearing:
                placed[other_support.name] = bearing
    method_choice = [methods] if isinstance(methods, Method) else methods
    question = Question(goal, static=not goal)
    models = [model] if model else []
    (run,) = prepare_calculations(
        application,
        conditions,
        registry,
        specs=all_specs,
        bearings=spec.bearings,
        placed=placed,
        methods=method_choice,
        models=models,
        question=question,
    )
    if len(run.methods) > 1:
        raise InputError("a selection is by one method; choose one")
    task = Task(bounds, static_safety, run.methods[0])
    tasks = [_task_for_support(each, task, run.bearings) for each in supports]
    if len(tasks) > 1:
        from bearingrate._sizing.calculation.pairing import run_pairing

        selection = run_pairing(tasks, run.calculation)
    else:
        task, bearings = tasks[0] if tasks else (task, run.bearings)
        selection = run_selection(bearings, run.calculation, task)
    _warn_of_unused_conditions(run.calculation, tasks or [(task, run.bearings)])
    assumptions += filter(None, [*selection.assumptions, spec.note])
    return evolve(
        selection, assumptions=tuple(assumptions), problems=registry.problems, explained=explain
    )
