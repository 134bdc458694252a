"""Builds a *variant*: a rule that is stated by its differences from another rule, its *parent*.

`extend` is the entry point, for Python and for files that have the key `extends`. It merges the
changes into each case of the parent, and declares the result as a new rule. `restated_units` checks
that the variant's units suit the formulas that it inherits.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, TypeVar

from attrs import evolve

from bearingrate._kernel.model.bearing import optional_exponent
from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, at, unknown_name_text
from bearingrate._kernel.quantities.notices import warn_of_doubt

from .confidential import NAMED_PARTS, hiding_fault_details, public_place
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
T = TypeVar("T")


def extend(parent: R, /, **changes: Any) -> R:
    """Return a variant of `parent`: a new rule of the same kind, with some parts changed.

    `changes` are the keyword arguments of the parent's class, and must include `id`, `title` and
    `source`. An input, parameter, table or step replaces the parent's one of the same name. A limit
    replaces the parent's one of the same id. In a step's formula, `inherited` stands for the
    parent's step that it replaces. `applies_to` keeps only some of the parent's bearing types.

    The parent's examples, derivations and claims are about the parent's numbers, so they are not
    inherited. What the parent declares `empirical` stays so, unless the variant changes it. The
    variant of a confidential rule is confidential too. In a life, the variant takes its parent's
    place.

    Raise `InputError` if a symbol's new unit would change the value of an inherited formula, or if
    nothing uses a new parameter or one of the new `steps`. The steps in `cases` are not tested
    for that.
    """
    is_confidential = parent.confidential or changes.get("confidential", False)
    names = {key: list(changes.get(key, ())) for key in NAMED_PARTS}
    with hiding_fault_details(
        is_confidential, str(changes.get("id")), partial(public_place, names=names)
    ):
        return _build_variant(parent, changes)


def _build_variant(parent: R, changes: dict[str, Any]) -> R:
    """Build and check the variant. This removes some keys from `changes`."""
    shared = _pop_shared_case(parent, changes)
    inputs = changes.pop("inputs", {})
    parameters = changes.pop("parameters", {})
    tables = changes.get("tables", {})
    functions = (*parent.functions, *changes.get("functions", ()))
    hidden = hidden_by(functions)  # the built-in functions whose names these have taken
    stated_cases = tuple(changes.pop("cases", ()))
    case_pairs = list(_paired_cases(parent, changes.pop("applies_to", ()), stated_cases))

    parent_limit_ids = {limit.id for case in whole_cases(parent) for limit in case.limits}
    cases = []
    for parent_case, stated_case in case_pairs:
        # An input or a parameter of the variant replaces the parent's step of that name.
        case = evolve(parent_case, steps=_without(parent_case.steps, {*inputs, *parameters}))
        # A limit that replaces one of the parent's holds only in the cases that had that one.
        ids_elsewhere = parent_limit_ids - {limit.id for limit in case.limits}
        limits = [limit for limit in shared.limits if limit.id not in ids_elsewhere]
        case = _with_changes(case, evolve(shared, limits=limits), hidden)
        if stated_case:
            case = _with_changes(case, stated_case, hidden)
        cases.append(case)

    replaced = {*inputs, *parameters, *shared.steps}
    changed = {*replaced, *tables, *(name for case in stated_cases for name in case.steps)}
    if shared.exponent or any(case.exponent for case in stated_cases):
        changed.add("exponent")
    new_parameters = {
        name: _merged_parameter(parent.parameters.get(name), parameter)
        for name, parameter in parameters.items()
    }
    declaration: dict[str, Any] = {
        **_inherited_keys(parent),
        **changes,
        "confidential": parent.confidential or changes.get("confidential", False),
        "inputs": _without(parent.inputs, replaced) | dict(inputs),
        "parameters": _without(parent.parameters, replaced) | new_parameters,
        "tables": {**parent.tables, **tables},
        "functions": functions,
        "quirks": {**parent.quirks, **changes.get("quirks", {})},
        "empirical": _still_empirical(parent, changed, cases) | dict(changes.get("empirical", {})),
    }
    new_functions = [function.name for function in functions if function not in parent.functions]
    inheritances = [
        Inheritance(
            parent=parent_case,
            parent_symbols={**parent.inputs, **parent.parameters},
            older_units=older_units(parent),
            variant=case,
            variant_symbols=declaration["inputs"] | declaration["parameters"],
            own_steps={*shared.steps, *(stated_case.steps if stated_case else ())},
            own_functions={*tables, *new_functions},
            steps_read=steps_read(parent, program_for(parent, parent_case.applies_to[0])),
            hidden=hidden,
        )
        for (parent_case, stated_case), case in zip(case_pairs, cases, strict=True)
    ]
    variant = _with_units_checked(parent, declaration, inheritances)
    _require_effect(variant, [*parameters, *shared.steps])
    return variant


def _pop_shared_case(parent: Rule, changes: dict[str, Any]) -> Case:
    """Take the parts for all bearing types out of `changes`, and return them as a case."""
    steps = dict(as_steps(changes.pop("steps", {})))
    result_name = result_step(parent)
    if result_name:
        result = changes.pop(result_name, None)
        if result is not None:
            steps[result_name] = as_step(result)
    if changes.pop("kind", parent.kind) != parent.kind:
        raise InputError(f"a variant of {parent.id} is a {parent.kind} rule; leave out its kind")
    return Case(
        applies_to=(),
        steps=steps,
        limits=changes.pop("limits", ()),
        exponent=optional_exponent(changes.pop("exponent", None)),
        assumptions=changes.pop("assumptions", ()),
        remarks=changes.pop("remarks", ()),
    )


def _without(parts: Mapping[str, T], names: Container[str]) -> dict[str, T]:
    """Return a copy of `parts` that lacks the keys in `names`."""
    return {name: part for name, part in parts.items() if name not in names}


def _inherited_keys(parent: Rule) -> dict[str, Any]:
    """Return the keys that a variant takes from its parent, unless it states them itself."""
    if isinstance(parent, Method):
        return {"basis": parent.basis, "notes": parent.notes, "constant": parent.constant}
    keys = {key: getattr(parent, key) for key in ("kind", "gives", "scales", "only_with", "notes")}
    if parent.kind in ("factor", "limit"):
        keys["replaces"] = parent.replaces or parent.id
    return keys


def _still_empirical(parent: Rule, changed: set[str], cases: list[Case]) -> dict[str, str]:
    """Return the parent's empirical parts that the variant's `cases` still have.

    An empirical part is a symbol, a table or a written number that was fitted to data. Those that
    are named in `changed` are left out. A number stays empirical only while the variant keeps a
    formula of the parent's that contains it.
    """
    parent_formulas = {step.formula for case in whole_cases(parent) for step in case.steps.values()}
    inherited_cases = []
    for case in cases:
        steps = {name: step for name, step in case.steps.items() if step.formula in parent_formulas}
        inherited_cases.append(evolve(case, steps=steps))
    names = [*parent.inputs, *parent.parameters, *parent.tables]
    unchanged = set(empirical_parts(names, inherited_cases)) - changed
    return {key: fitted_to for key, fitted_to in parent.empirical.items() if key in unchanged}


def _paired_cases(
    parent: Rule, applies_to: Iterable[str], stated_cases: Iterable[Case]
) -> Iterator[tuple[Case, Case | None]]:
    """Yield each of the parent's cases with the variant's case for the same types, or with None.

    A parent's case is split if its types belong to different cases of the variant. If
    `applies_to` names any types, those that neither it nor a stated case names are left out.
    """
    wanted_types = [read_type(name) for name in as_text_tuple(applies_to)]
    stated_by_type = {read_type(name): case for case in stated_cases for name in case.applies_to}
    for name in (*wanted_types, *stated_by_type):
        if name not in parent.types:
            error = InputError(f"{parent.id} does not cover {name}; leave it out")
            raise error.within("applies_to")
    for whole_case, program in zip(whole_cases(parent), programs(parent), strict=True):
        # A variant inherits a derived step's formula, but not the derivation.
        steps = {name: evolve(step, derivation=None) for name, step in program.steps.items()}
        types_by_stated_case: dict[int, list[str]] = {}
        for name in whole_case.applies_to:
            if not wanted_types or name in wanted_types or name in stated_by_type:
                types_by_stated_case.setdefault(id(stated_by_type.get(name)), []).append(name)
        for types in types_by_stated_case.values():
            yield evolve(whole_case, applies_to=types, steps=steps), stated_by_type.get(types[0])


def _is_other_unit(old: str, new: str) -> bool:
    """Return whether a number means something else in the `new` unit than in the `old` one.

    Degrees and radians count as the same, because the language converts angles. The answer is also
    False if either unit is empty.
    """
    old, new = units.read_unit(old), units.read_unit(new)
    if not (old and new) or old == new or {old, new} <= ANGLE_UNITS:
        return False
    if units.dimensions(old) != units.dimensions(new):
        return True
    scale, shift = units.scale_and_shift(old, new)
    return scale != 1 or shift != 0


def _may_convert(inheritance: Inheritance, name: str) -> bool:
    """Return whether a step's formula could convert the inherited value to another unit.

    It could if it has any number, call or symbol besides that value.
    """
    return any(
        node.kind in ("number", "call", "name") and not node.word.startswith(f"{INHERITED}_")
        for node in parse(inheritance.variant.steps[name].formula).walk()
    )


def _check_inherited_values(parent: Rule, inheritances: Iterable[Inheritance]) -> None:
    """Raise `InputError` if a step uses `inherited`, and has another unit than the parent's.

    `inherited` is always in the parent's unit. A rating method whose formula may convert it by hand
    only gets a warning.
    """
    problems: dict[str, str] = {}
    unconverted: set[str] = set()
    for inheritance in inheritances:
        for name in sorted(inheritance.parent.steps.keys() & {*inheritance.own_steps}):
            old_unit, new_unit = (
                inheritance.parent.steps[name].unit,
                inheritance.variant.steps[name].unit,
            )
            added = inheritance.variant.steps.keys() - inheritance.parent.steps.keys()
            # `_with_changes` adds the parent's step under such an alias only if it is used.
            aliases = {alias.rstrip("_") for alias in added}
            uses_inherited = f"{INHERITED}_{name}".rstrip("_") in aliases
            with at(step_key(name)):
                if uses_inherited and _is_other_unit(old_unit, new_unit):
                    problems[name] = (
                        f"the parent has {name} in {old_unit}, "
                        f"and nothing converts it to {new_unit}"
                    )
                    if not _may_convert(inheritance, name):
                        unconverted.add(name)
    for name, problem in problems.items():
        if name in unconverted or not isinstance(parent, Method):
            raise InputError(f"{problem}; leave out the unit").within(step_key(name))
        warn_of_doubt(f"{problem}; leave out the unit, unless your formula converts it")


def _with_units_checked(
    parent: R, declaration: dict[str, Any], inheritances: list[Inheritance]
) -> R:
    """Return the variant. Raise `InputError` if its units do not suit what it inherits.

    This also stores the parent's units in the variant: see `older_units`.
    """
    _check_inherited_values(parent, inheritances)
    require_parents_units(declaration.get("id", ""), inheritances)
    variant = type(parent)(
        **declaration, cases=[inheritance.variant for inheritance in inheritances]
    )
    for inheritance in inheritances:
        older_units(variant).update(inheritance.parent_units)
    inherited_tables = {
        name
        for inheritance in inheritances
        for name in parent.tables.keys() - inheritance.own_functions
    }
    if inherited_tables:
        parent_table_units: TableUnits = {}
        # This call fills in `parent_table_units`.
        check_units(parent, tables=parent_table_units, parents_tables={})
        inherited_table_units = {
            (table, argument): units_read
            for (table, argument), units_read in parent_table_units.items()
            if table in inherited_tables
        }
        check_units(variant, tables={}, parents_tables=inherited_table_units)
    return variant


def _with_changes(case: Case, changes: Case, hidden: frozenset[str]) -> Case:
    """Return `case` with the steps, limits and other parts of `changes` added.

    If a new step uses `inherited`, the step that it replaces is kept as `inherited_NAME`.
    """
    steps = dict(case.steps)
    for name, step in changes.steps.items():
        old_step = steps.get(name)
        if old_step is None:
            steps[name] = step
            continue
        with at(step_key(name)):
            uses_inherited = bool(step.formula) and INHERITED in names_in(step.formula, hidden)
        alias = f"{INHERITED}_{name}"
        while alias in steps:
            alias += "_"
        if uses_inherited:
            steps[alias] = evolve(old_step, report=False)
        arguments = step.arguments or old_step.arguments
        call = f"{alias}({', '.join(arguments)})" if old_step.arguments else alias
        steps[name] = evolve(
            step,
            formula=substituted(step.formula, {INHERITED: call}, hidden) if step.formula else "",
            arguments=arguments,
            unit=step.unit or old_step.unit,
            description=step.description or old_step.description,
        )
    return Case(
        applies_to=case.applies_to,
        steps=steps,
        limits={limit.id: limit for limit in (*case.limits, *changes.limits)}.values(),
        exponent=changes.exponent or case.exponent,
        assumptions=(*case.assumptions, *changes.assumptions),
        remarks=(*case.remarks, *changes.remarks),
    )


def _merged_parameter(old: Parameter | None, new: Parameter | Any) -> Parameter:
    """Return the variant's parameter.

    If `new` states nothing but a default, the rest is kept from `old`, the parent's parameter.
    """
    parameter = new if isinstance(new, Parameter) else Parameter(new)
    if old and parameter == Parameter(parameter.default):
        return evolve(old, default=parameter.default)
    return parameter


def _names_with_effect(variant: Rule) -> set[str]:
    """Return the symbols that affect a result, a reported step, a limit or a remark."""
    outputs = {name for program in programs(variant) for name in steps_read(variant, program)}
    used: set[str] = set()
    for program in programs(variant):
        for name, line in program.lines.items():
            if name in outputs or line.step.report:
                used.update((name, *line.needs))
        used.update(name for compiled in program.limits for name in compiled.needs)
        used.update(name for compiled in program.remarks for name in compiled.needs)
    # `needs` leaves out the steps with arguments, so those are looked for separately.
    for case in whole_cases(variant):
        in_use = steps_in_use(case, outputs, hidden_by(variant.functions))
        used.update(name for name in in_use if case.steps[name].arguments)
    for program in programs(variant):
        for series in program.series.values():
            if series.name in used:
                used.update(series.needs)
    return used


def _require_effect(variant: Rule, names: Iterable[str]) -> None:
    """Raise `InputError` for each of `names` that nothing in the variant uses.

    A misspelt name would otherwise give the parent's numbers under the variant's id.
    """
    used = _names_with_effect(variant)
    faults = Faults()
    for name in names:
        if name not in used:
            key = f"parameters.{name}" if name in variant.parameters else step_key(name)
            faults.add(
                f"this changes nothing: {unknown_name_text('symbol', name, sorted(used))}", key
            )
    faults.raise_any()
