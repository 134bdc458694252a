"""Results to stdout or a file, and everything else to stderr."""

import os
import shutil
import sys
from pathlib import Path

from .._api.render import FORMATS, render
from .._files.text import write_atomically
from .._model.errors import InputError, unknown
from .._views.document import visible

_SUFFIXES = {f".{name}": name for name in FORMATS} | {".md": "markdown"}
_WIDTH = 100
_MOST_ROWS = 200


def say(message: str) -> None:
    print("\n".join(map(visible, message.split("\n"))), file=sys.stderr)


class Destination:
    """Where and how a command's result goes. Made first, so that a bad format fails at once."""

    def __init__(self, format: str | None, path: Path | None) -> None:
        by_name = _SUFFIXES.get(path.suffix.casefold()) if path else None
        self.format = (format or by_name or "table").casefold()
        if self.format not in FORMATS:
            raise InputError(unknown("format", self.format, FORMATS))
        self.path = path

    def send(
        self, result: object, *, ratio: bool = False, most_rows: int | None = _MOST_ROWS
    ) -> None:
        for problem in getattr(result, "problems", ()):
            say(f"warning: {problem}")
        if self.path:
            self.write(render(result, self.format, ratio=ratio))
            return
        terminal = sys.stdout.isatty()
        text = render(
            result,
            self.format,
            ratio=ratio,
            width=min(max(shutil.get_terminal_size((_WIDTH, 0)).columns, 60), 140),
            colour=terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb",
            most_rows=most_rows,
        )
        self.write(text)

    def write(self, content: str) -> None:
        if self.path:
            write_atomically(self.path, content)
            say(f"wrote {self.path}")
        else:
            sys.stdout.write(content)
