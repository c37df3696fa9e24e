"""The words that drivers and their users share.

Names are Hamlib's. Where Hamlib keeps a set as a bit mask, a member's value is its bit number.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Self


class Word(Enum):
    """A member of one of Hamlib's bit masks."""

    # Enum hashes in Python code, and these are dictionary keys on the path of every read.
    __hash__ = object.__hash__

    @classmethod
    def mask(cls, members: Iterable[Self]) -> int:
        return sum(1 << member.value for member in set(members))

    @classmethod
    def unmask(cls, mask: int) -> frozenset[Self]:
        return frozenset(member for member in cls if mask >> member.value & 1)


class Vfo(Word):
    """What a radio can be tuned by. Main is A and Sub is B."""

    A = 0
    B = 1
    C = 2
    MEM = 28

    @property
    def other(self) -> "Vfo":
        return Vfo.A if self is Vfo.B else Vfo.B


class Mode(Word):
    """An operating mode. PKT marks a data mode, and a final R the reverse sideband."""

    AM = 0
    CW = 1
    USB = 2
    LSB = 3
    RTTY = 4
    FM = 5
    WFM = 6
    CWR = 7
    RTTYR = 8
    AMS = 9
    PKTLSB = 10
    PKTUSB = 11
    PKTFM = 12
    ECSSUSB = 13
    ECSSLSB = 14
    FAX = 15
    SAM = 16
    SAL = 17
    SAH = 18
    DSB = 19
    FMN = 21
    PKTAM = 22
    P25 = 23
    DSTAR = 24
    DPMR = 25
    NXDN_VN = 26
    NXDN_N = 27
    DCR = 28
    AMN = 29
    PSK = 30
    PSKR = 31
    C4FM = 33
    PKTFMN = 34
    SPEC = 35
    CWN = 36
    IQ = 37
    ISBUSB = 38
    ISBLSB = 39
    USBD1 = 40
    USBD2 = 41
    USBD3 = 42
    LSBD1 = 43
    LSBD2 = 44
    LSBD3 = 45


class Func(Word):
    """A switch."""

    FAGC = 0
    NB = 1
    COMP = 2
    VOX = 3
    TONE = 4
    TSQL = 5
    SBKIN = 6
    FBKIN = 7
    ANF = 8
    NR = 9
    AIP = 10
    APF = 11
    MON = 12
    MN = 13
    RF = 14
    ARO = 15
    LOCK = 16
    MUTE = 17
    VSC = 18
    REV = 19
    SQL = 20
    ABM = 21
    BC = 22
    MBC = 23
    RIT = 24
    AFC = 25
    SATMODE = 26
    SCOPE = 27
    RESUME = 28
    TBURST = 29
    TUNER = 30
    XIT = 31
    NB2 = 32
    CSQL = 33
    AFLT = 34
    ANL = 35
    BC2 = 36
    DUAL_WATCH = 37
    DIVERSITY = 38
    DSQL = 39
    SCEN = 40
    SLICE = 41
    TRANSCEIVE = 42
    SPECTRUM = 43
    SPECTRUM_HOLD = 44
    SEND_MORSE = 45
    SEND_VOICE_MEM = 46
    OVF_STATUS = 47
    SYNC = 48


class Level(Word):
    """A knob or a meter, in Hamlib's units: gains run from 0 to 1, STRENGTH is dB over S9."""

    PREAMP = 0
    ATT = 1
    VOXDELAY = 2
    AF = 3
    RF = 4
    SQL = 5
    IF = 6
    APF = 7
    NR = 8
    PBT_IN = 9
    PBT_OUT = 10
    CWPITCH = 11
    RFPOWER = 12
    MICGAIN = 13
    KEYSPD = 14
    NOTCHF = 15
    COMP = 16
    AGC = 17
    BKINDL = 18
    BAL = 19
    METER = 20
    VOXGAIN = 21
    ANTIVOX = 22
    SLOPE_LOW = 23
    SLOPE_HIGH = 24
    BKIN_DLYMS = 25
    RAWSTR = 26
    SWR = 28
    ALC = 29
    STRENGTH = 30
    RFPOWER_METER = 32
    COMP_METER = 33
    VD_METER = 34
    ID_METER = 35
    NOTCHF_RAW = 36
    MONITOR_GAIN = 37
    NB = 38
    RFPOWER_METER_WATTS = 39
    SPECTRUM_MODE = 40
    SPECTRUM_SPAN = 41
    SPECTRUM_EDGE_LOW = 42
    SPECTRUM_EDGE_HIGH = 43
    SPECTRUM_SPEED = 44
    SPECTRUM_REF = 45
    SPECTRUM_AVG = 46
    SPECTRUM_ATT = 47
    TEMP_METER = 48
    BAND_SELECT = 49
    USB_AF = 50
    USB_AF_INPUT = 51
    AGC_TIME = 52


