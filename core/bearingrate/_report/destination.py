"""Sends a command's result to stdout or to a file, and everything else to stderr.

Each command takes a `Destination`, which is made from --format and --output, and ends by calling
its `send`. `render.py` makes the text.
"""

import logging
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from attrs import evolve
from typer import Option

from bearingrate._files.text import require_safe_outputs, write_atomically
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.notices import warn_unused, warnings_so_far
from bearingrate._run.option_groups import OptionGroup

from .document import escape_control_characters
from .render import chosen_format, has_brief, save, text_pieces

_DEFAULT_WIDTH = 100  # characters, if the output is no terminal
_NARROWEST, _WIDEST = 60, 140
_MOST_ROWS = 200  # of a table on the screen
_PROGRESS_DELAY = 0.7  # seconds before a progress bar appears

Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write the result to a file.")
]


def print_to_stderr(message: str) -> None:
    """Print a message for the user, with any control character shown as its escape."""
    print("\n".join(map(escape_control_characters, message.split("\n"))), file=sys.stderr)


class ToStderr(logging.Handler):
    """A logging handler that prints each record to stderr."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print_to_stderr(prefix + record.getMessage())


def progress_bar(items: Iterable[Any], total: int, label: str) -> Iterator[Any]:
    """Yield the items, and show a bar on the terminal once the loop has run long enough."""
    remaining = iter(items)
    start = time.monotonic()
    for done, item in enumerate(remaining, start=1):
        yield item
        if time.monotonic() - start > _PROGRESS_DELAY:
            from rich.console import Console
            from rich.progress import Progress

            terminal = Console(stderr=True)
            with Progress(console=terminal, transient=True, redirect_stdout=False) as bar:
                yield from bar.track(remaining, total, completed=done, description=label)


def _is_stdout(path: Path) -> bool:
    """Return whether the shell sends the standard output to this file."""
    with suppress(OSError, ValueError):
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno()))
    return False


class Destination(OptionGroup):
    """Where and how a command's result goes."""

    def __init__(
        self,
        format: Annotated[
            str | None,
            Option(
                "--format",
                "-f",
                metavar="FORMAT",
                help="table, json, csv, toml, markdown, html or xlsx. Default: by --output.",
            ),
        ] = None,
        output: Output = None,
    ) -> None:
        chosen_format(format, output)  # refuses an unknown format before the work starts
        self.format, self.path = format, output

    def require_apart_from(self, others: Sequence[Path]) -> None:
        """Refuse the run unless its result and its other outputs each have a file of their own."""
        if self.path:
            require_safe_outputs(*others, self.path)
            return
        require_safe_outputs(*others)
        for path in others:
            if _is_stdout(path):
                raise InputError(
                    f"{path}: the result is sent to this file too; give each its own name"
                )

    def send(
        self,
        result: Any,
        *,
        default: str = "table",
        ratio: bool = False,
        full: bool = False,
        most_rows: int | None = _MOST_ROWS,
    ) -> None:
        """Print or save a result, with the warnings of the run.

        `default` is the format if the user chose none. `ratio` and `full` are the options of those
        names, and `most_rows` cuts long tables on the screen.
        """
        for problem in getattr(result, "problems", ()):
            print_to_stderr(f"warning: {problem}")
        format = chosen_format(self.format, self.path, default)
        if ratio and format in ("json", "csv", "toml", "xlsx"):
            warn_unused("--ratio", f"{format} has the ratios in any case")
        if full and (self.path or format != "table" or not has_brief(result)):
            warn_unused("--full", "nothing is left out here")
        printed_warnings = dict.fromkeys(warnings_so_far())
        result = evolve(
            result, warnings=tuple(dict.fromkeys((*printed_warnings, *result.warnings)))
        )
        if self.path:
            save(result, self.path, format, ratio=ratio)
            print_to_stderr(f"wrote {self.path}")
            return
        new_warnings = tuple(text for text in result.warnings if text not in printed_warnings)
        if format == "table":  # leave out the warnings that are on the screen already
            result = evolve(result, warnings=new_warnings)
        wants_no_colour = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        columns = shutil.get_terminal_size((_DEFAULT_WIDTH, 0)).columns
        text = text_pieces(
            result,
            format,
            ratio=ratio,
            width=min(max(columns, _NARROWEST), _WIDEST),
            colour=sys.stdout.isatty() and not wants_no_colour,
            most_rows=most_rows,
            full=full,
            warned=not new_warnings,
        )
        sys.stdout.writelines(text)

    def write(self, text: str) -> None:
        """Print or save a text that is ready as it is."""
        if self.path:
            write_atomically(self.path, text)
            print_to_stderr(f"wrote {self.path}")
        else:
            sys.stdout.write(text)
