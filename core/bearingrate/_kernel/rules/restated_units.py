"""Refusing a variant whose new unit for a symbol would change a formula that it inherits.

The parent's formulas were written for the parent's units. Some still give the same value: a ratio
of two lengths does if both are restated, and `cos(alpha)` does in any unit of angle. So each
inherited formula is followed through, to see by what factor its value would change.

`variant` calls `require_parents_units` before it builds a variant. A symbol is *restated* if the
variant gives it a new unit, and *misread* if an inherited formula then gives a wrong value. A
*reading* is a temperature on its scale, as opposed to a difference of two temperatures.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from attrs import frozen

from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, join_words
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.quantities.quantity import Quantity

from .declaration import Case, Input, Parameter
from .functions import ELEMENTARY
from .mixed_units import ANGLE_UNITS, ROOTS
from .program import step_key, steps_in_use
from .syntax import Node, fraction_of, is_binder_call, parse, ungrouped
from .variable import parameter_variable

INHERITED = "inherited"
"""The name by which a variant's step reads the parent's step that it replaces."""
_EXACT_TOLERANCE = 1e-9
_ROUNDED_TOLERANCE = 0.01  # how far a constant that was converted by hand may be off
_MOST_DIFFERENCES = 3  # parameters that are tried together as differences of temperatures

DeclaredSymbols = Mapping[str, Input | Parameter]
"""The declared inputs and parameters of a rule, by name."""


@frozen(kw_only=True)
class Inheritance:
    """One case of a variant, beside the parent's case that it was made from."""

    parent: Case
    parent_symbols: DeclaredSymbols
    older_units: Mapping[str, str]  # if the parent is a variant too, the units in its own parents
    variant: Case
    variant_symbols: DeclaredSymbols
    own_steps: Collection[str]  # those that the variant states
    own_functions: Collection[str]  # the tables and functions that it states
    steps_read: Collection[str]  # the result, and those that the engine looks for
    hidden: frozenset[str]  # the built-in functions that a plugin's own ones hide

    @property
    def parent_units(self) -> dict[str, str]:
        """The units that the parent's formulas are written for."""
        stated = _units_of(self.parent, self.parent_symbols)
        return {**self.older_units, **{name: unit for name, unit in stated.items() if unit}}

    def inherits(self, name: str) -> bool:
        """Return whether `name` is a step with one of the parent's formulas."""
        if name not in self.variant.steps or name in self.own_steps:
            return False
        formula = self.variant.steps[name].formula
        return any(formula == step.formula for step in self.parent.steps.values())

    def key(self, name: str) -> str:
        """Return the key under which the variant states a symbol, such as `inputs.d`."""
        if name not in self.variant_symbols:
            return step_key(name)
        return (
            f"{'inputs' if isinstance(self.variant_symbols[name], Input) else 'parameters'}.{name}"
        )


class _ValueChange(NamedTuple):
    """How a value differs from the parent's: it is `scale` times that, plus `shift`.

    `angle` is a further factor for an angle in deg or rad, which the language converts where it
    can. It is None for any other value. `causes` are the restated symbols behind the change.
    """

    scale: float = 1.0
    shift: float = 0.0
    angle: float | None = None
    causes: frozenset[str] = frozenset()

    @property
    def as_number(self) -> "_ValueChange":
        """The change in the bare number, where no angle is converted."""
        return self._replace(scale=self.scale * (self.angle or 1), angle=None)


class _Misread(Exception):
    """An inherited formula would go wrong through the restated symbols in `causes`."""

    def __init__(self, changes: Iterable[_ValueChange]) -> None:
        self.causes = _causes(changes)


def _causes(changes: Iterable[_ValueChange]) -> frozenset[str]:
    """Return all the restated symbols that cause these changes."""
    return frozenset(name for change in changes for name in change.causes)


