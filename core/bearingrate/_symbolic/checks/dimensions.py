"""The check `dimensions`: no sum of unlike quantities, and the units that constants must carry.

`run.py` calls `check_dimensions` once for each case of a formula.

An empirical formula is balanced by its constants. So the unit of each constant is an unknown, and
each sum, comparison or declared unit is a linear equation in the exponents of those unknowns.
Small whole numbers, halves and quarters come from geometry, and carry no unit. Inches and
millimetres count as unlike, so a constant that stands between them must be their conversion, or
else the verdict is left open.

A "mixed ratio" is a ratio of two units of one kind, such as kN/N or in/mm.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import sympy

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import Binder, Bound
from bearingrate._kernel.rules.functions import Call, Function
from bearingrate._kernel.rules.mixed_units import is_geometric, mixes_in
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.series import Series
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.sympy_types import Condition, Expr, SympySymbol
from bearingrate._kernel.rules.table import Lookup, values_of
from bearingrate._symbolic.proof.hints import power_text
from bearingrate._symbolic.proof.verdict import CheckResult

# Units that are written out in others before they are compared.
_COMPOUND_UNITS = {
    "psi": {"lbf": 1, "in": -2},
    "MPa": {"N": 1, "mm": -2},
    "rpm": {"rev": 1, "min": -1},
    "cpm": {"cycle": 1, "min": -1},
}
_ANGLE_UNITS: dict[str, dict[str, int]] = {"deg": {}, "rad": {}}  # they count as plain numbers
_CONVERSION_TOLERANCE = 0.005  # how far a typed conversion, such as 4.45 N/lbf, may be off
_UNIT_KEEPING_FUNCTIONS = (sympy.Abs, sympy.floor, sympy.ceiling, sympy.Min, sympy.Max)


class _UnknownUnit(NamedTuple):
    """The unit of one constant, which is still to be found."""

    rank: float  # if several unknowns could balance an equation, the highest rank is chosen
    serial: int  # keeps two equal constants apart
    label: str  # its name in the verdict; empty if it is not to be reported
    value: float | None = None  # the constant, if it is one number


UnitPowers = dict[str | _UnknownUnit, Fraction]
"""A unit, as the exponent of each factor: N/mm^2 is {"N": 1, "mm": -2}, and no unit is {}."""


class _UnlikeUnits(Exception):
    """Units that must be equal cannot be. The message says where."""


def _product(*factors: tuple[UnitPowers, Fraction | int]) -> UnitPowers:
    """Return the product of units, each raised to the exponent that is paired with it."""
    total: UnitPowers = {}
    for powers, exponent in factors:
        for key, power in powers.items():
            total[key] = total.get(key, Fraction(0)) + power * exponent
    return {key: power for key, power in total.items() if power}


def _quotient(numerator: UnitPowers, denominator: UnitPowers) -> UnitPowers:
    return _product((numerator, 1), (denominator, -1))


def _parse_unit(unit: str) -> UnitPowers:
    """Return the powers of a declared unit, with compound units such as MPa written out."""
    expansions = _COMPOUND_UNITS | _ANGLE_UNITS
    factors = []
    for name, power in units.factors(unit):
        parts = expansions.get(name, {name: 1})
        powers: UnitPowers = {key: Fraction(exponent) for key, exponent in parts.items()}
        factors.append((powers, power))
    return _product(*factors)


def _known_part(powers: UnitPowers) -> dict[str, Fraction]:
    """Return the factors of a unit that are not unknowns."""
    return {key: power for key, power in powers.items() if isinstance(key, str)}


def _has_unknowns(powers: UnitPowers) -> bool:
    return any(isinstance(key, _UnknownUnit) for key in powers)


def _factor_text(name: str, power: Fraction) -> str:
    """Return one factor of a unit as text, such as `mm`, `mm^2` or `mm^(1/3)`."""
    exponent = power_text(float(power))
    if exponent == "1":
        return name
    return f"{name}^({exponent})" if "/" in exponent else f"{name}^{exponent}"


def _unit_text(powers: UnitPowers) -> str:
    """Return the known part of a unit as text, using compound units where they fit."""
    known = _known_part(powers)
    if not known:
        return "no unit"
    for name, parts in _COMPOUND_UNITS.items():
        first, second = parts
        if first in known and known.get(second) == known[first] * parts[second]:
            known[name] = known.pop(first)
            del known[second]
    numerator = [_factor_text(name, power) for name, power in known.items() if power > 0]
    denominator = [_factor_text(name, -power) for name, power in known.items() if power < 0]
    return "/".join(["*".join(numerator) or "1", *denominator])


def _mixed_ratio_value(powers: UnitPowers) -> float | None:
    """Return the number that a unit such as kN/N equals; None for other units, or if it is 1."""
    value = units.plain_value(_known_part(powers))
    return None if value is None or math.isclose(value, 1) else value


class _UnitSolver:
    """Finds the unit of each expression of one case, and solves for the units of its constants.

    Its methods raise `_UnlikeUnits` where no unit of a constant can make the units agree.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.defaults = trace_of(program, {})  # gives numbers for constants and exponents
        self.unknowns: list[_UnknownUnit] = []
        self.solved: dict[_UnknownUnit, UnitPowers] = {}
        self.symbol_units = {
            name: _parse_unit(variable.unit) for name, variable in program.inputs.items()
        }
        for name, parameter in program.parameters.items():
            # Without a default it gets a large value, and so a high rank (see `new_unknown`).
            value = 1e9 if parameter.default is None else parameter.read(parameter.default)
            if parameter.unit or parameter.choices:
                self.symbol_units[name] = _parse_unit(parameter.unit)
            else:
                self.symbol_units[name] = self.new_unknown(name, value)
        # The units of a sum's index, a root's unknown and the arguments of a step.
        self.local_units: dict[SympySymbol, UnitPowers] = {}
        # The unit of each step with arguments, by the units that it was called with.
        self.series_units: dict[tuple[Series, tuple[str, ...]], UnitPowers] = {}
        self.place = ""  # the step, limit or remark that is being read, for messages
        self.products: list[UnitPowers] = []  # the unit of each product, unknowns included

        # The arguments of exp and ln that have a unit. They hold in that unit alone.
        self.bare_arguments: list[tuple[str, UnitPowers]] = []
        # Messages about what leaves the verdict open: a unit to a power that varies, a mixed
        # ratio that goes into a power, a function or a table, and unlike units in an exponent.
        self.varying_powers: list[str] = []
        self.mixed_ratios: list[str] = []
        self.unlike_exponents: list[str] = []

    # The equations.

    def new_unknown(self, label: str, value: float | None = None) -> UnitPowers:
        """Return a new unknown unit for a constant.

        The further a constant is from 1, the likelier it is the one that has the unit.
        """
        rank = -1 if value is None else abs(math.log10(abs(value) or 1))
        unknown = _UnknownUnit(rank, len(self.unknowns), label, value)
        self.unknowns.append(unknown)
        return {unknown: Fraction(1)}

    def resolve(self, powers: UnitPowers) -> UnitPowers:
        """Return a unit with each solved unknown replaced by its solution."""
        factors = []
        for key, power in powers.items():
            unit = self.resolve(self.solved[key]) if key in self.solved else {key: Fraction(1)}
            factors.append((unit, power))
        return _product(*factors)

    def text(self, powers: UnitPowers) -> str:
        """Return what is known of a unit so far, as text."""
        return _unit_text(self.resolve(powers))

    def equate(self, one: UnitPowers, other: UnitPowers) -> bool:
        """Make two units equal, solving for one unknown if need be. Return whether that worked."""
        excess = self.resolve(_quotient(one, other))
        unknowns = [key for key in excess if isinstance(key, _UnknownUnit)]
        if not unknowns:
            return not excess
        likeliest = max(unknowns)
        power = excess.pop(likeliest)
        self.solved[likeliest] = _product((excess, -1 / power))
        return True

    def common_unit(self, verb: str, parts: Sequence[Expr], *, in_sum: bool = False) -> UnitPowers:
        """Return the unit that all `parts` must share. `verb` names the operation in a message."""
        parts_with_units = [(part, self.unit_of_term(part, in_sum)) for part in parts]
        self.require_one_angular_speed_unit(verb, parts)
        if verb == "compares":
            self.require_no_mixed_ratio(parts_with_units)
        first, first_unit = parts_with_units[0]
        for part, unit in parts_with_units[1:]:
            if not self.equate(first_unit, unit):
                raise _UnlikeUnits(
                    f"{self.place} {verb} {formula_text(first)} ({self.text(first_unit)}) and "
                    f"{formula_text(part)} ({self.text(unit)}); a factor is missing, or a constant "
                    "has a unit and should be declared with it"
                )
        return first_unit

    # Mixed units that the equations alone would let pass.

    def require_one_angular_speed_unit(self, verb: str, parts: Iterable[Expr]) -> None:
        """Raise if deg/s stands beside rad/s. They balance, as an angle is a plain number."""
        name_by_unit = {}
        for part in parts:
            coefficient, rest = part.doit().as_coeff_Mul() if part.is_Mul else (1, part)
            is_unconverted = 0.1 < abs(coefficient) < 10  # too near 1 to be the conversion
            if is_unconverted and type(rest) is sympy.Symbol:
                variable = self.program.variable(rest.name)
                name_by_unit[variable.unit] = variable.name
        if "deg/s" in name_by_unit and "rad/s" in name_by_unit:
            both = f"{name_by_unit['deg/s']} (deg/s) and {name_by_unit['rad/s']} (rad/s)"
            raise _UnlikeUnits(f"{self.place} {verb} {both}; declare both in one unit")

    def require_no_mixed_ratio(self, compared: list[tuple[Expr, UnitPowers]]) -> None:
        """Raise if a mixed ratio is compared with a number.

        The number would take the unit in/mm, though it is surely meant for a plain ratio.
        """
        numbers = [part for part, _ in compared if self.is_bare_number(part)]
        if not numbers:
            return
        for part, unit in compared:
            powers = self.resolve(unit)
            if _has_unknowns(powers):
                continue
            kinds_above = {units.kind_of(str(key)) for key, power in powers.items() if power > 0}
            kinds_below = (units.kind_of(str(key)) for key, power in powers.items() if power < 0)
            if not kinds_above.isdisjoint(kinds_below):
                raise _UnlikeUnits(
                    f"{self.place} compares {formula_text(part)} ({_unit_text(powers)}) with "
                    f"{formula_text(numbers[0])}; declare both parts of the ratio in one unit"
                )

    def note_mixed_ratio(self, part: Expr, unit: UnitPowers) -> None:
        """Record `part` if its unit is a mixed ratio, with no constant that could convert it."""
        powers = self.resolve(unit)
        if not _has_unknowns(powers) and _mixed_ratio_value(powers):
            taken = f"{formula_text(part)} in {_unit_text(powers)}"
            self.mixed_ratios.append(f"{self.place} takes {taken}")

    def check_plain_argument(self, part: Expr, unit: UnitPowers) -> None:
        """If a function's argument or an exponent is a mixed ratio, let a constant convert it."""
        self.note_mixed_ratio(part, unit)
        powers = self.resolve(unit)
        if _mixed_ratio_value(powers):
            self.equate(powers, {})

    def check_exponent(self, exponent: Expr) -> None:
        """Record unlike units in an exponent. One with fewer than two units is not checked."""
        unit_names: set[str] = set()
        for symbol in exponent.free_symbols:
            if not isinstance(symbol, Bound):
                unit_names.update(_known_part(self.resolve(self.unit_of(symbol))))
        if len(unit_names) > 1:
            try:
                self.check_plain_argument(exponent, self.unit_of(exponent))
            except _UnlikeUnits as error:
                self.unlike_exponents.append(str(error))

    def is_bare_number(self, part: Expr) -> bool:
        """Return whether it is a number with no unit. Zero is not: it is the same in all units."""
        parameters = self.program.parameters
        names = (symbol.name for symbol in part.free_symbols)
        has_no_unit = all(name in parameters and not parameters[name].unit for name in names)
        return has_no_unit and part != 0

    # The unit of each kind of expression.

    def unit_of_term(self, part: Expr, in_sum: bool = False) -> UnitPowers:
        """Return the unit of a term of a sum, a side of a comparison, or the like.

        A number alone takes the unit of what it stands beside, except for the 1 in a sum.
        """
        if part.is_Rational and not (in_sum and abs(part) == 1):
            return self.new_unknown(format_number(float(abs(part)), 8) if in_sum else "")
        return self.unit_of(part)

    def unit_of(self, part: Expr) -> UnitPowers:
        """Return the unit of any expression, and solve the equations that it holds."""
        if isinstance(part, Bound):
            return self.local_units[part]
        if part.is_Symbol:
            return self.symbol_units[part.name]
        if part.is_number and not isinstance(part, Call):
            return self.unit_of_constant(part)
        if part.is_Add:
            return self.common_unit("adds", part.args, in_sum=True)
        if part.is_Mul:
            unit = _product(*((self.unit_of(factor), 1) for factor in part.args))
            self.products.append(unit)
            return unit
        if part.is_Pow:
            return self.unit_of_power(part)
        if part.is_Piecewise:
            return self.unit_of_branches(part)
        if isinstance(part, _UNIT_KEEPING_FUNCTIONS):
            return self.common_unit("compares", part.args)
        return self.unit_of_call(part)

    def unit_of_constant(self, constant: Expr) -> UnitPowers:
        """Return no unit for a number from geometry, and a new unknown for any other."""
        value = float(numeric.value_of_expression(constant, self.defaults.__getitem__))
        if constant.is_Pow and constant.exp == -1:
            return _product((self.unit_of(constant.base), -1))
        if constant.has(sympy.pi) or is_geometric(value):
            return {}
        return self.new_unknown(format_number(value, 8), value)

    def unit_of_power(self, power: Expr) -> UnitPowers:
        """Return the unit of a power. If the exponent varies, the base should have no unit."""
        exponent = math.nan if power.exp.has(Bound) else float(self.defaults.value(power.exp))
        base_unit = self.unit_of(power.base)
        self.check_exponent(power.exp)
        if exponent != -1:
            self.note_mixed_ratio(power.base, base_unit)
        if not math.isnan(exponent):
            return _product((base_unit, Fraction(exponent).limit_denominator(10**6)))
        if self.equate(base_unit, {}):
            return {}
        self.varying_powers.append(
            f"{formula_text(power)} has {self.text(base_unit)} to a power that varies"
        )
        return self.new_unknown(label="")

    def unit_of_branches(self, piecewise: Expr) -> UnitPowers:
        """Return the unit of an `if`, which is that of its first branch."""
        values = [value for value, _ in piecewise.args]
        for _, condition in piecewise.args:
            self.check_condition(condition)
        if all(value.is_Rational for value in values):
            label = " or ".join(format_number(float(value), 8) for value in values)
            return self.new_unknown(label, float(max(values)))
        first_unit = self.unit_of_term(values[0])
        for value in values[1:]:
            unit = self.unit_of_term(value)
            if self.equate(first_unit, unit):
                continue
            # Branches that meet at 1, like d^1.8 and d^1.4, differ by an unwritten constant.
            # So only a mixed ratio between two branches is a fault.
            if _mixed_ratio_value(self.resolve(_quotient(first_unit, unit))):
                both = f"{self.text(first_unit)} and {self.text(unit)}"
                raise _UnlikeUnits(f"{self.place} has branches in {both}; convert one of them")
        return first_unit

    def unit_of_call(self, call: Expr) -> UnitPowers:
        """Return the unit of a call of a function, a table or a step with arguments."""
        function = call.function if isinstance(call, Call) else None
        if isinstance(function, Binder):
            return self.unit_of_binding(function, function.bounds(call.args))
        if isinstance(function, Series):
            return self.unit_of_series(function, call.args)
        argument_units = [self.unit_of(argument) for argument in call.args]
        if isinstance(function, Lookup):
            for argument, unit in zip(call.args, argument_units, strict=True):
                self.note_mixed_ratio(argument, unit)
            return self.new_unknown(f"table {function.name}", max(values_of(function.table)))
        if function and function.units:
            return self.unit_of_declared_function(function, argument_units)
        for argument, unit in zip(call.args, argument_units, strict=True):
            self.check_plain_argument(argument, unit)
            if isinstance(call, sympy.exp | sympy.log) and self.resolve(unit):
                self.bare_arguments.append((formula_text(argument), unit))
        return {}

    def unit_of_declared_function(
        self, function: Function, argument_units: list[UnitPowers]
    ) -> UnitPowers:
        """Return the unit of the result of a function that declares its units.

        It works in any consistent units, so find the unit that stands in for each declared one.
        """
        *declared_units, result_unit = map(_parse_unit, function.units)
        stand_ins = {key: self.new_unknown(label="") for powers in declared_units for key in powers}

        def as_called(powers: UnitPowers) -> UnitPowers:
            return _product(*((stand_ins[key], power) for key, power in powers.items()))

        arguments = zip(function.arguments, argument_units, declared_units, strict=True)
        for name, unit, declared in arguments:
            if self.resolve(unit) and not self.equate(unit, as_called(declared)):
                raise _UnlikeUnits(
                    f"{self.place} gives {name} of {function.name} in {self.text(unit)}, "
                    "which does not match its other arguments"
                )
        return as_called(result_unit)

    def unit_of_binding(self, binder: Binder, bounds: Sequence[Expr]) -> UnitPowers:
        """Return the unit of a call that has a variable of its own, such as `root` or `sum`.

        The variable of `root` or `at` has the unit of the call's bounds. Any other has no unit.
        """
        bounds_unit = self.common_unit("has the bounds", bounds)
        self.local_units[binder.bound] = bounds_unit if binder.name in ("root", "at") else {}
        body_unit = self.common_unit("equates", binder.body)
        return bounds_unit if binder.name == "root" else body_unit

    def unit_of_series(self, series: Series, arguments: Sequence[Expr]) -> UnitPowers:
        """Return the unit of a step with arguments, which take the units of this call's values."""
        argument_units = [self.unit_of_term(value) for value in arguments[: len(series.names)]]
        key = (series, tuple(str(self.resolve(unit)) for unit in argument_units))
        if key not in self.series_units:
            callers_state = self.local_units, self.place
            self.local_units = dict(zip(series.names, argument_units, strict=True))
            unit = self.unit_of_step(series.name, series.term.expression, series.unit)
            self.series_units[key] = unit
            self.local_units, self.place = callers_state
        return self.series_units[key]

    def check_condition(self, condition: Condition) -> None:
        """Require both sides of each comparison to have the same unit."""
        for relation in condition.atoms(sympy.Rel):
            self.common_unit("compares", relation.args)

    def unit_of_step(self, name: str, expression: Expr, stated_unit: str) -> UnitPowers:
        """Return the unit of a step, and require it to be the stated one, if there is one."""
        self.place = name
        if expression.is_Rational:
            unit = self.new_unknown("" if stated_unit else name, float(expression))
        else:
            unit = self.unit_of(expression)
        if not stated_unit:
            return unit
        declared = _parse_unit(stated_unit)
        if not self.equate(unit, declared):
            is_unconverted = _mixed_ratio_value(self.resolve(_quotient(unit, declared)))
            if name != "rating" or expression.is_Add or is_unconverted:
                raise _UnlikeUnits(
                    f"{name} comes out in {self.text(unit)}, not {stated_unit}; "
                    "mend its formula or its unit"
                )
            # A rating that is a product may have a constant of 1, which nobody writes.
            self.equate(_product((unit, 1), (self.new_unknown("an unwritten 1"), 1)), declared)
        return declared


