"""Read and write files safely. Every file that a user names goes through here.

Reading limits the size, finds the encoding, and parses TOML. Writing is all or nothing, and never
replaces a file that the same run has read. Failures become an `InputError` that says what to do.
"""

import codecs
import errno
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import InputError, shortened
from bearingrate._kernel.quantities.messages import Message, MessageKind

MAX_BYTES = 200_000_000
DEEPEST = 30  # levels of nested tables and lists
# Before Python 3.14, tomllib gives the position of an error only in its text.
_TOML_POSITION = re.compile(r"\(at (line \d+, column \d+|end of document)\)")

_LONG_KEY = re.compile(rf"""^[ \t\[]*(?:[\w"' -]++\.){{{DEEPEST}}}""", re.MULTILINE)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Central European, simplified Chinese, traditional Chinese (Big5), Japanese and Korean
_OTHER_CODE_PAGES = ("cp1250", "gb18030", "cp950", "cp932", "cp949")


# The files read so far within `protecting_inputs`, or None outside it.
_FILES_READ: ContextVar[list[Path] | None] = ContextVar("files read", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this block, a file that has been read cannot be written."""
    token = _FILES_READ.set([])
    try:
        yield
    finally:
        _FILES_READ.reset(token)


def read_bytes(path: Path) -> bytes:
    """Return a file's bytes, and record it as an input. Refuse a file that is too large."""
    if (inputs := _FILES_READ.get()) is not None:
        inputs.append(path)
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > MAX_BYTES else file.read(MAX_BYTES + 1)
            too_large = max(len(data), path.stat().st_size) > MAX_BYTES
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({_reason_for(error)}); check the path") from None
    if too_large:
        raise InputError(f"a file has at most {MAX_BYTES // 10**6} MB; split this one")
    return data


def _encoding_of(data: bytes) -> str:
    """Return the likeliest encoding: a form of Unicode, or the Western or Cyrillic code page."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    start = data[:1000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 8:
            return name
    try:
        data.decode()
    except UnicodeDecodeError:
        repaired = data.decode(errors="replace")
        if len(data) - len(repaired) > 2 * repaired.count("\ufffd"):
            return "utf-8"  # with a stray byte, which a code page would hide among garbled letters
        # General detectors misjudge a table with few words in it. Cyrillic words are made wholly of
        # high bytes, and Western ones have a few among the plain letters.
        words = re.findall(rb"[A-Za-z]*[\xc0-\xd6\xd8-\xff][A-Za-z\xc0-\xff]*", data[:200_000])
        cyrillic = sum(len(word) > 1 and min(word) >= 0xC0 for word in words)
        return "cp1251" if 3 * cyrillic > len(words) else "cp1252"
    return "utf-8"


def _decodes(data: bytes, encoding: str) -> bool:
    """Return whether the bytes are valid in an encoding."""
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _best_encoding(data: bytes, known_words: Callable[[str], int] | None) -> str:
    """Return the likeliest encoding, unless another code page gives more known words.

    `known_words` counts the words that the caller expects in a text.
    """
    usual = _encoding_of(data)
    if not known_words or usual not in ("utf-8", "cp1251", "cp1252") or _decodes(data, "utf-8"):
        return usual
    possible = [usual, *(name for name in _OTHER_CODE_PAGES if _decodes(data, name))]
    return max(possible, key=lambda name: known_words(data[:20_000].decode(name, "replace")))


def decode_text(
    data: bytes, encoding: str | None, path: Path, known_words: Callable[[str], int] | None = None
) -> str:
    """Return a file's text, with each line ending in a line feed.

    With no `encoding` it is guessed, and there is a warning if the guess is a code page.
    `known_words` helps the guess, by counting the expected words in a text.
    """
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


def _load_toml(text: str) -> dict[str, Any]:
    """Parse TOML. If that fails, try again with ordinary spaces for no-break spaces."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(text.replace("\u00a0", " "))  # text copied from a web page


def read_text(path: Path) -> str:
    """Return the text of a file. Its encoding is guessed: Unicode, Western or Cyrillic."""
    return decode_text(read_bytes(path), None, path)


def read_toml(path: Path) -> dict[str, Any]:
    """Return the data in a TOML file that is not a rule.

    If a confidential rule is named by mistake, the error does not quote it.
    """
    text = read_text(path)
    try:
        return parse_toml(text)
    except InputError:
        from .confidential_file import is_marked

        if is_marked(text):
            fix = "name the right file here, and find its fault with bearingrate check"
            raise InputError(f"this is a confidential rule, and not valid TOML; {fix}") from None
        raise


def parse_toml(text: str) -> dict[str, Any]:
    """Return the data in TOML text. Raise `InputError` if it is invalid or nests too deeply."""
    too_deep = InputError(f"tables and lists nest at most {DEEPEST} deep; check the brackets")
    if _LONG_KEY.search(text):
        raise too_deep
    try:
        data = _load_toml(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        fix = 'text and sizes go in straight quotes, like bore = "25 mm"'
        message = f"this is not valid TOML: {error}; {fix}"
        position = _TOML_POSITION.search(str(error))
        detail = position[1] if position else ""
        raise InputError(Message(message, MessageKind.TOML_SYNTAX, detail)) from None
    if _nests_too_deeply(data):
        raise too_deep
    return data


def _nests_too_deeply(data: dict[str, Any]) -> bool:
    """Return whether tables and lists nest more than `DEEPEST` levels deep."""
    level: list[Any] = [data]
    for _ in range(DEEPEST):
        contents = (item.values() if isinstance(item, dict) else item for item in level)
        level = [part for parts in contents for part in parts if isinstance(part, dict | list)]
    return bool(level)


def toml_document(data: dict[str, Any]) -> str:
    """Return TOML text in which each table of a list has a [[heading]], however short it is."""
    import tomli_w

    lists = {
        key: value
        for key, value in data.items()
        if value and isinstance(value, list) and isinstance(value[0], dict)
    }
    parts = [tomli_w.dumps({key: value for key, value in data.items() if key not in lists})]
    for key, tables in lists.items():
        parts += (
            tomli_w.dumps({key: table}).replace(f"[{key}]", f"[[{key}]]", 1) for table in tables
        )
    return "\n".join(parts)


def _is_same_file(one: Path, other: Path) -> bool:
    """Return whether two paths lead to one file, even by a link or if it does not exist yet."""
    with suppress(OSError, ValueError):
        return one.samefile(other)
    with suppress(OSError, ValueError):
        return len({os.path.normcase(os.path.realpath(path)) for path in (one, other)}) == 1
    return False


def _is_stream(path: Path) -> bool:
    """Return whether a path exists and is no regular file.

    That is a pipe or a device, which cannot be replaced and loses nothing, or else a folder.
    """
    return os.path.exists(path) and not os.path.isfile(path)  # noqa: PTH110, PTH113 (never raise)


def require_safe_outputs(*outputs: Path) -> None:
    """Refuse an output that is an input of this run, or that is another of the `outputs`.

    Pipes and devices are never refused. Inputs are known only within `protecting_inputs`.
    """
    files = [path for path in outputs if not _is_stream(path)]
    for number, path in enumerate(files):
        if any(_is_same_file(path, other) for other in _FILES_READ.get() or ()):
            raise InputError(f"{path}: this file is an input; choose another name for the output")
        if any(_is_same_file(path, other) for other in files[:number]):
            raise InputError(f"{path}: two outputs would go to this file; give each its own name")


def write_atomically(
    path: Path, content: Iterable[str] | bytes, *, make_folder: bool = False
) -> None:
    """Write all of a file or none of it, and never over an input.

    A pipe or a device cannot be replaced, so it is written directly. With `make_folder`, missing
    folders are created.
    """
    require_safe_outputs(path)
    parts: Iterable[bytes]
    if isinstance(content, bytes):
        parts = [content]
    else:
        texts = [content] if isinstance(content, str) else content
        parts = (text.encode(errors="replace") for text in texts)
    if "\0" in str(path):
        raise InputError(f"{str(path)!r}: a file's name cannot hold a null character; remove it")
    try:
        if _is_stream(path):
            path.write_bytes(b"".join(parts))
            return
        target = Path(os.path.realpath(path))
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        _replace(target, parts)
    except OSError as error:
        name = shortened(str(path), 200)
        raise InputError(
            f"{name}: cannot be written ({_reason_for(error)}); {fix_for(error)}"
        ) from None


def _replace(target: Path, parts: Iterable[bytes]) -> None:
    """Write a draft beside the target, and then move it into the target's place.

    The draft is an ordinary file, so it gets that folder's permissions. What `tempfile` makes is
    private, and on Windows a file stays so when it is moved.
    """
    draft = target.with_name(f".bearingrate-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.writelines(parts)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def fix_for(error: OSError) -> str:
    """Return what the user can do about a failure of the file system."""
    fixes = {errno.ENAMETOOLONG: "use a shorter name", errno.ENOSPC: "free some space"}
    return fixes.get(error.errno or 0, "check the folder and its permissions")


def _reason_for(error: Exception) -> str:
    """Return the system's reason for an error, in lower case."""
    return str(getattr(error, "strerror", None) or error).lower()
