"""Raw commands for the radio behind the far end, whose protocol is not known here. No I/O."""

import re

from ...checks import require
from ...hamlib_words import raw_bytes, raw_text
from ...vocabulary import RawCommand
from .capabilities import Capabilities
from .codec import Command, Reply

MAX_BYTES = 100
"""Of a command, and of a counted answer. More overruns rigctld's buffers, which can crash it."""

_ONE_WORD = re.compile(rb"[A-Za-z*?][!#-\[\]-~]*")
_COUNTED = re.compile(r"((?:\\0x[0-9A-Fa-f]{2})+) \d+")

_KEYS = (
    # Icom's CI-V: PTT, tuner, Morse and voice memories; TEN-TEC's bus: PTT.
    rb"\xfe\xfe[^\xfe].(?:\x1c\x00\x01|\x1c\x01\x02|\x17[^\xff\xfd]|\x28\x00[^\x00]|\x16\x01\xfd)",
    # Kenwood, Elecraft and the newer Yaesus.
    rb"(?i:(?:\A|[;\r\n])(?:TX(?!0;)|KY(?!0?;)|AC..[12]|PB(?!0*;)|MX1|SW[HT]))",
    # TEN-TEC's Orion and Eagle: PTT, tuner and Morse.
    rb"(?i:(?:\A|[\r\n])(?:\*T[KT]|/))",
    # The older Yaesus' five bytes, with the operation last.
    rb"\A.{4}\x08\Z|\A.{3}\x01\x0f\Z",
)
_RETUNES = (
    rb"\xfe\xfe[^\xfe].(?:[\x00\x01\x05-\x08\x0a]|[\x0e\x0f\x12][^\xfd]|[\x25\x26].[^\xfd])",
    rb"(?i:(?:\A|[;\r\n])(?:(?:F[ABRT]|MC|AN|ST|VS|BS|OM.)\d|MD[1-9]|MD0\w|B[UD]|UP|DN|SV;|AB;))",
    rb"(?i:(?:\A|[\r\n])\*(?:[AB]|R[MS]M|K[VA]))",
    rb"\A.{4}[\x01\x02\x07\x0a\x0c\x81\x82]\Z",
)
_KEYING = re.compile(b"|".join(_KEYS), re.DOTALL)
_RETUNING = re.compile(b"|".join(_RETUNES), re.DOTALL)


def transmits(data: bytes, caps: Capabilities) -> bool:
    """Whether the bytes key a radio in any of the common protocols."""
    if caps.maker != "Yaesu":  # there TX0 is the unkey, and on a Kenwood a key
        data = re.sub(rb"(?i)TX0", b"TX", data)
    return _KEYING.search(data) is not None


def retunes(data: bytes) -> bool:
    """Whether they change frequency, mode, VFO, split or antenna in any of those protocols."""
    return _RETUNING.search(data) is not None


def check(raw: RawCommand) -> None:
    require(0 < len(raw.data) <= MAX_BYTES, f"a raw command for rigctld is 1 to {MAX_BYTES} bytes")
    require((raw.count or 0) <= MAX_BYTES, f"rigctld can await at most {MAX_BYTES} bytes")


def command_for(raw: RawCommand, caps: Capabilities) -> Command:
    """The bytes go as one word of escapes, so that none of them can be read as rigctld's own."""
    data, ending = raw.data, None
    if raw.count is not None:
        ending = str(raw.count)
    elif raw.terminator == b";" or (raw.terminator is None and data.endswith(b";")):
        ending = ";"  # Hamlib 4.5 passes on an answer only if it is told how that ends
    elif raw.terminator and caps.pushes:
        ending = raw_text(raw.terminator, binary=True)
    word = raw_text(data, binary=True)
    if ending is not None and caps.protocol > 0:
        return Command("send_cmd_rx", (word, ending), once=True, patient=True)
    if _ONE_WORD.fullmatch(data):  # rigctld gives the radio's line ending only to text
        word = data.decode()
    elif not caps.pushes and re.fullmatch(rb"[ -~]*[ -:<-~]", data):
        word += raw_text(b"\r", binary=True)
    return Command("send_cmd", (word,), once=True, patient=True)


def answer_in(reply: Reply, raw: RawCommand) -> bytes:
    text = "\n".join(reply.lines).removeprefix("Reply:").removeprefix(" ")
    counted = _COUNTED.fullmatch(text)
    answer = raw_bytes(counted[1] if counted else text.removesuffix("\0"))
    if raw.count is not None:
        return answer[: raw.count]
    head, terminator, _ = answer.partition(raw.terminator) if raw.terminator else (answer, b"", b"")
    return head + terminator
