"""A formula as it was worked out for one bearing: the branches that were taken, and why.

`explain` and the calculation report of a life call `worked_steps`. `worked.py` and `mathml.py`
then lay its result out. A trace is one evaluation of a formula on many bearings or duty steps, and
a `position` picks one of them. A series is a formula step that has arguments.
"""

import bisect
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from bearingrate._kernel.engine.numeric import verdict
from bearingrate._kernel.engine.trace import Position, Trace, value_at
from bearingrate._kernel.model.fields import YES_NO
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.program import Line, Program
from bearingrate._kernel.rules.series import Series
from bearingrate._kernel.rules.syntax import (
    Node,
    calls_in,
    is_binder_call,
    names_in,
    parse,
    substituted,
)
from bearingrate._kernel.rules.table import Lookup

DIGITS = 6
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


class WorkedStep(NamedTuple):
    """One formula step, with only the branch that was taken."""

    symbol: str
    description: str
    value: float | str | None  # a text for a choice; None if unknown, or for a series
    unit: str
    formula: str
    numbers: str  # the formula, with each symbol's value in its place
    when: tuple[str, ...]  # the comparisons that chose the branch
    reads: tuple[str, ...]  # for each table, the points between which it was read
    program: Program
    values: Mapping[str, float]  # of the program's symbols that the step uses
    arguments: tuple[str, ...] = ()  # of a series


def value_of(trace: Trace, name: str, position: Position) -> float | str | None:
    """Return a symbol's number, or its name if it is a choice, or None if it has no value."""
    number: float = value_at(trace[name], position)
    if not math.isfinite(number):
        return None
    variable = trace.program.variable(name)
    return variable.show(number) if variable.choices else number


def with_numbers(text: str, trace: Trace, position: Position, digits: int = DIGITS) -> str:
    """Return a formula with each symbol replaced by its value, as that would be typed."""

    def operand(name: str) -> str:
        value = value_of(trace, name, position)
        if value is None:
            return name
        if isinstance(value, str):
            return value if value in YES_NO else f'"{value}"'
        typed = format_number(value, digits).replace(",", "")
        if trace.program.variable(name).unit == "deg":
            typed += " deg"
        return f"({typed})" if value < 0 else typed

    operands = {name: operand(name) for name in _symbols_in(text, trace.program)}
    return substituted(text, operands, trace.program.hidden)


def _symbols_in(text: str, program: Program) -> list[str]:
    """Return the inputs, parameters and steps that a formula names."""
    known = {*program.inputs, *program.parameters, *program.lines}
    return [name for name in names_in(text, program.hidden) if name in known]


