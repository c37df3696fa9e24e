"""What each simulated radio is like."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from ...vocabulary import Level, Mode
from . import filters, registers
from .filters import Filters
from .registers import Dial, Registers, through


@dataclass(frozen=True)
class Design:
    """One simulated model's commands, coverage and quirks, as its manual gives them."""

    identity: int
    commands: str
    """Those it has besides its registers and filters."""
    modes: str
    """Its `MD` codes."""
    kilohertz: tuple[tuple[int, int], ...]
    registers: Registers = field(default_factory=dict)
    filters: Filters = field(default_factory=dict)
    renamed_modes: Mapping[int, Mode] = field(default_factory=dict)
    resolution: int = 10
    rit_limit: int = 9990
    rit_step: int = 10
    channels: int = 100
    channel_tones: Mapping[int, int] = field(default_factory=dict)
    """By number. Empty where channels hold no tone."""
    channel_form: Literal["short", "long", "long with shift", "paired"] = "short"
    filter_menus: Mapping[str, str] = field(default_factory=dict)
    """By kind of mode, the register that chooses between the filters "cuts" and "width"."""
    bank: str = " "
    """What `IF` shows before a two-digit channel."""
    report_settings: str = "01"
    era: Literal["early", "nineties", "modern"] = "early"
    """Early radios cannot read back `AI`, `MD`, `FR` or `FT`."""
    status_form: Literal["usual", "long offset", "receiver", "receive VFO"] = "usual"
    meter_top: int = 30
    dials: Mapping[Level, Dial] = field(default_factory=dict)
    all_meters_at_once: bool = False
    key_forms: str = ""
    """The digits that may follow `TX`."""
    keyer: Literal["padded", "padded, stoppable", "padded or not", "unpadded"] = "padded"
    limits_power: bool = False
    strict_tuner: bool = False
    """`AC` refuses a 1 as its first digit, but for tuning, and a set that changes nothing."""
    sub_receiver: bool = False
    flagship_forms: bool = False
    two_bands: bool = False
    """VFO B is a receiver of its own."""
    echoes_sets: bool = False
    elecraft_forms: bool = False
    band_change_time: float = 0.0
    firmware: str = ""


def _thirtieths(count: int) -> float:
    return count / 30


_NINE = "FA FB FN ID IF MD RX TX SP"
_EXTRAS = "AI UP DN MC MR MW SC"
_RIT = "RC RU RD"
_TWO_VFOS = f"FA FB FR FT ID IF MD RX TX {_EXTRAS} {_RIT} SM RM"
_DSP = f"{_TWO_VFOS} AC BY KY PS SR"
_MODERN = f"{_DSP} BU BD"
_FLAGSHIP = f"FA FB ID RX TX AI {_RIT} RF SM RM AC KY PS SR FV OM TB PB"

_BARGRAPH: dict[Level, Dial] = {
    Level.STRENGTH: through((0, -54), (15, 0), (22, 30), (30, 66)),
    Level.RFPOWER_METER: _thirtieths,
}
_TX_METERS: dict[Level, Dial] = {
    Level.SWR: lambda count: 150 if count == 30 else (30 + count) / (30 - count),
    Level.COMP_METER: _thirtieths,
    Level.ALC: _thirtieths,
}
_S_UNITS = ((3, -48), (6, -36), (9, -24), (12, -12), (15, 0), (20, 20), (25, 40), (30, 60))
_SWR_2000 = through((0, 1), (4, 1.5), (8, 2), (12, 3), (20, 10))


def _wattmeter(*points: tuple[int, float]) -> dict[Level, Dial]:
    watts = through((0, 0), *points)
    return {Level.RFPOWER_METER_WATTS: watts, Level.RFPOWER_METER: lambda n: watts(n) / 100}


