"""One case of a formula, checked and put in order for evaluation."""

import graphlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
from .syntax import KEYWORDS, NAME, Node, calls_in, names_in, parse
from .table import axes_of
from .terms import Requirement, TableUse, Term, constant, in_angle_unit, junction, negated
from .translate import Translation
from .variable import Variable

PLACEHOLDER = re.compile(r"\{(\w+)\}")
_PLAIN_CALLS = ELEMENTARY.keys() - {"gamma"}  # which may be a symbol
_Terms = tuple[tuple[str, Term], ...]
_ANY_TABLE = Limit("table", "1 > 0", "Beyond one of its tables, the end value is used")


@frozen(eq=False)
class Line:
    """A step and its sympy expression. `needs` has all that it depends on, earliest first.

    `depth` is how deeply it nests, with the steps that it uses.
    """

    variable: Variable
    step: Step
    expression: Any
    needs: tuple[str, ...]
    size: float
    depth: int = 0


@frozen(eq=False)
class CompiledLimit:
    """A limit, its sympy condition, and the comparisons that a flag reports from."""

    limit: Limit
    condition: Any
    requirements: tuple[Requirement, ...]
    needs: tuple[str, ...]
    of_table: bool = False


@frozen(eq=False)
class CompiledRemark:
    remark: Remark
    condition: Any
    needs: tuple[str, ...]


@frozen(eq=False)
class Program:
    """All that is needed to evaluate a formula for the bearing types of one case."""

    applies_to: tuple[str, ...]
    inputs: Mapping[str, Variable]
    parameters: Mapping[str, Variable]
    lines: Mapping[str, Line]
    limits: tuple[CompiledLimit, ...]
    exponent: Fraction | None
    assumptions: tuple[str, ...]
    remarks: tuple[CompiledRemark, ...] = ()
    confidential: bool = False
    _terms: Mapping[str, Term] = field(factory=dict)
    functions: Mapping[str, Function] = field(factory=dict)
    _order: tuple[str, ...] = ()
    _of_formula: "Callable[[], Program] | None" = field(default=None, repr=False)

    def __deepcopy__(self, memo: object) -> "Program":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """It is built again from its formula, as sympy would simplify what it unpickles."""
        if self._of_formula is None:
            raise TypeError("only the program of a formula can be pickled")
        return self._of_formula, ()

    def translation(self, text: str, arguments: Sequence[str] = ()) -> Translation:
        """A part of one of its formulas, or another formula in its symbols and some `arguments`."""
        bound = {name: Term(Bound(name, real=True)) for name in arguments}
        return Translation(text, {**self._terms, **bound}, self.functions)

    def shown(self, rule: CompiledLimit) -> Limit:
        """A limit as results may give it. That of a table is otherwise named after the table."""
        return _ANY_TABLE if self.confidential and rule.of_table else rule.limit

    @property
    def hidden(self) -> frozenset[str]:
        """The built-in functions that its own take the place of."""
        return hidden_by(self.functions.values())

    @property
    def series(self) -> dict[str, Series]:
        """The steps with arguments."""
        return {name: f for name, f in self.functions.items() if isinstance(f, Series)}

    @property
    def steps(self) -> dict[str, Step]:
        """Those with arguments and those without, each after the ones that it uses."""
        found: Mapping[str, Line | Series] = {**self.lines, **self.series}
        return {name: found[name].step for name in self._order}

    def variable(self, name: str) -> Variable:
        return self.inputs.get(name) or self.parameters.get(name) or self.lines[name].variable

    def inputs_of(self, needs: Iterable[str]) -> list[Variable]:
        return [self.inputs[name] for name in needs if name in self.inputs]

    def reads(self, field: str, step: str) -> bool:
        """Whether a step depends on a field."""
        return any(variable.field == field for variable in self.inputs_of(self.lines[step].needs))

    @property
    def reports(self) -> list[str]:
        return [name for name, line in self.lines.items() if line.step.report]


