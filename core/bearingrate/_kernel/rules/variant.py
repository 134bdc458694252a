"""A rule stated by its differences from another."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, TypeVar

from attrs import evolve

from bearingrate._kernel.model.bearing import optional_exponent
from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, at, unknown_name_text
from bearingrate._kernel.quantities.notices import warn_of_doubt

from .confidential import NAMED_PARTS, public_place, without_details
from .declaration import Case, Parameter, as_step, as_steps, as_text_tuple
from .formula import check_units, program_for, programs, steps_read, whole_cases
from .functions import hidden_by
from .method import Method
from .mixed_units import ANGLE_UNITS, TableUnits
from .names import empirical_parts
from .program import step_key, steps_in_use
from .restated_units import INHERITED, Inheritance, require_parents_units
from .rule import Rule, older_units, result_step
from .syntax import names_in, parse, substituted

R = TypeVar("R", bound=Rule)


def extend(parent: R, /, **changes: Any) -> R:
    """A variant of `parent`. `changes` are as for its class, and include id, title and source.

    An input, parameter, table or step replaces the parent's of that name, and a limit that of its
    id. A step can use the one that it replaces as `inherited`. `applies_to` narrows the types.
    The parent's examples, derivations and claims are for its own numbers, and are left behind.
    What it declares `empirical` stays so, unless the variant changes it.
    A symbol can have another unit only if that changes none of the formulas that are inherited.
    The variant is of its parent's kind, and takes its parent's place in a life.
    """
    is_confidential = parent.confidential or changes.get("confidential", False)
    names = {key: list(changes.get(key, ())) for key in NAMED_PARTS}
    with without_details(
        is_confidential, str(changes.get("id")), partial(public_place, names=names)
    ):
        return _extended(parent, changes)


def _extended(parent: R, changes: dict[str, Any]) -> R:
    steps, last = dict(as_steps(changes.pop("steps", {}))), result_step(parent)
    if last and (result := changes.pop(last, None)) is not None:
        steps[last] = as_step(result)
    if changes.pop("kind", parent.kind) != parent.kind:
        raise InputError(f"a variant of {parent.id} is a {parent.kind} rule; leave out its kind")
    shared = Case(
        applies_to=(),
        steps=steps,
        limits=changes.pop("limits", ()),
        exponent=optional_exponent(changes.pop("exponent", None)),
        assumptions=changes.pop("assumptions", ()),
        remarks=changes.pop("remarks", ()),
    )
    inputs, parameters = changes.pop("inputs", {}), changes.pop("parameters", {})
    given = {*inputs, *parameters}
    replaced = {*given, *steps}
    known_limits = {limit.id for case in whole_cases(parent) for limit in case.limits}
    hidden = hidden_by((*parent.functions, *changes.get("functions", ())))
    cases, own_cases = [], tuple(changes.pop("cases", ()))
    pieces = list(_split(parent, changes.pop("applies_to", ()), own_cases))
    for whole, own in pieces:
        case = evolve(whole, steps={n: step for n, step in whole.steps.items() if n not in given})
        # A limit that replaces one of the parent's holds only in the cases that had that one.
        has = {limit.id for limit in case.limits}
        limits = [
            limit for limit in shared.limits if limit.id in has or limit.id not in known_limits
        ]
        case = _overlaid(case, evolve(shared, limits=limits), hidden)
        cases.append(_overlaid(case, own, hidden) if own else case)
    merged: dict[str, Any] = {
        **_inherited(parent),
        **changes,
        "confidential": parent.confidential or changes.get("confidential", False),
        "inputs": {n: v for n, v in parent.inputs.items() if n not in replaced} | dict(inputs),
        "parameters": {n: v for n, v in parent.parameters.items() if n not in replaced}
        | {n: _parameter(parent.parameters.get(n), v) for n, v in parameters.items()},
        "tables": {**parent.tables, **changes.get("tables", {})},
        "functions": (*parent.functions, *changes.get("functions", ())),
        "quirks": {**parent.quirks, **changes.get("quirks", {})},
    }
    changed = {
        *replaced,
        *changes.get("tables", {}),
        *(n for case in own_cases for n in case.steps),
    }
    if shared.exponent or any(case.exponent for case in own_cases):
        changed.add("exponent")
    merged["empirical"] = _still_fitted(parent, changed, cases) | dict(changes.get("empirical", {}))
    own_functions = {
        *changes.get("tables", {}),
        *(each.name for each in merged["functions"] if each not in parent.functions),
    }
    inheritances = [
        Inheritance(
            parent=whole,
            parent_given={**parent.inputs, **parent.parameters},
            older_units=older_units(parent),
            variant=case,
            variant_given=merged["inputs"] | merged["parameters"],
            own_steps={*steps, *(own.steps if own else ())},
            own_functions=own_functions,
            steps_read=steps_read(parent, program_for(parent, whole.applies_to[0])),
            hidden=hidden,
        )
        for (whole, own), case in zip(pieces, cases, strict=True)
    ]
    variant = _with_units_checked(parent, merged, inheritances)
    _require_effect(variant, [*parameters, *steps])
    return variant


def _inherited(parent: Rule) -> dict[str, Any]:
    if isinstance(parent, Method):
        return {"basis": parent.basis, "notes": parent.notes, "constant": parent.constant}
    found = {key: getattr(parent, key) for key in ("kind", "gives", "scales", "only_with", "notes")}
    if parent.kind in ("factor", "limit"):
        found["replaces"] = parent.replaces or parent.id
    return found


def _still_fitted(parent: Rule, changed: set[str], cases: list[Case]) -> dict[str, str]:
    """The parent's empirical parts that the variant has, and has not `changed`."""
    of_parent = {step.formula for case in whole_cases(parent) for step in case.steps.values()}
    kept = [
        evolve(case, steps={n: step for n, step in case.steps.items() if step.formula in of_parent})
        for case in cases
    ]
    parts = empirical_parts([*parent.inputs, *parent.parameters, *parent.tables], kept)
    return {key: text for key, text in parent.empirical.items() if key in {*parts} - changed}


