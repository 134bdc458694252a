"""A document laid out for a terminal. It reads the same without colour."""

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
    visible,
)

_RULE_UNDER_HEAD = Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
_STYLES = {"plain": "", "quiet": "dim", "warning": "yellow", "bad": "red", "good": "green"}
_GAP = 2
_NARROWEST_TEXT = 12


def terminal_text(blocks: Iterable[Block], width: int, colour: bool, most_rows: int | None) -> str:
    page = io.StringIO()
    console = Console(
        file=page,
        width=width,
        force_terminal=colour,
        color_system="standard" if colour else None,
        force_jupyter=False,
        legacy_windows=False,
    )
    after_heading = True
    for block in blocks:
        for part in _laid_out(block, width, most_rows):
            if not after_heading:
                console.print()
            console.print(part, crop=False)
            after_heading = isinstance(block, Heading)
    return "".join(line.rstrip() + "\n" for line in page.getvalue().splitlines())


def _laid_out(block: Block, width: int, most_rows: int | None) -> Iterator[RenderableType]:
    match block:
        case Heading(text):
            yield Text(visible(text), style="bold")
        case Paragraph(text):
            yield Text(visible(text))
        case Code(lines):
            yield Padding(Text("\n".join(map(visible, lines))), (0, 0, 0, 2))
        case Notes(items):
            table = Table.grid(padding=(0, _GAP))
            table.add_column(no_wrap=True, max_width=width // 3, overflow="fold")
            table.add_column(overflow="fold")
            for label, text in items[:most_rows]:
                table.add_row(Text(visible(label)), Text(visible(text)))
            yield table
            yield from _cut_short(len(items), most_rows)
        case Grid(_, rows):
            yield from _panels(block._replace(rows=rows[:most_rows]), width)
            yield from _cut_short(len(rows), most_rows)


def _cut_short(count: int, most: int | None) -> Iterator[Text]:
    if most and count > most:
        yield Text(f"... and {count - most:,} more rows; --output FILE writes them all.")


def _column(grid: Grid, index: int) -> list[Text]:
    """The head and the cells. Marks get room of their own, so that the digits line up."""
    cells = [as_cell(row[index]) for row in grid.rows]
    if grid.align[index] == "r" and any(cell.text.endswith(")") for cell in cells):
        cells = [c if c.text.endswith(")") else c._replace(text=c.text + " ") for c in cells]
    room = max((len(cell.marks) + 1 for cell in cells if cell.marks), default=0)
    head = visible(grid.head[index])
    texts = [
        Text(visible(c.text) + f" {c.marks}".ljust(room)[:room], _STYLES[c.tone]) for c in cells
    ]
    if grid.align[index] == "l":
        return [Text(head, "bold"), *texts]
    widest = max((text.cell_len for text in texts), default=0)
    lines = head.replace("-", "- ").split() if cell_len(head) > max(widest, 9) else [head]
    pad = " " * min(room, max(0, widest - max(map(cell_len, lines))))
    widest = max(widest, *map(cell_len, lines))
    for text in texts:
        text.pad_left(widest - text.cell_len)
    return [Text("\n".join((line + pad).rjust(widest) for line in lines), "bold"), *texts]


def _shares(columns: dict[int, list[Text]], room: int) -> dict[int, int]:
    """Widths for the columns that wrap, such that no word is broken; none if that cannot be."""
    shares = {n: min(room, max(text.cell_len for text in texts)) for n, texts in columns.items()}
    words = {
        n: max((cell_len(word) for text in texts for word in text.plain.split()), default=0)
        for n, texts in columns.items()
    }
    if sum(words.values()) > room:
        return {}
    while sum(shares.values()) > room:
        shares[max((n for n in shares if shares[n] > words[n]), key=shares.__getitem__)] -= 1
    return shares


def _panels(grid: Grid, width: int) -> Iterator[Table]:
    """A table of figures that is too wide goes on below, with its first column repeated."""
    columns = [_column(grid, index) for index in range(len(grid.head))]
    widths = [max(cell_len(line) for t in c for line in t.plain.split("\n")) for c in columns]
    panels = [[0]]
    for index in range(1, len(columns)):
        taken = sum(widths[shown] + _GAP for shown in panels[-1])
        if "l" not in grid.align[1:] and len(panels[-1]) > 1 and taken + widths[index] > width:
            panels.append([0])
        panels[-1].append(index)
    for panel in panels:
        table = Table(box=_RULE_UNDER_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        wraps = [n for n in panel if grid.align[n] == "l" and widths[n] > width // 4]
        rigid = sum(widths[n] for n in panel if n not in wraps) + _GAP * (len(panel) - 1)
        shares = _shares({n: columns[n] for n in wraps}, width - rigid)
        for n in panel:
            table.add_column(
                columns[n][0], no_wrap=n not in wraps, overflow="fold", max_width=shares.get(n)
            )
        # A table that runs over is better than a figure that loses a digit.
        if (least := rigid + _NARROWEST_TEXT * len(wraps)) > width:
            table.width = least + _GAP
        for row in zip(*(columns[index][1:] for index in panel), strict=True):
            table.add_row(*row)
        yield table
