"""Builds a *program*: one case of a formula, translated, checked and put in order for evaluation.

`Formula` calls `build_program` for each of its cases, and the engine evaluates the result.
`translate` does the work for each single step, limit and remark. This module orders the steps,
finds what each one depends on, and adds a limit for the range of each table.
"""

import graphlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy
from attrs import field, frozen

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, unknown_name_text
from bearingrate._kernel.quantities.numbers import format_number

from .binding import Bound
from .declaration import Case, Limit, Remark, Step
from .functions import ELEMENTARY, Function, hidden_by
from .series import Series
from .sympy_types import Condition, Expr
from .syntax import KEYWORDS, NAME, Node, calls_in, names_in, parse
from .table import axes_of
from .terms import Requirement, TableUse, Term, constant, in_angle_unit, join_conditions, negated
from .translate import Translation
from .variable import Variable

PLACEHOLDER = re.compile(r"\{(\w+)\}")
"""A symbol in braces in the text of a remark, such as {C_u}."""
# The calls that mean the same in every formula. `gamma` does not, as it may be a symbol.
_PLAIN_CALLS = ELEMENTARY.keys() - {"gamma"}
_NamedTerms = tuple[tuple[str, Term], ...]
# Results show this in place of the limit of a confidential rule's table.
_ANY_TABLE = Limit("table", "1 > 0", "Beyond one of its tables, the end value is used")


@frozen(eq=False)
class Line:
    """A translated step without arguments."""

    variable: Variable
    step: Step
    expression: Expr
    needs: tuple[str, ...]
    """Every input, parameter and step without arguments that it depends on, earliest first."""
    size: float
    """An estimate of its length, with all steps and powers written out."""
    depth: int = 0
    """How deeply its formula is nested, counting the steps that it uses."""


@frozen(eq=False)
class CompiledLimit:
    """A limit with its sympy condition."""

    limit: Limit
    condition: Condition
    requirements: tuple[Requirement, ...]
    """The comparisons in the condition. A flag reports from these."""
    needs: tuple[str, ...]
    """Every input, parameter and step without arguments that it depends on."""
    of_table: bool = False
    """Whether it was added for the range of a table, and not declared by the author."""


@frozen(eq=False)
class CompiledRemark:
    """A remark, its sympy condition, and the symbols that the condition and the text need."""

    remark: Remark
    condition: Condition
    needs: tuple[str, ...]


@frozen(eq=False)
class Program:
    """All that is needed to evaluate a formula for the bearing types of one case."""

    applies_to: tuple[str, ...]
    inputs: Mapping[str, Variable]
    parameters: Mapping[str, Variable]
    lines: Mapping[str, Line]
    """The steps without arguments, each after those that it uses."""
    limits: tuple[CompiledLimit, ...]
    exponent: Fraction | None
    assumptions: tuple[str, ...]
    remarks: tuple[CompiledRemark, ...] = ()
    confidential: bool = False
    _terms: Mapping[str, Term] = field(factory=dict)
    """The term for each input, parameter and step, for translating more formulas."""
    functions: Mapping[str, Function] = field(factory=dict)
    """The plugin's functions, the tables and the steps with arguments."""
    _order: tuple[str, ...] = ()
    """The names of all the steps, each after those that it uses."""
    _rebuild: "Callable[[], Program] | None" = field(default=None, repr=False)
    """Gets this program from its formula. A pickle holds this in place of the program."""

    def __deepcopy__(self, memo: object) -> "Program":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle a way to build it again, as sympy would simplify what it unpickles."""
        if self._rebuild is None:
            raise TypeError("only the program of a formula can be pickled")
        return self._rebuild, ()

    def translation(self, text: str, arguments: Sequence[str] = ()) -> Translation:
        """Return a translator for `text`, which may use this program's symbols and `arguments`."""
        bound = {name: Term(Bound(name, real=True)) for name in arguments}
        return Translation(text, {**self._terms, **bound}, self.functions)

    def public_limit(self, compiled: CompiledLimit) -> Limit:
        """Return a limit as results may show it.

        The limit of a table is named after the table, so a confidential rule shows a general one.
        """
        return _ANY_TABLE if self.confidential and compiled.of_table else compiled.limit

    @property
    def hidden(self) -> frozenset[str]:
        """The names of the built-in functions that the formula's own functions replace."""
        return hidden_by(self.functions.values())

    @property
    def series(self) -> dict[str, Series]:
        """The steps with arguments."""
        return {
            name: function
            for name, function in self.functions.items()
            if isinstance(function, Series)
        }

    @property
    def steps(self) -> dict[str, Step]:
        """All the steps, with and without arguments, each after those that it uses."""
        translated: Mapping[str, Line | Series] = {**self.lines, **self.series}
        return {name: translated[name].step for name in self._order}

    def variable(self, name: str) -> Variable:
        """Return the input, parameter or step of this name."""
        return self.inputs.get(name) or self.parameters.get(name) or self.lines[name].variable

    def inputs_of(self, needs: Iterable[str]) -> list[Variable]:
        """Return the inputs among the symbols that `needs` names."""
        return [self.inputs[name] for name in needs if name in self.inputs]

    def reads(self, field: str, step: str) -> bool:
        """Return whether a step depends on a field."""
        return any(variable.field == field for variable in self.inputs_of(self.lines[step].needs))

    @property
    def reports(self) -> list[str]:
        """The names of the steps whose values are shown beside the result."""
        return [name for name, line in self.lines.items() if line.step.report]


