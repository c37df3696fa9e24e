"""Asking, setting and confirming, on a radio that does not answer an accepted set."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

import anyio

from ...errors import Garbled, LinkDown, NoAnswer, Rejected
from ...link.exchanger import Exchanger, Replies, Timing
from ...link.link import Link
from ...vocabulary import RawCommand
from .codec import BASIC_FORM, COMPLAINTS, IDENTITY, REFUSED, SPOILT, Framer, Query

Answer = re.Match[str]
Verdict = Callable[[Sequence[Answer]], object]
"""Whether the answers show that a set was carried out. Listeners have seen them already."""

_REFUSAL = frozenset({REFUSED})
_STRAGGLE = 0.05
"""Seconds, beyond wire time, by which the real answer may follow a complaint or an old report."""


class KenwoodProtocol:
    """Sends CAT commands, confirms each by reading back, and passes answers to listeners."""

    def __init__(self, link: Link, timing: Timing, busy_time: float) -> None:
        self.exchanger = Exchanger(link, Framer(), timing, self._dispatch)
        self.on_spoilt: Callable[[], None] = lambda: None
        """Called when something unreadable came, which may have been a report."""
        self.in_step = True
        """False while the radio's input buffer may hold part of a command."""
        self._maybe_extended = False
        """From sending `K22` until the radio is heard to be back in its basic form."""
        self._busy_time = busy_time
        self._listeners: dict[str, list[tuple[Query, Callable[[Answer], None]]]] = defaultdict(list)

    def listen(self, query: Query, listener: Callable[[Answer], None]) -> None:
        """Pass on every answer to a query, asked for or not."""
        self._listeners[query.text[:2]].append((query, listener))

    def _dispatch(self, frame: str) -> None:
        if frame == SPOILT:
            self.on_spoilt()
        elif BASIC_FORM.match(frame):
            self._maybe_extended = False
        for query, listener in self._listeners.get(frame[:2], ()):
            if answer := query.match(frame):
                listener(answer)

    async def ask(self, *queries: Query, retries: int | None = None) -> Sequence[Answer]:
        return await self.set("", *queries, took=lambda answers: True, retries=retries)

    async def set(
        self,
        command: str,
        *queries: Query,
        took: Verdict | None,
        retries: int | None = None,
        flush: bool = True,
    ) -> Sequence[Answer]:
        """Send a command that is safe to repeat, and read it back in the same write.

        The read-back decides, since radios also refuse a set that would change nothing. With
        `flush`, a lone `;` first closes whatever an earlier failure left in the radio's buffer.
        Without `took` there is no read-back, so any complaint counts as a refusal.
        """
        retries = self.exchanger.timing.retries if retries is None else retries
        objections = _REFUSAL if took else COMPLAINTS
        while True:
            try:
                return await self._attempt(command, queries, took, flush, objections)
            except (NoAnswer, Garbled, Rejected) as error:
                if retries <= 0:
                    raise
                retries -= 1
                self.exchanger.health.retries += 1
                if isinstance(error, Rejected):
                    await anyio.sleep(self._busy_time)

    async def tell(self, command: str) -> None:
        """Send a command that is safe to repeat and cannot be read back."""
        await self.set(command, IDENTITY, took=None)

    async def in_extended_form(
        self, command: str, query: Query, took: Verdict, retries: int | None = None
    ) -> Answer:
        """Like `set`, between the K2's `K22` and `K20` in one write.

        The extended form changes what `PC` means, so until the `K20` is confirmed, it leads every
        later request but an unkey.
        """
        command = f"K22;{command}".rstrip(";")
        return (await self.set(command, query, BASIC_FORM, took=took, retries=retries))[0]

    async def leave_extended_form(self) -> None:
        if self._maybe_extended:
            await self.ask(BASIC_FORM)

    async def once(self, command: str, *queries: Query) -> None:
        """Send a command that must not be repeated. It counts as done if nothing objects.

        The `ID` answer marks the end of the radio's response, since it never comes unasked.
        """
        await self._get_in_step()
        await self._attempt(command, [*queries, IDENTITY], None, False, _REFUSAL)

    async def raw(self, command: RawCommand) -> bytes:
        await self._get_in_step()
        supplies_ending = command.terminator is None and command.count is None
        try:
            return await self.exchanger.raw(command, b";")
        finally:
            self.in_step = supplies_ending or command.data.endswith(b";")

    async def _get_in_step(self) -> None:
        if not self.in_step or self._maybe_extended:
            await self.ask(IDENTITY)

    async def _attempt(
        self,
        command: str,
        queries: Sequence[Query],
        took: Verdict | None,
        flush: bool,
        objections: frozenset[str],
    ) -> Sequence[Answer]:
        text = "".join(f"{part};" for part in (command, *(q.text for q in queries)) if part)
        if BASIC_FORM in queries:
            self._maybe_extended = True
        elif flush and self._maybe_extended:
            text = f"{BASIC_FORM.text};{text}"
        request = (";" * (flush and not self.in_step) + text).encode("ascii")
        exchanger = self.exchanger
        grace = (
            _STRAGGLE + (len(request) + exchanger.timing.longest_reply) * exchanger.link.byte_time
        )

        async def read(replies: Replies[str]) -> Sequence[Answer]:
            found: dict[Query, Answer] = {}
            refused = False
            with anyio.CancelScope() as waiting:
                while True:
                    frame = await replies.next()
                    refused |= frame in objections
                    news = {query: answer for query in queries if (answer := query.match(frame))}
                    found |= news
                    if news and len(found) == len(queries):
                        answers = [found[query] for query in queries]
                        if took(answers) if took else not refused:
                            return answers
                        if refused:
                            break
                    elif frame not in COMPLAINTS:
                        continue
                    waiting.deadline = min(waiting.deadline, anyio.current_time() + grace)
            what = f"{command};" if command else text
            if refused:
                raise Rejected(f"the radio refused {what} in its present state")
            if len(found) == len(queries):
                raise Rejected(f"the radio did not carry out {what}")
            raise Garbled(f"{text} or its answer was garbled on {exchanger.link.name}")

        try:
            answers = await exchanger.exchange(request, read, retries=0)
        except (NoAnswer, Garbled, LinkDown):
            self.in_step = False
            raise
        self.in_step = True
        return answers
