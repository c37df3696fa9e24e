"""What each radio's meters say, and whether it transmits. No two of them tell it alike."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ...items import LEVEL, PTT, AnyItem
from ...vocabulary import Level, Ptt
from .codec import Frame

Values = dict[AnyItem, Any]

MAX_SWR = 10.0
STRENGTH = LEVEL[Level.STRENGTH]
_OUTPUT = (LEVEL[Level.SWR], LEVEL[Level.RFPOWER_METER], LEVEL[Level.RFPOWER_METER_WATTS])


@dataclass(frozen=True)
class Meter:
    """Items that are worked out from the answers to one or two queries."""

    items: tuple[AnyItem, ...]
    queries: str
    replies: Mapping[str, int]
    """The letters that may answer, with their sizes."""
    decode: Callable[..., Values]
    """Takes a frame for each query. Raises `ValueError` for one that cannot be right."""


def _output(watts: float, reflection: float, full: int) -> Values:
    """`reflection` is the ratio of the reflected voltage to the forward one."""
    swr = min(MAX_SWR, (1 + reflection) / (1 - reflection)) if reflection < 1 else MAX_SWR
    return dict(zip(_OUTPUT, (swr, watts / full, watts), strict=True))


def _transmitting(forward: int, reflected: int) -> Values:
    return {PTT: Ptt.ON} | _output(forward, math.sqrt(reflected / forward) if forward else 0, 100)


_RECEIVING: Values = {PTT: Ptt.OFF} | _output(0, 0, 100)


def _strength(units_in_256ths: int) -> Values:
    return {STRENGTH: round(6 * (units_in_256ths / 256 - 9))}


def _jupiter(frame: Frame) -> Values:
    if frame.name == "T":
        return _transmitting(*frame.data)
    return _RECEIVING | _strength(int(frame.data, 16))


def _omni_vii(frame: Frame) -> Values:
    if len(frame.data) == 2:  # the reflected power never reads below 1
        return _transmitting(frame.data[0] & 0x7F, max(0, frame.data[1] - 1))
    units, over = int(frame.data[:2]), int(frame.data[2:])
    # It gives 0 as it changes over, and on leaving its menu.
    return _RECEIVING | ({STRENGTH: 6 * (units - 9) + over} if units or over else {})


def _argonaut_output(forward: Frame, reflected: Frame) -> Values:
    volts = forward.data[0]
    return _output(30 * (volts / 256) ** 2, reflected.data[0] / volts if volts else 0, 20)


JUPITER = (Meter((PTT, STRENGTH, *_OUTPUT), "S", {"S": 4, "T": 2}, _jupiter),)
OMNI_VII = (Meter((PTT, STRENGTH, *_OUTPUT), "S", {"S": 4}, _omni_vii),)
ARGONAUT_V = (
    Meter((PTT,), "C", {"C": 2}, lambda frame: {PTT: Ptt.ON if frame.data[1] & 1 else Ptt.OFF}),
    Meter((STRENGTH,), "S", {"S": 2}, lambda frame: _strength(int.from_bytes(frame.data))),
    Meter(_OUTPUT, "FR", {"F": 1, "R": 1}, _argonaut_output),
)
