"""One method's rating over another's."""

from typing import Any

import numpy as np
import sympy
from attrs import evolve

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.model.bearing_types import usual_exponent
from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at, join_words
from bearingrate._kernel.rules.algebra import evaluated, names_of
from bearingrate._kernel.rules.binding import binder_of
from bearingrate._kernel.rules.functions import Call, Function
from bearingrate._kernel.rules.method import RATING
from bearingrate._kernel.rules.table import Lookup
from bearingrate._kernel.rules.terms import rational
from bearingrate._kernel.rules.variable import Variable

from .answer import Algebra, Statement
from .reading import check_note, close, confirmed, reread, withheld
from .steps import NamedSteps, is_short, qualified
from .subject import Subject, converted, symbol_for
from .writing import Writer, branches, tidied

_RATIO = "ratio"
_ROWS = 1000


class _Shared:
    """Both methods' functions, and their symbols by field name with sampled values."""

    def __init__(self) -> None:
        self.variables = {"speed": Variable("speed", units.SPEED.unit, "", "positive")}
        self.columns: dict[str, Column] = {"speed": np.geomspace(10, 3000, _ROWS)}
        self.functions: dict[str, Function] = {}

    def symbol(self, subject: Subject, variable: Variable) -> tuple[Any, str]:
        """With its unit: a field's own, or the first that an extra is asked in."""
        name = (variable.field or variable.name).replace(".", "_")
        if not variable.field and name in self.variables:
            name = qualified(name, subject.method.id)
        if name not in self.variables:
            known = FIELDS.get(variable.field or "")
            unit = known.kind_for(variable.unit).unit if known else variable.unit
            self.variables[name] = evolve(variable, name=name, unit=unit)
            column = np.resize(subject.sample.columns[variable.name], _ROWS)
            self.columns[name] = units.convert(column, variable.unit, unit)
        return symbol_for(name, variable), self.variables[name].unit

    def calls(self, subject: Subject) -> dict[str, Function]:
        """A method's functions. One that shares only its name with the other's is renamed."""
        found = {}
        for name, own in subject.functions.items():
            first = self.functions.setdefault(name, own)
            are_tables = isinstance(first, Lookup) and isinstance(own, Lookup)
            if first is not own and not (are_tables and first.table == own.table):  # type: ignore[attr-defined]
                first = evolve(own, name=qualified(name, subject.method.id))
                self.functions[first.name] = first
            found[name] = first
        return found


class _Side:
    """A method's rating in N and in the shared symbols, moved to the base if it states a life."""

    def __init__(self, subject: Subject, terms: BaseTerms, shared: _Shared) -> None:
        self.subject, self.said = subject, list[str]()
        self.factor = rational(units.exact_factor(subject.unit, "N"))
        context = self._move(terms)
        self.values = {}
        for name, variable in subject.variables.items():
            if name not in subject.fixed:
                with at(subject.method.id, variable.field or name):
                    symbol, unit = shared.symbol(subject, variable)
                    value = context.get(variable.field or "", symbol)
                    self.values[variable.symbol] = converted(value, unit, variable.unit)
        self.functions = shared.calls(subject)

    def _move(self, terms: BaseTerms) -> dict[str, Any]:
        """Put the factor on the base, and return the speed and the life that the base fixes."""
        subject, base = self.subject, terms.base
        basis = subject.method.basis
        speed = sympy.Symbol("speed", positive=True)
        context = {"speed": rational(base.speed.to("rpm")) if base.speed else speed}
        if basis.statistic and base.statistic and base.revolutions:
            spread = terms.dispersion.ratio(basis.statistic, base.statistic)
            context["life"] = life = rational(base.revolutions * spread)
            if basis.life:
                own = rational(basis.revolutions or basis.life.to("min"))
                own *= 1 if basis.revolutions else context["speed"]
                exponent = rational(subject.program.exponent or usual_exponent(subject.type))
                self.factor *= sympy.Float(1) * load_ratio(own / sympy.Float(life), exponent)
            if basis.statistic != base.statistic:
                self.said.append(terms.dispersion.assumption(basis.statistic, base.statistic))
        elif basis.kind == "unstated":
            name = subject.method.id
            self.said.append(f"{name} states no life, so this compares formulas, not ratings")
        return context

    def _shared_calls(self, expression: Any) -> Any:
        def is_shared(part: Any) -> bool:
            is_call = isinstance(part, Call) and not binder_of(part)
            return is_call and part.function.name in self.functions

        return expression.replace(
            is_shared, lambda call: self.functions[call.function.name].symbolic(*call.args)
        )

    def in_full(self) -> Any:
        return self.factor * self._shared_calls(evaluated(self.subject.expression(), self.values))

    def in_steps(self, steps: NamedSteps) -> Any:
        return self.factor * steps.rating(self.subject, self.values, {}, self._shared_calls)

    def by_engine(self, shared: _Shared) -> Column:
        lookup = shared.columns.__getitem__
        columns = {s.name: numeric.number(value, lookup) for s, value in self.values.items()}
        columns |= {name: np.full(_ROWS, value) for name, value in self.subject.fixed.items()}
        return numeric.number(self.factor, lookup) * trace_of(self.subject.program, columns)[RATING]


