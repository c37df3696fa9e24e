"""Requests to one address on the bus, each matched with its own answer."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import TypeVar

import anyio

from ...errors import Garbled, NoAnswer, QueryFailed, Rejected
from ...link.exchanger import Exchanger, Replies, Timing
from ...link.link import Link
from ...queries import Queries
from ...verify import Verdict
from ...vocabulary import Mode, RawCommand
from . import codec
from .codec import Frame, Status
from .pacing import PollLimiter

T = TypeVar("T")

BRIEF_WAIT = 0.05
"""Seconds, beyond a reply's time on the wire, to wait for one that may well not come."""


@dataclass(frozen=True)
class BusSettings:
    """How one radio on the bus is addressed, and how often."""

    address: int
    computer_address: int
    frequency_bytes: int | None
    """With None, frequencies are written as the radio last wrote them."""
    poll_gap: float


class _Shape(Enum):
    """Answers of one shape cannot be told apart, since they need not name their command."""

    VERDICT = auto()
    FREQUENCY = auto()
    SHORT = auto()


class BusProtocol:
    """Sends requests to one radio on the bus, and matches each with its answer.

    A radio answers in order, and `FB` (done) does not say what it confirms. So once a request has
    gone unanswered, the next whose answer has the same shape is preceded by a frequency query. When
    that is answered, the late answer has come or never will.
    """

    def __init__(
        self,
        link: Link,
        timing: Timing,
        settings: BusSettings,
        on_broadcast: Callable[[int, int | Mode], None],
    ) -> None:
        self.address = settings.address
        self.limiter = PollLimiter(settings.poll_gap)
        self._computer = settings.computer_address
        self.exchanger = Exchanger(link, codec.Framer(), timing, self._on_frame)
        self.queries = Queries(self.exchanger, {"03": partial(self.frequency, retries=0)})
        self._on_broadcast = on_broadcast
        self._fixed_size = settings.frequency_bytes
        self._heard_size = 5
        self._bare = False
        self._overdue: set[_Shape] = set()

    @property
    def radios(self) -> int:
        """How many drivers use this port."""
        return len(self.exchanger.link.receivers)

    def _on_frame(self, frame: Frame) -> None:
        if frame.to == codec.EVERYONE and (news := codec.read_broadcast(frame.body)) is not None:
            self._on_broadcast(frame.sender, news)

    async def frequency(self, *, retries: int | None = None) -> int:
        def read(body: bytes) -> int | None:
            data = codec.frequency_data(body)
            hertz = codec.read_frequency(data)
            if hertz is not None:
                self._heard_size, self._bare = len(data), data == body
            return hertz

        answer, _ = await self._exchange(codec.READ_FREQUENCY, _Shape.FREQUENCY, read, retries)
        return self._unless_refused(answer, "to tell its frequency")

    async def mode(self) -> Mode:
        return await self._query(
            codec.READ_MODE, lambda body: codec.read_mode(body, bare=self._bare), "mode"
        )

    async def status(self) -> Status:
        return await self._query(codec.READ_STATUS, codec.read_status, "status")

    async def offset(self) -> int:
        return await self._query(codec.READ_OFFSET, codec.read_offset, "offset")

    def tuning_command(self, hertz: int) -> bytes:
        return codec.SET_FREQUENCY + codec.to_bcd(hertz, self._fixed_size or self._heard_size)

    async def command(self, body: bytes, what: str, *, once: bool = False) -> None:
        """Have the radio do something. `once` is for a command that undoes itself."""
        self._unless_refused(await self._ask(body, _Shape.VERDICT, _read_done, once), what)

    async def send_urgently(self, body: bytes) -> Verdict:
        """Send a command at once, and wait briefly for what the radio says to it."""
        verdict = Verdict.NONE

        async def read(replies: Replies[Frame]) -> None:
            nonlocal verdict
            doubtful = _Shape.VERDICT in self._overdue
            self._overdue.add(_Shape.VERDICT)
            with anyio.move_on_after(self._brief_wait()):
                while (answer := self._body(await replies.next())) not in _VERDICTS:
                    pass
                if not doubtful:
                    self._overdue.clear()
                    verdict = Verdict.REFUSED if answer == codec.REFUSED else Verdict.ACCEPTED
                return
            raise _Unanswered

        with contextlib.suppress(_Unanswered):
            await self.exchanger.exchange(self._request(body), read, retries=0, timeout=math.inf)
        return verdict

    async def raw(self, command: RawCommand) -> bytes:
        try:
            return await self.exchanger.raw(command, bytes([codec.END]), echoes=True)
        finally:
            self._overdue.update(_Shape)

    def _request(self, body: bytes) -> bytes:
        return bytes(Frame(self.address, self._computer, body))

    def _body(self, frame: Frame) -> bytes:
        """The frame's body if it is an answer from this radio, or else nothing."""
        return frame.body if (frame.sender, frame.to) == (self.address, self._computer) else b""

    def _brief_wait(self) -> float:
        return (
            BRIEF_WAIT + (self.exchanger.timing.longest_reply + 1) * self.exchanger.link.byte_time
        )

    @staticmethod
    def _unless_refused(answer: T | None, what: str) -> T:
        if answer is None:
            raise Rejected(f"the radio refused {what}")
        return answer

    async def _query(self, body: bytes, read: Callable[[bytes], T | None], what: str) -> T:
        async def attempt() -> T:
            answer = await self._ask(body, _Shape.SHORT, read, once=True)
            if answer is None:
                refusal = Rejected(f"the radio refused to tell its {what}")
                refusal.sent = self._request(body)
                refusal.heard = bytes(Frame(self._computer, self.address, codec.REFUSED))
                raise refusal
            return answer

        return await self.queries.ask(self._name(body), attempt)

    def failure(self, query: bytes) -> QueryFailed | None:
        """Why a query is set aside, if it is."""
        return self.queries.failures.get(self._name(query))

    def _name(self, query: bytes) -> str:
        return f"{query.hex().upper()} to address 0x{self.address:02X}"

    async def _ask(
        self, body: bytes, shape: _Shape, read: Callable[[bytes], T | None], once: bool
    ) -> T | None:
        for _ in range(3):
            if shape in self._overdue:
                await self.frequency()
            answer, doubtful = await self._exchange(body, shape, read, 0 if once else None)
            if not doubtful:  # it is doubtful only if an unkey slipped in just ahead
                return answer
            if once:
                break
        raise Garbled("the radio's answer may belong to another command")

    async def _exchange(
        self, body: bytes, shape: _Shape, read: Callable[[bytes], T | None], retries: int | None
    ) -> tuple[T | None, bool]:
        """Gives the answer, None for a refusal, and whether it may be an earlier request's."""
        request = self._request(body)
        overdue_before: list[set[_Shape]] = []

        async def listen(replies: Replies[Frame]) -> T | None:
            overdue_before.append(set(self._overdue))
            self._overdue.add(shape)
            may_be_late = shape is not _Shape.VERDICT and _Shape.VERDICT in self._overdue
            with anyio.CancelScope() as until_silence:
                while True:
                    frame = await replies.next()
                    heard = self._body(frame)
                    if heard == codec.REFUSED and not may_be_late:
                        return None
                    if heard and (answer := read(heard)) is not None:
                        return answer
                    bad_echo = frame.sender == self._computer and bytes(frame) != request
                    if frame is codec.WRECK or bad_echo or until_silence.deadline < math.inf:
                        until_silence.deadline = anyio.current_time() + self._brief_wait()
            raise Garbled(f"a collision or noise on {self.exchanger.link.name}")

        if shape is not _Shape.VERDICT:
            await self.limiter.wait()
        try:
            answer = await self.exchanger.exchange(request, listen, retries=retries)
        except NoAnswer as error:
            error.args = (f"{error} from address 0x{self.address:02X}",)
            raise
        self._overdue = overdue_before[-1] & {shape}
        return answer, shape in overdue_before[0]


class _Unanswered(Exception):
    """Ends an exchange as neither an answer nor a fault."""


_VERDICTS = (codec.DONE, codec.REFUSED)


def _read_done(body: bytes) -> bool | None:
    return True if body == codec.DONE else None
