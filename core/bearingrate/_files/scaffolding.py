"""Write the files that a new rule starts from, for `new-method`. The templates are in scaffold/."""

from importlib.resources import files
from pathlib import Path
from string import Template

from bearingrate._kernel.quantities.errors import InputError

from .text import write_atomically


def write_scaffold(method_id: str, kind: str, package: bool, folder: Path) -> Path:
    """Write a new rule file in `folder`, or a whole plugin `package`, and return its path."""
    module = "bearingrate_" + method_id.replace("-", "_")
    root = folder / (f"bearingrate-{method_id}" if package else f"{method_id}.toml")
    if root.exists():
        raise InputError(f"{root} exists already; move it, or choose another id")
    targets = {f"{kind}.toml": root}
    if package:
        targets = {
            f"{kind}.toml": root / module / "method.toml",
            "plugin.py": root / module / "__init__.py",
            "test.py": root / "tests" / f"test_{module}.py",
            "pyproject.toml": root / "pyproject.toml",
        }
    names = {"id": method_id, "module": module, "file": targets[f"{kind}.toml"].as_posix()}
    for template, path in targets.items():
        text = (files(__package__) / "scaffold" / f"{template}.in").read_text(encoding="utf-8")
        write_atomically(path, Template(text).substitute(names), make_folder=True)
    return root
