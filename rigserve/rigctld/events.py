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


class Subscription:
    """Nothing is queued: a line is made at the moment the connection has room for it."""

    def __init__(self, radio: Radio, client_session: ClientSession) -> None:
        self._radio = radio
        self._client_session = client_session
        self._wanted = False
        self._active = False
        self._running = False
        self._last = b""

    def ask(self, wanted: bool) -> None:
        """Events stop at once, and start with `after_reply`."""
        self._wanted, self._active, self._last = wanted, False, b""

    def after_reply(self, nursery: trio.Nursery) -> None:
        if self._wanted and not self._active:
            self._active = True
            if not self._running:
                self._running = True
                nursery.start_soon(self._run)
            self._radio.changes.notify()

    def _news(self) -> bytes:
        if not self._active or self._radio.starting:
            return b""
        line = event_line(self._radio.snapshot())
        return b"" if line == self._last else line

    def _take_news(self) -> bytes:
        line = self._news()
        self._last = line or self._last
        return line

    async def _run(self) -> None:
        while self._active and await self._client_session.push(self._take_news):
            await self._radio.changes.wait_for(lambda: self._news() or not self._active)
        self._running = False
