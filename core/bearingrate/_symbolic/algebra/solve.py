"""A method solved for one symbol: in closed form, and in numbers for given values."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.quantities.errors import InputError, join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.method import RATING
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.roots import NoClosedForm
from bearingrate._kernel.rules.syntax import names_in, substituted
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.time_limit import run_with_time_limit

from .answer import Algebra, Statement
from .closed_form import ClosedForms, range_for
from .cubic import with_real_cube_roots
from .numerical import Search, lacking
from .reading import check_note, close, confirmed, reread
from .subject import Subject, is_inherited, with_value
from .writing import DIGITS, Writer

_SECONDS = 10.0
_ZERO = 1e-12  # of a value's usual size


def _step_text(program: Program, name: str) -> str:
    text = program.lines[name].step.formula
    inherited = [each for each in names_in(text, program.hidden) if is_inherited(program, each)]
    written_out = {each: f"({_step_text(program, each)})" for each in inherited}
    return substituted(text, written_out, program.hidden)


def _varied(subject: Subject, name: str, whole: bool) -> Trace:
    """The sample with the symbol spread, as it may have one value there, or lie at an end."""
    sample = subject.sample
    column = np.broadcast_to(sample.trace[name], sample.size)
    if not whole:
        usual = np.median(abs(column)) if sample.size else 0
        is_zero = abs(column) <= _ZERO * usual
        column = np.where(is_zero, usual or 1, column) * np.linspace(0.8, 0.99, sample.size)
    return with_value(sample.trace, name, column)


class _Formulas:
    """The closed forms as they are printed. Raises `NoClosedForm` if they fail their check."""

    def __init__(self, subject: Subject, name: str) -> None:
        self.subject, self.name, program = subject, name, subject.program
        self.variable = program.variable(name)
        self.run = _varied(subject, name, range_for(program, name).whole)
        self.rating = np.broadcast_to(self.run[RATING], subject.sample.size)
        self.rows = np.isfinite(self.rating) & (self.rating > 0)
        positive = [
            step
            for step in program.lines
            if self.rows.any() and ((self.run[step] > 0) | ~self.rows).all()
        ]
        self.forms = forms = ClosedForms(program, name, subject.values, positive)
        parts = [part for root, when in forms.found for part in (root, *when)]
        self.used = names_of(*map(forms.in_full, parts), *forms.flat) - {RATING, name}
        self.signed = sorted(self.used.intersection(positive))
        self.used.update(*[program.lines[step].needs for step in self.used & program.lines.keys()])
        self.variables = subject.variables | {
            name: self.variable,
            RATING: Variable(RATING, subject.unit, ""),
        }
        self.taken = {*self.variables, *program.lines}
        self.names = {s: sympy.Symbol(self._fresh(s.name), real=True) for s in forms.auxiliaries}
        self.answer = self._fresh("answer")
        if not (forms.found or forms.flat):
            raise InputError(f"no possible {name} gives a rating above zero; check the formula")
        if not forms.found:
            raise InputError(f"the rating's value does not fix {name}; solve for another symbol")
        self.poles = self._leave_out_poles()
        if not (statements := confirmed(self._write, self._agrees)):
            raise NoClosedForm("the formula that was found failed its check by numbers")
        self.statements = statements

    def _leave_out_poles(self) -> list[Any]:
        """The divisors that are zero in some sampled bearings, as cos(alpha) is at 90 deg."""
        roots = (self.forms.in_full(root) for root, _ in self.forms.found)
        divisors = {p.base for root in roots for p in root.atoms(sympy.Pow) if p.exp.is_negative}
        found = []
        for divisor in sorted(divisors, key=str):
            size = np.broadcast_to(abs(self.run.value(divisor)), self.rows.shape)
            known = size[self.rows & np.isfinite(size)]
            if known.size and (is_zero := self.rows & (size < _ZERO * np.median(known))).any():
                self.rows = self.rows & ~is_zero
                found.append(divisor)
        return found

    def _fresh(self, stem: str) -> str:
        name, count = stem, 1
        while name in self.taken:
            count += 1
            name = f"{stem}{count}"
        self.taken.add(name)
        return name

    def _write(self, digits: int) -> list[Statement]:
        program, forms = self.subject.program, self.forms
        steps = {step: line.variable for step, line in program.lines.items()}
        writer, found = Writer(steps | self.variables, digits), []

        def text(part: Any) -> str:
            plain = writer.text(part.xreplace(self.names) if part.has(*self.names) else part)
            return f"({plain})" if isinstance(part, sympy.Or) else plain

        def whole(part: Any) -> Any:
            return with_real_cube_roots(forms.in_full(part)) if forms.auxiliaries else part

        for root, conditions in forms.found:
            when = f"if {' and '.join(map(text, conditions))}" if conditions else ""
            found.append(Statement(self.name, text(root), self.variable.unit, when, whole(root)))
        for symbol, formula in forms.auxiliaries.items():
            name = self.names[symbol].name
            found.append(Statement(name, text(formula), expression=whole(formula)))
        for step, variable in steps.items():
            if step in self.used and not is_inherited(program, step):
                found.append(Statement(step, _step_text(program, step), variable.unit))
        return found

    def _read(
        self, text: str, unit: str, statements: list[Statement], columns: Mapping[str, Column]
    ) -> Column:
        steps = statements[len(self.forms.found) :]
        wanted = Statement(self.answer, text, unit)
        return reread([*steps, wanted], self.variables, self.subject.functions, columns)[
            self.answer
        ]

    def _roots(self, statements: list[Statement], columns: Mapping[str, Column]) -> list[Column]:
        """The value of each printed root where its condition holds and it is in range."""
        found, ends = [], self.forms.range
        for root in statements[: len(self.forms.found)]:
            value = self._read(root.text, root.unit, statements, columns)
            # Rounding must not push a root off a branch that it is on the edge of.
            value = np.where(close(value, columns[self.name]), columns[self.name], value)
            applies = (value >= ends.low) & (value <= ends.high)
            if root.remark:
                at_root = {**columns, self.name: value}
                applies &= self._read(f"1 {root.remark} else 0", "", statements, at_root) == 1
            found.append(np.where(applies, value, np.nan))
        return found

    def _agrees(self, statements: list[Statement]) -> bool:
        """Each root must give the rating, and each bearing's own value must be among them."""
        columns = {name: self.run[name] for name in self.variables}
        covered = ~self.rows
        for condition in self.forms.flat:
            covered = covered | numeric.verdict(condition, self.run.__getitem__)[0]
        for value in self._roots(statements, columns):
            gives = with_value(self.run, self.name, value)[RATING]
            if (self.rows & np.isfinite(value) & ~close(gives, self.rating)).any():
                return False
            covered = covered | (value == columns[self.name])
        return bool(covered.all())

    def values(self) -> list[float]:
        """The roots at the values that were given."""
        given = {**self.subject.fixed, RATING: self.subject.rating or np.nan, self.name: np.nan}
        with np.errstate(all="ignore"):
            found = self._roots(self._write(15), {n: scalar(v) for n, v in given.items()})
        return [value.item() for value in found if np.isfinite(value)]

    def notes(self) -> list[str]:
        writer = Writer(self.variables)
        said = [
            f"the rating does not depend on {self.name} if {writer.text(condition)}"
            for condition in self.forms.flat
        ]
        said += (f"the formula does not hold if {writer.text(each)} == 0" for each in self.poles)
        if len(self.forms.found) > 1:
            said.append(f"each {self.name} whose condition holds gives the rating; several may")
        if self.signed:
            said.append(
                f"taken as positive, as in every sampled bearing: {join_words(self.signed)}"
            )
        how = f"it gives back {self.name}, and so the rating,"
        return [*said, check_note(how, self.rows)]


