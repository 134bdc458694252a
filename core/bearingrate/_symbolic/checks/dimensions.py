"""Dimensions: no sum of unlike quantities, and the units that empirical constants must carry.

An empirical formula is balanced by its constants, so each one's unit is an unknown, and each sum
or declared unit is a linear equation in the unknowns. Small whole numbers, halves and quarters come
from geometry, and carry no unit. Inches and millimetres count as unlike, so a constant that
stands between them must be their conversion, or else the verdict is left open.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import sympy

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import Binder, Bound
from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.mixed_units import is_geometric, mixes_in
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.series import Series
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.table import Lookup, values_of
from bearingrate._symbolic.proof.hints import power_text
from bearingrate._symbolic.proof.verdict import CheckResult

_COMPOUND = {"psi": {"lbf": 1, "in": -2}, "MPa": {"N": 1, "mm": -2}, "rpm": {"rev": 1, "min": -1}}
_COMPOUND["cpm"] = {"cycle": 1, "min": -1}
_PLAIN: dict[str, dict[str, int]] = {"deg": {}, "rad": {}}
_ROUNDED = 0.005  # how far a typed conversion, such as 4.45 N/lbf, may be off
_KEEP_UNITS = (sympy.Abs, sympy.floor, sympy.ceiling, sympy.Min, sympy.Max)


class _Unknown(NamedTuple):
    """A constant's unit. Of those that could balance an equation, the highest `rank` does."""

    rank: float
    serial: int
    label: str
    value: float | None = None  # if it is one number


Powers = dict[str | _Unknown, Fraction]


class _Unlike(Exception):
    pass


def _product(*factors: tuple[Powers, Fraction | int]) -> Powers:
    total: Powers = {}
    for powers, exponent in factors:
        for key, power in powers.items():
            total[key] = total.get(key, Fraction(0)) + power * exponent
    return {key: power for key, power in total.items() if power}


def _of_unit(unit: str) -> Powers:
    parts: Any = _COMPOUND | _PLAIN
    return _product(
        *(
            ({key: Fraction(n) for key, n in parts.get(name, {name: 1}).items()}, power)
            for name, power in units.factors(unit)
        )
    )


def _text(powers: Powers) -> str:
    named = {key: power for key, power in powers.items() if isinstance(key, str)}
    for name, parts in _COMPOUND.items():
        first, second = parts
        if first in named and named.get(second) == named[first] * parts[second]:
            named[name] = named.pop(first)
            del named[second]

    def written(sign: int) -> list[str]:
        sizes = ((name, power_text(float(sign * p))) for name, p in named.items() if sign * p > 0)
        return [n if s == "1" else f"{n}^({s})" if "/" in s else f"{n}^{s}" for n, s in sizes]

    return "/".join(["*".join(written(1)) or "1", *written(-1)]) if named else "no unit"


def _conversion_in(powers: Powers) -> float | None:
    """The number that a unit such as kN/N equals; None for other units, and if that is 1."""
    value = units.plain_value({key: power for key, power in powers.items() if isinstance(key, str)})
    return None if value is None or math.isclose(value, 1) else value