def _units_of(case: Case, symbols: DeclaredSymbols) -> dict[str, str]:
    """Return the unit of each symbol. A faulty one is left out, and reported when it is built."""
    symbol_units = {}
    for name, declared in {**case.steps, **symbols}.items():
        with suppress(InputError):
            if isinstance(declared, Parameter):  # its default may give the unit
                symbol_units[name] = parameter_variable(name, declared).unit
            else:
                symbol_units[name] = units.read_unit(declared.unit)
    return symbol_units


def _constants_of(case: Case, symbols: DeclaredSymbols) -> dict[str, Fraction]:
    """Return the parameters' default numbers, and the values of the steps that are numbers."""
    constants = {}
    for name, declared in symbols.items():
        with suppress(InputError):
            if isinstance(declared, Parameter) and declared.default is not None:
                constants[name] = Fraction(parameter_variable(name, declared).default_number)
    for name, step in case.steps.items():
        with suppress(InputError):
            if (value := fraction_of(parse(step.formula), values={})) is not None:
                constants[name] = value
    return constants


def _change_of_unit(name: str, old: str, new: str) -> _ValueChange | None:
    """Return how a symbol's number changes with its unit, or None if the units differ in kind.

    No factor converts between scales of hardness, so their scale is NaN, which equals no other.
    """
    causes = frozenset({name})
    if {old, new} <= ANGLE_UNITS:
        return _ValueChange(angle=units.factor(old, new), causes=causes)
    if {old, new} <= units.HARDNESS_SCALES:
        return _ValueChange(scale=math.nan, causes=causes)
    try:
        scale, shift = units.scale_and_shift(old, new)
    except InputError:
        return None
    return _ValueChange(float(scale), float(shift), causes=causes)