def _candidate_conversions(
    unknown: _UnknownUnit, products: Iterable[UnitPowers]
) -> Iterator[float]:
    """Yield a constant's value, then the products of up to three constants that stand with it.

    A conversion may be typed in parts, like 60 / 0.3048, and beside other factors.
    """
    yield abs(unknown.value or 0)
    for product in products:
        if unknown not in product:
            continue
        numbers = [
            abs(key.value) ** float(power / product[unknown])
            for key, power in product.items()
            if isinstance(key, _UnknownUnit) and key.value
        ]
        for count in (1, 2, 3):
            yield from map(math.prod, combinations(numbers, count))


def _doubtful_conversions(solver: _UnitSolver) -> Iterator[str]:
    """Yield a message wherever units of one kind are mixed, and may not be converted."""
    for unknown in solver.unknowns:
        powers = solver.resolve({unknown: Fraction(1)})
        conversion = _mixed_ratio_value(powers)
        if not (unknown.label and conversion):
            continue
        is_converted = any(
            math.isclose(value * conversion, 1, rel_tol=_CONVERSION_TOLERANCE)
            for value in _candidate_conversions(unknown, solver.products)
        )
        if not is_converted:
            factor = f"{format_number(1 / conversion, 6)} {_unit_text(powers)}"
            yield (
                f"{unknown.label} stands between two units of one kind, and is right only if it "
                f"includes the factor {factor}; write that factor by itself, or use one unit"
            )
    for mixed_ratio in solver.mixed_ratios:
        yield f"{mixed_ratio}, as a bare number; declare both parts of the ratio in one unit"
    yield from solver.unlike_exponents
    # The formulas as written show what the algebra hides, such as the two scales in (T - T0) / 15.
    for mix in mixes_in(solver.program, solver.program.steps, "result", {}, {}):
        yield mix.warning