class _Balance:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.defaults = trace_of(program, {})
        self.unknowns: list[_Unknown] = []
        self.solved: dict[_Unknown, Powers] = {}
        self.symbols = {name: _of_unit(v.unit) for name, v in program.inputs.items()}
        for name, parameter in program.parameters.items():
            value = 1e9 if parameter.default is None else parameter.read(parameter.default)
            free = not (parameter.unit or parameter.choices)
            self.symbols[name] = self.unknown(name, value) if free else _of_unit(parameter.unit)
        self.bound: dict[Any, Powers] = {}
        self.called: dict[tuple[Any, ...], Powers] = {}
        self.place = ""
        self.varying: list[str] = []
        self.bare: list[tuple[str, Powers]] = []
        """The arguments of exp and ln, which hold in their own units alone."""
        self.products: list[Powers] = []
        self.mixed_ratios: list[str] = []
        """Where a ratio such as kN/N goes into a power, a function or a table as it is."""
        self.unlike_exponents: list[str] = []

    def unknown(self, label: str, value: float | None = None) -> Powers:
        """The further a constant is from 1, the likelier it is the one with the unit."""
        rank = -1 if value is None else abs(math.log10(abs(value) or 1))
        self.unknowns.append(_Unknown(rank, len(self.unknowns), label, value))
        return {self.unknowns[-1]: Fraction(1)}

    def resolved(self, powers: Powers) -> Powers:
        return _product(
            *(
                (self.resolved(self.solved[key]) if key in self.solved else {key: Fraction(1)}, p)
                for key, p in powers.items()
            )
        )

    def balance(self, one: Powers, other: Powers) -> bool:
        excess = self.resolved(_product((one, 1), (other, -1)))
        free = [key for key in excess if isinstance(key, _Unknown)]
        if free:
            power = excess.pop(max(free))
            self.solved[max(free)] = _product((excess, -1 / power))
        return bool(free) or not excess

    def alike(self, verb: str, parts: Iterable[Any], *, in_sum: bool = False) -> Powers:
        found = [(part, self.term(part, in_sum)) for part in parts]
        self.one_unit_of_speed(verb, [part for part, _ in found])
        if verb == "compares":
            self.no_mixed_ratio(found)
        first, unit = found[0]
        for part, other in found[1:]:
            if not self.balance(unit, other):
                one, two = (
                    f"{formula_text(p)} ({_text(self.resolved(u))})"
                    for p, u in ((first, unit), (part, other))
                )
                raise _Unlike(
                    f"{self.place} {verb} {one} and {two}; a factor is missing, or a constant "
                    "has a unit and should be declared with it"
                )
        return unit

    def one_unit_of_speed(self, verb: str, parts: Iterable[Any]) -> None:
        """An angle counts as a plain number, which would let deg/s pass for rad/s."""
        split = (part.doit().as_coeff_Mul() if part.is_Mul else (1, part) for part in parts)
        bare = (rest for number, rest in split if 0.1 < abs(number) < 10)  # too near 1 to convert
        found = (self.program.variable(part.name) for part in bare if type(part) is sympy.Symbol)
        speeds = {v.unit: v.name for v in found if v.unit in ("deg/s", "rad/s")}
        if len(speeds) > 1:
            both = f"{speeds['deg/s']} (deg/s) and {speeds['rad/s']} (rad/s)"
            raise _Unlike(f"{self.place} {verb} {both}; declare both in one unit")

    def no_mixed_ratio(self, found: list[tuple[Any, Powers]]) -> None:
        """A number would take the unit in/mm, though it is surely meant for a plain ratio."""
        numbers = [part for part, _ in found if self.is_bare(part)]
        for part, unit in found if numbers else ():
            powers = self.resolved(unit)
            if any(isinstance(key, _Unknown) for key in powers):
                continue
            above = {units.kind_of(str(key)) for key, power in powers.items() if power > 0}
            if any(units.kind_of(str(key)) in above for key, power in powers.items() if power < 0):
                raise _Unlike(
                    f"{self.place} compares {formula_text(part)} ({_text(powers)}) with "
                    f"{formula_text(numbers[0])}; declare both parts of the ratio in one unit"
                )

    def note_mixed_ratio(self, part: Any, unit: Powers) -> None:
        powers = self.resolved(unit)
        if all(isinstance(key, str) for key in powers) and _conversion_in(powers):
            self.mixed_ratios.append(f"{self.place} takes {formula_text(part)} in {_text(powers)}")

    def plain_argument(self, part: Any, unit: Powers) -> None:
        """A mixed ratio in a function or an exponent needs a constant that converts it."""
        self.note_mixed_ratio(part, unit)
        powers = self.resolved(unit)
        if _conversion_in(powers):
            self.balance(powers, {})

    def exponent(self, part: Any) -> None:
        """Only an exponent with two units in it can mix them."""
        symbols = (self.of(symbol) for symbol in part.free_symbols if not isinstance(symbol, Bound))
        names = {key for unit in symbols for key in self.resolved(unit) if isinstance(key, str)}
        if len(names) > 1:
            try:
                self.plain_argument(part, self.of(part))
            except _Unlike as unlike:
                self.unlike_exponents.append(str(unlike))

    def is_bare(self, part: Any) -> bool:
        """Whether it is a number with no unit, other than zero, which is the same in all units."""
        parameters = self.program.parameters
        bare = all(s.name in parameters and not parameters[s.name].unit for s in part.free_symbols)
        return bare and part != 0

    def term(self, part: Any, in_sum: bool = False) -> Powers:
        """A number alone has the unit of what it stands beside, except the 1 in a sum."""
        if part.is_Rational and not (in_sum and abs(part) == 1):
            return self.unknown(format_number(float(abs(part)), 8) if in_sum else "")
        return self.of(part)

    def of(self, part: Any) -> Powers:
        if part.is_Symbol:
            return self.bound[part] if isinstance(part, Bound) else self.symbols[part.name]
        if part.is_number and not isinstance(part, Call):
            value = float(numeric.number(part, self.defaults.__getitem__))
            geometric = part.has(sympy.pi) or is_geometric(value)
            if part.is_Pow and part.exp == -1:
                return _product((self.of(part.base), -1))
            return {} if geometric else self.unknown(format_number(value, 8), value)
        if part.is_Add:
            return self.alike("adds", part.args, in_sum=True)
        if part.is_Mul:
            self.products.append(_product(*((self.of(factor), 1) for factor in part.args)))
            return self.products[-1]
        if part.is_Pow:
            exponent = math.nan if part.exp.has(Bound) else float(self.defaults.value(part.exp))
            base = self.of(part.base)
            self.exponent(part.exp)
            if exponent != -1:
                self.note_mixed_ratio(part.base, base)
            if math.isnan(exponent):
                if not self.balance(base, {}):
                    unit = _text(self.resolved(base))
                    self.varying.append(f"{formula_text(part)} has {unit} to a power that varies")
                    return self.unknown("")
                return {}
            return _product((base, Fraction(exponent).limit_denominator(10**6)))
        if part.is_Piecewise:
            return self.branches(part)
        if isinstance(part, _KEEP_UNITS):
            return self.alike("compares", part.args)
        return self.call(part)

    def branches(self, part: Any) -> Powers:
        values = [pair.args[0] for pair in part.args]
        for pair in part.args:
            self.condition(pair.args[1])
        if all(value.is_Rational for value in values):
            return self.unknown(
                " or ".join(format_number(float(v), 8) for v in values), float(max(values))
            )
        unit = self.term(values[0])
        for value in values[1:]:
            # Branches that meet at 1, like d^1.8 and d^1.4, differ by an unwritten constant.
            other = self.term(value)
            if self.balance(unit, other):
                continue
            if _conversion_in(self.resolved(_product((unit, 1), (other, -1)))):
                one, two = (_text(self.resolved(each)) for each in (unit, other))
                raise _Unlike(f"{self.place} has branches in {one} and {two}; convert one of them")
        return unit

    def call(self, part: Any) -> Powers:
        function = part.function if isinstance(part, Call) else None
        if isinstance(function, Binder):
            return self.binding(function, function.bounds(part.args))
        if isinstance(function, Series):
            return self.series(function, part.args)
        found = [self.of(argument) for argument in part.args]
        if isinstance(function, Lookup):
            for argument, unit in zip(part.args, found, strict=True):
                self.note_mixed_ratio(argument, unit)
            return self.unknown(f"table {function.name}", max(values_of(function.table)))
        if not (function and function.units):
            for argument, unit in zip(part.args, found, strict=True):
                self.plain_argument(argument, unit)
                if isinstance(part, sympy.exp | sympy.log) and self.resolved(unit):
                    self.bare.append((formula_text(argument), unit))
            return {}
        # Any consistent units will do, so find the unit that stands in for each declared one.
        *wanted, result = map(_of_unit, function.units)
        stand_ins = {key: self.unknown("") for powers in wanted for key in powers}

        def actual(powers: Powers) -> Powers:
            return _product(*((stand_ins[key], power) for key, power in powers.items()))

        for name, unit, powers in zip(function.arguments, found, wanted, strict=True):
            if self.resolved(unit) and not self.balance(unit, actual(powers)):
                given = f"{name} of {function.name} in {_text(self.resolved(unit))}"
                raise _Unlike(
                    f"{self.place} gives {given}, which does not match its other arguments"
                )
        return actual(result)

    def binding(self, binder: Binder, bounds: Iterable[Any]) -> Powers:
        """An unknown has the unit of its bounds, and an index has none."""
        unit = self.alike("has the bounds", bounds)
        self.bound[binder.bound] = unit if binder.name in ("root", "at") else {}
        inside = self.alike("equates", binder.body)
        return unit if binder.name == "root" else inside

    def series(self, series: Series, arguments: Sequence[Any]) -> Powers:
        """Its arguments have the units of what it is called with."""
        units_in = [self.term(argument) for argument in arguments[: len(series.names)]]
        key = (series, *(str(self.resolved(unit)) for unit in units_in))
        if key not in self.called:
            outer = self.bound, self.place
            self.bound = dict(zip(series.names, units_in, strict=True))
            self.called[key] = self.step(series.name, series.term.expression, series.unit)
            self.bound, self.place = outer
        return self.called[key]

    def condition(self, condition: Any) -> None:
        for relation in condition.atoms(sympy.Rel):
            self.alike("compares", relation.args)

    def step(self, name: str, expression: Any, stated: str) -> Powers:
        self.place = name
        if expression.is_Rational:
            unit = self.unknown("" if stated else name, float(expression))
        else:
            unit = self.of(expression)
        if stated and not self.balance(unit, declared := _of_unit(stated)):
            is_unconverted = _conversion_in(self.resolved(_product((unit, 1), (declared, -1))))
            if name != "rating" or expression.is_Add or is_unconverted:
                found = f"{name} comes out in {_text(self.resolved(unit))}, not {stated}"
                raise _Unlike(f"{found}; mend its formula or its unit")
            self.balance(_product((unit, 1), (self.unknown("an unwritten 1"), 1)), declared)
        return _of_unit(stated) if stated else unit


