"""The working statement of a derivation, and what a step is said to give checked against it."""

import itertools
from typing import Any

import sympy

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.rules.declaration import as_text_tuple
from bearingrate._kernel.rules.derivation import Move
from bearingrate._kernel.rules.scope import ParsedStatement, Scope, is_statement
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.syntax import parse

from .decision import Derived, attempt, decide
from .domain import Domain
from .premises import given
from .rounding import Constants, as_printed, decide_rounded, with_values
from .verdict import CheckResult

DONE = CheckResult("proved", "")


class Stop(Exception):
    """Why a derivation cannot be followed any further."""


def states(move: Move) -> bool:
    """Whether a step says what it gives, and not only its name."""
    return bool(move.gives and is_statement(move.gives))


class Working:
    """A rounded constant stands in the `statement` as a symbol, which the `domain` defines as its
    true value. So no rounding is built on another."""

    def __init__(self, scope: Scope, statement: ParsedStatement, domain: Domain) -> None:
        self.scope, self.statement, self.domain = scope, statement, domain
        self.rounded: list[tuple[str, Any]] = []
        self._serials = itertools.count()

    def __str__(self) -> str:
        left, right, relation = with_values(self.statement, as_printed(self.rounded))
        return f"{self.text(left)} {'=' if relation == '==' else relation} {self.text(right)}"

    def text(self, side: Any) -> str:
        tidy = attempt(lambda: Domain(self.domain.ranges).algebraic(side), side)
        texts = formula_text(tidy), formula_text(side)
        return texts[0] if len(texts[0]) < len(texts[1]) + 10 else texts[1]

    def constants(self, rounded: tuple[str, ...] | str | None) -> Constants:
        """The space in a name keeps it apart from the author's symbols."""
        names = (f"rounded {serial}" for serial in self._serials)
        return [
            (text, sympy.Symbol(next(names), real=True)) for text in as_text_tuple(rounded or ())
        ]

    def go_on(self, stated: ParsedStatement, constants: Constants, true: dict[str, Any]) -> None:
        self.statement, self.domain = stated, self.domain.defining(true)
        self.rounded += constants

    def state(self, move: Move, result: ParsedStatement, closed: Any | None) -> CheckResult:
        """`closed` is the right side of the `result` in closed form, if it has one."""
        if not (move.gives and states(move)):
            if move.gives and self.scope.symbol(move.gives).name != getattr(
                result.left, "name", ""
            ):
                raise InputError("this step keeps its left side; write what it gives in full")
            self.statement = result if closed is None else result._replace(right=closed)
            return DONE
        constants = self.constants(move.rounded)
        readings = [self.scope.statement(move.gives, constants)]
        if carried := self._carried(move.gives, constants):
            readings.insert(0, self.scope.statement(move.gives, [*constants, *carried]))
        for stated in readings:
            finding, true = self._follows(stated, constants, result, closed, self.domain)
            if finding.verdict != "refuted":
                break
        if finding.verdict == "refuted" and self.rounded and not constants:
            printed = self.domain.defining(as_printed(self.rounded))
            if self._follows(stated, [], result, closed, printed)[0].verdict != "refuted":
                mend = "name its constants under rounded, so that the rounding is followed"
                finding = CheckResult(
                    "undecided", f"it follows only from rounded constants; {mend}"
                )
        self.go_on(stated, constants, true)
        return finding

    def _carried(self, gives: str, own: Constants) -> Constants:
        """A decimal that was rounded in an earlier step is the same constant if it comes again."""
        numbers = [node.word for node in parse(gives).walk() if node.kind == "number"]
        for text, _ in own:
            numbers.remove(text)
        earlier = {text: symbol for text, symbol in self.rounded if not text.isdigit()}
        return [(text, earlier[text]) for text in numbers if text in earlier]

    def _follows(
        self,
        stated: ParsedStatement,
        constants: Constants,
        result: ParsedStatement,
        closed: Any,
        domain: Domain,
    ) -> tuple[CheckResult, dict[str, Any]]:
        derived: Derived | None = Derived(closed)
        if stated.is_equation and result.is_equation and self._is_same(stated.left, result.left):
            claim = ParsedStatement(stated.right, result.right)
        else:
            narrower = given(result if closed is None else result._replace(right=closed), domain)
            if narrower is None:
                raise Stop(
                    f"its sides cannot be matched; write the left as {self.text(result.left)}"
                )
            claim, domain, derived = stated, narrower, None
        if constants:
            return decide_rounded(claim, constants, domain, derived)
        return decide(claim, domain, derived), {}

    def _is_same(self, one: Any, other: Any) -> bool:
        if one.is_Symbol or other.is_Symbol:
            return bool(one.is_Symbol and other.is_Symbol and one.name == other.name)
        if any(symbol.name not in self.domain.ranges for symbol in one.free_symbols):
            return False  # it holds a constant that is still to be found
        return decide(ParsedStatement(one, other), self.domain, Derived(other)).verdict == "proved"
