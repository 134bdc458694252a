"""What a run of any rule assumes, in words."""

from collections.abc import Iterable, Iterator, Mapping

from attrs import evolve

from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.program import PLACEHOLDER, CompiledRemark
from bearingrate._kernel.rules.variable import Variable

from .trace import Position, Trace, value_at


def of_parameters(trace: Trace, owner: str) -> Iterator[str]:
    for name, parameter in trace.program.parameters.items():
        if trace.program.confidential:
            if name in trace.settings:
                yield "a parameter is set by the user"
        elif name in trace.settings:
            yield f"{name} set to {parameter.show(trace.settings[name], 6)}"
        elif (parameter.choices or parameter.named) and parameter.default is not None:
            shown = parameter.show(parameter.default_number, 6)
            yield f"{parameter.label} taken as {shown}; {owner}.{name} sets it"


def of_defaults(trace: Trace, inputs: Iterable[Variable], at: Position | None) -> Iterator[str]:
    """The defaults that stand in for fields, in one place or in any."""
    for variable in inputs:
        if variable.default is None or variable.optional or not variable.field:
            continue
        trace[variable.name]
        defaulted = trace.defaulted[variable.name]
        if defaulted.any() if at is None else value_at(defaulted, at):
            shown = variable.show(variable.default_number)
            shown = "the method's default" if trace.program.confidential else shown
            yield f"{variable.field} is not given, and is taken as {shown}"


def remark_at(
    trace: Trace, compiled: CompiledRemark, at: Position, shown_in: Mapping[str, str]
) -> str:
    """`shown_in` maps a unit of the formula to the one that the reader would rather see."""

    def value(name: str) -> str:
        if trace.program.confidential:
            return "a confidential value"
        variable, number = trace.program.variable(name), value_at(trace[name], at)
        if number != number:
            return "unknown"
        if unit := shown_in.get(variable.unit):
            return evolve(variable, unit=unit).show(number * units.factor(variable.unit, unit))
        return variable.show(number)

    return PLACEHOLDER.sub(lambda match: value(match[1]), compiled.remark.text)


def of_remarks(trace: Trace, row: int | None, shown_in: Mapping[str, str]) -> Iterator[str]:
    """The remarks that hold in one row, or each as it reads in the first row that it holds in."""
    for compiled in trace.program.remarks:
        holds = trace.verdict(compiled)[0]
        if holds.any() if row is None else value_at(holds, row):
            yield remark_at(trace, compiled, int(holds.argmax()) if row is None else row, shown_in)
