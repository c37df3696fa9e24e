"""Reading and writing memory channels with `MR` and `MW`."""

from dataclasses import dataclass
from typing import Self

from ...errors import InvalidArgument, Rejected
from ...vocabulary import MemoryChannel
from .codec import Query, number
from .profile import Profile
from .protocol import Answer, KenwoodProtocol
from .scales import TONES_39, tone_scale

_TONES = tone_scale(TONES_39, 1)
_RECEIVE, _TRANSMIT = 0, 1


@dataclass(frozen=True)
class _Half:
    """The receive or the transmit side of a channel, in the radio's codes."""

    frequency: int = 0
    mode: str = "0"
    skip: bool = False
    tone: int = 0
    """0 when the tone is off."""

    @classmethod
    def parse(cls, answer: Answer) -> Self:
        frequency, mode, skip, tone_on, tone = answer.groups()
        if not number(frequency):
            return cls()
        return cls(number(frequency), mode, skip == "1", number(tone) if tone_on == "1" else 0)


class Memories:
    """Reads and writes the contents of memory channels."""

    def __init__(self, profile: Profile, protocol: KenwoodProtocol) -> None:
        self._profile = profile
        self._protocol = protocol
        self._codes = {mode: code for code, mode in profile.modes.items()}
        self._filler: str | None = None
        """Sources differ on whether the frame has two unused bytes. The first read tells."""

    def check(self, channel: MemoryChannel) -> None:
        if not channel.frequency:
            return
        if channel.mode is None:
            raise InvalidArgument("a memory channel needs a mode")
        if channel.tone and "tone" not in self._profile.channel_fields:
            raise InvalidArgument("this radio's memory channels hold no tone")
        if channel.tone and _TONES.encode(channel.tone) is None:
            raise InvalidArgument(f"this radio has no tone of {channel.tone / 10:g} Hz")

    async def read(self, channel: int) -> MemoryChannel:
        receive = await self._read(_RECEIVE, channel)
        if not receive.frequency:
            return MemoryChannel(channel)
        transmit = await self._read(_TRANSMIT, channel)
        split = transmit.frequency and not _alike(receive, transmit)
        return MemoryChannel(
            channel,
            receive.frequency,
            self._profile.modes.get(receive.mode),
            tx_frequency=transmit.frequency if split else None,
            tx_mode=self._profile.modes.get(transmit.mode) if split else None,
            tone=int(_TONES.decode(receive.tone) or 0),
            skip=receive.skip,
        )

    async def read_transmit_frequency(self, channel: int) -> int:
        stored = await self.read(channel)
        return stored.tx_frequency or stored.frequency

    async def write(self, channel: MemoryChannel) -> None:
        await self._read(_RECEIVE, channel.number)
        if not channel.frequency or channel.mode is None:
            await self._write(_RECEIVE, channel.number, _Half())
            return
        tone = _TONES.encode(channel.tone) or 0
        receive = _Half(channel.frequency, self._codes[channel.mode], channel.skip, tone)
        transmit = _Half(
            channel.tx_frequency or channel.frequency,
            self._codes[channel.tx_mode or channel.mode],
            channel.skip,
            tone,
        )
        await self._write(_RECEIVE, channel.number, receive)
        stored = await self._read(_TRANSMIT, channel.number)
        if not _alike(stored if stored.frequency else receive, transmit):
            await self._write(_TRANSMIT, channel.number, transmit)

    async def _read(self, side: int, channel: int) -> _Half:
        try:
            filler = " " if self._filler is None else self._filler
            (answer,) = await self._protocol.set("", _query(side, filler, channel), refusable=True)
        except Rejected:
            if self._filler is not None:
                raise
            (answer,) = await self._protocol.set("", _query(side, "", channel), refusable=True)
        self._filler = " " if len(answer[0]) == 23 else ""
        return _Half.parse(answer)

    async def _write(self, side: int, channel: int, half: _Half) -> None:
        filler = self._filler or ""
        has_tone = "tone" in self._profile.channel_fields
        tone = f"{bool(half.tone):d}{half.tone or 1:02}" if has_tone else "   "
        contents = f"{half.frequency:011}{half.mode}{half.skip:d}{tone}"

        def is_stored(stored: _Half) -> bool:
            marks = (stored.skip, stored.tone * has_tone) == (half.skip, half.tone)
            return _alike(stored, half) and (marks or side == _TRANSMIT)

        await self._protocol.set(
            f"MW{side}{filler}{channel:02}{contents}{filler}",
            _query(side, filler, channel),
            took=lambda answers: is_stored(_Half.parse(answers[0])),
        )


def _alike(one: _Half, other: _Half) -> bool:
    return abs(one.frequency - other.frequency) < 10 and one.mode == other.mode


def _query(side: int, filler: str, channel: int) -> Query:
    fields = rf"{channel:02}([ \d]{{11}})([ \d])([ 01])([ 01])([ \d]{{2}})"
    # The two unused bytes are both there or both missing.
    return Query(
        f"MR{side}{filler}{channel:02}", rf"MR{side}(?:.(?=.{{19}}$)|(?=.{{18}}$)){fields}.?"
    )
