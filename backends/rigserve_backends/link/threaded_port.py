"""Serial ports that the event loop cannot wait on: Windows' own, and RFC 2217."""

import ctypes
import errno
import socket
import sys
import threading
from typing import Any

import anyio
import anyio.to_thread
import serial

from ..errors import PortDenied
from .port import ModemLine, reset_on_close
from .pyserial_port import SerialPort, read_when_ready

_ESCAPE_CODES = {
    (ModemLine.RTS, True): 3,
    (ModemLine.RTS, False): 4,
    (ModemLine.DTR, True): 5,
    (ModemLine.DTR, False): 6,
}
_UNSUPPORTED = (1, 50)  # ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED


class ThreadedPort(SerialPort):
    """A port that one thread reads for as long as it is open.

    A thread per read would lose the bytes of a cancelled read.
    """

    def __init__(self, device: serial.Serial) -> None:
        super().__init__(device)
        self._ended_by = "the port is closed"
        self._inbox, feed = socket.socketpair()
        self._inbox.setblocking(False)
        if feed.family in (socket.AF_INET, socket.AF_INET6):  # as Windows makes its pairs
            feed.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        threading.Thread(target=self._pump, args=(feed,), daemon=True).start()

    def _pump(self, feed: socket.socket) -> None:
        with feed:
            try:
                while self._device.is_open:
                    feed.sendall(self._device.read(self._device.in_waiting or 1))
            except Exception as error:  # how a read fails differs by system and by driver
                self._ended_by = str(error) or type(error).__name__

    async def receive(self, max_bytes: int = 4096) -> bytes:
        with self._errors():
            if data := await read_when_ready(self._inbox, lambda: self._inbox.recv(max_bytes)):
                return data
            raise OSError(self._ended_by)

    async def send(self, item: bytes) -> None:
        with self._errors():
            await anyio.to_thread.run_sync(self._device.write, item, abandon_on_cancel=True)

    async def aclose(self) -> None:
        await super().aclose()
        self._inbox.close()


class Rfc2217Port(ThreadedPort):
    """A port on a serial server, with its speed and modem lines."""

    def __init__(self, device: serial.Serial) -> None:
        self._socket: socket.socket = _private(device, "_socket")
        super().__init__(device)

    def discard_unsent(self) -> None:
        reset_on_close(self._socket)  # RFC 2217's own purge would block


class WindowsPort(ThreadedPort):
    """A COM port. Windows lets one program at a time open it, so nobody else moves its lines."""

    def __init__(self, device: serial.Serial) -> None:
        self._handle: int = _private(device, "_port_handle")
        super().__init__(device)

    def _write_line(self, line: ModemLine, high: bool) -> None:
        # pyserial must know the level, since it sets it again with each change of speed. But it
        # does not look whether the change worked, so that is made a second time.
        super()._write_line(line, high)
        _escape(self._handle, _ESCAPE_CODES[line, high], f"cannot change {line.name}")


def _private(device: serial.Serial, name: str) -> Any:
    """A part of an open port that pyserial does not publish, and that safe unkeying needs."""
    if (part := getattr(device, name, None)) is None:
        raise PortDenied(
            f"cannot use {device.port} safely with pyserial {serial.VERSION}, whose ports have "
            f"no {name}; install pyserial 3.5"
        )
    return part


def _escape(handle: int, code: int, failure: str) -> None:
    if sys.platform == "win32":
        kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
        if not kernel32.EscapeCommFunction(ctypes.c_void_p(handle), code):
            number = ctypes.get_last_error()
            kind = errno.ENOTTY if number in _UNSUPPORTED else errno.EIO
            raise OSError(kind, f"{failure}: {ctypes.FormatError(number)}")
