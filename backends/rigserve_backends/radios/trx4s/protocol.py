"""The TRX4S's commands, each checked against its reply. The driver and the tool share them."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from ...errors import Garbled, LinkDown, NoAnswer, QueryFailed, Rejected
from ...link.exchanger import Exchanger, Timing
from ...link.link import Link
from ...queries import Attempt, Queries
from ...vocabulary import RawCommand
from .codec import (
    CHANNELS,
    END,
    Cell,
    Complaint,
    Current,
    Reading,
    Record,
    Reply,
    ReplyFramer,
    Selected,
    Stored,
    Version,
    parse_record,
)

T = TypeVar("T")

EEPROM_WRITE_TIME = 0.25
_STRAY_REPLY_TIME = 0.1
_LAST_CHANNEL = 0x180
_SENSOR = 0x181
"""The EEPROM has 0 here in a radio that was rewired to measure power in place of temperature."""


class Trx4sProtocol:
    """Sends the radio's commands, and checks each reply against what was asked."""

    def __init__(
        self, link: Link, timing: Timing, on_reply: Callable[[Reply], None] = lambda reply: None
    ) -> None:
        self._exchanger = Exchanger(link, ReplyFramer(), timing, on_reply)
        self.health = self._exchanger.health
        self._channel_queries: dict[str, Attempt[int]] = {
            "KX=?": partial(self.current_channel, retries=0),
            f"{_LAST_CHANNEL:04X}": self._last_channel,
        }
        self.queries = Queries(self._exchanger, self._channel_queries)
        self._attempts = timing.retries + 1
        self._write_timeout = timing.timeout + EEPROM_WRITE_TIME
        self._line_is_clear = False

    async def version(self, *, retries: int | None = None) -> str:
        return await self._ask(
            b"VERS", lambda r: r.text if isinstance(r, Version) else None, retries
        )

    async def current_channel(self, *, retries: int | None = None) -> int:
        return await self._ask(
            b"KX=?", lambda r: r.channel if isinstance(r, Current) else None, retries
        )

    async def channel_by_any_query(self) -> int:
        """The EEPROM also holds the channel, for the next power-on."""
        usual, other = self._channel_queries.items()
        with contextlib.suppress(QueryFailed):
            return await self.queries.ask(*usual)
        return await self.queries.ask(*other)

    async def _last_channel(self) -> int:
        channel = await self.peek(_LAST_CHANNEL, retries=0)
        if channel not in CHANNELS:
            raise Garbled(f"the TRX4S has no channel {channel:X}")
        return channel

    async def measures_temperature(self) -> bool:
        peek = partial(self.peek, _SENSOR, retries=0)
        return await self.queries.ask(f"{_SENSOR:04X}", peek) != 0

    async def signal_dbm(self) -> int:
        return -await self._meter(b"R")

    async def temperature(self) -> int:
        return await self._meter(b"S")

    async def read(self, channel: int, *, retries: int | None = None) -> Record | None:
        """None for a channel that holds no record."""
        # Junk in the EEPROM looks like a damaged reply, except that it is there every time.
        for _ in range(self._attempts):
            text = await self._stored(channel, b"?", retries)
            record = parse_record(text)
            if record or len(set(text)) <= 1:
                break
        return record

    async def store(self, channel: int, record: Record) -> None:
        """Write a channel, and return only once the radio has shown exactly that record."""
        text = record.encode()
        for _ in range(self._attempts):
            with contextlib.suppress(NoAnswer):
                echo = await self._stored(channel, text, retries=0, timeout=self._write_timeout)
                if echo.startswith(text):
                    return
            # Perhaps only the echo was spoilt. Looking is quicker than writing, and wears nothing.
            echo = await self._stored(channel, b"?", retries=min(1, self._attempts - 1))
            if echo.startswith(text):
                return
        raise Garbled(f"channel {channel:X} holds {echo!r} after {text!r} was written to it")

    async def select(self, channel: int, record: Record) -> None:
        """Tune to a channel that is known to hold this record."""

        def match(reply: Reply) -> bool | None:
            if not isinstance(reply, Selected):
                return None
            if (reply.channel, parse_record(reply.text)) != (channel, record):
                raise Garbled(
                    f"selecting channel {channel:X} gave channel {reply.channel:X}, {reply.text!r}"
                )
            return True

        await self._ask(b"KX=%X" % channel, match, timeout=self._write_timeout)

    async def peek(self, address: int, *, retries: int | None = None) -> int:
        def match(reply: Reply) -> int | None:
            return reply.value if isinstance(reply, Cell) and reply.address == address else None

        return await self._ask(b"%04X" % address, match, retries)

    async def poke(self, address: int, value: int) -> None:
        def match(reply: Reply) -> Cell | None:
            return reply if isinstance(reply, Cell) else None

        line = b"%04X %02X" % (address, value)
        cell = await self._ask(line, match, timeout=self._write_timeout)
        if cell != Cell(address, value):
            raise Garbled(
                f"writing {line.decode()} to the EEPROM was answered with "
                f"{cell.address:04X} {cell.value:02X}; check the cable"
            )

    async def raw(self, command: RawCommand) -> bytes:
        await self._clear_line()
        line = command.data.rstrip(b"\r\n") + END
        return await self._exchanger.raw(RawCommand(line, command.terminator, command.count), END)

    async def _meter(self, letter: bytes) -> int:
        def match(reply: Reply) -> int | None:
            return reply.value if isinstance(reply, Reading) and reply.meter == letter else None

        line = letter + b"0=?"
        return await self.queries.ask(line.decode(), partial(self._ask, line, match, 0))

    async def _stored(
        self, channel: int, text: bytes, retries: int | None = None, timeout: float | None = None
    ) -> bytes:
        def match(reply: Reply) -> bytes | None:
            return reply.text if isinstance(reply, Stored) and reply.channel == channel else None

        return await self._ask(b"Z%X=%s" % (channel, text), match, retries, timeout)

    async def _clear_line(self) -> None:
        """End whatever an earlier user of the port left unfinished in the radio.

        Commands are told apart by length, so a fragment joined to ours could become a write.
        """
        if not self._line_is_clear:
            await self._exchanger.tell(
                END, guard=max(self._exchanger.timing.guard, _STRAY_REPLY_TIME)
            )
            self._line_is_clear = True

    async def _ask(
        self,
        line: bytes,
        match: Callable[[Reply], T | None],
        retries: int | None = None,
        timeout: float | None = None,
    ) -> T:
        def answer(reply: Reply) -> T | None:
            if isinstance(reply, Complaint):
                raise Rejected(
                    f"the TRX4S answered {line.decode()} with ERROR {reply.number}; check the "
                    "cable, write_delay and post_write_delay"
                )
            return match(reply)

        async def ask() -> T:
            return await self._exchanger.ask(line + END, answer, retries=retries, timeout=timeout)

        try:
            await self._clear_line()
            # Our lines are well formed, so an error means that a byte was lost on the way.
            if self._attempts > 1:
                with contextlib.suppress(Rejected):
                    return await ask()
            return await ask()
        except LinkDown:
            self._line_is_clear = False
            raise
