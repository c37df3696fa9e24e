"""The TRX4S as a radio with VFOs: A receives, and B transmits in split."""

import functools
import math
import re
import statistics
from collections import deque
from collections.abc import Mapping
from typing import Any

import anyio

from ...driver import Driver
from ...errors import ConfigError, InvalidArgument, NotAvailable
from ...items import (
    FREQ,
    INFO,
    LEVEL,
    MEMORY,
    MODE,
    RAW,
    READ_CHANNEL,
    SPLIT,
    VFO,
    WRITE_CHANNEL,
    AnyAction,
    AnyItem,
    Item,
)
from ...link.link import Link
from ...model import Options
from ...specs import Band, Span, Specs
from ...vocabulary import Level, MemoryChannel, Mode, RawCommand, Vfo
from .channel_manager import ChannelManager
from .codec import CHANNELS, GRID, HIGHEST, LOWEST, WATTS, Record, check_frequency, parse_channel
from .vfo_pair import NARROW, RFPOWER, TUNING_ITEMS, WIDE, is_wide, passband

S9_DBM = -73
MAX_COMMAND = 26
SURVEY = Item[None]("stored channels")
SURVEY_DELAY = 2.0
"""Seconds after `start` before the other channels are read, so that service resumes first."""
AVERAGE_OF, AVERAGE_OVER = 10, 15.0
"""Temperature readings jump by 3 to 5 degrees, so up to so many, of so many seconds, are used."""
MAX_JUMP = 8
"""Degrees from their average beyond which a reading is a real change, and is not smoothed."""

_READS = re.compile(rb"|VERS|..=\?|[0-9A-F]{4}", re.IGNORECASE)
_TEMPERATURE = LEVEL[Level.TEMP_METER]
_FM = frozenset({Mode.FM})
_MODES = (MODE[Vfo.A], MODE[Vfo.B])
SPECS = Specs(
    receive=(Band(LOWEST, HIGHEST, _FM),),
    transmit=(Band(LOWEST, HIGHEST, _FM, WATTS[0], WATTS[-1]),),
    filters={Mode.FM: (NARROW, WIDE)},
    steps=(GRID,),
    spans={Level.RFPOWER: Span(WATTS[0] / WATTS[-1], 1.0)},
    memories=CHANNELS,
    channel_fields=("frequency", "mode", "width", "tx_frequency"),
)


def _scratch_channel(conf: Mapping[str, str]) -> int | None:
    text = conf.get("scratch_channel")
    if text is None:
        return None
    channel = parse_channel(text.strip())
    if channel is None:
        raise ConfigError(f"scratch_channel={text}: the channels are 0 to 9 and A to F")
    return channel


