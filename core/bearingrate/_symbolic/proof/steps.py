"""Carry out the steps of a derivation, each with its side conditions.

A step (a `Move`) substitutes, solves, changes units, or applies calculus. `checks.derivations`
passes them here one by one, after `premises` and before `ties`.
"""

import sympy

from bearingrate._kernel.quantities.errors import InputError, join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of, replaced
from bearingrate._kernel.rules.declaration import as_text_tuple
from bearingrate._kernel.rules.derivation import Move
from bearingrate._kernel.rules.roots import Root
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_types import Expr, SympySymbol

from . import operations
from .decision import decide, proof_needs_text, try_algebra, unproved_conditions
from .domain import POSITIVE, Domain, Range
from .premises import Premises, implied_by
from .rounding import AmbiguousConstants, decide_rounded, fit_constants, last_digit, with_values
from .solving import check_root, possible_roots, several_roots, solved_inequality
from .unit_change import UnitChange
from .verdict import CheckResult, weakest
from .working import PROVED, DerivationStopped, WorkingStatement, states_its_result

# For each calculus step: how it is written, and what its result is called until it has a name.
_CALCULUS = {
    "sum": ("sum = [variable, from, to]", "the sum"),
    "integrate": ("integrate = [variable, from, to]", "the integral"),
    "differentiate": ('differentiate = "variable"', "the derivative"),
    "limit": ("limit = [variable, towards]", ""),
}


def _proved_unless(needs: list[str]) -> CheckResult:
    """Return `proved`, or only `supported` if some conditions of the proof are not shown."""
    return CheckResult("supported", proof_needs_text(needs)) if needs else PROVED


