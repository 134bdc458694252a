"""A formula as it was worked out in one place: the branches that were taken, and why."""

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
from bearingrate._kernel.rules.syntax import Node, binds, calls_in, names_in, parse, substituted
from bearingrate._kernel.rules.table import Lookup

DIGITS = 6
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


class WorkedStep(NamedTuple):
    """A step, with only the branch that was taken in its `formula` and in its `numbers`.

    `when` has the comparisons that chose that branch, and `reads` the points of a table around it.
    `values` has the symbols of the `program` that it uses. A step with `arguments` has no value.
    """

    symbol: str
    description: str
    value: float | str | None
    unit: str
    formula: str
    numbers: str
    when: tuple[str, ...]
    reads: tuple[str, ...]
    program: Program
    values: Mapping[str, float]
    arguments: tuple[str, ...] = ()


def value_of(trace: Trace, name: str, at: Position) -> float | str | None:
    number: float = value_at(trace[name], at)
    if not math.isfinite(number):
        return None
    variable = trace.program.variable(name)
    return variable.show(number) if variable.choices else number


def with_numbers(text: str, trace: Trace, at: Position, digits: int = DIGITS) -> str:
    """A formula with each symbol's value as it would be typed."""

    def operand(name: str) -> str:
        value = value_of(trace, name, at)
        if value is None or isinstance(value, str):
            return name if value is None else value if value in YES_NO else f'"{value}"'
        typed = format_number(value, digits).replace(",", "")
        if trace.program.variable(name).unit == "deg":
            typed += " deg"
        return f"({typed})" if value < 0 else typed

    operands = {name: operand(name) for name in symbols_in(text, trace.program)}
    return substituted(text, operands, trace.program.hidden)


def symbols_in(text: str, program: Program) -> list[str]:
    known = {*program.inputs, *program.parameters, *program.lines}
    return [name for name in names_in(text, program.hidden) if name in known]


class _Pruning:
    """One formula cut down to its taken branches. `when` gathers the comparisons that matter."""

    def __init__(self, text: str, trace: Trace, at: Position) -> None:
        self.source, self.trace, self.at = text, trace, at
        self.when: list[str] = []
        self.text = self._text(parse(text))

    def _truth(self, text: str) -> bool | None:
        names = names_in(text, self.trace.program.hidden)
        if len(symbols_in(text, self.trace.program)) < len(names) - ("pi" in names):
            return None  # it turns on an argument
        condition = self.trace.program.translation(text).as_condition()
        holds, fails = (value_at(m, self.at) for m in verdict(condition, self.trace.__getitem__))
        return True if holds else False if fails else None

    def _written(self, node: Node) -> str:
        return self.source[node.start : node.end]

    def _text(self, node: Node) -> str:
        if node.kind == "if" and (truth := self._truth(self._written(node.parts[1]))) is not None:
            self.when += self._deciding(node.parts[1], truth)
            return self._text(node.parts[0 if truth else 2])
        if node.kind == "group" and node.parts[0].kind == "if":
            inside = self._text(node.parts[0])
            return inside if parse(inside).kind in ("name", "number", "call") else f"({inside})"
        if node.kind == "if" or binds(node, self.trace.program.hidden):
            return self._written(node)
        pieces, end = [], node.start
        for part in node.parts:
            pieces += [self.source[end : part.start], self._text(part)]
            end = part.end
        return "".join(pieces) + self.source[end : node.end]

    def _deciding(self, node: Node, truth: bool) -> Iterator[str]:
        if node.kind in ("group", "not"):
            yield from self._deciding(node.parts[0], truth != (node.kind == "not"))
        elif node.kind in ("and", "or"):
            parts = [part for part in node.parts if self._truth(self._written(part)) == truth]
            for part in parts if truth == (node.kind == "and") else parts[:1]:
                yield from self._deciding(part, truth)
        elif node.kind == "compare":
            for left, sign, right in zip(
                node.parts[:-1:2], node.parts[1::2], node.parts[2::2], strict=True
            ):
                sides = self._written(left), self._written(right)
                relation = sign.word if truth else _OPPOSITE[sign.word]
                if self._truth(f" {relation} ".join(sides)) and self._tells(*sides, relation):
                    yield f" {relation} ".join(sides).replace("==", "=")

    def _tells(self, left: str, right: str, relation: str) -> bool:
        """A choice, a count, a default or that a value is above zero goes without saying."""
        program = self.trace.program
        if relation in ("==", "!=") or right == "0":
            variable = program.inputs.get(left)
            is_load = variable is not None and units.kind_of(variable.unit) is units.FORCE
            return is_load and relation in ("==", "<=")
        defaulted = self.trace.defaulted.get(left)
        is_count = right == "1" and not (
            left in program.lines and program.lines[left].step.description
        )
        return not is_count and (defaulted is None or not value_at(defaulted, self.at))


