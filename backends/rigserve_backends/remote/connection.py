"""Home's end of one connection to the shack: its opening, its clock and its calls."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

import anyio

from ..changes import Changes
from ..errors import ConfigError, FarRefusal, LinkDown, NoAnswer, RigError, TooLate
from ..link.exchanger import Health
from ..link.link import SILENT_CONNECTION, Link
from .caller import current_caller
from .messages import (
    COMMAND,
    MAX_DELAY,
    Call,
    LineFramer,
    Reply,
    Report,
    Request,
    Verb,
    line_of,
    parse,
)
from .values import encode

SILENCE = 3.0
"""Seconds without a report after which the shack is out of reach."""
LATE = 1.25
"""Seconds by which a report may be slower than the quickest, and still be only a hiccup."""
OFFER_TIMEOUT = 1.5
"""Seconds in which a server that is known to be answering must begin the link."""
_CLOCK_SAMPLES = 16
_PASSWORD_NEEDED, _WRONG_PASSWORD = b"RPRT -19", b"RPRT -8"
_NEVER_STALE = (Verb.PING, Verb.UNKEY, Verb.STOP_TX)


class NotOffered(RigError):
    """The server answers, but does not begin the link."""


class Secret(bytes):
    """The link's trace shows bytes by their repr."""

    def __repr__(self) -> str:
        return "(the password)"


