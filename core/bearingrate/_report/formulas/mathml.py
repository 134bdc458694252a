"""A formula's sympy expressions as MathML, in the form in which their author wrote them.

`typeset.py` uses it for a declared formula, and `worked.py` for one with its numbers. Sympy's own
printer evaluates as it goes, writes 0.0525 as 21/400, and shows a choice as its index.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape

import sympy
from sympy.printing.pretty.pretty_symbology import greek_unicode

from bearingrate._kernel.model.fields import YES_NO
from bearingrate._kernel.quantities.numbers import format_exactly, format_number
from bearingrate._kernel.rules.binding import Binder, Bound, binder_of
from bearingrate._kernel.rules.functions import Call, Known
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.series import series_of
from bearingrate._kernel.rules.sympy_types import Condition, Expr, SympySymbol

from .worked_steps import WorkedStep

_RELATIONS = {"<": "&lt;", "<=": "≤", ">": "&gt;", ">=": "≥", "==": "=", "!=": "≠"}
_GREEK = greek_unicode | {"lambda": "λ"}
# The functions that are written otherwise than sympy names them.
_FUNCTION_NAMES = {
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
    """Return upright text, with a space on each side."""
    return _tag("mtext", f"&#160;{escape(text)}&#160;")


def _symbol(name: str) -> str:
    """Return a symbol, with Greek names as letters, and `D_w` with a subscript."""
    stem, _, subscript = name.partition("_")
    if subscript and stem and (len(stem) == 1 or stem in _GREEK):
        return _tag("msub", _symbol(stem), _tag("mi", escape(subscript)))
    return _tag("mi", escape(_GREEK.get(name, name)))


def _exact_number(value: Expr) -> str:
    """Return a rational constant as a decimal, or as a fraction such as 3/4 or 10/3."""
    if value < 0:
        return _tag("mrow", "<mo>−</mo>", _exact_number(-value))
    is_decimal = value.q in (1, 2) or (value.q > 4 and 10**12 % value.q == 0)
    return _tag("mn", format_exactly(value.p / value.q) if is_decimal else f"{value.p}/{value.q}")


def _rounded_number(value: float) -> str:
    """Return a calculated value in five digits, with a power of ten if it needs one."""
    digits, _, power = format_number(value, 5).replace(",", "&#8239;").partition("e")
    number = _tag("mn", digits.replace("-", "−"))
    return number + (f"<mo>·</mo><msup><mn>10</mn><mn>{power}</mn></msup>" if power else "")


def _is_reciprocal(part: Expr) -> bool:
    return bool(part.is_Pow and part.exp == -1)


class _MathMLWriter:
    """Writes the expressions of one case. A symbol among the `values` is written as its value.

    `values` is None for a declared formula, and a mapping, perhaps empty, for a worked one.
    """

    def __init__(self, program: Program, values: Mapping[str, float] | None = None) -> None:
        self.program = program
        self.values = values or {}
        self.is_worked = values is not None

    def symbol_or_value(self, symbol: SympySymbol) -> str:
        """Return a symbol's value if it has one here, and else the symbol."""
        number = self.values.get(symbol.name, math.nan)
        if isinstance(symbol, Bound) or not math.isfinite(number):
            return _symbol(symbol.name)
        variable = self.program.variable(symbol.name)
        if variable.choices:
            return _word(variable.show(number))
        shown = _rounded_number(number) + ("<mo>°</mo>" if variable.unit == "deg" else "")
        return _bracketed(shown) if number < 0 or "<msup>" in shown else _tag("mrow", shown)

    def expression(self, part: Expr) -> str:
        """Return any expression, without brackets around the whole."""
        if part.is_Symbol:
            return self.symbol_or_value(part)
        if part.is_Rational:
            return _exact_number(part)
        if part is sympy.pi:
            return _symbol("pi")
        if part.is_Add:
            return self.sum(part.args)
        if part.is_Mul or _is_reciprocal(part):
            return self.product(sympy.Mul.make_args(part))
        if part.is_Pow:
            return self.power(*part.args)
        if part.is_Piecewise:
            return self.branches(part)
        if binder := binder_of(part):
            return self.binding(binder, *binder.bounds(part.args))
        return self.call(part)

    def call(self, call: Expr) -> str:
        """Return a call of a function, a table or a step with arguments."""
        if isinstance(call, Call):
            name, arguments = call.function.name, call.function.shown(call.args)
        else:
            sympy_name = type(call).__name__
            name, arguments = _FUNCTION_NAMES.get(sympy_name, sympy_name), call.args
        head = _symbol(name) if series_of(call) else _tag("mi", escape(name))
        return _tag("mrow", head, _bracketed("<mo>,</mo>".join(map(self.expression, arguments))))

    def binding(self, binder: Binder, *bounds: Expr) -> str:
        """Return a call of sum() or greatest() with its sign, or a call of root() in words."""
        name = _symbol(binder.bound.name)
        low, high = map(self.expression, bounds)
        if binder.name != "root":
            operator = "<mo>∑</mo>" if binder.name == "sum" else "<mi>max</mi>"
            sign = _tag("munderover", operator, _tag("mrow", name, "<mo>=</mo>", low), high)
            return _tag("mrow", sign, self.factor(binder.body[0]))
        sides = "<mo>=</mo>".join(map(self.expression, binder.body))
        span = (_word("from"), low, _word("to"), high)
        return _tag("mrow", _word("the"), name, *span, _word("for which"), sides)

    def factor(self, part: Expr) -> str:
        """Return an expression, in brackets if it needs them as a factor of a product."""
        needs_brackets = part.is_Add or (part.is_Rational and part < 0) or binder_of(part)
        return _bracketed(self.expression(part)) if needs_brackets else self.expression(part)

    def sum(self, terms: Iterable[Expr]) -> str:
        """Return a sum, in which a negative term is subtracted."""
        pieces = []
        for term in terms:
            if term.is_Mul and term.args[0] == -1:
                pieces += ["<mo>−</mo>", self.product(term.args[1:], after_minus=True)]
            elif term.is_Rational and term < 0:
                pieces += ["<mo>−</mo>", _exact_number(-term)]
            else:
                if pieces:
                    pieces.append("<mo>+</mo>")
                pieces.append(self.factor(term) if binder_of(term) else self.expression(term))
        return _tag("mrow", *pieces)

    def product(self, factors: Sequence[Expr], after_minus: bool = False) -> str:
        """Return a product, as a fraction if it has divisors."""
        # Leave out the conversions between degrees and radians, which the author did not write.
        factors = [factor for factor in factors if factor not in _ANGLE_SCALES] or factors
        if factors[0] == -1 and len(factors) > 1:
            return _tag("mrow", "<mo>−</mo>", self.product(factors[1:], after_minus=True))
        numerator = [factor for factor in factors if not _is_reciprocal(factor)]
        denominator = [factor.base for factor in factors if _is_reciprocal(factor)]
        if denominator:
            return _tag("mfrac", self.factor_row(numerator), self.factor_row(denominator))
        return self.factor_row(numerator, after_minus)

    def factor_row(self, factors: list[Expr], after_minus: bool = False) -> str:
        """Return factors with dots between them. One alone needs brackets only after a minus."""
        write = self.expression if len(factors) == 1 and not after_minus else self.factor
        return _tag("mrow", "<mo>·</mo>".join(map(write, factors)) or "<mn>1</mn>")

    def power(self, base: Expr, exponent: Expr) -> str:
        """Return a power, or a radical for a square or cube root in a declared formula."""
        written_base = self.expression(base)
        # A radical sign stretches over numbers only where a mathematical font is installed.
        if exponent == sympy.S.Half and not self.is_worked:
            return _tag("msqrt", written_base)
        if exponent == sympy.Rational(1, 3) and not self.is_worked:
            return _tag("mroot", written_base, "<mn>3</mn>")
        is_call = base.is_Function and not binder_of(base)
        is_decimal = base.is_Rational and base > 0 and "/" not in written_base.removesuffix("</mn>")
        if not (base.is_Symbol or is_call or is_decimal):
            written_base = _bracketed(written_base)
        return _tag("msup", written_base, self.expression(exponent))

    def branches(self, piecewise: Expr) -> str:
        """Return an `if` as a table of values and conditions. An `else` with an `if` adds rows."""
        pairs = [pair.args for pair in piecewise.args]
        # Each pair is a value and its condition. The condition of an `else` is `true`.
        while pairs[-1][1] is sympy.true and pairs[-1][0].is_Piecewise:
            nested, _ = pairs.pop()
            pairs += [pair.args for pair in nested.args]
        rows = []
        for value, condition in pairs:
            if condition is sympy.true:
                when = _word("otherwise")
            else:
                when = _word("if") + self.condition(condition)
            rows.append(_tag("mtr", _tag("mtd", self.expression(value)), _tag("mtd", when)))
        # A vertical line replaces the brace, which stretches only with a mathematical font.
        return f'<mtable style="border-left: 1px solid; margin: .2em">{"".join(rows)}</mtable>'

    def condition(self, condition: Condition) -> str:
        """Return a comparison, or several joined by `and`, `or` and `not`."""
        if isinstance(condition, sympy.Not):
            return _word("not") + _bracketed(self.condition(condition.args[0]))
        if condition.is_Relational:
            return self.comparison(condition)
        parts = (
            self.condition(part) if part.is_Relational else _bracketed(self.condition(part))
            for part in condition.args
        )
        return _word("and" if isinstance(condition, sympy.And) else "or").join(parts)

    def comparison(self, relation: Condition) -> str:
        """Return a comparison. A choice is shown by its name, and `flag == yes` as `flag`."""
        left, right = relation.lhs, relation.rhs
        is_declared = left.is_Symbol and not isinstance(left, Bound)
        choices = self.program.variable(left.name).choices if is_declared else ()
        is_yes_or_no = choices == YES_NO or isinstance(left, Known)
        if is_yes_or_no and relation.rel_op == "==" and right == 1:
            return self.expression(left)
        written_right = _word(choices[int(right)]) if choices else self.expression(right)
        return self.expression(left) + _tag("mo", _RELATIONS[relation.rel_op]) + written_right