def _values_with(unknown: _Unknown, products: Iterable[Powers]) -> Iterator[float]:
    """A constant's value, and those of up to three constants of a product that it is in.

    A conversion may be typed in parts, like 60 / 0.3048, and beside other factors.
    """
    yield abs(unknown.value or 0)
    for product in (product for product in products if unknown in product):
        numbers = [
            abs(key.value) ** float(power / product[unknown])
            for key, power in product.items()
            if isinstance(key, _Unknown) and key.value
        ]
        for count in (1, 2, 3):
            yield from map(math.prod, combinations(numbers, count))


def _open_conversions(balance: _Balance) -> Iterator[str]:
    """Where units of one kind are mixed, and it cannot be told whether a constant converts them."""
    for unknown in balance.unknowns:
        powers = balance.resolved({unknown: Fraction(1)})
        conversion = _conversion_in(powers)
        if not (unknown.label and conversion):
            continue
        values = _values_with(unknown, balance.products)
        if not any(math.isclose(value * conversion, 1, rel_tol=_ROUNDED) for value in values):
            factor = f"{format_number(1 / conversion, 6)} {_text(powers)}"
            yield (
                f"{unknown.label} stands between two units of one kind, and is right only if it "
                f"includes the factor {factor}; write that factor by itself, or use one unit"
            )
    for mixed_ratio in balance.mixed_ratios:
        yield f"{mixed_ratio}, as a bare number; declare both parts of the ratio in one unit"
    yield from balance.unlike_exponents
    # The formulas as written show what the algebra hides, such as the two scales in (T - T0) / 15.
    for mix in mixes_in(balance.program, balance.program.steps, "result", {}, {}):
        yield mix.warning


