"""Any result in any format."""

from importlib import import_module
from typing import Any, Protocol

from .._model.errors import InputError, unknown

FORMATS = ("table", "json", "csv", "toml", "markdown")

# The module that views each kind of result. It is imported when needed, to keep start-up short.
_VIEWS = {
    "Comparison": "comparison",
    "Normalised": "normalised",
    "Explanation": "explanation",
    "MethodList": "method_list",
    "SpecList": "spec_list",
    "CheckReport": "check_report",
    "Algebra": "algebra",
}


class View(Protocol):
    """What a view module has: a result as data, as rows of a sheet, and as a document."""

    def data(self, result: Any) -> dict[str, Any]: ...
    def rows(self, result: Any) -> Any: ...
    def blocks(self, result: Any, **options: Any) -> Any: ...


def view_of(result: object) -> View:
    if type(result).__name__ not in _VIEWS:
        raise TypeError(f"render takes the result of a command, not {type(result).__name__}")
    return import_module(f".._views.{_VIEWS[type(result).__name__]}", __package__)


def render(
    result: object,
    format: str = "table",
    *,
    ratio: bool = False,
    width: int = 100,
    colour: bool = False,
    most_rows: int | None = None,
) -> str:
    """The result of any command as text: `table`, `json`, `csv`, `toml` or `markdown`.

    With `ratio`, a comparison shows each rating over the catalogue's. The rest shape the `table`.
    """
    from .._views import markdown, records

    view = view_of(result)
    options = {"ratio": True} if ratio else {}
    match format:
        case "table":
            from .._views.terminal import terminal_text

            return terminal_text(view.blocks(result, **options), width, colour, most_rows)
        case "markdown":
            return markdown.markdown_text(view.blocks(result, **options))
        case "json":
            return records.json_text(view.data(result))
        case "toml" if hasattr(view, "stored") and (stored := view.stored(result)):
            from .._files.method_writing import method_text

            return method_text(stored)
        case "toml":
            return records.toml_text(view.data(result))
        case "csv":
            return records.csv_text(view.rows(result))
    raise InputError(unknown("format", format, FORMATS))
