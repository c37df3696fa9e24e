"""An IC-7300's CI-V commands, as far as Hamlib needs them for ordinary operating."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Self, TypeVar, cast

import anyio

from ...errors import ConfigError
from ...items import LEVEL, PTT, Item
from ...morse import sending_time
from ...vocabulary import Level, Mode, Ptt, Vfo
from ..device import SimulatedRadio
from .panel import CHANNELS, DATA_MODES, KNOBS, METERS, MODES, SWITCHES, Dial, Panel

T = TypeVar("T")

OK, NO_GOOD = b"\xfb", b"\xfa"
_LOWEST, _HIGHEST = 30_000, 74_800_000
_MORSE_AT_ONCE = 30
_MAX_FRAME = 64


def _number(bcd: bytes) -> int:
    """Raises `ValueError` for what is not BCD."""
    return int(bcd.hex())


def _bcd(number: int, size: int) -> bytes:
    return bytes.fromhex(f"{number:0{2 * size}d}")


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


class Ic7300(SimulatedRadio):
    """A simulated IC-7300. A command that it lacks is answered "no good", as on the radio."""

    echoes = True
    """Read when the wire is made. The menu item is CI-V USB Echo Back."""
    address = 0x94
    reaches_other_vfo = True
    """It has commands 25 and 26. Without them Hamlib switches VFOs to reach the one not in use."""
    transceive = False
    """It announces the changes of frequency and mode that are made on its panel."""

    def __init__(self) -> None:
        super().__init__()
        self.panel = Panel()
        self.morse = ""
        self.vfo_switches = 0
        """How often a command has changed or exchanged the VFO in use."""
        self.unanswered: set[bytes] = set()
        """Commands that start with any of these get no answer."""
        self._keyed = False
        self._morse_ends: float | None = None
        self.standby = False
        self._heard = b""

    @classmethod
    def configured(cls, conf: Mapping[str, str]) -> Self:
        radio = cls()
        text = conf.get("civaddr", str(cls.address)).strip().lower()
        try:
            radio.address = int(text, 16 if text.startswith("0x") else 10)
        except ValueError:
            raise ConfigError(f"civaddr {text!r} is not a number") from None
        return radio

    @property
    def transmitting(self) -> bool:
        sending = self._morse_ends is not None and anyio.current_time() < self._morse_ends
        keyed = self._keyed or self.panel.microphone or self.line_keyed or sending
        return self.powered and not self.standby and keyed

    def observe(self, item: Item[T]) -> T:
        if item is PTT:
            return cast(T, Ptt.ON if self.transmitting else Ptt.OFF)
        return cast(T, self.panel.show(item))

    def operate(self, item: Item[T], value: T) -> None:
        self.observe(item)
        before = self._announcements()
        self.panel.work(item, value)
        for body in self._announcements():
            if self.transceive and body not in before:
                self._send(0, body)

    def _announcements(self) -> list[bytes]:
        return [bytes([to]) + self._answer(bytes([of]))[1:] for to, of in ((0, 3), (1, 4))]

    def switch_power(self, on: bool) -> None:
        super().switch_power(on)
        self._keyed, self._morse_ends, self._heard = False, None, b""

    def receive(self, data: bytes) -> None:
        *frames, rest = (self._heard + data).split(b"\xfd")
        self._heard = rest[-_MAX_FRAME:]
        for frame in frames:
            _, started, content = frame.rpartition(b"\xfe\xfe")
            if not started or len(content) < 3 or content[0] != self.address:
                continue
            command = content[2:]
            asleep = self.standby and command != b"\x18\x01"
            if not (asleep or command.startswith(tuple(self.unanswered))):
                self._send(content[1], self._answer(command))

    def _send(self, to: int, body: bytes) -> None:
        self.emit(bytes([0xFE, 0xFE, to, self.address]) + body + b"\xfd")

    def _answer(self, command: bytes) -> bytes:
        if command[0] in (0x25, 0x26) and not self.reaches_other_vfo:
            return NO_GOOD
        try:
            if (value := self._report(command)) is not None:
                return command + value
            _require(not self.refuses())
            _require(self._tune(command) or self._select(command) or self._control(command))
        except (ValueError, LookupError):
            return NO_GOOD
        return OK

    def _side(self, unselected: int) -> Dial:
        _require(unselected in (0, 1) and not (unselected and self.panel.in_memory_mode))
        return self.panel.vfos[self.panel.vfo.other] if unselected else self.panel.dial

    def _report(self, command: bytes) -> bytes | None:
        """None for a command that is no question."""
        panel = self.panel
        match tuple(command):
            case (0x03,):
                return _bcd(panel.dial.hertz, 5)[::-1]
            case (0x04,):
                return bytes([panel.dial.mode, panel.dial.filter])
            case (0x0F,):
                return bytes([panel.split])
            case 0x14, knob:
                return _bcd(panel.levels[KNOBS[knob][0]], 2)
            case 0x15, 0x01:
                return bytes([panel.levels[Level.STRENGTH] >= panel.levels[Level.SQL]])
            case 0x15, code:
                meter = METERS[code][0]
                shown = self.transmitting != (meter is Level.STRENGTH)
                return _bcd(panel.levels[meter] * shown, 2)
            case 0x16, switch:
                return bytes([panel.switches[SWITCHES[switch]]])
            case 0x19, 0x00:
                return bytes([type(self).address])
            case 0x1A, 0x03:
                return _bcd(panel.dial.widths.index(panel.passband(panel.dial)), 1)
            case 0x1A, 0x06:
                return bytes([panel.dial.data, panel.dial.filter * panel.dial.data])
            case 0x1C, 0x00:
                return bytes([self.transmitting])
            case 0x25, side:
                return _bcd(self._side(side).hertz, 5)[::-1]
            case 0x26, side:
                dial = self._side(side)
                return bytes([dial.mode, dial.data, dial.filter])
        return None

    def _tune(self, command: bytes) -> bool:
        panel = self.panel
        match tuple(command):
            case 0x05, *_:
                self._set_frequency(panel.dial, command[1:])
            case 0x25, side, *_:
                self._set_frequency(self._side(side), command[2:])
            case 0x06, mode, *chosen if len(chosen) < 2:
                self._set_mode(panel.dial, mode, 0, *chosen)
            case 0x26, side, mode, *more if len(more) < 3:
                self._set_mode(self._side(side), mode, *more)
            case 0x1A, 0x06, data, chosen:
                self._set_mode(panel.dial, panel.dial.mode, data, chosen or panel.dial.filter)
            case 0x1A, 0x03, _:
                panel.set_passband(panel.dial, panel.dial.widths[_number(command[2:])])
            case _:
                return False
        return True

    def _set_frequency(self, dial: Dial, digits: bytes) -> None:
        hertz = _number(digits[::-1])
        _require(len(digits) == 5 and _LOWEST <= hertz <= _HIGHEST)
        dial.hertz = hertz

    def _set_mode(self, dial: Dial, mode: int, data: int = 0, chosen: int = 1) -> None:
        _require(data <= (MODES[mode] in DATA_MODES) and chosen in (1, 2, 3))
        dial.mode, dial.data, dial.filter = mode, bool(data), chosen

    def _select(self, command: bytes) -> bool:
        panel = self.panel
        match tuple(command):
            case (0x07 | 0x08,):
                panel.in_memory_mode = command[0] == 0x08
            case 0x07, (0 | 1) as which:
                vfo = Vfo.B if which else Vfo.A
                self.vfo_switches += vfo is not panel.vfo
                panel.vfo, panel.in_memory_mode = vfo, False
            case 0x07, 0xA0:
                panel.vfos[panel.vfo.other] = replace(panel.vfos[panel.vfo])
            case 0x07, 0xB0:
                self.vfo_switches += 1
                panel.vfos = {vfo.other: dial for vfo, dial in panel.vfos.items()}
            case 0x08, *_ if _number(command[1:]) in CHANNELS:
                panel.channel = _number(command[1:])
            case (0x09,):
                panel.store_channel()
            case (0x0A,):
                panel.vfos[panel.vfo] = replace(panel.channels[panel.channel])
            case (0x0B,):
                panel.channels.pop(panel.channel, None)
            case 0x0F, (0 | 1) as on:
                panel.split = bool(on)
            case _:
                return False
        return True

    def _control(self, command: bytes) -> bool:
        match tuple(command):
            case 0x14, knob, _, _ if _number(command[2:]) <= 255:
                self.panel.levels[KNOBS[knob][0]] = _number(command[2:])
            case 0x16, switch, (0 | 1) as on:
                self.panel.switches[SWITCHES[switch]] = bool(on)
            case 0x17, 0xFF:
                self._morse_ends = None
            case 0x17, _, *more if len(more) < _MORSE_AT_ONCE:
                self._send_morse(command[1:].decode("ascii"))
            case 0x18, (0 | 1) as on:
                self.standby = not on
                self._keyed &= bool(on)
            case 0x1C, 0x00, (0 | 1) as on:
                self._keyed = bool(on)
            case _:
                return False
        return True

    def _send_morse(self, text: str) -> None:
        _require(self._side(self.panel.split).full_mode in (Mode.CW, Mode.CWR))
        start = max(anyio.current_time(), self._morse_ends or -math.inf)
        self._morse_ends = start + sending_time(text, self.observe(LEVEL[Level.KEYSPD]))
        self.morse += text


class Ic7000(Ic7300):
    """The same radio at the IC-7000's address, and like it without commands 25 and 26."""

    address = 0x70
    reaches_other_vfo = False
