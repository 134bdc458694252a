"""The tool `solve`: a method solved for one symbol.

It gives formulas from `closed_form.py`, after checking them on sampled bearings. If the rating and
all other symbols have values, it first gives numbers from `numerical.py`.
"""

from collections.abc import Mapping
from functools import partial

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
from bearingrate._kernel.rules.sympy_types import Expr
from bearingrate._kernel.rules.syntax import names_in, substituted
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.time_limit import run_with_time_limit

from .answer import Algebra, Statement
from .closed_form import ClosedForms, range_for
from .cubic import with_real_cube_roots
from .numerical import RootSearch, missing_symbols
from .subject import MethodCase, is_inherited, with_value
from .verification import evaluate_statements, is_close, verification_note, write_and_verify
from .writing import DIGITS, FormulaWriter

_CLOSED_FORM_SECONDS = 10.0
_ZERO = 1e-12  # a value counts as zero below this fraction of its median size


def _step_text(program: Program, name: str) -> str:
    """Return a step's formula as its author wrote it, with any inherited step written out."""
    text = program.lines[name].step.formula
    inherited = {
        step: f"({_step_text(program, step)})"
        for step in names_in(text, program.hidden)
        if is_inherited(program, step)
    }
    return substituted(text, inherited, program.hidden)


def _sample_with_spread(case: MethodCase, name: str, is_whole: bool) -> Trace:
    """Return the sample's trace with one symbol's values spread out, unless it is a count.

    In the sample itself the symbol may have a single value, or lie at an end of its range.
    """
    sample = case.sample
    column = np.broadcast_to(sample.trace[name], sample.size)
    if not is_whole:
        usual_size = np.median(abs(column)) if sample.size else 0
        is_zero = abs(column) <= _ZERO * usual_size
        column = np.where(is_zero, usual_size or 1, column) * np.linspace(0.8, 0.99, sample.size)
    return with_value(sample.trace, name, column)


