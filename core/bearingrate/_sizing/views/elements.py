"""The elements and the stiffness of a bearing, as tables."""

from collections.abc import Iterator

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Block, Grid, Heading, Paragraph
from bearingrate._sizing.calculation.life import Life

_MOST_ELEMENTS = 24
_NOISE = 1e-9  # of a stiffness, against those of its two axes


def _elements(life: Life, unit: str) -> Iterator[Block]:
    columns = {
        f"load, {unit}": life.element_loads,
        "contact angle, deg": life.element_angles,
        "stress, MPa": life.element_stresses,
    }
    columns = {name: values for name, values in columns.items() if values}
    loaded = [number for number, load in enumerate(life.element_loads) if load > 0]
    shown = sorted(sorted(loaded, key=lambda n: -life.element_loads[n])[:_MOST_ELEMENTS])
    yield Paragraph(
        f"Of the {len(life.element_loads)} contacts, {len(loaded)} carry load. They are counted "
        "round each row in turn, from the line of the radial load."
        + (f" These are the {len(shown)} most loaded." if len(shown) < len(loaded) else "")
    )
    body = [[str(n + 1), *(format_number(round(c[n], 9)) for c in columns.values())] for n in shown]
    yield Grid(["element", *columns], body, "r" * (len(columns) + 1))


def _stiffness(life: Life) -> Iterator[Block]:
    matrix, axes = life.stiffness, range(len(life.stiffness))

    def entry(a: int, b: int) -> str:
        noise = _NOISE * abs(matrix[a][a] * matrix[b][b]) ** 0.5
        return format_number(matrix[a][b] if abs(matrix[a][b]) > noise else 0)

    yield Paragraph(
        "The stiffness: force in N, or moment in N*mm, for a unit move along each axis."
    )
    body = [[f"{a + 1}: {life.stiffness_axes[a]}", *(entry(a, b) for b in axes)] for a in axes]
    yield Grid(["axis", *(str(a + 1) for a in axes)], body, "l" + "r" * len(axes))


def element_blocks(life: Life, unit: str, of_a_cycle: bool) -> Iterator[Block]:
    yield Heading("The elements" + (", in the step that loads one most" if of_a_cycle else ""), 4)
    yield from _elements(life, unit)
    yield from _stiffness(life) if life.stiffness else ()
