"""The data files that ship with the product."""

from importlib.resources import files
from pathlib import Path

from bearingrate._kernel.quantities.errors import InputError, unknown_name_text


def bundled_files(folder: str = "") -> dict[str, Path]:
    """The bundled TOML files of a folder, by name."""
    root = Path(str(files("bearingrate_specs"))) / folder
    return {path.stem: path for path in sorted(root.glob("*.toml"))}


def locate(source: str | Path, folder: str = "", what: str = "spec") -> Path:
    """The file that a path or a bundled name stands for. A file of that name comes first."""
    path, known = Path(source).expanduser(), bundled_files(folder)
    try:
        if path.exists() and not (path.is_dir() and str(source) in known):
            return path
    except (OSError, ValueError):
        pass  # a name that no file can have
    if str(source).casefold() in known:
        return known[str(source).casefold()]
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"{source}: there is no such file; check the path")
    raise InputError(
        f"no file is called {str(source)!r}, and {unknown_name_text(what, str(source), known)}"
    )


def bundled_text(name: str) -> str:
    """A bundled spec as it is written, comments and all."""
    known = bundled_files()
    if name not in known:
        raise InputError(unknown_name_text("spec", name, known))
    return known[name].read_text(encoding="utf-8")


def locate_relative_to(name: str, folder: Path) -> Path:
    """The spec that a file in `folder` names: a bundled one, or a path from that folder."""
    return bundled_files().get(name, folder / name)
