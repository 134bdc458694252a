"""Tools for a method's author: restating, solving, sensitivity, and one method over another."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import sympy
from attrs import field, frozen
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .._engine.conversion import Terms
from .._model.bearing_types import usual_exponent
from .._model.fields import FIELDS
from .._model.life_law import load_ratio
from .._quantities import units
from .._quantities.errors import InputError, at, listed, unknown
from .._quantities.numbers import figures
from .._rules.algebra import evaluated, written_out
from .._rules.binding import bindings_in
from .._rules.declaration import Value
from .._rules.formula import program_for
from .._rules.functions import Call
from .._rules.geometry import STRAIGHT
from .._rules.method import RATING, Method
from .._rules.program import Program
from .._rules.roots import roots as all_roots
from .._rules.sympy_text import formula_text
from .._rules.translate import rational
from .._rules.variable import Variable
from .checks.sampling import Sample
from .outcome import Outcome
from .proof.hints import power_text
from .time_limit import within

_DIGITS = 6
_SIMPLIFY_SECONDS = 3.0
_LONGEST_SHOWN = 70
_USUAL: dict[str, Value | None] = {
    "arrangement": "single",
    "bearings_in_set": 1,
    "wound_rollers": False,
}


@frozen
class Statement:
    """`symbol` equals the sympy `expression`, which `text` writes in the formula language."""

    symbol: str
    text: str
    unit: str = ""
    remark: str = ""
    expression: Any = field(default=None, repr=False)


@frozen
class Algebra(Outcome):
    """The answer of a tool. `symbols` gives each symbol's meaning and unit."""

    title: str
    statements: tuple[Statement, ...]
    symbols: Mapping[str, str]
    assumptions: tuple[str, ...]


class Subject:
    """One case of a method as a single expression, with its choices and settings fixed."""

    def __init__(
        self,
        method: Method,
        bearing_type: str | None,
        settings: Mapping[str, Value],
        keep: str = "",
    ) -> None:
        self.method = method
        self.program = program = program_for(method, bearing_type)
        self.type = bearing_type or program.applies_to[0]
        self.unit = program.lines[RATING].variable.unit
        self.variables = {**program.inputs, **program.parameters}
        for name in settings:
            if name not in self.variables:
                raise InputError(unknown("symbol", name, self.variables))
        self.fixed: dict[str, float] = {}
        usual = {**_USUAL, "type": self.type, "contact_angle": 0 if self.type in STRAIGHT else None}
        for name, variable in self.variables.items():
            value = settings.get(name, usual.get(variable.field or "", variable.default))
            if value is not None and name != keep:
                with at(name):
                    self.fixed[name] = variable.read(value)

    @property
    def values(self) -> dict[Any, Any]:
        return {self.variables[name].symbol: rational(v) for name, v in self.fixed.items()}

    def expression(self) -> Any:
        return written_out(self.program, self.program.lines[RATING].variable.symbol, self.values)

    @property
    def assumptions(self) -> list[str]:
        needs = self.program.lines[RATING].needs
        fixed = [
            f"{name} = {self.variables[name].show(value, 8)}"
            for name, value in self.fixed.items()
            if name in needs and self.variables[name].field != "type"
        ]
        return [f"{self.method.id} for {self.type}" + (f", with {listed(fixed)}" if fixed else "")]

    def legend(self, used: set[str], changed: Mapping[str, str] | None = None) -> dict[str, str]:
        return {
            name: ", ".join(filter(None, (v.description, (changed or {}).get(name, v.unit))))
            for name, v in self.variables.items()
            if name in used
        }


def _branches(expression: Any) -> list[tuple[Any, Any]]:
    folded = sympy.piecewise_fold(expression)
    return [tuple(pair) for pair in folded.args] if folded.is_Piecewise else [(folded, sympy.true)]


def _when(condition: Any, only: bool) -> str:
    if condition is sympy.true:
        return "" if only else "otherwise"
    return f"if {formula_text(_decimal(condition))}"


def _decimal(expression: Any) -> Any:
    """Each constant gathered into one decimal, with the exponents left exact."""
    if expression.is_number and not expression.has(Call):
        return expression if expression.is_Integer else sympy.Float(expression.evalf(), _DIGITS)
    if isinstance(expression, TrigonometricFunction | Call) and bindings_in(expression):
        return expression  # an angle in a root or a sum has no symbol to state its unit
    if isinstance(expression, TrigonometricFunction) and expression.args[0].has(sympy.pi):
        # In the formula language an angle in degrees converts itself.
        return expression.func(_decimal(expression.args[0] * 180 / sympy.pi), evaluate=False)
    if expression.is_Pow:
        return _decimal(expression.base) ** expression.exp
    if expression.is_Mul:
        constant, rest = expression.as_independent(*expression.free_symbols, Call, as_Add=False)
        return sympy.Mul(_decimal(constant), *map(_decimal, sympy.Mul.make_args(rest)))
    return expression.func(*map(_decimal, expression.args)) if expression.args else expression


