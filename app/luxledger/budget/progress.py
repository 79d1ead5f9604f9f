"""Lets long work say how far it is, and be cancelled, without a callback through every function."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[int, int], None] | None] = ContextVar("listener", default=None)
"""Set by whoever runs the work, in the thread that runs it. It cancels by raising Cancelled."""


class Cancelled(Exception):
    pass


def checkpoint(done: int = 0, expected: int = 0) -> None:
    """Mark a place where the work may stop. Without `expected`, the progress is not known."""
    if listening := listener.get():
        listening(done, expected)
