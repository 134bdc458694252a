"""Turns the syntax tree of a formula into a sympy expression, and locates every mistake in it.

`syntax` makes the tree. `program` calls this module for each step, limit and remark, and `scope`
calls it for the statements of derivations and claims.

The expression is left unevaluated, so it keeps the form that its author wrote. Numbers are exact
rationals. An angle keeps the unit that it was declared in until a function needs radians.

A *guard* is the condition under which one branch of `A if CONDITION else B` is taken. A *binding*
is a call of `root`, `sum` or `greatest`: see `binding`.
"""

import math
import operator
import re
from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any, cast

import numpy as np
import sympy

from bearingrate._kernel.model.fields import YES_NO
from bearingrate._kernel.quantities.errors import InputError, unknown_name_text

from .binding import MOST_TERMS, Bound, Operation, binding
from .functions import ELEMENTARY, Elementary, Function, Known, hidden_by
from .series import MOST_NESTED, Series
from .sympy_types import Condition
from .syntax import BINDER_ARGUMENTS, BINDERS, Node, error_at, is_binder_call, parse, ungrouped
from .table import Lookup
from .terms import (
    EQUALITIES,
    Requirement,
    TableArgument,
    TableUse,
    Term,
    constant,
    in_angle_unit,
    join_conditions,
    negated,
    piecewise,
    rational,
    without_bound_name,
)

MOST_DIGITS = 30  # in a written number
LARGEST_EXPONENT = 100
LARGEST_SIZE = 20_000  # see `Term.size`

