"""One connection to a rigctld: its VFO mode, its password, and one command at a time."""

import contextlib
import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import anyio

from ...errors import (
    ConfigError,
    Garbled,
    InvalidArgument,
    LinkDown,
    NoAnswer,
    NotAvailable,
    Rejected,
    RigError,
    Unimplemented,
)
from ...link.exchanger import Exchanger, Replies, Timing
from ...link.link import Link
from ...link.priority import PriorityLock
from ...remote.connection import Secret
from .codec import (
    CURRENT,
    FREQUENCY,
    HARD_ERRORS,
    PASSWORD_NEEDED,
    Command,
    Event,
    Frame,
    Reply,
    ReplyFramer,
    failure,
    parse_bool,
)
from .plain import PlainDialect, is_plain
from .reply_matcher import PendingCommand, ReplyMatcher

T = TypeVar("T")

PATIENCE = 9.0
"""Seconds for which a patient command may hold the far end up. Hamlib answers nobody while it
tries again and again for an answer that its radio does not give, which takes up to 8 s."""

_CHECK_VFO = Command("chk_vfo")


class _StillBusy(Exception):
    """The far end is at work on a patient command, so its silence does not count."""


@dataclass
class _Call(Generic[T]):
    """One sending of a command, and what came of it."""

    command: Command
    use: Callable[[Reply], T]
    pending: PendingCommand | None = None
    outcome: tuple[T] | RigError | None = None
    damaged: bool = False


