"""The radio behind the simulated rigctld, as Hamlib's calls see it."""

from dataclasses import dataclass, replace
from typing import Any

from ... import items
from ...items import AnyItem
from ...vocabulary import Func, Level, Mode, Parm, Ptt, Shift, Split, Vfo

LOWEST, HIGHEST = 100_000, 60_000_000
PASSBANDS = {
    "AM": (6000, 3000),
    "CW": (500, 250, 1200),
    "USB": (2400, 1800, 3000),
    "LSB": (2400, 1800, 3000),
    "FM": (12000,),
    "PKTUSB": (3000, 2400),
    "FM-D": (12000,),
}
MODES = {word: Mode["PKTFM" if word == "FM-D" else word] for word in PASSBANDS}
TONES = (670, 885, 1000, 1230)
CHANNELS = range(20)

KNOBS = {"AF": (0, 1), "RFPOWER": (0, 1), "KEYSPD": (5, 50), "ATT": (0, 12)}
METERS = {"STRENGTH": -30, "SWR": 1.0}
SWITCHES = ("NB", "VOX", "RIT", "XIT")


class Refused(Exception):
    """A call failed with this Hamlib error number."""

    def __init__(self, code: int) -> None:
        self.code = code


@dataclass(frozen=True)
class Tuned:
    """The contents of a VFO or a memory channel."""

    hertz: int
    mode: str = "USB"
    passband: int = 2400


class Rig:
    """The state of the radio behind the simulated rigctld."""

    def __init__(self) -> None:
        self.vfos = {Vfo.A: Tuned(14_200_000), Vfo.B: Tuned(7_100_000, "LSB")}
        self.channels = {number: Tuned(3_600_000 + number * 5000, "LSB") for number in CHANNELS}
        self.selected = Vfo.A
        self.split = False
        self.keyed = False
        self.microphone = False
        self.settings: dict[AnyItem, Any] = {
            items.POWER: True,
            items.RIT: 0,
            items.XIT: 0,
            items.STEP: 10,
            items.MEMORY: 0,
            items.ANTENNA: 1,
            items.SHIFT: Shift.NONE,
            items.OFFSET: 0,
            items.CTCSS_TONE: TONES[0],
            items.DCD: False,
            items.INFO: "Simulated radio",
            items.PARM[Parm.BACKLIGHT]: 0.5,
            **{items.LEVEL[Level[name]]: low for name, (low, _) in KNOBS.items()},
            items.LEVEL[Level.KEYSPD]: 25,
            **{items.LEVEL[Level[name]]: value for name, value in METERS.items()},
            **{items.FUNC[Func[name]]: False for name in SWITCHES},
        }

    @property
    def tx_vfo(self) -> Vfo:
        return self.selected.other if self.split else self.selected

    def tuned(self, vfo: Vfo) -> Tuned:
        return self.channels[self.settings[items.MEMORY]] if vfo is Vfo.MEM else self.vfos[vfo]

    def retune(self, vfo: Vfo, **changes: Any) -> None:
        tuned = replace(self.tuned(vfo), **changes)
        if not LOWEST <= tuned.hertz <= HIGHEST or tuned.mode not in MODES:
            raise Refused(1)
        if vfo is Vfo.MEM:
            self.channels[self.settings[items.MEMORY]] = tuned
        else:
            self.vfos[vfo] = tuned

    def set_mode(self, vfo: Vfo, mode: str, passband: int) -> None:
        mode = "FM-D" if mode == "PKTFM" else mode
        self.retune(vfo, mode=mode)
        if passband >= 0:
            self.retune(vfo, passband=passband or PASSBANDS[mode][0])

    def operate(self, operation: str) -> None:
        here, there = self.selected, self.selected.other
        if operation not in ("CPY", "XCHG") or here is Vfo.MEM:
            raise Refused(1)
        mine, theirs = self.vfos[here], self.vfos[there]
        self.vfos = {here: mine if operation == "CPY" else theirs, there: mine}

    def get(self, item: AnyItem) -> Any:
        found: dict[AnyItem, Any] = {
            items.VFO: self.selected,
            items.SPLIT: Split(self.split, self.tx_vfo),
            items.PTT: Ptt.ON if self.keyed or self.microphone else Ptt.OFF,
        }
        for vfo in (Vfo.A, Vfo.B, Vfo.MEM):
            tuned = self.tuned(vfo)
            found[items.FREQ[vfo]], found[items.WIDTH[vfo]] = tuned.hertz, tuned.passband
            found[items.MODE[vfo]] = MODES[tuned.mode]
        return (found | self.settings)[item]

    def set(self, item: AnyItem, value: Any) -> None:
        self.get(item)
        for vfo in (Vfo.A, Vfo.B, Vfo.MEM):
            if item is items.FREQ[vfo]:
                self.retune(vfo, hertz=value)
            elif item is items.WIDTH[vfo]:
                self.retune(vfo, passband=value)
            elif item is items.MODE[vfo]:
                self.retune(vfo, mode=next(word for word in MODES if MODES[word] is value))
        if item is items.VFO:
            self.selected = value
        elif item is items.SPLIT:
            self.split = value.on
        elif item is items.PTT:
            self.microphone = value is not Ptt.OFF
        elif item in self.settings:
            self.settings[item] = value
