"""The levels, functions and meters that each kind of radio has, one row each."""

from dataclasses import replace

from ...items import (
    ANTENNA,
    CTCSS_TONE,
    DCD,
    FUNC,
    LEVEL,
    MEMORY,
    TUNER_RUNNING,
)
from ...vocabulary import Func, Level
from .codec import Query
from .rows import (
    NOT_FM,
    Rows,
    Setting,
    agc,
    in_status,
    meter,
    meters,
    pitch,
    power,
    row,
    signal,
    switched_meter,
    tones,
    vox_and_break_in,
    vox_delay,
)
from .scales import (
    SWITCH,
    TONES_39,
    TONES_42,
    Choice,
    Count,
    Curve,
    Fraction,
    States,
    tone_scale,
)

_BYTE = Fraction(255)
_SWR_OLD = {code: 60 / (30 - code) - 1 for code in range(30)} | {30: 150.0}
_SWR_2000: dict[int, float] = {0: 1, 4: 1.5, 8: 2, 12: 3, 20: 10}
_DB_590: dict[int, float] = {0: -60, 3: -48, 15: 0, 30: 60}
_DB_OLD: dict[int, float] = {0: -54, 15: 0, 22: 30, 30: 66}
_TUNER = Query("AC", r"AC.([01]).")
_TUNER_RUNNING = Setting(TUNER_RUNNING, SWITCH, Query("AC", r"AC..([01])"))

LOCK = row(Func.LOCK, "LK")
CHANNEL = in_status(MEMORY, 26, 2, Count(0, 99), "MC {:02}")
OFFSET_SWITCHES = (
    in_status(FUNC[Func.RIT], 23, 1, SWITCH, "RT{}"),
    in_status(FUNC[Func.XIT], 24, 1, SWITCH, "XT{}"),
)
ANTENNAS = row(ANTENNA, "AN", 1, Count(1, 2))

TS50 = (in_status(FUNC[Func.RIT], 23, 1, SWITCH), in_status(MEMORY, 26, 2, Count(0, 99)))
TS440 = (*OFFSET_SWITCHES, LOCK, CHANNEL)
TS140 = (OFFSET_SWITCHES[0], LOCK, CHANNEL)
TS790 = (*TS140, row(Func.TSQL, "CT"), *signal("SM", 30, _DB_OLD, {}))
R5000 = (LOCK, CHANNEL, ANTENNAS)
TS850 = (*TS440, row(Func.AIP, "MX"), *signal("SM", 30, _DB_OLD, {}), *meters(_SWR_OLD))

_DSP = (
    *TS440,
    ANTENNAS,
    row(Func.NB, "NB"),
    row(Func.NR, "NR"),
    row(Func.BC, "BC"),
    row(Func.COMP, "PR"),
    row(Func.VOX, "VX"),
    row(Level.AF, "AG", 3, _BYTE),
    row(Level.RF, "RG", 3, _BYTE),
    row(Level.SQL, "SQ", 3, _BYTE),
    Setting(FUNC[Func.TUNER], SWITCH, _TUNER, "AC {}0"),
    _TUNER_RUNNING,
    Setting(DCD, SWITCH, Query("BY", r"BY([01])\d?")),
)
TS870 = (
    *_DSP,
    row(Func.ANF, "NT"),
    row(Level.MICGAIN, "MG", 3, _BYTE),
    power(100, least=10),
    row(Level.ATT, "RA", 2, Choice({0: 0, 6: 1, 12: 2, 18: 3})),
    row(Level.AGC, "GT", 3, Choice({0: 0, 1: 84, 2: 168, 3: 252}, nearest=True)),
    row(Level.KEYSPD, "KS", 3, Count(1, 100)),
    row(Level.BKIN_DLYMS, "SD", 4, Count(50, 800, 50)),
    row(Level.METER, "RM", 1, Choice({0: 0, 1: 1, 2: 2, 4: 3}), extra=4),
    vox_delay(2, 27),
    in_status(CTCSS_TONE, 34, 2, tone_scale(TONES_39, 1), "EX05700{:02}"),
    *signal("SM", 30, {0: -54, 30: 54}, {}),
    *meters(_SWR_OLD),
)

