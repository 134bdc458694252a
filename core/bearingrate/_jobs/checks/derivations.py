"""Retracing a declared derivation one step at a time, and deciding a claim."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import sympy

from ..._quantities import units
from ..._quantities.errors import InputError, at, listed
from ..._quantities.numbers import figures
from ..._rules.algebra import names_of, replaced
from ..._rules.declaration import words
from ..._rules.derivation import Claim, Derivation, Move
from ..._rules.formula import Formula, scope_of
from ..._rules.scope import Scope, Statement, is_statement
from ..._rules.sympy_text import formula_text
from ..._rules.syntax import parse
from ..._rules.translate import rational
from ..proof import operations
from ..proof.conditions import value_conditions
from ..proof.decision import Derived, attempt, decide, short_of_proof, unsettled
from ..proof.domain import POSITIVE, Domain, Range
from ..proof.premises import Premises, given, implied_by
from ..proof.rounding import Constants, decide_rounded, fitted, last_digit, with_values
from ..proof.solving import admissible, more_than_one, solved_inequality, test_root
from .verdict import Finding, weakest

_FORMS = {
    "sum": "sum = [variable, from, to]",
    "integrate": "integrate = [variable, from, to]",
    "limit": "limit = [variable, towards]",
}
_DONE = Finding("proved", "")


class _Stop(Exception):
    """A step's finding, after which the derivation cannot be followed."""


def _constants(rounded: tuple[str, ...] | str | None, serials: Iterator[int]) -> Constants:
    """The space in a name keeps it apart from the author's symbols."""
    return [
        (text, sympy.Symbol(f"rounded {next(serials)}", real=True)) for text in words(rounded or ())
    ]


def verify(formula: Formula, claim: Claim) -> Finding:
    scope = scope_of(formula, claim)
    domain = Domain.of(scope)
    for condition in map(scope.condition, claim.assume):
        narrower = (
            given(Statement(*condition.args), domain) if isinstance(condition, sympy.Eq) else None
        )
        domain = narrower or domain.assuming(condition, *value_conditions(condition))
    constants = _constants(claim.rounded, itertools.count())
    statement = scope.statement(claim.statement, constants)
    if constants:
        return decide_rounded(statement, constants, domain)[0]
    return decide(statement, domain)


def retrace(formula: Formula, derivation: Derivation) -> Finding:
    """Verify each step, and that the result is the formula's own."""
    scope = scope_of(formula, derivation)
    with at("premises"):
        premises = Premises(scope, derivation, Domain.of(scope))
    tracing, findings, said = _Tracing(scope, premises), [premises.finding], []
    if premises.finding.verdict == "refuted":
        return premises.finding
    for number, move in enumerate(derivation.steps, start=1):
        with at(f"step {number}"):
            try:
                finding = tracing.take(move)
            except _Stop as stop:
                finding = stop.args[0]
                return Finding(finding.verdict, f"step {number}: {finding.detail}")
        if finding.verdict == "refuted":
            place = f"step {number}, {move.gives}" if move.gives else f"step {number}"
            return Finding("refuted", f"{place}: {finding.detail}")
        findings.append(finding._replace(detail=f"step {number}: {finding.detail}"))
        if move.rounded and finding.verdict == "proved":
            said.append(finding.detail)
    end = tracing.working.left
    if tracing.working.is_equation and end.is_Symbol and end.name in scope.program.lines:
        findings.append(tie := tracing.tie())
        if tie.verdict == "refuted":
            return Finding(
                "refuted", f"the derivation gives {tracing}, but in the formula {tie.detail}"
            )
        said.append(f"ends in the formula's {end.name}")
    else:
        said = said or [f"gives {tracing}"]
        if scope.program.lines and not tracing.has_used_a_step:
            said.append(
                "it is tied to nothing, as it neither uses nor ends in a step of the formula"
            )
    worst = weakest(findings)
    return Finding(
        worst.verdict, "; ".join(said if worst.verdict == "proved" else [*said, worst.detail])
    )


