"""A simulated radio's insides: what it holds, and how a hand on the panel sees and changes it."""

from dataclasses import dataclass, field, replace
from typing import Any

from ... import items
from ...items import AnyItem
from ...vocabulary import Func, Level, MemoryChannel, Mode, Ptt, Split, Vfo
from .designs import Design
from .filters import KIND_OF, Control, width_of
from .registers import Register

_MODES = dict(enumerate([Mode.LSB, Mode.USB, Mode.CW, Mode.FM, Mode.AM, Mode.RTTY, Mode.CWR], 1))
_MODES |= {9: Mode.RTTYR, 10: Mode.PSK, 11: Mode.PSKR}
_MODES |= dict(enumerate([Mode.PKTLSB, Mode.PKTUSB, Mode.PKTFM, Mode.PKTAM] * 3, 12))
MODE_CODES = "0123456789ABCDEFGHIJKLMN"
WITH_DATA = {1: Mode.PKTLSB, 2: Mode.PKTUSB, 4: Mode.PKTFM, 5: Mode.PKTAM}
VFOS = (Vfo.A, Vfo.B, Vfo.MEM)
_METER_KEYS = (0, 1, 2, 4)
"""Hamlib's numbers for no meter, SWR, compression and ALC."""
_SHARES_A_NEEDLE = {Level.RAWSTR: Level.STRENGTH, Level.RFPOWER_METER_WATTS: Level.RFPOWER_METER}


@dataclass
class Tuned:
    """A VFO, or one side of a memory channel."""

    hertz: int = 0
    mode: int = 0
    data: bool = False
    skip: bool = False
    tone: int = 0
    """In tenths of a hertz."""
    frame: str = ""
    """A channel with a name, as it was written, from its frequency on."""
    filters: dict[str, dict[str, int]] = field(default_factory=dict)


