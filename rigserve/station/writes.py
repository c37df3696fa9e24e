"""Getting clients' changes to the radio, past the rules for overs."""

import contextlib
from dataclasses import dataclass
from typing import Any

import trio

from rigserve_backends.errors import Garbled, NoAnswer, Rejected, RigError
from rigserve_backends.items import AnyItem

from .clients import Client
from .mirror import Mirror
from .transmit.retuning import RetuneRules
from .transmit.transmitter import Transmitter

Write = tuple[AnyItem, Any]


@dataclass(eq=False)
class _Waiting:
    client: Client
    writes: tuple[Write, ...]
    done: bool = False
    error: RigError | None = None


class Writer:
    """Writes items one request at a time, or merged where each write wears the radio out."""

    def __init__(self, mirror: Mirror, transmitter: Transmitter, rules: RetuneRules) -> None:
        self._mirror = mirror
        self._driver = mirror.driver
        self._transmitter = transmitter
        self._rules = rules
        self._waiting: list[_Waiting] = []

    async def write(self, client: Client, *writes: Write) -> None:
        """Make the changes in order, with nothing between them but an unkey."""
        for item, value in writes:
            self._driver.check_write(item, value)
        if any(item in self._driver.merged for item, _ in writes):
            await self._write_merged(_Waiting(client, writes))
            return
        async with self._rules.turn(client, writes):
            needed = [write for write in writes if not self._rules.is_needless(write)]
            if self._driver.shack is not None:
                await self._driver.shack.write(needed)
                return
            with trio.CancelScope(shield=True):
                for item, value in needed:
                    try:
                        await self._driver.write(item, value)
                    except (NoAnswer, Garbled):  # the radio may have done it all the same
                        self._mirror.state.expire(item)
                        raise

    def _changes_nothing(self, writes: tuple[Write, ...]) -> bool:
        return all(self._mirror.state.get(item) == value for item, value in writes)

    def _must_wait(self) -> bool:
        """Writes that change nothing wear nothing out, so the rate limit does not hold them."""
        return trio.current_time() < self._driver.merge_after() and not all(
            self._changes_nothing(waiting.writes) for waiting in self._waiting
        )

    async def _write_merged(self, mine: _Waiting) -> None:
        """Whoever gets a turn first takes along all the writes that have gathered."""
        self._waiting.append(mine)
        try:
            await self._mirror.ready()
            while not mine.done:
                if self._must_wait():
                    await trio.sleep_until(self._driver.merge_after())
                async with self._rules.turn(mine.client, mine.writes):
                    if not mine.done and not self._must_wait():
                        with trio.CancelScope(shield=True):
                            await self._flush()
        except Rejected:
            if not mine.done:  # else it was taken along before the over began
                raise
        finally:
            if mine in self._waiting:
                self._waiting.remove(mine)
        if mine.error is not None:
            raise mine.error

    async def _flush(self) -> None:
        batch = []
        for waiting in self._waiting:
            with contextlib.suppress(Rejected):  # it is told so in its own turn
                self._rules.check(waiting.client, waiting.writes)
                batch.append(waiting)
        self._waiting = [waiting for waiting in self._waiting if waiting not in batch]
        merged: dict[AnyItem, Any] = {}
        for item, value in (write for waiting in batch for write in waiting.writes):
            merged.pop(item, None)
            merged[item] = value
        failure = None
        try:
            if not self._transmitter.transmitting:
                with self._mirror.containing_faults():
                    await self._driver.write_merged(merged)
            elif not self._changes_nothing(tuple(merged.items())):
                raise Rejected("this radio is not retuned while it transmits")
        except RigError as error:
            failure = error
        for waiting in batch:
            waiting.done, waiting.error = True, failure