# A later row for an item takes the place of an earlier one.
_SINCE_570 = (
    *_DSP,
    row(Level.MICGAIN, "MG", 3, Fraction(100)),
    power(100, least=5, step=5),
    row(Level.PREAMP, "PA", 1, Choice({0: 0, 12: 1}), extra=1),
    row(Level.KEYSPD, "KS", 3, Count(10, 60)),
    row(Func.NR, "NR", 1, States(2)),
)
TS570 = (
    *_SINCE_570,
    row(Level.ATT, "RA", 2, Choice({0: 0, 18: 1})),
    row(Level.AGC, "GT", 3, Choice({2: 2, 3: 4})),
    pitch("PT", 400),
    *tones(TONES_39, 1),
    *signal("SM", 15, {0: -54, 9: 0, 15: 60}, {}),
    meter(Level.SWR, 1, Curve({code // 2: swr for code, swr in _SWR_OLD.items() if code % 2 == 0})),
)

_MODERN = (
    *_SINCE_570,
    row(Level.AF, "AG0", 3, _BYTE),
    row(Level.SQL, "SQ0", 3, _BYTE),
    row(Level.ATT, "RA", 2, Choice({0: 0, 12: 1}), extra=2),
    row(Func.LOCK, "LK", tail="0", extra=1),
    row(Func.BC, "BC", 1, States(2)),
    row(Level.VOXGAIN, "VG", 3, Fraction(9)),
    row(Level.MONITOR_GAIN, "ML", 3, Fraction(9)),
    row(Level.NB, "NL", 3, Fraction(10, least=1)),
    row(Level.NR, "RL", 2, Fraction(9)),
    row(Level.BKIN_DLYMS, "SD", 4, Count(0, 1000, 50)),
    vox_delay(0, 30),
    Setting(FUNC[Func.TUNER], SWITCH, _TUNER, "AC{0}{0}0"),
    _TUNER_RUNNING,
    in_status(MEMORY, 25, 3, Count(0, 99), "MC{:03}"),
)
TS2000 = (
    *_MODERN,
    row(Level.AGC, "GT", 3, Choice({0: 0, 1: 1, 2: 5, 5: 10, 3: 20}, nearest=True)),
    in_status(MEMORY, 25, 3, Count(0, 299), "MC{:03}"),
    row(Func.DUAL_WATCH, "SB"),
    pitch("EX0310000", 400),
    *tones(TONES_39, 1),
    *signal("SM0", 30, _DB_590 | {0: -54}, {0: 0, 6: 12, 11: 26, 18: 50, 27: 100}),
    *meters(_SWR_2000),
)
TS480 = (
    *_MODERN,
    row(Level.RF, "RG", 3, Fraction(100)),
    replace(row(Level.AGC, "GT", 3, Choice({0: 0, 2: 1, 3: 2})), modes=NOT_FM),
    pitch("EX0340000", 400),
    *tones(TONES_42, 0),
    *signal("SM0", 20, {0: -60, 3: -48, 11: 0, 20: 60}, {}),
    meter(Level.SWR, 1, Curve(_SWR_2000), selected=False),
)
TS590 = (
    *_MODERN,
    row(ANTENNA, "AN", 1, Count(1, 2), tail="99", extra=2),
    agc("GC", {0: 0, 3: 1, 2: 2}, back_on=3),
    *vox_and_break_in("VX"),
    row(Func.NB, "NB", 1, States(2)),
    replace(
        row(Level.NR, "RL", 2, Fraction(9)), scale_when=(FUNC[Func.NR], 1, Fraction(9, origin=1))
    ),
    Setting(FUNC[Func.TUNER], SWITCH, _TUNER, "AC0{}0", other_write="AC{0}{0}0"),
    in_status(MEMORY, 25, 3, Count(0, 109), "MC{:03}"),
    row(Level.KEYSPD, "KS", 3, Count(4, 60)),
    pitch("EX0340000", 300),
    *tones(TONES_42, 0),
    *signal("SM0", 30, _DB_590, {0: 0, 3: 5, 6: 10, 8: 15, 12: 25, 17: 50, 30: 100}),
    *meters({0: 1, 6: 1.5, 12: 2, 18: 3, 30: 10}, selected=False),
)
TS590SG = (
    *TS590,
    row(Level.MONITOR_GAIN, "ML", 3, Fraction(20)),
    pitch("EX0400000", 300),
    in_status(MEMORY, 25, 3, Count(0, 119), "MC{:03}"),
)

_DB_70: dict[int, float] = {0: -54, 3: -48, 35: 0, 48: 20, 59: 40, 70: 60}


def _flagship(band: str, swr: dict[int, float]) -> Rows:
    """What the TS-890S and TS-990S share. `band` is the digit that names the main receiver."""
    return (
        row(Func.RIT, "RT"),
        row(Func.XIT, "XT"),
        row(Func.COMP, "PR0"),
        row(Func.NR, f"NR{band}", 1, States(2)),
        row(Level.AF, f"AG{band}", 3, _BYTE),
        row(Level.RF, f"RG{band}", 3, _BYTE),
        row(Level.SQL, f"SQ{band}", 3, _BYTE),
        row(Level.ATT, f"RA{band}", 1, Choice({0: 0, 6: 1, 12: 2, 18: 3})),
        row(Level.KEYSPD, "KS", 3, Count(4, 60)),
        agc(f"GC{band}", {0: 0, 3: 1, 5: 2, 2: 3}, back_on=4),
        *vox_and_break_in("BI"),
        Setting(FUNC[Func.TUNER], SWITCH, _TUNER, "AC{0}{0}0", other_write="AC0{}0"),
        _TUNER_RUNNING,
        switched_meter(Level.ALC, 1, Fraction(35)),
        switched_meter(Level.SWR, 2, Curve(swr)),
    )


TS890 = (
    *_flagship("", {0: 1, 11: 1.5, 23: 2, 35: 3, 70: 10}),
    power(100, least=5),
    row(Level.MICGAIN, "MG", 3, Fraction(100)),
    row(Level.PREAMP, "PA", 1, Choice({0: 0, 12: 1, 20: 2})),
    row(Level.CWPITCH, "PT", 3, Count(300, 1100, 5, per_unit=1 / 5, origin=300)),
    row(Func.NB, "NB1"),
    row(Func.NB2, "NB2"),
    row(ANTENNA, "AN", 1, Count(1, 2), tail="999", extra=3),
    row(MEMORY, "MN", 3, Count(0, 119)),
    *signal("SM", 70, _DB_70, {0: 0, 5: 5, 10: 10, 19: 25, 35: 50, 59: 100, 70: 150}),
    switched_meter(Level.ID_METER, 4, Curve({0: 0, 70: 20})),
    switched_meter(Level.VD_METER, 5, Curve({0: 0, 65: 15})),
)
TS990 = (
    *_flagship("0", {0: 1, 7: 1.5, 36: 3, 43: 6, 70: 10}),
    power(200, least=5),
    row(Level.MICGAIN, "MG", 3, _BYTE),
    row(Level.PREAMP, "PA0", 1, Choice({0: 0, 12: 1})),
    row(Level.CWPITCH, "PT", 3, Count(300, 1100, 10, per_unit=1 / 10, origin=300)),
    Setting(ANTENNA, Count(1, 4), Query("AN00", r"AN00(\d)\d{0,2}"), "AN00{}99"),
    *signal("SM0", 70, _DB_70, {}),
)

K2 = (
    *OFFSET_SWITCHES,
    LOCK,
    ANTENNAS,
    replace(row(Func.NB, "NB"), positions=3),
    row(Level.KEYSPD, "KS", 3, Count(9, 50)),
    row(Level.AGC, "GT", 3, Choice({2: 2, 3: 4})),
    row(Level.PREAMP, "PA", 1, Choice({0: 0, 14: 1})),
    row(Level.ATT, "RA", 2, Choice({0: 0, 10: 1})),
    row(Level.SQL, "SQ", 3, Fraction(250, step=25), slack=24),
    Setting(LEVEL[Level.RAWSTR], Count(0, 15), Query("SM", r"SM(\d{4})"), in_transmit=False),
)