def _formulas(subject: Subject, name: str) -> _Formulas | str:
    """The closed forms, or why there are none."""
    verdict = f"the rating cannot be solved for {name} in closed form"
    try:
        found = run_with_time_limit(_SECONDS, partial(_Formulas, subject, name), None)
    except NoClosedForm as error:
        return f"{error}, so {verdict}" if error.args else verdict
    except (OverflowError, RecursionError):
        return verdict
    return found or f"no closed form for {name} was found in {_SECONDS:g} s"


def solved_for(subject: Subject, name: str) -> Algebra:
    ends, missing = range_for(subject.program, name), lacking(subject, name)
    formulas, said = _formulas(subject, name), subject.assumptions
    ask = "for a number, give " + " ".join(f"--set {each}=..." for each in missing)
    if name in subject.settings:
        said.append(f"the value given for {name} is not used, as {name} is sought")
    statements, used = list[Statement](), set[str]()
    if not missing:
        known = [] if isinstance(formulas, str) else formulas.values()
        search = Search(subject, name, ends, known)
        statements += search.statements()
        rating = f"{format_number(subject.rating or np.nan, 8)} {subject.unit}"
        said.append(f"each number gives a rating of {rating}; {name} was searched {search.span}")
        said += search.undecided_limits(statements)
        if known:
            said.append(f"the closed form gives {join_words([f'{v:.{DIGITS}g}' for v in known])}")
    elif isinstance(formulas, str):
        raise InputError(f"{formulas}; {ask}")
    elif subject.rating is not None:
        said.append(f"the rating that was given is not used yet; {ask}")
    if isinstance(formulas, str):
        said.append(formulas)
    else:
        statements += formulas.statements
        said += formulas.notes()
        used = formulas.used
    basis = f"{subject.unit}, on the basis {subject.method.basis}"
    return Algebra(
        f"{subject.method.id} solved for {name}",
        tuple(statements),
        {RATING: basis, **subject.legend({*used, name})},
        tuple(said),
    )
