"""The steps of a calculation, each in symbols, in numbers and as its result."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Code, Equations

from .worked_steps import DIGITS, WorkedStep

_ONE_LINE = 72


def worked_step_data(step: WorkedStep) -> dict[str, Any]:
    keys = (
        "symbol",
        "arguments",
        "description",
        "formula",
        "numbers",
        "value",
        "unit",
        "when",
        "reads",
    )
    return {key: getattr(step, key) for key in keys}


def amount_text(value: float | str | None, unit: str, digits: int = DIGITS) -> str:
    if value is None or isinstance(value, str):
        return value or "unknown"
    return f"{format_number(value, digits)} {unit}".rstrip()


def called_as(name: str, arguments: Sequence[str]) -> str:
    return f"{name}({', '.join(arguments)})" if arguments else name


def _reasons(step: WorkedStep) -> list[str]:
    return [*([f"as {' and '.join(step.when)}"] if step.when else []), *step.reads]


def _lines(step: WorkedStep, digits: int) -> Iterator[str]:
    if step.arguments:
        remark = ", ".join(filter(None, (step.description, step.unit)))
        head = called_as(step.symbol, step.arguments)
        yield f"{head} = {step.formula}" + (f"   [{remark}]" if remark else "")
        return
    result = amount_text(step.value, step.unit, digits)
    bare = amount_text(step.value, "", digits).replace(",", "")
    sides = [
        side for side in dict.fromkeys((step.formula, step.numbers)) if side not in (bare, result)
    ]
    remark, indent = f"   [{step.description}]" if step.description else "", " " * len(step.symbol)
    if len(line := " = ".join((step.symbol, *sides, result))) <= _ONE_LINE - len(remark) / 2:
        yield line + remark
    else:
        starts = (step.symbol, *[indent] * len(sides))
        yield from (f"{a} = {b}" for a, b in zip(starts, (*sides, result + remark), strict=True))
    yield from (f"{indent}   {reason}" for reason in _reasons(step))


def worked_lines(steps: Iterable[WorkedStep], digits: int = DIGITS) -> Code:
    return Code([line for step in steps for line in _lines(step, digits)])


def worked_equations(steps: Iterable[WorkedStep]) -> Equations:
    from .mathml import worked_equation

    def remark(step: WorkedStep) -> str:
        text = "; ".join(filter(None, (step.description, *_reasons(step))))
        return text.replace("<=", "≤").replace(">=", "≥").replace(" * ", " · ")

    return Equations([(" ".join(worked_equation(step)), remark(step)) for step in steps], True)
