"""The state of a simulated Icom, in the radio's own units, and its front panel."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ...items import FREQ, FUNC, LEVEL, MEMORY, MODE, PTT, SPLIT, VFO, WIDTH, AnyItem
from ...vocabulary import VOICE_MODE_OF, Func, Level, Mode, Ptt, Split, Vfo

MODES = {
    0: Mode.LSB,
    1: Mode.USB,
    2: Mode.AM,
    3: Mode.CW,
    4: Mode.RTTY,
    5: Mode.FM,
    7: Mode.CWR,
    8: Mode.RTTYR,
}
_CODES = {mode: code for code, mode in MODES.items()}
_VOICE_MODES = VOICE_MODE_OF | {Mode.PKTAM: Mode.AM}
DATA_MODES = {voice: data for data, voice in _VOICE_MODES.items()}
CHANNELS = range(1, 100)

_WIDTHS = (*range(50, 501, 50), *range(600, 3601, 100))
_AM_WIDTHS = tuple(range(200, 10_001, 200))
_FACTORY_FILTERS = {
    Mode.AM: (9000, 6000, 3000),
    Mode.FM: (15_000, 10_000, 7000),
    **dict.fromkeys((Mode.LSB, Mode.USB), (3000, 2400, 1800)),
    **dict.fromkeys((Mode.CW, Mode.CWR), (1200, 500, 250)),
    **dict.fromkeys((Mode.RTTY, Mode.RTTYR), (2400, 500, 250)),
}

Scale = tuple[tuple[float, float], ...]
"""Pairs of the radio's reading, from 0 to 255, and what it stands for."""

_FRACTION: Scale = ((0, 0), (255, 1))
KNOBS: dict[int, tuple[Level, Scale]] = {
    0x01: (Level.AF, _FRACTION),
    0x02: (Level.RF, _FRACTION),
    0x03: (Level.SQL, _FRACTION),
    0x09: (Level.CWPITCH, ((0, 300), (255, 900))),
    0x0A: (Level.RFPOWER, _FRACTION),
    0x0B: (Level.MICGAIN, _FRACTION),
    0x0C: (Level.KEYSPD, ((0, 6), (255, 48))),
}
METERS: dict[int, tuple[Level, Scale]] = {
    0x02: (Level.STRENGTH, ((0, -54), (120, 0), (241, 60))),
    0x11: (Level.RFPOWER_METER, ((0, 0), (143, 0.5), (213, 1))),
    0x12: (Level.SWR, ((0, 1), (48, 1.5), (80, 2), (120, 3))),
    0x13: (Level.ALC, ((0, 0), (120, 1))),
}
SWITCHES = {0x22: Func.NB, 0x40: Func.NR, 0x41: Func.ANF, 0x44: Func.COMP, 0x46: Func.VOX}
_SCALES = dict([*KNOBS.values(), *METERS.values()])


def _along(scale: Scale, x: float) -> float:
    for (x0, y0), (x1, y1) in pairwise(scale):
        if x <= x1:
            return y0 + (y1 - y0) * (max(x, x0) - x0) / (x1 - x0)
    return scale[-1][1]


@dataclass
class Dial:
    """The contents of a VFO or a memory channel."""

    hertz: int
    mode: int
    data: bool = False
    filter: int = 1

    @property
    def full_mode(self) -> Mode:
        return DATA_MODES[MODES[self.mode]] if self.data else MODES[self.mode]

    @property
    def widths(self) -> tuple[int, ...]:
        """The passbands that this mode's filters can be given. FM's are fixed."""
        return {Mode.AM: _AM_WIDTHS, Mode.FM: ()}.get(MODES[self.mode], _WIDTHS)


class Panel:
    """What the radio is set to. Tests see and work it by the drivers' items."""

    def __init__(self) -> None:
        self.vfos = {Vfo.A: Dial(14_074_000, 1), Vfo.B: Dial(7_074_000, 0)}
        self.vfo = Vfo.A
        self.in_memory_mode = False
        self.channel = 1
        self.channels = {1: Dial(3_573_000, 1)}
        self.split = False
        self.microphone = False
        self.levels = dict.fromkeys(_SCALES, 128) | {
            Level.STRENGTH: 60,
            Level.RFPOWER_METER: 143,
            Level.SWR: 24,
            Level.ALC: 30,
        }
        """The transmit meters show theirs only on the air."""
        self.switches = dict.fromkeys(SWITCHES.values(), False)
        self._passbands: dict[tuple[Mode, int], int] = {}

    @property
    def dial(self) -> Dial:
        """Raises `KeyError` on a blank memory channel."""
        return self.channels[self.channel] if self.in_memory_mode else self.vfos[self.vfo]

    def passband(self, dial: Dial) -> int:
        factory = _FACTORY_FILTERS[MODES[dial.mode]][dial.filter - 1]
        return self._passbands.get((dial.full_mode, dial.filter), factory)

    def set_passband(self, dial: Dial, hertz: int) -> None:
        self._passbands[dial.full_mode, dial.filter] = hertz

    def store_channel(self) -> None:
        self.channels[self.channel] = replace(self.dial)

    def _dials(self) -> dict[Vfo, Dial]:
        stored = self.channels.get(self.channel)
        return self.vfos | ({Vfo.MEM: stored} if stored else {})

    def show(self, item: AnyItem) -> Any:
        selected = Vfo.MEM if self.in_memory_mode else self.vfo
        shown: dict[AnyItem, Any] = {
            VFO: selected,
            SPLIT: Split(self.split, self.vfo.other if self.split else selected),
            MEMORY: self.channel,
            **{FUNC[func]: on for func, on in self.switches.items()},
            **{LEVEL[level]: _along(_SCALES[level], raw) for level, raw in self.levels.items()},
        }
        for vfo, dial in self._dials().items():
            shown[FREQ[vfo]], shown[MODE[vfo]] = dial.hertz, dial.full_mode
            shown[WIDTH[vfo]] = self.passband(dial)
        return shown[item]

    def work(self, item: AnyItem, value: Any) -> None:
        for vfo, dial in self._dials().items():
            if item is FREQ[vfo]:
                dial.hertz = value
            elif item is MODE[vfo]:
                dial.mode, dial.data = _CODES[_VOICE_MODES.get(value, value)], value in _VOICE_MODES
            elif item is WIDTH[vfo]:
                self.set_passband(dial, value)
        for level, scale in _SCALES.items():
            if item is LEVEL[level]:
                self.levels[level] = round(_along(tuple((y, x) for x, y in scale), value))
        for func in self.switches:
            if item is FUNC[func]:
                self.switches[func] = value
        if item is VFO:
            self.in_memory_mode = value is Vfo.MEM
            self.vfo = self.vfo if self.in_memory_mode else value
        elif item is SPLIT:
            self.split = value.on
        elif item is MEMORY:
            self.channel = value
        elif item is PTT:
            self.microphone = value is not Ptt.OFF