class Trx4sDriver(Driver):
    """Drives a TRX4S, presenting the selected channel as a pair of VFOs."""

    def __init__(self, link: Link, options: Options) -> None:
        timing = options.timing
        self._channels = ChannelManager(link, timing, _scratch_channel(options.conf), self._publish)
        self._protocol = self._channels.protocol
        self._survey_from = -math.inf
        self._has_thermometer: bool | None = None
        self._temperatures: deque[tuple[float, int]] = deque(maxlen=AVERAGE_OF)
        super().__init__(SPECS, self._protocol.health, self._protocol.queries)

        # The line is shared by two meters and the channel poll, each a five-byte question.
        self.meter_interval = max(self.meter_interval, 3 * (5 * timing.byte_gap + timing.guard))
        self.getters = {
            MEMORY: self._channels.refresh,
            SURVEY: self._survey,
            INFO: self._read_version,
            LEVEL[Level.STRENGTH]: self._read_strength,
            _TEMPERATURE: self._read_temperature,
        }
        # These follow from the channel number, so its poll keeps them all fresh.
        self.remembered = {VFO, *_MODES, *TUNING_ITEMS}
        self.polls = {MEMORY: 1.0, SURVEY: 1.0}
        self.merged = frozenset({MEMORY, *TUNING_ITEMS})
        self.setters = {item: functools.partial(self._write_one, item) for item in self.merged}
        self.setters |= dict.fromkeys(_MODES, self._keep_mode)
        self.actions = {
            READ_CHANNEL: self._read_channel,
            WRITE_CHANNEL: self._write_channel,
            RAW: self._raw,
        }

    async def start(self) -> None:
        self._has_thermometer = None
        self._channels.forget()
        await self._channels.refresh()
        self._survey_from = anyio.current_time() + SURVEY_DELAY

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        if key in FREQ.values():
            check_frequency(value)  # the band, and also the channel grid
        elif key is RFPOWER and not 0 <= value <= 1:
            raise InvalidArgument(f"RFPOWER runs from 0 to 1, not to {value}")
        elif key is SPLIT and value.on and value.tx is not Vfo.B:
            raise InvalidArgument("in split the TRX4S transmits by VFO B")
        elif key is WRITE_CHANNEL:
            self._check_channel(value)
        elif key is RAW:
            self._check_raw(value)
        super().check(key, value)

    def _check_channel(self, channel: MemoryChannel) -> None:
        if not channel.frequency:
            raise InvalidArgument("a channel of the TRX4S cannot be emptied")
        if channel.tone or channel.skip:
            raise InvalidArgument("a channel of the TRX4S holds no tone and no skip flag")
        Record(channel.frequency, channel.tx_frequency or channel.frequency).check()

    def _check_raw(self, command: RawCommand) -> None:
        line = command.data.rstrip(b"\r\n")
        if len(line) > MAX_COMMAND or b"\r" in line:
            raise InvalidArgument(f"the TRX4S takes one line of up to {MAX_COMMAND} characters")
        if line.upper().startswith(b"ZX"):
            raise InvalidArgument("ZX=? holds the line for over 4 s; ask for each channel instead")

    def raw_retunes(self, data: bytes) -> bool:
        """The firmware looks at little but a line's length, so only the known reads pass."""
        return not _READS.fullmatch(data.strip())

    def merge_after(self) -> float:
        return self._channels.next_write

    async def write_merged(self, changes: Mapping[AnyItem, Any]) -> None:
        for item, value in changes.items():
            self.check_write(item, value)
        await self._channels.change(changes)

    async def _write_one(self, item: AnyItem, value: object) -> None:
        await self._channels.change({item: value})

    async def _keep_mode(self, mode: Mode) -> None:
        """FM is all there is, so it is enough that the radio answers."""
        await self._channels.refresh()

    def _publish(self) -> None:
        self.state.store(VFO, Vfo.A)
        for mode in _MODES:
            self.state.store(mode, Mode.FM)
        if self._channels.channel is not None:
            self.state.store(MEMORY, self._channels.channel)
        if vfos := self._channels.vfos:
            for item, value in vfos.values().items():
                self.state.store(item, value)
        else:
            for item in TUNING_ITEMS:
                self.state.forget(item)

    async def _survey(self) -> None:
        if anyio.current_time() >= self._survey_from:
            await self._channels.read_another()
        self.state.store(SURVEY, None)

    async def _read_version(self) -> None:
        ask = functools.partial(self._protocol.version, retries=0)
        self.state.store(INFO, await self._protocol.queries.ask("VERS", ask))

    async def _read_strength(self) -> None:
        self.state.store(LEVEL[Level.STRENGTH], await self._protocol.signal_dbm() - S9_DBM)

    async def _read_temperature(self) -> None:
        if self._has_thermometer is None:
            self._has_thermometer = await self._protocol.measures_temperature()
        if not self._has_thermometer:
            raise NotAvailable("this TRX4S was rewired to measure power in place of temperature")
        celsius, now = await self._protocol.temperature(), anyio.current_time()
        if abs(celsius - (self.state.get(_TEMPERATURE) or 0)) > MAX_JUMP:
            self._temperatures.clear()
        self._temperatures.append((now, celsius))
        recent = [reading for at, reading in self._temperatures if now - at <= AVERAGE_OVER]
        self.state.store(_TEMPERATURE, statistics.fmean(recent))

    async def _read_channel(self, number: int) -> MemoryChannel:
        record = await self._channels.record(number)
        if record is None:
            return MemoryChannel(number)
        tx = None if record.tx == record.rx else record.tx
        return MemoryChannel(number, record.rx, Mode.FM, passband(record.wide), tx)

    async def _write_channel(self, channel: MemoryChannel) -> None:
        # Hamlib's channel has no power here, so the channel keeps the step it had.
        old = await self._channels.record(channel.number)
        record = Record(
            rx=channel.frequency,
            tx=channel.tx_frequency or channel.frequency,
            wide=is_wide(channel.width),
            watts=old.watts if old else WATTS[0],
        )
        await self._channels.program(channel.number, record)

    async def _raw(self, command: RawCommand) -> bytes:
        try:
            return await self._protocol.raw(command)
        finally:
            self._has_thermometer = None
            self._channels.forget_records()
