"""Lays out the steps from `worked_steps.py`, each in symbols, in numbers and as its result.

The views of `explain` and of a life use it, for data, for lines of text and for typeset equations.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Code, Equations

from .worked_steps import DIGITS, WorkedStep

_LONGEST_LINE = 72  # characters; a longer equation gets a line for each side


def worked_step_data(step: WorkedStep) -> dict[str, Any]:
    """Return a step as plain data, for JSON and TOML."""
    return {
        "symbol": step.symbol,
        "arguments": step.arguments,
        "description": step.description,
        "formula": step.formula,
        "numbers": step.numbers,
        "value": step.value,
        "unit": step.unit,
        "when": step.when,
        "reads": step.reads,
    }


def amount_text(value: float | str | None, unit: str, digits: int = DIGITS) -> str:
    """Return a number with its unit, a choice's name, or `unknown`."""
    if value is None or isinstance(value, str):
        return value or "unknown"
    return f"{format_number(value, digits)} {unit}".rstrip()


def step_signature(name: str, arguments: Sequence[str]) -> str:
    """Return a step's name, with its arguments if it has any: `Q(j)`."""
    return f"{name}({', '.join(arguments)})" if arguments else name


def _reasons(step: WorkedStep) -> list[str]:
    """Return why the step took its branch, and where it read its tables."""
    branch = [f"as {' and '.join(step.when)}"] if step.when else []
    return [*branch, *step.reads]


def _step_lines(step: WorkedStep, digits: int) -> Iterator[str]:
    """Yield a step as `symbol = formula = numbers = result`, and then its reasons.

    A side that repeats another is left out. A step with arguments has only its formula.
    """
    if step.arguments:
        remark = ", ".join(filter(None, (step.description, step.unit)))
        equation = f"{step_signature(step.symbol, step.arguments)} = {step.formula}"
        yield f"{equation}   [{remark}]" if remark else equation
        return
    result = amount_text(step.value, step.unit, digits)
    bare_result = amount_text(step.value, unit="", digits=digits).replace(",", "")
    distinct_sides = dict.fromkeys((step.formula, step.numbers))
    sides = [side for side in distinct_sides if side not in (bare_result, result)]
    remark = f"   [{step.description}]" if step.description else ""
    indent = " " * len(step.symbol)
    one_line = " = ".join((step.symbol, *sides, result))
    if len(one_line) <= _LONGEST_LINE - len(remark) / 2:
        yield one_line + remark
    else:
        first, *others = *sides, result + remark
        yield f"{step.symbol} = {first}"
        for side in others:
            yield f"{indent} = {side}"
    for reason in _reasons(step):
        yield f"{indent}   {reason}"


def worked_lines(steps: Iterable[WorkedStep], digits: int = DIGITS) -> Code:
    """Return the steps as a block of plain text."""
    return Code([line for step in steps for line in _step_lines(step, digits)])


def worked_equations(steps: Iterable[WorkedStep]) -> Equations:
    """Return the steps typeset for an HTML page."""
    from .mathml import worked_equation

    def remark(step: WorkedStep) -> str:
        text = "; ".join(filter(None, (step.description, *_reasons(step))))
        return text.replace("<=", "≤").replace(">=", "≥").replace(" * ", " · ")

    items = [(" ".join(worked_equation(step)), remark(step)) for step in steps]
    return Equations(items, worked=True)
