"""Results to stdout or a file, and everything else to stderr."""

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

from bearingrate._files.text import require_free, write_atomically
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.notices import warn_unused, warnings_so_far
from bearingrate._run.option_groups import OptionGroup

from .document import visible
from .render import chosen_format, has_brief, pieces, save

_WIDTH = 100
_MOST_ROWS = 200
_PATIENCE = 0.7  # seconds before a progress bar appears

Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write the result to a file.")
]


def print_to_stderr(message: str) -> None:
    print("\n".join(map(visible, message.split("\n"))), file=sys.stderr)


class ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print_to_stderr(
            ("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()
        )


def progress_bar(items: Iterable[Any], total: int, label: str) -> Iterator[Any]:
    """A bar on the terminal, once a loop has run long enough to need one."""
    remaining, start = iter(items), time.monotonic()
    for done, item in enumerate(remaining, start=1):
        yield item
        if time.monotonic() - start > _PATIENCE:
            from rich.console import Console
            from rich.progress import Progress

            terminal = Console(stderr=True)
            with Progress(console=terminal, transient=True, redirect_stdout=False) as bar:
                yield from bar.track(remaining, total, completed=done, description=label)


def _takes_stdout(path: Path) -> bool:
    """Whether the shell sends the standard output to this file."""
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
        chosen_format(format, output)
        self.format, self.path = format, output

    def require_apart_from(self, others: Sequence[Path]) -> None:
        """Refuse the run unless its result and its other outputs each have a file of their own."""
        require_free(*others, *filter(None, [self.path]))
        for path in () if self.path else filter(_takes_stdout, others):
            raise InputError(f"{path}: the result is sent to this file too; give each its own name")

    def send(
        self,
        result: Any,
        *,
        default: str = "table",
        ratio: bool = False,
        full: bool = False,
        most_rows: int | None = _MOST_ROWS,
    ) -> None:
        for problem in getattr(result, "problems", ()):
            print_to_stderr(f"warning: {problem}")
        format = chosen_format(self.format, self.path, default)
        if ratio and format in ("json", "csv", "toml", "xlsx"):
            warn_unused("--ratio", f"{format} has the ratios in any case")
        if full and (self.path or format != "table" or not has_brief(result)):
            warn_unused("--full", "nothing is left out here")
        said = dict.fromkeys(warnings_so_far())
        result = evolve(result, warnings=tuple(dict.fromkeys((*said, *result.warnings))))
        if self.path:
            save(result, self.path, format, ratio=ratio)
            print_to_stderr(f"wrote {self.path}")
            return
        unsaid = tuple(text for text in result.warnings if text not in said)
        if format == "table":  # the others are on the screen already
            result = evolve(result, warnings=unsaid)
        plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        text = pieces(
            result,
            format,
            ratio=ratio,
            width=min(max(shutil.get_terminal_size((_WIDTH, 0)).columns, 60), 140),
            colour=sys.stdout.isatty() and not plain,
            most_rows=most_rows,
            full=full,
            warned=not unsaid,
        )
        sys.stdout.writelines(text)

    def write(self, text: str) -> None:
        if self.path:
            write_atomically(self.path, text)
            print_to_stderr(f"wrote {self.path}")
        else:
            sys.stdout.write(text)
