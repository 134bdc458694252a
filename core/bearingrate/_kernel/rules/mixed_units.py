"""Finding where a formula takes a value in one unit for a value in another of the same kind.

A formula works on bare numbers, so `Fr >= Frm` is wrong if one is in N and the other in kN. But a
rule of thumb, such as 1 um of fit per mm of bore, does this on purpose. So most of these mixes get
only a warning. Two kinds are errors: a step that is compared with a value in another unit, and a
parent's table that a variant reads in another unit.

A number, a parameter without a unit or a table may be the author's own conversion, as in
`Fr >= 1000 * Frm`, so the unit of a product that has one is not known. `check` judges those, and
sums of different kinds, which empirical formulas have on purpose.

`formula.check_units` calls `mixes_in` for each case when a formula is declared. Two units *clash*
if they measure the same thing and have different sizes, as N and kN do. A *reading* is a
temperature on its scale, such as 20 degC, as opposed to a difference of two temperatures.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Fault

from .declaration import Step
from .functions import ELEMENTARY
from .program import Program, step_key
from .syntax import Node, error_at, fraction_of, is_binder_call, parse, ungrouped
from .table import Lookup
from .variable import Variable

ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
"""The functions that are powers, with their exponents."""
# The language converts between these two by itself.
ANGLE_UNITS = frozenset({"deg", "rad"})
# How far a number may be from a conversion factor and count as it, as 4.5 does for 4.448 N/lbf.
_CONVERSION_TOLERANCE = 0.03
_MOST_NUMBERS = 8  # in one value; with more, some would multiply to any conversion by chance
_COLDEST_READING = 150  # in K; a smaller value is a difference of temperatures
_LEAST_OFFSET = 30  # a smaller term cannot move a temperature to another scale
_ICE_POINT = 273.15


class Unit(NamedTuple):
    """The unit that a value certainly has, as the power of each declared unit in it."""

    powers: Mapping[str, Fraction]
    is_reading: bool = False  # certainly a temperature on its scale, and not a difference
    is_partial: bool = False  # known only from some of the value's terms or branches
    is_inexact: bool = False  # the logarithm or a variable power of a mixed ratio
    may_be_reading: bool = False  # a temperature that is not certainly a difference
    default: float = math.nan  # the default value, if this is an input or a parameter
    has_step: bool = False  # whether a step's value went into it
    numbers: tuple[float, ...] = ()  # its factors from geometry, such as 1/2 in (d + D) / 2

    @property
    def is_mixed_ratio(self) -> bool:
        """Whether this has no dimension, but its units do not cancel, as in kN/N."""
        return len(self.powers) > 1 and _clash(self, _PLAIN)

    @property
    def name(self) -> str | None:
        """The name of the unit, such as "mm". None for a plain number, a product or a power."""
        return next(iter(self.powers)) if list(self.powers.values()) == [1] else None

    def __str__(self) -> str:
        def written(unit: str, power: Fraction) -> str:
            base = unit if unit.isalpha() else f"({unit})"
            exponent = f"^{power}" if power.denominator == 1 else f"^({power})"
            return base if power == 1 else base + exponent

        above = [written(unit, power) for unit, power in self.powers.items() if power > 0]
        below = [written(unit, -power) for unit, power in self.powers.items() if power < 0]
        return self.name or "/".join(["*".join(above) or "1", *below])


class Mix(NamedTuple):
    """A place where two units of one kind meet, and nothing converts them."""

    fault: Fault
    is_refused: bool

    @property
    def warning(self) -> str:
        """The first line of the fault, without the lines that show the formula."""
        return str(self.fault).partition("\n")[0]


TableUnits = dict[tuple[str, int], list[Unit]]
"""The units in which each table is read, by the table's name and the place of the argument."""
_PLAIN = Unit({})


def is_geometric(number: float) -> bool:
    """Return whether a number is a small whole number, half or quarter, which has no unit."""
    # Such numbers come from geometry, and are not conversions.
    return abs(number) < 10 and float(4 * number).is_integer()


def _declared(unit: str) -> Unit:
    """Return the `Unit` for a unit's name. An empty name means a plain number."""
    return Unit({unit: Fraction(1)}) if unit else _PLAIN