def _dependence(above: Any, below: Any) -> tuple[list[str], list[str]]:
    """The symbols that the ratio depends on, and a note of them and of those that cancel."""
    pairs = branches(tidied(above) / tidied(below))
    depends = sorted(names_of(*(part for value, when in pairs for part in (tidied(value), when))))
    said = [f"it depends on {join_words(depends)}" if depends else "it is a constant"]
    if cancels := sorted(names_of(above, below) - set(depends)):
        said.append(f"{join_words(cancels)} {'cancel' if len(cancels) > 1 else 'cancels'} out")
    return depends, said


def contrasted(one: Subject, other: Subject, terms: BaseTerms) -> Algebra:
    if one.method.static != other.method.static:
        raise InputError("a static rating has no ratio to a dynamic one; choose two of one kind")
    if terms.base.kind == "static" and not one.method.static:
        raise InputError("dynamic ratings cannot be put on a static base; name a life, like iso")
    shared, steps = _Shared(), NamedSteps()
    first, second = _Side(one, terms, shared), _Side(other, terms, shared)
    above, below = first.in_full(), second.in_full()
    ratio = tidied(above) / tidied(below)
    if not is_short(ratio):
        ratio = tidied(first.in_steps(steps)) / tidied(second.in_steps(steps))
        ratio = steps.named(ratio, {*shared.variables, _RATIO})
    with np.errstate(all="ignore"):
        expected = np.broadcast_to(first.by_engine(shared) / second.by_engine(shared), _ROWS)
    rows = np.isfinite(expected)

    def write(digits: int) -> list[Statement]:
        writer = Writer(shared.variables | steps.variables, digits)
        return steps.statements(writer, _RATIO, ratio, "")

    def agrees(statements: list[Statement]) -> bool:
        found = reread(statements, shared.variables, shared.functions, shared.columns)[_RATIO]
        return bool(close(found, expected)[rows].all())

    if not (statements := confirmed(write, agrees)):
        raise withheld("the simplified ratio")
    depends, dependence = _dependence(above, below)
    said = [*one.assumptions, *other.assumptions, *first.said, *second.said, *dependence]
    said.append(check_note("it gives the ratio of the methods", rows))
    where = "" if one.method.static else f", on {terms.base}"
    return Algebra(
        f"{one.method.id} over {other.method.id}{where}",
        tuple(s for s in statements if s.symbol == _RATIO),
        {name: shared.variables[name].unit or "no unit" for name in depends} | steps.legend,
        tuple(dict.fromkeys(said)),
        steps=tuple(s for s in statements if s.symbol != _RATIO),
    )
