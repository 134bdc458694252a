"""Any result in any format."""

import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from .._files.text import write_atomically
from .._model.errors import InputError, unknown

FORMATS = ("table", "json", "csv", "toml", "markdown", "html", "xlsx")
_SUFFIXES = {f".{name}": name for name in FORMATS} | {".md": "markdown", ".htm": "html"}

# The module that views each kind of result. It is imported when needed, to keep start-up short.
# It has `data`, `rows` and `blocks`: the result for a program, for a sheet and for a reader.
_VIEWS = {
    "Algebra": "algebra",
    "CheckReport": "check_report",
    "Comparison": "comparison",
    "Explanation": "explanation",
    "MethodList": "method_list",
    "Normalised": "normalised",
    "Spec": "spec",
    "SpecList": "spec_list",
}


def _view_of(result: object) -> Any:
    if type(result).__name__ not in _VIEWS:
        raise TypeError(f"this takes the result of a command, not {type(result).__name__}")
    return import_module(f".._views.{_VIEWS[type(result).__name__]}", __package__)


def chosen_format(format: str | None, path: Path | None, default: str = "table") -> str:
    """The format that is asked for, or else the one that the output's name implies."""
    name = (format or _SUFFIXES.get(path.suffix.casefold() if path else "", default)).casefold()
    if name not in FORMATS:
        raise InputError(unknown("format", name, FORMATS))
    return name


def _toml(result: Any) -> str:
    """A spec or a method is written as the file that it would be read from."""
    from .._files.spec_file import spec_text
    from .._jobs.explain import Explanation
    from .._model.method import Method
    from .._model.spec import Spec
    from .._views.records import toml_text

    if isinstance(result, Spec):
        return spec_text(result)
    if isinstance(result, Explanation) and isinstance(result.formula, Method):
        from .._files.method_writing import method_text

        if not (result.working or result.result):
            return method_text(result.formula)
    return toml_text(_view_of(result).data(result))


def pieces(
    result: object,
    format: str,
    *,
    ratio: bool = False,
    width: int = 100,
    colour: bool = False,
    most_rows: int | None = None,
) -> Iterable[str]:
    """The text of a result, in pieces so that a long one need not be held whole."""
    from .._views import markdown, records

    view = _view_of(result)
    options = {"ratio": True} if ratio else {}
    match chosen_format(format, None):
        case "table":
            from .._views.terminal import terminal_text

            return [terminal_text(view.blocks(result, **options), width, colour, most_rows)]
        case "markdown":
            return [markdown.markdown_text(view.blocks(result, **options))]
        case "json":
            return records.json_pieces(view.data(result))
        case "toml":
            return [_toml(result)]
        case "csv":
            return records.csv_pieces(view.rows(result))
    raise InputError("a workbook is not text; add --output FILE.xlsx, or call save")


def render(result: object, format: str = "table", *, ratio: bool = False, width: int = 100) -> str:
    """The result of any command as `table`, `json`, `csv`, `toml`, `markdown` or `html`.

    With `ratio`, a comparison shows each rating over the catalogue's. `width` is the table's.
    """
    return "".join(pieces(result, format, ratio=ratio, width=width))


def save(
    result: object, path: str | os.PathLike[str], format: str | None = None, *, ratio: bool = False
) -> None:
    """Write the result of any command, whole or not at all, in the format that `path` implies."""
    format = chosen_format(format, Path(path))
    if format != "xlsx":
        write_atomically(Path(path), pieces(result, format, ratio=ratio))
        return
    from .._views.workbook import workbook_bytes

    view = _view_of(result)
    tabs = view.tabs(result) if hasattr(view, "tabs") else [("Results", view.rows(result))]
    write_atomically(Path(path), workbook_bytes(tabs))
