"""Which commands shape the passband in each mode, and what their parameters mean."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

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

    def nearest(self, width: int, positions: Mapping[str, str]) -> str:
        """The parameter of `high` that comes closest to a width."""
        assert self.high
        hertz, wanted = self.high.hertz, width + self._low_cut(positions)
        return min(hertz, key=lambda code: (abs(hertz[code] - wanted), -hertz[code]))

    def _low_cut(self, positions: Mapping[str, str]) -> int:
        return self.low.hertz.get(positions.get(self.low.name, ""), 0) if self.low else 0


Passbands = Mapping[Mode, Passband]


def _valued(name: str, values: Iterable[int], unit: int = 1, lead: str = "") -> Knob:
    return Knob(name, {f"{value // unit:04}": value for value in values}, lead)


def _indexed(name: str, *values: int) -> Knob:
    return Knob(name, {f"{index:02}": value for index, value in enumerate(values)})


def _by_mode(ssb: Passband, cw: Passband, fsk: Passband, am: Passband, fm: Passband) -> Passbands:
    return {
        **dict.fromkeys([Mode.LSB, Mode.USB, Mode.PKTLSB, Mode.PKTUSB], ssb),
        **dict.fromkeys([Mode.CW, Mode.CWR], cw),
        **dict.fromkeys([Mode.RTTY, Mode.RTTYR], fsk),
        **dict.fromkeys([Mode.AM, Mode.PKTAM], am),
        **dict.fromkeys([Mode.FM, Mode.PKTFM], fm),
        Mode.CWN: Passband(500),
    }


_SSB, _AM, _FM = Passband(2400), Passband(6000), Passband(12000)
FIXED = _by_mode(_SSB, _SSB, _SSB, _AM, _FM)

_NUMBERED = Passband(2400, numbered=True)
K2 = _by_mode(_NUMBERED, Passband(500, numbered=True), _NUMBERED, _AM, _FM)

_CRYSTALS = {"005": 6000, "007": 2700, "009": 500, "010": 250}
# `FL` names a filter for each of two stages. Matched pairs come first, so that sets choose them.
_FL = Knob(
    "FL",
    {code * 2: hertz for code, hertz in _CRYSTALS.items()}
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
