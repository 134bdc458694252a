"""Find the data files that ship with the product, such as the bundled specs.

Wherever a command takes a file, the user may give the name of a bundled one instead.
"""

from importlib.resources import files
from pathlib import Path

from bearingrate._kernel.quantities.errors import InputError, unknown_name_text


def bundled_files(folder: str = "") -> dict[str, Path]:
    """Return the paths of the bundled TOML files in a folder, by name."""
    root = Path(str(files("bearingrate_specs"))) / folder
    return {path.stem: path for path in sorted(root.glob("*.toml"))}


def locate(source: str | Path, folder: str = "", what: str = "spec") -> Path:
    """Return the file that a path or a bundled name stands for. A file of that name comes first.

    `folder` is the bundled folder to look in, and `what` names the kind of file in the error.
    """
    path, bundled = Path(source).expanduser(), bundled_files(folder)
    try:
        if path.exists() and not (path.is_dir() and str(source) in bundled):
            return path
    except (OSError, ValueError):
        pass  # a name that no file can have
    if str(source).casefold() in bundled:
        return bundled[str(source).casefold()]
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"{source}: there is no such file; check the path")
    raise InputError(
        f"no file is called {str(source)!r}, and {unknown_name_text(what, str(source), bundled)}"
    )


def bundled_text(name: str) -> str:
    """Return the text of a bundled spec as it is written, with its comments."""
    bundled = bundled_files()
    if name not in bundled:
        raise InputError(unknown_name_text("spec", name, bundled))
    return bundled[name].read_text(encoding="utf-8")


def locate_relative_to(name: str, folder: Path) -> Path:
    """Return the spec that a file in `folder` names: a bundled one, or a path from there."""
    return bundled_files().get(name, folder / name)
