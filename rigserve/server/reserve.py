"""Room for Stop TX when the server is full."""

import contextlib
import re
from collections.abc import Awaitable, Callable

import trio

from .connection import Connection, Gone

PLACES = 32
FIRST_WORDS = 1.0
"""Seconds in which a connection must show that it has come to stop the transmitter."""
LONGEST_STAY = 20.0
_MAX_INPUT = 32 * 1024


class Reserve:
    """A few places beyond the limits, on which nothing but Stop TX is carried out.

    It is never full: a newcomer takes the place of whoever has been silent longest.
    """

    def __init__(self) -> None:
        self._guests: list[_Guest] = []

    async def host(
        self,
        connection: Connection,
        serve: Callable[[Connection], Awaitable[None]],
        stop_tx: re.Pattern[bytes],
        too_many: bytes,
    ) -> None:
        """Serve as much of what it sends as `stop_tx` matches. The rest gets `too_many`."""
        if len(self._guests) >= PLACES:
            ousted = min(self._guests, key=lambda guest: guest.heard)
            self._guests.remove(ousted)
            ousted.stay.cancel()
        guest = _Guest(connection, stop_tx)
        self._guests.append(guest)
        try:
            with guest.stay, contextlib.suppress(Gone):
                if await guest.wait_for_stop():
                    guest.stay.relative_deadline = LONGEST_STAY
                    await serve(guest)
            if guest.wants_more or not guest.heard:
                with trio.move_on_after(FIRST_WORDS), contextlib.suppress(Gone):
                    await connection.send(too_many)
        finally:
            if guest in self._guests:
                self._guests.remove(guest)


class _Guest(Connection):
    """A connection that seems to end where it first asks for anything but Stop TX."""

    def __init__(self, connection: Connection, stop_tx: re.Pattern[bytes]) -> None:
        super().__init__(connection.name, connection.address)
        self.paired = connection.paired
        self.stay = trio.CancelScope(relative_deadline=FIRST_WORDS)
        self.wants_more = False
        self._connection = connection
        self._stop_tx = stop_tx
        self._received = b""
        self._matched = 0
        self._passed_on = 0
        self._ended = False

    @property
    def heard(self) -> bool:
        return self._matched > 0

    async def wait_for_stop(self) -> bool:
        """Whether there is something to pass on."""
        while self._matched == self._passed_on and not (self._ended or self.wants_more):
            data = await self._connection.receive()
            self._received += data
            self._ended = not data
            if found := self._stop_tx.match(self._received + b"\n" * self._ended):
                self._matched = min(found.end(), len(self._received))
            rest = self._received[self._matched :]
            self.wants_more = b"\n" in rest or len(self._received) > _MAX_INPUT
        return self._matched > self._passed_on

    async def receive(self) -> bytes:
        await self.wait_for_stop()
        start, self._passed_on = self._passed_on, self._matched
        return self._received[start : self._matched]

    async def _send_all(self, data: bytes) -> None:
        await self._connection.send(data)