class _Follower:
    """Follows the `changes` in some symbols through the inherited formulas of one case.

    Call `follow_all`, and then read `misread` and `changed_steps`. `own_numbers` are the symbols
    without a unit that the variant states. Two scales within the relative `tolerance` are equal.
    """

    def __init__(
        self,
        inheritance: Inheritance,
        changes: Mapping[str, _ValueChange],
        own_numbers: Collection[str],
        tolerance: float,
    ) -> None:
        self._inheritance, self._own_numbers, self._tolerance = inheritance, own_numbers, tolerance
        self._units = _units_of(inheritance.variant, inheritance.variant_symbols)
        self._constants = _constants_of(inheritance.variant, inheritance.variant_symbols)
        self._restated = changes
        self._steps: dict[tuple[str, tuple[_ValueChange, ...]], _ValueChange] = {}
        self.misread: dict[str, str] = {}
        """For each restated symbol that is misread, the first place where that happens."""
        self.changed_steps: dict[str, frozenset[str]] = {}
        """The inherited steps without a unit whose values change, each with the causes."""

    def follow_all(self) -> None:
        """Follow the changes through each step in use, and each inherited limit and remark."""
        case, parent = self._inheritance.variant, self._inheritance.parent
        in_use = steps_in_use(case, self._inheritance.steps_read, self._inheritance.hidden)
        for name, step in case.steps.items():
            if name in in_use:
                self._symbol(name, tuple(_ValueChange() for _ in step.arguments))
        conditions = [
            (f"limit {limit.id!r}", limit.rule)
            for limit in case.limits
            if any(limit is parent_limit for parent_limit in parent.limits)
        ]
        conditions += [("remark", remark.when) for remark in parent.remarks]
        for place, text in conditions:
            try:
                self._change(parse(text), bound={})
            except _Misread as misread:
                self._note(misread, place)

    def _note(self, misread: _Misread, place: str) -> None:
        """Record `place` for each misread symbol that has no place yet."""
        for name in sorted(misread.causes):
            self.misread.setdefault(name, place)

    def _symbol(self, name: str, arguments: tuple[_ValueChange, ...] = ()) -> _ValueChange:
        """Return the change in a symbol's value. `arguments` are the changes in its arguments.

        If an inherited step misreads a symbol, that is recorded in `misread`, and the step counts
        as unchanged.
        """
        unchanged = _ValueChange(angle=1.0 if self._units.get(name) in ANGLE_UNITS else None)
        if not self._inheritance.inherits(name):
            return self._restated.get(name, unchanged)
        if (name, arguments) not in self._steps:
            self._steps[name, arguments] = unchanged  # circular steps are reported later
            try:
                self._steps[name, arguments] = self._inherited_step(name, arguments) or unchanged
            except _Misread as misread:
                step_name = name.removeprefix(f"{INHERITED}_")
                is_result = step_key(step_name) == step_name  # other keys start with "steps."
                self._note(misread, step_name if is_result else f"step {step_name}")
        return self._steps[name, arguments]

    def _inherited_step(self, name: str, arguments: Sequence[_ValueChange]) -> _ValueChange | None:
        """Return the change in an inherited step's value, or None for a step that must not change.

        Only a step without a unit, which nothing reads from outside, may change its value. For any
        other, a change raises `_Misread`. A step that does change is recorded in `changed_steps`.
        """
        step = self._inheritance.variant.steps[name]
        bound = dict(zip(step.arguments, arguments, strict=False))
        change = self._change(parse(step.formula), bound)
        if self._units.get(name) in ANGLE_UNITS:
            change = change._replace(angle=None)
        is_read = name in self._inheritance.steps_read or name.startswith(f"{INHERITED}_")
        if step.unit or step.report or is_read:
            self._require_unchanged([change])
            return None
        if not self._are_same_change(change._replace(angle=None), _ValueChange()):
            self.changed_steps[name] = change.causes
        return change

    def _are_same_change(self, one: _ValueChange, other: _ValueChange) -> bool:
        """Return whether two changes have the same scale and the same shift."""
        same_scale = math.isclose(one.scale, other.scale, rel_tol=self._tolerance)
        return same_scale and math.isclose(one.shift, other.shift, abs_tol=_EXACT_TOLERANCE)

    def _require_unchanged(self, changes: Iterable[_ValueChange]) -> None:
        """Raise `_Misread` if any of these values is not the same number as in the parent."""
        changed = [
            change
            for change in changes
            if not self._are_same_change(change.as_number, _ValueChange())
        ]
        if changed:
            raise _Misread(changed)

    def _change(self, node: Node, bound: Mapping[str, _ValueChange]) -> _ValueChange:
        """Return the change in a node's value. Raise `_Misread` if no scale and shift describe it.

        `bound` has the names that are arguments, or the variables of roots and sums.
        """
        match node.kind:
            case "name":
                return bound.get(node.word) or self._symbol(node.word)
            case "group":
                return self._change(node.parts[0], bound)
            case "-":
                change = self._change(node.parts[0], bound)
                return change._replace(shift=-change.shift)
            case "sum":
                terms = [self._change(part, bound) for part in node.parts]
                shared = self._common_change(
                    node.parts, [term._replace(shift=0.0) for term in terms]
                )
                return shared._replace(shift=sum(term.shift for term in terms))
            case "if":
                first, _, second = (self._change(part, bound) for part in node.parts)
                return self._common_change(node.parts[::2], [first, second])
            case "compare":
                for pair in zip(node.parts[:-1:2], node.parts[2::2], strict=True):
                    self._common_change(pair, [self._change(side, bound) for side in pair])
                return _ValueChange()
            case "call":
                return self._call(node, bound)
        parts = [self._change(part, bound) for part in node.parts]
        match node.kind:
            case "product":
                return self._product(node, parts)
            case "/":
                return self._power(parts[0], Fraction(-1))
            case "power":
                self._require_unchanged(parts[1:])
                return self._power(parts[0], fraction_of(node.parts[1], self._constants))
            case "deg":
                return parts[0]._replace(angle=1.0)
        return _ValueChange()

    def _common_change(
        self, nodes: Sequence[Node], changes: Sequence[_ValueChange]
    ) -> _ValueChange:
        """Return the change of values that are added, compared or chosen between.

        They must all change in the same way, or this raises `_Misread`. Two kinds of value are left
        out. One is zero, which is the same in all units unless a temperature scale shifts. The
        other is the variant's own numbers, which are already in its own units.
        """
        has_shift = any(change.shift for change in changes)
        values = [
            change
            for node, change in zip(map(ungrouped, nodes), changes, strict=True)
            if has_shift or fraction_of(node, values={}) != 0
            if not (node.kind == "name" and node.word in self._own_numbers)
        ] or [_ValueChange()]
        if not all(value.angle for value in values):
            values = [value.as_number for value in values]
        first = values[0]._replace(causes=_causes(values))
        if not all(self._are_same_change(value, first) for value in values[1:]):
            raise _Misread(values)
        is_one_angle = all(value.angle == first.angle for value in values)
        return first if is_one_angle else first._replace(angle=math.nan)

    def _product(self, node: Node, factors: Sequence[_ValueChange]) -> _ValueChange:
        """Return the change in a product. A shift in any factor raises `_Misread`."""
        if any(factor.shift for factor in factors):
            raise _Misread(factors)
        angles = [factor.angle for factor in factors if factor.angle]
        scale = math.prod(factor.scale for factor in factors)
        change = _ValueChange(scale, 0.0, math.prod(angles) if angles else None, _causes(factors))
        # The language takes `alpha * pi / 180` to be converted already.
        has_pi = any(part.word in ("pi", "π") for part in node.walk())
        return change if len(angles) == 1 and not has_pi else change.as_number

    def _power(self, base: _ValueChange, exponent: Fraction | None) -> _ValueChange:
        """Return the change in a power. `exponent` is None if it is not a known number."""
        base = base.as_number
        if base.shift or exponent is None:
            self._require_unchanged([base])
            return _ValueChange()
        try:
            return base._replace(scale=base.scale ** float(exponent))
        except (OverflowError, ZeroDivisionError):
            raise _Misread([base]) from None

    def _call(self, node: Node, bound: Mapping[str, _ValueChange]) -> _ValueChange:
        """Return the change in the value of a call."""
        if is_binder_call(node, self._inheritance.hidden):
            self._require_unchanged(self._change(end, bound) for end in node.parts[2:])
            return self._change(node.parts[0], {**bound, node.parts[1].word: _ValueChange()})
        arguments = [self._change(part, bound) for part in node.parts]
        step = self._inheritance.variant.steps.get(node.word)
        if step and step.arguments:
            return self._symbol(node.word, tuple(argument.as_number for argument in arguments))
        if node.word in self._inheritance.own_functions or node.word == "known":
            return _ValueChange()
        if node.word in ROOTS:
            return self._power(arguments[0], ROOTS[node.word])
        angle = ELEMENTARY[node.word].angle if node.word in ELEMENTARY else None
        if angle == "keeps" and not (node.word == "abs" and arguments[0].shift):
            return self._common_change(node.parts, arguments)
        self._require_unchanged(
            [arguments[0]._replace(angle=None)] if angle == "takes" else arguments
        )
        return _ValueChange(angle=1.0 if angle == "gives" else None)


