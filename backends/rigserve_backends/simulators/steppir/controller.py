"""The controller as its serial port and its front panel show it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Literal, TypeVar, cast

import anyio

from ...items import FREQ, Item
from ...vocabulary import Direction, Vfo
from ..device import SimulatedRadio
from .timeline import Phase, Timeline

T = TypeVar("T")

SHORTEST_GAP = 0.09
"""Seconds. A command that follows another more closely overruns the input buffer."""
TURNING_POINT = 0.3
"""Seconds for which a calibration looks idle, between retracting and extending."""

_PATTERNS = {
    0b000: Direction.NORMAL,
    0b001: Direction.THREE_QUARTER,
    0b010: Direction.REVERSE,
    0b100: Direction.BIDIRECTIONAL,
}


@dataclass(frozen=True)
class _Traits:
    """What differs between generations of the controller's firmware."""

    version: bytes
    motor_flags: int
    later: bool = False
    """With updates off it ignores the whole of a set, direction included."""
    shows_processing: bool = False


class Firmware(Enum):
    """A generation of controller. The later two's version characters are made up."""

    EARLY = _Traits(b"00", 0x1C)
    OF_2005 = _Traits(b"05", 0x1C)
    SDA_100 = _Traits(b"10", 0x07, later=True)
    SDA_2000 = _Traits(b"20", 0x07, later=True, shows_processing=True)


