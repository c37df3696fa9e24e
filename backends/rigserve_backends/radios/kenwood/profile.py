"""All that tells one radio of the family from another."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from ...items import ANTENNA, CTCSS_TONE, FUNC, LEVEL, MEMORY, AnyItem
from ...specs import Band, Span, Specs
from ...vocabulary import VOICE_MODE_OF, Func, Level, Mode, Ptt, Reset, Vfo, VfoOp
from .codec import STATUS, Query
from .passbands import FIXED, Passbands
from .rows import Rows, Setting
from .scales import Choice, States

DATA_MODES = {
    Mode.LSB: Mode.PKTLSB,
    Mode.USB: Mode.PKTUSB,
    Mode.FM: Mode.PKTFM,
    Mode.AM: Mode.PKTAM,
}
CARRIER_OF = {data: voice for voice, data in DATA_MODES.items()}


class Selector(Enum):
    """The commands that choose the VFO and split."""

    FN_SP = ("FN", "SP")
    FR_FT = ("FR", "FT")
    CB_TB = ("CB", "TB")


@dataclass(frozen=True)
class Keyer:
    """How a radio's `KY` command takes Morse text, and the command that stops it, if any."""

    pad: str = "<24"
    """The format that fills out a piece of text."""
    abort: str = ""
    command: str = "KY "
    barred: str = ""
    """Characters that the keyer takes for orders."""
    outlasts_unkey: bool = False
    """`RX` does not stop it."""
    needs_break_in: bool = False
    """With break-in off it uses up the text and sends nothing."""


@dataclass(frozen=True)
class Recorder:
    """How many voice messages a radio holds, and the commands for one, by its number."""

    messages: int
    play: str = "PB{}"
    stop: str = "PB0"


@dataclass(frozen=True)
class LongChannel:
    """What differs between the radios whose memory channels have a name."""

    tones: Choice
    scan_ranges: range
    """The channels whose second frequency ends a range, and is not for transmitting."""
    has_shift: bool = False
    both_sides: bool = False
    """One `MA0` holds both frequencies, in place of an `MR` for each."""


@dataclass(frozen=True)
class Profile:
    """One model's coverage, commands and quirks. The driver asks this, never the model's name."""

    identity: str
    """The digits of its `ID` answer."""
    modes: Mapping[str, Mode]
    """By `MD` code."""
    receive: tuple[tuple[int, int], ...]
    transmit: tuple[tuple[int, int, float], ...]
    """Band edges and the most watts."""
    least_watts: float = 5
    settings: Rows = ()
    passbands: Passbands = field(default_factory=lambda: FIXED)
    sub_passbands: Passbands | None = None
    """Where VFO B is a receiver with filter commands of its own."""
    has_sub_receiver: bool = False
    """It has the TS-2000's third VFO and satellite mode."""
    status: tuple[Query, ...] = (STATUS,)
    """The queries that tell the VFO and split. Without `IF`, only reports tell of keying."""
    selectors: tuple[Selector, ...] = (Selector.FN_SP,)
    """More than one where sources disagree: each is tried in turn."""
    steps: tuple[int, ...] = (10,)
    max_offset: int = 0
    """Of RIT and XIT, which share one."""
    offset_step: int = 10
    """What a bare `RU` moves by; 0 without that command."""
    offset_in_hertz: bool = False
    """`RU` and `RD` take a distance."""
    offset_query: Query = STATUS
    steps_at_once: int = 4
    """Bare `RU`s to a write: few enough for the radio's input buffer, without flow control."""
    mode_command: str = "MD"
    mode_queries: Mapping[Vfo, Query] = field(default_factory=dict)
    """Where a VFO's mode can be read without selecting it."""
    sets_mode_by_vfo: bool = False
    """The answer to such a query, sent back with another code, sets that mode."""
    reads_mode: bool = False
    """It answers `MD;`, which is quicker than `IF;`."""
    data_flag: bool = False
    data_switch: str = ""
    """The command for a data flag that cannot be read."""
    reports: bool = False
    """`AI2` makes it send each change as it happens."""
    reports_keying: bool = False
    extended_form_off: str = ""
    """Restores the usual answers, which another program may have left lengthened."""
    power_switch: bool = False
    limits_power: bool = False
    """`PC` stops at the band's most watts, and at a quarter of that in AM."""
    has_power_ranges: bool = False
    """The K2's form of `PC`."""
    wakes_by_lines: bool = False
    """It may stay mute until RTS and DTR have been seen to rise."""
    shows_tx_vfo: bool = True
    """While it transmits in split, `IF` describes the transmit VFO."""
    key_commands: Mapping[Ptt, str] = field(default_factory=dict)
    """Where they are not a bare `TX`."""
    operations: Mapping[VfoOp, str] = field(default_factory=dict)
    stop_tuning: str = ""
    resets: Mapping[Reset, str] = field(default_factory=dict)
    scans: bool = False
    keyer: Keyer | None = None
    recorder: Recorder | None = None
    channel_fields: tuple[str, ...] = ()
    """Empty where a channel's contents cannot be read or written."""
    long_channel: LongChannel | None = None
    memory_switch: str = ""
    """The command that goes between VFO and memory, where the selector does not."""
    busy_time: float = 0.05
    """Seconds to wait after a refusal before trying again."""
    split_fault_until: str = ""
    """Up to this firmware, tuning the transmit VFO in split spoils the output until the receive
    VFO is written again."""
    own_query: str = ""
    """A read that only this radio answers, among those with its `ID`."""

    @property
    def rows(self) -> dict[AnyItem, Setting]:
        return {setting.item: setting for setting in self.settings}

    @property
    def data_modes(self) -> Mapping[Mode, Mode]:
        """What each voice mode becomes with the data flag on."""
        if self.data_switch:
            return {voice: data for data, voice in VOICE_MODE_OF.items()}
        return DATA_MODES if self.data_flag else {}

    @property
    def all_modes(self) -> frozenset[Mode]:
        return frozenset([*self.modes.values(), *self.data_modes.values()])

    def specs(self) -> Specs:
        modes, rows = self.all_modes, self.rows

        def choices(item: AnyItem) -> tuple[int, ...]:
            scale = rows[item].scale if item in rows else None
            return tuple(int(v) for v in scale.codes if v) if isinstance(scale, Choice) else ()

        def highest(item: AnyItem) -> int:
            return int(rows[item].scale.span.high) if item in rows else 0

        spans = {level: rows[item].scale.span for level, item in LEVEL.items() if item in rows}
        if self.has_power_ranges:
            spans[Level.RFPOWER] = Span(0, 1)
        return Specs(
            receive=tuple(Band(low, high, modes) for low, high in self.receive),
            transmit=tuple(
                Band(low, high, modes, self.least_watts, watts)
                for low, high, watts in self.transmit
            ),
            filters={mode: band.widths for mode, band in self.passbands.items() if mode in modes},
            steps=self.steps,
            max_rit=self.max_offset,
            max_xit=self.max_offset if FUNC[Func.XIT] in rows else 0,
            preamps=choices(LEVEL[Level.PREAMP]),
            attenuators=choices(LEVEL[Level.ATT]),
            antennas=highest(ANTENNA) or 1,
            spans=spans,
            ctcss_tones=tuple(tone for tone in choices(CTCSS_TONE) if tone < 17500),
            memories=range(highest(MEMORY) + 1 if MEMORY in rows else 0),
            channel_fields=self.channel_fields,
            chooses_ptt_audio=bool(self.key_commands),
            func_states={
                func: highest(item)
                for func, item in FUNC.items()
                if item in rows and isinstance(rows[item].scale, States)
            },
        )
