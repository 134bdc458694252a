"""Refusing a formula that takes a value in one unit for a value in another of the same kind.

A formula works on bare numbers, so `Fr >= Frm` is wrong if one is in N and the other in kN. Only
what is certain is refused. A number, a parameter without a unit or a table may be the author's own
conversion, as in `Fr >= 1000 * Frm`, so the unit of a product that has one is not known. `check`
judges those, and sums of different kinds, which empirical formulas have on purpose.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from .._model.fields import FIELDS
from .._quantities import units
from .._quantities.errors import Faults, InputError
from .declaration import Step
from .functions import ELEMENTARY
from .program import Program, step_key
from .syntax import Node, binds, fraction_of, located, parse, ungrouped
from .table import Lookup
from .variable import Variable

ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
"""The functions that are powers, with their exponents."""
# The language converts between these two by itself.
ANGLE_UNITS = frozenset({"deg", "rad"})


class Unit(NamedTuple):
    """The unit that a value certainly has, as the power of each declared unit in it."""

    powers: Mapping[str, Fraction]
    is_reading: bool = False  # a temperature on its scale, and certainly no difference
    is_partial: bool = False  # known only from some of the value's terms or branches

    @property
    def name(self) -> str | None:
        """The declared unit that this is, unless it is a product or a power."""
        return next(iter(self.powers)) if list(self.powers.values()) == [1] else None

    def __str__(self) -> str:
        def written(unit: str, power: Fraction) -> str:
            base = unit if unit.isalpha() else f"({unit})"
            exponent = f"^{power}" if power.denominator == 1 else f"^({power})"
            return base if power == 1 else base + exponent

        above = [written(unit, power) for unit, power in self.powers.items() if power > 0]
        below = [written(unit, -power) for unit, power in self.powers.items() if power < 0]
        return self.name or "/".join(["*".join(above) or "1", *below])


TableUnits = dict[tuple[str, int], Unit]
"""The unit in which each table is read, by the table's name and the place of the argument."""
_PLAIN = Unit({})


def _declared(unit: str) -> Unit:
    return Unit({unit: Fraction(1)}) if unit else _PLAIN


def _product(*factors: tuple[Unit, Fraction | int]) -> Unit:
    powers: dict[str, Fraction] = {}
    for unit, exponent in factors:
        for name, power in unit.powers.items():
            powers[name] = powers.get(name, Fraction(0)) + power * exponent
    is_partial = any(unit.is_partial for unit, _ in factors)
    return Unit({name: power for name, power in powers.items() if power}, is_partial=is_partial)


def _factor(source: Unit, target: Unit) -> float | None:
    """How many of `target` make one `source`; None if they are of different kinds."""
    return units.plain_value(_product((source, 1), (target, -1)).powers)


def _clash(one: Unit, other: Unit) -> bool:
    """Whether two units are of one kind, and a value is another number in each."""
    if one.powers == other.powers:
        return False
    names = {one.name, other.name}
    if names <= units.HARDNESS_SCALES:
        return True
    if names <= units.TEMPERATURE_SCALES and (one.is_reading or other.is_reading):
        return True
    factor = _factor(one, other)
    return factor is not None and not math.isclose(factor, 1)


def _are_angles(*each: Unit) -> bool:
    return {unit.name for unit in each} <= ANGLE_UNITS


def _in(unit: Unit) -> str:
    return f"in {unit}" if unit.powers else "a plain number"


def _fix(text: str, unit: Unit, wanted: Unit) -> str:
    """How to bring the part of a formula with this `text` from its `unit` to the `wanted` one."""
    factor = _factor(unit, wanted)
    if factor is None:
        return "use one scale for both"
    if {unit.name, wanted.name} <= units.TEMPERATURE_SCALES:
        scale, shift = units.scale_and_shift(str(unit), str(wanted))
        scaled = text if scale == 1 else f"{text} * {scale}"
        of_reading = f"write ({scaled} {'+' if shift > 0 else '-'} {float(abs(shift)):.10g})"
        if unit.is_reading or wanted.is_reading:
            return of_reading
        return f"{of_reading}, or {scaled} for a difference"
    number = f"{max(factor, 1 / factor):.10g}"
    if unit.is_partial:
        return f"{'multiply' if factor > 1 else 'divide'} each part that is {_in(unit)} by {number}"
    return f"write {number} * {text}" if factor > 1 else f"write {text} / {number}"