class Panel:
    """The state of a simulated radio: its VFOs, memories, knobs and meters."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.channels: dict[tuple[int, int], Tuned] = {}
        """By number and side: 0 receives, 1 transmits."""
        self.needles = dict.fromkeys(Level, 0)
        self.keyed_by: set[str] = set()
        """Whatever holds it in transmit."""
        self.sub = Tuned(145_500_000, 4)
        self.keys_sub = self.controls_sub = False
        self.satellite = "0010000"
        """The digits of `SA`."""
        self.meters_on: set[int] = set()
        self.high_power: int | None = None
        """Watts, while a K2/100 is in its high range."""
        self.standby = False
        self.busy = False
        self.reset_vfos()
        self.reset_all()

    def reset_vfos(self) -> None:
        lowest = self.design.kilohertz[0][0] * 1000
        start = 14_074_000 if self.covers(14_074_000) else lowest + 174_000
        self.vfos = {Vfo.A: Tuned(start, 2), Vfo.B: Tuned(start + 6000, 2)}
        self.receive_vfo = self.transmit_vfo = Vfo.A
        self.offset = 0
        self.scanning = False

    def reset_all(self) -> None:
        self.numbers = {name: register.start for name, register in self.design.registers.items()}
        self.tuner_in = False
        self.meter = 0
        self.channels.clear()
        if self.design.channels:  # so that there is one to recall
            self.channels[0, 0] = Tuned(self.vfos[Vfo.A].hertz + 26_000, 2)
        self.recall(0)

    def covers(self, hertz: int) -> bool:
        return any(low * 1000 <= hertz <= high * 1000 for low, high in self.design.kilohertz)

    def recall(self, channel: int) -> None:
        self.channel = channel
        self.vfos[Vfo.MEM] = replace(self.channels.get((channel, 0), Tuned()), filters={})

    def store(self, channel: int, side: int, contents: Tuned) -> None:
        if side == 0:
            self.channels.pop((channel, 1), None)
        self.channels[channel, side] = contents
        if not contents.hertz:
            del self.channels[channel, side]
        if channel == self.channel:
            self.recall(channel)

    def select(self, vfo: Vfo, split: bool) -> None:
        self.receive_vfo = vfo
        self.transmit_vfo = vfo.other if split and vfo is not Vfo.MEM else vfo

    @property
    def split(self) -> bool:
        if self.receive_vfo is Vfo.MEM:
            sending = self.channels.get((self.channel, 1))
            return sending is not None and sending.hertz != self.channels[self.channel, 0].hertz
        return self.receive_vfo is not self.transmit_vfo

    @property
    def vfo_in_use(self) -> Vfo:
        return self.transmit_vfo if self.keyed_by else self.receive_vfo

    @property
    def in_satellite_mode(self) -> bool:
        return self.satellite[0] == "1"

    @property
    def display(self) -> Tuned:
        """What mode and filter commands reach."""
        return self.side(controlled=True)

    @property
    def sending(self) -> Tuned:
        """What PTT keys."""
        if self.in_satellite_mode:
            return self.vfos[Vfo.B]
        if self.keys_sub:
            return self.sub
        if self.receive_vfo is Vfo.MEM and self.split:
            return self.channels[self.channel, 1]
        return self.vfos[self.transmit_vfo]

    def side(self, *, controlled: bool) -> Tuned:
        """The receiver that the panel controls, or the other."""
        if self.in_satellite_mode:
            controls_downlink = self.satellite[2] != self.satellite[3]
            return self.vfos[Vfo.A if controls_downlink == controlled else Vfo.B]
        if self.controls_sub == controlled:
            return self.sub
        if self.design.two_bands or self.keys_sub:
            return self.vfos[self.receive_vfo]
        if self.keyed_by and self.receive_vfo is Vfo.MEM and self.split:
            return self.channels[self.channel, 1]
        return self.vfos[self.vfo_in_use]

    def mode_of(self, tuned: Tuned) -> Mode | None:
        if tuned.data and tuned.mode in WITH_DATA:
            return WITH_DATA[tuned.mode]
        return self.design.renamed_modes.get(tuned.mode) or _MODES.get(tuned.mode)

    def filter_of(self, tuned: Tuned) -> tuple[str, dict[str, Control], dict[str, int]]:
        """The kind of mode, its controls, and where they stand."""
        kind = KIND_OF[self.mode_of(tuned) or Mode.USB]
        if menu := self.design.filter_menus.get(kind):
            kind = ("cuts", "width")[self.numbers[menu]]
        if kind == "data" and kind not in self.design.filters:
            kind = "ssb"
        controls = dict(self.design.filters.get(kind, {}))
        if self.design.two_bands:
            band = int(tuned is self.vfos[Vfo.B])
            controls = {f"{name}{band}": control for name, control in controls.items()}
        starts = {name: control.start for name, control in controls.items()}
        return kind, controls, tuned.filters.setdefault(kind, starts)

    def reaches(self, register: Register) -> bool:
        return KIND_OF[self.mode_of(self.display) or Mode.USB] in register.kinds

    def shift_of(self, register: Register) -> int:
        return int(self.numbers.get(register.raised_by) == 1)

    def needle(self, level: Level) -> int:
        level = _SHARES_A_NEEDLE.get(level, level)
        resting = Level.STRENGTH if self.keyed_by else Level.RFPOWER_METER
        return 0 if level is resting else self.needles[level]

    def _reading(self, level: Level, count: int) -> float:
        if level is Level.RAWSTR and "SM" in self.design.commands:
            return count
        value = self.design.dials[level](count)
        return round(value) if level is Level.STRENGTH else value

    def read_channel(self, number: int) -> MemoryChannel:
        if (number, 0) not in self.channels:
            return MemoryChannel(number)
        listening = self.channels[number, 0]
        sending = self.channels.get((number, 1), listening)
        split = (sending.hertz, sending.mode) != (listening.hertz, listening.mode)
        return MemoryChannel(
            number,
            listening.hertz,
            self.mode_of(listening),
            tx_frequency=sending.hertz if split else None,
            tx_mode=self.mode_of(sending) if split else None,
            tone=listening.tone,
            skip=listening.skip,
        )

    def observe(self, item: AnyItem) -> Any:
        if item is items.LEVEL[Level.RFPOWER] and self.high_power:
            return self.high_power / 100
        for name, register in self.design.registers.items():
            if register.item is item:
                return register.values[self.numbers[name]]
        for level, key in items.LEVEL.items():
            if key is item and item.meter:
                return self._reading(level, self.needle(level))
        sending = self.channels.get((self.channel, 1)) or self.channels.get((self.channel, 0))
        vfo, split = self._selection()
        truths: dict[AnyItem, Any] = {
            items.VFO: vfo,
            items.SPLIT: split,
            items.FUNC[Func.SATMODE]: self.in_satellite_mode,
            items.PTT: Ptt.ON if self.keyed_by else Ptt.OFF,
            items.POWER: not self.standby,
            items.RIT: self.offset,
            items.XIT: self.offset,
            items.MEMORY: self.channel,
            items.MEMORY_TX_FREQ: sending.hertz if sending else None,
            items.DCD: self.busy,
            items.INFO: f"ID {self.design.identity:03}",
            items.FUNC[Func.RIT]: bool(self.numbers.get("RT")),
            items.FUNC[Func.TUNER]: self.tuner_in,
            items.TUNER_RUNNING: "tuner" in self.keyed_by,
            items.LEVEL[Level.METER]: _METER_KEYS[self.meter],
        }
        for vfo, tuned in self._dials.items():
            truths[items.FREQ[vfo]] = tuned.hertz
            truths[items.MODE[vfo]] = self.mode_of(tuned)
            truths[items.WIDTH[vfo]] = width_of(*self.filter_of(tuned))
        return truths[item]

    @property
    def _dials(self) -> dict[Vfo, Tuned]:
        return self.vfos | ({Vfo.C: self.sub} if self.design.sub_receiver else {})

    def _selection(self) -> tuple[Vfo, Split]:
        if self.in_satellite_mode:
            return Vfo.A, Split(True, Vfo.B)
        if self.controls_sub or self.keys_sub:
            vfo = Vfo.C if self.controls_sub else self.receive_vfo
            transmit = Vfo.C if self.keys_sub else self.transmit_vfo
            return vfo, Split(vfo is not transmit, transmit)
        return self.receive_vfo, Split(self.split, self.transmit_vfo)

    def operate(self, item: AnyItem, value: Any) -> None:
        self.observe(item)  # raises for an item that this radio lacks
        for name, register in self.design.registers.items():
            if register.item is item:
                values = register.values
                self.numbers[name] = min(values, key=lambda n: abs(values[n] - value))
                return
        for level, key in items.LEVEL.items():
            if key is item and item.meter:
                self._deflect(level, value)
                return
        for vfo, tuned in self._dials.items():
            if item is items.FREQ[vfo]:
                tuned.hertz = value - value % self.design.resolution
            elif item is items.MODE[vfo]:
                self._choose_mode(tuned, value)
            elif item is items.WIDTH[vfo]:
                self._choose_width(tuned, value)
            else:
                continue
            return
        self._press(item, value)

    def _press(self, item: AnyItem, value: Any) -> None:
        if item is items.FUNC[Func.SATMODE]:
            self.satellite = f"{value:d}{self.satellite[1:]}"
        elif item is items.VFO and value is Vfo.C:
            self.keys_sub = self.controls_sub = True
        elif item is items.VFO:
            self.keys_sub = self.controls_sub = False
            self.select(value, self.split and self.receive_vfo is not Vfo.MEM)
        elif item is items.SPLIT:
            self.select(value.tx.other if value.on else self.receive_vfo, value.on)
        elif item is items.PTT:
            self.key("microphone", value is not Ptt.OFF)
        elif item in (items.RIT, items.XIT):
            self.offset = value
        elif item is items.MEMORY:
            self.recall(value)
        elif item is items.MEMORY_TX_FREQ:
            self.channels[self.channel, 1] = Tuned(value, self.channels[self.channel, 0].mode)
        elif item is items.DCD:
            self.busy = value
        elif item is items.FUNC[Func.RIT]:
            self.numbers["RT"] = int(value)
        elif item is items.FUNC[Func.TUNER]:
            self.tuner_in = value
        elif item is items.TUNER_RUNNING:
            self.key("tuner", value)
        elif item is items.LEVEL[Level.METER]:
            self.meter = _METER_KEYS.index(value)
        else:
            raise KeyError(item)

    def key(self, cause: str, down: bool) -> None:
        if down and not self.standby:
            self.keyed_by.add(cause)
        else:
            self.keyed_by.discard(cause)

    def _deflect(self, level: Level, value: float) -> None:
        counts = range(self.design.meter_top + 1)
        nearest = min(counts, key=lambda count: abs(self._reading(level, count) - value))
        self.needles[_SHARES_A_NEEDLE.get(level, level)] = nearest

    def _choose_mode(self, tuned: Tuned, mode: Mode) -> None:
        has_data = {"DA", "DT"} & set(self.design.commands.split())
        for data in (False, True) if has_data else (False,):
            for code in map(MODE_CODES.index, self.design.modes):
                if self.mode_of(Tuned(mode=code, data=data)) is mode:
                    tuned.mode, tuned.data = code, data
                    return
        raise ValueError(f"this radio has no {mode.name} mode")

    def _choose_width(self, tuned: Tuned, width: int) -> None:
        kind, controls, numbers = self.filter_of(tuned)
        for name, control in controls.items():
            if control.role in ("width", "high cut"):
                widths = {n: width_of(kind, controls, numbers | {name: n}) for n in control.hertz}
                numbers[name] = min(widths, key=lambda n: abs(widths[n] - width))
