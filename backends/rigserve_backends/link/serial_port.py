"""Serial ports through pyserial: local devices and RFC 2217."""

import contextlib
import errno
import os
import socket
import sys
import threading
from collections.abc import Callable, Iterator

import anyio
import anyio.to_thread
import serial

from ..errors import LinkDown, NotAvailable, PortDenied
from .port import ModemLine, Port, SerialSettings, reset_on_close

_NO_MODEM_LINES = (errno.ENOTTY, errno.EINVAL)
_READER_WAKES_EVERY = 0.2


@contextlib.contextmanager
def _port_errors(name: str | None, line: ModemLine | None = None) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, anyio.ClosedResourceError) as error:
        unreported = "NOTIFY_MODEMSTATE" in str(error)  # by an RFC 2217 server
        if line and (getattr(error, "errno", None) in _NO_MODEM_LINES or unreported):
            raise NotAvailable(f"{name} has no {line.name} line") from error
        raise LinkDown(f"lost {name}: {getattr(error, 'strerror', None) or error}") from error


async def _read_when_ready(source: socket.socket | int, read: Callable[[], bytes]) -> bytes:
    while True:
        await anyio.wait_readable(source)
        with contextlib.suppress(BlockingIOError):
            if data := read():
                return data
            raise OSError("the device has gone")


class SerialPort(Port):
    """The modem lines, speed and closing of a pyserial port. Subclasses move the bytes.

    Line changes and closing can block, on RFC 2217 and on some USB adapters, so they run in
    threads. They go one at a time, or RFC 2217's answers would be mixed up. Reading a line has a
    queue of its own, so that clients polling carrier detect cannot delay an unkey.
    """

    def __init__(self, device: serial.Serial) -> None:
        self._device = device
        self._changing = anyio.CapacityLimiter(1)
        self._sensing = anyio.CapacityLimiter(1)

    def discard_unsent(self) -> None:
        if remote := getattr(self._device, "_socket", None):  # RFC 2217's own purge would block
            reset_on_close(remote)
        else:
            with contextlib.suppress(Exception):  # termios.error is no OSError
                self._device.reset_output_buffer()

    async def set_line(self, line: ModemLine, high: bool) -> None:
        def change() -> None:
            if not self._device.is_open:  # pyserial would store the level and report success
                raise OSError("the port is closed")
            setattr(self._device, line.value, high)

        with _port_errors(self._device.port, line):
            await anyio.to_thread.run_sync(change, limiter=self._changing)

    async def set_speed(self, settings: SerialSettings) -> None:
        """Change speed and stop bits, and leave the lines as they are."""
        wanted = {"baudrate": settings.baud, "stopbits": settings.stop_bits}
        try:
            await anyio.to_thread.run_sync(self._device.apply_settings, wanted)
        except Exception as error:  # pyserial lets through termios.error, which is no OSError
            name = self._device.port
            raise LinkDown(f"cannot set {name} to {settings.baud} baud: {error}") from error

    async def get_line(self, line: ModemLine) -> bool:
        with _port_errors(self._device.port, line):
            level = await anyio.to_thread.run_sync(
                getattr, self._device, line.value, limiter=self._sensing
            )
        return bool(level)

    async def aclose(self) -> None:
        with anyio.CancelScope(shield=True), contextlib.suppress(OSError):
            await anyio.to_thread.run_sync(self._device.close, limiter=self._changing)


class DescriptorPort(SerialPort):
    """A POSIX device, waited on by the event loop itself."""

    def __init__(self, device: serial.Serial) -> None:
        super().__init__(device)
        self._fd = device.fileno()

    async def receive(self, max_bytes: int = 4096) -> bytes:
        with _port_errors(self._device.port):
            return await _read_when_ready(self._fd, lambda: os.read(self._fd, max_bytes))

    async def send(self, item: bytes) -> None:
        with _port_errors(self._device.port):
            while item:
                try:
                    item = item[os.write(self._device.fileno(), item) :]
                except BlockingIOError:
                    await anyio.wait_writable(self._fd)

    async def aclose(self) -> None:
        anyio.notify_closing(self._fd)
        await super().aclose()


class ThreadedPort(SerialPort):
    """A Windows or RFC 2217 port. One thread reads for as long as it is open.

    A thread per read would lose the bytes of a cancelled read.
    """

    def __init__(self, device: serial.Serial) -> None:
        super().__init__(device)
        self._inbox, feed = socket.socketpair()
        self._inbox.setblocking(False)
        threading.Thread(target=self._pump, args=(feed,), daemon=True).start()

    def _pump(self, feed: socket.socket) -> None:
        # Closing a port under a read fails in ways that differ by system. All mean the end,
        # which the other side learns from the closed socket.
        with feed, contextlib.suppress(Exception):
            while self._device.is_open:
                feed.sendall(self._device.read(self._device.in_waiting or 1))

    async def receive(self, max_bytes: int = 4096) -> bytes:
        with _port_errors(self._device.port):
            return await _read_when_ready(self._inbox, lambda: self._inbox.recv(max_bytes))

    async def send(self, item: bytes) -> None:
        with _port_errors(self._device.port):
            await anyio.to_thread.run_sync(self._device.write, item, abandon_on_cancel=True)

    async def aclose(self) -> None:
        await super().aclose()
        self._inbox.close()


def _explain(name: str, error: Exception) -> LinkDown:
    number = getattr(error, "errno", None)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError(13" in str(error):
        return PortDenied(f"{name} is in use by another program")
    if number in (errno.EACCES, errno.EPERM):
        return PortDenied(
            f"no permission to open {name}; join the group that owns it, usually with "
            "`sudo usermod -aG dialout $USER`, and log in again"
        )
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return LinkDown(f"{name} does not exist; is the adapter plugged in?")
    if number == errno.EISDIR or f"configure port: ({errno.ENOTTY}," in str(error):
        return PortDenied(f"{name} is not a serial port")
    if isinstance(error, ValueError):
        return PortDenied(f"{name} does not take these settings: {error}")
    return LinkDown(f"cannot open {name}: {error}")


def _is_threaded(name: str) -> bool:
    return sys.platform == "win32" or "://" in name


def _open(name: str, settings: SerialSettings) -> serial.Serial:
    device = serial.serial_for_url(
        name,
        do_not_open=True,
        baudrate=settings.baud,
        bytesize=settings.data_bits,
        parity=settings.parity[0],
        stopbits=settings.stop_bits,
        xonxoff=settings.handshake == "XONXOFF",
        rtscts=settings.handshake == "Hardware",
        timeout=_READER_WAKES_EVERY,
    )
    # Set first, or pyserial raises both lines as it opens, which keys many stations.
    device.rts = settings.rts is not False
    device.dtr = settings.dtr is not False
    if not _is_threaded(name):
        device.exclusive = True
        device.inter_byte_timeout = 0  # sets VMIN to 1, so that an idle read is not an end of file
    device.open()
    return device


async def open_serial(name: str, settings: SerialSettings) -> SerialPort:
    """Open a device path or an `rfc2217://` URL."""
    try:
        device = await anyio.to_thread.run_sync(_open, name, settings, abandon_on_cancel=True)
    except Exception as error:  # pyserial lets through termios.error, which is no OSError
        raise _explain(name, error) from error
    return ThreadedPort(device) if _is_threaded(name) else DescriptorPort(device)
