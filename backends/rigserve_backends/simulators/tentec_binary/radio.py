"""A radio that takes TEN-TEC's binary commands."""

import math
from typing import Any, TypeVar, cast

from ...items import FREQ, INFO, LEVEL, MODE, PTT, SPLIT, VFO, WIDTH, AnyItem, Item
from ...vocabulary import Level, Mode, Ptt, Split, Vfo
from ..device import SimulatedRadio
from .designs import Design

T = TypeVar("T")

CR = b"\r"


class BinaryTenTec(SimulatedRadio):
    """A simulated Jupiter, Omni VII or Argonaut V.

    Like the real ones, it carries out a command as soon as it has the data, without waiting for
    the CR. After anything that it does not know, it hears nothing up to the next CR.
    """

    shows_transmit = True
    takes_cr_as_data = True
    """False for the Jupiter that refuses a command whose last data byte is CR."""
    offset_needs_second_cr = False
    steppir_menu = False
    """The Omni VII's SERIAL IF is set to SteppIR/CT."""

    def __init__(self, design: Design) -> None:
        super().__init__()
        self.design = design
        self.frequencies = {"A": 14_074_000, "B": 7_074_000}
        self.modes = {"A": Mode.USB, "B": Mode.USB}
        self.filter = design.filters.index(2400)
        self.selected = "A"
        self.memory_mode = False
        self.split = False
        self.held = {letter: register.initial for letter, register in design.registers.items()}
        self.command_keyed = False
        self.microphone_keyed = False
        self.strength = -24.0
        self.swr = 1.0
        self.watts: float = design.watts
        self._heard = b""
        self._sizes = {"A": 4, "B": 4, "M": 2, "W": 1, design.split_letter: 1}
        self._sizes |= {"E": 2} if design.selects_vfo else {}
        self._sizes |= {letter: len(data) for letter, data in self.held.items()}

    @property
    def transmitting(self) -> bool:
        return self.powered and (self.command_keyed or self.microphone_keyed or self.line_keyed)

    def _restart(self) -> None:
        self.command_keyed, self._heard = False, b""
        self.emit(b"\r\r  RADIO START\r")

    # The panel

    def observe(self, item: Item[T]) -> T:
        vfo, mode = Vfo[self.selected], self.modes[self.selected]
        width = self.design.filters[self.filter] * (self.design.am_factor if mode is Mode.AM else 1)
        output = self.watts * self.transmitting
        truth: dict[AnyItem, Any] = {
            VFO: Vfo.MEM if self.memory_mode else vfo,
            SPLIT: Split(self.split, vfo.other if self.split else vfo),
            WIDTH[vfo]: 15_000 if mode is Mode.FM else width,
            PTT: Ptt.ON if self.transmitting else Ptt.OFF,
            INFO: self.design.version.strip(),
            LEVEL[Level.STRENGTH]: self.strength,
            LEVEL[Level.SWR]: self.swr if self.transmitting else 1.0,
            LEVEL[Level.RFPOWER_METER]: output / self.design.watts,
            LEVEL[Level.RFPOWER_METER_WATTS]: output,
        }
        for name, hertz in self.frequencies.items():
            truth |= {FREQ[Vfo[name]]: hertz, MODE[Vfo[name]]: self.modes[name]}
        for letter, register in self.design.registers.items():
            truth |= {shown: show(self.held[letter]) for shown, show in register.shows.items()}
        return cast(T, truth[item])

    def operate(self, item: Item[T], value: T) -> None:
        """The knobs behind `held` are worked by changing that."""
        self._work(item, value)

    def _work(self, item: AnyItem, value: Any) -> None:
        if item in (FREQ[Vfo.A], FREQ[Vfo.B]):
            self.frequencies["A" if item is FREQ[Vfo.A] else "B"] = value
        elif item in (MODE[Vfo.A], MODE[Vfo.B]):
            self.modes["A" if item is MODE[Vfo.A] else "B"] = value
        elif item is WIDTH[Vfo[self.selected]]:
            self.filter = self.design.filters.index(value)
        elif item is VFO and self.design.selects_vfo:
            self.memory_mode = value is Vfo.MEM
            self.selected = self.selected if self.memory_mode else value.name
        elif item is SPLIT:
            self.split = value.on
        elif item is PTT:
            self.microphone_keyed = value is not Ptt.OFF
        elif item is LEVEL[Level.STRENGTH]:
            self.strength = value
        elif item is LEVEL[Level.SWR]:
            self.swr = value
        elif item is LEVEL[Level.RFPOWER_METER]:
            self.watts = value * self.design.watts
        elif item is LEVEL[Level.RFPOWER_METER_WATTS]:
            self.watts = value
        else:
            raise KeyError(item)

    # The serial port

    def receive(self, data: bytes) -> None:
        for byte in data:
            self._heard = self._heard[:64] + bytes([byte])
            if self._heard == CR or self._is_done_with(self._heard):
                self._heard = b""

    def _is_done_with(self, heard: bytes) -> bool:
        """Act on the command, if all of it is here."""
        design, letter = self.design, heard[1:2].decode("latin-1")
        if heard.startswith(design.ptt_prefix):
            return self._hear_ptt(heard)
        if heard.startswith(b"*") and letter in self._sizes:
            return self._hear_set(letter, heard)
        if not heard.endswith(CR):
            return False
        if heard == design.restart + CR:
            self._restart()
        elif heard.startswith(b"?") and len(heard) == 3 and (answer := self._answer(letter)):
            self.emit(answer + CR + b"G\r" * design.acknowledges)
        else:
            self._complain(heard)
        return True

    def _complain(self, heard: bytes) -> None:
        self.emit(b"Z" + heard.lstrip(b"*?")[:1] * self.design.names_bad_command + CR)

    def _acknowledge(self) -> None:
        if self.design.acknowledges:
            self.emit(b"G\r")

    def _hear_ptt(self, heard: bytes) -> bool:
        """One bit of the first data byte decides, whatever the others are."""
        data = heard.removeprefix(self.design.ptt_prefix)
        bit, size = (4, 2) if heard.startswith(b"*") else (1, 1)
        if len(data) == 1 and self.refuses():
            self._complain(heard)
        elif len(data) == 1:
            self.command_keyed = bool(data[0] & bit)
            self._acknowledge()
        return len(data) == size

    def _hear_set(self, letter: str, heard: bytes) -> bool:
        size = self._sizes[letter]
        data, after = heard[2 : 2 + size], heard[2 + size :]
        ending = CR * 2 if letter == "L" and self.offset_needs_second_cr else b""
        if len(data) < size or len(after) < len(ending):
            return False
        if after != ending:  # it is dropped, and the next command has begun
            self._heard = b""
            self.receive(after)
            return False
        spoilt = data.endswith(CR) and not self.takes_cr_as_data
        if spoilt or self.refuses() or not (self._obey(letter, data) or self.design.acknowledges):
            self._complain(heard)
        else:
            self._acknowledge()
        return True

    def _obey(self, letter: str, data: bytes) -> bool:
        design = self.design
        if letter in self.frequencies:
            return self._tune(letter, int.from_bytes(data))
        if letter == "M" and all(0 <= digit - 0x30 < len(design.modes) for digit in data):
            self.modes = {"A": design.modes[data[0] - 0x30], "B": design.modes[data[1] - 0x30]}
        elif letter == "W" and data[0] < len(design.filters):
            self.filter = data[0]
        elif letter == design.split_letter and data in design.split_codes:
            self.split = data == design.split_codes[1:]
        elif letter == "E" and data in (b"VA", b"VB"):
            self.memory_mode, self.selected = False, chr(data[1])
        elif letter in self.held and design.registers[letter].allows(data):
            self.held[letter] = design.registers[letter].stored(data)
        else:
            return False
        return True

    def _tune(self, name: str, hertz: int) -> bool:
        nearest = min(
            (min(max(hertz, low), high) for low, high in self.design.coverage),
            key=lambda edge: abs(edge - hertz),
        )
        if nearest != hertz and not self.design.limits_frequency:
            return False
        self.frequencies[name] = nearest - nearest % self.design.resolution
        return True

    def _answer(self, letter: str) -> bytes | None:
        design = self.design
        if letter == "A" and self.steppir_menu:
            return b"@AF%08d" % self.frequencies["A"]
        if letter == "V":
            return design.version.encode()
        if letter == "S" and design.meter == "hex" and self._shown:
            return b"T" + bytes(self._watts())
        known: dict[str, bytes | None] = {
            "M": bytes(0x30 + design.modes.index(mode) for mode in self.modes.values()),
            "W": bytes([self.filter]),
            design.split_letter: bytes([design.split_codes[self.split]]),
            **{name: hertz.to_bytes(4) for name, hertz in self.frequencies.items()},
            **{name: design.registers[name].reported(data) for name, data in self.held.items()},
            **self._meters(),
        }
        if design.selects_vfo:
            known["E"] = f"{'M' if self.memory_mode else 'V'}{self.selected}".encode()
        data = known.get(letter)
        return None if data is None else letter.encode() + data

    # The meters

    @property
    def _shown(self) -> bool:
        return self.transmitting and self.shows_transmit

    @property
    def _reflection(self) -> float:
        return (self.swr - 1) / (self.swr + 1)

    def _watts(self) -> tuple[int, int]:
        return round(self.watts), round(self.watts * self._reflection**2)

    def _meters(self) -> dict[str, bytes]:
        units = max(0, round((9 + self.strength / 6) * 256))
        if self.design.meter == "hex":
            return {"S": b"%04X" % units}
        if self.design.meter == "bytes":
            volts = 256 * math.sqrt(self.watts * self.transmitting / 30)
            return {
                "S": units.to_bytes(2),
                "C": bytes([0, self._shown]),
                "F": bytes([round(volts)]),
                "R": bytes([round(volts * self._reflection)]),
            }
        if self._shown:
            forward, reflected = self._watts()
            return {"S": bytes([0x80 + forward, reflected + 1])}
        return {"S": b"%02d%02d" % (min(9, units // 256), max(0, round(self.strength)))}