def _unit_of_given(variable: Variable) -> Unit | None:
    """Only a field of ours is certainly a plain number, or a reading of a temperature."""
    is_ours = variable.field in FIELDS
    if not variable.unit:
        return _PLAIN if is_ours else None
    is_reading = is_ours and variable.unit in units.TEMPERATURE_SCALES
    return _declared(variable.unit)._replace(is_reading=is_reading)


class _UnitReader:
    """Works out the units in the formulas of one case. None stands for a unit that is not known."""

    def __init__(self, program: Program, table_units: TableUnits) -> None:
        self._program, self._table_units = program, table_units
        given = {**program.inputs, **program.parameters}
        self._symbols = {name: _unit_of_given(variable) for name, variable in given.items()}
        self._steps_with_arguments: dict[str, Unit | None] = {}
        self._text = ""

    def read_condition(self, text: str) -> None:
        self._text = text
        self._unit(parse(text), {})

    def read_step(self, name: str, step: Step, is_result: bool) -> None:
        """Note a step's unit. A result without one is a plain number."""
        self._text, tree = step.formula, parse(step.formula)
        declared = _declared(units.read_unit(step.unit)) if step.unit or is_result else None
        known = self._steps_with_arguments if step.arguments else self._symbols
        known[name] = declared  # first, so that a fault here is not found again further on
        bound = dict[str, Unit | None].fromkeys(step.arguments)
        whole = ungrouped(tree)
        if binds(whole) and whole.word == "root" and "root" not in self._program.functions:
            self._unit(whole.parts[0], {**bound, whole.parts[1].word: declared})
            return
        unit = self._unit(tree, bound)
        if unit is None:
            return
        if declared is None:
            known[name] = unit
        elif unit.powers == declared.powers:
            known[name] = declared._replace(is_reading=unit.is_reading)
        elif _clash(unit, declared) and not _are_angles(unit, declared):
            problem = f"this is {_in(unit)}, but its unit says that it is {_in(declared)}"
            raise self._error(tree, problem, unit, declared)

    def _error(self, node: Node, problem: str, unit: Unit, wanted: Unit) -> InputError:
        """An error at `node`, which is in `unit`, with the way to bring it to the `wanted` one."""
        text = f"({self._written(node)})" if node.kind in ("sum", "if") else self._written(node)
        fix = _fix(text, unit, wanted)
        return located(self._text, node, f"{problem}, and nothing converts it; {fix}")

    def _written(self, node: Node) -> str:
        return self._text[node.start : node.end]

    def _unit(self, node: Node, bound: Mapping[str, Unit | None]) -> Unit | None:
        """`bound` has the names that are arguments, or the variables of roots and sums."""
        match node.kind:
            case "name" if node.word in bound:
                return bound[node.word]
            case "name":
                return self._symbols.get(node.word, _PLAIN if node.word in ("pi", "π") else None)
            case "group" | "-":
                return self._unit(node.parts[0], bound)
            case "sum":
                return self._sum(node, bound)
            case "compare":
                for pair in zip(node.parts[:-1:2], node.parts[2::2], strict=True):
                    self._shared(pair, [self._unit(side, bound) for side in pair])
                return None
            case "if":
                first, _, second = (self._unit(part, bound) for part in node.parts)
                return self._shared(node.parts[::2], [first, second])
            case "call":
                return self._call(node, bound)
        parts = [self._unit(part, bound) for part in node.parts]
        match node.kind:
            case "deg":
                return _declared("deg")
            case "/":
                return _power(parts[0], Fraction(-1))
            case "power":
                return _power(parts[0], fraction_of(node.parts[1], {}))
            case "product":
                factors = [unit for part in parts if (unit := _power(part, Fraction(1)))]
                return _product(*((f, 1) for f in factors)) if len(factors) == len(parts) else None
        return None

    def _shared(self, nodes: Sequence[Node], parts: Sequence[Unit | None]) -> Unit | None:
        """The unit of some values that must all have the same one."""
        known = [(node, unit) for node, unit in zip(nodes, parts, strict=True) if unit]
        for place, (node, unit) in enumerate(known):
            for earlier, wanted in known[:place]:
                if _clash(unit, wanted) and not _are_angles(unit, wanted):
                    one, other = self._written(earlier), self._written(node)
                    problem = f"{one} is {_in(wanted)} but {other} is {_in(unit)}"
                    raise self._error(node, problem, unit, wanted)
        if not known:
            return None
        first = known[0][1]
        if _are_angles(first):  # any other angle among them may decide the unit
            return first if all(part == first for part in parts) else None
        if not all(_factor(unit, first) for _, unit in known[1:]):
            return None
        return first._replace(is_partial=first.is_partial or None in parts)

    def _sum(self, node: Node, bound: Mapping[str, Unit | None]) -> Unit | None:
        """A term may be a difference of temperatures, or may move a reading to another scale."""
        terms = [self._unit(part, bound) for part in node.parts]
        unit = self._shared(
            node.parts, [term and term._replace(is_reading=False) for term in terms]
        )
        if unit and unit.name in units.TEMPERATURE_SCALES and None in terms:
            return None
        return unit

    def _call(self, node: Node, bound: Mapping[str, Unit | None]) -> Unit | None:
        if binds(node) and node.word not in self._program.functions:
            inside = self._unit(node.parts[0], {**bound, node.parts[1].word: None})
            return None if node.word == "root" else inside
        arguments = [self._unit(part, bound) for part in node.parts]
        if function := self._program.functions.get(node.word):
            if isinstance(function, Lookup):
                self._read_table(node, arguments)
            return self._steps_with_arguments.get(node.word)
        if node.word in ROOTS:
            return _power(arguments[0], ROOTS[node.word])
        match ELEMENTARY[node.word].angle:
            case "keeps":
                return self._shared(node.parts, arguments)
            case "takes":
                return _PLAIN
            case "gives":
                return _declared("rad")
        return arguments[0] if node.word in ("floor", "ceil") else None

    def _read_table(self, call: Node, arguments: Sequence[Unit | None]) -> None:
        """A table declares no units, but it cannot be in two."""
        for place, (node, unit) in enumerate(zip(call.parts, arguments, strict=True)):
            if unit is None:
                continue
            wanted = self._table_units.setdefault((call.word, place), unit)
            if _clash(unit, wanted):
                problem = (
                    f"the table {call.word} is read elsewhere with a value that is {_in(wanted)}, "
                    f"but {self._written(node)} is {_in(unit)}"
                )
                raise self._error(node, problem, unit, wanted)


def _power(base: Unit | None, exponent: Fraction | None) -> Unit | None:
    """An angle in a product may stand for a plain number, so the unit is then not known."""
    if base is None or _are_angles(base):
        return None
    if exponent is None:
        return None if base.powers else base
    return _product((base, exponent))


def require_matching_units(
    program: Program, steps: Collection[str], result: str | None, table_units: TableUnits
) -> None:
    """Check the units in some `steps` of one case, and in its limits and remarks."""
    reader, faults = _UnitReader(program, table_units), Faults()
    for name, step in program.steps.items():
        if name in steps:
            with faults.at(step_key(name)):
                reader.read_step(name, step, name == result)
    for limit in (compiled.limit for compiled in program.limits if not compiled.of_table):
        with faults.at(f"limit {limit.id!r}"):
            reader.read_condition(limit.rule)
    for number, compiled in enumerate(program.remarks, start=1):
        with faults.at(f"remark {number}"):
            reader.read_condition(compiled.remark.when)
    faults.raise_any()
