"""Turns any result into any format. It has the public functions `render` and `save`.

It finds the result's view, takes from it the data, the rows or the document, and hands that to the
writer of the format. Each writer is imported only when it is needed, which keeps start-up short.
"""

import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from bearingrate._files.text import write_atomically
from bearingrate._kernel.quantities.errors import InputError, shortened, unknown_name_text

FORMATS = ("table", "json", "csv", "toml", "markdown", "html", "xlsx")
_SUFFIXES = {f".{name}": name for name in FORMATS} | {".md": "markdown", ".htm": "html"}
# These suffixes imply no format, so such a file gets the command's default format.
_PLAIN_SUFFIXES = (
    *(".txt", ".text", ".log", ".out", ".dat", ".lst", ".prn", ".rpt", ".report"),
    *(".spec", ".schema", ".tmp", ".temp", ".bak", ".new", ".old"),
)

# A command's result names its view in `_view`. These classes have no `_view`, but can be saved too.
_VIEWS_OF_OTHERS = {"Spec": "bearingrate._report.spec_view", "Fit": "bearingrate._report.fit_view"}


def _view_of(result: object) -> Any:
    """Return the module that shows a result.

    It has `data`, `rows` and `blocks`: the result for a program, a spreadsheet and a reader. It may
    have a `page` for HTML, a `brief` and a `notebook` form, `tabs` for a workbook, `csv_lines` as a
    faster way to CSV, and `toml_text` if the result has a file format of its own. The view
    of a `Fit` has only `toml_text`.
    """
    module_name = getattr(result, "_view", None) or _VIEWS_OF_OTHERS.get(type(result).__name__)
    if not module_name:
        raise TypeError(f"this takes the result of a command, not {type(result).__name__}")
    return import_module(module_name)


def _view_for_all_formats(result: object) -> Any:
    """Return the view of a result, or raise `TypeError` if it can give only TOML."""
    view = _view_of(result)
    if not hasattr(view, "blocks"):
        raise TypeError(f"a {type(result).__name__} can only be written as TOML")
    return view


def has_brief(result: object) -> bool:
    """Return whether a result has a short form for the terminal, which --full replaces."""
    return hasattr(_view_of(result), "brief")


def _implied_format(path: Path) -> str | None:
    """Return the format of a file's suffix; None for a name such as out.txt, report or run.2.

    Raise `InputError` for an unknown suffix of letters, such as .pdf.
    """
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
    """Return `format`, or else the one that `path` implies, or else `default`. Raise if unknown."""
    if not format and path:
        format = _implied_format(path)
    name = (format or default).casefold()
    if name not in FORMATS:
        raise InputError(unknown_name_text("format", name, FORMATS))
    return name


def _warnings(result: Any) -> list[str]:
    """Return the messages of the plugins that failed to load (`problems`), and the warnings."""
    return [*getattr(result, "problems", ()), *result.warnings]


def _data_with_warnings(result: Any) -> dict[str, Any]:
    return {**_view_of(result).data(result), "warnings": _warnings(result)}


def _with_warnings_section(result: Any, blocks: list[Any]) -> list[Any]:
    """Return a document with the result's warnings inserted as its first section."""
    from .document import Heading, bullets, section

    after_title = range(1, len(blocks))
    headings = (index for index in after_title if isinstance(blocks[index], Heading))
    first_section = next(headings, len(blocks))
    warnings = section("Warnings", bullets(_warnings(result)))
    return [*blocks[:first_section], *warnings, *blocks[first_section:]]


def _toml(result: Any) -> str:
    """Return a result in the file format of its own, or else its data as TOML."""
    from .records import toml_text

    view = _view_of(result)
    file_text = view.toml_text(result) if hasattr(view, "toml_text") else None
    return file_text or toml_text(_data_with_warnings(result))


def text_pieces(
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
    """Return the text of a result, in pieces so that a long one need not be held whole.

    `ratio` is as in `render`. The arguments after it affect only the format `table`. With `warned`
    the warnings are left out, because the reader has seen them. Without `full`, the view's `brief`
    form is used if it has one. Tables are cut after `most_rows`.
    """
    from . import records
    from .formats import markdown

    format = chosen_format(format, None)
    if format == "toml":
        return [_toml(result)]
    view = _view_for_all_formats(result)
    if ratio and not getattr(view, "SHOWS_RATIOS", False):
        raise InputError("only a comparison at one point is shown as ratios; leave out --ratio")
    options = {"ratio": True} if ratio else {}
    match format:
        case "html":
            from bearingrate._report.formats.html import html_page

            make_blocks = getattr(view, "page", view.blocks)
            return [html_page(_with_warnings_section(result, make_blocks(result, **options)))]
        case "table":
            from bearingrate._report.formats.terminal import terminal_text

            make_blocks = view.blocks if full else getattr(view, "brief", view.blocks)
            blocks = make_blocks(result, **options)
            if not warned:
                blocks = _with_warnings_section(result, blocks)
            return [terminal_text(blocks, width, colour, most_rows)]
        case "markdown":
            return [
                markdown.markdown_text(
                    _with_warnings_section(result, view.blocks(result, **options))
                )
            ]
        case "json":
            return records.json_pieces(_data_with_warnings(result))
        case "csv":
            if hasattr(view, "csv_lines"):
                lines: Iterable[str] = view.csv_lines(result)
                return lines
            return records.csv_pieces(view.rows(result))
    raise InputError("a workbook is not text; add --output FILE.xlsx, or call save")


def render(result: object, format: str = "table", *, ratio: bool = False, width: int = 100) -> str:
    """Return the result of any command as `table`, `json`, `csv`, `toml`, `markdown` or `html`.

    With `ratio`, a comparison shows each rating divided by the catalogue's. `width` is the number
    of characters in a line, for the format `table`.
    """
    return "".join(text_pieces(result, format, ratio=ratio, width=width))


def notebook_html(result: object) -> str:
    """Return HTML for a notebook: a result as its tables, or a formula typeset."""
    from bearingrate._kernel.rules.formula import Formula
    from bearingrate._report.formats.html import html_fragment
    from bearingrate._report.formulas.typeset import typeset_with_title

    if isinstance(result, Formula):
        return html_fragment(typeset_with_title(result))
    view = _view_of(result)
    make_blocks = getattr(view, "notebook", view.blocks)
    return html_fragment(_with_warnings_section(result, make_blocks(result)))


def save(
    result: object, path: str | os.PathLike[str], format: str | None = None, *, ratio: bool = False
) -> None:
    """Write the result of any command to a file, whole or not at all.

    `format` is one of those of `render`, or `xlsx`. By default the suffix of `path` chooses it.
    `ratio` is as in `render`.
    """
    format = chosen_format(format, Path(path))
    if format != "xlsx":
        write_atomically(Path(path), text_pieces(result, format, ratio=ratio))
        return
    from bearingrate._report.formats.workbook import workbook_bytes

    view = _view_for_all_formats(result)
    tabs = view.tabs(result) if hasattr(view, "tabs") else [("Results", view.rows(result))]
    tabs.append(("Warnings", [{"warning": text} for text in _warnings(result)]))
    write_atomically(Path(path), workbook_bytes(tabs))