class _Builder:
    def __init__(
        self, given: Mapping[str, Variable], functions: Mapping[str, Function], steps: Iterable[str]
    ) -> None:
        self.functions = dict(functions)
        self.hidden = hidden_by(functions.values())
        self.steps = frozenset(steps)
        self.implied_by_limits: list[CompiledLimit] = []
        self.symbols = {name: variable.term for name, variable in given.items()}
        self.lines: dict[str, Line] = {}

    def needs(self, *texts: str) -> tuple[str, ...]:
        found: list[str] = []
        for name in (n for text in texts for n in (*names_in(text, self.hidden), *calls_in(text))):
            if isinstance(series := self.functions.get(name), Series):
                found += series.needs
            elif name in self.symbols and any(
                name in names_in(text, self.hidden) for text in texts
            ):
                found += (*self.lines[name].needs, name) if name in self.lines else (name,)
        return tuple(dict.fromkeys(found))

    def series(self, name: str, step: Step) -> None:
        """Add a step with arguments."""
        for each in step.arguments:
            taken = each in self.symbols or each in self.steps or each in KEYWORDS
            if taken or not NAME.fullmatch(each) or step.arguments.count(each) > 1:
                raise InputError(f"{each!r} cannot be an argument; choose a new name")
        if name in self.functions:
            raise InputError(f"a table or a function is called {name} too; rename one")
        variable = Variable(name, units.read_unit(step.unit), step.description)
        names = tuple(Bound(each, real=True) for each in step.arguments)
        # Its size is the work of one call, and the other steps are worked out by then.
        scope = {symbol: term._replace(size=1) for symbol, term in self.symbols.items()}
        scope |= {bound.name: Term(bound) for bound in names}
        translation = Translation(step.formula, scope, self.functions, self.steps)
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
            names=names,
            slots=tuple(sorted(term.expression.free_symbols - {*names}, key=str)),
            needs=self.needs(step.formula),
            nested=translation.nested,
        )

    def line(self, name: str, step: Step) -> list[CompiledLimit]:
        """Add a step, and return the limits that its tables imply."""
        variable = Variable(name, units.read_unit(step.unit), step.description)
        # Declared before it is translated, so that one bad step does not fault all that use it.
        scope, self.symbols = self.symbols, self.symbols | {name: variable.term}
        translation = Translation(step.formula, scope, self.functions, self.steps, variable.term)
        if (used := self._all_it_takes(step.formula, scope)) is None:
            term = translation.as_number()
        else:
            term = _shared_term(step.formula, used)
        term = _in_unit_of(variable, term)
        self.symbols[name] = term._replace(expression=variable.symbol)
        needs = self.needs(step.formula)
        below = max((self.lines[each].depth for each in needs if each in self.lines), default=0)
        depth = below + _depth(parse(step.formula))
        self.lines[name] = Line(variable, step, term.expression, needs, term.size, depth)
        return [r for use in translation.table_uses for r in self.table_rule(use)]

    def _all_it_takes(self, formula: str, scope: Mapping[str, Term]) -> _Terms | None:
        """The symbols of a formula whose meaning rests on nothing else."""
        names, calls = names_in(formula), {*calls_in(formula)}
        if calls <= _PLAIN_CALLS and calls.isdisjoint(self.functions) and {*names} <= scope.keys():
            return tuple((name, scope[name]) for name in names)
        return None

    def rule(self, limit: Limit, in_method: bool) -> CompiledLimit:
        translation = Translation(limit.rule, self.symbols, self.functions, self.steps)
        condition = translation.as_condition()
        for use in translation.table_uses:
            # In a method, a flag for a table of points would move a released fingerprint.
            if not in_method or use.in_binding or use.lookup.table.values:
                self.implied_by_limits += self.table_rule(use)
        return CompiledLimit(
            limit, condition, tuple(translation.requirements), self.needs(limit.rule)
        )

    def remark(self, remark: Remark) -> CompiledRemark:
        shown = PLACEHOLDER.findall(remark.text)
        for name in (name for name in shown if name not in self.symbols):
            raise InputError(unknown_name_text("symbol", name, self.symbols))
        condition = Translation(
            remark.when, self.symbols, self.functions, self.steps
        ).as_condition()
        return CompiledRemark(remark, condition, self.needs(remark.when, *shown))

    def table_rule(self, use: TableUse) -> Iterator[CompiledLimit]:
        table, name = use.lookup.table, use.lookup.name
        requirements = tuple(
            Requirement(argument.text, value, relation, format_number(x, 6), constant(x))
            for argument, axis in zip(use.arguments, axes_of(table), strict=True)
            for side, value, relation, x in (
                ("below", argument.least, ">=", axis[0]),
                ("above", argument.greatest, "<=", axis[-1]),
            )
            if table.holds not in (side, "both")
        )
        if not requirements:
            return
        inside = junction(sympy.And, [requirement.condition for requirement in requirements])
        condition = junction(sympy.Or, [*map(negated, use.guards), inside])
        limit = Limit(
            f"{name}-table",
            " and ".join(f"{r.subject_text} {r.relation} {r.bound_text}" for r in requirements),
            f"Beyond the table of {table.description or name}, its end value is used",
            table.source,
        )
        names = sorted(symbol.name for symbol in condition.free_symbols)
        yield CompiledLimit(limit, condition, requirements, self.needs(*names), of_table=True)


@lru_cache(maxsize=4096)
def _shared_term(formula: str, symbols: _Terms) -> Term:
    """Cases and methods have many steps in common, and translating them is much of start-up."""
    return Translation(formula, dict(symbols), {}).as_number()