class ShackConnection:
    """Lasts as long as the port stays open. Only `run` writes, so that no caller has to wait to."""

    def __init__(
        self, link: Link, health: Health, on_changes: Callable[[Mapping[str, Any]], None]
    ) -> None:
        self.changes = Changes()
        self.error: LinkDown | None = None
        """Why it is over."""
        self.may_have_keyed = False
        self.stalled_at = -math.inf
        """When the link was last found to have held something up for too long."""
        self._link = link
        self._health = health
        self._on_changes = on_changes
        self._framer = LineFramer()
        self._outbox = b""
        self._asked_at: float | None = None
        self._other_answers: set[bytes] = set()
        """What came in place of the first report. Lines that mean nothing here are left empty."""
        self._logged_in = False
        self._heard_at = math.inf
        self._stamp: int | None = None
        self._echoed: int | None = None
        self._offsets: deque[float] = deque(maxlen=_CLOCK_SAMPLES)
        """The shack's clock less ours. Each errs by its report's delay, toward early deadlines."""
        self._numbers = itertools.count(1)
        self._replies: dict[int, Reply | None] = {}

    @property
    def is_linked(self) -> bool:
        return self._stamp is not None and self.error is None

    @property
    def is_silent(self) -> bool:
        return anyio.current_time() >= self._heard_at + SILENCE

    def silence(self) -> NoAnswer:
        return NoAnswer(f"the link to {self._link.name} has stalled")

    def close(self, error: LinkDown) -> None:
        self.error = self.error or error
        self.changes.notify()

    # Opening

    async def open(self, login: Callable[[], bytes]) -> None:
        """Begin the link, if need be. `login` gives the line with the password, or raises."""
        if self._asked_at is None:
            self._asked_at = self._heard_at = anyio.current_time()
            # A rigctld says nothing to what it does not know, so something that it knows is added.
            self._post(f"+\\chk_vfo\n\\{COMMAND}\n".encode())
        await self.wait_for(lambda: self.is_linked or self._other_answers)
        with anyio.move_on_after(OFFER_TIMEOUT):
            await self.wait_for(lambda: self.is_linked or _PASSWORD_NEEDED in self._other_answers)
        if self.is_linked:
            return
        if _PASSWORD_NEEDED not in self._other_answers:
            self._asked_at, self._heard_at, self._other_answers = None, math.inf, set()
            raise NotOffered(f"{self._link.name} no longer offers a link between rigserves")
        if not self._logged_in:
            self._post(login() + f"\\{COMMAND}\n".encode())
            self._logged_in = True
        await self.wait_for(lambda: self.is_linked or _WRONG_PASSWORD in self._other_answers)
        if not self.is_linked:
            raise ConfigError(f"the server at {self._link.name} does not accept the password_file")

    async def confirm(self) -> None:
        """Return once the link is known to work now, and the shack's clock is known."""
        assert self._asked_at is not None
        if self.is_silent or self._heard_at - self._asked_at > LATE:
            await self.call(Verb.PING)
            self._asked_at = self._heard_at

    # Hearing

    def receive(self, data: bytes) -> None:
        if self._asked_at is None or self.error:
            return
        try:
            for line in self._framer.feed(data):
                if self.is_linked or line.startswith(b"{"):
                    self._take(parse(Report, line))
                else:
                    self._other_answers.add(line * (line in (_PASSWORD_NEEDED, _WRONG_PASSWORD)))
        except ValueError as error:
            self.close(LinkDown(f"{self._link.name} sent what makes no sense: {error}"))
        self.changes.notify()

    def _take(self, report: Report) -> None:
        now, health = anyio.current_time(), self._health
        self._offsets.append(offset := report.t / 1000 - now)
        if max(self._offsets) - offset > LATE:
            self.stalled_at = now
        self._stamp, self._heard_at = report.t, now
        health.answered_at, health.unanswered = now, 0
        if report.changes:
            self._on_changes(report.changes)
        for reply in report.replies:
            if reply.number in self._replies:
                self._replies[reply.number] = reply

    async def wait_for(self, condition: Callable[[], object]) -> None:
        """For as long as the shack keeps talking."""
        began = anyio.current_time()
        while not condition():
            if self.error:
                raise type(self.error)(str(self.error))
            with anyio.CancelScope(deadline=max(began, self._heard_at) + SILENCE) as wait:
                await self.changes.wait()
            if wait.cancelled_caught and self.is_silent:
                raise self.silence()

    # Speaking

    async def call(
        self, verb: Verb, name: str = "", value: object = None, *, keys: bool = False
    ) -> Reply:
        """A key's time runs from when it was due; any other change may have waited its turn."""
        caller, now = current_caller(), anyio.current_time()
        number = next(self._numbers)
        if verb not in _NEVER_STALE and caller.sent_at < self.stalled_at:
            raise FarRefusal("it is stale: a stall of the link has held it up")
        deadline = (caller.due_at if keys else now) + MAX_DELAY + max(self._offsets)
        self.may_have_keyed |= verb in (Verb.KEY, Verb.PERFORM)
        who = caller.program, caller.app, caller.is_bystander()
        self.send(call=Call(number, verb, int(deadline * 1000), name, encode(value), *who))
        self._replies[number] = None
        try:
            await self.wait_for(lambda: self._replies[number])
        finally:
            reply = self._replies.pop(number)
        assert reply is not None
        health, took = self._health, anyio.current_time() - now
        health.latency += (took - health.latency) * (0.2 if health.exchanges else 1)
        health.exchanges += 1
        if reply.failure and reply.failure.kind == TooLate.__name__:
            self.stalled_at = anyio.current_time()
        return reply

    def send(self, *, watch: tuple[str, ...] | None = None, call: Call | None = None) -> None:
        assert self._stamp is not None
        self._echoed = self._stamp
        self._post(line_of(Request(self._stamp, watch, call)))

    def _post(self, data: bytes) -> None:
        self._outbox += data
        self.changes.notify()

    async def run(self, on_silence: Callable[[], None]) -> None:
        """Send what is posted, and echo the shack's clock. Raises `LinkDown` to end it all."""
        while self.error is None:
            if self._stamp != self._echoed:
                self.send()
            if self._outbox:
                data, self._outbox = self._outbox, b""
                async with self._link.turn():
                    await self._link.send(Secret(data) if b"\\password" in data else data)
                continue
            limit = SILENT_CONNECTION if self.is_silent else SILENCE
            with anyio.CancelScope(deadline=self._heard_at + limit) as wait:
                await self.changes.wait()
            if wait.cancelled_caught and self.is_silent:
                if limit == SILENT_CONNECTION:  # TCP backs off, so a new connection is quicker
                    raise LinkDown(str(self.silence()))
                self.stalled_at = anyio.current_time()
                on_silence()
        raise self.error
