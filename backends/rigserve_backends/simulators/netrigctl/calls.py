"""What each command of the simulated rigctld takes, does and answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ... import items
from ...items import AnyItem
from ...vocabulary import Func, Level, Parm, Shift, Vfo
from .dumps import Build
from .rig import CHANNELS, KNOBS, TONES, Refused, Rig

VFO_NAMES = {"VFOA": Vfo.A, "VFOB": Vfo.B, "MEM": Vfo.MEM}
_OFFSETS = range(-9990, 9991)

_NUMBERS: dict[str, tuple[AnyItem, str, Sequence[int]]] = {
    "rit": (items.RIT, "RIT", _OFFSETS),
    "xit": (items.XIT, "XIT", _OFFSETS),
    "ts": (items.STEP, "Tuning Step", (10, 100)),
    "mem": (items.MEMORY, "Memory#", CHANNELS),
    "rptr_offs": (items.OFFSET, "Repeater Offset", range(10_000_000)),
    "ctcss_tone": (items.CTCSS_TONE, "CTCSS Tone", TONES),
}


@dataclass(frozen=True)
class Call:
    """One command: how many arguments it takes, and the function that runs it."""

    arguments: int
    takes_vfo: bool
    run: Callable[..., Sequence[str] | None]
    """Takes the VFO and the arguments, and gives the labelled lines of the answer."""


class Calls:
    """The simulated rigctld's commands, carried out on its `Rig`."""

    def __init__(self, rig: Rig, build: Build) -> None:
        self.vfo_switches = 0
        """How often the radio's VFO has been switched, if only for a moment."""
        self.morse = ""
        self._rig = rig
        self._build = build
        old = build.version < (4, 7)
        self.table = {
            "get_freq": Call(0, True, lambda vfo: self._frequency(vfo, "Frequency")),
            "set_freq": Call(1, True, self._set_frequency),
            "get_mode": Call(0, True, self._mode),
            "set_mode": Call(2, True, self._set_mode),
            "get_split_freq": Call(0, True, lambda _: self._frequency(rig.tx_vfo, "TX Frequency")),
            "set_split_freq": Call(1, True, lambda _, to: self._set_frequency(rig.tx_vfo, to)),
            "set_split_mode": Call(2, True, lambda _, *to: self._set_mode(rig.tx_vfo, *to)),
            "get_vfo": Call(0, False, self._vfo),
            "set_vfo": Call(1, False, self._set_vfo),
            "get_split_vfo": Call(0, True, self._split),
            "set_split_vfo": Call(2, True, self._set_split),
            "get_ptt": Call(0, True, self._ptt),
            "set_ptt": Call(1, True, self._set_ptt),
            "get_level": Call(1, True, lambda _, name: self._get(items.LEVEL, Level, name)),
            "set_level": Call(2, True, self._set_level),
            "get_func": Call(1, True, lambda _, name: self._get(items.FUNC, Func, name)),
            "set_func": Call(2, True, self._set_func),
            "get_parm": Call(1, False, lambda _, name: self._get(items.PARM, Parm, name)),
            "set_parm": Call(2, False, self._set_parm),
            "get_rptr_shift": Call(0, True, lambda _: [f"Shift: {rig.get(items.SHIFT).value}"]),
            "set_rptr_shift": Call(1, True, lambda _, to: rig.set(items.SHIFT, Shift(to))),
            "get_ant": Call(1, not old, self._antenna),
            "set_ant": Call(2, True, lambda _, to, __: self._set(items.ANTENNA, to, (1, 2))),
            "get_dcd": Call(0, old, lambda _: [f"DCD: {rig.get(items.DCD):d}"]),
            "get_info": Call(0, False, lambda _: [f"Info: {rig.get(items.INFO)}"]),
            "get_powerstat": Call(0, False, lambda _: [f"Power Status: {rig.get(items.POWER):d}"]),
            "set_powerstat": Call(1, False, lambda _, to: rig.set(items.POWER, to == "1")),
            "vfo_op": Call(1, True, lambda _, operation: rig.operate(operation)),
            "send_morse": Call(1, False, self._send_morse),
            "stop_morse": Call(0, old, lambda _: None),
        }
        for name, number in _NUMBERS.items():
            self._add_number(name, *number)

    def _add_number(self, name: str, item: AnyItem, label: str, allowed: Sequence[int]) -> None:
        self.table[f"get_{name}"] = Call(0, True, lambda _: [f"{label}: {self._rig.get(item)}"])
        self.table[f"set_{name}"] = Call(1, True, lambda _, to: self._set(item, to, allowed))

    def _reach(self, vfo: Vfo) -> Vfo:
        if vfo is not self._rig.selected and not (self._build.targetable and vfo is not Vfo.MEM):
            self.vfo_switches += 2
        return vfo

    def _frequency(self, vfo: Vfo, label: str) -> list[str]:
        return [f"{label}: {self._rig.tuned(self._reach(vfo)).hertz}"]

    def _set_frequency(self, vfo: Vfo, hertz: str) -> None:
        self._rig.retune(self._reach(vfo), hertz=int(float(hertz)))

    def _mode(self, vfo: Vfo) -> list[str]:
        tuned = self._rig.tuned(self._reach(vfo))
        return [f"Mode: {tuned.mode}", f"Passband: {tuned.passband}"]

    def _set_mode(self, vfo: Vfo, mode: str, passband: str) -> None:
        if not self._rig.keyed:  # on the air, it is passed over and reported done
            self._rig.set_mode(self._reach(vfo), mode, int(passband))

    def _vfo(self, _: Vfo) -> list[str]:
        if not self._build.tells_vfo:
            raise Refused(11)
        return [f"VFO: {_name(self._rig.selected)}"]

    def _set_vfo(self, _: Vfo, name: str) -> None:
        self.vfo_switches += self._rig.selected is not VFO_NAMES[name]
        self._rig.selected = VFO_NAMES[name]

    def _split(self, _: Vfo) -> list[str]:
        rig = self._rig
        return [f"Split: {rig.split:d}", f"TX VFO: {_name(rig.tx_vfo) if rig.split else None}"]

    def _set_split(self, _: Vfo, on: str, tx: str) -> None:
        if on == "1" and VFO_NAMES[tx] is not self._rig.selected.other:
            raise Refused(1)
        self._rig.split = on == "1"

    def _ptt(self, _: Vfo) -> list[str]:
        if not self._build.has_ptt:
            raise Refused(11)
        return [f"PTT: {self._rig.get(items.PTT).value}"]

    def _set_ptt(self, _: Vfo, ptt: str) -> None:
        if not self._build.has_ptt or ptt not in ("0", "1", "2", "3"):
            raise Refused(1)
        self._rig.keyed = ptt != "0"

    def _get(self, table: dict[Any, Any], kind: Any, name: str) -> list[str]:
        value = self._rig.get(table[kind[name]])
        return [f"{value:f}" if isinstance(value, float) else f"{value:d}"]

    def _set(self, item: AnyItem, text: str, allowed: Sequence[int]) -> None:
        if int(text) not in allowed:
            raise Refused(1)
        self._rig.set(item, int(text))

    def _set_level(self, _: Vfo, name: str, text: str) -> None:
        low, high = KNOBS[name]
        value = float(text) if high == 1 else int(text)
        if not low <= value <= high:
            raise Refused(1)
        self._rig.set(items.LEVEL[Level[name]], value)

    def _set_func(self, _: Vfo, name: str, on: str) -> None:
        self._rig.set(items.FUNC[Func[name]], int(on) != 0)

    def _set_parm(self, _: Vfo, name: str, text: str) -> None:
        self._rig.set(items.PARM[Parm[name]], float(text))

    def _antenna(self, _: Vfo, which: str) -> list[str]:
        socket = self._rig.get(items.ANTENNA)
        return [f"AntCurr: ANT{socket} ", "Option: 0", "AntTx: ANT_NONE", "AntRx: ANT_NONE"]

    def _send_morse(self, _: Vfo, text: str) -> None:
        if self._rig.tuned(self._rig.tx_vfo).mode != "CW":
            raise Refused(1)
        self.morse += text


def _name(vfo: Vfo) -> str:
    return next(name for name, named in VFO_NAMES.items() if named is vfo)
