"""Put a statement, and all that is known of its symbols, into other units.

`steps` uses this for a step that changes units, and `ties` to return to the formula's units.
"""

from collections.abc import Callable, Mapping

import sympy

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.rules.algebra import replaced
from bearingrate._kernel.rules.scope import ParsedStatement, Scope
from bearingrate._kernel.rules.sympy_types import Expr
from bearingrate._kernel.rules.terms import rational

from .domain import NONNEGATIVE, POSITIVE, Domain, Range


class UnitChange:
    """A change of the units of some symbols. `changes` gives each one's old and new unit.

    A symbol keeps its name, and stands for its value in the new unit.
    """

    def __init__(self, changes: Mapping[str, tuple[str, ...]], scope: Scope) -> None:
        self.units: dict[str, tuple[str, str]] = {}  # the old and the new, in their usual spelling
        self._scale_and_shift: dict[str, tuple[Expr, Expr]] = {}  # old = scale * new + shift
        self._old_values: dict[str, Expr] = {}  # in terms of the new
        self._old_in_formula = set[str]()  # the symbols that the formula has in their old unit
        for name, pair in changes.items():
            if len(pair) != 2:
                example = f'units = {{ {name} = ["in", "mm"] }}'
                raise InputError(f"give the old and the new unit: {example}")
            symbol = scope.symbol(name)
            old, new = map(units.read_unit, pair)
            scale, shift = map(rational, units.scale_and_shift(new, old))
            scaled = sympy.Mul(scale, symbol, evaluate=False)
            self.units[name] = old, new
            self._scale_and_shift[name] = scale, shift
            self._old_values[name] = sympy.Add(scaled, shift, evaluate=False) if shift else scaled
            if scope.variables[name].unit in ("", old):
                self._old_in_formula.add(name)

    def _in_new_unit(self, name: str, old_value: Expr) -> Expr:
        scale, shift = self._scale_and_shift[name]
        return sympy.Mul(sympy.Add(old_value, -shift, evaluate=False), 1 / scale, evaluate=False)

    def convert_statement(self, statement: ParsedStatement) -> ParsedStatement:
        """Return the statement in the new units. A symbol alone on the left stays alone."""
        left, right = statement.left, replaced(statement.right, self._old_values)
        if left.is_Symbol and left.name in self.units:
            right = self._in_new_unit(left.name, right)
        else:
            left = replaced(left, self._old_values)
        return ParsedStatement(left, right, statement.relation)

    def convert_definitions(
        self, definitions: Mapping[str, Expr], is_formula_step: Callable[[str], bool]
    ) -> dict[str, Expr]:
        """Return the definitions in the new units.

        A premise is in the old units. A step of the formula is taken to be in the units that the
        formula declares, which may be the new ones already. That does not allow for an earlier
        change of the same symbol's unit in the derivation.
        """
        converted = {}
        for name, definition in definitions.items():
            in_old_units = self._old_in_formula if is_formula_step(name) else self.units.keys()
            value = replaced(definition, {old: self._old_values[old] for old in in_old_units})
            converted[name] = self._in_new_unit(name, value) if name in in_old_units else value
        return converted

    def convert_domain(self, domain: Domain, is_formula_step: Callable[[str], bool]) -> Domain:
        """Return the domain in the new units.

        A changed symbol loses its facts and its range. It stays positive or nonnegative if it was,
        unless the two units have different zeros, as degC and degF do.
        """
        ranges = {}
        for name, (_, shift) in self._scale_and_shift.items():
            old = domain.ranges[name]
            if shift or old.low < 0:
                ranges[name] = Range()
            else:
                ranges[name] = POSITIVE if old.positive else NONNEGATIVE
        domain = domain.without_facts_on(set(ranges)).with_ranges(ranges)
        return domain.with_definitions(
            self.convert_definitions(domain.definitions, is_formula_step)
        )
