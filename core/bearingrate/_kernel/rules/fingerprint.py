"""Fingerprints: short hashes that change if a rule's results can change, but not with its wording.

`Rule.fingerprint` is built from these, and audit records store it. So what goes into a digest must
never change: the same rule must keep the same fingerprint in every release.
"""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

from bearingrate._kernel.model.bearing_types import BALL, ROLLER

from .binding import binder_of
from .functions import Call
from .program import Program
from .series import series_of
from .sympy_types import Expr
from .table import Lookup, Table
from .variable import Variable


def digest(content: object) -> str:
    """Return the first 16 hex digits of the SHA-256 hash of `repr(content)`."""
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]


def _tree(expression: Expr) -> Any:
    """Return an expression as nested lists of plain values: `[head, argument, ...]`.

    This is our own form, as sympy's printing may change from one release to the next.
    """
    if expression.is_Rational:
        return f"{expression.p}/{expression.q}"
    if not expression.args:
        return getattr(expression, "name", type(expression).__name__)
    head: Any = type(expression).__name__
    if isinstance(expression, Call) and isinstance(expression.function, Lookup):
        head = _table_content(expression.function.table)
    elif binder := binder_of(expression):
        head = (binder.name, binder.bound.name, [_tree(side) for side in binder.body])
    elif series := series_of(expression):
        head = (series.name, series.arguments, _tree(series.term.expression))
    parts = [_tree(part) for part in expression.args]
    if head in ("And", "Or"):  # sympy keeps their parts in no fixed order
        parts.sort(key=repr)
    return [head, *parts]


def _table_content(table: Table) -> tuple[Any, ...]:
    """Return the numbers of a table and its kind of interpolation, without its name."""
    points = [[float(value) for value in point] for point in table.points]
    if not table.values:
        return points, table.interpolation
    grid = [[float(value) for value in row] for row in (table.rows, table.columns, *table.values)]
    return points, table.interpolation, grid


def _variable_content(variable: Variable) -> Any:
    """Return the parts of an input or a parameter that can change a result."""
    default = None if variable.default is None else variable.read(variable.default)
    named = sorted((name, float(value)) for name, value in variable.named.items())
    # Adding a bearing type must not change a fingerprint. So the list of types is fixed, as it was
    # in the first audit records.
    choices = (*BALL, *ROLLER) if variable.field == "type" else variable.choices
    return variable.field, variable.unit, default, choices, named


def _definitions(program: Program, names: Iterable[str]) -> list[Any]:
    """Return the definition of each of these steps, inputs and parameters, sorted by name."""
    definitions: list[Any] = []
    for name in sorted(set(names)):
        if line := program.lines.get(name):
            definitions.append((name, _tree(line.expression), line.variable.unit))
        else:
            definitions.append((name, _variable_content(program.variable(name))))
    return definitions


def _digests_by_type(programs: Iterable[Program], content: Iterable[Any]) -> Any:
    """Return (bearing type, digest) pairs, sorted. `content` has one item for each program.

    So it does not matter how the types are grouped into cases.
    """
    pairs = zip(programs, content, strict=True)
    return sorted(
        (bearing_type, digest(case))
        for program, case in pairs
        for bearing_type in program.applies_to
    )


def formula_fingerprint(programs: tuple[Program, ...], result: str, basis: str) -> str:
    """Return a digest of the `result` step, all that it depends on, the exponent and `basis`."""
    cases = (
        (_definitions(program, (result, *program.lines[result].needs)), str(program.exponent))
        for program in programs
    )
    return digest((basis, _digests_by_type(programs, cases)))


def limits_fingerprint(programs: tuple[Program, ...], result: str | None) -> str:
    """Return a digest of the limits, and of the symbols that they need and `result` does not."""

    def content_of(program: Program) -> Any:
        limits = sorted(
            (compiled.limit.id, compiled.limit.severity, repr(_tree(compiled.condition)))
            for compiled in program.limits
        )
        needs = {name for compiled in program.limits for name in compiled.needs}
        in_result = {result, *program.lines[result].needs} if result else set()
        return limits, _definitions(program, needs - in_result)

    return digest(_digests_by_type(programs, map(content_of, programs)))


def _content_outside_result(program: Program, result: str | None, read: Iterable[str]) -> list[Any]:
    """Return the definitions that matter to a user, and that the result's digest does not cover.

    These are the steps that are `read` by the engine, reported or used in a remark, with all that
    they depend on. The list ends with the inputs that keep their signs. If there is no `result`,
    the definitions that the limits' digest covers are left out instead.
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
    return [*_definitions(program, names - series.keys()), *with_arguments, *signed]


def whole_fingerprint(
    of_result: str,
    programs: tuple[Program, ...],
    result: str | None,
    steps_read: Callable[[Program], Iterable[str]],
) -> str:
    """Return one digest of `of_result`, the limits, and every other step that is read.

    `of_result` is the digest of the result, or of the limits if the rule has no result. It is
    returned unchanged if there is nothing to add: no more limits, no other step that is read, and
    no input that keeps its sign.
    """
    others = [_content_outside_result(program, result, steps_read(program)) for program in programs]
    has_limits_to_add = result is not None and any(program.limits for program in programs)
    if not (has_limits_to_add or any(others)):
        return of_result
    return digest(
        (of_result, limits_fingerprint(programs, result), _digests_by_type(programs, others))
    )
