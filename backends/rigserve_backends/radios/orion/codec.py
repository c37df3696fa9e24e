"""The Orion's lines: `*` sets, `?` asks, `@` answers, `Z!` complains, and CR ends each."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

END = b"\r"
COMPLAINT = "Z!"
RESTARTED = "ORION START"
MAX_LINE = 80

HERTZ = r" *\d{6,8} *"
ASSIGNMENT = "[ABN]{3}"
METERS = r"@S(?:RM(\d{1,3})(?:S\d{1,3})?|T(.*))"
VERSION = r"(?:Version [ -~]*?|^(?!@|Z!)[ -~]*?)(\d)\.\d+[ -~]*"

OFF_SCALE = 9.99
"""The SWR that is given for one too high to measure."""
_SWR_SCALE_ENDS = 800

# Raw reading and dB over S9, from rough measurements by owners.
_S_METER_1 = (
    *((10, -47), (13, -42), (18, -37), (22, -32), (27, -27), (32, -18), (37, -11)),
    *((42, -4), (47, -1), (52, 10), (57, 20), (65, 30), (74, 40)),
)
_S_METER_2 = (
    *((10, -48), (24, -42), (38, -36), (47, -30), (61, -24), (70, -18), (79, -12)),
    *((84, -6), (94, 0), (103, 10), (118, 20), (134, 30), (147, 40), (161, 50)),
)

# Named by what is known to be harmless, so that unknown commands and halves of commands count.
_HARMLESS = re.compile(rb"|XX|(?:\?|\*(?:[ABKLRU]|C[KST]|T[MPSU]|TT[01\0\1]|TV[0\0]))[^*/]*")
_RETUNES = re.compile(rb"\*(?:[AB](?![LU]\Z)|K[VAR]|R[MS][MX])|XX")


class Framer:
    """Cuts the radio's bytes into lines at each CR."""

    def __init__(self) -> None:
        self._line = b""

    def reset(self) -> None:
        self._line = b""

    def feed(self, data: bytes) -> Iterator[str]:
        *lines, rest = (self._line + data).split(END)
        self._line = rest[-MAX_LINE:]
        return (line[-MAX_LINE:].decode("ascii", "replace") for line in lines if line)


@dataclass(frozen=True)
class Meters:
    """The answer to `?S`: the signal while receiving, or power and SWR while transmitting."""

    transmitting: bool
    raw_strength: int = 0
    watts: int | None = 0
    swr: float | None = 1.0
    """None, like `watts`, where the radio transmits and its figures make no sense."""


def read_meters(answer: re.Match[str]) -> Meters:
    strength, rest = answer.groups()
    if strength is not None:
        return Meters(False, raw_strength=int(strength))
    figures = re.search(r"F(\d{1,3})R(\d{1,4})(?:S(\d{1,4}))? *\Z", rest)
    if figures is None:
        return Meters(True, watts=None, swr=None)
    watts = int(figures[1])
    swr = _given_swr(int(figures[3])) if figures[3] else _swr_of(watts, int(figures[2]) / 10)
    return Meters(True, watts=watts, swr=swr)


def _given_swr(raw: int) -> float:
    """With too little power to measure, an Orion reports a ratio below 1."""
    return OFF_SCALE if raw >= _SWR_SCALE_ENDS else max(1.0, raw / 256)


def _swr_of(forward: float, reflected: float) -> float:
    """An Eagle gives no ratio, but the reflected power in tenths of a watt."""
    reflection = math.sqrt(reflected / forward) if forward else 0
    return min(OFF_SCALE, (1 + reflection) / (1 - reflection)) if reflection < 1 else OFF_SCALE


def decibels(raw: int, *, first_firmware: bool) -> int:
    points = _S_METER_1 if first_firmware else _S_METER_2
    raw = max(raw, points[0][0])
    for (low, low_db), (high, high_db) in itertools.pairwise(points):
        if raw <= high:
            return round(low_db + (raw - low) * (high_db - low_db) / (high - low))
    return points[-1][1]


def might_key(data: bytes) -> bool:
    """Keying, tuning, a Morse character and VOX can all put the radio on the air."""
    return not all(_HARMLESS.fullmatch(line) for line in re.split(rb"[\r\n]", data.upper()))


def retunes(data: bytes) -> bool:
    return any(_RETUNES.match(line.lstrip()) for line in re.split(rb"[\r\n]", data.upper()))
