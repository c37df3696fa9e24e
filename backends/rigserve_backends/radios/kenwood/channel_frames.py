"""The three forms in which Kenwoods give and take a memory channel."""

from collections.abc import Callable

from ...checks import require
from ...errors import Rejected
from ...vocabulary import MemoryChannel
from .codec import Query, number
from .memories import RECEIVE, TRANSMIT, Memories, Side
from .profile import CARRIER_OF, DATA_MODES, Profile
from .protocol import KenwoodProtocol
from .read_back import Verdict


def memories_of(profile: Profile, protocol: KenwoodProtocol) -> Memories:
    long = profile.long_channel
    form = ShortFrames if long is None else PairedFrames if long.both_sides else LongFrames
    return form(profile, protocol)


def _stored(side: int, contents: Side, parse: Callable[[str], Side]) -> Verdict:
    """Tone and lockout belong to the channel, so the transmit side need not show them."""
    shows = Side.is_like if side == TRANSMIT else Side.holds
    return lambda answers: shows(parse(answers[0][0]), contents)


class ShortFrames(Memories):
    """`MR` and `MW` up to the TS-870S and TS-570."""

    _filler: str | None = None
    """Sources differ on whether the frame has two unused bytes. The first read tells."""

    async def _read(self, side: int, channel: int) -> Side:
        async def ask(filler: str) -> str:
            query = self._query(side, filler, channel)
            return (await self._protocol.set("", query, refusable=True))[0][0]

        try:
            frame = await ask(" " if self._filler is None else self._filler)
        except Rejected:
            if self._filler is not None:
                raise
            frame = await ask("")
        self._filler = " " if len(frame) == 23 else ""
        return self._parse(frame)

    async def _write(self, side: int, channel: int, contents: Side) -> None:
        filler, tone = self._filler or "", "   "
        if "tone" in self._profile.channel_fields:
            tone = f"{bool(contents.tone):d}{self._tones.encode(contents.tone) or 1:02}"
        mode = self._codes[contents.mode] if contents.mode else "0"
        fields = f"{contents.frequency:011}{mode}{contents.skip:d}{tone}"
        await self._protocol.set(
            f"MW{side}{filler}{channel:02}{fields}{filler}",
            self._query(side, filler, channel),
            took=_stored(side, contents, self._parse),
        )

    def _parse(self, frame: str) -> Side:
        fields = frame[6:] if len(frame) == 23 else frame[5:]
        if not number(fields[:11]):
            return Side()
        has_tone = fields[13] == "1" and "tone" in self._profile.channel_fields
        tone = self._tones.decode(number(fields[14:16])) if has_tone else 0
        mode = self._profile.modes.get(fields[11])
        return Side(number(fields[:11]), mode, fields[12] == "1", int(tone or 0))

    @staticmethod
    def _query(side: int, filler: str, channel: int) -> Query:
        fields = rf"{channel:02}[ \d]{{12}}[ 01]{{2}}[ \d]{{2}}"
        # The two unused bytes are both there or both missing.
        return Query(
            f"MR{side}{filler}{channel:02}", rf"MR{side}(?:.(?=.{{19}}$)|(?=.{{18}}$)){fields}.?"
        )


class _NamedFrames(Memories):
    """What the later forms share: frequency, mode and tones are in the same places."""

    def _tone_in(self, frame: str, *, third_kind_sends: bool) -> int:
        """The tone that is transmitted. Kind 1 is a tone, and 2 is tone squelch."""
        places = {"1": 20, "2": 22, "3": 20 if third_kind_sends else None}
        place = places.get(frame[19])
        return int(self._tones.decode(number(frame[place : place + 2])) or 0) if place else 0

    def _tone_fields(self, contents: Side, *, third_kind_sends: bool) -> str:
        """Tone squelch and the like stay as they were, unless the tone changes."""
        old = contents.frame
        if old and self._tone_in(old, third_kind_sends=third_kind_sends) == contents.tone:
            return old[19:24]
        code = self._tones.encode(contents.tone) or min(self._tones.codes.values())
        return f"{bool(contents.tone):d}{code:02}{code:02}"


