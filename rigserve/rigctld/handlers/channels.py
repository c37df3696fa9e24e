"""Reading and writing whole memory channels."""

from collections.abc import Callable
from typing import Any

from rigserve.station.radio import Radio
from rigserve_backends.errors import InvalidArgument, NotAvailable
from rigserve_backends.hamlib_words import MODE_WORD
from rigserve_backends.items import READ_CHANNEL, WRITE_CHANNEL
from rigserve_backends.vocabulary import MemoryChannel, Mode

from .. import arguments
from ..command import Values
from ..dumps import hertz
from ..session import Session


def _count(word: str) -> int:
    return int(arguments.number(word, 0))


def _mode(word: str) -> object:
    return None if word == "None" else arguments.MODE.parse(word)


_FIELDS: dict[str, Callable[[str], Any]] = {
    "frequency": _count,
    "mode": _mode,
    "width": _count,
    "tx_frequency": lambda word: _count(word) or None,
    "tx_mode": _mode,
    "tone": _count,
    "skip": arguments.switch("skip flag").parse,
}
"""In the order that rigctld asks for them."""


def _fields(radio: Radio) -> list[str]:
    return [name for name in _FIELDS if name in radio.specs.channel_fields]


def field_list(radio: Radio) -> str:
    return "".join(f"{name} " for name in ("channel", *_fields(radio)))


async def set_channel(session: Session, number: int, line: str) -> None:
    radio = session.radio
    if not radio.can_do(WRITE_CHANNEL):
        raise NotAvailable("this radio's channels cannot be written")
    names, words = _fields(radio), line.split()
    if len(words) != len(names):
        raise InvalidArgument(f"a channel of this radio is: {field_list(radio)}")
    fields = {name: _FIELDS[name](word) for name, word in zip(names, words, strict=True)}
    await radio.perform(session.client, WRITE_CHANNEL, MemoryChannel(number, **fields))


async def get_channel(session: Session, number: int, read_only: bool) -> Values:
    channel = await session.radio.query(READ_CHANNEL, number)

    def side(prefix: str, frequency: int | None, mode: Mode | None, width: int) -> str:
        word = MODE_WORD[mode] if mode else ""
        return (
            f"{prefix + 'Freq:':8}{hertz(frequency or 0)}\t{prefix + 'Mode:':8}{word}\t"
            f"{prefix + 'Width:':9}{hertz(width)}"
        )

    return [
        f"Channel: {channel.number}, Name: ''",
        f"VFO: MEM, Antenna: 0, Split: {'ON' if channel.tx_frequency else 'OFF'}",
        side("", channel.frequency, channel.mode, channel.width),
        side("tx", channel.tx_frequency, channel.tx_mode, 0),
        f"CTCSS: {channel.tone / 10:.1f}Hz, Skip: {channel.skip:d}",
    ]
