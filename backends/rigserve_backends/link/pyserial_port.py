"""What all ports that pyserial opens have in common: modem lines, speed and closing."""

import contextlib
import errno
import functools
import socket
from collections.abc import Callable, Iterator

import anyio
import anyio.to_thread
import serial

from ..errors import LinkDown, NotAvailable
from .port import ModemLine, Port, SerialSettings

_NO_MODEM_LINES = (errno.ENOTTY, errno.EINVAL)


async def read_when_ready(source: socket.socket | int, read: Callable[[], bytes]) -> bytes:
    """The next bytes of a non-blocking source, or none at its end."""
    while True:
        await anyio.wait_readable(source)
        with contextlib.suppress(BlockingIOError):
            return read()


class SerialPort(Port):
    """The modem lines, speed and closing of a pyserial port. Subclasses move the bytes.

    Changes and closing can block, on RFC 2217 and on some USB adapters, so they run in
    threads. They go one at a time, or RFC 2217's answers would be mixed up. Reading a line has a
    queue of its own, so that clients polling carrier detect cannot delay an unkey.
    """

    def __init__(self, device: serial.Serial) -> None:
        self._device = device
        self._changed: set[ModemLine] = set()

    # A port is made in the thread that opens it, and these need the event loop.

    @functools.cached_property
    def _changing(self) -> anyio.CapacityLimiter:
        return anyio.CapacityLimiter(1)

    @functools.cached_property
    def _sensing(self) -> anyio.CapacityLimiter:
        return anyio.CapacityLimiter(1)

    @contextlib.contextmanager
    def _errors(self, line: ModemLine | None = None) -> Iterator[None]:
        """A line that has been changed once is there, whatever a later failure says."""
        name = self._device.port
        try:
            yield
        except (OSError, ValueError, anyio.ClosedResourceError) as error:
            unreported = "NOTIFY_MODEMSTATE" in str(error)  # by an RFC 2217 server
            absent = getattr(error, "errno", None) in _NO_MODEM_LINES or unreported
            if line and absent and line not in self._changed:
                raise NotAvailable(f"{name} has no {line.name} line") from error
            raise LinkDown(f"lost {name}: {getattr(error, 'strerror', None) or error}") from error

    def discard_unsent(self) -> None:
        with contextlib.suppress(Exception):  # termios.error is no OSError
            self._device.reset_output_buffer()

    async def set_line(self, line: ModemLine, high: bool) -> None:
        with self._errors(line):
            await anyio.to_thread.run_sync(self._write_line, line, high, limiter=self._changing)
        self._changed.add(line)

    def _write_line(self, line: ModemLine, high: bool) -> None:
        if not self._device.is_open:  # pyserial would store the level and report success
            raise OSError("the port is closed")
        setattr(self._device, line.value, high)

    async def get_line(self, line: ModemLine) -> bool:
        with self._errors(line):
            return await anyio.to_thread.run_sync(self._read_line, line, limiter=self._sensing)

    def _read_line(self, line: ModemLine) -> bool:
        return bool(getattr(self._device, line.value))

    async def set_speed(self, settings: SerialSettings) -> None:
        wanted = {"baudrate": settings.baud, "stopbits": settings.stop_bits}
        try:
            await anyio.to_thread.run_sync(
                self._device.apply_settings, wanted, limiter=self._changing
            )
        except Exception as error:  # pyserial lets through termios.error, which is no OSError
            name = self._device.port
            raise LinkDown(f"cannot set {name} to {settings.baud} baud: {error}") from error

    async def aclose(self) -> None:
        with anyio.CancelScope(shield=True), contextlib.suppress(OSError):
            await anyio.to_thread.run_sync(self._close, limiter=self._changing)

    def _close(self) -> None:
        self._device.close()
