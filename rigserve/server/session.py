"""One client's session, from connecting to going, whatever dialect it speaks."""

import logging
import math
from collections import deque
from collections.abc import Awaitable, Callable
from typing import Protocol, Self, TypeVar

import outcome
import trio

from rigserve.station.clients import Client, DisconnectKind
from rigserve.station.radio import Radio
from rigserve_backends.link.link import TRACE

from .connection import RECEIVE_SIZE, Connection, Gone, Stalled

T = TypeVar("T")

MAX_COMMAND = 4096
MAX_BACKLOG = 64 * 1024
"""Bytes a client may send ahead while one of its commands waits for the radio."""
ONE_SHOT = 1.0
"""A client that closes in order within this many seconds of connecting is a script."""
ONE_BURST = 2.5
"""The same for one that sent everything before its first reply: `nc -w 1` closes after 1.1 s."""

_WEB_OPENINGS = (
    *(f"{verb} ".encode() for verb in ("GET", "HEAD", "POST", "PUT", "DELETE", "CONNECT")),
    *(f"{verb} ".encode() for verb in ("OPTIONS", "TRACE", "PATCH", "PRI")),
    b"\x16\x03",  # TLS
)

log = logging.getLogger(__name__)


class Inbox(Protocol):
    """A dialect's parser, as far as a `ClientSession` cares."""

    def feed(self, data: bytes) -> None: ...

    @property
    def backlog(self) -> int:
        """Bytes fed and not yet taken as commands, not counting blank padding."""

    def holds_goodbye(self) -> bool:
        """Whether a command that ends the connection politely is among those."""


class ClientSession:
    """Carries one client's bytes, and tells the radio at once how the client went.

    As a context manager, it joins the radio on entry and leaves it on exit.

    A dialect loops: take a command from its inbox, or else `fill`; run it, through `listening`
    if it may wait; `send` the reply. It stops when `fill` gives False or `dropped` is set.
    Once `was_reset` is set it runs nothing more but unkeys.
    """

    def __init__(self, radio: Radio, connection: Connection, client: Client, inbox: Inbox) -> None:
        self.client = client
        self.dropped = False
        """The client has broken a limit, or is a web browser: run nothing more that it sent."""
        self.overflowed = False
        """It was dropped for sending too far ahead."""
        self.ended_in_order = False
        """It closed its side rather than broke off, so its last bytes are all that it meant."""
        self.was_reset = False
        """It broke off, or was lost."""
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
        self._answered = False
        self._one_burst = True
        self._waits_for_replies = False
        self._begun_after_reset = False
        """Commands before this one may have been dropped, such as the retune before a key."""
        self._fed = 0
        self._drained_at = -math.inf
        self._arrivals: deque[tuple[int, float]] = deque()
        """For each read not yet used up: `_fed` after it, and the earliest it can have come."""
        client.paired = connection.paired
        client.on_over = self._note_over
        client.has_given_up = self._has_given_up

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

    def note_handshake(self) -> None:
        """The client has asked what Hamlib's library asks first, so it waits for each reply."""
        self._waits_for_replies |= not (self._inbox.backlog or self._ended)

    def _has_given_up(self) -> bool:
        self._catch_up()
        has_left = self._ended or self._inbox.holds_goodbye()
        return self._begun_after_reset or (self._waits_for_replies and has_left)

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
            self._lose(error)
        else:
            self._take(data)
        return not self._ended

    def _catch_up(self) -> None:
        """Take in whatever has arrived, without waiting."""
        try:
            while not self._ended and self._inbox.backlog <= MAX_BACKLOG:
                if (data := self._connection.receive_nowait()) is None:
                    return
                self._take(data)
        except Gone as error:
            self._lose(error)

    def _take(self, data: bytes) -> None:
        if not data:
            self._end(orderly=True)
            return
        if self.traces_input:
            log.log(TRACE, "%s < %r", self.client, data)
        self._one_burst &= not self._answered
        self._forget_used_arrivals()
        self._fed += len(data)
        self._arrivals.append((self._fed, self._radio.earliest_arrival(self._drained_at)))
        if len(data) < RECEIVE_SIZE:
            self._drained_at = trio.current_time()
        if self._opening is not None:
            data = self._screen(self._opening + data)
        self._inbox.feed(data)

    def _forget_used_arrivals(self) -> None:
        """Leave first the read in which the latest command to be taken ended."""
        used = self._fed - self._inbox.backlog
        while len(self._arrivals) > 1 and self._arrivals[0][0] < used:
            self._arrivals.popleft()

    def _lose(self, error: Gone) -> None:
        log.debug("lost %s: %s", self.client, error)
        self._end(orderly=False)

    def _screen(self, opening: bytes) -> bytes:
        """A web page can make a browser send anything to this port, behind an HTTP request."""
        if opening.startswith(_WEB_OPENINGS):
            self.drop("it sent a web request to a radio port")
            return b""
        undecided = any(start.startswith(opening) for start in _WEB_OPENINGS)
        self._opening = opening if undecided else None
        return b"" if undecided else opening

    def _end(self, *, orderly: bool) -> None:
        if self._ended:
            return
        self._ended, self.ended_in_order, self.was_reset = True, orderly, not orderly
        limit = ONE_BURST if self._one_burst else ONE_SHOT
        brief = trio.current_time() - self.client.since <= limit
        if (orderly and brief and self._connection.may_be_script) or self._inbox.holds_goodbye():
            kind = DisconnectKind.POLITE
        else:
            kind = DisconnectKind.CLOSED if orderly else DisconnectKind.ABRUPT
        self._radio.part(self.client, kind)

    async def listening(self, work: Callable[[], Awaitable[T]]) -> T:
        """Carry out the command just taken, and meanwhile notice if the client goes."""
        self._forget_used_arrivals()
        self._begun_after_reset = self.was_reset
        self.client.sent_at = self._arrivals[0][1] if self._arrivals else None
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
        """Never raises: commands that came before a client left may still be carried out."""
        if not self._answered:
            self._catch_up()
            self._answered = True
        if not self._deaf:
            log.log(TRACE, "%s > %r", self.client, data)
            try:
                await self._connection.send(data)
            except Stalled as error:
                self._deaf = True
                self.drop(str(error))
            except Gone:
                self._deaf = True
                self._catch_up()  # to learn whether it closed in order first
        if self._inbox.backlog:
            await trio.lowlevel.checkpoint()  # a client that sends in bulk takes turns with others