def _split(
    parent: Rule, applies_to: Iterable[str], own_cases: Iterable[Case]
) -> Iterator[tuple[Case, Case | None]]:
    """The parent's cases, cut so that each falls wholly inside one case of the variant, or none."""
    wanted = [read_type(name) for name in as_text_tuple(applies_to)]
    own = {read_type(name): case for case in own_cases for name in case.applies_to}
    for name in (*wanted, *own):
        if name not in parent.types:
            raise InputError(f"{parent.id} does not cover {name}; leave it out").within(
                "applies_to"
            )
    for whole, program in zip(whole_cases(parent), programs(parent), strict=True):
        case = evolve(
            whole,
            steps={n: evolve(step, derivation=None) for n, step in program.steps.items()},
        )
        groups: dict[int, list[str]] = {}
        for name in case.applies_to:
            if not wanted or name in wanted or name in own:
                groups.setdefault(id(own.get(name)), []).append(name)
        yield from (
            (evolve(case, applies_to=group), own.get(group[0])) for group in groups.values()
        )


def _is_other_unit(old: str, new: str) -> bool:
    """Whether a number means something else in the `new` unit. The language converts angles."""
    old, new = units.read_unit(old), units.read_unit(new)
    if not (old and new) or old == new or {old, new} <= ANGLE_UNITS:
        return False
    if units.dimensions(old) != units.dimensions(new):
        return True
    scale, shift = units.scale_and_shift(old, new)
    return scale != 1 or shift != 0


def _may_convert(case: Inheritance, name: str) -> bool:
    """Whether a step's formula has a number, a call or a symbol besides the inherited value."""
    return any(
        node.kind in ("number", "call", "name") and not node.word.startswith(f"{INHERITED}_")
        for node in parse(case.variant.steps[name].formula).walk()
    )