class _VerifiedSolution:
    """The closed forms as they are printed. Raises `NoClosedForm` if they fail their check.

    `statements` has the roots first, then the auxiliary symbols and the steps that they use.
    """

    def __init__(self, case: MethodCase, name: str) -> None:
        program = case.program
        self.case = case
        self.name = name
        self.variable = program.variable(name)
        self.trace = _sample_with_spread(case, name, range_for(program, name).whole)
        self.ratings = np.broadcast_to(self.trace[RATING], case.sample.size)
        self.checked_rows = np.isfinite(self.ratings) & (self.ratings > 0)

        positive_steps = [step for step in program.lines if self._is_always_positive(step)]
        self.forms = forms = ClosedForms(program, name, case.substitutions, positive_steps)
        if not (forms.roots or forms.flat_branches):
            raise InputError(f"no possible {name} gives a rating above zero; check the formula")
        if not forms.roots:
            raise InputError(f"the rating's value does not fix {name}; solve for another symbol")

        parts = [part for root, conditions in forms.roots for part in (root, *conditions)]
        names_in_roots = names_of(*map(forms.without_auxiliaries, parts), *forms.flat_branches)
        names_in_roots -= {RATING, name}
        self.assumed_positive = sorted(names_in_roots.intersection(positive_steps))
        self.used_names = set(names_in_roots)  # the loop adds those that its steps use
        for step in names_in_roots & program.lines.keys():
            self.used_names.update(program.lines[step].needs)

        rating = Variable(RATING, case.unit, "")
        self.variables = case.variables | {name: self.variable, RATING: rating}
        self._taken_names = {*self.variables, *program.lines}
        self._auxiliary_symbols = {
            dummy: sympy.Symbol(self._unused_name(dummy.name), real=True)
            for dummy in forms.auxiliaries
        }
        self._scratch_name = self._unused_name("answer")
        self.poles = self._leave_out_poles()
        statements = write_and_verify(self._write, self._agrees)
        if not statements:
            raise NoClosedForm("the formula that was found failed its check by numbers")
        self.statements = statements

    def _is_always_positive(self, step: str) -> bool:
        """Return whether a step is positive in every sampled bearing that has a rating."""
        rows = self.checked_rows
        return bool(rows.any() and ((self.trace[step] > 0) | ~rows).all())

    def _leave_out_poles(self) -> list[Expr]:
        """Return the divisors that are zero in some sampled bearings, as cos(alpha) is at 90 deg.

        Those bearings are removed from `self.checked_rows`.
        """
        divisors = {
            power.base
            for root, _ in self.forms.roots
            for power in self.forms.without_auxiliaries(root).atoms(sympy.Pow)
            if power.exp.is_negative
        }
        poles = []
        for divisor in sorted(divisors, key=str):
            sizes = np.broadcast_to(abs(self.trace.value(divisor)), self.checked_rows.shape)
            finite_sizes = sizes[self.checked_rows & np.isfinite(sizes)]
            if not finite_sizes.size:
                continue
            is_zero = self.checked_rows & (sizes < _ZERO * np.median(finite_sizes))
            if is_zero.any():
                self.checked_rows = self.checked_rows & ~is_zero
                poles.append(divisor)
        return poles

    def _unused_name(self, stem: str) -> str:
        """Reserve and return `stem`, with a number appended if that name is taken."""
        name, count = stem, 1
        while name in self._taken_names:
            count += 1
            name = f"{stem}{count}"
        self._taken_names.add(name)
        return name

    def _write(self, digits: int) -> list[Statement]:
        """Return the statements, with their constants in this many digits."""
        program, forms = self.case.program, self.forms
        steps = {step: line.variable for step, line in program.lines.items()}
        writer = FormulaWriter(steps | self.variables, digits)

        def text(part: Expr) -> str:
            has_auxiliaries = part.has(*self._auxiliary_symbols)
            plain = writer.text(part.xreplace(self._auxiliary_symbols) if has_auxiliaries else part)
            return f"({plain})" if isinstance(part, sympy.Or) else plain

        def self_contained(part: Expr) -> Expr:
            """Return it for use in sympy: without auxiliaries, and with real cube roots."""
            if not forms.auxiliaries:
                return part
            return with_real_cube_roots(forms.without_auxiliaries(part))

        statements = []
        for root, conditions in forms.roots:
            remark = f"if {' and '.join(map(text, conditions))}" if conditions else ""
            unit = self.variable.unit
            statements.append(Statement(self.name, text(root), unit, remark, self_contained(root)))
        for dummy, formula in forms.auxiliaries.items():
            name = self._auxiliary_symbols[dummy].name
            statements.append(Statement(name, text(formula), expression=self_contained(formula)))
        for step, variable in steps.items():
            if step in self.used_names and not is_inherited(program, step):
                statements.append(Statement(step, _step_text(program, step), variable.unit))
        return statements

    def _evaluate_text(
        self, text: str, unit: str, statements: list[Statement], columns: Mapping[str, Column]
    ) -> Column:
        """Return the values of a formula's text, which may use the steps among `statements`."""
        steps = statements[len(self.forms.roots) :]
        program = [*steps, Statement(self._scratch_name, text, unit)]
        trace = evaluate_statements(program, self.variables, self.case.functions, columns)
        return trace[self._scratch_name]

    def _root_columns(
        self, statements: list[Statement], columns: Mapping[str, Column]
    ) -> list[Column]:
        """Return the values of each printed root; NaN outside its condition or its range."""
        allowed = self.forms.range
        root_columns = []
        for root in statements[: len(self.forms.roots)]:
            value = self._evaluate_text(root.text, root.unit, statements, columns)
            # If the root is close to the bearing's own value, use that value. Otherwise rounding
            # could move a root at the edge of a branch to the wrong side of its condition.
            value = np.where(is_close(value, columns[self.name]), columns[self.name], value)
            applies = (value >= allowed.low) & (value <= allowed.high)
            if root.remark:
                at_root = {**columns, self.name: value}
                indicator = f"1 {root.remark} else 0"
                applies &= self._evaluate_text(indicator, "", statements, at_root) == 1
            root_columns.append(np.where(applies, value, np.nan))
        return root_columns

    def _agrees(self, statements: list[Statement]) -> bool:
        """Return whether each root gives the rating, and each bearing's own value is among them."""
        columns = {name: self.trace[name] for name in self.variables}
        covered = ~self.checked_rows  # the rows that need no root, or whose value a root has given
        for condition in self.forms.flat_branches:
            holds, _fails = numeric.verdict(condition, self.trace.__getitem__)
            covered = covered | holds
        for root in self._root_columns(statements, columns):
            ratings = with_value(self.trace, self.name, root)[RATING]
            if (self.checked_rows & np.isfinite(root) & ~is_close(ratings, self.ratings)).any():
                return False
            covered = covered | (root == columns[self.name])
        return bool(covered.all())

    def numeric_roots(self) -> list[float]:
        """Return the roots at the values that the user gave."""
        values = {**self.case.fixed, RATING: self.case.rating or np.nan, self.name: np.nan}
        columns = {name: scalar(value) for name, value in values.items()}
        with np.errstate(all="ignore"):
            roots = self._root_columns(self._write(digits=15), columns)
        return [root.item() for root in roots if np.isfinite(root)]

    def notes(self) -> list[str]:
        """Return notes on where the formulas hold, what they assume, and how they were checked."""
        writer = FormulaWriter(self.variables)
        notes = [
            f"the rating does not depend on {self.name} if {writer.text(condition)}"
            for condition in self.forms.flat_branches
        ]
        notes += [f"the formula does not hold if {writer.text(pole)} == 0" for pole in self.poles]
        if len(self.forms.roots) > 1:
            notes.append(f"each {self.name} whose condition holds gives the rating; several may")
        if self.assumed_positive:
            steps = join_words(self.assumed_positive)
            notes.append(f"taken as positive, as in every sampled bearing: {steps}")
        what_holds = f"it gives back {self.name}, and so the rating,"
        return [*notes, verification_note(what_holds, self.checked_rows)]