def _tidied(expression: Any) -> Any:
    """Common factors cancelled, without a rounded number taken out of every sum."""

    def tidy(total: Any) -> Any:
        content, rest = sympy.factor_terms(total).as_independent(sympy.Add, as_Add=False)
        scale = content.as_coeff_Mul()[0]
        return (
            content / scale * sympy.Add(*(scale * term for term in rest.args))
            if rest.is_Add
            else total
        )

    return sympy.powsimp(expression.replace(lambda part: part.is_Add, tidy), combine="exp")


def _statements(symbol: str, expression: Any, unit: str) -> Iterator[Statement]:
    branches = _branches(expression)
    for value, condition in branches:
        value = _tidied(value)
        when = _when(condition, len(branches) == 1)
        yield Statement(symbol, formula_text(_decimal(value)), unit, when, value)


def _symbol(name: str, variable: Variable) -> Any:
    """A symbol for a variable in any unit. A temperature's sign depends on its scale."""
    any_sign = units.kind_of(variable.unit) is units.TEMPERATURE
    return sympy.Symbol(name, **{"real" if any_sign else variable.sign: True})


def _converted(value: Any, unit: str, variable: Variable) -> Any:
    """A value that is in `unit`, in the variable's own unit."""
    scale, shift = units.scale_and_shift(unit, variable.unit)
    return value * rational(scale) + rational(shift)


def restated(subject: Subject, wanted: Mapping[str, str], force: str | None) -> Algebra:
    """`wanted` gives new units by symbol, or under `length` for every length."""
    changed, values = {}, {}
    for name in wanted.keys() - {"length"} - subject.variables.keys():
        raise InputError(unknown("symbol", name, ["length", *subject.variables]))
    for name, variable in subject.variables.items():
        kind = units.kind_of(variable.unit)
        if unit := wanted.get(name, wanted.get("length") if kind is units.LENGTH else None):
            with at(name):
                changed[name] = units.require(unit, kind)
            values[variable.symbol] = _converted(_symbol(name, variable), changed[name], variable)
    force = units.require(force or subject.unit, units.FORCE)
    expression = evaluated(subject.expression(), values)
    expression *= rational(units.exact_factor(subject.unit, force))
    return Algebra(
        f"{subject.method.id} in other units",
        tuple(_statements(RATING, expression, force)),
        subject.legend({symbol.name for symbol in expression.free_symbols}, changed),
        (*subject.assumptions, f"on {subject.method.basis}"),
    )


