"""The rule that an unkey always beats a key."""

import contextlib
from collections.abc import Awaitable, Callable, Iterator
from typing import TypeVar

import anyio

from .errors import Rejected
from .link.priority import Priority, urgency

T = TypeVar("T")


class KeyingArbiter:
    """Stops any call that may key one radio from outlasting an unkey that overlaps it.

    Without it, a key whose command was lost would be sent again after the unkey. The link always
    finishes an exchange that has begun, so whatever a cancelled key did send goes out first.
    """

    def __init__(self) -> None:
        self._keys: set[anyio.CancelScope] = set()
        self._unkeys = 0

    async def key(self, call: Callable[[], Awaitable[T]]) -> T:
        """Make a call that may key the radio. Raises `Rejected` if an unkey cuts it short."""
        if not self._unkeys:
            with anyio.CancelScope() as scope:
                self._keys.add(scope)
                try:
                    return await call()
                finally:
                    self._keys.remove(scope)
        raise Rejected("the transmission was cancelled by an unkey")

    @contextlib.contextmanager
    def unkeying(self) -> Iterator[None]:
        """Around an unkey: cancel the keys under way, refuse new ones, and go first on the link."""
        for scope in self._keys:
            scope.cancel()
        self._unkeys += 1
        try:
            with urgency(Priority.UNKEY):
                yield
        finally:
            self._unkeys -= 1
