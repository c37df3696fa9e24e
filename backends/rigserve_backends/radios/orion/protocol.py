"""Asking the Orion, and proving that a set took, since sets are not answered."""

import re
from collections.abc import Awaitable, Callable
from functools import partial

import anyio

from ...errors import Garbled, QueryFailed, Rejected
from ...link.exchanger import Exchanger, Replies, Timing
from ...link.link import Link
from ...queries import Queries
from ...verify import set_and_verify
from . import codec

FIRST_FIRMWARE_GAP = 0.02
FIRST_FIRMWARE_REST = 0.2
"""Seconds that firmware 1.x needs after any set, and after a change of filter or a recall."""
ANSWER_AFTER_COMPLAINT = 0.12
MAX_LATENESS = 1.75
"""Seconds beyond the time-out. These radios now and then stall, and are given two in all."""


class OrionProtocol:
    """Sends the Orion's queries and sets, with the pauses that its firmware needs."""

    def __init__(self, link: Link, timing: Timing, on_restart: Callable[[], None]) -> None:
        self.exchanger = Exchanger(link, codec.Framer(), timing, self._on_line)
        self.queries = Queries(
            self.exchanger,
            {
                f"?{code}": partial(self._attempt, code, f"@{code}(?:{codec.HERTZ})")
                for code in ("AF", "BF")
            },
            max_lateness=MAX_LATENESS,
        )
        self.first_firmware = True
        """Assumed until the radio has told its version."""
        self.complaints = 0
        self._on_restart = on_restart

    def _on_line(self, line: str) -> None:
        self.complaints += codec.COMPLAINT in line
        if codec.RESTARTED in line:
            self._on_restart()

    async def ask(self, query: str, pattern: str) -> re.Match[str]:
        """Send a query, and give the first line that ends in the pattern."""
        return await self.queries.ask(f"?{query}", partial(self._attempt, query, pattern))

    async def _attempt(self, query: str, pattern: str) -> re.Match[str]:
        async def read(replies: Replies[str]) -> re.Match[str]:
            with anyio.CancelScope() as waiting:
                while True:
                    line = await replies.next()
                    if answer := re.search(rf"{pattern} *\Z", line):
                        return answer
                    if codec.COMPLAINT in line:  # of this query, or of the set before it
                        waiting.deadline = anyio.current_time() + ANSWER_AFTER_COMPLAINT
            raise Garbled(f"the radio did not understand ?{query}")

        return await self.exchanger.exchange(f"?{query}\r".encode(), read, retries=0)

    async def value(self, code: str, pattern: str, answered_as: str = "") -> str:
        return (await self.ask(code, f"@{answered_as or code}({pattern})"))[1]

    async def tell(self, line: str, *, slow: bool = False, rest: float = 0) -> None:
        if self.first_firmware:
            rest = max(rest, FIRST_FIRMWARE_REST if slow else FIRST_FIRMWARE_GAP)
        await self.exchanger.tell(
            f"{line}\r".encode(), guard=max(rest, self.exchanger.timing.guard)
        )

    async def set(
        self,
        line: str,
        what: str,
        has_taken: Callable[[], Awaitable[bool]],
        *,
        slow: bool = False,
        then: str | None = None,
    ) -> None:
        """Set and read back. A complaint may only mean a garbled line, so it is retried too.

        The line `then` follows each sending, even if the caller is cancelled.
        """

        async def send() -> None:
            with anyio.CancelScope(shield=then is not None):
                await self.tell(line, slow=slow)
                if then is not None:
                    await self.tell(then)

        await set_and_verify(
            send,
            has_taken,
            retries=self.exchanger.timing.retries,
            failure=f"the radio refused {what}",
        )

    async def do(self, *lines: str, what: str, slow: bool = False, rest: float = 0) -> None:
        """Send, once, what cannot be read back. Any complaint precedes the next answer."""
        complaints = self.complaints
        for line in lines:
            await self.tell(line, slow=slow, rest=rest)
        if await self.complained_since(complaints):
            raise Rejected(f"the radio refused {what}")

    async def complained_since(self, complaints: int) -> bool:
        """Wait for an answer, which any complaint precedes, and give whether one has come."""
        if self.queries.works("?KV"):
            try:
                await self.value("KV", codec.ASSIGNMENT)
            except QueryFailed:
                return False  # the complaints may all be of that query
        else:
            await self.value(self.queries.witness.removeprefix("?"), codec.HERTZ)
        return self.complaints != complaints