def solutions(program: Program, name: str, values: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """An input, a parameter or a step in terms of the rating, with the branch that it is for."""
    if name not in program.lines[RATING].needs:
        raise InputError(unknown("symbol", name, program.lines[RATING].needs))
    # The steps that do not depend on it stay as they are.
    kept = {
        line.variable.symbol: sympy.Symbol(step, positive=True)
        for step, line in program.lines.items()
        if name not in line.needs
    }
    expression = written_out(program, program.lines[RATING].variable.symbol, {**values, **kept})
    symbol = next((s for s in expression.free_symbols if s.name == name), None)
    found: list[tuple[Any, Any]] = []
    for value, condition in _branches(expression):
        if symbol is not None and value.has(symbol):
            if any(call.has(symbol) for call in bindings_in(value)):
                raise InputError(
                    f"{name} stands in a root or a sum, so the rating cannot be solved for it in "
                    "closed form; solve for another symbol"
                )
            roots = [r.value for r in all_roots(value, sympy.Symbol(RATING, positive=True), symbol)]
            if not roots:
                mend = "fix other symbols with --set, or solve for another"
                raise InputError(f"the rating cannot be solved for {name} in closed form; {mend}")
            found += ((root, condition) for root in roots)
    if not found:
        raise InputError(f"the rating's value does not fix {name}; solve for another symbol")
    return found


def solved_for(subject: Subject, name: str) -> Algebra:
    found = solutions(subject.program, name, subject.values)
    unit = subject.program.variable(name).unit
    only, lines = len(found) == 1, subject.program.lines
    used = {s.name for pair in found for part in pair for s in part.free_symbols} - {RATING, name}
    used.update(*[lines[step].needs for step in used & lines.keys()])
    steps = [Statement(n, s.step.formula, s.variable.unit) for n, s in lines.items() if n in used]
    return Algebra(
        f"{subject.method.id} solved for {name}",
        (
            *(
                Statement(name, formula_text(_decimal(v)), unit, _when(c, only), v)
                for v, c in found
            ),
            *steps,
        ),
        {RATING: f"{subject.unit}, on the basis {subject.method.basis}", **subject.legend(used)},
        tuple(subject.assumptions),
    )


def sensitivities(subject: Subject) -> Algebra:
    program: Program = subject.program
    sample, expression = Sample(subject.method, program), subject.expression()
    sample.fix(subject.fixed)
    statements = []
    for variable in program.inputs_of(program.lines[RATING].needs):
        if variable.choices or (
            variable.name in subject.fixed and variable.field in (*_USUAL, "contact_angle")
        ):
            continue
        slopes = sample.local_exponent(variable.name, RATING)
        slopes = slopes[np.isfinite(slopes)]
        exponent = within(_SIMPLIFY_SECONDS, partial(_exponent, expression, variable.symbol), None)
        span = ""
        if len(slopes):
            ends = dict.fromkeys(figures(round(float(f(slopes)), 4), 3) for f in (np.min, np.max))
            span = f"{' to '.join(ends)} at sampled points inside the limits"
        if exponent is not None and exponent.is_number:
            statements.append(
                Statement(variable.name, power_text(float(exponent)), "", "", exponent)
            )
        elif (
            exponent is not None and len(text := formula_text(_decimal(exponent))) <= _LONGEST_SHOWN
        ):
            statements.append(Statement(variable.name, text, "", span, exponent))
        elif span:
            statements.append(Statement(variable.name, span))
        elif any(call.has(variable.symbol) for call in bindings_in(expression)):
            why = "a small change of it leaves a root or a sum with no value"
            statements.append(Statement(variable.name, "undecided", "", why))
    return Algebra(
        f"The local exponent of each input of {subject.method.id}",
        tuple(statements),
        {s.symbol: subject.variables[s.symbol].description for s in statements},
        (*subject.assumptions, "1 % more of an input alone gives its exponent in % more rating"),
    )


def _exponent(expression: Any, symbol: Any) -> Any | None:
    if not expression.has(symbol):
        return None
    found = set()
    for value, _ in _branches(expression):
        part = value.as_independent(symbol, as_Add=False)[1]
        if sympy.count_ops(part) > 25 or (slope := part.diff(symbol)).has(
            sympy.Derivative, sympy.Heaviside, sympy.polygamma
        ):
            return None
        found.add(sympy.factor(sympy.powsimp(sympy.expand_mul(slope * symbol / part))))
    return found.pop() if len(found) == 1 else None


def _on_base(subject: Subject, terms: Terms, said: list[str], held_in: dict[str, str]) -> Any:
    """The rating in N, by field names, moved to the base if it states a life.

    `held_in` gathers the unit of each name: a field's own, or the first that an extra is asked in.
    """
    basis, base = subject.method.basis, terms.base
    speed = rational(base.speed.to("rpm")) if base.speed else sympy.Symbol("speed", positive=True)
    factor = rational(units.exact_factor(subject.unit, "N"))
    context = {"speed": speed}
    if basis.statistic and base.statistic and base.revolutions:
        life = rational(base.revolutions * terms.dispersion.ratio(basis.statistic, base.statistic))
        context["life"] = life
        if basis.life:
            own = rational(basis.revolutions or basis.life.to("min")) * (
                1 if basis.revolutions else speed
            )
            exponent = subject.program.exponent or usual_exponent(subject.type)
            factor *= sympy.Float(1) * load_ratio(own / sympy.Float(life), rational(exponent))
        if basis.statistic != base.statistic:
            said.append(terms.dispersion.assumption(basis.statistic, base.statistic))
    elif basis.kind == "unstated":
        said.append(f"{subject.method.id} states no life, so this compares formulas, not ratings")
    values = {}
    for variable in subject.program.inputs.values():
        name = str(variable.field)
        unit = FIELDS[name].kind.unit if name in FIELDS else variable.unit
        symbol = _symbol(name.replace(".", "_"), variable)
        with at(subject.method.id, name):
            unit = held_in.setdefault(symbol.name, unit)
            values[variable.symbol] = _converted(context.get(name, symbol), unit, variable)
    return factor * evaluated(subject.expression(), values)


def contrasted(one: Subject, other: Subject, terms: Terms) -> Algebra:
    if one.method.static != other.method.static:
        raise InputError("a static rating has no ratio to a dynamic one; choose two of one kind")
    if terms.base.kind == "static" and not one.method.static:
        raise InputError("dynamic ratings cannot be put on a static base; name a life, like iso")
    said = [*one.assumptions, *other.assumptions]
    held_in = {"speed": units.SPEED.unit}
    above, below = (_on_base(subject, terms, said, held_in) for subject in (one, other))
    statements = tuple(_statements("ratio", _tidied(above) / _tidied(below), ""))
    conditions = [condition for _, condition in _branches(above / below)]
    parts = [*conditions, *(statement.expression for statement in statements)]
    depends = sorted({symbol.name for part in parts for symbol in part.free_symbols})
    cancels = sorted({s.name for s in above.free_symbols | below.free_symbols} - set(depends))
    said.append(f"it depends on {listed(depends)}" if depends else "it is a constant")
    said += [f"{listed(cancels)} cancel out"] if cancels else []
    where = "" if one.method.static else f", on {terms.base}"
    return Algebra(
        f"{one.method.id} over {other.method.id}{where}",
        statements,
        {name: held_in.get(name) or "no unit" for name in depends},
        tuple(dict.fromkeys(said)),
    )
