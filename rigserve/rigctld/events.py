"""Pushing the radio's state to a connection that has subscribed."""

import trio

from rigserve.server.session import ClientSession
from rigserve.station.radio import Radio
from rigserve.station.snapshot import Snapshot
from rigserve_backends.hamlib_words import MODE_WORD, VFO_WORD


def event_line(state: Snapshot) -> bytes:
    if not state.online:
        return b"EVENT online=0\n"
    fields = {
        "online": 1,
        "vfo": VFO_WORD[state.vfo],
        "freq": state.frequency,
        "mode": state.mode and MODE_WORD[state.mode],
        "width": state.width or None,
        "split": int(state.split),
        "tx_vfo": VFO_WORD[state.tx_vfo],
        "tx_freq": state.tx_frequency,
        "tx_mode": state.tx_mode and MODE_WORD[state.tx_mode],
        "ptt": int(state.transmitting),
    }
    words = " ".join(f"{key}={value}" for key, value in fields.items() if value is not None)
    return f"EVENT {words}\n".encode()


class EventFeed:
    """Watches a radio for all the subscribers of a port, and wakes them only for a new line.

    A radio signals many changes that no event shows, such as each client that comes or goes. So
    one waiting subscriber at a time watches it, and the others sleep.
    """

    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self._watched = False
        self._sleepers = trio.lowlevel.ParkingLot()
        self._seen = b""
        """The line that the sleepers have had."""

    def line(self) -> bytes:
        """Empty until the radio has been tried once."""
        return b"" if self._radio.starting else event_line(self._radio.snapshot())

    async def wait_for_other_than(self, line: bytes) -> None:
        try:
            while self._look() in (line, b""):
                if self._watched:
                    await self._sleepers.park()
                    continue
                self._watched = True
                try:
                    await self._radio.changes.wait()
                finally:
                    self._watched = False
        finally:
            if not self._watched:
                self._sleepers.unpark()  # to take over the watch

    def _look(self) -> bytes:
        if (line := self.line()) != self._seen:
            self._seen = line
            self._sleepers.unpark_all()
        return line


class Subscription:
    """Sends one connection its events. None is queued: each is made when there is room for it."""

    def __init__(self, feed: EventFeed, client_session: ClientSession) -> None:
        self._feed = feed
        self._client_session = client_session
        self._wanted = False
        self._active = False
        self._running = False
        self._last = b""
        self._waiting = trio.CancelScope()

    def ask(self, wanted: bool) -> None:
        """Events stop at once, and start with `after_reply`."""
        self._wanted, self._active, self._last = wanted, False, b""
        self._waiting.cancel()

    def after_reply(self, nursery: trio.Nursery) -> None:
        if self._wanted and not self._active:
            self._active = True
            if not self._running:
                self._running = True
                nursery.start_soon(self._run)

    def _take_news(self) -> bytes:
        line = self._feed.line() if self._active else b""
        if line in (b"", self._last):
            return b""
        self._last = line
        return line

    async def _run(self) -> None:
        while self._active and await self._client_session.push(self._take_news):
            if self._active:
                with trio.CancelScope() as self._waiting:
                    await self._feed.wait_for_other_than(self._last)
        self._running = False