class SimulatedSteppir(SimulatedRadio):
    """A simulated controller with its antenna, whose motors take time to run.

    `refusals` counts the next set frames that it misses without a sign.
    """

    def __init__(
        self,
        firmware: Firmware = Firmware.OF_2005,
        *,
        frequency: int = 14_200_000,
        tracking: bool | None = None,
        lag: float = 0.4,
        full_travel: float = 6.0,
        window: Literal["none", "rounds", "ignores"] = "none",
        data_in: bool = False,
        takes_commands: bool = True,
    ) -> None:
        """A `frequency` of 0 is home. `full_travel` is the seconds from there to 20 m.

        `window` is what it makes of the 50 kHz tuning window, which the manual leaves open.
        Without `takes_commands`, as may be before 2005, every frame is a set and no flag says so.
        """
        super().__init__()
        self.firmware = firmware
        self.lag = lag
        self.full_travel = full_travel
        self.window = window
        self.data_in = data_in
        self.takes_commands = takes_commands
        self.general_mode = True
        """In the panel's other modes it answers status requests and obeys nothing."""
        self.moves = 0
        self.on_move: Callable[[], None] = lambda: None
        """Called whenever a command or the panel sets the motors going."""
        self.overruns = 0
        self.needs_calibration = False
        updates = bool(frequency) if tracking is None else tracking
        self._timeline = Timeline(Phase(frequency, updates=updates))
        self._input = bytearray()
        self._heard_at = self._obeyed_at = -math.inf

    # The truth, which status trails

    @property
    def _now(self) -> Phase:
        return self._timeline.at(anyio.current_time())

    @property
    def frequency(self) -> int:
        return self._now.hertz

    @property
    def direction(self) -> Direction | None:
        return _PATTERNS.get(self._now.pattern)

    @property
    def tracking(self) -> bool:
        return self._now.updates

    @property
    def moving(self) -> bool:
        """True as well at a calibration's turning point."""
        return self._now != self._timeline.final

    @property
    def transmitting(self) -> bool:
        return False

    def observe(self, item: Item[T]) -> T:
        if item is not FREQ[Vfo.A]:
            raise KeyError(item)
        return cast(T, self.frequency)

    # The front panel

    def operate(self, item: Item[T], value: T) -> None:
        self.observe(item)
        self._move(cast(int, value), self._now.pattern)

    def press_direction(self, direction: Direction) -> None:
        pattern = next(bits for bits, named in _PATTERNS.items() if named is direction)
        self._move(self._now.hertz, pattern)

    def press_tracking(self, on: bool) -> None:
        self._timeline.amend(anyio.current_time(), updates=on)

    def press_home(self) -> None:
        home = Phase(0, self._now.pattern, updates=False)
        self._start(*self._retract(home), (0, home))

    def press_calibrate(self, then: int = 0) -> None:
        end = replace(self._timeline.final, hertz=then or self._timeline.final.hertz)
        home = replace(end, hertz=0)
        extend = (self._travel(0, end.hertz), replace(end, motors=True))
        self._start(*self._retract(home), (TURNING_POINT, home), extend, (0, end))
        self.needs_calibration = False

    def press_power(self) -> None:
        self.powered = True

    def switch_power(self, on: bool) -> None:
        """Early firmware stays off after a cut, until `press_power`."""
        if not on:
            self.needs_calibration |= self.moving
            stopped = replace(self._now, motors=False, setup=False)
            self._timeline.plan(anyio.current_time(), (0, stopped))
            self._input.clear()
        self.powered = on and (self.powered or self.firmware is not Firmware.EARLY)

    # The motors

    def _travel(self, start: int, end: int) -> float:
        """An element's length goes with the wavelength."""
        lengths = [14e6 / hertz if hertz else 0 for hertz in (start, end)]
        return self.full_travel * (0.05 + abs(lengths[0] - lengths[1]))

    def _retract(self, home: Phase) -> list[tuple[float, Phase]]:
        waiting = replace(home, setup=True)
        running = (self._travel(self._now.hertz, 0), replace(waiting, motors=True))
        return [(0.1, waiting), running, (0.1, waiting)]

    def _move(self, hertz: int, pattern: int) -> None:
        now = self._now
        if hertz and (hertz, pattern) != (now.hertz, now.pattern):
            end = Phase(hertz, pattern, now.updates)
            self._start((self._travel(now.hertz, hertz), replace(end, motors=True)), (0, end))

    def _start(self, *steps: tuple[float, Phase]) -> None:
        self._timeline.plan(anyio.current_time(), *steps)
        self.moves += 1
        self.on_move()

    # The serial port

    async def run(self) -> None:
        while self.data_in:  # there it takes the computer for a radio, and polls it
            await anyio.sleep(1)
            self.emit(b"?A\r")

    def receive(self, data: bytes) -> None:
        for byte in data:
            self._input.append(byte)
            del self._input[:-11]
            heard = bytes(self._input)
            if len(heard) == 11 and heard[:3] == b"\x40\x41\x00" and byte == 0x0D:
                if self._keeps_up() and not self.refuses() and self.general_mode:
                    self._obey(heard)
            elif heard.endswith(b"?A\r") and b"\x40\x41\x00" not in heard and self._keeps_up():
                self.emit(self._status())

    def _keeps_up(self) -> bool:
        self._input.clear()
        before, self._heard_at = self._heard_at, anyio.current_time()
        overrun = self._heard_at - before < SHORTEST_GAP
        self.overruns += overrun
        return not overrun

    def _obey(self, frame: bytes) -> None:
        hertz = (frame[3] * 65536 + frame[4] * 256 + frame[5]) * 10
        letter = chr(frame[8])
        self._obeyed_at = anyio.current_time()
        if not self.takes_commands:
            self._set(hertz, frame[7] >> 5)
        elif letter in "RU":
            self.press_tracking(letter == "R")
            if letter == "R":
                self._set(hertz, self._now.pattern)
        elif letter == "S":
            self.press_home()
        elif letter == "V":
            self.press_calibrate(hertz)
        elif letter == "1" and self._now.updates:
            self._set(hertz, frame[7] >> 5)
        elif letter == "1" and not self.firmware.value.later:
            self._set(0, frame[7] >> 5)

    def _set(self, hertz: int, pattern: int) -> None:
        def centre(of: int) -> int:
            return (of + 25_000) // 50_000 * 50_000

        now = self._now
        if self.window == "rounds":
            hertz = centre(hertz)
        elif self.window == "ignores" and centre(hertz) == centre(now.hertz):
            hertz = 0
        if not now.setup:
            self._move(hertz or now.hertz, pattern)

    def _status(self) -> bytes:
        traits, shown_time = self.firmware.value, anyio.current_time() - self.lag
        phase = self._timeline.at(shown_time)
        tens = phase.hertz // 10
        motors = traits.motor_flags if phase.motors else 0
        flags = phase.pattern << 5 | phase.setup << 3 | (phase.updates and self.takes_commands) << 2
        if traits.shows_processing and (self._obeyed_at > shown_time or phase.setup):
            tens, motors, flags = 0, 0xFF, 0
        body = [0x40, 0x41, 0, tens >> 16, tens >> 8 & 255, tens & 255, motors, flags]
        return bytes(body) + traits.version + b"\r"