def _followers(
    inheritance: Inheritance, changes: Mapping[str, _ValueChange]
) -> Iterator[_Follower]:
    """Yield a follower for each way to explain the variant's new units.

    The first has the units alone. In the others, the variant's new constants may undo the change of
    units: each constant by itself, and then all together.
    """
    old = _constants_of(inheritance.parent, inheritance.parent_symbols)
    new = _constants_of(inheritance.variant, inheritance.variant_symbols)
    changed = [name for name in new if name not in changes and new[name] != old.get(name)]
    new_units = _units_of(inheritance.variant, inheritance.variant_symbols)
    own_numbers = [name for name in {*changed, *inheritance.own_steps} if not new_units.get(name)]
    yield _Follower(inheritance, changes, own_numbers, _EXACT_TOLERANCE)
    ratios = {
        name: _ValueChange(float(new[name] / old[name]), causes=frozenset({name}))
        for name in changed
        if old.get(name, 0) * new[name] > 0  # the same sign, and neither is zero
    }
    for names in dict.fromkeys([*((name,) for name in ratios), tuple(ratios)]):
        if names:
            undoing = {name: ratios[name] for name in names}
            yield _Follower(inheritance, {**changes, **undoing}, own_numbers, _ROUNDED_TOLERANCE)


def _written_default(inheritance: Inheritance, name: str) -> Quantity | None:
    """Return the default of a variant's parameter in the unit that it is written in, or None."""
    declared = inheritance.variant_symbols.get(name)
    if not isinstance(declared, Parameter) or declared.default is None:
        return None
    with suppress(InputError):
        written = Quantity.parse(declared.default)
        return Quantity(written.value, units.read_unit(written.unit or declared.unit))
    return None


