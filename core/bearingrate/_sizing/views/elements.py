"""Tables of the load on each rolling element, and of the bearing's stiffness.

Only a life rule that finds each element's load, such as iso16281, gives these. `working.py` puts
them in the worked calculation, and `element_plots.py` draws the plots that go with them.
"""

from collections.abc import Iterator

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Block, Grid, Heading, Paragraph
from bearingrate._sizing.calculation.life import Life

_MAX_LISTED_ELEMENTS = 24
# A stiffness is shown as zero below this share of the geometric mean of those of its two axes.
_NOISE = 1e-9


def _element_table(life: Life, unit: str) -> Iterator[Block]:
    """Yield an introduction, and a table of the most loaded elements in their own order."""
    columns = {
        f"load, {unit}": life.element_loads,
        "contact angle, deg": life.element_angles,
        "stress, MPa": life.element_stresses,
    }
    columns = {name: values for name, values in columns.items() if values}
    loaded = [index for index, load in enumerate(life.element_loads) if load > 0]
    most_loaded_first = sorted(loaded, key=lambda index: -life.element_loads[index])
    shown = sorted(most_loaded_first[:_MAX_LISTED_ELEMENTS])
    yield Paragraph(
        f"Of the {len(life.element_loads)} contacts, {len(loaded)} carry load. They are counted "
        "round each row in turn, from the line of the radial load."
        + (f" These are the {len(shown)} most loaded." if len(shown) < len(loaded) else "")
    )
    body = [
        [str(index + 1), *(format_number(round(column[index], 9)) for column in columns.values())]
        for index in shown
    ]
    yield Grid(["element", *columns], body, "r" * (len(columns) + 1))


def _stiffness_table(life: Life) -> Iterator[Block]:
    """Yield an introduction, and the stiffness matrix as a table."""
    matrix, axes = life.stiffness, range(len(life.stiffness))

    def entry(row: int, column: int) -> str:
        noise = _NOISE * abs(matrix[row][row] * matrix[column][column]) ** 0.5
        return format_number(matrix[row][column] if abs(matrix[row][column]) > noise else 0)

    yield Paragraph(
        "The stiffness: force in N, or moment in N*mm, for a unit move along each axis."
    )
    body = [
        [f"{row + 1}: {life.stiffness_axes[row]}", *(entry(row, column) for column in axes)]
        for row in axes
    ]
    yield Grid(["axis", *(str(row + 1) for row in axes)], body, "l" + "r" * len(axes))


def element_blocks(life: Life, unit: str, has_duty_cycle: bool) -> Iterator[Block]:
    """Yield the section on the elements, with the stiffness if that is known."""
    yield Heading(
        "The elements" + (", in the step that loads one most" if has_duty_cycle else ""), 4
    )
    yield from _element_table(life, unit)
    if life.stiffness:
        yield from _stiffness_table(life)
