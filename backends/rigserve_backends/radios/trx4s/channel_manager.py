"""Which channel the TRX4S runs on, and moving it with as few EEPROM writes as possible."""

import contextlib
import logging
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import anyio

from ...errors import ConfigError, QueryFailed, Rejected
from ...items import FREQ, MEMORY, AnyItem
from ...link.exchanger import Timing
from ...link.link import Link
from ...vocabulary import Vfo
from .codec import CHANNELS, Record, Reply, Selected, megahertz, parse_record
from .protocol import Trx4sProtocol
from .vfo_pair import VfoPair

WRITE_INTERVAL = 2.0
"""Seconds from the end of one change to the EEPROM to the start of the next."""

log = logging.getLogger(__name__)


class ChannelManager:
    """Tunes the radio by selecting a stored channel, or else by rewriting the scratch channel.

    Calls `on_change` whenever the radio has confirmed `channel` and `vfos`.
    """

    def __init__(
        self, link: Link, timing: Timing, scratch: int | None, on_change: Callable[[], None]
    ) -> None:
        self.protocol = Trx4sProtocol(link, timing, self._hear)
        self.channel: int | None = None
        self.vfos: VfoPair | None = None
        """None while the selected channel holds no record."""
        self.next_write = -math.inf
        self._scratch = scratch
        self._on_change = on_change
        self._records: dict[int, Record | None] = {}
        self._aim: VfoPair | None = None
        self._last_refused: Record | None = None
        self._stale = True
        """The selected channel's record has to be read again."""
        self._rewrite_failed = False
        """The selected channel may hold something other than what the radio runs on."""
        self._select_pending = False

    def forget(self) -> None:
        """The radio may have been reprogrammed and restarted unseen."""
        self.forget_records()
        self._stale = True

    def forget_records(self) -> None:
        """Somebody else may have written channels, which does not retune the radio."""
        self._records.clear()

    async def record(self, channel: int) -> Record | None:
        if channel not in self._records:
            read = partial(self.protocol.read, channel, retries=0)
            self._records[channel] = await self.protocol.queries.ask(f"Z{channel:X}=?", read)
        return self._records[channel]

    async def _holds(self, channel: int, record: Record) -> bool:
        """A channel that cannot be read is not known to."""
        with contextlib.suppress(QueryFailed):
            return await self.record(channel) == record
        return False

    async def read_another(self) -> None:
        """Learn one more channel, so that a later search need not."""
        for channel in CHANNELS:
            if channel not in self._records:
                with contextlib.suppress(QueryFailed):
                    await self.record(channel)
                    return

    async def refresh(self) -> None:
        """Notice the up and down keys, which the radio may not report."""
        channel = await self.protocol.channel_by_any_query()
        if channel == self.channel and self._rewrite_failed and self.vfos:
            if anyio.current_time() >= self.next_write:
                await self._roll_back(channel, self.vfos.record)
        elif channel != self.channel or self._stale:
            try:
                self._adopt(channel, await self.record(channel))
            except QueryFailed:  # the old channel's frequencies must not pass for this one's
                self._adopt(channel, None)
                self._stale = True
        self._on_change()

    async def change(self, changes: Mapping[AnyItem, Any]) -> None:
        """Apply the changes, oldest first, with at most one record written and one selected."""
        await self.refresh()
        channel, aim = await self._plan(changes)
        if not self._runs_on(channel, aim.record) and await self._wait_to_write():
            channel, aim = await self._plan(changes)
        if self._runs_on(channel, aim.record):
            self.vfos = aim
            self._on_change()
            return
        if channel is None:
            channel = await self._home_for(aim.record)
        await self._write(channel, aim, select=True)

    async def program(self, channel: int, record: Record) -> None:
        """Store a record. If its channel is the selected one, it takes effect."""
        await self.refresh()
        if self._rewrite_failed or await self.record(channel) != record:
            await self._wait_to_write()
            await self._write(channel, VfoPair.of(record), select=channel == self.channel)

    def _runs_on(self, channel: int | None, record: Record) -> bool:
        settled = self.vfos and not self._rewrite_failed and self.vfos.record == record
        return bool(settled) and channel in (None, self.channel)

    async def _wait_to_write(self) -> bool:
        """Wait until a write is allowed. Gives whether it waited: the channel may have changed."""
        if anyio.current_time() >= self.next_write:
            return False
        await anyio.sleep_until(self.next_write)
        await self.refresh()
        return True

    async def _plan(self, changes: Mapping[AnyItem, Any]) -> tuple[int | None, VfoPair]:
        """The outcome of the changes, and its channel if they name one."""
        channel, aim = None, self.vfos
        if aim is None and FREQ[Vfo.A] in changes:
            aim = VfoPair.of(Record(changes[FREQ[Vfo.A]], changes[FREQ[Vfo.A]]))
        for item, value in changes.items():
            if item is MEMORY:
                record = await self.record(value)
                if record is None:
                    raise Rejected(f"channel {value:X} of the TRX4S is empty")
                channel, aim = value, VfoPair.of(record)
            elif aim:
                aim = aim.changed(item, value)
        if aim is None:
            raise Rejected("the selected channel of the TRX4S is empty; set a frequency first")
        if channel is not None and await self.record(channel) != aim.record:
            channel = None
        return channel, aim

    async def _home_for(self, record: Record) -> int:
        """A channel that already holds the record, or else the scratch channel."""
        for channel in sorted(CHANNELS, key=lambda number: number not in self._records):
            if await self._holds(channel, record):
                return channel
        record.check()
        if self._scratch is not None:
            return self._scratch
        error = ConfigError(
            f"no channel of the TRX4S holds RX {megahertz(record.rx)} MHz, TX "
            f"{megahertz(record.tx)} MHz, {'wide' if record.wide else 'narrow'}, {record.watts} W. "
            "Name a channel that may be overwritten, for example with -C scratch_channel=F"
        )
        if record != self._last_refused:
            self._last_refused = record
            log.error("%s", error)
        raise error

    async def _write(self, channel: int, aim: VfoPair, *, select: bool) -> None:
        must_store = not await self._holds(channel, aim.record)
        if not (must_store or select):
            return
        self._aim = aim
        try:
            if must_store:
                self._records.pop(channel, None)
                await self.protocol.store(channel, aim.record)
                self._records[channel] = aim.record
            if select:
                await self.protocol.select(channel, aim.record)
        except BaseException:
            self._rewrite_failed |= must_store and channel == self.channel
            raise
        finally:
            self._aim = None
            self.next_write = anyio.current_time() + WRITE_INTERVAL

    async def _roll_back(self, channel: int, record: Record) -> None:
        """Undo a failed rewrite of the selected channel.

        What it left would go live at the next power-on, or has already. No command reads the
        live frequency, so only selecting the old record again makes it certain.
        """
        self._records.pop(channel, None)
        self._select_pending |= await self.record(channel) != record
        if self._select_pending and self.vfos:
            log.warning("putting channel %X of the TRX4S back after a failed write", channel)
            await self._write(channel, self.vfos, select=True)
        self._rewrite_failed = False

    def _hear(self, reply: Reply) -> None:
        if not isinstance(reply, Selected):
            return
        if record := parse_record(reply.text):
            self._records[reply.channel] = record
            self._adopt(reply.channel, record)
            self._on_change()
        else:
            self._records.pop(reply.channel, None)
            self._stale = True

    def _adopt(self, channel: int, record: Record | None) -> None:
        if self._aim and self._aim.record == record:
            self.vfos = self._aim
        elif not (self.vfos and self.vfos.record == record and channel == self.channel):
            self.vfos = VfoPair.of(record) if record else None
        self.channel = channel
        self._stale = self._rewrite_failed = self._select_pending = False
