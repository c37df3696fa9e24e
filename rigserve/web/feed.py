"""Keeping viewers up to date. The state is encoded once, however many are watching."""

import contextlib
import json
from collections.abc import Awaitable, Callable, Iterator, Sequence
from functools import partial

import trio

from rigserve import __version__
from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.changes import Changes

from .document import Document, describe
from .watch import Watch

Sender = Callable[[bytes], Awaitable[None]]

PUSH_EVERY = 0.1
"""The least time between two pushes."""
HEARTBEAT = 1.0
"""The most, so that a viewer can tell a quiet station from a dead connection."""
METER_EVERY = 0.2


class Feed:
    """Pushes the station's state to those who watch it, and has the meters read while they do."""

    def __init__(self, radios: Sequence[Radio]) -> None:
        self._radios = radios
        self.watches = [Watch(radio) for radio in radios]
        self.viewers = 0
        self._started = trio.current_time()
        self._dirty = False
        self._wanted = Changes()
        self._published = Changes()
        self._events: dict[bool, bytes] = {}
        """The latest event, by whether its reader may control."""

    @property
    def uptime(self) -> float:
        return round(trio.current_time() - self._started, 2)

    def document(self) -> Document:
        return {
            "version": __version__,
            "uptime": self.uptime,
            "radios": [describe(watch) for watch in self.watches],
        }

    async def read_meters(self) -> None:
        async with trio.open_nursery() as nursery:
            for watch in self.watches:
                nursery.start_soon(watch.read_meters)

    @contextlib.contextmanager
    def viewer(self, client: Client) -> Iterator[Callable[[Sender], Awaitable[None]]]:
        """Makes it a client of every radio, and gives what pushes to it until cancelled."""
        self.viewers += 1
        for radio in self._radios:
            radio.join(client)
        self._touch()
        try:
            yield partial(self._push, client, self._events)
        finally:
            self.viewers -= 1
            for radio in self._radios:
                radio.leave(client)

    async def _push(self, client: Client, old: dict[bool, bytes], send: Sender) -> None:
        """Events that come and go during a send are skipped."""
        while True:
            if self._events is old:
                await self._published.wait()
            old = self._events
            await send(old[client.may_control])

    async def run(self) -> None:
        async with trio.open_nursery() as nursery:
            for watch in self.watches:
                nursery.start_soon(self._follow, watch)
                nursery.start_soon(self._meter, watch)
                nursery.start_soon(watch.meters.run)
                nursery.start_soon(watch.settings.run)
            await self._publish()

    def _touch(self) -> None:
        if self.viewers:
            self._dirty = True
            self._wanted.notify()

    async def _follow(self, watch: Watch) -> None:
        while True:
            watch.note_change()
            self._touch()
            await watch.radio.changes.wait()

    async def _meter(self, watch: Watch) -> None:
        while True:
            await self._wanted.wait_for(lambda: self.viewers)
            before = watch.strength, watch.output
            await watch.read_meters()
            if (watch.strength, watch.output) != before:
                self._touch()
            await trio.sleep(METER_EVERY)

    async def _publish(self) -> None:
        while True:
            await self._wanted.wait_for(lambda: self.viewers)
            self._dirty = False
            document = self.document()
            self._events = {
                rights: b"data: %s\n\n" % encode(document, rights) for rights in (False, True)
            }
            self._published.notify()
            await trio.sleep(PUSH_EVERY)
            with trio.move_on_after(HEARTBEAT - PUSH_EVERY):
                await self._wanted.wait_for(lambda: self._dirty)


def encode(document: Document, may_control: bool) -> bytes:
    """One line of ASCII, whatever the text in it."""
    return json.dumps({"may_control": may_control, **document}, separators=(",", ":")).encode()