class _TakenBranch:
    """One formula, cut down to the branches that were taken.

    `text` is what is left of it, and `reasons` has the comparisons that chose those branches.
    """

    def __init__(self, formula: str, trace: Trace, position: Position) -> None:
        self._formula = formula
        self._trace = trace
        self._position = position
        self.reasons: list[str] = []
        self.text = self._prune(parse(formula))

    def _truth(self, condition_text: str) -> bool | None:
        """Return whether a condition holds at this position, or None if that is unknown."""
        program = self._trace.program
        names = names_in(condition_text, program.hidden)
        name_count = len(names) - 1 if "pi" in names else len(names)
        if len(_symbols_in(condition_text, program)) < name_count:
            return None  # it depends on an argument of a series
        condition = program.translation(condition_text).as_condition()
        holds, fails = verdict(condition, self._trace.__getitem__)
        if value_at(holds, self._position):
            return True
        return False if value_at(fails, self._position) else None

    def _source(self, node: Node) -> str:
        return self._formula[node.start : node.end]

    def _prune(self, node: Node) -> str:
        """Return a node's text, with each decided `if` replaced by the branch that it takes."""
        if node.kind == "if":
            if_true, condition, if_false = node.parts
            truth = self._truth(self._source(condition))
            if truth is None:
                return self._source(node)
            self.reasons += self._deciding_comparisons(condition, truth)
            return self._prune(if_true if truth else if_false)
        if node.kind == "group" and node.parts[0].kind == "if":
            branch = self._prune(node.parts[0])
            return branch if parse(branch).kind in ("name", "number", "call") else f"({branch})"
        if is_binder_call(node, self._trace.program.hidden):
            # Inside sum(), greatest() or root(), the branch may change with the call's variable.
            return self._source(node)
        pieces, end = [], node.start
        for part in node.parts:
            pieces += [self._formula[end : part.start], self._prune(part)]
            end = part.end
        return "".join(pieces) + self._formula[end : node.end]

    def _deciding_comparisons(self, node: Node, truth: bool) -> Iterator[str]:
        """Yield the comparisons that give a condition this `truth`, each written as it holds."""
        if node.kind == "group":
            yield from self._deciding_comparisons(node.parts[0], truth)
        elif node.kind == "not":
            yield from self._deciding_comparisons(node.parts[0], not truth)
        elif node.kind in ("and", "or"):
            parts = [part for part in node.parts if self._truth(self._source(part)) == truth]
            # A true `and` and a false `or` need all their parts. Otherwise one part is enough.
            needs_all = truth if node.kind == "and" else not truth
            if not needs_all:
                parts = parts[:1]
            for part in parts:
                yield from self._deciding_comparisons(part, truth)
        elif node.kind == "compare":  # which may be a chain, like a < b < c
            links = zip(node.parts[:-1:2], node.parts[1::2], node.parts[2::2], strict=True)
            for left_node, sign, right_node in links:
                left, right = self._source(left_node), self._source(right_node)
                relation = sign.word if truth else _OPPOSITE[sign.word]
                comparison = f"{left} {relation} {right}"
                if self._truth(comparison) and self._is_worth_saying(left, relation, right):
                    yield comparison.replace("==", "=")

    def _is_worth_saying(self, left: str, relation: str, right: str) -> bool:
        """Return whether a comparison tells the reader something.

        These do not: an `==` or `!=`, a comparison with 0, a comparison with 1 (usually of a
        count), and a comparison of an input that has its default. There are two exceptions: an
        `==` or a `<= 0` of a load, and a step with a description that is compared with 1.
        """
        program = self._trace.program
        if relation in ("==", "!=") or right == "0":
            variable = program.inputs.get(left)
            is_load = variable is not None and units.kind_of(variable.unit) is units.FORCE
            return is_load and relation in ("==", "<=")
        is_described_step = left in program.lines and program.lines[left].step.description
        is_count = right == "1" and not is_described_step
        defaulted = self._trace.defaulted.get(left)
        is_default = defaulted is not None and value_at(defaulted, self._position)
        return not (is_count or is_default)


def _table_readings(formula: str, trace: Trace, position: Position) -> Iterator[str]:
    """Yield the two points around each place where a formula interpolates in a table.

    A place outside the table has only the nearest point, and a place exactly on a point has no
    text. Nothing is yielded if the formula calls sum(), greatest() or root().
    """
    program = trace.program
    if any(is_binder_call(node, program.hidden) for node in parse(formula).walk()):
        return
    for node in parse(formula).walk():
        function = program.functions.get(node.word) if node.kind == "call" else None
        if not (isinstance(function, Lookup) and function.table.points):
            continue
        points = function.table.points
        argument = program.translation(formula[node.parts[0].start : node.parts[0].end])
        place = value_at(trace.value(argument.as_number().expression), position)
        next_index = bisect.bisect_left([x for x, _ in points], place)
        around = points[max(next_index - 1, 0) : next_index + 1]
        if math.isfinite(place) and all(x != place for x, _ in around):
            texts = (f"{format_number(y, DIGITS)} at {format_number(x, DIGITS)}" for x, y in around)
            yield f"{node.word} is {' and '.join(texts)}"


def _comparison_with_numbers(comparison: str, trace: Trace, position: Position) -> str:
    """Return a comparison followed by its numbers in brackets, unless it ends in `= 0`."""
    if comparison.endswith("= 0"):
        return comparison
    return f"{comparison} ({with_numbers(comparison, trace, position, digits=4)})"