_TS440 = Design(
    4, f"{_NINE} {_EXTRAS} {_RIT}", "123456", ((100, 30_000),), registers.EARLY, rit_limit=1270
)
_TS140 = replace(
    _TS440,
    identity=6,
    modes="123457",
    renamed_modes={7: Mode.CWN},
    kilohertz=((50, 35_000),),
    registers=registers.LOCK | registers.RIT,
    rit_limit=1200,
)
_2M, _70CM = (144_000, 148_000), (430_000, 450_000)
_TS711 = replace(_TS140, identity=3, modes="1234", kilohertz=(_2M,), rit_limit=9900)
_TS950 = Design(
    8,
    _TWO_VFOS,
    "123456",
    ((100, 30_000),),
    registers.TS850,
    filters.CRYSTAL,
    channel_tones=registers.OLD_TONES,
    dials=_BARGRAPH | _TX_METERS,
)
_TS450 = replace(_TS950, identity=10, modes="12345679", kilohertz=((500, 30_000),), rit_limit=2200)
_TS870 = Design(
    15,
    f"{_DSP} PB",
    "12345679",
    ((100, 30_000),),
    registers.TS870,
    filters.TS870,
    channel_tones=registers.OLD_TONES,
    report_settings="012",
    era="nineties",
    dials=_BARGRAPH | _TX_METERS | {Level.STRENGTH: lambda count: 3.6 * count - 54},
)
_TS570 = replace(
    _TS870,
    identity=17,
    commands=_DSP,
    kilohertz=((500, 30_000),),
    registers=registers.TS570,
    filters=filters.TS570,
    report_settings="0123",
    meter_top=15,
    dials={
        Level.STRENGTH: through((0, -54), (9, 0), (15, 60)),
        Level.RFPOWER_METER: lambda count: count / 15,
        Level.SWR: lambda count: 150 if count == 15 else (15 + count) / (15 - count),
    },
)
_TS2000 = Design(
    19,
    f"{_MODERN} DC FC OI SA",
    "12345679",
    ((300, 60_000), (142_000, 152_000), (420_000, 450_000), (1_240_000, 1_300_000)),
    registers.TS2000,
    filters.TS2000,
    resolution=1,
    rit_limit=20_000,
    channels=300,
    channel_tones=registers.OLD_TONES,
    channel_form="long with shift",
    limits_power=True,
    sub_receiver=True,
    report_settings="02",
    era="modern",
    status_form="long offset",
    dials=_TX_METERS
    | _wattmeter((6, 12), (11, 26), (18, 50), (27, 100))
    | {Level.STRENGTH: through((0, -54), *_S_UNITS), Level.SWR: _SWR_2000},
)
_TS480 = replace(
    _TS2000,
    identity=20,
    commands=_MODERN,
    sub_receiver=False,
    channel_tones=registers.NEW_TONES,
    channel_form="long",
    kilohertz=((100, 60_000),),
    registers=registers.TS480,
    filters=filters.TS480,
    rit_limit=9990,
    channels=100,
    report_settings="0123",
    status_form="usual",
    meter_top=20,
    dials={
        Level.STRENGTH: through((0, -60), (3, -48), (7, -24), (11, 0), (14, 20), (20, 60)),
        Level.RFPOWER_METER: lambda count: count / 20,
        Level.SWR: _SWR_2000,
    },
    all_meters_at_once=True,
    key_forms="012",
)
_TS590 = replace(
    _TS480,
    identity=21,
    commands=f"{_DSP} DA FV",
    channels=110,
    strict_tuner=True,
    kilohertz=((30, 60_000),),
    registers=registers.TS590,
    filters=filters.TS590,
    report_settings="024",
    meter_top=30,
    dials=_TX_METERS
    | _wattmeter((3, 5), (6, 10), (8, 15), (12, 25), (17, 50), (30, 100))
    | {
        Level.STRENGTH: through((0, -60), *_S_UNITS),
        Level.SWR: through((0, 1), (6, 1.5), (12, 2), (18, 3), (30, 10)),
    },
    keyer="padded, stoppable",
    echoes_sets=True,
    firmware="2.04",
)
_TS590SG = replace(
    _TS590,
    identity=23,
    registers=registers.TS590SG,
    filters=filters.TS590SG,
    filter_menus={"ssb": "EX0280000", "data": "EX0290000"},
    channels=120,
    strict_tuner=False,
    firmware="1.04",
)
_FLAGSHIP_METERS: dict[Level, Dial] = {
    Level.STRENGTH: through(
        (0, -54), (3, -48), (11, -36), (19, -24), (27, -12), (35, 0), (48, 20), (59, 40), (70, 60)
    ),
    Level.ALC: through((0, 0), (35, 1)),
}
_TS890 = replace(
    _TS590SG,
    identity=24,
    commands=f"{_FLAGSHIP} IF FR FT MD SF MV MN MA",
    modes="12345679ABCDEF",
    registers=registers.TS890,
    filters=filters.TS890,
    filter_menus={"ssb": "EX00611", "data": "EX00612"},
    channel_tones=registers.ALL_TONES,
    channel_form="paired",
    meter_top=70,
    dials=_FLAGSHIP_METERS
    | _wattmeter((5, 5), (10, 10), (19, 25), (35, 50), (59, 100), (70, 150))
    | {
        Level.SWR: through((0, 1), (11, 1.5), (23, 2), (35, 3), (70, 10)),
        Level.ID_METER: through((0, 0), (70, 20)),
        Level.VD_METER: through((0, 0), (65, 15)),
    },
    keyer="padded or not",
    flagship_forms=True,
    firmware="1.13",
)
_TS990 = replace(
    _TS890,
    identity=22,
    commands=f"{_FLAGSHIP} CB",
    modes="12345679ABCDEFGHIJKLMN",
    registers=registers.TS990,
    filters=filters.TS990,
    filter_menus={"ssb": "EX00607", "data": "EX00608"},
    channels=0,
    report_settings="02",
    dials=_FLAGSHIP_METERS
    | {
        Level.SWR: through((0, 1), (7, 1.5), (36, 3), (43, 6), (70, 10)),
        Level.RFPOWER_METER: lambda count: count / 70,
    },
    two_bands=True,
)

