"""The simulated radios' knobs, switches and meters, as their command tables describe them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ... import items
from ...items import AnyItem
from ...vocabulary import Func, Level


@dataclass(frozen=True)
class Register:
    """A command that holds one number."""

    digits: int
    values: Mapping[int, Any]
    """What each legal number means."""
    start: int
    item: AnyItem | None = None
    set_tail: str = ""
    """A pattern for what follows the number in a set."""
    answer_tail: str = ""
    gap: str = ""
    """What comes between the command and the number."""
    grain: int = 1
    """Sets are rounded down to a multiple of this."""
    name: str = ""
    """Its command, where another register has that too."""
    kinds: tuple[str, ...] = ("ssb", "data", "cw", "fsk", "am", "fm", "psk")
    """The kinds of mode in which the command reaches it."""
    elsewhere: str = ""
    """What a read gives in the other modes. Empty if it is refused."""
    back_on: int | None = None
    """The only number that is taken while it is at 0."""
    raised_by: str = ""
    """While that register is at 1, this one's numbers are sent one higher."""
    highest_set: int | None = None
    """Where the panel can go further than a command."""


Registers = dict[str, Register]
Dial = Callable[[int], float]
"""What a meter's number means."""


def switch(func: Func | None, positions: int = 2, **form: Any) -> Register:
    item = items.FUNC[func] if func else None
    return Register(1, {n: n if n > 1 else bool(n) for n in range(positions)}, 0, item, **form)


