"""Requests and replies on a link: framing, guard times, time-outs and retries."""

import logging
import math
from collections import deque
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import anyio

from ..changes import Changes
from ..errors import Garbled, LinkDown, NoAnswer, RigError, quote_exchange
from ..vocabulary import RawCommand
from .link import TRACE, Link

F = TypeVar("F")
F_co = TypeVar("F_co", covariant=True)
T = TypeVar("T")

COMMAND_GAP = 0.05
"""Seconds between the parts of a request, for a radio that takes one command at a time."""

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Timing:
    """A model's pacing, in seconds."""

    timeout: float = 0.25
    """For an answer, on top of the time that the request and `longest_reply` take on the wire."""
    retries: int = 2
    """Further attempts after a lost or garbled answer."""
    byte_gap: float = 0.0
    """Pause after each byte sent."""
    guard: float = 0.0
    """Pause after each exchange."""
    longest_reply: int = 40
    """In bytes."""


@dataclass
class Health:
    """How a device has been answering. Times are by the event loop's clock."""

    answered_at: float = -math.inf
    unanswered: int = 0
    """Attempts in a row that got no usable answer."""
    exchanges: int = 0
    retries: int = 0
    latency: float = 0.0
    """Seconds from request to answer, smoothed."""
    last_error: str = ""


class Framer(Protocol[F_co]):
    """Cuts a byte stream into frames, without I/O. It skips noise, and its buffer is bounded."""

    def feed(self, data: bytes) -> Iterable[F_co]: ...

    def reset(self) -> None:
        """Drop any unfinished frame."""


class Replies(Generic[F]):
    """What has arrived since a request was sent."""

    _MAX_FRAMES = 1024
    _MAX_BYTES = 8192

    def __init__(self) -> None:
        self.data = b""
        self.early = 0
        """How many of the frames came before the last part of the request was sent."""
        self._frames: deque[F] = deque(maxlen=self._MAX_FRAMES)
        self._arrived = Changes()
        self._error: LinkDown | None = None

    def add(self, data: bytes, frames: Iterable[F]) -> None:
        self.data += data[: self._MAX_BYTES - len(self.data)]
        self._frames.extend(frames)
        self._arrived.notify()

    def mark_early(self) -> None:
        self.early = len(self._frames)

    def fail(self, error: LinkDown) -> None:
        self._error = error
        self._arrived.notify()

    async def wait_for(self, condition: Callable[[], object]) -> None:
        await self._arrived.wait_for(lambda: condition() or self._error)
        if not condition():
            raise LinkDown(str(self._error))

    async def next(self) -> F:
        await self.wait_for(lambda: self._frames)
        return self._frames.popleft()


