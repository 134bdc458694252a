"""Keep the working statement of a derivation: the equation as it stands after the latest step.

`steps` computes each step's result and hands it here. If the author wrote what the step `gives`,
that is checked against the result, and the derivation goes on from the author's form.
"""

import itertools

import sympy

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.rules.declaration import as_text_tuple
from bearingrate._kernel.rules.derivation import Move
from bearingrate._kernel.rules.scope import ParsedStatement, Scope, is_statement
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.sympy_types import Expr, SympySymbol
from bearingrate._kernel.rules.syntax import parse

from .decision import Derived, decide, try_algebra
from .domain import Domain
from .premises import domain_where
from .rounding import RoundedConstants, decide_rounded, printed_values, with_values
from .verdict import CheckResult

PROVED = CheckResult("proved", "")


class DerivationStopped(Exception):
    """A derivation cannot be followed any further. The message says why."""


def states_its_result(move: Move) -> bool:
    """Return whether a step states its result in full, and does not only name it."""
    return bool(move.gives and is_statement(move.gives))


class WorkingStatement:
    """The working statement, and the domain in which it holds.

    A rounded constant stands in the `statement` as a symbol, which the `domain` defines as its true
    value. So no rounding is built on another.
    """

    def __init__(self, scope: Scope, statement: ParsedStatement, domain: Domain) -> None:
        self.scope, self.statement, self.domain = scope, statement, domain
        # The rounded constants of all steps so far.
        self.rounded: list[tuple[str, SympySymbol]] = []
        self._serial_numbers = itertools.count()

    def __str__(self) -> str:
        left, right, relation = with_values(self.statement, printed_values(self.rounded))
        sign = "=" if relation == "==" else relation
        return f"{self._side_text(left)} {sign} {self._side_text(right)}"

    def _side_text(self, side: Expr) -> str:
        """Return a side as sympy simplifies it, or as written if that is much shorter."""
        simplified = try_algebra(lambda: Domain(self.domain.ranges).sympy_form(side), side)
        simplified_text, written_text = formula_text(simplified), formula_text(side)
        return simplified_text if len(simplified_text) < len(written_text) + 10 else written_text

    def constants(self, rounded: tuple[str, ...] | str | None) -> RoundedConstants:
        """Return each printed constant with a new symbol to stand for it."""
        # The space in the name keeps it apart from the author's symbols.
        return [
            (text, sympy.Symbol(f"rounded {next(self._serial_numbers)}", real=True))
            for text in as_text_tuple(rounded or ())
        ]

    def continue_from(
        self, stated: ParsedStatement, constants: RoundedConstants, true_values: dict[str, Expr]
    ) -> None:
        """Make `stated` the working statement, and note its rounded constants."""
        self.statement = stated
        self.domain = self.domain.with_definitions(true_values)
        self.rounded += constants

    def finish_step(self, move: Move, result: ParsedStatement, closed: Expr | None) -> CheckResult:
        """Move on to a step's result, and return whether what the step states follows from it.

        `closed` is the right side of the `result` in closed form, if it has one.
        """
        if not (move.gives and states_its_result(move)):
            left_name = getattr(result.left, "name", "")
            if move.gives and self.scope.symbol(move.gives).name != left_name:
                raise InputError("this step keeps its left side; write what it gives in full")
            self.statement = result if closed is None else result._replace(right=closed)
            return PROVED
        constants = self.constants(move.rounded)
        # A decimal that an earlier step rounded may appear again. It is first read as that same
        # rounded constant. If the step is then refuted, it is read as an exact number.
        readings = [self.scope.statement(move.gives, constants)]
        if carried := self._carried_constants(move.gives, constants):
            readings.insert(0, self.scope.statement(move.gives, [*constants, *carried]))
        for stated in readings:
            finding, true_values = self._follows(stated, constants, result, closed, self.domain)
            if finding.verdict != "refuted":
                break
        if finding.verdict == "refuted" and self.rounded and not constants:
            as_printed = self.domain.with_definitions(printed_values(self.rounded))
            from_printed, _ = self._follows(stated, [], result, closed, as_printed)
            if from_printed.verdict != "refuted":
                fix = "name its constants under rounded, so that the rounding is followed"
                finding = CheckResult("undecided", f"it follows only from rounded constants; {fix}")
        self.continue_from(stated, constants, true_values)
        return finding

    def _carried_constants(self, gives: str, new: RoundedConstants) -> RoundedConstants:
        """Return the decimals in `gives` that an earlier step rounded, except the `new` ones."""
        numbers = [node.word for node in parse(gives).walk() if node.kind == "number"]
        for text, _ in new:
            numbers.remove(text)
        earlier = {text: symbol for text, symbol in self.rounded if not text.isdigit()}
        return [(text, earlier[text]) for text in numbers if text in earlier]

    def _follows(
        self,
        stated: ParsedStatement,
        constants: RoundedConstants,
        result: ParsedStatement,
        closed: Expr | None,
        domain: Domain,
    ) -> tuple[CheckResult, dict[str, Expr]]:
        """Return whether `stated` follows from `result`, and the true values of its constants.

        Equations with the same left side are compared by their right sides. Otherwise `stated`
        must hold wherever `result` does.
        """
        derived: Derived | None = Derived(closed)
        if stated.is_equation and result.is_equation and self._is_same(stated.left, result.left):
            claim = ParsedStatement(stated.right, result.right)
        else:
            narrower = domain_where(
                result if closed is None else result._replace(right=closed), domain
            )
            if narrower is None:
                left = self._side_text(result.left)
                raise DerivationStopped(f"its sides cannot be matched; write the left as {left}")
            claim, domain, derived = stated, narrower, None
        if constants:
            return decide_rounded(claim, constants, domain, derived)
        return decide(claim, domain, derived), {}

    def _is_same(self, one: Expr, other: Expr) -> bool:
        """Return whether two left sides are the same symbol, or are proved to be equal."""
        if one.is_Symbol or other.is_Symbol:
            return bool(one.is_Symbol and other.is_Symbol and one.name == other.name)
        if any(symbol.name not in self.domain.ranges for symbol in one.free_symbols):
            return False  # it holds a constant that is still to be found
        return decide(ParsedStatement(one, other), self.domain, Derived(other)).verdict == "proved"