def _solution_or_reason(case: MethodCase, name: str) -> _VerifiedSolution | str:
    """Return the closed forms, or a message that says why there are none."""
    failure = f"the rating cannot be solved for {name} in closed form"
    solve = partial(_VerifiedSolution, case, name)
    try:
        solution = run_with_time_limit(_CLOSED_FORM_SECONDS, solve, otherwise=None)
    except NoClosedForm as error:
        return f"{error}, so {failure}" if error.args else failure
    except (OverflowError, RecursionError):
        return failure
    return solution or f"no closed form for {name} was found in {_CLOSED_FORM_SECONDS:g} s"


def solved_for(case: MethodCase, name: str) -> Algebra:
    """Return the method solved for `name`. Raise if there is neither a formula nor a number."""
    allowed = range_for(case.program, name)
    missing = missing_symbols(case, name)
    solution = _solution_or_reason(case, name)
    advice = "for a number, give " + " ".join(f"--set {symbol}=..." for symbol in missing)
    notes = case.assumptions
    if name in case.settings:
        notes.append(f"the value given for {name} is not used, as {name} is sought")

    statements: list[Statement] = []
    if not missing:
        known_roots = [] if isinstance(solution, str) else solution.numeric_roots()
        search = RootSearch(case, name, allowed, known_roots)
        statements += search.statements()
        rating = f"{format_number(case.rating or np.nan, 8)} {case.unit}"
        notes.append(
            f"each number gives a rating of {rating}; {name} was searched {search.range_text}"
        )
        notes += search.undecided_limit_notes(statements)
        if known_roots:
            texts = [f"{root:.{DIGITS}g}" for root in known_roots]
            notes.append(f"the closed form gives {join_words(texts)}")
    elif isinstance(solution, str):
        raise InputError(f"{solution}; {advice}")
    elif case.rating is not None:
        notes.append(f"the rating that was given is not used yet; {advice}")

    used_names = {name}
    if isinstance(solution, str):
        notes.append(solution)
    else:
        statements += solution.statements
        notes += solution.notes()
        used_names |= solution.used_names
    basis = f"{case.unit}, on the basis {case.method.basis}"
    return Algebra(
        title=f"{case.method.id} solved for {name}",
        statements=tuple(statements),
        symbols={RATING: basis, **case.legend(used_names)},
        assumptions=tuple(notes),
    )
