"""The TRX4S's channel records and reply lines."""

import re
from dataclasses import dataclass

from ...errors import InvalidArgument

END = b"\r"
CHANNELS = range(16)
LOWEST, HIGHEST, GRID = 430_000_000, 440_000_000, 12_500
WATTS = (3, 6, 12, 25)
"""Of power steps 1 to 4."""
RECORD_LENGTH = 23

_UNIT = 100
"""Hertz in the last digit of a record's frequency."""
_RECORD = re.compile(rb"(\d{4})[ -~](\d{4}) ([ -~]) ([ -~]) (\d{4})[ -~](\d{4})")


@dataclass(frozen=True)
class Record:
    """What a channel holds. Frequencies are in hertz."""

    rx: int
    tx: int
    wide: bool = False
    watts: int = WATTS[0]

    def encode(self) -> bytes:
        tx, rx = (megahertz(frequency).zfill(9) for frequency in (self.tx, self.rx))
        return f"{tx} {'W' if self.wide else 'N'} {WATTS.index(self.watts) + 1} {rx}".encode()

    def check(self) -> None:
        """The radio stores any nonsense, so this is the only check a record gets."""
        check_frequency(self.rx)
        check_frequency(self.tx)


def megahertz(frequency: int) -> str:
    return f"{frequency / 1e6:.{6 if frequency % _UNIT else 4}f}"


def check_frequency(frequency: int) -> None:
    if not LOWEST <= frequency <= HIGHEST:
        raise InvalidArgument(f"{frequency} Hz is outside the TRX4S's 430 to 440 MHz")
    if excess := frequency % GRID:
        below = frequency - excess
        raise InvalidArgument(
            f"{megahertz(frequency)} MHz is off the TRX4S's 12.5 kHz grid; the nearest are "
            f"{megahertz(below)} and {megahertz(below + GRID)}"
        )


def parse_channel(text: str) -> int | None:
    """A channel as a user writes it: 0 to F as on the display, or 10 to 15."""
    if re.fullmatch("[0-9A-Fa-f]", text):
        return int(text, 16)
    return int(text) if re.fullmatch("0[0-9]|1[0-5]", text) else None


def parse_record(text: bytes) -> Record | None:
    """Read a record as leniently as the radio does. None for a blank or junk channel."""
    found = _RECORD.fullmatch(text[:RECORD_LENGTH])
    # The EEPROM holds one byte more than the record, which a reply might include.
    if not found or len(text) > RECORD_LENGTH + 1:
        return None
    tx_whole, tx_part, mode, step, rx_whole, rx_part = found.groups()
    return Record(
        rx=int(rx_whole + rx_part) * _UNIT,
        tx=int(tx_whole + tx_part) * _UNIT,
        wide=mode.upper() != b"N",
        watts=WATTS[int(step) - 1] if step in b"234" else WATTS[0],
    )


@dataclass(frozen=True)
class Stored:
    """`Zn=`: what a channel holds, which the radio may not be running on."""

    channel: int
    text: bytes


@dataclass(frozen=True)
class Selected:
    """`Kn=`: what the radio has just tuned to."""

    channel: int
    text: bytes


@dataclass(frozen=True)
class Current:
    """The number of the selected channel."""

    channel: int


@dataclass(frozen=True)
class Reading:
    """A meter's reading."""

    meter: bytes
    value: int


@dataclass(frozen=True)
class Cell:
    """One byte of the EEPROM."""

    address: int
    value: int


@dataclass(frozen=True)
class Version:
    """The firmware's version line."""

    text: str


@dataclass(frozen=True)
class Complaint:
    """An `ERROR` line, with its number."""

    number: int


Reply = Stored | Selected | Current | Reading | Cell | Version | Complaint


def parse_reply(line: bytes) -> Reply | None:
    """Replies have no start mark, so noise in front of one is skipped by searching."""
    line = line.rstrip(b" \0")
    if found := re.search(rb"KX=([0-9A-F])$", line):
        return Current(int(found[1], 16))
    if found := re.search(rb"([RS])0= *(\d{1,3})$", line):
        return Reading(found[1], int(found[2]))
    if found := re.search(rb"([ZK])([0-9A-F])=(.*)", line):
        return (Stored if found[1] == b"Z" else Selected)(int(found[2], 16), found[3])
    if found := re.search(rb"ERROR *(\d)", line):
        return Complaint(int(found[1]))
    if found := re.search(rb"SYMEK[ -~]*$", line):
        return Version(found[0].decode())
    if found := re.search(rb"(?i)(0[0-7][0-9A-F]{2}) ([0-9A-F]{2})$", line):
        return Cell(int(found[1], 16), int(found[2], 16))
    return None


class ReplyFramer:
    """Cuts the radio's bytes into replies. The manual names no line ending, so any will do."""

    MAX_LINE = 80

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[Reply]:
        pieces = re.split(rb"[\r\n]", self._unfinished + data)
        *lines, self._unfinished = (piece[-self.MAX_LINE :] for piece in pieces)
        return [reply for line in lines if (reply := parse_reply(line))]

    def reset(self) -> None:
        self._unfinished = b""
