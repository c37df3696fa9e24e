"""One connection to a rigctld: its VFO mode, its password, and one command at a time."""

import contextlib
import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ...errors import ConfigError, Garbled, LinkDown, NoAnswer, NotAvailable, PoweredOff, RigError
from ...link.exchanger import Exchanger, Replies, Timing
from ...link.link import Link
from ...link.priority import PriorityLock
from .codec import (
    CURRENT,
    PASSWORD_NEEDED,
    Command,
    Event,
    Frame,
    Reply,
    ReplyFramer,
    failure,
    parse_bool,
)
from .reply_matcher import PendingCommand, ReplyMatcher

T = TypeVar("T")

_CHECK_VFO = Command("chk_vfo")


class _Secret(bytes):
    """The link's trace shows bytes by their repr."""

    def __repr__(self) -> str:
        return "(the password)"


@dataclass
class _Call(Generic[T]):
    """One sending of a command, and what came of it."""

    command: Command
    use: Callable[[Reply], T]
    pending: PendingCommand | None = None
    outcome: tuple[T] | RigError | None = None
    damaged: bool = False


class NetProtocol:
    """Sends commands to the far end one at a time, logging in and changing VFO mode as needed."""

    def __init__(self, link: Link, timing: Timing, password: bytes | None) -> None:
        self.name = f"the server at {link.name}"
        self.on_event: Callable[[Event], None] = lambda event: None
        self.on_close: Callable[[], None] = lambda: None
        self.can_switch_mode = False
        """The far end is known to have `\\set_vfo_opt`."""
        self._exchanger = Exchanger(link, ReplyFramer(), replace(timing, byte_gap=0), self._receive)
        self.health = self._exchanger.health
        self._matcher = ReplyMatcher()
        self._lock = PriorityLock()
        self._password = password
        self._vfo_mode: bool | None = None
        self._radio_silent = False
        link.on_close.append(self._closed)

    def _receive(self, frame: Frame) -> None:
        if isinstance(frame, Event):
            self.on_event(frame)
        else:
            self._matcher.take(frame)

    def _closed(self, error: LinkDown) -> None:
        self._matcher.clear()
        self._vfo_mode, self.can_switch_mode = None, False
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

    async def get(self, command: Command, use: Callable[[str], T]) -> T:
        return await self.ask(command, lambda reply: use(reply.values[0]))

    async def ask(self, command: Command, use: Callable[[Reply], T]) -> T:
        """`use` is called as the reply arrives, so what it stores is in order with the events.

        A late reply is waited for, and only one that proves lost is asked for again.
        """
        call, retries = _Call(command, use), self._exchanger.timing.retries
        while True:
            try:
                async with self._lock:  # let go between attempts, for an unkey
                    return await self._advance(call)
            except (NoAnswer, Garbled) as error:
                lost = call.pending is not None and call.pending.settled
                reported = error is call.outcome and not call.damaged
                if retries <= 0 or reported or (lost and command.once):
                    raise
                retries -= 1
                self.health.retries += 1
                if lost and not isinstance(call.outcome, tuple):
                    call = _Call(command, use)

    async def _advance(self, call: _Call[T]) -> T:
        try:
            if call.pending is None:
                await self._choose_mode(call.command)
            return await self._attempt(call)
        except RigError as error:
            if error.code != PASSWORD_NEEDED:
                raise
        await self._log_in()
        call.pending = call.outcome = None
        try:
            await self._choose_mode(call.command)
            return await self._attempt(call)
        except RigError as error:
            if error.code == PASSWORD_NEEDED:
                raise ConfigError(f"{self.name} does not accept the password_file") from None
            raise

    async def _log_in(self) -> None:
        """Send the password. Only on demand: an old rigctld would run it as commands."""
        if self._password is None:
            raise ConfigError(f"{self.name} wants a password; give it with -C password_file=PATH")
        key = hashlib.md5(self._password, usedforsecurity=False).hexdigest()
        # Plain, because an extended reply would repeat the key.
        await self._exchanger.tell(_Secret(f"\\password {key}\n".encode()))

    async def _choose_mode(self, command: Command) -> None:
        """A command in the wrong mode has its arguments misread, so the mode is never assumed."""
        if self._vfo_mode is None:
            await self._check_mode()
        names_vfo = command.vfo not in (None, CURRENT)
        if not (names_vfo or command.varies) or self._vfo_mode == names_vfo:
            return
        if not self.can_switch_mode:
            if names_vfo:
                raise NotAvailable(f"{self.name} reaches another VFO only if started with --vfo")
            return
        self._vfo_mode = None
        with contextlib.suppress(NotAvailable):  # Hamlib 4.5 says so, and switches all the same
            await self._attempt(_Call(Command("set_vfo_opt", (int(names_vfo),)), lambda _: None))
        await self._check_mode()
        if self._vfo_mode != names_vfo:
            raise PoweredOff(f"{self.name} passes over commands, as it does while its radio is off")

    async def _check_mode(self) -> None:
        self._vfo_mode = await self._attempt(
            _Call(_CHECK_VFO, lambda said: parse_bool(said.lines[0]))
        )

    async def _attempt(self, call: _Call[T]) -> T:
        command = call.command
        if call.pending is None:
            line = command.line(bool(self._vfo_mode))
            call.pending = PendingCommand(command.name, lambda reply: self._answer(call, reply))
            request = self._matcher.enter(call.pending) + line
        elif call.pending.settled:
            return self._result(call)
        else:
            request = self._matcher.fence()
        pending = call.pending

        async def read(replies: Replies[Frame]) -> T:
            await replies.wait_for(lambda: pending.settled)
            return self._result(call)

        health = self.health
        before = health.answered_at, health.unanswered
        try:
            return await self._exchanger.exchange(request, read, retries=0, timeout=command.timeout)
        except LinkDown as error:
            if error is call.outcome:
                health.unanswered += 1
                health.last_error = str(error)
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
        if call.outcome is not None:
            return
        try:
            if reply.damaged:
                raise Garbled("it is not text")
            call.outcome = (call.use(reply),)
        except (Garbled, ValueError, IndexError) as error:
            call.outcome = Garbled(f"{self.name} gave a bad answer to {reply.name}: {error}")
            call.damaged = True
