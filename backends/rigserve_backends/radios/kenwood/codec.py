"""Kenwood's frames, without I/O. A frame is held as text, less its closing `;`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...vocabulary import Vfo

REFUSED = "?"
SPOILT = ""
"""Stands for bytes that ended in `;` and made no frame."""
COMPLAINTS = frozenset({REFUSED, "E", "O", SPOILT})

VFO_CODES = {Vfo.A: "0", Vfo.B: "1", Vfo.MEM: "2"}

_MAX_FRAME = 64
_WITH_LETTERS = (
    rb"IF[ -@]{27}[A-N][ -@]{3,7}",  # mode codes
    rb"(?:MD|OM\d|SF\d{12})[A-N]\d*",
    rb"(?:MR[ \d]{39}|SA\d{7})[ -~]{0,8}",  # names
    rb"MA0[ \dA-N]{36}[ -~]{0,10}",
)
# Any other frame starts at the last two letters, whatever noise came before them.
_FRAME = re.compile(rb"(?:%s|(?:[A-Z]{2}|K2)[ -@]*|[?EO])\Z" % b"|".join(_WITH_LETTERS))
_KEYS = re.compile(rb"TX|KY(?!0?;)|AC(?!;|..0;)|PB(?!0?;)|AT1|MD8|SW", re.IGNORECASE)
# The first are reads without a parameter; the rest act even without one.
_RETUNES = re.compile(
    rb"(?:F[ABCNRT]|SP|M[CDW]|DA|DT|AN|XT|SC|SA|DC|OS|OF|TS|QR|SR|PM|ZZ(?:F[AB]|MD|SP|X[FS])).|"
    rb"(?:SB|CB|TB|MV|MN|OM.|SF.).|UP|DN|B[UD]|R[UDC]|VV|CH|SV",
    re.IGNORECASE,
)


class Framer:
    """Cuts the radio's bytes into frames at each `;`."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> Iterator[str]:
        *complete, rest = (self._pending + data).split(b";")
        self._pending = rest[-_MAX_FRAME:]
        for piece in complete:
            found = _FRAME.search(piece[-_MAX_FRAME:])
            yield found[0].decode("ascii") if found else SPOILT

    def reset(self) -> None:
        self._pending = b""


@dataclass(frozen=True)
class Query:
    """A read command and a regular expression for its answer."""

    text: str
    answer: str
    part: str = ""
    """What it is asked for, where one command has answers that may fail apart."""

    @property
    def name(self) -> str:
        return f"{self.text} for the {self.part}" if self.part else self.text

    def match(self, frame: str) -> re.Match[str] | None:
        return re.fullmatch(self.answer, frame)


def number(field: str) -> int:
    """Radios send blanks for leading zeros and for fields that they do not use."""
    return int(field.replace(" ", "0"))


def vfo_of(code: str) -> Vfo:
    """The TS-2000's call channel, code 3, counts as a memory."""
    return (Vfo.A, Vfo.B, Vfo.MEM, Vfo.MEM)[number(code)]


def _as_read(data: bytes) -> bytes:
    """Some radios skip control codes, so these cannot be allowed to hide a command."""
    return bytes(byte & 0x7F for byte in data if byte & 0x7F >= 0x20)


def might_transmit(data: bytes) -> bool:
    return bool(_KEYS.search(_as_read(data)))


def retunes(data: bytes) -> bool:
    return any(_RETUNES.match(command.strip()) for command in _as_read(data).split(b";"))


_HERTZ = r"([ \d]{10}\d| {11})"
_STATUS_HEAD = rf"IF{_HERTZ}[ \d]{{4}}(?:[+-][ \d]|[ \d][ \d+-])[ \d]{{4}}[ 01]{{2}}[ \d]{{3}}"
_STATUS_TAIL = r"[ 01][ \dA-N][ 0-3][ \d][ 01][ \d]{0,4}"
_RECEIVER_TAIL = r"[ \d][ 0-2][ \d]"

IDENTITY = Query("ID", r"ID ?(\d{3})")
STATUS = Query("IF", rf"{_STATUS_HEAD}(?:{_STATUS_TAIL}|{_RECEIVER_TAIL})")
OTHER_STATUS = Query("OI", "OI" + STATUS.answer[2:])
"""Like `IF`, for whichever of the TS-2000's receivers the panel does not control."""
SUB_FREQUENCY = Query("FC", f"FC{_HERTZ}")
FREQUENCY = {Vfo.A: Query("FA", f"FA{_HERTZ}"), Vfo.B: Query("FB", f"FB{_HERTZ}")}
MODE_CODE = Query("MD", r"MD(\d)")
DATA_FLAG = Query("DA", r"DA([01])")
RECEIVE_VFO = Query("FR", r"FR([0-3])")
TRANSMIT_VFO = Query("FT", r"FT([0-3])")
CONTROL_BAND = Query("CB", r"CB([01])")
TRANSMIT_BAND = Query("TB", r"TB([01])")
OFFSET = Query("RF", r"RF([01])(\d{4})")
NUMBERED_FILTER = Query("FW", r"FW(\d{4})([1-4])\d")
BASIC_FORM = Query("K20;K2", "K20")
"""Ends the K2's extended form, and shows that it has ended."""
POWER_SWITCH = Query("PS", r"PS([0-3])")
"""1 is on. 2 and 3 mean that the radio is starting or shutting down."""


def offset_in(answer: re.Match[str]) -> int:
    """The RIT and XIT offset, from an answer to `IF` or `RF`."""
    if answer[0].startswith(OFFSET.text):
        return int(answer[2]) * (-1 if answer[1] == "1" else 1)
    return Status.parse(answer[0]).offset


@dataclass(frozen=True)
class Status:
    """The `IF` answer, which describes the display."""

    frequency: int
    offset: int
    transmitting: bool
    mode_code: str
    vfo: Vfo
    scanning: bool
    split: bool

    @classmethod
    def parse(cls, frame: str) -> "Status":
        """Takes a frame that matches `STATUS`."""
        if len(frame) < 33:  # the R-5000 has neither the transmit nor the split field
            frame = f"{frame[:28]}0{frame[28:]}0"
        offset = frame[17:23]
        size = number(offset[1:] if offset[0] in "+-" else offset[2:])
        return cls(
            frequency=number(frame[2:13]),
            offset=-size if "-" in offset else size,
            transmitting=frame[28] == "1",
            mode_code=frame[29],
            vfo=vfo_of(frame[30]),
            scanning=number(frame[31]) != 0,
            split=frame[32] == "1",
        )
