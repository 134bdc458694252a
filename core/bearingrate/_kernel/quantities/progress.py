"""How a long loop lets itself be watched, without knowing who watches."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

progress_display: ContextVar[Callable[[Iterable[Any], int, str], Iterable[Any]] | None] = (
    ContextVar("watcher", default=None)
)


def with_progress(items: Iterable[T], total: int, label: str) -> Iterable[T]:
    watch = progress_display.get()
    return watch(items, total, label) if watch else items
