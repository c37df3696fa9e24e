"""Auto-information: telling a client of changes that it did not ask about."""

import contextlib
from collections.abc import Awaitable, Callable

import trio

from rigserve.station.radio import Radio
from rigserve_backends.errors import RigError
from rigserve_backends.vocabulary import Vfo

from .frames import information
from .panel import Panel

AS_IF_FRAMES = 1
AS_OWN_FRAMES = 2
"""The two bits of `AI`'s parameter."""
FRESHEN_EVERY = 1.0
"""Seconds. Some values are polled only for as long as somebody keeps asking for them."""


class Reports:
    """Compares the radio with what the client last heard, so a slow client has no backlog."""

    def __init__(self, radio: Radio, panel: Panel, send: Callable[[str], Awaitable[None]]) -> None:
        self.level = 0
        self._radio = radio
        self._panel = panel
        self._send = send
        self._told: dict[str, object] = {}
        self._switched = trio.Event()

    async def set_level(self, level: int) -> None:
        if level == self.level:
            return
        self.level = 0
        if level:
            await self._freshen()
            self.level, self._told = level, {}
            if self._radio.snapshot().online:
                self._news()
            self._switched.set()

    async def run(self) -> None:
        while True:
            await self._switched.wait()
            self._switched = trio.Event()
            while self.level:
                if self._radio.snapshot().online:
                    await self._freshen()
                    await self._report_until(trio.current_time() + FRESHEN_EVERY)
                else:
                    self._told = {}
                    await self._radio.changes.wait()

    async def _freshen(self) -> None:
        with contextlib.suppress(RigError):
            await self._panel.freshen(Vfo.A, Vfo.B)

    async def _report_until(self, deadline: float) -> None:
        while self.level and self._radio.snapshot().online and trio.current_time() < deadline:
            if news := self._news():
                await self._send(news)
            else:
                with trio.move_on_at(deadline):
                    await self._radio.changes.wait()

    def _news(self) -> str:
        """The frames for all that has changed since the last call."""
        recall, shown = self._panel.recall, self._panel.display()
        frames = {}
        if self.level & AS_OWN_FRAMES:
            frames = {name: recall(name) for name in ("FA", "FB")}
            frames["VFOs"] = recall("FR") + recall("FT")  # a client takes `FR` to end split
            frames |= {name: recall(name) for name in ("MD", "RT", "XT")}
            frames["PTT"] = "TX0;" if shown.transmitting else "RX;"
        now: dict[str, object] = dict(frames)
        frames["IF"] = information(shown)
        only_in_if = shown.offset, shown.vfo is Vfo.MEM and (shown.frequency, shown.channel)
        now["IF"] = shown if self.level & AS_IF_FRAMES else only_in_if
        told, self._told = self._told, now
        return "".join(frame for name, frame in frames.items() if told.get(name) != now[name])
