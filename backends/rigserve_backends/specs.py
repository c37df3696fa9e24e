"""A radio's fixed figures. What it can be told to do follows from its driver's tables instead."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .vocabulary import Func, Level, Mode


@dataclass(frozen=True)
class Band:
    """A range of frequencies in hertz, ends included, and for transmit its power in watts."""

    low: int
    high: int
    modes: frozenset[Mode]
    min_watts: float = 0
    max_watts: float = 0

    def __contains__(self, frequency: int) -> bool:
        return self.low <= frequency <= self.high


@dataclass(frozen=True)
class Span:
    """The values a level takes. A step of 0 means any."""

    low: float
    high: float
    step: float = 0


@dataclass(frozen=True)
class Specs:
    """What a radio covers and its limits, for range checks and for clients that ask."""

    receive: tuple[Band, ...]
    transmit: tuple[Band, ...] = ()
    filters: Mapping[Mode, tuple[int, ...]] = field(default_factory=dict)
    """Passbands in hertz by mode, the normal one first."""
    steps: tuple[int, ...] = (10,)
    """Tuning steps in hertz, the finest first."""
    max_rit: int = 0
    max_xit: int = 0
    max_if_shift: int = 0
    preamps: tuple[int, ...] = ()
    attenuators: tuple[int, ...] = ()
    antennas: int = 1
    spans: Mapping[Level, Span] = field(default_factory=dict)
    ctcss_tones: tuple[int, ...] = ()
    dcs_codes: tuple[int, ...] = ()
    memories: range = range(0)
    channel_fields: tuple[str, ...] = ()
    """The fields of `MemoryChannel`, besides its number, that this radio stores."""
    chooses_ptt_audio: bool = False
    """Ptt.MIC and Ptt.DATA key through different inputs."""
    func_states: Mapping[Func, int] = field(default_factory=dict)
    """The highest state of each function that has more than off and on, such as 2 for NR2."""

    @property
    def modes(self) -> frozenset[Mode]:
        return frozenset().union(*(band.modes for band in self.receive))

    def normal_width(self, mode: Mode) -> int:
        """The usual passband of a mode, or 0 if none is known."""
        return next(iter(self.filters.get(mode, ())), 0)


AMATEUR_HF = (
    (1_800_000, 2_000_000),
    (3_500_000, 4_000_000),
    (7_000_000, 7_300_000),
    (10_100_000, 10_150_000),
    (14_000_000, 14_350_000),
    (18_068_000, 18_168_000),
    (21_000_000, 21_450_000),
    (24_890_000, 24_990_000),
    (28_000_000, 29_700_000),
)
"""The nine bands from 160 to 10 m."""
