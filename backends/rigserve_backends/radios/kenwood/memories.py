"""Reading and writing the contents of memory channels, whatever the form of their frames."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

from ...checks import require
from ...vocabulary import MemoryChannel, Mode
from .profile import Profile
from .protocol import KenwoodProtocol
from .scales import TONES_39, tone_scale

RECEIVE, TRANSMIT = 0, 1


@dataclass(frozen=True)
class Side:
    """The receive or the transmit side of a channel."""

    frequency: int = 0
    mode: Mode | None = None
    skip: bool = False
    tone: int = 0
    """In tenths of a hertz; 0 when the tone is off."""
    shift: int = 0
    """Hertz from here to a repeater's input."""
    frame: str = field(default="", compare=False)
    """The answer that it came from, with the name and whatever else a rewrite should keep."""

    def is_like(self, other: "Side") -> bool:
        return abs(self.frequency - other.frequency) < 10 and self.mode is other.mode

    def holds(self, wanted: "Side") -> bool:
        marks = (self.skip, self.tone, self.shift) == (wanted.skip, wanted.tone, wanted.shift)
        return self.is_like(wanted) and marks


class Memories(ABC):
    """Turns channels into their two sides and back. A subclass knows the frames."""

    def __init__(self, profile: Profile, protocol: KenwoodProtocol) -> None:
        self._profile = profile
        self._protocol = protocol
        self._codes = {mode: code for code, mode in profile.modes.items()}
        long = profile.long_channel
        self._tones = long.tones if long else tone_scale(TONES_39, 1)
        self._scan_ranges = long.scan_ranges if long else range(0)

    def check(self, channel: MemoryChannel) -> None:
        if not channel.frequency:
            return
        require(channel.mode is not None, "a memory channel needs a mode")
        if channel.tone:
            has_tones = "tone" in self._profile.channel_fields
            require(has_tones, "this radio's memory channels hold no tone")
            is_listed = self._tones.encode(channel.tone) is not None
            require(is_listed, f"this radio has no tone of {channel.tone / 10:g} Hz")
        require(
            not channel.tx_frequency or channel.number not in self._scan_ranges,
            f"channel {channel.number} holds a scan range, so it cannot be split",
        )

    async def read(self, channel: int) -> MemoryChannel:
        receive = await self._read(RECEIVE, channel)
        if not receive.frequency:
            return MemoryChannel(channel)
        if receive.shift or channel in self._scan_ranges:
            transmit = replace(receive, frequency=receive.frequency + receive.shift)
        else:
            transmit = await self._read(TRANSMIT, channel)
        split = transmit.frequency and not receive.is_like(transmit)
        return MemoryChannel(
            channel,
            receive.frequency,
            receive.mode,
            tx_frequency=transmit.frequency if split else None,
            tx_mode=transmit.mode if split else None,
            tone=receive.tone,
            skip=receive.skip,
        )

    async def read_transmit_frequency(self, channel: int) -> int:
        stored = await self.read(channel)
        return stored.tx_frequency or stored.frequency

    async def write(self, channel: MemoryChannel) -> None:
        """A channel that stays on its frequency keeps its name."""
        old = await self._read(RECEIVE, channel.number)
        if not channel.frequency:
            await self._write(RECEIVE, channel.number, Side())
            return
        kept = old.frame if old.frequency == channel.frequency else ""
        receive = Side(channel.frequency, channel.mode, channel.skip, channel.tone, frame=kept)
        transmit = replace(
            receive,
            frequency=channel.tx_frequency or channel.frequency,
            mode=channel.tx_mode or channel.mode,
        )
        await self._write_sides(channel.number, receive, transmit)

    async def _write_sides(self, channel: int, receive: Side, transmit: Side) -> None:
        await self._write(RECEIVE, channel, receive)
        if channel not in self._scan_ranges:
            stored = await self._read(TRANSMIT, channel)
            if not (stored if stored.frequency else receive).is_like(transmit):
                await self._write(TRANSMIT, channel, transmit)

    @abstractmethod
    async def _read(self, side: int, channel: int) -> Side: ...

    @abstractmethod
    async def _write(self, side: int, channel: int, contents: Side) -> None: ...
