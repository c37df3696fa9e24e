"""One client's stay, from connecting to going, whatever dialect it speaks."""

import logging
from collections.abc import Awaitable, Callable
from typing import Protocol, Self, TypeVar

import outcome
import trio

from rigserve.station.clients import Client, DisconnectKind
from rigserve.station.radio import Radio
from rigserve_backends.link.link import TRACE

from .connection import Connection, Gone, Stalled

T = TypeVar("T")

MAX_COMMAND = 4096
MAX_BACKLOG = 64 * 1024
"""Bytes a client may send ahead while one of its commands waits for the radio."""
ONE_SHOT = 1.0
"""A client that closes in order within this many seconds of connecting is a script."""

_WEB_OPENINGS = (
    *(f"{verb} ".encode() for verb in ("GET", "HEAD", "POST", "PUT", "DELETE", "CONNECT")),
    *(f"{verb} ".encode() for verb in ("OPTIONS", "TRACE", "PATCH", "PRI")),
    b"\x16\x03",  # TLS
)

log = logging.getLogger(__name__)


class Inbox(Protocol):
    """A dialect's parser, as far as a visit cares."""

    def feed(self, data: bytes) -> None: ...

    @property
    def backlog(self) -> int:
        """Bytes fed and not yet taken as commands, not counting blank padding."""

    def holds_goodbye(self) -> bool:
        """Whether a command that ends the connection politely is among those."""


class ClientSession:
    """Joins the radio on entry and leaves it on exit, and tells it at once how the client went.

    A dialect loops: take a command from its inbox, or else `fill`; run it, through `listening`
    if it may wait; `send` the reply. It stops when `fill` gives False or `dropped` is set.
    """

    def __init__(self, radio: Radio, connection: Connection, client: Client, inbox: Inbox) -> None:
        self.client = client
        self.dropped = False
        """The client has broken a limit, or is a web browser: run nothing more that it sent."""
        self.overflowed = False
        """It was dropped for sending too far ahead."""
        self.ended_in_order = False
        """It closed its side rather than broke off, so its last bytes are all that it meant."""
        self.owns_over = False
        """While it does, even a read should go through `listening`, or its crash is seen late."""
        self.traces_input = True
        """Off where the input may hold a password. The dialect then traces whole commands."""
        self._radio = radio
        self._connection = connection
        self._inbox = inbox
        self._ended = False
        self._deaf = False
        self._opening: bytes | None = b""
        client.on_over = self._note_over

    def _note_over(self, owns: bool) -> None:
        self.owns_over = owns
        self._connection.watch_closely(owns)

    def __enter__(self) -> Self:
        log.debug("%s connected to %s", self.client, self._radio.name)
        self._radio.join(self.client)
        return self

    def __exit__(self, *exc_info: object) -> None:
        self._radio.leave(self.client)
        log.debug("%s left", self.client)

    def goodbye(self) -> None:
        """The client has asked to close. What it keyed stays keyed."""
        self._radio.part(self.client, DisconnectKind.POLITE)

    def drop(self, why: str) -> None:
        log.info("dropped %s: %s", self.client, why)
        self.dropped = self._ended = True
        self._radio.part(self.client, DisconnectKind.ABRUPT)

    async def fill(self) -> bool:
        """Wait for more bytes and feed them to the inbox. False once there will be no more."""
        if self._ended:
            return False
        try:
            data = await self._connection.receive()
        except Gone as error:
            log.debug("lost %s: %s", self.client, error)
            self._end(orderly=False)
            return False
        if not data:
            self._end(orderly=True)
            return False
        if self.traces_input:
            log.log(TRACE, "%s < %r", self.client, data)
        if self._opening is not None:
            data = self._screen(self._opening + data)
        self._inbox.feed(data)
        return not self._ended

    def _screen(self, opening: bytes) -> bytes:
        """A web page can make a browser send anything to this port, behind an HTTP request."""
        if opening.startswith(_WEB_OPENINGS):
            self.drop("it sent a web request to a radio port")
            return b""
        undecided = any(start.startswith(opening) for start in _WEB_OPENINGS)
        self._opening = opening if undecided else None
        return b"" if undecided else opening

    def _end(self, *, orderly: bool) -> None:
        self._ended, self.ended_in_order = True, orderly
        script = orderly and trio.current_time() - self.client.since <= ONE_SHOT
        polite = script or self._inbox.holds_goodbye()
        self._radio.part(self.client, DisconnectKind.POLITE if polite else DisconnectKind.ABRUPT)

    async def listening(self, work: Callable[[], Awaitable[T]]) -> T:
        """Do work that may take a while, and meanwhile notice if the client goes."""
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._read_ahead)
            result = await outcome.acapture(work)
            nursery.cancel_scope.cancel()
        return result.unwrap()

    async def _read_ahead(self) -> None:
        while await self.fill():
            if self._inbox.backlog > MAX_BACKLOG:
                self.overflowed = True
                self.drop(f"it sent over {MAX_BACKLOG} bytes ahead of its replies")

    async def push(self, latest: Callable[[], bytes]) -> bool:
        """Send unasked news, made only when there is room for it. False if the client has gone."""

        def traced() -> bytes:
            if data := latest():
                log.log(TRACE, "%s > %r", self.client, data)
            return data

        try:
            if not self._deaf:
                await self._connection.push(traced)
        except Gone:
            self._deaf = True
        return not self._deaf

    async def send(self, data: bytes) -> None:
        """Never raises: commands that came before a client left are still carried out."""
        if not self._deaf:
            log.log(TRACE, "%s > %r", self.client, data)
            try:
                await self._connection.send(data)
            except Stalled as error:
                self._deaf = True
                self.drop(str(error))
            except Gone:
                self._deaf = True
        if self._inbox.backlog:
            await trio.lowlevel.checkpoint()  # a client that sends in bulk takes turns with others
