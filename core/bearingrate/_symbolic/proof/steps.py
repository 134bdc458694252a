"""Each kind of step of a derivation, carried out with its side conditions."""

from typing import Any

import sympy

from bearingrate._kernel.quantities.errors import InputError, join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of, replaced
from bearingrate._kernel.rules.declaration import as_text_tuple
from bearingrate._kernel.rules.derivation import Move
from bearingrate._kernel.rules.roots import Root
from bearingrate._kernel.rules.scope import ParsedStatement

from . import operations
from .decision import attempt, decide, short_of_proof, unsettled
from .domain import POSITIVE, Domain, Range
from .premises import Premises, implied_by
from .rounding import decide_rounded, fitted, last_digit, with_values
from .solving import admissible, more_than_one, solved_inequality, tried_root
from .unit_change import UnitChange
from .verdict import CheckResult, weakest
from .working import DONE, Stop, Working, states

# By step: how it is written, and what its result is called until it is given a name.
_CALCULUS = {
    "sum": ("sum = [variable, from, to]", "the sum"),
    "integrate": ("integrate = [variable, from, to]", "the integral"),
    "differentiate": ('differentiate = "variable"', "the derivative"),
    "limit": ("limit = [variable, towards]", ""),
}


def _unless(needs: list[str]) -> CheckResult:
    return CheckResult("supported", short_of_proof(needs)) if needs else DONE


