"""Lays out a document for a terminal, with the library rich. It reads the same without colour.

`render.py` calls `terminal_text` for the format `table`.
"""

import io
from collections.abc import Iterable, Iterator

from rich.box import Box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from bearingrate._report.document import (
    Block,
    Code,
    Grid,
    Heading,
    Notes,
    Paragraph,
    as_cell,
    escape_control_characters,
)

# A rich `Box` is a picture of a table's borders. This one has only dashes under the head.
_LINE_UNDER_HEAD = Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
_STYLES = {"plain": "", "quiet": "dim", "warning": "yellow", "bad": "red", "good": "green"}
_GAP = 2  # spaces between columns
_NARROWEST_TEXT = 12  # characters, for a column that wraps


def terminal_text(blocks: Iterable[Block], width: int, colour: bool, most_rows: int | None) -> str:
    """Return a document as text of this width. Tables and notes are cut after `most_rows`."""
    buffer = io.StringIO()
    console = Console(
        file=buffer,
        width=width,
        force_terminal=colour,
        color_system="standard" if colour else None,
        force_jupyter=False,
        legacy_windows=False,
    )
    needs_blank_line = False
    for block in blocks:
        for renderable in _renderables(block, width, most_rows):
            if needs_blank_line:
                console.print()
            console.print(renderable, crop=False)
            needs_blank_line = not isinstance(block, Heading)
    return "".join(line.rstrip() + "\n" for line in buffer.getvalue().splitlines())


def _renderables(block: Block, width: int, most_rows: int | None) -> Iterator[RenderableType]:
    """Yield the objects of rich that show one block."""
    match block:
        case Heading(text):
            yield Text(escape_control_characters(text), style="bold")
        case Paragraph(text):
            yield Text(escape_control_characters(text))
        case Code(lines):
            yield Padding(Text("\n".join(map(escape_control_characters, lines))), (0, 0, 0, 2))
        case Notes(items):
            table = Table.grid(padding=(0, _GAP))
            table.add_column(no_wrap=True, max_width=width // 3, overflow="fold")
            table.add_column(overflow="fold")
            for label, text in items[:most_rows]:
                table.add_row(
                    Text(escape_control_characters(label)), Text(escape_control_characters(text))
                )
            yield table
            yield from _more_rows_notice(len(items), most_rows)
        case Grid(_, rows):
            yield from _tables(block._replace(rows=rows[:most_rows]), width)
            yield from _more_rows_notice(len(rows), most_rows)


def _more_rows_notice(count: int, most_rows: int | None) -> Iterator[Text]:
    """Yield a line that says how many rows were left out, if any were."""
    if most_rows and count > most_rows:
        yield Text(f"... and {count - most_rows:,} more rows; --output FILE writes them all.")


def _column_texts(grid: Grid, index: int) -> list[Text]:
    """Return a column's head and then its cells, padded so that the digits line up.

    Marks, and a closing bracket after a number, get room of their own to the right of the digits.
    """
    cells = [as_cell(row[index]) for row in grid.rows]
    if grid.align[index] == "r" and any(cell.text.endswith(")") for cell in cells):
        cells = [
            cell if cell.text.endswith(")") else cell._replace(text=cell.text + " ")
            for cell in cells
        ]
    marks_width = max((len(cell.marks) + 1 for cell in cells if cell.marks), default=0)
    texts = []
    for cell in cells:
        marks = f" {cell.marks}".ljust(marks_width) if marks_width else ""
        texts.append(Text(escape_control_characters(cell.text) + marks, _STYLES[cell.tone]))
    head = escape_control_characters(grid.head[index])
    if grid.align[index] == "l":
        return [Text(head, "bold"), *texts]

    cells_width = max((text.cell_len for text in texts), default=0)
    # A long head over narrow numbers is broken into lines, at its spaces and hyphens.
    is_head_too_wide = cell_len(head) > max(cells_width, 9)
    head_lines = head.replace("-", "- ").split() if is_head_too_wide else [head]
    head_width = max(map(cell_len, head_lines))
    head_padding = " " * min(marks_width, max(0, cells_width - head_width))
    column_width = max(cells_width, head_width)
    for text in texts:
        text.pad_left(column_width - text.cell_len)
    head = "\n".join((line + head_padding).rjust(column_width) for line in head_lines)
    return [Text(head, "bold"), *texts]


def _wrapped_widths(columns: dict[int, list[Text]], room: int) -> dict[int, int]:
    """Return a width for each column that wraps, by index, such that no word is broken.

    Together they fit in `room` characters. The dict is empty if that is impossible.
    """
    widths, longest_word = {}, {}
    for index, texts in columns.items():
        widths[index] = min(room, max(text.cell_len for text in texts))
        words = (word for text in texts for word in text.plain.split())
        longest_word[index] = max(map(cell_len, words), default=0)
    if sum(longest_word.values()) > room:
        return {}
    while sum(widths.values()) > room:
        can_shrink = (index for index in widths if widths[index] > longest_word[index])
        widths[max(can_shrink, key=widths.__getitem__)] -= 1
    return widths


def _column_groups(grid: Grid, column_widths: list[int], width: int) -> list[list[int]]:
    """Return the columns' indexes, in groups that fit the width and each start with column 0.

    Only a table of numbers is split. One with text in a later column wraps that instead.
    """
    has_only_numbers = "l" not in grid.align[1:]
    groups = [[0]]
    for index in range(1, len(column_widths)):
        used_width = sum(column_widths[placed] + _GAP for placed in groups[-1])
        if has_only_numbers and len(groups[-1]) > 1 and used_width + column_widths[index] > width:
            groups.append([0])
        groups[-1].append(index)
    return groups


def _tables(grid: Grid, width: int) -> Iterator[Table]:
    """Yield a grid as a table. One that is too wide goes on below, with its first column again."""
    columns = [_column_texts(grid, index) for index in range(len(grid.head))]
    widths = [
        max(cell_len(line) for text in column for line in text.plain.split("\n"))
        for column in columns
    ]
    for group in _column_groups(grid, widths, width):
        table = Table(box=_LINE_UNDER_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        wrapping = {
            index: columns[index]
            for index in group
            if grid.align[index] == "l" and widths[index] > width // 4
        }
        fixed_width = sum(widths[index] for index in group if index not in wrapping)
        fixed_width += _GAP * (len(group) - 1)
        wrapped_widths = _wrapped_widths(wrapping, width - fixed_width)
        for index in group:
            table.add_column(
                columns[index][0],
                no_wrap=index not in wrapping,
                overflow="fold",
                max_width=wrapped_widths.get(index),
            )
        # A table that is too wide is better than a number that loses a digit.
        least_width = fixed_width + _NARROWEST_TEXT * len(wrapping)
        if least_width > width:
            table.width = least_width + _GAP
        for row in zip(*(columns[index][1:] for index in group), strict=True):
            table.add_row(*row)
        yield table
