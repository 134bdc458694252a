"""Reading a method's tables of check values from a TOML file beside it.

Each of a file's tables has `rows`, and its other keys hold for all of them. A key is a parameter
of `_example`, or else a symbol of the method.
"""

import tomllib
from pathlib import Path
from typing import Any

from bearingrate import Example


def read_examples(file: str) -> dict[str, list[Example]]:
    """The examples of each table, by its name."""
    tables = tomllib.loads(Path(__file__).with_name(file).read_text(encoding="utf-8"))
    examples = {}
    for name, table in tables.items():
        rows = table.pop("rows")
        examples[name] = [_example(**table | row) for row in rows]
    return examples


def _example(
    *,
    source: str,
    expect: float,
    type: str | None = None,
    step: str = "rating",
    unit: str = "",
    tolerance: float = 0,
    rounding: float = 0,
    **inputs: Any,
) -> Example:
    """`expect` may be off by the share `tolerance`, and by the `rounding` of a printed figure."""
    return Example(
        type=type,
        inputs=inputs,
        step=step,
        expect=f"{expect} {unit}" if unit else expect,
        tolerance=tolerance + rounding / expect,
        source=source,
    )