def dimensions(program: Program) -> CheckResult:
    balance = _Balance(program)
    try:
        for name, line in program.lines.items():
            balance.symbols[name] = balance.step(name, line.expression, line.variable.unit)
        for rule in program.limits:
            balance.place = f"the limit {rule.limit.id}"
            balance.condition(rule.condition)
        for number, remark in enumerate(program.remarks, start=1):
            balance.place = f"remark {number}"
            balance.condition(remark.condition)
    except _Unlike as unlike:
        return CheckResult("refuted", str(unlike))
    if balance.varying:
        return CheckResult("undecided", f"{balance.varying[0]}; divide it by a size of that unit")
    if conversion := next(_open_conversions(balance), None):
        return CheckResult("undecided", conversion)
    bare = (
        f"{argument} is taken as a bare number of {unit}"
        for argument, powers in balance.bare
        if (unit := _text(balance.resolved(powers))) != "no unit"
    )
    carried = (
        f"{unknown.label} carries {unit}"
        for unknown in balance.unknowns
        if unknown.label and (unit := _text(balance.resolved({unknown: Fraction(1)}))) != "no unit"
    )
    parts = tuple(dict.fromkeys((*carried, *bare))) or ("no constant needs a unit",)
    return CheckResult("proved", "; ".join(parts), parts)
