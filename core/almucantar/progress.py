"""Progress of long work. The library only reports it; whoever listens decides whether to show it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float, float], None]
_listener: ContextVar[Listener | None] = ContextVar("almucantar_progress", default=None)


def progress(task: str, done: float, total: float) -> None:
    """Report that ``done`` of ``total`` parts of ``task`` are done."""
    if listener := _listener.get():
        listener(task, done, total)


@contextmanager
def watching(listener: Listener) -> Iterator[None]:
    """Call ``listener(task, done, total)`` with the progress that is reported in this thread."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