def _product(*factors: tuple[Unit, Fraction | int]) -> Unit:
    """Return the unit of a product, from (unit, exponent) pairs."""
    powers: dict[str, Fraction] = {}
    for unit, exponent in factors:
        for name, power in unit.powers.items():
            powers[name] = powers.get(name, Fraction(0)) + power * exponent
    return Unit(
        {name: power for name, power in powers.items() if power},
        is_partial=any(unit.is_partial for unit, _ in factors),
        is_inexact=any(unit.is_inexact for unit, _ in factors),
        has_step=any(unit.has_step for unit, _ in factors),
        # This is `number ** exponent`, limited so that it cannot overflow a float.
        numbers=tuple(
            math.exp(max(-700, min(math.log(number) * exponent, 700)))
            for unit, exponent in factors
            for number in unit.numbers
        ),
    )


def _factor(source: Unit, target: Unit) -> float | None:
    """Return how many of `target` make one `source`, or None if they are of different kinds."""
    return units.plain_value(_product((source, 1), (target, -1)).powers)


def _clash(one: Unit, other: Unit) -> bool:
    """Return whether two units measure the same thing and have different sizes.

    They do not clash if up to three of the numbers in the formula multiply to the conversion
    factor. Two scales of hardness always clash. So do two scales of temperature, if either value is
    a reading.
    """
    if one.powers == other.powers:
        return False
    names = {one.name, other.name}
    if names <= units.HARDNESS_SCALES:
        return True
    if names <= units.TEMPERATURE_SCALES and (one.is_reading or other.is_reading):
        return True
    factor = _factor(one, other)
    if factor is None or math.isclose(factor, 1):
        return False
    numbers = _product((one, 1), (other, -1)).numbers
    return not any(
        math.isclose(math.prod(some), factor, rel_tol=_CONVERSION_TOLERANCE)
        for count in (1, 2, 3)
        for some in combinations(numbers, count)
    )


def _may_be_on_two_scales(one: Unit, other: Unit) -> bool:
    """Return whether both values may be readings, on different temperature scales."""
    return one.may_be_reading and other.may_be_reading and one.name != other.name


def _may_hold_conversion(unit: Unit) -> bool:
    """Return whether a value has a factor above 1, other than pi, which may include a conversion.

    A factor may be a coefficient and a conversion in one, as 5 is 0.005 times 1000.
    """
    return any(number > 1 and not math.isclose(number, math.pi) for number in unit.numbers)


def _is_reading_in_kelvin(unit: Unit) -> bool:
    """Return whether a term in K is too large for a difference, and is not the offset 273.15."""
    is_large = unit.default >= _COLDEST_READING and abs(unit.default - _ICE_POINT) > 1
    return unit.name == "K" and is_large


def _are_angles(*candidates: Unit) -> bool:
    """Return whether each of these units is deg or rad."""
    return {unit.name for unit in candidates} <= ANGLE_UNITS


def _in_words(unit: Unit) -> str:
    """Return words for a message: "in kN", or "a plain number"."""
    return f"in {unit}" if unit.powers else "a plain number"


def _conversion_advice(text: str, unit: Unit, wanted: Unit) -> str:
    """Return advice on converting `text`, a part of a formula, from `unit` to `wanted`."""
    factor = _factor(unit, wanted)
    if unit.is_inexact or wanted.is_inexact:
        return "declare both parts of the ratio in one unit"
    if factor is None:
        return "use one scale for both"
    if {unit.name, wanted.name} <= units.TEMPERATURE_SCALES:
        scale, shift = units.scale_and_shift(str(unit), str(wanted))
        scaled = text if scale == 1 else f"{text} * {scale}"
        of_reading = f"write ({scaled} {'+' if shift > 0 else '-'} {float(abs(shift)):.10g})"
        if unit.is_reading or wanted.is_reading:
            return of_reading
        of_difference = f"1 * {text}" if scale == 1 else scaled
        return f"{of_reading} for a temperature on its scale, or {of_difference} for a difference"
    number = f"{max(factor, 1 / factor):.10g}"
    if any(part > 1 for part in (*unit.numbers, *wanted.numbers)):  # these may convert it in part
        return f"see that the numbers include the factor {factor:.10g} for {text}"
    if unit.is_partial:
        verb = "multiply" if factor > 1 else "divide"
        return f"{verb} each part that is {_in_words(unit)} by {number}"
    return f"write {number} * {text}" if factor > 1 else f"write {text} / {number}"


