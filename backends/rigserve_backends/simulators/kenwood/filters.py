"""The simulated radios' filter controls, by kind of mode."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ...vocabulary import Mode


@dataclass(frozen=True)
class Control:
    """One filter command, with the hertz that each of its numbers gives."""

    role: Literal["width", "high cut", "low cut", "other"]
    digits: int
    hertz: Mapping[int, int]
    start: int
    snaps: bool = False
    """An unlisted number is rounded down, not refused."""


Filters = Mapping[str, Mapping[str, Control]]
"""Kind of mode, then command."""

_KINDS = {
    "ssb": (Mode.LSB, Mode.USB),
    "data": (Mode.PKTLSB, Mode.PKTUSB),
    "cw": (Mode.CW, Mode.CWR, Mode.CWN),
    "fsk": (Mode.RTTY, Mode.RTTYR),
    "am": (Mode.AM, Mode.PKTAM),
    "fm": (Mode.FM, Mode.PKTFM),
    "psk": (Mode.PSK, Mode.PSKR),
}
KIND_OF = {mode: kind for kind, modes in _KINDS.items() for mode in modes}


def width_of(kind: str, controls: Mapping[str, Control], numbers: Mapping[str, int]) -> int:
    by_role = {control.role: control.hertz[numbers[name]] for name, control in controls.items()}
    if "high cut" in by_role:
        return by_role["high cut"] - by_role.get("low cut", 0)
    return by_role.get("width", {"am": 6000, "fm": 12000}.get(kind, 2400))


def _direct(
    role: Literal["width", "high cut", "low cut", "other"],
    start: int,
    hertz: Sequence[int],
    unit: int = 1,
) -> Control:
    return Control(role, 4, {value // unit: value for value in hertz}, start // unit, snaps=True)


def _slope(highs: Sequence[int], high: int, lows: Sequence[int], low: int) -> dict[str, Control]:
    return {
        "SH": Control("high cut", 2, dict(enumerate(highs)), highs.index(high)),
        "SL": Control("low cut", 2, dict(enumerate(lows)), lows.index(low)),
    }


_BANK = {2: 12000, 3: 6000, 5: 6000, 7: 2700, 9: 500, 10: 250}
_PAIRS = {a * 1000 + b: min(_BANK[a], _BANK[b]) for a in _BANK for b in _BANK if b != 10}
CRYSTAL: Filters = {
    kind: {"FL": Control("other" if kind == "fm" else "width", 6, _PAIRS, code * 1001)}
    for kind, code in {"ssb": 7, "cw": 9, "fsk": 7, "am": 5, "fm": 2}.items()
}

_RTTY = [250, 500, 1000, 1500]
TS870: Filters = {
    "ssb": {
        "FW": _direct("low cut", 200, [0, 50, 100, 200, 300, 400, 500, 600, 800, 1000], 10),
        "IS": _direct("high cut", 2600, [*range(1400, 3200, 200), 3400, 4600, 6000]),
    },
    "am": {
        "FW": _direct("low cut", 0, [0, 100, 200, 500], 10),
        "IS": _direct("high cut", 6000, [2500, *range(3000, 8000, 1000)]),
    },
    "cw": {
        "FW": _direct("width", 600, [50, 100, 200, 400, 600, 1000], 10),
        "IS": _direct("other", 800, range(400, 1050, 50)),
    },
    "fsk": {"FW": _direct("width", 500, _RTTY, 10)},
    "fm": {"FW": _direct("width", 12000, [5000, *range(6000, 16000, 2000)], 10)},
}

_MORSE = [50, 80, 100, 150, 200, 300, 400, 500, 600, 1000, 2000]
_NARROW_OR_WIDE = {"FW": _direct("other", 1, [0, 1, 2])}
TS570: Filters = {
    "cw": {"FW": _direct("width", 500, _MORSE)},
    "fsk": {"FW": _direct("width", 500, _RTTY)},
    "ssb": _NARROW_OR_WIDE,
    "am": _NARROW_OR_WIDE,
    "fm": _NARROW_OR_WIDE,
}

_LOWS = [0, 50, *range(100, 1100, 100)]
_HIGHS = [*range(1000, 3200, 200), 3400, 4000, 5000]
_AM_HIGHS = [2500, 3000, 4000, 5000]
TS2000: Filters = {
    **TS570,
    "ssb": _slope(_HIGHS[2:], 2600, _LOWS, 200),
    "am": _slope(_AM_HIGHS, 5000, [0, 100, 200, 500], 0) | _NARROW_OR_WIDE,
}
TS480: Filters = {**TS2000, "ssb": _slope(_HIGHS, 2600, _LOWS, 200) | _NARROW_OR_WIDE}
_MORSE_590 = sorted([*_MORSE, 250, 1500, 2500])
TS590: Filters = {
    **TS480,
    "cw": {"FW": _direct("width", 500, _MORSE_590)},
    "am": _slope(_AM_HIGHS, 5000, [0, 100, 200, 300], 0),
    "data": {
        "SL": Control("width", 2, dict(enumerate(_MORSE_590)), 13),
        "SH": Control("other", 2, dict(enumerate([*range(1000, 2200, 100), 2210])), 5),
    },
}

TS590SG: Filters = {**TS590, "cuts": TS590["ssb"], "width": TS590["data"]}


def _counted(
    role: Literal["width", "high cut", "low cut", "other"],
    start: int,
    hertz: Sequence[int],
    digits: int = 2,
) -> Control:
    return Control(role, digits, dict(enumerate(hertz)), hertz.index(start))


_NARROW_890 = [50, 80, *range(100, 550, 50)]
TS890: Filters = {
    "cuts": {
        "SL0": _counted("low cut", 200, [0, 50, *range(100, 2100, 100)]),
        "SH0": _counted("high cut", 2600, [*range(600, 3100, 100), 3400, 4000, 5000], 3),
    },
    "width": {
        "SL0": _counted("width", 2400, [*_NARROW_890, *range(600, 3100, 100)]),
        "SH0": _counted("other", 1500, range(50, 2550, 50), 3),
    },
    "cw": {"SL0": _counted("width", 500, [*_NARROW_890, *range(600, 1100, 100), 1500, 2000, 2500])},
    "fsk": {"SL0": _counted("width", 500, [*range(250, 550, 50), 1000, 1500])},
    "am": {
        "SL0": _counted("low cut", 0, range(0, 400, 100)),
        "SH0": _counted("high cut", 5000, [*range(2000, 3100, 100), 3500, 4000, 5000], 3),
    },
}
# The digit for the band follows these names.
TS990: Filters = {
    "cuts": _slope(_HIGHS, 2600, _LOWS, 200),
    "width": {
        **TS590["data"],
        "SL": _counted("width", 2400, [*_MORSE_590[:-1], *range(2200, 3200, 200)]),
    },
    "cw": {"SL": _counted("width", 500, _MORSE_590)},
    "fsk": {"SL": _counted("width", 500, [250, 300, 400, 500, 1000, 1500])},
    "am": {"SH": _counted("high cut", 5000, _AM_HIGHS)},
}

# A K2's owner chooses these widths.
_K2_WIDTHS = {
    "ssb": (2400, 2000, 1800, 1600),
    "data": (2400, 1800, 1000, 500),
    "cw": (1500, 700, 500, 200),
}
K2: Filters = {
    kind: {"FW": Control("width", 4, dict(enumerate(widths, 1)), 1)}
    for kind, widths in _K2_WIDTHS.items()
}
