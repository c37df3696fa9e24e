"""Serial devices on Linux, macOS and the BSDs."""

import contextlib
import os
import signal
import struct
import sys
import threading

import anyio
import serial

from ..errors import RigError
from .port import ModemLine
from .pyserial_port import SerialPort, read_when_ready

if sys.platform != "win32":
    import fcntl
    import termios

READ_BACK_EVERY = 0.1
"""Seconds between looks at a keying line. No system tells when an output changes."""
DRAIN_TIMEOUT = 1.0
"""Seconds for which closing waits for the last bytes to leave."""

_LOOK_AGAIN = 0.001
_INTERRUPT_EVERY = 0.05
_INTERRUPTS = 20


class DescriptorPort(SerialPort):
    """A POSIX device, waited on by the event loop itself."""

    def __init__(self, device: serial.Serial) -> None:
        super().__init__(device)
        self._fd = device.fileno()
        self._has_lines = True
        self._exclusive = False
        self._cts_is_wired = False
        self._discarding = False

    def prepare(self, *, lines_only: bool, exclusive: bool) -> None:
        """Set the device up for keying. That talks to a USB adapter, so call it in a thread."""
        if sys.platform != "win32":
            attributes = termios.tcgetattr(self._fd)
            if not attributes[2] & termios.HUPCL:  # drops the lines when the process dies
                attributes[2] |= termios.HUPCL
                termios.tcsetattr(self._fd, termios.TCSANOW, attributes)
            if lines_only:
                return
            try:
                self._read_line(ModemLine.DTR)
            except OSError:
                self._has_lines = False
            # Every opening raises RTS and DTR. A pty has neither, and would stay barred after
            # a hard kill for as long as its other end lives.
            if exclusive and self._has_lines:
                with contextlib.suppress(OSError):
                    fcntl.ioctl(self._fd, termios.TIOCEXCL)
                    self._exclusive = True
            with contextlib.suppress(ValueError, NotImplementedError):
                self._device.set_low_latency_mode(True)  # an FTDI passes replies on in 1 ms, not 16

    async def receive(self, max_bytes: int = 4096) -> bytes:
        with self._errors():
            if data := await read_when_ready(self._fd, lambda: os.read(self._fd, max_bytes)):
                return data
            raise OSError("the device has gone")

    async def send(self, item: bytes) -> None:
        """Hand over only what can leave: a USB driver gives nothing back, and sends it any time."""
        with self._errors():
            await self._wait_for_flow()
            self._discarding = False
            while item:
                try:
                    item = item[os.write(self._device.fileno(), item) :]
                except BlockingIOError:
                    await anyio.wait_writable(self._fd)

    async def _wait_for_flow(self) -> None:
        if queued := self._queued():
            while self._queued() >= queued:
                await anyio.sleep(_LOOK_AGAIN)
        while self._device.rtscts and self._has_lines and await self._held_by_cts():
            await anyio.sleep(_LOOK_AGAIN)

    def _queued(self) -> int:
        self._device.fileno()  # raises once the port is closed
        try:
            return self._device.out_waiting
        except OSError:
            return 0

    async def _held_by_cts(self) -> bool:
        """CTS counts once it has been high: some adapters ignore it, and work on three wires."""
        try:
            high = await self.get_line(ModemLine.CTS)
        except RigError:
            return False
        self._cts_is_wired |= high
        return self._cts_is_wired and not high

    def discard_unsent(self) -> None:
        self._discarding = True
        super().discard_unsent()

    def _read_line(self, line: ModemLine) -> bool:
        """Ask the driver. For RTS and DTR, pyserial would give the level that it last set."""
        if sys.platform != "win32":
            levels = fcntl.ioctl(self._device.fileno(), termios.TIOCMGET, bytes(4))
            return bool(struct.unpack("I", levels)[0] & getattr(termios, f"TIOCM_{line.name}"))
        return super()._read_line(line)

    async def wait_high(self, line: ModemLine) -> None:
        while self._has_lines:
            await anyio.sleep(READ_BACK_EVERY)
            with contextlib.suppress(RigError):  # a port that has gone is noticed by its reader
                if await self.get_line(line):
                    return
        await super().wait_high(line)

    async def aclose(self) -> None:
        anyio.notify_closing(self._fd)
        _allow_interrupts()
        await super().aclose()

    def _close(self) -> None:
        """Linux waits 30 s for bytes that are held back. A signal makes it drop them instead."""
        closer = threading.Thread(target=self._release, daemon=True)
        closer.start()
        closer.join(_INTERRUPT_EVERY if self._discarding else DRAIN_TIMEOUT)
        for _ in range(_INTERRUPTS):
            if sys.platform != "win32" and closer.ident and closer.is_alive():
                with contextlib.suppress(ProcessLookupError):
                    signal.pthread_kill(closer.ident, signal.SIGURG)
                closer.join(_INTERRUPT_EVERY)

    def _release(self) -> None:
        if sys.platform != "win32" and self._exclusive:
            self._exclusive = False
            with contextlib.suppress(OSError):  # it would last while root has the port open
                fcntl.ioctl(self._fd, termios.TIOCNXCL)
        with contextlib.suppress(OSError):
            self._device.close()


def _allow_interrupts() -> None:
    """Give SIGURG a handler that does nothing, since an ignored signal interrupts no wait."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGURG) is signal.SIG_DFL:
        with contextlib.suppress(ValueError):  # only the main thread may
            signal.signal(signal.SIGURG, lambda number, frame: None)
