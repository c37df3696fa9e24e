"""What each simulated radio holds, and how its commands differ from its siblings'."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ...items import FUNC, LEVEL, RIT, XIT, AnyItem
from ...vocabulary import Func, Level, Mode


@dataclass(frozen=True)
class Register:
    """The data bytes behind one command letter."""

    initial: bytes
    allows: Callable[[bytes], bool]
    shows: Mapping[AnyItem, Callable[[bytes], Any]]
    """What the panel makes of them."""
    stored: Callable[[bytes], bytes] = lambda data: data
    reported: Callable[[bytes], bytes | None] = lambda data: data
    """None where the query is unknown."""


@dataclass(frozen=True)
class Design:
    """One model."""

    version: str
    coverage: Sequence[tuple[int, int]]
    modes: Sequence[Mode]
    filters: Sequence[int]
    split_letter: str
    split_codes: bytes
    """Off, then on."""
    ptt_prefix: bytes
    meter: Literal["hex", "decimal", "bytes"]
    registers: Mapping[str, Register]
    watts: int = 100
    resolution: int = 1
    am_factor: int = 1
    restart: bytes = b"XX"
    acknowledges: bool = False
    """It follows all that it understood with `G`, and passes over a bad value."""
    selects_vfo: bool = False
    names_bad_command: bool = False
    limits_frequency: bool = False


def _signed(data: bytes) -> int:
    return int.from_bytes(data, signed=True)


def _knob(level: Level, reported: Callable[[bytes], bytes] = lambda data: data) -> Register:
    shows = {LEVEL[level]: lambda data: data[0] / 127}
    return Register(b"\x40", lambda data: data[0] < 128, shows, reported=reported)


def _selector(level: Level, positions: Mapping[bytes, int]) -> Register:
    shows = {LEVEL[level]: positions.__getitem__}
    return Register(next(iter(positions)), positions.__contains__, shows)


def _shift(limit: int, *, answers: bool = True) -> Register:
    return Register(
        bytes(2),
        lambda data: abs(_signed(data)) <= limit,
        {LEVEL[Level.IF]: _signed},
        reported=lambda data: data if answers else None,
    )


_AGC = {b"2": 5, b"1": 3, b"3": 2}
_PAD = _selector(Level.ATT, {b"0": 0, b"1": 15})
_BLANKER: dict[AnyItem, Callable[[bytes], Any]] = {
    LEVEL[Level.NB]: lambda data: data[0] / 7,
    FUNC[Func.NB]: lambda data: data[0] > 0,
}
_MODES = (Mode.AM, Mode.USB, Mode.LSB, Mode.CW, Mode.FM)

DESIGNS = {
    "jupiter": Design(
        version="VER 1330",
        coverage=[(100_000, 30_000_000)],
        modes=_MODES,
        filters=[
            *(8000, *range(6000, 3000, -300), *range(3000, 750, -150), 750, 675, 600, 525, 450),
            *(375, 330, 300, 260, 225, 180, 165, 150),
        ],
        split_letter="O",
        split_codes=b"01",
        ptt_prefix=b"Q",
        meter="hex",
        registers={
            "P": _shift(2000),
            "U": _knob(Level.AF),
            "I": _knob(Level.RF, reported=lambda data: b"\x11"),
            "H": _knob(Level.SQL),
            "G": _selector(Level.AGC, _AGC),
            "J": _PAD,
            "K": Register(
                bytes(3),
                lambda data: data[0] < 16 and max(data[1:]) < 2,
                _BLANKER
                | {
                    FUNC[Func.NR]: lambda data: data[1] == 1,
                    FUNC[Func.ANF]: lambda data: data[2] == 1,
                },
                stored=lambda data: bytes([data[0] // 2]) + data[1:],
            ),
        },
    ),
    "omni7": Design(
        version="VER 1036-588 RADIO  ",
        coverage=[(500_000, 29_999_999), (48_000_000, 54_000_000)],
        modes=(*_MODES, Mode.CWR, Mode.RTTY),
        filters=[
            *(12_000, 9000, *range(8000, 4000, -500), *range(4000, 2500, -200), 2500),
            *(*range(2400, 1000, -200), *range(1000, 500, -100), *range(500, 150, -50)),
        ],
        split_letter="N",
        split_codes=b"\0\1",
        ptt_prefix=b"*T",
        meter="decimal",
        registers={
            "L": Register(
                bytes(3),
                lambda data: data[0] < 4 and abs(_signed(data[1:])) <= 8192,
                {
                    RIT: lambda data: _signed(data[1:]),
                    XIT: lambda data: _signed(data[1:]),
                    FUNC[Func.RIT]: lambda data: data[0] in (1, 3),
                    FUNC[Func.XIT]: lambda data: data[0] in (2, 3),
                },
            ),
            "P": _shift(8192),
            "U": _knob(Level.AF),
            "I": _knob(Level.RF),
            "H": _knob(Level.SQL),
            "G": _selector(Level.AGC, _AGC | {b"0": 0}),
            "J": _selector(Level.ATT, {b"0": 0, b"1": 6, b"2": 12, b"3": 18}),
            "K": Register(b"\0\2\3", lambda data: data[0] < 8, _BLANKER),
        },
        names_bad_command=True,
        limits_frequency=True,
    ),
    "argonaut5": Design(
        version="VER 1010-516",
        coverage=[(500_000, 30_000_000)],
        modes=_MODES,
        filters=[*range(200, 1000, 50), *range(1000, 3001, 100)],
        split_letter="O",
        split_codes=b"\0\1",
        ptt_prefix=b"#",
        meter="bytes",
        registers={"P": _shift(2900, answers=False), "J": _PAD},
        watts=20,
        resolution=10,
        am_factor=2,
        restart=b"*X",
        acknowledges=True,
        selects_vfo=True,
    ),
}