class LongFrames(_NamedFrames):
    """`MR` and `MW` of the TS-2000, TS-480 and TS-590."""

    @property
    def _has_shift(self) -> bool:
        return bool(self._profile.long_channel and self._profile.long_channel.has_shift)

    async def _read(self, side: int, channel: int) -> Side:
        (answer,) = await self._protocol.set("", self._query(side, channel), refusable=True)
        return self._parse(answer[0])

    async def _write(self, side: int, channel: int, contents: Side) -> None:
        old = contents.frame or "0" * 41
        voice = contents.mode and CARRIER_OF.get(contents.mode, contents.mode)
        mode = self._codes[voice] if voice else "0"
        if self._profile.data_flag:
            flag, last = f"{voice is not contents.mode:d}", f"{contents.skip:d}"
        else:
            flag, last = f"{contents.skip:d}", old[40]
        tones = self._tone_fields(contents, third_kind_sends=not self._has_shift)
        middle = f"{old[24:27]}00{old[29:38]}" if self._has_shift else old[24:38]
        step = old[38:40] if old[17] == mode else "00"
        await self._protocol.set(
            f"MW{side}{channel:03}{contents.frequency:011}{mode}{flag}{tones}{middle}{step}{last}"
            + old[41:].rstrip(" "),
            self._query(side, channel),
            took=_stored(side, contents, self._parse),
        )

    def _parse(self, frame: str) -> Side:
        if not number(frame[6:17]):
            return Side()
        mode, has_flag = self._profile.modes.get(frame[17]), self._profile.data_flag
        if mode and has_flag and frame[18] == "1":
            mode = DATA_MODES.get(mode, mode)
        sign = {"1": 1, "2": -1}.get(frame[28], 0) if self._has_shift else 0
        return Side(
            number(frame[6:17]),
            mode,
            skip=frame[40 if has_flag else 18] == "1",
            tone=self._tone_in(frame, third_kind_sends=not self._has_shift),
            shift=sign * number(frame[29:38]),
            frame=frame,
        )

    @staticmethod
    def _query(side: int, channel: int) -> Query:
        digits = f"[ 0]{channel:02}" if channel < 100 else channel
        return Query(f"MR{side}{channel:03}", rf"MR{side}{digits}[ \d]{{35}}.{{0,8}}")


class PairedFrames(_NamedFrames):
    """`MA0` of the TS-890S, which holds both sides."""

    def check(self, channel: MemoryChannel) -> None:
        require(bool(channel.frequency), "this radio's channels can be erased only at the radio")
        super().check(channel)

    async def _read(self, side: int, channel: int) -> Side:
        (answer,) = await self._protocol.set("", self._query(channel), refusable=True)
        return self._parse(answer[0])[side]

    async def _write(self, side: int, channel: int, contents: Side) -> None:
        await self._write_sides(channel, contents, contents)

    async def _write_sides(self, channel: int, receive: Side, transmit: Side) -> None:
        old, split = receive.frame or "0" * 39, not receive.is_like(transmit)

        def fields(side: Side, narrow: str) -> str:
            return f"{side.frequency:011}{self._codes[side.mode] if side.mode else 0}{narrow}"

        def is_stored(frame: str) -> bool:
            stored = self._parse(frame)
            return stored[RECEIVE].holds(receive) and stored[TRANSMIT].is_like(transmit)

        await self._protocol.set(
            f"MA0{channel:03}{fields(receive, old[18])}"
            f"{self._tone_fields(receive, third_kind_sends=True)}"
            f"{fields(transmit, old[36]) if split else '0' * 13}{split:d}{receive.skip:d}"
            + old[39:],
            self._query(channel),
            took=lambda answers: is_stored(answers[0][0]),
        )

    def _parse(self, frame: str) -> tuple[Side, Side]:
        if not frame[6:17].strip(" 0"):
            return Side(), Side()
        modes, tone = self._profile.modes, self._tone_in(frame, third_kind_sends=True)
        receive = Side(number(frame[6:17]), modes.get(frame[17]), frame[38] == "1", tone, 0, frame)
        is_split = frame[37] == "1"
        return receive, Side(number(frame[24:35]), modes.get(frame[35])) if is_split else receive

    @staticmethod
    def _query(channel: int) -> Query:
        contents = r"[ \d]{11}.[ \d]{17}.[ \d]{3}.{0,10}"
        return Query(f"MA0{channel:03}", rf"MA0{channel:03}(?:{contents}| *)")
