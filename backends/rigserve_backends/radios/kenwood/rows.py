"""The kinds of row that describe a level, function or meter."""

from dataclasses import dataclass, replace

from ...items import (
    CTCSS_SQUELCH,
    CTCSS_TONE,
    FUNC,
    LEVEL,
    AnyItem,
)
from ...vocabulary import Func, Level, Mode
from .codec import STATUS, Query
from .scales import (
    SWITCH,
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
    modes: frozenset[Mode] = frozenset(Mode)
    """In other modes the command is refused, or means something else."""
    other_write: str = ""
    """Tried if `write` is not taken."""
    switch_on: str = ""
    """Has to be sent before any other code is taken, while the code is 0."""
    scale_when: tuple[AnyItem, int, Scale] | None = None
    """Another scale, for when that item has that value."""


Rows = tuple[Setting, ...]

CW = frozenset({Mode.CW, Mode.CWR})
NOT_FM = frozenset(Mode) - {Mode.FM, Mode.PKTFM}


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


def switched_meter(level: Level, code: int, scale: Scale) -> Setting:
    """One of the `RM` meters, on a radio that reports all those that have been switched on."""
    return replace(meter(level, code, scale, selected=False), select=f"RM{code}1")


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


def agc(name: str, codes: dict[float, int], back_on: int) -> Setting:
    setting = row(Level.AGC, name, 1, Choice(codes))
    return replace(setting, modes=NOT_FM, switch_on=f"{name}{back_on}")


def vox_and_break_in(break_in: str) -> Rows:
    return (
        replace(row(Func.VOX, "VX"), modes=frozenset(Mode) - CW),
        replace(row(Func.SBKIN, break_in), modes=CW),
    )


def vox_delay(least: int, most: int) -> Setting:
    """Hamlib counts it in tenths of a second."""
    return row(Level.VOXDELAY, "VD", 4, Count(least, most, per_unit=100), slack=149)
