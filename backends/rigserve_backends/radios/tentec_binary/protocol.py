"""Asking the radio, and proving that a set took, on a line that has no checksum."""

import contextlib
from collections.abc import Callable, Container
from functools import partial
from typing import TypeVar

import anyio

from ...errors import Garbled, NoAnswer, QueryFailed, Rejected
from ...link.exchanger import Exchanger, Replies, Timing
from ...link.link import Link
from ...queries import Queries
from ...verify import Verdict
from . import codec
from .codec import Frame
from .profile import Profile

T = TypeVar("T")

STRAGGLE = 0.1
"""Seconds to wait for a frame that should follow another."""
WRONG_MENU = "the radio's port is set up for a SteppIR; set SERIAL IF to OMNI-VII in its menu"

_HIGHEST_FREQUENCY = 60_000_000


def _data(frame: Frame) -> bytes:
    return frame.data


def hertz(data: bytes) -> int:
    return range(_HIGHEST_FREQUENCY).index(int.from_bytes(data))


class BinaryProtocol:
    """Sends the family's queries and sets."""

    def __init__(
        self, profile: Profile, link: Link, timing: Timing, on_restart: Callable[[], None]
    ) -> None:
        self.exchanger = Exchanger(link, codec.Framer(profile.reply_sizes), timing, self._on_frame)
        witnesses = {f"?{name}": partial(self._attempt, name, name, _data) for name in "AB"}
        self.queries = Queries(self.exchanger, witnesses)
        self._profile = profile
        self._on_restart = on_restart
        self._complaints = 0
        self._expected: dict[str, bytes] = {}

    def _on_frame(self, frame: Frame) -> None:
        self._complaints += frame.name == codec.COMPLAINT
        if frame.name == codec.RESTARTED:
            self._on_restart()

    async def _attempt(self, letter: str, names: Container[str], check: Callable[[Frame], T]) -> T:
        async def read(replies: Replies[Frame]) -> T:
            with anyio.CancelScope() as waiting:
                while (frame := await replies.next()).name not in names:
                    if frame.name == codec.STEPPIR_FORM:
                        raise Garbled(WRONG_MENU)
                    if frame.name == codec.COMPLAINT:  # of this query, or of the set before it
                        waiting.deadline = anyio.current_time() + STRAGGLE
            if waiting.cancelled_caught:
                raise Rejected(f"the radio did not understand ?{letter}")
            if self._profile.acknowledges:  # or the next set would take this `G` for its own
                with anyio.move_on_after(STRAGGLE):
                    await replies.next()
            try:
                return check(frame)
            except (ValueError, LookupError):
                raise Garbled(f"the answer to ?{letter} cannot be right") from None

        return await self.exchanger.exchange(codec.query(letter), read, retries=0)

    async def ask(self, letter: str, names: Container[str], check: Callable[[Frame], T]) -> T:
        """What `check` makes of the answer, which is the first frame with one of these names."""
        return await self.queries.ask(f"?{letter}", partial(self._attempt, letter, names, check))

    async def read(self, letter: str, decode: Callable[[bytes], object] = bytes) -> bytes:
        """A letter's data, which `decode` must accept.

        A damaged byte may look like any other, so news is asked for a second time.
        """

        def check(frame: Frame) -> bytes:
            decode(frame.data)
            return frame.data

        data = await self.ask(letter, [letter], check)
        if data != self._expected.get(letter):
            data = self._expected[letter] = await self.ask(letter, [letter], check)
        return data

    async def greet(self) -> None:
        """Raise unless the radio tells a frequency in the form that is spoken here."""
        try:
            await self.read("A", hertz)
        except QueryFailed as error:
            if codec.STEPPIR_FORM.encode() in error.heard:
                raise Garbled(WRONG_MENU) from error

    async def _send(self, request: bytes, rest: float = 0) -> bool:
        """Gives whether the radio acknowledged it."""
        guard = max(rest, self.exchanger.timing.guard)
        if not self._profile.acknowledges:
            await self.exchanger.tell(request, guard=guard)
            return False
        verdicts = {codec.DONE: True, Frame(codec.COMPLAINT): False}
        with contextlib.suppress(NoAnswer):
            return await self.exchanger.ask(request, verdicts.get, retries=0, guard=guard)
        return False

    async def do(self, request: bytes, *, times: int = 1, rest: float = 0) -> Verdict:
        """Send a command that is not read back. Of `times` sendings, one has to be taken.

        Any complaint comes before the answer to the next query.
        """
        before = self._complaints
        acknowledged = [await self._send(request, rest) for _ in range(times)]
        if any(acknowledged):
            return Verdict.ACCEPTED
        try:
            await self.read(self.queries.witness.removeprefix("?"))
        except QueryFailed:
            return Verdict.NONE
        return Verdict.REFUSED if self._complaints - before >= times else Verdict.NONE

    async def set(
        self,
        letter: str,
        data: bytes,
        what: str,
        *,
        written: bytes | None = None,
        readable: bool = True,
        decode: Callable[[bytes], object] = bytes,
    ) -> None:
        """Set a letter's data and read it back. Where that cannot be done, no complaint will do.

        `written` is the data as it is sent, if that differs from how it reads. `decode` gives the
        value that has to read back the same.
        """
        request = codec.command(letter, written or data)
        self._expected[letter] = data
        for attempt in range(self.exchanger.timing.retries + 1):
            spare = codec.END * (attempt > 0 and letter in self._profile.second_cr)
            if readable:
                await self._send(request + spare)
                with contextlib.suppress(QueryFailed):
                    if decode(await self.read(letter, decode)) == decode(data):
                        return
                    continue
            verdict = await self.do(request)
            if verdict is (Verdict.ACCEPTED if self._profile.acknowledges else Verdict.NONE):
                return
        raise Rejected(f"the radio refused {what}")
