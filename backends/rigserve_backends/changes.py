"""Waiting for something to change."""

from collections.abc import Callable

import anyio


class Changes:
    """Wakes everyone who waits. It carries no data, so a slow waiter has no backlog."""

    def __init__(self) -> None:
        self._event: anyio.Event | None = None

    def notify(self) -> None:
        if self._event is not None:
            self._event.set()
            self._event = None

    async def wait(self) -> None:
        """Return at the next `notify`. Look at the state first, with no await in between."""
        if self._event is None:
            self._event = anyio.Event()
        await self._event.wait()

    async def wait_for(self, condition: Callable[[], object]) -> None:
        while not condition():
            await self.wait()
