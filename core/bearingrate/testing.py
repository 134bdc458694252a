"""For the test suite of a method's author."""

import os

from bearingrate._kernel.rules.formula import Formula
from bearingrate._symbolic.api import check

__all__ = ["assert_checks_pass"]


def assert_checks_pass(method: Formula | str | os.PathLike[str]) -> None:
    """Fail if `check` refutes anything about a method, or if it has no example to run.

    `method` is a `Method`, an id or the path of a method file.
    """
    __tracebackhide__ = True
    checks = check(method).checks
    failures = [f"{c.subject}: {c.check}: {c.detail}" for c in checks if c.verdict == "refuted"]
    if not any(c.check.startswith("example ") for c in checks):
        failures.append("there is no example; add a figure that is known to be right")
    if failures:
        raise AssertionError("\n".join(failures))
