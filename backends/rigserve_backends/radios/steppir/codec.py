"""The SteppIR controller's frames. They are binary, and any byte may turn up inside one."""

from dataclasses import dataclass
from enum import Enum

from ...errors import InvalidArgument
from ...vocabulary import Direction

STATUS_REQUEST = b"?A\r"
FRAME_LENGTH = 11
UNIT = 10
"""Hertz per count of the frequency field."""
HIGHEST = 0xFFFFFF * UNIT

DIRECTION_BITS = {
    Direction.NORMAL: 0x00,
    Direction.REVERSE: 0x40,
    Direction.BIDIRECTIONAL: 0x80,
    Direction.THREE_QUARTER: 0x20,
}

_HEADER = b"@A\x00"
_END = 0x0D
_DIRECTION_OF = {bits: direction for direction, bits in DIRECTION_BITS.items()}
# The maker's manual prints these with bit 0 at the left.
_DIRECTION_MASK = 0xE0
_SETUP = 0x08
_TRACKING = 0x04
_PROCESSING = 0xFF


class Command(Enum):
    """The command byte of a frame to the controller."""

    SET = b"1"
    TRACKING_ON = b"R"
    HOME = b"S"
    TRACKING_OFF = b"U"
    CALIBRATE = b"V"


@dataclass(frozen=True)
class Status:
    """The controller's answer to a status request."""

    frequency: int
    """In hertz. 0 from the start of homing or calibrating, and while the elements are home."""
    motors: int
    """A bit for each motor that runs. Which bit is which differs between controllers."""
    direction_bits: int
    setup: bool
    """It is homing or calibrating."""
    tracking: bool
    """It takes frequencies from its serial ports; AUTOTRACK on later controllers."""
    firmware: str

    @property
    def direction(self) -> Direction | None:
        return _DIRECTION_OF.get(self.direction_bits)

    @property
    def predates_2005(self) -> bool:
        """Such firmware may have no tracking flag, and no command but `SET`."""
        return self.firmware == "00"

    @property
    def turns_while_not_tracking(self) -> bool:
        """Later controllers ignore a direction while tracking is off, as all do a frequency."""
        return self.firmware == "05"

    @property
    def processing(self) -> bool:
        """A later controller is at work on a command, and the other fields mean nothing."""
        return self.motors == _PROCESSING


def encode(command: Command, direction_bits: int, frequency: int = 0) -> bytes:
    if not 0 <= frequency <= HIGHEST:
        raise InvalidArgument(f"{frequency} Hz does not fit in a SteppIR command")
    count = (frequency + UNIT // 2) // UNIT
    return _HEADER + count.to_bytes(3) + bytes([0, direction_bits]) + command.value + b"0\r"


def _decode(frame: bytes) -> Status:
    flags, version = frame[7], frame[8:10]
    return Status(
        frequency=int.from_bytes(frame[3:6]) * UNIT,
        motors=frame[6],
        direction_bits=flags & _DIRECTION_MASK,
        setup=bool(flags & _SETUP),
        tracking=bool(flags & _TRACKING),
        firmware=version.decode() if version.isalnum() else version.hex(),
    )


class StatusFramer:
    """Finds frames by header and length. That also skips the requests that Data In sends."""

    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> list[Status]:
        buffer, start, found = self._buffer + data, 0, []
        while len(buffer) - start >= FRAME_LENGTH:
            frame = buffer[start : start + FRAME_LENGTH]
            if frame.startswith(_HEADER) and frame[-1] == _END:
                found.append(_decode(frame))
                start += FRAME_LENGTH
            else:
                start += 1
        self._buffer = buffer[start:]
        return found

    def reset(self) -> None:
        self._buffer = b""
