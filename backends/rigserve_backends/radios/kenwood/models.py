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

_CONVERTER = (
    "Connect the radio through Kenwood's IF-232C or a similar level converter. The radio answers "
    "only while RTS is high, so do not key it by that line."
)
_MENU = (
    "The speed is set in the radio's menu, and is 9600 baud as delivered. The radio answers only "
    "while RTS is high, so do not key it by that line."
)
_DATA_PTT = (
    "To transmit the audio from the rear or USB input, choose data PTT in your program (`T 3`; "
    "Rear/Data in WSJT-X)."
)
_UNLISTED = "Its commands and its number of channels are assumed to be like the TS-440S's."
_CODE_7 = "Its seventh mode is assumed to be narrow CW."
_FILTERS = (
    "The filter that a passband selects, and the meter readings, may be wrong: they could not be "
    "checked against Kenwood's own documents."
)
_LETTERS = "Morse that a program sends a letter at a time may get a word gap after each letter."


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
_newest = partial(
    _model,
    speeds=(4800, 115200),
    setup="Connect the USB or COM socket, whose speed is set in the radio's menu. " + _DATA_PTT,
)
_TS570 = (
    "Changes made at the radio may be slow to show. The S-meter and SWR readings are estimates. "
    f"The passband is not set in voice modes. {_LETTERS}"
)
_NO_CONTENTS = "Memory channels can be selected, but not read or written."
_POWER = "A power above what the band or mode allows, such as 25 W in AM, gives the most allowed."
_TS590 = (
    "Morse is refused while break-in is off, because the radio would not transmit it. VOX cannot "
    "be read or set in CW, nor the AGC in FM. Stepping from band to band is not offered. If the "
    f"radio is silent at first, RTS and DTR are lowered once for a moment to wake it. {_POWER}"
)
_TS950 = (
    f"{_FILTERS} The data switch is set along with the mode but cannot be read, so its key on the "
    "panel goes unseen: a data mode reads back as asked for until the mode changes or the link "
    "drops. If the radio refuses to move the switch, the voice mode stands in and a warning is "
    "logged."
)
_NEWEST = (
    "The passband is not set in FM or PSK. The preamplifier's decibels are nominal. Scanning and "
    "the radio's own network socket are not supported."
)

MODELS = (
    _model(
        2001,
        "TS-50S",
        profiles.TS50S,
        "The radio offers only frequency, mode, VFO, split and PTT to a computer.",
        aliases=("ts50",),
    ),
    _model(
        2002,
        "TS-440S",
        profiles.TS440S,
        "The driver follows owners' notes, not the maker's manual.",
        speeds=(1200, 4800),
        aliases=("ts440",),
        guard=0.02,
    ),
    _model(
        2003,
        "TS-450S",
        profiles.TS450S,
        f"{_FILTERS} The RIT range is assumed to be the TS-690S's.",
        speeds=(1200, 4800),
        aliases=("ts450",),
        guard=0.01,
    ),
    _dsp(2004, "TS-570D", profiles.TS570D, _TS570),
    _model(2005, "TS-690S", profiles.TS690S, _FILTERS, aliases=("ts690",), guard=0.02),
    _model(2006, "TS-711", profiles.TS711, f"{_UNLISTED} {_NO_CONTENTS}"),
    _model(
        2007,
        "TS-790",
        profiles.TS790,
        "Two ways of selecting a VFO are tried, so the first selection may be slow. "
        f"{_CODE_7} {_NO_CONTENTS}",
    ),
    _model(2008, "TS-811", profiles.TS811, f"{_UNLISTED} {_NO_CONTENTS}"),
    _model(
        2009,
        "TS-850",
        profiles.TS850,
        f"{_FILTERS} RIT is assumed to move in steps of 20 Hz.",
        aliases=("ts850s",),
        guard=0.02,
    ),
    _dsp(
        2010,
        "TS-870S",
        profiles.TS870S,
        "Passbands, AGC, tones and memory channels may be wrong: they could not be checked against "
        "Kenwood's own documents. Morse that the radio has been given cannot be stopped. Keying at "
        f"the radio takes up to two seconds to show. {_LETTERS}",
        setup=f"{_MENU} Keyed by command, it transmits the microphone's audio. To transmit from "
        "the rear input, wire a PTT line to that socket and name it with `-P`.",
        aliases=("ts870",),
    ),
    _model(
        2011,
        "TS-940S",
        profiles.TS940S,
        f"{_UNLISTED} A memory bank cannot be chosen by command, so check which bank is reached "
        "before you write a channel.",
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
        "In satellite mode the VFO and split cannot be changed. `--tx-ranges` does not allow for a "
        "repeater shift. A scan left running on the sub receiver blocks commands. The radio may "
        f"not switch on by command. Only the TS-2000X has 23 cm. {_POWER} {_LETTERS}",
        setup=f"{_MENU} The sub receiver is VFO C. For satellites, press SATL or send "
        "`U SATMODE 1`: VFO A is then the downlink and VFO B the uplink, so choose those in "
        "gpredict.",
    ),
    _model(
        2015,
        "R-5000",
        profiles.R5000,
        "The driver could not be checked against the maker's manual.",
    ),
    _dsp(2016, "TS-570S", profiles.TS570S, _TS570),
    _model(
        2021,
        "K2",
        profiles.K2,
        "Its RTTY modes are called PKTLSB and PKTUSB. Full power is 15 W, or 100 W while a K2/100 "
        "is in its high range; the range is changed only at the radio. A passband selects the "
        "nearest of the mode's four filters. The first time, each is tried, audibly, to learn the "
        "widths you gave them; this could not be checked against Elecraft's own documents. Turning "
        "the noise blanker on selects NB1. Morse cannot hold `@`, `<` or `>`, which the keyer "
        "takes for orders.",
        setup="The radio needs the KIO2 or KPA100 option and Elecraft's own cable. Never use a "
        "standard serial cable.",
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
        f"Full power is 100 W, also on the HX. {_POWER} Menu 045 must be off for passbands to be "
        "right. The AGC cannot be read or set in FM. Erasing a memory channel may not work. "
        f"{_LETTERS}",
    ),
    _modern(
        2031,
        "TS-590S",
        profiles.TS590S,
        f"{_TS590} The passband may be wrong in the SSB data modes.",
        aliases=("ts590",),
    ),
    _modern(2037, "TS-590SG", profiles.TS590SG, _TS590),
    _newest(
        2039,
        "TS-990S",
        profiles.TS990S,
        "VFO A is the main band and VFO B the sub band. Levels and meters are the main band's. The "
        "radio cannot be asked whether it transmits, so a key or unkey counts as done unless it "
        "objects, and an over that began before rigserve started goes unseen. Memory channels are "
        "not offered, and `--tx-ranges` may misjudge one chosen at the radio. Passbands may be "
        f"wrong with recent firmware. {_NEWEST}",
        aliases=("ts990",),
    ),
    _newest(
        2041,
        "TS-890S",
        profiles.TS890S,
        "With the factory's S-meter scale, signals below S9 read too weak. An SWR above 3 is an "
        f"estimate. Memory channels are erased only at the radio. {_NEWEST}",
        aliases=("ts890",),
    ),
)
