"""The sentences that say what an evaluation of any rule has assumed.

They come from three places in a `Trace`: the rule's parameters, the defaults of its inputs, and its
remarks. A *remark* is a text that the rule declares, with a condition for when to show it. `rating`
and the life calculation add these sentences to their results.

`shown_in` maps a unit of the formula to the unit in which the user wants to see it.
"""

import math
from collections.abc import Iterable, Iterator, Mapping

from attrs import evolve

from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.program import PLACEHOLDER, CompiledRemark
from bearingrate._kernel.rules.variable import Variable

from .trace import Position, Trace, is_marked, value_at


def of_parameters(trace: Trace, owner: str) -> Iterator[str]:
    """Yield a sentence for each parameter that the user set, or that is left at a default choice.

    A default is mentioned only if the parameter has choices or named values. `owner` is the id of
    the rule. A confidential rule shows no names, no values and no defaults.
    """
    for name, parameter in trace.program.parameters.items():
        if trace.program.confidential:
            if name in trace.settings:
                yield "a parameter is set by the user"
        elif name in trace.settings:
            yield f"{name} set to {parameter.show(trace.settings[name], 6)}"
        elif (parameter.choices or parameter.named) and parameter.default is not None:
            shown = parameter.show(parameter.default_number, 6)
            yield f"{parameter.label} taken as {shown}; {owner}.{name} sets it"


def of_defaults(
    trace: Trace, inputs: Iterable[Variable], position: Position | None
) -> Iterator[str]:
    """Yield a sentence for each input whose default is used in a row, unless it is optional.

    If `position` is None, yield those of every row.
    """
    for variable in inputs:
        if variable.default is None or variable.optional or not variable.field:
            continue
        trace[variable.name]  # reading an input records where its default is used
        defaulted = trace.defaulted[variable.name]
        if is_marked(defaulted, position):
            if trace.program.confidential:
                shown = "the method's default"
            else:
                shown = variable.show(variable.default_number)
            yield f"{variable.field} is not given, and is taken as {shown}"


def remark_at(
    trace: Trace, compiled: CompiledRemark, position: Position, shown_in: Mapping[str, str]
) -> str:
    """Return a remark's text, with each `{symbol}` replaced by its value in a row."""

    def value(name: str) -> str:
        if trace.program.confidential:
            return "a confidential value"
        variable, number = trace.program.variable(name), value_at(trace[name], position)
        if math.isnan(number):
            return "unknown"
        if unit := shown_in.get(variable.unit):
            return evolve(variable, unit=unit).show(number * units.factor(variable.unit, unit))
        return variable.show(number)

    return PLACEHOLDER.sub(lambda match: value(match[1]), compiled.remark.text)


def of_remarks(trace: Trace, row: int | None, shown_in: Mapping[str, str]) -> Iterator[str]:
    """Yield the remarks that apply to a row.

    If `row` is None, yield each remark as it reads in the first row that it applies to.
    """
    for compiled in trace.program.remarks:
        holds, _ = trace.verdict(compiled)
        if is_marked(holds, row):
            shown_row = int(holds.argmax()) if row is None else row
            yield remark_at(trace, compiled, shown_row, shown_in)