def gain(level: Level | None, top: int, least: int = 0, digits: int = 3, **form: Any) -> Register:
    values = {n: n / top for n in range(least, top + 1)}
    start = {Level.RF: top, Level.RFPOWER: top, Level.SQL: 0}.get(level or Level.AF, top // 2)
    return Register(digits, values, start, items.LEVEL[level] if level else None, **form)


def listed(
    level: Level, digits: int, values: Mapping[int, int], start: int, **form: Any
) -> Register:
    return Register(digits, values, start, items.LEVEL[level], **form)


def plain(level: Level, digits: int, low: int, high: int, start: int) -> Register:
    return listed(level, digits, {n: n for n in range(low, high + 1)}, start)


def vox_delay(low: int, high: int) -> Register:
    return listed(Level.VOXDELAY, 4, {ms: round(ms / 100) for ms in range(low, high + 1)}, 600)


def pitch(lowest: int) -> Register:
    return listed(Level.CWPITCH, 2, dict(enumerate(range(lowest, 1001, 50))), 8)


def fine_pitch(step: int) -> Register:
    return listed(Level.CWPITCH, 3, dict(enumerate(range(300, 1101, step))), 40)


def through(*points: tuple[int, float]) -> Dial:
    def dial(count: int) -> float:
        x0, y0 = max(point for point in points if point[0] <= count)
        x1, y1 = min((point for point in points if point[0] > count), default=(x0 + 1, y0))
        return y0 + (count - x0) * (y1 - y0) / (x1 - x0)

    return dial


_TONE_TABLE = (
    "67.0 71.9 74.4 77.0 79.7 82.5 85.4 88.5 91.5 94.8 97.4 100.0 103.5 107.2 110.9 114.8 118.8 "
    "123.0 127.3 131.8 136.5 141.3 146.2 151.4 156.7 162.2 167.9 173.8 179.9 186.2 192.8 203.5 "
    "210.7 218.1 225.7 233.6 241.8 250.3"
)
_CTCSS = [int(tone.replace(".", "")) for tone in _TONE_TABLE.split()]
OLD_TONES = dict(enumerate([*_CTCSS, 17500], 1))
NEW_TONES = dict(enumerate(sorted([*_CTCSS, 693, 2065, 2291, 2541])))

ALL_TONES = dict(
    enumerate(sorted([*NEW_TONES.values(), 1598, 1655, 1713, 1773, 1835, 1899, 1966, 1995]))
)
_NOT_FM = ("ssb", "data", "cw", "fsk", "am", "psk")
_NOT_CW = ("ssb", "data", "fsk", "am", "fm", "psk")


def _tones(table: Mapping[int, int]) -> Registers:
    return {
        "TN": Register(2, table, 8, items.CTCSS_TONE),
        "CN": Register(2, {n: t for n, t in table.items() if t < 3000}, 8, items.CTCSS_SQUELCH),
        "TO": switch(Func.TONE),
        "CT": switch(Func.TSQL),
    }


def _without(registers: Registers, names: Sequence[str]) -> Registers:
    return {name: register for name, register in registers.items() if name not in names}


ANTENNA = {"AN": Register(1, {1: 1, 2: 2}, 1, items.ANTENNA)}
LOCK = {"LK": switch(Func.LOCK)}
RIT = {"RT": switch(Func.RIT)}
EARLY = LOCK | RIT | {"XT": switch(Func.XIT)}
TS790 = LOCK | RIT | {"CT": switch(Func.TSQL)}
TS850 = EARLY | {"MX": switch(Func.AIP)}

_NINETIES = (
    EARLY
    | ANTENNA
    | {
        "AG": gain(Level.AF, 255),
        "RG": gain(Level.RF, 255),
        "SQ": gain(Level.SQL, 255),
        "BC": switch(Func.BC),
        "NB": switch(Func.NB),
        "PR": switch(Func.COMP),
        "VX": switch(Func.VOX),
        "FS": switch(None),
    }
)
TS870 = _NINETIES | {
    "EX057": Register(4, OLD_TONES, 8, items.CTCSS_TONE),
    "GT": listed(Level.AGC, 3, {n: 0 if n <= 5 else min(3, n // 85 + 1) for n in range(256)}, 168),
    "KS": plain(Level.KEYSPD, 3, 1, 100, 20),
    "MG": gain(Level.MICGAIN, 255),
    "NR": switch(Func.NR),
    "NT": switch(Func.ANF),
    "PC": gain(Level.RFPOWER, 100, 10),
    "RA": listed(Level.ATT, 2, {0: 0, 1: 6, 2: 12, 3: 18}, 0),
    "SD": plain(Level.BKIN_DLYMS, 4, 50, 800, 300),
    "VD": vox_delay(150, 2700),
}
TS570 = (
    _NINETIES
    | _tones(OLD_TONES)
    | {
        "GT": listed(Level.AGC, 3, {2: 2, 4: 3}, 4),
        "KS": plain(Level.KEYSPD, 3, 10, 60, 20),
        "MG": gain(Level.MICGAIN, 100),
        "NR": switch(Func.NR, 3),
        "PA": listed(Level.PREAMP, 1, {0: 0, 1: 12}, 0),
        "PC": gain(Level.RFPOWER, 100, 5, grain=5),
        "PT": pitch(400),
        "RA": listed(Level.ATT, 2, {0: 0, 1: 18}, 0),
    }
)
_MODERN = _without(TS570, ["AG", "SQ", "PT", "GT"]) | {
    "AG0": gain(Level.AF, 255),
    "SQ0": gain(Level.SQL, 255),
    "BC": switch(Func.BC, 3),
    "LK": switch(Func.LOCK, set_tail="[01]", answer_tail="0"),
    "ML": gain(Level.MONITOR_GAIN, 9),
    "NL": gain(Level.NB, 10, 1),
    "PA": listed(Level.PREAMP, 1, {0: 0, 1: 12}, 0, answer_tail="0"),
    "RA": listed(Level.ATT, 2, {0: 0, 1: 12}, 0, answer_tail="00"),
    "RL": gain(Level.NR, 9, digits=2),
    "SD": plain(Level.BKIN_DLYMS, 4, 0, 1000, 300),
    "VD": vox_delay(0, 3000),
    "VG": gain(Level.VOXGAIN, 9),
}
_AGC_2000 = [0, 1, 1, 1, *[2] * 4, *[5] * 8, *[3] * 5]
TS2000 = _MODERN | {
    "EX0310000": pitch(400),
    "GT": listed(Level.AGC, 3, dict(enumerate(_AGC_2000)), 10),
    "PC": gain(Level.RFPOWER, 100, 5),
    "SB": replace(switch(Func.DUAL_WATCH), start=1),
}
TS480 = (
    _MODERN
    | _tones(NEW_TONES)
    | {
        "EX0340000": pitch(400),
        "GT": listed(Level.AGC, 3, {0: 0, 1: 2, 2: 3}, 2, kinds=_NOT_FM, elsewhere="   "),
        "PC": gain(Level.RFPOWER, 100, 5),
        "RG": gain(Level.RF, 100),
    }
)
TS590 = (
    _MODERN
    | _tones(NEW_TONES)
    | {
        "AN": Register(1, {1: 1, 2: 2}, 1, items.ANTENNA, set_tail=r"\d\d", answer_tail="00"),
        "EX0340000": pitch(300),
        "EX0400000": switch(None),
        "GC": listed(Level.AGC, 1, {0: 0, 1: 3, 2: 2}, 1, kinds=_NOT_FM, back_on=3),
        "GT": gain(None, 20, 1, digits=2, kinds=_NOT_FM),
        "NB": switch(Func.NB, 4, highest_set=2),
        "RL": gain(Level.NR, 9, digits=2, raised_by="NR"),
        "VX": switch(Func.VOX, kinds=_NOT_CW),
        "break-in": replace(switch(Func.SBKIN, name="VX", kinds=("cw",)), start=1),
        "KS": plain(Level.KEYSPD, 3, 4, 60, 20),
    }
)
TS590SG = _without(TS590, ["EX0340000"]) | {
    "EX0280000": switch(None),
    "EX0290000": replace(switch(None), start=1),
    "EX0400000": pitch(300),
    "ML": gain(Level.MONITOR_GAIN, 20),
}


def _flagship(band: str, *menus: str) -> Registers:
    agc = {0: 0, 1: 3, 2: 5, 3: 2}
    return {
        "RT": switch(Func.RIT),
        "XT": switch(Func.XIT),
        "PR0": switch(Func.COMP),
        f"NR{band}": switch(Func.NR, 3),
        f"AG{band}": gain(Level.AF, 255),
        f"RG{band}": gain(Level.RF, 255),
        f"SQ{band}": gain(Level.SQL, 255),
        f"RA{band}": listed(Level.ATT, 1, {0: 0, 1: 6, 2: 12, 3: 18}, 0),
        f"GC{band}": listed(Level.AGC, 1, agc, 1, kinds=_NOT_FM, back_on=4),
        "KS": plain(Level.KEYSPD, 3, 4, 60, 20),
        "VX": switch(Func.VOX, kinds=_NOT_CW, elsewhere="0"),
        "break-in": replace(switch(Func.SBKIN, name="BI", kinds=("cw",), elsewhere="0"), start=1),
        **{menu: Register(3, {0: 0, 1: 1}, start, gap=" ") for start, menu in enumerate(menus)},
    }


TS890 = _flagship("", "EX00611", "EX00612") | {
    "AN": Register(1, {1: 1, 2: 2}, 1, items.ANTENNA, set_tail=r"\d{3}", answer_tail="000"),
    "MG": gain(Level.MICGAIN, 100),
    "NB1": switch(Func.NB),
    "NB2": switch(Func.NB2),
    "PA": listed(Level.PREAMP, 1, {0: 0, 1: 12, 2: 20}, 0),
    "PC": gain(Level.RFPOWER, 100, 5),
    "PT": fine_pitch(5),
}
TS990 = _flagship("0", "EX00607", "EX00608") | {
    "AN00": Register(
        1, {n: n for n in range(1, 5)}, 1, items.ANTENNA, set_tail=r"\d\d", answer_tail="00"
    ),
    "MG": gain(Level.MICGAIN, 255),
    "PA0": listed(Level.PREAMP, 1, {0: 0, 1: 12}, 0),
    "PC": gain(Level.RFPOWER, 200, 5),
    "PT": fine_pitch(10),
}
K2 = (
    EARLY
    | ANTENNA
    | {
        "GT": TS570["GT"],
        "K2": switch(None, 4),
        "KS": plain(Level.KEYSPD, 3, 9, 50, 20),
        "NB": Register(1, {0: False, 1: True, 2: True}, 0, items.FUNC[Func.NB]),
        "PA": listed(Level.PREAMP, 1, {0: 0, 1: 14}, 0),
        "PC": gain(Level.RFPOWER, 150),
        "RA": listed(Level.ATT, 2, {0: 0, 1: 10}, 0),
        "SQ": gain(Level.SQL, 250, grain=25),
    }
)