class _ProgramBuilder:
    """Translates the steps, limits and remarks of one case. Add each step after those it uses."""

    def __init__(
        self,
        variables: Mapping[str, Variable],
        functions: Mapping[str, Function],
        step_names: Iterable[str],
    ) -> None:
        self.functions = dict(functions)
        self.hidden = hidden_by(functions.values())
        self.step_names = frozenset(step_names)
        # The range limits of the tables that the declared limits read.
        self.implied_by_limits: list[CompiledLimit] = []
        # The inputs, the parameters, and the steps that have been added so far.
        self.symbols = {name: variable.term for name, variable in variables.items()}
        self.lines: dict[str, Line] = {}

    def needs(self, *texts: str) -> tuple[str, ...]:
        """Return all the symbols that some formulas depend on, each after those that it uses.

        A step with arguments is not listed itself, but the symbols that it depends on are.
        """
        symbols_named = {name for text in texts for name in names_in(text, self.hidden)}
        needs: list[str] = []
        for text in texts:
            for name in (*names_in(text, self.hidden), *calls_in(text)):
                function = self.functions.get(name)
                if isinstance(function, Series):
                    needs += function.needs
                elif name in self.symbols and name in symbols_named:
                    if name in self.lines:
                        needs += self.lines[name].needs
                    needs.append(name)
        return tuple(dict.fromkeys(needs))

    def add_series(self, name: str, step: Step) -> None:
        """Add a step with arguments."""
        for argument in step.arguments:
            is_taken = (
                argument in self.symbols or argument in self.step_names or argument in KEYWORDS
            )
            if is_taken or not NAME.fullmatch(argument) or step.arguments.count(argument) > 1:
                raise InputError(f"{argument!r} cannot be an argument; choose a new name")
        if name in self.functions:
            raise InputError(f"a table or a function is called {name} too; rename one")
        variable = Variable(name, units.read_unit(step.unit), step.description)
        arguments = tuple(Bound(argument, real=True) for argument in step.arguments)
        # Its size measures the work of one call. Other steps have values by then, so each counts 1.
        symbols = {symbol: term._replace(size=1) for symbol, term in self.symbols.items()}
        symbols |= {argument.name: Term(argument) for argument in arguments}
        translation = Translation(step.formula, symbols, self.functions, self.step_names)
        term = _in_unit_of(variable, translation.as_number())
        if any(use.lookup.table.holds != "both" for use in translation.table_uses):
            raise InputError('a table\'s ends cannot be flagged here; give it holds = "both"')
        self.functions[name] = Series(
            name=name,
            arguments=step.arguments,
            implementation=NotImplemented,  # the engine evaluates the term
            description=step.description,
            positive=False,
            step=step,
            unit=variable.unit,
            term=term,
            names=arguments,
            slots=tuple(sorted(term.expression.free_symbols - {*arguments}, key=str)),
            needs=self.needs(step.formula),
            nesting=translation.nesting,
        )

    def add_line(self, name: str, step: Step) -> list[CompiledLimit]:
        """Add a step without arguments, and return the range limits of the tables that it reads."""
        variable = Variable(name, units.read_unit(step.unit), step.description)
        earlier_symbols = self.symbols
        # Add the name first, so that a fault here does not cause errors in the steps that use it.
        self.symbols = earlier_symbols | {name: variable.term}
        translation = Translation(
            step.formula, earlier_symbols, self.functions, self.step_names, variable.term
        )
        cache_key = self._cache_key(step.formula, earlier_symbols)
        if cache_key is None:
            term = translation.as_number()
        else:
            term = _cached_term(step.formula, cache_key)
        term = _in_unit_of(variable, term)
        self.symbols[name] = term._replace(expression=variable.symbol)
        needs = self.needs(step.formula)
        depths = (self.lines[used].depth for used in needs if used in self.lines)
        depth = max(depths, default=0) + _depth(parse(step.formula))
        self.lines[name] = Line(variable, step, term.expression, needs, term.size, depth)
        return [limit for use in translation.table_uses for limit in self._range_limits(use)]

    def _cache_key(self, formula: str, symbols: Mapping[str, Term]) -> _NamedTerms | None:
        """Return the symbols that a formula uses, if its translation depends on nothing else.

        Return None if it has an unknown symbol, or calls anything but plain built-in functions.
        """
        names, calls = names_in(formula), set(calls_in(formula))
        has_plain_calls = calls <= _PLAIN_CALLS and calls.isdisjoint(self.functions)
        if has_plain_calls and set(names) <= symbols.keys():
            return tuple((name, symbols[name]) for name in names)
        return None

    def compile_limit(self, limit: Limit, in_method: bool) -> CompiledLimit:
        """Translate a limit, and add the range limits of its tables to `implied_by_limits`.

        `in_method` says whether the formula is a rating method. There, a table of points gets no
        range limit from this call, unless it is read inside a root or a sum.
        """
        translation = Translation(limit.rule, self.symbols, self.functions, self.step_names)
        condition = translation.as_condition()
        for use in translation.table_uses:
            # One more limit would change a method's fingerprint of limits, which records store.
            is_grid = bool(use.lookup.table.values)
            if not in_method or use.in_binding or is_grid:
                self.implied_by_limits += self._range_limits(use)
        return CompiledLimit(
            limit, condition, tuple(translation.requirements), self.needs(limit.rule)
        )

    def compile_remark(self, remark: Remark) -> CompiledRemark:
        """Translate a remark's condition, and check the symbols that its text shows."""
        shown_names = PLACEHOLDER.findall(remark.text)
        for name in shown_names:
            if name not in self.symbols:
                raise InputError(unknown_name_text("symbol", name, self.symbols))
        translation = Translation(remark.when, self.symbols, self.functions, self.step_names)
        condition = translation.as_condition()
        return CompiledRemark(remark, condition, self.needs(remark.when, *shown_names))

    def _range_limits(self, use: TableUse) -> list[CompiledLimit]:
        """Return a list of the one limit that keeps a call within its table's range.

        The list is empty if the table's end values hold beyond both ends.
        """
        table, name = use.lookup.table, use.lookup.name
        requirements = _range_requirements(use)
        if not requirements:
            return []
        in_range = join_conditions(
            sympy.And, [requirement.condition for requirement in requirements]
        )
        # The limit also holds in a branch that does not read the table.
        condition = join_conditions(sympy.Or, [*map(negated, use.guards), in_range])
        comparisons = (
            f"{part.subject_text} {part.relation} {part.bound_text}" for part in requirements
        )
        limit = Limit(
            id=f"{name}-table",
            rule=" and ".join(comparisons),
            message=f"Beyond the table of {table.description or name}, its end value is used",
            source=table.source,
        )
        names = sorted(symbol.name for symbol in condition.free_symbols)
        return [CompiledLimit(limit, condition, requirements, self.needs(*names), of_table=True)]