def _reads(text: str, trace: Trace, at: Position) -> Iterator[str]:
    if any(binds(node, trace.program.hidden) for node in parse(text).walk()):
        return
    for node in parse(text).walk():
        lookup = trace.program.functions.get(node.word) if node.kind == "call" else None
        if isinstance(lookup, Lookup) and (points := lookup.table.points):
            argument = trace.program.translation(text[node.parts[0].start : node.parts[0].end])
            x = value_at(trace.value(argument.as_number().expression), at)
            above = bisect.bisect_left([point[0] for point in points], x)
            around = points[max(above - 1, 0) : above + 1]
            if math.isfinite(x) and all(point[0] != x for point in around):
                shown = (
                    f"{format_number(y, DIGITS)} at {format_number(where, DIGITS)}"
                    for where, y in around
                )
                yield f"{node.word} is {' and '.join(shown)}"


def ends_of(program: Program) -> list[str]:
    """The steps that are reported, or that no other step uses."""
    users: list[Line | Series] = [*program.lines.values(), *program.series.values()]
    used = {name for user in users for name in user.needs}
    results = ("result", "rating")
    return [
        n for n, line in program.lines.items() if n not in used or n in results or line.step.report
    ]


def worked_steps(
    trace: Trace, at: Position, wanted: Iterable[str], digits: int = DIGITS
) -> list[WorkedStep]:
    """The `wanted` steps, each after those that its taken branch rests on.

    A step that only hands on another's value takes that one's formula and place.
    """
    program, found, called = trace.program, dict[str, WorkedStep](), dict[str, str]()
    series, hidden = program.series, program.hidden

    def show_all(texts: Iterable[str]) -> None:
        for name in (name for text in texts for name in (*names_in(text, hidden), *calls_in(text))):
            if name in found or name in called:
                continue
            if name in series:
                show_series(series[name])
            elif name in program.lines:
                show(name)

    def show_series(each: Series) -> None:
        text = _Pruning(each.step.formula, trace, at).text
        show_all([text])
        formula = substituted(text, called, hidden)
        values = {name: value_at(trace[name], at) for name in symbols_in(formula, program)}
        parts = (each.name, each.description, None, each.unit, formula, formula, (), ())
        found[each.name] = WorkedStep(*parts, program, values, each.arguments)

    def show(name: str) -> None:
        line, when, steps = program.lines[name], list[str](), [name]
        while True:
            pruned = _Pruning(program.lines[steps[-1]].step.formula, trace, at)
            when += pruned.when
            show_all(pruned.when)
            text = pruned.text.strip()
            if text not in program.lines or text in found or text in called:
                break
            steps.append(text)
        show_all([text])
        if name == "result" and text in program.lines:  # it is shown already, by its own name
            return
        symbol = steps[1] if name == "result" and len(steps) > 1 else name
        called.update(dict.fromkeys(steps, symbol))
        formula, *when = (
            substituted(each, called, hidden) for each in (text, *dict.fromkeys(when))
        )
        found[symbol] = WorkedStep(
            symbol,
            next(filter(None, (program.lines[each].step.description for each in steps)), ""),
            value_of(trace, name, at),
            line.variable.unit,
            formula,
            with_numbers(formula, trace, at, digits),
            tuple(_compared(each, trace, at) for each in when),
            tuple(_reads(formula, trace, at)),
            program,
            {
                n: value_at(trace[n], at)
                for each in (formula, *when)
                for n in symbols_in(each, program)
            },
        )

    show_all(wanted)
    return list(found.values())


def _compared(text: str, trace: Trace, at: Position) -> str:
    return text if text.endswith("= 0") else f"{text} ({with_numbers(text, trace, at, 4)})"