class DerivationRun:
    """A derivation in progress. `take` carries out its next step."""

    def __init__(self, premises: Premises) -> None:
        self.scope, self.premises = premises.scope, premises
        self.working = WorkingStatement(self.scope, premises.first, premises.domain)
        # What can be substituted, in the present units.
        self.definitions = dict(premises.definitions)
        self.has_used_a_formula_step = False  # whether a step of the formula has been substituted
        self.units: dict[str, str] = {}  # the unit of each symbol whose unit a step has changed

    def take(self, move: Move) -> CheckResult:
        """Carry out one step and return its verdict, or raise `DerivationStopped`."""
        working = self.working
        if move.rounded and not states_its_result(move):
            raise InputError("rounded is for a constant of what the step gives; add gives")
        if move.operation in _CALCULUS:
            finding = self._apply_calculus(move, str(move.operation))
        elif move.solve:
            finding = self._solve(move, self.scope.name(move.solve))
        elif move.units:
            finding = self._change_units(move)
        else:
            finding = self._substitute(move)
        working.domain = self.premises.with_implications(working.domain, working.statement, move)
        return finding

    def _substitute(self, move: Move) -> CheckResult:
        """Replace each named symbol by its definition."""
        result = self.working.statement
        for name in map(self.scope.name, move.substitute):
            if name not in self.definitions:
                raise InputError(f"nothing defines {name}; add a premise of the form {name} = ...")
            if self.premises.is_formula_step(name) and name in names_of(result.left, result.right):
                self.has_used_a_formula_step = True
            result = with_values(result, {name: self.definitions[name]})
        return self.working.finish_step(move, result, result.right)

    def _change_units(self, move: Move) -> CheckResult:
        """Put the statement, the definitions and the domain into other units."""
        working, is_formula_step = self.working, self.premises.is_formula_step
        old_statement, old_domain = working.statement, working.domain
        change = UnitChange(move.units, self.scope)
        for name, (old, new) in change.units.items():
            if self.scope.variables[name].unit in ("deg", "rad"):
                raise DerivationStopped(
                    f"the angle {name} converts itself; declare it in {new}, and omit this"
                )
            if self.units.setdefault(name, old) != old:
                raise DerivationStopped(f"{name} is in {self.units[name]} by now, and not in {old}")
            self.units[name] = new
        self.definitions = change.convert_definitions(self.definitions, is_formula_step)
        working.domain = change.convert_domain(old_domain, is_formula_step)
        result = change.convert_statement(old_statement)
        finding = working.finish_step(move, result, result.right)
        if finding.verdict != "refuted" or not move.rounded:
            return finding
        hint = self._inverted_conversion_hint(move, old_statement, old_domain)
        return CheckResult("refuted", f"{finding.detail}. {hint}") if hint else finding

    def _inverted_conversion_hint(
        self, move: Move, old_statement: ParsedStatement, old_domain: Domain
    ) -> str:
        """Return a hint if converting the wrong way gives the stated constant, or else "".

        That is the commonest error in a change of units.
        """
        inverted = UnitChange({name: pair[::-1] for name, pair in move.units.items()}, self.scope)
        constants = self.working.constants(move.rounded)
        stated = self.scope.statement(str(move.gives), constants)
        equation = ParsedStatement(stated.right, inverted.convert_statement(old_statement).right)

        def fit() -> list[Expr] | None:
            domain = inverted.convert_domain(old_domain, self.premises.is_formula_step)
            try:
                return fit_constants(equation, constants, domain)
            except AmbiguousConstants:
                return None

        fitted = try_algebra(fit, None)
        printed, _ = constants[0]
        if not fitted or abs(fitted[0] - float(printed)) > last_digit(printed):
            return ""
        return f"Unit conversions applied upside down give {format_number(float(fitted[0]), 5)}"

    def _apply_calculus(self, move: Move, operation: str) -> CheckResult:
        """Sum, integrate or differentiate the right side, or take the limit of both sides."""
        working, (usage, title) = self.working, _CALCULUS[operation]
        (left, body, _), domain = working.statement, working.domain
        if not working.statement.is_equation:
            raise InputError(f"{operation} acts on an equation, and this is an inequality")
        arguments = as_text_tuple(getattr(move, operation))
        # The usage text shows the arguments, separated by commas.
        if len(arguments) != usage.count(",") + 1:
            raise InputError(f"write {usage}")
        name = self.scope.name(arguments[0])
        bounds = [self.scope.value_for(name, text) for text in arguments[1:]]
        if dependents := self.premises.implicit_dependents(name, domain, body):
            fix = "give each by a premise of the form SYMBOL = ..."
            raise DerivationStopped(f"a premise ties {join_words(dependents)} to {name}; {fix}")
        result = operations.OPERATIONS[operation](body, name, domain, *bounds)
        if operation != "limit":
            left = self._new_left(move, title)
        elif not left.is_Symbol or left.name == name:
            left_limit = operations.limit_of(left, name, domain, *bounds)
            left = left_limit.written if left_limit.closed is None else left_limit.closed
        elif states_its_result(move) and self._new_left(move, "the limit").name != left.name:
            raise DerivationStopped(f"a limit keeps its left side; write {left} = ...")
        if left.is_Symbol:  # it gets a new meaning, so all that was known of it is forgotten
            self.definitions.pop(left.name, None)
            if left.name in names_of(result.written):
                raise InputError(f"{left.name} is on the right side too; name the result otherwise")
            domain = domain.without_definitions([left.name]).without_facts_on({left.name})
            working.domain = domain.with_ranges({left.name: Range()} | dict(domain.ranges))
        result, in_numbers = operations.check_in_numbers(result, working.domain)
        # A derivative is taken at the value that a premise gives its variable.
        place = self.definitions.get(name) if move.differentiate else None
        if place is not None and name not in working.domain.dependencies(place):
            working.domain = working.domain.with_definitions({name: place})
        as_stated = working.finish_step(move, ParsedStatement(left, result.written), result.closed)
        findings = [as_stated, _proved_unless([*result.needs])]
        if not states_its_result(move):
            findings.append(in_numbers)
        return weakest(findings)

    def _new_left(self, move: Move, title: str) -> SympySymbol:
        """Return the symbol that names a calculus step's result: the author's, or else `title`."""
        if not move.gives:
            return sympy.Symbol(title, real=True)
        if states_its_result(move):
            left = self.scope.statement(move.gives).left
        else:
            left = self.scope.symbol(move.gives)
        if not left.is_Symbol:
            raise InputError(f"give {title} a name, like J = ...")
        if move.operation != "limit" and self.premises.is_taken(left.name):
            raise DerivationStopped(f"{left} has a meaning already; give {title} a name of its own")
        return left

    def _solve(self, move: Move, name: str) -> CheckResult:
        """Solve the working statement for a symbol."""
        working, statement = self.working, self.working.statement
        if name not in names_of(statement.left, statement.right):
            raise InputError(f"{name} is not in the equation; substitute for it first")
        working.domain = self._domain_with_unknown(name)
        if not statement.is_equation:
            return self._solve_inequality(move, name)
        for domain in dict.fromkeys((working.domain.without_limits, working.domain)):
            roots = possible_roots(statement, name, domain) or []
            if len(roots) == 1:
                test = check_root(statement, name, roots[0].value, roots, domain)
                if test.agreed and not test.objection:
                    return self._take_only_root(move, name, roots[0])
        if states_its_result(move):
            return self._take_stated_root(move, name, roots)
        if len(roots) > 1:
            raise DerivationStopped(several_roots(name, roots).detail)
        fix = "say what the step gives, and it is tested in numbers"
        raise DerivationStopped(f"sympy finds no sure root for {name}; {fix}")

    def _domain_with_unknown(self, name: str) -> Domain:
        """Return the domain in which a symbol can be solved for.

        It loses its definition. So do the symbols of the statement that depend on it, which count
        as known values. Those that were positive stay so.
        """
        domain, (left, right, _) = self.working.domain, self.working.statement
        freed = [
            defined
            for defined in names_of(left, right) & domain.definitions.keys()
            if defined == name or name in domain.dependencies(domain.definitions[defined])
        ]
        unbounded = (n for n in freed if domain.ranges[n] == Range())
        # A rating is always taken to be positive.
        positive = [n for n in unbounded if n == "rating" or domain.symbol(n).is_positive]
        return domain.without_definitions(freed).with_ranges(dict.fromkeys(positive, POSITIVE))

    def _solve_inequality(self, move: Move, name: str) -> CheckResult:
        """Check the bound on a symbol that the step states, or else find one and check that."""
        working, statement = self.working, self.working.statement
        if states_its_result(move):
            return working.finish_step(move, statement, statement.right)
        bound = solved_inequality(statement, name, working.domain)
        if bound is None:
            raise DerivationStopped(f"sympy finds no one bound on {name}; say what the step gives")
        working.statement = bound
        return decide(bound, working.domain.assuming(statement.condition))

    def _take_only_root(self, move: Move, name: str, root: Root) -> CheckResult:
        """Go on from the one root that algebra has found and numbers have confirmed."""
        working, result = self.working, ParsedStatement(self.scope.symbol(name), root.value)
        needs = unproved_conditions(root.assumptions, working.domain)
        # Where the equation holds, its only root exists and is in the symbol's range.
        facts = [*root.conditions, *implied_by(result, working.domain)]
        working.domain = working.domain.assuming(*self.premises.usable_facts(facts, working.domain))
        return weakest([working.finish_step(move, result, root.value), _proved_unless(needs)])

    def _take_stated_root(self, move: Move, name: str, roots: list[Root]) -> CheckResult:
        """Test the author's root in numbers, where algebra leaves several or no sure one."""
        working, statement, domain = self.working, self.working.statement, self.working.domain
        constants = working.constants(move.rounded)
        stated = self.scope.statement(str(move.gives), constants)
        if not (stated.is_equation and stated.left.is_Symbol and stated.left.name == name):
            raise InputError(f"a step that solves for {name} gives {name} = ...; write it so")
        rounding, true_values = PROVED, dict[str, Expr]()
        if constants:
            put_back = with_values(statement, {name: stated.right})
            rounding, true_values = decide_rounded(put_back, constants, domain)
        test = check_root(statement, name, replaced(stated.right, true_values), roots, domain)
        working.continue_from(stated, constants, true_values)
        if test.objection:
            finding = test.objection
        elif not test.agreed:
            detail = f"no root was found in the range of {name}; check its sign"
            finding = CheckResult("undecided", detail)
        else:
            why = several_roots(name, roots).detail if len(roots) > 1 else "no proof was found"
            finding = CheckResult("supported", f"numbers show no other root; {why}")
        return weakest([rounding, finding])
