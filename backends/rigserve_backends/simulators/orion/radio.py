"""An Orion or Orion II."""

import math
import re
from collections import deque
from typing import Any, TypeVar, cast

import anyio

from ...items import ANTENNA, FREQ, FUNC, INFO, LEVEL, MODE, PTT, SPLIT, VFO, WIDTH, AnyItem, Item
from ...vocabulary import Func, Level, Mode, Ptt, Split, Vfo
from ..device import SimulatedRadio
from . import panel
from .panel import AGC_LETTERS, CONTROLS, MODE_NUMBERS, ON_UNLESS_ZERO

T = TypeVar("T")

KEYER_HOLDS = 20
TUNING_TAKES = 2.0
FILTER_CHANGE_TAKES = 0.15


class Orion(SimulatedRadio):
    """A simulated Orion. It has no current memory channel, so `MEMORY` cannot be observed."""

    version = "2.059"
    """Firmware 1.x has another S-meter scale, and garbles what comes soon after a filter change."""
    pads_numbers = False
    rounds_to_step = False
    rounds_to_even = False
    """Above 10 MHz."""
    controls = CONTROLS
    modes: tuple[Mode, ...] = MODE_NUMBERS

    def __init__(self) -> None:
        super().__init__()
        self.frequencies = {"A": 14_074_000, "B": 7_074_000}
        self.locked = {"A": False, "B": False}
        self.numbers = {code: control.initial for code, control in self.controls.items()}
        self.assignment = "ABA"
        """The VFOs of the main receiver, the sub receiver and the transmitter."""
        self.antennas = "BNN"
        self.agc = "M"
        self.channels: dict[int, tuple[int, int, int]] = {}
        self.command_keyed = False
        self.microphone_keyed = False
        self.strength = -24.0
        self.raw_strength: int | None = None
        self.swr = 1.25
        self.watts: float | None = None
        """The output while it transmits, if not what the power control says."""
        self.morse = ""
        """All that the keyer has taken."""
        self._keyer_queue: deque[float] = deque()
        self._sending_until = -math.inf
        self._tuning_until = -math.inf
        self._deaf_until = -math.inf
        self._heard = b""

    @property
    def firmware(self) -> int:
        return int(self.version[0])

    @property
    def transmitting(self) -> bool:
        until = max(self._sending_until, self._tuning_until)
        by_itself = until > -math.inf and anyio.current_time() < until
        keyed = self.command_keyed or self.microphone_keyed or self.line_keyed
        return self.powered and (keyed or by_itself)

    def _restart(self) -> None:
        self.command_keyed, self._heard = False, b""
        self._sending_until = self._tuning_until = -math.inf
        self._keyer_queue.clear()
        self.emit(b" ORION START\r")

    # The panel

    @property
    def _main(self) -> str:
        return "B" if self.assignment[0] == "B" else "A"

    def _receiver(self, name: str) -> str:
        return "RM" if name in (self._main, self.assignment[2]) else "RS"

    def _raw_strength(self) -> int:
        if self.raw_strength is not None:
            return self.raw_strength
        return panel.s_meter_reading(self.strength, self.firmware)

    def _output(self) -> float:
        return self.transmitting * (self.numbers["TP"] if self.watts is None else self.watts)

    def _reflected(self) -> float:
        return self._output() * ((self.swr - 1) / (self.swr + 1)) ** 2

    def observe(self, item: Item[T]) -> T:
        numbers, main = self.numbers, Vfo[self._main]
        split = self.assignment[2] == main.other.name
        truth: dict[AnyItem, Any] = {
            VFO: main,
            SPLIT: Split(split, main.other if split else main),
            PTT: Ptt.ON if self.transmitting else Ptt.OFF,
            ANTENNA: 1 if self.antennas[0] in "MB" else 2,
            INFO: f"Version {self.version}",
            FUNC[Func.LOCK]: self.locked[self._main],
            LEVEL[Level.AGC]: AGC_LETTERS[self.agc],
            LEVEL[Level.STRENGTH]: self.strength,
            LEVEL[Level.RAWSTR]: self._raw_strength(),
            LEVEL[Level.SWR]: self.swr if self.transmitting else 1.0,
            LEVEL[Level.RFPOWER_METER]: self._output() / 100,
            LEVEL[Level.RFPOWER_METER_WATTS]: self._output(),
        }
        for name, hertz in self.frequencies.items():
            truth[FREQ[Vfo[name]]] = hertz
            truth[MODE[Vfo[name]]] = self.modes[numbers[self._receiver(name) + "M"]]
            truth[WIDTH[Vfo[name]]] = numbers[self._receiver(name) + "F"]
        for code, control in self.controls.items():
            if control.item is not None:
                truth[control.item] = (numbers[code] - control.zero) * control.scale
        truth |= {switch: bool(numbers.get(code)) for switch, code in ON_UNLESS_ZERO.items()}
        return cast(T, truth[item])

    def operate(self, item: Item[T], value: T) -> None:
        self.observe(item)
        self._work_controls(item, value)
        self._work_switches(item, value)

    def _work_controls(self, item: AnyItem, value: Any) -> None:
        for name in self.frequencies:
            if item is FREQ[Vfo[name]]:
                self.frequencies[name] = value
            elif item is MODE[Vfo[name]]:
                self.numbers[self._receiver(name) + "M"] = self.modes.index(value)
            elif item is WIDTH[Vfo[name]]:
                self.numbers[self._receiver(name) + "F"] = value
        for code, control in self.controls.items():
            if item is control.item:
                self.numbers[code] = round(value / control.scale) + control.zero
        if item in ON_UNLESS_ZERO:
            self.numbers[ON_UNLESS_ZERO[item]] = int(value)
        elif item is LEVEL[Level.STRENGTH]:
            self.strength, self.raw_strength = value, None
        elif item is LEVEL[Level.RAWSTR]:
            self.raw_strength = int(value)
        elif item is LEVEL[Level.SWR]:
            self.swr = value
        elif item is LEVEL[Level.RFPOWER_METER]:
            self.watts = value * 100
        elif item is LEVEL[Level.RFPOWER_METER_WATTS]:
            self.watts = value

    def _work_switches(self, item: AnyItem, value: Any) -> None:
        sub = self.assignment[1]
        if item is VFO:
            tx = value.other if self.observe(SPLIT).on else value
            self.assignment = value.name + sub + tx.name
        elif item is SPLIT:
            self.assignment = self._main + sub + (value.tx.name if value.on else self._main)
        elif item is PTT:
            self.microphone_keyed = value is not Ptt.OFF
        elif item is ANTENNA:
            self.antennas = ("BN" if value == 1 else "NB") + self.antennas[2]
        elif item is FUNC[Func.LOCK]:
            self.locked[self._main] = value
        elif item is LEVEL[Level.AGC]:
            self.agc = next(letter for letter, code in AGC_LETTERS.items() if code == value)

    # The serial port

    def receive(self, data: bytes) -> None:
        for byte in data:
            binary = re.fullmatch(rb"\*[AB][\0\1].{0,2}", self._heard, re.DOTALL)
            if byte != 0x0D or binary:
                self._heard = self._heard[:64] + bytes([byte])
            elif self._heard:
                line, self._heard = self._heard.decode("latin-1"), b""
                self._hear(line)

    def _hear(self, line: str) -> None:
        kind, rest = line[0], line[1:]
        act = self._obey if kind == "*" else self._key
        answer = None
        if self.firmware == 1 and anyio.current_time() < self._deaf_until:
            pass
        elif line == "XX":
            self._restart()
            return
        elif kind == "?":
            answer = self._answer(rest)
        elif kind in "*/" and not self.refuses() and act(rest):
            return
        self.emit(f"{answer or 'Z!' + line[:2]}\r".encode("latin-1"))

    def _answer(self, query: str) -> str | None:
        if self.firmware == 1 and query in ("RMNN", "RMNA"):
            return None
        if query == "TH":
            return f"@TH{self.numbers[query] / 100:.2f}"
        if query in self.numbers:
            return f"@{query}{self.numbers[query]:0{5 if self.pads_numbers else 1}d}"
        if query == "S" and self.transmitting:
            swr = min(self.swr * 256, 800)
            return f"@STF{self._output():03.0f}R{self._reflected():03.0f}S{swr:03.0f}"
        answers = {
            "S": f"@SRM{self._raw_strength():03d}S017",
            "V": f"Version {self.version}",
            "KV": f"@KV{self.assignment}",
            "KA": f"@KA{self.antennas}",
            "RMA": f"@RMA{self.agc}",
        }
        for name, hertz in self.frequencies.items():
            answers[name] = f"@{name}{hertz.to_bytes(4).decode('latin-1')}"
            answers[f"{name}F"] = f"@{name}F{hertz:08d}"
            answers[f"{name}U"] = f"@{name}{'L' if self.locked[name] else 'U'}"
        return answers.get(query)

    def _obey(self, command: str) -> bool:
        if found := re.fullmatch(r"([AB])F([0-9]+)(\.[0-9]+)?", command):
            hertz = round(float(command[2:]) * 1e6) if found[3] else int(found[2])
            return self._tune(found[1], hertz)
        if re.fullmatch(r"[AB][\0\1]...", command, re.DOTALL):
            return self._tune(command[0], int.from_bytes(command[1:].encode("latin-1")))
        if found := re.fullmatch(r"K([WR])([AB])([0-9]+)", command):
            return self._use_channel(found[1] == "W", found[2], int(found[3]))
        if found := re.fullmatch(r"([A-Z]+)(-?[0-9]+(?:(?<=TH\d)\.\d\d)?)", command):
            return self._turn(found[1], round(float(found[2]) * (100 if found[1] == "TH" else 1)))
        if command in ("TK", "TU"):
            self.command_keyed = command == "TK" and self.numbers["TP"] > 0
        elif command == "TTT":
            self.numbers["TT"], self._tuning_until = 1, anyio.current_time() + TUNING_TAKES
        elif re.fullmatch("[AB][LU]", command):
            self.locked[command[0]] = command[1] == "L"
        elif re.fullmatch("KV[ABN]{3}", command):
            self.assignment = command[2:]
        elif re.fullmatch("KA(MS|SM|BN|NB)[MSBN]", command):
            self.antennas = command[2:]
        elif re.fullmatch("RMA[FMSOP]", command):
            self.agc = command[3]
        else:
            return False
        return True

    def _tune(self, name: str, hertz: int) -> bool:
        if self.rounds_to_step:
            is_subs = name != self._main and name == self.assignment[1]
            step = self.numbers["RSI" if is_subs else "RMI"]
            hertz = round(hertz / step) * step
        if self.rounds_to_even and hertz > 10_000_000:
            hertz -= hertz % 2
        if not any(hertz in band for band in self._bands(name)):
            return False
        self.frequencies[name] = hertz
        return True

    def _bands(self, name: str) -> tuple[range, ...]:
        return panel.MAIN_BANDS if name == self._main else (range(100_000, 30_000_001),)

    def _turn(self, code: str, number: int) -> bool:
        if self.firmware == 1 and code == "RMNN":
            return False
        if code not in self.controls or number not in self.controls[code].allowed:
            return False
        self.numbers[code] = number
        if code in ("RMF", "RSF", "RMP"):
            self._deaf_until = anyio.current_time() + FILTER_CHANGE_TAKES
        return True

    def _use_channel(self, storing: bool, name: str, number: int) -> bool:
        mode, width = self._receiver(name) + "M", self._receiver(name) + "F"
        if storing and 1 <= number <= 200:
            self.channels[number] = self.frequencies[name], self.numbers[mode], self.numbers[width]
        elif not storing and number in self.channels:
            self.frequencies[name], self.numbers[mode], self.numbers[width] = self.channels[number]
            self._deaf_until = anyio.current_time() + FILTER_CHANGE_TAKES
        else:
            return False
        return True

    def _key(self, character: str) -> bool:
        now = anyio.current_time()
        while self._keyer_queue and self._keyer_queue[0] <= now:
            self._keyer_queue.popleft()
        if len(character) != 1 or len(self._keyer_queue) >= KEYER_HOLDS:
            return False
        if self.numbers["CK"] and self.modes[self.numbers["RMM"]] in (Mode.CW, Mode.CWR):
            lasts = panel.morse_dots(character) * 1.2 / self.numbers["CS"]
            self._sending_until = max(self._sending_until, now) + lasts
            self._keyer_queue.append(self._sending_until)
            self.morse += character
        return True