def _range_requirements(use: TableUse) -> tuple[Requirement, ...]:
    """Return a comparison for each end of a table beyond which its values do not hold."""
    table = use.lookup.table
    requirements = []
    for argument, axis in zip(use.arguments, axes_of(table), strict=True):
        for side, value, relation, end in (
            ("below", argument.least, ">=", axis[0]),
            ("above", argument.greatest, "<=", axis[-1]),
        ):
            if table.holds not in (side, "both"):
                end_text = format_number(end, 6)
                requirements.append(
                    Requirement(argument.text, value, relation, end_text, constant(end))
                )
    return tuple(requirements)


@lru_cache(maxsize=4096)
def _cached_term(formula: str, symbols: _NamedTerms) -> Term:
    """Translate a formula that needs only `symbols`, and remember the result.

    Cases and methods have many steps in common, and translation takes much of the start-up time.
    """
    return Translation(formula, dict(symbols), {}).as_number()


def _in_unit_of(variable: Variable, term: Term) -> Term:
    """Return a step's term, converted to deg or rad if that is the step's unit.

    If the step has any other unit, the term no longer counts as an angle.
    """
    term = in_angle_unit(term, variable.term.angle)
    return term._replace(angle=None) if variable.unit and not variable.term.angle else term


def _steps_used_by(step: Step, steps: Mapping[str, Step], hidden: frozenset[str]) -> list[str]:
    """Return the other steps that a step names or calls."""
    named = (name for name in names_in(step.formula, hidden) if name not in step.arguments)
    called = (name for name in calls_in(step.formula) if name in steps and steps[name].arguments)
    return [name for name in (*named, *called) if name in steps]


@lru_cache(maxsize=4096)
def _depth(node: Node) -> int:
    """Return the number of levels in a syntax tree."""
    return 1 + max(map(_depth, node.parts), default=0)