def _unit_of_variable(variable: Variable) -> Unit | None:
    """Return the unit of an input or a parameter, or None if it is not known.

    Only a built-in field is certainly a plain number, or certainly a reading of a temperature.
    """
    is_built_in = variable.field in FIELDS
    if not variable.unit:
        return _PLAIN if is_built_in else None
    unit = _declared(variable.unit)
    if variable.unit not in units.TEMPERATURE_SCALES:
        return unit
    default = variable.default_number
    is_difference = variable.unit == "K" and default < _COLDEST_READING
    return unit._replace(
        is_reading=is_built_in, may_be_reading=is_built_in or not is_difference, default=default
    )


def _terms(node: Node, sign: int = 1) -> Iterator[tuple[int, Node]]:
    """Yield the terms of a sum, each with its sign, and with the sums in brackets written out."""
    inside = ungrouped(node)
    if inside.kind == "sum":
        for part in inside.parts:
            yield from _terms(part, sign)
    elif inside.kind == "-":
        yield from _terms(inside.parts[0], -sign)
    else:
        yield sign, node


def _may_be_offset(node: Node) -> bool:
    """Return whether a term of unknown unit may move a temperature to another scale."""
    number = fraction_of(node, values={})
    return number is None or abs(number) >= _LEAST_OFFSET


def _says_bare_numbers(product: Node) -> bool:
    """Return whether a product has a factor 1, which is how an author says that a mix is meant.

    `1 * d` has such a factor. The 1 in `1 / d` is only a numerator.
    """
    following = [*(part.kind for part in product.parts[1:]), ""]
    return any(
        part.kind == "number" and fraction_of(part, values={}) == 1 and kind != "/"
        for part, kind in zip(product.parts, following, strict=True)
    )