def _implied_units(solver: _UnitSolver) -> Iterator[str]:
    """Yield a phrase for each constant, and each argument of exp or ln, that has a unit."""
    for unknown in solver.unknowns:
        unit = solver.text({unknown: Fraction(1)})
        if unknown.label and unit != "no unit":
            yield f"{unknown.label} carries {unit}"
    for argument, powers in solver.bare_arguments:
        unit = solver.text(powers)
        if unit != "no unit":
            yield f"{argument} is taken as a bare number of {unit}"


def check_dimensions(program: Program) -> CheckResult:
    """Return the verdict on the units of one case. If they agree, it lists the constants' units."""
    solver = _UnitSolver(program)
    try:
        for name, line in program.lines.items():
            unit = solver.unit_of_step(name, line.expression, line.variable.unit)
            solver.symbol_units[name] = unit
        for compiled in program.limits:
            solver.place = f"the limit {compiled.limit.id}"
            solver.check_condition(compiled.condition)
        for number, remark in enumerate(program.remarks, start=1):
            solver.place = f"remark {number}"
            solver.check_condition(remark.condition)
    except _UnlikeUnits as error:
        return CheckResult("refuted", str(error))
    if solver.varying_powers:
        advice = "divide it by a size of that unit"
        return CheckResult("undecided", f"{solver.varying_powers[0]}; {advice}")
    if message := next(_doubtful_conversions(solver), None):
        return CheckResult("undecided", message)
    parts = tuple(dict.fromkeys(_implied_units(solver))) or ("no constant needs a unit",)
    return CheckResult("proved", "; ".join(parts), parts)
