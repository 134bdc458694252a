"""A plugin's failure in words, which show nothing of code that declares a confidential rule."""

import linecache
import re
import traceback
from pathlib import Path

from bearingrate._kernel.quantities.errors import Fault, InputError
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.rules.confidential import WITHHELD

from .hooks import PROJECT

_MARKED = re.compile(r"""^[^#]*\bconfid[ea]n?t\w*["']?\]?\s*[=:](?!\s*False\b)""")


def _causes(error: BaseException) -> list[BaseException]:
    """The error and those that it was raised from, as adding a place raises it anew."""
    errors = [error]
    while (earlier := errors[-1].__context__) and earlier not in errors:
        errors.append(earlier)
    return errors


def _lines_of_plugins(error: BaseException) -> list[tuple[str, int]]:
    """The files and lines outside the core that an error passed through, the innermost last."""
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
    linecache.checkcache(file)
    return any(map(_MARKED.match, linecache.getlines(file)))


def failure_text(error: BaseException) -> str:
    """What went wrong; or only where, if that is in a file with a confidential rule."""
    secret = [(file, line) for file, line in _lines_of_plugins(error) if _is_confidential(file)]
    if not secret:
        return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    file, line = secret[-1]
    place = f"line {line} of {Path(file).name}"
    if not isinstance(error, InputError):
        return str(Fault((place, type(error).__name__), WITHHELD))
    places = (
        fault.place if message_kind(fault.message) is MessageKind.WITHHELD else ()
        for fault in error.faults
    )
    return str(InputError(*(Fault((place, *own), WITHHELD) for own in dict.fromkeys(places))))