def _evaluation_order(
    steps: Mapping[str, Step], hidden: frozenset[str], faults: Faults
) -> list[str]:
    """Return the names of the steps, each after those that it uses, and otherwise as declared.

    A formula that cannot be parsed is added to `faults`. Raise `InputError` if steps are circular.
    """
    uses: dict[str, list[str]] = {name: [] for name in steps}
    for name, step in steps.items():
        with faults.at(step_key(name)):
            uses[name] = _steps_used_by(step, steps, hidden)
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        circle = " -> ".join(reversed(error.args[1]))
        message = f"the steps are circular ({circle}); rewrite one so that it does not need itself"
        raise InputError(message).within(step_key(error.args[1][0])) from None
    ordered: dict[str, None] = {}

    def add_after_its_uses(name: str) -> None:
        """Add a step to `ordered`, after adding the steps that it uses."""
        if name not in ordered:
            for used in uses[name]:
                add_after_its_uses(used)
            ordered[name] = None

    for name in steps:
        add_after_its_uses(name)
    return list(ordered)


def step_key(name: str) -> str:
    """Return the key of a step in a rule's file, such as `steps.k`, to say where an error is."""
    return name if name in ("rating", "result") else f"steps.{name}"


def steps_in_use(case: Case, outputs: Iterable[str], hidden: frozenset[str]) -> set[str]:
    """Return the steps that a case uses, with all the steps that they depend on.

    It uses those in `outputs`, the reported ones, and those that its limits and remarks name.
    """
    pending = [*outputs, *(name for name, step in case.steps.items() if step.report)]
    for limit in case.limits:
        pending += _steps_used_if_parsable(Step(limit.rule), case, hidden)
    for remark in case.remarks:
        pending += _steps_used_if_parsable(Step(remark.when), case, hidden)
        pending += PLACEHOLDER.findall(remark.text)
    in_use: set[str] = set()
    while pending:
        name = pending.pop()
        if name in case.steps and name not in in_use:
            in_use.add(name)
            pending += _steps_used_if_parsable(case.steps[name], case, hidden)
    return in_use


def _steps_used_if_parsable(step: Step, case: Case, hidden: frozenset[str]) -> list[str]:
    """Return the steps that a step names or calls, or none if its formula cannot be parsed."""
    try:
        return _steps_used_by(step, case.steps, hidden)
    except InputError:
        return []  # it is reported when it is translated


def build_program(
    case: Case,
    inputs: Mapping[str, Variable],
    parameters: Mapping[str, Variable],
    functions: Mapping[str, Function],
    results: Sequence[str],
) -> Program:
    """Return the program for a case, with what its `results`, reports, limits and remarks need.

    `results` are names of steps. Raise one `InputError` that lists every mistake in the formulas.
    """
    faults = Faults()
    builder = _ProgramBuilder({**inputs, **parameters}, functions, case.steps)
    in_use = steps_in_use(case, results, builder.hidden)
    steps = {name: step for name, step in case.steps.items() if name in in_use}
    order = _evaluation_order(steps, builder.hidden, faults)
    range_limits_by_step: dict[str, list[CompiledLimit]] = {}
    for name in order:
        with faults.at(step_key(name)):
            if steps[name].arguments:
                builder.add_series(name, steps[name])
            else:
                range_limits_by_step[name] = builder.add_line(name, steps[name])
    declared_limits = []
    for limit in case.limits:
        with faults.at(f"limit {limit.id!r}"):
            declared_limits.append(builder.compile_limit(limit, in_method="rating" in results))
    remarks = []
    for number, remark in enumerate(case.remarks, start=1):
        with faults.at(f"remark {number}"):
            remarks.append(builder.compile_remark(remark))
    faults.raise_any()

    outputs = [name for name in order if name in results or steps[name].report]
    output_needs = builder.needs(*outputs)
    range_limits = [limit for name in output_needs for limit in range_limits_by_step.get(name, ())]
    range_limits += builder.implied_by_limits
    # Two calls of a table with the same argument need only one limit.
    distinct = {(compiled.limit, compiled.condition): compiled for compiled in range_limits}
    limits = (*distinct.values(), *declared_limits)
    used = set(output_needs)
    used.update(name for compiled in limits for name in compiled.needs)
    used.update(name for compiled in remarks for name in compiled.needs)
    return Program(
        applies_to=case.applies_to,
        inputs={name: variable for name, variable in inputs.items() if name in used},
        parameters={name: variable for name, variable in parameters.items() if name in used},
        lines=builder.lines,
        limits=limits,
        exponent=case.exponent,
        assumptions=case.assumptions,
        remarks=tuple(remarks),
        terms=builder.symbols,
        functions=builder.functions,
        order=tuple(order),
    )
