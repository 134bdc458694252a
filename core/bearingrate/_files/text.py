"""Text in and out of files."""

import codecs
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from .._model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({_why(error)}); check the path") from None


def decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not valid text; save the file as UTF-8") from None


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decoded(read_bytes(path)))
    except tomllib.TOMLDecodeError as error:
        mend = 'text and sizes go in quotes, like bore = "25 mm"'
        raise InputError(f"this is not valid TOML: {error}; {mend}") from None


def write_atomically(path: Path, content: str | bytes, *, make_folder: bool = False) -> None:
    """Write all of a file or none of it, and never over an input."""
    inputs = _READ.get() or ()
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError("this file is an input; choose another name for the output").within(
            str(path)
        )
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(data)
            return
        target = path.resolve()
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".bearingrate-") as folder:
            draft = Path(folder, "draft")
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
    except OSError as error:
        message = f"cannot be written ({_why(error)}); check the folder and its permissions"
        raise InputError(message).within(str(path)) from None


def _why(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