def _check_inherited_values(parent: Rule, cases: Iterable[Inheritance]) -> None:
    """`inherited` is in the parent's unit, whatever the step that builds on it declares.

    A rating method that may convert it by hand only gets a warning.
    """
    problems: dict[str, str] = {}
    unconverted: set[str] = set()
    for case in cases:
        for name in sorted(case.parent.steps.keys() & {*case.own_steps}):
            old, new = case.parent.steps[name].unit, case.variant.steps[name].unit
            added = case.variant.steps.keys() - case.parent.steps.keys()
            builds_on_it = f"{INHERITED}_{name}".rstrip("_") in {n.rstrip("_") for n in added}
            with at(step_key(name)):
                if builds_on_it and _is_other_unit(old, new):
                    problems[name] = (
                        f"the parent has {name} in {old}, and nothing converts it to {new}"
                    )
                    if not _may_convert(case, name):
                        unconverted.add(name)
    for name, problem in problems.items():
        if name in unconverted or not isinstance(parent, Method):
            raise InputError(f"{problem}; leave out the unit").within(step_key(name))
        warn_of_doubt(f"{problem}; leave out the unit, unless your formula converts it")


def _with_units_checked(parent: R, declaration: dict[str, Any], cases: list[Inheritance]) -> R:
    """Build the variant, if its units suit the formulas and tables that it inherits."""
    _check_inherited_values(parent, cases)
    require_parents_units(declaration.get("id", ""), cases)
    variant = type(parent)(**declaration, cases=[case.variant for case in cases])
    for case in cases:
        older_units(variant).update(case.parent_units)
    inherited_tables = {
        name for case in cases for name in parent.tables.keys() - case.own_functions
    }
    if inherited_tables:
        as_parent_reads: TableUnits = {}
        check_units(parent, as_parent_reads, {})
        inherited = {
            key: read for key, read in as_parent_reads.items() if key[0] in inherited_tables
        }
        check_units(variant, {}, inherited)
    return variant


def _overlaid(case: Case, changes: Case, hidden: frozenset[str]) -> Case:
    steps = dict(case.steps)
    for name, step in changes.steps.items():
        if old := steps.get(name):
            with at(step_key(name)):
                builds_on_it = bool(step.formula) and INHERITED in names_in(step.formula, hidden)
            alias = f"{INHERITED}_{name}"
            while alias in steps:
                alias += "_"
            if builds_on_it:
                steps[alias] = evolve(old, report=False)
            arguments = step.arguments or old.arguments
            call = f"{alias}({', '.join(arguments)})" if old.arguments else alias
            step = evolve(
                step,
                formula=step.formula and substituted(step.formula, {INHERITED: call}, hidden),
                arguments=arguments,
                unit=step.unit or old.unit,
                description=step.description or old.description,
            )
        steps[name] = step
    return Case(
        applies_to=case.applies_to,
        steps=steps,
        limits={limit.id: limit for limit in (*case.limits, *changes.limits)}.values(),
        exponent=changes.exponent or case.exponent,
        assumptions=(*case.assumptions, *changes.assumptions),
        remarks=(*case.remarks, *changes.remarks),
    )


def _parameter(old: Parameter | None, new: Parameter | Any) -> Parameter:
    """A bare value changes the default alone."""
    given = new if isinstance(new, Parameter) else Parameter(new)
    return (
        evolve(old, default=given.default) if old and given == Parameter(given.default) else given
    )


def _require_effect(variant: Rule, names: Iterable[str]) -> None:
    """A misspelt name would otherwise give the parent's numbers under the variant's id."""
    ends = {name for program in programs(variant) for name in steps_read(variant, program)}
    used: set[str] = set()
    for program in programs(variant):
        for step, line in program.lines.items():
            used.update((step, *line.needs) if step in ends or line.step.report else ())
        used.update(name for compiled in program.limits for name in compiled.needs)
        used.update(name for compiled in program.remarks for name in compiled.needs)
    for case in whole_cases(variant):
        in_use = steps_in_use(case, ends, hidden_by(variant.functions))
        used.update(name for name in in_use if case.steps[name].arguments)
    for series in (s for program in programs(variant) for s in program.series.values()):
        used.update(series.needs if series.name in used else ())
    faults = Faults()
    for name in names:
        if name not in used:
            key = f"parameters.{name}" if name in variant.parameters else step_key(name)
            faults.add(
                f"this changes nothing: {unknown_name_text('symbol', name, sorted(used))}", key
            )
    faults.raise_any()
