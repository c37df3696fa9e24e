"""For whom a driver is being called, so that it can tell a far station."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field

import anyio


@dataclass
class Caller:
    """One program's request. Times are by the event loop's clock."""

    program: str = ""
    app: str = ""
    sent_at: float = field(default_factory=anyio.current_time)
    """When it reached this machine, perhaps behind others from the same program."""
    due_at: float = field(default_factory=anyio.current_time)
    """Since when nothing but the link has been in its way."""
    is_bystander: Callable[[], bool] = lambda: False
    """Whether another program here owns the over."""


_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


@contextlib.contextmanager
def calling_for(caller: Caller) -> Iterator[None]:
    token = _caller.set(caller)
    try:
        yield
    finally:
        _caller.reset(token)


def current_caller() -> Caller:
    return _caller.get() or Caller()
