"""Each model's number, name, serial settings and notes. What it can do is in `profiles`."""

from functools import partial

from ...link.exchanger import Timing
from ...link.port import SerialSettings
from ...model import Model
from . import profiles
from .driver import KenwoodDriver
from .profile import Profile

_SPEEDS = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
FAMILY: dict[str, Profile] = {}

_CONVERTER = "Needs an IF-232C or a like converter, with RTS high."
_MENU = "Give -s the speed set in the radio's menu (9600 as delivered). RTS must be high."
_UNLISTED = "Its commands and number of channels are taken to be like the TS-440S's."
_CODE_7 = "Mode 7 is taken to be narrow CW."
_FILTERS = "The FL filter codes and the meter scales are second-hand."
_DATA_PTT = "`T 3` keys with the rear audio input."


def _model(
    number: int,
    label: str,
    profile: Profile,
    doubts: str,
    *,
    speeds: tuple[int, int] = (4800, 4800),
    baud: int | None = None,
    setup: str = _CONVERTER,
    maker: str = "Kenwood",
    aliases: tuple[str, ...] = (),
    guard: float = 0.0,
) -> Model:
    """The default speed is the highest, as in rigctld, unless `baud` gives another."""
    FAMILY[label] = profile
    baud = baud or speeds[1]
    is_old = baud == 4800
    return Model(
        number,
        label.lower().replace("-", ""),
        maker,
        label,
        partial(KenwoodDriver, label, FAMILY),
        serial=SerialSettings(baud, stop_bits=2 if is_old else 1, rts=True),
        speeds=tuple(speed for speed in _SPEEDS if speeds[0] <= speed <= speeds[1]),
        stop_bits_by_speed={4800: 2},
        timing=Timing(timeout=0.4 if is_old else 0.25, guard=guard),
        aliases=aliases,
        setup=setup,
        doubts=doubts,
    )


_dsp = partial(_model, speeds=(1200, 57600), setup=_MENU)
_modern = partial(_model, speeds=(4800, 115200), setup=f"{_MENU} {_DATA_PTT}")
_TS570 = "Auto-information and the S-meter scale are unconfirmed. Voice filters are left alone."
_NO_CONTENTS = "Channels can be selected, not read or written:"
_LONG_FRAME = f"{_NO_CONTENTS} the layout of its 50-byte memory frame was not at hand."
_VHF_FRAME = f"{_NO_CONTENTS} no source shows how its memory frame holds shift and tone."
_TS590 = (
    "In SSB data modes SL is taken to be the width. The AGC codes and the CW pitch menu are "
    f"unconfirmed. {_LONG_FRAME}"
)
_TS950 = (
    f"{_FILTERS} The data switch (DT) is set with the mode but cannot be read, so its key on the "
    "panel goes unseen: a data mode reads back as asked for until the mode changes or the link "
    "drops. If the radio refuses DT, the voice mode stands in and a warning is logged."
)

MODELS = (
    _model(
        2001,
        "TS-50S",
        profiles.TS50S,
        "Only the nine commands in its manual are used.",
        aliases=("ts50",),
    ),
    _model(
        2002,
        "TS-440S",
        profiles.TS440S,
        "Rests on users' notes.",
        speeds=(1200, 4800),
        aliases=("ts440",),
        guard=0.02,
    ),
    _model(
        2003,
        "TS-450S",
        profiles.TS450S,
        f"{_FILTERS} The RIT range is the TS-690S's.",
        speeds=(1200, 4800),
        aliases=("ts450",),
        guard=0.01,
    ),
    _dsp(2004, "TS-570D", profiles.TS570D, _TS570),
    _model(2005, "TS-690S", profiles.TS690S, _FILTERS, aliases=("ts690",), guard=0.02),
    _model(2006, "TS-711", profiles.TS711, f"{_UNLISTED} {_VHF_FRAME}"),
    _model(2007, "TS-790", profiles.TS790, f"FN is tried first, then FR. {_CODE_7} {_VHF_FRAME}"),
    _model(2008, "TS-811", profiles.TS811, f"{_UNLISTED} {_VHF_FRAME}"),
    _model(
        2009,
        "TS-850",
        profiles.TS850,
        f"{_FILTERS} So is the RIT step.",
        aliases=("ts850s",),
        guard=0.02,
    ),
    _dsp(
        2010,
        "TS-870S",
        profiles.TS870S,
        "Filter, AGC, tone and memory commands are second-hand. No command is known to stop its "
        "keyer, and keying at the radio is seen only by polling.",
        setup=f"{_MENU} CAT keying takes the microphone's audio; the rear input needs -P.",
        aliases=("ts870",),
    ),
    _model(
        2011,
        "TS-940S",
        profiles.TS940S,
        f"{_UNLISTED} Choosing a memory bank is not offered: its status shows a bank digit, but no "
        "source gives the banks' numbers or a command that sets one. Channel commands name no "
        "bank, so check which one they reach before writing a channel.",
        speeds=(1200, 4800),
        aliases=("ts940",),
    ),
    _model(
        2012,
        "TS-950S",
        profiles.TS950S,
        _TS950,
        speeds=(1200, 4800),
        aliases=("ts950",),
        guard=0.02,
    ),
    _model(2013, "TS-950SDX", profiles.TS950SDX, _TS950, speeds=(1200, 4800), guard=0.02),
    _dsp(
        2014,
        "TS-2000",
        profiles.TS2000,
        "The sub receiver and satellite mode are not offered: the commands that tune them and move "
        "control and PTT between the receivers were not at hand. It may not wake by command. "
        f"{_LONG_FRAME}",
    ),
    _model(2015, "R-5000", profiles.R5000, "No manual was at hand; two IF layouts are accepted."),
    _dsp(2016, "TS-570S", profiles.TS570S, _TS570),
    _model(
        2021,
        "K2",
        profiles.K2,
        "Its RTTY modes are PKTLSB and PKTUSB. Power is scaled to 15 W, also on a K2/100. A "
        "passband selects the nearest of the mode's four filters; the first such set tries each, "
        "audibly, to learn the widths you gave them. The filter command is second-hand. Turning "
        "the noise blanker on selects NB1.",
        setup="Needs the KIO2 or KPA100 and Elecraft's own cable, never a standard one.",
        maker="Elecraft",
        guard=0.02,
    ),
    _model(
        2024, "TS-680S", profiles.TS680S, f"{_UNLISTED} {_CODE_7}", speeds=(4800, 9600), baud=4800
    ),
    _model(
        2025, "TS-140S", profiles.TS140S, f"{_UNLISTED} {_CODE_7}", speeds=(4800, 9600), baud=4800
    ),
    _modern(
        2028,
        "TS-480",
        profiles.TS480,
        "Power is scaled to 100 W, also on the HX. Menu 045 must be off for passbands to be right. "
        f"{_LONG_FRAME}",
    ),
    _modern(2031, "TS-590S", profiles.TS590S, _TS590, aliases=("ts590",)),
    _modern(2037, "TS-590SG", profiles.TS590SG, _TS590),
)