class Parm(Word):
    """A setting of the whole radio."""

    ANN = 0
    APO = 1
    BACKLIGHT = 2
    BEEP = 4
    TIME = 5
    BAT = 6
    KEYLIGHT = 7
    SCREENSAVER = 8
    AFIF = 9
    BANDSELECT = 10
    KEYERTYPE = 11
    AFIF_LAN = 12
    AFIF_WLAN = 13
    AFIF_ACC = 14


class VfoOp(Word):
    """A one-off operation on the VFOs or memories, by Hamlib's name for it."""

    CPY = 0
    XCHG = 1
    FROM_VFO = 2
    TO_VFO = 3
    MCL = 4
    UP = 5
    DOWN = 6
    BAND_UP = 7
    BAND_DOWN = 8
    LEFT = 9
    RIGHT = 10
    TUNE = 11
    TOGGLE = 12


class Scan(Word):
    """A kind of scan to start, or STOP."""

    MEM = 0
    SLCT = 1
    PRIO = 2
    PROG = 3
    DELTA = 4
    VFO = 5
    PLT = 6
    STOP = 7


class Reset(Enum):
    """How much of the radio a reset clears."""

    NONE = 0
    SOFT = 1
    VFO = 2
    MEMORY = 4
    MASTER = 8


class Ptt(Enum):
    """MIC and DATA choose the audio input where a radio can. A radio's state is OFF or ON."""

    OFF = 0
    ON = 1
    MIC = 2
    DATA = 3


class Shift(Enum):
    """Repeater shift."""

    NONE = "None"
    PLUS = "+"
    MINUS = "-"


class Direction(Enum):
    """The pattern of a tunable antenna."""

    NORMAL = "normal"
    REVERSE = "180"
    BIDIRECTIONAL = "bidirectional"
    THREE_QUARTER = "3/4"


def _levels(names: str) -> frozenset[Level]:
    return frozenset(Level[name] for name in names.split())


FLOAT_LEVELS = _levels(
    "AF RF SQL APF NR PBT_IN PBT_OUT RFPOWER MICGAIN COMP BAL VOXGAIN ANTIVOX SWR ALC "
    "RFPOWER_METER COMP_METER VD_METER ID_METER NOTCHF_RAW MONITOR_GAIN NB RFPOWER_METER_WATTS "
    "SPECTRUM_REF TEMP_METER USB_AF USB_AF_INPUT AGC_TIME"
)
METERS = _levels(
    "RAWSTR SWR ALC STRENGTH RFPOWER_METER COMP_METER VD_METER ID_METER RFPOWER_METER_WATTS "
    "TEMP_METER"
)
FLOAT_PARMS = frozenset({Parm.BACKLIGHT, Parm.BAT, Parm.KEYLIGHT})

VOICE_MODE_OF = {Mode.PKTUSB: Mode.USB, Mode.PKTLSB: Mode.LSB, Mode.PKTFM: Mode.FM}
"""The mode that carries each data mode on a radio that has none."""


@dataclass(frozen=True)
class Split:
    """Whether the radio transmits elsewhere than it listens, and by which VFO it transmits."""

    on: bool
    tx: Vfo


@dataclass(frozen=True)
class MemoryChannel:
    """A stored channel. A frequency of 0 marks an empty one; `tx_frequency` makes it split."""

    number: int
    frequency: int = 0
    mode: Mode | None = None
    width: int = 0
    tx_frequency: int | None = None
    tx_mode: Mode | None = None
    tone: int = 0
    """CTCSS tone in tenths of a hertz; 0 for none."""
    skip: bool = False


@dataclass(frozen=True)
class RawCommand:
    """Bytes for the radio, as a user gave them.

    The answer ends after `count` bytes or at `terminator`. With neither, the driver supplies its
    protocol's usual ending, to the command too if that lacks it. A count of 0 awaits nothing.
    """

    data: bytes
    terminator: bytes | None = None
    count: int | None = None
