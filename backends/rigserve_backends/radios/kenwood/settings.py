"""Levels, functions and meters: one row each, and the rows that each kind of radio has."""

from dataclasses import dataclass, replace

from ...items import (
    ANTENNA,
    CTCSS_SQUELCH,
    CTCSS_TONE,
    DCD,
    FUNC,
    LEVEL,
    MEMORY,
    TUNER_RUNNING,
    AnyItem,
)
from ...vocabulary import Func, Level
from .codec import STATUS, Query
from .scales import (
    SWITCH,
    TONES_39,
    TONES_42,
    Choice,
    Count,
    Curve,
    Fraction,
    Scale,
    tone_scale,
)


@dataclass(frozen=True)
class Setting:
    """One level, function or meter: the commands that read and write it, and its scale."""

    item: AnyItem
    scale: Scale
    query: Query
    """The code is the first group of its answer."""
    write: str = ""
    """A format for the code. Empty where the item can only be read."""
    slack: int = 0
    """How far the radio may round the code down."""
    select: str = ""
    """Has to be sent before the query."""
    among_others: bool = False
    """The query is answered with several frames."""
    in_transmit: bool | None = None
    """The query gives this item only while transmitting, or only while receiving."""
    positions: int = 0
    """Above 0, a set ignores its code and steps to the next of this many positions."""


Rows = tuple[Setting, ...]


def row(
    key: Level | Func | AnyItem,
    name: str,
    digits: int = 1,
    scale: Scale = SWITCH,
    *,
    tail: str = "",
    extra: int = 0,
    slack: int = 0,
) -> Setting:
    """The usual form. `tail` follows the code in a set, and `extra` digits may in the answer."""
    item = LEVEL[key] if isinstance(key, Level) else FUNC[key] if isinstance(key, Func) else key
    query = Query(name, rf"{name}(\d{{{digits}}})\d{{0,{extra}}}")
    return Setting(item, scale, query, f"{name}{{:0{digits}}}{tail}", slack)


def power(watts: int, least: int = 0, step: int = 1) -> Setting:
    """The output power, which `PC` takes in watts and rounds down to a step."""
    return row(Level.RFPOWER, "PC", 3, Fraction(watts, least=least, step=step), slack=step - 1)


def in_status(item: AnyItem, offset: int, digits: int, scale: Scale, write: str = "") -> Setting:
    """A field of the `IF` answer."""
    field = rf"(?=.{{{offset}}}([ \d]{{{digits}}}))"
    return Setting(item, scale, Query("IF", field + STATUS.answer, item.name), write)


def signal(name: str, top: int, decibels: dict[int, float], watts: dict[int, float]) -> Rows:
    """`SM` gives the signal while receiving and the power while transmitting."""
    query = Query(name, rf"{name}(\d{{4}})")
    share = {code: power / 100 for code, power in watts.items()} or {0: 0.0, top: 1.0}
    rows = (
        Setting(LEVEL[Level.RAWSTR], Count(0, top), query, in_transmit=False),
        Setting(LEVEL[Level.STRENGTH], Curve(decibels, whole=True), query, in_transmit=False),
        Setting(LEVEL[Level.RFPOWER_METER], Curve(share), query, in_transmit=True),
        Setting(LEVEL[Level.RFPOWER_METER_WATTS], Curve(watts), query, in_transmit=True),
    )
    return rows if watts else rows[:-1]


def meter(level: Level, code: int, scale: Scale, *, selected: bool = True) -> Setting:
    """One of the `RM` meters. Older radios report only the one on the display."""
    query = Query("RM", rf"RM{code}(\d{{4}})", LEVEL[level].name)
    select = f"RM{code}" if selected else ""
    return Setting(LEVEL[level], scale, query, select=select, among_others=not selected)


def meters(swr: dict[int, float], *, selected: bool = True) -> Rows:
    return (
        meter(Level.SWR, 1, Curve(swr), selected=selected),
        meter(Level.COMP_METER, 2, Fraction(30), selected=selected),
        meter(Level.ALC, 3, Fraction(30), selected=selected),
    )


def pitch(name: str, lowest: int) -> Setting:
    scale = Count(lowest, 1000, 50, per_unit=1 / 50, origin=lowest)
    query = Query(name, rf"{name}(\d\d)")
    return Setting(LEVEL[Level.CWPITCH], scale, query, f"{name}{{:02}}")


