"""Each radio of the family: an earlier one, and what differs."""

from dataclasses import replace

from ...specs import AMATEUR_HF
from ...vocabulary import Mode, Ptt, Reset, Vfo, VfoOp
from . import passbands, settings
from .codec import CONTROL_BAND, OFFSET, TRANSMIT_BAND, Query
from .profile import Keyer, LongChannel, Profile, Recorder, Selector
from .scales import TONES_39, TONES_42, TONES_50, tone_scale


def _megahertz(*ranges: tuple[float, float]) -> tuple[tuple[int, int], ...]:
    return tuple((round(low * 1e6), round(high * 1e6)) for low, high in ranges)


def _at(watts: float, *bands: tuple[int, int]) -> tuple[tuple[int, int, float], ...]:
    return tuple((low, high, watts) for low, high in bands)


_60M, _6M, _2M, _70CM, _23CM = _megahertz(
    (5.25, 5.45), (50, 54), (144, 148), (430, 450), (1240, 1300)
)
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
    recorder=Recorder(4),
    steps_at_once=16,
)
TS570D = replace(
    TS870S,
    identity="017",
    receive=_megahertz((0.5, 30)),
    least_watts=5,
    settings=settings.TS570,
    passbands=passbands.TS570,
    recorder=None,
)
TS570S = replace(
    TS570D, identity="018", receive=_megahertz((0.5, 60)), transmit=_HF + _at(100, _6M)
)

TS2000 = replace(
    TS570D,
    identity="019",
    receive=_megahertz((0.3, 60), (142, 152), (420, 450), (1240, 1300)),
    transmit=_HF + _at(100, _6M, _2M) + _at(50, _70CM) + _at(10, _23CM),
    settings=settings.TS2000,
    passbands=passbands.TS2000,
    steps=(1, 10),
    max_offset=20000,
    offset_in_hertz=True,
    reports_keying=True,
    operations=_UP_DOWN | {VfoOp.TUNE: "AC111", VfoOp.BAND_UP: "BU", VfoOp.BAND_DOWN: "BD"},
    stop_tuning="AC110",
    limits_power=True,
    has_sub_receiver=True,
    long_channel=LongChannel(tone_scale(TONES_39, 1), range(290, 300), has_shift=True),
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
    has_sub_receiver=False,
    long_channel=LongChannel(tone_scale(TONES_42, 0), range(90, 100)),
)
TS590S = replace(
    TS480,
    identity="021",
    receive=_megahertz((0.03, 60)),
    settings=settings.TS590,
    passbands=passbands.TS590,
    data_flag=True,
    keyer=Keyer(pad=">24", abort="KY0", needs_break_in=True),
    operations=_UP_DOWN | {VfoOp.TUNE: "AC111"},
    stop_tuning="AC010",
    long_channel=LongChannel(tone_scale(TONES_42, 0), range(100, 110)),
    wakes_by_lines=True,
    split_fault_until="1.07",
)
TS590SG = replace(
    TS590S,
    identity="023",
    settings=settings.TS590SG,
    passbands=passbands.TS590SG,
    split_fault_until="",
)

_DATA_CODES = (Mode.PKTLSB, Mode.PKTUSB, Mode.PKTFM, Mode.PKTAM)
TS890S = replace(
    TS590SG,
    identity="024",
    modes=_WITH_REVERSE | dict(zip("ABCDEF", (Mode.PSK, Mode.PSKR, *_DATA_CODES), strict=True)),
    settings=settings.TS890,
    passbands=passbands.TS890,
    offset_query=OFFSET,
    data_flag=False,
    mode_command="OM0",
    mode_queries={
        vfo: Query(f"SF{vfo.value}", rf"SF{vfo.value}\d{{11}}(\w)\d*") for vfo in (Vfo.A, Vfo.B)
    },
    sets_mode_by_vfo=True,
    operations={VfoOp.TUNE: "AC111"},
    stop_tuning="AC110",
    scans=False,
    keyer=Keyer(pad="", abort="KY0", command="KY2"),
    recorder=Recorder(6, play="PB01;PB1{}5", stop="PB1{}0"),
    long_channel=LongChannel(tone_scale(TONES_50, 0), range(100, 110), both_sides=True),
    memory_switch="MV",
    wakes_by_lines=False,
)
TS990S = replace(
    TS890S,
    identity="022",
    modes={**TS890S.modes, **dict(zip("GHIJKLMN", _DATA_CODES * 2, strict=True))},
    transmit=tuple((low, high, 200) for low, high, _ in _HF_AND_6M),
    settings=settings.TS990,
    passbands=passbands.TS990_MAIN,
    sub_passbands=passbands.TS990_SUB,
    status=(CONTROL_BAND, TRANSMIT_BAND),
    selectors=(Selector.CB_TB,),
    shows_tx_vfo=False,
    mode_queries={vfo: Query(f"OM{vfo.value}", rf"OM{vfo.value}(\w)") for vfo in (Vfo.A, Vfo.B)},
    sets_mode_by_vfo=False,
    reads_mode=False,
    resets={Reset.VFO: "SR3", Reset.MASTER: "SR5"},
    keyer=Keyer(pad=">24", abort="KY0"),
    channel_fields=(),
    memory_switch="",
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
    keyer=Keyer(pad="", abort="KY @", barred="@<>", outlasts_unkey=True),
    has_power_ranges=True,
    steps_at_once=16,
    busy_time=0.3,
    own_query="K2",
    extended_form_off="K20",
)