def _as_difference(written: Quantity, unit: str) -> float:
    """Return a temperature converted to `unit` as a difference, so with no offset."""
    return written.value * float(units.scale_and_shift(written.unit, unit)[0])


def _looks_like_difference(inheritance: Inheritance, name: str) -> bool:
    """Return whether a default is nearer to the parent's as a difference than as a reading."""
    written, old = _written_default(inheritance, name), inheritance.parent_units.get(name, "")
    if written is None or not {written.unit, old} <= units.TEMPERATURE_SCALES:
        return False
    of_parent = _constants_of(inheritance.parent, inheritance.parent_symbols).get(name)
    if of_parent is None:
        return False
    as_difference = _as_difference(written, old)
    as_reading = as_difference + float(units.scale_and_shift(written.unit, old)[1])
    return abs(as_difference - of_parent) < abs(as_reading - of_parent)


def _advice_with_both_defaults(written: Quantity, old: str) -> str:
    """Return advice with the default in the parent's unit, as a difference and as a reading.

    Only the author knows which of the two is meant.
    """
    difference = _as_difference(written, old)
    reading = difference + float(units.scale_and_shift(written.unit, old)[1])
    return (
        f"write default = {difference:.10g} if it is a difference of temperatures, "
        f"or default = {reading:.10g} if it is a temperature on its scale"
    )


def _advice(inheritance: Inheritance, name: str, old: str, new: str) -> str:
    """Return advice on how to keep the parent's unit `old` for a symbol that is now in `new`."""
    declared, written = inheritance.variant_symbols.get(name), _written_default(inheritance, name)
    keep, is_temperature = f'keep unit = "{old}"', old in units.TEMPERATURE_SCALES
    if isinstance(declared, Input):
        fix = f'{keep}, and add an input of another name with unit = "{new}"'
        if is_temperature and declared.field not in FIELDS:
            return f"{fix}; give a difference of temperatures in {old}, as {new} has another zero"
        return fix
    if declared is None:
        fix = f"{keep}, and convert in the formula"
        return f"{fix} (a difference of temperatures takes no offset)" if is_temperature else fix
    if written is None or not written.unit or old in units.HARDNESS_SCALES:
        return f"{keep}, and give its value in {old}"
    if is_temperature and written.unit in units.TEMPERATURE_SCALES and written.unit != old:
        return f"{keep}, and {_advice_with_both_defaults(written, old)}"
    return f'{keep}, and write default = "{written.value:.10g} {written.unit}"'


def _with_differences(
    inheritance: Inheritance, changes: Mapping[str, _ValueChange]
) -> Iterator[tuple[tuple[str, ...], _Follower]]:
    """Yield followers with all temperatures as readings, and then with some as differences.

    Each comes with the names of the parameters that it takes as differences.
    """
    possible = [name for name in changes if _looks_like_difference(inheritance, name)]
    for count in range(_MOST_DIFFERENCES + 1):
        for names in combinations(possible, count):
            unshifted = {name: changes[name]._replace(shift=0.0) for name in names}
            for follower in _followers(inheritance, {**changes, **unshifted}):
                yield names, follower


