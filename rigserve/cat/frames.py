"""The TS-2000's codes, and the frames that tell where it is tuned. No I/O."""

from dataclasses import dataclass

from rigserve_backends.vocabulary import Mode, Vfo

from .options import CatOptions

REFUSED = "?;"

VFO_CODES = {Vfo.A: "0", Vfo.B: "1", Vfo.MEM: "2", Vfo.C: "3"}
VFO_OF_CODE = {code: vfo for vfo, code in VFO_CODES.items()}

# Each code selects the first of its modes, and is the nearest thing to the rest.
_MODES_OF_CODE = {
    "1": "LSB PKTLSB ECSSLSB ISBLSB LSBD1 LSBD2 LSBD3 PSKR",
    "2": "USB PKTUSB ECSSUSB ISBUSB USBD1 USBD2 USBD3 PSK FAX",
    "3": "CW CWN",
    "4": "FM PKTFM FMN PKTFMN WFM C4FM DSTAR P25 DPMR NXDN_VN NXDN_N DCR",
    "5": "AM PKTAM AMN AMS SAM SAL SAH DSB",
    "6": "RTTY",
    "7": "CWR",
    "9": "RTTYR",
}
_CODES = {Mode[name]: code for code, names in _MODES_OF_CODE.items() for name in names.split()}
_DATA_AS_FSK = {Mode.PKTLSB: "6", Mode.PKTUSB: "9"}


def _codes(options: CatOptions) -> dict[Mode, str]:
    return _CODES | _DATA_AS_FSK if options.data_as_fsk else _CODES


def mode_code(mode: Mode | None, options: CatOptions) -> str:
    """A mode that is unknown, or like none of the TS-2000's, shows as USB."""
    return _codes(options).get(mode or Mode.USB, "2")


def mode_meant(code: str, current: Mode | None, options: CatOptions) -> Mode:
    """A client that sends the code it was shown does not mean to leave a data mode."""
    if current is not None and _codes(options).get(current) == code:
        return current
    if options.data_as_fsk and code in _DATA_AS_FSK.values():
        return next(mode for mode, its_code in _DATA_AS_FSK.items() if its_code == code)
    return Mode[_MODES_OF_CODE[code].split()[0]]


def digits(value: float, count: int) -> str:
    """Exactly `count` digits, whatever the value: clients go by the length of a frame."""
    return f"{min(max(round(value), 0), 10**count - 1):0{count}}"


@dataclass(frozen=True)
class Display:
    """What the `IF` frame tells."""

    frequency: int
    mode_code: str
    vfo: Vfo
    split: bool
    transmitting: bool
    offset: int
    rit: bool
    xit: bool
    channel: int


def information(shown: Display) -> str:
    """The 38 bytes of `IF`. Step, scan, tone and repeater shift are always zero."""
    sign = "-" if shown.offset < 0 else "+"
    return (
        f"IF{digits(shown.frequency, 11)}0000{sign}{digits(abs(shown.offset), 5)}"
        f"{shown.rit:d}{shown.xit:d}{digits(shown.channel, 3)}{shown.transmitting:d}"
        f"{shown.mode_code}{VFO_CODES[shown.vfo]}0{shown.split:d}0000;"
    )