class _UnitReader:
    """Works out the units in the formulas of one case. None stands for a unit that is not known."""

    def __init__(self, program: Program, tables: TableUnits, parents_tables: TableUnits) -> None:
        self._program, self._tables, self._parents_tables = program, tables, parents_tables
        variables = {**program.inputs, **program.parameters}
        self._symbols = {name: _unit_of_variable(variable) for name, variable in variables.items()}
        self._steps_with_arguments: dict[str, Unit | None] = {}
        self._place = self._text = ""
        self.mixes: list[Mix] = []

    def read_condition(self, place: str, text: str) -> None:
        """Note the mixes in the condition of a limit or a remark, which is at `place`."""
        self._place, self._text = place, text
        self._unit(parse(text), bound={})

    def read_step(self, name: str, step: Step, is_result: bool) -> None:
        """Note a step's unit, and the mixes in it. A result without a unit is a plain number."""
        self._place, self._text, tree = step_key(name), step.formula, parse(step.formula)
        declared = _declared(units.read_unit(step.unit)) if step.unit or is_result else None
        bound = dict[str, Unit | None].fromkeys(step.arguments)
        whole = ungrouped(tree)
        if is_binder_call(whole) and whole.word == "root" and "root" not in self._program.functions:
            # The step is the unknown of this equation, so the unknown has the step's unit.
            self._unit(whole.parts[0], {**bound, whole.parts[1].word: declared})
            unit = declared
        else:
            unit = self._unit(tree, bound)
            if declared:
                unit = self._as_declared(tree, unit, declared)
        known = self._steps_with_arguments if step.arguments else self._symbols
        known[name] = unit and unit._replace(has_step=True)

    def _as_declared(self, tree: Node, unit: Unit | None, declared: Unit) -> Unit:
        """Return a step's declared unit. Note a mix if its formula's `unit` differs."""
        if unit is None:
            read = (self._symbols.get(node.word) for node in tree.walk())
            has_reading = any(symbol and symbol.may_be_reading for symbol in read)
            is_temperature = declared.name in units.TEMPERATURE_SCALES
            return declared._replace(may_be_reading=is_temperature and has_reading)
        if unit.powers == declared.powers:
            return declared._replace(is_reading=unit.is_reading, may_be_reading=unit.may_be_reading)
        if _clash(unit, declared) and not _are_angles(unit, declared):
            problem = (
                f"this is {_in_words(unit)}, but its unit says that it is {_in_words(declared)}"
            )
            self._note(tree, problem, unit, declared)
        elif _factor(unit, declared) is None:
            self._require_plain(tree, unit)
        return declared

    def _require_plain(self, node: Node, unit: Unit | None) -> None:
        """Note a ratio such as kN/N where it is taken for a plain number."""
        if unit and unit.is_mixed_ratio:
            problem = f"{self._text_of(node)} is {_in_words(unit)}, but is used as a plain number"
            self._note(node, problem, unit, _PLAIN)

    def _note(
        self, node: Node, problem: str, unit: Unit, wanted: Unit, *, is_refused: bool = False
    ) -> None:
        """Add a mix at `node` to `mixes`. The value is in `unit`, where `wanted` is expected.

        The message says how to convert the value, and how to mark the mix as intended.
        """
        text = f"({self._text_of(node)})" if node.kind in ("sum", "if") else self._text_of(node)
        advice = _conversion_advice(text, unit, wanted)
        message = (
            f"{problem}, and nothing converts it; to convert it, {advice}; "
            f"if the bare numbers are meant, write 1 * {text}"
        )
        (fault,) = error_at(self._text, node, message).within(self._place).faults
        self.mixes.append(Mix(fault, is_refused))

    def _note_pair(
        self, first: tuple[Node, Unit], second: tuple[Node, Unit], *, is_refused: bool = False
    ) -> None:
        """Note a mix of two values, and advise converting the second to the unit of the first."""
        (earlier, wanted), (node, unit) = first, second
        one, other = self._text_of(earlier), self._text_of(node)
        problem = f"{one} is {_in_words(wanted)} but {other} is {_in_words(unit)}"
        self._note(node, problem, unit, wanted, is_refused=is_refused)

    def _text_of(self, node: Node) -> str:
        """Return the part of the current formula's text that `node` was parsed from."""
        return self._text[node.start : node.end]

    def _unit(self, node: Node, bound: Mapping[str, Unit | None]) -> Unit | None:
        """Return the unit of a node, and note the mixes inside it.

        `bound` has the names that are arguments, or the variables of roots and sums.
        """
        match node.kind:
            case "name" if node.word in bound:
                return bound[node.word]
            case "name" if node.word in ("pi", "π") and node.word not in self._symbols:
                return Unit({}, numbers=(math.pi,))
            case "name":
                return self._symbols.get(node.word)
            case "group" | "-":
                return self._unit(node.parts[0], bound)
            case "sum":
                return self._sum(node, bound)
            case "compare":
                for pair in zip(node.parts[:-1:2], node.parts[2::2], strict=True):
                    self._common_unit(
                        pair, [self._unit(side, bound) for side in pair], compares=True
                    )
                return None
            case "if":
                first, _, second = (self._unit(part, bound) for part in node.parts)
                return self._common_unit(node.parts[::2], [first, second])
            case "call":
                return self._call(node, bound)
            case "product":
                return self._product(node, bound)
        parts = [self._unit(part, bound) for part in node.parts]
        match node.kind:
            case "deg":
                return _declared("deg")
            case "power":
                self._require_plain(ungrouped(node.parts[1]), parts[1])
                return _power(parts[0], fraction_of(node.parts[1], values={}))
        return None

    def _product(self, node: Node, bound: Mapping[str, Unit | None]) -> Unit | None:
        """Return the unit of a product. Note a ratio of temperatures on two scales."""
        above: list[tuple[Node, Unit]] = []
        below: list[tuple[Node, Unit]] = []
        for part in node.parts:
            factor = part.parts[0] if part.kind == "/" else part
            number = fraction_of(factor, values={})
            if number and abs(number) < 10 and is_geometric(float(number)):
                unit: Unit | None = Unit({}, numbers=(float(abs(number)),))
            else:
                unit = self._unit(factor, bound)
            if unit and not _are_angles(unit):
                (below if part.kind == "/" else above).append((factor, unit))
        has_factor_of_unknown_unit = len(above) + len(below) < len(node.parts)
        if has_factor_of_unknown_unit or _says_bare_numbers(node):
            return None
        for top, top_unit in above:
            for bottom, bottom_unit in below:
                if _may_be_on_two_scales(top_unit, bottom_unit):
                    # A ratio of two temperatures has a meaning only in K, so that side goes first.
                    pair = [(top, top_unit), (bottom, bottom_unit)]
                    self._note_pair(*sorted(pair, key=lambda side: side[1].name != "K"))
                    return None
        whole = _product(*((unit, 1) for _, unit in above), *((unit, -1) for _, unit in below))
        return whole if len(whole.numbers) <= _MOST_NUMBERS else None

    def _common_unit(
        self, nodes: Sequence[Node], parts: Sequence[Unit | None], *, compares: bool = False
    ) -> Unit | None:
        """Return the unit of some values that must all have the same one, or note their mix.

        `parts` has the unit of each node. `compares` says whether the values are compared. Return
        None if there is a mix, or if the unit is not certain.
        """
        known = [(node, unit) for node, unit in zip(nodes, parts, strict=True) if unit]
        mixed = [
            (first, second)
            for first, second in combinations(known, 2)
            if _clash(first[1], second[1]) or _may_be_on_two_scales(first[1], second[1])
            if not _are_angles(first[1], second[1])
        ]
        for first, second in mixed:
            if compares and _is_certain_clash_with_step(first[1], second[1]):
                self._note_pair(first, second, is_refused=True)
                return None
        if mixed:
            self._note_pair(*mixed[0])
            return None
        # Beside a ratio such as kN/N, another number may include the conversion, but 1 cannot.
        if any(fraction_of(node, values={}) in (1, -1) for node in nodes):
            for node, unit in known:
                if unit.is_mixed_ratio:
                    self._require_plain(node, unit)
                    return None
        if not known:
            return None
        shared = known[0][1]
        if _are_angles(shared):  # any other angle among them may decide the unit
            is_one_unit = all(part and part.powers == shared.powers for part in parts)
            return shared if is_one_unit else None
        if not all(math.isclose(_factor(unit, shared) or 0, 1) for _, unit in known[1:]):
            return None
        if shared.is_inexact and None in parts:
            return None
        numbers = tuple(dict.fromkeys(number for _, unit in known for number in unit.numbers))
        return shared._replace(
            is_partial=shared.is_partial or None in parts,
            has_step=any(unit.has_step for _, unit in known),
            numbers=numbers[:_MOST_NUMBERS],
        )

    def _sum(self, node: Node, bound: Mapping[str, Unit | None]) -> Unit | None:
        """Return the unit of a sum, and note its mixes.

        A term may be a difference of temperatures, or may move a reading to another scale.
        """
        signs, nodes = zip(*_terms(node), strict=True)
        terms = [self._unit(part, bound) for part in nodes]
        has_offset = any(
            _may_be_offset(part) for part, term in zip(nodes, terms, strict=True) if term is None
        )
        readings = [
            (sign, part, term)
            for sign, part, term in zip(signs, nodes, terms, strict=True)
            if term and term.may_be_reading
        ]
        for (sign, first, one), (other_sign, second, other) in combinations(readings, 2):
            are_readings = sign != other_sign or any(map(_is_reading_in_kelvin, (one, other)))
            if are_readings and one.name != other.name and not has_offset:
                pair = [(first, one), (second, other)]
                pair.sort(key=lambda side: not side[1].is_reading)  # convert the other one
                self._note_pair(*((part, term._replace(is_reading=False)) for part, term in pair))
                return None
        as_differences = [
            term and term._replace(is_reading=False, may_be_reading=False, default=math.nan)
            for term in terms
        ]
        unit = self._common_unit(nodes, as_differences)
        if not unit or unit.name not in units.TEMPERATURE_SCALES:
            return unit
        if has_offset:
            return None
        if len(readings) == 1:
            sign, _, reading = readings[0]
            if sign > 0:  # a reading plus some differences is still a reading
                return reading._replace(has_step=unit.has_step, default=math.nan)
        return unit

    def _call(self, node: Node, bound: Mapping[str, Unit | None]) -> Unit | None:
        """Return the unit of a call, and note the mixes in its arguments."""
        if is_binder_call(node) and node.word not in self._program.functions:
            inside = self._unit(node.parts[0], {**bound, node.parts[1].word: None})
            return None if node.word == "root" else inside
        arguments = [self._unit(part, bound) for part in node.parts]
        if function := self._program.functions.get(node.word):
            if isinstance(function, Lookup):
                self._read_table(node, arguments)
            return self._steps_with_arguments.get(node.word)
        if node.word in ROOTS:
            return _power(arguments[0], ROOTS[node.word])
        if node.word in ("floor", "ceil"):
            return arguments[0]
        if node.word in ("ln", "log10"):  # a term beside it may be the conversion
            return _inexact(arguments[0])
        angle = ELEMENTARY[node.word].angle
        if angle == "keeps":
            return self._common_unit(node.parts, arguments, compares=True)
        self._require_plain(node.parts[0], arguments[0])
        if angle == "gives":
            return _declared("rad")
        return _PLAIN if angle == "takes" else None

    def _read_table(self, call: Node, arguments: Sequence[Unit | None]) -> None:
        """Note a mix if a table is called with another unit than elsewhere.

        A table declares no units, but all its calls must use the same ones. So the units of this
        call are added to `_tables`.
        """
        for place, (node, unit) in enumerate(zip(call.parts, arguments, strict=True)):
            if unit is None:
                continue
            of_parent = self._parents_tables.get((call.word, place), [])
            so_far = self._tables.setdefault((call.word, place), [])
            wanted = of_parent or so_far
            if wanted and all(_clash(unit, other) for other in wanted):
                problem = (
                    f"the table {call.word} is read elsewhere with a value that is "
                    f"{_in_words(wanted[0])}, but {self._text_of(node)} is {_in_words(unit)}"
                )
                self._note(node, problem, unit, wanted[0], is_refused=bool(of_parent))
            so_far.append(unit)


