"""Getting clients' changes to the radio, past the transmit guard."""

from dataclasses import dataclass
from typing import Any

import trio

from rigserve_backends.errors import Garbled, NoAnswer, Rejected, RigError
from rigserve_backends.items import AnyItem
from rigserve_backends.link.priority import Priority

from .clients import Client
from .mirror import Mirror
from .transmit.guard import TransmitGuard

Change = tuple[AnyItem, Any]


@dataclass(eq=False)
class _Waiting:
    changes: tuple[Change, ...]
    done: bool = False
    error: RigError | None = None


class Writer:
    def __init__(self, mirror: Mirror, guard: TransmitGuard) -> None:
        self._mirror = mirror
        self._driver = mirror.driver
        self._guard = guard
        self._waiting: list[_Waiting] = []

    async def write(self, client: Client, *changes: Change) -> None:
        """Make the changes in order, with nothing between them but an unkey."""
        for item, value in changes:
            self._driver.check_write(item, value)
        if any(item in self._driver.merged for item, _ in changes):
            await self._write_merged(changes)
            return
        async with self._mirror.turn(Priority.WRITE):
            needed = [change for change in changes if self._guard.permits_write(client, *change)]
            with trio.CancelScope(shield=True):
                for item, value in needed:
                    try:
                        await self._driver.write(item, value)
                    except (NoAnswer, Garbled):  # the radio may have done it all the same
                        self._mirror.state.expire(item)
                        raise

    def _changes_nothing(self, changes: tuple[Change, ...]) -> bool:
        return all(self._mirror.state.get(item) == value for item, value in changes)

    def _must_wait(self) -> bool:
        """Writes that change nothing wear nothing out, so the rate limit does not hold them."""
        return trio.current_time() < self._driver.merge_after() and not all(
            self._changes_nothing(waiting.changes) for waiting in self._waiting
        )

    async def _write_merged(self, changes: tuple[Change, ...]) -> None:
        """Whoever gets a turn first takes along all the writes that have gathered."""
        mine = _Waiting(changes)
        self._waiting.append(mine)
        try:
            await self._mirror.ready()
            while not mine.done:
                if self._must_wait():
                    await trio.sleep_until(self._driver.merge_after())
                async with self._mirror.turn(Priority.WRITE):
                    if not mine.done and not self._must_wait():
                        with trio.CancelScope(shield=True):
                            await self._flush()
        finally:
            if mine in self._waiting:
                self._waiting.remove(mine)
        if mine.error is not None:
            raise mine.error

    async def _flush(self) -> None:
        batch, self._waiting = self._waiting, []
        merged: dict[AnyItem, Any] = {}
        for item, value in (change for waiting in batch for change in waiting.changes):
            merged.pop(item, None)
            merged[item] = value
        failure = None
        try:
            if not self._guard.transmitting:
                with self._mirror.containing_faults():
                    await self._driver.write_merged(merged)
            elif not self._changes_nothing(tuple(merged.items())):
                raise Rejected("this radio is not retuned while it transmits")
        except RigError as error:
            failure = error
        for waiting in batch:
            waiting.done, waiting.error = True, failure
