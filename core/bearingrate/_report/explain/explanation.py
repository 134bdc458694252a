"""A formula laid out for reading, and its calculation worked through for one bearing."""

from collections.abc import Mapping

from attrs import field, frozen

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.evaluation import read_trace, run_formula
from bearingrate._kernel.engine.flags import Flag, flag_for
from bearingrate._kernel.engine.rating import MethodRun, not_applicable
from bearingrate._kernel.engine.result import Result
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.rules.declaration import Limit
from bearingrate._kernel.rules.formula import Formula, require_not_confidential
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule
from bearingrate._kernel.rules.variable import Variable
from bearingrate._report.formulas.worked_steps import (
    WorkedStep,
    ends_of,
    value_of,
    with_numbers,
    worked_steps,
)
from bearingrate._run.outcome import Outcome
from bearingrate._run.setup import Setup


@frozen
class WorkedSymbol:
    """One symbol of a calculation. A step has a `formula`, and the same with `numbers` put in."""

    symbol: str
    description: str
    value: float | str | None
    unit: str
    origin: str = ""
    formula: str = ""
    numbers: str = ""


@frozen
class LimitVerdict:
    """A limit's verdict: `inside`, `outside` or `unknown`. The last two have a flag."""

    limit: Limit
    flag: Flag | None

    @property
    def verdict(self) -> str:
        return self.flag.verdict if self.flag else "inside"


@frozen
class Working:
    """A formula worked through, from its inputs to the verdict of each limit.

    `steps` are all of them as they are declared, and `taken` only what the result rests on.
    """

    given: tuple[WorkedSymbol, ...] = ()
    steps: tuple[WorkedSymbol, ...] = ()
    verdicts: tuple[LimitVerdict, ...] = ()
    conversion: tuple[str, ...] = ()
    taken: tuple[WorkedStep, ...] = field(default=(), repr=False, eq=False)


@frozen
class Explanation(Outcome):
    """A formula; and for a `bearing`, its `working` and its `result` in `unit` on `base`."""

    _view = "bearingrate._report.explain.view"

    formula: Formula
    origin: str = ""
    bearing: Bearing | None = None
    working: Working | None = None
    result: Result | None = None
    base: str = ""
    unit: str = ""
    problems: tuple[str, ...] = ()


def explain_rating(method: Method, origin: str, bearing: Bearing, setup: Setup) -> Explanation:
    base = str(setup.terms.base)
    if bearing.type not in method.types:
        result = not_applicable(method, bearing)
        return Explanation(method, origin, bearing, None, result, base, setup.unit)
    run = setup.run(method, Batch.of([bearing]))
    if method.confidential:
        return Explanation(method, origin, bearing, None, run.result(0), base, setup.unit)
    origins = {v.name: _origin(run, v) for v in run.program.inputs.values()}
    working = work_through(run.trace, method.id, origins, run.conversion.working)
    return Explanation(method, origin, bearing, working, run.result(0), base, setup.unit)


def explain_values(
    formula: Formula, origin: str, values: Mapping[str, object], bearing_type: str | None
) -> Explanation:
    require_not_confidential(formula)
    trace = read_trace(formula, values, bearing_type)
    run_formula(formula, trace)
    return Explanation(formula, origin, working=work_through(trace, formula.id))


def explain_rule(
    rule: Rule, origin: str, bearing: Bearing, values: Mapping[str, object]
) -> Explanation:
    """The bearing gives its own fields, and `values` the other symbols."""
    require_not_confidential(rule)
    given, batch = read_trace(rule, values, bearing.type), Batch.of([bearing])

    def source(variable: Variable) -> Column:
        own = variable.field and variable.name not in values
        return batch.source(variable) if own else given[variable.name]

    trace = Trace(given.program, source, given.settings)
    origins = {n: str(v.field) for n, v in trace.program.inputs.items() if n not in values}
    return Explanation(rule, origin, bearing, work_through(trace, rule.id, origins))


def _origin(run: MethodRun, variable: Variable) -> str:
    run.trace[variable.name]
    field = str(variable.field)
    if derivation := run.batch.derivation(field, 0):
        return f"derived: {derivation}"
    if field in run.batch.bearings[0].inferred:
        return "inferred, not published"
    return "the base" if field in ("speed", "life") else field


def work_through(
    trace: Trace,
    owner: str,
    origins: dict[str, str] | None = None,
    conversion: tuple[str, ...] = (),
    row: int = 0,
) -> Working:
    program = trace.program
    given = []
    for name, variable in (*program.inputs.items(), *program.parameters.items()):
        value = value_of(trace, name, row)
        origin = (origins or {}).get(name, "set" if name in program.parameters else "given")
        if value is None:
            lacks = trace.missing([name], row, owner)
            origin = f"missing: {lacks[0]}" if lacks else "optional, and not given"
        elif name in trace.defaulted and value_at(trace.defaulted[name], row):
            origin = "default"
        given.append(WorkedSymbol(name, variable.description, value, variable.unit, origin))
    steps = []
    for name, line in program.lines.items():
        numbers = with_numbers(line.step.formula, trace, row)
        value, variable = value_of(trace, name, row), line.variable
        steps.append(
            WorkedSymbol(
                name, variable.description, value, variable.unit, "", line.step.formula, numbers
            )
        )
    verdicts = (
        LimitVerdict(rule.limit, flag_for(trace, rule, row, owner)) for rule in program.limits
    )
    taken = worked_steps(trace, row, ends_of(program))
    return Working(tuple(given), tuple(steps), tuple(verdicts), conversion, tuple(taken))
