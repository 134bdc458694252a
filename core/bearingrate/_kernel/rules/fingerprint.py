"""Short digests that change when a formula's numbers can, and not when its wording does."""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

from bearingrate._kernel.model.bearing_types import BALL, ROLLER

from .binding import binder_of
from .functions import Call
from .program import Program
from .series import series_of
from .table import Lookup
from .variable import Variable


def digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]


def _tree(expression: Any) -> Any:
    """Our own form, as sympy's printing may change from one release to the next."""
    if expression.is_Rational:
        return f"{expression.p}/{expression.q}"
    if not expression.args:
        return getattr(expression, "name", type(expression).__name__)
    head: Any = type(expression).__name__
    if isinstance(expression, Call) and isinstance(lookup := expression.function, Lookup):
        head = (
            [[float(v) for v in point] for point in lookup.table.points],
            lookup.table.interpolation,
        )
        if lookup.table.values:
            grid = (lookup.table.rows, lookup.table.columns, *lookup.table.values)
            head += ([[float(v) for v in series] for series in grid],)
    elif binder := binder_of(expression):
        head = (binder.name, binder.bound.name, [_tree(side) for side in binder.body])
    elif series := series_of(expression):
        head = (series.name, series.arguments, _tree(series.term.expression))
    parts = [_tree(part) for part in expression.args]
    return [head, *(sorted(parts, key=repr) if head in ("And", "Or") else parts)]


def _given(variable: Variable) -> Any:
    default = None if variable.default is None else variable.read(variable.default)
    named = sorted((name, float(value)) for name, value in variable.named.items())
    # A new type of bearing changes no formula, so the types are those of the first records.
    choices = (*BALL, *ROLLER) if variable.field == "type" else variable.choices
    return variable.field, variable.unit, default, choices, named


def _symbols(program: Program, names: Iterable[str]) -> Any:
    return [
        (name, _tree(line.expression), line.variable.unit)
        if (line := program.lines.get(name))
        else (name, _given(program.variable(name)))
        for name in sorted(set(names))
    ]


def _by_type(programs: Iterable[Program], content: Iterable[Any]) -> Any:
    pairs = zip(programs, content, strict=True)
    return sorted((kind, digest(case)) for program, case in pairs for kind in program.applies_to)


def formula_fingerprint(programs: tuple[Program, ...], result: str, basis: str) -> str:
    cases = ((_symbols(p, (result, *p.lines[result].needs)), str(p.exponent)) for p in programs)
    return digest((basis, _by_type(programs, cases)))


def limits_fingerprint(programs: tuple[Program, ...], result: str | None) -> str:
    def case(program: Program) -> Any:
        rules = sorted(
            (r.limit.id, r.limit.severity, repr(_tree(r.condition))) for r in program.limits
        )
        needs = {name for rule in program.limits for name in rule.needs}
        in_result = {result, *program.lines[result].needs} if result else set()
        return rules, _symbols(program, needs - in_result)

    return digest(_by_type(programs, map(case, programs)))


def _not_behind_result(program: Program, result: str | None, read: Iterable[str]) -> list[Any]:
    """What is `read`, reported or in a remark, and is not already in the result's own digest.

    That includes which inputs keep their signs.
    """
    steps, series = program.steps, program.series
    names = {*read, *program.reports}
    names.update(name for remark in program.remarks for name in remark.needs if name in steps)
    for name in names & steps.keys():
        names.update((series.get(name) or program.lines[name]).needs)
    if result:
        names -= {result, *program.lines[result].needs}
    else:
        names -= {name for limit in program.limits for name in limit.needs}
    with_arguments = [
        (name, series[name].arguments, _tree(series[name].term.expression), series[name].unit)
        for name in sorted(names & series.keys())
    ]
    signed = sorted(name for name, variable in program.inputs.items() if variable.keeps_sign)
    return [*_symbols(program, names - series.keys()), *with_arguments, *signed]


def whole_fingerprint(
    of_result: str,
    programs: tuple[Program, ...],
    result: str | None,
    steps_read: Callable[[Program], Iterable[str]],
) -> str:
    """The digest `of_result`, widened to the limits and to every other step that is read.

    It stays as it is if the rule has none of those.
    """
    others = [_not_behind_result(program, result, steps_read(program)) for program in programs]
    has_more_limits = result is not None and any(program.limits for program in programs)
    if not (has_more_limits or any(others)):
        return of_result
    return digest((of_result, limits_fingerprint(programs, result), _by_type(programs, others)))
