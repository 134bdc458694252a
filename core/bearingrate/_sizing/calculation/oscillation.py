"""What speeds and lives mean to a rule when the bearing oscillates.

The field `speed` is then the mean speed of the ring, and a revolution is one that the ring travels.
The rate of oscillation is the field `frequency`. `chain` asks here whether to convert a rule's life
to revolutions, and `_sizing/api` checks that no rule confuses the two speeds.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.notices import warn
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.rule import RESULT, Rule
from bearingrate._kernel.rules.sympy_types import Expr

_HERTZ = ("hz", "1/s", "s^-1")
_USE_FREQUENCY = 'for the oscillations in a second or a minute, write field = "frequency"'


@lru_cache(maxsize=256)
def counts_oscillations(program: Program) -> bool:
    """Return whether a life rule's result is a number of oscillations.

    It is if its unit says so. It also is if it is the frequency times a time: a rule that takes the
    frequency in Hz or rpm calls an oscillation a revolution.
    """
    result = program.lines[RESULT]
    if units.measures(result.variable.unit, units.CYCLES):
        return True
    expression = result.expression
    while expression.is_Symbol and expression.name in program.lines:
        expression = program.lines[expression.name].expression
    factors = [
        program.variable(factor.name) for factor in _factors_of(expression) if factor.is_Symbol
    ]
    has_time = any(units.measures(variable.unit, units.TIME) for variable in factors)
    fields = {variable.field for variable in factors}
    return has_time and "frequency" in fields and "speed" not in fields


def _factors_of(expression: Expr) -> Iterator[Expr]:
    """Yield the factors of a product, or the expression itself if it is not a product."""
    if expression.is_Mul:
        for part in expression.args:
            yield from _factors_of(part)
    else:
        yield expression


def check_speed_inputs(rules: Iterable[Rule], types: Iterable[str]) -> None:
    """Refuse a rule that takes the speed in Hz, and warn of one that may mean the frequency."""
    types = list(types)
    for rule in dict.fromkeys(rules):
        programs = [program_for(rule, name) for name in types if name in rule.types]
        inputs = {
            name: variable for program in programs for name, variable in program.inputs.items()
        }
        fields = {variable.field for variable in inputs.values()}
        for name, variable in inputs.items():
            if variable.field == "speed" and rule.inputs[name].unit.strip().casefold() in _HERTZ:
                raise InputError(
                    f"it takes the speed in Hz, but in an oscillation the speed is the mean one of "
                    f"the ring; {_USE_FREQUENCY}"
                ).within(rule.id)
        if "frequency" not in fields and any(
            _decides_by_speed(rule, program) for program in programs
        ):
            warn(
                f"{rule.id} reads the speed, which in an oscillation is the mean one of the ring; "
                f"{_USE_FREQUENCY}"
            )


def _decides_by_speed(rule: Rule, program: Program) -> bool:
    """Return whether a rule's result, or a limit rule's verdict, depends on the speed."""
    if rule.kind == "limit":
        return any(variable.field == "speed" for variable in program.inputs.values())
    return program.reads("speed", RESULT)
