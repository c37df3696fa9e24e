"""The bus's frames and numbers: `FE FE <to> <from> <command> <data> FD`.

The Model 305 manual draws replies without their command byte, and real radios appear to send it,
so each reply is read both ways. A reader gives None for a body that is not its kind of reply.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...vocabulary import Mode, Vfo

COMPUTER = 0xE0
EVERYONE = 0x00
START = 0xFE
END = 0xFD
JAM = 0xFC
DONE = b"\xfb"
REFUSED = b"\xfa"
MAX_FRAME = 16

READ_FREQUENCY = b"\x03"
READ_MODE = b"\x04"
SET_FREQUENCY = b"\x05"
SET_MODE = b"\x06"
SELECT = {Vfo.A: b"\x07\x00", Vfo.B: b"\x07\x01"}
COPY = b"\x07\xa0"
SWAP = b"\x07\xb0"
SELECT_CHANNEL = b"\x08"
STORE = b"\x09"
RECALL = b"\x0a"
READ_OFFSET = b"\x0c"
SET_OFFSET = b"\x0d"
SET_SPLIT = {False: b"\x0f\x00", True: b"\x0f\x01"}
ANNOUNCE = b"\x13"
TRANSMIT = b"\x16\x01"
RECEIVE = b"\x16\x02"
READ_STATUS = b"\x17"

MODE_CODES = {Mode.LSB: 0, Mode.USB: 1, Mode.AM: 2, Mode.CW: 3, Mode.RTTY: 4, Mode.FM: 5}
FILTER_CODES = {2400: 2, 1800: 3, 500: 4, 250: 5}
_MODES = {code: mode for mode, code in MODE_CODES.items()}
_KEYING = re.compile(rb"\xfe[^\xfe][^\xfe]\x16(?!\x02)|(?:\A|\xfd)[^\xfe]{0,2}\x16")
_RETUNING = re.compile(rb"(?:\xfe[^\xfe]{2}|\A[^\xfe]{0,2})[\x00\x01\x05-\x08\x0a\x0d-\x0f]")


@dataclass(frozen=True)
class Frame:
    """One message on the bus. Its body is the command byte and any data."""

    to: int
    sender: int
    body: bytes

    def __bytes__(self) -> bytes:
        return bytes([START, START, self.to, self.sender, *self.body, END])


WRECK = Frame(JAM, JAM, b"")
"""Stands for what a collision or noise left of a frame."""


class Framer:
    """Cuts the bus's bytes into frames, and marks those that a collision has damaged."""

    def __init__(self) -> None:
        self._inside: bytearray | None = None

    def reset(self) -> None:
        self._inside = None

    def feed(self, data: bytes) -> Iterator[Frame]:
        for byte in data:
            inside = self._inside
            if byte == START:
                self._inside = bytearray()
                if inside:
                    yield WRECK
            elif inside is None:
                if byte == JAM:
                    yield WRECK
            elif byte < JAM and len(inside) < MAX_FRAME:
                inside.append(byte)
            else:
                self._inside = None
                whole = byte == END and len(inside) > 2
                yield Frame(inside[0], inside[1], bytes(inside[2:])) if whole else WRECK


@dataclass(frozen=True)
class Status:
    """The switches that an Omni VI reports in its status."""

    split: bool
    vfo: Vfo
    transmitting: bool
    rit: bool
    xit: bool
    vox: bool
    lock: bool


def to_bcd(number: int, size: int) -> bytes:
    """Two digits a byte, the least significant byte first."""
    return bytes.fromhex(f"{number:0{2 * size}d}")[::-1]


def from_bcd(data: bytes) -> int | None:
    digits = data[::-1].hex()
    return int(digits) if digits.isdigit() else None


def offset_data(hertz: int) -> bytes:
    """In tens of hertz. The manual says nine's complement; Hamlib, tried on an Omni, uses ten's."""
    return to_bcd(hertz // 10 % 10_000, 2)


def frequency_data(body: bytes) -> bytes:
    """A reply without its command byte. The 1 Hz digit is 0, so no frequency begins with 03."""
    return body.removeprefix(READ_FREQUENCY)


def read_frequency(data: bytes) -> int | None:
    if len(data) not in (4, 5) or any(data[4:]):
        return None
    return from_bcd(data) or None


def read_mode(body: bytes, *, bare: bool) -> Mode | None:
    """`bare` says that this radio leaves the command byte out: `04 xx` is then FSK and a filter."""
    if len(body) == 3 or (len(body) == 2 and not bare):
        body = body.removeprefix(READ_MODE)
    return _MODES.get(body[0]) if len(body) in (1, 2) else None


def read_offset(body: bytes) -> int | None:
    data = body.removeprefix(READ_OFFSET)
    tens = from_bcd(data) if len(data) == 2 else None
    if tens is None:
        return None
    return 10 * (tens - 10_000 if tens >= 5000 else tens)


def read_status(body: bytes) -> Status | None:
    if body in (DONE, REFUSED) or body[:-1] not in (b"", READ_STATUS) or not body:
        return None
    split, on_b, *others = (bool(body[-1] >> bit & 1) for bit in range(7))
    return Status(split, Vfo.B if on_b else Vfo.A, *others)


def read_broadcast(body: bytes) -> int | Mode | None:
    """A matrix frame. The manual draws the mode's with command 00, and owners have seen 01."""
    command, data = body[0], body[1:]
    if command in (0, 1) and len(data) in (1, 2):
        return _MODES.get(data[0])
    return read_frequency(data) if command == 0 else None


def might_key(data: bytes) -> bool:
    """Whether these bytes hold the transmit command, or the part of one that names it."""
    return _KEYING.search(data) is not None


def retunes(data: bytes) -> bool:
    """Whether these bytes hold a command for frequency, mode, VFO, channel, offset or split."""
    return _RETUNING.search(data) is not None