def _in_unit_of(variable: Variable, term: Term) -> Term:
    term = in_angle_unit(term, variable.term.angle)
    return term._replace(angle=None) if variable.unit and not variable.term.angle else term


def _used_by(step: Step, steps: Mapping[str, Step], hidden: frozenset[str]) -> list[str]:
    """The other steps that a step names or calls."""
    named = (name for name in names_in(step.formula, hidden) if name not in step.arguments)
    called = (name for name in calls_in(step.formula) if name in steps and steps[name].arguments)
    return [name for name in (*named, *called) if name in steps]


@lru_cache(maxsize=4096)
def _depth(node: Node) -> int:
    return 1 + max(map(_depth, node.parts), default=0)


def _in_order(steps: Mapping[str, Step], hidden: frozenset[str], faults: Faults) -> list[str]:
    """Each step after those that it uses, and otherwise in the order declared."""
    uses: dict[str, list[str]] = {name: [] for name in steps}
    for name, step in steps.items():
        with faults.at(step_key(name)):
            uses[name] = _used_by(step, steps, hidden)
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        circle = " -> ".join(reversed(error.args[1]))
        message = f"the steps are circular ({circle}); rewrite one so that it does not need itself"
        raise InputError(message).within(step_key(error.args[1][0])) from None
    ordered: dict[str, None] = {}

    def place(name: str) -> None:
        if name not in ordered:
            for used in uses[name]:
                place(used)
            ordered[name] = None

    for name in steps:
        place(name)
    return list(ordered)


def step_key(name: str) -> str:
    """Where a step stands in a method file."""
    return name if name in ("rating", "result") else f"steps.{name}"


def steps_in_use(case: Case, roots: Iterable[str], hidden: frozenset[str]) -> set[str]:
    """The steps that `roots`, the reports and the limits of a case depend on."""
    pending = [*roots, *(name for name, step in case.steps.items() if step.report)]
    for limit in case.limits:
        pending += _if_readable(Step(limit.rule), case, hidden)
    for remark in case.remarks:
        pending += (
            *_if_readable(Step(remark.when), case, hidden),
            *PLACEHOLDER.findall(remark.text),
        )
    found: set[str] = set()
    while pending:
        if (name := pending.pop()) in case.steps and name not in found:
            found.add(name)
            pending += _if_readable(case.steps[name], case, hidden)
    return found


def _if_readable(step: Step, case: Case, hidden: frozenset[str]) -> list[str]:
    try:
        return _used_by(step, case.steps, hidden)
    except InputError:
        return []  # it is reported when it is translated


def build_program(
    case: Case,
    inputs: Mapping[str, Variable],
    parameters: Mapping[str, Variable],
    functions: Mapping[str, Function],
    results: Sequence[str],
) -> Program:
    """Translate what a case needs for its `results`, its reports and its limits."""
    faults = Faults()
    builder = _Builder({**inputs, **parameters}, functions, case.steps)
    in_use = steps_in_use(case, results, builder.hidden)
    table_rules: dict[str, list[CompiledLimit]] = {}
    steps = {name: step for name, step in case.steps.items() if name in in_use}
    order = _in_order(steps, builder.hidden, faults)
    for name in order:
        with faults.at(step_key(name)):
            if case.steps[name].arguments:
                builder.series(name, case.steps[name])
            else:
                table_rules[name] = builder.line(name, case.steps[name])
    rules = []
    for limit in case.limits:
        with faults.at(f"limit {limit.id!r}"):
            rules.append(builder.rule(limit, "rating" in results))
    remarks = []
    for number, remark in enumerate(case.remarks, start=1):
        with faults.at(f"remark {number}"):
            remarks.append(builder.remark(remark))
    faults.raise_any()

    lines = builder.lines
    evaluated = builder.needs(*(n for n in order if n in results or case.steps[n].report))
    implied = {(r.limit, r.condition): r for n in evaluated for r in table_rules.get(n, ())}
    implied |= {(r.limit, r.condition): r for r in builder.implied_by_limits}
    rules = [*implied.values(), *rules]
    used = {*evaluated, *(name for rule in rules for name in rule.needs)}
    used.update(name for compiled in remarks for name in compiled.needs)
    return Program(
        applies_to=case.applies_to,
        inputs={name: variable for name, variable in inputs.items() if name in used},
        parameters={name: variable for name, variable in parameters.items() if name in used},
        lines=lines,
        limits=tuple(rules),
        exponent=case.exponent,
        assumptions=case.assumptions,
        remarks=tuple(remarks),
        terms=builder.symbols,
        functions=builder.functions,
        order=tuple(order),
    )