def _is_certain_clash_with_step(one: Unit, other: Unit) -> bool:
    """Return whether two values certainly have different units, and one comes from a step."""
    is_certain = _clash(one, other) and not any(map(_may_hold_conversion, (one, other)))
    return is_certain and (one.has_step or other.has_step)


def _inexact(unit: Unit | None) -> Unit | None:
    """Return the unit of a logarithm or a variable power of a value that is in `unit`.

    That is None, unless the value is a mixed ratio such as kN/N. The result is then still wrong,
    and is marked as inexact, because no single factor can correct it.
    """
    return unit._replace(is_inexact=True) if unit and unit.is_mixed_ratio else None


def _power(base: Unit | None, exponent: Fraction | None) -> Unit | None:
    """Return the unit of a power. `exponent` is None if it is not a plain number.

    An angle in a product may stand for a plain number, so the unit is then not known.
    """
    if base is None or _are_angles(base):
        return None
    if exponent is None:
        return _inexact(base) if base.powers or base.numbers else base
    return _product((base, exponent))


def mixes_in(
    program: Program,
    steps: Collection[str],
    result: str | None,
    tables: TableUnits,
    parents_tables: TableUnits,
) -> list[Mix]:
    """Return the mixed units in some `steps` of one case, and in its limits and remarks.

    `tables` has the units in which the other cases read the tables. This adds those of this case.
    """
    reader = _UnitReader(program, tables, parents_tables)
    for name, step in program.steps.items():
        if name in steps:
            reader.read_step(name, step, name == result)
    for limit in (compiled.limit for compiled in program.limits if not compiled.of_table):
        reader.read_condition(f"limit {limit.id!r}", limit.rule)
    for number, compiled in enumerate(program.remarks, start=1):
        reader.read_condition(f"remark {number}", compiled.remark.when)
    return reader.mixes