class _Tracing:
    """The working statement, and the domain in which it holds.

    A rounded constant stands in it as a symbol, which the domain defines as its true value.
    """

    def __init__(self, scope: Scope, premises: Premises) -> None:
        self.scope, self.premises = scope, premises
        self.working, self.domain = premises.first, premises.domain
        self.definitions = dict(premises.definitions)
        self.has_used_a_step = False
        self._serials = itertools.count()
        self._rounded: list[tuple[str, Any]] = []
        self._is_as_stated = True

    def __str__(self) -> str:
        shown = with_values(self.working, self._as_printed)
        left, right = (
            formula_text(
                attempt(lambda s=side: sympy.S(1) * Domain(self.domain.ranges).algebraic(s), side)
            )
            for side in shown[:2]
        )  # type: ignore[misc]
        return f"{left} {'=' if shown.is_equation else shown.relation} {right}"

    @property
    def _as_printed(self) -> dict[str, Any]:
        return {symbol.name: rational(text.replace("_", "")) for text, symbol in self._rounded}

    def take(self, move: Move) -> Finding:
        operation, states = move.operation, bool(move.gives and is_statement(move.gives))
        if move.rounded and not states:
            raise InputError("rounded is for a constant of what the step gives; add gives")
        if operation in ("sum", "integrate", "differentiate", "limit"):
            finding = self._calculus(move, operation)
        elif operation == "solve":
            finding = self._solve(move)
        else:
            before, domain = self.working, self.domain
            for name in move.substitute:
                self._substitute(self.scope.name(name))
            if move.units:
                self.working, self.domain = self._in_units(move.units, before, domain)
            finding = self._state(move, self.working, self.working.right)
            if finding.verdict == "refuted" and move.units and move.rounded:
                finding = finding._replace(
                    detail=finding.detail + self._upside_down(move, before, domain)
                )
        self._is_as_stated = states or (self._is_as_stated and operation is None)
        self.domain = self.premises.narrowed(self.domain, self.working, move)
        return finding

    def _substitute(self, name: str) -> None:
        if name not in self.definitions:
            raise InputError(f"nothing defines {name}; add a premise of the form {name} = ...")
        self.has_used_a_step |= self.premises.is_a_step(name) and name in names_of(
            *self.working[:2]
        )
        self.working = with_values(self.working, {name: self.definitions[name]})

    def _state(self, move: Move, result: Statement, closed: Any | None) -> Finding:
        """Check what a step is said to give against its `result`, and go on from that."""
        if not (move.gives and is_statement(move.gives)):
            left = self.scope.symbol(move.gives) if move.gives else result.left
            if left != result.left and move.operation not in ("sum", "integrate", "differentiate"):
                raise InputError(f"the left side has a meaning already; write {move.gives} = ...")
            self.working = result._replace(left=left)
            return _DONE
        constants = _constants(move.rounded, self._serials)
        readings = [self.scope.statement(move.gives, constants)]
        if carried := self._carried(move.gives, constants):
            readings.insert(0, self.scope.statement(move.gives, [*constants, *carried]))
        for stated in readings:
            finding, true = self._follows(stated, constants, result, closed, self.domain)
            if finding.verdict != "refuted":
                break
        if finding.verdict == "refuted" and self._rounded and not constants:
            printed = self.domain.defining(self._as_printed)
            if self._follows(stated, [], result, closed, printed)[0].verdict != "refuted":
                mend = "name its constants under rounded, so that the rounding is followed"
                finding = Finding("undecided", f"it follows only from rounded constants; {mend}")
        self.working, self.domain = stated, self.domain.defining(true)
        self._rounded += constants
        return finding

    def _carried(self, gives: str, own: Constants) -> Constants:
        """A decimal that was rounded in an earlier step is the same constant if it comes again."""
        numbers = [node.word for node in parse(gives).walk() if node.kind == "number"]
        for text, _ in own:
            numbers.remove(text)
        earlier = {text: symbol for text, symbol in self._rounded if not text.isdigit()}
        return [(text, earlier[text]) for text in numbers if text in earlier]

    def _follows(
        self,
        stated: Statement,
        constants: Constants,
        result: Statement,
        closed: Any,
        domain: Domain,
    ) -> tuple[Finding, dict[str, Any]]:
        derived: Derived | None = Derived(closed)
        if stated.is_equation and result.is_equation and self._is_same(stated.left, result.left):
            claim = Statement(stated.right, result.right)
        else:
            known = result if closed is None else result._replace(right=closed)
            narrower = given(known, domain)
            if narrower is None:
                mend = f"write its left side as {formula_text(domain.algebraic(result.left))}"
                raise _Stop(Finding("undecided", f"its sides cannot be matched; {mend}"))
            claim, domain, derived = stated, narrower, None
        if constants:
            return decide_rounded(claim, constants, domain, derived)
        return decide(claim, domain, derived), {}

    def _is_same(self, one: Any, other: Any) -> bool:
        if one.is_Symbol or other.is_Symbol:
            return bool(one.is_Symbol and other.is_Symbol and one.name == other.name)
        if not names_of(one) <= self.domain.ranges.keys():
            return False
        return (
            one == other
            or decide(Statement(one, other), self.domain, Derived(other)).verdict == "proved"
        )

    def _calculus(self, move: Move, operation: str) -> Finding:
        working, domain = self.working, self.domain
        if not working.is_equation:
            raise InputError(f"{operation} acts on an equation, and this is an inequality")
        texts = words(getattr(move, operation))
        if operation in _FORMS and len(texts) != _FORMS[operation].count(",") + 1:
            raise InputError(f"write {_FORMS[operation]}")
        name = self.scope.name(texts[0])
        bounds = [self.scope.value_for(name, text) for text in texts[1:]]
        self.has_used_a_step |= any(map(self.premises.is_a_step, names_of(working.right)))
        if tied := self.premises.tied_to(name, domain, working.right):
            mend = "give each by a premise of the form SYMBOL = ..."
            raise _Stop(Finding("undecided", f"a premise ties {listed(tied)} to {name}; {mend}"))
        left = working.left
        if operation == "limit":
            worked = operations.approached(working.right, name, *bounds, domain)
            if not left.is_Symbol or left.name == name:
                left = operations.approached(left, name, *bounds, domain).written
        else:
            left = self._named(move)
            act = {"sum": operations.summed, "integrate": operations.integrated}.get(operation)
            if act:
                worked = act(working.right, name, *bounds, domain)
            else:
                worked = operations.differentiated(working.right, name, domain)
        if left.is_Symbol:
            if left.name in names_of(worked.written):
                raise InputError(
                    f"{left.name} stands on the right side too; give the result another name"
                )
            self.domain = domain.freeing([left.name]).without_facts_on({left.name})
            self.domain = self.domain.with_ranges(
                {left.name: domain.ranges.get(left.name, Range())}
            )
        findings = [Finding("supported", short_of_proof([*worked.needs]))] if worked.needs else []
        closed = worked.closed
        if closed is not None:
            sure = operations.agrees(worked, self.domain)
            closed = closed if sure else None
        if not (move.gives and is_statement(move.gives)):
            findings.append(operations.has_a_value(worked._replace(closed=closed), self.domain))
        written = worked.written
        findings.insert(0, self._state(move, Statement(left, written), closed))
        if self.working.right is written and closed is not None:
            self.working = self.working._replace(right=closed)
        return weakest(findings)

    def _named(self, move: Move) -> Any:
        """The new left side of a sum, an integral or a derivative."""
        if not move.gives:
            return sympy.Symbol(
                f"the {move.operation}".replace("integrate", "integral").replace(
                    "differentiate", "derivative"
                ),
                real=True,
            )
        left = self.scope.statement(move.gives).left if is_statement(move.gives) else None
        if left is not None and not left.is_Symbol:
            raise InputError("give the result a name, like J = ...")
        return self.scope.symbol(move.gives) if left is None else left

    def _solve(self, move: Move) -> Finding:
        name, working = self.scope.name(str(move.solve)), self.working
        if name not in names_of(*working[:2]):
            raise InputError(f"{name} is not in the equation; substitute for it first")
        unknown, states = self.scope.symbol(name), bool(move.gives and is_statement(move.gives))
        self.has_used_a_step |= self.premises.is_a_step(name)
        self.domain = domain = self._with_unknown(name)
        if not working.is_equation:
            if states:
                return self._state(move, working, working.right)
            if (bound := solved_inequality(working, name, domain)) is None:
                raise _Stop(
                    Finding("undecided", f"no bound on {name} was found; say what it gives")
                )
            self.working = bound
            return decide(bound, domain.assuming(working.condition))
        found = admissible(working, name, domain)
        if found and len(found) == 1:
            (root,) = found
            needs, self.domain = unsettled(root.needs, domain), domain.assuming(*root.given)
            test = test_root(working, name, root.value, found, domain)
            if not test.finding and test.agreed:
                result = Statement(unknown, root.value)
                self.domain = self.domain.assuming(*implied_by(result, domain))
                stated = self._state(move, result, root.value)
                return weakest(
                    [stated, Finding("supported", short_of_proof(needs)) if needs else _DONE]
                )
            self.domain = domain
        if not states:
            if found and len(found) > 1:
                raise _Stop(more_than_one(name, found))
            mend = "say what the step gives, and it is tested in numbers"
            raise _Stop(Finding("undecided", f"sympy finds no sure root for {name}; {mend}"))
        return self._tested_root(move, name, found)

    def _with_unknown(self, name: str) -> Domain:
        """A symbol that is solved for has no value yet, and those that depend on it are held."""
        domain, symbol = self.domain, self.domain.symbol(name)
        held = [
            other
            for other in names_of(*self.working[:2]) & domain.definitions.keys()
            if other == name or name in domain.reach(domain.definitions[other])
        ]
        ranges = {
            other: POSITIVE
            for other in held
            if domain.ranges[other] == Range()
            and (domain.symbol(other).is_positive or other == "rating")
        }
        if name == "rating" or (symbol.is_positive and domain.ranges[name] == Range()):
            ranges[name] = POSITIVE
        return domain.freeing(held).with_ranges(ranges)

    def _tested_root(self, move: Move, name: str, found: Any) -> Finding:
        """Where algebra leaves several roots or none that is sure, numbers judge the stated one."""
        constants = _constants(move.rounded, self._serials)
        stated, working = self.scope.statement(str(move.gives), constants), self.working
        if not (stated.is_equation and stated.left.is_Symbol and stated.left.name == name):
            raise InputError(f"a step that solves for {name} gives {name} = ...")
        findings, true = [], {}
        if constants:
            back = with_values(working, {name: stated.right})
            rounding, true = decide_rounded(back, constants, self.domain)
            findings.append(rounding)
        value = replaced(stated.right, true)
        test = test_root(working, name, value, found or (), self.domain)
        self.working, self.domain = stated, self.domain.defining(true)
        self._rounded += constants
        if test.finding or not test.agreed:
            none = Finding(
                "undecided", f"no root for {name} was found in its domain; check its sign"
            )
            return weakest([*findings, test.finding or none])
        why = (
            more_than_one(name, found).detail if found and len(found) > 1 else "no proof was found"
        )
        return weakest(
            [*findings, Finding("supported", f"the only root found at {test.agreed} points; {why}")]
        )

    def _in_units(
        self, changes: Mapping[str, tuple[str, ...]], working: Statement, domain: Domain
    ) -> tuple[Statement, Domain]:
        values, scales = {}, {}
        for name, pair in changes.items():
            if len(pair) != 2:
                raise InputError(
                    f'give the old and the new unit: units = {{ {name} = ["in", "mm"] }}'
                )
            old, new = map(units.read_unit, pair)
            scale, shift = scales[name] = tuple(map(rational, units.scale_and_shift(new, old)))
            values[name] = sympy.Add(
                sympy.Mul(scale, self.scope.symbol(name), evaluate=False), shift, evaluate=False
            )
        # A definition that is in the old units goes over to the new ones too.
        in_old = {
            n
            for n, p in changes.items()
            if self.scope.variables[n].unit in ("", units.read_unit(p[0]))
        }

        def converted(name: str, definition: Any) -> Any:
            wanted = values.keys() if not self.premises.is_a_step(name) else in_old
            found = replaced(definition, {n: values[n] for n in wanted})
            return _unscaled(found, *scales[name]) if name in wanted else found

        self.definitions = {n: converted(n, v) for n, v in self.definitions.items()}
        domain = domain.without_facts_on(set(values))
        domain = domain.defining({n: converted(n, v) for n, v in domain.definitions.items()})
        signs = {
            n: Range(0, positive=r.positive)
            if (r := domain.ranges[n]).low >= 0 and not scales[n][1]
            else Range()
            for n in values
        }
        result = with_values(working, values)
        if working.left.is_Symbol and working.left.name in values:
            result = result._replace(
                left=working.left, right=_unscaled(result.right, *scales[working.left.name])
            )
        return result, domain.with_ranges(signs)

    def _upside_down(self, move: Move, before: Statement, domain: Domain) -> str:
        """Say so if a wrong constant is what inverted unit conversions would give."""
        result, domain = self._in_units({n: p[::-1] for n, p in move.units.items()}, before, domain)
        constants = _constants(move.rounded, self._serials)
        stated = self.scope.statement(str(move.gives), constants)
        found = attempt(
            lambda: fitted(Statement(stated.right, result.right), constants, domain), None
        )
        if found and abs(found[0] - float(constants[0][0])) <= last_digit(constants[0][0]):
            return f". Unit conversions applied upside down give {figures(float(found[0]), 5)}"
        return ""

    def tie(self) -> Finding:
        """Whether the result is the formula's step, with no premise put in a step's place."""
        name, pure = self.working.left.name, Domain.of(self.scope)
        own = {n: v for n, v in self.definitions.items() if n in self.scope.own}
        true = {s.name: self.domain.definitions[s.name] for _, s in self._rounded}
        for symbol, value in own.items():
            if not {symbol, name} & pure.reach(value):
                pure = pure.defining({symbol: value})
        statement = Statement(pure.definitions[name], self.working.right)
        if name in pure.reach(statement.right):
            return Finding("undecided", f"{name} stands on both sides; solve for it")
        pure = pure.assuming(*value_conditions(statement.left))
        finding = decide(statement, pure.defining(true))
        if finding.verdict == "refuted" and true:
            finding = decide(statement, pure.defining(self._as_printed))
            if finding.verdict == "proved" and not self._is_as_stated:
                mend = "say what the last step gives, so that the rounding is followed"
                return Finding("supported", f"it agrees only with its constants rounded; {mend}")
        return finding


def _unscaled(value: Any, scale: Any, shift: Any) -> Any:
    return sympy.Mul(sympy.Add(value, -shift, evaluate=False), 1 / scale, evaluate=False)