def result_steps(program: Program) -> list[str]:
    """Return the result, the steps that are reported, and those that no other step uses."""
    users: list[Line | Series] = [*program.lines.values(), *program.series.values()]
    used = {name for user in users for name in user.needs}
    return [
        name
        for name, line in program.lines.items()
        if name not in used or name in ("result", "rating") or line.step.report
    ]


class _StepCollector:
    """Gathers worked steps, each after those that its taken branch rests on."""

    def __init__(self, trace: Trace, position: Position, digits: int) -> None:
        self._trace = trace
        self._position = position
        self._digits = digits
        self._program = trace.program
        self._series = trace.program.series
        self._hidden = trace.program.hidden
        self._shown_as: dict[str, str] = {}  # the symbol under which each step is shown
        self.steps: dict[str, WorkedStep] = {}

    def add_steps_named_in(self, texts: Iterable[str]) -> None:
        """Add each step that these formulas use, unless it is there already."""
        for text in texts:
            for name in (*names_in(text, self._hidden), *calls_in(text)):
                if self._is_shown(name):
                    continue
                if name in self._series:
                    self._add_series(self._series[name])
                elif name in self._program.lines:
                    self._add_step(name)

    def _is_shown(self, name: str) -> bool:
        return name in self.steps or name in self._shown_as

    def _with_shown_names(self, text: str) -> str:
        return substituted(text, self._shown_as, self._hidden)

    def _values_in(self, *texts: str) -> dict[str, float]:
        """Return the value of each symbol that these formulas name."""
        names = (name for text in texts for name in _symbols_in(text, self._program))
        return {name: value_at(self._trace[name], self._position) for name in names}

    def _add_series(self, series: Series) -> None:
        """Add a step with arguments, which has a formula but no single value."""
        text = _TakenBranch(series.step.formula, self._trace, self._position).text
        self.add_steps_named_in([text])
        formula = self._with_shown_names(text)
        self.steps[series.name] = WorkedStep(
            symbol=series.name,
            description=series.description,
            value=None,
            unit=series.unit,
            formula=formula,
            numbers=formula,
            when=(),
            reads=(),
            program=self._program,
            values=self._values_in(formula),
            arguments=series.arguments,
        )

    def _add_step(self, name: str) -> None:
        """Add a step, after the steps that it uses.

        If its taken branch is only the name of another step (a = b), and b is not shown yet, the
        two are shown as one: a, with the formula of b. If a is `result`, the name b is used.
        """
        trace, position, lines = self._trace, self._position, self._program.lines
        chain = [name]  # each step here only passes on the value of the next
        reasons: list[str] = []
        while True:
            branch = _TakenBranch(lines[chain[-1]].step.formula, trace, position)
            reasons += branch.reasons
            self.add_steps_named_in(branch.reasons)
            text = branch.text.strip()
            if text not in lines or self._is_shown(text):
                break
            chain.append(text)
        self.add_steps_named_in([text])
        if name == "result" and text in lines:  # it is shown already, by its own name
            return
        symbol = chain[1] if name == "result" and len(chain) > 1 else name
        self._shown_as.update(dict.fromkeys(chain, symbol))
        formula = self._with_shown_names(text)
        reasons = [self._with_shown_names(reason) for reason in dict.fromkeys(reasons)]
        descriptions = (lines[step].step.description for step in chain)
        self.steps[symbol] = WorkedStep(
            symbol=symbol,
            description=next(filter(None, descriptions), ""),
            value=value_of(trace, name, position),
            unit=lines[name].variable.unit,
            formula=formula,
            numbers=with_numbers(formula, trace, position, self._digits),
            when=tuple(_comparison_with_numbers(reason, trace, position) for reason in reasons),
            reads=tuple(_table_readings(formula, trace, position)),
            program=self._program,
            values=self._values_in(formula, *reasons),
        )


def worked_steps(
    trace: Trace, position: Position, wanted: Iterable[str], digits: int = DIGITS
) -> list[WorkedStep]:
    """Return the `wanted` steps, each after those that its taken branch rests on.

    If a step is only the name of another (a = b), the two may be shown as one step.
    """
    collector = _StepCollector(trace, position, digits)
    collector.add_steps_named_in(wanted)
    return list(collector.steps.values())
