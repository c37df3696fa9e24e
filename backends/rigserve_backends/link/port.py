"""What a link needs of a port, whatever carries its bytes."""

import contextlib
import socket
import struct
import sys
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum
from typing import Literal

import anyio
from anyio.abc import ByteStream

from ..errors import NotAvailable


class ModemLine(Enum):
    """A control line of a serial port. The value is pyserial's name for it."""

    RTS = "rts"
    DTR = "dtr"
    CTS = "cts"
    DSR = "dsr"
    CD = "cd"


Parity = Literal["None", "Odd", "Even", "Mark", "Space"]
Handshake = Literal["None", "XONXOFF", "Hardware"]


@dataclass(frozen=True)
class SerialSettings:
    """The speed, framing and line levels with which a serial port is opened."""

    baud: int = 9600
    data_bits: int = 8
    stop_bits: int = 1
    parity: Parity = "None"
    handshake: Handshake = "None"
    rts: bool | None = None
    """The line's level from the moment the port opens. None leaves it high, as systems do."""
    dtr: bool | None = None

    @property
    def byte_time(self) -> float:
        """Seconds that one byte takes on the wire."""
        return (1 + self.data_bits + (self.parity != "None") + self.stop_bits) / self.baud


class Port(ByteStream):
    """An open port. Once it is broken, every method raises `LinkDown`."""

    async def send_eof(self) -> None:
        raise NotAvailable("a serial line cannot be half closed")

    def discard_unsent(self) -> None:
        """Drop what a handshake or a dead network holds back: now, or at the latest on closing."""

    async def set_line(self, line: ModemLine, high: bool) -> None:
        raise NotAvailable(f"this port has no {line.name} line")

    async def get_line(self, line: ModemLine) -> bool:
        raise NotAvailable(f"this port has no {line.name} line")

    async def wait_high(self, line: ModemLine) -> None:
        """Return once RTS or DTR is seen high, whoever raised it. Never, if there is no telling."""
        await anyio.sleep_forever()

    async def set_speed(self, settings: SerialSettings) -> None:
        """Change speed and stop bits, and leave the lines as they are."""
        raise NotAvailable("this port has no speed")


def reset_on_close(sock: socket.socket) -> None:
    """Make closing discard unsent bytes, which the system would try to deliver for minutes."""
    with contextlib.suppress(OSError):
        linger = struct.pack("hh" if sys.platform == "win32" else "ii", 1, 0)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)


class NoPort(Port):
    """A stand-in port for a driver that talks to no device."""

    @classmethod
    async def open(cls) -> "NoPort":
        return cls()

    async def receive(self, max_bytes: int = 4096) -> bytes:
        while True:
            await anyio.sleep_forever()

    async def send(self, item: bytes) -> None:
        raise NotAvailable("this model has no port")

    async def aclose(self) -> None:
        pass


Opener = Callable[[], Awaitable[Port]]
"""Opens a port, or raises `LinkDown` with the cause."""