class Steps:
    def __init__(self, premises: Premises) -> None:
        self.scope, self.premises = premises.scope, premises
        self.working = Working(self.scope, premises.first, premises.domain)
        self.definitions = dict(premises.definitions)
        self.has_used_a_step = False
        self.units: dict[str, str] = {}
        """The unit that each symbol is in, if a step has changed it."""

    def take(self, move: Move) -> CheckResult:
        working = self.working
        if move.rounded and not states(move):
            raise InputError("rounded is for a constant of what the step gives; add gives")
        if move.operation in _CALCULUS:
            finding = self._calculus(move, str(move.operation))
        elif move.solve:
            finding = self._solve(move, self.scope.name(move.solve))
        elif move.units:
            finding = self._in_units(move)
        else:
            finding = self._substitute(move)
        working.domain = self.premises.narrowed(working.domain, working.statement, move)
        return finding

    def _substitute(self, move: Move) -> CheckResult:
        result = self.working.statement
        for name in map(self.scope.name, move.substitute):
            if name not in self.definitions:
                raise InputError(f"nothing defines {name}; add a premise of the form {name} = ...")
            self.has_used_a_step |= self.premises.is_a_step(name) and name in names_of(*result[:2])
            result = with_values(result, {name: self.definitions[name]})
        return self.working.state(move, result, result.right)

    def _in_units(self, move: Move) -> CheckResult:
        working, is_a_step = self.working, self.premises.is_a_step
        change, before = UnitChange(move.units, self.scope), working.statement
        domain = working.domain
        for name, (old, new) in change.units.items():
            if self.scope.variables[name].unit in ("deg", "rad"):
                raise Stop(f"the angle {name} converts itself; declare it in {new}, and omit this")
            if self.units.setdefault(name, old) != old:
                raise Stop(f"{name} is in {self.units[name]} by now, and not in {old}")
            self.units[name] = new
        self.definitions = change.definitions(self.definitions, is_a_step)
        working.domain, result = change.domain(domain, is_a_step), change.statement(before)
        finding = working.state(move, result, result.right)
        if finding.verdict != "refuted" or not move.rounded:
            return finding
        # Inverted conversions are the commonest slip, so it is named if it gives the constant.
        change = UnitChange({name: pair[::-1] for name, pair in move.units.items()}, self.scope)
        constants = working.constants(move.rounded)
        stated = self.scope.statement(str(move.gives), constants)
        inverted = ParsedStatement(stated.right, change.statement(before).right)
        found = attempt(lambda: fitted(inverted, constants, change.domain(domain, is_a_step)), None)
        if not found or abs(found[0] - float(constants[0][0])) > last_digit(constants[0][0]):
            return finding
        hint = f"Unit conversions applied upside down give {format_number(float(found[0]), 5)}"
        return CheckResult("refuted", f"{finding.detail}. {hint}")

    def _calculus(self, move: Move, operation: str) -> CheckResult:
        working, (form, title) = self.working, _CALCULUS[operation]
        (left, body, _), domain = working.statement, working.domain
        if not working.statement.is_equation:
            raise InputError(f"{operation} acts on an equation, and this is an inequality")
        if len(texts := as_text_tuple(getattr(move, operation))) != form.count(",") + 1:
            raise InputError(f"write {form}")
        name = self.scope.name(texts[0])
        bounds = [self.scope.value_for(name, text) for text in texts[1:]]
        if tied := self.premises.tied_to(name, domain, body):
            mend = "give each by a premise of the form SYMBOL = ..."
            raise Stop(f"a premise ties {join_words(tied)} to {name}; {mend}")
        worked = operations.OPERATIONS[operation](body, name, domain, *bounds)
        if title:
            left = self._new_left(move, title)
        elif not left.is_Symbol or left.name == name:
            approach = operations.approached(left, name, domain, *bounds)
            left = approach.written if approach.closed is None else approach.closed
        elif states(move) and self._new_left(move, "the limit").name != left.name:
            raise Stop(f"a limit keeps its left side; write {left} = ...")
        if left.is_Symbol:
            self.definitions.pop(left.name, None)
            if left.name in names_of(worked.written):
                raise InputError(f"{left.name} is on the right side too; name the result otherwise")
            domain = domain.freeing([left.name]).without_facts_on({left.name})
            working.domain = domain.with_ranges({left.name: Range()} | dict(domain.ranges))
        worked, finding = operations.tested(worked, working.domain)
        place = self.definitions.get(name) if move.differentiate else None
        if place is not None and name not in working.domain.reach(place):
            working.domain = working.domain.defining({name: place})
        stated = working.state(move, ParsedStatement(left, worked.written), worked.closed)
        return weakest([stated, _unless([*worked.needs]), DONE if states(move) else finding])

    def _new_left(self, move: Move, title: str) -> Any:
        if not move.gives:
            return sympy.Symbol(title, real=True)
        left = (
            self.scope.statement(move.gives).left if states(move) else self.scope.symbol(move.gives)
        )
        if not left.is_Symbol:
            raise InputError(f"give {title} a name, like J = ...")
        if move.operation != "limit" and self.premises.is_taken(left.name):
            raise Stop(f"{left} has a meaning already; give {title} a name of its own")
        return left

    def _solve(self, move: Move, name: str) -> CheckResult:
        working, statement = self.working, self.working.statement
        if name not in names_of(*statement[:2]):
            raise InputError(f"{name} is not in the equation; substitute for it first")
        working.domain = domain = self._with_unknown(name)
        if not statement.is_equation:
            return self._solve_inequality(move, name)
        for where in dict.fromkeys((domain.beyond_limits, domain)):
            found = admissible(statement, name, where)
            if found and len(found) == 1:
                test = tried_root(statement, name, found[0].value, found, where)
                if test.agreed and not test.finding:
                    return self._one_root(move, name, found[0])
        if states(move):
            return self._stated_root(move, name, found or [])
        if found and len(found) > 1:
            raise Stop(more_than_one(name, found).detail)
        mend = "say what the step gives, and it is tested in numbers"
        raise Stop(f"sympy finds no sure root for {name}; {mend}")

    def _with_unknown(self, name: str) -> Domain:
        """A symbol that is solved for has no value yet, and those that depend on it are held."""
        domain = self.working.domain
        defined = names_of(*self.working.statement[:2]) & domain.definitions.keys()
        held = [n for n in defined if n == name or name in domain.reach(domain.definitions[n])]
        unbounded = (each for each in held if domain.ranges[each] == Range())
        positive = [n for n in unbounded if n == "rating" or domain.symbol(n).is_positive]
        return domain.freeing(held).with_ranges(dict.fromkeys(positive, POSITIVE))

    def _solve_inequality(self, move: Move, name: str) -> CheckResult:
        working, statement = self.working, self.working.statement
        if states(move):
            return working.state(move, statement, statement.right)
        if (bound := solved_inequality(statement, name, working.domain)) is None:
            raise Stop(f"sympy finds no one bound on {name}; say what the step gives")
        working.statement = bound
        return decide(bound, working.domain.assuming(statement.condition))

    def _one_root(self, move: Move, name: str, root: Root) -> CheckResult:
        working, result = self.working, ParsedStatement(self.scope.symbol(name), root.value)
        needs = unsettled(root.needs, working.domain)
        # Where the equation holds, its only root exists and is in the symbol's range.
        facts = [*root.given, *implied_by(result, working.domain)]
        working.domain = working.domain.assuming(*self.premises.admitted(facts, working.domain))
        return weakest([working.state(move, result, root.value), _unless(needs)])

    def _stated_root(self, move: Move, name: str, found: list[Root]) -> CheckResult:
        """Where algebra leaves several roots, or no sure one, numbers judge the stated root."""
        working, statement, domain = self.working, self.working.statement, self.working.domain
        constants = working.constants(move.rounded)
        stated = self.scope.statement(str(move.gives), constants)
        if not (stated.is_equation and stated.left.is_Symbol and stated.left.name == name):
            raise InputError(f"a step that solves for {name} gives {name} = ...; write it so")
        rounding, true = DONE, dict[str, Any]()
        if constants:
            put_back = with_values(statement, {name: stated.right})
            rounding, true = decide_rounded(put_back, constants, domain)
        test = tried_root(statement, name, replaced(stated.right, true), found, domain)
        working.go_on(stated, constants, true)
        if test.finding or not test.agreed:
            none = f"no root was found in the range of {name}; check its sign"
            return weakest([rounding, test.finding or CheckResult("undecided", none)])
        why = more_than_one(name, found).detail if len(found) > 1 else "no proof was found"
        return weakest([rounding, CheckResult("supported", f"numbers show no other root; {why}")])