def _series_equation(name: str, arguments: Sequence[str], right_side: str) -> str:
    """Return the equation of a step with arguments."""
    signature = _symbol(name)
    if arguments:
        signature += _bracketed("<mo>,</mo>".join(map(_symbol, arguments)))
    return _tag("math", signature, "<mo>=</mo>", right_side)


def equation(program: Program, step: str) -> str:
    """Return one step as it is declared."""
    writer = _MathMLWriter(program)
    if series := program.series.get(step):
        return _series_equation(step, series.arguments, writer.expression(series.term.expression))
    right_side = writer.expression(program.lines[step].expression)
    return _tag("math", _symbol(step), "<mo>=</mo>", right_side)


def worked_equation(step: WorkedStep) -> list[str]:
    """Return a step in symbols, in numbers and as its result, each as a piece of MathML.

    A line may break between the pieces. A step with arguments is given only in symbols.
    """
    expression = step.program.translation(step.formula, step.arguments).as_number().expression
    in_symbols = _MathMLWriter(step.program, values={}).expression(expression)
    if step.arguments:
        return [_series_equation(step.symbol, step.arguments, in_symbols)]
    sides = [in_symbols]
    if step.numbers != step.formula and not expression.is_Symbol:
        sides.append(_MathMLWriter(step.program, step.values).expression(expression))
    if isinstance(step.value, float):
        result = _rounded_number(step.value)
    else:
        result = _word(step.value or "unknown")
    if sides[-1] == result or (expression.is_Piecewise and len(sides) > 1):
        sides.pop()
    sides.append(result + (_word(step.unit) if step.unit else ""))
    first, *others = (f"<mo>=</mo>{side}" for side in sides)
    return [_tag("math", piece) for piece in (_symbol(step.symbol) + first, *others)]
