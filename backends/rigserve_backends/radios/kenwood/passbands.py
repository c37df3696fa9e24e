"""Which commands shape the passband in each mode, and what their parameters mean."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ...vocabulary import Mode
from .codec import NUMBERED_FILTER, Query


@dataclass(frozen=True)
class Knob:
    """A filter command, with the hertz that each parameter gives."""

    name: str
    hertz: Mapping[str, int]
    lead: str = ""
    """Comes before the parameter in a set."""

    @property
    def query(self) -> Query:
        digits = len(next(iter(self.hertz)))
        return Query(self.name, rf"{self.name}[ +]?(\d{{{digits}}})")


@dataclass(frozen=True)
class Passband:
    """The width is `high` less `low`. Without knobs it is fixed, as far as commands go."""

    normal: int
    high: Knob | None = None
    low: Knob | None = None
    usual_low: int = 0
    """The low cut that the advertised widths assume. Setting a width never moves the low cut."""
    numbered: bool = False
    """In place of knobs it has numbered filters, whose widths the radio tells."""
    menu: Query | None = None
    """Tells what the knobs mean."""
    by_menu: tuple["Passband", ...] = ()
    """What each setting of that menu makes of this passband."""

    def as_set(self, menus: Mapping[Query, int]) -> "Passband":
        if self.menu is None or self.menu not in menus:
            return self
        return replace(self.by_menu[menus[self.menu]], menu=self.menu)

    @property
    def knobs(self) -> list[Knob]:
        return [knob for knob in (self.low, self.high) if knob]

    @property
    def widths(self) -> tuple[int, ...]:
        others = sorted(self.high.hertz.values()) if self.high else []
        return tuple(dict.fromkeys([self.normal, *(high - self.usual_low for high in others)]))

    def width(self, positions: Mapping[str, str]) -> int | None:
        """From the parameters last read. None until every knob's is known."""
        if self.numbered:
            hertz = positions.get(NUMBERED_FILTER.text)
            return None if hertz is None else int(hertz)
        if self.high is None:
            return self.normal
        if any(knob.name not in positions for knob in self.knobs):
            return None
        high = self.high.hertz.get(positions[self.high.name])
        return self.normal if high is None else max(0, high - self._low_cut(positions))

    def nearest(self, width: int, positions: Mapping[str, str]) -> list[str]:
        """The parameters of `high` that come closest to a width, the likeliest to work first."""
        assert self.high
        hertz, wanted = self.high.hertz, width + self._low_cut(positions)
        best = min(hertz.values(), key=lambda value: (abs(value - wanted), -value))
        return [code for code in hertz if hertz[code] == best]

    def _low_cut(self, positions: Mapping[str, str]) -> int:
        return self.low.hertz.get(positions.get(self.low.name, ""), 0) if self.low else 0


Passbands = Mapping[Mode, Passband]


def _valued(name: str, values: Iterable[int], unit: int = 1, lead: str = "") -> Knob:
    return Knob(name, {f"{value // unit:04}": value for value in values}, lead)


def _indexed(name: str, *values: int, digits: int = 2) -> Knob:
    return Knob(name, {f"{index:0{digits}}": value for index, value in enumerate(values)})


def _by_menus(ssb: str, data: str, cuts: Passband, width: Passband) -> Passbands:
    """SSB and its data modes each have a menu that chooses two cuts (0) or a width (1)."""

    def chosen_by(menu: str, usual: Passband) -> Passband:
        return replace(usual, menu=Query(menu, rf"{menu}(?: 00)?([01])"), by_menu=(cuts, width))

    return {
        **dict.fromkeys([Mode.LSB, Mode.USB], chosen_by(ssb, cuts)),
        **dict.fromkeys([Mode.PKTLSB, Mode.PKTUSB], chosen_by(data, width)),
    }


def _by_mode(ssb: Passband, cw: Passband, fsk: Passband, am: Passband, fm: Passband) -> Passbands:
    return {
        **dict.fromkeys([Mode.LSB, Mode.USB, Mode.PKTLSB, Mode.PKTUSB], ssb),
        **dict.fromkeys([Mode.CW, Mode.CWR], cw),
        **dict.fromkeys([Mode.RTTY, Mode.RTTYR], fsk),
        **dict.fromkeys([Mode.AM, Mode.PKTAM], am),
        **dict.fromkeys([Mode.FM, Mode.PKTFM], fm),
        Mode.CWN: Passband(500),
        **dict.fromkeys([Mode.PSK, Mode.PSKR], Passband(2400)),
    }


_SSB, _AM, _FM = Passband(2400), Passband(6000), Passband(12000)
FIXED = _by_mode(_SSB, _SSB, _SSB, _AM, _FM)

_NUMBERED = Passband(2400, numbered=True)
K2 = _by_mode(_NUMBERED, Passband(500, numbered=True), _NUMBERED, _AM, _FM)

