"""Any result in any format."""

import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from bearingrate._files.text import write_atomically
from bearingrate._kernel.quantities.errors import InputError, shortened, unknown_name_text

FORMATS = ("table", "json", "csv", "toml", "markdown", "html", "xlsx")
_SUFFIXES = {f".{name}": name for name in FORMATS} | {".md": "markdown", ".htm": "html"}
# These promise no format, so a file of such a name takes what the command would print.
_PLAIN_SUFFIXES = (
    *(".txt", ".text", ".log", ".out", ".dat", ".lst", ".prn", ".rpt", ".report"),
    *(".spec", ".schema", ".tmp", ".temp", ".bak", ".new", ".old"),
)

# The result of a command names its own view. These are no such results, and can be saved too.
_VIEWS_OF_OTHERS = {"Spec": "bearingrate._report.spec_view", "Fit": "bearingrate._report.fit_view"}


def _view_of(result: object) -> Any:
    """Return the module that shows a result.

    It has `data`, `rows` and `blocks`: the result for a program, a spreadsheet and a reader. It may
    have a `page` for HTML, a `brief` and a `notebook` form, `tabs` for a workbook, and `toml_text`
    if the result has a file format of its own.
    """
    if name := getattr(result, "_view", None) or _VIEWS_OF_OTHERS.get(type(result).__name__):
        return import_module(name)
    raise TypeError(f"this takes the result of a command, not {type(result).__name__}")


def has_brief(result: object) -> bool:
    return hasattr(_view_of(result), "brief")


def _implied_format(path: Path) -> str | None:
    """None for a name that promises no format, such as out.txt, report or run.2."""
    suffix = path.suffix.casefold()
    if suffix in _PLAIN_SUFFIXES or not suffix[1:].isalpha():
        return None
    if suffix not in _SUFFIXES:
        raise InputError(
            f"{shortened(path.name)}: there is no format for {shortened(suffix)}; end the name in "
            ".txt, .json, .csv, .toml, .md, .html or .xlsx, or choose one with --format"
        )
    return _SUFFIXES[suffix]


def chosen_format(format: str | None, path: Path | None, default: str = "table") -> str:
    """The format that is asked for, or else the one that the output's name implies."""
    name = (format or (path and _implied_format(path)) or default).casefold()
    if name not in FORMATS:
        raise InputError(unknown_name_text("format", name, FORMATS))
    return name


def _warnings(result: Any) -> list[str]:
    return [*getattr(result, "problems", ()), *result.warnings]


def _data(result: Any) -> dict[str, Any]:
    return {**_view_of(result).data(result), "warnings": _warnings(result)}


def _warned(result: Any, blocks: list[Any]) -> list[Any]:
    """A document with the warnings as its first section."""
    from .document import Heading, bullets, section

    later = (at for at, block in enumerate(blocks) if at and isinstance(block, Heading))
    lead = next(later, len(blocks))
    return [*blocks[:lead], *section("Warnings", bullets(_warnings(result))), *blocks[lead:]]


def _toml(result: Any) -> str:
    """Return a result in the file format of its own, or else its data as TOML."""
    from .records import toml_text

    own_format = getattr(_view_of(result), "toml_text", None)
    return (own_format and own_format(result)) or toml_text(_data(result))


def pieces(
    result: object,
    format: str,
    *,
    ratio: bool = False,
    width: int = 100,
    colour: bool = False,
    most_rows: int | None = None,
    warned: bool = False,
    full: bool = True,
) -> Iterable[str]:
    """The text of a result, in pieces so that a long one need not be held whole.

    A table leaves the warnings out if the reader has been `warned` already, and unless it is
    `full` it may leave out detail.
    """
    from . import records
    from .formats import markdown

    if (format := chosen_format(format, None)) == "toml":
        return [_toml(result)]
    view = _view_of(result)
    if not hasattr(view, "blocks"):
        raise TypeError(f"a {type(result).__name__} can only be written as TOML")
    if ratio and not getattr(view, "SHOWS_RATIOS", False):
        raise InputError("only a comparison at one point is shown as ratios; leave out --ratio")
    options = {"ratio": True} if ratio else {}
    match format:
        case "html":
            from bearingrate._report.formats.html import html_page

            return [
                html_page(_warned(result, getattr(view, "page", view.blocks)(result, **options)))
            ]
        case "table":
            from bearingrate._report.formats.terminal import terminal_text

            blocks = getattr(view, "blocks" if full else "brief", view.blocks)(result, **options)
            shown = blocks if warned else _warned(result, blocks)
            return [terminal_text(shown, width, colour, most_rows)]
        case "markdown":
            return [markdown.markdown_text(_warned(result, view.blocks(result, **options)))]
        case "json":
            return records.json_pieces(_data(result))
        case "csv":
            own = getattr(view, "csv_lines", None)
            return own(result) if own else records.csv_pieces(view.rows(result))
    raise InputError("a workbook is not text; add --output FILE.xlsx, or call save")


def render(result: object, format: str = "table", *, ratio: bool = False, width: int = 100) -> str:
    """The result of any command as `table`, `json`, `csv`, `toml`, `markdown` or `html`.

    With `ratio`, a comparison shows each rating over the catalogue's. `width` is the table's.
    """
    return "".join(pieces(result, format, ratio=ratio, width=width))


def notebook_html(result: object) -> str:
    """A result as its tables, and a formula as typeset mathematics."""
    from bearingrate._kernel.rules.formula import Formula
    from bearingrate._report.formats.html import html_fragment
    from bearingrate._report.formulas.typeset import titled

    if isinstance(result, Formula):
        return html_fragment(titled(result))
    view = _view_of(result)
    return html_fragment(_warned(result, getattr(view, "notebook", view.blocks)(result)))


def save(
    result: object, path: str | os.PathLike[str], format: str | None = None, *, ratio: bool = False
) -> None:
    """Write the result of any command, whole or not at all, in the format that `path` implies."""
    format = chosen_format(format, Path(path))
    if format != "xlsx":
        write_atomically(Path(path), pieces(result, format, ratio=ratio))
        return
    from bearingrate._report.formats.workbook import workbook_bytes

    view = _view_of(result)
    tabs = view.tabs(result) if hasattr(view, "tabs") else [("Results", view.rows(result))]
    tabs.append(("Warnings", [{"warning": text} for text in _warnings(result)]))
    write_atomically(Path(path), workbook_bytes(tabs))
