"""Describe a plugin's error to the user, without showing anything of a confidential rule.

`loading` calls `failure_text` when a plugin raises. The error's message may quote a formula. So if
the error passed through a file that declares a confidential rule, only its place is given.
"""

import linecache
import re
import traceback
from pathlib import Path

from bearingrate._kernel.quantities.errors import Fault, InputError
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.rules.confidential import WITHHELD

from .hooks import PROJECT

# A line of code that sets `confidential`, even misspelt, to anything but False.
_DECLARES_CONFIDENTIAL = re.compile(r"""^[^#]*\bconfid[ea]n?t\w*["']?\]?\s*[=:](?!\s*False\b)""")


def _causes(error: BaseException) -> list[BaseException]:
    """Return the error, and then the errors that were being handled when it was raised.

    `at` adds a place by raising a new error, so the plugin's lines may be in an earlier one.
    """
    errors = [error]
    earlier = error.__context__
    while earlier and earlier not in errors:
        errors.append(earlier)
        earlier = earlier.__context__
    return errors


def _lines_of_plugins(error: BaseException) -> list[tuple[str, int]]:
    """Return the files and lines outside the core in an error's traceback, the innermost last."""
    lines = [
        (frame.f_code.co_filename, number)
        for cause in _causes(error)
        for frame, number in traceback.walk_tb(cause.__traceback__)
        if str(frame.f_globals.get("__name__")).partition(".")[0] != PROJECT
    ]
    if isinstance(error, SyntaxError) and error.filename:
        lines.append((error.filename, error.lineno or 1))
    return lines


def _is_confidential(file: str) -> bool:
    """Whether a source file seems to declare a confidential rule."""
    linecache.checkcache(file)
    return any(map(_DECLARES_CONFIDENTIAL.match, linecache.getlines(file)))


def failure_text(error: BaseException) -> str:
    """Return the error's message, or only its place if it passed through a confidential file."""
    confidential_lines = [
        (file, line) for file, line in _lines_of_plugins(error) if _is_confidential(file)
    ]
    if not confidential_lines:
        return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    file, line = confidential_lines[-1]
    place = f"line {line} of {Path(file).name}"
    if not isinstance(error, InputError):
        return str(Fault((place, type(error).__name__), WITHHELD))
    # A fault's own place is safe to show only if its message has already been withheld.
    inner_places = (
        fault.place if message_kind(fault.message) is MessageKind.WITHHELD else ()
        for fault in error.faults
    )
    return str(
        InputError(*(Fault((place, *inner), WITHHELD) for inner in dict.fromkeys(inner_places)))
    )
