"""Each radio of the family: an earlier one, and what differs."""

from dataclasses import replace

from ...specs import AMATEUR_HF
from ...vocabulary import Mode, Ptt, Reset, VfoOp
from . import passbands, settings
from .profile import Keyer, Profile, Selector


def _megahertz(*ranges: tuple[float, float]) -> tuple[tuple[int, int], ...]:
    return tuple((round(low * 1e6), round(high * 1e6)) for low, high in ranges)


def _at(watts: float, *bands: tuple[int, int]) -> tuple[tuple[int, int, float], ...]:
    return tuple((low, high, watts) for low, high in bands)


_60M, _6M, _2M, _70CM = _megahertz((5.25, 5.45), (50, 54), (144, 148), (430, 450))
_HF = _at(100, *AMATEUR_HF)
_HF_AND_6M = _at(100, *sorted((*AMATEUR_HF, _60M, _6M)))

_VHF_MODES = {"1": Mode.LSB, "2": Mode.USB, "3": Mode.CW, "4": Mode.FM}
_HF_MODES = _VHF_MODES | {"5": Mode.AM}
_WITH_FSK = _HF_MODES | {"6": Mode.RTTY}
_WITH_REVERSE = _WITH_FSK | {"7": Mode.CWR, "9": Mode.RTTYR}
_NARROW_CW = {"7": Mode.CWN}

_UP_DOWN = {VfoOp.UP: "UP", VfoOp.DOWN: "DN"}
_SIMPLEX_CHANNEL = ("frequency", "mode", "skip")
_SPLIT_CHANNEL = (*_SIMPLEX_CHANNEL, "tx_frequency", "tx_mode")

TS50S = Profile(
    "013",
    _HF_MODES,
    _megahertz((0.5, 30)),
    _HF,
    settings=settings.TS50,
    max_offset=1100,
    offset_step=0,
)
TS440S = Profile(
    "004",
    _WITH_FSK,
    _megahertz((0.1, 30)),
    _HF,
    settings=settings.TS440,
    max_offset=1270,
    operations=_UP_DOWN,
    scans=True,
    channel_fields=_SPLIT_CHANNEL,
)
TS140S = replace(
    TS440S,
    identity="006",
    modes=_HF_MODES | _NARROW_CW,
    receive=_megahertz((0.05, 35)),
    settings=settings.TS140,
    max_offset=1200,
)
TS680S = replace(TS140S, receive=_megahertz((0.05, 35), (45, 60)), transmit=_HF + _at(10, _6M))
TS940S = replace(
    TS440S,
    identity="001",
    receive=_megahertz((0.5, 30)),
    max_offset=9990,
    operations=_UP_DOWN | {VfoOp.TUNE: "AT1"},
)
TS711 = replace(
    TS140S,
    identity="003",
    modes=_VHF_MODES,
    receive=(_2M,),
    transmit=_at(25, _2M),
    max_offset=9900,
    channel_fields=(),
)
TS811 = replace(TS711, identity="002", receive=(_70CM,), transmit=_at(25, _70CM))
TS790 = replace(
    TS711,
    identity="007",
    modes=_VHF_MODES | _NARROW_CW,
    receive=(_2M, _70CM),
    transmit=_at(45, _2M) + _at(40, _70CM),
    settings=settings.TS790,
    selectors=(Selector.FN_SP, Selector.FR_FT),
)
R5000 = replace(
    TS440S,
    identity="005",
    receive=_megahertz((0.1, 30), (108, 174)),
    transmit=(),
    settings=settings.R5000,
    max_offset=0,
    power_switch=True,
    channel_fields=_SIMPLEX_CHANNEL,
)

TS850 = replace(
    TS440S,
    identity="009",
    modes=_WITH_REVERSE,
    settings=settings.TS850,
    passbands=passbands.TS850,
    selectors=(Selector.FR_FT,),
    offset_step=20,
    channel_fields=(*_SPLIT_CHANNEL, "tone"),
)
TS450S = replace(
    TS850, identity="010", receive=_megahertz((0.5, 30)), max_offset=2200, offset_step=10
)
TS690S = replace(
    TS450S, identity="011", receive=(*TS450S.receive, _6M), transmit=_HF + _at(50, _6M)
)
TS950S = replace(
    TS850,
    identity="008",
    modes=_WITH_FSK,
    transmit=_at(150, *AMATEUR_HF),
    max_offset=9990,
    offset_step=10,
    data_switch="DT",
)
TS950SDX = replace(TS950S, identity="012")

TS870S = replace(
    TS850,
    identity="015",
    least_watts=10,
    settings=settings.TS870,
    passbands=passbands.TS870,
    max_offset=9990,
    offset_step=10,
    reads_mode=True,
    reports=True,
    power_switch=True,
    operations=_UP_DOWN | {VfoOp.TUNE: "AC 11"},
    stop_tuning="AC 10",
    resets={Reset.VFO: "SR1", Reset.MASTER: "SR2"},
    keyer=Keyer(),
    voice_memories=4,
)
TS570D = replace(
    TS870S,
    identity="017",
    receive=_megahertz((0.5, 30)),
    least_watts=5,
    settings=settings.TS570,
    passbands=passbands.TS570,
    voice_memories=0,
)
TS570S = replace(
    TS570D, identity="018", receive=_megahertz((0.5, 60)), transmit=_HF + _at(100, _6M)
)

TS2000 = replace(
    TS570D,
    identity="019",
    receive=_megahertz((0.3, 60), (142, 152), (420, 450)),
    transmit=_HF + _at(100, _6M, _2M) + _at(50, _70CM),
    settings=settings.TS2000,
    passbands=passbands.TS2000,
    steps=(1, 10),
    max_offset=20000,
    offset_in_hertz=True,
    reports_keying=True,
    operations=_UP_DOWN | {VfoOp.TUNE: "AC111", VfoOp.BAND_UP: "BU", VfoOp.BAND_DOWN: "BD"},
    stop_tuning="AC110",
    channel_fields=(),
)
TS480 = replace(
    TS2000,
    identity="020",
    receive=_megahertz((0.1, 60)),
    transmit=_HF_AND_6M,
    settings=settings.TS480,
    passbands=passbands.TS480,
    max_offset=9990,
    key_commands={Ptt.MIC: "TX0", Ptt.DATA: "TX1"},
)
TS590S = replace(
    TS480,
    identity="021",
    receive=_megahertz((0.03, 60)),
    settings=settings.TS590,
    passbands=passbands.TS590,
    data_flag=True,
    keyer=Keyer(pad=">24", abort="KY0"),
    split_fault_until="1.07",
)
TS590SG = replace(
    TS590S,
    identity="023",
    settings=settings.TS590SG,
    keyer=Keyer(abort="KY0"),
    split_fault_until="",
)

K2 = Profile(
    "017",
    # Its RTTY modes are sidebands with filters of their own, for audio from a computer.
    {"1": Mode.LSB, "2": Mode.USB, "3": Mode.CW, "6": Mode.PKTLSB, "7": Mode.CWR, "9": Mode.PKTUSB},
    _megahertz((0.5, 30)),
    _at(15, *AMATEUR_HF),
    least_watts=0.1,
    settings=settings.K2,
    passbands=passbands.K2,
    selectors=(Selector.FR_FT,),
    max_offset=9990,
    reads_mode=True,
    shows_tx_vfo=False,
    operations=_UP_DOWN,
    keyer=Keyer(pad=""),
    busy_time=0.3,
    own_query="K2",
    extended_form_off="K20",
)