# The relation that holds when this one does not.
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
# The relation that means the same when the two sides are swapped.
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class Translation:
    """Translates one formula, and notes the comparisons and tables that it uses.

    Call `as_number` or `as_condition` once, and then read `requirements`, `table_uses` and
    `nesting`. `symbols` and `functions` have all that the formula may name. `step` is the symbol of
    the step that the formula defines, if any, and `steps` has the names of all the steps.
    """

    refuses_undefined_constants = True
    """Whether a constant with no value, such as 1/0, is an error. If not, a proof judges it."""

    def __init__(
        self,
        text: str,
        symbols: Mapping[str, Term],
        functions: Mapping[str, Function],
        steps: Container[str] = (),
        step: Term | None = None,
    ) -> None:
        self._steps, self._step = steps, step
        # The bindings around the node that is being translated, such as ("root", "sum").
        self._enclosing: tuple[str, ...] = ()
        self.text = text
        self.symbols = symbols
        self.functions = functions
        # The comparisons that a condition is made of. A flag reports the one that fails.
        self.requirements: list[Requirement] = []
        self.table_uses: list[TableUse] = []
        # The guards of the branches around the node that is being translated.
        self._guards: tuple[Condition, ...] = ()
        # The total size of the comparisons so far.
        self._size_of_conditions = 0.0
        # The greatest number of bindings that stand within each other.
        self.nesting = 0

    def as_number(self) -> Term:
        """Return the formula as a term. Raise `InputError` if its value is not a number."""
        return self._number(parse(self.text))

    def as_condition(self) -> Condition:
        """Return the formula as a sympy condition. Raise `InputError` if it is not one."""
        return self._condition(parse(self.text), wanted=True)

    def _error(self, node: Node, message: str) -> InputError:
        """Return an error that points at `node` in the formula."""
        return error_at(self.text, node, message)

    def _text_of(self, node: Node) -> str:
        """Return the part of the formula's text that `node` was parsed from."""
        return self.text[node.start : node.end]

    def _number(self, node: Node) -> Term:
        """Translate a node that must be a number, and not a choice."""
        term = self._term(node)
        if term.choices:
            example = f'{self._text_of(node)} == "{term.choices[0]}"'
            raise self._error(node, f"this is a choice, not a number; test it with {example}")
        return term

    def _term(self, node: Node) -> Term:
        """Translate a node that is a number or a choice."""
        match node.kind:
            case "number":
                return self._literal(node)
            case "name":
                return self._symbol(node)
            case "group":
                return self._term(node.parts[0])
            case "deg":
                return in_angle_unit(self._number(node.parts[0]), "deg")
            case "if":
                return self._branches(node)
            case "call" if is_binder_call(node) and node.word not in hidden_by(
                self.functions.values()
            ):
                return self._binding(node)
            case "call":
                return self._call(node)
            case "sum" | "product" | "power" | "-" | "/":
                return self._arithmetic(node, [self._number(part) for part in node.parts])
            case "text":
                raise self._error(node, "text can only be compared with a choice, using == or !=")
        raise self._error(
            node,
            "this is a condition, not a number; leave out any NAME =, or write A if "
            "CONDITION else B",
        )

    def _literal(self, node: Node) -> Term:
        """Translate a number that is written in digits."""
        digits, _, exponent = node.word.replace("_", "").casefold().partition("e")
        if len(digits) > MOST_DIGITS or abs(int(exponent or 0)) > MOST_DIGITS:
            raise self._error(node, f"a number has at most {MOST_DIGITS} digits; round or scale it")
        written = f"{digits}e{exponent or 0}"
        return Term(rational(written), constant=float(written))

    def _symbol(self, node: Node) -> Term:
        """Translate a name, which must be a symbol of the formula or pi."""
        if node.word in self.symbols:
            return self.symbols[node.word]
        if node.word in ("pi", "π"):
            return Term(sympy.pi, constant=math.pi, angle="pi")
        if node.word in self.functions or node.word in ELEMENTARY:
            raise self._error(node, f"{node.word} needs an argument; write {node.word}(...)")
        raise self._error(node, unknown_name_text("symbol", node.word, [*self.symbols, "pi"]))

    def _arithmetic(self, node: Node, terms: list[Term]) -> Term:
        """Translate a sum, product, negation, divisor or power, whose operands are `terms`."""
        if node.kind == "sum":
            return self._sum(node, terms)
        if node.kind == "product":
            return self._product(node, terms)
        if node.kind == "-":
            return self._negation(node, terms[0])
        if node.kind == "/":
            (divisor,) = terms
            return self._power(node, divisor, constant(-1))._replace(angle=divisor.angle)
        base, exponent = terms
        return self._power(node, base, exponent)

    def _sum(self, node: Node, terms: list[Term]) -> Term:
        """Add some terms, after converting the angles among them to one unit."""
        terms, angle = self._in_one_angle_unit(node, terms)
        total = self._apply(node, sympy.Add, lambda *values: sum(values), terms)
        return total._replace(angle=angle)

    def _product(self, node: Node, factors: list[Term]) -> Term:
        """Multiply some factors. A fraction such as 2/3 becomes one number."""
        if {"deg", "rad"} <= {factor.angle for factor in factors}:
            raise self._error(node, "this mixes degrees and radians; use one of them")
        product = self._apply(node, sympy.Mul, lambda *values: math.prod(values), factors)
        product = product._replace(angle=_angle_of_product(node.parts, factors))
        if _is_fraction(node):
            return product._replace(expression=product.expression.doit())
        return product

    def _negation(self, node: Node, term: Term) -> Term:
        """Return minus `term`. A plain number just changes its sign."""
        if term.expression.is_Rational:
            return term._replace(expression=-term.expression, constant=-float(term.expression))
        negation = self._apply(node, sympy.Mul, np.multiply, [constant(-1), term])
        return negation._replace(angle=term.angle)

    def _power(self, node: Node, base: Term, exponent: Term) -> Term:
        """Return `base` to a power. Its size counts the base once for each time it is a factor."""
        power = abs(exponent.constant or 1)
        if power > LARGEST_EXPONENT:
            raise self._error(node, f"an exponent is at most {LARGEST_EXPONENT}; check this one")
        base = base._replace(size=base.size * max(1, power))
        return self._apply(node, sympy.Pow, operator.pow, [base, exponent])

    def _apply(
        self, node: Node, build: Any, numeric: Callable[..., Any] | None, terms: Sequence[Term]
    ) -> Term:
        """Return the term for an operation or a function that is applied to `terms`.

        `build` makes the sympy expression. If all the terms are constant, `numeric` works out the
        value now, so that a mistake such as `sqrt(-1)` is reported with its column.
        """
        size = self._checked_size(node, 1 + sum(term.size for term in terms))
        value = None
        if numeric and all(term.constant is not None for term in terms):
            with np.errstate(all="ignore"):
                value = float(numeric(*(np.float64(term.constant) for term in terms)))
            if not math.isfinite(value) and not self.refuses_undefined_constants:
                value = None
            elif not abs(value) < 10.0 ** (2 * MOST_DIGITS):  # true for NaN too
                raise self._error(
                    node, "this has no real value of a usable size; check its numbers"
                )
        return Term(build(*(term.expression for term in terms), evaluate=False), size, value)

    def _checked_size(self, node: Node, size: float) -> float:
        """Return `size`. Raise `InputError` if it is over the largest size that is allowed."""
        if size > LARGEST_SIZE:
            message = f"with its steps and powers written out this is over {LARGEST_SIZE:,} terms"
            raise self._error(node, f"{message}; simplify the steps that it builds on")
        return size

    def _in_one_angle_unit(self, node: Node, terms: list[Term]) -> tuple[list[Term], str | None]:
        """Return the terms with all their angles in one unit, and that unit (None if no angle).

        If any term is an angle, the plain numbers among them are taken to be in that unit.
        """
        has_degrees = any(term.angle == "deg" for term in terms)
        if has_degrees and any(term.angle == "pi" and term.constant is None for term in terms):
            fix = "write 180 deg for pi in an angle, or put what is no angle in a step with a unit"
            raise self._error(node, f"this mixes degrees with a multiple of pi; {fix}")
        # Prefer a variable's unit to a constant's, so that bounds are reported in that unit.
        variables_first = sorted(terms, key=lambda term: term.constant is not None)
        unit = next((term.angle for term in variables_first if term.angle), None)
        return [in_angle_unit(term, unit) for term in terms], unit

    def _branches(self, node: Node) -> Term:
        """Translate `A if CONDITION else B`."""
        if_true, test, if_false = node.parts
        outer_guards, size_before = self._guards, self._size_of_conditions
        condition = self._condition(test, wanted=None)
        terms = []
        for branch, guard in ((if_true, condition), (if_false, negated(condition))):
            self._guards = (*outer_guards, guard)
            terms.append(self._number(branch))
        self._guards = outer_guards
        (first, second), angle = self._in_one_angle_unit(node, terms)
        size = self._checked_size(
            node, first.size + second.size + self._size_of_conditions - size_before
        )
        pairs = (first.expression, condition), (second.expression, sympy.true)
        return Term(piecewise(pairs), size, angle=angle)

    def _call(self, node: Node) -> Term:
        """Translate a call of a built-in or plugin function, a table, or a step with arguments."""
        function = self.functions.get(node.word) or ELEMENTARY.get(node.word)
        # Where gamma is a symbol, gamma(1 - x) is most likely a product that lacks its sign.
        if function is None or (function is ELEMENTARY["gamma"] and self._is_symbol(node.word)):
            raise self._unknown_function_error(node)
        if isinstance(function, Elementary):
            return self._built_in_call(node, function)
        if len(node.parts) != len(function.arguments):
            raise self._error(node, f"write {node.word}({', '.join(function.arguments)})")
        if isinstance(function, Lookup) and function.table.entries:
            return self._keyed_table_call(node, function.table.entries)
        terms = [
            self._curve(part) if name in function.curves else self._number(part)
            for name, part in zip(function.arguments, node.parts, strict=True)
        ]
        if isinstance(function, Series):
            return self._series_call(node, function, terms)
        if isinstance(function, Lookup):
            arguments = tuple(
                TableArgument(self._text_of(part), least=term, greatest=term)
                for part, term in zip(node.parts, terms, strict=True)
            )
            use = TableUse(function, arguments, self._guards, in_binding=bool(self._enclosing))
            self.table_uses.append(use)
        return self._apply(node, function.symbolic, numeric=None, terms=terms)

    def _unknown_function_error(self, call: Node) -> InputError:
        """Return the error for a call of a name that is not a function. It points at the name."""
        name = call.word
        if name == "log":
            message = "log is ambiguous; write ln or log10"
        elif self._is_symbol(name):
            message = f"{name} is a symbol, not a function; write * to multiply"
        elif name in BINDERS:
            message = f"write {BINDERS[name]}"
        else:
            message = unknown_name_text("function", name, [*self.functions, *ELEMENTARY, *BINDERS])
        return self._error(call._replace(end=call.start + len(name)), message)

    def _series_call(self, node: Node, series: Series, terms: Sequence[Term]) -> Term:
        """Translate a call of a step with arguments, whose values are `terms`."""
        self.nesting = max(self.nesting, len(self._enclosing) + series.nesting)
        if self.nesting > MOST_NESTED:
            raise self._error(node, f"this puts more than {MOST_NESTED} sums within each other")
        term = series.call(terms)
        return term._replace(size=self._checked_size(node, term.size))

    def _curve(self, node: Node) -> Term:
        """Translate an argument that names a step with one argument: see `Function.curves`.

        It becomes a call of that step at 0, so that the expression shows what the step depends on.
        """
        series = self.functions.get(node.word) if node.kind == "name" else None
        if not isinstance(series, Series) or len(series.arguments) != 1:
            raise self._error(node, "this must be the name of a step that has one argument")
        return self._series_call(node, series, [constant(0)])

    def _is_symbol(self, name: str) -> bool:
        return name in self.symbols or name in self._steps

    def _is_this_step(self, name: str) -> bool:
        """Return whether this step is called `name`, or was renamed from it to `inherited_NAME`."""
        step_name = self._step.expression.name if self._step else ""
        return step_name == name or re.fullmatch(f"inherited_{name}_*", step_name) is not None

    def _require_bindable(self, node: Node) -> None:
        """Raise `InputError` if a binding cannot stand here, or cannot use its bound name."""
        name = node.parts[1]
        if (
            node.word in self.functions
            and len(self.functions[node.word].arguments) == BINDER_ARGUMENTS
        ):
            raise self._error(node, f"{node.word} is part of the language; rename your step")
        if name.kind != "name":
            raise self._error(name, f"this must be a name; write {BINDERS[node.word]}")
        if self._enclosing and (*self._enclosing, node.word) != ("root", "sum"):
            message = f"a {node.word} cannot stand inside a {self._enclosing[-1]}"
            raise self._error(node, f"{message}; only a sum can, inside a root")
        is_other_step = name.word in self._steps and not self._is_this_step(name.word)
        if name.word in (*self.symbols, "pi", "π") or is_other_step:
            raise self._error(name, f"{name.word} is a symbol already; choose another name here")

    def _binding(self, node: Node) -> Term:
        """Translate a call of `root`, `sum` or `greatest`."""
        self._require_bindable(node)
        self.nesting = max(self.nesting, len(self._enclosing) + 1)
        _, name, *ends = node.parts
        is_root = node.word == "root"
        bounds, angle = self._in_one_angle_unit(node, [self._number(end) for end in ends])
        is_whole_step = node == ungrouped(parse(self.text))
        if is_root and self._step and (is_whole_step or self._is_this_step(name.word)):
            # The unknown is the step itself, so it has the step's unit of angle.
            angle = self._step.angle or angle
            bounds = [in_angle_unit(bound, angle) for bound in bounds]
        self._check_bounds(node, bounds)
        variable = Term(Bound(name.word, real=True), angle=angle if is_root else None)
        body, table_uses = self._body(node, variable)

        symbol = variable.expression
        low_and_high = [bound.expression for bound in bounds]
        operation = cast(Operation, node.word)
        value = binding(operation, symbol, [term.expression for term in body], low_and_high)
        # A table in the body must be in its range over all the terms of a sum, or at a root.
        if not is_root:
            read_at = low_and_high
        elif self._step and is_whole_step:
            # The step holds the root already, so a table's range check need not solve for it again.
            read_at = [self._step.expression]
        else:
            read_at = [value]
        self.table_uses += (
            without_bound_name(use, symbol, read_at, self._guards) for use in table_uses
        )
        size = self._checked_size(node, 1 + sum(term.size for term in (*body, *bounds)))
        return Term(value, size, angle=angle if is_root else body[0].angle)

    def _body(self, node: Node, variable: Term) -> tuple[list[Term], list[TableUse]]:
        """Translate the first argument of a binding, in which the bound `variable` is a symbol.

        Return the two sides of a root's equation or the one term of a sum, and the tables read.
        """
        inside, name = node.parts[:2]
        outer_state = self.symbols, self._guards, self._enclosing, self.table_uses
        self.symbols = {**self.symbols, name.word: variable}
        self._guards = ()
        self._enclosing = (*self._enclosing, node.word)
        self.table_uses = []
        body = self._sides(inside, variable) if node.word == "root" else [self._number(inside)]
        table_uses = self.table_uses
        self.symbols, self._guards, self._enclosing, self.table_uses = outer_state
        return body, table_uses

    def _check_bounds(self, node: Node, bounds: Sequence[Term]) -> None:
        """Raise `InputError` if the constant bounds of a binding are wrong.

        The engine checks the other bounds, in each row.
        """
        low, high = (bound.constant for bound in bounds)
        if node.word != "root" and any(end and abs(end - round(end)) > 1e-9 for end in (low, high)):
            raise self._error(node, "the bounds of a sum are whole numbers; check them")
        if low is None or high is None:
            return
        if low > high:
            raise self._error(node, "the bounds are the wrong way round; put the lower first")
        if node.word != "root" and high - low >= MOST_TERMS:
            raise self._error(node, f"a sum has at most {MOST_TERMS:,} terms; shorten this one")

    def _sides(self, equation: Node, unknown: Term) -> list[Term]:
        """Translate the equation of a root, and return its left and right side."""
        equation = ungrouped(equation)
        if equation.kind != "compare" or [sign.word for sign in equation.parts[1::2]] != ["=="]:
            raise self._error(equation, f"this is not one equation; write {BINDERS['root']}")
        sides, _ = self._in_one_angle_unit(equation, [*map(self._number, equation.parts[::2])])
        if not any(side.expression.has(unknown.expression) for side in sides):
            message = f"{unknown.expression} is not in this equation; name what it is solved for"
            raise self._error(equation, message)
        return sides

    def _built_in_call(self, node: Node, function: Elementary) -> Term:
        """Translate a call of a built-in function, such as `cos` or `max`."""
        count = len(node.parts)
        has_right_count = count == function.arguments if function.arguments else count >= 2
        if not has_right_count:
            wanted = "one argument" if function.arguments else "two arguments or more"
            raise self._error(node, f"{node.word} takes {wanted}")
        translate = self._term if function.symbolic is Known else self._number
        terms = [translate(part) for part in node.parts]
        angle = "rad" if function.angle == "gives" else None
        if function.angle == "keeps":
            terms, angle = self._in_one_angle_unit(node, terms)
        elif function.angle == "takes":
            if not terms[0].angle:
                fix = 'write 30 deg or pi/6, or give the symbol unit = "deg" or "rad"'
                raise self._error(node.parts[0], f"this angle has no unit; {fix}")
            terms = [in_angle_unit(terms[0], "rad")]
        return self._apply(node, function.symbolic, function.numeric, terms)._replace(angle=angle)

    def _keyed_table_call(self, node: Node, entries: Mapping[str, float]) -> Term:
        """Translate a call of a table that is keyed by a choice, into a branch for each entry."""
        key = self._term(node.parts[0])
        if not key.choices:
            raise self._error(
                node, f"{node.word} is keyed; call it with a choice, such as the type"
            )
        for entry in entries:
            if entry not in key.choices:
                raise self._error(
                    node, f"in this table: {unknown_name_text('key', entry, key.choices)}"
                )
        pairs = [
            (rational(value), sympy.Eq(key.expression, key.choices.index(entry), evaluate=False))
            for entry, value in entries.items()
        ]
        return Term(piecewise(pairs), len(pairs))

    def _condition(self, node: Node, wanted: bool | None) -> Condition:
        """Translate a node that must be a condition, and note its comparisons in `requirements`.

        `wanted` is the truth value that the whole condition needs of this part: each `not` reverses
        it. It is None in the test of a branch, whose comparisons are not noted.
        """
        if node.kind == "group":
            return self._condition(node.parts[0], wanted)
        if node.kind == "not":
            return negated(self._condition(node.parts[0], None if wanted is None else not wanted))
        if node.kind in ("and", "or"):
            kind = sympy.And if node.kind == "and" else sympy.Or
            return join_conditions(kind, [self._condition(part, wanted) for part in node.parts])
        if node.kind == "compare":
            # `a < b < c` is the two comparisons `a < b` and `b < c`.
            chain = zip(node.parts[:-1:2], node.parts[1::2], node.parts[2::2], strict=True)
            comparisons = [self._comparison(left, sign.word, right) for left, sign, right in chain]
        elif (term := self._term(node)).choices == YES_NO or isinstance(term.expression, Known):
            # A yes-or-no choice, or `known(x)`, is a condition by itself. Its value is 1 if true.
            comparisons = [Requirement(self._text_of(node), term, "==", "true", constant(1))]
        else:
            raise self._error(node, "this is not a condition; compare it with something: x <= 2")
        self._size_of_conditions += sum(part.subject.size + part.bound.size for part in comparisons)
        if wanted:
            self.requirements += comparisons
        elif wanted is not None:
            for comparison in comparisons:
                opposite = _OPPOSITE[comparison.relation]
                self.requirements.append(comparison._replace(relation=opposite))
        return join_conditions(sympy.And, [comparison.condition for comparison in comparisons])

    def _comparison(self, left: Node, relation: str, right: Node) -> Requirement:
        """Translate one comparison. If only one side is constant, that side becomes the bound."""
        if left.kind == "text":
            left, right = right, left
        if right.kind == "text":
            subject, word = self._term(left), right.word[1:-1]
            if not subject.choices or relation not in EQUALITIES:
                raise self._error(right, "text can only be compared with a choice, using == or !=")
            if word not in subject.choices:
                raise self._error(right, unknown_name_text("choice", word, subject.choices))
            code = constant(subject.choices.index(word))
            return Requirement(self._text_of(left), subject, relation, word, code)
        (subject, bound), _ = self._in_one_angle_unit(left, [*map(self._number, (left, right))])
        if subject.constant is not None and bound.constant is None:
            left, right, subject, bound = right, left, bound, subject
            relation = _MIRRORED[relation]
        return Requirement(self._text_of(left), subject, relation, self._text_of(right), bound)


def _is_fraction(product: Node) -> bool:
    """Return whether a product is one whole number over another, such as 2/3 or -2/3."""
    first, *rest = product.parts
    first = first.parts[0] if first.kind == "-" else first
    numbers = [first, *(part.parts[0] for part in rest if part.kind == "/")]
    return len(product.parts) == len(numbers) == 2 and all(n.word.isdigit() for n in numbers)


def _angle_of_product(nodes: Sequence[Node], factors: Sequence[Term]) -> str | None:
    """Return the unit of a product that is an angle, or None if it is not an angle.

    A factor pi is preferred to the other units, so `alpha * pi / 180` counts as converted to
    radians. A product that divides by an angle is not an angle.
    """
    angle_units = set()
    for node, factor in zip(nodes, factors, strict=True):
        if factor.angle and node.kind == "/":
            return None
        angle_units.add(factor.angle)
    return next((unit for unit in ("pi", "rad", "deg") if unit in angle_units), None)