DESIGNS = {
    "ts50s": Design(13, _NINE, "12345", ((500, 30_000),), rit_limit=1100),
    "ts140s": _TS140,
    "ts680s": replace(_TS140, kilohertz=((50, 35_000), (45_000, 60_000))),
    "ts440s": _TS440,
    "ts940s": replace(
        _TS440,
        identity=1,
        bank="1",
        commands=f"{_TS440.commands} AT",
        kilohertz=((500, 30_000),),
        rit_limit=9990,
    ),
    "ts711": _TS711,
    "ts811": replace(_TS711, identity=2, kilohertz=(_70CM,)),
    "ts790": replace(
        _TS711,
        identity=7,
        commands=f"{_TS711.commands} SM",
        modes="12347",
        kilohertz=(_2M, _70CM),
        registers=registers.TS790,
        dials=_BARGRAPH,
    ),
    "r5000": Design(
        5,
        f"FA FB FN ID IF MD PS {_EXTRAS}",
        "123456",
        ((100, 30_000), (108_000, 174_000)),
        registers.LOCK | registers.ANTENNA,
        status_form="receiver",
    ),
    "ts450s": _TS450,
    "ts690s": replace(_TS450, identity=11, kilohertz=((500, 30_000), (50_000, 54_000))),
    "ts850": replace(_TS950, identity=9, modes="12345679", rit_limit=1280, rit_step=20),
    "ts950s": replace(_TS950, commands=f"{_TWO_VFOS} DT"),
    "ts950sdx": replace(_TS950, identity=12, commands=f"{_TWO_VFOS} DT"),
    "ts870s": _TS870,
    "ts570d": _TS570,
    "ts570s": replace(_TS570, identity=18, kilohertz=((500, 60_000),)),
    "ts2000": _TS2000,
    "ts480": _TS480,
    "ts590s": _TS590,
    "ts590sg": _TS590SG,
    "ts890s": _TS890,
    "ts990s": _TS990,
    "k2": Design(
        17,
        f"FA FB FR FT ID IF MD RX TX AI UP DN {_RIT} SM KY TQ",
        "123679",
        ((500, 30_000),),
        registers.K2,
        filters.K2,
        elecraft_forms=True,
        renamed_modes={6: Mode.PKTLSB, 9: Mode.PKTUSB},
        channels=0,
        report_settings="0123",
        era="nineties",
        status_form="receive VFO",
        meter_top=15,
        keyer="unpadded",
        band_change_time=0.5,
    ),
}
