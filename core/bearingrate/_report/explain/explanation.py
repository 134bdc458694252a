"""The result of `explain`: a formula, and its calculation for one bearing or one set of values.

`api.py` calls one of the three `explain_` functions, and `view.py` shows what they return.
A trace is one evaluation of a formula, which keeps the value of every step.
"""

from collections.abc import Mapping

from attrs import evolve, field, frozen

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
    result_steps,
    value_of,
    with_numbers,
    worked_steps,
)
from bearingrate._run.outcome import Outcome
from bearingrate._run.setup import Setup


@frozen
class WorkedSymbol:
    """One symbol of a calculation. For a step, `numbers` is its `formula` with the values in."""

    symbol: str
    description: str
    value: float | str | None
    unit: str
    origin: str = ""  # where an input's value comes from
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
class WorkedCalculation:
    """A formula worked through, from its inputs to the verdict of each limit.

    `steps` has every step, as it is declared. `taken` has only the steps that the result depends
    on, each cut down to the branch of its `if` that was taken.
    """

    given: tuple[WorkedSymbol, ...] = ()  # the inputs and parameters
    steps: tuple[WorkedSymbol, ...] = ()
    verdicts: tuple[LimitVerdict, ...] = ()
    conversion: tuple[str, ...] = ()  # the lines that move a rating to the common base
    taken: tuple[WorkedStep, ...] = field(default=(), repr=False, eq=False)


@frozen
class Explanation(Outcome):
    """The result of `explain`: a formula, and perhaps a calculation with it.

    `working` is the calculation, for a `bearing` or for values that were set. `result` is the
    bearing's rating, in `unit` on `base`, if the formula is a rating method.
    """

    _view = "bearingrate._report.explain.view"

    formula: Formula
    origin: str = ""  # the plugin or file that supplied the formula
    bearing: Bearing | None = None
    working: WorkedCalculation | None = None
    result: Result | None = None
    base: str = ""
    unit: str = ""
    problems: tuple[str, ...] = ()


def explain_rating(method: Method, origin: str, bearing: Bearing, setup: Setup) -> Explanation:
    """Return a method worked through for one bearing.

    There is only a result, and no working, if the method is confidential or does not cover the
    bearing's type.
    """
    explanation = Explanation(method, origin, bearing, base=str(setup.terms.base), unit=setup.unit)
    if bearing.type not in method.types:
        return evolve(explanation, result=not_applicable(method, bearing))
    run = setup.run(method, Batch.of([bearing]))
    if method.confidential:
        return evolve(explanation, result=run.result(0))
    origins = {
        variable.name: _input_origin(run, variable) for variable in run.program.inputs.values()
    }
    working = work_through(run.trace, method.id, origins, run.conversion.working)
    return evolve(explanation, working=working, result=run.result(0))


def explain_values(
    formula: Formula, origin: str, values: Mapping[str, object], bearing_type: str | None
) -> Explanation:
    """Return any formula worked through with `values` by symbol, and no bearing."""
    require_not_confidential(formula)
    trace = read_trace(formula, values, bearing_type)
    run_formula(formula, trace)  # raises if a step cannot be computed
    return Explanation(formula, origin, working=work_through(trace, formula.id))


def explain_rule(
    rule: Rule, origin: str, bearing: Bearing, values: Mapping[str, object]
) -> Explanation:
    """Return a rule that is no rating, worked through for one bearing.

    The bearing gives its own fields, and `values` the other symbols.
    """
    require_not_confidential(rule)
    from_values = read_trace(rule, values, bearing.type)
    batch = Batch.of([bearing])

    def source(variable: Variable) -> Column:
        is_from_bearing = variable.field and variable.name not in values
        return batch.source(variable) if is_from_bearing else from_values[variable.name]

    trace = Trace(from_values.program, source, from_values.settings)
    origins = {
        name: str(variable.field)
        for name, variable in trace.program.inputs.items()
        if name not in values
    }
    return Explanation(rule, origin, bearing, work_through(trace, rule.id, origins))


def _input_origin(run: MethodRun, variable: Variable) -> str:
    """Return where an input's value came from: a field, a derivation, an inference or the base."""
    run.trace[variable.name]  # a field is derived only when it is first read
    field = str(variable.field)
    if derivation := run.batch.derivation(field, 0):
        return f"derived: {derivation}"
    if field in run.batch.bearings[0].inferred:
        return "inferred, not published"
    return "the base" if field in ("speed", "life") else field


def work_through(
    trace: Trace,
    formula_id: str,
    origins: dict[str, str] | None = None,
    conversion: tuple[str, ...] = (),
    row: int = 0,
) -> WorkedCalculation:
    """Return the calculation in one row of a trace. `origins` say where the inputs came from."""
    program = trace.program
    inputs = []
    for name, variable in (*program.inputs.items(), *program.parameters.items()):
        value = value_of(trace, name, row)
        origin = (origins or {}).get(name, "set" if name in program.parameters else "given")
        if value is None:
            missing = trace.missing([name], row, formula_id)
            origin = f"missing: {missing[0]}" if missing else "optional, and not given"
        elif name in trace.defaulted and value_at(trace.defaulted[name], row):
            origin = "default"
        inputs.append(WorkedSymbol(name, variable.description, value, variable.unit, origin))
    steps = []
    for name, line in program.lines.items():
        steps.append(
            WorkedSymbol(
                symbol=name,
                description=line.variable.description,
                value=value_of(trace, name, row),
                unit=line.variable.unit,
                formula=line.step.formula,
                numbers=with_numbers(line.step.formula, trace, row),
            )
        )
    verdicts = (
        LimitVerdict(compiled.limit, flag_for(trace, compiled, row, formula_id))
        for compiled in program.limits
    )
    taken = worked_steps(trace, row, result_steps(program))
    return WorkedCalculation(tuple(inputs), tuple(steps), tuple(verdicts), conversion, tuple(taken))
