"""Let a long loop show its progress, without knowing how it is shown.

The command line sets `progress_display` to a function that draws a bar. Otherwise nothing is shown.
"""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

# The function takes the items, their number and a label, and yields the same items.
progress_display: ContextVar[Callable[[Iterable[Any], int, str], Iterable[Any]] | None] = (
    ContextVar("watcher", default=None)
)


def with_progress(items: Iterable[T], total: int, label: str) -> Iterable[T]:
    """Return the items, wrapped in the progress display if one is set."""
    display = progress_display.get()
    return display(items, total, label) if display else items