class Exchanger(Generic[F]):
    """Sends a driver's requests over a link and collects the replies, with pacing and retries.

    `on_frame` gets every frame as it arrives, asked for or not, before any exchange sees it.
    That is where a driver stores what the radio says.
    """

    def __init__(
        self, link: Link, framer: Framer[F], timing: Timing, on_frame: Callable[[F], None]
    ) -> None:
        self.link = link
        self.timing = timing
        self.health = Health()
        self._framer = framer
        self._on_frame = on_frame
        self._replies: Replies[F] | None = None
        self._has_failed = False
        link.receivers.append(self._receive)
        link.on_close.append(self._closed)

    def _receive(self, data: bytes) -> None:
        frames: list[F] = []
        try:
            for frame in self._framer.feed(data):
                self._on_frame(frame)
                frames.append(frame)
        except Exception:  # a fault in one driver must not stop the port that others share
            level = logging.DEBUG if self._has_failed else logging.ERROR
            log.log(level, "%s: internal error reading %r", self.link.name, data, exc_info=True)
            self._has_failed = True
            self._framer.reset()
        if self._replies is not None:
            self._replies.add(data, frames)

    def _closed(self, error: LinkDown) -> None:
        self._framer.reset()
        self.health.last_error = str(error)
        if self._replies is not None:
            self._replies.fail(error)

    async def exchange(
        self,
        request: bytes | Sequence[bytes],
        read: Callable[[Replies[F]], Awaitable[T]],
        *,
        retries: int | None = None,
        timeout: float | None = None,
        guard: float | None = None,
    ) -> T:
        """Send a request and let `read` take its answer from the frames that follow.

        If that takes too long or `read` raises `Garbled`, the request is sent again, and a more
        urgent one may go in between. Pass `retries=0` for a request that must not be repeated.
        An attempt that has begun is finished even if the caller is cancelled. A request given
        in parts is sent with a pause between them.
        """
        retries = self.timing.retries if retries is None else retries
        while True:
            try:
                return await self._attempt(request, read, timeout, guard, answered=True)
            except (NoAnswer, Garbled) as error:
                self.health.unanswered += 1
                self.health.last_error = error.quoted()
                if isinstance(error, NoAnswer):
                    self.link.note_silence()
                if retries <= 0:
                    raise
                log.debug("%s: %s; asking again", self.link.name, error)
                retries -= 1
                self.health.retries += 1

    async def ask(
        self,
        request: bytes,
        match: Callable[[F], T | None],
        *,
        retries: int | None = None,
        timeout: float | None = None,
        guard: float | None = None,
    ) -> T:
        """An `exchange` whose answer is the first frame for which `match` gives a value."""

        async def read(replies: Replies[F]) -> T:
            while (answer := match(await replies.next())) is None:
                pass
            return answer

        return await self.exchange(request, read, retries=retries, timeout=timeout, guard=guard)

    async def tell(self, request: bytes, *, guard: float | None = None) -> None:
        """Send a request that has no answer."""

        async def read(replies: Replies[F]) -> None:
            pass

        await self._attempt(request, read, None, guard, answered=False)

    async def send_ahead(self, request: bytes) -> None:
        """Send a request that has no answer, while another exchange waits for its own.

        Only for a full-duplex line, and a radio that needs no pause between commands.
        """
        with anyio.CancelScope(shield=True):
            await self.link.send(request)

    async def raw(self, command: RawCommand, ending: bytes, *, echoes: bool = False) -> bytes:
        """Send a user's bytes once, and return what comes back. Silence is no error.

        `ending` closes the protocol's frames. With `echoes`, the request's own echo is left out.
        """
        terminator = command.terminator or ending
        data = command.data
        if command.terminator is None and command.count is None and not data.endswith(ending):
            data += ending

        def heard(replies: Replies[F]) -> bytes:
            if not echoes:
                return replies.data
            return b"" if data.startswith(replies.data) else replies.data.removeprefix(data)

        def answer(received: bytes) -> bytes | None:
            if command.count is not None:
                return received[: command.count] if len(received) >= command.count else None
            head, found, _ = received.partition(terminator)
            return head + found if found else None

        async def read(replies: Replies[F]) -> bytes:
            with anyio.move_on_after(self._reply_timeout(data, None)):
                await replies.wait_for(lambda: answer(heard(replies)) is not None)
            complete = answer(heard(replies))
            return heard(replies) if complete is None else complete

        return await self._attempt(data, read, math.inf, None, answered=False)

    def _reply_timeout(self, request: bytes, timeout: float | None) -> float:
        on_the_wire = (len(request) + self.timing.longest_reply) * self.link.byte_time
        return on_the_wire + (self.timing.timeout if timeout is None else timeout)

    async def _attempt(
        self,
        request: bytes | Sequence[bytes],
        read: Callable[[Replies[F]], Awaitable[T]],
        timeout: float | None,
        guard: float | None,
        *,
        answered: bool,
    ) -> T:
        queued = anyio.current_time()
        parts = [request] if isinstance(request, bytes) else request
        request = parts[0] if len(parts) == 1 else b"".join(parts)
        async with self.link.turn():
            started = sent = anyio.current_time()
            self._replies = replies = Replies[F]()
            try:
                with anyio.CancelScope(shield=True) as attempt:
                    for part in parts[:-1]:
                        await anyio.sleep_until(await self._send(part) + COMMAND_GAP)
                        replies.mark_early()
                    sent = await self._send(parts[-1])
                    attempt.deadline = anyio.current_time() + self._reply_timeout(request, timeout)
                    try:
                        result = await read(replies)
                    except RigError as error:
                        error.sent, error.heard = request, _without_echo(replies.data, request)
                        if not isinstance(error, Garbled | LinkDown | NoAnswer):
                            self._note_answer(queued, started)  # a refusal is an answer too
                        raise
                    if answered:
                        self._note_answer(queued, started)
                        sent = started
                    return result
                self._framer.reset()
                raise self._no_answer(request, _without_echo(replies.data, request))
            finally:
                self._replies = None
                pause = self.timing.guard if guard is None else guard
                self.link.keep_quiet(max(sent, anyio.current_time()) + pause)

    def _no_answer(self, sent: bytes, heard: bytes) -> NoAnswer:
        name = self.link.name
        error = NoAnswer(
            f"the reply on {name} was not understood: {quote_exchange(sent, heard)}"
            if heard
            else f"no answer on {name}"
        )
        error.sent, error.heard = sent, heard
        return error

    async def _send(self, request: bytes) -> float:
        """Send the request, and return the time at which its last byte will have left."""
        if not self.timing.byte_gap:
            await self.link.send(request)
            return anyio.current_time() + len(request) * self.link.byte_time
        for index in range(len(request)):
            if index:
                await anyio.sleep(self.link.byte_time + self.timing.byte_gap)
            await self.link.send(request[index : index + 1])
        return anyio.current_time() + self.link.byte_time

    def _note_answer(self, queued: float, started: float) -> None:
        health, now = self.health, anyio.current_time()
        took = now - started
        health.latency += (took - health.latency) * (0.2 if health.exchanges else 1)
        health.exchanges += 1
        health.answered_at, health.unanswered = now, 0
        waited = started - queued
        log.log(
            TRACE, "%s: %.1f ms, after %.1f ms queued", self.link.name, took * 1e3, waited * 1e3
        )


def _without_echo(heard: bytes, request: bytes) -> bytes:
    """A bus gives each request back. From any other line, an echo is a reply worth quoting."""
    return heard if request.isascii() else heard.removeprefix(request)
