"""The Orion's numeric controls, and how each looks in the drivers' units."""

from dataclasses import dataclass

from ...items import FUNC, LEVEL, RIT, STEP, XIT, AnyItem
from ...vocabulary import Func, Level, Mode

MODE_NUMBERS = (Mode.USB, Mode.LSB, Mode.CW, Mode.CWR, Mode.AM, Mode.FM, Mode.RTTY)
AGC_LETTERS = {"O": 0, "F": 2, "S": 3, "P": 4, "M": 5}
MAIN_BANDS = (
    range(1_790_000, 2_010_001),
    range(3_490_000, 4_075_001),
    range(5_100_000, 5_450_001),
    range(6_890_000, 7_430_001),
    range(10_090_000, 10_160_001),
    range(13_990_000, 15_010_001),
    range(18_058_000, 18_178_001),
    range(20_990_000, 21_460_001),
    range(24_880_000, 25_000_001),
    range(27_990_000, 29_710_001),
)


@dataclass(frozen=True)
class Control:
    """A numeric control: the numbers it takes, and the item that it stands for."""

    allowed: range | tuple[int, ...]
    initial: int
    item: AnyItem | None = None
    scale: float = 1
    zero: int = 0
    """The item's value is (number - zero) * scale."""


CONTROLS = {
    "RMM": Control(range(7), 0),
    "RSM": Control(range(7), 1),
    "RMF": Control(range(100, 6001), 2400),
    "RSF": Control(range(100, 6001), 2400),
    "CK": Control((0, 1), 0),
    "TV": Control((0, 1), 0),
    "TT": Control((0, 1), 0),
    "RMR": Control(range(-10_000, 10_001), 0, RIT),
    "RMX": Control(range(-10_000, 10_001), 0, XIT),
    "RMI": Control((1, 10, 100, 1000, 5000, 10_000, 100_000), 10, STEP),
    "RSI": Control((1, 10, 100, 1000, 5000, 10_000, 100_000), 10),
    "RMP": Control(range(-2500, 2501), 0, LEVEL[Level.IF]),
    "RMG": Control(range(101), 100, LEVEL[Level.RF], 1 / 100),
    "RMT": Control(range(4), 0, LEVEL[Level.ATT], 6),
    "RME": Control((0, 1), 0, LEVEL[Level.PREAMP], 20),
    "RMS": Control(range(-127, 1), -127, LEVEL[Level.SQL], 1 / 127, -127),
    "RMNB": Control(range(10), 0, LEVEL[Level.NB], 1 / 9),
    "RMNN": Control(range(10), 0, LEVEL[Level.NR], 1 / 9),
    "RMNA": Control(range(10), 0),
    "TG": Control(range(101), 50, LEVEL[Level.VOXGAIN], 1 / 100),
    "TA": Control(range(101), 50, LEVEL[Level.ANTIVOX], 1 / 100),
    "TH": Control(range(501), 50, LEVEL[Level.VOXDELAY], 1 / 10),  # in hundredths of a second
    "TP": Control(range(101), 100, LEVEL[Level.RFPOWER], 1 / 100),
    "TM": Control(range(101), 50, LEVEL[Level.MICGAIN], 1 / 100),
    "TS": Control(range(10), 0, LEVEL[Level.COMP], 1 / 9),
    "UM": Control(range(256), 128, LEVEL[Level.AF], 1 / 255),
    "CS": Control(range(10, 61), 25, LEVEL[Level.KEYSPD]),
    "CT": Control(range(300, 1201), 700, LEVEL[Level.CWPITCH]),
}

ON_UNLESS_ZERO = {
    FUNC[Func.NB]: "RMNB",
    FUNC[Func.NR]: "RMNN",
    FUNC[Func.ANF]: "RMNA",
    FUNC[Func.COMP]: "TS",
    FUNC[Func.VOX]: "TV",
    FUNC[Func.TUNER]: "TT",
    FUNC[Func.RIT]: "RMR",
    FUNC[Func.XIT]: "RMX",
}

_READINGS = {
    1: {-47: 10, -42: 13, -37: 18, -32: 22, -27: 27, -18: 32, -11: 37, -4: 42, -1: 47}
    | {10: 52, 20: 57, 30: 65, 40: 74},
    2: {-48: 10, -42: 24, -36: 38, -30: 47, -24: 61, -18: 70, -12: 79, -6: 84, 0: 94}
    | {10: 103, 20: 118, 30: 134, 40: 147, 50: 161},
}


def s_meter_reading(decibels: float, firmware: int) -> int:
    readings = _READINGS[min(firmware, 2)]
    below = max((db for db in readings if db <= decibels), default=min(readings))
    above = min((db for db in readings if db >= decibels), default=max(readings))
    part = (decibels - below) / (above - below) if above != below else 0
    return round(readings[below] + part * (readings[above] - readings[below]))


def morse_dots(character: str) -> int:
    """A character's length with the space after it. Signs are taken as six elements."""
    tree = "  ETIANMSURWDKGOHVF L PJBXCYZQ  54 3   2       16       7   8 90"
    if character == " ":
        return 4
    path = f"{tree.index(character):b}"[1:] if character in tree else "010101"
    return 2 + 2 * len(path) + 2 * path.count("1")
