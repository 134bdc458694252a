"""Text in and out of files."""

import codecs
import re
import tempfile
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from .._quantities import notices
from .._quantities.errors import InputError

MOST_BYTES = 200_000_000
DEEPEST = 30

_LONG_KEY = re.compile(rf"""^[ \t\[]*(?:[\w"' -]++\.){{{DEEPEST}}}""", re.MULTILINE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Central European, simplified Chinese, traditional Chinese (Big5), Japanese and Korean
_OTHER_CODE_PAGES = ("cp1250", "gb18030", "cp950", "cp932", "cp949")


_READ: ContextVar[list[Path] | None] = ContextVar("files read", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this block, a file that has been read cannot be written."""
    token = _READ.set([])
    try:
        yield
    finally:
        _READ.reset(token)


def read_bytes(path: Path) -> bytes:
    if (inputs := _READ.get()) is not None:
        inputs.append(path)
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > MOST_BYTES else file.read(MOST_BYTES + 1)
            too_large = max(len(data), path.stat().st_size) > MOST_BYTES
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({_why(error)}); check the path") from None
    if too_large:
        raise InputError(f"a file has at most {MOST_BYTES // 10**6} MB; split this one")
    return data


def _encoding_of(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data[:1000]
    for name, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if zeros.count(0) > len(start) / 8:
            return name
    try:
        data.decode()
    except UnicodeDecodeError:
        mended = data.decode(errors="replace")
        if len(data) - len(mended) > 2 * mended.count("\ufffd"):
            return "utf-8"  # with a stray byte, which a code page would hide among garbled letters
        # General detectors misjudge a table with few words in it. Cyrillic words are made wholly of
        # high bytes, and Western ones have a few among the plain letters.
        words = re.findall(rb"[A-Za-z]*[\xc0-\xd6\xd8-\xff][A-Za-z\xc0-\xff]*", data[:200_000])
        cyrillic = sum(len(word) > 1 and min(word) >= 0xC0 for word in words)
        return "cp1251" if 3 * cyrillic > len(words) else "cp1252"
    return "utf-8"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _best_encoding(data: bytes, known_words: Callable[[str], int] | None) -> str:
    """The usual one, unless another code page gives more words that are known."""
    usual = _encoding_of(data)
    if not known_words or usual not in ("utf-8", "cp1251", "cp1252") or _decodes(data, "utf-8"):
        return usual
    possible = [usual, *(name for name in _OTHER_CODE_PAGES if _decodes(data, name))]
    return max(possible, key=lambda name: known_words(data[:20_000].decode(name, "replace")))


def decoded(
    data: bytes, encoding: str | None, path: Path, known_words: Callable[[str], int] | None = None
) -> str:
    """The text of a file however it was saved, with each line ending in a line feed."""
    chosen = encoding or _best_encoding(data, known_words)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}; use one like utf-8 or cp1250") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line} is not text in {chosen}; save the file as UTF-8") from None
    if not chosen.startswith("utf") and not encoding:
        notices.warn(
            f"{path}: read in the code page {chosen}; if names look wrong, save it as UTF-8"
        )
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(text.replace("\u00a0", " "))  # text copied from a web page


def read_toml(path: Path) -> dict[str, Any]:
    text = decoded(read_bytes(path), None, path)
    too_deep = InputError(f"tables and lists nest at most {DEEPEST} deep; check the brackets")
    if _LONG_KEY.search(text):
        raise too_deep
    try:
        data = _parsed(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        mend = 'text and sizes go in straight quotes, like bore = "25 mm"'
        raise InputError(f"this is not valid TOML: {error}; {mend}") from None
    level: list[Any] = [data]
    for _ in range(DEEPEST):
        parts = (
            part for item in level for part in (item.values() if isinstance(item, dict) else item)
        )
        level = [part for part in parts if isinstance(part, dict | list)]
    if level:
        raise too_deep
    return data


def toml_document(data: dict[str, Any]) -> str:
    """TOML in which each table of a list has a [[heading]], however short it is."""
    import tomli_w

    lists = {k: v for k, v in data.items() if v and isinstance(v, list) and isinstance(v[0], dict)}
    parts = [tomli_w.dumps({key: value for key, value in data.items() if key not in lists})]
    for key, tables in lists.items():
        parts += (
            tomli_w.dumps({key: table}).replace(f"[{key}]", f"[[{key}]]", 1) for table in tables
        )
    return "\n".join(parts)


def write_atomically(
    path: Path, content: Iterable[str] | bytes, *, make_folder: bool = False
) -> None:
    """Write all of a file or none of it, and never over an input."""
    if path.exists() and any(
        other.exists() and path.samefile(other) for other in _READ.get() or ()
    ):
        raise InputError(f"{path}: this file is an input; choose another name for the output")
    content = [content] if isinstance(content, str) else content
    parts = (
        [content] if isinstance(content, bytes) else (p.encode(errors="replace") for p in content)
    )
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(b"".join(parts))
            return
        target = path.resolve()
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".bearingrate-") as folder:
            draft = Path(folder, "draft")
            with draft.open("wb") as file:
                file.writelines(parts)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
    except OSError as error:
        mend = "check the folder and its permissions"
        raise InputError(f"{path}: cannot be written ({_why(error)}); {mend}") from None


def _why(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
