"""The radios' knobs and switches, a row each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InvalidArgument
from ...items import FUNC, LEVEL, RIT, XIT, AnyItem
from ...specs import Span
from ...vocabulary import Func, Level

MAX_OFFSET = 8192
BLANKER_LEVELS = 7
BLANKER_ON_AT = 4


@dataclass(frozen=True)
class Setting:
    """One knob or switch, held in the data bytes of a letter, which others may share."""

    letter: str
    size: int
    decode: Callable[[bytes], Any]
    """Raises `LookupError` or `ValueError` for data that cannot be right."""
    encode: Callable[[Any, bytes], bytes]
    """The data with a value put in. Raises `InvalidArgument` for one that the radio lacks."""
    span: Span | None = None
    shared: bool = False
    """The data holds other settings too, so it is read before it is changed."""
    readable: bool = True
    as_written: Callable[[bytes], bytes] = lambda data: data
    """For data that is written in another form than it is read."""


Settings = Mapping[AnyItem, Setting]


def _within(value: float, span: Span) -> float:
    if not span.low <= value <= span.high:
        raise InvalidArgument(f"{value:g} is not between {span.low:g} and {span.high:g}")
    return value


def _put(data: bytes, place: int, byte: int) -> bytes:
    return data[:place] + bytes([byte]) + data[place + 1 :]


def _fraction(letter: str, full: int = 127, size: int = 1) -> Setting:
    span = Span(0, 1, 1 / full)
    return Setting(
        letter,
        size,
        lambda data: range(full + 1).index(data[0]) / full,
        lambda value, data: _put(data, 0, round(_within(value, span) * full)),
        span,
        shared=size > 1,
    )


def _hertz(letter: str, limit: int, size: int = 2) -> Setting:
    """A signed number in the last two bytes."""
    span = Span(-limit, limit, 1)
    return Setting(
        letter,
        size,
        lambda data: int.from_bytes(data[-2:], signed=True),
        lambda value, data: data[:-2] + round(_within(value, span)).to_bytes(2, signed=True),
        span,
        shared=size > 2,
    )


def _digit(letter: str, digits: Mapping[int, int]) -> Setting:
    """`digits` has the digit for each value. Only the low four bits of an answer count."""
    values = {digit: value for value, digit in digits.items()}

    def encode(value: Any, data: bytes) -> bytes:
        if value not in digits:
            raise InvalidArgument(f"{value:g} is not one of {', '.join(map(str, digits))}")
        return b"%d" % digits[value]

    return Setting(letter, 1, lambda data: values[data[0] & 0x0F], encode)


def _switch(letter: str, place: int, mask: int = 0xFF, on: int = 1) -> Setting:
    """Some bits of three shared bytes. A level that stands for "on" is left as it is."""

    def encode(value: bool, data: bytes) -> bytes:
        return _put(data, place, data[place] & ~mask | value * (data[place] & mask or on))

    return Setting(letter, 3, lambda data: bool(data[place] & mask), encode, shared=True)


def _offset(switch: int) -> Setting:
    """RIT or XIT. As with rigctld, setting an offset also switches it on."""
    row = _hertz("L", MAX_OFFSET, size=3)

    def encode(value: int, data: bytes) -> bytes:
        return _put(row.encode(value, data), 0, data[0] | switch * bool(value))

    return replace(row, encode=encode)


def _attenuator(*decibels: int) -> Setting:
    return _digit("J", {value: digit for digit, value in enumerate((0, *decibels))})


_AGC = {2: 3, 3: 1, 5: 2}
_GAINS = {
    LEVEL[Level.AF]: _fraction("U"),
    LEVEL[Level.RF]: _fraction("I"),
    LEVEL[Level.SQL]: _fraction("H"),
}
_BLANKER: dict[AnyItem, Setting] = {
    LEVEL[Level.NB]: _fraction("K", BLANKER_LEVELS, size=3),
    FUNC[Func.NB]: _switch("K", 0, on=BLANKER_ON_AT),
}
_JUPITER_NOISE = _BLANKER | {FUNC[Func.NR]: _switch("K", 1), FUNC[Func.ANF]: _switch("K", 2)}

JUPITER: Settings = {
    **_GAINS,
    LEVEL[Level.RF]: replace(_fraction("I"), readable=False),  # it answers, but wrongly
    LEVEL[Level.IF]: _hertz("P", 2000),
    LEVEL[Level.AGC]: _digit("G", _AGC),
    LEVEL[Level.ATT]: _attenuator(15),
    **{
        item: replace(row, as_written=lambda data: _put(data, 0, 2 * (data[0] & 7) + 1))
        for item, row in _JUPITER_NOISE.items()
    },
}

OMNI_VII: Settings = {
    **_GAINS,
    **_BLANKER,
    RIT: _offset(1),
    XIT: _offset(2),
    FUNC[Func.RIT]: _switch("L", 0, mask=1, on=1),
    FUNC[Func.XIT]: _switch("L", 0, mask=2, on=2),
    LEVEL[Level.IF]: _hertz("P", MAX_OFFSET),
    LEVEL[Level.AGC]: _digit("G", {0: 0} | _AGC),
    LEVEL[Level.ATT]: _attenuator(6, 12, 18),
}

ARGONAUT_V: Settings = {
    LEVEL[Level.IF]: replace(_hertz("P", 2900), readable=False),
    LEVEL[Level.ATT]: _attenuator(15),
}
