"""`TX` and `KY`, which may wait seconds for an antenna while the client goes on polling."""

from collections import deque
from collections.abc import Awaitable, Callable

from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.changes import Changes
from rigserve_backends.errors import Rejected, RigError
from rigserve_backends.vocabulary import Ptt

from .commands import Set

MAX_WAITING = 64
MORSE_ROOM = 240
"""Characters that may be waiting before `KY;` says that the buffer is full."""


class Keying:
    """Carries out one client's keying commands in order, beside its other commands."""

    def __init__(self, radio: Radio, client: Client, refuse: Callable[[], Awaitable[None]]) -> None:
        self._radio = radio
        self._client = client
        self._refuse = refuse
        self._changes = radio.changes
        self._waiting: deque[Set] = deque()
        self._queued = Changes()
        self._running = self._cancelled = False

    @property
    def busy(self) -> bool:
        return bool(self._waiting) or self._running

    @property
    def buffer_full(self) -> bool:
        return len(self._waiting) >= MAX_WAITING or self._radio.morse_queued > MORSE_ROOM

    async def start(self, command: Set) -> None:
        """Return once it is done or refused, or is waiting for an antenna."""
        if len(self._waiting) >= MAX_WAITING:
            raise Rejected("too many commands are waiting for the antenna")
        behind_another = self.busy
        self._waiting.append(command)
        self._queued.notify()
        if not behind_another:
            await self._changes.wait_for(
                lambda: not self.busy or self._radio.holds_key_of(self._client)
            )

    async def finish(self) -> None:
        await self._changes.wait_for(lambda: not self.busy)

    def cancel(self) -> None:
        """Drop, without a reply, whatever has not gone on the air yet."""
        if self.busy:
            self._waiting.clear()
            self._cancelled = True
            self._radio.cancel_keys(self._client)

    async def run(self) -> None:
        while True:
            await self._queued.wait_for(lambda: self._waiting)
            self._running, self._cancelled = True, False
            try:
                await self._key(self._waiting.popleft())
            except RigError:
                if not self._cancelled:
                    # What waits behind it relied on it, and must not go on the air by itself.
                    self._waiting.clear()
                    await self._refuse()
            self._running = False
            self._changes.notify()

    async def _key(self, command: Set) -> None:
        if command.name == "TX":
            await self._radio.set_ptt(self._client, Ptt.ON)
        else:
            await self._radio.send_morse(self._client, _without_padding(command.value[1:]))


def _without_padding(text: str) -> str:
    """Clients fill a piece to 24 characters. One blank is kept, to part it from the next."""
    words = text.strip(" ")
    return words and " " * text.startswith(" ") + words + " " * text.endswith(" ")
