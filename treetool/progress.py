"""How the library tells of its work without printing: a logger, and a hook for progress bars."""

import logging
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

log = logging.getLogger("treetool")
bar: ContextVar[Callable[..., Iterable[Any]] | None] = ContextVar("bar", default=None)


def track(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Return the same items, counted on a progress bar if the program has set `bar`."""
    show = bar.get()
    return show(items, desc=label, total=total) if show else items