def _converted_default_warnings(inheritance: Inheritance) -> Iterator[str]:
    """Yield a warning for each default that is converted as a reading, but looks like a difference.

    This is only for a conversion to or from K. The zeros of degC and degF are so close together
    that the size of a number does not show which is meant.
    """
    new = _units_of(inheritance.variant, inheritance.variant_symbols)
    for name, old in inheritance.parent_units.items():
        written = _written_default(inheritance, name)
        is_converted = written and new.get(name) == old and "K" in (written.unit, old)
        if written and is_converted and _looks_like_difference(inheritance, name):
            yield (
                f"{inheritance.key(name)}: {written} is converted to {old} as a temperature on its "
                f"scale; {_advice_with_both_defaults(written, old)}"
            )


def _names_read(inheritance: Inheritance, *, by_inherited: bool) -> set[str]:
    """Return the names in the formulas that the variant inherits, or else in those it states.

    The set also has the other words of those formulas, such as numbers and names of functions.
    """
    case, parent = inheritance.variant, inheritance.parent
    texts = [
        step.formula
        for name, step in case.steps.items()
        if inheritance.inherits(name) == by_inherited
    ]
    texts += (limit.rule for limit in case.limits if (limit in parent.limits) == by_inherited)
    texts += (remark.when for remark in case.remarks if (remark in parent.remarks) == by_inherited)
    names: set[str] = set()
    for text in texts:
        with suppress(InputError):
            names.update(node.word for node in parse(text).walk())
    return names


def _check_case(inheritance: Inheritance, faults: Faults) -> Iterator[str]:
    """Add what is certainly wrong to `faults`, and yield a warning for what may be."""
    old = inheritance.parent_units
    new = _units_of(inheritance.variant, inheritance.variant_symbols)
    yield from _converted_default_warnings(inheritance)
    changes = {}
    restated = [name for name, unit in new.items() if unit and name in old and old[name] != unit]
    for name in restated:
        if change := _change_of_unit(name, old[name], new[name]):
            changes[name] = change
        elif name in _names_read(inheritance, by_inherited=True):
            yield (
                f"the parent's formulas read {name} in {old[name]}, and {new[name]} measures "
                "something else; check that its number is the one that they need"
            )
    if not changes:
        return
    misread: dict[str, str] = {}
    for differences, follower in _with_differences(inheritance, changes):
        follower.follow_all()
        misread = misread or follower.misread  # if no follower succeeds, report the first
        if not follower.misread:
            for name in differences:
                yield (
                    f"{inheritance.key(name)}: the parent has {name} in {old[name]}, and its value "
                    f"in {new[name]} is taken as a difference of temperatures; to be sure, "
                    f"{_advice(inheritance, name, old[name], new[name])}"
                )
            read = _names_read(inheritance, by_inherited=False)
            for name in sorted(follower.changed_steps.keys() & read):
                yield (
                    f"the parent's step {name} changes with the new unit of "
                    f"{join_words(sorted(follower.changed_steps[name]))}; "
                    "check that your formulas allow for that, or state the step yourself"
                )
            return
    for name, place in misread.items():
        advice = _advice(inheritance, name, old[name], new[name])
        faults.add(
            f"the parent's {place} reads {name} in {old[name]}, and nothing converts it from "
            f"{new[name]}; {advice}; if the bare number in "
            f"{new[name]} is meant, state the {place} in the variant, with 1 * {name} for {name}",
            inheritance.key(name),
        )


def require_parents_units(variant_id: str, cases: Iterable[Inheritance]) -> None:
    """Raise `InputError` if an inherited formula would misread a symbol's new unit.

    Warn of the changes of unit that may be wrong, but are not certainly so.
    """
    faults = Faults()
    warnings = [warning for case in cases for warning in _check_case(case, faults)]
    faults.raise_any()
    for warning in dict.fromkeys(warnings):
        warn_of_doubt(f"{variant_id}: {warning}")