_CRYSTALS = {"005": 6000, "007": 2700, "009": 500, "010": 250}
# `FL` names a filter for each of two stages. The pairs likeliest to be fitted come first.
_FL = Knob(
    "FL",
    {"005005": 6000, "007007": 2700, "009009": 500, "010009": 250, "010010": 250}
    | {a + b: min(_CRYSTALS[a], _CRYSTALS[b]) for a in _CRYSTALS for b in _CRYSTALS},
)
TS850 = _by_mode(
    ssb=Passband(2700, _FL),
    cw=Passband(500, _FL),
    fsk=Passband(2700, _FL),
    am=Passband(6000, _FL),
    fm=_FM,
)

_FSK_WIDTHS = (250, 500, 1000, 1500)
_LOW_CUTS = (0, 50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000)
TS870 = _by_mode(
    ssb=Passband(
        2400,
        _valued("IS", (*range(1400, 3001, 200), 3400, 4600, 6000), lead=" "),
        _valued("FW", _LOW_CUTS, 10),
        usual_low=200,
    ),
    cw=Passband(600, _valued("FW", (50, 100, 200, 400, 600, 1000), 10)),
    fsk=Passband(500, _valued("FW", _FSK_WIDTHS, 10)),
    am=Passband(
        6000,
        _valued("IS", (2500, 3000, 4000, 5000, 6000, 7000), lead=" "),
        _valued("FW", (0, 100, 200, 500), 10),
    ),
    fm=Passband(12000, _valued("FW", (5000, 6000, 8000, 10000, 12000, 14000), 10)),
)

_CW_WIDTHS = (50, 80, 100, 150, 200, 300, 400, 500, 600, 1000, 2000)
_CW = Passband(500, _valued("FW", _CW_WIDTHS))
_FSK = Passband(500, _valued("FW", _FSK_WIDTHS))
TS570 = _by_mode(_SSB, _CW, _FSK, _AM, _FM)


def _slopes(lowest_high_cut: int, highest_am_low_cut: int, cw: Passband = _CW) -> Passbands:
    high = _indexed("SH", *range(lowest_high_cut, 3001, 200), 3400, 4000, 5000)
    ssb = Passband(2400, high, _indexed("SL", *_LOW_CUTS), usual_low=200)
    am_low = _indexed("SL", 0, 100, 200, highest_am_low_cut)
    am = Passband(5000, _indexed("SH", 2500, 3000, 4000, 5000), am_low)
    return _by_mode(ssb, cw, _FSK, am, _FM)


TS2000 = _slopes(1400, 500)
TS480 = _slopes(1000, 500)
_WIDTHS_590 = sorted((*_CW_WIDTHS, 250, 1500, 2500))
TS590 = {
    **_slopes(1000, 300, Passband(500, _valued("FW", _WIDTHS_590))),
    **dict.fromkeys([Mode.PKTLSB, Mode.PKTUSB], Passband(2500, _indexed("SL", *_WIDTHS_590))),
}
TS590SG = {**TS590, **_by_menus("EX0280000", "EX0290000", TS590[Mode.USB], TS590[Mode.PKTUSB])}


def _ts890() -> Passbands:
    def high(*values: int) -> Knob:
        return _indexed("SH0", *values, digits=3)

    def low(*values: int) -> Knob:
        return _indexed("SL0", *values)

    narrow, top = (50, 80, *range(100, 501, 50)), (3400, 4000, 5000)
    lows = low(0, 50, *range(100, 2001, 100))
    cuts = Passband(2400, high(*range(600, 3001, 100), *top), lows, usual_low=200)
    width = Passband(2400, low(*narrow, *range(600, 3001, 100)))
    cw = Passband(500, low(*narrow, *range(600, 1001, 100), 1500, 2000, 2500))
    fsk = Passband(500, low(*range(250, 501, 50), 1000, 1500))
    am = Passband(5000, high(*range(2000, 3001, 100), 3500, 4000, 5000), low(0, 100, 200, 300))
    return {**_by_mode(cuts, cw, fsk, am, _FM), **_by_menus("EX00611", "EX00612", cuts, width)}


def _ts990(band: int) -> Passbands:
    low = f"SL{band}"
    highs = _indexed(f"SH{band}", *range(1000, 3001, 200), 3400, 4000, 5000)
    cuts = Passband(2400, highs, _indexed(low, *_LOW_CUTS), usual_low=200)
    width = Passband(2400, _indexed(low, *_WIDTHS_590[:-1], *range(2200, 3001, 200)))
    cw = Passband(500, _indexed(low, *_WIDTHS_590))
    fsk = Passband(500, _indexed(low, 250, 300, 400, 500, 1000, 1500))
    am = Passband(5000, _indexed(f"SH{band}", 2500, 3000, 4000, 5000))
    return {**_by_mode(cuts, cw, fsk, am, _FM), **_by_menus("EX00607", "EX00608", cuts, width)}


TS890 = _ts890()
TS990_MAIN, TS990_SUB = _ts990(0), _ts990(1)
