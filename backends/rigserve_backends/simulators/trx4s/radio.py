"""The TRX4S's firmware 1.1, as its manual describes it: it checks next to nothing."""

import math
import re
from typing import Any, TypeVar

import anyio

from ...changes import Changes
from ...items import FREQ, INFO, LEVEL, MEMORY, MODE, PTT, SPLIT, VFO, WIDTH, AnyItem, Item
from ...vocabulary import Level, Mode, Ptt, Split, Vfo
from ..device import SimulatedRadio

T = TypeVar("T")

VERSION = "SYMEK TRX4S CPU4 V1.1"
CHARACTER_TIME = 0.025
LINE_TIME = 0.25
SLOT = 24
LAST_CHANNEL = 0x180
SENSOR = 0x181
DIGITS = b"0123456789ABCDEF"


def _new_eeprom() -> bytearray:
    """Channel 0 is the factory's. The rest, and the tables, are made up."""
    channels = b"".join(
        b"0433.%04d N 1 0433.%04d\r" % (250 * number, 250 * number) for number in range(16)
    )
    makers = b"SIMULATED 1999-06-21".ljust(0x7E, b"\xff")
    tables = bytes(top - raw // 3 for top in (130, 125, 100, 90) for raw in range(256))
    return bytearray(channels + b"\x00\x01" + makers + tables + b"\xff" * 0x200)


def _hertz(field: bytes) -> int:
    """Only the low bits of each figure count, and the point's place is not looked at."""
    value = 0
    for figure in field[:4] + field[5:]:
        value = value * 10 + (figure & 0x0F)
    return value * 100


class SimulatedTrx4s(SimulatedRadio):
    """A simulated TRX4S, with its EEPROM and its channel keys."""

    def __init__(self, *, needs_guard_times: bool = True) -> None:
        super().__init__()
        self.needs_guard_times = needs_guard_times
        """Bytes that come too soon after another, or after a line, are lost."""
        self.reports_keys = False
        """The manual leaves open whether the up and down keys cause a `Kn=` line."""
        self.line_ending = b"\r\n"
        self.spoilt_writes = 0
        """How many of the next records or bytes to store with one bit wrong."""
        self.eeprom = _new_eeprom()
        self.eeprom_writes = 0
        """One for each record, channel number or byte written, changed or not."""
        self.lost_bytes = 0
        self.dbm = -110
        self.celsius = 30
        self._keyed_by_tnc = False
        self._live = self.stored(0)
        self._line = b""
        self._busy_until = -math.inf
        self._deaf_until = -math.inf
        self._to_list: list[int] = []
        self._listing = Changes()

    @property
    def channel(self) -> int:
        return self.eeprom[LAST_CHANNEL] & 0x0F

    @property
    def transmitting(self) -> bool:
        return self.powered and (self.line_keyed or self._keyed_by_tnc)

    def stored(self, channel: int) -> bytes:
        return bytes(self.eeprom[channel * SLOT :][: SLOT - 1])

    def preset(self, channel: int, record: bytes) -> None:
        """Have a channel hold this since before the last power-on."""
        self._put(channel, record)
        self._live = self.stored(self.channel)

    def switch_power(self, on: bool) -> None:
        starting = on and not self.powered
        super().switch_power(on)
        if starting:
            self._line, self._live = b"", self.stored(self.channel)
            self._to_list.clear()
            self._say(self._channel_line())

    def observe(self, item: Item[T]) -> T:
        live = self._live
        tx, rx = _hertz(live[:9]), _hertz(live[14:])
        width = 30_000 if live[10] in b"Nn" else 300_000
        truth: dict[AnyItem, Any] = {
            FREQ[Vfo.A]: rx,
            FREQ[Vfo.B]: tx,
            SPLIT: Split(False, Vfo.A) if tx == rx else Split(True, Vfo.B),
            VFO: Vfo.A,
            MEMORY: self.channel,
            PTT: Ptt.ON if self.transmitting else Ptt.OFF,
            INFO: VERSION,
            LEVEL[Level.RFPOWER]: {b"2": 6, b"3": 12, b"4": 25}.get(live[12:13], 3) / 25,
            LEVEL[Level.STRENGTH]: self.dbm + 73,
            LEVEL[Level.TEMP_METER]: self.celsius,
        }
        for vfo in (Vfo.A, Vfo.B):
            truth |= {MODE[vfo]: Mode.FM, WIDTH[vfo]: width}
        value: T = truth[item]
        return value

    def operate(self, item: Item[T], value: Any) -> None:
        """The panel has only the channel keys; `PTT` is the TNC's keying line."""
        if item is MEMORY:
            self._select(value)
            if self.reports_keys:
                self._say(self._channel_line())
        elif item is PTT:
            self._keyed_by_tnc = value is not Ptt.OFF
        elif item is LEVEL[Level.STRENGTH]:
            self.dbm = min(0, max(-255, round(value) - 73))
        elif item is LEVEL[Level.TEMP_METER]:
            self.celsius = min(255, max(0, round(value)))
        else:
            raise KeyError(item)

    async def run(self) -> None:
        while True:
            await self._listing.wait_for(lambda: self._to_list)
            self._say(self._record_line(self._to_list.pop(0)))
            await anyio.sleep(LINE_TIME)

    def receive(self, data: bytes) -> None:
        for byte in data:
            if self.needs_guard_times and not self._in_time():
                self.lost_bytes += 1
                continue
            byte &= 0x7F
            if byte == 0x0D:
                line, self._line = self._line, b""
                self._deaf_until = anyio.current_time() + LINE_TIME
                if line and (reply := self._obey(line)):
                    self._say(reply)
            elif len(self._line) < 27:
                self._line += bytes([byte - 0x20 if 0x60 <= byte <= 0x7B else byte])

    def _in_time(self) -> bool:
        # One character may wait for the one before, which absorbs the jitter of a real clock.
        now = anyio.current_time()
        if self._to_list or now < self._deaf_until or self._busy_until - now > CHARACTER_TIME:
            return False
        self._busy_until = max(now, self._busy_until) + CHARACTER_TIME
        return True

    def _obey(self, line: bytes) -> bytes | None:
        if len(line) > 26:
            return b"ERROR 1"
        if len(line) == 26:
            return self._store(line)
        if line[:1].isdigit() and len(line) in (4, 7):
            return self._peek_or_poke(line)
        if len(line) != 4:
            return b"ERROR 2"
        match line[:1]:
            case b"V":
                return VERSION.encode()
            case b"R":
                return b"R0=%03d" % -self.dbm
            case b"S" if self.eeprom[SENSOR] == 0:  # rewired to give the output in dBm
                return b"S0=%03d" % (44 * self.transmitting)
            case b"S":
                return b"S0=%03d" % self.celsius
            case b"Z" if line[1] in DIGITS:
                return self._record_line(DIGITS.index(line[1]))
            case b"Z":
                self._to_list = list(range(16))
                self._listing.notify()
                return None
            case b"K" if line[3] not in DIGITS:
                return b"KX=%X" % self.channel
            case b"K" if not self.refuses():
                self._select(DIGITS.index(line[3]))
                return self._channel_line()
        return b"ERROR 3"

    def _store(self, line: bytes) -> bytes:
        if line[:1] != b"Z" or line[1] not in DIGITS or self.refuses():
            return b"ERROR 4"
        channel = DIGITS.index(line[1])
        self._put(channel, line[3:-1] + bytes([self._as_written(line[-1])]))
        return self._record_line(channel)

    def _peek_or_poke(self, line: bytes) -> bytes:
        found = re.fullmatch(rb"([0-9A-F]{4})(?:.([0-9A-F]{2}))?", line)
        if not found or (found[2] and self.refuses()):
            return b"ERROR 5"
        address = int(found[1], 16)
        if address >= len(self.eeprom):
            return b"ERROR 6"
        if found[2]:
            self.eeprom[address] = self._as_written(int(found[2], 16))
        return b"%04X %02X" % (address, self.eeprom[address])

    def _as_written(self, byte: int) -> int:
        self.eeprom_writes += 1
        spoilt = self.spoilt_writes > 0
        self.spoilt_writes -= spoilt
        return byte ^ spoilt

    def _put(self, channel: int, record: bytes) -> None:
        self.eeprom[channel * SLOT : (channel + 1) * SLOT] = record.ljust(SLOT, b"\r")[:SLOT]

    def _select(self, channel: int) -> None:
        self.eeprom[LAST_CHANNEL] = channel
        self.eeprom_writes += 1
        self._live = self.stored(channel)

    def _record_line(self, channel: int) -> bytes:
        return b"Z%X=%s" % (channel, self.stored(channel))

    def _channel_line(self) -> bytes:
        return b"K%X=%s" % (self.channel, self._live)

    def _say(self, line: bytes) -> None:
        self.emit(line + self.line_ending)