class Connection:
    """Sends commands to the far end one at a time, logging in and changing VFO mode as needed."""

    def __init__(self, link: Link, timing: Timing, password: bytes | None) -> None:
        self.name = f"the server at {link.name}"
        self.on_event: Callable[[Event], None] = lambda event: None
        self.on_close: Callable[[], None] = lambda: None
        self.can_switch_mode = False
        """The far end is known to have `\\set_vfo_opt`."""
        self.least_timeout = 0.0
        """Seconds to wait for any reply, while the far end is known to be slow."""
        self.resends = 0
        """How many commands were sent again because they, or their replies, were lost."""
        self._framer = ReplyFramer()
        self._exchanger = Exchanger(link, self._framer, replace(timing, byte_gap=0), self._receive)
        self.health = self._exchanger.health
        self._matcher = ReplyMatcher()
        self._lock = PriorityLock()
        self._password = password
        self._vfo_mode: bool | None = None
        self._radio_silent = False
        self._is_rigserve = False
        self._extended = False
        """An extended reply has come on this connection."""
        self._plain: PlainDialect | None = None
        self._fence_echo: str | None = None
        self._greetings = 0
        """Sendings of `\\chk_vfo` since it was last answered."""
        self._busy_with: PendingCommand | None = None
        self._busy_until = -math.inf
        self._reopening = False
        """The last reply was a hard error, so the next may be slow."""
        link.on_close.append(self._closed)

    @property
    def plain(self) -> bool:
        """The far end only imitates rigctld, and gives no extended replies."""
        return self._plain is not None

    @property
    def can_name_vfo(self) -> bool:
        return self.can_switch_mode or bool(self._vfo_mode)

    def meet(self, *, is_rigserve: bool) -> None:
        """Only a rigserve sends events, and only Hamlib is held up by a query that fails."""
        self._is_rigserve = self._framer.expects_events = is_rigserve

    def _receive(self, frame: Frame) -> None:
        if isinstance(frame, Event):
            self.on_event(frame)
            return
        if frame.name != _CHECK_VFO.name:
            self._extended, self._plain = True, None
        if frame.name == "get_parm":
            self._fence_echo = frame.echo
        self._matcher.take(frame)

    def _closed(self, error: LinkDown) -> None:
        self._matcher.clear()
        self._vfo_mode, self.can_switch_mode = None, False
        self._extended, self._plain, self._fence_echo, self._greetings = False, None, None, 0
        self.on_close()

    def greet_again(self) -> None:
        """Have `\\chk_vfo` sent next, without which `\\dump_state` has no tail."""
        self._vfo_mode, self._radio_silent = None, False

    def declare_offline(self, reason: str) -> None:
        """The far end has already waited for its radio, so there is no need to wait again."""
        self.health.answered_at = -math.inf
        self.health.unanswered = max(2, self.health.unanswered)
        self.health.last_error = reason
        self._radio_silent = True

    async def do(self, command: Command) -> None:
        await self.ask(command, lambda reply: None)

    async def ask(
        self, command: Command, use: Callable[[Reply], T], retries: int | None = None
    ) -> T:
        """`use` is called as the reply arrives, so what it stores is in order with the events.

        A late reply is waited for, and only one that proves lost is asked for again.
        """
        call = _Call(command, use)
        retries = self._exchanger.timing.retries if retries is None else retries
        while True:
            try:
                async with self._lock:  # let go between attempts, for an unkey
                    return await self._advance_in_any_dialect(call)
            except _StillBusy:
                pass
            except (NoAnswer, Garbled) as error:
                lost = call.pending is not None and call.pending.settled
                reported = error is call.outcome and not call.damaged
                if retries <= 0 or reported or (lost and command.once) or self.plain:
                    raise
                retries -= 1
                self.health.retries += 1
                if lost and not isinstance(call.outcome, tuple):
                    call = _Call(command, use)
                    self.resends += 1

    async def _advance_in_any_dialect(self, call: _Call[T]) -> T:
        if self._plain is None:
            try:
                return await self._advance(call)
            except NoAnswer as error:
                plain = PlainDialect(self._exchanger)
                if self._extended or not (is_plain(error.heard) or await self._probe(plain)):
                    raise
                self._plain = plain
        if call.command.vfo not in (None, CURRENT):
            raise NotAvailable(f"{self.name} reaches only the VFO in use")
        self._answer(call, await self._plain.exchange(call.command))
        return self._result(call)

    async def _probe(self, plain: PlainDialect) -> bool:
        """Some imitations say nothing to what they do not understand."""
        if self._greetings % 2:
            return False
        with contextlib.suppress(NoAnswer):
            return await plain.probe() and not self._extended
        return False

    async def _advance(self, call: _Call[T]) -> T:
        try:
            if call.pending is None:
                await self._choose_mode(call.command)
            return await self._attempt(call)
        except RigError as error:
            if error.code != PASSWORD_NEEDED:
                raise
        await self._exchanger.tell(Secret(self.login_line()))
        call.pending = call.outcome = None
        try:
            await self._choose_mode(call.command)
            return await self._attempt(call)
        except RigError as error:
            if error.code == PASSWORD_NEEDED:
                raise ConfigError(f"{self.name} does not accept the password_file") from None
            raise

    def login_line(self) -> bytes:
        """Only to be sent on demand: an old rigctld would run the password as commands."""
        if self._password is None:
            raise ConfigError(f"{self.name} wants a password; give it with -C password_file=PATH")
        key = hashlib.md5(self._password, usedforsecurity=False).hexdigest()
        return f"\\password {key}\n".encode()  # plain, because an extended reply would repeat it

    async def _choose_mode(self, command: Command) -> None:
        """A command in the wrong mode has its arguments misread, so the mode is never assumed."""
        if self._vfo_mode is None:
            await self._check_mode()
        names_vfo = command.vfo not in (None, CURRENT)
        if not (names_vfo or command.varies) or self._vfo_mode == names_vfo:
            return
        if self.can_switch_mode:
            await self._switch_mode(names_vfo)
        if names_vfo and not self._vfo_mode:
            raise NotAvailable(f"{self.name} reaches another VFO only if started with --vfo")

    async def _switch_mode(self, vfo_mode: bool) -> None:
        self._vfo_mode = None
        # Hamlib 4.5 reports an error, and switches all the same.
        with contextlib.suppress(NotAvailable, InvalidArgument, Rejected, Unimplemented):
            await self._attempt(_Call(Command("set_vfo_opt", (int(vfo_mode),)), lambda _: None))
        await self._check_mode()
        if self._vfo_mode != vfo_mode:
            await self._attempt(_Call(FREQUENCY, lambda _: None))  # or its radio is only off
            self.can_switch_mode = False

    async def _check_mode(self) -> None:
        if self._greetings > 1 and self._fence_echo is not None:
            # It answers, but not this. In VFO mode every header names a VFO.
            echo, self._greetings = self._fence_echo, 0
            self._vfo_mode = echo.startswith(CURRENT)
            return
        self._greetings += 1
        self._fence_echo = None
        self._vfo_mode = await self._attempt(
            _Call(_CHECK_VFO, lambda said: parse_bool(said.lines[0]))
        )
        self._greetings = 0

    @property
    def _busy(self) -> bool:
        at_work = self._busy_with is not None and not self._busy_with.settled
        return at_work and anyio.current_time() < self._busy_until

    async def _attempt(self, call: _Call[T]) -> T:
        command = call.command
        if call.pending is None:
            line = command.line(bool(self._vfo_mode))
            call.pending = PendingCommand(command.name, lambda reply: self._answer(call, reply))
            request = self._matcher.enter(call.pending) + line
            if command.free_form:
                request += self._matcher.fence()
            reopening, self._reopening = self._reopening, False
            if (command.patient or reopening) and not self._busy:
                self._busy_with, self._busy_until = call.pending, anyio.current_time() + PATIENCE
        elif call.pending.settled:
            return self._result(call)
        else:
            request = self._matcher.fence()
        pending = call.pending
        timeout = max(command.timeout or self._exchanger.timing.timeout, self.least_timeout)

        async def read(replies: Replies[Frame]) -> T:
            with anyio.move_on_after(timeout if self._busy else math.inf):
                await replies.wait_for(lambda: pending.settled)
                return self._result(call)
            raise _StillBusy

        health = self.health
        before = health.answered_at, health.unanswered
        try:
            limit = 2 * timeout if self._busy else timeout
            return await self._exchanger.exchange(request, read, retries=0, timeout=limit)
        except LinkDown as error:
            if error is call.outcome:
                health.unanswered += 1
                health.last_error = str(error)
            raise
        except (NoAnswer, Garbled):
            if pending.settled and not command.vital:  # only the frequency shows that it is gone
                health.answered_at, health.unanswered = anyio.current_time(), 0
            raise
        finally:
            if self._radio_silent:  # the server's own answers say nothing for its radio
                health.answered_at = min(health.answered_at, before[0])
                health.unanswered = max(health.unanswered, before[1])

    def _result(self, call: _Call[T]) -> T:
        if call.outcome is None:
            raise NoAnswer(f"{self.name} did not answer {call.command.name}")
        if isinstance(call.outcome, RigError):
            raise call.outcome
        return call.outcome[0]

    def _answer(self, call: _Call[T], reply: Reply) -> None:
        call.outcome = failure(reply, self.name)
        if call.command.vital:
            self._radio_silent = isinstance(call.outcome, NoAnswer | LinkDown | Garbled)
        else:
            self._reopening = reply.code in HARD_ERRORS and not self._is_rigserve
        if call.outcome is not None:
            return
        try:
            if reply.damaged:
                raise Garbled("it is not text")
            call.outcome = (call.use(reply),)
        except (Garbled, ValueError, IndexError) as error:
            call.outcome = Garbled(f"{self.name} gave a bad answer to {reply.name}: {error}")
            call.damaged = True