def tones(listed: tuple[int, ...], first: int) -> Rows:
    audible = tuple(tone for tone in listed if tone < 17500)
    return (
        row(CTCSS_TONE, "TN", 2, tone_scale(listed, first)),
        row(CTCSS_SQUELCH, "CN", 2, tone_scale(audible, first)),
        row(Func.TONE, "TO"),
        row(Func.TSQL, "CT"),
    )


def vox_delay(least: int, most: int) -> Setting:
    """Hamlib counts it in tenths of a second."""
    return row(Level.VOXDELAY, "VD", 4, Count(least, most, per_unit=100), slack=149)


_BYTE = Fraction(255)
_SWR_OLD = {code: 60 / (30 - code) - 1 for code in range(30)} | {30: 150.0}
_SWR_2000: dict[int, float] = {0: 1, 4: 1.5, 8: 2, 12: 3, 20: 10}
_DB_590: dict[int, float] = {0: -60, 3: -48, 15: 0, 30: 60}
_DB_OLD: dict[int, float] = {0: -54, 15: 0, 22: 30, 30: 66}
_TUNER = Query("AC", r"AC.([01]).")
_TUNER_RUNNING = Setting(TUNER_RUNNING, SWITCH, Query("AC", r"AC..([01])"))

LOCK = row(Func.LOCK, "LK")
CHANNEL = in_status(MEMORY, 26, 2, Count(0, 99), "MC {:02}")
OFFSET_SWITCHES = (
    in_status(FUNC[Func.RIT], 23, 1, SWITCH, "RT{}"),
    in_status(FUNC[Func.XIT], 24, 1, SWITCH, "XT{}"),
)
ANTENNAS = row(ANTENNA, "AN", 1, Count(1, 2))

TS50 = (in_status(FUNC[Func.RIT], 23, 1, SWITCH), in_status(MEMORY, 26, 2, Count(0, 99)))
TS440 = (*OFFSET_SWITCHES, LOCK, CHANNEL)
TS140 = (OFFSET_SWITCHES[0], LOCK, CHANNEL)
TS790 = (*TS140, row(Func.TSQL, "CT"), *signal("SM", 30, _DB_OLD, {}))
R5000 = (LOCK, CHANNEL, ANTENNAS)
TS850 = (*TS440, row(Func.AIP, "MX"), *signal("SM", 30, _DB_OLD, {}), *meters(_SWR_OLD))

_DSP = (
    *TS440,
    ANTENNAS,
    row(Func.NB, "NB"),
    row(Func.NR, "NR"),
    row(Func.BC, "BC"),
    row(Func.COMP, "PR"),
    row(Func.VOX, "VX"),
    row(Level.AF, "AG", 3, _BYTE),
    row(Level.RF, "RG", 3, _BYTE),
    row(Level.SQL, "SQ", 3, _BYTE),
    Setting(FUNC[Func.TUNER], SWITCH, _TUNER, "AC {}0"),
    _TUNER_RUNNING,
    Setting(DCD, SWITCH, Query("BY", r"BY([01])\d?")),
)
TS870 = (
    *_DSP,
    row(Func.ANF, "NT"),
    row(Level.MICGAIN, "MG", 3, _BYTE),
    power(100, least=10),
    row(Level.ATT, "RA", 2, Choice({0: 0, 6: 1, 12: 2, 18: 3})),
    row(Level.AGC, "GT", 3, Choice({0: 0, 1: 84, 2: 168, 3: 252}, nearest=True)),
    row(Level.KEYSPD, "KS", 3, Count(1, 100)),
    row(Level.BKIN_DLYMS, "SD", 4, Count(50, 800, 50)),
    row(Level.METER, "RM", 1, Choice({0: 0, 1: 1, 2: 2, 4: 3}), extra=4),
    vox_delay(2, 27),
    in_status(CTCSS_TONE, 34, 2, tone_scale(TONES_39, 1), "EX05700{:02}"),
    *signal("SM", 30, {0: -54, 30: 54}, {}),
    *meters(_SWR_OLD),
)

