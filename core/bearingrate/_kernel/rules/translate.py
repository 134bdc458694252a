"""A formula's tree turned into a sympy expression, with every mistake located.

The expression is left unevaluated, so it keeps the form that its author wrote. Numbers are exact
rationals. An angle keeps the unit that it was declared in until a function needs radians.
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
from .syntax import BINDERS, Node, binds, located, parse, ungrouped
from .table import Lookup
from .terms import (
    EQUALITIES,
    Reach,
    Requirement,
    TableUse,
    Term,
    constant,
    from_outside,
    in_angle_unit,
    junction,
    negated,
    piecewise,
    rational,
)

MOST_DIGITS = 30
LARGEST_EXPONENT = 100
LARGEST_SIZE = 20_000

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class Translation:
    """Translates one formula, and notes the comparisons and tables that it uses.

    `step` is the step that it defines, if any, and `steps` has the names of all the steps.
    """

    needs_values = True
    """Whether a constant part with no value is an error. In a claim it is a verdict."""

    def __init__(
        self,
        text: str,
        symbols: Mapping[str, Term],
        functions: Mapping[str, Function],
        steps: Container[str] = (),
        step: Term | None = None,
    ) -> None:
        self._steps, self._step = steps, step
        self._inside: tuple[str, ...] = ()
        self.text = text
        self.symbols = symbols
        self.functions = functions
        self.requirements: list[Requirement] = []
        self.table_uses: list[TableUse] = []
        self._guards: tuple[Any, ...] = ()
        self._size = 0.0
        self.nested = 0

    def as_number(self) -> Term:
        return self._number(parse(self.text))

    def as_condition(self) -> Any:
        return self._condition(parse(self.text), wanted=True)

    def _error(self, node: Node, message: str) -> InputError:
        return located(self.text, node, message)

    def _written(self, node: Node) -> str:
        return self.text[node.start : node.end]

    def _number(self, node: Node) -> Term:
        term = self._term(node)
        if term.choices:
            example = f'{self._written(node)} == "{term.choices[0]}"'
            raise self._error(node, f"this is a choice, not a number; test it with {example}")
        return term

    def _term(self, node: Node) -> Term:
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
            case "call" if binds(node) and node.word not in hidden_by(self.functions.values()):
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
        digits, _, exponent = node.word.replace("_", "").casefold().partition("e")
        if len(digits) > MOST_DIGITS or abs(int(exponent or 0)) > MOST_DIGITS:
            raise self._error(node, f"a number has at most {MOST_DIGITS} digits; round or scale it")
        written = f"{digits}e{exponent or 0}"
        return Term(rational(written), constant=float(written))

    def _symbol(self, node: Node) -> Term:
        if node.word in self.symbols:
            return self.symbols[node.word]
        if node.word in ("pi", "π"):
            return Term(sympy.pi, constant=math.pi, angle="pi")
        if node.word in self.functions or node.word in ELEMENTARY:
            raise self._error(node, f"{node.word} needs an argument; write {node.word}(...)")
        raise self._error(node, unknown_name_text("symbol", node.word, [*self.symbols, "pi"]))

    def _arithmetic(self, node: Node, terms: list[Term]) -> Term:
        first = terms[0]
        numeric: Callable[..., Any]
        if node.kind == "sum":
            terms, angle = self._in_one_angle_unit(node, terms)
            build, numeric = sympy.Add, lambda *values: sum(values)
        elif node.kind == "product":
            if {"deg", "rad"} <= {term.angle for term in terms}:
                raise self._error(node, "this mixes degrees and radians; use one of them")
            angle = _angle_of_product(node.parts, terms)
            build, numeric = sympy.Mul, lambda *values: math.prod(values)
        elif node.kind == "-":
            if first.expression.is_Rational:
                return first._replace(expression=-first.expression, constant=-float(first[0]))
            terms, angle, build, numeric = (
                [constant(-1), first],
                first.angle,
                sympy.Mul,
                np.multiply,
            )
        else:
            terms = [first, constant(-1)] if node.kind == "/" else terms
            angle = first.angle if node.kind == "/" else None
            power = abs(terms[1].constant or 1)
            if power > LARGEST_EXPONENT:
                raise self._error(
                    node, f"an exponent is at most {LARGEST_EXPONENT}; check this one"
                )
            terms[0] = first._replace(size=first.size * max(1, power))
            build, numeric = sympy.Pow, operator.pow
        term = self._applied(node, build, numeric, terms)._replace(angle=angle)
        if node.kind == "product" and _is_fraction(node):
            return term._replace(expression=term.expression.doit())
        return term

    def _applied(
        self, node: Node, build: Any, numeric: Callable[..., Any] | None, terms: Sequence[Term]
    ) -> Term:
        size = self._within_size(node, 1 + sum(term.size for term in terms))
        value = None
        if numeric and all(term.constant is not None for term in terms):
            with np.errstate(all="ignore"):
                value = float(numeric(*(np.float64(term.constant) for term in terms)))
            if not math.isfinite(value) and not self.needs_values:
                value = None
            elif not abs(value) < 10.0 ** (2 * MOST_DIGITS):
                raise self._error(
                    node, "this has no real value of a usable size; check its numbers"
                )
        return Term(build(*(term.expression for term in terms), evaluate=False), size, value)

    def _within_size(self, node: Node, size: float) -> float:
        if size > LARGEST_SIZE:
            message = f"with its steps and powers written out this is over {LARGEST_SIZE:,} terms"
            raise self._error(node, f"{message}; simplify the steps that it builds on")
        return size

    def _in_one_angle_unit(self, node: Node, terms: list[Term]) -> tuple[list[Term], str | None]:
        if any(t.angle == "deg" for t in terms) and any(
            t.angle == "pi" and t.constant is None for t in terms
        ):
            mend = "write 180 deg for pi in an angle, or put what is no angle in a step with a unit"
            raise self._error(node, f"this mixes degrees with a multiple of pi; {mend}")
        # A variable's unit outranks a constant's, so that bounds are reported in that unit.
        ranked = sorted(terms, key=lambda term: term.constant is not None)
        unit = next((term.angle for term in ranked if term.angle), None)
        return [in_angle_unit(term, unit) for term in terms], unit

    def _branches(self, node: Node) -> Term:
        outer, size_before = self._guards, self._size
        condition = self._condition(node.parts[1], wanted=None)
        terms = []
        for part, guard in ((node.parts[0], condition), (node.parts[2], negated(condition))):
            self._guards = (*outer, guard)
            terms.append(self._number(part))
        self._guards = outer
        (first, second), angle = self._in_one_angle_unit(node, terms)
        size = self._within_size(node, first.size + second.size + self._size - size_before)
        pairs = (first.expression, condition), (second.expression, sympy.true)
        return Term(piecewise(pairs), size, angle=angle)

    def _call(self, node: Node) -> Term:
        function = self.functions.get(node.word) or ELEMENTARY.get(node.word)
        # Where gamma is a symbol, gamma(1 - x) is most likely a product that lacks its sign.
        if function is None or (function is ELEMENTARY["gamma"] and self._is_symbol(node.word)):
            known = [*self.functions, *ELEMENTARY, *BINDERS]
            message = unknown_name_text("function", node.word, known)
            if node.word == "log":
                message = "log is ambiguous; write ln or log10"
            elif self._is_symbol(node.word):
                message = f"{node.word} is a symbol, not a function; write * to multiply"
            elif node.word in BINDERS:
                message = f"write {BINDERS[node.word]}"
            raise self._error(node._replace(end=node.start + len(node.word)), message)
        if isinstance(function, Elementary):
            return self._elementary(node, function)
        if len(node.parts) != len(function.arguments):
            raise self._error(node, f"write {node.word}({', '.join(function.arguments)})")
        if isinstance(function, Lookup) and function.table.entries:
            return self._entry(node, function.table.entries)
        terms = [
            self._curve(part) if name in function.curves else self._number(part)
            for name, part in zip(function.arguments, node.parts, strict=True)
        ]
        if isinstance(function, Series):
            return self._series(node, function, terms)
        if isinstance(function, Lookup):
            arguments = tuple(map(Reach, map(self._written, node.parts), terms, terms))
            self.table_uses.append(TableUse(function, arguments, self._guards, bool(self._inside)))
        return self._applied(node, function.symbolic, None, terms)

    def _series(self, node: Node, series: Series, terms: Sequence[Term]) -> Term:
        self.nested = max(self.nested, len(self._inside) + series.nested)
        if self.nested > MOST_NESTED:
            raise self._error(node, f"this puts more than {MOST_NESTED} sums within each other")
        term = series.call(terms)
        return term._replace(size=self._within_size(node, term.size))

    def _curve(self, node: Node) -> Term:
        series = self.functions.get(node.word) if node.kind == "name" else None
        if not isinstance(series, Series) or len(series.arguments) != 1:
            raise self._error(node, "this must be the name of a step that has one argument")
        return self._series(node, series, [constant(0)])

    def _is_symbol(self, name: str) -> bool:
        return name in self.symbols or name in self._steps

    def _is_own(self, name: str) -> bool:
        """Whether this is the step's name, or was until a variant inherited the step."""
        own = self._step.expression.name if self._step else ""
        return own == name or re.fullmatch(f"inherited_{name}_*", own) is not None

    def _require_bindable(self, node: Node) -> None:
        name = node.parts[1]
        if node.word in self.functions and len(self.functions[node.word].arguments) == 4:
            raise self._error(node, f"{node.word} is part of the language; rename your step")
        if name.kind != "name":
            raise self._error(name, f"this must be a name; write {BINDERS[node.word]}")
        if self._inside and (*self._inside, node.word) != ("root", "sum"):
            message = f"a {node.word} cannot stand inside a {self._inside[-1]}"
            raise self._error(node, f"{message}; only a sum can, inside a root")
        is_other_step = name.word in self._steps and not self._is_own(name.word)
        if name.word in (*self.symbols, "pi", "π") or is_other_step:
            raise self._error(name, f"{name.word} is a symbol already; choose another name here")

    def _binding(self, node: Node) -> Term:
        """A root or a sum."""
        self._require_bindable(node)
        self.nested = max(self.nested, len(self._inside) + 1)
        inside, name, *ends = node.parts
        is_root = node.word == "root"
        bounds, angle = self._in_one_angle_unit(node, [self._number(end) for end in ends])
        is_whole_step = node == ungrouped(parse(self.text))
        if is_root and self._step and (is_whole_step or self._is_own(name.word)):
            angle = self._step.angle or angle
            bounds = [in_angle_unit(bound, angle) for bound in bounds]
        self._check_bounds(node, bounds)
        unknown = Term(Bound(name.word, real=True), angle=angle if is_root else None)

        outer = self.symbols, self._guards, self._inside, self.table_uses
        self.symbols = {**self.symbols, name.word: unknown}
        self._guards, self._inside, self.table_uses = (), (*self._inside, node.word), []
        body = self._sides(inside, unknown) if is_root else [self._number(inside)]
        uses = self.table_uses
        self.symbols, self._guards, self._inside, self.table_uses = outer

        bound, limits = unknown.expression, [term.expression for term in bounds]
        operation = cast(Operation, node.word)
        value = binding(operation, bound, [term.expression for term in body], limits)
        if is_root:
            # The step holds the root already, so a table's range check need not solve for it again.
            limits = [self._step.expression if self._step and is_whole_step else value]
        self.table_uses += (from_outside(use, bound, limits, self._guards) for use in uses)
        size = self._within_size(node, 1 + sum(term.size for term in (*body, *bounds)))
        return Term(value, size, angle=angle if is_root else body[0].angle)

    def _check_bounds(self, node: Node, bounds: Sequence[Term]) -> None:
        """Constant bounds are checked now, and the others in each row."""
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
        equation = ungrouped(equation)
        if equation.kind != "compare" or [sign.word for sign in equation.parts[1::2]] != ["=="]:
            raise self._error(equation, f"this is not one equation; write {BINDERS['root']}")
        sides, _ = self._in_one_angle_unit(equation, [*map(self._number, equation.parts[::2])])
        if not any(side.expression.has(unknown.expression) for side in sides):
            message = f"{unknown.expression} is not in this equation; name what it is solved for"
            raise self._error(equation, message)
        return sides

    def _elementary(self, node: Node, function: Elementary) -> Term:
        if len(node.parts) != (function.arguments or max(2, len(node.parts))):
            wanted = "one argument" if function.arguments else "two arguments or more"
            raise self._error(node, f"{node.word} takes {wanted}")
        read = self._term if function.symbolic is Known else self._number
        terms = [read(part) for part in node.parts]
        angle = "rad" if function.angle == "gives" else None
        if function.angle == "keeps":
            terms, angle = self._in_one_angle_unit(node, terms)
        elif function.angle == "takes":
            if not terms[0].angle:
                mend = 'write 30 deg or pi/6, or give the symbol unit = "deg" or "rad"'
                raise self._error(node.parts[0], f"this angle has no unit; {mend}")
            terms = [in_angle_unit(terms[0], "rad")]
        return self._applied(node, function.symbolic, function.numeric, terms)._replace(angle=angle)

    def _entry(self, node: Node, entries: Mapping[str, float]) -> Term:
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

    def _condition(self, node: Node, wanted: bool | None) -> Any:
        """`wanted` is the truth that the whole rule needs of this part; None inside a branch."""
        if node.kind == "group":
            return self._condition(node.parts[0], wanted)
        if node.kind == "not":
            return negated(self._condition(node.parts[0], None if wanted is None else not wanted))
        if node.kind in ("and", "or"):
            kind = sympy.And if node.kind == "and" else sympy.Or
            return junction(kind, [self._condition(part, wanted) for part in node.parts])
        if node.kind == "compare":
            links = zip(node.parts[:-1:2], node.parts[1::2], node.parts[2::2], strict=True)
            found = [self._comparison(left, sign.word, right) for left, sign, right in links]
        elif (term := self._term(node)).choices == YES_NO or isinstance(term.expression, Known):
            found = [Requirement(self._written(node), term, "==", "true", constant(1))]
        else:
            raise self._error(node, "this is not a condition; compare it with something: x <= 2")
        self._size += sum(r.subject.size + r.bound.size for r in found)
        if wanted is not None:
            self.requirements += (
                r if wanted else r._replace(relation=_OPPOSITE[r.relation]) for r in found
            )
        return junction(sympy.And, [requirement.condition for requirement in found])

    def _comparison(self, left: Node, relation: str, right: Node) -> Requirement:
        if left.kind == "text":
            left, right = right, left
        if right.kind == "text":
            subject, word = self._term(left), right.word[1:-1]
            if not subject.choices or relation not in EQUALITIES:
                raise self._error(right, "text can only be compared with a choice, using == or !=")
            if word not in subject.choices:
                raise self._error(right, unknown_name_text("choice", word, subject.choices))
            code = constant(subject.choices.index(word))
            return Requirement(self._written(left), subject, relation, word, code)
        (subject, bound), _ = self._in_one_angle_unit(left, [*map(self._number, (left, right))])
        if subject.constant is not None and bound.constant is None:
            left, right, subject, bound = right, left, bound, subject
            relation = _MIRRORED[relation]
        return Requirement(self._written(left), subject, relation, self._written(right), bound)


def _is_fraction(product: Node) -> bool:
    """Whether a product is like 2/3, which is one number to its reader."""
    first, *rest = product.parts
    first = first.parts[0] if first.kind == "-" else first
    numbers = [first, *(part.parts[0] for part in rest if part.kind == "/")]
    return len(product.parts) == len(numbers) == 2 and all(n.word.isdigit() for n in numbers)


def _angle_of_product(nodes: Sequence[Node], terms: Sequence[Term]) -> str | None:
    """The unit of a product that is an angle. `alpha * pi / 180` is taken at its word."""
    angles = [(node.kind == "/", t.angle) for node, t in zip(nodes, terms, strict=True) if t.angle]
    if any(divides for divides, _ in angles):
        return None
    return next((unit for unit in ("pi", "rad", "deg") if (False, unit) in angles), None)
