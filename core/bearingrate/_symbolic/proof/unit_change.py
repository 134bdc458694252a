"""A statement, and all that is known of its symbols, put into other units."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.rules.algebra import replaced
from bearingrate._kernel.rules.scope import ParsedStatement, Scope
from bearingrate._kernel.rules.terms import rational

from .domain import NONNEGATIVE, POSITIVE, Domain, Range


class UnitChange:
    """`changes` gives each symbol's old and new unit."""

    def __init__(self, changes: Mapping[str, tuple[str, ...]], scope: Scope) -> None:
        self._scales: dict[str, tuple[Any, Any]] = {}
        self._old_values: dict[str, Any] = {}
        self._formula_has_old = set[str]()
        self.units: dict[str, tuple[str, str]] = {}
        for name, pair in changes.items():
            if len(pair) != 2:
                example = f'units = {{ {name} = ["in", "mm"] }}'
                raise InputError(f"give the old and the new unit: {example}")
            symbol, (old, new) = scope.symbol(name), map(units.read_unit, pair)
            scale, shift = map(rational, units.scale_and_shift(new, old))
            scaled = sympy.Mul(scale, symbol, evaluate=False)
            self._scales[name], self.units[name] = (scale, shift), (old, new)
            self._old_values[name] = sympy.Add(scaled, shift, evaluate=False) if shift else scaled
            if scope.variables[name].unit in ("", old):
                self._formula_has_old.add(name)

    def _new_value(self, name: str, old: Any) -> Any:
        scale, shift = self._scales[name]
        return sympy.Mul(sympy.Add(old, -shift, evaluate=False), 1 / scale, evaluate=False)

    def statement(self, working: ParsedStatement) -> ParsedStatement:
        left, right = (replaced(side, self._old_values) for side in working[:2])
        if working.left.is_Symbol and working.left.name in self._scales:
            left, right = working.left, self._new_value(working.left.name, right)
        return ParsedStatement(left, right, working.relation)

    def definitions(
        self, definitions: Mapping[str, Any], is_a_step: Callable[[str], bool]
    ) -> dict[str, Any]:
        """A premise is in the old units, and a step of the formula in its symbols' own."""
        found = {}
        for name, definition in definitions.items():
            old = self._formula_has_old if is_a_step(name) else self._scales.keys()
            value = replaced(definition, {each: self._old_values[each] for each in old})
            found[name] = self._new_value(name, value) if name in old else value
        return found

    def domain(self, domain: Domain, is_a_step: Callable[[str], bool]) -> Domain:
        """Of a changed symbol the sign is kept, and no more."""
        signs = {}
        for name, (_, shift) in self._scales.items():
            own = domain.ranges[name]
            signs[name] = Range()
            if own.low >= 0 and not shift:
                signs[name] = POSITIVE if own.positive else NONNEGATIVE
        domain = domain.without_facts_on(set(signs)).with_ranges(signs)
        return domain.defining(self.definitions(domain.definitions, is_a_step))
