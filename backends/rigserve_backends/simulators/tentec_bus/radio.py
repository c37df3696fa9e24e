"""An Argonaut II or Delta II: the bus's basic commands."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar, cast

import anyio

from ...changes import Changes
from ...errors import ConfigError
from ...items import FREQ, MEMORY, MODE, PTT, SPLIT, VFO, AnyItem, Item
from ...vocabulary import Mode, Ptt, Split, Vfo
from ..device import SimulatedRadio

T = TypeVar("T")

OK, NO_GOOD = b"\xfb", b"\xfa"
MODE_BYTES = (Mode.LSB, Mode.USB, Mode.AM, Mode.CW, Mode.RTTY, Mode.FM)


@dataclass
class Dial:
    """The contents of a VFO or a memory channel."""

    frequency: int
    mode: Mode
    width: int = 2400


def unpack(data: bytes) -> int:
    """Raises `ValueError` for what is not BCD."""
    if any(byte >> 4 > 9 or byte & 15 > 9 for byte in data):
        raise ValueError(data)
    return sum((10 * (byte >> 4) + (byte & 15)) * 100**place for place, byte in enumerate(data))


def pack(number: int, size: int) -> bytes:
    pairs = (number // 100**place % 100 for place in range(size))
    return bytes(pair // 10 << 4 | pair % 10 for pair in pairs)


class BusRadio(SimulatedRadio):
    """A simulated Argonaut II or Delta II.

    Where the sources disagree or are silent, an attribute chooses the behaviour.
    """

    echoes = True
    """Read when the wire is made; after that, change the wire's own."""
    frequency_bytes = 4
    """The only length of frequency that it sends or takes."""
    bare_replies = False
    """Replies have no command byte, as the manual draws them."""
    matrix = False
    broadcasts_commands = False
    """In matrix mode, changes made by command are broadcast like those made on the panel."""
    mode_broadcast_command = 1
    """The manual's heading says 01 and its drawing 00."""
    shows_tx_vfo = False
    """While it transmits in split, it reports the transmit VFO."""
    collisions = 0
    """How many of the next frames for it are jammed instead of heard."""
    reply_delay = 0.0
    """Seconds by which the next reply is late. Those behind it keep their order."""

    modes = frozenset(MODE_BYTES) - {Mode.RTTY}
    bands: tuple[tuple[int, int], ...] = ((100_000, 30_000_000),)
    channel_count = 48

    def __init__(self, address: int) -> None:
        super().__init__()
        self.address = address
        self.dials = {Vfo.A: Dial(14_074_000, Mode.USB), Vfo.B: Dial(7_074_000, Mode.LSB)}
        self.vfo = Vfo.A
        self.split = False
        self.channel = 0
        self.channels: dict[int, Dial] = {}
        self.microphone_keyed = False
        self._heard = b""
        self._delayed: deque[tuple[float, bytes]] = deque()
        self._delays = Changes()

    @classmethod
    def configured(cls, conf: Mapping[str, str], address: int) -> Self:
        text = conf.get("civaddr", str(address)).strip().lower()
        try:
            radio = cls(int(text, 16 if text.startswith("0x") else 10))
        except ValueError:
            raise ConfigError(f"civaddr {text!r} is not a number") from None
        if "mode731" in conf:
            radio.frequency_bytes = 4 if conf["mode731"] == "1" else 5
        return radio

    @property
    def transmitting(self) -> bool:
        return self.powered and (self.line_keyed or self.microphone_keyed)

    @property
    def shown(self) -> Vfo:
        on_the_other = self.shows_tx_vfo and self.split and self.transmitting
        return self.vfo.other if on_the_other else self.vfo

    @property
    def dial(self) -> Dial:
        return self.dials[self.shown]

    def observe(self, item: Item[T]) -> T:
        return cast(T, self._truth()[item])

    def _truth(self) -> dict[AnyItem, Any]:
        return {
            **{FREQ[vfo]: dial.frequency for vfo, dial in self.dials.items()},
            **{MODE[vfo]: dial.mode for vfo, dial in self.dials.items()},
            VFO: self.vfo,
            SPLIT: Split(self.split, self.vfo.other if self.split else self.vfo),
            PTT: Ptt.ON if self.transmitting else Ptt.OFF,
            MEMORY: self.channel,
        }

    def operate(self, item: Item[T], value: T) -> None:
        self.observe(item)
        before = replace(self.dial)
        self._work_panel(item, value)
        self._broadcast(before)

    def _work_panel(self, item: AnyItem, value: Any) -> None:
        for vfo, dial in self.dials.items():
            if item is FREQ[vfo]:
                dial.frequency = value // 10 * 10
            elif item is MODE[vfo]:
                dial.mode = value
        if item is VFO:
            self.vfo = value
        elif item is SPLIT:
            self.split = value.on
        elif item is PTT:
            self.microphone_keyed = value is not Ptt.OFF
        elif item is MEMORY:
            self.channel = value

    def _broadcast(self, before: Dial) -> None:
        if self.matrix and self.dial.frequency != before.frequency:
            self._send(0, b"\x00" + pack(self.dial.frequency, self.frequency_bytes))
        if self.matrix and self.dial.mode is not before.mode:
            self._send(0, bytes([self.mode_broadcast_command, MODE_BYTES.index(self.dial.mode)]))

    def _send(self, to: int, body: bytes) -> None:
        frame = bytes([0xFE, 0xFE, to, self.address]) + body + b"\xfd"
        if self.reply_delay or self._delayed:
            self._delayed.append((anyio.current_time() + self.reply_delay, frame))
            self.reply_delay = 0
            self._delays.notify()
        else:
            self.emit(frame)

    async def run(self) -> None:
        while True:
            await self._delays.wait_for(lambda: self._delayed)
            await anyio.sleep_until(self._delayed[0][0])
            self.emit(self._delayed.popleft()[1])

    def receive(self, data: bytes) -> None:
        *frames, rest = (self._heard + data).split(b"\xfd")
        self._heard = rest[-32:]
        for frame in frames:
            _, started, content = frame.rpartition(b"\xfe\xfe")
            if started and len(content) > 2:
                self._hear(content[0], content[1], content[2], content[3:])

    def _hear(self, to: int, sender: int, command: int, data: bytes) -> None:
        if to == 0 and self.matrix and command in (0, 1):
            self._attempt(6 if len(data) < 3 else 5, data)
        elif to == self.address and self.collisions:
            self.collisions -= 1
            self.emit(b"\xfc" * 5)
        elif to == self.address:
            before = replace(self.dial)
            answer = None if data else self._report(command)
            if answer is not None:
                self._send(sender, answer if self.bare_replies else bytes([command]) + answer)
            elif self.refuses() or not self._attempt(command, data):
                self._send(sender, NO_GOOD)
            elif self._acknowledges(command):
                self._send(sender, OK)
            if self.broadcasts_commands:
                self._broadcast(before)

    def _acknowledges(self, command: int) -> bool:
        return True

    def _report(self, command: int) -> bytes | None:
        if command == 0x03:
            return pack(self.dial.frequency, self.frequency_bytes)
        return bytes([MODE_BYTES.index(self.dial.mode)]) if command == 0x04 else None

    def _attempt(self, command: int, data: bytes) -> bool:
        try:
            return self._obey(command, data)
        except (ValueError, LookupError):
            return False

    def _obey(self, command: int, data: bytes) -> bool:
        match command, *data:
            case 0x05, *digits if len(digits) == self.frequency_bytes:
                hertz = unpack(data) // 10 * 10
                if not any(low <= hertz <= high for low, high in self.bands):
                    return False
                self.dial.frequency = hertz
            case 0x06, code if MODE_BYTES[code] in self.modes:
                self.dial.mode = MODE_BYTES[code]
            case 0x07, (0 | 1) as which:
                self.vfo = Vfo.B if which else Vfo.A
            case 0x07, 0xA0:
                self.dials[self.vfo.other] = replace(self.dials[self.vfo])
            case 0x07, 0xB0:
                self.dials = {vfo.other: dial for vfo, dial in self.dials.items()}
            case 0x08, _ if unpack(data) < self.channel_count:
                self.channel = unpack(data)
            case (0x09,):
                self.channels[self.channel] = replace(self.dial)
            case (0x0A,):
                self.dials[self.vfo] = replace(self.channels[self.channel])
            case 0x0F, (0 | 1) as on:
                self.split = bool(on)
            case _:
                return False
        return True
