"""A formula's sympy expressions as MathML, in the form that their author wrote them.

Sympy's own printer evaluates as it goes, writes 0.0525 as 21/400, and shows a choice as its index.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import sympy
from sympy.printing.pretty.pretty_symbology import greek_unicode

from bearingrate._kernel.model.fields import YES_NO
from bearingrate._kernel.quantities.numbers import format_exactly, format_number
from bearingrate._kernel.rules.binding import Binder, Bound, binder_of
from bearingrate._kernel.rules.functions import Call, Known
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.series import series_of

from .worked_steps import WorkedStep

_RELATIONS = {"<": "&lt;", "<=": "≤", ">": "&gt;", ">=": "≥", "==": "=", "!=": "≠"}
_GREEK = greek_unicode | {"lambda": "λ"}
_NAMES = {
    "log": "ln",
    "ceiling": "ceil",
    "Known": "known",
    "Abs": "abs",
    "Min": "min",
    "Max": "max",
    "gamma": "Γ",
}
_ANGLE_SCALES = (sympy.pi / 180, 180 / sympy.pi)


def _tag(name: str, *parts: str) -> str:
    return f"<{name}>{''.join(parts)}</{name}>"


def _bracketed(inside: str) -> str:
    return _tag("mrow", "<mo>(</mo>", inside, "<mo>)</mo>")


def _word(text: str) -> str:
    return _tag("mtext", f"&#160;{escape(text)}&#160;")


def _symbol(name: str) -> str:
    head, _, tail = name.partition("_")
    if tail and head and (len(head) == 1 or head in _GREEK):
        return _tag("msub", _symbol(head), _tag("mi", escape(tail)))
    return _tag("mi", escape(_GREEK.get(name, name)))


def _number(value: Any) -> str:
    if value < 0:
        return _tag("mrow", "<mo>−</mo>", _number(-value))
    short = (value.q > 4 and 10**12 % value.q == 0) or value.q == 1 or value.q == 2
    return _tag("mn", format_exactly(value.p / value.q) if short else f"{value.p}/{value.q}")


def _figure(value: float) -> str:
    digits, _, power = format_number(value, 5).replace(",", "&#8239;").partition("e")
    number = _tag("mn", digits.replace("-", "−"))
    return number + (f"<mo>·</mo><msup><mn>10</mn><mn>{power}</mn></msup>" if power else "")


class _Writer:
    """It writes each symbol that has one of the `values` as that value."""

    def __init__(self, program: Program, values: Mapping[str, float] | None = None) -> None:
        self.program, self.values, self.worked = program, values or {}, values is not None

    def value(self, name: str) -> str:
        number, variable = self.values[name], self.program.variable(name)
        if variable.choices:
            return _word(variable.show(number))
        shown = _figure(number) + ("<mo>°</mo>" if variable.unit == "deg" else "")
        return _bracketed(shown) if number < 0 or "<msup>" in shown else _tag("mrow", shown)

    def term(self, part: Any) -> str:
        if part.is_Symbol and math.isfinite(self.values.get(part.name, math.nan)):
            return _symbol(part.name) if isinstance(part, Bound) else self.value(part.name)
        if part.is_Symbol:
            return _symbol(part.name)
        if part.is_Rational:
            return _number(part)
        if part is sympy.pi:
            return _symbol("pi")
        if part.is_Add:
            return self.sum(part.args)
        if part.is_Mul or (part.is_Pow and part.exp == -1):
            return self.product(sympy.Mul.make_args(part))
        if part.is_Pow:
            return self.power(*part.args)
        if part.is_Piecewise:
            return self.branches(part)
        if binder := binder_of(part):
            return self.binding(binder, *binder.bounds(part.args))
        name = type(part).__name__
        name = part.function.name if isinstance(part, Call) else _NAMES.get(name, name)
        given = part.function.shown(part.args) if isinstance(part, Call) else part.args
        head = _symbol(name) if series_of(part) else _tag("mi", escape(name))
        return _tag("mrow", head, _bracketed("<mo>,</mo>".join(map(self.term, given))))

    def binding(self, binder: Binder, *bounds: Any) -> str:
        name, (low, high) = _symbol(binder.bound.name), map(self.term, bounds)
        if binder.name != "root":
            over = "<mo>∑</mo>" if binder.name == "sum" else "<mi>max</mi>"
            sign = _tag("munderover", over, _tag("mrow", name, "<mo>=</mo>", low), high)
            return _tag("mrow", sign, self.factor(binder.body[0]))
        sides = "<mo>=</mo>".join(map(self.term, binder.body))
        span = (_word("from"), low, _word("to"), high)
        return _tag("mrow", _word("the"), name, *span, _word("for which"), sides)

    def factor(self, part: Any) -> str:
        loose = part.is_Add or (part.is_Rational and part < 0) or binder_of(part)
        return _bracketed(self.term(part)) if loose else self.term(part)

    def sum(self, parts: Iterable[Any]) -> str:
        found = []
        for part in parts:
            if part.is_Mul and part.args[0] == -1:
                found += ["<mo>−</mo>", self.product(part.args[1:], bracket=True)]
            elif part.is_Rational and part < 0:
                found += ["<mo>−</mo>", _number(-part)]
            else:
                found += [
                    "<mo>+</mo>" if found else "",
                    (self.factor if binder_of(part) else self.term)(part),
                ]
        return _tag("mrow", *found)

    def product(self, parts: Iterable[Any], bracket: bool = False) -> str:
        # An angle is shown in its own unit, as it is written.
        parts = [part for part in parts if part not in _ANGLE_SCALES] or list(parts)
        if parts[0] == -1 and len(parts) > 1:
            return _tag("mrow", "<mo>−</mo>", self.product(parts[1:], bracket=True))
        below = [part.base for part in parts if part.is_Pow and part.exp == -1]
        above = [part for part in parts if not (part.is_Pow and part.exp == -1)]

        def row(factors: list[Any], alone: bool) -> str:
            write = self.term if alone and len(factors) == 1 else self.factor
            return _tag("mrow", "<mo>·</mo>".join(map(write, factors)) or "<mn>1</mn>")

        return (
            _tag("mfrac", row(above, True), row(below, True)) if below else row(above, not bracket)
        )

    def power(self, base: Any, exponent: Any) -> str:
        # A radical sign stretches over numbers only where a mathematical font is installed.
        if exponent == sympy.S.Half and not self.worked:
            return _tag("msqrt", self.term(base))
        if exponent == sympy.Rational(1, 3) and not self.worked:
            return _tag("mroot", self.term(base), "<mn>3</mn>")
        bare = (
            base.is_Symbol
            or (base.is_Function and not binder_of(base))
            or (base.is_Rational and "/" not in self.term(base)[:-5] and base > 0)
        )
        return _tag(
            "msup", self.term(base) if bare else _bracketed(self.term(base)), self.term(exponent)
        )

    def branches(self, part: Any) -> str:
        pairs = [pair.args for pair in part.args]
        while pairs[-1][1] is sympy.true and pairs[-1][0].is_Piecewise:
            pairs[-1:] = [pair.args for pair in pairs[-1][0].args]
        rows = (
            _tag(
                "mtr",
                _tag("mtd", self.term(value)),
                _tag(
                    "mtd",
                    _word("otherwise")
                    if when is sympy.true
                    else _word("if") + self.condition(when),
                ),
            )
            for value, when in pairs
        )
        # A rule stands for the brace, which stretches only where a mathematical font is installed.
        return f'<mtable style="border-left: 1px solid; margin: .2em">{"".join(rows)}</mtable>'

    def condition(self, part: Any) -> str:
        if isinstance(part, sympy.Not):
            return _word("not") + _bracketed(self.condition(part.args[0]))
        if not part.is_Relational:
            sides = (
                self.condition(p) if p.is_Relational else _bracketed(self.condition(p))
                for p in part.args
            )
            return _word("and" if isinstance(part, sympy.And) else "or").join(sides)
        is_declared = part.lhs.is_Symbol and not isinstance(part.lhs, Bound)
        choices = self.program.variable(part.lhs.name).choices if is_declared else ()
        if (
            (choices == YES_NO or isinstance(part.lhs, Known))
            and part.rel_op == "=="
            and part.rhs == 1
        ):
            return self.term(part.lhs)
        right = _word(choices[int(part.rhs)]) if choices else self.term(part.rhs)
        return self.term(part.lhs) + _tag("mo", _RELATIONS[part.rel_op]) + right


def equation(program: Program, step: str) -> str:
    if series := program.series.get(step):
        right = _Writer(program).term(series.term.expression)
        return _tag("math", _head(step, series.arguments), "<mo>=</mo>", right)
    right = _Writer(program).term(program.lines[step].expression)
    return _tag("math", _symbol(step), "<mo>=</mo>", right)


def _head(name: str, arguments: Sequence[str]) -> str:
    return _symbol(name) + (
        _bracketed("<mo>,</mo>".join(map(_symbol, arguments))) if arguments else ""
    )


def worked_equation(step: WorkedStep) -> list[str]:
    """A step in symbols, in numbers and as its result, in pieces between which a line may break."""
    expression = step.program.translation(step.formula, step.arguments).as_number().expression
    if step.arguments:
        right = _Writer(step.program, {}).term(expression)
        return [_tag("math", _head(step.symbol, step.arguments), "<mo>=</mo>", right)]
    sides = [_Writer(step.program, {}).term(expression)]
    if step.numbers != step.formula and not expression.is_Symbol:
        sides.append(_Writer(step.program, step.values).term(expression))
    result = (
        _figure(step.value) if isinstance(step.value, float) else _word(step.value or "unknown")
    )
    if sides[-1] == result or (expression.is_Piecewise and len(sides) > 1):
        sides.pop()
    sides.append(result + (_word(step.unit) if step.unit else ""))
    first, *others = (f"<mo>=</mo>{side}" for side in sides)
    return [_tag("math", piece) for piece in (_symbol(step.symbol) + first, *others)]
