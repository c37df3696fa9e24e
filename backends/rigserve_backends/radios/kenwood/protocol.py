"""Asking, setting and confirming, on a radio that does not answer an accepted set."""

import contextlib
from collections import defaultdict
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import partial

import anyio

from ...errors import Garbled, LinkDown, NoAnswer, QueryFailed, Rejected, RigError
from ...link.exchanger import Exchanger, Replies, Timing
from ...link.link import Link
from ...link.priority import Priority, current_priority
from ...queries import Queries
from ...vocabulary import RawCommand, Vfo
from .codec import (
    BASIC_FORM,
    FREQUENCY,
    IDENTITY,
    SPOILT,
    STATUS,
    Framer,
    Query,
)
from .pacing import Pacing
from .read_back import Answer, CommandRefused, ReadBack, Unanswered, Verdict, answered, cannot_tell

_WITNESSES = {query.name: query for query in (FREQUENCY[Vfo.A], FREQUENCY[Vfo.B], STATUS)}
_STRAGGLE = 0.05
"""Seconds, beyond wire time, by which the real answer may follow a complaint or an old report."""


class KenwoodProtocol:
    """Sends CAT commands, confirms each by reading back, and passes answers to listeners."""

    def __init__(self, link: Link, timing: Timing, busy_time: float, *, has_status: bool) -> None:
        witnesses = [query for query in _WITNESSES.values() if has_status or query is not STATUS]
        self.exchanger = Exchanger(link, Framer(), timing, self._dispatch)
        self.queries = Queries(
            self.exchanger,
            {query.name: partial(self._ask_witness, query) for query in witnesses},
            busy_time=busy_time,
        )
        self.pacing = Pacing(link.name)
        self.stuck: set[str] = set()
        """The queries whose answers are known to be constant, and so count as garbled."""
        self._frozen: dict[str, str] = {}
        """For some of those, the one answer that they give."""
        self.on_spoilt: Callable[[], None] = lambda: None
        """Called when something unreadable came, which may have been a report."""
        self.in_step = True
        """False while the radio's input buffer may hold part of a command."""
        self._maybe_extended = False
        """From sending `K22` until the radio is heard to be back in its basic form."""
        self._echoes = False
        """It sends back what it does not know, so a set's echo could pass for the read-back."""
        self._awaiting_read = False
        self._busy_time = busy_time
        self._listeners: dict[str, list[tuple[Query, Callable[[Answer], None]]]] = defaultdict(list)

    @property
    def witness(self) -> Query:
        """A frequency query that works."""
        return _WITNESSES[self.queries.witness]

    @property
    def end_marker(self) -> Query:
        """Its answer ends the radio's response to a command. `ID` never comes unasked."""
        return IDENTITY if self.works(IDENTITY) else self.witness

    def works(self, query: Query) -> bool:
        return self.queries.works(query.name)

    def set_aside_as_constant(self, query: Query, answer: str) -> QueryFailed:
        """Stop believing a query, until somebody takes it out of `stuck`."""
        self.stuck.add(query.name)
        cause = Garbled("its answer never changes")
        cause.sent, cause.heard = f"{query.text};".encode(), f"{answer};".encode()
        return self.queries.set_aside(query.name, cause)

    def set_aside_as_frozen(self, query: Query, answer: str) -> None:
        """Stop believing a query until its answer differs in any way."""
        self._frozen[query.name] = answer
        self.set_aside_as_constant(query, answer)

    def _is_trusted(self, query: Query) -> bool:
        return self.works(query) and (not self._echoes or self.queries.has_worked(query.name))

    def listen(self, query: Query, listener: Callable[[Answer], None]) -> None:
        """Pass on every answer to a query, asked for or not."""
        self._listeners[query.text[:2]].append((query, listener))

    def _dispatch(self, frame: str) -> None:
        if frame == SPOILT:
            self.on_spoilt()
        elif len(frame) == 2 and frame not in ("TX", "RX"):
            self._echoes = True
        elif BASIC_FORM.match(frame):
            self._maybe_extended = False
        if self._frozen.get(frame[:2], frame) != frame:
            del self._frozen[frame[:2]]
            self.stuck.discard(frame[:2])
        for query, listener in self._listeners.get(frame[:2], ()):
            if answer := query.match(frame):
                listener(answer)

    async def ask(self, *queries: Query) -> Sequence[Answer]:
        """Raises `QueryFailed` if the radio is there, and one of them does not work."""
        if len(queries) > 1:
            return await self.set("", *queries, took=answered)
        return await self.ask_after("", queries[0])

    async def ask_after(self, selection: str, query: Query, *others: Query) -> Sequence[Answer]:
        """Ask a query whose answer depends on the command in front of it, if there is one."""
        attempt = partial(self._attempt, selection, [query, *others])
        return await self.queries.ask(query.name, attempt)

    async def set(
        self,
        command: str,
        *queries: Query,
        took: Verdict = answered,
        retries: int | None = None,
        refusable: bool = False,
    ) -> Sequence[Answer]:
        """Send a command that is safe to repeat, and read it back in the same write.

        The read-back decides, since radios also refuse a set that would change nothing. Raises
        `QueryFailed` if it does not work, in which case the command may have been carried out.
        With `refusable`, a refusal is a query's proper answer, as for a channel that is empty.
        """

        async def ask_alone(which: Sequence[Query]) -> None:
            for query in which:
                await self.ask(query)

        async def diagnose(error: RigError, is_last: bool) -> None:
            if isinstance(error, NoAnswer):
                await self.queries.require_radio(queries[0].name, error)
                await ask_alone(queries)
            elif is_last and isinstance(error, Garbled if refusable else Garbled | Unanswered):
                await ask_alone(queries)

        await ask_alone([query for query in queries if not self._is_trusted(query)])
        return await self.insist(
            command,
            *queries,
            took=took,
            retries=retries,
            on_failure=None if retries == 0 else diagnose,
        )

    async def insist(
        self,
        command: str,
        *queries: Query,
        took: Verdict = answered,
        retries: int | None = None,
        on_failure: Callable[[RigError, bool], Awaitable[None]] | None = None,
    ) -> Sequence[Answer]:
        """Like `set`, but a failure is never held against a query.

        Raises `CommandRefused` only if every attempt did.
        """
        retries = self.exchanger.timing.retries if retries is None else retries
        all_refused = True
        while True:
            try:
                return await self._attempt(command, queries, took)
            except (NoAnswer, Garbled, Rejected) as error:
                if on_failure is not None:
                    await on_failure(error, retries <= 0)
                if retries <= 0 and isinstance(error, CommandRefused) and not all_refused:
                    raise Rejected(str(error)) from error
                if retries <= 0:
                    raise
                all_refused &= isinstance(error, CommandRefused)
                retries -= 1
                self.exchanger.health.retries += 1
                if isinstance(error, Rejected):
                    await anyio.sleep(self._busy_time)

    async def tell(self, command: str, took: Verdict = cannot_tell) -> None:
        """Send a command that is safe to repeat and cannot be read back."""
        try:
            await self.set(command, self.end_marker, took=took)
        except QueryFailed:
            await self.set(command, self.end_marker, took=took)

    async def send_ahead(self, command: str) -> bool:
        """Send a command at once if a read is waiting for its answer. Gives whether it was sent."""
        timing = self.exchanger.timing
        needs_pauses = timing.guard or timing.byte_gap or self.pacing.separates(may_try=False)
        if needs_pauses or self._maybe_extended or not (self._awaiting_read and self.in_step):
            return False
        await self.exchanger.send_ahead(f"{command};".encode("ascii"))
        return True

    async def in_extended_form(
        self, command: str, query: Query, took: Verdict, retries: int | None = None
    ) -> Answer:
        """Like `set`, between the K2's `K22` and `K20` in one write.

        The extended form changes what `PC` means, so until the `K20` is confirmed, it leads every
        later request but an unkey.
        """
        command = f"K22;{command}".rstrip(";")
        send = partial(self.insist, command, query, BASIC_FORM, took=took)
        if command == "K22":
            return (await self.queries.ask(query.name, partial(send, retries=0)))[0]
        return (await send(retries=retries))[0]

    async def leave_extended_form(self) -> None:
        if self._maybe_extended:
            await self.insist("", BASIC_FORM)

    async def once(self, command: str, *queries: Query) -> None:
        """Send a command that must not be repeated. It counts as done if nothing objects."""
        await self._get_in_step()
        asked = dict.fromkeys([*filter(self.works, queries), self.end_marker])
        await self._attempt(command, list(asked), None)

    async def raw(self, command: RawCommand) -> bytes:
        await self._get_in_step()
        supplies_ending = command.terminator is None and command.count is None
        try:
            return await self.exchanger.raw(command, b";")
        finally:
            self.in_step = supplies_ending or command.data.endswith(b";")

    async def _get_in_step(self) -> None:
        if not self.in_step or self._maybe_extended:
            with contextlib.suppress(QueryFailed):
                await self.ask(self.end_marker)

    async def _ask_witness(self, query: Query) -> None:
        """A late answer about the other VFO shows just as well that the radio is there."""
        either = "|".join(each.answer for each in FREQUENCY.values())
        asked = query if query is STATUS else replace(query, answer=either)
        await self._attempt("", [asked], any_form=True)

    def _lead_in(self, any_form: bool) -> list[str]:
        """What undoes an earlier failure: a lone `;` closes what it left in the radio's buffer."""
        if current_priority() is Priority.UNKEY:  # the `;` could complete a `TX` that was cut short
            return []
        leaves_extended = self._maybe_extended and not any_form
        return [""] * (not self.in_step) + BASIC_FORM.text.split(";") * leaves_extended

    async def _attempt(
        self,
        command: str,
        queries: Sequence[Query],
        took: Verdict | None = answered,
        *,
        any_form: bool = False,
    ) -> Sequence[Answer]:
        read_back = ReadBack(command, queries, took)
        lead_in = self._lead_in(any_form or BASIC_FORM in queries) if took else []
        parts = [f"{part};".encode("ascii") for part in (*lead_in, *read_back.text.split(";")[:-1])]
        self._maybe_extended |= BASIC_FORM in queries
        may_try = took is not None and current_priority() > Priority.KEY
        separated = self.pacing.separates(may_try=may_try)
        exchanger, request = self.exchanger, b"".join(parts)
        grace = (
            _STRAGGLE + (len(request) + exchanger.timing.longest_reply) * exchanger.link.byte_time
        )

        async def read(replies: Replies[str]) -> Sequence[Answer]:
            self._awaiting_read = not command
            return await read_back.read(
                replies,
                grace=grace,
                stuck=self.stuck,
                had_lead_in=bool(lead_in),
                port=exchanger.link.name,
            )

        try:
            answers = await exchanger.exchange(parts if separated else request, read, retries=0)
        except RigError as error:
            self.in_step &= not isinstance(error, NoAnswer | Garbled | LinkDown)
            if len(parts) > 1:
                self.pacing.note(separated=separated, answered=read_back.is_complete)
            raise
        finally:
            self._awaiting_read = False
        if len(parts) > 1:
            self.pacing.note(separated=separated, answered=True)
        self.in_step = True
        return answers