# A later row for an item takes the place of an earlier one.
_SINCE_570 = (
    *_DSP,
    row(Level.MICGAIN, "MG", 3, Fraction(100)),
    power(100, least=5, step=5),
    row(Level.PREAMP, "PA", 1, Choice({0: 0, 12: 1}), extra=1),
    row(Level.KEYSPD, "KS", 3, Count(10, 60)),
)
TS570 = (
    *_SINCE_570,
    row(Level.ATT, "RA", 2, Choice({0: 0, 18: 1})),
    row(Level.AGC, "GT", 3, Choice({2: 2, 3: 4})),
    pitch("PT", 400),
    *tones(TONES_39, 1),
    *signal("SM", 15, {0: -54, 9: 0, 15: 60}, {}),
)

_MODERN = (
    *_SINCE_570,
    row(Level.AF, "AG0", 3, _BYTE),
    row(Level.SQL, "SQ0", 3, _BYTE),
    row(Level.ATT, "RA", 2, Choice({0: 0, 12: 1}), extra=2),
    row(Func.LOCK, "LK", tail="0", extra=1),
    row(Level.VOXGAIN, "VG", 3, Fraction(9)),
    row(Level.MONITOR_GAIN, "ML", 3, Fraction(9)),
    row(Level.NB, "NL", 3, Fraction(10, least=1)),
    row(Level.NR, "RL", 2, Fraction(9)),
    row(Level.BKIN_DLYMS, "SD", 4, Count(0, 1000, 50)),
    vox_delay(0, 30),
    Setting(FUNC[Func.TUNER], SWITCH, _TUNER, "AC{0}{0}0"),
    _TUNER_RUNNING,
    in_status(MEMORY, 25, 3, Count(0, 99), "MC{:03}"),
)
TS2000 = (
    *_MODERN,
    row(Level.AGC, "GT", 3, Choice({0: 0, 1: 1, 2: 5, 5: 10, 3: 20}, nearest=True)),
    in_status(MEMORY, 25, 3, Count(0, 299), "MC{:03}"),
    pitch("EX0310000", 400),
    *tones(TONES_39, 1),
    *signal("SM0", 30, _DB_590 | {0: -54}, {0: 0, 6: 12, 11: 26, 18: 50, 27: 100}),
    *meters(_SWR_2000),
)
TS480 = (
    *_MODERN,
    row(Level.RF, "RG", 3, Fraction(100)),
    row(Level.AGC, "GT", 3, Choice({0: 0, 2: 1, 3: 2})),
    pitch("EX0340000", 400),
    *tones(TONES_42, 0),
    *signal("SM0", 20, {0: -60, 3: -48, 11: 0, 20: 60}, {}),
    meter(Level.SWR, 1, Curve(_SWR_2000), selected=False),
)
TS590 = (
    *_MODERN,
    row(ANTENNA, "AN", 1, Count(1, 2), tail="99", extra=2),
    row(Level.AGC, "GC", 1, Choice({0: 0, 3: 1, 2: 2})),
    row(Level.KEYSPD, "KS", 3, Count(4, 60)),
    pitch("EX0400000", 300),
    *tones(TONES_42, 0),
    *signal("SM0", 30, _DB_590, {0: 0, 3: 5, 6: 10, 8: 15, 12: 25, 17: 50, 30: 100}),
    *meters({0: 1, 6: 1.5, 12: 2, 18: 3, 30: 10}, selected=False),
)
TS590SG = (*TS590, row(Level.MONITOR_GAIN, "ML", 3, Fraction(20)))

K2 = (
    *OFFSET_SWITCHES,
    LOCK,
    ANTENNAS,
    replace(row(Func.NB, "NB"), positions=3),
    row(Level.KEYSPD, "KS", 3, Count(9, 50)),
    power(15),
    row(Level.AGC, "GT", 3, Choice({2: 2, 3: 4})),
    row(Level.PREAMP, "PA", 1, Choice({0: 0, 14: 1})),
    row(Level.ATT, "RA", 2, Choice({0: 0, 10: 1})),
    row(Level.SQL, "SQ", 3, Fraction(250, step=25), slack=24),
    Setting(LEVEL[Level.RAWSTR], Count(0, 15), Query("SM", r"SM(\d{4})"), in_transmit=False),
)
