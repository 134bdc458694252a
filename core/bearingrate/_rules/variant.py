"""A rule stated by its differences from another, and a method with company rules added."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, TypeVar

from attrs import evolve, fields

from .._model.bearing import optional_exponent
from .._model.bearing_types import read_type
from .._quantities import units
from .._quantities.errors import Faults, InputError, at, unknown
from .._quantities.notices import doubt
from .confidential import NAMED_PARTS, public_place, without_details
from .declaration import Case, CompanyRule, Limit, Parameter, as_step, as_steps, words
from .formula import programs, whole_cases
from .functions import hidden_by
from .method import RATING, Method
from .names import empirical_parts
from .program import step_key, steps_in_use
from .rule import MEAN, RESULT, TABULATED, Rule, result_step
from .syntax import names_in, substituted

INHERITED = "inherited"
R = TypeVar("R", bound=Rule)


def extend(parent: R, /, **changes: Any) -> R:
    """A variant of `parent`. `changes` are as for its class, and include id, title and source.

    An input, parameter, table or step replaces the parent's of that name, and a limit that of its
    id. A step can use the one that it replaces as `inherited`. `applies_to` narrows the types.
    The parent's examples, derivations and claims are for its own numbers, and are left behind.
    What it declares `empirical` stays so, unless the variant changes it.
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
    for case, own in _split(parent, changes.pop("applies_to", ()), own_cases):
        case = evolve(case, steps={n: step for n, step in case.steps.items() if n not in given})
        # A limit that replaces one of the parent's holds only in the cases that had that one.
        has = {limit.id for limit in case.limits}
        limits = [
            limit for limit in shared.limits if limit.id in has or limit.id not in known_limits
        ]
        case = _overlaid(case, evolve(shared, limits=limits), last == RATING, hidden)
        cases.append(_overlaid(case, own, last == RATING, hidden) if own else case)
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
    variant = type(parent)(**merged, cases=cases)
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
    wanted = [read_type(name) for name in words(applies_to)]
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


def _compare_units(name: str, old: str, new: str, is_rating: bool) -> None:
    """A step's unit converts nothing. A released method may do that by hand, so it still runs."""
    if not (old and new) or {*map(units.read_unit, (old, new))} <= {"deg", "rad"}:
        return
    if units.read_unit(old) != units.read_unit(new):
        said = (
            f"the parent has {name} in {old}, and nothing converts it to {new}; leave out the unit"
        )
        if not is_rating:
            raise InputError(said).within(step_key(name))
        doubt(f"{said}, unless your formula converts it")


def _overlaid(case: Case, changes: Case, is_rating: bool, hidden: frozenset[str]) -> Case:
    steps = dict(case.steps)
    for name, step in changes.steps.items():
        if old := steps.get(name):
            with at(step_key(name)):
                builds_on_it = bool(step.formula) and INHERITED in names_in(step.formula, hidden)
            alias = f"{INHERITED}_{name}"
            while alias in steps:
                alias += "_"
            if builds_on_it or name not in (RATING, RESULT):
                _compare_units(name, old.unit, step.unit, is_rating)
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
    ends = [result_step(variant), *((MEAN, TABULATED) if variant.kind == "dispersion" else ())]
    used: set[str] = set()
    for program in programs(variant):
        for step, line in program.lines.items():
            used.update((step, *line.needs) if step in ends or line.step.report else ())
        used.update(name for compiled in program.limits for name in compiled.needs)
        used.update(name for compiled in program.remarks for name in compiled.needs)
    for case in whole_cases(variant):
        in_use = steps_in_use(case, filter(None, ends), hidden_by(variant.functions))
        used.update(name for name in in_use if case.steps[name].arguments)
    for series in (s for program in programs(variant) for s in program.series.values()):
        used.update(series.needs if series.name in used else ())
    faults = Faults()
    for name in names:
        if name not in used:
            key = f"parameters.{name}" if name in variant.parameters else step_key(name)
            faults.add(f"this changes nothing: {unknown('symbol', name, sorted(used))}", key)
    faults.raise_any()


def with_rules(method: Method, rules: Iterable[Limit]) -> Method:
    """The method with more limits. A rule's inputs are renamed if the method has their names."""
    inputs, limits = dict(method.inputs), list(method.limits)
    cases = whole_cases(method)
    taken = {*method.parameters, *(name for case in cases for name in case.steps)}
    for rule in rules:
        if any(rule.id == limit.id for case in cases for limit in case.limits):
            raise InputError(f"{method.id} has a limit {rule.id!r} already; choose another id")
        names = {}
        for name, declared in (rule.inputs if isinstance(rule, CompanyRule) else {}).items():
            names[name] = name
            while names[name] in taken or inputs.setdefault(names[name], declared) != declared:
                names[name] += "_"
        text = substituted(rule.rule, names, hidden_by(method.functions))
        plain = Limit(**{field.name: getattr(rule, field.name) for field in fields(Limit)})
        limits.append(evolve(plain, rule=text))
    return evolve(method, inputs=inputs, limits=limits)
